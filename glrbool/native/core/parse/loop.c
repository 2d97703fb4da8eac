/* The plain LR loop, which runs for as long as the input leaves one move.
 *
 * Its stack is the last segment of the graph's nodes. When it meets a choice, it takes back the
 * reductions since its last shift, and the graph redoes that whole phase. So their values are
 * made only once the next shift is sure.
 */

static bool may_go_on(Parse *parse, const State *state, int32_t position) {
    EACH(terminal, candidates_at(parse, position)->all)
        if (has_bit(state->wanted, *terminal))
            return true;
    return false;
}

/* Of several matches, the look of the only one after which the text can go on; else 0. So `<` is
 * not followed beside `<=`. */
COLD int32_t sole_survivor(Parse *parse, State *state, int32_t look, int32_t position) {
    Machine *machine = parse->machine;
    int32_t survivor = 0;
    if (parse->is_cut || look <= machine->terminal_count)
        return 0;
    MEMBERS(link, machine->looks, look) {
        if (!has_bit(state->wanted, link.member))
            continue;
        const Plan *plan = plan_for(machine, state, link.member + 1);
        int32_t next = reach_of(parse, link.member, position).next;
        if (plan->move == SHIFT && next < parse->stop && !may_go_on(parse, plan->target, next))
            continue;
        if (survivor)
            return 0;
        survivor = link.member + 1;
    }
    return survivor;
}

/* The terminal that was shifted last, and its span. */
typedef struct {
    int32_t terminal, start, end;
} Shifted;

/* Whether the conditions of a rule hold from `start` to the end of the last terminal. */
COLD bool may_reduce(Parse *parse, const Rule *rule, int32_t start, Shifted last) {
    if (start == last.end)
        return rule->holds_on_empty;
    bool needs_end = has_gaps(parse) && reads_text(parse->machine, rule);
    int32_t text_end = needs_end ? text_end_of(parse, last.terminal, last.start) : last.end;
    return failed_condition(parse, rule, start, last.end, text_end) == NONE;
}

/* Makes room for entries up to an index, with their values. */
COLD void extend_stack(Parse *parse, int32_t index) {
    Graph *graph = &parse->graph;
    if (index >= MOST_NODES)
        fail(parse->call, NO_MEMORY);
    RESERVE(parse->pool, graph->nodes, index + 1 - graph->nodes.count);
    parse->stack_room = LESSER(graph->nodes.room, index + 1024);
    if (parse->want == WANT_TREE) {
        RESERVE(parse->pool, parse->values, parse->stack_room);
        RESERVE(parse->pool, parse->rope_counts, parse->stack_room);
    }
    if (parse->want == WANT_COUNT)
        RESERVE(parse->pool, parse->counts, parse->stack_room);
}

HOT void set_entry(Parse *parse, int32_t index, State *state, int32_t position) {
    NODE(parse, index) = (Node){state, position, index - 1, 0, 0, UNCHARTED};
}

/* The ropes that were made since an entry belong to those above it, so a node frees them. */
HOT void make_values(Parse *parse) {
    Builder *builder = &parse->builder;
    for (int32_t index = 0; index < parse->moves.count; index++) {
        const Made *made = &parse->moves.at[index];
        Value *parts = parse->values.at + made->origin + 1;
        *parts = make_value(parse, made->plan->rule, made->start, parts, made->plan->size);
        if (parse->machine->rules[made->plan->rule].makes_node)
            builder->ropes.count =
                GREATER(builder->kept_ropes, parse->rope_counts.at[made->origin]);
        parse->rope_counts.at[made->origin + 1] = builder->ropes.count;
    }
}

static void make_counts(Parse *parse) {
    for (int32_t index = 0; index < parse->moves.count; index++) {
        const Made *made = &parse->moves.at[index];
        Count *parts = parse->counts.at + made->origin + 1, product = 1;
        for (int32_t part = 0; part < made->plan->size; part++)
            product = times(parse, product, parts[part]);
        *parts = product;
    }
}

/* The top of the stack within a phase. It is not written until something goes above it. */
typedef struct {
    State *state;
    int32_t index;
} Top;

