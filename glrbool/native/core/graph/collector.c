/* Freeing the nodes that no stack holds any more, so that a long stretch of the graph stays small.
 *
 * Only the *young* nodes at the end are looked at, and the live ones slide down. No older node has
 * an arc from a young one.
 */

/* Sets `moves_to` to NONE for each young node that is dead. */
static void find_live_nodes(Parse *parse, int32_t *moves_to) {
    int32_t first = parse->graph.first_young;
    for (int32_t node = first; node < parse->graph.nodes.count; node++)
        moves_to[node - first] = NONE;
    COPY(parse->pool, parse->path, parse->graph.pending);
    while (parse->path.count) {
        int32_t node = POP(parse->path);
        if (node < first || moves_to[node - first] != NONE)
            continue;
        moves_to[node - first] = node;
        SOURCES(arc, parse, node)
            PUSH(parse->pool, parse->path, arc.member);
    }
}

static void slide_down(Parse *parse) {
    Graph *graph = &parse->graph;
    int32_t first = graph->first_young, count = graph->nodes.count;
    RESERVE(parse->pool, parse->moves_to, count - first);
    int32_t *moves_to = parse->moves_to.at;
    find_live_nodes(parse, moves_to);
    graph->nodes.count = first;
    for (int32_t node = first; node < count; node++)
        if (moves_to[node - first] != NONE)
            graph->nodes.at[moves_to[node - first] = graph->nodes.count++] = graph->nodes.at[node];
    for (Node *node = graph->nodes.at + first; node <= &LAST(graph->nodes); node++) {
        Fan *fan = &graph->fans.at[node->fan];
        node->source = node->source < first ? node->source : moves_to[node->source - first];
        for (Link *arc = graph->arcs.at + fan->arcs; arc != graph->arcs.at;
             arc = graph->arcs.at + arc->rest)
            arc->member = arc->member < first ? arc->member : moves_to[arc->member - first];
        fan->words = 0;
    }
    for (int32_t *node = graph->pending.at; node <= &LAST(graph->pending); node++)
        *node = moves_to[*node - first];
}

/* A leap may name a node that no stack holds, so after one the young nodes only grow old. */
COLD void collect(Parse *parse) {
    Graph *graph = &parse->graph;
    if (parse->leaps.count == graph->old_leaps)
        slide_down(parse);
    int32_t lowest_pending = graph->nodes.count, cut = graph->first_young, highest = NONE;
    EACH(node, graph->pending)
        lowest_pending = LESSER(lowest_pending, *node);
    for (int32_t node = graph->first_young; node < lowest_pending; node++) {
        SOURCES(arc, parse, node)
            highest = GREATER(highest, arc.member);
        cut = highest <= node ? node + 1 : cut;
    }
    bool names_young = false;
    for (int32_t node = cut; node < graph->nodes.count; node++)
        names_young |= NODE(parse, node).leap != 0;
    age_nodes(parse, cut);
    graph->old_leaps = names_young ? NONE : graph->old_leaps;
}
