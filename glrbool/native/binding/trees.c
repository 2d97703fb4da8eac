/* Making `Tree` and `Token` objects from the core's flat tree, when they are first looked at.
 *
 * Until a tree's children are made, its `_parts` slot holds a `Folded`, whose `unfold` makes them.
 */

#include "binding.h"

#include <structmember.h>

#include "../core/trees/tree.h"

#define SLOT(store, object, slot)                                                                  \
    (*(PyObject **)((char *)(object) + (store)->state->slot_offsets[slot]))

typedef struct {
    PyObject ob_base;
    Store *store;
    int32_t what;
} Folded;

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
    SLOT(store, span, SLOT_SOURCE) = Py_NewRef(store->source);
    if (!(SLOT(store, span, SLOT_START) = PyLong_FromLong(value.start)) ||
        !(SLOT(store, span, SLOT_LENGTH) = PyLong_FromLong(value.end - value.start)))
        Py_CLEAR(span);
    return span;
}

static PyObject *new_folded(Store *store, int32_t what) {
    Folded *folded = PyObject_GC_New(Folded, store->state->folded_type);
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
    PyObject *tree = new_span(store, store->state->tree_class, value);
    if (!tree)
        return NULL;
    SLOT(store, tree, SLOT_PARTS) = value.what <= LEAF
                                        ? new_span(store, store->state->token_class, value)
                                        : new_folded(store, value.what);
    if (!SLOT(store, tree, SLOT_PARTS) ||
        !(SLOT(store, tree, SLOT_KIND) =
              kind_of(store, rule_of(store->words, value.what), value.what)))
        Py_CLEAR(tree);
    return tree;
}

static PyObject *shared_tree(Store *store, Value value) {
    PyObject *made = new_tree(store, value);
    PyObject *tree = made ? share_tree(store, value, made) : NULL;
    Py_XDECREF(made);
    return tree;
}

