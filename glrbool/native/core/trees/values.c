/* Making ropes and nodes, which builder.h and tree.h describe. */

#include "builder.h"

/* The children of the node that is being made, in the conjunct that is being added. */
typedef struct {
    int32_t first;    /* the offset in the tree of the conjunct's first child */
    int32_t start;    /* of the conjunct's text, which lies after any gap that comes first */
    int32_t end;      /* of the last child that has text, or NONE */
    int32_t children; /* how many there are in all the conjuncts so far */
    bool is_placed;   /* whether a PLACED token is among its empty children, at any depth */
    bool is_bundle;   /* they are only part of a conjunct, so no PLACED token may move yet */
} Children;

SHARED void init_builder(Builder *builder, const Scanner *scanner) {
    builder->pool = scanner->pool;
    builder->program = scanner->program;
    builder->scanner = scanner;
}

SHARED_HOT Value token_value(const Builder *builder, int32_t position, int32_t text_end) {
    int32_t start =
        builder->scanner->is_cut ? builder->scanner->tokens.at[position].start : position;
    return (Value){start < text_end           ? TOKEN
                   : builder->scanner->is_cut ? PLACED
                                              : GAP,
                   start, text_end};
}

HOT void append_value(Builder *builder, Value value) {
    Numbers *tree = &builder->tree;
    RESERVE(builder->pool, *tree, VALUE_SIZE);
    int32_t *words = tree->at + tree->count;
    words[0] = value.what;
    words[1] = value.start;
    words[2] = value.end;
    tree->count += VALUE_SIZE;
}

static Value with_names(Builder *builder, Value value, int32_t names) {
    if (value.what == NOTHING || !LIST(builder->program, names).count)
        return value;
    PUSH(builder->pool, builder->ropes, value);
    return (Value){NAMED, builder->ropes.count - 1, names};
}

/* Joins values into a rope. A rope that ends at the end of `ropes` grows in place, which is safe
 * because a value for the shorter rope has its own `end`. */
HOT Value make_rope(Builder *builder, const Value *parts, int32_t count) {
    Value rope = {NOTHING, 0, 0};
    for (int32_t index = 0; index < count; index++) {
        if (parts[index].what == NOTHING)
            continue;
        if (rope.what == NOTHING) {
            rope = parts[index];
            continue;
        }
        if (rope.what == ROPE && parts[index].what == ROPE && rope.end == parts[index].start) {
            rope.end = parts[index].end;
            continue;
        }
        if (rope.what != ROPE || rope.end != builder->ropes.count) {
            PUSH(builder->pool, builder->ropes, rope);
            rope = (Value){ROPE, builder->ropes.count - 1, builder->ropes.count};
        }
        PUSH(builder->pool, builder->ropes, parts[index]);
        rope.end++;
    }
    return rope;
}

/* Moves the empty children that come after the conjunct's last text, or all if it has no text. */
HOT void move_last_children(Numbers *tree, const Children *children, int32_t offset) {
    int32_t *words = tree->at + tree->count;
    for (; words > tree->at + children->first && words[-2] == words[-1]; words -= VALUE_SIZE)
        words[-2] = words[-1] = offset;
}

/* An empty child could stand anywhere in a run of ignored text. Before the first child that has
 * text, it moves to that child's start, and after the last one, to that child's end. Between the
 * two, a PLACED token keeps its offset, and any other empty child moves to the end of the child
 * before it. */
HOT void add_child(Builder *builder, Children *children, Value child) {
    Numbers *tree = &builder->tree;
    if (child.start < child.end) {
        if (children->end == NONE) {
            children->start = child.start;
            if (!children->is_bundle)
                move_last_children(tree, children, child.start);
        }
        children->end = child.end;
    } else if (child.what == GAP) {
        return;
    } else if (child.what == PLACED || (child.what >= 0 && tree->at[child.what] & HOLDS_PLACED)) {
        children->is_placed = true;
    } else {
        child.start = child.end = tree->count > children->first ? LAST(*tree) : children->start;
    }
    append_value(builder, child);
    children->children++;
}

