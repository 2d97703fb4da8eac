/* The flat tree that a parse gives its host, and the helpers for reading it.
 *
 * A tree is one array of numbers. The `what` of a Value says what the value is:
 *
 * - TOKEN: a token.
 * - PLACED: an empty token with a place of its own, such as an Indent.
 * - LEAF or less: a node of rule `LEAF - what`, whose only child is a token with the same span.
 * - 0 or more: a node, whose block starts at that offset of the array. A block holds
 *     1. twice the node's rule, plus 1 if the node contains a PLACED token;
 *     2. for each positive conjunct, a count and that many Values;
 *     3. if the rule has a shape, a count and that many pairs of a child's index and a field.
 *
 * The other kinds occur only while a tree is being built, and builder.h describes them.
 */

#ifndef GLRBOOL_TREES_TREE_H
#define GLRBOOL_TREES_TREE_H

#include "../support/base.h"

enum { TOKEN = -1, PLACED = -2, GAP = -3, NOTHING = -4, ROPE = -5, NAMED = -6, LEAF = -7 };

enum { VALUE_SIZE = 3 }; /* the numbers in a Value */

HOT Value value_at(const int32_t *words) {
    return (Value){words[0], words[1], words[2]};
}

/* The rule of a node. */
HOT int32_t rule_of(const int32_t *tree, int32_t what) {
    return what <= LEAF ? LEAF - what : tree[what] / 2;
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
