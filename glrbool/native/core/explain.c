/* Finding out why an input was rejected, in a second pass that costs about one more parse.
 *
 * The parse *stalls* at the last position where the start symbol is still open. A Boolean rule is
 * the *cause* if it failed on a span around that position, and the parse would have gone on had it
 * held.
 */

enum {
    MOST_TRIALS = 64, /* failed rules to try as the cause */
    NEAR_STALL = 32   /* positions before the last phase of the first pass, to probe first */
};

typedef struct {
    Graph graph;
    int64_t work;
    int32_t position, limit; /* of its last phase, and up to which it was advanced */
} Snapshot;

typedef struct {
    Parse *parse;
    Snapshot stall, early;
    Rollback rollback;
    Numbers expected, shifted, cause;
    Numbers nodes, arcs, tops; /* as in `Outcome` */
    bool can_end;
} Inquiry;

static void save(Parse *parse, Snapshot *snapshot, int32_t limit) {
    copy_graph(parse->pool, &snapshot->graph, &parse->graph);
    snapshot->position = parse->phase.position;
    snapshot->limit = limit;
    snapshot->work = parse->work;
}

static void restore(Parse *parse, const Snapshot *snapshot) {
    copy_graph(parse->pool, &parse->graph, &snapshot->graph);
    parse->phase.position = snapshot->position;
    parse->work = snapshot->work;
}

/* Leaves the graph as it is just before the phase in which it dies. It is found by bisection, but
 * nearly always the first pass has ended close to there. */
static void find_stall(Inquiry *inquiry, int32_t ended) {
    Parse *parse = inquiry->parse;
    const int32_t guesses[] = {ended - NEAR_STALL, ended, ended + 1};
    int32_t low = parse->first, high = parse->stop;
    save(parse, &inquiry->stall, low);
    save(parse, &inquiry->early, low);
    for (size_t turn = 0; low < high; turn++) {
        bool is_guess = turn < sizeof guesses / sizeof *guesses;
        int32_t limit = is_guess ? guesses[turn] : high - (high - low) / 2;
        if (limit <= low || limit > high)
            continue;
        advance(parse, limit);
        if (is_alive(parse)) {
            low = next_position(parse);
            save(parse, &inquiry->stall, limit);
            if (!turn)
                save(parse, &inquiry->early, limit);
        } else {
            high = limit - 1;
            restore(parse, &inquiry->stall);
        }
    }
    if (parse->machine->syntax->has_parallel_conjuncts)
        sweep(parse, 0);
    save(parse, &inquiry->stall, low);
}

static bool may_overlap(Machine *machine, int32_t one, int32_t other) {
    bool is_known = machine->terminals[one].first_character != NONE;
    int32_t character = machine->terminals[is_known ? one : other].first_character;
    if (character == NONE)
        return true;
    const Candidates *candidates = candidates_of(machine, (uint32_t)character);
    return holds((List){candidates->all.at, candidates->all.count}, is_known ? other : one);
}

/* Whether every conjunct that must take the text of a terminal may be able to. */
static bool all_may_take(Inquiry *inquiry, int32_t terminal) {
    Parse *parse = inquiry->parse;
    int32_t look = 0;
    EACH(other, inquiry->shifted)
        if (may_overlap(parse->machine, terminal, *other))
            look = look_with(parse->machine, look, *other);
    step_supposing(parse, look);
    bool is_taken = is_alive(parse);
    roll_back(parse, &inquiry->rollback);
    return is_taken;
}

/* Keeps the graph for the host, which words a message by what is open in it. */
static void keep_graph(Inquiry *inquiry) {
    Parse *parse = inquiry->parse;
    const Graph *graph = &parse->graph;
    EACH(index, graph->pending)
        if (NODE(parse, *index).position > parse->stop)
            PUSH(parse->pool, inquiry->tops, *index);
    for (const Node *node = graph->nodes.at; node <= &LAST(graph->nodes); node++) {
        const int32_t numbers[] = {node->state->number, node->state->symbol, node->position,
                                   node->source, graph->fans.at[node->fan].arcs};
        append_numbers(parse, &inquiry->nodes, numbers, 5);
    }
    append_numbers(parse, &inquiry->arcs, (const int32_t *)graph->arcs.at, 2 * graph->arcs.count);
}

