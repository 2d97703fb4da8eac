/* Python as the core's host. The callbacks go to the methods of a job.
 *
 * A parse starts with the GIL held, so a short parse never pays for releasing it. The GIL is
 * released at the first poll with no callback since the previous poll. It is taken back for each
 * callback, and at intervals to check for signals and for the time limit.
 */

#include "binding.h"

enum { POLLS_BETWEEN_CHECKS = 128 };

SHARED void take_lock(PythonHost *host) {
    if (host->released)
        PyEval_RestoreThread(host->released);
    host->released = NULL;
}

static PythonHost *enter_callback(Host *base) {
    PythonHost *host = (PythonHost *)base;
    take_lock(host);
    host->has_called = true;
    return host;
}

SHARED void *python_resize(void *block, size_t size) {
    if (size)
        return PyMem_RawRealloc(block, size);
    PyMem_RawFree(block);
    return NULL;
}

static const int32_t *python_table(Host *base, int32_t grammar, TableKind kind, int32_t index) {
    PythonHost *host = enter_callback(base);
    PyObject *table = PyObject_CallMethod(host->job, "table", "iii", grammar, (int)kind, index);
    const char *words = table ? PyBytes_AsString(table) : NULL;
    if (words && PyList_Append(host->tables, table) < 0)
        words = NULL;
    Py_XDECREF(table);
    return (const int32_t *)words;
}

static int32_t python_match(Host *base, int32_t grammar, int32_t matcher, int32_t start,
                            int32_t end) {
    PyObject *answer = PyObject_CallMethod(enter_callback(base)->job, "match", "iiii", grammar,
                                           matcher, start, end);
    long number = answer ? PyLong_AsLong(answer) : NONE;
    Py_XDECREF(answer);
    return (int32_t)number;
}

SHARED PyObject *number_of(PythonHost *host, Count count) {
    if (count == INFINITE_COUNT)
        return PyFloat_FromDouble(Py_HUGE_VAL);
    if (count < LARGE_COUNT)
        return PyLong_FromLongLong(count);
    return Py_NewRef(PyList_GET_ITEM(host->large_counts, count - LARGE_COUNT));
}

static Count python_add_product(Host *base, Count sum, Count left, Count right) {
    PythonHost *host = enter_callback(base);
    if (!host->large_counts && !(host->large_counts = PyList_New(0)))
        return NONE;
    PyObject *result = PyObject_CallMethod(host->job, "add_product", "NNN", number_of(host, sum),
                                           number_of(host, left), number_of(host, right));
    if (!result)
        return NONE;
    if (sum >= LARGE_COUNT)
        return PyList_SetItem(host->large_counts, sum - LARGE_COUNT, result) < 0 ? NONE : sum;
    int failed = PyList_Append(host->large_counts, result);
    Py_DECREF(result);
    return failed ? NONE : LARGE_COUNT + PyList_GET_SIZE(host->large_counts) - 1;
}

static int32_t python_poll(Host *base) {
    PythonHost *host = (PythonHost *)base;
    if (host->released && ++host->polls % POLLS_BETWEEN_CHECKS)
        return 0;
    take_lock(host);
    host->polls = 0;
    PyObject *done = PyErr_CheckSignals() ? NULL : PyObject_CallMethod(host->job, "poll", NULL);
    if (!done)
        return NONE;
    Py_DECREF(done);
    if (!host->has_called)
        host->released = PyEval_SaveThread();
    host->has_called = false;
    return 0;
}

SHARED bool open_host(PythonHost *host, PyObject *job, PyObject *tables, PyObject *text,
                      Input *input) {
    *host = (PythonHost){
        .host = {python_resize, python_table, python_match, python_add_product, python_poll},
        .job = job,
        .tables = tables,
    };
    Py_ssize_t length = PyUnicode_GET_LENGTH(text);
    if (length >= LONGEST_INPUT) {
        PyErr_NoMemory();
        return false;
    }
    input->length = (int32_t)length;
    input->allows_bundles = true;
    input->narrow = PyUnicode_1BYTE_DATA(text);
    if (PyUnicode_IS_ASCII(text))
        return true;
    if (!(input->wide = host->wide = PyUnicode_AsUCS4Copy(text)))
        return false;
    if (!(input->narrow = host->narrow = PyMem_Malloc((size_t)length))) {
        PyErr_NoMemory();
        return false;
    }
    for (Py_ssize_t offset = 0; offset < length; offset++)
        host->narrow[offset] = (uint8_t)LESSER(host->wide[offset], (uint32_t)WIDE);
    return true;
}

SHARED void close_host(PythonHost *host) {
    Py_XDECREF(host->large_counts);
    PyMem_Free(host->narrow);
    PyMem_Free(host->wide);
}
