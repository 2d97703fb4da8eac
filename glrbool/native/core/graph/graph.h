/* The GLR parser proper: a graph-structured stack that is advanced one layer at a time.
 *
 * A *step* finishes the earliest pending layer. It runs the *phase*, which is all the reductions
 * at that position, then adds the empty arcs, and then shifts. A step takes no arc back, and adds
 * arcs only to new nodes and pending nodes. Only a sweep removes arcs, and only the collector moves
 * nodes. stack.h has the invariants of the nodes.
 */

#ifndef GLRBOOL_GRAPH_GRAPH_H
#define GLRBOOL_GRAPH_GRAPH_H

#include "../scan/scanner.h"
#include "chart.h"
#include "stack.h"

/* An arc that is yet to be made, for a symbol from the node `origin` into the top layer. */
typedef struct {
    int32_t origin, symbol;
} Reduction;

/* The reduction `from` leads to the reduction `to` and to nothing else. See leaps.c. */
typedef struct {
    Reduction from, to;
    int32_t earlier; /* another leap from the same node, or 0 */
} Leap;

/* The head of a Boolean rule, waiting to be tested on the span from the node `origin`. */
typedef struct {
    int64_t order; /* the latest start comes first, and then the lowest rank */
    int32_t head, origin;
} Waiting;

/* A walk that has come to a node, and has yet to cross the symbols before an item's dot. */
typedef struct {
    int32_t item, node;
} Visit;

/* A new arc into the top layer, whose reductions are yet to be made. */
typedef struct {
    State *state;
    int32_t source;
} Arrival;

typedef struct {
    int32_t set, index;
} MarkedWord;

/* A source of a prefix's node, and the match that it gives a dependent terminal. */
typedef struct {
    int32_t source;
    Match match;
} MatchedSource;

/* The state of the current phase, or of the last one. */
typedef struct {
    int32_t position, look;
    uint64_t stamp;
    bool can_end;    /* the start symbol matches all the input up to here */
    Numbers layer;   /* the nodes of the top layer */
    int32_t shifted; /* how many of them shifts had made before the phase began */
    VECTOR(Arrival) fresh;
    VECTOR(Visit) visits;
    VECTOR(Waiting) queue;  /* a binary heap */
    VECTOR(Waiting) tested; /* the tests that `retest_cycle` may repeat */
    int32_t held_count;     /* how often a Boolean rule has newly held */
    VECTOR(Bits) sets;      /* the sets that Marks name */
    int32_t sets_used;
    VECTOR(MarkedWord) marked; /* the words of those sets that are not 0 */
    /* dependent.c: */
    VECTOR(MatchedSource) matched;
    Map copies; /* from a match to the copy of the node from which it is shifted */
} Phase;

enum { SWEEP_LEVELS = 7 };

/* When to sweep over one range of positions. Times are measured in `Graph.work`. */
typedef struct {
    int64_t due;
    int64_t earliest; /* when the parse will have done as much work as the last sweep cost */
    int64_t spacing;  /* the ratio of the work between two sweeps to the cost of a sweep */
} Schedule;

typedef struct {
    Schedule levels[SWEEP_LEVELS]; /* the shortest range first */
    int64_t next_due;
    int32_t least_horizon; /* no sweep removes an arc of a node before this position */
} Sweeps;

/* The collector's scratch space. */
typedef struct {
    Numbers unvisited, new_index;
} Collector;

/* A Boolean rule that did not hold on a span. */
typedef struct {
    int32_t rule, start, end;
    int32_t matched;  /* the index in `Probe.verdicts` of the flags for its conjuncts */
    int32_t rank;     /* of its head */
    bool is_mismatch; /* a positive conjunct did not match */
} Failure;

enum { EVERY_RULE = -2 };

/* Settings that make a step answer "what if?", and what such a step records. They are all off
 * during an ordinary parse. */
typedef struct {
    bool assumes_match;   /* every terminal of the look matches, and leads beyond the input's end */
    int32_t assumed_rule; /* a rule that counts as holding; or EVERY_RULE; or NONE */
    int32_t assumed_start; /* the position from which that one rule counts as holding */
    bool notes_failures;   /* whether to fill in the next two fields */
    VECTOR(Failure) failures;
    Numbers verdicts;
} Probe;

typedef struct Liveness Liveness;

