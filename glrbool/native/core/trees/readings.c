/* Finding a goal's *contenders*: the choices that tie for first place on their rule and outline.
 *
 * The *outline* of a choice says where each symbol of the written rule ends. A fragment is no
 * written symbol, so its own outline stands in its place. A choice therefore waits for the
 * fragments that it may have: they are added to `unstudied`, and the goal is tried again.
 */

#include "choices.h"

SHARED int32_t study_of(Reader *reader, Goal goal) {
    int32_t *index = map_place(reader->pool, &reader->studied, key_of(goal));
    if (*index == NONE) {
        *index = reader->studies.count;
        PUSH(reader->pool, reader->studies,
             (Study){goal, {0, 0}, {0, 0}, NONE, NONE, NONE, false, false});
    }
    return *index;
}

SHARED int32_t choice_size(const Program *program, int32_t rule) {
    int32_t size = 1;
    EACH(conjunct, LIST(program, program->rules[rule].positive))
        size += body_of(program, *conjunct).count + 1;
    return size;
}

SHARED int32_t compare_lists(List left, List right) {
    for (int32_t index = 0; index < left.count && index < right.count; index++)
        if (left.at[index] != right.at[index])
            return left.at[index] < right.at[index] ? -1 : 1;
    return left.count - right.count;
}

static bool has_fragment(const Program *program, List body) {
    EACH(symbol, body)
        if (is_fragment(program, *symbol))
            return true;
    return false;
}

static bool has_copied_cycle(const Program *program) {
    for (int32_t number = 0; number < program->syntax->symbol_count; number++) {
        const Symbol *symbol = &program->symbols[number];
        if (symbol->is_cyclic && symbol->original != number && symbol->original != NONE)
            return true;
    }
    return false;
}

SHARED bool needs_study(Reader *reader, int32_t symbol) {
    const Program *program = reader->program;
    int32_t previous = NONE;
    if (reader->cycles == NOT_ASKED)
        reader->cycles = has_copied_cycle(program) ? COPIED_CYCLE : NO_COPIED_CYCLE;
    if (reader->cycles == COPIED_CYCLE)
        return true;
    EACH(number, LIST(program, program->symbols[symbol].choices)) {
        const Rule *rule = &program->rules[*number];
        if (rule->order == previous)
            return true;
        previous = rule->order;
        EACH(conjunct, LIST(program, rule->positive))
            if (has_fragment(program, body_of(program, *conjunct)))
                return true;
    }
    return false;
}

static List outline_of(const Reader *reader, int32_t study) {
    Range range = reader->studies.at[study].outline;
    int32_t count = range.stop - range.first;
    return (List){count ? reader->words.at + range.first : NULL, count};
}

SHARED void add_outline(Reader *reader, Numbers *to, Goal goal, const int32_t *choice) {
    const Program *program = reader->program;
    const int32_t *cuts = choice + 1;
    EACH(conjunct, LIST(program, program->rules[*choice].positive)) {
        List body = body_of(program, *conjunct);
        for (int32_t index = adds_item(program, goal, *choice); index < body.count; index++) {
            int32_t symbol = body.at[index], start = cuts[index], end = cuts[index + 1];
            if (is_fragment(program, symbol)) {
                int32_t inner = study_of(reader, inner_goal(reader, goal, symbol, start, end));
                EACH(word, outline_of(reader, inner))
                    PUSH(reader->pool, *to, *word);
            } else if (symbol >= program->terminal_count || !program->terminals[symbol].is_gap) {
                PUSH(reader->pool, *to, -end);
            }
        }
        cuts += body.count + 1;
    }
}

/* Where the symbol at `index` ends in the first outline, given where it starts. Returns NONE if
 * that waits for fragments. */
static int32_t first_hop(Reader *reader, Goal goal, List body, int32_t index, int32_t start) {
    int32_t symbol = body.at[index], end = NONE, best = NONE;
    bool waits = false;
    Range hops = reader->hops_of.at[index];
    count_work(reader->call, LESSER(hops.stop - hops.first, WORK_BETWEEN_POLLS));
    for (int32_t each = hops.first; each < hops.stop; each++) {
        Hop hop = reader->hops.at[each];
        if (hop.start != start)
            continue;
        if (!is_fragment(reader->program, symbol)) {
            end = GREATER(end, hop.end);
            continue;
        }
        int32_t study = study_of(reader, inner_goal(reader, goal, symbol, start, hop.end));
        if (!has_contenders(reader, study)) {
            PUSH(reader->pool, reader->unstudied, study);
            waits = true;
        } else if (best == NONE ||
                   compare_lists(outline_of(reader, study), outline_of(reader, best)) < 0) {
            best = study;
            end = hop.end;
        }
    }
    return waits ? NONE : end;
}

