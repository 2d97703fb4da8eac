/* One step of the graph-structured stack: the ordered reduction phase, empty arcs, and shifts.
 *
 * No arc is ever taken back. What cannot be undone by more arcs is done at once.
 */

HOT void join_layer(Parse *parse, int32_t node) {
    State *state = NODE(parse, node).state;
    state->node = node;
    state->stamp = parse->phase.stamp;
    PUSH(parse->pool, parse->phase.layer, node);
}

/* Adds an arc from an origin into the layer, unless it is there. */
static void link_head(Parse *parse, int32_t head, int32_t origin) {
    Phase *phase = &parse->phase;
    State *state = after(parse->machine, NODE(parse, origin).state, head);
    if (state->leap_conjunct != NONE) {
        Reduction last = land(parse, (Reduction){origin, head});
        origin = last.origin;
        state = after(parse->machine, NODE(parse, origin).state, last.symbol);
    }
    if (state->stamp != phase->stamp) {
        join_layer(parse, add_node(parse, state, phase->position, origin));
    } else if (NODE(parse, state->node).source != origin && mark(parse, &state->sources, origin)) {
        add_arc(parse, state->node, origin);
        parse->work++;
    } else {
        return;
    }
    PUSH(parse->pool, phase->fresh, (Arrival){state, origin});
}

/* Whether taking one character at a time, and skipping after each, leads from `start` to `end`. */
static bool is_in_step(Parse *parse, int32_t start, int32_t end) {
    for (; start < end; start = skip(parse, start + 1))
        spend(parse->call, 1);
    return start == end;
}

static void absorb(Parse *parse, int32_t conjunct, int32_t start) {
    int32_t end = parse->phase.position;
    Key key = {conjunct, start, 0, 0};
    if (look_up(&parse->absorbed, key) != NONE ||
        (parse->machine->conjuncts[conjunct].absorbs_in_steps && !is_in_step(parse, start, end)))
        return;
    *place_of(parse->pool, &parse->absorbed, key) = end;
    parse->sweeps[0].due = parse->sweeps[0].paid; /* a sweep is now likely to find something */
    parse->next_sweep = LESSER(parse->next_sweep, parse->sweeps[0].due);
}

HOT void end_walk(Parse *parse, const Walk *walk, int32_t origin) {
    const Machine *machine = parse->machine;
    int32_t start = NODE(parse, origin).position;
    if (walk->purpose & PLAIN) {
        if (parse->keeps_chart)
            add_plain_facts(parse, walk->conjunct, start, parse->phase.position);
        link_head(parse, walk->head, origin);
    }
    if (walk->purpose & NOTED)
        mark(parse, &machine->found[walk->conjunct], start);
    if (walk->purpose & TESTED)
        enqueue(parse, walk->head, origin);
    if (walk->purpose == ABSORB && !parse->is_cut && parse->assumed_rule == NONE)
        absorb(parse, walk->conjunct, start);
}

/* Plans a visit with an item to each source of a node that has not had one. */
static void fan_out(Parse *parse, int32_t item, int32_t node) {
    Phase *phase = &parse->phase;
    const Fan *fan = &parse->graph.fans.at[NODE(parse, node).fan];
    int32_t set = set_of(parse, &parse->machine->visits[item]);
    if (!fan->words && fan->count >= FEWEST_IN_ROW)
        try_row(parse, node);
    spend(parse->call, fan->words > 0 ? fan->words : fan->count);
    if (fan->words <= 0) {
        SOURCES(arc, parse, node)
            if (mark_word(parse, set, arc.member >> 6, (uint64_t)1 << (arc.member & 63)))
                PUSH(parse->pool, phase->visits, (Visit){item, arc.member});
        return;
    }
    COVER(parse->pool, phase->sets.at[set], fan->first_word + fan->words - 1);
    const uint64_t *row = parse->graph.rows.at + fan->row;
    const uint64_t *known = phase->sets.at[set].at + fan->first_word;
    for (int32_t index = 0; index < fan->words; index++) {
        if (!(row[index] & ~known[index]))
            continue;
        int32_t word = fan->first_word + index;
        for (uint64_t unseen = mark_word(parse, set, word, row[index]); unseen;
             unseen &= unseen - 1)
            PUSH(parse->pool, phase->visits, (Visit){item, 64 * word + lowest_bit(unseen)});
    }
}

/* Walks back along a conjunct. A lone path is cheaper to walk again than to remember. */
HOT void take_walk(Parse *parse, const Walk *walk, int32_t source) {
    Visit visit = {walk->item, source};
    for (bool is_remembered = false;; is_remembered = true) {
        for (; visit.item != walk->first_item && !NODE(parse, visit.node).fan; visit.item--) {
            visit.node = step_down(parse, visit.node);
            is_remembered = false;
        }
        if (visit.item == walk->first_item)
            end_walk(parse, walk, visit.node);
        else if (is_remembered || mark(parse, &parse->machine->visits[visit.item], visit.node))
            fan_out(parse, visit.item - 1, visit.node);
        if (!parse->phase.visits.count)
            return;
        visit = POP(parse->phase.visits);
    }
}

