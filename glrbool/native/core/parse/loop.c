/* The plain LR loop, which loop.h describes. Its body is compiled once for each Want, so that each
 * copy does only the work that is wanted. */

#include "loop.h"

/* The terminal that was shifted last, and its span. */
typedef struct {
    int32_t terminal, start, end;
} LastShift;

/* The top of the stack within a phase. It is written to the nodes only when an entry goes above
 * it, so most reductions overwrite nothing that would have to be undone. */
typedef struct {
    State *state;
    int32_t index;
} Top;

/* Whether a terminal that a state wants may start at a position. */
static bool may_go_on(Parse *parse, const State *state, int32_t position) {
    EACH(terminal, candidates_at(&parse->scanner, position)->all)
        if (has_bit(state->wanted, *terminal))
            return true;
    return false;
}

/* If the text can go on after only one of the terminals in a look, returns the look of that
 * terminal, and otherwise 0. So where `<=` matches, `<` is not followed as well. */
COLD int32_t only_viable_terminal(Parse *parse, State *state, int32_t look, int32_t position) {
    Program *program = parse->program;
    int32_t viable = 0;
    if (parse->scanner.is_cut || look <= program->terminal_count)
        return 0;
    MEMBERS(link, program->looks, look) {
        if (!has_bit(state->wanted, link.member))
            continue;
        const Plan *plan = plan_for(program, state, link.member + 1);
        if (plan->move == SHIFT) {
            int32_t next = match_of(&parse->scanner, link.member, position).next;
            if (next < parse->scanner.stop && !may_go_on(parse, plan->target, next))
                continue;
        }
        if (viable)
            return 0;
        viable = link.member + 1;
    }
    return viable;
}

/* Matches the terminal of a DEPENDENT plan at the entry `top`, for `match_of` to read. Returns the
 * plan to go on with, or NULL if the match reaches the loop's limit. */
COLD Plan *try_dependent(Parse *parse, const Plan *plan, int32_t top, int32_t position) {
    int32_t terminal = plan->target->symbol, origin = NODE(&parse->graph, top - 1).position;
    Match match = match_dependent(&parse->scanner, terminal, origin, position);
    parse->scanner.matches[terminal] = match;
    return match.next < parse->loop.limit ? &plan->next[match.next > position] : NULL;
}

/* Whether the conditions of a rule hold from `start` to the end of the last terminal. */
COLD bool may_reduce(Parse *parse, const Rule *rule, int32_t start, LastShift last) {
    count_work(parse->call, 1);
    if (start == last.end)
        return rule->holds_on_empty;
    bool needs_end = has_gaps(&parse->scanner) && reads_text(parse->program, rule);
    int32_t text_end = last.end;
    if (needs_end)
        text_end = parse->program->terminals[last.terminal].is_dependent
                       ? parse->loop.text_end
                       : text_end_of(&parse->scanner, last.terminal, last.start);
    return failed_condition(&parse->scanner, rule, start, last.end, (Text){NONE, text_end}) == NONE;
}

SHARED_COLD void extend_stack(Parse *parse, int32_t index) {
    Stack *stack = &parse->graph.stack;
    if (index >= MOST_NODES)
        fail(parse->call, NO_MEMORY);
    RESERVE(parse->pool, stack->nodes, index + 1 - stack->nodes.count);
    parse->loop.stack_room = LESSER(stack->nodes.room, index + 1024);
    if (parse->want == WANT_TREE) {
        RESERVE(parse->pool, parse->loop.values, parse->loop.stack_room);
        RESERVE(parse->pool, parse->loop.rope_counts, parse->loop.stack_room);
    }
}

SHARED void set_top_count(Parse *parse, int32_t index, Count count) {
    Loop *loop = &parse->loop;
    while (loop->counts.count > index)
        release_count(&parse->counter, POP(loop->counts));
    while (loop->counts.count < index)
        PUSH(parse->pool, loop->counts, 1);
    PUSH(parse->pool, loop->counts, count);
}

/* Builds the values of the deferred reductions. The ropes that were made after an entry belong
 * to the entries above it, so they are freed when those entries become a node. */
HOT void make_values(Parse *parse) {
    Builder *builder = &parse->builder;
    for (int32_t index = 0; index < parse->loop.moves.count; index++) {
        const Deferred *made = &parse->loop.moves.at[index];
        Value *parts = parse->loop.values.at + made->origin + 1;
        *parts =
            make_value(&parse->builder, made->plan->rule, made->start, parts, made->plan->size);
        if (parse->program->rules[made->plan->rule].makes_node)
            builder->ropes.count =
                GREATER(builder->kept_ropes, parse->loop.rope_counts.at[made->origin]);
        parse->loop.rope_counts.at[made->origin + 1] = builder->ropes.count;
    }
}

static void make_counts(Parse *parse) {
    for (int32_t index = 0; index < parse->loop.moves.count; index++) {
        const Deferred *made = &parse->loop.moves.at[index];
        Count product = 1;
        count_work(parse->call, 1);
        for (int32_t part = 1; part <= made->plan->size; part++) {
            Count factor = parse->loop.counts.at[made->origin + part];
            if (factor != 1)
                replace_count(&parse->counter, &product,
                              add_product(&parse->counter, 0, product, factor));
        }
        set_top_count(parse, made->origin + 1, product);
    }
}

