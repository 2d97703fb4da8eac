/* Pools are doubly linked lists of blocks, so that one block is moved or freed in constant time. */

#include "memory.h"

SHARED void fail(Call *call, Status failure) {
    call->failure = failure;
    longjmp(call->escape, 1);
}

SHARED_COLD void poll_host(Call *call) {
    call->work_left = WORK_BETWEEN_POLLS;
    if (call->host->poll && call->host->poll(call->host) < 0)
        fail(call, STOPPED);
}

SHARED void *resize(Pool *pool, void *old, size_t count, size_t size) {
    Block *block = NULL;
    if (count < (SIZE_MAX - sizeof *block) / size)
        block = pool->call->resize(old ? (Block *)old - 1 : NULL, sizeof *block + count * size);
    if (!block)
        fail(pool->call, NO_MEMORY);
    if (!old)
        *block = (Block){pool->blocks, &pool->blocks};
    *block->link = block;
    if (block->next)
        block->next->link = &block->next;
    return block + 1;
}

SHARED void *zeroed(Pool *pool, size_t count, size_t size) {
    return memset(resize(pool, NULL, count, size), 0, count * size);
}

SHARED void *detach(void *memory) {
    Block *block = (Block *)memory - 1;
    *block->link = block->next;
    if (block->next)
        block->next->link = block->link;
    return block;
}

SHARED void discard(Pool *pool, void *memory) {
    if (memory)
        pool->call->resize(detach(memory), 0);
}

SHARED void free_pool(Pool *pool) {
    while (pool->blocks)
        discard(pool, pool->blocks + 1);
}