/* Adds every arc that ends in this layer and starts in an earlier one. */
static void reduce(Parse *parse) {
    Phase *phase = &parse->phase;
    for (;;) {
        while (phase->fresh.count) {
            Arrival arc = POP(phase->fresh);
            const Plan *plan = plan_for(parse->machine, arc.state, phase->look);
            spend(parse->call, 2);
            for (int32_t index = 0; index < plan->walks.count; index++)
                take_walk(parse, &plan->walks.at[index], arc.source);
        }
        if (!phase->queue.count)
            return;
        Waiting first = phase->queue.at[0];
        bool has_held = test_head(parse, first.head, NODE(parse, first.origin).position);
        while (phase->queue.count && phase->queue.at[0].turn == first.turn) {
            int32_t origin = dequeue(phase).origin;
            if (has_held)
                link_head(parse, first.head, origin);
        }
    }
}

HOT void shift(Parse *parse, State *target, int32_t source) {
    int32_t position = parse->phase.position, beyond = parse->stop + 1;
    Reach reach =
        parse->supposes ? (Reach){beyond, beyond} : reach_of(parse, target->symbol, position);
    if (parse->keeps_chart)
        add_fact(parse, target->symbol, reach.text_end, position, reach.next);
    EACH(node, parse->graph.pending) {
        if (NODE(parse, *node).state == target && NODE(parse, *node).position == reach.next) {
            add_arc(parse, *node, source);
            return;
        }
    }
    int32_t node = add_node(parse, target, reach.next, source);
    PUSH(parse->pool, parse->graph.pending, node);
}

/* The empty arcs come last, and nothing is reduced over them. */
static void extend_layer(Parse *parse) {
    Phase *phase = &parse->phase;
    const Machine *machine = parse->machine;
    phase->can_end =
        phase->position == parse->first && machine->symbols[machine->syntax->start].is_nullable;
    for (int32_t next = 0; next < phase->layer.count; next++) {
        int32_t node = phase->layer.at[next];
        const Plan *plan = plan_for(parse->machine, NODE(parse, node).state, phase->look);
        phase->can_end |= NODE(parse, node).state->is_accepting;
        for (int32_t index = 0; index < plan->empties.count; index++) {
            State *target = plan->empties.at[index];
            if (target->stamp == phase->stamp)
                add_arc(parse, target->node, node);
            else
                join_layer(parse, add_node(parse, target, phase->position, node));
        }
        for (int32_t index = 0; index < plan->shifts.count; index++)
            shift(parse, plan->shifts.at[index], node);
    }
    parse->work += phase->layer.count;
}

/* Runs the next layer under a look. Unless that is supposed, it was the last to be scanned. */
static void step(Parse *parse, int32_t position, int32_t look) {
    Phase *phase = &parse->phase;
    Numbers *pending = &parse->graph.pending;
    empty_sets(phase);
    phase->position = position;
    phase->look = look;
    phase->stamp = ++parse->machine->stamp;
    phase->layer.count = 0;
    int32_t kept = 0;
    for (int32_t index = 0; index < pending->count; index++) {
        int32_t node = pending->at[index];
        if (NODE(parse, node).position != position) {
            pending->at[kept++] = node;
            continue;
        }
        join_layer(parse, node);
        step_down(parse, node);
        SOURCES(arc, parse, node)
            PUSH(parse->pool, phase->fresh, (Arrival){NODE(parse, node).state, arc.member});
    }
    spend(parse->call, pending->count);
    pending->count = kept;
    phase->shifted = phase->layer.count;
    reduce(parse);
    extend_layer(parse);
}

/* The terminals that the states of a pending layer want. They last until the next call. */
static const uint64_t *wanted_at(Parse *parse, int32_t position) {
    const Machine *machine = parse->machine;
    if (parse->graph.pending.count == 1)
        return NODE(parse, parse->graph.pending.at[0]).state->wanted;
    int32_t words = machine->terminal_count / 64 + 1;
    RESERVE(parse->pool, parse->wanted, words);
    uint64_t *wanted = memset(parse->wanted.at, 0, (size_t)words * sizeof *wanted);
    EACH(node, parse->graph.pending)
        if (NODE(parse, *node).position == position)
            add_terminals(machine, wanted, NODE(parse, *node).state->wanted);
    return wanted;
}

HOT int32_t scan_layer(Parse *parse, int32_t position) {
    bool must_try =
        !parse->is_cut && position < parse->stop && candidates_at(parse, position)->longer.count;
    return scan(parse, position, must_try ? wanted_at(parse, position) : NULL);
}

static bool is_accepted(const Parse *parse) {
    return parse->phase.can_end && parse->phase.position == parse->stop;
}