/* Adds all the values in a ROPE or a NAMED as children, and records their field names. */
static void add_spliced(Builder *builder, Children *children, Value value) {
    RopeCursor cursor = {0, 0, 0};
    for (;; value = builder->ropes.at[cursor.index++]) {
        count_work(builder->pool->call, 1);
        if (value.what == ROPE || value.what == NAMED) {
            if (cursor.index < cursor.stop)
                PUSH(builder->pool, builder->cursors, cursor);
            cursor.index = value.start;
            cursor.stop = value.what == ROPE ? value.end : value.start + 1;
        }
        if (value.what == NAMED) {
            EACH(name, LIST(builder->program, value.end))
                if (!set_has(&builder->names, cursor.names, *name))
                    cursor.names = set_with(builder->pool, &builder->names, cursor.names, *name);
        } else if (value.what != ROPE && value.what != GAP) {
            MEMBERS(link, builder->names, cursor.names) {
                PUSH(builder->pool, builder->fields, children->children);
                PUSH(builder->pool, builder->fields, link.member);
            }
            add_child(builder, children, value);
        }
        if (cursor.index == cursor.stop) {
            if (!builder->cursors.count)
                return;
            cursor = POP(builder->cursors);
        }
    }
}

HOT void add_conjunct(Builder *builder, Children *children, const Value *parts, int32_t count) {
    Numbers *tree = &builder->tree;
    PUSH(builder->pool, *tree, 0);
    children->first = tree->count;
    children->end = NONE;
    for (int32_t index = 0; index < count; index++) {
        if (parts[index].what == ROPE || parts[index].what == NAMED)
            add_spliced(builder, children, parts[index]);
        else if (parts[index].what != NOTHING)
            add_child(builder, children, parts[index]);
    }
    if (children->is_placed && !children->is_bundle)
        move_last_children(tree, children, children->end == NONE ? children->start : children->end);
    tree->at[children->first - 1] = (tree->count - children->first) / VALUE_SIZE;
}

HOT void append_fields(Builder *builder) {
    PUSH(builder->pool, builder->tree, builder->fields.count / 2);
    append_numbers(builder->pool, &builder->tree, builder->fields.at, builder->fields.count);
}

enum { LONG_ROPE = 32 }; /* values */

/* Whether a rope has more than LONG_ROPE values, and two with text among the first that are seen.
 * So a bundle always has text, and is never an only child. */
static bool is_long(const Builder *builder, Value rope) {
    Value seen[LONG_ROPE] = {rope};
    int32_t count = 1, with_text = 0;
    bool has_more = false;
    for (int32_t next = 0; next < count; next++) {
        Value value = seen[next];
        if (value.what != ROPE && value.what != NAMED) {
            with_text += value.start < value.end;
            continue;
        }
        int32_t index = value.start, stop = value.what == ROPE ? value.end : index + 1;
        while (index < stop && count < LONG_ROPE)
            seen[count++] = builder->ropes.at[index++];
        has_more |= index < stop;
    }
    return has_more && with_text > 1;
}

SHARED Value bundled(Builder *builder, Value value) {
    if (!builder->scanner->input.allows_bundles || !is_long(builder, value))
        return value;
    int32_t what = builder->tree.count;
    Children children = {0, 0, NONE, 0, false, true};
    PUSH(builder->pool, builder->tree, BUNDLE);
    builder->fields.count = 0;
    add_conjunct(builder, &children, &value, 1);
    append_fields(builder);
    builder->has_bundles = true;
    /* Inside a ROPE, the bundle cannot be taken for a node by `wrap`. */
    PUSH(builder->pool, builder->ropes, (Value){what, children.start, children.end});
    return (Value){ROPE, builder->ropes.count - 1, builder->ropes.count};
}

COLD bool holds_bundle(const int32_t *tree, int32_t what, int32_t conjuncts) {
    for (int32_t conjunct = 0; conjunct < conjuncts; conjunct++) {
        const int32_t *words = block_part(tree, what, (size_t)conjunct);
        for (int32_t index = 0; index < *words; index++)
            if (is_bundle(tree, words[1 + VALUE_SIZE * index]))
                return true;
    }
    return false;
}

