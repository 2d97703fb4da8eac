/* Making the value of a rule from the values of its symbols.
 *
 * Beside tokens and nodes there are values that wait to be spliced into a parent. NOTHING has no
 * children. A ROPE has the values in `ropes` from its `start` to its `end`, so a list of n items
 * costs O(n) whichever way its rule recurses. NAMED gives the list of names at its `end` to the
 * value in `ropes` at its `start`.
 */

enum { VALUE_SIZE = 3 };

HOT Value token_value(const Parse *parse, int32_t position, int32_t text_end) {
    int32_t start = parse->is_cut ? parse->pieces.at[position].start : position;
    return (Value){start < text_end ? TOKEN : parse->is_cut ? PLACED : GAP, start, text_end};
}

HOT Value value_at(const int32_t *words) {
    return (Value){words[0], words[1], words[2]};
}

/* For hosts, which read a tree: the rule of a node. */
HOT int32_t rule_of(const int32_t *tree, int32_t what) {
    return what <= LEAF ? LEAF - what : tree[what] / 2;
}

/* In a node's block, the count of a conjunct's children; after the last, that of its fields. */
HOT const int32_t *block_part(const int32_t *tree, int32_t what, size_t conjunct) {
    const int32_t *words = tree + what + 1;
    for (; conjunct; conjunct--)
        words += 1 + VALUE_SIZE * *words;
    return words;
}

HOT void append_value(Parse *parse, Value value) {
    Numbers *tree = &parse->builder.tree;
    RESERVE(parse->pool, *tree, VALUE_SIZE);
    int32_t *words = tree->at + tree->count;
    words[0] = value.what;
    words[1] = value.start;
    words[2] = value.end;
    tree->count += VALUE_SIZE;
}

static Value with_names(Parse *parse, Value value, int32_t names) {
    if (value.what == NOTHING || !LIST(parse->machine, names).count)
        return value;
    PUSH(parse->pool, parse->builder.ropes, value);
    return (Value){NAMED, parse->builder.ropes.count - 1, names};
}

/* A rope at the end of `ropes` grows in place, which does not change the shorter one. */
HOT Value make_rope(Parse *parse, const Value *parts, int32_t count) {
    Builder *builder = &parse->builder;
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
            PUSH(parse->pool, builder->ropes, rope);
            rope = (Value){ROPE, builder->ropes.count - 1, builder->ropes.count};
        }
        PUSH(parse->pool, builder->ropes, parts[index]);
        rope.end++;
    }
    return rope;
}

/* One conjunct of the node that is being made. */
typedef struct {
    int32_t first;    /* the offset in the tree of its first child */
    int32_t start;    /* of its text, which lies after any gap that comes first */
    int32_t end;      /* of the last child that has a place of its own, or NONE */
    int32_t children; /* in all the conjuncts so far */
    bool is_placed;
} Children;

/* An empty child could stand anywhere in a run of ignored text. It is put at the end of the child
 * before it, or else at its parent's start. */
HOT void add_child(Parse *parse, Children *children, Value child) {
    Numbers *tree = &parse->builder.tree;
    if (child.start == child.end) {
        if (child.what == GAP)
            return;
        if (child.what != PLACED && !(child.what >= 0 && tree->at[child.what] & 1)) {
            child.start = child.end = children->end == NONE ? children->start : children->end;
            append_value(parse, child);
            children->children++;
            return;
        }
        children->is_placed = true;
    }
    if (children->end == NONE) {
        children->start = child.start;
        for (int32_t earlier = children->first; earlier < tree->count; earlier += VALUE_SIZE)
            tree->at[earlier + 1] = tree->at[earlier + 2] = child.start;
    }
    children->end = child.end;
    append_value(parse, child);
    children->children++;
}

static void add_spliced(Parse *parse, Children *children, Value value) {
    Builder *builder = &parse->builder;
    Strand strand = {0, 0, 0};
    for (;; value = builder->ropes.at[strand.index++]) {
        if (value.what == ROPE || value.what == NAMED) {
            if (strand.index < strand.stop)
                PUSH(parse->pool, builder->strands, strand);
            strand.index = value.start;
            strand.stop = value.what == ROPE ? value.end : value.start + 1;
        }
        if (value.what == NAMED) {
            EACH(name, LIST(parse->machine, value.end))
                if (!chain_has(&builder->names, strand.names, *name))
                    strand.names = chain_with(parse->pool, &builder->names, strand.names, *name);
        } else if (value.what != ROPE && value.what != GAP) {
            MEMBERS(link, builder->names, strand.names) {
                PUSH(parse->pool, builder->fields, children->children);
                PUSH(parse->pool, builder->fields, link.member);
            }
            add_child(parse, children, value);
        }
        if (strand.index == strand.stop) {
            if (!builder->strands.count)
                return;
            strand = POP(builder->strands);
        }
    }
}

