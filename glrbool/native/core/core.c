/* The whole core, in the order in which its parts build on each other, and what a host calls. */

#include "core.h"
#include "support/memory.c"

#include "tables/program.c"
#include "tables/plans.c"
#include "parse/parse.c"

#include "scan/matchers.c"
#include "scan/scanner.c"
#include "scan/cutter.c"
#include "scan/conditions.c"

#include "graph/chart.c"
#include "graph/nodes.c"
#include "graph/leaps.c"
#include "graph/endings.c"
#include "graph/boolean.c"
#include "graph/phase.c"
#include "graph/liveness.c"
#include "graph/sweeps.c"
#include "graph/collector.c"

#include "trees/values.c"
#include "trees/splits.c"
#include "trees/greedy.c"
#include "trees/derivations.c"
#include "trees/counting.c"

#include "parse/loop.c"
#include "parse/driver.c"
#include "graph/rollback.c"
#include "explain/expectation.c"
#include "explain/causes.c"
#include "explain/explain.c"

/* Serves one parse at a time, and keeps what it learns of the tables. It starts as all zeros, and
 * must not move. */
typedef struct {
    Call call;
    Pool lasting, passing;
    Machine *machine;
} Engine;

static Status run_unguarded(Engine *engine, const Input *input, Want want, Outcome *outcome) {
    if (!engine->machine)
        engine->machine = new_machine(&engine->lasting, 0);
    Parse *parse = new_parse(engine->machine, &engine->passing, *input);
    parse->want = want == WANT_REASON ? WANT_VERDICT : want;
    parse->keeps_chart = parse->want != WANT_VERDICT;
    take_input(parse);
    if (parse_input(parse, outcome))
        return ACCEPTED;
    if (want == WANT_TREE || want == WANT_REASON)
        explain(parse, outcome);
    return REJECTED;
}

/* Frees all that an engine holds. It may run again after that. */
static void close_engine(Engine *engine) {
    drain(&engine->passing);
    drain(&engine->lasting);
    engine->machine = NULL;
}

/* The text must be shorter than LONGEST_INPUT. Call `end_run` when the outcome has been read. */
static Status run_engine(Engine *engine, Host *host, const Input *input, Want want,
                         Outcome *outcome) {
    memset(outcome, 0, sizeof *outcome);
    engine->call.host = host;
    engine->call.resize = host->resize;
    engine->call.work_left = WORK_BETWEEN_POLLS;
    engine->lasting.call = engine->passing.call = &engine->call;
    if (setjmp(engine->call.escape)) { /* a table may be half made */
        close_engine(engine);
        return engine->call.failure;
    }
    return run_unguarded(engine, input, want, outcome);
}

/* Makes an outcome's tree outlast the run. Gives the block that the host must free. */
static void *keep_tree(const Outcome *outcome) {
    return detach(outcome->tree);
}

static void end_run(Engine *engine) {
    drain(&engine->passing);
}
