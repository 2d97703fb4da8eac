/* From a span's positions to the offset at which its text ends, for conditions to test.
 *
 * A span ends after skipping, so only its last token knows where its text does. Nearly always the
 * tokens that land on one position agree. If not, the earliest counts that a reading of the span
 * has.
 */

/* A walk down from a node along an item, which has still to cross the symbols before its dot. */
typedef struct {
    VECTOR(Visit) visits;
    Map seen;
} Descent;

static void descend(Parse *parse, Descent *descent, int32_t item, int32_t node) {
    int32_t *seen = place_of(parse->pool, &descent->seen, (Key){item, node, 0, 0});
    if (*seen == NONE) {
        *seen = 1;
        PUSH(parse->pool, descent->visits, (Visit){item, node});
    }
}

static void descend_from_arc(Parse *parse, Descent *descent, State *state, int32_t source) {
    const Machine *machine = parse->machine;
    EACH(item, state->kernel)
        if (derives_empty(machine, body_of(machine, machine->item_conjuncts[*item]),
                          dot_of(machine, *item)))
            descend(parse, descent, *item - 1, source);
}

/* Whether reductions of first conjuncts lead on to the wanted conjunct. */
static bool completes(Parse *parse, Descent *descent, int32_t wanted, int32_t start) {
    Machine *machine = parse->machine;
    while (descent->visits.count) {
        Visit visit = POP(descent->visits);
        int32_t conjunct = machine->item_conjuncts[visit.item];
        Node node = NODE(parse, visit.node);
        spend(parse->call, 1);
        if (node.position < start)
            continue;
        if (dot_of(machine, visit.item)) {
            SOURCES(arc, parse, visit.node)
                descend(parse, descent, visit.item - 1, arc.member);
            continue;
        }
        if (conjunct == wanted && node.position == start)
            return true;
        EACH(number, LIST(machine, machine->conjuncts[conjunct].rules)) {
            const Rule *rule = &machine->rules[*number];
            if (LIST(machine, rule->positive).at[0] == conjunct &&
                (!rule->is_boolean || is_marked(parse, &machine->held[*number], node.position)))
                descend_from_arc(parse, descent, after(machine, node.state, rule->head),
                                 visit.node);
        }
    }
    return false;
}

static int32_t text_end_of_span(Parse *parse, int32_t conjunct, int32_t start) {
    const Phase *phase = &parse->phase;
    if (!has_gaps(parse))
        return phase->position;
    List shifted = {phase->layer.at, phase->shifted};
    Descent descent = {{0}, {0}};
    int32_t end = NONE, next, latest = NONE;
    do { /* through the ends in order, and walk from the arcs that have the present one */
        next = INT32_MAX;
        EACH(node, shifted) {
            State *state = NODE(parse, *node).state;
            SOURCES(arc, parse, *node) {
                int32_t own = text_end_of(parse, state->symbol, NODE(parse, arc.member).position);
                latest = GREATER(latest, own);
                next = own > end ? LESSER(next, own) : next;
                if (own == end)
                    descend_from_arc(parse, &descent, state, arc.member);
            }
        }
    } while (!completes(parse, &descent, conjunct, start) && (end = next) < latest);
    discard(parse->pool, descent.visits.at);
    discard(parse->pool, descent.seen.slots);
    return end;
}
