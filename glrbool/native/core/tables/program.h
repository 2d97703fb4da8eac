/* One grammar's LR automaton, in the form that the parser runs.
 *
 * States and plans are built from the host's tables when an input first needs them. Once built
 * they never move, and they last until the engine is closed. An engine serves one parse at a time,
 * so these caches need no lock.
 *
 * Terminals may overlap, so the look-ahead is a set. A *look* is the set of the terminals that
 * match at a position, as a number in `Program.looks`. Look 0 is empty, and the look of a single
 * terminal is that terminal's number plus 1.
 */

#ifndef GLRBOOL_TABLES_PROGRAM_H
#define GLRBOOL_TABLES_PROGRAM_H

#include "../support/containers.h"

typedef struct State State;

/* The flags that say what is done at the end of a Walk. */
enum {
    PLAIN = 1,  /* the conjunct is a rule on its own: add an arc for the head at once */
    TESTED = 2, /* it is positive in a Boolean rule: queue the head for a test */
    NOTED = 4,  /* it is in a Boolean rule: record that it matched */
    ABSORB = 8  /* it is absorbing, and all but its last symbol has matched */
};

/* A reduction in the graph, which walks back over the arcs of a conjunct's symbols. The rest of
 * the conjunct after the dot is nullable. The walk starts at the source of the last arc with
 * `item`, and it has arrived when the item is `first_item`. */
typedef struct {
    int32_t item, first_item, conjunct, head, purpose;
} Walk;

/* REDUCE_IF is a reduction whose rule has conditions to test. DEPENDENT first matches a dependent
 * terminal, and then goes on with one of two plans. */
typedef enum { REDUCE, REDUCE_IF, SHIFT, ACCEPT, SEVERAL_MOVES, NO_MOVE, DEPENDENT } Move;

/* What a state does under one look. */
typedef struct Plan {
    /* In the plain loop: */
    Move move;
    int32_t size, head, rule; /* of a reduction */
    bool passes_value;        /* the reduction has one symbol, whose value it leaves unchanged */
    State *target;            /* of a shift, or of the reduction when it was last made */
    State *origin;            /* the state that the reduction uncovered that time */
    /* For a reduction, the plan of its target under the same look. For DEPENDENT, two plans that
     * only the loop uses: for an empty match or none, and for a match with text. */
    struct Plan *next;
    /* In the graph: */
    VECTOR(Walk) walks;
    VECTOR(State *) empties, shifts;  /* the targets of empty arcs, and of shifts */
    VECTOR(State *) dependent_shifts; /* the targets of the shifts of dependent terminals */
} Plan;

/* A slot for a set of numbers that lasts one phase. The set is empty unless `stamp` is current. */
typedef struct {
    uint64_t stamp;
    int32_t set;
} Marks;

struct State {
    VECTOR(Plan *) plans; /* by look */
    State **successors;   /* by nonterminal, counted from the first nonterminal */
    uint64_t *wanted;     /* the terminals that may be shifted next, after any reductions */
    uint64_t *readable;   /* the terminals that can be shifted at once, or after empty arcs */
    int32_t number;
    int32_t symbol; /* the label of every arc into this state */
    /* If the state can only complete one right-recursive plain rule, that rule's conjunct;
     * otherwise NONE. */
    int32_t leap_conjunct;
    /* Scratch space for the graph, which is valid while `stamp` is that of the current phase: */
    int32_t node; /* the node of this state in the top layer */
    uint64_t stamp;
    Marks sources; /* the sources of that node's arcs, apart from the first */
    bool is_accepting;
    /* Some tables foresee that two conjuncts will never agree, and so stop earlier than others.
     * A rejection is explained with copies of the states that reduce under plain follow sets, so
     * that the message is the same under every table. */
    bool uses_follow_sets;
    List symbols, targets, kernel, conjuncts, lookaheads; /* the state's TABLE_ROW */
};

