/* From a text to its tokens, each with the look of every terminal that matches it.
 *
 * `%longest` cuts at the longest match, and `%indent` adds tokens for layout. A token that no
 * terminal matches ends the cut.
 */

enum { NEWLINE, INDENT, DEDENT };

/* The spaces and tabs at the start of a line. */
typedef struct {
    int32_t start, length;
} Level;

typedef struct {
    int32_t looks[3];
    VECTOR(Level) levels;
    Level level;   /* of the line, until it has a token; then its start is NONE */
    int32_t depth; /* of brackets */
} Layout;

static int32_t look_of(Machine *machine, List terminals) {
    int32_t look = 0;
    EACH(terminal, terminals)
        look = look_with(machine, look, *terminal);
    return look;
}

static Level level_at(const Input *input, int32_t start) {
    int32_t end = start;
    while (end < input->length && (input->narrow[end] == ' ' || input->narrow[end] == '\t'))
        end++;
    return (Level){start, end - start};
}

static bool extends(const Input *input, Level level, Level outer) {
    return level.length >= outer.length &&
           (!outer.length || !memcmp(input->narrow + level.start, input->narrow + outer.start,
                                     (size_t)outer.length));
}

/* Newline and Dedent stand where the last token ends. */
static void close_with(Parse *parse, int32_t look) {
    int32_t end = LAST(parse->pieces).start + LAST(parse->pieces).length;
    PUSH(parse->pool, parse->pieces, (Piece){end, 0, look});
}

/* The offset after a line break and the next line's level, or NONE if there is no break here. */
static int32_t break_line(Parse *parse, Layout *layout, int32_t offset) {
    const Input *input = &parse->input;
    offset += input->narrow[offset] == '\r';
    if (offset == input->length || input->narrow[offset] != '\n')
        return NONE;
    Level level = level_at(input, offset + 1);
    if (!layout->depth) {
        if (layout->level.start == NONE)
            close_with(parse, layout->looks[NEWLINE]);
        layout->level = level;
    }
    return level.start + level.length;
}

static CutFault fault_of(const Input *input, Level level, Level innermost) {
    const uint8_t *text = input->narrow;
    for (int32_t index = 0; index < level.length + innermost.length; index++) {
        int32_t offset =
            index < level.length ? level.start + index : innermost.start + index - level.length;
        if (text[offset] != text[innermost.start])
            return MIXED_LEVEL;
    }
    return WRONG_LEVEL;
}

/* Adds what comes before a line's first token. False if the line's level is wrong. */
static bool open_line(Parse *parse, Layout *layout, int32_t offset) {
    Level level = layout->level, innermost = LAST(layout->levels);
    int32_t kept = layout->levels.count;
    while (layout->levels.at[kept - 1].length > level.length)
        kept--;
    Level outer = layout->levels.at[kept - 1];
    if (!extends(&parse->input, level, outer) ||
        (outer.length < level.length && kept < layout->levels.count)) {
        parse->fault = fault_of(&parse->input, level, innermost);
        return false;
    }
    for (; layout->levels.count > kept; layout->levels.count--)
        close_with(parse, layout->looks[DEDENT]);
    if (outer.length < level.length) {
        PUSH(parse->pool, layout->levels, level);
        PUSH(parse->pool, parse->pieces, (Piece){offset, 0, layout->looks[INDENT]});
    }
    layout->level.start = NONE;
    return true;
}

static void count_brackets(const Machine *machine, Layout *layout, int32_t look) {
    bool opens = false, closes = false;
    MEMBERS(link, machine->looks, look) {
        opens |= machine->terminals[link.member].opens != 0;
        closes |= machine->terminals[link.member].closes != 0;
    }
    layout->depth += opens;
    layout->depth -= layout->depth && closes;
}

HOT Piece longest_token(Parse *parse, const Candidates *candidates, int32_t offset) {
    Piece best = {offset, candidates->singles != 0, candidates->singles};
    EACH(terminal, candidates->longer) {
        int32_t length = match_end(parse, *terminal, offset) - offset;
        if (length > best.length)
            best = (Piece){offset, length, *terminal + 1};
        else if (length && length == best.length)
            best.terminals = look_with(parse->machine, best.terminals, *terminal);
    }
    return best;
}

static void cut_text(Parse *parse) {
    Machine *machine = parse->machine;
    bool has_layout = machine->syntax->has_layout;
    Layout layout = {{0}, {0}, {0, 0}, 0};
    if (has_layout) {
        for (int32_t kind = NEWLINE; kind <= DEDENT; kind++)
            layout.looks[kind] = look_of(machine, LIST(machine, machine->syntax->layout[kind]));
        PUSH(parse->pool, layout.levels, layout.level);
        layout.level = level_at(&parse->input, 0);
    }
    for (int32_t offset = layout.level.length, end; offset < parse->input.length; offset = end) {
        spend(parse->call, 1);
        const Candidates *candidates = candidates_at(parse, offset);
        Piece token = longest_token(parse, candidates, offset);
        end = candidates->ignored.count ? ignored_end(parse, candidates, offset) : offset;
        if (end > offset + token.length)
            continue;
        if (has_layout) {
            if (!token.terminals && (end = break_line(parse, &layout, offset)) != NONE)
                continue;
            if (layout.level.start != NONE && !open_line(parse, &layout, offset))
                token.terminals = 0;
            count_brackets(machine, &layout, token.terminals);
        }
        if (!token.terminals) {
            PUSH(parse->pool, parse->pieces, (Piece){offset, 1, 0});
            return;
        }
        PUSH(parse->pool, parse->pieces, token);
        end = offset + token.length;
    }
    if (layout.level.start == NONE)
        close_with(parse, layout.looks[NEWLINE]);
    for (int32_t level = 1; level < layout.levels.count; level++)
        close_with(parse, layout.looks[DEDENT]);
}

/* Sets the positions of a parse, and cuts its text if the grammar or the host says so. */
static void take_input(Parse *parse) {
    const Input *input = &parse->input;
    parse->is_cut = input->words || parse->machine->syntax->cuts_text;
    if (!parse->is_cut) {
        parse->first = skip(parse, 0);
        return;
    }
    if (!input->words)
        cut_text(parse);
    for (int32_t index = 0; input->words && index < input->word_count; index++) {
        Piece word = input->words[index];
        word.terminals = look_of(parse->machine, list_at(input->lists, word.terminals));
        PUSH(parse->pool, parse->pieces, word);
    }
    parse->stop = parse->pieces.count;
}
