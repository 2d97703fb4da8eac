/* Boolean rules in a reduction phase. Each waits until all its conjuncts are final.
 *
 * Conjuncts are pooled by position, not by node. A look-ahead may hide a negative conjunct from a
 * node that is a dead end, and its wrong arc must not reach the chart.
 */

static void enqueue(Parse *parse, int32_t head, int32_t origin) {
    int64_t lateness = INT32_MAX - NODE(parse, origin).position;
    Waiting waiting = {lateness << 32 | parse->machine->symbols[head].turn, head, origin};
    PUSH(parse->pool, parse->phase.queue, waiting);
    Waiting *heap = parse->phase.queue.at;
    int32_t index = parse->phase.queue.count - 1;
    for (; index && waiting.turn < heap[(index - 1) / 2].turn; index = (index - 1) / 2)
        heap[index] = heap[(index - 1) / 2];
    heap[index] = waiting;
}

static Waiting dequeue(Phase *phase) {
    Waiting *heap = phase->queue.at, first = heap[0], moved = POP(phase->queue);
    int32_t index = 0, count = phase->queue.count;
    while (index < count / 2) {
        int32_t child = 2 * index + 1;
        child += heap[child + 1].turn < heap[child].turn; /* past the end is `moved` itself */
        if (heap[child].turn >= moved.turn)
            break;
        heap[index] = heap[child];
        index = child;
    }
    heap[index] = moved;
    return first;
}

static bool has_absorbed(const Parse *parse, int32_t conjunct, int32_t start) {
    if (!parse->machine->conjuncts[conjunct].is_absorbing)
        return false;
    int32_t since = look_up(&parse->absorbed, (Key){conjunct, start, 0, 0});
    return since != NONE && since <= parse->phase.position;
}

HOT bool is_found(const Parse *parse, int32_t conjunct, int32_t start) {
    return is_marked(parse, &parse->machine->found[conjunct], start);
}

HOT bool objects(const Parse *parse, int32_t conjunct, int32_t start) {
    return is_found(parse, conjunct, start) || has_absorbed(parse, conjunct, start);
}

/* `failed` is the index of the condition that failed, or NONE. */
static void note_failure(Parse *parse, int32_t number, int32_t start, int32_t failed) {
    const Machine *machine = parse->machine;
    const Rule *rule = &machine->rules[number];
    int32_t found = 0, rank = machine->symbols[rule->head].rank;
    EACH(conjunct, LIST(machine, rule->positive))
        found += is_found(parse, *conjunct, start);
    if (!found || !rule->is_written)
        return;
    bool is_mismatch = found < LIST(machine, rule->positive).count;
    Failure failure = {number, start,      parse->phase.position, parse->verdicts.count,
                       rank,   is_mismatch};
    EACH(conjunct, LIST(machine, rule->positive))
        PUSH(parse->pool, parse->verdicts, is_found(parse, *conjunct, start));
    EACH(conjunct, LIST(machine, rule->negative))
        PUSH(parse->pool, parse->verdicts, objects(parse, *conjunct, start));
    for (int32_t index = 0; index < LIST(machine, rule->conditions).count; index++)
        PUSH(parse->pool, parse->verdicts, index == failed);
    PUSH(parse->pool, parse->failures, failure);
}

static bool test_rule(Parse *parse, int32_t number, int32_t start) {
    const Machine *machine = parse->machine;
    const Rule *rule = &machine->rules[number];
    List positive = LIST(machine, rule->positive);
    int32_t end = parse->phase.position, failed = NONE;
    bool agrees = true;
    EACH(conjunct, positive)
        agrees = agrees && is_found(parse, *conjunct, start);
    EACH(conjunct, LIST(machine, rule->negative))
        agrees = agrees && !objects(parse, *conjunct, start);
    if (agrees && LIST(machine, rule->conditions).count) {
        bool needs_end = reads_text(machine, rule);
        int32_t text_end = needs_end ? text_end_of_span(parse, positive.at[0], start) : NONE;
        failed = failed_condition(parse, rule, start, end, text_end);
    }
    if (agrees && failed == NONE) {
        mark(parse, &machine->held[number], start);
        if (parse->keeps_chart)
            add_fact(parse, rule->head, number, start, end);
        return true;
    }
    if (parse->notes_failures)
        note_failure(parse, number, start, failed);
    return parse->assumed_rule == EVERY_RULE ||
           (parse->assumed_rule == number && parse->assumed_start == start);
}

/* Whether a Boolean rule for `head` holds from `start` to here. */
static bool test_head(Parse *parse, int32_t head, int32_t start) {
    bool any_holds = false;
    EACH(rule, LIST(parse->machine, parse->machine->symbols[head].boolean_rules))
        any_holds |= test_rule(parse, *rule, start);
    return any_holds;
}
