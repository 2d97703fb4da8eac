/* Finding the offset at which a span's text ends, so that conditions can test that text.
 *
 * A span ends at a position, which lies after any ignored text, so only the span's last terminal
 * knows where the text ends. Nearly always, all the terminals that lead to one position end at the
 * same offset. If they differ, the answer is the earliest end that some reading of the span has.
 */

#include "phase.h"

/* A search down the graph, which repeats the reductions of this phase from some of its arcs. */
typedef struct {
    VECTOR(Visit) visits;
    Map seen;
} Descent;

static void descend(Graph *graph, Descent *descent, int32_t item, int32_t node) {
    int32_t *seen = map_place(graph->pool, &descent->seen, (Key){item, node, 0, 0});
    if (*seen == NONE) {
        *seen = 1;
        PUSH(graph->pool, descent->visits, (Visit){item, node});
    }
}

static void descend_from_arc(Graph *graph, Descent *descent, State *state, int32_t source) {
    const Program *program = graph->program;
    EACH(item, state->kernel)
        if (derives_empty(program, body_of(program, program->item_conjuncts[*item]),
                          dot_of(program, *item)))
            descend(graph, descent, *item - 1, source);
}

/* Whether the planned visits lead to a match of the conjunct `wanted` from `start`. A Boolean
 * rule is followed through its first conjunct only, and only if the rule held. */
static bool completes(Graph *graph, Descent *descent, int32_t wanted, int32_t start) {
    Program *program = graph->program;
    while (descent->visits.count) {
        Visit visit = POP(descent->visits);
        int32_t conjunct = program->item_conjuncts[visit.item];
        Node node = NODE(graph, visit.node);
        count_work(graph->call, 1);
        if (node.position < start)
            continue;
        if (dot_of(program, visit.item)) {
            SOURCES(arc, graph, visit.node)
                descend(graph, descent, visit.item - 1, arc.member);
            continue;
        }
        if (conjunct == wanted && node.position == start)
            return true;
        EACH(number, LIST(program, program->conjuncts[conjunct].rules)) {
            const Rule *rule = &program->rules[*number];
            if (LIST(program, rule->positive).at[0] == conjunct &&
                (!rule->is_boolean || is_marked(graph, &program->held[*number], node.position)))
                descend_from_arc(graph, descent, state_after(program, node.state, rule->head),
                                 visit.node);
        }
    }
    return false;
}

SHARED int32_t text_end_of_span(Graph *graph, int32_t conjunct, int32_t start) {
    const Phase *phase = &graph->phase;
    if (!has_gaps(graph->scanner))
        return phase->position;
    List shifted = {phase->layer.at, phase->shifted};
    Descent descent = {{0}, {0}};
    int32_t end = NONE, next, latest = NONE;
    do { /* Try the text ends in rising order, walking down from the arcs that end at `end`. */
        next = INT32_MAX;
        EACH(node, shifted) {
            State *state = NODE(graph, *node).state;
            SOURCES(arc, graph, *node) {
                int32_t own =
                    text_end_of(graph->scanner, state->symbol, NODE(graph, arc.member).position);
                latest = GREATER(latest, own);
                next = own > end ? LESSER(next, own) : next;
                if (own == end)
                    descend_from_arc(graph, &descent, state, arc.member);
            }
        }
    } while (!completes(graph, &descent, conjunct, start) && (end = next) < latest);
    discard(graph->pool, descent.visits.at);
    discard(graph->pool, descent.seen.slots);
    return end;
}
