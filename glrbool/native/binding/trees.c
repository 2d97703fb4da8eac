/* Making `Tree` and `Token` objects from the core's flat tree, when they are first looked at.
 *
 * Until a tree's children are made, its `_parts` slot holds a `Folded`, whose `unfold` makes them.
 */

#include "../core/trees/tree.h"
#include "binding.h"

enum { SLOT_SOURCE, SLOT_START, SLOT_LENGTH, SLOT_KIND, SLOT_PARTS, SLOT_COUNT };

static PyTypeObject *tree_class, *token_class, *placed_class;
static Py_ssize_t slot_offsets[SLOT_COUNT];

#define SLOT(object, slot) (*(PyObject **)((char *)(object) + slot_offsets[slot]))

/* The flat tree of one parse. */
typedef struct {
    PyObject ob_base;
    void *block;
    const int32_t *words, *table;
    PyObject *syntax; /* the bytes that `table` points into */
    PyObject *source, *kinds, *kind_with_fields, *unfold_bundled;
    /* A dict of the nodes that may have several parents, by their values. If it is NULL, no cycle
     * of references can run through the tree, and Python's collector does not track its objects. */
    PyObject *shared;
} Store;

typedef struct {
    PyObject ob_base;
    Store *store;
    int32_t what;
} Folded;

static PyTypeObject StoreType, FoldedType;

static const SyntaxTable *syntax_of(const Store *store) {
    return (const SyntaxTable *)store->table;
}

static const Rule *rule_numbered(const Store *store, int32_t number) {
    return (const Rule *)(store->table + syntax_of(store)->rules) + number;
}

static PyObject *untrack_if_acyclic(const Store *store, PyObject *object) {
    if (object && !store->shared)
        PyObject_GC_UnTrack(object);
    return object;
}

static PyObject *new_span(const Store *store, PyTypeObject *type, Value value) {
    PyObject *span = untrack_if_acyclic(store, type->tp_alloc(type, 0));
    if (!span)
        return NULL;
    SLOT(span, SLOT_SOURCE) = Py_NewRef(store->source);
    if (!(SLOT(span, SLOT_START) = PyLong_FromLong(value.start)) ||
        !(SLOT(span, SLOT_LENGTH) = PyLong_FromLong(value.end - value.start)))
        Py_CLEAR(span);
    return span;
}

static PyObject *new_folded(Store *store, int32_t what) {
    Folded *folded = PyObject_GC_New(Folded, &FoldedType);
    if (!folded)
        return NULL;
    folded->store = (Store *)Py_NewRef(store);
    folded->what = what;
    if (store->shared)
        PyObject_GC_Track(folded);
    return (PyObject *)folded;
}

static PyObject *kind_of(const Store *store, int32_t number, int32_t what) {
    const Rule *rule = rule_numbered(store, number);
    if (!rule->has_shape || (what >= 0 && store->words[what] & HOLDS_BUNDLE))
        return Py_XNewRef(PyTuple_GetItem(store->kinds, number));
    size_t conjuncts = (size_t)list_at(store->table, rule->positive).count;
    const int32_t *words = block_part(store->words, what, conjuncts);
    return PyObject_CallFunction(store->kind_with_fields, "iy#", number, (const char *)(words + 1),
                                 (Py_ssize_t)*words * 2 * (Py_ssize_t)sizeof *words);
}

static PyObject *new_tree(Store *store, Value value) {
    PyObject *tree = new_span(store, tree_class, value);
    if (!tree)
        return NULL;
    SLOT(tree, SLOT_PARTS) =
        value.what <= LEAF ? new_span(store, token_class, value) : new_folded(store, value.what);
    if (!SLOT(tree, SLOT_PARTS) ||
        !(SLOT(tree, SLOT_KIND) = kind_of(store, rule_of(store->words, value.what), value.what)))
        Py_CLEAR(tree);
    return tree;
}

static PyObject *shared_tree(Store *store, Value value) {
    PyObject *key = PyBytes_FromStringAndSize((const char *)&value, sizeof value);
    PyObject *made = key ? new_tree(store, value) : NULL;
    PyObject *tree = made ? Py_XNewRef(PyDict_SetDefault(store->shared, key, made)) : NULL;
    Py_XDECREF(key);
    Py_XDECREF(made);
    return tree;
}

