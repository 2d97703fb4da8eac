/* One parse: the parts put together, and the driver that runs them.
 *
 * The *plain loop* is an ordinary LR loop, which runs for as long as the input leaves one move.
 * The graph takes over at a choice. Whenever the top of the graph narrows to one path, every parse
 * must run through that path's arcs. Their first trees and counts are then final, so they become
 * entries of the loop's stack, and the loop goes on.
 */

#ifndef GLRBOOL_PARSE_PARSE_H
#define GLRBOOL_PARSE_PARSE_H

#include "../trees/counter.h"
#include "../trees/reader.h"

/* A reduction that the plain loop has made, whose value is not built yet. */
typedef struct {
    const Plan *plan;
    int32_t origin, start; /* the entry that it uncovered, and that entry's position */
} Deferred;

/* An entry as it was before the plain loop overwrote it. */
typedef struct {
    Node old;
    int32_t index;
} Undo;

typedef struct {
    int32_t limit;      /* as given to `run_plain` */
    int32_t text_end;   /* of the last terminal, if that is dependent */
    int32_t stack_room; /* there is room for the entries below this index, and for their values */
    /* These two are indexed by node. Only their room is used, and their counts stay 0. */
    VECTOR(Value) values;
    Numbers rope_counts; /* the size of the builder's `ropes` when the entry was made */
    /* By node: the count of an entry, and 1 for any other node below the last entry. */
    VECTOR(Count) counts;
    /* Since the last shift: */
    VECTOR(Deferred) moves;
    VECTOR(Undo) undos;
    /* The nodes of the graph that are about to become entries, the top first. They are copies,
     * since a sweep can leave a node at a lower index than its source, whose entry overwrites it.
     */
    VECTOR(Node) path;
    VECTOR(Value) path_values;
    VECTOR(Count) path_counts;
} Loop;

typedef struct {
    Pool *pool;
    Call *call;
    Program *program;
    Want want; /* never WANT_REASON */

    Scanner scanner;
    Graph graph;
    Builder builder;
    Reader reader;
    Counter counter;
    Loop loop;
} Parse;

/* A parse that wants a verdict. Before it starts, `want` and `graph.keeps_chart` may be set. */
SHARED Parse *new_parse(Lexicon *lexicon, Pool *pool, Input input);

/* Frees the tree and the chart. From then on the parse wants only a verdict. */
SHARED void forget_values(Parse *parse);

/* Parses the whole input, and returns whether it is accepted. If so, fills in what is wanted. */
SHARED bool parse_input(Parse *parse, Outcome *outcome);

/* Finishes the layers before the position `limit`. Returns true if the plain loop accepted the
 * input; if the graph did, `is_accepted` says so. */
SHARED bool advance(Parse *parse, int32_t limit);

/* The last position up to which the start symbol matches from `start`, or else `start`. */
SHARED int32_t longest_prefix(Parse *parse, int32_t start);

#endif
