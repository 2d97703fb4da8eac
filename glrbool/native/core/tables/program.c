/* A grammar's tables as the engine reads them. Each part is worked out when input first needs it.
 *
 * A machine serves one parse at a time, so these caches need no lock. A *look* is the chain of
 * the terminals that match at a position.
 */

typedef struct State State;
typedef struct Machine Machine;
typedef struct Matcher Matcher;
typedef struct Parse Parse;

/* What a walk back along a conjunct is for. A plain conjunct is a rule on its own, a tested one
 * is positive in a Boolean rule, and ABSORB walks an absorbing conjunct less its last symbol. */
enum { PLAIN = 1, TESTED = 2, NOTED = 4, ABSORB = 8 };

/* A right-nulled reduction, as seen from the node before the last arc that it takes. */
typedef struct {
    int32_t item, first_item, conjunct, head, purpose;
} Walk;

typedef enum { REDUCE, REDUCE_IF, SHIFT, ACCEPT, SEVERAL_MOVES, NO_MOVE } Move;

/* What a state does under one look: in the plain loop, and in the graph. */
typedef struct Plan {
    Move move;
    int32_t size, head, rule; /* of a reduction */
    bool passes_value;        /* it hands on the value of its one symbol as it is */
    State *target;            /* of a shift, or of the reduction when it was last made */
    State *origin;            /* from which it was made then */
    struct Plan *next;        /* the target's plan under the same look */
    VECTOR(Walk) walks;
    VECTOR(State *) empties, shifts;
} Plan;

/* Names one of the sets that last for a reduction phase, if `stamp` is that phase's. */
typedef struct {
    uint64_t stamp;
    int32_t set;
} Marks;

/* Every arc into a state is labelled `symbol`. */
struct State {
    VECTOR(Plan *) plans; /* by look */
    State **successors;   /* by nonterminal, from the first */
    uint64_t *wanted;     /* the terminals that a stack with it on top may come to shift */
    uint64_t *readable;   /* those that it can shift, at once or after empty arcs */
    int32_t number, symbol;
    int32_t leap_conjunct; /* a right-recursive plain rule, if all it does is end that; or NONE */
    int32_t node;          /* its node in the layer that is being made, if `stamp` is that one's */
    uint64_t stamp;
    Marks sources; /* of that node, but for the first */
    bool is_accepting;
    /* A table may foresee that two conjuncts will never agree. Rejections are explained by twins
     * of the states that lack this foresight, so that they are the same under every table. */
    bool lacks_foresight;
    List symbols, targets, kernel, conjuncts, lookaheads;
};

/* The terminals that may start with a character. */
typedef struct {
    int32_t singles; /* the look of those that match just that character */
    Numbers longer, ignored;
    Numbers all; /* singles and longer */
} Candidates;

struct Machine {
    Pool *pool;
    int32_t grammar;
    const int32_t *table;
    const SyntaxTable *syntax;
    const Terminal *terminals;
    const Symbol *symbols;
    const Conjunct *conjuncts;
    const Rule *rules;
    const Condition *conditions;
    const int32_t *item_conjuncts;
    int32_t terminal_count;

    VECTOR(State *) states; /* by twice the number, plus 1 for a twin without foresight */
    uint64_t stamp;
    Marks *visits, *found, *held; /* by item, by conjunct and by rule */
    uint64_t *rule_stamps;
    Chains looks; /* the look of one terminal is its number plus 1 */
    VECTOR(uint64_t *) lookaheads;
    Matcher **matchers;
    Candidates *by_ascii[WIDE + 1];
    Map wide_starters;
    VECTOR(Candidates *) by_starters; /* by chain */
    Numbers unguarded;                /* see `without_forbidden` */
};

#define LIST(machine, offset) list_at((machine)->table, offset)

static const int32_t *table_of(const Machine *machine, TableKind kind, int32_t index) {
    Call *call = machine->pool->call;
    const int32_t *table = call->host->table(call->host, machine->grammar, kind, index);
    if (!table)
        fail(call, STOPPED);
    return table;
}

