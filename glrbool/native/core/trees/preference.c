/* Choosing among contenders, by working out the first trees of their parts and comparing those.
 *
 * What a tree is compared by is a record in `words`: the fields below, then its key, and then the
 * offsets of the records for the nonterminals in its outline. The key is the order of the rule,
 * followed by the outline. For `H -> H X` the key is only the order, and the two parts are the
 * earlier items and the last item.
 */

#include "choices.h"

enum {
    RECORD_CUT, /* where the earlier items of a repetition end, or 0 if there are none */
    RECORD_KEY_SIZE,
    RECORD_PART_COUNT,
    RECORD_KEY
};

static List record_key(const Reader *reader, int32_t tree) {
    const int32_t *record = reader->words.at + tree;
    return (List){record + RECORD_KEY, record[RECORD_KEY_SIZE]};
}

static List record_parts(const Reader *reader, int32_t tree) {
    List key = record_key(reader, tree);
    return (List){key.at + key.count, reader->words.at[tree + RECORD_PART_COUNT]};
}

/* Neither list may lie in `words`. */
static int32_t add_record(Reader *reader, int32_t cut, List key, List parts) {
    const int32_t fields[RECORD_KEY] = {cut, key.count, parts.count};
    int32_t offset = reader->words.count;
    append_numbers(reader->pool, &reader->words, fields, RECORD_KEY);
    EACH(word, key)
        PUSH(reader->pool, reader->words, *word);
    EACH(part, parts)
        PUSH(reader->pool, reader->words, *part);
    return offset;
}

/* Compares two repetitions by the lengths of their items, from the left. */
static int32_t compare_items(Reader *reader, int32_t left, int32_t right) {
    Numbers *ends = reader->outlines;
    for (int32_t side = 0; side < 2; side++) {
        ends[side].count = 0;
        for (int32_t tree = side ? right : left; reader->words.at[tree + RECORD_CUT];
             tree = record_parts(reader, tree).at[0])
            PUSH(reader->pool, ends[side], reader->words.at[tree + RECORD_CUT]);
    }
    count_work(reader->call, LESSER(ends[0].count, WORK_BETWEEN_POLLS));
    while (ends[0].count && ends[1].count) {
        int32_t own = POP(ends[0]), other = POP(ends[1]);
        if (own != other)
            return other - own;
    }
    return ends[0].count - ends[1].count;
}

static void push_pair(Reader *reader, int32_t left, int32_t right, bool has_equal_items) {
    const int32_t pair[] = {has_equal_items, right, left};
    append_numbers(reader->pool, &reader->pending, pair, 3);
}

static bool comes_before(Reader *reader, int32_t tree, int32_t other) {
    map_clear(&reader->compared);
    reader->pending.count = 0;
    push_pair(reader, tree, other, false);
    while (reader->pending.count) {
        int32_t left = POP(reader->pending), right = POP(reader->pending);
        bool has_equal_items = POP(reader->pending);
        int32_t *seen = map_place(reader->pool, &reader->compared, (Key){left, right, 0, 0});
        count_work(reader->call, 1);
        if (left == right || *seen != NONE)
            continue;
        *seen = 1;
        int32_t sign = has_equal_items ? 0 : compare_items(reader, left, right);
        if (sign || (sign = compare_lists(record_key(reader, left), record_key(reader, right))))
            return sign < 0;
        List lefts = record_parts(reader, left), rights = record_parts(reader, right);
        for (int32_t index = LESSER(lefts.count, rights.count) - 1; index >= 0; index--)
            push_pair(reader, lefts.at[index], rights.at[index],
                      !index && reader->words.at[left + RECORD_CUT]);
    }
    return false;
}

/* Pushes the studies of a choice's nonterminals on `pending`, the first of them last. */
static void push_parts(Reader *reader, Goal goal, int32_t choice) {
    const Program *program = reader->program;
    int32_t rule = reader->words.at[choice];
    List conjuncts = LIST(program, program->rules[rule].positive);
    const int32_t *cuts = reader->words.at + choice + choice_size(program, rule);
    for (int32_t number = conjuncts.count - 1; number >= 0; number--) {
        List body = body_of(program, conjuncts.at[number]);
        cuts -= body.count + 1;
        for (int32_t index = body.count - 1; index >= 0; index--) {
            if (body.at[index] < program->terminal_count)
                continue;
            Goal part = inner_goal(reader, goal, body.at[index], cuts[index], cuts[index + 1]);
            int32_t study = study_of(reader, part);
            PUSH(reader->pool, reader->pending, study);
        }
    }
}

