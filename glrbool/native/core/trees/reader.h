/* Reading the first tree of a span from the chart, top down and without recursion.
 *
 * The first tree prefers the earlier rule, and then the longer first child. In a repetition it
 * prefers the longer earlier items. It never has a symbol inside itself on the same span.
 *
 * A *split* of a conjunct is the list of the positions around its symbols. A *choice* is a rule
 * followed by a split of each of its positive conjuncts.
 *
 * That order is stated for the written grammar. Rewriting may have made *copies* of a symbol,
 * divided a rule into *variants*, and moved some of a rule's symbols into a *fragment*. The Python
 * engine's forest/readings.py gives the order in full, and preference.c here follows it.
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
    int32_t next;    /* a list in `later`: the boundaries after the longest items that can follow */
    bool is_reached; /* it is on the way that the first tree takes */
} Boundary;

/* What is known about the first tree of a goal. Ranges and offsets are into `Reader.words`. */
typedef struct {
    Goal goal;
    /* The choices that tie for first place on their rule and their outline, one after another.
     * There is none if the goal is an entry of the plain loop, or needs a cycle. */
    Range contenders;
    Range outline; /* of the first contender */
    int32_t tree;  /* the offset of what the first tree is compared by, or NONE if it has a cycle */
    int32_t winner;   /* the offset of the first tree's choice */
    int32_t failures; /* `Reader.failures` when the contenders were found, or NONE before that */
    bool is_entry, has_tree;
} Study;

/* Where the text of a dependent terminal ends, on one span and for one field. The chart may have
 * several answers for the span, if fields differ by ignored text alone. */
typedef struct {
    int32_t terminal, start, end, text_end;
} DependentText;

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
    DependentText dependent; /* of the next dependent terminal to be entered */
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
    VECTOR(Link) later;

    /* readings.c and preference.c: */
    VECTOR(Study) studies;
    Map studied;        /* from a goal to its index in `studies` */
    Numbers unstudied;  /* the studies whose contenders are needed, the most urgent last */
    Numbers uncompared; /* likewise, those whose trees are needed */
    Numbers words, found, outlines[2], leaves, pending;
    /* A study *fails* if all its trees go round a cycle, which can happen only where precedence
     * has copied the symbols of a cycle. Each failure outdates all unfinished contenders. */
    int32_t failures;
    const Goal *avoiding; /* if set, hops for this goal leave out the studies that have failed */
    enum { NOT_ASKED, NO_COPIED_CYCLE, COPIED_CYCLE } cycles;
    Map compared; /* the pairs of trees that one comparison has met */
} Reader;

/* Sets up a reader that is all zeros. */
SHARED void init_reader(Reader *reader, Graph *graph, Builder *builder);

/* Builds the first tree of a symbol that is known to match a span, and updates `ambiguity`.
 * `entry_values` has the value of each entry of the plain loop, by node. */
SHARED Value first_value(Reader *reader, const Value *entry_values, int32_t symbol, int32_t start,
                         int32_t end);

#endif
