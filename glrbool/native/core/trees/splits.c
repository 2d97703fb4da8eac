/* The ways to lay a conjunct over a span. A *split* is the positions around its symbols. */

enum { FEW_FACTS = 32 };

/* The symbol with this index may take the span. */
typedef struct {
    int32_t index, start, end;
} Hop;

typedef struct {
    int32_t first, stop;
} Range;

/* A symbol over a span, inside a chain of other symbols of its cycle over that same span. */
typedef struct {
    int32_t symbol, start, end, enclosing;
} Goal;

/* A goal that is to be looked into or, if it has a rule, made from the last `count` values. Its own
 * value goes to the index `slot`. */
typedef struct {
    Goal goal;
    int32_t slot, rule, count;
} Task;

/* A repetition up to the end of an item, and the number of the next boundary of its best reading.
 */
typedef struct {
    Goal goal;
    int32_t onward;
} Boundary;

/* What reading first trees from the chart needs. */
struct Reader {
    VECTOR(Hop) hops;
    VECTOR(Range) hops_of; /* by index */
    Numbers fronts[2], spare, cuts;
    Numbers choices; /* each a rule, and a split of each positive conjunct */
    Numbers splits;
    Numbers barred; /* the symbols that could cover the goal's span only by taking a cycle */
    VECTOR(Task) tasks;
    VECTOR(Value) values, remembered;
    Map known; /* goals that two nodes may share, with their places in `remembered` */
    Chains enclosures;
    Map last_items, boundaries;
    VECTOR(Boundary) boundaries_met;
};

HOT void add_hop(Parse *parse, Hop hop, int32_t side) {
    Reader *reader = parse->reader;
    int32_t far = side == FROM ? hop.end : hop.start;
    PUSH(parse->pool, reader->hops, hop);
    if (mark_place(&parse->chart, far))
        PUSH(parse->pool, reader->spare, far);
}

/* Moves one front inward over a symbol, within the bounds of a hop. */
HOT void advance_front(Parse *parse, int32_t side, int32_t symbol, Hop bounds) {
    Reader *reader = parse->reader;
    Numbers front = reader->fronts[side];
    int32_t first = reader->hops.count;
    unmark_places(&parse->chart);
    reader->spare.count = 0;
    EACH(position, front) {
        if (parse->machine->symbols[symbol].is_nullable)
            add_hop(parse, (Hop){bounds.index, *position, *position}, side);
        FACTS(fact, parse, side, *position)
            if (fact->symbol == symbol && fact->start >= bounds.start && fact->end <= bounds.end)
                add_hop(parse, (Hop){bounds.index, fact->start, fact->end}, side);
    }
    reader->hops_of.at[bounds.index] = (Range){first, reader->hops.count};
    reader->fronts[side] = reader->spare;
    reader->spare = front;
}

static int64_t cost_of_front(const Parse *parse, int32_t side) {
    int64_t cost = 0;
    EACH(position, parse->reader->fronts[side])
        cost += parse->chart.places.at[*position].count[side];
    return cost;
}

/* Finds hops for each symbol, such that all that start where a split can get to lead on to `end`.
 * It works inward from both ends, each time from the one that has fewer facts. */
