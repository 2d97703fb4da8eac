/* Cutting a text into tokens, each with the look of all the terminals that match it.
 *
 * `%longest` cuts at the longest match, and `%indent` adds tokens for layout. Where no terminal
 * matches, a token with the empty look ends the cut, and the parser rejects that token.
 */

#include "matching.h"

enum { NEWLINE, INDENT, DEDENT };

/* The spaces and tabs at the start of a line. */
typedef struct {
    int32_t start, length;
} Level;

typedef struct {
    int32_t looks[3];     /* of NEWLINE, INDENT and DEDENT */
    VECTOR(Level) levels; /* of the open blocks, the outermost first */
    Level level;          /* of the current line; its start is NONE once the line has a token */
    int32_t depth;        /* the number of open brackets */
} Layout;

static int32_t look_of(Program *program, List terminals) {
    int32_t look = 0;
    EACH(terminal, terminals)
        look = look_with(program, look, *terminal);
    return look;
}

static Level level_at(const Input *input, int32_t start) {
    int32_t end = start;
    while (end < input->length && (input->narrow[end] == ' ' || input->narrow[end] == '\t'))
        end++;
    return (Level){start, end - start};
}

/* Whether the white space of `level` starts with that of `outer`. */
static bool extends(const Input *input, Level level, Level outer) {
    return level.length >= outer.length &&
           (!outer.length || !memcmp(input->narrow + level.start, input->narrow + outer.start,
                                     (size_t)outer.length));
}

/* Adds a Newline or a Dedent, which is empty and stands where the last token ends. */
static void add_closing_token(Scanner *scanner, int32_t look) {
    int32_t end = LAST(scanner->tokens).start + LAST(scanner->tokens).length;
    PUSH(scanner->pool, scanner->tokens, (CutToken){end, 0, look});
}

/* Takes a line break at an offset. Returns the offset after the next line's indentation, or NONE
 * if there is no line break here. */
static int32_t break_line(Scanner *scanner, Layout *layout, int32_t offset) {
    const Input *input = &scanner->input;
    offset += input->narrow[offset] == '\r';
    if (offset == input->length || input->narrow[offset] != '\n')
        return NONE;
    Level level = level_at(input, offset + 1);
    if (!layout->depth) {
        if (layout->level.start == NONE)
            add_closing_token(scanner, layout->looks[NEWLINE]);
        layout->level = level;
    }
    return level.start + level.length;
}

/* Passes a piece of ignored text before a line's first token, and returns the next offset. If the
 * piece ends in a line break or a form feed, and perhaps blanks, the margin starts afresh there.
 * But a piece that starts with a backslash continues its line. */
static int32_t skip_in_margin(const Input *input, Layout *layout, int32_t start, int32_t end) {
    const uint8_t *text = input->narrow;
    int32_t kept = end;
    while (kept > start && (text[kept - 1] == ' ' || text[kept - 1] == '\t'))
        kept--;
    if (kept == start || (text[kept - 1] != '\n' && text[kept - 1] != '\f') || text[start] == '\\')
        return end;
    layout->level = level_at(input, kept);
    return kept + layout->level.length;
}

/* What the last token of a symbol's text may be, leaving Dedents aside. */
enum { NO_TOKEN = 1, NEWLINE_TOKEN = 2, OTHER_TOKEN = 4 };

/* The possible last tokens of a rule, given those of each symbol in `last`. Negations and
 * conditions are left out. */
static int last_tokens_of(const Program *program, const Rule *rule, const uint8_t *last) {
    int common = NO_TOKEN | NEWLINE_TOKEN | OTHER_TOKEN;
    EACH(conjunct, LIST(program, rule->positive)) {
        int bits = NO_TOKEN;
        EACH(symbol, body_of(program, *conjunct))
            bits = bits ? (last[*symbol] & ~NO_TOKEN) | (last[*symbol] & NO_TOKEN ? bits : 0) : 0;
        common &= bits;
    }
    return common;
}

/* Whether a text of the start symbol can end in Newline, or in Newline and Dedents. */
static bool ends_in_newline(Scanner *scanner) {
    const Program *program = scanner->program;
    const SyntaxTable *syntax = program->syntax;
    uint8_t *last = zeroed(scanner->pool, (size_t)syntax->symbol_count, 1);
    memset(last, OTHER_TOKEN, (size_t)syntax->terminal_count);
    EACH(terminal, LIST(program, syntax->newlines))
        last[*terminal] = NEWLINE_TOKEN;
    EACH(terminal, LIST(program, syntax->dedents))
        last[*terminal] = NO_TOKEN;
    for (bool has_grown = true; has_grown && !(last[syntax->start] & NEWLINE_TOKEN);) {
        has_grown = false;
        count_work(scanner->call, syntax->rule_count);
        for (int32_t number = syntax->rule_count - 1; number >= 0; number--) {
            const Rule *rule = &program->rules[number];
            int bits = last[rule->head] | last_tokens_of(program, rule, last);
            has_grown |= bits != last[rule->head];
            last[rule->head] = (uint8_t)bits;
        }
    }
    bool is_possible = last[syntax->start] & NEWLINE_TOKEN;
    discard(scanner->pool, last);
    return is_possible;
}

