/* Testing a rule's conditions on a span that is not empty. */

#include "matching.h"

/* Finds a match of one of `terminals` at a position of an uncut text. Unless `next` is NONE, the
 * match must lead to `next`. A terminal that takes text is preferred to a gap. A dependent
 * terminal is taken to match some text, as it is in a look. */
HOT Match find_match(Scanner *scanner, List terminals, int32_t position, int32_t next) {
    Match found = {position, NONE};
    const Candidates *candidates = candidates_at(scanner, position);
    EACH(terminal, candidates->all) {
        if (index_in(terminals, *terminal) == NONE)
            continue;
        Match match = scanner->program->terminals[*terminal].is_dependent
                          ? (Match){INT32_MAX, INT32_MAX}
                          : try_terminal(scanner, *terminal, position);
        if (match.next == NONE || (next != NONE && next != match.next))
            continue;
        if (match.text_end != position)
            return match;
        found = match;
    }
    return found;
}

/* Whether one of `terminals` matches at a position and, unless `next` is NONE, leads to `next`. */
static bool any_matches(Scanner *scanner, List terminals, int32_t position, int32_t next) {
    if (position >= scanner->stop)
        return false;
    if (scanner->is_cut)
        return (next == NONE || next == position + 1) &&
               look_meets_list(scanner->program, scanner->tokens.at[position].terminals, terminals);
    return find_match(scanner, terminals, position, next).next != NONE;
}

/* The position at which a span's text starts. `terminals` are those that may come first in the
 * span. If only a gap matches, the text starts after the ignored text that the gap skips. */
static int32_t text_start_of(Scanner *scanner, List terminals, int32_t start) {
    if (!terminals.count)
        return start;
    Match match = find_match(scanner, terminals, start, NONE);
    return match.next != NONE && match.text_end == start ? match.next : start;
}

/* The offsets of a span of a cut text, without the empty tokens at its ends. */
static Text text_of_tokens(const Scanner *scanner, int32_t start, int32_t end) {
    const CutToken *first = scanner->tokens.at + start, *last = scanner->tokens.at + end - 1;
    while (first < last && !first->length)
        first++;
    while (first < last && !last->length)
        last--;
    count_work(scanner->call, (end - start - (int32_t)(last - first)) / 16);
    return (Text){first->start, last->start + last->length};
}

SHARED bool has_doubtful_start(Scanner *scanner, const Rule *rule, int32_t start) {
    const Program *program = scanner->program;
    EACH(number, LIST(program, rule->conditions)) {
        const Condition *condition = &program->conditions[*number];
        List terminals = LIST(program, condition->terminals);
        if (condition->test == TEST_TEXT && terminals.count)
            return find_match(scanner, terminals, start, NONE).text_end != start &&
                   skip(scanner, start) != start;
    }
    return false;
}

/* Whether any text follows a position. Layout tokens are not text. */
static bool has_text_left(const Scanner *scanner, int32_t position) {
    while (scanner->is_cut && position < scanner->stop && !scanner->tokens.at[position].length)
        position++;
    return position < scanner->stop;
}

SHARED bool reads_text(const Program *program, const Rule *rule) {
    EACH(number, LIST(program, rule->conditions))
        if (program->conditions[*number].test == TEST_TEXT)
            return true;
    return false;
}

/* A test for a gap comes from the rewriting of `%lexical`, and is not a `!`. */
static bool is_not_before(const Program *program, const Condition *condition) {
    List named = LIST(program, condition->terminals);
    return condition->test == TEST_NEXT && !(named.count && program->terminals[named.at[0]].is_gap);
}

SHARED bool always_fails_before(Scanner *scanner, const Condition *condition, int32_t number) {
    const Program *program = scanner->program;
    const Terminal *terminal = &program->terminals[number];
    List named = LIST(program, condition->terminals);
    if (number == END || !is_not_before(program, condition))
        return false;
    if (!named.count)
        return !list_has(LIST(program, program->syntax->newlines), number) &&
               !list_has(LIST(program, program->syntax->indents), number) &&
               !list_has(LIST(program, program->syntax->dedents), number);
    if (list_has(named, number))
        return true;
    if (terminal->first_character == NONE || (scanner->is_cut && !terminal->is_single))
        return false;
    int32_t singles = candidates_of(scanner->lexicon, (uint32_t)terminal->first_character)->singles;
    return look_meets_list(program, singles, named);
}

