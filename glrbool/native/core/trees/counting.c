/* The sums and products that counter.h describes, worked out on a stack of our own. */

#include "counter.h"

enum { UNKNOWN = -2 };

SHARED void init_counter(Counter *counter, Graph *graph) {
    counter->pool = graph->pool;
    counter->call = graph->call;
    counter->program = graph->program;
    counter->graph = graph;
    counter->chart = &graph->chart;
}

static void add_factor(Counter *counter, List run, int32_t start, int32_t end, bool ends_term) {
    int32_t first = run.count == 1 ? run.at[0] : (int32_t)(run.at - counter->program->table);
    PUSH(counter->pool, counter->factors, (Factor){{first, run.count, start, end}, ends_term});
}

/* Sets `middles` to the far ends of a symbol's spans that lie within `part` and touch its bound
 * on `side`, and marks those positions. Unless `is_first`, keeps only the positions that the
 * previous call marked. */
static void find_middles(Counter *counter, int32_t symbol, int32_t side, CountedSpan part,
                         bool is_first) {
    Numbers *middles = &counter->middles;
    int32_t near = side == FROM ? part.start : part.end, kept = 0;
    middles->count = 0;
    count_work(counter->call, index_at(counter->chart, near)->count[side]);
    if (counter->program->symbols[symbol].is_nullable)
        PUSH(counter->pool, *middles, near);
    FACTS(fact, counter->chart, side, near)
        if (fact->symbol == symbol && fact->start >= part.start && fact->end <= part.end)
            PUSH(counter->pool, *middles, side == FROM ? fact->end : fact->start);
    EACH(middle, *middles)
        if (is_first || is_marked_position(counter->chart, *middle))
            middles->at[kept++] = *middle;
    middles->count = kept;
    unmark_positions(counter->chart);
    kept = 0;
    EACH(middle, *middles)
        if (mark_position(counter->chart, *middle))
            middles->at[kept++] = *middle;
    middles->count = kept;
}

static bool has_fact(const Counter *counter, int32_t symbol, int32_t start, int32_t end) {
    int32_t side = shorter_side(counter->chart, start, end);
    if (start == end)
        return counter->program->symbols[symbol].is_nullable;
    FACTS(fact, counter->chart, side, side == FROM ? start : end)
        if (fact->symbol == symbol && fact->start == start && fact->end == end)
            return true;
    return false;
}

/* Adds a term for each way to divide a run into one symbol and the rest. The rest is the first
 * factor: if it has no tree, the symbol is not entered, since no tree uses it there. */
static void list_run(Counter *counter, CountedSpan part) {
    const int32_t *run = counter->program->table + part.first;
    int32_t side = shorter_side(counter->chart, part.start, part.end);
    List peeled = {side == FROM ? run : run + part.length - 1, 1};
    List rest = {side == FROM ? run + 1 : run, part.length - 1};
    find_middles(counter, peeled.at[0], side, part, true);
    bool is_checked = rest.count > 1;
    int32_t dependent = terminal_after_prefix(counter->program, (List){run, part.length});
    if (!is_checked && counter->middles.count > 4) {
        find_middles(counter, rest.at[0], side == FROM ? TO : FROM, part, false);
        is_checked = true;
    }
    EACH(middle, counter->middles) {
        int32_t start = side == FROM ? *middle : part.start,
                end = side == FROM ? part.end : *middle;
        if (!is_checked && !has_fact(counter, rest.at[0], start, end))
            continue;
        /* The chart pools a dependent terminal's matches for all fields. */
        if (dependent != NONE &&
            match_dependent(counter->graph->scanner, dependent, part.start, *middle).next !=
                part.end)
            continue;
        add_factor(counter, rest, start, end, false);
        add_factor(counter, peeled, side == FROM ? part.start : *middle,
                   side == FROM ? *middle : part.end, true);
    }
}

static void list_rules(Counter *counter, CountedSpan part) {
    const Program *program = counter->program;
    EACH(rule, LIST(program, program->symbols[part.first].choices)) {
        if (!rule_holds(program, *rule, part.start == part.end))
            continue;
        EACH(conjunct, LIST(program, program->rules[*rule].positive))
            add_factor(counter, body_of(program, *conjunct), part.start, part.end, false);
        LAST(counter->factors).ends_term = true;
    }
}

