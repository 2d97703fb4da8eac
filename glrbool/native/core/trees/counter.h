/* Counting the trees of the chart without listing them, in O(n³) multiplications.
 *
 * The count of a symbol over a span is a sum over its rules, and the count of a rule is a product
 * over its conjuncts. A run of a conjunct's symbols is counted by taking one symbol off the end
 * that has fewer facts, so that the shorter runs are shared between spans. Only what some tree uses
 * is entered. So if a span is met inside itself, the input has infinitely many trees.
 */

#ifndef GLRBOOL_TREES_COUNTER_H
#define GLRBOOL_TREES_COUNTER_H

#include "../graph/graph.h"

/* A symbol, or a run of symbols, over a span. If `length` is 1, `first` is the symbol. Otherwise
 * `first` is the offset of the run in the syntax table. */
typedef struct {
    int32_t first, length, start, end;
} CountedSpan;

/* One factor of a term of a sum. */
typedef struct {
    CountedSpan part;
    bool ends_term;
} Factor;

/* A count that is being worked out. Its factors run from index `first` to the end of `factors`. */
typedef struct {
    int32_t number, first, next;
    Count sum, product;
} Sum;

typedef struct {
    Pool *pool;
    Call *call;
    const Program *program;
    Graph *graph;
    Chart *chart;              /* the graph's */
    const Count *entry_counts; /* see `count_trees` */
    bool is_infinite;

    Map numbers;          /* from a CountedSpan to its index in `counts` */
    VECTOR(Count) counts; /* UNKNOWN while the sum is unfinished */
    VECTOR(Factor) factors;
    VECTOR(Sum) sums; /* the unfinished ones, the innermost last */
    Numbers middles;  /* the positions at which a run may be divided */
} Counter;

/* Sets up a counter that is all zeros. */
SHARED void init_counter(Counter *counter, Graph *graph);

/* The number of trees of a symbol that is known to match a span. `entry_counts` has the count of
 * each entry of the plain loop, by node. If there are infinitely many, this sets `is_infinite`,
 * and from then on all results are meaningless. */
SHARED Count count_trees(Counter *counter, const Count *entry_counts, int32_t symbol, int32_t start,
                         int32_t end);

/* The product of two counts, either of which may be a handle. */
SHARED Count times(Counter *counter, Count left, Count right);

#endif
