/* Switching between the plain loop and the graph, as parse.h describes. */

#include "../graph/invariants.h"
#include "../graph/liveness.h"
#include "loop.h"

/* Sets `path` to the nodes under the only pending node that have one arc each. Returns the node
 * below them, which is an entry, the root, or a node with several arcs. Returns NONE if the
 * graph must go on. */
static int32_t find_path(Parse *parse) {
    if (parse->graph.stack.pending.count != 1)
        return NONE;
    int32_t node = parse->graph.stack.pending.at[0];
    const Node *top = &NODE(&parse->graph, node);
    /* The loop tests a guard when it shifts and the graph when it reduces, so a guarded terminal
     * that the graph has shifted is still untested. */
    if (top->extra ||
        (top->fact == IN_GRAPH && parse->program->terminals[top->state->symbol].guard != NONE))
        return NONE;
    parse->loop.path.count = 0;
    for (; node && NODE(&parse->graph, node).fact == IN_GRAPH && !NODE(&parse->graph, node).extra;
         node = NODE(&parse->graph, node).source)
        PUSH(parse->pool, parse->loop.path, NODE(&parse->graph, node));
    return node;
}

/* If the path ends in a dependent terminal, finds where its text ends, for the loop and the reader.
 */
COLD void settle_last_terminal(Parse *parse) {
    const Node *top = &parse->loop.path.at[0];
    if (!parse->program->terminals[top->state->symbol].is_dependent)
        return;
    parse->loop.text_end =
        text_end_after(&parse->graph, top->state->symbol, top->source, top->position);
    parse->reader.dependent =
        (DependentText){top->state->symbol, NODE(&parse->graph, top->source).position,
                        top->position, parse->loop.text_end};
}

/* Reads the value or the count of each arc of the path from the chart. */
static void evaluate_path(Parse *parse) {
    parse->loop.path_values.count = parse->loop.path_counts.count = 0;
    for (int32_t index = 0; parse->graph.keeps_chart && index < parse->loop.path.count; index++) {
        Node node = parse->loop.path.at[index];
        int32_t symbol = node.state->symbol, start = NODE(&parse->graph, node.source).position;
        if (parse->want == WANT_TREE) {
            Value value =
                first_value(&parse->reader, parse->loop.values.at, symbol, start, node.position);
            PUSH(parse->pool, parse->loop.path_values, value);
        } else {
            Count count =
                count_trees(&parse->counter, parse->loop.counts.at, symbol, start, node.position);
            PUSH(parse->pool, parse->loop.path_counts, count);
        }
    }
}

/* Makes the segment in which a path ends the last segment, and returns the index of its last
 * live node. Whatever the graph has made since that segment began is either dead or on the path,
 * so its arcs and facts are freed. */
static int32_t return_to(Parse *parse, int32_t node) {
    Stack *stack = &parse->graph.stack;
    bool is_entry = NODE(&parse->graph, node).fact != IN_GRAPH;
    while (stack->segments.count > 1 && (!node || (is_entry && LAST(stack->segments).base > node)))
        stack->segments.count--;
    if (!is_entry && LAST(stack->segments).anchor != node)
        begin_segment(&parse->graph, node);
    Segment segment = LAST(stack->segments);
    truncate_chart(&parse->graph.chart, segment.facts);
    stack->arcs.count = segment.arcs;
    stack->extra_arcs.count = segment.extra_arcs;
    stack->rows.count = segment.anchor ? stack->rows.count : 0;
    return is_entry ? node : segment.base;
}

/* Turns the top of the graph into a stack for the plain loop. Returns false if it is not one
 * path. */
