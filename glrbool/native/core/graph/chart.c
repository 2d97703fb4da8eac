/* Adding facts to the chart, and removing them. chart.h describes the chart. */

#include "phase.h"

/* Gives a position a page, for the fact that is about to be added. */
static void add_page(Graph *graph, int32_t position) {
    Chart *chart = &graph->chart;
    if (chart->pages.count >= INT32_MAX / PAGE_POSITIONS - 2)
        fail(graph->call, NO_MEMORY);
    PUSH(graph->pool, chart->pages, (Page){position / PAGE_POSITIONS, chart->facts.count});
    int32_t offset = chart->pages.count * PAGE_POSITIONS;
    COVER(graph->pool, chart->indices, offset + PAGE_POSITIONS - 1);
    chart->page_offsets.at[position / PAGE_POSITIONS] = offset;
}

/* Makes the pages and the room for a fact. This is apart so that `add_fact` stays short. */
COLD void prepare_fact(Graph *graph, int32_t start, int32_t end) {
    Chart *chart = &graph->chart;
    extend_chart(graph, end);
    if (!chart->page_offsets.at[start / PAGE_POSITIONS])
        add_page(graph, start);
    if (!chart->page_offsets.at[end / PAGE_POSITIONS])
        add_page(graph, end);
    RESERVE(graph->pool, chart->facts, 1);
}

HOT bool is_prepared(const Chart *chart, uint32_t start, uint32_t end) {
    return end / PAGE_POSITIONS < (uint32_t)chart->page_offsets.count &&
           chart->page_offsets.at[start / PAGE_POSITIONS] &&
           chart->page_offsets.at[end / PAGE_POSITIONS] && chart->facts.count < chart->facts.room;
}

SHARED_HOT void add_fact(Graph *graph, int32_t symbol, int32_t tag, int32_t start, int32_t end) {
    Chart *chart = &graph->chart;
    if (!is_prepared(chart, (uint32_t)start, (uint32_t)end))
        prepare_fact(graph, start, end);
    FactIndex *from = index_at(chart, start), *to = index_at(chart, end);
    FACTS(fact, chart, FROM, start) { /* a duplicate only wastes room: search briefly */
        if (fact->end != end)
            break;
        if (fact->symbol == symbol && fact->tag == tag)
            return;
    }
    int32_t index = chart->facts.count++;
    chart->facts.at[index] = (Fact){symbol, tag, start, end, {from->latest[FROM], to->latest[TO]}};
    from->latest[FROM] = to->latest[TO] = index;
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
