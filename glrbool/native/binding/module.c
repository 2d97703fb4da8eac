/* The extension `glrbool.native._core`, whose Python side is glrbool/native/engine.py. */

/* Python.h must come before any standard header. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "../core/unit.h"

#include "host.c"
#include "trees.c"

/* An `Engine` of the core, with the tables that it has been given. */
typedef struct {
    PyObject ob_base;
    Engine engine;
    PyObject *tables;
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

static PyObject *result_of(PythonHost *host, Want want, Status status, const Outcome *outcome) {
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
    PyObject *root = new_root(host->job, outcome);
    return root ? Py_BuildValue("O(NN)", Py_True, root, tuple_of(outcome->ambiguity)) : NULL;
}

static PyObject *engine_run(EngineObject *self, PyObject *arguments) {
    PyObject *job, *text, *words, *lists;
    int want;
    if (!PyArg_ParseTuple(arguments, "OiUOS", &job, &want, &text, &words, &lists))
        return NULL;
    if (self->is_running)
        return PyErr_Format(PyExc_RuntimeError, "an engine serves one parse at a time");
    Input input = {0};
    if (words != Py_None) {
        if (!(input.words = (const CutToken *)PyBytes_AsString(words)))
            return NULL;
        input.word_count = (int32_t)(PyBytes_GET_SIZE(words) / (Py_ssize_t)sizeof(CutToken));
        input.lists = (const int32_t *)PyBytes_AS_STRING(lists);
    }
    PythonHost host;
    PyObject *result = NULL;
    if (open_host(&host, job, self->tables, text, &input)) {
        Outcome outcome;
        self->is_running = true;
        Status status = run_engine(&self->engine, &host.host, &input, (Want)want, &outcome);
        take_lock(&host);
        result = result_of(&host, (Want)want, status, &outcome);
        end_run(&self->engine);
        self->is_running = false;
    }
    close_host(&host);
    return result;
}

static PyObject *engine_new(PyTypeObject *type, PyObject *Py_UNUSED(arguments),
                            PyObject *Py_UNUSED(keywords)) {
    EngineObject *self = (EngineObject *)type->tp_alloc(type, 0);
    if (self && !(self->tables = PyList_New(0)))
        Py_CLEAR(self);
    return (PyObject *)self;
}

static void engine_dealloc(EngineObject *self) {
    close_engine(&self->engine);
    Py_XDECREF(self->tables);
    Py_TYPE(self)->tp_free(self);
}

static PyMethodDef engine_methods[] = {
    {"run", (PyCFunction)engine_run, METH_VARARGS, "run(job, want, text, words, lists)"},
    {NULL, NULL, 0, NULL},
};

static PyTypeObject EngineType = {
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "glrbool.native._core.Engine",
    .tp_basicsize = sizeof(EngineObject),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = engine_new,
    .tp_dealloc = (destructor)engine_dealloc,
    .tp_methods = engine_methods,
};

static struct PyModuleDef definition = {
    .m_base = PyModuleDef_HEAD_INIT,
    .m_name = "glrbool.native._core",
    .m_size = -1,
};

PyMODINIT_FUNC PyInit__core(void) {
    if (!prepare_trees())
        return NULL;
    PyObject *module = PyModule_Create(&definition);
    if (module && (PyModule_AddType(module, &EngineType) < 0 ||
                   PyModule_AddIntConstant(module, "LONGEST_INPUT", LONGEST_INPUT) < 0 ||
                   PyModule_AddIntConstant(module, "TABLES_VERSION", TABLES_VERSION) < 0))
        Py_CLEAR(module);
    return module;
}
