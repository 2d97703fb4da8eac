/* The nodes and arcs of the graph-structured stack.
 *
 * A *node* is an LR state at a position, and a *layer* is all the nodes at one position. An *arc*
 * from a source node says that the symbol of the node's state matches the text between the two.
 * Nodes are named by their indices, and node 0 is the root. The stack of the plain loop is a run
 * of the same nodes, which are called its *entries*.
 *
 * These invariants hold between steps, and invariants.c asserts them:
 *
 * - An arc follows a transition of the automaton, and never leads to an earlier position.
 * - A layer has at most one node for each state. The copies that dependent.c makes are in no layer.
 * - Every pending node lies after the last finished layer.
 * - No old node has an arc from a young one, so the collector may move the young nodes.
 */

#ifndef GLRBOOL_GRAPH_STACK_H
#define GLRBOOL_GRAPH_STACK_H

#include "../tables/program.h"

enum { MOST_NODES = INT32_MAX / 2 - 1 }; /* so that a tag in the chart can name any node */

/* The values of `Node.fact` that name no fact. */
enum { UNCHARTED = 0, IN_GRAPH = -1 };

typedef struct {
    State *state;
    int32_t position;
    int32_t source; /* of its first arc, or NONE */
    int32_t extra;  /* the index of its ExtraArcs, or 0 if it has no other arcs */
    int32_t leap;   /* the latest leap that starts from it, or 0 */
    /* IN_GRAPH if the graph made the node. For an entry of the plain loop, UNCHARTED or the index
     * of the fact that was last recorded for it. */
    int32_t fact;
} Node;

/* The arcs of a node after its first. If there are many, and their sources have nearby indices,
 * the sources are also kept as a row of bits, so that a walk crosses 64 arcs in one step. */
typedef struct {
    int32_t arcs, count;     /* the first link of a list in `Stack.arcs`, and its length */
    int32_t row, first_word; /* the row starts at `Stack.rows[row]`, with node 64 * first_word */
    int32_t words;           /* the row's length; 0 if not yet tried, and NONE if too sparse */
} ExtraArcs;

/* A run of nodes that the plain loop uses as its stack. Each entry has one arc, from the node
 * before it. */
typedef struct {
    int32_t anchor; /* the node of the graph on which the run stands */
    int32_t base;   /* the first node of the run, which has the anchor's state and position */
    int32_t facts, arcs, extra_arcs; /* the sizes of those vectors when the run began */
} Segment;

/* This is all that a snapshot must copy. Index 0 of `arcs` and `extra_arcs` stands for none. */
typedef struct {
    VECTOR(Node) nodes;
    VECTOR(Link) arcs; /* the member of each link is the source of an arc */
    VECTOR(ExtraArcs) extra_arcs;
    Bits rows;
    VECTOR(Segment) segments;
    Numbers pending;         /* the nodes that shifts have made, whose layers are not yet run */
    int32_t first_young;     /* the collector may move the nodes from this index on */
    int32_t old_leaps;       /* the number of leaps when none named a young node; or NONE */
    int64_t next_collection; /* the number of nodes at which to collect */
} Stack;

/* The first link of a list of all a node's arcs. */
HOT Link first_arc(const Stack *stack, int32_t index) {
    const Node *node = &stack->nodes.at[index];
    return (Link){node->source, node->extra ? stack->extra_arcs.at[node->extra].arcs : 0};
}

#endif
