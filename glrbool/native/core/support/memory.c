/* Memory, failure, and the containers that the rest is made of.
 *
 * Every block belongs to a pool. So a failure can jump straight out, and nothing leaks.
 */

#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#if defined(__GNUC__)
#define HOT static inline __attribute__((always_inline))
#define COLD static __attribute__((noinline))
#define NO_RETURN static __attribute__((noreturn))
#else
#define HOT static inline
#define COLD static
#define NO_RETURN static
#endif

#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))

enum { NONE = -1, WORK_BETWEEN_POLLS = 1 << 14 };

/* One call from the host. */
typedef struct {
    Host *host;
    void *(*resize)(void *block, size_t size); /* the host's, which outlasts it */
    jmp_buf escape;
    Status failure;
    int32_t work_left;
} Call;

NO_RETURN void fail(Call *call, Status failure) {
    call->failure = failure;
    longjmp(call->escape, 1);
}

COLD void poll_host(Call *call) {
    call->work_left = WORK_BETWEEN_POLLS;
    if (call->host->poll && call->host->poll(call->host) < 0)
        fail(call, STOPPED);
}

HOT void spend(Call *call, int32_t work) {
    if ((call->work_left -= work) < 0)
        poll_host(call);
}

typedef struct Block {
    struct Block *next, **link; /* `link` is what points to this block */
} Block;

typedef struct {
    Call *call;
    Block *blocks;
} Pool;

