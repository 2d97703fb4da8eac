/* What matches at a position, and what is skipped after it. */

COLD Candidates *candidates_of(Machine *machine, uint32_t character) {
    Pool *pool = machine->pool;
    if (character < WIDE && machine->by_ascii[character])
        return machine->by_ascii[character];
    int32_t chain = look_up(&machine->wide_starters, (Key){(int32_t)character, 0, 0, 0});
    if (chain != NONE)
        return machine->by_starters.at[chain];
    List starters = list_at(table_of(machine, TABLE_STARTERS, (int32_t)character), 0);
    chain = 0;
    EACH(number, starters)
        chain = chain_with(pool, &machine->looks, chain, *number);
    COVER(pool, machine->by_starters, chain);
    if (!machine->by_starters.at[chain]) {
        Candidates *made = machine->by_starters.at[chain] = zeroed(pool, 1, sizeof *made);
        EACH(number, starters) {
            if (*number >= machine->terminal_count) {
                PUSH(pool, made->ignored, *number);
                continue;
            }
            PUSH(pool, made->all, *number);
            if (machine->terminals[*number].is_single)
                made->singles = look_with(machine, made->singles, *number);
            else
                PUSH(pool, made->longer, *number);
        }
    }
    if (character < WIDE)
        return machine->by_ascii[character] = machine->by_starters.at[chain];
    *place_of(pool, &machine->wide_starters, (Key){(int32_t)character, 0, 0, 0}) = chain;
    return machine->by_starters.at[chain];
}

HOT const Candidates *candidates_at(Parse *parse, int32_t offset) {
    const Candidates *known = parse->machine->by_ascii[parse->input.narrow[offset]];
    return known ? known : candidates_of(parse->machine, character_at(&parse->input, offset));
}

/* The end of the longest piece of ignored text at an offset, or that offset. */
static int32_t ignored_end(Parse *parse, const Candidates *candidates, int32_t offset) {
    int32_t best = offset;
    EACH(number, candidates->ignored) {
        int32_t end = match_end(parse, *number, offset);
        best = GREATER(best, end);
    }
    return best;
}

/* The offset after all the ignored text at an offset. */
HOT int32_t skip(Parse *parse, int32_t offset) {
    while (offset < parse->input.length) {
        const Candidates *candidates = candidates_at(parse, offset);
        if (!candidates->ignored.count)
            break;
        int32_t end = ignored_end(parse, candidates, offset);
        if (end == offset)
            break;
        offset = end;
        spend(parse->call, 1);
    }
    return offset;
}

/* Of a terminal that may start at a position of uncut text. If it has no match, `next` is NONE. */
HOT Reach try_terminal(Parse *parse, int32_t number, int32_t position) {
    const Terminal *terminal = &parse->machine->terminals[number];
    int32_t end = terminal->is_gap      ? position
                  : terminal->is_single ? position + 1
                                        : match_end(parse, number, position);
    if (end <= position && !terminal->is_gap)
        return (Reach){position, NONE};
    int32_t next = terminal->skips ? skip(parse, end) : end;
    return (Reach){end, next > position ? next : NONE};
}

HOT Reach reach_of_piece(const Parse *parse, int32_t position) {
    const Piece *piece = &parse->pieces.at[position];
    return (Reach){piece->start + piece->length, position + 1};
}

/* Where the text of a terminal that was shifted ends. */
static int32_t text_end_of(Parse *parse, int32_t terminal, int32_t position) {
    Reach reach =
        parse->is_cut ? reach_of_piece(parse, position) : try_terminal(parse, terminal, position);
    return reach.text_end;
}

/* The look at a position. A longer terminal is tried only if it is wanted, or `wanted` is NULL. */
HOT int32_t scan(Parse *parse, int32_t position, const uint64_t *wanted) {
    parse->furthest = position + 1;
    if (position >= parse->stop)
        return END + 1;
    if (parse->is_cut)
        return parse->pieces.at[position].terminals;
    const Candidates *candidates = candidates_at(parse, position);
    int32_t look = candidates->singles;
    if (look && parse->machine->syntax->ignored_count)
        parse->after_single = parse->furthest = skip(parse, position + 1);
    for (int32_t index = 0; index < candidates->longer.count; index++) {
        int32_t terminal = candidates->longer.at[index];
        if (wanted && !has_bit(wanted, terminal))
            continue;
        Reach reach = parse->reaches[terminal] = try_terminal(parse, terminal, position);
        if (reach.next != NONE) {
            look = look_with(parse->machine, look, terminal);
            parse->furthest = GREATER(parse->furthest, reach.next);
        }
    }
    return look;
}

/* Of a terminal in the look that was scanned last. */
HOT Reach reach_of(const Parse *parse, int32_t number, int32_t position) {
    const Terminal *terminal = &parse->machine->terminals[number];
    if (parse->is_cut)
        return reach_of_piece(parse, position);
    if (!terminal->is_single)
        return parse->reaches[number];
    return (Reach){position + 1, terminal->skips ? parse->after_single : position + 1};
}
