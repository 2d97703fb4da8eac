/* Static tables and the C library as the core's host, and the decoding of UTF-8. */

#ifndef GLRBOOL_STANDALONE_HOST_H
#define GLRBOOL_STANDALONE_HOST_H

#include "../core/support/containers.h"

/* A text as the core reads it. If the text is ASCII, nothing is allocated. */
typedef struct {
    Input input;
    void *block;       /* the memory behind `input`, or NULL */
    size_t valid;      /* how many bytes from the start are valid UTF-8 */
    uint32_t *offsets; /* see `keep_offsets`; NULL if each character is one byte */
} Decoded;

SHARED void *library_resize(void *block, size_t size);

/* Finds a table in the array of all tables, which starts with a Directory for each grammar. */
SHARED const int32_t *find_table(const int32_t *tables, int32_t grammar, TableKind kind,
                                 int32_t index);

SHARED bool is_all_ascii(const uint8_t *bytes, size_t length);

/* Decodes as much of a text as is valid UTF-8. Returns false if memory ran out. The caller frees
 * `block`. */
SHARED bool decode(Decoded *decoded, const char *utf8, size_t length);

/* Overwrites the code points of a decoded text with their offsets in bytes, for `byte_offset`.
 * The text cannot be parsed afterwards. */
SHARED void keep_offsets(Decoded *decoded);

/* Converts an offset in characters to one in bytes. */
SHARED size_t byte_offset(const Decoded *decoded, int32_t offset);

#endif
