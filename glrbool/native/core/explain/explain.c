/* The steps of an explanation: find the error position, the expected terminals, and the cause. */

#include "explainer.h"

enum { NEAR_ERROR = 32 }; /* how many positions before the end of the first pass to try first */

/* Advances the graph until the layer at the error position is the next to run. That position is
 * found by bisection, after some guesses near `ended`, where the first pass stopped. */
static void find_error_position(Explainer *explainer, int32_t ended) {
    Graph *graph = explainer->graph;
    const int32_t guesses[] = {ended - NEAR_ERROR, ended, ended + 1};
    int32_t low = graph->scanner->first, high = graph->scanner->stop;
    save_graph(graph, &explainer->graph_at_error, low);
    save_graph(graph, &explainer->graph_before_error, low);
    for (size_t attempt = 0; low < high; attempt++) {
        bool is_guess = attempt < sizeof guesses / sizeof *guesses;
        int32_t limit = is_guess ? guesses[attempt] : high - (high - low) / 2;
        if (limit <= low || limit > high)
            continue;
        advance(explainer->parse, limit);
        if (is_alive(graph)) {
            low = next_position(graph);
            save_graph(graph, &explainer->graph_at_error, limit);
            if (!attempt)
                save_graph(graph, &explainer->graph_before_error, limit);
        } else {
            high = limit - 1;
            restore_graph(graph, &explainer->graph_at_error);
        }
    }
    if (graph->program->syntax->has_parallel_conjuncts)
        sweep(graph, 0);
    save_graph(graph, &explainer->graph_at_error, low);
}

/* Whether there is a cause, and all its positive conjuncts matched. */
static bool is_forbidden(const Program *program, const Numbers *cause) {
    if (!cause->count)
        return false;
    List positive = LIST(program, program->rules[cause->at[0]].positive);
    return !list_has((List){cause->at + 3, positive.count}, false);
}

/* Whether another parse took the whole span of a forbidding cause, and failed only after it. The
 * failure that got furthest is the error, so the cause is then only worth a note. */
static bool is_overtaken(Explainer *explainer, int32_t error_position) {
    int32_t start = explainer->cause.at[1], end = explainer->cause.at[2];
    if (start == end || end != error_position || !(explainer->expected.count || explainer->can_end))
        return false;
    restore_graph(explainer->graph, &explainer->graph_at_error);
    return has_allowed_reading(explainer->graph);
}

/* Removes the terminals that do match at the error position from `expected`, unless that would
 * leave none. A dependent terminal stays, since the look does not say that it matches. */
static void drop_matching(Explainer *explainer, int32_t position) {
    const Program *program = explainer->graph->program;
    int32_t look = scan(explainer->graph->scanner, position, NULL), kept = 0;
    EACH(terminal, explainer->expected)
        if (!set_has(&program->looks, look, *terminal) ||
            program->terminals[*terminal].is_dependent)
            explainer->expected.at[kept++] = *terminal;
    explainer->expected.count = kept ? kept : explainer->expected.count;
}

SHARED void explain(Parse *parse, Outcome *outcome) {
    Graph *graph = &parse->graph;
    const Program *program = graph->program;
    Explainer *explainer = zeroed(graph->pool, 1, sizeof *explainer);
    int32_t ended = graph->phase.position;
    explainer->parse = parse;
    explainer->graph = graph;
    forget_values(parse);
    map_clear(&graph->absorbed);
    start_graph(graph, program->syntax->has_follows);
    find_error_position(explainer, ended);
    outcome->position = next_position(graph);
    find_expected(explainer);
    if (program->syntax->has_boolean_rules)
        find_cause(explainer);
    outcome->is_forbidden =
        is_forbidden(program, &explainer->cause) && !is_overtaken(explainer, outcome->position);
    if (outcome->is_forbidden) {
        outcome->position = explainer->cause.at[1];
        if (explainer->graph_before_error.limit <= outcome->position)
            restore_graph(graph, &explainer->graph_before_error);
        else
            start_graph(graph, program->syntax->has_follows);
        advance(parse, outcome->position);
        if (program->syntax->has_parallel_conjuncts)
            sweep(graph, 0);
        find_expected(explainer);
    } else {
        drop_matching(explainer, outcome->position);
    }
    outcome->offset = offset_of(graph->scanner, outcome->position);
    outcome->expected = (List){explainer->expected.at, explainer->expected.count};
    outcome->can_end = explainer->can_end;
    outcome->nodes = AS_LIST(explainer->nodes);
    outcome->arcs = (List){explainer->arcs.at, explainer->arcs.count};
    outcome->shifted = (List){explainer->tops.at, explainer->tops.count};
    outcome->cause = (List){explainer->cause.at, explainer->cause.count};
    outcome->tokens = AS_LIST(graph->scanner->tokens);
    outcome->links = AS_LIST(program->looks.links);
    outcome->fault = graph->scanner->fault;
}
