/* Finding the terminals that match at a position, and skipping the ignored text after them. */

#include "matching.h"

SHARED Lexicon *new_lexicon(Program *program) {
    Lexicon *lexicon = zeroed(program->pool, 1, sizeof *lexicon);
    lexicon->program = program;
    lexicon->matchers =
        zeroed(program->pool, (size_t)program->syntax->matcher_count, sizeof(Matcher *));
    return lexicon;
}

SHARED void init_scanner(Scanner *scanner, Pool *pool, Lexicon *lexicon, Input input,
                         ParseToken *parse_token) {
    scanner->pool = pool;
    scanner->call = pool->call;
    scanner->program = lexicon->program;
    scanner->lexicon = lexicon;
    scanner->input = input;
    scanner->stop = input.length;
    scanner->matches = resize(pool, NULL, (size_t)lexicon->program->terminal_count, sizeof(Match));
    scanner->parse_token = parse_token;
}

SHARED_COLD Candidates *candidates_of(Lexicon *lexicon, uint32_t character) {
    Program *program = lexicon->program;
    Pool *pool = program->pool;
    if (character < WIDE && lexicon->by_ascii[character])
        return lexicon->by_ascii[character];
    int32_t set = map_get(&lexicon->wide_starters, (Key){(int32_t)character, 0, 0, 0});
    if (set != NONE)
        return lexicon->by_starters.at[set];
    List starters = list_at(table_of(program, TABLE_STARTERS, (int32_t)character), 0);
    set = 0;
    EACH(number, starters)
        set = set_with(pool, &program->looks, set, *number);
    COVER(pool, lexicon->by_starters, set);
    if (!lexicon->by_starters.at[set]) {
        Candidates *made = lexicon->by_starters.at[set] = zeroed(pool, 1, sizeof *made);
        EACH(number, starters) {
            if (*number >= program->terminal_count) {
                PUSH(pool, made->ignored, *number);
                continue;
            }
            PUSH(pool, made->all, *number);
            if (program->terminals[*number].is_dependent) {
                if (!program->syntax->cuts_text) {
                    made->singles = look_with(program, made->singles, *number);
                    made->tight_singles = look_with(program, made->tight_singles, *number);
                }
                continue;
            }
            if (!program->terminals[*number].is_single) {
                PUSH(pool, made->longer, *number);
                continue;
            }
            made->singles = look_with(program, made->singles, *number);
            if (program->terminals[*number].skips)
                PUSH(pool, made->skipping_singles, *number);
            else
                made->tight_singles = look_with(program, made->tight_singles, *number);
        }
    }
    if (character < WIDE)
        return lexicon->by_ascii[character] = lexicon->by_starters.at[set];
    *map_place(pool, &lexicon->wide_starters, (Key){(int32_t)character, 0, 0, 0}) = set;
    return lexicon->by_starters.at[set];
}

SHARED_HOT const Candidates *candidates_at(Scanner *scanner, int32_t offset) {
    const Candidates *known = scanner->lexicon->by_ascii[scanner->input.narrow[offset]];
    return known ? known : candidates_of(scanner->lexicon, character_at(&scanner->input, offset));
}

SHARED int32_t ignored_end(Scanner *scanner, const Candidates *candidates, int32_t offset) {
    int32_t best = offset;
    EACH(number, candidates->ignored) {
        int32_t end = match_end(scanner, *number, offset);
        best = GREATER(best, end);
    }
    return best;
}

SHARED_HOT int32_t skip(Scanner *scanner, int32_t offset) {
    while (offset < scanner->input.length) {
        const Candidates *candidates = candidates_at(scanner, offset);
        if (!candidates->ignored.count)
            break;
        int32_t end = ignored_end(scanner, candidates, offset);
        if (end == offset)
            break;
        offset = end;
        count_work(scanner->call, 1);
    }
    return offset;
}

