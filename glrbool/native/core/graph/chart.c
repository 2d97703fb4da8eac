/* Adding facts to the chart, and removing them. chart.h describes the chart. */

#include "phase.h"

SHARED void add_fact(Graph *graph, int32_t symbol, int32_t tag, int32_t start, int32_t end) {
    Chart *chart = &graph->chart;
    extend_chart(graph, end);
    FACTS(fact, &graph->chart, FROM, start) { /* a duplicate only wastes room: search briefly */
        if (fact->end != end)
            break;
        if (fact->symbol == symbol && fact->tag == tag)
            return;
    }
    FactIndex *from = &chart->by_position.at[start], *to = &chart->by_position.at[end];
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
        FactIndex *from = &chart->by_position.at[fact->start],
                  *to = &chart->by_position.at[fact->end];
        from->latest[FROM] = fact->earlier[FROM];
        from->count[FROM]--;
        to->latest[TO] = fact->earlier[TO];
        to->count[TO]--;
    }
}

SHARED void chart_entry(Graph *graph, int32_t index) {
    Node *entry = &NODE(graph, index);
    const Chart *chart = &graph->chart;
    int32_t start = NODE(graph, entry->source).position;
    if (start == entry->position ||
        (entry->fact < chart->facts.count && chart->facts.at[entry->fact].tag == entry_tag(index)))
        return;
    add_fact(graph, entry->state->symbol, entry_tag(index), start, entry->position);
    entry->fact = chart->by_position.at[start].latest[FROM];
}
