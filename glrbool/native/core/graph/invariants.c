/* The assertions that invariants.h describes. */

#include "invariants.h"

#ifdef GLRBOOL_CHECKED

enum { FINGERPRINTED_NODES = 256 };

static uint64_t mix_in(uint64_t hash, int32_t number) {
    return (hash ^ (uint32_t)number) * 0x100000001B3u;
}

/* Every arc of a node follows a transition from a node that exists and is not later. The count
 * of its extra arcs is right, and its row of bits, if it has one, holds every source. */
static void check_arcs(const Graph *graph, int32_t index) {
    const Stack *stack = &graph->stack;
    CHECK(index >= 0 && index < stack->nodes.count);
    const Node *node = &NODE(graph, index);
    CHECK(node->extra >= 0 && node->extra < stack->extra_arcs.count);
    CHECK(node->source >= 0 || node->state->symbol == END);
    const ExtraArcs *extra = &stack->extra_arcs.at[node->extra];
    int32_t arcs = 0;
    SOURCES(arc, graph, index) {
        CHECK(arc.member >= 0 && arc.member < stack->nodes.count && arc.rest < stack->arcs.count);
        const Node *source = &NODE(graph, arc.member);
        int32_t column = index_in(source->state->symbols, node->state->symbol);
        CHECK(column != NONE && source->state->targets.at[column] == node->state->number);
        CHECK(source->position <= node->position);
        CHECK(index >= stack->first_young || arc.member < stack->first_young);
        CHECK(extra->words <= 0 ||
              has_bit(stack->rows.at + extra->row, arc.member - 64 * extra->first_word));
        arcs++;
    }
    CHECK(arcs == (node->source != NONE) + extra->count);
}

SHARED void check_pending(const Graph *graph) {
    EACH(one, graph->stack.pending) {
        check_arcs(graph, *one);
        for (const int32_t *other = graph->stack.pending.at; other < one; other++)
            CHECK(NODE(graph, *one).state != NODE(graph, *other).state ||
                  NODE(graph, *one).position != NODE(graph, *other).position);
    }
}

SHARED void check_step(const Graph *graph) {
    const Phase *phase = &graph->phase;
    CHECK(!phase->fresh.count && !phase->visits.count && !phase->queue.count);
    EACH(node, phase->layer) {
        check_arcs(graph, *node);
        CHECK(NODE(graph, *node).position == phase->position);
        CHECK(NODE(graph, *node).state->node == *node);
    }
    check_pending(graph);
    EACH(node, graph->stack.pending)
        CHECK(NODE(graph, *node).position > phase->position);
}

/* A hash of the states and positions of the pending nodes and their sources. It does not depend
 * on their indices. */
static uint64_t fingerprint_of_stacks(const Graph *graph) {
    uint64_t hash = 0;
    EACH(node, graph->stack.pending) {
        hash = mix_in(mix_in(hash, NODE(graph, *node).state->number), NODE(graph, *node).position);
        SOURCES(arc, graph, *node)
            hash = mix_in(mix_in(hash, NODE(graph, arc.member).state->number),
                          NODE(graph, arc.member).position);
    }
    return hash;
}

SHARED uint64_t check_movable(const Graph *graph) {
    const Stack *stack = &graph->stack;
    CHECK(LAST(stack->segments).base < stack->first_young);
    EACH(node, stack->pending)
        CHECK(*node >= stack->first_young);
    for (int32_t node = stack->first_young; node < stack->nodes.count; node++)
        CHECK(NODE(graph, node).fact == IN_GRAPH && !NODE(graph, node).leap);
    return fingerprint_of_stacks(graph);
}

SHARED void check_moved(const Graph *graph, uint64_t fingerprint) {
    for (int32_t node = graph->stack.first_young; node < graph->stack.nodes.count; node++)
        check_arcs(graph, node);
    check_pending(graph);
    CHECK(fingerprint == fingerprint_of_stacks(graph));
}

SHARED void check_ageing(const Graph *graph, int32_t boundary) {
    EACH(node, graph->stack.pending)
        CHECK(*node >= boundary);
    for (int32_t node = graph->stack.first_young; node < boundary; node++)
        SOURCES(arc, graph, node)
            CHECK(arc.member < boundary);
}

static uint64_t mix_in_arcs(const Graph *graph, uint64_t hash, int32_t node) {
    hash = mix_in(mix_in(hash, node), NODE(graph, node).position);
    SOURCES(arc, graph, node) {
        CHECK(arc.member < graph->stack.nodes.count && arc.rest < graph->stack.arcs.count);
        hash = mix_in(hash, arc.member);
    }
    return hash;
}

SHARED uint64_t fingerprint_of_top(const Graph *graph) {
    const Stack *stack = &graph->stack;
    uint64_t hash = mix_in(mix_in(0, stack->first_young), graph->phase.position);
    EACH(node, stack->pending)
        hash = mix_in_arcs(graph, hash, *node);
    for (int32_t node = GREATER(0, stack->nodes.count - FINGERPRINTED_NODES);
         node < stack->nodes.count; node++)
        hash = mix_in_arcs(graph, hash, node);
    return hash;
}

#endif
