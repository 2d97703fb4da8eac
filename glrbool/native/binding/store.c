/* The `Store`, which owns a flat tree, and the nodes that the conjuncts of a rule share.
 *
 * A store holds its shared nodes, so that every parent gets the same object. A node whose children
 * are not yet made holds the store in turn. Python's collector frees such a cycle in the end, but
 * it counts objects and not bytes, so it would let many long texts pile up first. Therefore the
 * start of a parse *purges* the stores: it drops each shared node that nothing else holds. Nobody
 * can tell if such a node is made again later.
 */

#include "binding.h"

enum {
    CHARACTERS_FOR_A_PARSE = 256, /* what a parse pays towards a purge, beside its text */
    CHARACTERS_FOR_A_NODE = 16    /* what looking at a store or a node costs */
};

static void unlist_store(Store *store) {
    if (store->link && (*store->link = store->next))
        store->next->link = store->link;
    store->link = NULL;
}

static void list_store(Store *store) {
    store->link = &store->state->sharing;
    if ((store->next = *store->link))
        store->next->link = &store->next;
    *store->link = store;
}

SHARED PyObject *share_tree(Store *store, Value value, PyObject *made) {
    PyObject *key = PyBytes_FromStringAndSize((const char *)&value, sizeof value);
    PyObject *tree = key ? Py_XNewRef(PyDict_SetDefault(store->shared, key, made)) : NULL;
    Py_XDECREF(key);
    if (!store->link)
        list_store(store);
    return tree;
}

/* Freeing a node may run any code, so this goes through a copy of the keys. A node mostly comes
 * after its parents, so one pass frees a whole subtree. A later purge frees any node that is left.
 */
static bool purge_store(Store *store) {
    PyObject *keys = PyDict_Keys(store->shared);
    bool is_done = keys != NULL;
    for (Py_ssize_t index = 0; is_done && index < PyList_GET_SIZE(keys); index++) {
        PyObject *key = PyList_GET_ITEM(keys, index);
        PyObject *tree = PyDict_GetItemWithError(store->shared, key);
        if (tree && Py_REFCNT(tree) == 1)
            is_done = PyDict_DelItem(store->shared, key) == 0;
        else
            is_done = tree || !PyErr_Occurred();
    }
    Py_XDECREF(keys);
    return is_done;
}

/* The debt is the cost of looking again at what the last purge had to keep. The parses that follow
 * pay it off, so that trees which stay alive do not make a run of parses quadratic. */
SHARED bool purge_when_due(ModuleState *state, Py_ssize_t length) {
    state->purge_debt = GREATER(0, state->purge_debt - CHARACTERS_FOR_A_PARSE - length);
    if (state->purge_debt || !state->sharing)
        return true;
    PyObject *stores = PyList_New(0);
    bool is_done = stores != NULL;
    for (Store *store = state->sharing; is_done && store; store = store->next)
        is_done = PyList_Append(stores, (PyObject *)store) == 0;
    for (Py_ssize_t index = 0; is_done && index < PyList_GET_SIZE(stores); index++) {
        Store *store = (Store *)PyList_GET_ITEM(stores, index);
        is_done = purge_store(store);
        state->purge_debt += CHARACTERS_FOR_A_NODE * (int64_t)PyDict_GET_SIZE(store->shared);
        if (!PyDict_GET_SIZE(store->shared))
            unlist_store(store);
    }
    Py_XDECREF(stores);
    return is_done;
}

SHARED Store *new_store(PyObject *module, PyObject *job, const Outcome *outcome) {
    ModuleState *state = PyModule_GetState(module);
    PyObject *context = PyObject_CallMethod(job, "tree_context", NULL);
    PyObject *syntax, *source, *kinds, *kind_with_fields, *unfold_bundled;
    int may_cycle;
    Store *store = NULL;
    if (context && PyArg_ParseTuple(context, "SOOOOp", &syntax, &source, &kinds, &kind_with_fields,
                                    &unfold_bundled, &may_cycle))
        store = (Store *)state->store_type->tp_alloc(state->store_type, 0);
    if (store) {
        store->module = Py_NewRef(module);
        store->state = state;
        store->block = keep_tree(outcome);
        store->words = outcome->tree;
        store->table = (const int32_t *)PyBytes_AS_STRING(syntax);
        store->syntax = Py_NewRef(syntax);
        store->source = Py_NewRef(source);
        store->kinds = Py_NewRef(kinds);
        store->kind_with_fields = Py_NewRef(kind_with_fields);
        store->unfold_bundled = Py_NewRef(unfold_bundled);
        if (may_cycle && !(store->shared = PyDict_New()))
            Py_CLEAR(store);
    }
    Py_XDECREF(context);
    return store;
}

static int store_traverse(PyObject *self, visitproc visit, void *arg) {
    const Store *store = (Store *)self;
    Py_VISIT(Py_TYPE(self));
    Py_VISIT(store->module);
    Py_VISIT(store->source);
    Py_VISIT(store->kinds);
    Py_VISIT(store->kind_with_fields);
    Py_VISIT(store->unfold_bundled);
    Py_VISIT(store->shared);
    return 0;
}

/* The fields stay set, so that the store works for as long as anything holds it. Each other cycle
 * through a store also runs through a Python object, which the collector clears. */
static int store_clear(PyObject *self) {
    Store *store = (Store *)self;
    unlist_store(store);
    if (store->shared)
        PyDict_Clear(store->shared);
    return 0;
}

static void store_dealloc(PyObject *self) {
    Store *store = (Store *)self;
    PyTypeObject *type = Py_TYPE(self);
    PyObject_GC_UnTrack(self);
    unlist_store(store);
    python_resize(store->block, 0);
    Py_XDECREF(store->shared);
    Py_XDECREF(store->syntax);
    Py_XDECREF(store->source);
    Py_XDECREF(store->kinds);
    Py_XDECREF(store->kind_with_fields);
    Py_XDECREF(store->unfold_bundled);
    Py_XDECREF(store->module);
    type->tp_free(self);
    Py_DECREF(type);
}

SHARED PyTypeObject *new_store_type(PyObject *module) {
    PyType_Slot slots[] = {
        {Py_tp_traverse, AS_SLOT(store_traverse)},
        {Py_tp_clear, AS_SLOT(store_clear)},
        {Py_tp_dealloc, AS_SLOT(store_dealloc)},
        {0, NULL},
    };
    PyType_Spec spec = {"glrbool.native._core.Store", sizeof(Store), 0,
                        TYPE_FLAGS | Py_TPFLAGS_DISALLOW_INSTANTIATION, slots};
    return (PyTypeObject *)PyType_FromModuleAndSpec(module, &spec, NULL);
}