/* Finds the terminals that positive conjuncts want at the next layer, and if the input may end. */
static void find_expected(Inquiry *inquiry) {
    Parse *parse = inquiry->parse;
    const Machine *machine = parse->machine;
    Numbers *expected = &inquiry->expected;
    expected->count = inquiry->shifted.count = 0;
    inquiry->nodes.count = inquiry->arcs.count = inquiry->tops.count = 0;
    inquiry->can_end = false;
    if (!parse->graph.pending.count)
        return;
    prepare_rollback(parse, &inquiry->rollback);
    step_supposing(parse, look_of_all_wanted(parse));
    inquiry->can_end = parse->phase.can_end;
    keep_graph(inquiry);
    if (machine->syntax->has_parallel_conjuncts) {
        search_graph(parse, 0);
        find_needs(parse, false);
    }
    for (int32_t terminal = 0; terminal < machine->terminal_count; terminal++) {
        bool is_shifted = false, is_needed = false;
        EACH(node, parse->graph.pending) {
            if (NODE(parse, *node).state->symbol != terminal ||
                NODE(parse, *node).position <= parse->stop)
                continue;
            is_shifted = true;
            is_needed |= !machine->syntax->has_parallel_conjuncts || is_needed_node(parse, *node);
        }
        if (is_shifted)
            PUSH(parse->pool, inquiry->shifted, terminal);
        if (is_needed && !machine->terminals[terminal].is_gap)
            PUSH(parse->pool, *expected, terminal);
    }
    roll_back(parse, &inquiry->rollback);
    int32_t kept = 0;
    EACH(terminal, *expected)
        if (!machine->syntax->has_conjunction || all_may_take(inquiry, *terminal))
            expected->at[kept++] = *terminal;
    expected->count = kept;
}

static void blame(Inquiry *inquiry, Failure failure) {
    Parse *parse = inquiry->parse;
    const Machine *machine = parse->machine;
    const Rule *rule = &machine->rules[failure.rule];
    const int32_t span[] = {failure.rule, failure.start, failure.end};
    append_numbers(parse, &inquiry->cause, span, 3);
    append_numbers(parse, &inquiry->cause, parse->verdicts.at + failure.matched,
                   LIST(machine, rule->positive).count + LIST(machine, rule->negative).count +
                       LIST(machine, rule->conditions).count);
}

/* Whether the parse would survive the step that was just made, had a rule held; or EVERY_RULE. */
static bool goes_on(Inquiry *inquiry, int32_t rule, int32_t start) {
    Parse *parse = inquiry->parse;
    int32_t position = parse->phase.position;
    roll_back(parse, &inquiry->rollback);
    parse->assumed_rule = rule;
    parse->assumed_start = start;
    step(parse, position, scan_layer(parse, position));
    parse->assumed_rule = NONE;
    return is_accepted(parse) || is_alive(parse);
}

/* The stacks from before the stall are dead, but are kept to see their rules fail. */
static void blame_decisive_failure(Inquiry *inquiry) {
    Parse *parse = inquiry->parse;
    int32_t stalled = next_position(parse), trials = 0;
    parse->least_horizon = stalled + 1;
    start_sweeps(parse);
    for (int32_t position; trials < MOST_TRIALS && (position = next_position(parse)) != NONE;) {
        prepare_rollback(parse, &inquiry->rollback);
        step_noting(parse, scan_layer(parse, position));
        Failure *failures = parse->failures.at;
        int32_t suspects = 0;
        for (int32_t index = 0; index < parse->failures.count; index++)
            if (failures[index].start <= stalled)
                failures[suspects++] = failures[index];
        trials += suspects;
        bool is_hopeful = suspects == 1 || (suspects && goes_on(inquiry, EVERY_RULE, NONE));
        for (int32_t index = 0; is_hopeful && index < suspects; index++) {
            if (goes_on(inquiry, failures[index].rule, failures[index].start)) {
                blame(inquiry, failures[index]);
                return;
            }
        }
        if (suspects) {
            roll_back(parse, &inquiry->rollback);
            step(parse, position, scan_layer(parse, position));
        }
        if (parse->work > parse->next_sweep)
            sweep_when_due(parse);
    }
}

/* Whether a state of the last layer could go on under a look, after a symbol. */
static bool could_go_on(Parse *parse, int32_t symbol, int32_t look) {
    EACH(node, parse->phase.layer) {
        const State *target = transition(parse->machine, NODE(parse, *node).state, symbol);
        if (target && (meets_list(parse->machine, look, target->symbols) ||
                       (target->is_accepting && look == END + 1)))
            return true;
    }
    return false;
}

