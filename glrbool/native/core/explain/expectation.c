/* What may come next at a rejection, found by steps that suppose terminals to match. */

/* All the state of one explanation. */
typedef struct {
    Parse *parse;
    Snapshot stall, early;
    Rollback rollback;
    Numbers expected, shifted, cause;
    Numbers nodes, arcs, tops; /* as in `Outcome` */
    bool can_end;
} Inquiry;

/* Negations before mismatches, then inner before outer. */
static int compare_failures(const void *left, const void *right) {
    const Failure *one = left, *other = right;
    if (one->is_mismatch != other->is_mismatch)
        return one->is_mismatch ? 1 : -1;
    if (one->start != other->start)
        return other->start - one->start;
    if (one->rank != other->rank)
        return one->rank - other->rank;
    return one->rule != other->rule ? one->rule - other->rule : one->matched - other->matched;
}

/* Runs the next layer, and sets `failures` in order. */
static void step_noting(Parse *parse, int32_t look) {
    parse->failures.count = parse->verdicts.count = 0;
    parse->notes_failures = true;
    step(parse, next_position(parse), look);
    parse->notes_failures = false;
    if (parse->failures.count)
        qsort(parse->failures.at, (size_t)parse->failures.count, sizeof(Failure), compare_failures);
}

/* Likewise, had the terminals of a look all matched. */
static void step_supposing(Parse *parse, int32_t look) {
    parse->supposes = true;
    step_noting(parse, look);
    parse->supposes = false;
}

static int32_t look_of_all_wanted(Parse *parse) {
    const uint64_t *wanted = wanted_at(parse, next_position(parse));
    int32_t look = END + 1;
    for (int32_t terminal = END + 1; terminal < parse->machine->terminal_count; terminal++)
        look = has_bit(wanted, terminal) ? look_with(parse->machine, look, terminal) : look;
    return look;
}

static bool may_overlap(Machine *machine, int32_t one, int32_t other) {
    bool is_known = machine->terminals[one].first_character != NONE;
    int32_t character = machine->terminals[is_known ? one : other].first_character;
    if (character == NONE)
        return true;
    const Candidates *candidates = candidates_of(machine, (uint32_t)character);
    return holds((List){candidates->all.at, candidates->all.count}, is_known ? other : one);
}

/* Whether every conjunct that must take the text of a terminal may be able to. */
static bool all_may_take(Inquiry *inquiry, int32_t terminal) {
    Parse *parse = inquiry->parse;
    int32_t look = 0;
    EACH(other, inquiry->shifted)
        if (may_overlap(parse->machine, terminal, *other))
            look = look_with(parse->machine, look, *other);
    step_supposing(parse, look);
    bool is_taken = is_alive(parse);
    roll_back(parse, &inquiry->rollback);
    return is_taken;
}

/* Keeps the graph for the host, which words a message by what is open in it. */
static void keep_graph(Inquiry *inquiry) {
    Parse *parse = inquiry->parse;
    const Graph *graph = &parse->graph;
    EACH(index, graph->pending)
        if (NODE(parse, *index).position > parse->stop)
            PUSH(parse->pool, inquiry->tops, *index);
    for (const Node *node = graph->nodes.at; node <= &LAST(graph->nodes); node++) {
        const int32_t numbers[] = {node->state->number, node->state->symbol, node->position,
                                   node->source, graph->fans.at[node->fan].arcs};
        append_numbers(parse->pool, &inquiry->nodes, numbers, 5);
    }
    append_numbers(parse->pool, &inquiry->arcs, (const int32_t *)graph->arcs.at,
                   2 * graph->arcs.count);
}

/* Finds the terminals that positive conjuncts want at the next layer, and if the input may end. */
static void find_expected(Inquiry *inquiry) {
    Parse *parse = inquiry->parse;
    const Machine *machine = parse->machine;
    Numbers *expected = &inquiry->expected;
    expected->count = inquiry->shifted.count = 0;
    inquiry->nodes.count = inquiry->arcs.count = inquiry->tops.count = 0;
    inquiry->can_end = false;
    if (!parse->graph.pending.count)
        return;
    prepare_rollback(parse, &inquiry->rollback);
    step_supposing(parse, look_of_all_wanted(parse));
    inquiry->can_end = parse->phase.can_end;
    keep_graph(inquiry);
    if (machine->syntax->has_parallel_conjuncts) {
        search_graph(parse, 0);
        find_needs(parse, false);
    }
    for (int32_t terminal = 0; terminal < machine->terminal_count; terminal++) {
        bool is_shifted = false, is_needed = false;
        EACH(node, parse->graph.pending) {
            if (NODE(parse, *node).state->symbol != terminal ||
                NODE(parse, *node).position <= parse->stop)
                continue;
            is_shifted = true;
            is_needed |= !machine->syntax->has_parallel_conjuncts || is_needed_node(parse, *node);
        }
        if (is_shifted)
            PUSH(parse->pool, inquiry->shifted, terminal);
        if (is_needed && !machine->terminals[terminal].is_gap)
            PUSH(parse->pool, *expected, terminal);
    }
    roll_back(parse, &inquiry->rollback);
    int32_t kept = 0;
    EACH(terminal, *expected)
        if (!machine->syntax->has_conjunction || all_may_take(inquiry, *terminal))
            expected->at[kept++] = *terminal;
    expected->count = kept;
}
