/* Finding what may come next at a rejection, by trial steps that assume terminals to match. */

#include "explainer.h"

/* Orders failures: a matching negation before a missing positive conjunct, and then inner rules
 * before outer ones. */
static int compare_failures(const void *left, const void *right) {
    const Failure *one = left, *other = right;
    if (one->is_mismatch != other->is_mismatch)
        return one->is_mismatch ? 1 : -1;
    if (one->start != other->start)
        return other->start - one->start;
    if (one->rank != other->rank)
        return one->rank - other->rank;
    return one->rule != other->rule ? one->rule - other->rule : one->matched - other->matched;
}

SHARED void step_noting_failures(Graph *graph, int32_t look) {
    graph->probe.failures.count = graph->probe.verdicts.count = 0;
    graph->probe.notes_failures = true;
    step(graph, next_position(graph), look);
    graph->probe.notes_failures = false;
    if (graph->probe.failures.count)
        qsort(graph->probe.failures.at, (size_t)graph->probe.failures.count, sizeof(Failure),
              compare_failures);
}

SHARED void step_assuming(Graph *graph, int32_t look) {
    graph->probe.assumes_match = true;
    step_noting_failures(graph, look);
    graph->probe.assumes_match = false;
}

SHARED int32_t look_of_all_wanted(Graph *graph) {
    const uint64_t *wanted = wanted_at(graph, next_position(graph));
    int32_t look = END + 1;
    for (int32_t terminal = END + 1; terminal < graph->program->terminal_count; terminal++)
        look = has_bit(wanted, terminal) ? look_with(graph->program, look, terminal) : look;
    return look;
}

/* Whether two terminals may match at the same position, as far as first characters tell. */
static bool may_overlap(Lexicon *lexicon, int32_t one, int32_t other) {
    const Program *program = lexicon->program;
    bool is_known = program->terminals[one].first_character != NONE;
    int32_t character = program->terminals[is_known ? one : other].first_character;
    if (character == NONE)
        return true;
    const Candidates *candidates = candidates_of(lexicon, (uint32_t)character);
    return list_has((List){candidates->all.at, candidates->all.count}, is_known ? other : one);
}

/* Like `step_assuming`, but each `!` is decided as if the terminal `next` came next. */
static void step_before(Graph *graph, int32_t look, int32_t next) {
    graph->scanner->assumes_next = true;
    graph->scanner->assumed_next = next;
    step_assuming(graph, look);
    graph->scanner->assumes_next = false;
}

/* Whether some `!` of the grammar fails in front of every match of a terminal. */
static bool is_forbidden_somewhere(Scanner *scanner, int32_t terminal) {
    const Program *program = scanner->program;
    for (int32_t index = 0; index < program->syntax->condition_count; index++)
        if (always_fails_before(scanner, &program->conditions[index], terminal))
            return true;
    return false;
}

/* Whether the parse could survive a terminal. Under `&`, every other positive conjunct must take
 * the same text, by some terminal that may overlap this one. */
static bool all_may_take(Explainer *explainer, int32_t terminal) {
    Graph *graph = explainer->graph;
    int32_t look = look_with(graph->program, 0, terminal);
    EACH(other, explainer->shifted)
        if (*other != terminal && may_overlap(graph->scanner->lexicon, terminal, *other))
            look = look_with(graph->program, look, *other);
    step_before(graph, look, terminal);
    bool is_taken = is_alive(graph);
    roll_back(graph, &explainer->rollback);
    return is_taken;
}

/* Copies the graph for the host, which words its message from the rules that are open in it. */
static void keep_graph(Explainer *explainer) {
    Graph *graph = explainer->graph;
    const Stack *stack = &graph->stack;
    EACH(index, stack->pending)
        if (NODE(graph, *index).position > graph->scanner->stop)
            PUSH(graph->pool, explainer->tops, *index);
    for (const Node *node = stack->nodes.at; node <= &LAST(stack->nodes); node++) {
        PUSH(graph->pool, explainer->nodes,
             (ReportedNode){node->state->number, node->state->symbol, node->position, node->source,
                            stack->extra_arcs.at[node->extra].arcs});
    }
    append_numbers(graph->pool, &explainer->arcs, (const int32_t *)stack->arcs.at,
                   2 * stack->arcs.count);
}

/* Prepares for `was_shifted` to tell which nodes are needed. */
static void find_needed_nodes(Graph *graph) {
    if (graph->program->syntax->has_parallel_conjuncts) {
        search_graph(graph, 0);
        find_needs(graph, false);
    }
}

/* Whether the last assumed step shifted a terminal: at all, or for a needed positive conjunct. */
static bool was_shifted(const Graph *graph, int32_t terminal, bool if_needed) {
    bool takes_any = !if_needed || !graph->program->syntax->has_parallel_conjuncts;
    EACH(node, graph->stack.pending)
        if (NODE(graph, *node).state->symbol == terminal &&
            NODE(graph, *node).position > graph->scanner->stop &&
            (takes_any || is_needed_node(graph, *node)))
            return true;
    return false;
}

/* Whether a terminal is needed, given that each `!` that certainly forbids it fails. */
static bool is_needed_despite_not_before(Explainer *explainer, int32_t wanted, int32_t terminal) {
    Graph *graph = explainer->graph;
    step_before(graph, wanted, terminal);
    find_needed_nodes(graph);
    bool is_needed = was_shifted(graph, terminal, true);
    roll_back(graph, &explainer->rollback);
    return is_needed;
}

SHARED void find_expected(Explainer *explainer) {
    Graph *graph = explainer->graph;
    const Program *program = graph->program;
    Numbers *expected = &explainer->expected;
    expected->count = explainer->shifted.count = 0;
    explainer->nodes.count = explainer->arcs.count = explainer->tops.count = 0;
    explainer->can_end = false;
    if (!graph->stack.pending.count)
        return;
    prepare_rollback(graph, &explainer->rollback);
    int32_t wanted = look_of_all_wanted(graph);
    step_before(graph, wanted, END);
    explainer->can_end = graph->phase.can_end;
    keep_graph(explainer);
    find_needed_nodes(graph);
    bool *is_needed = zeroed(graph->pool, (size_t)program->terminal_count, sizeof *is_needed);
    for (int32_t terminal = END + 1; terminal < program->terminal_count; terminal++) {
        if (was_shifted(graph, terminal, false))
            PUSH(graph->pool, explainer->shifted, terminal);
        is_needed[terminal] = was_shifted(graph, terminal, true);
    }
    roll_back(graph, &explainer->rollback);
    for (int32_t terminal = END + 1; terminal < program->terminal_count; terminal++) {
        if (program->terminals[terminal].is_gap || !set_has(&program->looks, wanted, terminal))
            continue;
        if (is_forbidden_somewhere(graph->scanner, terminal))
            is_needed[terminal] = is_needed_despite_not_before(explainer, wanted, terminal);
        if (is_needed[terminal] &&
            (!program->syntax->has_conjunction || all_may_take(explainer, terminal)))
            PUSH(graph->pool, *expected, terminal);
    }
    discard(graph->pool, is_needed);
}
