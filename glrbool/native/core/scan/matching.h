/* What the files of scan/ share and other parts do not use: the matching of a single pattern. */

#ifndef GLRBOOL_SCAN_MATCHING_H
#define GLRBOOL_SCAN_MATCHING_H

#include "scanner.h"

HOT uint32_t character_at(const Input *input, int32_t offset) {
    if (input->narrow[offset] < WIDE)
        return input->narrow[offset];
    if (input->width == 1)
        return ((const uint8_t *)input->wide)[offset];
    if (input->width == 2)
        return ((const uint16_t *)input->wide)[offset];
    return ((const uint32_t *)input->wide)[offset];
}

/* The offset at which the match of a terminal or an ignored pattern ends. If there is no match,
 * the result is at most `start`. */
SHARED int32_t match_end(Scanner *scanner, int32_t number, int32_t start);

/* The MatcherTable of a dependent terminal, which holds its steps. */
SHARED const int32_t *steps_table(Lexicon *lexicon, int32_t number);

/* The end of the match of a token whose MatcherTable holds steps, or NONE. */
SHARED int32_t token_end(Scanner *scanner, const int32_t *table, int32_t start);

/* Whether the regex or the function of a condition is true of the text between two offsets. */
SHARED bool matches_in_full(Scanner *scanner, int32_t number, int32_t start, int32_t end);

/* The end of the longest match of any ignored pattern at an offset, or else that offset. */
SHARED int32_t ignored_end(Scanner *scanner, const Candidates *candidates, int32_t offset);

/* Matches a terminal that is a candidate at a position of an uncut text. */
SHARED Match try_terminal(Scanner *scanner, int32_t number, int32_t position);

#endif