static void find_hops(Parse *parse, List body, int32_t start, int32_t end) {
    Reader *reader = parse->reader;
    reader->hops.count = reader->fronts[FROM].count = reader->fronts[TO].count = 0;
    RESERVE(parse->pool, reader->hops_of, body.count);
    PUSH(parse->pool, reader->fronts[FROM], start);
    PUSH(parse->pool, reader->fronts[TO], end);
    for (int32_t low = 0, high = body.count; low < high;) {
        int64_t ahead = cost_of_front(parse, FROM), behind = cost_of_front(parse, TO);
        spend(parse->call, (int32_t)LESSER(LESSER(ahead, behind), WORK_BETWEEN_POLLS));
        int32_t index = ahead <= behind ? low++ : --high;
        advance_front(parse, ahead <= behind ? FROM : TO, body.at[index], (Hop){index, start, end});
    }
    unmark_places(&parse->chart);
    mark_place(&parse->chart, end);
    for (int32_t index = body.count - 1; index >= 0; index--) {
        Range *own = &reader->hops_of.at[index];
        int32_t kept = own->first;
        for (int32_t hop = own->first; hop < own->stop; hop++)
            if (is_marked_place(&parse->chart, reader->hops.at[hop].end))
                reader->hops.at[kept++] = reader->hops.at[hop];
        own->stop = kept;
        unmark_places(&parse->chart);
        for (int32_t hop = own->first; hop < kept; hop++)
            mark_place(&parse->chart, reader->hops.at[hop].start);
    }
}

/* The last end before `bound` of a symbol's hops from `start`, or NONE. */
static int32_t longest_hop(const Reader *reader, int32_t index, int32_t start, int32_t bound) {
    int32_t best = NONE;
    for (int32_t each = reader->hops_of.at[index].first; each < reader->hops_of.at[index].stop;
         each++) {
        const Hop *hop = &reader->hops.at[each];
        if (hop->start == start && hop->end < bound)
            best = GREATER(best, hop->end);
    }
    return best;
}

/* Whether a barred symbol takes all of a split's span. */
static bool is_covered(const Reader *reader, List body, const int32_t *cuts) {
    List barred = {reader->barred.at, reader->barred.count};
    for (int32_t index = 0; barred.count && index < body.count; index++)
        if (cuts[index] == cuts[0] && cuts[index + 1] == cuts[body.count] &&
            holds(barred, body.at[index]))
            return true;
    return false;
}

/* The far end of a symbol's only span on one side of a position, within bounds; else NONE. */
HOT int32_t only_hop(const Parse *parse, int32_t symbol, int32_t side, int32_t start, int32_t end) {
    int32_t near = side == FROM ? start : end;
    int32_t found = parse->machine->symbols[symbol].is_nullable ? near : NONE;
    FACTS(fact, parse, side, near) {
        if (fact->symbol != symbol || fact->start < start || fact->end > end)
            continue;
        int32_t far = side == FROM ? fact->end : fact->start;
        if (found != NONE && found != far)
            return NONE;
        found = far;
    }
    return found;
}

/* Finds the split of a conjunct that is known to match, if no symbol on the way has a choice. */
HOT bool find_only_split(const Parse *parse, List body, Goal span, int32_t *cuts) {
    int32_t low = 0, high = body.count;
    cuts[high] = span.end;
    cuts[low] = span.start;
    while (high - low > 1) {
        int32_t start = cuts[low], end = cuts[high], cut = start;
        int32_t side = shorter_side(&parse->chart, start, end);
        if (start < end)
            cut = side == FROM ? only_hop(parse, body.at[low], FROM, start, end)
                               : only_hop(parse, body.at[high - 1], TO, start, end);
        if (cut == NONE &&
            parse->chart.places.at[side == FROM ? end : start].count[!side] < FEW_FACTS) {
            side = !side;
            cut = only_hop(parse, body.at[side == FROM ? low : high - 1], side, start, end);
        }
        if (cut == NONE)
            return false;
        cuts[side == FROM ? ++low : --high] = cut;
    }
    return true;
}

/* Adds up to `most` splits to `splits`, longer first symbols first, and says how many. The conjunct
 * is known to match. Unless `first_cut` is NONE, the first symbol must end there. */
