/* Going back to an earlier graph: from far by a snapshot, and from one step on by a rollback. */

typedef struct {
    Graph graph;
    int64_t work;
    int32_t position, limit; /* of its last phase, and up to which it was advanced */
} Snapshot;

static void copy_graph(Pool *pool, Graph *to, const Graph *from) {
    COPY(pool, to->nodes, from->nodes);
    COPY(pool, to->arcs, from->arcs);
    COPY(pool, to->fans, from->fans);
    COPY(pool, to->rows, from->rows);
    COPY(pool, to->segments, from->segments);
    COPY(pool, to->pending, from->pending);
    to->first_young = from->first_young;
    to->old_leaps = from->old_leaps;
    to->next_collection = from->next_collection;
}

static void save(Parse *parse, Snapshot *snapshot, int32_t limit) {
    copy_graph(parse->pool, &snapshot->graph, &parse->graph);
    snapshot->position = parse->phase.position;
    snapshot->limit = limit;
    snapshot->work = parse->work;
}

static void restore(Parse *parse, const Snapshot *snapshot) {
    copy_graph(parse->pool, &parse->graph, &snapshot->graph);
    parse->phase.position = snapshot->position;
    parse->work = snapshot->work;
}

typedef struct {
    int32_t index;
    Node node;
    Fan fan;
} Kept;

/* A step changes no node but the pending ones. */
typedef struct {
    VECTOR(Kept) pending;
    int32_t nodes, arcs, fans, position;
} Rollback;

static void prepare_rollback(Parse *parse, Rollback *rollback) {
    const Graph *graph = &parse->graph;
    rollback->pending.count = 0;
    EACH(node, graph->pending)
        PUSH(parse->pool, rollback->pending,
             (Kept){*node, NODE(parse, *node), graph->fans.at[NODE(parse, *node).fan]});
    rollback->nodes = graph->nodes.count;
    rollback->arcs = graph->arcs.count;
    rollback->fans = graph->fans.count;
    rollback->position = parse->phase.position;
}

static void roll_back(Parse *parse, const Rollback *rollback) {
    Graph *graph = &parse->graph;
    graph->pending.count = 0;
    for (int32_t each = 0; each < rollback->pending.count; each++) {
        const Kept *kept = &rollback->pending.at[each];
        PUSH(parse->pool, graph->pending, kept->index);
        graph->nodes.at[kept->index] = kept->node;
        graph->fans.at[kept->node.fan] = kept->fan;
    }
    graph->nodes.count = rollback->nodes;
    graph->arcs.count = rollback->arcs;
    graph->fans.count = rollback->fans;
    parse->phase.position = rollback->position;
}
