/* Python as the core's host. The callbacks go to the methods of a job.
 *
 * A parse starts with the GIL held, so a short parse never pays for releasing it. The GIL is
 * released at the first poll with no callback since the previous poll. It is taken back for each
 * callback, and at intervals to check for signals and for the time limit.
 */

#include "binding.h"

/* Taking the GIL back may mean waiting for another thread, so it is not done at every poll. */
#define TIME_BETWEEN_CHECKS (CLOCKS_PER_SEC / 40)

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
    PythonHost *host = enter_callback(base);
    PyObject *answer =
        PyObject_CallMethod(host->job, "match", "iiii", grammar, matcher, start, end);
    long number = answer ? PyLong_AsLong(answer) : NONE;
    Py_XDECREF(answer);
    if (!PyErr_Occurred() && (number < 0 || number > host->length))
        PyErr_SetString(PyExc_ValueError, "a match must end inside the text");
    return PyErr_Occurred() ? NONE : (int32_t)number;
}

static int32_t python_run_scanner(Host *base, int32_t grammar, int32_t matcher, int32_t start,
                                  List spans) {
    PythonHost *host = enter_callback(base);
    PyObject *packed = PyBytes_FromStringAndSize((const char *)spans.at,
                                                 spans.count * (Py_ssize_t)sizeof *spans.at);
    PyObject *answer =
        PyObject_CallMethod(host->job, "run_scanner", "iiiN", grammar, matcher, start, packed);
    long end = answer ? PyLong_AsLong(answer) : NONE;
    Py_XDECREF(answer);
    if (!PyErr_Occurred() && end != NONE && (end < start || end > host->length))
        PyErr_SetString(PyExc_ValueError, "a match must end inside the text");
    return PyErr_Occurred() ? NONE : (int32_t)end + 1;
}

SHARED PyObject *number_of(PythonHost *host, Count count) {
    if (count == INFINITE_COUNT)
        return PyFloat_FromDouble(HUGE_VAL);
    if (count < FIRST_HANDLE)
        return PyLong_FromLongLong(count);
    return Py_NewRef(PyList_GET_ITEM(host->large_counts, count - FIRST_HANDLE));
}

static int32_t python_add_product(Host *base, Count result, Count sum, Count left, Count right) {
    PythonHost *host = enter_callback(base);
    if (!host->large_counts && !(host->large_counts = PyList_New(0)))
        return NONE;
    Py_ssize_t index = (Py_ssize_t)(result - FIRST_HANDLE);
    if (index == PyList_GET_SIZE(host->large_counts) &&
        PyList_Append(host->large_counts, Py_None) < 0)
        return NONE;
    PyObject *number = PyObject_CallMethod(host->job, "add_product", "NNN", number_of(host, sum),
                                           number_of(host, left), number_of(host, right));
    return number ? PyList_SetItem(host->large_counts, index, number) : NONE;
}

static void python_forget_count(Host *base, Count handle) {
    PyList_SetItem(enter_callback(base)->large_counts, (Py_ssize_t)(handle - FIRST_HANDLE),
                   Py_NewRef(Py_None));
}

/* The clock may be missing, or may wrap round. A check is then due. */
static bool is_check_due(const PythonHost *host) {
    clock_t now = clock();
    return now == (clock_t)-1 || now < host->released_at ||
           (double)now - (double)host->released_at >= TIME_BETWEEN_CHECKS;
}

static int32_t python_poll(Host *base) {
    PythonHost *host = (PythonHost *)base;
    if (host->released && !is_check_due(host))
        return 0;
    take_lock(host);
    PyObject *done = PyErr_CheckSignals() ? NULL : PyObject_CallMethod(host->job, "poll", NULL);
    if (!done)
        return NONE;
    Py_DECREF(done);
    if (!host->has_called) {
        host->released_at = clock();
        host->released = PyEval_SaveThread();
    }
    host->has_called = false;
    return 0;
}

SHARED bool open_host(PythonHost *host, PyObject *job, PyObject *tables, PyObject *text,
                      Input *input) {
    *host = (PythonHost){
        .host = {python_resize, python_table, python_match, python_add_product, python_forget_count,
                 python_poll, python_run_scanner},
        .job = job,
        .tables = tables,
    };
    Py_ssize_t length = PyUnicode_GET_LENGTH(text);
    if (length >= LONGEST_INPUT) {
        PyErr_NoMemory();
        return false;
    }
    input->length = host->length = (int32_t)length;
    input->allows_bundles = true;
    input->narrow = PyUnicode_1BYTE_DATA(text);
    if (PyUnicode_IS_ASCII(text))
        return true;
    input->wide = PyUnicode_DATA(text);
    input->width = (int32_t)PyUnicode_KIND(text);
    if (!(input->narrow = host->narrow = PyMem_Malloc((size_t)length))) {
        PyErr_NoMemory();
        return false;
    }
    const void *wide = input->wide;
    uint8_t *narrow = host->narrow;
    int kind = PyUnicode_KIND(text);
    for (Py_ssize_t offset = 0; offset < length; offset++)
        narrow[offset] = (uint8_t)LESSER(PyUnicode_READ(kind, wide, offset), (Py_UCS4)WIDE);
    return true;
}

SHARED void close_host(PythonHost *host) {
    Py_XDECREF(host->large_counts);
    PyMem_Free(host->narrow);
}
