/* The macros that every file of the core uses: for linkage, inlining and assertions. */

#ifndef GLRBOOL_SUPPORT_BASE_H
#define GLRBOOL_SUPPORT_BASE_H

#include <stdlib.h>
#include <string.h>

#include "../core.h"

/* HOT and COLD stand for `static`, on a function that is always inlined or never inlined. */
#if defined(__GNUC__)
#define HOT static inline __attribute__((always_inline))
#define COLD static __attribute__((noinline))
#define NO_RETURN __attribute__((noreturn))
#else
#define HOT static inline
#define COLD static
#define NO_RETURN
#endif

/* SHARED marks a function that a header declares for other files. It is external when the files
 * are compiled one by one, and static when unit.h joins them. */
#ifdef GLRBOOL_ONE_UNIT
#define SHARED static
#define SHARED_HOT HOT
#define SHARED_COLD COLD
#else
#define SHARED
#define SHARED_HOT
#define SHARED_COLD
#endif

/* Invariants are asserted only if GLRBOOL_CHECKED is defined, as it is in sanitizer builds.
 * IF_CHECKED holds a statement that only such a build runs. */
#ifdef GLRBOOL_CHECKED
#include <stdio.h>
#define CHECK(condition)                                                                           \
    ((condition)                                                                                   \
         ? (void)0                                                                                 \
         : (fprintf(stderr, "%s:%d: broken invariant: %s\n", __FILE__, __LINE__, #condition),      \
            abort()))
#define IF_CHECKED(statement) statement
#else
#define CHECK(condition) ((void)0)
#define IF_CHECKED(statement) ((void)0)
#endif

#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))

enum { NONE = -1 };

#endif
