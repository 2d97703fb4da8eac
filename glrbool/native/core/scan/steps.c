/* Running the steps of a dependent terminal or of a token, as runtime/scan/steps.py does.
 *
 * Steps run from left to right, and each adds the span of its text to `Scanner.spans`. A field is
 * an index into those spans, counted from `base`. A token inside a step has a base of its own,
 * above the spans of the steps around it. An end of NONE means that a step failed, and a step's
 * match may be empty.
 */

#include "matching.h"

/* Every number from here up is larger than any input, even after its addend. */
#define HUGE_NUMBER ((int64_t)1 << 54)

/* The steps that are running: the table that holds them, and where their spans start. */
typedef struct {
    Scanner *scanner;
    const int32_t *table;
    int32_t base;
} StepRun;

static int32_t compound_end(const StepRun *run, const Step *own, int32_t offset);

HOT const Step *step_at(const StepRun *run, int32_t offset) {
    return (const Step *)(run->table + offset);
}

HOT Text field_of(const StepRun *run, int32_t field) {
    return field == NONE ? (Text){0, 0} : run->scanner->spans.at[run->base + field];
}

static int32_t terminal_end(Scanner *scanner, int32_t matcher, int32_t offset) {
    int32_t end = match_end(scanner, matcher, offset);
    return end > offset ? end : NONE;
}

HOT int32_t same_end(Scanner *scanner, Text field, int32_t offset) {
    const Input *input = &scanner->input;
    const uint8_t *wide = input->wide;
    int32_t length = field.end - field.start;
    if (!length)
        return offset;
    if (length > input->length - offset || input->narrow[offset] != input->narrow[field.start])
        return NONE;
    count_work(scanner->call, length / 64);
    size_t width = (size_t)input->width;
    bool differs =
        wide ? memcmp(wide + width * (size_t)offset, wide + width * (size_t)field.start,
                      width * (size_t)length)
             : memcmp(input->narrow + offset, input->narrow + field.start, (size_t)length);
    return differs ? NONE : offset + length;
}

HOT int32_t step_end(const StepRun *run, const Step *own, int32_t offset) {
    if (own->kind == STEP_TERMINAL)
        return terminal_end(run->scanner, own->matcher, offset);
    if (own->kind == STEP_SAME)
        return same_end(run->scanner, field_of(run, own->field), offset);
    return compound_end(run, own, offset);
}

/* Runs the steps of a closer, an item or a token. It skips nothing, and leaves no spans. */
static int32_t alternative_end(const StepRun *run, int32_t steps, int32_t offset) {
    Scanner *scanner = run->scanner;
    int32_t earlier = scanner->spans.count;
    EACH(each, list_at(run->table, steps)) {
        int32_t start = offset;
        if ((offset = step_end(run, step_at(run, *each), start)) == NONE)
            break;
        PUSH(scanner->pool, scanner->spans, (Text){start, offset});
    }
    scanner->spans.count = earlier;
    return offset;
}

/* The value of a digit. It is the radix or more if the character is no digit. */
HOT uint32_t digit_of(uint32_t character, int32_t radix) {
    if (radix == 256)
        return character;
    if (character - '0' < 10)
        return character - '0';
    return (character | 0x20) - 'a' < 6 ? (character | 0x20) - 'a' + 10 : UINT32_MAX;
}

/* How many items a count asks for. The result is negative if its field spells no number. */
HOT int64_t count_of(const StepRun *run, const Step *own) {
    Text field = field_of(run, own->field);
    int64_t number = 0;
    if (field.start == field.end)
        return NONE;
    count_work(run->scanner->call, (field.end - field.start) / 16);
    for (int32_t index = 0; index < field.end - field.start; index++) {
        int32_t offset = own->is_reversed ? field.end - 1 - index : field.start + index;
        uint32_t digit = digit_of(character_at(&run->scanner->input, offset), own->radix);
        if (digit >= (uint32_t)own->radix)
            return NONE;
        number = LESSER(number * own->radix + digit, HUGE_NUMBER);
    }
    return number + (int64_t)own->addend_high * ADDEND_UNIT + own->addend_low;
}

