/* What the files of the reader share: finding the choices for a goal. */

#ifndef GLRBOOL_TREES_CHOICES_H
#define GLRBOOL_TREES_CHOICES_H

#include "reader.h"

static inline Key key_of(Goal goal) {
    return (Key){goal.symbol, goal.start, goal.end, goal.enclosing};
}

static inline bool is_fragment(const Program *program, int32_t symbol) {
    return program->symbols[symbol].original == NONE;
}

/* The goal for one symbol of a choice for `goal`. */
HOT Goal inner_goal(Reader *reader, Goal goal, int32_t part, int32_t start, int32_t end) {
    const Symbol *symbols = reader->program->symbols;
    Goal inner = {part, start, end, 0};
    if (symbols[goal.symbol].is_cyclic && start == goal.start && end == goal.end &&
        symbols[part].rank == symbols[goal.symbol].rank)
        inner.enclosing = set_with(reader->pool, &reader->enclosures, goal.enclosing, goal.symbol);
    return inner;
}

/* Sets `hops_of` for each symbol of a conjunct, keeping only the hops from which the rest of the
 * conjunct can reach `end`. No excluded symbol has a hop over the whole span. */
SHARED void find_hops(Reader *reader, List body, int32_t start, int32_t end);

/* A shortcut for a conjunct that is known to match. If each symbol in turn has just one possible
 * span, writes that split to `cuts` and returns true. */
SHARED bool find_only_split(const Reader *reader, List body, Goal span, int32_t *cuts);

/* Sets `choices` to the first `most` choices for a goal, and returns how many there are. `most`
 * is 1 or 2, and the goal's span must be the selected one. Unless `last_item` is NONE, the
 * symbol is a repetition whose last item must start there. */
SHARED int32_t list_choices(Reader *reader, Goal goal, int32_t last_item, int32_t most);

/* Adds a rule's first choice for a goal to `choices`, if it has one. See `list_choices`. */
SHARED bool add_choice(Reader *reader, int32_t rule, Goal goal, int32_t last_item);

/* Sets `excluded` for a goal, whose span must be the selected one. With `copies_too`, a symbol
 * inside a copy of itself counts as a cycle. */
SHARED void find_excluded(Reader *reader, Goal goal, bool copies_too);

/* The position at which the last item of a repetition starts in its first tree, or NONE if the
 * repetition needs a cycle. It selects other spans. */
SHARED int32_t last_item_of(Reader *reader, Goal goal);

/* The index in `studies` for a goal. A new study knows nothing yet. */
SHARED int32_t study_of(Reader *reader, Goal goal);

static inline bool has_contenders(const Reader *reader, int32_t study) {
    const Study *own = &reader->studies.at[study];
    return own->has_tree || own->failures == reader->failures;
}

/* Finds the contenders of a study, and of the fragments in them. It selects other spans. */
SHARED void find_contenders(Reader *reader, int32_t study);

/* How many numbers a choice for a rule takes. */
SHARED int32_t choice_size(const Program *program, int32_t rule);

/* Whether a choice for a goal adds an item to the items before it. */
static inline bool adds_item(const Program *program, Goal goal, int32_t rule) {
    return program->rules[rule].repeats && goal.start < goal.end;
}

/* Adds the outline of a choice to a vector: where each written symbol ends, negated, so that the
 * least outline comes first. The earlier items of a repetition are left out. */
SHARED void add_outline(Reader *reader, Numbers *to, Goal goal, const int32_t *choice);

/* Below, at or above 0, as one list comes before another, equals it, or comes after it. */
SHARED int32_t compare_lists(List left, List right);

/* Whether a symbol's first choice takes a study to find, and not only `list_choices`. */
SHARED bool needs_study(Reader *reader, int32_t symbol);

/* Puts a goal's first choice in `choices`, unless the goal needs a cycle. It selects other spans.
 */
SHARED bool prefer_choice(Reader *reader, Goal goal);

#endif
