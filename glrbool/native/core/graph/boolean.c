/* Boolean rules in a phase. A rule waits in a queue until all its conjuncts are final.
 *
 * The conjuncts that were found are recorded by start position, not by node. At a node that is a
 * dead end, the look-ahead may hide a negative conjunct. Another node at the same position then
 * supplies that conjunct, which keeps a wrong fact out of the chart.
 */

#include "phase.h"

SHARED void enqueue(Graph *graph, int32_t head, int32_t origin) {
    int64_t lateness = INT32_MAX - NODE(graph, origin).position;
    Waiting waiting = {lateness << 32 | graph->program->symbols[head].order, head, origin};
    PUSH(graph->pool, graph->phase.queue, waiting);
    Waiting *heap = graph->phase.queue.at;
    int32_t index = graph->phase.queue.count - 1;
    for (; index && waiting.order < heap[(index - 1) / 2].order; index = (index - 1) / 2)
        heap[index] = heap[(index - 1) / 2];
    heap[index] = waiting;
}

SHARED Waiting dequeue(Phase *phase) {
    Waiting *heap = phase->queue.at, first = heap[0], moved = POP(phase->queue);
    int32_t index = 0, count = phase->queue.count;
    while (index < count / 2) {
        int32_t child = 2 * index + 1;
        child += heap[child + 1].order < heap[child].order; /* heap[count] still holds `moved` */
        if (heap[child].order >= moved.order)
            break;
        heap[index] = heap[child];
        index = child;
    }
    heap[index] = moved;
    return first;
}

SHARED bool has_absorbed(const Graph *graph, int32_t conjunct, int32_t start) {
    if (!graph->program->conjuncts[conjunct].is_absorbing)
        return false;
    int32_t since = map_get(&graph->absorbed, (Key){conjunct, start, 0, 0});
    return since != NONE && since <= graph->phase.position;
}

HOT bool is_found(const Graph *graph, int32_t conjunct, int32_t start) {
    return is_marked(graph, &graph->program->found[conjunct], start);
}

HOT bool negative_matches(const Graph *graph, int32_t conjunct, int32_t start) {
    return is_found(graph, conjunct, start) || has_absorbed(graph, conjunct, start);
}

/* Records why a rule failed, if the user wrote it and one of its positive conjuncts matched.
 * `failed` is the index of the condition that failed, or NONE. */
static void note_failure(Graph *graph, int32_t number, int32_t start, int32_t failed) {
    const Program *program = graph->program;
    const Rule *rule = &program->rules[number];
    int32_t found = 0, rank = program->symbols[rule->head].rank;
    EACH(conjunct, LIST(program, rule->positive))
        found += is_found(graph, *conjunct, start);
    if (!found || !rule->is_written)
        return;
    bool is_mismatch = found < LIST(program, rule->positive).count;
    Failure failure = {number, start,      graph->phase.position, graph->probe.verdicts.count,
                       rank,   is_mismatch};
    EACH(conjunct, LIST(program, rule->positive))
        PUSH(graph->pool, graph->probe.verdicts, is_found(graph, *conjunct, start));
    EACH(conjunct, LIST(program, rule->negative))
        PUSH(graph->pool, graph->probe.verdicts, negative_matches(graph, *conjunct, start));
    for (int32_t index = 0; index < LIST(program, rule->conditions).count; index++)
        PUSH(graph->pool, graph->probe.verdicts, index == failed);
    PUSH(graph->pool, graph->probe.failures, failure);
}

static bool test_rule(Graph *graph, int32_t number, int32_t start) {
    const Program *program = graph->program;
    const Rule *rule = &program->rules[number];
    List positive = LIST(program, rule->positive);
    int32_t end = graph->phase.position, failed = NONE;
    bool agrees = true;
    EACH(conjunct, positive)
        agrees = agrees && is_found(graph, *conjunct, start);
    EACH(conjunct, LIST(program, rule->negative))
        agrees = agrees && !negative_matches(graph, *conjunct, start);
    if (agrees && LIST(program, rule->conditions).count)
        failed = failed_on_readings(graph, rule, start);
    if (agrees && failed == NONE) {
        graph->phase.held_count += mark(graph, &program->held[number], start);
        if (graph->keeps_chart)
            add_fact(graph, rule->head, number, start, end);
        return true;
    }
    if (graph->probe.notes_failures)
        note_failure(graph, number, start, failed);
    bool is_assumed = graph->probe.assumed_rule == EVERY_RULE ||
                      (graph->probe.assumed_rule == number && graph->probe.assumed_start == start);
    if (is_assumed)
        graph->phase.held_count += mark(graph, &program->held[number], start);
    return is_assumed;
}

SHARED_COLD void retest_cycle(Graph *graph, Waiting latest) {
    const Symbol *symbols = graph->program->symbols;
    while (graph->phase.tested.count) {
        Waiting each = POP(graph->phase.tested);
        if (NODE(graph, each.origin).position == NODE(graph, latest.origin).position &&
            symbols[each.head].rank == symbols[latest.head].rank)
            enqueue(graph, each.head, each.origin);
    }
}

SHARED bool test_head(Graph *graph, int32_t head, int32_t start) {
    bool any_holds = false;
    EACH(rule, LIST(graph->program, graph->program->symbols[head].boolean_rules))
        any_holds |= test_rule(graph, *rule, start);
    return any_holds;
}
