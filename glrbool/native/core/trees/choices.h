/* What the files of the reader share: finding the choices for a goal. */

#ifndef GLRBOOL_TREES_CHOICES_H
#define GLRBOOL_TREES_CHOICES_H

#include "reader.h"

static inline Key key_of(Goal goal) {
    return (Key){goal.symbol, goal.start, goal.end, goal.enclosing};
}

/* Sets `hops_of` for each symbol of a conjunct, keeping only the hops from which the rest of the
 * conjunct can reach `end`. */
SHARED void find_hops(Reader *reader, List body, int32_t start, int32_t end);

/* A shortcut for a conjunct that is known to match. If each symbol in turn has just one possible
 * span, writes that split to `cuts` and returns true. */
SHARED bool find_only_split(const Reader *reader, List body, Goal span, int32_t *cuts);

/* Sets `choices` to the first `most` choices for a goal, and returns how many there are. `most`
 * is 1 or 2, and the goal's span must be the selected one. Unless `last_item` is NONE, the
 * symbol is a repetition whose last item must start there. */
SHARED int32_t list_choices(Reader *reader, Goal goal, int32_t last_item, int32_t most);

/* Sets `excluded` for a goal, whose span must be the selected one. */
SHARED void find_excluded(Reader *reader, Goal goal);

/* The position at which the last item of a repetition starts in its first tree. */
SHARED int32_t last_item_of(Reader *reader, Goal goal);

#endif
