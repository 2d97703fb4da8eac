/* What the files of the Python extension share.
 *
 * The extension has no global variables. Each import makes a module with its own state and types,
 * so that trees are instances of the `Tree` class that was imported along with that module.
 */

#ifndef GLRBOOL_BINDING_BINDING_H
#define GLRBOOL_BINDING_BINDING_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <time.h>

#include "../core/engine.h"

/* The API stores functions in `void *` slots, which ISO C allows only by way of an integer. */
#define AS_SLOT(function) ((void *)(uintptr_t)(function))

#define TYPE_FLAGS (Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_IMMUTABLETYPE)

/* The slots of `Tree` that the extension fills. `Token` has the first three. */
enum { SLOT_SOURCE, SLOT_START, SLOT_LENGTH, SLOT_KIND, SLOT_PARTS, SLOT_COUNT };

typedef struct Store Store;

typedef struct {
    PyTypeObject *tree_class, *token_class, *placed_class; /* of glrbool.runtime.tree */
    PyTypeObject *store_type, *folded_type;
    Py_ssize_t slot_offsets[SLOT_COUNT];
    Store *sharing;     /* a list of the stores that hold shared nodes; it owns no references */
    int64_t purge_debt; /* see `purge_when_due` */
} ModuleState;

/* Python as the core's host, for one run. */
typedef struct {
    Host host;
    PyObject *job;           /* a `_Job` of engine.py, whose methods the callbacks call */
    PyObject *tables;        /* a list that keeps alive the tables that the engine points into */
    PyObject *large_counts;  /* a list of ints, by handle minus FIRST_HANDLE; or NULL */
    PyThreadState *released; /* NULL while this thread holds the GIL */
    clock_t released_at;
    bool has_called; /* whether there was a callback since the last poll */
    int32_t length;  /* of the text */
    uint8_t *narrow; /* the copy that a text needs if it is not ASCII */
} PythonHost;

/* The flat tree of one parse, and all that is needed to make objects from it. */
struct Store {
    PyObject ob_base;
    PyObject *module;
    ModuleState *state; /* the module's */
    void *block;
    const int32_t *words, *table;
    PyObject *syntax; /* the bytes that `table` points into */
    PyObject *source, *kinds, *kind_with_fields, *unfold_bundled;
    /* A dict of the nodes that may have several parents, by their values. If it is NULL, no cycle
     * of references can run through the tree, and Python's collector does not track its objects. */
    PyObject *shared;
    Store *next, **link; /* its place in `ModuleState.sharing`, unless `link` is NULL */
};

/* host.c */

/* Sets up a host, and fills in the text of an input. Returns false if it raised. Call
 * `close_host` either way. */
SHARED bool open_host(PythonHost *host, PyObject *job, PyObject *tables, PyObject *text,
                      Input *input);

SHARED void close_host(PythonHost *host);

/* Takes the GIL back, if the run has released it. */
SHARED void take_lock(PythonHost *host);

/* The allocator for the core. It does not need the GIL. */
SHARED void *python_resize(void *block, size_t size);

/* A new reference to the int that a count stands for, or to infinity. */
SHARED PyObject *number_of(PythonHost *host, Count count);

/* store.c */

SHARED PyTypeObject *new_store_type(PyObject *module);

/* Takes over an outcome's flat tree. The job's `tree_context` gives the store's other fields. */
SHARED Store *new_store(PyObject *module, PyObject *job, const Outcome *outcome);

/* Returns a new reference to the one node for a value, which is `made` unless there is one. */
SHARED PyObject *share_tree(Store *store, Value value, PyObject *made);

/* Frees the shared nodes that only their stores hold, if enough has been parsed since the last
 * time to pay for the search. `length` is that of the next text. Returns false if it raised. */
SHARED bool purge_when_due(ModuleState *state, Py_ssize_t length);

/* trees.c */

/* Fills in the classes, types and offsets of a module's state. Returns false if it raised. */
SHARED bool prepare_trees(PyObject *module);

/* Takes over an outcome's flat tree, and returns the `Tree` for its root. */
SHARED PyObject *new_root(PyObject *module, PyObject *job, const Outcome *outcome);

#endif