typedef struct {
    Pool *pool;
    Call *call;
    Program *program;
    Scanner *scanner;

    Stack stack;
    Phase phase;
    bool keeps_chart;
    Chart chart;
    VECTOR(Leap) leaps; /* leap 0 stands for none */
    /* From an absorbing conjunct and a start to the position from which it matches every span. */
    Map absorbed;
    Map leads; /* from a symbol, a start and an end to how that arc's readings start: see endings.c
                */
    Bits wanted;  /* the result of `wanted_at` */
    int64_t work; /* roughly, the number of nodes and arcs that have been made */
    Sweeps sweeps;
    Liveness *liveness; /* NULL until the first search */
    Collector collector;
    Probe probe;
} Graph;

#define NODE(graph, index) ((graph)->stack.nodes.at[index])

/* Loops over the arcs of a node. `arc.member` is each source in turn. */
#define SOURCES(arc, graph, node)                                                                  \
    for (Link arc = first_arc(&(graph)->stack, node); arc.member != NONE;                          \
         arc = (graph)->stack.arcs.at[arc.rest])

/* Sets up a graph that is all zeros. Set `keeps_chart` before `start_graph`, if it is wanted. */
SHARED void init_graph(Graph *graph, Scanner *scanner);

/* Resets the graph to just its root, which is pending at the scanner's first position. */
SHARED void start_graph(Graph *graph, bool uses_follow_sets);

/* Steps. */

/* The position of the earliest pending layer, or NONE if no stack is left. */
HOT int32_t next_position(const Graph *graph) {
    int32_t least = INT32_MAX;
    EACH(node, graph->stack.pending)
        least = LESSER(least, NODE(graph, *node).position);
    return least == INT32_MAX ? NONE : least;
}

/* The terminals that the states of a pending layer may shift. The result is valid until the next
 * call. */
SHARED const uint64_t *wanted_at(Graph *graph, int32_t position);

/* Scans a position for the terminals that its pending layer wants, and returns the look. */
SHARED int32_t scan_layer(Graph *graph, int32_t position);

/* Finishes the earliest pending layer, which is at `position`. Unless `probe.assumes_match` is
 * set, `look` must come from the scanner's last scan. */
SHARED void step(Graph *graph, int32_t position, int32_t look);

/* Whether the last step found that the start symbol matches the whole input. */
SHARED bool is_accepted(const Graph *graph);

/* The offset at which the text ends of a terminal's arc from the node `source` to the position
 * `next`. */
SHARED int32_t text_end_after(Graph *graph, int32_t terminal, int32_t source, int32_t next);

/* Keeping the graph small. Call these between steps. */

/* Resets the schedules of the sweeps. */
SHARED void start_sweeps(Graph *graph);

/* Makes the longest sweep that is due. Call it once `work` exceeds `sweeps.next_due`. */
SHARED void sweep_when_due(Graph *graph);

/* Removes the arcs that cannot matter to the answer, from the nodes at `horizon` and later.
 * Returns whether any arc or pending node was removed. */
SHARED bool sweep(Graph *graph, int32_t horizon);

/* Frees the young nodes that no stack holds, and renumbers the others. At least one node must be
 * pending. */
SHARED void collect(Graph *graph);

/* Sharing the nodes with the plain loop. */

/* Starts a new stack for the plain loop, on top of a node. */
SHARED void begin_segment(Graph *graph, int32_t anchor);

/* Makes the nodes before `first_young` old, so that the collector never moves them. */
SHARED void age_nodes(Graph *graph, int32_t first_young);

/* Reading the chart. */

/* Makes the chart readable at every position up to this one. */
HOT void extend_chart(Graph *graph, int32_t position) {
    COVER(graph->pool, graph->chart.page_offsets, position / PAGE_POSITIONS);
    COVER(graph->pool, graph->chart.indices, PAGE_POSITIONS - 1);
}

/* Prepares a span that is not empty for `rule_holds`, and adds the facts on it that leaps left
 * out. If the symbol is a terminal, or is an entry of the plain loop on that span, returns the
 * tag of its fact. Selecting the same span again is nearly free. */
SHARED int32_t select_span(Graph *graph, int32_t symbol, int32_t start, int32_t end);

/* Whether a rule holds on the span that was selected last or, with `is_empty`, on an empty span. */
HOT bool rule_holds(const Program *program, int32_t rule, bool is_empty) {
    return is_empty ? program->rules[rule].holds_on_empty != 0
                    : program->rule_stamps[rule] == program->stamp;
}

#endif
