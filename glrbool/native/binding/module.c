/* The extension `glrbool.native._core`, whose Python side is glrbool/native/engine.py. */

/* Python.h must come before any standard header. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "../core/unit.h"

#include "host.c"
#include "store.c"
#include "trees.c"

/* An `Engine` of the core, with the tables that it has been given. */
typedef struct {
    PyObject ob_base;
    Engine engine;
    PyObject *tables; /* a list, or NULL while the engine holds no table */
    bool is_running;
} EngineObject;

static PyObject *tuple_of(List numbers) {
    PyObject *tuple = PyTuple_New(numbers.count);
    for (int32_t index = 0; tuple && index < numbers.count; index++) {
        PyObject *number = PyLong_FromLong(numbers.at[index]);
        if (!number)
            Py_CLEAR(tuple);
        else
            PyTuple_SET_ITEM(tuple, index, number);
    }
    return tuple;
}

static PyObject *bytes_of(List numbers) {
    return PyBytes_FromStringAndSize((const char *)numbers.at,
                                     (Py_ssize_t)numbers.count * (Py_ssize_t)sizeof(int32_t));
}

/* A dict with the fields of `Rejection` in rejections.py. */
static PyObject *rejection_of(const Outcome *outcome) {
    return Py_BuildValue("{sisNsNsNsNsNsNsNsNsNsi}", "position", outcome->position, "expected",
                         tuple_of(outcome->expected), "can_end", PyBool_FromLong(outcome->can_end),
                         "cause", tuple_of(outcome->cause), "is_forbidden",
                         PyBool_FromLong(outcome->is_forbidden), "nodes", bytes_of(outcome->nodes),
                         "arcs", bytes_of(outcome->arcs), "shifted", tuple_of(outcome->shifted),
                         "tokens", bytes_of(outcome->tokens), "links", bytes_of(outcome->links),
                         "fault", (int)outcome->fault);
}

static PyObject *result_of(PyObject *module, PythonHost *host, Want want, Status status,
                           const Outcome *outcome) {
    switch (status) {
    case NO_MEMORY:
        return PyErr_NoMemory();
    case STOPPED:
        return NULL;
    case WRONG_VERSION:
        return PyErr_Format(PyExc_RuntimeError, "the C core is out of date: install glrbool again");
    case REJECTED:
        if (want == WANT_TREE || want == WANT_REASON)
            return Py_BuildValue("ON", Py_False, rejection_of(outcome));
        return Py_BuildValue("OO", Py_False, Py_None);
    case ACCEPTED:
        break;
    }
    if (want == WANT_COUNT)
        return Py_BuildValue("ON", Py_True, number_of(host, outcome->count));
    if (want != WANT_TREE)
        return Py_BuildValue("OO", Py_True, Py_None);
    PyObject *root = new_root(module, host->job, outcome);
    return root ? Py_BuildValue("O(NN)", Py_True, root, tuple_of(outcome->ambiguity)) : NULL;
}

/* Fills in the words of an input whose text is set. The core trusts its input, so this checks that
 * the words lie in order inside the text. Returns false if it raised. */
static bool take_words(Input *input, PyObject *words, PyObject *lists) {
    if (words == Py_None)
        return true;
    if (!(input->words = (const CutToken *)PyBytes_AsString(words)))
        return false;
    Py_ssize_t count = PyBytes_GET_SIZE(words) / (Py_ssize_t)sizeof(CutToken);
    if (count >= LONGEST_INPUT) {
        PyErr_NoMemory();
        return false;
    }
    input->word_count = (int32_t)count;
    input->lists = (const int32_t *)PyBytes_AS_STRING(lists);
    for (int32_t index = 0, end = 0; index < input->word_count; index++) {
        CutToken word = input->words[index];
        if (word.start < end || word.length < 0 || word.length > input->length - word.start) {
            PyErr_Format(PyExc_ValueError, "word %d must lie in order inside the text", (int)index);
            return false;
        }
        end = word.start + word.length;
    }
    return true;
}

