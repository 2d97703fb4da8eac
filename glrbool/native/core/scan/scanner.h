/* The input as the parser sees it: the terminals that match at each position, and the conditions
 * that hold on a span.
 *
 * A *position* is an offset that is reached after skipping ignored text. In a *cut text*, which is
 * split into tokens before it is parsed, a position is the number of a token.
 *
 * Every answer depends on the text alone, never on the parser's stack, so positions may be scanned
 * again and in any order. The scanner remembers only its last `scan`, for `match_of` to read. No
 * other call disturbs that memory. A terminal has at most one match at a position, and that match
 * leads to a later position.
 *
 * A *dependent* terminal, such as `=name`, also needs the *origin* at which its fields start. It is
 * in the look wherever its first character fits, and is matched only when it is shifted. That is
 * safe, since a look that is too wide only allows reductions that lead nowhere.
 */

#ifndef GLRBOOL_SCAN_SCANNER_H
#define GLRBOOL_SCAN_SCANNER_H

#include "../tables/program.h"

typedef struct Matcher Matcher;
typedef struct Scanner Scanner;

/* The terminals and ignored patterns that may start with one character. */
typedef struct {
    /* The look of the terminals that match exactly that character. Unless the grammar cuts its
     * text, the dependent terminals are in this look and the next too. */
    int32_t singles;
    int32_t tight_singles;    /* the look of those singles after which nothing is skipped */
    Numbers skipping_singles; /* the other singles */
    Numbers longer;           /* the other terminals */
    Numbers ignored;
    Numbers all; /* every terminal */
} Candidates;

/* What is cached about one grammar's terminals. It lasts until the engine is closed. */
typedef struct {
    Program *program;
    Matcher **matchers;               /* by matcher number; NULL until first used */
    Candidates *by_ascii[WIDE + 1];   /* by narrow character; always NULL for WIDE */
    Map wide_starters;                /* from any other character to an index in `by_starters` */
    VECTOR(Candidates *) by_starters; /* by the set of the terminals that they hold */
    Numbers guarded_looks;            /* results of `without_forbidden`, by 2 * look + is_cut */
} Lexicon;

typedef struct {
    int32_t text_end; /* the offset at which a terminal's text ends */
    int32_t next;     /* the position after the terminal, or NONE if it does not match */
} Match;

/* The offsets of a span's text, without ignored text at its ends. */
typedef struct {
    int32_t start, end;
} Text;

/* A token that is not regular is matched by a parser of its own. The owner of the scanner supplies
 * this function, which returns the end of the longest match from `start`. It may keep its parser
 * in `*parser`, which is NULL at first. */
typedef struct TokenParser TokenParser;
typedef int32_t ParseToken(Scanner *, Lexicon *lexicon, TokenParser **parser, int32_t start);

struct Scanner {
    Pool *pool;
    Call *call;
    Program *program;
    Lexicon *lexicon;
    Input input;
    int32_t first, stop; /* the positions at which the input starts and ends */

    bool is_cut;
    VECTOR(CutToken) tokens; /* of a cut text; the `terminals` of each is a look */
    CutFault fault;          /* why the cut ended early */

    /* The last scan: */
    Match *matches;       /* by terminal, for those that are not single characters */
    int32_t after_single; /* the position after a single character that skips ignored text */
    int32_t furthest;     /* the last position that any of its matches leads to */

    /* The latest stretch of ignored text that a gap skipped, and one piece of it: */
    int32_t gap_piece, gap_piece_end, gap_end;

    /* While an error is explained: each `!` is decided as if the terminal `assumed_next` came
     * next, whatever the text has there. */
    bool assumes_next;
    int32_t assumed_next;

    ParseToken *parse_token;
    TokenParser **token_parsers; /* by matcher number */

    VECTOR(Text) spans; /* of the steps that are running: see steps.c */
};

SHARED Lexicon *new_lexicon(Program *program);

/* Sets up a scanner that is all zeros, for the whole of an uncut text. */
SHARED void init_scanner(Scanner *scanner, Pool *pool, Lexicon *lexicon, Input input,
                         ParseToken *parse_token);

/* Sets `first` and `stop`, after cutting the text if the grammar or the host says so. */
SHARED void take_input(Scanner *scanner);

/* Positions and offsets. */

/* The offset at which the text of a position begins. */
HOT int32_t offset_of(const Scanner *scanner, int32_t position) {
    if (position >= scanner->stop)
        return scanner->input.length;
    return scanner->is_cut ? scanner->tokens.at[position].start : position;
}

/* Whether a terminal's text may end elsewhere than at the position after it. */
HOT bool has_gaps(const Scanner *scanner) {
    return scanner->is_cut || scanner->program->syntax->ignored_count;
}

/* The offset after all the ignored text that starts at an offset. */
SHARED int32_t skip(Scanner *scanner, int32_t offset);

/* Terminals. */

/* Returns the look at a position. A terminal that is not in `wanted` may be left out, so that no
 * time goes into reading text for it. If `wanted` is NULL, every terminal is tried. */
SHARED int32_t scan(Scanner *scanner, int32_t position, const uint64_t *wanted);

/* The match of a terminal of the look that was scanned last. */
SHARED Match match_of(const Scanner *scanner, int32_t number, int32_t position);

/* The offset at which a terminal's text ends. The terminal must match at the position, and must
 * not be dependent. */
SHARED int32_t text_end_of(Scanner *scanner, int32_t terminal, int32_t position);

/* Matches a dependent terminal whose prefix starts at `origin`. An empty match leads to
 * `position`. */
SHARED Match match_dependent(Scanner *scanner, int32_t terminal, int32_t origin, int32_t position);

/* False only if the fields from `origin` leave a dependent terminal no match but the empty one. */
SHARED bool may_take_text(Scanner *scanner, int32_t terminal, int32_t origin);

SHARED Candidates *candidates_of(Lexicon *lexicon, uint32_t character);

/* The candidates for the character at an offset, which must be inside the text. */
SHARED const Candidates *candidates_at(Scanner *scanner, int32_t offset);

/* Conditions. */

/* Tests a rule's conditions in order on a span that is not empty. Returns the index of the first
 * that fails, or NONE. `text` is needed only if the rule `reads_text` and the text is not cut. Its
 * start may be NONE, unless the span `has_doubtful_start`. */
SHARED int32_t failed_condition(Scanner *scanner, const Rule *rule, int32_t start, int32_t end,
                                Text text);

/* Whether both a gap and a terminal that takes text may start a rule's span of an uncut text. */
SHARED bool has_doubtful_start(Scanner *scanner, const Rule *rule, int32_t start);

/* Whether a condition is a `!` that fails in front of every match of a terminal. It does if it
 * names that terminal, or one character with which that literal starts. In a cut text, the
 * character must be the whole literal. No `!` fails in front of END. */
SHARED bool always_fails_before(Scanner *scanner, const Condition *condition, int32_t terminal);

/* Whether any of a rule's conditions looks at the text of its span. */
SHARED bool reads_text(const Program *program, const Rule *rule);

/* The look that was scanned last, without the terminals whose guards fail. A *guard* is a rule
 * that only puts conditions on one terminal, as in `/[a-z]+/ & ~ Keyword`. */
SHARED int32_t without_forbidden(Scanner *scanner, int32_t look, int32_t position,
                                 const uint64_t *wanted);

#endif