static PyObject *object_of(Store *store, Value value) {
    if (value.what == TOKEN || value.what == PLACED)
        return new_span(store, value.what == TOKEN ? token_class : placed_class, value);
    if (is_bundle(store->words, value.what))
        return new_folded(store, value.what);
    const Symbol *symbols = (const Symbol *)(store->table + syntax_of(store)->symbols);
    const Rule *rule = rule_numbered(store, rule_of(store->words, value.what));
    if (store->shared && may_recur(&symbols[rule->head], value.start, value.end))
        return shared_tree(store, value);
    return new_tree(store, value);
}

/* The children of one conjunct. Unless `offset` is NONE, they are all empty, and are placed
 * there. */
static PyObject *new_children(Store *store, const int32_t *words, int32_t offset) {
    PyObject *children = PyTuple_New(words[0]);
    for (int32_t index = 0; children && index < words[0]; index++) {
        Value value = value_at(words + 1 + VALUE_SIZE * index);
        PyObject *child =
            object_of(store, offset == NONE ? value : (Value){value.what, offset, offset});
        if (!child)
            Py_CLEAR(children);
        else
            PyTuple_SET_ITEM(children, index, child);
    }
    return words[0] ? untrack_if_acyclic(store, children) : children;
}

/* The number of conjuncts in the block of a node or a bundle. */
static int32_t conjunct_count(const Store *store, int32_t what) {
    if (is_bundle(store->words, what))
        return 1;
    return list_at(store->table, rule_numbered(store, rule_of(store->words, what))->positive).count;
}

static PyObject *new_parts(Store *store, int32_t what, int32_t offset) {
    int32_t count = conjunct_count(store, what);
    if (count == 1)
        return new_children(store, block_part(store->words, what, 0), offset);
    PyObject *parts = PyList_New(count);
    for (int32_t index = 0; parts && index < count; index++) {
        const int32_t *words = block_part(store->words, what, (size_t)index);
        PyObject *children = new_children(store, words, offset);
        if (!children)
            Py_CLEAR(parts);
        else
            PyList_SET_ITEM(parts, index, children);
    }
    return parts;
}

/* Replaces a tree's `Folded` by its real parts. If two threads race, both get the parts that
 * were made first. */
static PyObject *folded_unfold(Folded *self, PyObject *tree) {
    if (!Py_IS_TYPE(tree, tree_class) || !SLOT(tree, SLOT_LENGTH) || !SLOT(tree, SLOT_START))
        return PyErr_Format(PyExc_TypeError, "only a Tree can be unfolded");
    const int32_t *words = self->store->words;
    if (words[self->what] & HOLDS_BUNDLE)
        return PyObject_CallFunction(self->store->unfold_bundled, "OiO", self,
                                     rule_of(words, self->what), tree);
    bool is_movable = PyObject_Not(SLOT(tree, SLOT_LENGTH));
    int32_t offset = is_movable ? (int32_t)PyLong_AsLong(SLOT(tree, SLOT_START)) : NONE;
    PyObject *parts = is_movable && offset < 0 ? NULL : new_parts(self->store, self->what, offset);
    if (parts && SLOT(tree, SLOT_PARTS) == (PyObject *)self)
        Py_SETREF(SLOT(tree, SLOT_PARTS), Py_NewRef(parts));
    else if (parts && SLOT(tree, SLOT_PARTS))
        Py_SETREF(parts, Py_NewRef(SLOT(tree, SLOT_PARTS)));
    return parts;
}

/* For bundles.py: the parts of a node or a bundle, with a `Folded` for each bundle among them, and
 * the bytes of the pairs that give its fields. */
static PyObject *folded_contents(Folded *self, PyObject *Py_UNUSED(arguments)) {
    Store *store = self->store;
    bool has_pairs = is_bundle(store->words, self->what) ||
                     rule_numbered(store, rule_of(store->words, self->what))->has_shape;
    const int32_t *words =
        block_part(store->words, self->what, (size_t)conjunct_count(store, self->what));
    Py_ssize_t size = has_pairs ? (Py_ssize_t)*words * 2 * (Py_ssize_t)sizeof *words : 0;
    return Py_BuildValue("Ny#", new_parts(store, self->what, NONE),
                         (const char *)(words + has_pairs), size);
}