/* Most reductions are made from the same state as last time, which spares two look-ups. */
HOT void aim_plan(Machine *machine, Plan *plan, State *origin, int32_t look) {
    plan->target = after(machine, origin, plan->head);
    plan->next = plan_for(machine, plan->target, look);
    plan->origin = origin;
}

/* Makes the reductions under a look. Gives the plan that shifts or accepts, or else NULL. */
HOT const Plan *reduce_plainly(Parse *parse, Top *top, int32_t look, Shifted last, Want want) {
    Machine *machine = parse->machine;
    int32_t base = LAST(parse->graph.segments).base;
    Plan *plan = plan_for(machine, top->state, look);
    for (bool is_written = true;;) {
        if (plan->move == SHIFT || plan->move == ACCEPT) {
            if (!is_written)
                set_entry(parse, top->index, top->state, last.end);
            return plan;
        }
        if (plan->move > ACCEPT) {
            if (!(look = sole_survivor(parse, top->state, look, last.end)))
                return NULL;
            plan = plan_for(machine, top->state, look);
            continue;
        }
        int32_t origin = top->index - plan->size;
        if (origin < base)
            return NULL;
        if (!plan->size && !is_written) {
            PUSH(parse->pool, parse->undos, (Undo){NODE(parse, origin), origin});
            set_entry(parse, origin, top->state, last.end);
        }
        if (!plan->size && origin + 2 >= parse->stack_room)
            extend_stack(parse, origin + 2);
        int32_t start = NODE(parse, origin).position;
        if (plan->move == REDUCE_IF && !may_reduce(parse, &machine->rules[plan->rule], start, last))
            return NULL;
        if (want != WANT_VERDICT && !plan->passes_value)
            PUSH(parse->pool, parse->moves, (Made){plan, origin, start});
        if (plan->origin != NODE(parse, origin).state)
            aim_plan(machine, plan, NODE(parse, origin).state, look);
        *top = (Top){plan->target, origin + 1};
        plan = plan->next;
        is_written = false;
    }
}

/* Says whether the input was accepted. The last node is then the start symbol's, and otherwise the
 * top of the stack. No terminal that reaches `limit` is shifted, not even as a dead end. */
HOT bool loop_for(Parse *parse, int32_t limit, Want want) {
    int32_t index = parse->graph.nodes.count - 1;
    Top top = {NODE(parse, index).state, index};
    Shifted last = {top.state->symbol, NODE(parse, index - 1).position,
                    NODE(parse, index).position};
    const Plan *plan = NULL;
    for (;; plan = NULL) {
        spend(parse->call, 1);
        if (index + 2 >= parse->stack_room)
            extend_stack(parse, index + 2);
        parse->undos.count = parse->moves.count = 0;
        int32_t look = scan(parse, last.end, top.state->wanted);
        if (parse->furthest >= limit ||
            !(look = without_forbidden(parse, look, last.end, top.state->wanted)) ||
            !(plan = reduce_plainly(parse, &top, look, last, want)))
            break;
        if (want == WANT_TREE)
            make_values(parse);
        if (want == WANT_COUNT)
            make_counts(parse);
        index = top.index;
        if (plan->move == ACCEPT)
            break;
        Reach reach = reach_of(parse, plan->target->symbol, last.end);
        top = (Top){plan->target, ++index};
        set_entry(parse, index, top.state, reach.next);
        if (want == WANT_TREE) {
            parse->values.at[index] = token_value(parse, last.end, reach.text_end);
            parse->rope_counts.at[index] = parse->builder.ropes.count;
        }
        if (want == WANT_COUNT)
            parse->counts.at[index] = 1;
        last = (Shifted){top.state->symbol, last.end, reach.next};
    }
    while (!plan && parse->undos.count) {
        Undo undo = POP(parse->undos);
        NODE(parse, undo.index) = undo.old;
    }
    parse->graph.nodes.count = index + 1;
    return plan != NULL;
}

/* Each want has a copy of the loop, which does only what that needs. */
static bool run_plain(Parse *parse, int32_t limit) {
    parse->builder.kept_ropes = parse->builder.ropes.count;
    if (parse->want == WANT_TREE)
        return loop_for(parse, limit, WANT_TREE);
    return parse->want == WANT_COUNT ? loop_for(parse, limit, WANT_COUNT)
                                     : loop_for(parse, limit, WANT_VERDICT);
}
