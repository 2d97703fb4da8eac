/* From the chart of a repetition to its items, each as long as the rest allows.
 *
 * `X*` is `H -> "" | H X`, so a tree is taken apart from its last item, while the order is stated
 * from the first. A pass back from the end finds the *boundaries* from which the rest can be
 * finished, and keeps the longest item from each. Following those from the start gives the tree.
 */

static Key key_of(Goal goal) {
    return (Key){goal.symbol, goal.start, goal.end, goal.enclosing};
}

/* Notes an item from one boundary to the one with the number `later`. Number 0 is the start. */
static void note_item(Parse *parse, Goal earlier, int32_t later) {
    Reader *reader = parse->reader;
    int32_t *number = place_of(parse->pool, &reader->boundaries, key_of(earlier));
    if (*number == NONE) {
        *number = reader->boundaries_met.count;
        PUSH(parse->pool, reader->boundaries_met, (Boundary){earlier, NONE});
    }
    Boundary *all = reader->boundaries_met.at, *own = &all[*number];
    if (later != NONE && (own->onward == NONE || all[own->onward].goal.end < all[later].goal.end))
        own->onward = later;
}

static void note_items_before(Parse *parse, int32_t number) {
    const Machine *machine = parse->machine;
    Reader *reader = parse->reader;
    Goal goal = reader->boundaries_met.at[number].goal, origin = reader->boundaries_met.at[0].goal;
    /* All parses run through an entry of the plain loop, so what is inside it is settled. */
    if (is_entry_tag(look_into(parse, goal.symbol, goal.start, goal.end))) {
        note_item(parse, origin, number);
        return;
    }
    find_barred(parse, goal);
    if (list_choices(parse, goal, goal.start, 1))
        note_item(parse, origin, number);
    EACH(rule, LIST(machine, machine->symbols[goal.symbol].choices)) {
        if (!machine->rules[*rule].repeats || !rule_holds(machine, *rule, false))
            continue;
        List body = body_of(machine, LIST(machine, machine->rules[*rule].positive).at[0]);
        find_hops(parse, body, goal.start, goal.end);
        for (int32_t each = reader->hops_of.at[0].first; each < reader->hops_of.at[0].stop;
             each++) {
            Hop hop = reader->hops.at[each];
            if (hop.start == goal.start && goal.start < hop.end && hop.end < goal.end)
                note_item(parse, (Goal){body.at[0], goal.start, hop.end, 0}, number);
        }
    }
}

/* Where the last item of a repetition starts in its first tree. The path to a boundary is the best
 * to it, so what is learnt on the way is right for those shorter spans too. */
static int32_t last_item_of(Parse *parse, Goal goal) {
    Reader *reader = parse->reader;
    int32_t known = look_up(&reader->last_items, key_of(goal));
    if (known != NONE)
        return known;
    clear(&reader->boundaries);
    reader->boundaries_met.count = 0;
    note_item(parse, (Goal){NONE, goal.start, goal.start, 0}, NONE);
    note_item(parse, goal, NONE);
    for (int32_t number = 1; number < reader->boundaries_met.count; number++)
        note_items_before(parse, number);
    const Boundary *all = reader->boundaries_met.at;
    for (const Boundary *each = all; each->onward != NONE; each = &all[each->onward])
        *place_of(parse->pool, &reader->last_items, key_of(all[each->onward].goal)) =
            each->goal.end;
    return look_up(&reader->last_items, key_of(goal));
}