static CutFault level_fault(const Input *input, Level level, Level innermost) {
    const uint8_t *text = input->narrow;
    for (int32_t index = 0; index < level.length + innermost.length; index++) {
        int32_t offset =
            index < level.length ? level.start + index : innermost.start + index - level.length;
        if (text[offset] != text[innermost.start])
            return MIXED_LEVEL;
    }
    return WRONG_LEVEL;
}

/* Adds the Indent or the Dedents before a line's first token. Returns false if the line's
 * indentation is wrong. */
static bool open_line(Scanner *scanner, Layout *layout, int32_t offset) {
    Level level = layout->level, innermost = LAST(layout->levels);
    int32_t kept = layout->levels.count;
    while (layout->levels.at[kept - 1].length > level.length)
        kept--;
    Level outer = layout->levels.at[kept - 1];
    if (!extends(&scanner->input, level, outer) ||
        (outer.length < level.length && kept < layout->levels.count)) {
        scanner->fault = level_fault(&scanner->input, level, innermost);
        return false;
    }
    for (; layout->levels.count > kept; layout->levels.count--)
        add_closing_token(scanner, layout->looks[DEDENT]);
    if (outer.length < level.length) {
        PUSH(scanner->pool, layout->levels, level);
        PUSH(scanner->pool, scanner->tokens, (CutToken){offset, 0, layout->looks[INDENT]});
    }
    layout->level.start = NONE;
    return true;
}

static void count_brackets(const Program *program, Layout *layout, int32_t look) {
    bool opens = false, closes = false;
    MEMBERS(link, program->looks, look) {
        opens |= program->terminals[link.member].opens != 0;
        closes |= program->terminals[link.member].closes != 0;
    }
    layout->depth += opens;
    layout->depth -= layout->depth && closes;
}

HOT CutToken longest_token(Scanner *scanner, const Candidates *candidates, int32_t offset) {
    CutToken best = {offset, candidates->singles != 0, candidates->singles};
    EACH(terminal, candidates->longer) {
        int32_t length = match_end(scanner, *terminal, offset) - offset;
        if (length > best.length)
            best = (CutToken){offset, length, *terminal + 1};
        else if (length && length == best.length)
            best.terminals = look_with(scanner->program, best.terminals, *terminal);
    }
    return best;
}

static void cut_text(Scanner *scanner) {
    Program *program = scanner->program;
    bool has_layout = program->syntax->has_layout;
    Layout layout = {{0}, {0}, {0, 0}, 0};
    if (has_layout) {
        layout.looks[NEWLINE] = look_of(program, LIST(program, program->syntax->newlines));
        layout.looks[INDENT] = look_of(program, LIST(program, program->syntax->indents));
        layout.looks[DEDENT] = look_of(program, LIST(program, program->syntax->dedents));
        PUSH(scanner->pool, layout.levels, layout.level);
        layout.level = level_at(&scanner->input, 0);
    }
    for (int32_t offset = layout.level.length, end; offset < scanner->input.length; offset = end) {
        count_work(scanner->call, 1);
        const Candidates *candidates = candidates_at(scanner, offset);
        CutToken token = longest_token(scanner, candidates, offset);
        end = candidates->ignored.count ? ignored_end(scanner, candidates, offset) : offset;
        if (end > offset + token.length) {
            if (has_layout && layout.level.start != NONE)
                end = skip_in_margin(&scanner->input, &layout, offset, end);
            continue;
        }
        if (has_layout) {
            if (!token.terminals && (end = break_line(scanner, &layout, offset)) != NONE)
                continue;
            if (layout.level.start != NONE && !open_line(scanner, &layout, offset))
                token.terminals = 0;
            count_brackets(program, &layout, token.terminals);
        }
        if (!token.terminals) {
            PUSH(scanner->pool, scanner->tokens, (CutToken){offset, 1, 0});
            return;
        }
        PUSH(scanner->pool, scanner->tokens, token);
        end = offset + token.length;
    }
    if (layout.level.start == NONE)
        add_closing_token(scanner, layout.looks[NEWLINE]);
    if (has_layout && scanner->tokens.count && !ends_in_newline(scanner))
        scanner->tokens.count--; /* the last line's Newline */
    for (int32_t level = 1; level < layout.levels.count; level++)
        add_closing_token(scanner, layout.looks[DEDENT]);
}

/* Any token that some terminal matches may be what an `=name` asks for. */
static void add_dependents(Scanner *scanner, List dependents) {
    for (int32_t index = 0; index < scanner->tokens.count; index++) {
        int32_t *look = &scanner->tokens.at[index].terminals;
        count_work(scanner->call, 1);
        EACH(terminal, dependents)
            *look = *look ? look_with(scanner->program, *look, *terminal) : 0;
    }
}

SHARED void take_input(Scanner *scanner) {
    const Input *input = &scanner->input;
    scanner->is_cut = input->words || scanner->program->syntax->cuts_text;
    if (!scanner->is_cut) {
        scanner->first = skip(scanner, 0);
        return;
    }
    if (!input->words)
        cut_text(scanner);
    for (int32_t index = 0; input->words && index < input->word_count; index++) {
        CutToken word = input->words[index];
        count_work(scanner->call, 1);
        word.terminals = look_of(scanner->program, list_at(input->lists, word.terminals));
        PUSH(scanner->pool, scanner->tokens, word);
    }
    scanner->stop = scanner->tokens.count;
    List dependents = LIST(scanner->program, scanner->program->syntax->dependents);
    if (dependents.count)
        add_dependents(scanner, dependents);
}
