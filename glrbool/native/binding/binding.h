/* What the files of the Python extension share. */

#ifndef GLRBOOL_BINDING_BINDING_H
#define GLRBOOL_BINDING_BINDING_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <structmember.h>

#include "../core/engine.h"

/* Python as the core's host, for one run. */
typedef struct {
    Host host;
    PyObject *job;           /* a `_Job` of engine.py, whose methods the callbacks call */
    PyObject *tables;        /* a list that keeps alive the tables that the engine points into */
    PyObject *large_counts;  /* a list of ints, by handle minus LARGE_COUNT; or NULL */
    PyThreadState *released; /* NULL while this thread holds the GIL */
    bool has_called;         /* whether there was a callback since the last poll */
    int32_t polls;
    uint8_t *narrow; /* the copies that a text needs if it is not ASCII */
    uint32_t *wide;
} PythonHost;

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

/* trees.c */

/* Finds the classes of trees and tokens, and the offsets of their slots. Returns false if it
 * raised. */
SHARED bool prepare_trees(void);

/* Takes over an outcome's flat tree, and returns the `Tree` for its root. The job's
 * `tree_context` gives all else that the objects need. */
SHARED PyObject *new_root(PyObject *job, const Outcome *outcome);

#endif