static PyObject *engine_run(PyObject *object, PyObject *arguments) {
    EngineObject *self = (EngineObject *)object;
    PyObject *module = PyType_GetModule(Py_TYPE(object)); /* the type has no subclasses */
    PyObject *job, *text, *words, *lists;
    int want;
    if (!module || !PyArg_ParseTuple(arguments, "OiUOS", &job, &want, &text, &words, &lists))
        return NULL;
    if (self->is_running)
        return PyErr_Format(PyExc_RuntimeError, "an engine serves one parse at a time");
    if (!self->tables && !(self->tables = PyList_New(0)))
        return NULL;
    Input input = {0};
    PythonHost host;
    PyObject *result = NULL;
    self->is_running = true;
    if (open_host(&host, job, self->tables, text, &input) && take_words(&input, words, lists) &&
        purge_when_due(PyModule_GetState(module), input.length)) {
        Outcome outcome;
        Status status = run_engine(&self->engine, &host.host, &input, (Want)want, &outcome);
        take_lock(&host);
        result = result_of(module, &host, (Want)want, status, &outcome);
        end_run(&self->engine);
    }
    close_host(&host);
    if (!self->engine
             .lexicon) /* a failure closed the engine, which will ask for its tables again */
        Py_CLEAR(self->tables);
    self->is_running = false;
    return result;
}

/* The tables are bytes, so no cycle runs through them, and the type needs no `tp_clear`. */
static int engine_traverse(PyObject *self, visitproc visit, void *arg) {
    Py_VISIT(Py_TYPE(self));
    Py_VISIT(((EngineObject *)self)->tables);
    return 0;
}

static void engine_dealloc(PyObject *self) {
    PyTypeObject *type = Py_TYPE(self);
    PyObject_GC_UnTrack(self);
    close_engine(&((EngineObject *)self)->engine);
    Py_XDECREF(((EngineObject *)self)->tables);
    type->tp_free(self);
    Py_DECREF(type);
}

static bool add_engine_type(PyObject *module) {
    static PyMethodDef methods[] = {
        {"run", engine_run, METH_VARARGS, "run(job, want, text, words, lists)"},
        {NULL, NULL, 0, NULL},
    };
    PyType_Slot slots[] = {
        {Py_tp_traverse, AS_SLOT(engine_traverse)},
        {Py_tp_dealloc, AS_SLOT(engine_dealloc)},
        {Py_tp_methods, methods},
        {0, NULL},
    };
    PyType_Spec spec = {"glrbool.native._core.Engine", sizeof(EngineObject), 0, TYPE_FLAGS, slots};
    PyObject *type = PyType_FromModuleAndSpec(module, &spec, NULL);
    bool is_added = type && PyModule_AddType(module, (PyTypeObject *)type) == 0;
    Py_XDECREF(type);
    return is_added;
}

static int module_exec(PyObject *module) {
    bool is_ready = prepare_trees(module) && add_engine_type(module) &&
                    PyModule_AddIntConstant(module, "LONGEST_INPUT", LONGEST_INPUT) == 0 &&
                    PyModule_AddIntConstant(module, "TABLES_VERSION", TABLES_VERSION) == 0;
    return is_ready ? 0 : -1;
}

static int module_traverse(PyObject *module, visitproc visit, void *arg) {
    const ModuleState *state = PyModule_GetState(module);
    Py_VISIT(state->tree_class);
    Py_VISIT(state->token_class);
    Py_VISIT(state->placed_class);
    Py_VISIT(state->store_type);
    Py_VISIT(state->folded_type);
    return 0;
}

static int module_clear(PyObject *module) {
    ModuleState *state = PyModule_GetState(module);
    Py_CLEAR(state->tree_class);
    Py_CLEAR(state->token_class);
    Py_CLEAR(state->placed_class);
    Py_CLEAR(state->store_type);
    Py_CLEAR(state->folded_type);
    return 0;
}

static void module_free(void *module) {
    module_clear(module);
}

/* The module relies on the GIL, so it has no `Py_mod_gil` slot. */
static PyModuleDef_Slot module_slots[] = {
    {Py_mod_exec, AS_SLOT(module_exec)},
#ifdef Py_mod_multiple_interpreters
    {Py_mod_multiple_interpreters, Py_MOD_PER_INTERPRETER_GIL_SUPPORTED},
#endif
    {0, NULL},
};

static struct PyModuleDef definition = {
    .m_base = PyModuleDef_HEAD_INIT,
    .m_name = "glrbool.native._core",
    .m_size = sizeof(ModuleState),
    .m_slots = module_slots,
    .m_traverse = module_traverse,
    .m_clear = module_clear,
    .m_free = module_free,
};

PyMODINIT_FUNC PyInit__core(void) {
    return PyModuleDef_Init(&definition);
}
