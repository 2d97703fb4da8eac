/* Snapshots and rollbacks, which rollback.h describes. */

#include "rollback.h"
#include "invariants.h"

static void copy_stack(Pool *pool, Stack *to, const Stack *from) {
    COPY(pool, to->nodes, from->nodes);
    COPY(pool, to->arcs, from->arcs);
    COPY(pool, to->extra_arcs, from->extra_arcs);
    COPY(pool, to->rows, from->rows);
    COPY(pool, to->segments, from->segments);
    COPY(pool, to->pending, from->pending);
    to->first_young = from->first_young;
    to->old_leaps = from->old_leaps;
    to->next_collection = from->next_collection;
}

SHARED void save_graph(Graph *graph, Snapshot *snapshot, int32_t limit) {
    copy_stack(graph->pool, &snapshot->stack, &graph->stack);
    snapshot->position = graph->phase.position;
    snapshot->limit = limit;
    snapshot->work = graph->work;
}

SHARED void restore_graph(Graph *graph, const Snapshot *snapshot) {
    copy_stack(graph->pool, &graph->stack, &snapshot->stack);
    graph->phase.position = snapshot->position;
    graph->work = snapshot->work;
    IF_CHECKED(check_pending(graph));
}

SHARED void prepare_rollback(Graph *graph, Rollback *rollback) {
    const Stack *stack = &graph->stack;
    rollback->pending.count = 0;
    EACH(node, stack->pending)
        PUSH(
            graph->pool, rollback->pending,
            (SavedNode){*node, NODE(graph, *node), stack->extra_arcs.at[NODE(graph, *node).extra]});
    rollback->nodes = stack->nodes.count;
    rollback->arcs = stack->arcs.count;
    rollback->extra_arcs = stack->extra_arcs.count;
    rollback->position = graph->phase.position;
    IF_CHECKED(rollback->fingerprint = fingerprint_of_top(graph));
}

SHARED void roll_back(Graph *graph, const Rollback *rollback) {
    Stack *stack = &graph->stack;
    CHECK(stack->nodes.count >= rollback->nodes && stack->arcs.count >= rollback->arcs);
    stack->pending.count = 0;
    for (int32_t each = 0; each < rollback->pending.count; each++) {
        const SavedNode *kept = &rollback->pending.at[each];
        PUSH(graph->pool, stack->pending, kept->index);
        stack->nodes.at[kept->index] = kept->node;
        stack->extra_arcs.at[kept->node.extra] = kept->extra;
    }
    stack->nodes.count = rollback->nodes;
    stack->arcs.count = rollback->arcs;
    stack->extra_arcs.count = rollback->extra_arcs;
    graph->phase.position = rollback->position;
    CHECK(rollback->fingerprint == fingerprint_of_top(graph));
}