HOT void add_conjunct(Parse *parse, Children *children, const Value *parts, int32_t count) {
    Numbers *tree = &parse->builder.tree;
    PUSH(parse->pool, *tree, 0);
    children->first = tree->count;
    children->end = NONE;
    for (int32_t index = 0; index < count; index++) {
        if (parts[index].what == ROPE || parts[index].what == NAMED)
            add_spliced(parse, children, parts[index]);
        else if (parts[index].what != NOTHING)
            add_child(parse, children, parts[index]);
    }
    tree->at[children->first - 1] = (tree->count - children->first) / VALUE_SIZE;
}

/* Takes back the node that was just made, and gives its only child. */
static Value collapse(Parse *parse, Value node, int32_t position) {
    Builder *builder = &parse->builder;
    const int32_t *block = builder->tree.at + node.what;
    if (position == parse->first) { /* it may be the root, which is put back */
        builder->collapsed = node;
        builder->collapsed_block.count = 0;
        append_numbers(parse->pool, &builder->collapsed_block, block,
                       builder->tree.count - node.what);
    }
    builder->tree.count = node.what;
    return value_at(block + 2);
}

static Value make_node(Parse *parse, int32_t number, int32_t position, const Value *parts) {
    const Machine *machine = parse->machine;
    const Rule *rule = &machine->rules[number];
    Builder *builder = &parse->builder;
    List positive = LIST(machine, rule->positive);
    int32_t start = offset_of(parse, position);
    Value node = {builder->tree.count, INT32_MAX, start};
    Children children = {0, start, NONE, 0, false};
    PUSH(parse->pool, builder->tree, 2 * number);
    builder->fields.count = 0;
    EACH(conjunct, positive) {
        int32_t count = body_of(machine, *conjunct).count;
        children.start = start;
        add_conjunct(parse, &children, parts, count);
        node.start = LESSER(node.start, children.start);
        node.end = GREATER(node.end, children.end);
        parts += count;
    }
    builder->tree.at[node.what] += children.is_placed;
    if (rule->has_shape) {
        PUSH(parse->pool, builder->tree, builder->fields.count / 2);
        append_numbers(parse->pool, &builder->tree, builder->fields.at, builder->fields.count);
    }
    const int32_t *block = builder->tree.at + node.what;
    if (rule->collapses && block[1] == 1)
        return collapse(parse, node, position);
    if (builder->tree.count == node.what + 2 + VALUE_SIZE && block[1] == 1 && block[2] == TOKEN &&
        positive.count == 1) {
        builder->tree.count = node.what;
        node.what = LEAF - number;
    }
    return node;
}

/* What `make_node` gives for a plain rule whose one part is a token or a node with some text. */
HOT Value wrap(Parse *parse, int32_t number, Value child) {
    Numbers *tree = &parse->builder.tree;
    if (child.what == TOKEN)
        return (Value){LEAF - number, child.start, child.end};
    RESERVE(parse->pool, *tree, 2 + VALUE_SIZE);
    Value node = {tree->count, child.start, child.end};
    tree->at[tree->count++] = 2 * number;
    tree->at[tree->count++] = 1;
    append_value(parse, child);
    return node;
}

/* `parts` has a value for each symbol of each positive conjunct, and may be changed. */
HOT Value make_value(Parse *parse, int32_t number, int32_t position, Value *parts, int32_t count) {
    const Rule *rule = &parse->machine->rules[number];
    if (count == 1 && rule->only_wraps && parts->what != ROPE && parts->what != NAMED &&
        parts->start < parts->end)
        return wrap(parse, number, *parts);
    if (rule->is_blank)
        return (Value){TOKEN, offset_of(parse, position), offset_of(parse, position)};
    for (int32_t index = 0; rule->names && index < count; index++)
        parts[index] = with_names(parse, parts[index], LIST(parse->machine, rule->names).at[index]);
    if (rule->makes_node)
        return make_node(parse, number, position, parts);
    int32_t first = LIST(parse->machine, rule->positive).at[0];
    return make_rope(parse, parts, rule->is_boolean ? body_of(parse->machine, first).count : count);
}

/* The tree for the start symbol's value, just made. An `_inlined` or `?Name` root stays. */
static Value make_root(Parse *parse, Value value) {
    Builder *builder = &parse->builder;
    if (parse->machine->syntax->root_rule != NONE)
        return make_node(parse, parse->machine->syntax->root_rule, parse->first, &value);
    while (value.what == ROPE) /* a lexical start symbol has a gap after it */
        value = builder->ropes.at[value.start];
    const Numbers *block = &builder->collapsed_block;
    if (!block->count || block->at[2] != value.what || block->at[3] != value.start ||
        block->at[4] != value.end)
        return value;
    builder->collapsed.what = builder->tree.count;
    append_numbers(parse->pool, &builder->tree, block->at, block->count);
    return builder->collapsed;
}
