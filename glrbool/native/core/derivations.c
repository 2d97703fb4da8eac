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
    append_numbers(parse, least, own, 3);
    append_numbers(parse, least, parse->reader->choices.at, parse->reader->choices.count);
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

/* Adds the task of making a goal, and above it those for its parts, with the first on top. */
static void plan_parts(Parse *parse, Goal goal) {
    const Machine *machine = parse->machine;
    Reader *reader = parse->reader;
    const Symbol *symbol = &machine->symbols[goal.symbol];
    const int32_t *choice = reader->choices.at, *cuts = choice + 1;
    List positive = LIST(machine, machine->rules[*choice].positive);
    int32_t count = 0;
    EACH (conjunct, positive)
        count += body_of(machine, *conjunct).count;
    RESERVE(parse->pool, reader->tasks, count + 1);
    reader->tasks.at[reader->tasks.count] = (Task){goal, *choice, count};
    reader->tasks.count += count + 1;
    Task *task = &LAST(reader->tasks);
    EACH (conjunct, positive) {
        EACH (part, body_of(machine, *conjunct)) {
            Goal inner = {*part, cuts[0], cuts[1], 0};
            if (symbol->is_cyclic && inner.start == goal.start && inner.end == goal.end &&
                machine->symbols[*part].rank == symbol->rank)
                inner.enclosing =
                    chain_with(parse->pool, &reader->enclosures, goal.enclosing, goal.symbol);
            *task-- = (Task){inner, NONE, 0};
            cuts++;
        }
        cuts++;
    }
}

/* Whether a goal may be met so often that it must be made once. */
HOT bool may_recur(const Symbol *symbol, int32_t start, int32_t end) {
    return symbol->is_shared || (symbol->needs_graph && start == end);
}

static void enter_goal(Parse *parse, Goal goal) {
    const Machine *machine = parse->machine;
    Reader *reader = parse->reader;
    bool is_kept = may_recur(&machine->symbols[goal.symbol], goal.start, goal.end);
    int32_t known = is_kept ? look_up(&reader->known, key_of(goal)) : NONE;
    bool is_terminal = goal.symbol < machine->terminal_count;
    Fact fact = {goal.symbol, goal.end, goal.start, goal.end, {0, 0}};
    if (known == NONE && goal.start < goal.end && (!is_terminal || has_gaps(parse)))
        fact = look_into(parse, goal.symbol, goal.start, goal.end);
    if (known != NONE) {
        PUSH(parse->pool, reader->values, reader->remembered.at[known]);
    } else if (is_entry_tag(fact.tag)) {
        PUSH(parse->pool, reader->values, parse->values.at[subject_of(fact.tag)]);
    } else if (is_terminal) {
        PUSH(parse->pool, reader->values, token_value(parse, goal.start, fact.tag));
    } else {
        choose_first(parse, goal);
        plan_parts(parse, goal);
    }
}

static void finish_goal(Parse *parse, Task task) {
    Reader *reader = parse->reader;
    RESERVE(parse->pool, reader->values, 1);
    Value *parts = reader->values.at + reader->values.count - task.count;
    *parts = make_value(parse, task.rule, task.goal.start, parts, task.count);
    reader->values.count += 1 - task.count;
    if (may_recur(&parse->machine->symbols[task.goal.symbol], task.goal.start, task.goal.end)) {
        *place_of(parse->pool, &reader->known, key_of(task.goal)) = reader->remembered.count;
        PUSH(parse->pool, reader->remembered, *parts);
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
    enter_goal(parse, (Goal){symbol, start, end, 0});
    while (reader->tasks.count) {
        Task task = POP(reader->tasks);
        spend(parse->call, 1);
        if (task.rule == NONE)
            enter_goal(parse, task.goal);
        else
            finish_goal(parse, task);
    }
    return POP(reader->values);
}