static PyObject *object_of(Store *store, Value value) {
    if (value.what == TOKEN || value.what == PLACED)
        return new_span(
            store, value.what == TOKEN ? store->state->token_class : store->state->placed_class,
            value);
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
static PyObject *folded_unfold(PyObject *object, PyObject *tree) {
    Folded *self = (Folded *)object;
    Store *store = self->store;
    if (!Py_IS_TYPE(tree, store->state->tree_class) || !SLOT(store, tree, SLOT_LENGTH) ||
        !SLOT(store, tree, SLOT_START))
        return PyErr_Format(PyExc_TypeError, "only a Tree can be unfolded");
    const int32_t *words = store->words;
    if (words[self->what] & HOLDS_BUNDLE)
        return PyObject_CallFunction(store->unfold_bundled, "OiO", self, rule_of(words, self->what),
                                     tree);
    bool is_movable = PyObject_Not(SLOT(store, tree, SLOT_LENGTH));
    int32_t offset = is_movable ? (int32_t)PyLong_AsLong(SLOT(store, tree, SLOT_START)) : NONE;
    PyObject *parts = is_movable && offset < 0 ? NULL : new_parts(store, self->what, offset);
    if (parts && SLOT(store, tree, SLOT_PARTS) == (PyObject *)self)
        Py_SETREF(SLOT(store, tree, SLOT_PARTS), Py_NewRef(parts));
    else if (parts && SLOT(store, tree, SLOT_PARTS))
        Py_SETREF(parts, Py_NewRef(SLOT(store, tree, SLOT_PARTS)));
    return parts;
}

/* For bundles.py: the parts of a node or a bundle, with a `Folded` for each bundle among them, and
 * the bytes of the pairs that give its fields. */
static PyObject *folded_contents(PyObject *object, PyObject *Py_UNUSED(arguments)) {
    Folded *self = (Folded *)object;
    Store *store = self->store;
    bool has_pairs = is_bundle(store->words, self->what) ||
                     rule_numbered(store, rule_of(store->words, self->what))->has_shape;
    const int32_t *words =
        block_part(store->words, self->what, (size_t)conjunct_count(store, self->what));
    Py_ssize_t size = has_pairs ? (Py_ssize_t)*words * 2 * (Py_ssize_t)sizeof *words : 0;
    return Py_BuildValue("Ny#", new_parts(store, self->what, NONE),
                         (const char *)(words + has_pairs), size);
}

static int folded_traverse(PyObject *self, visitproc visit, void *arg) {
    Py_VISIT(Py_TYPE(self));
    Py_VISIT(((Folded *)self)->store);
    return 0;
}

static void folded_dealloc(PyObject *self) {
    PyTypeObject *type = Py_TYPE(self);
    PyObject_GC_UnTrack(self);
    Py_DECREF(((Folded *)self)->store);
    PyObject_GC_Del(self);
    Py_DECREF(type);
}

static PyTypeObject *new_folded_type(PyObject *module) {
    static PyMethodDef methods[] = {
        {"unfold", folded_unfold, METH_O, "unfold(tree)"},
        {"contents", folded_contents, METH_NOARGS, "contents()"},
        {NULL, NULL, 0, NULL},
    };
    PyType_Slot slots[] = {
        {Py_tp_traverse, AS_SLOT(folded_traverse)},
        {Py_tp_dealloc, AS_SLOT(folded_dealloc)},
        {Py_tp_methods, methods},
        {0, NULL},
    };
    PyType_Spec spec = {"glrbool.native._core.Folded", sizeof(Folded), 0,
                        TYPE_FLAGS | Py_TPFLAGS_DISALLOW_INSTANTIATION, slots};
    return (PyTypeObject *)PyType_FromModuleAndSpec(module, &spec, NULL);
}

SHARED PyObject *new_root(PyObject *module, PyObject *job, const Outcome *outcome) {
    Store *store = new_store(module, job, outcome);
    PyObject *root = store ? new_tree(store, outcome->root) : NULL;
    Py_XDECREF(store);
    return root;
}

/* Checks that a class has the first `count` slots, and records their offsets. These are the same
 * in all the classes, since the slots that they share are those of their base class. */
static bool find_slots(ModuleState *state, PyObject *class, int32_t count) {
    static const char *const names[] = {"_source", "start", "_length", "_kind", "_parts"};
    for (int32_t slot = 0; slot < count; slot++) {
        PyObject *member = PyObject_GetAttrString(class, names[slot]);
        if (!member)
            return false;
        bool is_slot = PyType_Check(class) && Py_IS_TYPE(member, &PyMemberDescr_Type);
        Py_ssize_t offset = is_slot ? ((PyMemberDescrObject *)member)->d_member->offset : 0;
        Py_DECREF(member);
        if (!is_slot || (state->slot_offsets[slot] && state->slot_offsets[slot] != offset)) {
            PyErr_Format(PyExc_ImportError, "%R lacks the slot %s", class, names[slot]);
            return false;
        }
        state->slot_offsets[slot] = offset;
    }
    return true;
}

static PyTypeObject *class_named(ModuleState *state, PyObject *module, const char *name,
                                 int32_t slots) {
    PyObject *class = PyObject_GetAttrString(module, name);
    if (class && !find_slots(state, class, slots))
        Py_CLEAR(class);
    return (PyTypeObject *)class;
}

SHARED bool prepare_trees(PyObject *module) {
    ModuleState *state = PyModule_GetState(module);
    PyObject *trees = PyImport_ImportModule("glrbool.runtime.tree");
    bool is_ready = trees && (state->tree_class = class_named(state, trees, "Tree", SLOT_COUNT)) &&
                    (state->token_class = class_named(state, trees, "Token", SLOT_KIND)) &&
                    (state->placed_class = class_named(state, trees, "PlacedToken", SLOT_KIND)) &&
                    (state->store_type = new_store_type(module)) &&
                    (state->folded_type = new_folded_type(module));
    Py_XDECREF(trees);
    return is_ready;
}
