/* The reader's main loop: make a choice for each goal, plan its parts, and build its value. */

#include "choices.h"

SHARED void init_reader(Reader *reader, Graph *graph, Builder *builder) {
    reader->pool = graph->pool;
    reader->call = graph->call;
    reader->program = graph->program;
    reader->graph = graph;
    reader->chart = &graph->chart;
    reader->builder = builder;
}

/* Records a goal that has two choices, unless a shorter one, or an equally short one further
 * left, is recorded already. */
static void note_ambiguity(Reader *reader, Goal goal) {
    Numbers *least = &reader->ambiguity;
    const int32_t own[] = {goal.end - goal.start, goal.start, goal.symbol};
    int32_t index = 0;
    while (least->count && index < 2 && own[index] == least->at[index])
        index++;
    if (least->count && own[index] >= least->at[index])
        return;
    least->count = 0;
    append_numbers(reader->pool, least, own, 3);
    append_numbers(reader->pool, least, reader->choices.at, reader->choices.count);
}

/* A shortcut: if one plain rule holds and has one evident split, puts that choice in `choices`
 * and returns true. */
HOT bool choose_only(Reader *reader, Goal goal) {
    const Program *program = reader->program;
    Numbers *choices = &reader->choices;
    int32_t only = NONE;
    EACH(rule, LIST(program, program->symbols[goal.symbol].choices)) {
        if (!rule_holds(program, *rule, goal.start == goal.end))
            continue;
        if (only != NONE || program->rules[*rule].is_boolean)
            return false;
        only = *rule;
    }
    List body = body_of(program, LIST(program, program->rules[only].positive).at[0]);
    choices->count = 0;
    RESERVE(reader->pool, *choices, body.count + 2);
    choices->at[0] = only;
    return find_only_split(reader, body, goal, choices->at + 1);
}

/* Puts in `choices` the first choice that needs no symbol inside that very symbol. */
static void choose_acyclic(Reader *reader, Goal goal, int32_t last_item) {
    if (goal.start < goal.end)
        select_span(reader->graph, goal.symbol, goal.start, goal.end);
    find_excluded(reader, goal, false);
    list_choices(reader, goal, last_item, 1);
    reader->excluded.count = 0;
}

/* Puts a goal's first choice at the start of `choices`. The goal's span must be the selected
 * one. */
static void choose_first(Reader *reader, Goal goal) {
    const Symbol *symbol = &reader->program->symbols[goal.symbol];
    if (list_choices(reader, goal, NONE, 2) < 2)
        return;
    note_ambiguity(reader, goal);
    bool is_greedy = symbol->is_repetition && goal.start < goal.end;
    if (needs_study(reader, goal.symbol)) {
        /* Precedence may have left only trees that go round a written cycle. */
        if (!prefer_choice(reader, goal))
            choose_acyclic(reader, goal, NONE);
    } else if (is_greedy || symbol->is_cyclic) {
        choose_acyclic(reader, goal, is_greedy ? last_item_of(reader, goal) : NONE);
    }
}

/* Whether a symbol has just one empty reading, which adds no child. `X?` and `X*` mostly do. */
HOT bool leaves_nothing(const Program *program, int32_t symbol) {
    int32_t readings = 0;
    if (!program->symbols[symbol].is_nullable)
        return false;
    EACH(number, LIST(program, program->symbols[symbol].choices)) {
        const Rule *rule = &program->rules[*number];
        if (rule->holds_on_empty &&
            (readings++ || rule->makes_node || rule->is_blank || rule->is_boolean ||
             body_of(program, LIST(program, rule->positive).at[0]).count))
            return false;
    }
    return true;
}

/* Pushes the task of building a goal from the first choice, and above it a task for each part. */
HOT void plan_parts(Reader *reader, Task task) {
    const Program *program = reader->program;
    const int32_t *cuts = reader->choices.at + 1;
    int32_t own = reader->tasks.count, first_slot = reader->values.count;
    task.rule = reader->choices.at[0];
    PUSH(reader->pool, reader->tasks, task);
    EACH(conjunct, LIST(program, program->rules[task.rule].positive)) {
        EACH(part, body_of(program, *conjunct)) {
            Goal inner = inner_goal(reader, task.goal, *part, cuts[0], cuts[1]);
            bool is_nothing = inner.start == inner.end && leaves_nothing(program, *part);
            if (!is_nothing &&
                (*part >= program->terminal_count || has_gaps(reader->graph->scanner)))
                PUSH(reader->pool, reader->tasks, (Task){inner, reader->values.count, NONE, 0});
            PUSH(reader->pool, reader->values,
                 is_nothing ? (Value){NOTHING, 0, 0} : (Value){TOKEN, inner.start, inner.end});
            cuts++;
        }
        cuts++;
    }
    reader->tasks.at[own].count = reader->values.count - first_slot;
}

