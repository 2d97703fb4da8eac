/* Reading a first tree from the chart: the earlier rule first, then the longer first child.
 *
 * But a repetition starts with the reading whose earlier items are longest.
 */

/* Keeps the least ambiguity: the shortest, then the leftmost. */
static void note_ambiguity(Parse *parse, Goal goal) {
    Numbers *least = &parse->ambiguity;
    const int32_t own[] = {goal.end - goal.start, goal.start, goal.symbol};
    int32_t index = 0;
    while (least->count && index < 2 && own[index] == least->at[index])
        index++;
    if (least->count && own[index] >= least->at[index])
        return;
    least->count = 0;
    append_numbers(parse->pool, least, own, 3);
    append_numbers(parse->pool, least, parse->reader->choices.at, parse->reader->choices.count);
}

/* Puts a goal's only choice in `choices`, if that is plain to see. */
HOT bool choose_only(Parse *parse, Goal goal) {
    const Machine *machine = parse->machine;
    Numbers *choices = &parse->reader->choices;
    int32_t only = NONE;
    EACH(rule, LIST(machine, machine->symbols[goal.symbol].choices)) {
        if (!rule_holds(machine, *rule, goal.start == goal.end))
            continue;
        if (only != NONE || machine->rules[*rule].is_boolean)
            return false;
        only = *rule;
    }
    List body = body_of(machine, LIST(machine, machine->rules[only].positive).at[0]);
    choices->count = 0;
    RESERVE(parse->pool, *choices, body.count + 2);
    choices->at[0] = only;
    return find_only_split(parse, body, goal, choices->at + 1);
}

/* Puts the first choice at the start of `choices`, for a goal that was just looked into. */
static void choose_first(Parse *parse, Goal goal) {
    const Symbol *symbol = &parse->machine->symbols[goal.symbol];
    if (list_choices(parse, goal, NONE, 2) < 2)
        return;
    note_ambiguity(parse, goal);
    bool is_greedy = symbol->is_repetition && goal.start < goal.end;
    if (!is_greedy && !symbol->is_cyclic)
        return;
    int32_t last_item = is_greedy ? last_item_of(parse, goal) : NONE;
    if (is_greedy)
        look_into(parse, goal.symbol, goal.start, goal.end);
    find_barred(parse, goal);
    if (!list_choices(parse, goal, last_item, 1))
        list_choices(parse, goal, NONE, 1);
    parse->reader->barred.count = 0;
}

/* Whether a symbol has just one empty reading, which leaves nothing, as `X?` and `X*` mostly do. */
HOT bool leaves_nothing(const Machine *machine, int32_t symbol) {
    int32_t readings = 0;
    if (!machine->symbols[symbol].is_nullable)
        return false;
    EACH(number, LIST(machine, machine->symbols[symbol].choices)) {
        const Rule *rule = &machine->rules[*number];
        if (rule->holds_on_empty &&
            (readings++ || rule->makes_node || rule->is_blank || rule->is_boolean ||
             body_of(machine, LIST(machine, rule->positive).at[0]).count))
            return false;
    }
    return true;
}

/* Adds the task of making a goal, and above it those for its parts. */
HOT void plan_parts(Parse *parse, Task task) {
    const Machine *machine = parse->machine;
    Reader *reader = parse->reader;
    const Symbol *symbol = &machine->symbols[task.goal.symbol];
    const int32_t *cuts = reader->choices.at + 1;
    int32_t own = reader->tasks.count, first_slot = reader->values.count;
    task.rule = reader->choices.at[0];
    PUSH(parse->pool, reader->tasks, task);
    EACH(conjunct, LIST(machine, machine->rules[task.rule].positive)) {
        EACH(part, body_of(machine, *conjunct)) {
            Goal inner = {*part, cuts[0], cuts[1], 0};
            if (symbol->is_cyclic && inner.start == task.goal.start && inner.end == task.goal.end &&
                machine->symbols[*part].rank == symbol->rank)
                inner.enclosing = chain_with(parse->pool, &reader->enclosures, task.goal.enclosing,
                                             task.goal.symbol);
            bool is_nothing = inner.start == inner.end && leaves_nothing(machine, *part);
            if (!is_nothing && (*part >= machine->terminal_count || has_gaps(parse)))
                PUSH(parse->pool, reader->tasks, (Task){inner, reader->values.count, NONE, 0});
            PUSH(parse->pool, reader->values,
                 is_nothing ? (Value){NOTHING, 0, 0} : (Value){TOKEN, inner.start, inner.end});
            cuts++;
        }
        cuts++;
    }
    reader->tasks.at[own].count = reader->values.count - first_slot;
}

/* Whether a goal may be met so often that it must be made once. */
HOT bool may_recur(const Symbol *symbol, int32_t start, int32_t end) {
    return symbol->is_shared || (symbol->needs_graph && start == end);
}

HOT void enter_goal(Parse *parse, Task task) {
    const Machine *machine = parse->machine;
    Reader *reader = parse->reader;
    Goal goal = task.goal;
    bool is_kept = may_recur(&machine->symbols[goal.symbol], goal.start, goal.end);
    int32_t known = is_kept ? look_up(&reader->known, key_of(goal)) : NONE, tag = 0;
    if (known == NONE && goal.start < goal.end)
        tag = look_into(parse, goal.symbol, goal.start, goal.end);
    if (known != NONE) {
        reader->values.at[task.slot] = reader->remembered.at[known];
    } else if (is_entry_tag(tag)) {
        reader->values.at[task.slot] = parse->values.at[subject_of(tag)];
    } else if (goal.symbol < machine->terminal_count) {
        reader->values.at[task.slot] = token_value(parse, goal.start, tag);
    } else {
        if (!choose_only(parse, goal))
            choose_first(parse, goal);
        plan_parts(parse, task);
    }
}

HOT void finish_goal(Parse *parse, Task task) {
    Reader *reader = parse->reader;
    reader->values.count -= task.count;
    Value *parts = reader->values.at + reader->values.count;
    Value value = make_value(parse, task.rule, task.goal.start, parts, task.count);
    reader->values.at[task.slot] = value;
    if (may_recur(&parse->machine->symbols[task.goal.symbol], task.goal.start, task.goal.end)) {
        *place_of(parse->pool, &reader->known, key_of(task.goal)) = reader->remembered.count;
        PUSH(parse->pool, reader->remembered, value);
    }
}

static Value first_value(Parse *parse, int32_t symbol, int32_t start, int32_t end) {
    if (!parse->reader)
        parse->reader = zeroed(parse->pool, 1, sizeof(Reader));
    Reader *reader = parse->reader;
    clear(&reader->known);
    clear(&reader->last_items);
    reader->remembered.count = 0;
    extend_chart(parse, end);
    PUSH(parse->pool, reader->values, (Value){NOTHING, 0, 0});
    PUSH(parse->pool, reader->tasks, (Task){{symbol, start, end, 0}, 0, NONE, 0});
    while (reader->tasks.count) {
        Task task = POP(reader->tasks);
        spend(parse->call, 1);
        if (task.rule == NONE)
            enter_goal(parse, task);
        else
            finish_goal(parse, task);
    }
    return POP(reader->values);
}
