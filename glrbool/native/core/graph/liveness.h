/* Which parts of the graph can still matter to the answer.
 *
 * The stacks for the conjuncts of one rule know nothing of each other, so one of them may run on
 * long after the rule has failed. A rule is *open* at a position while each of its positive
 * conjuncts can still reach a pending layer, and no absorbing negative conjunct has matched. It is
 * *needed* if the start symbol waits for it through open rules. Only the arcs on the conjuncts of
 * needed rules matter.
 *
 * Call `search_graph`, then `find_needs`, and then ask what is needed. None of these calls changes
 * the graph, and their answers describe the graph as it was at the search.
 */

#ifndef GLRBOOL_GRAPH_LIVENESS_H
#define GLRBOOL_GRAPH_LIVENESS_H

#include "graph.h"

/* An item of a node's state, at that node. */
typedef struct {
    int32_t node, item;
    int32_t sibling;       /* an earlier instance at the same node */
    int32_t carriers;      /* a list of the instances that advance this one over an arc */
    int32_t callee;        /* for the symbol after the dot, if that symbol is open */
    int32_t earlier_start; /* at the start of a conjunct: another start of the same callee */
    bool is_needed;
    bool is_waiting; /* at the start of a conjunct: the search has not yet gone on to its callers */
} Instance;

/* A nonterminal that starts at a position. */
typedef struct {
    int32_t head, position;
    int32_t sibling; /* an earlier callee in the same bucket */
    int32_t starts;  /* the latest instance that starts one of its conjuncts */
    bool is_open, is_needed;
} Callee;

/* Index 0 of instances, carriers and callees stands for none. */
struct Liveness {
    VECTOR(Instance) instances;
    VECTOR(Link) carriers;
    VECTOR(Callee) callees;
    Numbers by_node; /* the latest instance at each node */
    Numbers buckets; /* a hash table by position, with the latest callee in each bucket */
    Numbers roots;   /* the instances at the root, or before the horizon */
    Numbers work;
    int64_t cost; /* of the last search, in the units of `Graph.work` */
};

#define INSTANCE(live, index) ((live)->instances.at[index])

/* Finds the open rules, from the pending layers down. The search stops at the position
 * `horizon`, and takes all that it meets before there to be needed. Returns whether the start
 * symbol may be open. */
SHARED bool search_graph(Graph *graph, int32_t horizon);

/* Marks what the start symbol waits for. `through_negative` says whether what only a negative
 * conjunct waits for counts too. */
SHARED void find_needs(Graph *graph, bool through_negative);

SHARED bool is_needed_arc(const Graph *graph, int32_t source, int32_t node);

/* Whether any arc of a node is needed. */
SHARED bool is_needed_node(const Graph *graph, int32_t node);

/* Whether a nonterminal is needed from a position. */
SHARED bool is_needed_call(const Graph *graph, int32_t head, int32_t position);

/* Whether the start symbol can still be completed. This may make a search of its own. */
SHARED bool is_alive(Graph *graph);

/* Frees the results of the last search. */
SHARED void forget_liveness(Graph *graph);

#endif
