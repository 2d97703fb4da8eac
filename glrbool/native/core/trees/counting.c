/* Counting the trees of the chart without listing them, in O(n³) multiplications.
 *
 * A *part* is a symbol, or a run of a conjunct's symbols. A run is counted by peeling one symbol
 * off the end that has fewer facts, so its inner runs are shared between spans. Only parts that
 * some tree uses are entered, so one that is met inside itself has infinitely many.
 */

enum { INFINITE = -1, UNKNOWN = -2 };

/* With a length of 1, `first` is a symbol. Otherwise it is where the run starts in the tables. */
typedef struct {
    int32_t first, length, start, end;
} Part;

/* One factor of a term of a sum. */
typedef struct {
    Part part;
    bool ends_term;
} Factor;

/* A part that is being counted. Its factors run from `first` to the end of `factors`. */
typedef struct {
    int32_t number, first, next;
    Count sum, product;
} Sum;

struct Counter {
    Map numbers;
    VECTOR(Count) counts; /* by number; UNKNOWN while the part is entered */
    VECTOR(Factor) factors;
    VECTOR(Sum) sums;
    Numbers middles;
    bool is_infinite;
};

static Count add_product(Parse *parse, Count sum, Count left, Count right) {
    if (!left || !right)
        return sum;
    bool is_small = sum < LARGE_COUNT && left < LARGE_COUNT && right < LARGE_COUNT;
    if (is_small && left <= (LARGE_COUNT - 1 - sum) / right)
        return sum + left * right;
    sum = parse->call->host->add_product(parse->call->host, sum, left, right);
    if (sum < 0)
        fail(parse->call, STOPPED);
    return sum;
}

HOT Count times(Parse *parse, Count left, Count right) {
    return left == 1 ? right : right == 1 ? left : add_product(parse, 0, left, right);
}

static void add_factor(Parse *parse, List run, int32_t start, int32_t end, bool ends_term) {
    int32_t first = run.count == 1 ? run.at[0] : (int32_t)(run.at - parse->machine->table);
    PUSH(parse->pool, parse->counter->factors, (Factor){{first, run.count, start, end}, ends_term});
}

/* Marks where a symbol's spans on one side of a position lead, within a part. Those that were
 * marked already, or with `is_first` all of them, become the middles. */
static void find_middles(Parse *parse, int32_t symbol, int32_t side, Part part, bool is_first) {
    Numbers *middles = &parse->counter->middles;
    int32_t near = side == FROM ? part.start : part.end, kept = 0;
    middles->count = 0;
    spend(parse->call, parse->chart.places.at[near].count[side]);
    if (parse->machine->symbols[symbol].is_nullable)
        PUSH(parse->pool, *middles, near);
    FACTS(fact, parse, side, near)
        if (fact->symbol == symbol && fact->start >= part.start && fact->end <= part.end)
            PUSH(parse->pool, *middles, side == FROM ? fact->end : fact->start);
    EACH(middle, *middles)
        if (is_first || is_marked_place(&parse->chart, *middle))
            middles->at[kept++] = *middle;
    middles->count = kept;
    unmark_places(&parse->chart);
    kept = 0;
    EACH(middle, *middles)
        if (mark_place(&parse->chart, *middle))
            middles->at[kept++] = *middle;
    middles->count = kept;
}

static bool has_fact(const Parse *parse, int32_t symbol, int32_t start, int32_t end) {
    int32_t side = shorter_side(&parse->chart, start, end);
    if (start == end)
        return parse->machine->symbols[symbol].is_nullable;
    FACTS(fact, parse, side, side == FROM ? start : end)
        if (fact->symbol == symbol && fact->start == start && fact->end == end)
            return true;
    return false;
}

