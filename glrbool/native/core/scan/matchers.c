/* Matching one pattern: by its automaton, by a parser or steps of its own, or by the host. */

#include "matching.h"

/* For speed, an automaton is expanded to one row for each state. A row has a move for each narrow
 * character, and then at index STAY the commonest move from the state to itself, or NEVER. A move
 * is twice the offset of the next row, plus 1 if a match may end before the move. The row at
 * offset 0 means that the automaton has stopped. The move for WIDE is ASK_CLASS. */
enum { STAY = WIDE + 1, ROW = WIDE + 2, ASK_CLASS = -1, NEVER = -2 };

struct Matcher {
    int32_t *rows; /* NULL unless the method is BY_AUTOMATON */
    Method method;
    int32_t class_count;
    List edges, classes, starts, moves; /* as in MatcherTable */
    Lexicon *lexicon;                   /* of the token's own grammar, for BY_GRAMMAR */
    const int32_t *table;               /* the MatcherTable, for BY_STEPS */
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

COLD Matcher *new_matcher(Lexicon *lexicon, int32_t number) {
    Program *program = lexicon->program;
    const int32_t *table = table_of(program, TABLE_MATCHER, number);
    const MatcherTable *header = (const MatcherTable *)table;
    Matcher *matcher = zeroed(program->pool, 1, sizeof *matcher);
    matcher->method = (Method)header->method;
    matcher->table = table;
    if (matcher->method == BY_GRAMMAR)
        matcher->lexicon = new_lexicon(new_program(program->pool, header->grammar));
    if (matcher->method == BY_AUTOMATON) {
        matcher->class_count = header->class_count;
        matcher->edges = list_at(table, header->edges);
        matcher->classes = list_at(table, header->classes);
        matcher->starts = list_at(table, header->starts);
        matcher->moves = list_at(table, header->moves);
        fill_rows(program->pool, matcher);
    }
    return lexicon->matchers[number] = matcher;
}

HOT const Matcher *matcher_numbered(Lexicon *lexicon, int32_t number) {
    const Matcher *matcher = lexicon->matchers[number];
    return matcher ? matcher : new_matcher(lexicon, number);
}

SHARED_HOT const int32_t *steps_table(Lexicon *lexicon, int32_t number) {
    return matcher_numbered(lexicon, number)->table;
}

COLD int32_t wide_move(const Scanner *scanner, const Matcher *matcher, int32_t row,
                       int32_t offset) {
    count_work(scanner->call, 1);
    return move_by_class(matcher, row, class_of(matcher, character_at(&scanner->input, offset)));
}

/* The last offset at which a match from `start` may end, or NONE. The automaton sees only the
 * text from `low` to `high`. */
HOT int32_t run_automaton(Scanner *scanner, const Matcher *matcher, int32_t start, int32_t low,
                          int32_t high) {
    const uint8_t *text = scanner->input.narrow;
    int32_t row = ROW, offset = start, best = NONE;
    if (matcher->starts.count > 1) {
        int32_t before = start > low ? class_of(matcher, character_at(&scanner->input, start - 1))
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
            move = wide_move(scanner, matcher, row, offset);
        best = move & 1 ? offset : best;
        row = move >> 1;
        offset++;
    }
    if (row && move_by_class(matcher, row, matcher->class_count) & 1)
        best = high;
    if (offset - start > 64)
        count_work(scanner->call, (offset - start) / 16);
    return best;
}

static int32_t ask_host(Scanner *scanner, int32_t number, int32_t start, int32_t end) {
    Host *host = scanner->call->host;
    int32_t answer = host->match(host, scanner->program->grammar, number, start, end);
    if (answer < 0)
        fail(scanner->call, STOPPED);
    return answer;
}

COLD int32_t match_without_automaton(Scanner *scanner, const Matcher *matcher, int32_t number,
                                     int32_t start) {
    if (matcher->method == BY_HOST)
        return ask_host(scanner, number, start, scanner->input.length);
    if (matcher->method == BY_STEPS)
        return token_end(scanner, matcher->table, start);
    if (!scanner->token_parsers) {
        size_t count = (size_t)scanner->program->syntax->matcher_count;
        scanner->token_parsers = zeroed(scanner->pool, count, sizeof(TokenParser *));
    }
    return scanner->parse_token(scanner, matcher->lexicon, &scanner->token_parsers[number], start);
}

SHARED_HOT int32_t match_end(Scanner *scanner, int32_t number, int32_t start) {
    const Matcher *matcher = matcher_numbered(scanner->lexicon, number);
    if (!matcher->rows)
        return match_without_automaton(scanner, matcher, number, start);
    return run_automaton(scanner, matcher, start, 0, scanner->input.length);
}

SHARED bool matches_in_full(Scanner *scanner, int32_t number, int32_t start, int32_t end) {
    const Matcher *matcher = matcher_numbered(scanner->lexicon, number);
    if (!matcher->rows)
        return ask_host(scanner, number, start, end);
    return run_automaton(scanner, matcher, start, start, end) == end;
}
