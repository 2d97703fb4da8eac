/* One step of the graph: the reductions in their order, then the empty arcs and the shifts.
 *
 * No arc is ever taken back. A plain rule is reduced at once, since no later arc can make it false.
 * A Boolean rule waits in the queue of boolean.c until no other work is left.
 */

#include "invariants.h"
#include "phase.h"

HOT void join_layer(Graph *graph, int32_t node) {
    State *state = NODE(graph, node).state;
    state->node = node;
    state->stamp = graph->phase.stamp;
    PUSH(graph->pool, graph->phase.layer, node);
}

/* Adds an arc for `head` from the node `origin` into the top layer, unless the arc exists. */
static void link_head(Graph *graph, int32_t head, int32_t origin) {
    Phase *phase = &graph->phase;
    State *state = state_after(graph->program, NODE(graph, origin).state, head);
    if (state->leap_conjunct != NONE) {
        Reduction last = take_leap(graph, (Reduction){origin, head});
        origin = last.origin;
        state = state_after(graph->program, NODE(graph, origin).state, last.symbol);
    }
    if (state->stamp != phase->stamp) {
        join_layer(graph, add_node(graph, state, phase->position, origin));
    } else if (NODE(graph, state->node).source != origin && mark(graph, &state->sources, origin)) {
        add_arc(graph, state->node, origin);
        graph->work++;
    } else {
        return;
    }
    PUSH(graph->pool, phase->fresh, (Arrival){state, origin});
}

/* Whether taking one character at a time, and skipping after each, leads from `start` to `end`. */
static bool is_in_step(Graph *graph, int32_t start, int32_t end) {
    for (; start < end; start = skip(graph->scanner, start + 1))
        count_work(graph->call, 1);
    return start == end;
}

/* Records that an absorbing conjunct matches from `start` to here, and so to every later
 * position. */
static void absorb(Graph *graph, int32_t conjunct, int32_t start) {
    int32_t end = graph->phase.position;
    Key key = {conjunct, start, 0, 0};
    if (map_get(&graph->absorbed, key) != NONE ||
        (graph->program->conjuncts[conjunct].absorbs_in_steps && !is_in_step(graph, start, end)))
        return;
    *map_place(graph->pool, &graph->absorbed, key) = end;
    graph->sweeps.levels[0].due =
        graph->sweeps.levels[0].earliest; /* a sweep is now likely to find something */
    graph->sweeps.next_due = LESSER(graph->sweeps.next_due, graph->sweeps.levels[0].due);
}

/* Does what a walk was for, now that it has crossed its conjunct and come to the node `origin`. */
HOT void end_walk(Graph *graph, const Walk *walk, int32_t origin) {
    const Program *program = graph->program;
    int32_t start = NODE(graph, origin).position;
    if (walk->purpose & PLAIN) {
        if (graph->keeps_chart)
            add_plain_facts(graph, walk->conjunct, start, graph->phase.position);
        link_head(graph, walk->head, origin);
    }
    if (walk->purpose & NOTED)
        mark(graph, &program->found[walk->conjunct], start);
    if (walk->purpose & TESTED)
        enqueue(graph, walk->head, origin);
    if (walk->purpose == ABSORB && !graph->scanner->is_cut && graph->probe.assumed_rule == NONE)
        absorb(graph, walk->conjunct, start);
}

/* Plans a visit with `item` to each source of a node that has not had such a visit in this
 * phase. */
static void visit_sources(Graph *graph, int32_t item, int32_t node) {
    Phase *phase = &graph->phase;
    const ExtraArcs *extra = &graph->stack.extra_arcs.at[NODE(graph, node).extra];
    int32_t set = set_of(graph, &graph->program->visits[item]);
    if (!extra->words && extra->count >= FEWEST_FOR_BIT_ROW)
        try_bit_row(graph, node);
    count_work(graph->call, extra->words > 0 ? extra->words : extra->count);
    if (extra->words <= 0) {
        SOURCES(arc, graph, node)
            if (mark_word(graph, set, arc.member >> 6, (uint64_t)1 << (arc.member & 63)))
                PUSH(graph->pool, phase->visits, (Visit){item, arc.member});
        return;
    }
    COVER(graph->pool, phase->sets.at[set], extra->first_word + extra->words - 1);
    const uint64_t *row = graph->stack.rows.at + extra->row;
    const uint64_t *known = phase->sets.at[set].at + extra->first_word;
    for (int32_t index = 0; index < extra->words; index++) {
        if (!(row[index] & ~known[index]))
            continue;
        int32_t word = extra->first_word + index;
        for (uint64_t unseen = mark_word(graph, set, word, row[index]); unseen;
             unseen &= unseen - 1)
            PUSH(graph->pool, phase->visits, (Visit){item, 64 * word + lowest_bit(unseen)});
    }
}

/* Walks back along a conjunct, over every path. Visits are remembered only at nodes with several
 * arcs, since a single path is cheaper to walk again than to remember. */
HOT void take_walk(Graph *graph, const Walk *walk, int32_t source) {
    Visit visit = {walk->item, source};
    count_work(graph->call, walk->item - walk->first_item);
    for (bool is_remembered = false;; is_remembered = true) {
        for (; visit.item != walk->first_item && !NODE(graph, visit.node).extra; visit.item--) {
            visit.node = step_down(graph, visit.node);
            is_remembered = false;
        }
        if (visit.item == walk->first_item)
            end_walk(graph, walk, visit.node);
        else if (is_remembered || mark(graph, &graph->program->visits[visit.item], visit.node))
            visit_sources(graph, visit.item - 1, visit.node);
        if (!graph->phase.visits.count)
            return;
        count_work(graph->call, 1);
        visit = POP(graph->phase.visits);
    }
}

