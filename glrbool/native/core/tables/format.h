/* The layout of the numbers that pass between Python and the core.
 *
 * This file is the only statement of that layout. glrbool/native/layout.py reads it, and Python
 * fills and reads records by field name. For that reader's sake, keep to enums with plain numbers
 * and to structs of int32_t fields. Raise TABLES_VERSION with every change, so that a core that
 * was compiled earlier is not used.
 *
 * A table is an array of int32_t. A *list* is a count followed by that many items. A field that
 * "is a list" holds the offset of the list from the start of the same table.
 */

#ifndef GLRBOOL_TABLES_FORMAT_H
#define GLRBOOL_TABLES_FORMAT_H

#include <stdint.h>

enum { TABLES_VERSION = 8 };

/* The tables that the core may ask its host for, each with an index. */
typedef enum {
    TABLE_SYNTAX,    /* a SyntaxTable */
    TABLE_ROW,       /* by state: lists of symbols, targets, kernel, conjuncts and look-aheads */
    TABLE_LOOKAHEAD, /* by the number that a row gives: a list of terminals */
    TABLE_STARTERS,  /* by character: a list of the terminals that may start with it */
    TABLE_MATCHER    /* by matcher number: a MatcherTable */
} TableKind;

/* The symbol for the end of the input. Terminals are numbered before nonterminals. */
enum { END = 0 };

typedef struct {
    int32_t version;
    int32_t terminal_count, ignored_count, symbol_count, conjunct_count, rule_count, item_count;
    int32_t condition_count;
    /* Matchers are numbered: terminals, ignored patterns, conditions, and then what steps use. */
    int32_t matcher_count;
    int32_t start;
    int32_t root_rule; /* the rule that makes a root if the start symbol makes no node; or -1 */
    int32_t cuts_text, has_layout, has_follows;
    int32_t has_boolean_rules, has_parallel_conjuncts, has_conjunction;
    int32_t records_leads;                                    /* some symbol `may_start_with_gap` */
    int32_t terminals, symbols, conjuncts, rules, conditions; /* offsets of arrays of records */
    int32_t items; /* the offset of an array with each item's conjunct */
    /* A list of the matchers of some ignored patterns, such as `/ +/`: a match that starts inside
     * another always ends where that one does. */
    int32_t runs;
    int32_t newlines, indents, dedents; /* lists of the terminals that match layout tokens */
    int32_t conjunct_starts; /* a list of lists: terminals that start the conjuncts of one rule */
    int32_t dependents;      /* a list of the dependent terminals */
} SyntaxTable;

typedef struct {
    int32_t is_single;       /* it matches exactly one character */
    int32_t is_gap;          /* it takes no text, and only skips ignored text */
    int32_t skips;           /* ignored text is skipped after it */
    int32_t guard;           /* the rule whose conditions the plain loop tests on a shift, or -1 */
    int32_t first_character; /* of a literal, or -1 */
    int32_t opens, closes;   /* it is a bracket, inside which `%indent` ignores line breaks */
    int32_t is_dependent;    /* its match depends on earlier text: see Step */
    int32_t has_prefix; /* it is dependent, and its fields start where the symbol before it does */
} Terminal;

typedef struct {
    int32_t rank;  /* of its component in the chain graph; lower ranks are decided first */
    int32_t order; /* its index when all symbols are sorted by rank */
    int32_t is_nullable, is_cyclic, is_repetition, is_right_recursive;
    int32_t needs_graph; /* the plain loop must not reduce to it */
    int32_t is_shared;   /* two conjuncts of a rule may have one of its nodes in common */
    int32_t is_bundled;  /* any number of nodes may splice in one of its values */
    int32_t is_retested; /* its rules are tested again when another on their cycle newly holds */
    int32_t may_start_with_gap; /* a condition may ask whether its readings do: see endings.c */
    int32_t after_prefix;       /* for the X of `Prefix X`, the dependent terminal in it; or -1 */
    int32_t boolean_rules;      /* a list of rules */
    int32_t choices;            /* a list of its rules, in the order in which trees prefer them */
    int32_t follows;            /* a list of terminals */
    int32_t cycle;              /* a list of the symbols on its cycles */
    int32_t original; /* the same for all the copies of a written symbol; -1 for a fragment */
} Symbol;

typedef struct {
    int32_t head;
    int32_t body;       /* a list of symbols */
    int32_t first_item; /* the item with the dot at its start; the later ones follow in order */
    int32_t rules;      /* a list of the rules in which it is positive */
    int32_t in_boolean_rule, is_negated;
    int32_t is_absorbing;     /* once it matches a span, it matches every longer one */
    int32_t absorbs_in_steps; /* it skips ignored text after each character that it absorbs */
} Conjunct;

