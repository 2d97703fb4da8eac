/* Testing a rule's conditions on a span that is not empty. */

/* Whether one of some terminals matches at a position and, unless `next` is NONE, leads there. */
static bool any_matches(Parse *parse, List terminals, int32_t position, int32_t next) {
    if (position >= parse->stop)
        return false;
    if (parse->is_cut)
        return (next == NONE || next == position + 1) &&
               meets_list(parse->machine, parse->pieces.at[position].terminals, terminals);
    const Candidates *candidates = candidates_at(parse, position);
    EACH(terminal, candidates->all) {
        if (index_in(terminals, *terminal) == NONE)
            continue;
        int32_t reached = try_terminal(parse, *terminal, position).next;
        if (reached != NONE && (next == NONE || next == reached))
            return true;
    }
    return false;
}

/* Where a span's text starts, given the terminals that may come first in it. */
static int32_t after_gap(Parse *parse, List terminals, int32_t start) {
    int32_t first = start;
    if (!terminals.count || parse->is_cut)
        return start;
    const Candidates *candidates = candidates_at(parse, start);
    EACH(terminal, candidates->all) {
        if (index_in(terminals, *terminal) == NONE)
            continue;
        Reach reach = try_terminal(parse, *terminal, start);
        if (reach.next == NONE)
            continue;
        if (reach.text_end != start)
            return start;
        first = reach.next;
    }
    return first;
}

static bool has_text_left(const Parse *parse, int32_t position) {
    while (parse->is_cut && position < parse->stop && !parse->pieces.at[position].length)
        position++;
    return position < parse->stop;
}

static bool reads_text(const Machine *machine, const Rule *rule) {
    EACH(number, LIST(machine, rule->conditions))
        if (machine->conditions[*number].test == TEST_TEXT)
            return true;
    return false;
}

/* The index of the first condition that fails, or NONE. Those after it are not tested. */
static int32_t failed_condition(Parse *parse, const Rule *rule, int32_t start, int32_t end,
                                int32_t text_end) {
    const Machine *machine = parse->machine;
    List conditions = LIST(machine, rule->conditions);
    for (int32_t index = 0; index < conditions.count; index++) {
        const Condition *condition = &machine->conditions[conditions.at[index]];
        List terminals = LIST(machine, condition->terminals);
        bool found;
        if (condition->test == TEST_TEXT) {
            int32_t first = after_gap(parse, terminals, start), offset = offset_of(parse, first);
            if (first == end)
                return index;
            found = matches_in_full(parse, condition->matcher, offset, GREATER(offset, text_end));
        } else if (condition->test == TEST_SAME)
            found = any_matches(parse, terminals, start, end);
        else if (condition->test == TEST_NEXT && !terminals.count)
            found = has_text_left(parse, end);
        else
            found =
                any_matches(parse, terminals, condition->test == TEST_START ? start : end, NONE);
        if (found == (condition->is_negated != 0))
            return index;
    }
    return NONE;
}

/* Whether the look shows all that a terminal's guard asks. It has every terminal of a token, and
 * every single one of a character. */
static bool is_settled_by_look(const Parse *parse, const Terminal *guarded) {
    const Machine *machine = parse->machine;
    EACH(number, LIST(machine, machine->rules[guarded->guard].conditions)) {
        const Condition *condition = &machine->conditions[*number];
        if (condition->test != TEST_SAME)
            return false;
        EACH(each, LIST(machine, condition->terminals)) {
            const Terminal *other = &machine->terminals[*each];
            bool are_alike =
                guarded->is_single && other->is_single && guarded->skips == other->skips;
            if (!parse->is_cut && !are_alike)
                return false;
        }
    }
    return true;
}

COLD int32_t test_guards(Parse *parse, int32_t look, int32_t position, const uint64_t *wanted) {
    Machine *machine = parse->machine;
    int32_t kept = 0;
    bool is_settled = true; /* by the look alone */
    MEMBERS(link, machine->looks, look) {
        int32_t guard = machine->terminals[link.member].guard;
        if (guard != NONE) {
            const Rule *rule = &machine->rules[guard];
            Reach reach = reach_of(parse, link.member, position);
            bool is_simple = is_settled_by_look(parse, &machine->terminals[link.member]);
            is_settled &= is_simple;
            if ((!is_simple && !has_bit(wanted, link.member)) ||
                failed_condition(parse, rule, position, reach.next, reach.text_end) != NONE)
                continue;
        }
        kept = look_with(machine, kept, link.member);
    }
    if (is_settled) {
        COVER(machine->pool, machine->unguarded, 2 * look + 1);
        machine->unguarded.at[2 * look + parse->is_cut] = kept;
    }
    return kept;
}

/* The look that was scanned last, less the terminals whose guards fail. */
HOT int32_t without_forbidden(Parse *parse, int32_t look, int32_t position,
                              const uint64_t *wanted) {
    const Numbers *known = &parse->machine->unguarded;
    int32_t key = 2 * look + parse->is_cut;
    if (key < known->count && known->at[key])
        return known->at[key];
    return test_guards(parse, look, position, wanted);
}
