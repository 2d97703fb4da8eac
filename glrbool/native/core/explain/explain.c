/* Finding out why an input was rejected, in a second pass that costs about one more parse.
 *
 * The parse *stalls* at the last position where the start symbol is still open.
 */

enum { NEAR_STALL = 32 }; /* positions before the last phase of the first pass, to probe first */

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