HOT int32_t count_end(const StepRun *run, const Step *own, int32_t offset) {
    Scanner *scanner = run->scanner;
    List items = list_at(run->table, own->choices);
    int64_t number = count_of(run, own);
    if (number < 0 || number > scanner->input.length - offset)
        return NONE;
    int32_t end = offset + (int32_t)number;
    if (!items.count || !number)
        return end;
    if (own->matcher != NONE)
        return matches_in_full(scanner, own->matcher, offset, end) ? end : NONE;
    for (; number; number--, offset = end) {
        count_work(scanner->call, 1);
        if ((end = alternative_end(run, items.at[0], offset)) <= offset)
            return NONE;
    }
    return end;
}

/* The narrow characters at which some closer of a `...` may start. */
typedef struct {
    bool has[WIDE + 1];
    int32_t count, last; /* how many there are, and one of them */
} Openers;

static void add_opener(Openers *openers, int32_t character) {
    openers->count += !openers->has[character];
    openers->has[openers->last = character] = true;
}

/* Returns false if a closer may start anywhere, even at the end of the text. */
static bool find_openers(const StepRun *run, const Step *own, Openers *openers) {
    EACH(closer, list_at(run->table, own->choices)) {
        List steps = list_at(run->table, *closer);
        const Step *first = steps.count ? step_at(run, steps.at[0]) : own;
        Text field = first->kind == STEP_SAME ? field_of(run, first->field) : (Text){0, 0};
        if (field.start < field.end)
            add_opener(openers, run->scanner->input.narrow[field.start]);
        else if (first->kind == STEP_TERMINAL)
            EACH(character, list_at(run->table, first->operands))
                add_opener(openers, *character);
        else
            return false;
    }
    return true;
}

/* The first offset from `start` on that has an opener, or else the length of the text. */
static int32_t next_opener(Scanner *scanner, const Openers *openers, int32_t start) {
    const uint8_t *text = scanner->input.narrow;
    int32_t offset = start, length = scanner->input.length;
    if (openers->count == 1 && start < length) {
        const uint8_t *found = memchr(text + start, openers->last, (size_t)(length - start));
        offset = found ? (int32_t)(found - text) : length;
    }
    while (offset < length && !openers->has[text[offset]])
        offset++;
    count_work(scanner->call, (offset - start) / 64);
    return offset;
}

COLD int32_t until_end(const StepRun *run, const Step *own, int32_t offset) {
    Openers openers = {{false}, 0, 0};
    bool has_openers = find_openers(run, own, &openers);
    for (; offset <= run->scanner->input.length; offset++) {
        count_work(run->scanner->call, 1);
        if (has_openers)
            offset = next_opener(run->scanner, &openers, offset);
        EACH(closer, list_at(run->table, own->choices))
            if (alternative_end(run, *closer, offset) != NONE)
                return offset;
    }
    return NONE;
}

static bool is_clear(const StepRun *run, const Step *own, int32_t offset) {
    List forbidden = list_at(run->table, own->operands);
    EACH(matcher, forbidden)
        if (terminal_end(run->scanner, *matcher, offset) != NONE)
            return false;
    return forbidden.count || offset == run->scanner->input.length;
}

static int32_t scanned_end(const StepRun *run, const Step *own, int32_t offset) {
    const Scanner *scanner = run->scanner;
    Host *host = scanner->call->host;
    int32_t count = scanner->spans.count - run->base;
    List spans = {count ? (const int32_t *)(scanner->spans.at + run->base) : NULL, 2 * count};
    int32_t answer =
        host->run_scanner(host, scanner->program->grammar, own->matcher, offset, spans);
    if (answer < 0)
        fail(scanner->call, STOPPED);
    return answer - 1;
}

