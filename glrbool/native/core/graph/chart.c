/* The facts that the graph found: which symbol spans which positions, and by which rule.
 *
 * Empty spans are not recorded, because they are a fact of the grammar. Each fact is in two chains,
 * by its start and by its end. A reader follows the shorter, so the many ends of a left-recursive
 * list and the many starts of a right-recursive one are never gone through.
 */

/* The fact is an entry of the plain loop, which has its value. */
static int32_t entry_tag(int32_t node) {
    return -1 - 2 * node;
}

/* The fact is where a leap landed, and the facts on its way are left out until they are needed. */
static int32_t leap_tag(int32_t leap) {
    return -2 - 2 * leap;
}

static bool is_entry_tag(int32_t tag) {
    return tag < 0 && tag % 2;
}

/* The node or the leap of a tag below 0. */
static int32_t subject_of(int32_t tag) {
    return (-1 - tag) / 2;
}

/* No fact may be added inside this loop. */
#define FACTS(fact, parse, side, position)                                                         \
    for (Fact *fact = (parse)->chart.facts.at + (parse)->chart.places.at[position].latest[side];   \
         fact != (parse)->chart.facts.at; fact = (parse)->chart.facts.at + fact->earlier[side])

/* Makes the chart readable at all positions up to one. */
HOT void extend_chart(Parse *parse, int32_t position) {
    COVER(parse->pool, parse->chart.places, position);
}

static void add_fact(Parse *parse, int32_t symbol, int32_t tag, int32_t start, int32_t end) {
    Chart *chart = &parse->chart;
    extend_chart(parse, end);
    FACTS(fact, parse, FROM, start) { /* a repeat costs only room, so the search is short */
        if (fact->end != end)
            break;
        if (fact->symbol == symbol && fact->tag == tag)
            return;
    }
    Place *from = &chart->places.at[start], *to = &chart->places.at[end];
    PUSH(parse->pool, chart->facts,
         (Fact){symbol, tag, start, end, {from->latest[FROM], to->latest[TO]}});
    from->latest[FROM] = to->latest[TO] = chart->facts.count - 1;
    from->count[FROM]++;
    to->count[TO]++;
}

static void add_plain_facts(Parse *parse, int32_t conjunct, int32_t start, int32_t end) {
    const Machine *machine = parse->machine;
    EACH(rule, LIST(machine, machine->conjuncts[conjunct].rules))
        if (!machine->rules[*rule].is_boolean)
            add_fact(parse, machine->rules[*rule].head, *rule, start, end);
}

static void truncate_chart(Chart *chart, int32_t count) {
    while (chart->facts.count > count) {
        const Fact *fact = &POP(chart->facts);
        Place *from = &chart->places.at[fact->start], *to = &chart->places.at[fact->end];
        from->latest[FROM] = fact->earlier[FROM];
        from->count[FROM]--;
        to->latest[TO] = fact->earlier[TO];
        to->count[TO]--;
    }
}

/* An entry of the plain loop becomes a fact when the graph first walks over it. */
static void chart_entry(Parse *parse, int32_t index) {
    Node *entry = &NODE(parse, index);
    const Chart *chart = &parse->chart;
    int32_t start = NODE(parse, entry->source).position;
    if (start == entry->position ||
        (entry->fact < chart->facts.count && chart->facts.at[entry->fact].tag == entry_tag(index)))
        return;
    add_fact(parse, entry->state->symbol, entry_tag(index), start, entry->position);
    entry->fact = chart->places.at[start].latest[FROM];
}

/* The side from which the facts over one span are quicker to find. */
HOT int32_t shorter_side(const Chart *chart, int32_t start, int32_t end) {
    return chart->places.at[start].count[FROM] <= chart->places.at[end].count[TO] ? FROM : TO;
}

/* Empties the one set of positions that the chart keeps for its readers. */
HOT void unmark_places(Chart *chart) {
    if (++chart->mark)
        return;
    for (int32_t position = 0; position < chart->places.count; position++)
        chart->places.at[position].mark = 0;
    chart->mark = 1;
}

HOT bool is_marked_place(const Chart *chart, int32_t position) {
    return chart->places.at[position].mark == chart->mark;
}

/* Whether the position is new to the set. */
HOT bool mark_place(Chart *chart, int32_t position) {
    bool is_new = !is_marked_place(chart, position);
    chart->places.at[position].mark = chart->mark;
    return is_new;
}
