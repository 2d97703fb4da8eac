/* Making nodes and arcs, and the sets that a phase keeps of them. */

#include "phase.h"

/* The least number of nodes that are made between two collections. Tests make it small. */
#ifndef YOUNG_NODES
#define YOUNG_NODES 2048
#endif

SHARED void init_graph(Graph *graph, Scanner *scanner) {
    graph->pool = scanner->pool;
    graph->call = scanner->call;
    graph->program = scanner->program;
    graph->scanner = scanner;
    graph->probe.assumed_rule = NONE;
}

SHARED_HOT int32_t add_node(Graph *graph, State *state, int32_t position, int32_t source) {
    if (graph->stack.nodes.count >= MOST_NODES)
        fail(graph->call, NO_MEMORY);
    PUSH(graph->pool, graph->stack.nodes, (Node){state, position, source, 0, 0, IN_GRAPH});
    return graph->stack.nodes.count - 1;
}

SHARED_HOT void add_arc(Graph *graph, int32_t index, int32_t source) {
    Stack *stack = &graph->stack;
    CHECK(index >= stack->first_young || source < stack->first_young);
    if (!stack->nodes.at[index].extra) {
        stack->nodes.at[index].extra = stack->extra_arcs.count;
        PUSH(graph->pool, stack->extra_arcs, (ExtraArcs){0, 0, 0, 0, 0});
    }
    ExtraArcs *extra = &stack->extra_arcs.at[stack->nodes.at[index].extra];
    PUSH(graph->pool, stack->arcs, (Link){source, extra->arcs});
    extra->arcs = stack->arcs.count - 1;
    extra->count++;
}

SHARED_HOT int32_t step_down(Graph *graph, int32_t index) {
    if (graph->keeps_chart && NODE(graph, index).fact >= UNCHARTED)
        chart_entry(graph, index);
    return NODE(graph, index).source;
}

SHARED_COLD void try_bit_row(Graph *graph, int32_t index) {
    Stack *stack = &graph->stack;
    ExtraArcs *extra = &stack->extra_arcs.at[stack->nodes.at[index].extra];
    int32_t low = INT32_MAX, high = 0;
    SOURCES(arc, graph, index) {
        low = LESSER(low, arc.member / 64);
        high = GREATER(high, arc.member / 64);
    }
    extra->words = NONE;
    if (high - low > extra->count / 2)
        return;
    *extra = (ExtraArcs){extra->arcs, extra->count, stack->rows.count, low, high + 1 - low};
    RESERVE(graph->pool, stack->rows, extra->words);
    uint64_t *row = memset(stack->rows.at + extra->row, 0, (size_t)extra->words * sizeof *row);
    stack->rows.count += extra->words;
    SOURCES(arc, graph, index)
        set_bit(row, arc.member - 64 * low);
}

SHARED_HOT int32_t set_of(Graph *graph, Marks *marks) {
    Phase *phase = &graph->phase;
    if (marks->stamp != phase->stamp) {
        COVER(graph->pool, phase->sets, phase->sets_used);
        *marks = (Marks){phase->stamp, phase->sets_used++};
    }
    return marks->set;
}

SHARED_HOT uint64_t mark_word(Graph *graph, int32_t set, int32_t index, uint64_t numbers) {
    Phase *phase = &graph->phase;
    COVER(graph->pool, phase->sets.at[set], index);
    uint64_t *word = &phase->sets.at[set].at[index], old = *word;
    if (!old)
        PUSH(graph->pool, phase->marked, (MarkedWord){set, index});
    *word |= numbers;
    return numbers & ~old;
}

SHARED_HOT bool mark(Graph *graph, Marks *marks, int32_t number) {
    return mark_word(graph, set_of(graph, marks), number >> 6, (uint64_t)1 << (number & 63));
}

SHARED_HOT bool is_marked(const Graph *graph, const Marks *marks, int32_t number) {
    if (marks->stamp != graph->phase.stamp)
        return false;
    const Bits *set = &graph->phase.sets.at[marks->set];
    return number >> 6 < set->count && has_bit(set->at, number);
}

SHARED_HOT void empty_sets(Phase *phase) {
    while (phase->marked.count) {
        MarkedWord word = POP(phase->marked);
        phase->sets.at[word.set].at[word.index] = 0;
    }
    phase->sets_used = 0;
}

SHARED void age_nodes(Graph *graph, int32_t first_young) {
    Stack *stack = &graph->stack;
    stack->first_young = first_young;
    stack->next_collection = 2 * (int64_t)stack->nodes.count - first_young + YOUNG_NODES;
    stack->old_leaps = graph->leaps.count;
}

SHARED void begin_segment(Graph *graph, int32_t anchor) {
    Stack *stack = &graph->stack;
    int32_t base = add_node(graph, NODE(graph, anchor).state, NODE(graph, anchor).position, NONE);
    PUSH(graph->pool, stack->segments,
         (Segment){anchor, base, graph->chart.facts.count, stack->arcs.count,
                   stack->extra_arcs.count});
}

SHARED void start_graph(Graph *graph, bool uses_follow_sets) {
    Stack *stack = &graph->stack;
    Pool *pool = graph->pool;
    stack->nodes.count = stack->arcs.count = stack->extra_arcs.count = stack->rows.count = 0;
    stack->segments.count = stack->pending.count = graph->leaps.count = 0;
    PUSH(pool, stack->arcs, (Link){NONE, 0});
    PUSH(pool, stack->extra_arcs, (ExtraArcs){0, 0, 0, 0, 0});
    PUSH(pool, graph->leaps, (Leap){{0, 0}, {0, 0}, 0});
    if (graph->keeps_chart)
        PUSH(pool, graph->chart.facts, (Fact){END, 0, 0, 0, {0, 0}});
    State *initial = state_numbered(graph->program, 0, END, uses_follow_sets);
    begin_segment(graph, add_node(graph, initial, graph->scanner->first, NONE));
    PUSH(pool, stack->pending, 0);
    age_nodes(graph, stack->nodes.count);
    graph->work = 0;
    graph->phase.position = NONE;
    graph->phase.can_end = false;
}
