/* Finding the Boolean rule that is the *cause* of a rejection: the rule failed on a span around
 * the error position, and the parse would have gone on if it had held. */

#include "../graph/phase.h"
#include "explainer.h"

enum { MOST_TRIALS = 64 }; /* how many failed rules are tried */

static void set_cause(Explainer *explainer, Failure failure) {
    Graph *graph = explainer->graph;
    const Program *program = graph->program;
    const Rule *rule = &program->rules[failure.rule];
    const int32_t span[] = {failure.rule, failure.start, failure.end};
    append_numbers(graph->pool, &explainer->cause, span, 3);
    append_numbers(graph->pool, &explainer->cause, graph->probe.verdicts.at + failure.matched,
                   LIST(program, rule->positive).count + LIST(program, rule->negative).count +
                       LIST(program, rule->conditions).count);
}

/* Redoes the last step as if a rule, or EVERY_RULE, had held from `start`. Returns whether the
 * parse then goes on. */
static bool survives_if_held(Explainer *explainer, int32_t rule, int32_t start) {
    Graph *graph = explainer->graph;
    int32_t position = graph->phase.position;
    roll_back(graph, &explainer->rollback);
    graph->probe.assumed_rule = rule;
    graph->probe.assumed_start = start;
    step(graph, position, scan_layer(graph, position));
    graph->probe.assumed_rule = NONE;
    return is_accepted(graph) || is_alive(graph);
}

/* Steps on from the error position, and looks for a failed rule that would have saved the parse.
 * The stacks from before that position are dead, but they are kept from sweeps so that their
 * rules can be seen to fail. */
static void find_decisive_failure(Explainer *explainer) {
    Graph *graph = explainer->graph;
    int32_t error_position = next_position(graph), trials = 0;
    graph->sweeps.least_horizon = error_position + 1;
    start_sweeps(graph);
    for (int32_t position; trials < MOST_TRIALS && (position = next_position(graph)) != NONE;) {
        prepare_rollback(graph, &explainer->rollback);
        step_noting_failures(graph, scan_layer(graph, position));
        Failure *failures = graph->probe.failures.at;
        int32_t suspects = 0;
        for (int32_t index = 0; index < graph->probe.failures.count; index++)
            if (failures[index].start <= error_position)
                failures[suspects++] = failures[index];
        trials += suspects;
        bool may_be_cause =
            suspects == 1 || (suspects && survives_if_held(explainer, EVERY_RULE, NONE));
        for (int32_t index = 0; may_be_cause && index < suspects; index++) {
            if (survives_if_held(explainer, failures[index].rule, failures[index].start)) {
                set_cause(explainer, failures[index]);
                return;
            }
        }
        if (suspects) {
            roll_back(graph, &explainer->rollback);
            step(graph, position, scan_layer(graph, position));
        }
        if (graph->work > graph->sweeps.next_due)
            sweep_when_due(graph);
    }
}

/* Whether some state of the top layer could take `symbol`, and then go on under a look. */
static bool could_go_on(Graph *graph, int32_t symbol, int32_t look) {
    EACH(node, graph->phase.layer) {
        const State *target = transition(graph->program, NODE(graph, *node).state, symbol);
        if (target && (look_meets_list(graph->program, look, target->symbols) ||
                       (target->is_accepting && look == END + 1)))
            return true;
    }
    return false;
}

/* Looks for a needed rule that forbids the empty string, where the input would go on after it. */
static void find_empty_failure(Explainer *explainer) {
    Graph *graph = explainer->graph;
    const Program *program = graph->program;
    int32_t position = next_position(graph), look = scan(graph->scanner, position, NULL);
    step_assuming(graph, look_of_all_wanted(graph));
    search_graph(graph, 0);
    find_needs(graph, false);
    for (int32_t number = 0; number < program->syntax->rule_count; number++) {
        const Rule *rule = &program->rules[number];
        if (program->symbols[rule->head].is_nullable ||
            (rule->head != program->syntax->start && !is_needed_call(graph, rule->head, position)))
            continue;
        bool all_match = true, any_negative_matches = false;
        graph->probe.verdicts.count = 0;
        EACH(conjunct, LIST(program, rule->positive)) {
            PUSH(graph->pool, graph->probe.verdicts,
                 derives_empty(program, body_of(program, *conjunct), 0));
            all_match &= LAST(graph->probe.verdicts);
        }
        EACH(conjunct, LIST(program, rule->negative)) {
            PUSH(graph->pool, graph->probe.verdicts,
                 derives_empty(program, body_of(program, *conjunct), 0));
            any_negative_matches |= LAST(graph->probe.verdicts);
        }
        for (int32_t left = LIST(program, rule->conditions).count; left; left--)
            PUSH(graph->pool, graph->probe.verdicts, false);
        if (all_match && any_negative_matches && could_go_on(graph, rule->head, look)) {
            set_cause(explainer, (Failure){number, position, position, 0, 0, false});
            return;
        }
    }
}

