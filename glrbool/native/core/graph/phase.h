/* What the files of graph/ share in order to run a phase. Other parts do not use it. */

#ifndef GLRBOOL_GRAPH_PHASE_H
#define GLRBOOL_GRAPH_PHASE_H

#include "graph.h"

/* Nodes and arcs (nodes.c). */

enum { FEWEST_FOR_BIT_ROW = 12 };

/* Adds a node with one arc, or with none if `source` is NONE. Returns its index. */
SHARED int32_t add_node(Graph *graph, State *state, int32_t position, int32_t source);

/* Adds an arc to a node that already has at least one. */
SHARED void add_arc(Graph *graph, int32_t index, int32_t source);

/* Returns the source of a node's first arc. If the node is an entry of the plain loop, this
 * records the entry in the chart, since a tree may need it. */
SHARED int32_t step_down(Graph *graph, int32_t index);

/* Stores the sources of a node's arcs as a row of bits, unless they lie too far apart. */
SHARED void try_bit_row(Graph *graph, int32_t index);

/* Sets of numbers that last for one phase (nodes.c). */

/* The index in `Phase.sets` of the set that `marks` names. The set is empty at first. */
SHARED int32_t set_of(Graph *graph, Marks *marks);

/* Adds up to 64 numbers to a set, as the word with an index. Returns the bits that were new. */
SHARED uint64_t mark_word(Graph *graph, int32_t set, int32_t index, uint64_t numbers);

/* Adds a number to a set, and returns whether it was new. */
SHARED bool mark(Graph *graph, Marks *marks, int32_t number);

SHARED bool is_marked(const Graph *graph, const Marks *marks, int32_t number);

SHARED void empty_sets(Phase *phase);

/* The chart (chart.c). */

SHARED void add_fact(Graph *graph, int32_t symbol, int32_t tag, int32_t start, int32_t end);

/* Adds a fact for each rule that consists of just this conjunct. */
SHARED void add_plain_facts(Graph *graph, int32_t conjunct, int32_t start, int32_t end);

/* Records an entry of the plain loop as a fact, unless it is empty or already recorded. */
SHARED void chart_entry(Graph *graph, int32_t index);

/* Boolean rules (boolean.c and endings.c). */

/* Queues a head to be tested on the span from the node `origin` to the top layer. */
SHARED void enqueue(Graph *graph, int32_t head, int32_t origin);

SHARED Waiting dequeue(Phase *phase);

/* Whether any Boolean rule for `head` holds from `start` to the top layer. */
SHARED bool test_head(Graph *graph, int32_t head, int32_t start);

/* Whether an absorbing conjunct has matched from `start`, and so matches every longer span. */
SHARED bool has_absorbed(const Graph *graph, int32_t conjunct, int32_t start);

/* Queues the tests in `Phase.tested` again, if they have the start and the cycle of `latest`. A
 * rule that newly holds there may give a span a reading with another text, and yet add no arc. */
SHARED void retest_cycle(Graph *graph, Waiting latest);

/* Tests a rule's conditions on each reading of its first conjunct from `start` to the top layer.
 * Returns NONE if one reading passes them all, and otherwise the furthest index that failed. */
SHARED int32_t failed_on_readings(Graph *graph, const Rule *rule, int32_t start);

/* Records in `Graph.leads` how the arcs of the finished phase start. */
SHARED void record_leads(Graph *graph);

/* Shifts (phase.c and dependent.c). */

/* Adds an arc for a match of the terminal of `target`, from a node of the top layer. */
SHARED void shift(Graph *graph, State *target, int32_t source, Match match);

/* Matches the dependent terminals of the look for each path into the top layer, and shifts them. */
SHARED void shift_dependents(Graph *graph);

/* Right recursion (leaps.c). */

/* Returns the last of the forced reductions that begin with `start`, and remembers the way. */
SHARED Reduction take_leap(Graph *graph, Reduction start);

#endif