typedef struct {
    Pool *pool;
    int32_t grammar;      /* the host's number for it */
    const int32_t *table; /* its TABLE_SYNTAX, into which the next fields point */
    const SyntaxTable *syntax;
    const Terminal *terminals;
    const Symbol *symbols;
    const Conjunct *conjuncts;
    const Rule *rules;
    const Condition *conditions;
    const int32_t *item_conjuncts;
    int32_t terminal_count;
    bool has_dependents; /* some terminal is dependent */

    VECTOR(State *) states;        /* by 2 * number + uses_follow_sets */
    VECTOR(uint64_t *) lookaheads; /* see `lookahead_of` */
    SmallSets looks;

    /* Scratch space that is as large as the grammar. It is kept here so that a short parse need
     * not allocate it, and raising `stamp` empties all of it. */
    uint64_t stamp;
    Marks *visits, *found, *held; /* by item, by conjunct and by rule */
    uint64_t *rule_stamps;
} Program;

/* The list that a field of one of the program's records names. */
#define LIST(program, offset) list_at((program)->table, offset)

/* Ends the run with WRONG_VERSION if the host's tables have another layout. */
SHARED Program *new_program(Pool *pool, int32_t grammar);

/* Asks the host for one of the grammar's tables. */
SHARED const int32_t *table_of(const Program *program, TableKind kind, int32_t index);

/* Conjuncts and items. */

HOT List body_of(const Program *program, int32_t conjunct) {
    return LIST(program, program->conjuncts[conjunct].body);
}

/* How many symbols of its conjunct come before an item's dot. */
HOT int32_t dot_of(const Program *program, int32_t item) {
    return item - program->conjuncts[program->item_conjuncts[item]].first_item;
}

/* If some symbols are a prefix and what follows it, the dependent terminal that the second is or
 * holds. Otherwise NONE. */
HOT int32_t terminal_after_prefix(const Program *program, List symbols) {
    return symbols.count == 2 ? program->symbols[symbols.at[1]].after_prefix : NONE;
}

/* Whether all the symbols from index `from` on are nullable. */
SHARED bool derives_empty(const Program *program, List symbols, int32_t from);

/* Sets of terminals: looks, and bit sets. */

HOT int32_t look_with(Program *program, int32_t look, int32_t terminal) {
    return look ? set_with(program->pool, &program->looks, look, terminal) : terminal + 1;
}

/* Whether a look has any terminal of a bit set. */
SHARED bool look_meets_bits(const Program *program, int32_t look, const uint64_t *terminals);

/* Whether a look has any terminal of a sorted list. */
SHARED bool look_meets_list(const Program *program, int32_t look, List terminals);

/* A new, empty bit set of terminals. */
SHARED uint64_t *no_terminals(Program *program);

SHARED void add_terminals(const Program *program, uint64_t *to, const uint64_t *from);

/* Adds the terminals that a state has transitions for to a bit set. */
SHARED void add_shiftable(const Program *program, const State *state, uint64_t *terminals);

/* States and plans. */

/* The state with a number, which is built on first use. State 0 is the initial state. */
SHARED State *state_numbered(Program *program, int32_t number, int32_t symbol,
                             bool uses_follow_sets);

/* The state after a symbol, or NULL if there is no such transition. */
SHARED State *transition(Program *program, const State *state, int32_t symbol);

/* A cached `transition`, for a nonterminal that the state is known to have a transition for. */
HOT State *state_after(Program *program, State *state, int32_t nonterminal) {
    State **known = &state->successors[nonterminal - program->terminal_count];
    return *known ? *known : (*known = transition(program, state, nonterminal));
}

/* The terminals under which a state reduces the conjunct `state->conjuncts.at[index]`. */
SHARED const uint64_t *lookahead_of(Program *program, const State *state, int32_t index);

/* The slow path of `plan_for`. */
SHARED Plan *new_plan(Program *program, State *state, int32_t look);

HOT Plan *plan_for(Program *program, State *state, int32_t look) {
    Plan *plan = look < state->plans.count ? state->plans.at[look] : NULL;
    return plan ? plan : new_plan(program, state, look);
}

#endif