/* Changes the splits of a rule's first choice to those with the first outline. Returns false if
 * that waits for fragments. */
static bool lay_fragments(Reader *reader, Goal goal, int32_t *choice) {
    const Program *program = reader->program;
    int32_t *cuts = choice + 1;
    EACH(conjunct, LIST(program, program->rules[*choice].positive)) {
        List body = body_of(program, *conjunct);
        if (has_fragment(program, body)) {
            find_hops(reader, body, goal.start, goal.end);
            for (int32_t index = adds_item(program, goal, *choice); index < body.count; index++)
                if ((cuts[index + 1] = first_hop(reader, goal, body, index, cuts[index])) == NONE)
                    return false;
        }
        cuts += body.count + 1;
    }
    return true;
}

/* Keeps the choice in `choices` among those in `found`, unless its outline comes after theirs. If
 * it comes before, they are dropped. `outlines[0]` is the outline of the first that is kept. */
static void enter_contender(Reader *reader, Goal goal) {
    Numbers *outlines = reader->outlines;
    outlines[1].count = 0;
    add_outline(reader, &outlines[1], goal, reader->choices.at);
    int32_t sign = compare_lists(AS_LIST(outlines[1]), AS_LIST(outlines[0]));
    if (adds_item(reader->program, goal, reader->choices.at[0]))
        sign = 0; /* The earlier items count before the outline of the last. */
    if (!reader->found.count || sign < 0) {
        reader->found.count = 0;
        COPY(reader->pool, outlines[0], outlines[1]);
    } else if (sign > 0) {
        return;
    }
    append_numbers(reader->pool, &reader->found, reader->choices.at, reader->choices.count);
}

/* Sets `found` to a goal's contenders. Returns false if that waits for fragments. */
static bool gather_contenders(Reader *reader, Goal goal) {
    const Program *program = reader->program;
    const Symbol *symbol = &program->symbols[goal.symbol];
    int32_t last_item = NONE, order = NONE;
    bool is_complete = true;
    if (symbol->is_repetition && goal.start < goal.end) {
        if ((last_item = last_item_of(reader, goal)) == NONE)
            return true;
        select_span(reader->graph, goal.symbol, goal.start, goal.end);
    }
    find_excluded(reader, goal, true);
    reader->avoiding = &goal;
    EACH(rule, LIST(program, symbol->choices)) {
        if (order != NONE && order != program->rules[*rule].order)
            break;
        reader->choices.count = 0;
        if (!rule_holds(program, *rule, goal.start == goal.end) ||
            !add_choice(reader, *rule, goal, last_item))
            continue;
        order = program->rules[*rule].order;
        if (lay_fragments(reader, goal, reader->choices.at))
            enter_contender(reader, goal);
        else
            is_complete = false;
    }
    reader->excluded.count = 0;
    reader->avoiding = NULL;
    return is_complete;
}

static Range keep_words(Reader *reader, Numbers numbers) {
    EACH(word, numbers)
        PUSH(reader->pool, reader->words, *word);
    return (Range){reader->words.count - numbers.count, reader->words.count};
}

SHARED void find_contenders(Reader *reader, int32_t wanted) {
    PUSH(reader->pool, reader->unstudied, wanted);
    while (reader->unstudied.count) {
        int32_t index = LAST(reader->unstudied);
        Study study = reader->studies.at[index];
        Goal goal = study.goal;
        count_work(reader->call, 1);
        if (has_contenders(reader, index)) {
            reader->unstudied.count--;
            continue;
        }
        reader->found.count = reader->outlines[0].count = 0;
        /* Every parse runs through an entry of the plain loop, so its inside decides nothing. */
        study.is_entry =
            goal.start < goal.end &&
            is_entry_tag(select_span(reader->graph, goal.symbol, goal.start, goal.end));
        if (study.is_entry)
            PUSH(reader->pool, reader->outlines[0], -goal.end);
        else if (!gather_contenders(reader, goal))
            continue;
        study.contenders = keep_words(reader, reader->found);
        study.outline = keep_words(reader, reader->outlines[0]);
        if (!study.is_entry && !reader->found.count) {
            study.has_tree = true;
            reader->failures++;
            map_clear(&reader->last_items);
        }
        study.failures = reader->failures;
        reader->studies.at[index] = study;
    }
}