/* The rest goes first: where it has no tree, the peeled symbol is in none either. */
static void list_run(Parse *parse, Part part) {
    const int32_t *run = parse->machine->table + part.first;
    int32_t side = shorter_side(&parse->chart, part.start, part.end);
    List peeled = {side == FROM ? run : run + part.length - 1, 1};
    List rest = {side == FROM ? run + 1 : run, part.length - 1};
    find_middles(parse, peeled.at[0], side, part, true);
    bool is_checked = rest.count > 1;
    if (!is_checked && parse->counter->middles.count > 4) {
        find_middles(parse, rest.at[0], side == FROM ? TO : FROM, part, false);
        is_checked = true;
    }
    EACH(middle, parse->counter->middles) {
        int32_t start = side == FROM ? *middle : part.start,
                end = side == FROM ? part.end : *middle;
        if (!is_checked && !has_fact(parse, rest.at[0], start, end))
            continue;
        add_factor(parse, rest, start, end, false);
        add_factor(parse, peeled, side == FROM ? part.start : *middle,
                   side == FROM ? *middle : part.end, true);
    }
}

static void list_rules(Parse *parse, Part part) {
    const Machine *machine = parse->machine;
    EACH(rule, LIST(machine, machine->symbols[part.first].choices)) {
        if (!rule_holds(machine, *rule, part.start == part.end))
            continue;
        EACH(conjunct, LIST(machine, machine->rules[*rule].positive))
            add_factor(parse, body_of(machine, *conjunct), part.start, part.end, false);
        LAST(parse->counter->factors).ends_term = true;
    }
}

/* The count of a part, or UNKNOWN if a sum has been begun for it. */
static Count enter_part(Parse *parse, Part part) {
    Counter *counter = parse->counter;
    if (!part.length || (part.length == 1 && part.first < parse->machine->terminal_count))
        return 1;
    Key key = {part.first, part.length, part.start, part.end};
    int32_t *number = place_of(parse->pool, &counter->numbers, key);
    if (*number != NONE)
        return counter->counts.at[*number] == UNKNOWN ? INFINITE : counter->counts.at[*number];
    Sum sum = {counter->counts.count, counter->factors.count, counter->factors.count, 0, 1};
    *number = sum.number;
    PUSH(parse->pool, counter->counts, UNKNOWN);
    if (part.length > 1) {
        list_run(parse, part);
    } else {
        int32_t tag =
            part.start < part.end ? look_into(parse, part.first, part.start, part.end) : 0;
        if (is_entry_tag(tag))
            return counter->counts.at[sum.number] = parse->counts.at[subject_of(tag)];
        list_rules(parse, part);
    }
    PUSH(parse->pool, counter->sums, sum);
    return UNKNOWN;
}

static void take_factor(Parse *parse, Sum *sum, Count count) {
    const Factor *factors = parse->counter->factors.at;
    if (count && !factors[sum->next].ends_term) {
        sum->product = times(parse, sum->product, count);
        sum->next++;
        return;
    }
    bool is_only = sum->next + 1 == parse->counter->factors.count && !sum->sum;
    sum->sum = is_only ? times(parse, sum->product, count)
                       : add_product(parse, sum->sum, sum->product, count);
    sum->product = 1;
    while (!factors[sum->next++].ends_term) {
    }
}

/* If any span has infinitely many trees, so has the input, and the counts no longer matter. */
static Count count_trees(Parse *parse, int32_t symbol, int32_t start, int32_t end) {
    if (!parse->counter)
        parse->counter = zeroed(parse->pool, 1, sizeof(Counter));
    Counter *counter = parse->counter;
    if (counter->is_infinite)
        return 1;
    clear(&counter->numbers);
    counter->counts.count = 0;
    extend_chart(parse, end);
    Count count = enter_part(parse, (Part){symbol, 1, start, end});
    while (counter->sums.count && count != INFINITE) {
        Sum *sum = &LAST(counter->sums);
        spend(parse->call, 1);
        if (count != UNKNOWN)
            take_factor(parse, sum, count);
        if (sum->next < counter->factors.count) {
            count = enter_part(parse, counter->factors.at[sum->next].part);
            continue;
        }
        count = counter->counts.at[sum->number] = sum->sum;
        counter->factors.count = sum->first;
        counter->sums.count--;
    }
    counter->is_infinite = count == INFINITE;
    return counter->is_infinite ? 1 : count;
}
