/* Finding the splits of a conjunct over a span, and from those the choices for a goal.
 *
 * The search for hops works inward from both ends of the conjunct. At each symbol it advances the
 * end that has fewer facts to go through.
 */

#include "choices.h"

enum { FEW_FACTS = 32 };

HOT void add_hop(Reader *reader, Hop hop, int32_t side) {
    int32_t far = side == FROM ? hop.end : hop.start;
    PUSH(reader->pool, reader->hops, hop);
    if (mark_position(reader->chart, far))
        PUSH(reader->pool, reader->spare, far);
}

/* Moves one front inward over a symbol, and adds the hops that stay within `bounds`. */
HOT void advance_front(Reader *reader, int32_t side, int32_t symbol, Hop bounds) {
    Numbers front = reader->fronts[side];
    int32_t first = reader->hops.count;
    unmark_positions(reader->chart);
    reader->spare.count = 0;
    EACH(position, front) {
        if (reader->program->symbols[symbol].is_nullable)
            add_hop(reader, (Hop){bounds.index, *position, *position}, side);
        FACTS(fact, reader->chart, side, *position)
            if (fact->symbol == symbol && fact->start >= bounds.start && fact->end <= bounds.end)
                add_hop(reader, (Hop){bounds.index, fact->start, fact->end}, side);
    }
    reader->hops_of.at[bounds.index] = (Range){first, reader->hops.count};
    reader->fronts[side] = reader->spare;
    reader->spare = front;
}

static int64_t cost_of_front(const Reader *reader, int32_t side) {
    int64_t cost = 0;
    EACH(position, reader->fronts[side])
        cost += index_at(reader->chart, *position)->count[side];
    return cost;
}

/* Whether a hop for the goal `avoiding` is known to have only trees that go round a cycle. */
static bool has_failed(Reader *reader, int32_t symbol, int32_t start, int32_t end) {
    if (!reader->failures || !reader->avoiding)
        return false;
    Goal goal = inner_goal(reader, *reader->avoiding, symbol, start, end);
    int32_t study = map_get(&reader->studied, key_of(goal));
    return study != NONE && reader->studies.at[study].has_tree &&
           reader->studies.at[study].tree == NONE;
}

/* The chart pools a dependent terminal's matches for all fields. So in `Prefix X`, this keeps the
 * hops of the prefix after which the field at `start` lets the terminal reach `end`. */
COLD void keep_true_prefixes(Reader *reader, int32_t terminal, int32_t start, int32_t end) {
    Range *own = &reader->hops_of.at[0];
    int32_t kept = own->first;
    for (int32_t index = own->first; index < own->stop; index++) {
        Hop hop = reader->hops.at[index];
        if (hop.start == start &&
            match_dependent(reader->graph->scanner, terminal, start, hop.end).next == end)
            reader->hops.at[kept++] = hop;
    }
    own->stop = kept;
}

SHARED void find_hops(Reader *reader, List body, int32_t start, int32_t end) {
    reader->hops.count = reader->fronts[FROM].count = reader->fronts[TO].count = 0;
    RESERVE(reader->pool, reader->hops_of, body.count);
    PUSH(reader->pool, reader->fronts[FROM], start);
    PUSH(reader->pool, reader->fronts[TO], end);
    for (int32_t low = 0, high = body.count; low < high;) {
        int64_t ahead = cost_of_front(reader, FROM), behind = cost_of_front(reader, TO);
        count_work(reader->call, (int32_t)LESSER(LESSER(ahead, behind), WORK_BETWEEN_POLLS));
        int32_t index = ahead <= behind ? low++ : --high;
        advance_front(reader, ahead <= behind ? FROM : TO, body.at[index],
                      (Hop){index, start, end});
    }
    unmark_positions(reader->chart);
    mark_position(reader->chart, end);
    for (int32_t index = body.count - 1; index >= 0; index--) {
        Range *own = &reader->hops_of.at[index];
        int32_t kept = own->first;
        bool is_excluded = list_has(AS_LIST(reader->excluded), body.at[index]);
        for (int32_t each = own->first; each < own->stop; each++) {
            Hop hop = reader->hops.at[each];
            if (is_marked_position(reader->chart, hop.end) &&
                !(is_excluded && hop.start == start && hop.end == end) &&
                !has_failed(reader, body.at[index], hop.start, hop.end))
                reader->hops.at[kept++] = hop;
        }
        own->stop = kept;
        unmark_positions(reader->chart);
        for (int32_t hop = own->first; hop < kept; hop++)
            mark_position(reader->chart, reader->hops.at[hop].start);
    }
    int32_t terminal = terminal_after_prefix(reader->program, body);
    if (terminal != NONE)
        keep_true_prefixes(reader, terminal, start, end);
}