static void *resize(Pool *pool, void *old, size_t count, size_t size) {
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

static void *zeroed(Pool *pool, size_t count, size_t size) {
    return memset(resize(pool, NULL, count, size), 0, count * size);
}

/* Takes a block out of its pool. What is given back is for the host's `resize` to free. */
static void *detach(void *memory) {
    Block *block = (Block *)memory - 1;
    *block->link = block->next;
    if (block->next)
        block->next->link = block->link;
    return block;
}

static void discard(Pool *pool, void *memory) {
    if (memory)
        pool->call->resize(detach(memory), 0);
}

static void drain(Pool *pool) {
    while (pool->blocks)
        discard(pool, pool->blocks + 1);
}

/* Vectors. Adding to one may move it, so no pointer into it is kept across that. */

#define VECTOR(type)                                                                               \
    struct {                                                                                       \
        type *at;                                                                                  \
        int32_t count, room;                                                                       \
    }

COLD void *grow(Pool *pool, void *items, int32_t *room, int64_t needed, size_t size) {
    int64_t wanted = LESSER(needed + needed / 2 + 16, INT32_MAX);
    if (needed >= INT32_MAX)
        fail(pool->call, NO_MEMORY);
    items = resize(pool, items, (size_t)wanted, size);
    *room = (int32_t)wanted;
    return items;
}

#define RESERVE(pool, v, extra)                                                                    \
    ((v).room - (v).count < (extra)                                                                \
         ? (void)((v).at =                                                                         \
                      grow(pool, (v).at, &(v).room, (int64_t)(v).count + (extra), sizeof *(v).at)) \
         : (void)0)

#define PUSH(pool, v, ...) (RESERVE(pool, v, 1), (v).at[(v).count] = __VA_ARGS__, (void)(v).count++)
#define POP(v) ((v).at[--(v).count])
#define LAST(v) ((v).at[(v).count - 1])

/* Makes `index` valid in a vector whose new items are all zero. */
#define COVER(pool, v, index)                                                                      \
    do {                                                                                           \
        if ((index) >= (v).count) {                                                                \
            RESERVE(pool, v, (index) + 1 - (v).count);                                             \
            int32_t added_ = (int32_t)LESSER((int64_t)(index) + 256, (v).room) - (v).count;        \
            memset((v).at + (v).count, 0, (size_t)added_ * sizeof *(v).at);                        \
            (v).count += added_;                                                                   \
        }                                                                                          \
    } while (0)

#define COPY(pool, to, from)                                                                       \
    do {                                                                                           \
        (to).count = 0;                                                                            \
        RESERVE(pool, to, (from).count);                                                           \
        if (((to).count = (from).count) != 0)                                                      \
            memcpy((to).at, (from).at, (size_t)(from).count * sizeof *(from).at);                  \
    } while (0)

typedef VECTOR(int32_t) Numbers;

static void append_numbers(Pool *pool, Numbers *to, const int32_t *numbers, int32_t count) {
    RESERVE(pool, *to, count);
    for (int32_t index = 0; index < count; index++)
        to->at[to->count++] = numbers[index];
}

#define EACH(name, list)                                                                           \
    for (const int32_t *name = (list).at, *name##_stop = name ? name + (list).count : NULL;        \
         name != name##_stop; name++)

HOT List list_at(const int32_t *table, int32_t offset) {
    return (List){table + offset + 1, table[offset]};
}

static bool holds(List list, int32_t number) {
    EACH(each, list)
        if (*each == number)
            return true;
    return false;
}

HOT bool has_bit(const uint64_t *bits, int32_t index) {
    return bits[index >> 6] >> (index & 63) & 1;
}

HOT void set_bit(uint64_t *bits, int32_t index) {
    bits[index >> 6] |= (uint64_t)1 << (index & 63);
}

HOT int32_t lowest_bit(uint64_t word) {
#if defined(__GNUC__)
    return __builtin_ctzll(word);
#else
    int32_t index = 0;
    while (!(word >> index & 1))
        index++;
    return index;
#endif
}

/* A hash table from four numbers to one, which is cleared in constant time. */

typedef struct {
    int32_t a, b, c, d;
} Key;

typedef struct {
    Key key;
    int32_t value;
    uint32_t age;
} Slot;

typedef struct {
    Slot *slots;
    uint32_t size, count;
    uint32_t age; /* a slot is in use if it has this age, which is not 0 */
} Map;

HOT Slot *probe(const Map *map, Key key) {
    uint64_t mixed = ((uint64_t)(uint32_t)key.a << 32 | (uint32_t)key.b) * 0x9E3779B97F4A7C15u;
    mixed ^= mixed >> 32 ^ ((uint64_t)(uint32_t)key.c << 32 | (uint32_t)key.d);
    for (uint32_t index = (uint32_t)(mixed * 0xD6E8FEB86659FD93u >> 32);; index++) {
        Slot *slot = &map->slots[index & (map->size - 1)];
        if (slot->age != map->age || !memcmp(&slot->key, &key, sizeof key))
            return slot;
    }
}

/* The value of a key, or NONE. */
static int32_t look_up(const Map *map, Key key) {
    const Slot *slot = map->count ? probe(map, key) : NULL;
    return slot && slot->age == map->age ? slot->value : NONE;
}

COLD void enlarge(Pool *pool, Map *map) {
    if (map->size > UINT32_MAX / 4)
        fail(pool->call, NO_MEMORY);
    Map larger = {NULL, map->size ? 2 * map->size : 64, map->count, 1};
    larger.slots = zeroed(pool, larger.size, sizeof(Slot));
    for (uint32_t index = 0; index < map->size; index++) {
        const Slot *old = &map->slots[index];
        if (old->age == map->age)
            *probe(&larger, old->key) = (Slot){old->key, old->value, 1};
    }
    discard(pool, map->slots);
    *map = larger;
}

/* Where a key's value is, until the next call. A new key has NONE. */
static int32_t *place_of(Pool *pool, Map *map, Key key) {
    if (map->count >= map->size / 2)
        enlarge(pool, map);
    Slot *slot = probe(map, key);
    if (slot->age != map->age) {
        *slot = (Slot){key, NONE, map->age};
        map->count++;
    }
    return &slot->value;
}

static void clear(Map *map) {
    if (map->count && ++map->age == 0) {
        memset(map->slots, 0, map->size * sizeof(Slot));
        map->age = 1;
    }
    map->count = 0;
}

/* Small sets with a number each. A *chain* is a member added to another chain, and 0 is empty. */

typedef struct {
    int32_t member, rest;
} Link;

typedef struct {
    VECTOR(Link) links;
    Map numbers;
} Chains;

#define MEMBERS(link, chains, chain)                                                               \
    for (Link link = {0, chain}; link.rest && (link = (chains).links.at[link.rest], true);)

static int32_t chain_with(Pool *pool, Chains *chains, int32_t chain, int32_t member) {
    int32_t *number = place_of(pool, &chains->numbers, (Key){chain, member, 0, 0});
    if (*number == NONE) {
        if (!chains->links.count)
            PUSH(pool, chains->links, (Link){0, 0});
        *number = chains->links.count;
        PUSH(pool, chains->links, (Link){member, chain});
    }
    return *number;
}

static bool chain_has(const Chains *chains, int32_t chain, int32_t member) {
    MEMBERS(link, *chains, chain)
        if (link.member == member)
            return true;
    return false;
}