/* Removes the node that was just made from the tree, and returns its only child. */
static Value collapse(Builder *builder, Value node, int32_t position) {
    const int32_t *block = builder->tree.at + node.what;
    if (position == builder->scanner->first) { /* if this is the root, `make_root` restores it */
        builder->collapsed = node;
        builder->collapsed_block.count = 0;
        append_numbers(builder->pool, &builder->collapsed_block, block,
                       builder->tree.count - node.what);
    }
    builder->tree.count = node.what;
    return value_at(block + 2);
}

static Value make_node(Builder *builder, int32_t number, int32_t position, const Value *parts) {
    const Program *program = builder->program;
    const Rule *rule = &program->rules[number];
    List positive = LIST(program, rule->positive);
    int32_t start = offset_of(builder->scanner, position);
    Value node = {builder->tree.count, INT32_MAX, start};
    Children children = {0, start, NONE, 0, false, false};
    PUSH(builder->pool, builder->tree, RULE_STEP * number);
    builder->fields.count = 0;
    EACH(conjunct, positive) {
        int32_t count = body_of(program, *conjunct).count;
        children.start = start;
        add_conjunct(builder, &children, parts, count);
        node.start = LESSER(node.start, children.start);
        node.end = GREATER(node.end, children.end);
        parts += count;
    }
    builder->tree.at[node.what] += children.is_placed ? HOLDS_PLACED : 0;
    if (builder->has_bundles && holds_bundle(builder->tree.at, node.what, positive.count))
        builder->tree.at[node.what] += HOLDS_BUNDLE;
    if (rule->has_shape)
        append_fields(builder);
    const int32_t *block = builder->tree.at + node.what;
    if (rule->collapses && block[1] == 1 && !is_bundle(builder->tree.at, block[2]))
        return collapse(builder, node, position);
    if (builder->tree.count == node.what + 2 + VALUE_SIZE && block[1] == 1 && block[2] == TOKEN &&
        positive.count == 1) {
        builder->tree.count = node.what;
        node.what = LEAF - number;
    }
    return node;
}

/* A shortcut for `make_node`, where the rule `only_wraps` one token or node that is not empty. */
HOT Value wrap(Builder *builder, int32_t number, Value child) {
    Numbers *tree = &builder->tree;
    if (child.what == TOKEN)
        return (Value){LEAF - number, child.start, child.end};
    RESERVE(builder->pool, *tree, 2 + VALUE_SIZE);
    Value node = {tree->count, child.start, child.end};
    tree->at[tree->count++] = RULE_STEP * number;
    tree->at[tree->count++] = 1;
    append_value(builder, child);
    return node;
}

SHARED_HOT Value make_value(Builder *builder, int32_t number, int32_t position, Value *parts,
                            int32_t count) {
    const Rule *rule = &builder->program->rules[number];
    if (count == 1 && rule->only_wraps && parts->what != ROPE && parts->what != NAMED &&
        parts->start < parts->end)
        return wrap(builder, number, *parts);
    count_work(builder->pool->call, count);
    if (rule->is_blank)
        return (Value){TOKEN, offset_of(builder->scanner, position),
                       offset_of(builder->scanner, position)};
    for (int32_t index = 0; rule->names && index < count; index++)
        parts[index] =
            with_names(builder, parts[index], LIST(builder->program, rule->names).at[index]);
    if (rule->makes_node)
        return make_node(builder, number, position, parts);
    int32_t first = LIST(builder->program, rule->positive).at[0];
    return make_rope(builder, parts,
                     rule->is_boolean ? body_of(builder->program, first).count : count);
}

SHARED Value make_root(Builder *builder, Value value) {
    if (builder->program->syntax->root_rule != NONE)
        return make_node(builder, builder->program->syntax->root_rule, builder->scanner->first,
                         &value);
    while (value.what == ROPE) /* a lexical start symbol has a gap after it */
        value = builder->ropes.at[value.start];
    const Numbers *block = &builder->collapsed_block;
    if (!block->count || block->at[2] != value.what || block->at[3] != value.start ||
        block->at[4] != value.end)
        return value;
    builder->collapsed.what = builder->tree.count;
    append_numbers(builder->pool, &builder->tree, block->at, block->count);
    return builder->collapsed;
}