/* A needed rule that forbids the empty string, where the input would go on after it. */
static void blame_empty_failure(Inquiry *inquiry) {
    Parse *parse = inquiry->parse;
    const Machine *machine = parse->machine;
    int32_t position = next_position(parse), look = scan(parse, position, NULL);
    step_supposing(parse, look_of_all_wanted(parse));
    search_graph(parse, 0);
    find_needs(parse, false);
    for (int32_t number = 0; number < machine->syntax->rule_count; number++) {
        const Rule *rule = &machine->rules[number];
        if (machine->symbols[rule->head].is_nullable ||
            (rule->head != machine->syntax->start && !is_needed_call(parse, rule->head, position)))
            continue;
        bool all_match = true, any_objects = false;
        parse->verdicts.count = 0;
        EACH(conjunct, LIST(machine, rule->positive)) {
            PUSH(parse->pool, parse->verdicts,
                 derives_empty(machine, body_of(machine, *conjunct), 0));
            all_match &= LAST(parse->verdicts);
        }
        EACH(conjunct, LIST(machine, rule->negative)) {
            PUSH(parse->pool, parse->verdicts,
                 derives_empty(machine, body_of(machine, *conjunct), 0));
            any_objects |= LAST(parse->verdicts);
        }
        for (int32_t left = LIST(machine, rule->conditions).count; left; left--)
            PUSH(parse->pool, parse->verdicts, false);
        if (all_match && any_objects && could_go_on(parse, rule->head, look)) {
            blame(inquiry, (Failure){number, position, position, 0, 0, false});
            return;
        }
    }
}

/* A needed rule that fails here whatever comes next. */
static void blame_any_failure(Inquiry *inquiry) {
    Parse *parse = inquiry->parse;
    search_graph(parse, 0);
    find_needs(parse, false);
    step_supposing(parse, look_of_all_wanted(parse));
    for (int32_t index = 0; index < parse->failures.count && !inquiry->cause.count; index++) {
        Failure failure = parse->failures.at[index];
        if (is_needed_call(parse, parse->machine->rules[failure.rule].head, failure.start))
            blame(inquiry, failure);
    }
}

static void find_cause(Inquiry *inquiry) {
    Parse *parse = inquiry->parse;
    blame_decisive_failure(inquiry);
    parse->least_horizon = 0;
    if (!inquiry->cause.count) {
        restore(parse, &inquiry->stall);
        blame_empty_failure(inquiry);
    }
    if (!inquiry->cause.count && !inquiry->expected.count && !inquiry->can_end) {
        restore(parse, &inquiry->stall);
        blame_any_failure(inquiry);
    }
}

static bool is_forbidden(const Machine *machine, const Numbers *cause) {
    if (!cause->count)
        return false;
    List positive = LIST(machine, machine->rules[cause->at[0]].positive);
    return !holds((List){cause->at + 3, positive.count}, false);
}

/* What matches at the stall is not worth expecting, unless nothing else is. */
static void drop_matching(Inquiry *inquiry, int32_t position) {
    const Machine *machine = inquiry->parse->machine;
    int32_t look = scan(inquiry->parse, position, NULL), kept = 0;
    EACH(terminal, inquiry->expected)
        if (!chain_has(&machine->looks, look, *terminal))
            inquiry->expected.at[kept++] = *terminal;
    inquiry->expected.count = kept ? kept : inquiry->expected.count;
}

/* The first pass has just rejected the input. */
static void explain(Parse *parse, Outcome *outcome) {
    const Machine *machine = parse->machine;
    Inquiry *inquiry = zeroed(parse->pool, 1, sizeof *inquiry);
    int32_t ended = parse->phase.position;
    inquiry->parse = parse;
    parse->want = WANT_VERDICT;
    parse->keeps_chart = false;
    parse->chart.facts.count = 0;
    clear(&parse->absorbed);
    start_graph(parse, machine->syntax->has_follows);
    find_stall(inquiry, ended);
    outcome->position = next_position(parse);
    find_expected(inquiry);
    if (machine->syntax->has_boolean_rules)
        find_cause(inquiry);
    outcome->is_forbidden = is_forbidden(machine, &inquiry->cause);
    if (outcome->is_forbidden) {
        outcome->position = inquiry->cause.at[1];
        if (inquiry->early.limit <= outcome->position)
            restore(parse, &inquiry->early);
        else
            start_graph(parse, machine->syntax->has_follows);
        advance(parse, outcome->position);
        if (machine->syntax->has_parallel_conjuncts)
            sweep(parse, 0);
        find_expected(inquiry);
    } else {
        drop_matching(inquiry, outcome->position);
    }
    outcome->offset = offset_of(parse, outcome->position);
    outcome->expected = (List){inquiry->expected.at, inquiry->expected.count};
    outcome->can_end = inquiry->can_end;
    outcome->nodes = (List){inquiry->nodes.at, inquiry->nodes.count};
    outcome->arcs = (List){inquiry->arcs.at, inquiry->arcs.count};
    outcome->shifted = (List){inquiry->tops.at, inquiry->tops.count};
    outcome->cause = (List){inquiry->cause.at, inquiry->cause.count};
    outcome->pieces = (List){(const int32_t *)parse->pieces.at, 3 * parse->pieces.count};
    outcome->links =
        (List){(const int32_t *)machine->looks.links.at, 2 * machine->looks.links.count};
    outcome->fault = parse->fault;
}