static int32_t longest_end(const StepRun *run, const Step *own, int32_t offset) {
    int32_t longest = NONE;
    EACH(choice, list_at(run->table, own->choices)) {
        int32_t end = alternative_end(run, *choice, offset);
        longest = GREATER(longest, end);
    }
    return longest;
}

static int32_t compound_end(const StepRun *run, const Step *own, int32_t offset) {
    switch (own->kind) {
    case STEP_COUNT:
        return count_end(run, own, offset);
    case STEP_UNTIL:
        return until_end(run, own, offset);
    case STEP_NOT:
        return is_clear(run, own, offset) ? offset : NONE;
    case STEP_SCANNER:
        return scanned_end(run, own, offset);
    default:
        return longest_end(run, own, offset);
    }
}

SHARED int32_t token_end(Scanner *scanner, const int32_t *table, int32_t start) {
    StepRun run = {scanner, table, scanner->spans.count};
    return alternative_end(&run, ((const MatcherTable *)table)->steps, start);
}

/* Matches a dependent terminal's fields again from `origin`, and leaves their spans. Returns the
 * step for the terminal itself, or NULL if a field does not match. */
HOT const Step *replay(const StepRun *run, int32_t origin) {
    Scanner *scanner = run->scanner;
    List steps = list_at(run->table, ((const MatcherTable *)run->table)->steps);
    for (int32_t index = 0; index < steps.count - 1; index++) {
        const Step *own = step_at(run, steps.at[index]);
        int32_t start = own->skips_first ? skip(scanner, origin) : origin;
        if ((origin = step_end(run, own, start)) == NONE)
            return NULL;
        PUSH(scanner->pool, scanner->spans, (Text){start, origin});
    }
    return step_at(run, LAST(steps));
}

/* In a cut text a dependent terminal is always `=name`, and each of its steps is one token. */
COLD Match match_same_token(Scanner *scanner, const int32_t *table, int32_t origin,
                            int32_t position) {
    List steps = list_at(table, ((const MatcherTable *)table)->steps);
    int32_t field = origin + ((const Step *)(table + LAST(steps)))->field;
    if (position >= scanner->stop || field >= scanner->stop)
        return (Match){NONE, NONE};
    const CutToken *words = scanner->input.words;
    CutToken own = scanner->tokens.at[position], other = scanner->tokens.at[field];
    Text text = {other.start, other.start + other.length};
    bool is_same = words ? words[position].terminals == words[field].terminals
                         : own.length && own.length == other.length &&
                               same_end(scanner, text, own.start) != NONE;
    return (Match){own.start + own.length, is_same ? position + 1 : NONE};
}

SHARED Match match_dependent(Scanner *scanner, int32_t terminal, int32_t origin, int32_t position) {
    StepRun run = {scanner, steps_table(scanner->lexicon, terminal), scanner->spans.count};
    if (scanner->is_cut)
        return match_same_token(scanner, run.table, origin, position);
    const Step *last = replay(&run, origin);
    int32_t end = last ? step_end(&run, last, position) : NONE;
    scanner->spans.count = run.base;
    if (end <= position || !scanner->program->terminals[terminal].skips)
        return (Match){end, end};
    return (Match){end, skip(scanner, end)};
}

SHARED bool may_take_text(Scanner *scanner, int32_t terminal, int32_t origin) {
    StepRun run = {scanner, steps_table(scanner->lexicon, terminal), scanner->spans.count};
    const Step *last = scanner->is_cut ? NULL : replay(&run, origin);
    bool may_take = true;
    if (last && last->kind == STEP_SAME)
        may_take = field_of(&run, last->field).start < field_of(&run, last->field).end;
    if (last && last->kind == STEP_COUNT)
        may_take = count_of(&run, last) != 0;
    scanner->spans.count = run.base;
    return may_take;
}
