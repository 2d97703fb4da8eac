/* The state of one explanation, which the files of explain/ share. */

#ifndef GLRBOOL_EXPLAIN_EXPLAINER_H
#define GLRBOOL_EXPLAIN_EXPLAINER_H

#include "../graph/liveness.h"
#include "../graph/rollback.h"
#include "explain.h"

typedef struct {
    Parse *parse;
    Graph *graph;                /* the parse's */
    Snapshot graph_at_error;     /* with the layer at the error position still pending */
    Snapshot graph_before_error; /* from a little earlier, to go back to a forbidden span's start */
    Rollback rollback;
    Numbers shifted; /* the terminals that any stack could shift, whether it is needed or not */

    /* As in `Outcome`, where `tops` is called `shifted`: */
    Numbers expected, cause;
    bool can_end;
    VECTOR(ReportedNode) nodes;
    Numbers arcs, tops;
} Explainer;

/* Runs the next layer, and leaves the Boolean rules that failed in `probe.failures`, the
 * likeliest cause first. */
SHARED void step_noting_failures(Graph *graph, int32_t look);

/* Like `step_noting_failures`, but as if all the terminals of the look had matched. */
SHARED void step_assuming(Graph *graph, int32_t look);

/* The look of END and of every terminal that the next layer wants. */
SHARED int32_t look_of_all_wanted(Graph *graph);

/* Finds the terminals that positive conjuncts want at the next layer, and whether the input may
 * end there. The graph is left as it was. */
SHARED void find_expected(Explainer *explainer);

/* Whether some parse reaches the next layer without a rule that forbids the text up to it. With
 * `Name -> Letter+ & ~ "if"`, the text `if` could still grow into a name. That does not count, but
 * the start of a rule `"if" Condition` does. The graph is left one assumed step further on. */
SHARED bool has_allowed_reading(Graph *graph);

/* Sets `cause`, if there is one. The graph must be at the error position, and is left anywhere. */
SHARED void find_cause(Explainer *explainer);

#endif
