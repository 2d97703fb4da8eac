/* The nodes and arcs of the graph, and the sets that a reduction phase keeps of them. */

enum { MOST_NODES = INT32_MAX / 2 - 1 }; /* so that a tag can name any */

/* `arc.member` is each source of a node's arcs. */
#define SOURCES(arc, parse, node)                                                                  \
    for (Link arc = first_arc(&(parse)->graph, node); arc.member != NONE;                          \
         arc = (parse)->graph.arcs.at[arc.rest])

HOT Link first_arc(const Graph *graph, int32_t index) {
    const Node *node = &graph->nodes.at[index];
    return (Link){node->source, node->fan ? graph->fans.at[node->fan].arcs : 0};
}

HOT int32_t add_node(Parse *parse, State *state, int32_t position, int32_t source) {
    if (parse->graph.nodes.count >= MOST_NODES)
        fail(parse->call, NO_MEMORY);
    PUSH(parse->pool, parse->graph.nodes, (Node){state, position, source, 0, 0, IN_GRAPH});
    return parse->graph.nodes.count - 1;
}

/* Adds an arc to a node that has one already. */
HOT void add_arc(Parse *parse, int32_t index, int32_t source) {
    Graph *graph = &parse->graph;
    if (!graph->nodes.at[index].fan) {
        graph->nodes.at[index].fan = graph->fans.count;
        PUSH(parse->pool, graph->fans, (Fan){0, 0, 0, 0, 0});
    }
    Fan *fan = &graph->fans.at[graph->nodes.at[index].fan];
    PUSH(parse->pool, graph->arcs, (Link){source, fan->arcs});
    fan->arcs = graph->arcs.count - 1;
    fan->count++;
}

/* The source of a node's only arc, for a walk that trees may need. */
HOT int32_t step_down(Parse *parse, int32_t index) {
    if (parse->keeps_chart && NODE(parse, index).fact >= UNCHARTED)
        chart_entry(parse, index);
    return NODE(parse, index).source;
}

enum { FEWEST_IN_ROW = 12 };

COLD void try_row(Parse *parse, int32_t index) {
    Graph *graph = &parse->graph;
    Fan *fan = &graph->fans.at[graph->nodes.at[index].fan];
    int32_t low = INT32_MAX, high = 0;
    SOURCES(arc, parse, index) {
        low = LESSER(low, arc.member / 64);
        high = GREATER(high, arc.member / 64);
    }
    fan->words = NONE;
    if (high - low > fan->count / 2)
        return;
    *fan = (Fan){fan->arcs, fan->count, graph->rows.count, low, high + 1 - low};
    RESERVE(parse->pool, graph->rows, fan->words);
    uint64_t *row = memset(graph->rows.at + fan->row, 0, (size_t)fan->words * sizeof *row);
    graph->rows.count += fan->words;
    SOURCES(arc, parse, index)
        set_bit(row, arc.member - 64 * low);
}

/* The number of the set that `marks` names in this phase. It is empty at first. */
HOT int32_t set_of(Parse *parse, Marks *marks) {
    Phase *phase = &parse->phase;
    if (marks->stamp != phase->stamp) {
        COVER(parse->pool, phase->sets, phase->sets_used);
        *marks = (Marks){phase->stamp, phase->sets_used++};
    }
    return marks->set;
}

/* Adds one word of numbers to a set, and gives those that were new. */
HOT uint64_t mark_word(Parse *parse, int32_t set, int32_t index, uint64_t numbers) {
    Phase *phase = &parse->phase;
    COVER(parse->pool, phase->sets.at[set], index);
    uint64_t *word = &phase->sets.at[set].at[index], old = *word;
    if (!old)
        PUSH(parse->pool, phase->marked, (MarkedWord){set, index});
    *word |= numbers;
    return numbers & ~old;
}

/* Whether the number is new to the set. */
HOT bool mark(Parse *parse, Marks *marks, int32_t number) {
    return mark_word(parse, set_of(parse, marks), number >> 6, (uint64_t)1 << (number & 63));
}

HOT bool is_marked(const Parse *parse, const Marks *marks, int32_t number) {
    if (marks->stamp != parse->phase.stamp)
        return false;
    const Bits *set = &parse->phase.sets.at[marks->set];
    return number >> 6 < set->count && has_bit(set->at, number);
}

HOT void empty_sets(Phase *phase) {
    while (phase->marked.count) {
        MarkedWord word = POP(phase->marked);
        phase->sets.at[word.set].at[word.index] = 0;
    }
    phase->sets_used = 0;
}

/* The position of the next phase, or NONE if no stack is left. */
HOT int32_t next_position(const Parse *parse) {
    int32_t least = INT32_MAX;
    EACH(node, parse->graph.pending)
        least = LESSER(least, NODE(parse, *node).position);
    return least == INT32_MAX ? NONE : least;
}

/* At least so many are made between two collections. A build for tests makes it small. */
#ifndef YOUNG_NODES
#define YOUNG_NODES 2048
#endif

/* Tells collector.c from where on it may move nodes. */
static void age_nodes(Parse *parse, int32_t first_young) {
    Graph *graph = &parse->graph;
    graph->first_young = first_young;
    graph->next_collection = 2 * (int64_t)graph->nodes.count - first_young + YOUNG_NODES;
    graph->old_leaps = parse->leaps.count;
}

static void begin_segment(Parse *parse, int32_t foot) {
    Graph *graph = &parse->graph;
    int32_t base = add_node(parse, NODE(parse, foot).state, NODE(parse, foot).position, NONE);
    PUSH(parse->pool, graph->segments,
         (Segment){foot, base, parse->chart.facts.count, graph->arcs.count, graph->fans.count});
}

/* A graph with just its root. Number 0 of arcs, fans, leaps and facts stands for none. */
static void start_graph(Parse *parse, bool lacks_foresight) {
    Graph *graph = &parse->graph;
    Pool *pool = parse->pool;
    graph->nodes.count = graph->arcs.count = graph->fans.count = graph->rows.count = 0;
    graph->segments.count = graph->pending.count = parse->leaps.count = 0;
    PUSH(pool, graph->arcs, (Link){NONE, 0});
    PUSH(pool, graph->fans, (Fan){0, 0, 0, 0, 0});
    PUSH(pool, parse->leaps, (Leap){{0, 0}, {0, 0}, 0});
    if (parse->keeps_chart)
        PUSH(pool, parse->chart.facts, (Fact){END, 0, 0, 0, {0, 0}});
    State *initial = state_numbered(parse->machine, 0, END, lacks_foresight);
    begin_segment(parse, add_node(parse, initial, parse->first, NONE));
    PUSH(pool, graph->pending, 0);
    age_nodes(parse, graph->nodes.count);
    parse->work = 0;
    parse->phase.position = NONE;
    parse->phase.can_end = false;
}