/* Adds every arc that ends in the top layer and starts in an earlier layer. */
static void reduce(Graph *graph) {
    Phase *phase = &graph->phase;
    for (;;) {
        while (phase->fresh.count) {
            Arrival arc = POP(phase->fresh);
            const Plan *plan = plan_for(graph->program, arc.state, phase->look);
            count_work(graph->call, 2);
            for (int32_t index = 0; index < plan->walks.count; index++)
                take_walk(graph, &plan->walks.at[index], arc.source);
        }
        if (!phase->queue.count)
            return;
        Waiting first = phase->queue.at[0];
        int32_t held_count = phase->held_count;
        bool is_retested = graph->program->symbols[first.head].is_retested;
        bool has_held = test_head(graph, first.head, NODE(graph, first.origin).position);
        while (phase->queue.count && phase->queue.at[0].order == first.order) {
            Waiting each = dequeue(phase);
            if (has_held)
                link_head(graph, first.head, each.origin);
            if (is_retested)
                PUSH(graph->pool, phase->tested, each);
        }
        if (is_retested && phase->held_count > held_count)
            retest_cycle(graph, first);
    }
}

HOT Match match_in_look(const Graph *graph, int32_t terminal) {
    int32_t beyond = graph->scanner->stop + 1;
    return graph->probe.assumes_match ? (Match){beyond, beyond}
                                      : match_of(graph->scanner, terminal, graph->phase.position);
}

SHARED_HOT void shift(Graph *graph, State *target, int32_t source, Match match) {
    if (graph->keeps_chart)
        add_fact(graph, target->symbol, match.text_end, graph->phase.position, match.next);
    EACH(node, graph->stack.pending) {
        if (NODE(graph, *node).state == target && NODE(graph, *node).position == match.next) {
            add_arc(graph, *node, source);
            return;
        }
    }
    int32_t node = add_node(graph, target, match.next, source);
    PUSH(graph->pool, graph->stack.pending, node);
}

/* Adds the empty arcs and makes the shifts. Nothing is reduced over an empty arc, because each
 * Walk already allows for the nullable rest of its conjunct. */
static void extend_layer(Graph *graph) {
    Phase *phase = &graph->phase;
    const Program *program = graph->program;
    phase->can_end = phase->position == graph->scanner->first &&
                     program->symbols[program->syntax->start].is_nullable;
    for (int32_t next = 0; next < phase->layer.count; next++) {
        int32_t node = phase->layer.at[next];
        const Plan *plan = plan_for(graph->program, NODE(graph, node).state, phase->look);
        phase->can_end |= NODE(graph, node).state->is_accepting;
        for (int32_t index = 0; index < plan->empties.count; index++) {
            State *target = plan->empties.at[index];
            if (target->stamp == phase->stamp)
                add_arc(graph, target->node, node);
            else
                join_layer(graph, add_node(graph, target, phase->position, node));
        }
        for (int32_t index = 0; index < plan->shifts.count; index++) {
            State *target = plan->shifts.at[index];
            shift(graph, target, node, match_in_look(graph, target->symbol));
        }
    }
    if (program->has_dependents)
        shift_dependents(graph);
    graph->work += phase->layer.count;
    count_work(graph->call, phase->layer.count);
}

SHARED void step(Graph *graph, int32_t position, int32_t look) {
    Phase *phase = &graph->phase;
    Numbers *pending = &graph->stack.pending;
    empty_sets(phase);
    phase->position = position;
    phase->look = look;
    phase->stamp = ++graph->program->stamp;
    phase->layer.count = phase->tested.count = phase->held_count = 0;
    int32_t kept = 0;
    for (int32_t index = 0; index < pending->count; index++) {
        int32_t node = pending->at[index];
        if (NODE(graph, node).position != position) {
            pending->at[kept++] = node;
            continue;
        }
        join_layer(graph, node);
        step_down(graph, node);
        SOURCES(arc, graph, node)
            PUSH(graph->pool, phase->fresh, (Arrival){NODE(graph, node).state, arc.member});
    }
    count_work(graph->call, pending->count);
    pending->count = kept;
    phase->shifted = phase->layer.count;
    reduce(graph);
    if (graph->program->syntax->records_leads && !graph->scanner->is_cut)
        record_leads(graph);
    extend_layer(graph);
    IF_CHECKED(check_step(graph));
}

SHARED const uint64_t *wanted_at(Graph *graph, int32_t position) {
    const Program *program = graph->program;
    if (graph->stack.pending.count == 1)
        return NODE(graph, graph->stack.pending.at[0]).state->wanted;
    int32_t words = program->terminal_count / 64 + 1;
    RESERVE(graph->pool, graph->wanted, words);
    uint64_t *wanted = memset(graph->wanted.at, 0, (size_t)words * sizeof *wanted);
    EACH(node, graph->stack.pending)
        if (NODE(graph, *node).position == position)
            add_terminals(program, wanted, NODE(graph, *node).state->wanted);
    return wanted;
}

SHARED_HOT int32_t scan_layer(Graph *graph, int32_t position) {
    bool must_try = !graph->scanner->is_cut && position < graph->scanner->stop;
    if (must_try) {
        const Candidates *candidates = candidates_at(graph->scanner, position);
        must_try = candidates->longer.count || candidates->skipping_singles.count;
    }
    return scan(graph->scanner, position, must_try ? wanted_at(graph, position) : NULL);
}

SHARED bool is_accepted(const Graph *graph) {
    return graph->phase.can_end && graph->phase.position == graph->scanner->stop;
}
