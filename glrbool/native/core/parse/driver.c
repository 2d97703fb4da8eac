/* The plain loop where it can, the graph where it must, and back again.
 *
 * Whenever the top of the graph narrows to one path, every parse runs through that path's arcs.
 * Their first trees are final then, and they become entries of the loop.
 */

/* Sets `path` to the lone arcs under the top, and gives the node where they end: an entry, the
 * root, or one with several arcs. Gives NONE if the graph must go on. */
static int32_t find_path(Parse *parse) {
    if (parse->graph.pending.count != 1)
        return NONE;
    int32_t node = parse->graph.pending.at[0];
    const Node *top = &NODE(parse, node);
    /* The loop tests a guard as it shifts, and the graph as it reduces. */
    if (top->fan ||
        (top->fact == IN_GRAPH && parse->machine->terminals[top->state->symbol].guard != NONE))
        return NONE;
    parse->path.count = 0;
    for (; node && NODE(parse, node).fact == IN_GRAPH && !NODE(parse, node).fan;
         node = NODE(parse, node).source)
        PUSH(parse->pool, parse->path, node);
    return node;
}

static void settle_path(Parse *parse) {
    parse->path_values.count = parse->path_counts.count = 0;
    for (int32_t index = 0; parse->keeps_chart && index < parse->path.count; index++) {
        Node node = NODE(parse, parse->path.at[index]);
        int32_t symbol = node.state->symbol, start = NODE(parse, node.source).position;
        if (parse->want == WANT_TREE) {
            Value value = first_value(parse, symbol, start, node.position);
            PUSH(parse->pool, parse->path_values, value);
        } else {
            Count count = count_trees(parse, symbol, start, node.position);
            PUSH(parse->pool, parse->path_counts, count);
        }
    }
}

/* Makes the segment that a path ends in the last, and gives the index of its last live node. All
 * that the graph has made since that segment began is dead, or is on the path. */
static int32_t return_to(Parse *parse, int32_t node) {
    Graph *graph = &parse->graph;
    bool is_entry = NODE(parse, node).fact != IN_GRAPH;
    while (graph->segments.count > 1 && (!node || (is_entry && LAST(graph->segments).base > node)))
        graph->segments.count--;
    if (!is_entry && LAST(graph->segments).foot != node)
        begin_segment(parse, node);
    Segment segment = LAST(graph->segments);
    truncate_chart(&parse->chart, segment.facts);
    graph->arcs.count = segment.arcs;
    graph->fans.count = segment.fans;
    graph->rows.count = segment.foot ? graph->rows.count : 0;
    return is_entry ? node : segment.base;
}

/* Turns the graph into a stack of the plain loop, if it can be one. */
static bool narrow(Parse *parse) {
    int32_t node = find_path(parse);
    if (node == NONE)
        return false;
    settle_path(parse);
    int32_t top = return_to(parse, node);
    if (top + parse->path.count >= parse->stack_room)
        extend_stack(parse, top + parse->path.count);
    if (parse->want == WANT_TREE)
        parse->rope_counts.at[top] = 0;
    for (int32_t index = parse->path.count - 1; index >= 0; index--) {
        Node old = NODE(parse, parse->path.at[index]);
        set_entry(parse, ++top, old.state, old.position);
        if (parse->want == WANT_TREE) {
            parse->values.at[top] = parse->path_values.at[index];
            parse->rope_counts.at[top] = 0;
        }
        if (parse->want == WANT_COUNT)
            parse->counts.at[top] = parse->path_counts.at[index];
    }
    parse->graph.nodes.count = top + 1;
    return true;
}

/* Hands the loop's stack to the graph. */
static void widen(Parse *parse) {
    Graph *graph = &parse->graph;
    Segment segment = LAST(graph->segments);
    int32_t top = graph->nodes.count - 1;
    if (top > segment.base)
        graph->nodes.at[segment.base + 1].source = segment.foot;
    graph->pending.at[0] = top > segment.base ? top : segment.foot;
    age_nodes(parse, top + 1);
}

HOT void step_and_sweep(Parse *parse, int32_t position, int32_t look) {
    step(parse, position, look);
    if (parse->work > parse->next_sweep)
        sweep_when_due(parse);
    if (parse->graph.nodes.count > parse->graph.next_collection && parse->graph.pending.count)
        collect(parse);
}

/* Finishes the layers before `limit`. Says whether the plain loop accepted the input. */
static bool advance(Parse *parse, int32_t limit) {
    start_sweeps(parse);
    for (int32_t position; (position = next_position(parse)) != NONE && position < limit;) {
        if (narrow(parse)) {
            if (run_plain(parse, limit))
                return true;
            widen(parse);
            position = next_position(parse);
        }
        step_and_sweep(parse, position, scan_layer(parse, position));
    }
    return false;
}

/* The last position up to which the start symbol matches, or `start` if there is none. */
static int32_t longest_prefix(Parse *parse, int32_t start) {
    int32_t longest = parse->first = start;
    clear(&parse->absorbed);
    start_graph(parse, false);
    start_sweeps(parse);
    for (int32_t position; (position = next_position(parse)) != NONE;) {
        int32_t look = scan_layer(parse, position);
        step_and_sweep(parse, position,
                       look == END + 1 ? look : look_with(parse->machine, look, END));
        longest = parse->phase.can_end ? position : longest;
    }
    return longest;
}

/* Parses the whole input, and fills in what is wanted if it is accepted. */
static bool parse_input(Parse *parse, Outcome *outcome) {
    int32_t symbol = parse->machine->syntax->start;
    start_graph(parse, false);
    bool is_plain = advance(parse, INT32_MAX);
    int32_t top = parse->graph.nodes.count - 1;
    if (!is_plain && !is_accepted(parse))
        return false;
    forget_liveness(parse);
    if (parse->want == WANT_TREE) {
        Value value = is_plain ? parse->values.at[top]
                               : first_value(parse, symbol, parse->first, parse->stop);
        outcome->root = make_root(parse, value);
        outcome->ambiguity = (List){parse->ambiguity.at, parse->ambiguity.count};
        const Numbers *tree = &parse->builder.tree;
        outcome->tree = resize(parse->pool, tree->at, (size_t)tree->count, sizeof *tree->at);
    }
    if (parse->want == WANT_COUNT) {
        Count count = is_plain ? parse->counts.at[top]
                               : count_trees(parse, symbol, parse->first, parse->stop);
        outcome->count = parse->counter && parse->counter->is_infinite ? INFINITE : count;
    }
    return true;
}
