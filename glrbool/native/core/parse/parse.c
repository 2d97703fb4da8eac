/* Putting the parts of a parse together. */

#include "parse.h"

struct TokenParser {
    Parse parse;
};

static ParseToken match_by_grammar;

static void join_parts(Parse *parse, Lexicon *lexicon, Pool *pool, Input input) {
    parse->pool = pool;
    parse->call = pool->call;
    parse->program = lexicon->program;
    init_scanner(&parse->scanner, pool, lexicon, input, match_by_grammar);
    init_graph(&parse->graph, &parse->scanner);
    init_builder(&parse->builder, &parse->scanner);
    init_reader(&parse->reader, &parse->graph, &parse->builder);
    init_counter(&parse->counter, &parse->graph);
}

static int32_t match_by_grammar(Scanner *scanner, Lexicon *lexicon, TokenParser **parser,
                                int32_t start) {
    if (!*parser) {
        *parser = zeroed(scanner->pool, 1, sizeof **parser);
        join_parts(&(*parser)->parse, lexicon, scanner->pool, scanner->input);
    }
    return longest_prefix(&(*parser)->parse, start);
}

SHARED Parse *new_parse(Lexicon *lexicon, Pool *pool, Input input) {
    Parse *parse = zeroed(pool, 1, sizeof *parse);
    join_parts(parse, lexicon, pool, input);
    return parse;
}

SHARED void forget_values(Parse *parse) {
    Chart *chart = &parse->graph.chart;
    parse->want = WANT_VERDICT;
    parse->graph.keeps_chart = false;
    FREE(parse->pool, parse->builder.tree);
    FREE(parse->pool, parse->builder.ropes);
    FREE(parse->pool, parse->loop.values);
    FREE(parse->pool, parse->loop.rope_counts);
    FREE(parse->pool, chart->facts);
    FREE(parse->pool, chart->indices);
    FREE(parse->pool, chart->pages);
    FREE(parse->pool, chart->page_offsets);
}
