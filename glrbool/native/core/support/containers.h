/* Vectors, lists, bit sets, hash maps and numbered sets. A container that is all zeros is empty. */

#ifndef GLRBOOL_SUPPORT_CONTAINERS_H
#define GLRBOOL_SUPPORT_CONTAINERS_H

#include "memory.h"

/* Vectors. Adding to a vector may move its items, so keep no pointer into it across that. */

#define VECTOR(type)                                                                               \
    struct {                                                                                       \
        type *at;                                                                                  \
        int32_t count, room;                                                                       \
    }

typedef VECTOR(int32_t) Numbers;
typedef VECTOR(uint64_t) Bits;

/* The slow path of RESERVE. Returns the moved items, and updates `room`. */
SHARED void *grow(Pool *pool, void *items, int32_t *room, int64_t needed, size_t size);

/* Makes room for `extra` more items. */
#define RESERVE(pool, v, extra)                                                                    \
    ((v).room - (v).count < (extra)                                                                \
         ? (void)((v).at =                                                                         \
                      grow(pool, (v).at, &(v).room, (int64_t)(v).count + (extra), sizeof *(v).at)) \
         : (void)0)

#define PUSH(pool, v, ...) (RESERVE(pool, v, 1), (v).at[(v).count] = __VA_ARGS__, (void)(v).count++)
#define POP(v) ((v).at[--(v).count])
#define FREE(pool, v) (discard(pool, (v).at), (v).at = NULL, (void)((v).count = (v).room = 0))
#define LAST(v) ((v).at[(v).count - 1])

/* Makes `index` a valid index, by adding items that are all zeros. */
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

SHARED void append_numbers(Pool *pool, Numbers *to, const int32_t *numbers, int32_t count);

/* Lists, which are read-only views of numbers. */

/* Loops over a List or over Numbers. `name` points to each number in turn. */
#define EACH(name, list)                                                                           \
    for (const int32_t *name = (list).at, *name##_stop = name ? name + (list).count : NULL;        \
         name != name##_stop; name++)

/* A view of a vector whose items are records of int32_t fields. */
#define AS_LIST(v)                                                                                 \
    ((List){(const int32_t *)(v).at, (v).count * (int32_t)(sizeof *(v).at / sizeof(int32_t))})

/* The list that is stored at an offset of a table. */
HOT List list_at(const int32_t *table, int32_t offset) {
    return (List){table + offset + 1, table[offset]};
}

SHARED bool list_has(List list, int32_t number);

/* The index of the last item of a sorted list that is at most `number`, or NONE. */
SHARED int32_t last_at_most(List list, int32_t number);

/* The index of a number in a sorted list, or NONE. */
SHARED int32_t index_in(List sorted, int32_t number);

/* Bit sets. */

HOT bool has_bit(const uint64_t *bits, int32_t index) {
    return bits[index >> 6] >> (index & 63) & 1;
}

HOT void set_bit(uint64_t *bits, int32_t index) {
    bits[index >> 6] |= (uint64_t)1 << (index & 63);
}

/* The index of the lowest bit that is set. The word must not be 0. */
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

/* A hash map from four numbers to one, which is cleared in constant time. */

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
    uint32_t age; /* only the slots with this age are in use; it is never 0 once there are slots */
} Map;

/* The value of a key, or NONE. */
SHARED int32_t map_get(const Map *map, Key key);

/* A pointer to a key's value, valid until the next call. A new key gets the value NONE. */
SHARED int32_t *map_place(Pool *pool, Map *map, Key key);

SHARED void map_clear(Map *map);

/* Small sets, each named by a number. Set 0 is empty, and any other is a Link: one member added to
 * an earlier set. Adding the same members in the same order gives the same number. */
typedef struct {
    VECTOR(Link) links;
    Map numbers;
} SmallSets;

/* Loops over a set. `link.member` is each member in turn, the last added first. */
#define MEMBERS(link, sets, set)                                                                   \
    for (Link link = {0, set}; link.rest && (link = (sets).links.at[link.rest], true);)

/* The number of a set with one more member. */
SHARED int32_t set_with(Pool *pool, SmallSets *sets, int32_t set, int32_t member);

SHARED bool set_has(const SmallSets *sets, int32_t set, int32_t member);

#endif
