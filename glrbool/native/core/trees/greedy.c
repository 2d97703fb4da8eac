/* Dividing a repetition into its items, so that each item is as long as the rest allows.
 *
 * `X*` is `H -> "" | H X`, so a tree is taken apart from its last item, while the order of trees
 * is defined from the first item. A pass back from the end finds the *boundaries*: the positions
 * from which the rest of the repetition can be finished. It keeps the longest item from each.
 * Following those items from the start gives the first tree. The path to each boundary on the way
 * is also the best for that shorter span, so those answers are cached too.
 */

#include "choices.h"

/* Records an item from the boundary `earlier` to the boundary with the index `later`. Index 0 is
 * the start of the repetition. */
static void note_item(Reader *reader, Goal earlier, int32_t later) {
    int32_t *number = map_place(reader->pool, &reader->boundaries, key_of(earlier));
    if (*number == NONE) {
        *number = reader->boundaries_met.count;
        PUSH(reader->pool, reader->boundaries_met, (Boundary){earlier, NONE});
    }
    Boundary *all = reader->boundaries_met.at, *own = &all[*number];
    if (later != NONE && (own->next == NONE || all[own->next].goal.end < all[later].goal.end))
        own->next = later;
}

static void note_items_before(Reader *reader, int32_t number) {
    const Program *program = reader->program;
    Goal goal = reader->boundaries_met.at[number].goal, origin = reader->boundaries_met.at[0].goal;
    /* Every parse runs through an entry of the plain loop, so the items inside it are final. */
    if (is_entry_tag(select_span(reader->graph, goal.symbol, goal.start, goal.end))) {
        note_item(reader, origin, number);
        return;
    }
    find_excluded(reader, goal);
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
}

SHARED int32_t last_item_of(Reader *reader, Goal goal) {
    int32_t known = map_get(&reader->last_items, key_of(goal));
    if (known != NONE)
        return known;
    map_clear(&reader->boundaries);
    reader->boundaries_met.count = 0;
    note_item(reader, (Goal){NONE, goal.start, goal.start, 0}, NONE);
    note_item(reader, goal, NONE);
    for (int32_t number = 1; number < reader->boundaries_met.count; number++)
        note_items_before(reader, number);
    const Boundary *all = reader->boundaries_met.at;
    for (const Boundary *each = all; each->next != NONE; each = &all[each->next])
        *map_place(reader->pool, &reader->last_items, key_of(all[each->next].goal)) =
            each->goal.end;
    return map_get(&reader->last_items, key_of(goal));
}
