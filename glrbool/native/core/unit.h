/* The whole core as one translation unit, in which every name is static.
 *
 * A host includes this file before any other of the core. The compiler can then inline across the
 * parts, and several generated parsers can be linked into one program.
 */

#ifndef GLRBOOL_UNIT_H
#define GLRBOOL_UNIT_H

#define GLRBOOL_ONE_UNIT

#include "support/memory.c"
#include "support/containers.c"

#include "tables/program.c"
#include "tables/plans.c"

#include "scan/matchers.c"
#include "scan/scanner.c"
#include "scan/steps.c"
#include "scan/cutter.c"
#include "scan/conditions.c"

#include "graph/chart.c"
#include "graph/nodes.c"
#include "graph/leaps.c"
#include "graph/endings.c"
#include "graph/boolean.c"
#include "graph/phase.c"
#include "graph/dependent.c"
#include "graph/liveness.c"
#include "graph/sweeps.c"
#include "graph/collector.c"
#include "graph/rollback.c"
#include "graph/invariants.c"

#include "trees/values.c"
#include "trees/splits.c"
#include "trees/greedy.c"
#include "trees/readings.c"
#include "trees/preference.c"
#include "trees/derivations.c"
#include "trees/numbers.c"
#include "trees/counting.c"

#include "parse/parse.c"
#include "parse/loop.c"
#include "parse/driver.c"

#include "explain/expectation.c"
#include "explain/causes.c"
#include "explain/explain.c"

#include "engine.c"

#endif
