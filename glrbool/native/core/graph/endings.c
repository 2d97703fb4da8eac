/* Finding where the text of each reading of a span starts and ends, for conditions to test.
 *
 * A span ends at a position, which lies after any ignored text, so only the span's last terminal
 * knows where the text ends. Nearly always, all the terminals that lead to one position end at the
 * same offset, but `"a"` and `"a "` do not. In a lexical rule the start can differ too, if one
 * reading starts with a gap and another with a terminal that takes the ignored text.
 *
 * Both questions are answered by repeating the phase's reductions from its last terminals. The
 * graph does not keep the inside of an earlier arc, so each phase records the *leads* of its own
 * arcs.
 */

#include "phase.h"

/* The leads of an arc are a set of these: what its readings can start with. */
enum { TEXT_FIRST = 1, GAP_FIRST = 2 };

/* A visit, with the leads of the symbols that it has crossed. */
typedef struct {
    int32_t item, node, leads;
} Descending;

/* A search down the graph, which repeats the reductions of this phase from some of its arcs. */
typedef struct {
    VECTOR(Descending) visits;
    Map seen;
} Descent;

static void descend(Graph *graph, Descent *descent, Descending visit) {
    Key key = {visit.item, visit.node, visit.leads, 0};
    int32_t *seen = map_place(graph->pool, &descent->seen, key);
    if (*seen == NONE) {
        *seen = 1;
        PUSH(graph->pool, descent->visits, visit);
    }
}

static void descend_from_arc(Graph *graph, Descent *descent, State *state, int32_t source,
                             int32_t leads) {
    const Program *program = graph->program;
    EACH(item, state->kernel)
        if (derives_empty(program, body_of(program, program->item_conjuncts[*item]),
                          dot_of(program, *item)))
            descend(graph, descent, (Descending){*item - 1, source, leads});
}

static void discard_descent(Graph *graph, Descent *descent) {
    discard(graph->pool, descent->visits.at);
    discard(graph->pool, descent->seen.slots);
}

/* The leads of an arc that is not empty. */
static int32_t leads_of(const Graph *graph, int32_t symbol, int32_t start, int32_t end) {
    if (symbol < graph->program->terminal_count)
        return graph->program->terminals[symbol].is_gap ? GAP_FIRST : TEXT_FIRST;
    int32_t leads = map_get(&graph->leads, (Key){symbol, start, end, 0});
    return leads > 0 ? leads : TEXT_FIRST;
}

/* Whether the leads of a symbol's arcs from a position are recorded. */
static bool keeps_leads(Graph *graph, int32_t symbol, int32_t start) {
    return graph->program->symbols[symbol].may_start_with_gap && start < graph->scanner->stop &&
           candidates_at(graph->scanner, start)->ignored.count;
}

/* Whether a rule that has this first conjunct holds from `start` to the top layer. */
static bool gives_arc(const Graph *graph, int32_t conjunct, int32_t start) {
    const Program *program = graph->program;
    EACH(number, LIST(program, program->conjuncts[conjunct].rules)) {
        const Rule *rule = &program->rules[*number];
        if (LIST(program, rule->positive).at[0] == conjunct &&
            (!rule->is_boolean || is_marked(graph, &program->held[*number], start)))
            return true;
    }
    return false;
}

/* Makes the planned visits, down to `start`, and returns the leads of the conjunct `wanted` from
 * there. If `wanted` is NONE, it records the leads of each arc that it finds instead. */
static int32_t finish_descent(Graph *graph, Descent *descent, int32_t wanted, int32_t start) {
    Program *program = graph->program;
    int32_t found = 0;
    while (descent->visits.count) {
        Descending visit = POP(descent->visits);
        int32_t conjunct = program->item_conjuncts[visit.item];
        int32_t head = program->conjuncts[conjunct].head;
        Node node = NODE(graph, visit.node);
        count_work(graph->call, 1);
        if (node.position < start)
            continue;
        if (dot_of(program, visit.item)) {
            SOURCES(arc, graph, visit.node) {
                int32_t from = NODE(graph, arc.member).position, leads = visit.leads;
                if (from < node.position)
                    leads = leads_of(graph, node.state->symbol, from, node.position);
                descend(graph, descent, (Descending){visit.item - 1, arc.member, leads});
            }
            continue;
        }
        if (conjunct == wanted && node.position == start)
            found |= visit.leads;
        if (!gives_arc(graph, conjunct, node.position))
            continue;
        descend_from_arc(graph, descent, state_after(program, node.state, head), visit.node,
                         visit.leads);
        if (wanted == NONE && keeps_leads(graph, head, node.position)) {
            Key key = {head, node.position, graph->phase.position, 0};
            int32_t *leads = map_place(graph->pool, &graph->leads, key);
            *leads = GREATER(*leads, 0) | visit.leads;
        }
    }
    return found;
}

