/* A *sweep* drops the stacks that can no longer matter. Sweeps are spaced so that together they
 * cost a fixed share of the parse.
 *
 * Most stacks die soon after they start, while a search down to the root costs as much as the
 * input is deep. So there are sweeps over several ranges of positions, each on its own schedule.
 * The shortest range that reaches the root stands for all longer ones.
 */

#include "invariants.h"
#include "liveness.h"

enum {
    FIRST_SWEEP = 200,   /* the work before a sweep is worth setting up */
    LEAST_SPACING = 2,   /* see `Schedule.spacing` */
    SHORTEST_RANGE = 128 /* in positions; each further range is 16 times as long */
};

/* Removes the arcs of a needed node that are not needed. Returns whether any was removed. */
static bool prune(Graph *graph, int32_t index) {
    Stack *stack = &graph->stack;
    Node *node = &stack->nodes.at[index];
    ExtraArcs *extra = &stack->extra_arcs.at[node->extra];
    int32_t before = extra->count;
    count_work(graph->call, 1 + before);
    if (!is_needed_node(graph, index))
        return false;
    for (int32_t *link = &extra->arcs; *link;) {
        Link *arc = &stack->arcs.at[*link];
        if (!is_needed_arc(graph, node->source, index))
            node->source = arc->member;
        else if (is_needed_arc(graph, arc->member, index)) {
            link = &arc->rest;
            continue;
        }
        *link = arc->rest;
        extra->count--;
        extra->words = 0;
    }
    node->extra = extra->count ? node->extra : 0;
    return extra->count < before;
}

SHARED bool sweep(Graph *graph, int32_t horizon) {
    search_graph(graph, horizon);
    find_needs(graph, true);
    const Liveness *live = graph->liveness;
    Numbers *pending = &graph->stack.pending;
    int32_t kept = 0;
    for (int32_t index = 0; index < pending->count; index++)
        if (!pending->at[index] || is_needed_node(graph, pending->at[index]))
            pending->at[kept++] = pending->at[index];
    bool is_smaller = kept < pending->count;
    pending->count = kept;
    for (int32_t index = 1; index < live->instances.count; index++) {
        int32_t node = INSTANCE(live, index).node;
        if (live->by_node.at[node] == index && NODE(graph, node).extra &&
            NODE(graph, node).position >= horizon)
            is_smaller |= prune(graph, node);
    }
    IF_CHECKED(check_pending(graph));
    return is_smaller;
}

SHARED void start_sweeps(Graph *graph) {
    bool can_help = graph->program->syntax->has_parallel_conjuncts;
    for (int32_t level = 0; level < SWEEP_LEVELS; level++)
        graph->sweeps.levels[level] = (Schedule){2 * graph->work + FIRST_SWEEP, 0, LEAST_SPACING};
    graph->sweeps.next_due = can_help ? graph->sweeps.levels[0].due : INT64_MAX;
}

static int64_t horizon_of(const Graph *graph, int32_t level) {
    return graph->phase.position - ((int64_t)SHORTEST_RANGE << 4 * level);
}

SHARED_COLD void sweep_when_due(Graph *graph) {
    int32_t top = 0;
    while (horizon_of(graph, top) > graph->sweeps.least_horizon)
        top++;
    int32_t level = top;
    while (level && graph->sweeps.levels[level].due >= graph->work)
        level--;
    bool has_helped =
        sweep(graph, (int32_t)GREATER(horizon_of(graph, level), graph->sweeps.least_horizon));
    int64_t cost = graph->liveness->cost;
    Schedule *own = &graph->sweeps.levels[level];
    own->spacing = has_helped ? LEAST_SPACING : LESSER(own->spacing * 4, 1 << 20);
    own->earliest = graph->work + cost;
    own->due = graph->work + own->spacing * cost;
    graph->sweeps.next_due = INT64_MAX;
    for (int32_t other = 0; other < SWEEP_LEVELS; other++) {
        Schedule *each = &graph->sweeps.levels[other];
        if (other <= level)
            each->due = GREATER(each->due, graph->work + FIRST_SWEEP);
        if (other > top)
            *each = graph->sweeps.levels[top];
        graph->sweeps.next_due = LESSER(graph->sweeps.next_due, each->due);
    }
}
