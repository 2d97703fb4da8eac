/* Building the flat tree from the bottom up: the value of a rule from the values of its symbols.
 *
 * A rule that makes no node yields a value that is later spliced into its parent:
 *
 * - NOTHING has no children.
 * - GAP is skipped text, which leaves no child.
 * - ROPE stands for the values in `ropes` from index `start` up to `end`. So a list of n items
 *   costs O(n), whichever way its rule recurses.
 * - NAMED gives the list of field names at offset `end` of the table to the value `ropes[start]`.
 *
 * Once a node's value has been returned, its block never changes, so parents may share the node.
 */

#ifndef GLRBOOL_TREES_BUILDER_H
#define GLRBOOL_TREES_BUILDER_H

#include "../scan/scanner.h"
#include "tree.h"

/* The part of a rope that is yet to be flattened, and the set of field names that its values get.
 */
typedef struct {
    int32_t index, stop, names;
} RopeCursor;

typedef struct {
    Pool *pool;
    const Program *program;
    const Scanner *scanner;

    Numbers tree;
    VECTOR(Value) ropes;
    int32_t kept_ropes; /* the plain loop frees no rope below this index */
    VECTOR(RopeCursor) cursors;
    bool has_bundles;
    SmallSets names;
    Numbers fields; /* of the node that is being made: pairs of a child's index and a field */
    /* The latest `?Name` node at the first position that was replaced by its child, and its block.
     * If that node proves to be the root, it is put back. */
    Value collapsed;
    Numbers collapsed_block;
} Builder;

/* Sets up a builder that is all zeros. */
SHARED void init_builder(Builder *builder, const Scanner *scanner);

/* The value of a terminal that was matched at a position. */
SHARED Value token_value(const Builder *builder, int32_t position, int32_t text_end);

/* The value of rule `number` on a span that starts at `position`. `parts` has a value for each
 * symbol of each positive conjunct, and may be overwritten. */
SHARED Value make_value(Builder *builder, int32_t number, int32_t position, Value *parts,
                        int32_t count);

/* A value with the same children, in which a long rope is replaced by a bundle. Each node that
 * splices it in then costs constant time and space. */
SHARED Value bundled(Builder *builder, Value value);

/* Turns the start symbol's value, which must be the last one made, into the root. The root is a
 * node even if its rule is `_inlined` or `?Name`. */
SHARED Value make_root(Builder *builder, Value value);

#endif