HOT int32_t look_with(Machine *machine, int32_t look, int32_t terminal) {
    return look ? chain_with(machine->pool, &machine->looks, look, terminal) : terminal + 1;
}

static uint64_t *no_terminals(Machine *machine) {
    return zeroed(machine->pool, (size_t)machine->terminal_count / 64 + 1, sizeof(uint64_t));
}

static void add_terminals(const Machine *machine, uint64_t *to, const uint64_t *from) {
    for (int32_t word = 0; word <= machine->terminal_count / 64; word++)
        to[word] |= from[word];
}

static bool meets(const Machine *machine, int32_t look, const uint64_t *terminals) {
    MEMBERS(link, machine->looks, look)
        if (has_bit(terminals, link.member))
            return true;
    return false;
}

static bool derives_empty(const Machine *machine, List symbols, int32_t from) {
    while (from < symbols.count && machine->symbols[symbols.at[from]].is_nullable)
        from++;
    return from == symbols.count;
}

HOT List body_of(const Machine *machine, int32_t conjunct) {
    return LIST(machine, machine->conjuncts[conjunct].body);
}

HOT int32_t dot_of(const Machine *machine, int32_t item) {
    return item - machine->conjuncts[machine->item_conjuncts[item]].first_item;
}

/* The last index in a sorted list whose item is at most `number`, or NONE. */
static int32_t last_at_most(List list, int32_t number) {
    int32_t low = 0, high = list.count;
    while (low < high) {
        int32_t middle = low + (high - low) / 2;
        if (list.at[middle] <= number)
            low = middle + 1;
        else
            high = middle;
    }
    return low - 1;
}

static int32_t index_in(List sorted, int32_t number) {
    int32_t index = last_at_most(sorted, number);
    return index != NONE && sorted.at[index] == number ? index : NONE;
}

static bool meets_list(const Machine *machine, int32_t look, List terminals) {
    MEMBERS(link, machine->looks, look)
        if (index_in(terminals, link.member) != NONE)
            return true;
    return false;
}

/* The terminals under which a state makes one of its reductions. */
static const uint64_t *lookahead_of(Machine *machine, const State *state, int32_t index) {
    int32_t head = machine->conjuncts[state->conjuncts.at[index]].head;
    int32_t number = state->lookaheads.at[index];
    int32_t key = state->lacks_foresight ? 2 * head + 1 : 2 * number;
    COVER(machine->pool, machine->lookaheads, key);
    if (!machine->lookaheads.at[key]) {
        List terminals = state->lacks_foresight
                             ? LIST(machine, machine->symbols[head].follows)
                             : list_at(table_of(machine, TABLE_LOOKAHEAD, number), 0);
        uint64_t *bits = machine->lookaheads.at[key] = no_terminals(machine);
        EACH(terminal, terminals)
            set_bit(bits, *terminal);
    }
    return machine->lookaheads.at[key];
}

static void add_shiftable(const Machine *machine, const State *state, uint64_t *terminals) {
    EACH(symbol, state->symbols)
        if (*symbol < machine->terminal_count)
            set_bit(terminals, *symbol);
}

/* A table need name only one of the terminals that begin the conjuncts of a rule. The other
 * conjuncts must start too, so their terminals are added. */
static uint64_t *wanted_by(Machine *machine, const State *state) {
    uint64_t *ahead = no_terminals(machine), *wanted = no_terminals(machine);
    for (int32_t index = 0; index < state->conjuncts.count; index++)
        add_terminals(machine, ahead, lookahead_of(machine, state, index));
    EACH(starts, LIST(machine, machine->syntax->conjunct_starts)) {
        bool is_ahead = false;
        EACH(terminal, LIST(machine, *starts))
            is_ahead |= has_bit(ahead, *terminal);
        if (is_ahead)
            EACH(terminal, LIST(machine, *starts))
                set_bit(wanted, *terminal);
    }
    add_terminals(machine, wanted, ahead);
    add_shiftable(machine, state, wanted);
    discard(machine->pool, ahead);
    return wanted;
}