/* Plans visits from the shifted arcs whose text ends at `end`, or from all if `end` is NONE. */
static void descend_from_shifts(Graph *graph, Descent *descent, int32_t end) {
    EACH(node, ((List){graph->phase.layer.at, graph->phase.shifted})) {
        State *state = NODE(graph, *node).state;
        SOURCES(arc, graph, *node) {
            int32_t from = NODE(graph, arc.member).position;
            if (end == NONE ||
                end == text_end_after(graph, state->symbol, arc.member, graph->phase.position))
                descend_from_arc(graph, descent, state, arc.member,
                                 leads_of(graph, state->symbol, from, graph->phase.position));
        }
    }
}

SHARED_COLD void record_leads(Graph *graph) {
    int32_t earliest = INT32_MAX;
    EACH(node, graph->phase.layer) {
        int32_t symbol = NODE(graph, *node).state->symbol;
        SOURCES(arc, graph, *node) {
            int32_t start = NODE(graph, arc.member).position;
            if (!keeps_leads(graph, symbol, start))
                continue;
            /* An explanation may have run this phase before, under other assumptions. */
            *map_place(graph->pool, &graph->leads, (Key){symbol, start, graph->phase.position, 0}) =
                0;
            earliest = LESSER(earliest, start);
        }
    }
    if (earliest == INT32_MAX)
        return;
    Descent descent = {{0}, {0}};
    descend_from_shifts(graph, &descent, NONE);
    finish_descent(graph, &descent, NONE, earliest);
    discard_descent(graph, &descent);
}

typedef struct {
    int32_t least, greatest;
} Ends;

/* The range of the offsets beyond `after` at which the text of a shifted arc ends. */
static Ends shifted_ends(Graph *graph, int32_t after) {
    Ends ends = {INT32_MAX, NONE};
    EACH(node, ((List){graph->phase.layer.at, graph->phase.shifted})) {
        int32_t terminal = NODE(graph, *node).state->symbol;
        SOURCES(arc, graph, *node) {
            int32_t own = text_end_after(graph, terminal, arc.member, graph->phase.position);
            if (own > after)
                ends = (Ends){LESSER(ends.least, own), GREATER(ends.greatest, own)};
        }
    }
    return ends;
}

SHARED int32_t failed_on_readings(Graph *graph, const Rule *rule, int32_t start) {
    const Program *program = graph->program;
    Scanner *scanner = graph->scanner;
    int32_t end = graph->phase.position, furthest = 0;
    if (scanner->is_cut || !has_gaps(scanner) || !reads_text(program, rule))
        return failed_condition(scanner, rule, start, end, (Text){start, end});
    bool is_doubtful =
        program->symbols[rule->head].may_start_with_gap && has_doubtful_start(scanner, rule, start);
    Ends ends = shifted_ends(graph, NONE);
    if (!is_doubtful && ends.least == ends.greatest)
        return failed_condition(scanner, rule, start, end, (Text){NONE, ends.greatest});
    for (; ends.greatest != NONE; ends = shifted_ends(graph, ends.least)) {
        Descent descent = {{0}, {0}};
        descend_from_shifts(graph, &descent, ends.least);
        int32_t leads = finish_descent(graph, &descent, LIST(program, rule->positive).at[0], start);
        discard_descent(graph, &descent);
        for (int32_t lead = TEXT_FIRST; lead <= GAP_FIRST; lead++) {
            if (!(leads & lead))
                continue;
            int32_t first = !is_doubtful ? NONE : lead == GAP_FIRST ? skip(scanner, start) : start;
            int32_t failed = failed_condition(scanner, rule, start, end, (Text){first, ends.least});
            if (failed == NONE)
                return NONE;
            furthest = GREATER(furthest, failed);
        }
    }
    return furthest;
}
