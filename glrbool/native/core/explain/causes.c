/* The Boolean rule that is the *cause* of a rejection: it failed on a span around the stall, and
 * the parse would have gone on had it held. */

enum { MOST_TRIALS = 64 }; /* failed rules to try */

static void blame(Inquiry *inquiry, Failure failure) {
    Parse *parse = inquiry->parse;
    const Machine *machine = parse->machine;
    const Rule *rule = &machine->rules[failure.rule];
    const int32_t span[] = {failure.rule, failure.start, failure.end};
    append_numbers(parse->pool, &inquiry->cause, span, 3);
    append_numbers(parse->pool, &inquiry->cause, parse->verdicts.at + failure.matched,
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
