/* Finding out why an input was rejected, in a second pass that costs about one more parse.
 *
 * The *error position* is the last position at which the start symbol can still be completed. The
 * explanation says what was expected there, and which Boolean rule, if any, caused the rejection.
 * It is the same under every table, because this pass uses plain follow sets as look-aheads.
 */

#ifndef GLRBOOL_EXPLAIN_EXPLAIN_H
#define GLRBOOL_EXPLAIN_EXPLAIN_H

#include "../parse/parse.h"

/* Fills in the rejection of an outcome. `parse_input` must just have returned false. The parse
 * is used up. */
SHARED void explain(Parse *parse, Outcome *outcome);

#endif
