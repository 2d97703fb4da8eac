/* The plain loop, as the driver uses it.
 *
 * The loop's stack is the last segment of the graph's nodes. When the loop meets a choice, it takes
 * back the reductions since its last shift, and the graph redoes that whole phase. So the values of
 * reductions are built only once the next shift is certain.
 */

#ifndef GLRBOOL_PARSE_LOOP_H
#define GLRBOOL_PARSE_LOOP_H

#include "parse.h"

/* Runs the loop from the last node, and returns whether it accepted the input. Afterwards the
 * last node is the start symbol's if it did, and otherwise the node of the last shift. No
 * terminal that reaches the position `limit` is shifted, not even as a dead end. */
SHARED bool run_plain(Parse *parse, int32_t limit);

/* Makes room for the entries up to an index, and for their values. */
SHARED void extend_stack(Parse *parse, int32_t index);

/* Frees the counts of the nodes from `index` on, and gives the entry at `index` a count. It takes
 * over that reference. */
SHARED void set_top_count(Parse *parse, int32_t index, Count count);

HOT void set_entry(Parse *parse, int32_t index, State *state, int32_t position) {
    NODE(&parse->graph, index) = (Node){state, position, index - 1, 0, 0, UNCHARTED};
}

#endif
