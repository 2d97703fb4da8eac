/* Freeing the nodes that no stack holds, so that the graph stays small over a long input.
 *
 * Only the *young* nodes, at the end of the vector, are examined. The live ones slide down over
 * the dead ones. No old node has an arc from a young one, so no old node needs updating.
 *
 * A leap may name a node that no stack holds. So if a leap may name a young node, nothing is moved,
 * and the collection only makes nodes old.
 */

#include "invariants.h"

/* Sets `new_index` to NONE for each young node that no pending node leads down to. */
static void find_live_nodes(Graph *graph, int32_t *new_index) {
    int32_t first = graph->stack.first_young;
    for (int32_t node = first; node < graph->stack.nodes.count; node++)
        new_index[node - first] = NONE;
    COPY(graph->pool, graph->collector.unvisited, graph->stack.pending);
    while (graph->collector.unvisited.count) {
        int32_t node = POP(graph->collector.unvisited);
        if (node < first || new_index[node - first] != NONE)
            continue;
        new_index[node - first] = node;
        count_work(graph->call, 1 + graph->stack.extra_arcs.at[NODE(graph, node).extra].count);
        SOURCES(arc, graph, node)
            PUSH(graph->pool, graph->collector.unvisited, arc.member);
    }
}

static void slide_down(Graph *graph) {
    Stack *stack = &graph->stack;
    int32_t first = stack->first_young, count = stack->nodes.count;
    RESERVE(graph->pool, graph->collector.new_index, count - first);
    int32_t *new_index = graph->collector.new_index.at;
    IF_CHECKED(uint64_t before = check_movable(graph));
    find_live_nodes(graph, new_index);
    stack->nodes.count = first;
    for (int32_t node = first; node < count; node++)
        if (new_index[node - first] != NONE)
            stack->nodes.at[new_index[node - first] = stack->nodes.count++] = stack->nodes.at[node];
    for (Node *node = stack->nodes.at + first; node <= &LAST(stack->nodes); node++) {
        ExtraArcs *extra = &stack->extra_arcs.at[node->extra];
        node->source = node->source < first ? node->source : new_index[node->source - first];
        for (Link *arc = stack->arcs.at + extra->arcs; arc != stack->arcs.at;
             arc = stack->arcs.at + arc->rest)
            arc->member = arc->member < first ? arc->member : new_index[arc->member - first];
        extra->words = 0;
    }
    for (int32_t *node = stack->pending.at; node <= &LAST(stack->pending); node++)
        *node = new_index[*node - first];
    IF_CHECKED(check_moved(graph, before));
}

SHARED_COLD void collect(Graph *graph) {
    Stack *stack = &graph->stack;
    if (graph->leaps.count == stack->old_leaps)
        slide_down(graph);
    int32_t lowest_pending = stack->nodes.count, boundary = stack->first_young, highest = NONE;
    EACH(node, stack->pending)
        lowest_pending = LESSER(lowest_pending, *node);
    for (int32_t node = stack->first_young; node < lowest_pending; node++) {
        SOURCES(arc, graph, node)
            highest = GREATER(highest, arc.member);
        boundary = highest <= node ? node + 1 : boundary;
    }
    bool has_young_leap = false;
    for (int32_t node = boundary; node < stack->nodes.count; node++)
        has_young_leap |= NODE(graph, node).leap != 0;
    IF_CHECKED(check_ageing(graph, boundary));
    age_nodes(graph, boundary);
    stack->old_leaps = has_young_leap ? NONE : stack->old_leaps;
}