/* The only ignored pattern that can start at an offset, if it is one of the `runs`; or NONE. */
static int32_t run_at(Scanner *scanner, int32_t offset) {
    const Numbers *ignored = &candidates_at(scanner, offset)->ignored;
    List runs = LIST(scanner->program, scanner->program->syntax->runs);
    return ignored->count == 1 && list_has(runs, ignored->at[0]) ? ignored->at[0] : NONE;
}

/* A lexical rule may try a gap at each offset of a long stretch of ignored text. So the latest
 * stretch is remembered, and is read only once more, piece by piece, as the offsets rise. */
COLD Match try_gap(Scanner *scanner, int32_t offset) {
    if (scanner->gap_piece <= offset && offset < scanner->gap_end) {
        while (scanner->gap_piece_end <= offset) {
            int32_t piece = scanner->gap_piece = scanner->gap_piece_end;
            scanner->gap_piece_end = ignored_end(scanner, candidates_at(scanner, piece), piece);
            count_work(scanner->call, 1);
        }
        int32_t run = run_at(scanner, offset);
        if (scanner->gap_piece == offset ||
            (run != NONE && run == run_at(scanner, scanner->gap_piece)))
            return (Match){offset, scanner->gap_end};
    }
    int32_t end = skip(scanner, offset);
    if (end == offset)
        return (Match){offset, NONE};
    scanner->gap_piece = scanner->gap_piece_end = offset;
    return (Match){offset, scanner->gap_end = end};
}

SHARED_HOT Match try_terminal(Scanner *scanner, int32_t number, int32_t position) {
    const Terminal *terminal = &scanner->program->terminals[number];
    if (terminal->is_gap)
        return try_gap(scanner, position);
    int32_t end = terminal->is_single ? position + 1 : match_end(scanner, number, position);
    if (end <= position)
        return (Match){position, NONE};
    return (Match){end, terminal->skips ? skip(scanner, end) : end};
}

HOT Match match_of_token(const Scanner *scanner, int32_t position) {
    const CutToken *token = &scanner->tokens.at[position];
    return (Match){token->start + token->length, position + 1};
}

SHARED int32_t text_end_of(Scanner *scanner, int32_t terminal, int32_t position) {
    Match match = scanner->is_cut ? match_of_token(scanner, position)
                                  : try_terminal(scanner, terminal, position);
    return match.text_end;
}

/* `terminals` must not be empty. */
HOT bool wants_any(const uint64_t *wanted, const Numbers *terminals) {
    int32_t index = terminals->count - 1;
    while (wanted && !has_bit(wanted, terminals->at[index]))
        if (!index--)
            return false;
    return true;
}

SHARED_HOT int32_t scan(Scanner *scanner, int32_t position, const uint64_t *wanted) {
    scanner->furthest = position + 1;
    if (position >= scanner->stop)
        return END + 1;
    if (scanner->is_cut)
        return scanner->tokens.at[position].terminals;
    const Candidates *candidates = candidates_at(scanner, position);
    int32_t look = candidates->singles;
    if (candidates->skipping_singles.count) {
        if (wants_any(wanted, &candidates->skipping_singles))
            scanner->after_single = scanner->furthest = skip(scanner, position + 1);
        else
            look = candidates->tight_singles;
    }
    for (int32_t index = 0; index < candidates->longer.count; index++) {
        int32_t terminal = candidates->longer.at[index];
        if (wanted && !has_bit(wanted, terminal))
            continue;
        Match match = scanner->matches[terminal] = try_terminal(scanner, terminal, position);
        if (match.next != NONE) {
            look = look_with(scanner->program, look, terminal);
            scanner->furthest = GREATER(scanner->furthest, match.next);
        }
    }
    return look;
}

SHARED_HOT Match match_of(const Scanner *scanner, int32_t number, int32_t position) {
    const Terminal *terminal = &scanner->program->terminals[number];
    if (scanner->is_cut)
        return match_of_token(scanner, position);
    if (!terminal->is_single)
        return scanner->matches[number];
    return (Match){position + 1, terminal->skips ? scanner->after_single : position + 1};
}
