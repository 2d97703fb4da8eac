/* Going back to an earlier graph: from far by a snapshot, and from one step on by a rollback. */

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

/* Negations before mismatches, then inner before outer. */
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

/* Runs the next layer, and sets `failures` in order. */
static void step_noting(Parse *parse, int32_t look) {
    parse->failures.count = parse->verdicts.count = 0;
    parse->notes_failures = true;
    step(parse, next_position(parse), look);
    parse->notes_failures = false;
    if (parse->failures.count)
        qsort(parse->failures.at, (size_t)parse->failures.count, sizeof(Failure), compare_failures);
}

/* Likewise, had the terminals of a look all matched. */
static void step_supposing(Parse *parse, int32_t look) {
    parse->supposes = true;
    step_noting(parse, look);
    parse->supposes = false;
}

static int32_t look_of_all_wanted(Parse *parse) {
    const uint64_t *wanted = wanted_at(parse, next_position(parse));
    int32_t look = END + 1;
    for (int32_t terminal = END + 1; terminal < parse->machine->terminal_count; terminal++)
        look = has_bit(wanted, terminal) ? look_with(parse->machine, look, terminal) : look;
    return look;
}