/* If the first choice is `Prefix X`, matches its dependent terminal for the goal's own field. The
 * tasks for X are the next to be taken. */
COLD void plan_dependent_text(Reader *reader, Goal goal) {
    const Program *program = reader->program;
    int32_t conjunct = LIST(program, program->rules[reader->choices.at[0]].positive).at[0];
    int32_t terminal = terminal_after_prefix(program, body_of(program, conjunct));
    if (terminal == NONE || !program->terminals[terminal].skips)
        return;
    int32_t cut = reader->choices.at[2];
    Match match = match_dependent(reader->graph->scanner, terminal, goal.start, cut);
    reader->dependent = (DependentText){terminal, cut, goal.end, match.text_end};
}

/* Gives a goal its value, and keeps the value for the goal's other parents. */
HOT void settle_goal(Reader *reader, Task task, Value value) {
    const Symbol *symbol = &reader->program->symbols[task.goal.symbol];
    if (may_recur(symbol, task.goal.start, task.goal.end)) {
        if (symbol->is_bundled && (value.what == ROPE || value.what == NAMED))
            value = bundled(reader->builder, value);
        *map_place(reader->pool, &reader->known, key_of(task.goal)) = reader->remembered.count;
        PUSH(reader->pool, reader->remembered, value);
    }
    reader->values.at[task.slot] = value;
}

HOT void enter_goal(Reader *reader, Task task) {
    const Program *program = reader->program;
    Goal goal = task.goal;
    bool is_kept = may_recur(&program->symbols[goal.symbol], goal.start, goal.end);
    int32_t known = is_kept ? map_get(&reader->known, key_of(goal)) : NONE, tag = 0;
    if (known == NONE && goal.start < goal.end)
        tag = select_span(reader->graph, goal.symbol, goal.start, goal.end);
    if (known != NONE) {
        reader->values.at[task.slot] = reader->remembered.at[known];
    } else if (is_entry_tag(tag)) {
        settle_goal(reader, task, reader->entry_values[subject_of(tag)]);
    } else if (goal.symbol < program->terminal_count) {
        const DependentText *own = &reader->dependent;
        if (own->terminal == goal.symbol && own->start == goal.start && own->end == goal.end)
            tag = own->text_end;
        reader->values.at[task.slot] = token_value(reader->builder, goal.start, tag);
    } else {
        if (!choose_only(reader, goal))
            choose_first(reader, goal);
        plan_parts(reader, task);
        if (program->has_dependents)
            plan_dependent_text(reader, goal);
    }
}

HOT void finish_goal(Reader *reader, Task task) {
    reader->values.count -= task.count;
    Value *parts = reader->values.at + reader->values.count;
    settle_goal(reader, task,
                make_value(reader->builder, task.rule, task.goal.start, parts, task.count));
}

SHARED Value first_value(Reader *reader, const Value *entry_values, int32_t symbol, int32_t start,
                         int32_t end) {
    reader->entry_values = entry_values;
    map_clear(&reader->known);
    map_clear(&reader->last_items);
    map_clear(&reader->studied);
    reader->remembered.count = reader->studies.count = reader->words.count = reader->failures = 0;
    extend_chart(reader->graph, end);
    PUSH(reader->pool, reader->values, (Value){NOTHING, 0, 0});
    PUSH(reader->pool, reader->tasks, (Task){{symbol, start, end, 0}, 0, NONE, 0});
    while (reader->tasks.count) {
        Task task = POP(reader->tasks);
        count_work(reader->call, 1);
        if (task.rule == NONE)
            enter_goal(reader, task);
        else
            finish_goal(reader, task);
    }
    return POP(reader->values);
}
