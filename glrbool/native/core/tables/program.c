/* Building LR states from the rows of the host's table. */

#include "program.h"

SHARED const int32_t *table_of(const Program *program, TableKind kind, int32_t index) {
    Call *call = program->pool->call;
    const int32_t *table = call->host->table(call->host, program->grammar, kind, index);
    if (!table)
        fail(call, STOPPED);
    return table;
}

SHARED uint64_t *no_terminals(Program *program) {
    return zeroed(program->pool, (size_t)program->terminal_count / 64 + 1, sizeof(uint64_t));
}

SHARED void add_terminals(const Program *program, uint64_t *to, const uint64_t *from) {
    for (int32_t word = 0; word <= program->terminal_count / 64; word++)
        to[word] |= from[word];
}

SHARED bool look_meets_bits(const Program *program, int32_t look, const uint64_t *terminals) {
    MEMBERS(link, program->looks, look)
        if (has_bit(terminals, link.member))
            return true;
    return false;
}

SHARED bool derives_empty(const Program *program, List symbols, int32_t from) {
    while (from < symbols.count && program->symbols[symbols.at[from]].is_nullable)
        from++;
    return from == symbols.count;
}

SHARED bool look_meets_list(const Program *program, int32_t look, List terminals) {
    MEMBERS(link, program->looks, look)
        if (index_in(terminals, link.member) != NONE)
            return true;
    return false;
}

SHARED const uint64_t *lookahead_of(Program *program, const State *state, int32_t index) {
    int32_t head = program->conjuncts[state->conjuncts.at[index]].head;
    int32_t number = state->lookaheads.at[index];
    int32_t key = state->uses_follow_sets ? 2 * head + 1 : 2 * number;
    COVER(program->pool, program->lookaheads, key);
    if (!program->lookaheads.at[key]) {
        List terminals = state->uses_follow_sets
                             ? LIST(program, program->symbols[head].follows)
                             : list_at(table_of(program, TABLE_LOOKAHEAD, number), 0);
        uint64_t *bits = program->lookaheads.at[key] = no_terminals(program);
        EACH(terminal, terminals)
            set_bit(bits, *terminal);
    }
    return program->lookaheads.at[key];
}

SHARED void add_shiftable(const Program *program, const State *state, uint64_t *terminals) {
    EACH(symbol, state->symbols)
        if (*symbol < program->terminal_count)
            set_bit(terminals, *symbol);
}

/* Computes `State.wanted`. Of the terminals that begin the conjuncts of one rule, a table's
 * look-ahead may name only one. The other conjuncts must start too, so their terminals are
 * added. */
static uint64_t *wanted_by(Program *program, const State *state) {
    uint64_t *ahead = no_terminals(program), *wanted = no_terminals(program);
    for (int32_t index = 0; index < state->conjuncts.count; index++)
        add_terminals(program, ahead, lookahead_of(program, state, index));
    EACH(starts, LIST(program, program->syntax->conjunct_starts)) {
        bool is_ahead = false;
        EACH(terminal, LIST(program, *starts))
            is_ahead |= has_bit(ahead, *terminal);
        if (is_ahead)
            EACH(terminal, LIST(program, *starts))
                set_bit(wanted, *terminal);
    }
    add_terminals(program, wanted, ahead);
    add_shiftable(program, state, wanted);
    discard(program->pool, ahead);
    return wanted;
}

static int32_t leap_conjunct_of(const Program *program, List kernel) {
    int32_t number = program->item_conjuncts[kernel.at[0]];
    const Conjunct *conjunct = &program->conjuncts[number];
    bool is_alone =
        kernel.count == 1 && dot_of(program, kernel.at[0]) == body_of(program, number).count;
    bool is_plain =
        program->symbols[conjunct->head].is_right_recursive && !conjunct->in_boolean_rule;
    return is_alone && is_plain ? number : NONE;
}

SHARED State *state_numbered(Program *program, int32_t number, int32_t symbol,
                             bool uses_follow_sets) {
    int32_t key = 2 * number + uses_follow_sets;
    COVER(program->pool, program->states, key);
    if (program->states.at[key])
        return program->states.at[key];
    State *state = program->states.at[key] = zeroed(program->pool, 1, sizeof *state);
    const int32_t *row = table_of(program, TABLE_ROW, number);
    List *parts[] = {&state->symbols, &state->targets, &state->kernel, &state->conjuncts,
                     &state->lookaheads};
    for (size_t part = 0; part < sizeof parts / sizeof *parts; part++) {
        *parts[part] = list_at(row, 0);
        row += 1 + parts[part]->count;
    }
    state->uses_follow_sets = uses_follow_sets;
    state->is_accepting = list_has(state->kernel, program->syntax->item_count - 1);
    state->number = number;
    state->symbol = symbol;
    int32_t last = state->symbols.count ? LAST(state->symbols) : 0;
    size_t nonterminals = (size_t)GREATER(0, last + 1 - program->terminal_count);
    state->successors = zeroed(program->pool, nonterminals, sizeof(State *));
    state->wanted = wanted_by(program, state);
    state->leap_conjunct = leap_conjunct_of(program, state->kernel);
    return state;
}

SHARED_COLD State *transition(Program *program, const State *state, int32_t symbol) {
    int32_t index = index_in(state->symbols, symbol);
    if (index == NONE)
        return NULL;
    return state_numbered(program, state->targets.at[index], symbol, state->uses_follow_sets);
}

SHARED Program *new_program(Pool *pool, int32_t grammar) {
    Program *program = zeroed(pool, 1, sizeof *program);
    program->pool = pool;
    program->grammar = grammar;
    const int32_t *table = program->table = table_of(program, TABLE_SYNTAX, 0);
    const SyntaxTable *syntax = program->syntax = (const SyntaxTable *)table;
    if (syntax->version != TABLES_VERSION)
        fail(pool->call, WRONG_VERSION);
    program->terminals = (const Terminal *)(table + syntax->terminals);
    program->symbols = (const Symbol *)(table + syntax->symbols);
    program->conjuncts = (const Conjunct *)(table + syntax->conjuncts);
    program->rules = (const Rule *)(table + syntax->rules);
    program->conditions = (const Condition *)(table + syntax->conditions);
    program->item_conjuncts = table + syntax->items;
    program->terminal_count = syntax->terminal_count;
    program->has_dependents = LIST(program, syntax->dependents).count > 0;
    for (int32_t terminal = 0; terminal < syntax->terminal_count; terminal++)
        set_with(pool, &program->looks, 0, terminal);
    program->visits = zeroed(pool, 2 * (size_t)syntax->item_count, sizeof(Marks));
    program->found = zeroed(pool, (size_t)syntax->conjunct_count, sizeof(Marks));
    program->held = zeroed(pool, (size_t)syntax->rule_count, sizeof(Marks));
    program->rule_stamps = zeroed(pool, (size_t)syntax->rule_count + 1, sizeof(uint64_t));
    return program;
}
