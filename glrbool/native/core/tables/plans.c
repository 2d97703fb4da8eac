/* From a state and a look to a plan: the one move of the plain loop, and all those of the graph. */

static const uint64_t *readable_by(Machine *machine, State *state) {
    if (state->readable)
        return state->readable;
    uint64_t *readable = no_terminals(machine);
    VECTOR(State *) reached = {0};
    PUSH(machine->pool, reached, state);
    for (int32_t next = 0; next < reached.count; next++) {
        State *from = reached.at[next];
        add_shiftable(machine, from, readable);
        EACH(symbol, from->symbols) {
            if (!machine->symbols[*symbol].is_nullable)
                continue;
            State *to = after(machine, from, *symbol);
            int32_t index = 0;
            while (index < reached.count && reached.at[index] != to)
                index++;
            spend(machine->pool->call, 1 + index / 8);
            if (index == reached.count)
                PUSH(machine->pool, reached, to);
        }
    }
    discard(machine->pool, reached.at);
    return state->readable = readable;
}

static void plan_walks(Machine *machine, State *state, int32_t look, Plan *plan) {
    EACH(item, state->kernel) {
        int32_t number = machine->item_conjuncts[*item], dot = dot_of(machine, *item);
        const Conjunct *conjunct = &machine->conjuncts[number];
        List body = body_of(machine, number);
        if (conjunct->head == END || !derives_empty(machine, body, dot))
            continue;
        Walk walk = {*item - 1, *item - dot, number, conjunct->head, 0};
        walk.purpose = conjunct->in_boolean_rule ? NOTED : 0;
        EACH(rule, LIST(machine, conjunct->rules))
            walk.purpose |= machine->rules[*rule].is_boolean ? TESTED : PLAIN;
        State *last = state;
        for (int32_t index = dot; index < body.count; index++)
            last = after(machine, last, body.at[index]);
        int32_t reduction = index_in(last->conjuncts, number);
        if (reduction != NONE && meets(machine, look, lookahead_of(machine, last, reduction)))
            PUSH(machine->pool, plan->walks, walk);
        if (conjunct->is_absorbing && dot == body.count - 1) {
            /* Other item numbers keep its visits apart from the reduction's. */
            walk.item += machine->syntax->item_count;
            walk.first_item += machine->syntax->item_count;
            walk.purpose = ABSORB;
            PUSH(machine->pool, plan->walks, walk);
        }
    }
}

/* Whether every rule that a conjunct serves has a `!` against one of the look's terminals. */
static bool is_barred(const Machine *machine, int32_t conjunct, int32_t look) {
    EACH(rule, LIST(machine, machine->conjuncts[conjunct].rules)) {
        bool objects = false;
        EACH(number, LIST(machine, machine->rules[*rule].conditions)) {
            const Condition *condition = &machine->conditions[*number];
            objects |= condition->test == TEST_NEXT &&
                       meets_list(machine, look, LIST(machine, condition->terminals));
        }
        if (!objects)
            return false;
    }
    return !machine->conjuncts[conjunct].is_negated;
}

static Move plan_reduction(const Machine *machine, int32_t number, Plan *plan) {
    const Conjunct *conjunct = &machine->conjuncts[number];
    List rules = LIST(machine, conjunct->rules), body = body_of(machine, number);
    if (rules.count != 1 || machine->symbols[conjunct->head].needs_graph || conjunct->is_negated)
        return SEVERAL_MOVES;
    const Rule *rule = &machine->rules[rules.at[0]];
    if (LIST(machine, rule->positive).count > 1 || LIST(machine, rule->negative).count)
        return SEVERAL_MOVES;
    plan->size = body.count;
    plan->head = conjunct->head;
    plan->rule = rules.at[0];
    plan->passes_value = body.count == 1 && !rule->makes_node && !rule->is_blank && !rule->names;
    /* In a cut text the look has every terminal that matches, so it has settled each `!`. */
    bool is_settled = machine->syntax->cuts_text && !derives_empty(machine, body, 0);
    EACH(each, LIST(machine, rule->conditions)) {
        const Condition *condition = &machine->conditions[*each];
        bool looks_ahead =
            condition->test == TEST_NEXT && LIST(machine, condition->terminals).count;
        if (!rule->is_guard && !(is_settled && looks_ahead))
            return REDUCE_IF;
    }
    return REDUCE;
}

static Move plan_move(Machine *machine, State *state, int32_t look, Plan *plan) {
    int32_t moves = plan->shifts.count;
    Move move = moves ? SHIFT : NO_MOVE;
    plan->target = moves ? plan->shifts.at[0] : NULL;
    for (int32_t index = 0; index < state->conjuncts.count; index++) {
        int32_t conjunct = state->conjuncts.at[index];
        if (meets(machine, look, lookahead_of(machine, state, index)) &&
            !is_barred(machine, conjunct, look)) {
            move = plan_reduction(machine, conjunct, plan);
            moves++;
        }
    }
    if (look == END + 1 && state->is_accepting) {
        move = ACCEPT;
        moves++;
    }
    return moves > 1 ? SEVERAL_MOVES : move;
}

COLD Plan *new_plan(Machine *machine, State *state, int32_t look) {
    Plan *plan = zeroed(machine->pool, 1, sizeof *plan);
    plan_walks(machine, state, look, plan);
    EACH(symbol, state->symbols) {
        if (!machine->symbols[*symbol].is_nullable)
            continue;
        State *target = after(machine, state, *symbol);
        if (meets(machine, look, readable_by(machine, target)))
            PUSH(machine->pool, plan->empties, target);
    }
    MEMBERS(link, machine->looks, look) {
        State *target = transition(machine, state, link.member);
        if (target)
            PUSH(machine->pool, plan->shifts, target);
    }
    plan->move = plan_move(machine, state, look, plan);
    COVER(machine->pool, state->plans, look);
    return state->plans.at[look] = plan;
}

HOT Plan *plan_for(Machine *machine, State *state, int32_t look) {
    Plan *plan = look < state->plans.count ? state->plans.at[look] : NULL;
    return plan ? plan : new_plan(machine, state, look);
}