/* The index of a part in `counts`. A new part starts as TOO_LARGE, which means not counted. */
static int32_t number_of_part(Counter *counter, CountedSpan part, bool *is_new) {
    Key key = {part.first, part.length, part.start, part.end};
    int32_t *number = map_place(counter->pool, &counter->numbers, key);
    *is_new = *number == NONE;
    if (*is_new) {
        *number = counter->counts.count;
        PUSH(counter->pool, counter->counts, TOO_LARGE);
        PUSH(counter->pool, counter->uses, 0);
    }
    return *number;
}

/* Returns a borrowed count of a part, if it is known. Otherwise pushes a sum for the part, and
 * returns UNKNOWN. */
static Count enter_part(Counter *counter, CountedSpan part) {
    counter->last_number = NONE;
    if (!part.length || (part.length == 1 && part.first < counter->program->terminal_count))
        return 1;
    bool is_new;
    int32_t number = counter->last_number = number_of_part(counter, part, &is_new);
    Count *count = &counter->counts.at[number];
    counter->uses.at[number] += counter->is_surveying && counter->uses.at[number] < INT32_MAX;
    if (*count == UNKNOWN)
        return INFINITE_COUNT;
    if (*count != TOO_LARGE || (counter->is_surveying && !is_new))
        return *count;
    Sum sum = {number, counter->factors.count, counter->factors.count, 0, 1};
    *count = UNKNOWN;
    if (part.length > 1) {
        list_run(counter, part);
    } else {
        int32_t tag = part.start < part.end
                          ? select_span(counter->graph, part.first, part.start, part.end)
                          : 0;
        if (is_entry_tag(tag))
            return *count = retain_count(counter, counter->entry_counts[subject_of(tag)]);
        list_rules(counter, part);
    }
    PUSH(counter->pool, counter->sums, sum);
    return UNKNOWN;
}

static void take_factor(Counter *counter, Sum *sum, Count count) {
    const Factor *factors = counter->factors.at;
    if (count && !factors[sum->next].ends_term) {
        replace_count(counter, &sum->product, add_product(counter, 0, sum->product, count));
        sum->next++;
        return;
    }
    replace_count(counter, &sum->sum, add_product(counter, sum->sum, sum->product, count));
    replace_count(counter, &sum->product, 1);
    while (!factors[sum->next++].ends_term) {
    }
}

/* Frees a large count after the last use that the survey saw. The second pass may divide a run
 * from its other end, since the survey adds the facts of leaps to the chart, and so may ask again.
 * The count is then worked out once more, and kept. */
static void note_use(Counter *counter, int32_t number) {
    int32_t *uses = &counter->uses.at[number];
    if (*uses && !--*uses && counter->counts.at[number] >= FIRST_HANDLE)
        replace_count(counter, &counter->counts.at[number], TOO_LARGE);
}

/* One pass. Returns a borrowed count. */
static Count count_part(Counter *counter, CountedSpan part) {
    Count count = enter_part(counter, part);
    while (counter->sums.count && count != INFINITE_COUNT) {
        Sum *sum = &LAST(counter->sums);
        count_work(counter->call, 1);
        if (count != UNKNOWN) {
            take_factor(counter, sum, count);
            if (!counter->is_surveying && counter->last_number != NONE)
                note_use(counter, counter->last_number);
        }
        if (sum->next < counter->factors.count) {
            count = enter_part(counter, counter->factors.at[sum->next].part);
            continue;
        }
        count = counter->counts.at[counter->last_number = sum->number] = sum->sum;
        counter->factors.count = sum->first;
        counter->sums.count--;
    }
    return count;
}

SHARED Count count_trees(Counter *counter, const Count *entry_counts, int32_t symbol, int32_t start,
                         int32_t end) {
    counter->entry_counts = entry_counts;
    if (counter->is_infinite)
        return 1;
    CountedSpan whole = {symbol, 1, start, end};
    extend_chart(counter->graph, end);
    counter->is_surveying = true;
    Count count = count_part(counter, whole);
    counter->is_surveying = false;
    if (count == TOO_LARGE)
        count = count_part(counter, whole);
    counter->is_infinite = count == INFINITE_COUNT;
    count = counter->is_infinite ? 1 : retain_count(counter, count);
    map_clear(&counter->numbers);
    while (counter->counts.count)
        release_count(counter, POP(counter->counts));
    counter->uses.count = 0;
    return count;
}