static bool enter_plain_loop(Parse *parse) {
    int32_t node = find_path(parse);
    if (node == NONE)
        return false;
    if (parse->program->has_dependents && parse->loop.path.count)
        settle_last_terminal(parse);
    evaluate_path(parse);
    int32_t top = return_to(parse, node);
    if (top + parse->loop.path.count >= parse->loop.stack_room)
        extend_stack(parse, top + parse->loop.path.count);
    if (parse->want == WANT_TREE)
        parse->loop.rope_counts.at[top] = 0;
    for (int32_t index = parse->loop.path.count - 1; index >= 0; index--) {
        Node old = parse->loop.path.at[index];
        set_entry(parse, ++top, old.state, old.position);
        if (parse->want == WANT_TREE) {
            parse->loop.values.at[top] = parse->loop.path_values.at[index];
            parse->loop.rope_counts.at[top] = 0;
        }
        if (parse->want == WANT_COUNT)
            set_top_count(parse, top, parse->loop.path_counts.at[index]);
    }
    parse->graph.stack.nodes.count = top + 1;
    return true;
}

/* Hands the loop's stack to the graph, with its top as the only pending node. */
static void leave_plain_loop(Parse *parse) {
    Stack *stack = &parse->graph.stack;
    Segment segment = LAST(stack->segments);
    int32_t top = stack->nodes.count - 1;
    if (top > segment.base)
        stack->nodes.at[segment.base + 1].source = segment.anchor;
    stack->pending.at[0] = top > segment.base ? top : segment.anchor;
    age_nodes(&parse->graph, top + 1);
    IF_CHECKED(check_pending(&parse->graph));
}

HOT void step_and_sweep(Parse *parse, int32_t position, int32_t look) {
    step(&parse->graph, position, look);
    if (parse->graph.work > parse->graph.sweeps.next_due)
        sweep_when_due(&parse->graph);
    if (parse->graph.stack.nodes.count > parse->graph.stack.next_collection &&
        parse->graph.stack.pending.count)
        collect(&parse->graph);
}

SHARED bool advance(Parse *parse, int32_t limit) {
    start_sweeps(&parse->graph);
    for (int32_t position; (position = next_position(&parse->graph)) != NONE && position < limit;) {
        if (enter_plain_loop(parse)) {
            if (run_plain(parse, limit))
                return true;
            leave_plain_loop(parse);
            position = next_position(&parse->graph);
        }
        step_and_sweep(parse, position, scan_layer(&parse->graph, position));
    }
    return false;
}

SHARED int32_t longest_prefix(Parse *parse, int32_t start) {
    int32_t longest = parse->scanner.first = start;
    map_clear(&parse->graph.absorbed);
    start_graph(&parse->graph, false);
    start_sweeps(&parse->graph);
    for (int32_t position; (position = next_position(&parse->graph)) != NONE;) {
        int32_t look = scan_layer(&parse->graph, position);
        step_and_sweep(parse, position,
                       look == END + 1 ? look : look_with(parse->program, look, END));
        longest = parse->graph.phase.can_end ? position : longest;
    }
    return longest;
}

SHARED bool parse_input(Parse *parse, Outcome *outcome) {
    int32_t symbol = parse->program->syntax->start;
    start_graph(&parse->graph, false);
    bool is_plain = advance(parse, INT32_MAX);
    int32_t top = parse->graph.stack.nodes.count - 1;
    if (!is_plain && !is_accepted(&parse->graph))
        return false;
    forget_liveness(&parse->graph);
    if (parse->want == WANT_TREE) {
        Value value = is_plain ? parse->loop.values.at[top]
                               : first_value(&parse->reader, parse->loop.values.at, symbol,
                                             parse->scanner.first, parse->scanner.stop);
        outcome->root = make_root(&parse->builder, value);
        outcome->ambiguity = (List){parse->reader.ambiguity.at, parse->reader.ambiguity.count};
        const Numbers *tree = &parse->builder.tree;
        outcome->tree = resize(parse->pool, tree->at, (size_t)tree->count, sizeof *tree->at);
    }
    if (parse->want == WANT_COUNT) {
        Count count = is_plain ? parse->loop.counts.at[top]
                               : count_trees(&parse->counter, parse->loop.counts.at, symbol,
                                             parse->scanner.first, parse->scanner.stop);
        outcome->count = parse->counter.is_infinite ? INFINITE_COUNT : count;
    }
    return true;
}
