/* Reading the first tree of a span from the chart, top down and without recursion.
 *
 * The first tree prefers the earlier rule, and then the longer first child. In a repetition it
 * prefers the longer earlier items. It never has a symbol inside itself on the same span.
 *
 * A *split* of a conjunct is the list of the positions around its symbols. A *choice* is a rule
 * followed by a split of each of its positive conjuncts.
 */

#ifndef GLRBOOL_TREES_READER_H
#define GLRBOOL_TREES_READER_H

#include "../graph/graph.h"
#include "builder.h"

/* The symbol at `index` in a conjunct can match a span. */
typedef struct {
    int32_t index, start, end;
} Hop;

typedef struct {
    int32_t first, stop;
} Range;

/* A symbol whose tree over a span is wanted. `enclosing` is the set of its ancestors that cover
 * the same span and are on a cycle with it. */
typedef struct {
    int32_t symbol, start, end, enclosing;
} Goal;

/* If `rule` is NONE, a goal for which a choice is yet to be made. Otherwise a goal to be built
 * from the last `count` values. The goal's own value goes to index `slot` of the values. */
typedef struct {
    Goal goal;
    int32_t slot, rule, count;
} Task;

/* A repetition up to the end of one of its items. See greedy.c. */
typedef struct {
    Goal goal;
    int32_t next; /* the boundary after the longest item that can follow, or NONE */
} Boundary;

typedef struct {
    Pool *pool;
    Call *call;
    const Program *program;
    Graph *graph;
    Chart *chart; /* the graph's */
    Builder *builder;
    const Value *entry_values; /* see `first_value` */
    Numbers ambiguity;         /* the shortest so far, as in `Outcome` */

    /* derivations.c: */
    VECTOR(Task) tasks;
    VECTOR(Value) values, remembered;
    Map known; /* from a goal that `may_recur` to its index in `remembered` */
    SmallSets enclosures;

    /* splits.c: */
    VECTOR(Hop) hops;
    VECTOR(Range) hops_of;    /* by index in the conjunct: a range of `hops` */
    Numbers fronts[2], spare; /* by side: the positions that the search for hops has reached */
    Numbers cuts, splits, choices;
    Numbers excluded; /* the symbols that could cover the goal's span only by going round a cycle */

    /* greedy.c: */
    Map last_items; /* from a repetition's goal to the start of its last item */
    Map boundaries; /* from a goal to its index in `boundaries_met` */
    VECTOR(Boundary) boundaries_met;
} Reader;

/* Sets up a reader that is all zeros. */
SHARED void init_reader(Reader *reader, Graph *graph, Builder *builder);

/* Builds the first tree of a symbol that is known to match a span, and updates `ambiguity`.
 * `entry_values` has the value of each entry of the plain loop, by node. */
SHARED Value first_value(Reader *reader, const Value *entry_values, int32_t symbol, int32_t start,
                         int32_t end);

#endif