/* The latest end before `bound` among a symbol's hops from `start`, or NONE. */
static int32_t longest_hop(const Reader *reader, int32_t index, int32_t start, int32_t bound) {
    int32_t best = NONE;
    count_work(reader->call, reader->hops_of.at[index].stop - reader->hops_of.at[index].first);
    for (int32_t each = reader->hops_of.at[index].first; each < reader->hops_of.at[index].stop;
         each++) {
        const Hop *hop = &reader->hops.at[each];
        if (hop->start == start && hop->end < bound)
            best = GREATER(best, hop->end);
    }
    return best;
}

/* Whether an excluded symbol takes the whole span of a split. */
static bool is_covered(const Reader *reader, List body, const int32_t *cuts) {
    List excluded = {reader->excluded.at, reader->excluded.count};
    for (int32_t index = 0; excluded.count && index < body.count; index++)
        if (cuts[index] == cuts[0] && cuts[index + 1] == cuts[body.count] &&
            list_has(excluded, body.at[index]))
            return true;
    return false;
}

/* If a symbol has exactly one span within `start` and `end` that touches the bound on `side`,
 * returns the other end of that span. Otherwise returns NONE. */
HOT int32_t only_hop(const Reader *reader, int32_t symbol, int32_t side, int32_t start,
                     int32_t end) {
    int32_t near = side == FROM ? start : end;
    int32_t found = reader->program->symbols[symbol].is_nullable ? near : NONE;
    if (index_at(reader->chart, near)->count[side] > FEW_FACTS)
        count_work(reader->call, index_at(reader->chart, near)->count[side]);
    FACTS(fact, reader->chart, side, near) {
        if (fact->symbol != symbol || fact->start < start || fact->end > end)
            continue;
        int32_t far = side == FROM ? fact->end : fact->start;
        if (found != NONE && found != far)
            return NONE;
        found = far;
    }
    return found;
}

SHARED_HOT bool find_only_split(const Reader *reader, List body, Goal span, int32_t *cuts) {
    int32_t low = 0, high = body.count;
    cuts[high] = span.end;
    cuts[low] = span.start;
    while (high - low > 1) {
        int32_t start = cuts[low], end = cuts[high], cut = start;
        int32_t side = shorter_side(reader->chart, start, end);
        if (start < end)
            cut = side == FROM ? only_hop(reader, body.at[low], FROM, start, end)
                               : only_hop(reader, body.at[high - 1], TO, start, end);
        if (cut == NONE &&
            index_at(reader->chart, side == FROM ? end : start)->count[!side] < FEW_FACTS) {
            side = !side;
            cut = only_hop(reader, body.at[side == FROM ? low : high - 1], side, start, end);
        }
        if (cut == NONE)
            return false;
        cuts[side == FROM ? ++low : --high] = cut;
    }
    return true;
}

/* Adds up to `most` splits to `splits`, longer first symbols first, and says how many. The conjunct
 * is known to match. Unless `first_cut` is NONE, the first symbol must end there. */
static int32_t list_splits(Reader *reader, List body, Goal span, int32_t first_cut, int32_t most) {
    int32_t found = 0;
    RESERVE(reader->pool, reader->cuts, body.count + 2);
    int32_t *cuts = reader->cuts.at;
    bool may_have_failed = reader->failures && reader->avoiding && body.count;
    if (!may_have_failed && find_only_split(reader, body, span, cuts)) {
        if (is_covered(reader, body, cuts) || (first_cut != NONE && first_cut != cuts[1]))
            return 0;
        append_numbers(reader->pool, &reader->splits, cuts, body.count + 1);
        return 1;
    }
    find_hops(reader, body, span.start, span.end);
    cuts[0] = span.start;
    cuts[1] = first_cut == NONE ? INT32_MAX : first_cut + 1;
    for (int32_t index = 0; index >= 0 && found < most;) {
        cuts[index + 1] = longest_hop(reader, index, cuts[index], cuts[index + 1]);
        if (cuts[index + 1] == NONE || (!index && cuts[1] < first_cut)) {
            index--;
        } else if (index < body.count - 1) {
            cuts[++index + 1] = INT32_MAX;
        } else {
            append_numbers(reader->pool, &reader->splits, cuts, body.count + 1);
            found++;
        }
    }
    return found;
}