static int folded_traverse(Folded *self, visitproc visit, void *arg) {
    Py_VISIT(self->store);
    return 0;
}

static void folded_dealloc(Folded *self) {
    PyObject_GC_UnTrack(self);
    Py_DECREF(self->store);
    PyObject_GC_Del(self);
}

static int store_traverse(Store *self, visitproc visit, void *arg) {
    Py_VISIT(self->source);
    Py_VISIT(self->kind_with_fields);
    Py_VISIT(self->unfold_bundled);
    Py_VISIT(self->shared);
    return 0;
}

static void store_dealloc(Store *self) {
    PyObject_GC_UnTrack(self);
    python_resize(self->block, 0);
    Py_XDECREF(self->syntax);
    Py_XDECREF(self->source);
    Py_XDECREF(self->kinds);
    Py_XDECREF(self->kind_with_fields);
    Py_XDECREF(self->unfold_bundled);
    Py_XDECREF(self->shared);
    Py_TYPE(self)->tp_free(self);
}

SHARED PyObject *new_root(PyObject *job, const Outcome *outcome) {
    PyObject *tree_context = PyObject_CallMethod(job, "tree_context", NULL), *root = NULL;
    PyObject *syntax, *source, *kinds, *kind_with_fields, *unfold_bundled;
    int may_cycle;
    Store *store = NULL;
    if (tree_context && PyArg_ParseTuple(tree_context, "SOOOOp", &syntax, &source, &kinds,
                                         &kind_with_fields, &unfold_bundled, &may_cycle))
        store = (Store *)StoreType.tp_alloc(&StoreType, 0);
    if (store) {
        store->block = keep_tree(outcome);
        store->words = outcome->tree;
        store->table = (const int32_t *)PyBytes_AS_STRING(syntax);
        store->syntax = Py_NewRef(syntax);
        store->source = Py_NewRef(source);
        store->kinds = Py_NewRef(kinds);
        store->kind_with_fields = Py_NewRef(kind_with_fields);
        store->unfold_bundled = Py_NewRef(unfold_bundled);
        if (!may_cycle || (store->shared = PyDict_New()))
            root = new_tree(store, outcome->root);
    }
    Py_XDECREF(store);
    Py_XDECREF(tree_context);
    return root;
}

static PyMethodDef folded_methods[] = {
    {"unfold", (PyCFunction)folded_unfold, METH_O, "unfold(tree)"},
    {"contents", (PyCFunction)folded_contents, METH_NOARGS, "contents()"},
    {NULL, NULL, 0, NULL},
};

static PyTypeObject FoldedType = {
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "glrbool.native._core.Folded",
    .tp_basicsize = sizeof(Folded),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
    .tp_traverse = (traverseproc)folded_traverse,
    .tp_dealloc = (destructor)folded_dealloc,
    .tp_methods = folded_methods,
};

static PyTypeObject StoreType = {
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "glrbool.native._core.Store",
    .tp_basicsize = sizeof(Store),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
    .tp_traverse = (traverseproc)store_traverse,
    .tp_dealloc = (destructor)store_dealloc,
};

static PyTypeObject *class_named(PyObject *module, const char *name) {
    return module ? (PyTypeObject *)PyObject_GetAttrString(module, name) : NULL;
}

SHARED bool prepare_trees(void) {
    static const char *const names[] = {"_source", "start", "_length", "_kind", "_parts"};
    PyObject *module = PyImport_ImportModule("glrbool.runtime.tree");
    bool is_ready = (tree_class = class_named(module, "Tree")) &&
                    (token_class = class_named(module, "Token")) &&
                    (placed_class = class_named(module, "PlacedToken"));
    Py_XDECREF(module);
    for (int32_t slot = 0; is_ready && slot < SLOT_COUNT; slot++) {
        PyObject *member = PyObject_GetAttrString((PyObject *)tree_class, names[slot]);
        is_ready = member && Py_IS_TYPE(member, &PyMemberDescr_Type);
        if (is_ready)
            slot_offsets[slot] = ((PyMemberDescrObject *)member)->d_member->offset;
        else if (member)
            PyErr_Format(PyExc_ImportError, "%s is not a slot of Tree", names[slot]);
        Py_XDECREF(member);
    }
    return is_ready && PyType_Ready(&StoreType) == 0 && PyType_Ready(&FoldedType) == 0;
}