/* Sets `leaves` to the studies of a contender's nonterminals, with its fragments opened. */
static void find_leaves(Reader *reader, Goal goal, int32_t choice) {
    reader->leaves.count = reader->pending.count = 0;
    push_parts(reader, goal, choice);
    while (reader->pending.count) {
        int32_t index = POP(reader->pending);
        Study study = reader->studies.at[index];
        if (is_fragment(reader->program, study.goal.symbol) &&
            study.contenders.first < study.contenders.stop)
            push_parts(reader, study.goal, study.contenders.first);
        else
            PUSH(reader->pool, reader->leaves, index);
    }
}

/* Adds the record of a contender whose parts all have theirs. */
static int32_t record_contender(Reader *reader, Goal goal, int32_t choice) {
    int32_t rule = reader->words.at[choice], order = reader->program->rules[rule].order;
    Numbers *parts = &reader->leaves, *key = &reader->outlines[0];
    find_leaves(reader, goal, choice);
    for (int32_t index = 0; index < parts->count; index++)
        parts->at[index] = reader->studies.at[parts->at[index]].tree;
    key->count = 0;
    PUSH(reader->pool, *key, order);
    add_outline(reader, key, goal, reader->words.at + choice);
    if (!adds_item(reader->program, goal, rule))
        return add_record(reader, 0, AS_LIST(*key), AS_LIST(*parts));
    int32_t cut = reader->words.at[choice + 2];
    int32_t item = add_record(reader, 0, AS_LIST(*key), (List){parts->at + 1, parts->count - 1});
    const int32_t both[] = {parts->at[0], item};
    return add_record(reader, cut > goal.start ? cut : 0, (List){&order, 1}, (List){both, 2});
}

/* Loops over the offsets of a study's contenders. */
#define CONTENDERS(choice, reader, study)                                                          \
    for (int32_t choice = (study).contenders.first; choice < (study).contenders.stop;              \
         choice += choice_size((reader)->program, (reader)->words.at[choice]))

/* Adds to `uncompared` the parts of a study's contenders that have no tree yet. */
static bool waits_for_parts(Reader *reader, Study study) {
    int32_t before = reader->uncompared.count;
    CONTENDERS(choice, reader, study) {
        find_leaves(reader, study.goal, choice);
        EACH(leaf, reader->leaves)
            if (!reader->studies.at[*leaf].has_tree)
                PUSH(reader->pool, reader->uncompared, *leaf);
    }
    return reader->uncompared.count > before;
}

/* Works out the first tree of a study, and of each goal that its contenders have. If one of those
 * fails, the contenders are found again without it. */
static void compare_contenders(Reader *reader, int32_t wanted) {
    PUSH(reader->pool, reader->uncompared, wanted);
    while (reader->uncompared.count) {
        int32_t index = LAST(reader->uncompared);
        find_contenders(reader, index);
        Study study = reader->studies.at[index];
        if (study.has_tree) {
            reader->uncompared.count--;
        } else if (!waits_for_parts(reader, study)) {
            if (study.is_entry)
                study.tree = add_record(reader, 0, (List){NULL, 0}, (List){NULL, 0});
            CONTENDERS(choice, reader, study) {
                int32_t tree = record_contender(reader, study.goal, choice);
                if (study.tree == NONE || comes_before(reader, tree, study.tree)) {
                    study.tree = tree;
                    study.winner = choice;
                }
            }
            study.has_tree = true;
            reader->studies.at[index] = study;
        }
    }
}

SHARED bool prefer_choice(Reader *reader, Goal goal) {
    int32_t index = study_of(reader, goal);
    find_contenders(reader, index);
    Range first = reader->studies.at[index].contenders;
    if (first.first == first.stop)
        return false;
    bool is_tied =
        first.first + choice_size(reader->program, reader->words.at[first.first]) < first.stop;
    if (is_tied || reader->cycles == COPIED_CYCLE)
        compare_contenders(reader, index);
    Study study = reader->studies.at[index];
    if (study.has_tree && study.tree == NONE)
        return false;
    const int32_t *choice = reader->words.at + (study.has_tree ? study.winner : first.first);
    reader->choices.count = 0;
    append_numbers(reader->pool, &reader->choices, choice, choice_size(reader->program, *choice));
    return true;
}
