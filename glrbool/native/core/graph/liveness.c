/* The search for open and needed rules, which liveness.h describes. */

#include "liveness.h"
#include "phase.h"

HOT int32_t instance_at(const Liveness *live, int32_t node, int32_t item) {
    int32_t index = live->by_node.at[node];
    while (index && INSTANCE(live, index).item != item)
        index = INSTANCE(live, index).sibling;
    return index;
}

/* The instance of an item at a node. A new instance is added to those that the search will
 * visit. */
HOT int32_t reach_instance(Graph *graph, Liveness *live, int32_t node, int32_t item) {
    int32_t index = instance_at(live, node, item);
    if (index)
        return index;
    PUSH(graph->pool, live->instances,
         (Instance){node, item, live->by_node.at[node], 0, 0, 0, false, false});
    return live->by_node.at[node] = live->instances.count - 1;
}

HOT int32_t *bucket_of(const Liveness *live, int32_t position) {
    return &live->buckets.at[(uint32_t)position % (uint32_t)live->buckets.count];
}

static int32_t callee_at(const Liveness *live, int32_t head, int32_t position) {
    int32_t index = *bucket_of(live, position);
    while (index &&
           (live->callees.at[index].head != head || live->callees.at[index].position != position))
        index = live->callees.at[index].sibling;
    return index;
}

static bool is_open(const Graph *graph, const Callee *callee, int32_t number) {
    const Program *program = graph->program;
    const Liveness *live = graph->liveness;
    const Rule *rule = &program->rules[number];
    EACH(conjunct, LIST(program, rule->positive)) {
        int32_t start = callee->starts;
        while (start && INSTANCE(live, start).item != program->conjuncts[*conjunct].first_item)
            start = INSTANCE(live, start).earlier_start;
        if (!start)
            return false;
    }
    EACH(conjunct, LIST(program, rule->negative))
        if (has_absorbed(graph, *conjunct, callee->position))
            return false;
    return true;
}

/* The search has come to the start of a conjunct. If the conjunct's head is open, the search
 * goes on with the items that wait for that head. */
static void meet_start(Graph *graph, Liveness *live, int32_t index, const Conjunct *conjunct) {
    Program *program = graph->program;
    int32_t position = NODE(graph, INSTANCE(live, index).node).position;
    int32_t number = callee_at(live, conjunct->head, position);
    if (!number) {
        int32_t *bucket = bucket_of(live, position);
        PUSH(graph->pool, live->callees,
             (Callee){conjunct->head, position, *bucket, 0, false, false});
        number = *bucket = live->callees.count - 1;
    }
    Callee *callee = &live->callees.at[number];
    INSTANCE(live, index).earlier_start = callee->starts;
    INSTANCE(live, index).is_waiting = true;
    callee->starts = index;
    EACH(rule, LIST(program, conjunct->rules))
        callee->is_open =
            callee->is_open || !conjunct->in_boolean_rule || is_open(graph, callee, *rule);
    for (; callee->is_open && INSTANCE(live, index).is_waiting;
         index = INSTANCE(live, index).earlier_start) {
        int32_t caller = INSTANCE(live, index).node;
        const State *later = state_after(program, NODE(graph, caller).state, callee->head);
        INSTANCE(live, index).is_waiting = false;
        EACH(item, later->kernel) {
            int32_t awaiting = reach_instance(graph, live, caller, *item - 1);
            INSTANCE(live, awaiting).callee = number;
        }
    }
}

static Liveness *fresh_liveness(Graph *graph) {
    if (!graph->liveness)
        graph->liveness = zeroed(graph->pool, 1, sizeof(Liveness));
    Liveness *live = graph->liveness;
    while (live->instances.count > 1)
        live->by_node.at[POP(live->instances).node] = 0;
    while (live->callees.count > 1)
        *bucket_of(live, POP(live->callees).position) = 0;
    live->instances.count = live->carriers.count = live->callees.count = live->roots.count = 0;
    PUSH(graph->pool, live->instances, (Instance){0, 0, 0, 0, 0, 0, false, false});
    PUSH(graph->pool, live->carriers, (Link){0, 0});
    PUSH(graph->pool, live->callees, (Callee){0, 0, 0, 0, false, false});
    COVER(graph->pool, live->by_node, graph->stack.nodes.count);
    COVER(graph->pool, live->buckets, graph->stack.nodes.count); /* the buckets are all empty */
    return live;
}

