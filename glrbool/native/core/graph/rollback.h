/* Two ways to return to an earlier graph. Neither restores the chart.
 *
 * A Snapshot is a copy of the whole stack, and can be restored at any later time. A Rollback saves
 * only the pending nodes, since a step changes the arcs of no other node. It undoes steps only, so
 * there must be no sweep and no collection between `prepare_rollback` and `roll_back`. Both may be
 * restored more than once.
 */

#ifndef GLRBOOL_GRAPH_ROLLBACK_H
#define GLRBOOL_GRAPH_ROLLBACK_H

#include "graph.h"

typedef struct {
    Stack stack;
    int64_t work;
    int32_t position; /* of the last phase */
    int32_t limit;    /* the position up to which the graph had been advanced */
} Snapshot;

typedef struct {
    int32_t index;
    Node node;
    ExtraArcs extra;
} SavedNode;

typedef struct {
    VECTOR(SavedNode) pending;
    int32_t nodes, arcs, extra_arcs; /* the sizes of those vectors */
    int32_t position;                /* of the last phase */
    uint64_t fingerprint;            /* used only by checked builds */
} Rollback;

SHARED void save_graph(Graph *graph, Snapshot *snapshot, int32_t limit);

SHARED void restore_graph(Graph *graph, const Snapshot *snapshot);

SHARED void prepare_rollback(Graph *graph, Rollback *rollback);

SHARED void roll_back(Graph *graph, const Rollback *rollback);

#endif
