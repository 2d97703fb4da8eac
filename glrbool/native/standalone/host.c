/* The host of a generated parser, which host.h describes. */

#include "host.h"

SHARED const int32_t *find_table(const int32_t *tables, int32_t grammar, TableKind kind,
                                 int32_t index) {
    const Directory *directory = (const Directory *)tables + grammar;
    const int32_t lists[] = {[TABLE_ROW] = directory->rows,
                             [TABLE_LOOKAHEAD] = directory->lookaheads,
                             [TABLE_STARTERS] = directory->starters,
                             [TABLE_MATCHER] = directory->matchers};
    if (kind == TABLE_SYNTAX)
        return tables + directory->syntax;
    if (kind == TABLE_STARTERS)
        index = last_at_most(list_at(tables, directory->edges), index);
    return tables + list_at(tables, lists[kind]).at[index];
}

SHARED void *library_resize(void *block, size_t size) {
    if (size)
        return realloc(block, size);
    free(block);
    return NULL;
}

/* The size of the character that starts some bytes, or 0 if they are not UTF-8. */
static size_t decode_character(const uint8_t *bytes, size_t left, uint32_t *character) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    size_t size = bytes[0] < 0x80 ? 1 : bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    if (size > left || (bytes[0] & 0xC0) == 0x80 || bytes[0] >= 0xF8)
        return 0;
    *character = size == 1 ? bytes[0] : bytes[0] & (0x7Fu >> size);
    for (size_t index = 1; index < size; index++) {
        if ((bytes[index] & 0xC0) != 0x80)
            return 0;
        *character = *character << 6 | (bytes[index] & 0x3Fu);
    }
    bool is_surrogate = *character >= 0xD800 && *character < 0xE000;
    return *character < least[size] || *character > 0x10FFFF || is_surrogate ? 0 : size;
}

SHARED bool is_all_ascii(const uint8_t *bytes, size_t length) {
    uint64_t bits = 0, word;
    size_t offset = 0;
    for (; offset + sizeof word <= length; offset += sizeof word) {
        memcpy(&word, bytes + offset, sizeof word);
        bits |= word;
    }
    while (offset < length)
        bits |= bytes[offset++];
    return !(bits & 0x8080808080808080u);
}

SHARED bool decode(Decoded *decoded, const char *utf8, size_t length) {
    const uint8_t *bytes = (const uint8_t *)utf8;
    size_t offset, size;
    *decoded = (Decoded){.input = {.narrow = bytes}, .valid = length};
    if (length >= LONGEST_INPUT)
        return false;
    if (is_all_ascii(bytes, length)) {
        decoded->input.length = (int32_t)length;
        return true;
    }
    uint32_t *wide = decoded->block = malloc(length * (sizeof *wide + 1));
    if (!wide)
        return false;
    uint8_t *narrow = (uint8_t *)(wide + length);
    int32_t count = 0;
    for (offset = 0; offset < length; offset += size, count++) {
        if (!(size = decode_character(bytes + offset, length - offset, &wide[count])))
            break;
        narrow[count] = size == 1 ? bytes[offset] : WIDE;
    }
    *decoded = (Decoded){{.narrow = narrow, .wide = wide, .width = sizeof *wide, .length = count},
                         wide,
                         offset,
                         wide};
    return true;
}

SHARED void keep_offsets(Decoded *decoded) {
    uint32_t offset = 0;
    for (int32_t index = 0; decoded->offsets && index < decoded->input.length; index++) {
        uint32_t character = decoded->offsets[index];
        decoded->offsets[index] = offset;
        offset += 1u + (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    }
}

SHARED size_t byte_offset(const Decoded *decoded, int32_t offset) {
    if (offset == decoded->input.length)
        return decoded->valid;
    return decoded->offsets ? decoded->offsets[offset] : (size_t)offset;
}
