/* Leaping up a right recursion, as Leo (1991) does for Earley's algorithm.
 *
 * If an arc can only complete one conjunct, from one origin, then all that comes of it is the next
 * arc down. So the last arc of such a chain is remembered and made at once.
 */

static int32_t leap_conjunct_after(Parse *parse, Reduction arc) {
    return after(parse->machine, NODE(parse, arc.origin).state, arc.symbol)->leap_conjunct;
}

/* The next arc of a chain. Its origin is NONE where the chain ends. */
static Reduction next_arc(Parse *parse, Reduction arc) {
    int32_t conjunct = leap_conjunct_after(parse, arc), origin = arc.origin;
    spend(parse->call, 1);
    if (conjunct == NONE)
        return (Reduction){NONE, END};
    for (int32_t left = body_of(parse->machine, conjunct).count - 1; left > 0; left--) {
        if (NODE(parse, origin).fan)
            return (Reduction){NONE, END};
        origin = step_down(parse, origin);
    }
    return (Reduction){origin, parse->machine->conjuncts[conjunct].head};
}

static int32_t known_leap(const Parse *parse, Reduction from) {
    int32_t leap = NODE(parse, from.origin).leap;
    while (leap && parse->leaps.at[leap].from.symbol != from.symbol)
        leap = parse->leaps.at[leap].earlier;
    return leap;
}

/* The last arc of a chain. The chart gets the others only if a tree asks for them. */
static Reduction land(Parse *parse, Reduction start) {
    int32_t first_new = parse->leaps.count, known;
    Reduction last = start;
    while (!(known = known_leap(parse, last))) {
        Reduction next = next_arc(parse, last);
        if (next.origin == NONE)
            break;
        if (parse->leaps.count >= MOST_NODES)
            fail(parse->call, NO_MEMORY);
        PUSH(parse->pool, parse->leaps, (Leap){last, last, NODE(parse, last.origin).leap});
        NODE(parse, last.origin).leap = parse->leaps.count - 1;
        last = next;
    }
    last = known ? parse->leaps.at[known].to : last;
    for (int32_t leap = first_new; leap < parse->leaps.count; leap++)
        parse->leaps.at[leap].to = last;
    if (parse->keeps_chart && (known = known_leap(parse, start)))
        add_fact(parse, last.symbol, leap_tag(known), NODE(parse, last.origin).position,
                 parse->phase.position);
    return last;
}

static void chart_leap(Parse *parse, Leap leap, int32_t end) {
    for (Reduction arc = leap.from; arc.origin != leap.to.origin || arc.symbol != leap.to.symbol;) {
        int32_t conjunct = leap_conjunct_after(parse, arc);
        arc = next_arc(parse, arc);
        add_plain_facts(parse, conjunct, NODE(parse, arc.origin).position, end);
    }
}

/* Makes the chart whole over a span that is not empty, and stamps the rules that hold there. Gives
 * the tag of a terminal's fact or of the symbol's entry, if there is one. A chain of rules over one
 * span looks only once. */
static int32_t look_into(Parse *parse, int32_t symbol, int32_t start, int32_t end) {
    Machine *machine = parse->machine;
    int32_t found = 0;
    Chart *chart = &parse->chart;
    if (chart->seen.stamp == machine->stamp && chart->seen.start == start &&
        chart->seen.end == end && symbol >= machine->terminal_count &&
        !(chart->seen.entries >> symbol % 64 & 1))
        return 0;
    chart->seen.start = start;
    chart->seen.end = end;
    chart->seen.stamp = ++machine->stamp;
    chart->seen.entries = 0;
    for (int32_t leap = NONE; leap;) {
        int32_t side = shorter_side(chart, start, end);
        spend(parse->call, chart->places.at[side == FROM ? start : end].count[side]);
        leap = 0;
        FACTS(fact, parse, side, side == FROM ? start : end) {
            if (fact->start != start || fact->end != end)
                continue;
            if (fact->tag >= 0 && fact->symbol >= machine->terminal_count)
                machine->rule_stamps[fact->tag] = machine->stamp;
            if (fact->tag < 0 && !is_entry_tag(fact->tag) && !leap) {
                leap = subject_of(fact->tag);
                fact->tag = machine->syntax->rule_count; /* no rule */
            }
            chart->seen.entries |= (uint64_t)is_entry_tag(fact->tag) << fact->symbol % 64;
            if (fact->symbol == symbol && !is_entry_tag(found))
                found = fact->tag;
        }
        if (leap)
            chart_leap(parse, parse->leaps.at[leap], end);
    }
    return found;
}

/* Whether a rule holds on the span that was looked into last, or on an empty one. */
HOT bool rule_holds(const Machine *machine, int32_t rule, bool is_empty) {
    return is_empty ? machine->rules[rule].holds_on_empty != 0
                    : machine->rule_stamps[rule] == machine->stamp;
}
