/* Dropping dead stacks, rarely enough that all sweeps cost a share of the parse.
 *
 * Most stacks die young, and a search to the root costs as much as the input is deep. So there are
 * sweeps of several reaches, each on a schedule of its own.
 */

enum {
    FIRST_SWEEP = 200, /* work before a sweep is worth its setting up */
    PATIENCE = 2,      /* the least ratio of work between sweeps to the cost of the last one */
    NEAREST = 128      /* positions in the shortest reach; each of the others is 16 times longer */
};

/* Leaves a node its needed arcs, if it has any, and says whether others went. */
static bool prune(Parse *parse, int32_t index) {
    Graph *graph = &parse->graph;
    Node *node = &graph->nodes.at[index];
    Fan *fan = &graph->fans.at[node->fan];
    int32_t before = fan->count;
    if (!is_needed_node(parse, index))
        return false;
    for (int32_t *link = &fan->arcs; *link;) {
        Link *arc = &graph->arcs.at[*link];
        if (!is_needed_arc(parse, node->source, index))
            node->source = arc->member;
        else if (is_needed_arc(parse, arc->member, index)) {
            link = &arc->rest;
            continue;
        }
        *link = arc->rest;
        fan->count--;
        fan->words = 0;
    }
    node->fan = fan->count ? node->fan : 0;
    return fan->count < before;
}

/* Leaves the graph only its needed arcs, and says whether any went. */
static bool sweep(Parse *parse, int32_t horizon) {
    search_graph(parse, horizon);
    find_needs(parse, true);
    const Liveness *live = parse->liveness;
    Numbers *pending = &parse->graph.pending;
    int32_t kept = 0;
    for (int32_t index = 0; index < pending->count; index++)
        if (!pending->at[index] || is_needed_node(parse, pending->at[index]))
            pending->at[kept++] = pending->at[index];
    bool is_smaller = kept < pending->count;
    pending->count = kept;
    for (int32_t index = 1; index < live->instances.count; index++) {
        int32_t node = INSTANCE(live, index).node;
        if (live->by_node.at[node] == index && NODE(parse, node).fan &&
            NODE(parse, node).position >= horizon)
            is_smaller |= prune(parse, node);
    }
    return is_smaller;
}

static void start_sweeps(Parse *parse) {
    bool can_help = parse->machine->syntax->has_parallel_conjuncts;
    for (int32_t level = 0; level < SWEEP_LEVELS; level++)
        parse->sweeps[level] = (Schedule){2 * parse->work + FIRST_SWEEP, 0, PATIENCE};
    parse->next_sweep = can_help ? parse->sweeps[0].due : INT64_MAX;
}

static int64_t horizon_of(const Parse *parse, int32_t level) {
    return parse->phase.position - ((int64_t)NEAREST << 4 * level);
}

/* Makes the longest sweep that is due. The shortest that reaches the root stands for longer ones.
 */
COLD void sweep_when_due(Parse *parse) {
    int32_t top = 0;
    while (horizon_of(parse, top) > parse->least_horizon)
        top++;
    int32_t level = top;
    while (level && parse->sweeps[level].due >= parse->work)
        level--;
    bool has_helped =
        sweep(parse, (int32_t)GREATER(horizon_of(parse, level), parse->least_horizon));
    int64_t cost = parse->liveness->cost;
    Schedule *own = &parse->sweeps[level];
    own->patience = has_helped ? PATIENCE : LESSER(own->patience * 4, 1 << 20);
    own->paid = parse->work + cost;
    own->due = parse->work + own->patience * cost;
    parse->next_sweep = INT64_MAX;
    for (int32_t other = 0; other < SWEEP_LEVELS; other++) {
        Schedule *each = &parse->sweeps[other];
        if (other <= level)
            each->due = GREATER(each->due, parse->work + FIRST_SWEEP);
        if (other > top)
            *each = parse->sweeps[top];
        parse->next_sweep = LESSER(parse->next_sweep, each->due);
    }
}