SHARED int32_t failed_condition(Scanner *scanner, const Rule *rule, int32_t start, int32_t end,
                                Text text) {
    const Program *program = scanner->program;
    List conditions = LIST(program, rule->conditions);
    for (int32_t index = 0; index < conditions.count; index++) {
        const Condition *condition = &program->conditions[conditions.at[index]];
        List terminals = LIST(program, condition->terminals);
        bool found;
        if (condition->test == TEST_TEXT) {
            if (scanner->is_cut)
                text = text_of_tokens(scanner, start, end);
            else if (text.start == NONE)
                text.start = text_start_of(scanner, terminals, start);
            if (text.start == end && !scanner->is_cut) /* the span is only a gap */
                return index;
            found = matches_in_full(scanner, condition->matcher, text.start,
                                    GREATER(text.start, text.end));
        } else if (condition->test == TEST_SAME)
            found = any_matches(scanner, terminals, start, end);
        else if (scanner->assumes_next && is_not_before(program, condition))
            found = always_fails_before(scanner, condition, scanner->assumed_next);
        else if (condition->test == TEST_NEXT && !terminals.count)
            found = has_text_left(scanner, end);
        else if (condition->test == TEST_EMPTY_END)
            found = match_dependent(scanner, terminals.at[0], start, end).next == end;
        else if (condition->test == TEST_EMPTY_START)
            found = match_dependent(scanner, terminals.at[0], start, start).next == start;
        else
            found =
                any_matches(scanner, terminals, condition->test == TEST_START ? start : end, NONE);
        if (found == (condition->is_negated != 0))
            return index;
    }
    return NONE;
}

/* Whether the look alone decides a terminal's guard. That is so if the guard only names
 * terminals that the look is sure to have when they match: in a cut text any terminal, and
 * otherwise the single characters. */
static bool is_settled_by_look(const Scanner *scanner, const Terminal *guarded) {
    const Program *program = scanner->program;
    EACH(number, LIST(program, program->rules[guarded->guard].conditions)) {
        const Condition *condition = &program->conditions[*number];
        if (condition->test != TEST_SAME)
            return false;
        EACH(each, LIST(program, condition->terminals)) {
            const Terminal *other = &program->terminals[*each];
            bool are_alike =
                guarded->is_single && other->is_single && guarded->skips == other->skips;
            if (!scanner->is_cut && !are_alike)
                return false;
        }
    }
    return true;
}

COLD int32_t test_guards(Scanner *scanner, int32_t look, int32_t position, const uint64_t *wanted) {
    Program *program = scanner->program;
    int32_t kept = 0;
    bool is_settled = true; /* the result depends on the look alone, and can be cached */
    MEMBERS(link, program->looks, look) {
        int32_t guard = program->terminals[link.member].guard;
        if (guard != NONE) {
            const Rule *rule = &program->rules[guard];
            Match match = match_of(scanner, link.member, position);
            bool is_simple = is_settled_by_look(scanner, &program->terminals[link.member]);
            is_settled &= is_simple;
            if ((!is_simple && !has_bit(wanted, link.member)) ||
                failed_condition(scanner, rule, position, match.next,
                                 (Text){NONE, match.text_end}) != NONE)
                continue;
        }
        kept = look_with(program, kept, link.member);
    }
    if (is_settled) {
        COVER(program->pool, scanner->lexicon->guarded_looks, 2 * look + 1);
        scanner->lexicon->guarded_looks.at[2 * look + scanner->is_cut] = kept;
    }
    return kept;
}

SHARED_HOT int32_t without_forbidden(Scanner *scanner, int32_t look, int32_t position,
                                     const uint64_t *wanted) {
    const Numbers *known = &scanner->lexicon->guarded_looks;
    int32_t key = 2 * look + scanner->is_cut;
    if (key < known->count && known->at[key])
        return known->at[key];
    return test_guards(scanner, look, position, wanted);
}
