/* Shifting a dependent terminal in the graph, where its match may differ from path to path.
 *
 * The node that shifts such a terminal has the arcs of its prefix, and each arc's source is where a
 * field starts. If the matches for those sources end at different places, the node is split: each
 * match is shifted from a copy that keeps only the sources it is right for. Every path through the
 * graph is then a true one, and reductions need no test of their own.
 *
 * A prefix is never empty, so its node has all its arcs by the time of the shifts. A copy belongs
 * to no layer: only the arcs of the terminal lead to it.
 */

#include "phase.h"

/* A trial step assumes a match unless the fields leave only the empty one. */
static Match match_from(Graph *graph, int32_t terminal, int32_t origin) {
    int32_t beyond = graph->scanner->stop + 1;
    if (!graph->probe.assumes_match)
        return match_dependent(graph->scanner, terminal, origin, graph->phase.position);
    return (Match){beyond, may_take_text(graph->scanner, terminal, origin) ? beyond : NONE};
}

/* Sets `Phase.matched` to the sources of a node for which a terminal takes text. Returns whether
 * those are all its sources, and all have the same match. */
static bool match_sources(Graph *graph, int32_t terminal, int32_t node) {
    Phase *phase = &graph->phase;
    bool is_whole = true;
    int32_t origin = NONE;
    Match match = {NONE, NONE};
    phase->matched.count = 0;
    SOURCES(arc, graph, node) {
        count_work(graph->call, 1);
        if (origin != NODE(graph, arc.member).position)
            match = match_from(graph, terminal, origin = NODE(graph, arc.member).position);
        if (match.next <= phase->position) {
            is_whole = false;
            continue;
        }
        PUSH(graph->pool, phase->matched, (MatchedSource){arc.member, match});
        Match first = phase->matched.at[0].match;
        is_whole &= first.next == match.next && first.text_end == match.text_end;
    }
    return is_whole;
}

static void shift_dependent(Graph *graph, State *target, int32_t node) {
    Phase *phase = &graph->phase;
    if (!graph->program->terminals[target->symbol].has_prefix) {
        Match match = match_from(graph, target->symbol, phase->position);
        if (match.next > phase->position)
            shift(graph, target, node, match);
        return;
    }
    if (match_sources(graph, target->symbol, node)) {
        shift(graph, target, node, phase->matched.at[0].match);
        return;
    }
    map_clear(&phase->copies);
    for (int32_t index = 0; index < phase->matched.count; index++) {
        MatchedSource each = phase->matched.at[index];
        Key key = {each.match.text_end, each.match.next, 0, 0};
        int32_t *copy = map_place(graph->pool, &phase->copies, key);
        if (*copy != NONE) {
            add_arc(graph, *copy, each.source);
            continue;
        }
        *copy = add_node(graph, NODE(graph, node).state, phase->position, each.source);
        count_work(graph->call, graph->stack.pending.count);
        shift(graph, target, *copy, each.match);
    }
    graph->work += phase->matched.count;
}

SHARED_COLD void shift_dependents(Graph *graph) {
    EACH(node, graph->phase.layer) {
        const Plan *plan = plan_for(graph->program, NODE(graph, *node).state, graph->phase.look);
        for (int32_t index = 0; index < plan->dependent_shifts.count; index++)
            shift_dependent(graph, plan->dependent_shifts.at[index], *node);
    }
}

/* Two fields can differ by ignored text alone, so `next` does not settle where the text ends. But
 * all the arcs of `source` give the same match, and so its first arc stands for them. */
SHARED int32_t text_end_after(Graph *graph, int32_t terminal, int32_t source, int32_t next) {
    const Terminal *own = &graph->program->terminals[terminal];
    int32_t position = NODE(graph, source).position;
    if (!own->is_dependent || graph->scanner->is_cut)
        return text_end_of(graph->scanner, terminal, position);
    if (!own->skips)
        return next;
    int32_t origin = own->has_prefix ? NODE(graph, NODE(graph, source).source).position : position;
    return match_dependent(graph->scanner, terminal, origin, position).text_end;
}