static int32_t leap_conjunct_of(const Machine *machine, List kernel) {
    int32_t number = machine->item_conjuncts[kernel.at[0]];
    const Conjunct *conjunct = &machine->conjuncts[number];
    bool is_alone =
        kernel.count == 1 && dot_of(machine, kernel.at[0]) == body_of(machine, number).count;
    bool is_plain =
        machine->symbols[conjunct->head].is_right_recursive && !conjunct->in_boolean_rule;
    return is_alone && is_plain ? number : NONE;
}

static State *state_numbered(Machine *machine, int32_t number, int32_t symbol, bool is_twin) {
    int32_t key = 2 * number + is_twin;
    COVER(machine->pool, machine->states, key);
    if (machine->states.at[key])
        return machine->states.at[key];
    State *state = machine->states.at[key] = zeroed(machine->pool, 1, sizeof *state);
    const int32_t *row = table_of(machine, TABLE_ROW, number);
    List *parts[] = {&state->symbols, &state->targets, &state->kernel, &state->conjuncts,
                     &state->lookaheads};
    for (size_t part = 0; part < sizeof parts / sizeof *parts; part++) {
        *parts[part] = list_at(row, 0);
        row += 1 + parts[part]->count;
    }
    state->lacks_foresight = is_twin;
    state->is_accepting = holds(state->kernel, machine->syntax->item_count - 1);
    state->number = number;
    state->symbol = symbol;
    int32_t last = state->symbols.count ? LAST(state->symbols) : 0;
    size_t nonterminals = (size_t)GREATER(0, last + 1 - machine->terminal_count);
    state->successors = zeroed(machine->pool, nonterminals, sizeof(State *));
    state->wanted = wanted_by(machine, state);
    state->leap_conjunct = leap_conjunct_of(machine, state->kernel);
    return state;
}

/* The state after any symbol, or NULL. */
COLD State *transition(Machine *machine, const State *state, int32_t symbol) {
    int32_t index = index_in(state->symbols, symbol);
    if (index == NONE)
        return NULL;
    return state_numbered(machine, state->targets.at[index], symbol, state->lacks_foresight);
}

/* The state after a nonterminal that the state has a transition for. */
HOT State *after(Machine *machine, State *state, int32_t nonterminal) {
    State **known = &state->successors[nonterminal - machine->terminal_count];
    return *known ? *known : (*known = transition(machine, state, nonterminal));
}

static Machine *new_machine(Pool *pool, int32_t grammar) {
    Machine *machine = zeroed(pool, 1, sizeof *machine);
    machine->pool = pool;
    machine->grammar = grammar;
    const int32_t *table = machine->table = table_of(machine, TABLE_SYNTAX, 0);
    const SyntaxTable *syntax = machine->syntax = (const SyntaxTable *)table;
    if (syntax->version != TABLES_VERSION)
        fail(pool->call, WRONG_VERSION);
    machine->terminals = (const Terminal *)(table + syntax->terminals);
    machine->symbols = (const Symbol *)(table + syntax->symbols);
    machine->conjuncts = (const Conjunct *)(table + syntax->conjuncts);
    machine->rules = (const Rule *)(table + syntax->rules);
    machine->conditions = (const Condition *)(table + syntax->conditions);
    machine->item_conjuncts = table + syntax->items;
    machine->terminal_count = syntax->terminal_count;
    machine->matchers = zeroed(pool, (size_t)syntax->matcher_count, sizeof(Matcher *));
    for (int32_t terminal = 0; terminal < syntax->terminal_count; terminal++)
        chain_with(pool, &machine->looks, 0, terminal);
    machine->visits = zeroed(pool, 2 * (size_t)syntax->item_count, sizeof(Marks));
    machine->found = zeroed(pool, (size_t)syntax->conjunct_count, sizeof(Marks));
    machine->held = zeroed(pool, (size_t)syntax->rule_count, sizeof(Marks));
    machine->rule_stamps = zeroed(pool, (size_t)syntax->rule_count + 1, sizeof(uint64_t));
    return machine;
}
