/* What the core asks of its host, and what it gives back.
 *
 * The core is the `fast` engine of glrbool/runtime, and docs/architecture.md has the argument for
 * both. It is one translation unit in which every name is static, so a host includes core.c. It
 * has no globals, and it recurses only from a parse into the parser of one token.
 */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The tables are arrays of int32_t, written by glrbool/native/tables.py. A *list* is a count and
 * then its items. A field that holds a list has its offset from the start of the same table. */

enum { TABLES_VERSION = 2 };

typedef enum {
    TABLE_SYNTAX,    /* a SyntaxTable */
    TABLE_ROW,       /* by state: lists of symbols, targets, kernel, conjuncts and look-aheads */
    TABLE_LOOKAHEAD, /* by number: a list of terminals */
    TABLE_STARTERS,  /* by character: a list of the terminals that may start with it */
    TABLE_MATCHER    /* by terminal or condition: a MatcherTable */
} TableKind;

enum { END = 0 }; /* the symbol for the end of the input */

typedef struct {
    int32_t version;
    int32_t terminal_count, ignored_count, symbol_count, conjunct_count, rule_count, item_count;
    int32_t matcher_count; /* terminals, then what is ignored, then conditions */
    int32_t start;
    int32_t root_rule; /* makes a root for a start symbol that leaves no node, or is -1 */
    int32_t cuts_text, has_layout, has_follows;
    int32_t has_boolean_rules, has_parallel_conjuncts, has_conjunction;
    int32_t terminals, symbols, conjuncts, rules, conditions, items; /* offsets of arrays */
    int32_t layout[3];       /* lists of the terminals for Newline, Indent and Dedent */
    int32_t conjunct_starts; /* a list of lists */
} SyntaxTable;

typedef struct {
    int32_t is_single; /* it matches just the character that it starts with */
    int32_t is_gap, skips;
    int32_t guard;           /* the rule whose conditions the plain loop tests at once, or -1 */
    int32_t first_character; /* of a literal, or -1 */
    int32_t opens, closes;   /* as a bracket */
} Terminal;

typedef struct {
    int32_t rank;
    int32_t turn; /* its place among all symbols, by rank */
    int32_t is_nullable, is_cyclic, is_repetition, is_right_recursive, needs_graph;
    int32_t is_shared;              /* two conjuncts may have one of its nodes in common */
    int32_t boolean_rules, choices; /* lists of rules */
    int32_t follows;                /* a list of terminals */
    int32_t cycle;                  /* a list of the symbols on its cycles */
} Symbol;

typedef struct {
    int32_t head, body, first_item;
    int32_t rules; /* a list of those in which it is positive */
    int32_t in_boolean_rule, is_negated, is_absorbing;
    int32_t absorbs_in_steps; /* it skips ignored text as it absorbs */
} Conjunct;

typedef struct {
    int32_t head, positive, negative, conditions;
    int32_t is_boolean, holds_on_empty, is_guard, repeats;
    int32_t is_written; /* by the user, so that it can explain a rejection */
    int32_t makes_node, is_blank, collapses, has_shape;
    int32_t only_wraps; /* it makes a node of one conjunct, and does no more */
    int32_t names;      /* a list with a list of field names for each positive symbol; or 0 */
} Rule;

typedef enum { TEST_TEXT, TEST_NEXT, TEST_SAME, TEST_START, TEST_END } Test;

typedef struct {
    int32_t test, is_negated, terminals;
    int32_t matcher; /* of TEST_TEXT */
} Condition;

typedef enum { BY_AUTOMATON, BY_GRAMMAR, BY_HOST } Method;

/* The characters from an edge up to the next are of one class. Class `class_count` is the edge of
 * the text. A move is twice (1 + the next state), plus 1 if a match may end before the move. */