typedef struct {
    int32_t head;
    int32_t positive, negative, conditions; /* lists */
    int32_t is_boolean, holds_on_empty, is_guard;
    int32_t repeats;    /* it is the `H -> H X` of a repetition */
    int32_t order;      /* the same for all the variants of a written rule */
    int32_t is_written; /* the user wrote it, so a message may name it as a cause */
    int32_t makes_node;
    int32_t is_blank;   /* its value is an empty token */
    int32_t collapses;  /* a node with one child is replaced by that child, as for `?Name` */
    int32_t has_shape;  /* each of its nodes records which children are which fields */
    int32_t only_wraps; /* it makes a node of one conjunct, with no fields and no collapsing */
    int32_t names;      /* a list with a list of field names for each positive symbol; or 0 */
} Rule;

/* What a condition asks about a span. */
typedef enum {
    TEST_TEXT,       /* a regex or a function is true of its text */
    TEST_NEXT,       /* one of the terminals follows it or, if there are none, any text does */
    TEST_SAME,       /* one of the terminals matches exactly that span */
    TEST_START,      /* one of the terminals matches at its start */
    TEST_END,        /* one of the terminals matches at its end */
    TEST_EMPTY_END,  /* its one terminal is dependent, and has an empty match at the span's end */
    TEST_EMPTY_START /* the same, at the span's start */
} Test;

typedef struct {
    int32_t test, is_negated;
    int32_t terminals; /* a sorted list; for TEST_TEXT, those that may come first in the span */
    int32_t matcher;   /* for TEST_TEXT */
} Condition;

typedef enum { BY_AUTOMATON, BY_GRAMMAR, BY_HOST, BY_STEPS } Method;

/* How a terminal or a condition is matched. The fields from `class_count` on are an automaton. */
typedef struct {
    int32_t method;
    int32_t grammar;     /* for BY_GRAMMAR: the number under which the host has its tables */
    int32_t steps;       /* for BY_STEPS: a list of the offsets of Step records */
    int32_t class_count; /* the class with this number stands for the start or end of the text */
    /* Two lists: the characters from edges[i] up to the next edge are of class classes[i]. */
    int32_t edges, classes;
    int32_t starts; /* a list with one start state, or one for each class of the character before */
    /* A list, by state and class, of 2 * (1 + next state), plus 1 if a match may end before the
     * move. The next state is -1 where the automaton stops. */
    int32_t moves;
} MatcherTable;

/* `Step` in runtime/syntax.py says what each kind matches. */
typedef enum {
    STEP_TERMINAL,
    STEP_NOT,
    STEP_SAME,
    STEP_COUNT,
    STEP_UNTIL,
    STEP_SCANNER,
    STEP_LONGEST
} StepKind;

enum { ADDEND_UNIT = 1073741824 };

/* One instruction for matching a dependent terminal, or a token that needs no parser. */
typedef struct {
    int32_t kind;
    /* Of a terminal or a scanner. For a count of single characters, the matcher of a condition that
     * holds on any run of them. Otherwise -1. */
    int32_t matcher;
    /* A list. For STEP_NOT, the matchers of its terminals. For a terminal that starts a closer, the
     * narrow characters that it may start with. */
    int32_t operands;
    int32_t field;   /* the number of the earlier step whose text it reads; -1 stands for no text */
    int32_t choices; /* a list of lists of the offsets of steps */
    int32_t radix, is_reversed;      /* of a count; reversed digits have the lowest first */
    int32_t addend_high, addend_low; /* a count's addend is high * ADDEND_UNIT + low */
    int32_t skips_first; /* ignored text is skipped before it, when a field is matched again */
} Step;

/* In generated C, the array of all tables starts with a Directory for each grammar. `syntax` is
 * the offset of a table, and the next four fields are lists of such offsets. The characters from
 * edges[i] up to the next edge share the table starters[i]. */
typedef struct {
    int32_t syntax, rows, lookaheads, starters, matchers, edges;
} Directory;

/* What a run is to find out. WANT_TREE and WANT_REASON also explain a rejection. */
typedef enum { WANT_VERDICT, WANT_TREE, WANT_COUNT, WANT_REASON } Want;

/* A token of a cut text. `terminals` names the set of the terminals that match it. */
typedef struct {
    int32_t start, length, terminals;
} CutToken;

/* Why `%indent` refused a line: it returns to no open level, or it mixes tabs and spaces. */
typedef enum { NO_FAULT, WRONG_LEVEL, MIXED_LEVEL } CutFault;

/* A cell of a linked list that is kept in an array. `rest` is an index, and 0 ends the list. */
typedef struct {
    int32_t member, rest;
} Link;

/* A node of the graph, as a rejection reports it. */
typedef struct {
    int32_t state, symbol, position;
    int32_t source;     /* the node that its first arc comes from, or -1 */
    int32_t extra_arcs; /* the first Link of a list of the sources of its other arcs, or 0 */
} ReportedNode;

#endif