static int32_t list_splits(Parse *parse, List body, Goal span, int32_t first_cut, int32_t most) {
    Reader *reader = parse->reader;
    int32_t found = 0;
    RESERVE(parse->pool, reader->cuts, body.count + 2);
    int32_t *cuts = reader->cuts.at;
    if (find_only_split(parse, body, span, cuts)) {
        if (is_covered(reader, body, cuts) || (first_cut != NONE && first_cut != cuts[1]))
            return 0;
        append_numbers(parse->pool, &reader->splits, cuts, body.count + 1);
        return 1;
    }
    find_hops(parse, body, span.start, span.end);
    cuts[0] = span.start;
    cuts[1] = first_cut == NONE ? INT32_MAX : first_cut + 1;
    for (int32_t index = 0; index >= 0 && found < most;) {
        cuts[index + 1] = longest_hop(reader, index, cuts[index], cuts[index + 1]);
        if (cuts[index + 1] == NONE || (!index && cuts[1] < first_cut)) {
            index--;
        } else if (index < body.count - 1) {
            cuts[++index + 1] = INT32_MAX;
        } else if (!is_covered(reader, body, cuts)) {
            append_numbers(parse->pool, &reader->splits, cuts, body.count + 1);
            found++;
        }
    }
    return found;
}

/* Adds up to `most` of a rule's choices, at most two. The second differs in the last conjunct
 * that can. */
static int32_t list_rule(Parse *parse, int32_t rule, Goal span, int32_t first_cut, int32_t most) {
    Reader *reader = parse->reader;
    Numbers *choices = &reader->choices;
    int32_t first = choices->count, changed = NONE, width = 0, second = 0;
    reader->splits.count = 0;
    PUSH(parse->pool, *choices, rule);
    EACH(conjunct, LIST(parse->machine, parse->machine->rules[rule].positive)) {
        List body = body_of(parse->machine, *conjunct);
        int32_t listed = reader->splits.count;
        int32_t found = list_splits(parse, body, span, first_cut, most);
        if (!found) {
            choices->count = first;
            return 0;
        }
        if (found > 1) {
            changed = choices->count - first;
            width = body.count + 1;
            second = listed + width;
        }
        append_numbers(parse->pool, choices, reader->splits.at + listed, body.count + 1);
    }
    if (changed == NONE)
        return 1;
    int32_t size = choices->count - first;
    RESERVE(parse->pool, *choices, size);
    append_numbers(parse->pool, choices, choices->at + first, size);
    memcpy(choices->at + first + size + changed, reader->splits.at + second,
           (size_t)width * sizeof(int32_t));
    return 2;
}

/* Sets `choices` to the first of a symbol's, on the span that was looked into last. Unless
 * `last_item` is NONE, the symbol is a repetition whose last item must start there. */
static int32_t list_choices(Parse *parse, Goal goal, int32_t last_item, int32_t most) {
    const Machine *machine = parse->machine;
    int32_t found = parse->reader->choices.count = 0;
    EACH(rule, LIST(machine, machine->symbols[goal.symbol].choices)) {
        if (found == most || !rule_holds(machine, *rule, goal.start == goal.end))
            continue;
        if (machine->rules[*rule].repeats)
            found += list_rule(parse, *rule, goal, last_item, most - found);
        else if (last_item == NONE || last_item == goal.start)
            found += list_rule(parse, *rule, goal, NONE, most - found);
    }
    return found;
}

/* Sets `barred` for a goal on the span that was looked into last. */
static void find_barred(Parse *parse, Goal goal) {
    Reader *reader = parse->reader;
    List cycle = LIST(parse->machine, parse->machine->symbols[goal.symbol].cycle);
    COPY(parse->pool, reader->barred, cycle);
    for (int32_t index = 0; index < reader->barred.count; index++) {
        Goal other = {reader->barred.at[index], goal.start, goal.end, 0};
        spend(parse->call, 1);
        if (other.symbol != goal.symbol &&
            !chain_has(&reader->enclosures, goal.enclosing, other.symbol) &&
            list_choices(parse, other, NONE, 1)) {
            reader->barred.at[index] = LAST(reader->barred);
            reader->barred.count--;
            index = -1;
        }
    }
}
