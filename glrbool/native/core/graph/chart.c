/* Adding facts to the chart, and removing them. chart.h describes the chart. */

#include "phase.h"

/* Gives a position a page, for the fact that is about to be added. */
COLD void add_page(Graph *graph, int32_t position) {
    Chart *chart = &graph->chart;
    if (chart->pages.count >= INT32_MAX / PAGE_POSITIONS - 2)
        fail(graph->call, NO_MEMORY);
    PUSH(graph->pool, chart->pages, (Page){position / PAGE_POSITIONS, chart->facts.count});
    int32_t offset = chart->pages.count * PAGE_POSITIONS;
    COVER(graph->pool, chart->indices, offset + PAGE_POSITIONS - 1);
    chart->page_offsets.at[position / PAGE_POSITIONS] = offset;
}

HOT void ensure_page(Graph *graph, int32_t position) {
    if (!graph->chart.page_offsets.at[(uint32_t)position / PAGE_POSITIONS])
        add_page(graph, position);
}

SHARED void add_fact(Graph *graph, int32_t symbol, int32_t tag, int32_t start, int32_t end) {
    Chart *chart = &graph->chart;
    COVER(graph->pool, chart->page_offsets, (int32_t)((uint32_t)end / PAGE_POSITIONS));
    ensure_page(graph, start);
    ensure_page(graph, end);
    FACTS(fact, &graph->chart, FROM, start) { /* a duplicate only wastes room: search briefly */
        if (fact->end != end)
            break;
        if (fact->symbol == symbol && fact->tag == tag)
            return;
    }
    FactIndex *from = index_at(chart, start), *to = index_at(chart, end);
    PUSH(graph->pool, chart->facts,
         (Fact){symbol, tag, start, end, {from->latest[FROM], to->latest[TO]}});
    from->latest[FROM] = to->latest[TO] = chart->facts.count - 1;
    from->count[FROM]++;
    to->count[TO]++;
}

SHARED void add_plain_facts(Graph *graph, int32_t conjunct, int32_t start, int32_t end) {
    const Program *program = graph->program;
    EACH(rule, LIST(program, program->conjuncts[conjunct].rules))
        if (!program->rules[*rule].is_boolean)
            add_fact(graph, program->rules[*rule].head, *rule, start, end);
}

SHARED void truncate_chart(Chart *chart, int32_t count) {
    while (chart->facts.count > count) {
        const Fact *fact = &POP(chart->facts);
        FactIndex *from = index_at(chart, fact->start), *to = index_at(chart, fact->end);
        from->latest[FROM] = fact->earlier[FROM];
        from->count[FROM]--;
        to->latest[TO] = fact->earlier[TO];
        to->count[TO]--;
    }
    /* All the facts on these pages are gone, so the pages are empty and fit for reuse. */
    while (chart->pages.count && LAST(chart->pages).first_fact >= count)
        chart->page_offsets.at[POP(chart->pages).number] = 0;
}

SHARED void chart_entry(Graph *graph, int32_t index) {
    Node *entry = &NODE(graph, index);
    const Chart *chart = &graph->chart;
    int32_t start = NODE(graph, entry->source).position;
    if (start == entry->position ||
        (entry->fact < chart->facts.count && chart->facts.at[entry->fact].tag == entry_tag(index)))
        return;
    add_fact(graph, entry->state->symbol, entry_tag(index), start, entry->position);
    entry->fact = index_at(chart, start)->latest[FROM];
}
