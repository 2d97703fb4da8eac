/* Arithmetic on counts, and the ownership of the large numbers that the host holds. */

#include "counter.h"

static int32_t *references_of(const Counter *counter, Count handle) {
    return &counter->references.at[handle - FIRST_HANDLE];
}

SHARED Count retain_count(Counter *counter, Count count) {
    if (count >= FIRST_HANDLE)
        ++*references_of(counter, count);
    return count;
}

SHARED void release_count(Counter *counter, Count count) {
    if (count < FIRST_HANDLE)
        return;
    CHECK(*references_of(counter, count) > 0);
    if (--*references_of(counter, count))
        return;
    counter->call->host->forget_count(counter->call->host, count);
    PUSH(counter->pool, counter->free_handles, count);
}

static Count new_handle(Counter *counter) {
    if (counter->free_handles.count)
        return retain_count(counter, POP(counter->free_handles));
    PUSH(counter->pool, counter->references, 1);
    return FIRST_HANDLE + counter->references.count - 1;
}

SHARED Count add_product(Counter *counter, Count sum, Count left, Count right) {
    if (!left || !right)
        return retain_count(counter, sum);
    if (!sum && (left == 1 || right == 1))
        return retain_count(counter, left == 1 ? right : left);
    bool is_small = sum < TOO_LARGE && left < TOO_LARGE && right < TOO_LARGE;
    if (is_small && left <= (TOO_LARGE - 1 - sum) / right)
        return sum + left * right;
    if (counter->is_surveying)
        return TOO_LARGE;
    CHECK(sum != TOO_LARGE && left != TOO_LARGE && right != TOO_LARGE);
    Count result = new_handle(counter);
    if (counter->call->host->add_product(counter->call->host, result, sum, left, right) < 0)
        fail(counter->call, STOPPED);
    return result;
}

SHARED void replace_count(Counter *counter, Count *place, Count count) {
    release_count(counter, *place);
    *place = count;
}
