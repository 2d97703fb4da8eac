/* Counting the trees of the chart without listing them, in O(n³) multiplications.
 *
 * The count of a symbol over a span is a sum over its rules, and the count of a rule is a product
 * over its conjuncts. A run of a conjunct's symbols is counted by taking one symbol off the end
 * that has fewer facts, so that the shorter runs are shared between spans. Only what some tree uses
 * is entered. So if a span is met inside itself, the input has infinitely many trees.
 *
 * A count may have as many digits as the input has characters, so keeping one for every span would
 * take quadratic memory. Each large number is therefore freed after its last use. A first pass,
 * the *survey*, works out the small counts, and how often each count is used. If the result is
 * large, a second pass works out the large counts, and frees each when its uses run out.
 *
 * Handles have reference counts. Every variable that stores a Count owns one reference. Functions
 * borrow the counts that they are given, and return a new reference.
 */

#ifndef GLRBOOL_TREES_COUNTER_H
#define GLRBOOL_TREES_COUNTER_H

#include "../graph/graph.h"

/* A symbol, or a run of symbols, over a span. If `length` is 1, `first` is the symbol. Otherwise
 * `first` is the offset of the run in the syntax table. */
typedef struct {
    int32_t first, length, start, end;
} CountedSpan;

/* What the survey gives in place of a count that would need a handle. */
#define TOO_LARGE (FIRST_HANDLE - 1)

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

    bool is_surveying;
    Numbers references; /* by handle, from FIRST_HANDLE */
    VECTOR(Count) free_handles;

    Map numbers;          /* from a CountedSpan to its index in `counts` and `uses` */
    VECTOR(Count) counts; /* UNKNOWN while the sum is unfinished */
    Numbers uses;         /* how many more times the second pass will ask for the count */
    int32_t last_number;  /* of the count that was last looked up or finished, or NONE */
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

/* Returns sum + left * right. */
SHARED Count add_product(Counter *counter, Count sum, Count left, Count right);

/* Returns its argument, as a new reference. */
SHARED Count retain_count(Counter *counter, Count count);

SHARED void release_count(Counter *counter, Count count);

/* Releases the count at `place`, and stores `count` there. It takes over that reference. */
SHARED void replace_count(Counter *counter, Count *place, Count count);

#endif
