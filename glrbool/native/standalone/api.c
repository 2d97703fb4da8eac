/* The functions of a generated parser, which api.h declares.
 *
 * glrbool/emit/c.py joins this file with all that it includes. It puts the grammar's arrays in
 * place of stored.h, and the parser's own name at the start of each public name. */

#include "api.h"

#include "../core/unit.h"
#include "host.c"
#include "stored.h"

struct NAME_result {
    Decoded text;
    void *block;
    const int32_t *tree; /* or NULL, for a rejection */
    Value root;
    bool is_ambiguous;
    NAME_rejection rejection;
    const char *expected[SPELLING_COUNT + 1];
};

static const int32_t *stored_table(Host *host, int32_t grammar, TableKind kind, int32_t index) {
    (void)host;
    return find_table(stored_tables, grammar, kind, index);
}

/* The same as `decode`, for a grammar with %bytes: each byte is a character, and all are valid.
 * The bytes themselves serve as the code points, so at most one more byte is needed for each. */
static bool take_bytes(Decoded *decoded, const char *data, size_t length) {
    const uint8_t *bytes = (const uint8_t *)data;
    *decoded = (Decoded){.input = {.narrow = bytes}, .valid = length};
    if (length >= LONGEST_INPUT)
        return false;
    decoded->input.length = (int32_t)length;
    if (is_all_ascii(bytes, length))
        return true;
    uint8_t *narrow = decoded->block = malloc(length);
    if (!narrow)
        return false;
    for (size_t offset = 0; offset < length; offset++)
        narrow[offset] = bytes[offset] < WIDE ? bytes[offset] : WIDE;
    decoded->input =
        (Input){.narrow = narrow, .wide = bytes, .width = 1, .length = (int32_t)length};
    return true;
}

static bool take_data(Decoded *text, const char *data, size_t length) {
    return READS_BYTES ? take_bytes(text, data, length) : decode(text, data, length);
}

static Status run_stored(Engine *engine, const Decoded *text, Want want, Outcome *outcome) {
    Host host = {.resize = library_resize, .table = stored_table};
    memset(engine, 0, sizeof *engine);
    return run_engine(engine, &host, &text->input, want, outcome);
}

int NAME_accepts(const char *utf8, size_t length) {
    Decoded text;
    Status status = take_data(&text, utf8, length) ? REJECTED : NO_MEMORY;
    if (status == REJECTED && text.valid == length) {
        Engine engine;
        Outcome outcome;
        status = run_stored(&engine, &text, WANT_VERDICT, &outcome);
        close_engine(&engine);
    }
    free(text.block);
    return status == ACCEPTED ? 1 : status == REJECTED ? 0 : -1;
}

static void fill_rejection(NAME_result *result, const Outcome *outcome) {
    NAME_rejection *rejection = &result->rejection;
    rejection->line = rejection->column = 1;
    for (int32_t offset = 0; offset < outcome->offset; offset++) {
        bool ends_line = result->text.input.narrow[offset] == '\n';
        rejection->line += ends_line;
        rejection->column = ends_line ? 1 : rejection->column + 1;
    }
    rejection->offset = byte_offset(&result->text, outcome->offset);
    rejection->can_end = outcome->can_end && !outcome->is_forbidden;
    rejection->forbidden_in = outcome->is_forbidden ? stored_owners[outcome->cause.at[0]] : NULL;
    rejection->expected = result->expected;
    EACH(terminal, outcome->expected)
        result->expected[stored_ranks[*terminal]] = stored_spellings[stored_ranks[*terminal]];
    for (int32_t rank = 0, kept = 0; rank <= SPELLING_COUNT; rank++)
        if (result->expected[rank] || rank == SPELLING_COUNT)
            result->expected[kept++] = result->expected[rank];
}

