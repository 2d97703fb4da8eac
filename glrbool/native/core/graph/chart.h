/* The chart: the *facts* that the graph has found, each a symbol that matches a span.
 *
 * Empty spans are not recorded, because the grammar alone says which symbols match them. Each fact
 * is in two linked lists, one for its start and one for its end. A reader follows the shorter
 * list, so it never goes through the many ends of a left-recursive list, nor the many starts of a
 * right-recursive one. Facts are removed only from the end, by `truncate_chart`.
 */

#ifndef GLRBOOL_GRAPH_CHART_H
#define GLRBOOL_GRAPH_CHART_H

#include "../support/containers.h"

/* The two *sides* of a position: the facts that start there, and the facts that end there. */
enum { FROM, TO };

typedef struct {
    int32_t symbol;
    /* From 0 up: for a nonterminal, a rule that holds on the span; for a terminal, the offset at
     * which its text ends. Below 0: see `entry_tag` and `leap_tag`. */
    int32_t tag;
    int32_t start, end;
    int32_t earlier[2]; /* by side: the previous fact with the same start or end, or 0 */
} Fact;

/* The heads of the two lists of facts at one position. */
typedef struct {
    int32_t latest[2], count[2]; /* by side */
    uint32_t mark;               /* the position is marked if this equals `Chart.mark` */
} FactIndex;

enum { PAGE_POSITIONS = 32 };

/* A page holds the FactIndex of each of PAGE_POSITIONS positions in a row. */
typedef struct {
    int32_t number;     /* its first position, divided by PAGE_POSITIONS */
    int32_t first_fact; /* the fact for which it was made */
} Page;

/* A long input may have facts at only a few positions, so pages are made on demand, and are freed
 * with their facts. All positions without a page share the empty page at the start of `indices`. */
typedef struct {
    VECTOR(Fact) facts;        /* fact 0 stands for none */
    VECTOR(FactIndex) indices; /* the empty page, those in `pages`, and then free pages */
    VECTOR(Page) pages;
    Numbers page_offsets; /* by page number: where that page starts in `indices` */
    uint32_t mark;
    struct {
        int32_t start, end;
        uint64_t stamp;
        uint64_t entries; /* a bit for the symbol of each entry on that span, modulo 64 */
    } seen;               /* the span of the last `select_span` */
} Chart;

HOT FactIndex *index_at(const Chart *chart, int32_t position) {
    uint32_t at = (uint32_t)position;
    return chart->indices.at + chart->page_offsets.at[at / PAGE_POSITIONS] + at % PAGE_POSITIONS;
}

/* Loops over the facts on one side of a position. No fact may be added inside the loop. */
#define FACTS(fact, chart, side, position)                                                         \
    for (Fact *fact = (chart)->facts.at + index_at(chart, position)->latest[side];                 \
         fact != (chart)->facts.at; fact = (chart)->facts.at + fact->earlier[side])

/* The tag of a fact that is an entry of the plain loop. The entry holds the value of the span. */
static inline int32_t entry_tag(int32_t node) {
    return -1 - 2 * node;
}

/* The tag of the fact at which a leap ended. The facts that the leap passed over are left out of
 * the chart until `select_span` needs them. */
static inline int32_t leap_tag(int32_t leap) {
    return -2 - 2 * leap;
}

static inline bool is_entry_tag(int32_t tag) {
    return tag < 0 && tag % 2;
}

/* The node or the leap that a tag below 0 names. */
static inline int32_t subject_of(int32_t tag) {
    return (-1 - tag) / 2;
}

/* The side on which the facts over one span are quicker to find. */
HOT int32_t shorter_side(const Chart *chart, int32_t start, int32_t end) {
    return index_at(chart, start)->count[FROM] <= index_at(chart, end)->count[TO] ? FROM : TO;
}

/* Removes all facts but the first `count`. */
SHARED void truncate_chart(Chart *chart, int32_t count);

/* The chart lends its readers one set of marked positions. At most one position without facts may
 * be used with that set at a time, since such positions may share a mark. Readers keep to this,
 * because both ends of a span that matches have facts unless the span is empty. */

/* Empties the set, nearly always in constant time. */
HOT void unmark_positions(Chart *chart) {
    if (++chart->mark)
        return;
    for (int32_t index = 0; index < chart->indices.count; index++)
        chart->indices.at[index].mark = 0;
    chart->mark = 1;
}

HOT bool is_marked_position(const Chart *chart, int32_t position) {
    return index_at(chart, position)->mark == chart->mark;
}

/* Returns whether the position is new to the set. */
HOT bool mark_position(Chart *chart, int32_t position) {
    bool is_new = !is_marked_position(chart, position);
    index_at(chart, position)->mark = chart->mark;
    return is_new;
}

#endif
