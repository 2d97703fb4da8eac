/* Assertions about the graph, the collector and rollback, for builds with GLRBOOL_CHECKED.
 *
 * Each check costs about as much as the work that it follows, so a checked parse stays linear
 * where an ordinary one is. No check allocates or calls the host.
 */

#ifndef GLRBOOL_GRAPH_INVARIANTS_H
#define GLRBOOL_GRAPH_INVARIANTS_H

#include "graph.h"

#ifdef GLRBOOL_CHECKED

/* The pending nodes are distinct, and their arcs are sound. */
SHARED void check_pending(const Graph *graph);

/* After a step: no work is left, and the top layer and the pending nodes are sound. */
SHARED void check_step(const Graph *graph);

/* Before the collector moves the young nodes: only arcs and `pending` name them. Returns a
 * fingerprint for `check_moved`. */
SHARED uint64_t check_movable(const Graph *graph);

/* After the collector has moved the young nodes: they are sound, and the stacks are unchanged. */
SHARED void check_moved(const Graph *graph, uint64_t fingerprint);

/* Before the nodes below `boundary` become old: none is pending or has an arc from a young node. */
SHARED void check_ageing(const Graph *graph, int32_t boundary);

/* A hash of the pending nodes and the latest nodes, with their indices and arcs. */
SHARED uint64_t fingerprint_of_top(const Graph *graph);

#endif

#endif
