/* Leaping up a right recursion, as Leo (1991) does for Earley's algorithm.
 *
 * With `L -> "x" L | "x"`, every position would reduce L once for each "x" before it. But if a new
 * arc can only complete one conjunct, from one origin, then its only effect is the next arc down.
 * A *leap* remembers where such a run of forced reductions ends, so that only its last arc is made.
 * The chart gets the facts in between only if a tree asks for them.
 */

#include "phase.h"

static int32_t leap_conjunct_after(Graph *graph, Reduction arc) {
    return state_after(graph->program, NODE(graph, arc.origin).state, arc.symbol)->leap_conjunct;
}

/* The reduction that a reduction forces. Its origin is NONE if none is forced. */
static Reduction next_arc(Graph *graph, Reduction arc) {
    int32_t conjunct = leap_conjunct_after(graph, arc), origin = arc.origin;
    count_work(graph->call, 1);
    if (conjunct == NONE)
        return (Reduction){NONE, END};
    for (int32_t left = body_of(graph->program, conjunct).count - 1; left > 0; left--) {
        if (NODE(graph, origin).extra)
            return (Reduction){NONE, END};
        origin = step_down(graph, origin);
    }
    return (Reduction){origin, graph->program->conjuncts[conjunct].head};
}

static int32_t known_leap(const Graph *graph, Reduction from) {
    int32_t leap = NODE(graph, from.origin).leap;
    while (leap && graph->leaps.at[leap].from.symbol != from.symbol)
        leap = graph->leaps.at[leap].earlier;
    return leap;
}

SHARED Reduction take_leap(Graph *graph, Reduction start) {
    int32_t first_new = graph->leaps.count, known;
    Reduction last = start;
    while (!(known = known_leap(graph, last))) {
        Reduction next = next_arc(graph, last);
        if (next.origin == NONE)
            break;
        if (graph->leaps.count >= MOST_NODES)
            fail(graph->call, NO_MEMORY);
        PUSH(graph->pool, graph->leaps, (Leap){last, last, NODE(graph, last.origin).leap});
        NODE(graph, last.origin).leap = graph->leaps.count - 1;
        last = next;
    }
    last = known ? graph->leaps.at[known].to : last;
    for (int32_t leap = first_new; leap < graph->leaps.count; leap++)
        graph->leaps.at[leap].to = last;
    if (graph->keeps_chart && (known = known_leap(graph, start)))
        add_fact(graph, last.symbol, leap_tag(known), NODE(graph, last.origin).position,
                 graph->phase.position);
    return last;
}

/* Adds the facts that a leap passed over. */
static void chart_leap(Graph *graph, Leap leap, int32_t end) {
    for (Reduction arc = leap.from; arc.origin != leap.to.origin || arc.symbol != leap.to.symbol;) {
        int32_t conjunct = leap_conjunct_after(graph, arc);
        arc = next_arc(graph, arc);
        add_plain_facts(graph, conjunct, NODE(graph, arc.origin).position, end);
    }
}

SHARED int32_t select_span(Graph *graph, int32_t symbol, int32_t start, int32_t end) {
    Program *program = graph->program;
    int32_t found = 0;
    Chart *chart = &graph->chart;
    if (chart->seen.stamp == program->stamp && chart->seen.start == start &&
        chart->seen.end == end && symbol >= program->terminal_count &&
        !(chart->seen.entries >> symbol % 64 & 1))
        return 0;
    chart->seen.start = start;
    chart->seen.end = end;
    chart->seen.stamp = ++program->stamp;
    chart->seen.entries = 0;
    for (int32_t leap = NONE; leap;) {
        int32_t side = shorter_side(chart, start, end);
        count_work(graph->call, index_at(chart, side == FROM ? start : end)->count[side]);
        leap = 0;
        FACTS(fact, &graph->chart, side, side == FROM ? start : end) {
            if (fact->start != start || fact->end != end)
                continue;
            if (fact->tag >= 0 && fact->symbol >= program->terminal_count)
                program->rule_stamps[fact->tag] = program->stamp;
            if (fact->tag < 0 && !is_entry_tag(fact->tag) && !leap) {
                leap = subject_of(fact->tag);
                fact->tag = program->syntax->rule_count; /* a number that no rule has */
            }
            chart->seen.entries |= (uint64_t)is_entry_tag(fact->tag) << fact->symbol % 64;
            if (fact->symbol == symbol && !is_entry_tag(found))
                found = fact->tag;
        }
        if (leap)
            chart_leap(graph, graph->leaps.at[leap], end);
    }
    return found;
}
