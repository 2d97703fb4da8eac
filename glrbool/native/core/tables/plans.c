/* From a state and a look to a Plan: the one move of the plain loop, and all moves of the graph. */

#include "program.h"

/* Computes `State.readable` on first use. */
static const uint64_t *readable_by(Program *program, State *state) {
    if (state->readable)
        return state->readable;
    uint64_t *readable = no_terminals(program);
    VECTOR(State *) reached = {0};
    PUSH(program->pool, reached, state);
    for (int32_t next = 0; next < reached.count; next++) {
        State *from = reached.at[next];
        add_shiftable(program, from, readable);
        EACH(symbol, from->symbols) {
            if (!program->symbols[*symbol].is_nullable)
                continue;
            State *to = state_after(program, from, *symbol);
            int32_t index = 0;
            while (index < reached.count && reached.at[index] != to)
                index++;
            count_work(program->pool->call, 1 + index / 8);
            if (index == reached.count)
                PUSH(program->pool, reached, to);
        }
    }
    discard(program->pool, reached.at);
    return state->readable = readable;
}

static void plan_walks(Program *program, State *state, int32_t look, Plan *plan) {
    EACH(item, state->kernel) {
        int32_t number = program->item_conjuncts[*item], dot = dot_of(program, *item);
        const Conjunct *conjunct = &program->conjuncts[number];
        List body = body_of(program, number);
        if (conjunct->head == END || !derives_empty(program, body, dot))
            continue;
        Walk walk = {*item - 1, *item - dot, number, conjunct->head, 0};
        walk.purpose = conjunct->in_boolean_rule ? NOTED : 0;
        EACH(rule, LIST(program, conjunct->rules))
            walk.purpose |= program->rules[*rule].is_boolean ? TESTED : PLAIN;
        State *last = state;
        for (int32_t index = dot; index < body.count; index++)
            last = state_after(program, last, body.at[index]);
        int32_t reduction = index_in(last->conjuncts, number);
        if (reduction != NONE &&
            look_meets_bits(program, look, lookahead_of(program, last, reduction)))
            PUSH(program->pool, plan->walks, walk);
        if (conjunct->is_absorbing && dot == body.count - 1) {
            /* This walk has item numbers of its own, so that it shares no visited set with the
             * walk of the reduction. */
            walk.item += program->syntax->item_count;
            walk.first_item += program->syntax->item_count;
            walk.purpose = ABSORB;
            PUSH(program->pool, plan->walks, walk);
        }
    }
}

/* Whether reducing a conjunct is useless, because each rule that has it also has a `!` against
 * one of the look's terminals. */
static bool is_ruled_out(const Program *program, int32_t conjunct, int32_t look) {
    EACH(rule, LIST(program, program->conjuncts[conjunct].rules)) {
        bool is_forbidden = false;
        EACH(number, LIST(program, program->rules[*rule].conditions)) {
            const Condition *condition = &program->conditions[*number];
            is_forbidden |= condition->test == TEST_NEXT &&
                            look_meets_list(program, look, LIST(program, condition->terminals));
        }
        if (!is_forbidden)
            return false;
    }
    return !program->conjuncts[conjunct].is_negated;
}

/* Plans a reduction for the plain loop. Returns SEVERAL_MOVES if only the graph can make it. */
static Move plan_reduction(const Program *program, int32_t number, Plan *plan) {
    const Conjunct *conjunct = &program->conjuncts[number];
    List rules = LIST(program, conjunct->rules), body = body_of(program, number);
    if (rules.count != 1 || program->symbols[conjunct->head].needs_graph || conjunct->is_negated)
        return SEVERAL_MOVES;
    const Rule *rule = &program->rules[rules.at[0]];
    if (LIST(program, rule->positive).count > 1 || LIST(program, rule->negative).count)
        return SEVERAL_MOVES;
    plan->size = body.count;
    plan->head = conjunct->head;
    plan->rule = rules.at[0];
    plan->passes_value = body.count == 1 && !rule->makes_node && !rule->is_blank && !rule->names;
    /* In a cut text the look has every terminal that matches, so `is_ruled_out` has already
     * tested each `!`. */
    bool is_settled = program->syntax->cuts_text && !derives_empty(program, body, 0);
    EACH(each, LIST(program, rule->conditions)) {
        const Condition *condition = &program->conditions[*each];
        bool looks_ahead =
            condition->test == TEST_NEXT && LIST(program, condition->terminals).count;
        if (!rule->is_guard && !(is_settled && looks_ahead))
            return REDUCE_IF;
    }
    return REDUCE;
}

static Move plan_move(Program *program, State *state, int32_t look, Plan *plan) {
    int32_t moves = plan->shifts.count;
    Move move = moves ? SHIFT : NO_MOVE;
    plan->target = moves ? plan->shifts.at[0] : NULL;
    for (int32_t index = 0; index < state->conjuncts.count; index++) {
        int32_t conjunct = state->conjuncts.at[index];
        if (look_meets_bits(program, look, lookahead_of(program, state, index)) &&
            !is_ruled_out(program, conjunct, look)) {
            move = plan_reduction(program, conjunct, plan);
            moves++;
        }
    }
    if (look == END + 1 && state->is_accepting) {
        move = ACCEPT;
        moves++;
    }
    return moves > 1 ? SEVERAL_MOVES : move;
}

/* Turns a plan for all the other moves into one that first tries the dependent terminal. */
static void plan_dependent(Program *program, Plan *plan) {
    if (plan->dependent_shifts.count > 1) {
        plan->move = SEVERAL_MOVES;
        return;
    }
    Plan *outcomes = zeroed(program->pool, 2, sizeof *outcomes);
    outcomes[0] = *plan;
    outcomes[1].target = plan->target = plan->dependent_shifts.at[0];
    /* After a prefix, the only other move is for an empty match. */
    bool is_alone = plan->move == NO_MOVE || program->terminals[plan->target->symbol].has_prefix;
    outcomes[1].move = is_alone ? SHIFT : SEVERAL_MOVES;
    plan->move = DEPENDENT;
    plan->next = outcomes;
}

SHARED_COLD Plan *new_plan(Program *program, State *state, int32_t look) {
    Plan *plan = zeroed(program->pool, 1, sizeof *plan);
    plan_walks(program, state, look, plan);
    EACH(symbol, state->symbols) {
        if (!program->symbols[*symbol].is_nullable)
            continue;
        State *target = state_after(program, state, *symbol);
        if (look_meets_bits(program, look, readable_by(program, target)))
            PUSH(program->pool, plan->empties, target);
    }
    MEMBERS(link, program->looks, look) {
        State *target = transition(program, state, link.member);
        if (target && program->terminals[link.member].is_dependent)
            PUSH(program->pool, plan->dependent_shifts, target);
        else if (target)
            PUSH(program->pool, plan->shifts, target);
    }
    plan->move = plan_move(program, state, look, plan);
    if (plan->dependent_shifts.count)
        plan_dependent(program, plan);
    COVER(program->pool, state->plans, look);
    return state->plans.at[look] = plan;
}
