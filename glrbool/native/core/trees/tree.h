/* The flat tree that a parse gives its host, and the helpers for reading it.
 *
 * A tree is one array of numbers. The `what` of a Value says what the value is:
 *
 * - TOKEN: a token.
 * - PLACED: an empty token, such as an Indent, that keeps its place between two texts.
 * - LEAF or less: a node of rule `LEAF - what`, whose only child is a token with the same span.
 * - 0 or more: a node, whose block starts at that offset of the array. A block holds
 *     1. the node's rule times RULE_STEP, plus the flags HOLDS_PLACED and HOLDS_BUNDLE;
 *     2. for each positive conjunct, a count and that many Values;
 *     3. if the rule has a shape, a count and that many pairs of a child's index and a field.
 *
 * The children of an empty node stand where that node does, whatever offsets its block has.
 *
 * If the input `allows_bundles`, a child may be a *bundle*: a run of children that many nodes have
 * in common, stored once. Its block is that of a node with one conjunct and a shape, but starts
 * with BUNDLE. The host splices it in, and then places the empty children of that conjunct again.
 *
 * The other kinds occur only while a tree is being built, and builder.h describes them.
 */

#ifndef GLRBOOL_TREES_TREE_H
#define GLRBOOL_TREES_TREE_H

#include "../support/base.h"

enum { TOKEN = -1, PLACED = -2, GAP = -3, NOTHING = -4, ROPE = -5, NAMED = -6, LEAF = -7 };

/* For the first number of a block. */
enum { BUNDLE = -4, HOLDS_PLACED = 1, HOLDS_BUNDLE = 2, RULE_STEP = 4 };

enum { VALUE_SIZE = 3 }; /* the numbers in a Value */

HOT Value value_at(const int32_t *words) {
    return (Value){words[0], words[1], words[2]};
}

HOT bool is_bundle(const int32_t *tree, int32_t what) {
    return what >= 0 && tree[what] == BUNDLE;
}

/* The rule of a node. */
HOT int32_t rule_of(const int32_t *tree, int32_t what) {
    return what <= LEAF ? LEAF - what : tree[what] / RULE_STEP;
}

/* Points to the count of a conjunct's children in a node's block. With `conjunct` one past the
 * last, points to the count of the fields. */
HOT const int32_t *block_part(const int32_t *tree, int32_t what, size_t conjunct) {
    const int32_t *words = tree + what + 1;
    for (; conjunct; conjunct--)
        words += 1 + VALUE_SIZE * *words;
    return words;
}

/* Whether a node of a symbol may have several parents. Such a node is built only once, since a
 * tree with a copy for each parent could be exponentially larger. */
HOT bool may_recur(const Symbol *symbol, int32_t start, int32_t end) {
    return symbol->is_shared || (symbol->needs_graph && start == end);
}

#endif
