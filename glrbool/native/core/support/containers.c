/* The containers of containers.h. A map uses linear probing, and is at most half full. */

#include "containers.h"

SHARED int32_t last_at_most(List list, int32_t number) {
    int32_t low = 0, high = list.count;
    while (low < high) {
        int32_t middle = low + (high - low) / 2;
        if (list.at[middle] <= number)
            low = middle + 1;
        else
            high = middle;
    }
    return low - 1;
}

SHARED int32_t index_in(List sorted, int32_t number) {
    int32_t index = last_at_most(sorted, number);
    return index != NONE && sorted.at[index] == number ? index : NONE;
}

SHARED_COLD void *grow(Pool *pool, void *items, int32_t *room, int64_t needed, size_t size) {
    int64_t wanted = LESSER(needed + needed / 2 + 16, INT32_MAX);
    if (needed >= INT32_MAX)
        fail(pool->call, NO_MEMORY);
    items = resize(pool, items, (size_t)wanted, size);
    *room = (int32_t)wanted;
    return items;
}

SHARED void append_numbers(Pool *pool, Numbers *to, const int32_t *numbers, int32_t count) {
    RESERVE(pool, *to, count);
    for (int32_t index = 0; index < count; index++)
        to->at[to->count++] = numbers[index];
}

SHARED bool list_has(List list, int32_t number) {
    EACH(each, list)
        if (*each == number)
            return true;
    return false;
}

/* The slot that holds a key, or else the free slot where the key belongs. */
HOT Slot *find_slot(const Map *map, Key key) {
    uint64_t mixed = ((uint64_t)(uint32_t)key.a << 32 | (uint32_t)key.b) * 0x9E3779B97F4A7C15u;
    mixed ^= mixed >> 32 ^ ((uint64_t)(uint32_t)key.c << 32 | (uint32_t)key.d);
    for (uint32_t index = (uint32_t)(mixed * 0xD6E8FEB86659FD93u >> 32);; index++) {
        Slot *slot = &map->slots[index & (map->size - 1)];
        if (slot->age != map->age || !memcmp(&slot->key, &key, sizeof key))
            return slot;
    }
}

SHARED int32_t map_get(const Map *map, Key key) {
    const Slot *slot = map->count ? find_slot(map, key) : NULL;
    return slot && slot->age == map->age ? slot->value : NONE;
}

COLD void enlarge_map(Pool *pool, Map *map) {
    if (map->size > UINT32_MAX / 4)
        fail(pool->call, NO_MEMORY);
    Map larger = {NULL, map->size ? 2 * map->size : 64, map->count, 1};
    larger.slots = zeroed(pool, larger.size, sizeof(Slot));
    for (uint32_t index = 0; index < map->size; index++) {
        const Slot *old = &map->slots[index];
        if (old->age == map->age)
            *find_slot(&larger, old->key) = (Slot){old->key, old->value, 1};
    }
    discard(pool, map->slots);
    *map = larger;
}

SHARED int32_t *map_place(Pool *pool, Map *map, Key key) {
    if (map->count >= map->size / 2)
        enlarge_map(pool, map);
    Slot *slot = find_slot(map, key);
    if (slot->age != map->age) {
        *slot = (Slot){key, NONE, map->age};
        map->count++;
    }
    return &slot->value;
}

SHARED void map_clear(Map *map) {
    if (map->count && ++map->age == 0) {
        memset(map->slots, 0, map->size * sizeof(Slot));
        map->age = 1;
    }
    map->count = 0;
}

SHARED int32_t set_with(Pool *pool, SmallSets *sets, int32_t set, int32_t member) {
    int32_t *number = map_place(pool, &sets->numbers, (Key){set, member, 0, 0});
    if (*number == NONE) {
        if (!sets->links.count)
            PUSH(pool, sets->links, (Link){0, 0});
        *number = sets->links.count;
        PUSH(pool, sets->links, (Link){member, set});
    }
    return *number;
}

SHARED bool set_has(const SmallSets *sets, int32_t set, int32_t member) {
    MEMBERS(link, *sets, set)
        if (link.member == member)
            return true;
    return false;
}
