/* The arrays that hold one grammar. In a generated parser, their static definitions from
 * glrbool/emit/c_tables.py stand in place of this file. */

#ifndef GLRBOOL_STANDALONE_STORED_H
#define GLRBOOL_STANDALONE_STORED_H

#include <stdint.h>

enum { SPELLING_COUNT = 1 }; /* the length of `stored_spellings`, which depends on the grammar */
enum { READS_BYTES = 0 };    /* 1 if the grammar has %bytes */

extern const int32_t stored_tables[]; /* see `find_table` */

/* By rule, an offset in `stored_pairs`. There stand a count, and that many sorted pairs of a
 * child's index and a field, for the fields that are the same in all the rule's nodes. */
extern const int32_t stored_pair_offsets[], stored_pairs[];
extern const char *const stored_fields[];

extern const char *const stored_spellings[]; /* of the terminals, sorted */
extern const int32_t stored_ranks[];         /* by terminal, its index in `stored_spellings` */

/* By rule: its node's name and label, and the name of the user's rule that it comes from. */
extern const char *const stored_names[], *const stored_labels[], *const stored_owners[];

#endif