/* Caches the target of a reduction in its plan. Most reductions uncover the same state as last
 * time, and the cache then saves two look-ups. */
HOT void cache_target(Program *program, Plan *plan, State *origin, int32_t look) {
    plan->target = state_after(program, origin, plan->head);
    plan->next = plan_for(program, plan->target, look);
    plan->origin = origin;
}

/* Makes the reductions under a look. Returns the plan that then shifts or accepts, or NULL if
 * the graph must take over. */
HOT const Plan *reduce_plainly(Parse *parse, Top *top, int32_t look, LastShift last, Want want) {
    Program *program = parse->program;
    int32_t base = LAST(parse->graph.stack.segments).base;
    Plan *plan = plan_for(program, top->state, look);
    for (bool is_written = true;;) {
        if (plan->move == SHIFT || plan->move == ACCEPT) {
            if (!is_written)
                set_entry(parse, top->index, top->state, last.end);
            return plan;
        }
        if (plan->move > ACCEPT) {
            if (plan->move == DEPENDENT) {
                if (!(plan = try_dependent(parse, plan, top->index, last.end)))
                    return NULL;
                continue;
            }
            if (!(look = only_viable_terminal(parse, top->state, look, last.end)))
                return NULL;
            plan = plan_for(program, top->state, look);
            continue;
        }
        int32_t origin = top->index - plan->size;
        if (origin < base)
            return NULL;
        if (!plan->size && !is_written) {
            PUSH(parse->pool, parse->loop.undos, (Undo){NODE(&parse->graph, origin), origin});
            set_entry(parse, origin, top->state, last.end);
        }
        if (!plan->size) {
            count_work(parse->call,
                       1); /* any other reduction is paid for by the entries that it pops */
            if (origin + 2 >= parse->loop.stack_room)
                extend_stack(parse, origin + 2);
        }
        int32_t start = NODE(&parse->graph, origin).position;
        if (plan->move == REDUCE_IF && !may_reduce(parse, &program->rules[plan->rule], start, last))
            return NULL;
        if (want != WANT_VERDICT && !plan->passes_value)
            PUSH(parse->pool, parse->loop.moves, (Deferred){plan, origin, start});
        if (plan->origin != NODE(&parse->graph, origin).state)
            cache_target(program, plan, NODE(&parse->graph, origin).state, look);
        *top = (Top){plan->target, origin + 1};
        plan = plan->next;
        is_written = false;
    }
}

/* The body of `run_plain`. `want` is a constant in each call. */
HOT bool loop_for(Parse *parse, int32_t limit, Want want) {
    int32_t index = parse->graph.stack.nodes.count - 1;
    Top top = {NODE(&parse->graph, index).state, index};
    LastShift last = {top.state->symbol, NODE(&parse->graph, index - 1).position,
                      NODE(&parse->graph, index).position};
    const Plan *plan = NULL;
    for (;; plan = NULL) {
        count_work(parse->call, 1);
        if (index + 2 >= parse->loop.stack_room)
            extend_stack(parse, index + 2);
        parse->loop.undos.count = parse->loop.moves.count = 0;
        int32_t look = scan(&parse->scanner, last.end, top.state->wanted);
        if (parse->scanner.furthest >= limit ||
            !(look = without_forbidden(&parse->scanner, look, last.end, top.state->wanted)) ||
            !(plan = reduce_plainly(parse, &top, look, last, want)))
            break;
        if (want == WANT_TREE)
            make_values(parse);
        if (want == WANT_COUNT)
            make_counts(parse);
        index = top.index;
        if (plan->move == ACCEPT)
            break;
        Match match = match_of(&parse->scanner, plan->target->symbol, last.end);
        top = (Top){plan->target, ++index};
        set_entry(parse, index, top.state, match.next);
        if (want == WANT_TREE) {
            parse->loop.values.at[index] = token_value(&parse->builder, last.end, match.text_end);
            parse->loop.rope_counts.at[index] = parse->builder.ropes.count;
        }
        if (want == WANT_COUNT)
            set_top_count(parse, index, 1);
        parse->loop.text_end = match.text_end;
        last = (LastShift){top.state->symbol, last.end, match.next};
    }
    while (!plan && parse->loop.undos.count) {
        Undo undo = POP(parse->loop.undos);
        NODE(&parse->graph, undo.index) = undo.old;
    }
    parse->graph.stack.nodes.count = index + 1;
    return plan != NULL;
}

SHARED bool run_plain(Parse *parse, int32_t limit) {
    parse->loop.limit = limit;
    parse->builder.kept_ropes = parse->builder.ropes.count;
    if (parse->want == WANT_TREE)
        return loop_for(parse, limit, WANT_TREE);
    return parse->want == WANT_COUNT ? loop_for(parse, limit, WANT_COUNT)
                                     : loop_for(parse, limit, WANT_VERDICT);
}