/* Adds up to `most` choices for a rule to `choices`, and returns how many. A second choice
 * differs from the first in the last conjunct that has two splits. */
static int32_t list_rule(Reader *reader, int32_t rule, Goal span, int32_t first_cut, int32_t most) {
    Numbers *choices = &reader->choices;
    int32_t first = choices->count, changed = NONE, width = 0, second = 0;
    reader->splits.count = 0;
    PUSH(reader->pool, *choices, rule);
    EACH(conjunct, LIST(reader->program, reader->program->rules[rule].positive)) {
        List body = body_of(reader->program, *conjunct);
        int32_t listed = reader->splits.count;
        int32_t found = list_splits(reader, body, span, first_cut, most);
        if (!found) {
            choices->count = first;
            return 0;
        }
        if (found > 1) {
            changed = choices->count - first;
            width = body.count + 1;
            second = listed + width;
        }
        append_numbers(reader->pool, choices, reader->splits.at + listed, body.count + 1);
    }
    if (changed == NONE)
        return 1;
    int32_t size = choices->count - first;
    RESERVE(reader->pool, *choices, size);
    append_numbers(reader->pool, choices, choices->at + first, size);
    memcpy(choices->at + first + size + changed, reader->splits.at + second,
           (size_t)width * sizeof(int32_t));
    return 2;
}

static int32_t list_with_item(Reader *reader, int32_t rule, Goal goal, int32_t last_item,
                              int32_t most) {
    if (reader->program->rules[rule].repeats)
        return list_rule(reader, rule, goal, last_item, most);
    bool may_be_all = last_item == NONE || last_item == goal.start;
    return may_be_all ? list_rule(reader, rule, goal, NONE, most) : 0;
}

SHARED bool add_choice(Reader *reader, int32_t rule, Goal goal, int32_t last_item) {
    return list_with_item(reader, rule, goal, last_item, 1) > 0;
}

SHARED int32_t list_choices(Reader *reader, Goal goal, int32_t last_item, int32_t most) {
    const Program *program = reader->program;
    int32_t found = reader->choices.count = 0;
    EACH(rule, LIST(program, program->symbols[goal.symbol].choices)) {
        if (found < most && rule_holds(program, *rule, goal.start == goal.end))
            found += list_with_item(reader, *rule, goal, last_item, most - found);
    }
    return found;
}

static bool is_same_symbol(const Program *program, int32_t one, int32_t other, bool copies_too) {
    return copies_too ? program->symbols[one].original == program->symbols[other].original
                      : one == other;
}

/* Whether a symbol over the goal's whole span would be inside itself. A fragment never is, since
 * it is only a piece of the rule that uses it. */
static bool encloses(const Reader *reader, Goal goal, int32_t symbol, bool copies_too) {
    bool found = is_same_symbol(reader->program, symbol, goal.symbol, copies_too);
    MEMBERS(link, reader->enclosures, goal.enclosing)
        found = found || is_same_symbol(reader->program, symbol, link.member, copies_too);
    return found && !is_fragment(reader->program, symbol);
}

SHARED void find_excluded(Reader *reader, Goal goal, bool copies_too) {
    List cycle = LIST(reader->program, reader->program->symbols[goal.symbol].cycle);
    COPY(reader->pool, reader->excluded, cycle);
    for (int32_t index = 0; index < reader->excluded.count; index++) {
        Goal other = {reader->excluded.at[index], goal.start, goal.end, 0};
        count_work(reader->call, 1);
        if (!encloses(reader, goal, other.symbol, copies_too) &&
            list_choices(reader, other, NONE, 1)) {
            reader->excluded.at[index] = LAST(reader->excluded);
            reader->excluded.count--;
            index = -1;
        }
    }
}
