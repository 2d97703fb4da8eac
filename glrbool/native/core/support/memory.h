/* Allocation, failure, and the polling that lets a host stop a long parse.
 *
 * Every block belongs to a pool, and the engine frees whole pools. So no caller checks for
 * failure: `fail` jumps straight back to `run_engine`, and nothing leaks. Any call that allocates,
 * counts work or calls the host may make that jump.
 */

#ifndef GLRBOOL_SUPPORT_MEMORY_H
#define GLRBOOL_SUPPORT_MEMORY_H

#include <setjmp.h>

#include "base.h"

enum { WORK_BETWEEN_POLLS = 1 << 14 };

/* The state of one call from the host into the core. */
typedef struct {
    Host *host;                                /* valid only during the call */
    void *(*resize)(void *block, size_t size); /* a copy of the host's, for freeing afterwards */
    jmp_buf escape;
    Status failure;
    int32_t work_left; /* until the next poll */
} Call;

/* The header in front of every allocation. */
typedef struct Block {
    struct Block *next, **link; /* `link` is the pointer that points to this block */
} Block;

typedef struct {
    Call *call;
    Block *blocks;
} Pool;

/* Ends the run with a status. */
SHARED NO_RETURN void fail(Call *call, Status failure);

/* Asks the host whether to go on, and ends the run if not. */
SHARED void poll_host(Call *call);

/* Every loop that can run long reports its steps here, so that the host is polled regularly. */
HOT void count_work(Call *call, int32_t work) {
    if ((call->work_left -= work) < 0)
        poll_host(call);
}

/* Works as realloc does, for `count` items of `size` bytes. `old` is NULL for a new block. */
SHARED void *resize(Pool *pool, void *old, size_t count, size_t size);

/* Works as calloc does. */
SHARED void *zeroed(Pool *pool, size_t count, size_t size);

/* Takes a block out of its pool. Returns the pointer that the host's `resize` must free. */
SHARED void *detach(void *memory);

/* Frees one block, which may be NULL. */
SHARED void discard(Pool *pool, void *memory);

/* Frees every block of a pool. */
SHARED void free_pool(Pool *pool);

#endif
