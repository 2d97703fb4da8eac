/* One run of the core: parse the input and, if it is rejected and a reason is wanted, explain. */

#include "engine.h"
#include "explain/explain.h"

static Status run_to_outcome(Engine *engine, const Input *input, Want want, Outcome *outcome) {
    if (!engine->lexicon)
        engine->lexicon = new_lexicon(new_program(&engine->persistent, 0));
    Parse *parse = new_parse(engine->lexicon, &engine->per_run, *input);
    parse->want = want == WANT_REASON ? WANT_VERDICT : want;
    parse->graph.keeps_chart = parse->want != WANT_VERDICT;
    take_input(&parse->scanner);
    if (parse_input(parse, outcome))
        return ACCEPTED;
    if (want == WANT_TREE || want == WANT_REASON)
        explain(parse, outcome);
    return REJECTED;
}

SHARED void close_engine(Engine *engine) {
    free_pool(&engine->per_run);
    free_pool(&engine->persistent);
    engine->lexicon = NULL;
}

SHARED Status run_engine(Engine *engine, Host *host, const Input *input, Want want,
                         Outcome *outcome) {
    memset(outcome, 0, sizeof *outcome);
    engine->call.host = host;
    engine->call.resize = host->resize;
    engine->call.work_left = WORK_BETWEEN_POLLS;
    engine->persistent.call = engine->per_run.call = &engine->call;
    if (setjmp(engine->call.escape)) { /* A cache may be half filled, so all of them go. */
        close_engine(engine);
        return engine->call.failure;
    }
    return run_to_outcome(engine, input, want, outcome);
}

SHARED void *keep_tree(const Outcome *outcome) {
    return detach(outcome->tree);
}

SHARED void end_run(Engine *engine) {
    free_pool(&engine->per_run);
}
