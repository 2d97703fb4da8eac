/* The calls that a host makes: run an engine on an input, read the outcome, and end the run. */

#ifndef GLRBOOL_ENGINE_H
#define GLRBOOL_ENGINE_H

#include "scan/scanner.h"

/* An engine serves one parse at a time, and caches what it works out from the tables. A new engine
 * is all zeros. It must not be moved, because its blocks point back into it. */
typedef struct {
    Call call;
    Pool persistent;  /* the caches, which last until the engine is closed */
    Pool per_run;     /* all that one run allocates */
    Lexicon *lexicon; /* of the main grammar, with its Program; NULL before the first run */
} Engine;

/* Parses an input, which must be shorter than LONGEST_INPUT. Whatever the status, call `end_run`
 * once the outcome has been read. */
SHARED Status run_engine(Engine *engine, Host *host, const Input *input, Want want,
                         Outcome *outcome);

/* Makes an outcome's tree outlast the run. Returns the block that the host must free. */
SHARED void *keep_tree(const Outcome *outcome);

/* Frees all that the last run allocated. */
SHARED void end_run(Engine *engine);

/* Frees all that an engine holds. The engine may be run again afterwards. */
SHARED void close_engine(Engine *engine);

#endif
