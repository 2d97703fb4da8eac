/* Dividing a repetition into its items, so that each item is as long as the rest allows.
 *
 * `X*` is `H -> "" | H X`, so a tree is taken apart from its last item, while the order of trees
 * is defined from the first item. A pass back from the end finds the *boundaries*: the positions
 * from which the rest of the repetition can be finished. It keeps the longest item from each.
 * Following those items from the start gives the first tree. The path to each boundary on the way
 * is also the best for that shorter span, so those answers are cached too.
 *
 * Precedence may have made copies of `H`. Several boundaries can then have one position, and the
 * way forward follows all of them at once.
 */

#include "choices.h"

/* Where the longest item from a boundary ends, or NONE. */
static int32_t end_of_longest_item(const Reader *reader, const Boundary *boundary) {
    int32_t later = reader->later.at[boundary->next].member;
    return boundary->next ? reader->boundaries_met.at[later].goal.end : NONE;
}

/* Records an item from the boundary `earlier` to the boundary with the index `later`. Index 0 is
 * the start of the repetition. */
static void note_item(Reader *reader, Goal earlier, int32_t later) {
    int32_t *number = map_place(reader->pool, &reader->boundaries, key_of(earlier));
    if (*number == NONE) {
        *number = reader->boundaries_met.count;
        PUSH(reader->pool, reader->boundaries_met, (Boundary){earlier, 0, false});
    }
    Boundary *all = reader->boundaries_met.at, *own = &all[*number];
    if (later == NONE)
        return;
    int32_t longest = end_of_longest_item(reader, own), end = all[later].goal.end;
    if (end > longest && own->next) {
        reader->later.at[own->next] = (Link){later, 0};
    } else if (end >= longest) {
        PUSH(reader->pool, reader->later, (Link){later, own->next});
        own->next = reader->later.count - 1;
    }
}

static void note_items_before(Reader *reader, int32_t number) {
    const Program *program = reader->program;
    Goal goal = reader->boundaries_met.at[number].goal, origin = reader->boundaries_met.at[0].goal;
    /* Every parse runs through an entry of the plain loop, so the items inside it are final. */
    if (is_entry_tag(select_span(reader->graph, goal.symbol, goal.start, goal.end))) {
        note_item(reader, origin, number);
        return;
    }
    find_excluded(reader, goal, true);
    reader->avoiding = &goal;
    if (list_choices(reader, goal, goal.start, 1))
        note_item(reader, origin, number);
    EACH(rule, LIST(program, program->symbols[goal.symbol].choices)) {
        if (!program->rules[*rule].repeats || !rule_holds(program, *rule, false))
            continue;
        List body = body_of(program, LIST(program, program->rules[*rule].positive).at[0]);
        find_hops(reader, body, goal.start, goal.end);
        for (int32_t each = reader->hops_of.at[0].first; each < reader->hops_of.at[0].stop;
             each++) {
            Hop hop = reader->hops.at[each];
            if (hop.start == goal.start && goal.start < hop.end && hop.end < goal.end)
                note_item(reader, (Goal){body.at[0], goal.start, hop.end, 0}, number);
        }
    }
    reader->avoiding = NULL;
}

/* Goes from the start along the longest items, and records where each of them starts. `way` lists
 * the boundaries that are reached, and those from `first` on are at the latest position. */
static void follow_longest_items(Reader *reader) {
    Boundary *all = reader->boundaries_met.at;
    Numbers *way = &reader->spare;
    way->count = 0;
    PUSH(reader->pool, *way, 0);
    for (int32_t first = 0, stop = 1; first < stop; first = stop, stop = way->count) {
        int32_t start = all[way->at[first]].goal.end, end = NONE;
        for (int32_t index = first; index < stop; index++)
            end = GREATER(end, end_of_longest_item(reader, &all[way->at[index]]));
        for (int32_t index = first; index < stop; index++) {
            for (int32_t next = all[way->at[index]].next; next;
                 next = reader->later.at[next].rest) {
                int32_t number = reader->later.at[next].member;
                if (all[number].goal.end != end || all[number].is_reached)
                    continue;
                all[number].is_reached = true;
                PUSH(reader->pool, *way, number);
                *map_place(reader->pool, &reader->last_items, key_of(all[number].goal)) = start;
            }
        }
    }
}

SHARED int32_t last_item_of(Reader *reader, Goal goal) {
    int32_t known = map_get(&reader->last_items, key_of(goal));
    if (known != NONE)
        return known;
    map_clear(&reader->boundaries);
    reader->boundaries_met.count = reader->later.count = 0;
    PUSH(reader->pool, reader->later, (Link){0, 0}); /* index 0 ends a list */
    note_item(reader, (Goal){NONE, goal.start, goal.start, 0}, NONE);
    note_item(reader, goal, NONE);
    for (int32_t number = 1; number < reader->boundaries_met.count; number++)
        note_items_before(reader, number);
    reader->excluded.count = 0;
    follow_longest_items(reader);
    return map_get(&reader->last_items, key_of(goal));
}