/* Looks for a needed rule that fails at the error position whatever comes next. */
static void find_any_failure(Explainer *explainer) {
    Graph *graph = explainer->graph;
    search_graph(graph, 0);
    find_needs(graph, false);
    step_assuming(graph, look_of_all_wanted(graph));
    for (int32_t index = 0; index < graph->probe.failures.count && !explainer->cause.count;
         index++) {
        Failure failure = graph->probe.failures.at[index];
        if (is_needed_call(graph, graph->program->rules[failure.rule].head, failure.start))
            set_cause(explainer, failure);
    }
}

SHARED void find_cause(Explainer *explainer) {
    Graph *graph = explainer->graph;
    find_decisive_failure(explainer);
    graph->sweeps.least_horizon = 0;
    if (!explainer->cause.count) {
        restore_graph(graph, &explainer->graph_at_error);
        find_empty_failure(explainer);
    }
    if (!explainer->cause.count && !explainer->expected.count && !explainer->can_end) {
        restore_graph(graph, &explainer->graph_at_error);
        find_any_failure(explainer);
    }
}

/* The rest of this file finds which instances of the last search would still be found if every
 * rule in `probe.failures` that forbids its span were closed. Those are marked in `survives`. */

static bool is_allowed(const Graph *graph, const bool *survives, const Callee *callee,
                       int32_t number) {
    const Program *program = graph->program;
    const Liveness *live = graph->liveness;
    for (int32_t index = 0; index < graph->probe.failures.count; index++) {
        const Failure *failure = &graph->probe.failures.at[index];
        if (failure->rule == number && failure->start == callee->position && !failure->is_mismatch)
            return false;
    }
    EACH(conjunct, LIST(program, program->rules[number].positive)) {
        int32_t start = callee->starts, item = program->conjuncts[*conjunct].first_item;
        while (start && !(survives[start] && INSTANCE(live, start).item == item))
            start = INSTANCE(live, start).earlier_start;
        if (!start)
            return false;
    }
    EACH(conjunct, LIST(program, program->rules[number].negative))
        if (has_absorbed(graph, *conjunct, callee->position))
            return false;
    return true;
}

/* An instance survives if it is in a pending layer, if a survivor carries it on, or if it waits
 * for a nonterminal that has an allowed rule and a surviving start at the same node. */
static bool is_survivor(const Graph *graph, const bool *survives, const Instance *instance) {
    const Program *program = graph->program;
    const Liveness *live = graph->liveness;
    if (NODE(graph, instance->node).position > graph->phase.position)
        return true;
    for (int32_t link = instance->carriers; link; link = live->carriers.at[link].rest)
        if (survives[live->carriers.at[link].member])
            return true;
    const Callee *callee = &live->callees.at[instance->callee];
    bool starts_here = false, has_allowed_rule = false;
    for (int32_t start = callee->starts; start; start = INSTANCE(live, start).earlier_start) {
        if (!survives[start])
            continue;
        starts_here |= INSTANCE(live, start).node == instance->node;
        int32_t conjunct = program->item_conjuncts[INSTANCE(live, start).item];
        EACH(rule, LIST(program, program->conjuncts[conjunct].rules))
            has_allowed_rule = has_allowed_rule || is_allowed(graph, survives, callee, *rule);
    }
    return starts_here && has_allowed_rule;
}

SHARED bool has_allowed_reading(Graph *graph) {
    step_assuming(graph, look_of_all_wanted(graph));
    if (graph->phase.can_end)
        return true;
    search_graph(graph, 0);
    const Liveness *live = graph->liveness;
    bool *survives = zeroed(graph->pool, (size_t)live->instances.count, sizeof *survives);
    /* The search numbered the instances from the top down, so one pass settles nearly all. */
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (int32_t index = 1; index < live->instances.count; index++) {
            count_work(graph->call, 1);
            if (!survives[index] && is_survivor(graph, survives, &INSTANCE(live, index)))
                has_grown = survives[index] = true;
        }
    }
    bool has_reading = false;
    EACH(root, live->roots)
        has_reading |= survives[*root];
    discard(graph->pool, survives);
    return has_reading;
}
