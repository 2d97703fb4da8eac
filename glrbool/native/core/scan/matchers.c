/* Matching one terminal: by its automaton, by a parser of its own, or by asking the host. */

static int32_t longest_prefix(Parse *parse, int32_t start);

/* A row has a move for each narrow character, and then the state's commonest move to itself. Here
 * a move has the offset of the next row in place of 1 + the next state. */
enum { STAY = WIDE + 1, ROW = WIDE + 2, ASK_CLASS = -1, NEVER = -2 };

struct Matcher {
    int32_t *rows;
    Method method;
    int32_t class_count;
    List edges, classes, starts, moves;
    Machine *machine; /* of BY_GRAMMAR */
};

static int32_t class_of(const Matcher *matcher, uint32_t character) {
    return matcher->classes.at[last_at_most(matcher->edges, (int32_t)character)];
}

static int32_t move_by_class(const Matcher *matcher, int32_t row, int32_t kind) {
    int32_t move = matcher->moves.at[(row / ROW - 1) * (matcher->class_count + 1) + kind];
    return move / 2 * ROW * 2 + move % 2;
}

static void fill_rows(Pool *pool, Matcher *matcher) {
    int32_t states = matcher->moves.count / (matcher->class_count + 1), classes[WIDE];
    matcher->rows = zeroed(pool, (size_t)states + 1, ROW * sizeof(int32_t));
    for (uint32_t character = 0; character < WIDE; character++)
        classes[character] = class_of(matcher, character);
    for (int32_t row = ROW; row <= states * ROW; row += ROW) {
        int32_t *moves = matcher->rows + row, stays[2] = {0, 0};
        for (int32_t character = 0; character < WIDE; character++) {
            moves[character] = move_by_class(matcher, row, classes[character]);
            stays[moves[character] % 2] += moves[character] / 2 == row;
        }
        moves[WIDE] = ASK_CLASS;
        moves[STAY] = stays[0] + stays[1] ? 2 * row + (stays[1] > stays[0]) : NEVER;
    }
}

COLD Matcher *new_matcher(Machine *machine, int32_t number) {
    const int32_t *table = table_of(machine, TABLE_MATCHER, number);
    const MatcherTable *header = (const MatcherTable *)table;
    Matcher *matcher = zeroed(machine->pool, 1, sizeof *matcher);
    matcher->method = (Method)header->method;
    if (matcher->method == BY_GRAMMAR)
        matcher->machine = new_machine(machine->pool, header->grammar);
    if (matcher->method == BY_AUTOMATON) {
        matcher->class_count = header->class_count;
        matcher->edges = list_at(table, header->edges);
        matcher->classes = list_at(table, header->classes);
        matcher->starts = list_at(table, header->starts);
        matcher->moves = list_at(table, header->moves);
        fill_rows(machine->pool, matcher);
    }
    return machine->matchers[number] = matcher;
}

HOT const Matcher *matcher_numbered(Machine *machine, int32_t number) {
    const Matcher *matcher = machine->matchers[number];
    return matcher ? matcher : new_matcher(machine, number);
}

HOT uint32_t character_at(const Input *input, int32_t offset) {
    return input->narrow[offset] < WIDE ? input->narrow[offset] : input->wide[offset];
}

COLD int32_t wide_move(const Parse *parse, const Matcher *matcher, int32_t row, int32_t offset) {
    return move_by_class(matcher, row, class_of(matcher, parse->input.wide[offset]));
}

/* The last offset at which a match from `start` may end, if the text is from `low` to `high`. */
HOT int32_t run_automaton(Parse *parse, const Matcher *matcher, int32_t start, int32_t low,
                          int32_t high) {
    const uint8_t *text = parse->input.narrow;
    int32_t row = ROW, offset = start, best = NONE;
    if (matcher->starts.count > 1) {
        int32_t before = start > low ? class_of(matcher, character_at(&parse->input, start - 1))
                                     : matcher->class_count;
        row += ROW * matcher->starts.at[before];
    }
    while (row && offset < high) {
        const int32_t *moves = matcher->rows + row;
        int32_t move = moves[text[offset]];
        if (move == moves[STAY]) {
            while (++offset < high && moves[text[offset]] == move) {
            }
            best = move & 1 ? offset - 1 : best;
            continue;
        }
        if (move == ASK_CLASS)
            move = wide_move(parse, matcher, row, offset);
        best = move & 1 ? offset : best;
        row = move >> 1;
        offset++;
    }
    if (row && move_by_class(matcher, row, matcher->class_count) & 1)
        best = high;
    if (offset - start > 64)
        spend(parse->call, (offset - start) / 16);
    return best;
}

static int32_t ask_host(Parse *parse, int32_t number, int32_t start, int32_t end) {
    Host *host = parse->call->host;
    int32_t answer = host->match(host, parse->machine->grammar, number, start, end);
    if (answer < 0)
        fail(parse->call, STOPPED);
    return answer;
}

COLD int32_t match_otherwise(Parse *parse, const Matcher *matcher, int32_t number, int32_t start) {
    if (matcher->method == BY_HOST)
        return ask_host(parse, number, start, parse->input.length);
    if (!parse->token_parses) {
        size_t count = (size_t)parse->machine->syntax->matcher_count;
        parse->token_parses = zeroed(parse->pool, count, sizeof(Parse *));
    }
    if (!parse->token_parses[number])
        parse->token_parses[number] = new_parse(matcher->machine, parse->pool, parse->input);
    return longest_prefix(parse->token_parses[number], start);
}

/* Where the match of a terminal or of something ignored ends. It has none unless that is later. */
HOT int32_t match_end(Parse *parse, int32_t number, int32_t start) {
    const Matcher *matcher = matcher_numbered(parse->machine, number);
    if (!matcher->rows)
        return match_otherwise(parse, matcher, number, start);
    return run_automaton(parse, matcher, start, 0, parse->input.length);
}

/* Whether the regex or the function of a condition is true of a text. */
static bool matches_in_full(Parse *parse, int32_t number, int32_t start, int32_t end) {
    const Matcher *matcher = matcher_numbered(parse->machine, number);
    if (!matcher->rows)
        return ask_host(parse, number, start, end);
    return run_automaton(parse, matcher, start, start, end) == end;
}