NAME_result *NAME_parse(const char *utf8, size_t length) {
    NAME_result *result = calloc(1, sizeof *result);
    if (!result || !take_data(&result->text, utf8, length)) {
        free(result);
        return NULL;
    }
    Engine engine = {0};
    Outcome outcome = {.offset = result->text.input.length};
    result->rejection.is_utf8 = result->text.valid == length;
    Status status = REJECTED;
    if (result->rejection.is_utf8)
        status = run_stored(&engine, &result->text, WANT_TREE, &outcome);
    keep_offsets(&result->text);
    if (status == ACCEPTED) {
        result->block = keep_tree(&outcome);
        result->tree = outcome.tree;
        result->root = outcome.root;
        result->is_ambiguous = outcome.ambiguity.count > 0;
    } else if (status == REJECTED) {
        fill_rejection(result, &outcome);
    } else {
        NAME_release(result);
        result = NULL;
    }
    end_run(&engine);
    close_engine(&engine);
    return result;
}

void NAME_release(NAME_result *result) {
    if (result) {
        free(result->text.block);
        free(result->block);
    }
    free(result);
}

const NAME_rejection *NAME_rejected(const NAME_result *result) {
    return result->tree ? NULL : &result->rejection;
}

static const Rule *stored_rule(int32_t number, const int32_t **table) {
    *table = stored_table(NULL, 0, TABLE_SYNTAX, 0);
    return (const Rule *)(*table + ((const SyntaxTable *)*table)->rules) + number;
}

static NAME_node view_of(const NAME_result *result, Value value) {
    NAME_node node = {
        .start = byte_offset(&result->text, value.start),
        .end = byte_offset(&result->text, value.end),
        .result_ = result,
        .value_ = {value.what, value.start, value.end},
    };
    if (value.what >= 0 || value.what <= LEAF) {
        int32_t number = rule_of(result->tree, value.what);
        const int32_t *table;
        const Rule *rule = stored_rule(number, &table);
        node.name = stored_names[number];
        node.label = stored_labels[number];
        node.conjunct_count = (size_t)list_at(table, rule->positive).count;
    }
    return node;
}

NAME_node NAME_root(const NAME_result *result) {
    return view_of(result, result->tree ? result->root : (Value){TOKEN, 0, 0});
}

int NAME_is_ambiguous(const NAME_result *result) {
    return result->is_ambiguous;
}

static const int32_t *part_of(NAME_node node, size_t conjunct) {
    return block_part(node.result_->tree, node.value_[0], conjunct);
}

size_t NAME_child_count(NAME_node node, size_t conjunct) {
    if (conjunct >= node.conjunct_count)
        return 0;
    return node.value_[0] < 0 ? 1 : (size_t)*part_of(node, conjunct);
}

NAME_node NAME_child(NAME_node node, size_t conjunct, size_t index) {
    Value own = value_at(node.value_);
    if (own.what < 0)
        return view_of(node.result_, (Value){TOKEN, own.start, own.end});
    Value child = value_at(part_of(node, conjunct) + 1 + VALUE_SIZE * index);
    if (own.start == own.end)
        child.start = child.end = own.start;
    return view_of(node.result_, child);
}

/* Whether a sorted list of pairs gives a child's index the name of a field. */
static bool has_pair(const int32_t *pairs, int32_t count, int32_t index, const char *field) {
    int32_t low = 0;
    for (int32_t high = count; low < high;) {
        int32_t middle = low + (high - low) / 2;
        if (pairs[2 * middle] < index)
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < count && pairs[2 * low] == index; low++)
        if (!strcmp(stored_fields[pairs[2 * low + 1]], field))
            return true;
    return false;
}

int NAME_is_field(NAME_node node, size_t conjunct, size_t index, const char *field) {
    if (index >= NAME_child_count(node, conjunct))
        return 0;
    int32_t number = rule_of(node.result_->tree, node.value_[0]);
    const int32_t *table;
    const int32_t *pairs = stored_rule(number, &table)->has_shape
                               ? part_of(node, node.conjunct_count)
                               : stored_pairs + stored_pair_offsets[number];
    while (conjunct)
        index += NAME_child_count(node, --conjunct);
    return has_pair(pairs + 1, pairs[0], (int32_t)index, field);
}
