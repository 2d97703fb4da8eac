/* What the core asks of its host, and what it gives back. engine.h has the calls.
 *
 * The core is the `fast` engine of glrbool/runtime written in C, and docs/architecture.md explains
 * the algorithm. A *host* is the program around the core: the Python extension, or a generated
 * parser. The core has no global variables. It recurses only into the parser or the steps of a
 * token, and so no deeper than the grammar's tokens are nested.
 *
 * The parts are listed here from the lowest up. A part includes only those before it.
 *
 *   support/   memory, failure and containers
 *   tables/    the layout of the tables, the LR states, and what a state does before a terminal
 *   scan/      the terminals that match at a position, and the conditions that hold on a span
 *   graph/     the graph-structured stack, and the chart of the spans that it has found
 *   trees/     the first tree and the number of trees, read from the chart
 *   parse/     the plain LR loop, and the driver that switches between that loop and the graph
 *   explain/   the place and the cause of a rejection
 */

#ifndef GLRBOOL_CORE_H
#define GLRBOOL_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "tables/format.h"

/* A number of trees. A value from FIRST_HANDLE up is a *handle*: the host holds the real number.
 * Handles are given out in order, and are used again once they are forgotten. */
typedef int64_t Count;
#define FIRST_HANDLE ((Count)1 << 62)
enum { INFINITE_COUNT = -1 };

typedef struct {
    const int32_t *at;
    int32_t count;
} List;

/* A callback that fails returns NULL or a negative number, and the parse ends with STOPPED. */
typedef struct Host Host;
struct Host {
    /* Works as realloc does, and frees the block if the size is 0. */
    void *(*resize)(void *block, size_t size);
    /* Returns a table, which must stay valid until the engine is closed. The main grammar has
     * number 0, and the grammars of tokens have the others. */
    const int32_t *(*table)(Host *, int32_t grammar, TableKind, int32_t index);
    /* Runs a BY_HOST matcher. For a terminal, returns the end of its match from `start`. For a
     * condition, returns 1 if it holds from `start` to `end`, and otherwise 0. */
    int32_t (*match)(Host *, int32_t grammar, int32_t matcher, int32_t start, int32_t end);
    /* Stores sum + left * right under the handle `result`. */
    int32_t (*add_product)(Host *, Count result, Count sum, Count left, Count right);
    /* Frees the number under a handle. The host frees those that are left when the run ends. */
    void (*forget_count)(Host *, Count handle);
    /* Lets the host stop a long parse. It is called at intervals, and may be NULL. */
    int32_t (*poll)(Host *);
    /* Runs a user's scanner at `start`. `spans` has the start and the end of each earlier step.
     * Returns 1 plus the end of the match, or 0 if there is none. */
    int32_t (*run_scanner)(Host *, int32_t grammar, int32_t matcher, int32_t start, List spans);
};

enum { WIDE = 128 };
enum { LONGEST_INPUT = 500000000 };

typedef struct {
    const uint8_t *narrow; /* a byte for each character: itself if it is ASCII, otherwise WIDE */
    const void *wide;      /* the code points, which are read only where `narrow` has WIDE */
    int32_t width;         /* the bytes in each code point of `wide`: 1, 2 or 4 */
    int32_t length;
    const CutToken *words; /* the tokens, if the host has cut the text; otherwise NULL */
    int32_t word_count;
    /* The `terminals` of each word is the offset of a list in this array. If the grammar has a
     * dependent terminal, two words must have the same offset exactly if they are the same word. */
    const int32_t *lists;
    bool allows_bundles; /* the host can read a tree that has bundles: see trees/tree.h */
} Input;

/* A token or a node, with the offsets of its text. trees/tree.h explains `what`. */
typedef struct {
    int32_t what, start, end;
} Value;

typedef enum { REJECTED, ACCEPTED, NO_MEMORY, STOPPED, WRONG_VERSION } Status;

/* The result of a run. All that it points to is valid until `end_run`, except that `keep_tree`
 * makes the tree last longer. */
typedef struct {
    /* For an accepted input: */
    Value root;
    int32_t *tree;
    /* Empty if the input has one tree. Otherwise the shortest ambiguous span: its length, start
     * and symbol, and then two readings, each a rule and a split of each positive conjunct. */
    List ambiguity;
    Count count; /* or INFINITE_COUNT */

    /* For a rejected input: */
    int32_t position; /* the error position, or the start of a forbidden span */
    int32_t offset;   /* where that position is in the text */
    List expected;    /* terminals */
    bool can_end;     /* whether the input could have ended there */
    /* Empty, or the Boolean rule that caused the rejection: the rule, the start and end of the
     * span, and a flag for each conjunct that matched and each condition that failed. */
    List cause;
    bool is_forbidden; /* whether all positive conjuncts of the cause matched */

    /* The graph as it would be if every expected terminal had matched. The host words its message
     * from the rules that are open in it. */
    List nodes;   /* ReportedNode records */
    List arcs;    /* Link records */
    List shifted; /* the indices of the nodes that those terminals lead to */

    /* For a rejected cut text: */
    List tokens; /* CutToken records, whose `terminals` is the index of a link */
    List links;  /* Link records, each a terminal and the index of the next link */
    CutFault fault;
} Outcome;

#endif