typedef struct {
    int32_t method;
    int32_t grammar; /* of BY_GRAMMAR: the number under which the host has its tables */
    int32_t class_count;
    int32_t edges, classes;
    int32_t starts; /* a list of states, by the class of the character before; or just one */
    int32_t moves;  /* a list, by state and class */
} MatcherTable;

/* A number of trees. From LARGE_COUNT on it is a name that the host has for a larger number. */
typedef int64_t Count;
#define LARGE_COUNT ((Count)1 << 62)

/* A callback that fails gives NULL or a negative number, and the parse ends with STOPPED. */
typedef struct Host Host;
struct Host {
    /* As realloc, and frees for a size of 0. */
    void *(*resize)(void *block, size_t size);
    /* A table, which must stay for as long as the machine does. The main grammar is number 0. */
    const int32_t *(*table)(Host *, int32_t grammar, TableKind, int32_t index);
    /* For BY_HOST: where a terminal's match from `start` ends, or if a condition holds (1 or 0). */
    int32_t (*match)(Host *, int32_t grammar, int32_t matcher, int32_t start, int32_t end);
    /* sum + left * right, where that is large. It may take over the name of a large sum. */
    Count (*add_product)(Host *, Count sum, Count left, Count right);
    /* Called every so often, if it is not NULL. */
    int32_t (*poll)(Host *);
};

enum { WIDE = 128 }; /* stands in `narrow` for each character that is not ASCII */
enum { LONGEST_INPUT = 500000000 };

/* A token of a cut text. */
typedef struct {
    int32_t start, length;
    int32_t terminals; /* in the host's words, the offset of a list in `lists` */
} Piece;

typedef struct {
    const uint8_t *narrow;
    const uint32_t *wide; /* read only where `narrow` has WIDE */
    int32_t length;
    const Piece *words; /* if the host has cut the text */
    int32_t word_count;
    const int32_t *lists;
} Input;

/* A token or a node, and its span. From 0, `what` is the offset of a node's block in the tree:
 *
 *   twice its rule, plus 1 if it holds a PLACED token;
 *   for each positive conjunct, a count and that many Values;
 *   if the rule has a shape, a count and that many pairs of a child's index and a field name.
 *
 * From LEAF down, it is a node of rule LEAF - what whose one child is a token. */
typedef struct {
    int32_t what, start, end;
} Value;

enum { TOKEN = -1, PLACED = -2, GAP = -3, NOTHING = -4, ROPE = -5, NAMED = -6, LEAF = -7 };

/* A run that wants a tree or a reason explains a rejection. */
typedef enum { WANT_VERDICT, WANT_TREE, WANT_COUNT, WANT_REASON } Want;
typedef enum { REJECTED, ACCEPTED, NO_MEMORY, STOPPED, WRONG_VERSION } Status;
typedef enum { NO_FAULT, WRONG_LEVEL, MIXED_LEVEL } CutFault;

typedef struct {
    const int32_t *at;
    int32_t count;
} List;

/* All that it points to lasts until `end_run`, unless it is a tree that the host has kept. */
typedef struct {
    Value root;
    int32_t *tree;
    /* Empty, or the least one: length, start, symbol, and twice a rule with its conjuncts' cuts. */
    List ambiguity;
    Count count; /* or -1 for infinitely many */

    int32_t position; /* of a rejection, or of the start of a forbidden span */
    int32_t offset;   /* of that position */
    List expected;
    bool can_end;
    List cause; /* empty, or a rule, a start, an end, and whether each of its parts matched */
    bool is_forbidden; /* all positive conjuncts of the cause matched */

    /* The graph had all that is expected come. A node is a state's number and symbol, a position,
     * the source of its first arc or -1, and the chain of its other arcs. */
    List nodes, arcs;
    List shifted; /* the nodes of those terminals */

    List pieces; /* of a cut text, as numbers; their `terminals` are chains */
    List links;  /* by chain, a terminal and the chain of the others; chain 0 has none */
    CutFault fault;
} Outcome;