SHARED bool search_graph(Graph *graph, int32_t horizon) {
    const Program *program = graph->program;
    Liveness *live = fresh_liveness(graph);
    EACH(node, graph->stack.pending)
        EACH(item, NODE(graph, *node).state->kernel)
            reach_instance(graph, live, *node, *item);
    for (int32_t index = 1; index < live->instances.count; index++) {
        int32_t node = INSTANCE(live, index).node, item = INSTANCE(live, index).item;
        const Conjunct *conjunct = &program->conjuncts[program->item_conjuncts[item]];
        count_work(graph->call, 2);
        if (NODE(graph, node).position < horizon) {
            PUSH(graph->pool, live->roots, index);
        } else if (item != conjunct->first_item) {
            SOURCES(arc, graph, node) {
                count_work(graph->call, 1);
                int32_t lower = reach_instance(graph, live, arc.member, item - 1);
                PUSH(graph->pool, live->carriers, (Link){index, INSTANCE(live, lower).carriers});
                INSTANCE(live, lower).carriers = live->carriers.count - 1;
            }
        } else if (conjunct->head == END) {
            PUSH(graph->pool, live->roots, index);
        } else {
            meet_start(graph, live, index, conjunct);
        }
    }
    live->cost = (int64_t)live->carriers.count + live->callees.count;
    return live->roots.count > 0;
}

HOT void need(Graph *graph, Liveness *live, int32_t index) {
    if (!INSTANCE(live, index).is_needed) {
        INSTANCE(live, index).is_needed = true;
        PUSH(graph->pool, live->work, index);
    }
}

static bool serves_open_rule(const Graph *graph, const Callee *callee, int32_t conjunct,
                             bool through_negative) {
    const Program *program = graph->program;
    if (!program->conjuncts[conjunct].in_boolean_rule)
        return true;
    EACH(rule, LIST(program, program->conjuncts[conjunct].rules))
        if (is_open(graph, callee, *rule))
            return true;
    EACH(rule, LIST(program, program->symbols[callee->head].boolean_rules))
        if (through_negative && list_has(LIST(program, program->rules[*rule].negative), conjunct) &&
            is_open(graph, callee, *rule))
            return true;
    return false;
}

SHARED void find_needs(Graph *graph, bool through_negative) {
    Liveness *live = graph->liveness;
    EACH(root, live->roots)
        need(graph, live, *root);
    while (live->work.count) {
        const Instance *instance = &INSTANCE(live, POP(live->work));
        Callee *callee = &live->callees.at[instance->callee];
        count_work(graph->call, 2);
        for (int32_t link = instance->carriers; link; link = live->carriers.at[link].rest) {
            count_work(graph->call, 1);
            need(graph, live, live->carriers.at[link].member);
        }
        if (!instance->callee || callee->is_needed)
            continue;
        callee->is_needed = true;
        for (int32_t start = callee->starts; start; start = INSTANCE(live, start).earlier_start) {
            int32_t conjunct = graph->program->item_conjuncts[INSTANCE(live, start).item];
            if (serves_open_rule(graph, callee, conjunct, through_negative))
                need(graph, live, start);
        }
    }
}

SHARED bool is_needed_arc(const Graph *graph, int32_t source, int32_t node) {
    const Liveness *live = graph->liveness;
    for (int32_t each = live->by_node.at[node]; each; each = INSTANCE(live, each).sibling) {
        int32_t item = INSTANCE(live, each).item;
        if (INSTANCE(live, each).is_needed && dot_of(graph->program, item) &&
            INSTANCE(live, instance_at(live, source, item - 1)).is_needed)
            return true;
    }
    return false;
}

SHARED bool is_needed_node(const Graph *graph, int32_t node) {
    SOURCES(arc, graph, node)
        if (is_needed_arc(graph, arc.member, node))
            return true;
    return false;
}

SHARED bool is_needed_call(const Graph *graph, int32_t head, int32_t position) {
    return graph->liveness->callees.at[callee_at(graph->liveness, head, position)].is_needed;
}

SHARED void forget_liveness(Graph *graph) {
    Liveness *live = graph->liveness;
    if (!live)
        return;
    void *parts[] = {live->instances.at, live->carriers.at, live->callees.at, live->by_node.at,
                     live->buckets.at,   live->roots.at,    live->work.at,    live};
    for (size_t index = 0; index < sizeof parts / sizeof *parts; index++)
        discard(graph->pool, parts[index]);
    graph->liveness = NULL;
}

SHARED bool is_alive(Graph *graph) {
    return graph->stack.pending.count &&
           (!graph->program->syntax->has_parallel_conjuncts || search_graph(graph, 0));
}
