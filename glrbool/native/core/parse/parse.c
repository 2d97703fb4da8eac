/* All the state of one parse. A *position* is an offset that was reached after skipping or, in a
 * text that has been cut, the number of a token. */

/* Where a terminal's text ends, and the position after it. */
typedef struct {
    int32_t text_end, next;
} Reach;

/* A state at a position, in the graph or on the plain loop's stack. */
typedef struct {
    State *state;
    int32_t position;
    int32_t source; /* of its first arc, or NONE */
    int32_t fan;    /* its other arcs, or 0 */
    int32_t leap;   /* the latest leap from it, or 0 */
    int32_t fact;   /* IN_GRAPH; or, for an entry of the loop, where it was last charted */
} Node;

enum { UNCHARTED = 0, IN_GRAPH = -1 };

/* The arcs of a node after its first. Many arcs from close together are also a row of bits. */
typedef struct {
    int32_t arcs, count;
    int32_t row, first_word, words; /* `words` is 0 until that is tried, and NONE if too sparse */
} Fan;

/* A run of nodes that the plain loop uses as its stack. It stands on `foot`, of which `base` is a
 * likeness, and each entry after that has one arc. The other fields are sizes from when it began.
 */
typedef struct {
    int32_t foot, base, facts, arcs, fans;
} Segment;

typedef struct {
    int32_t origin, symbol;
} Reduction;

typedef struct {
    Reduction from, to;
    int32_t earlier; /* another leap from the same node, or 0 */
} Leap;

/* A Boolean rule's head that waits to be tested on the span from an origin. */
typedef struct {
    int64_t turn; /* the latest start first, then the lowest rank */
    int32_t head, origin;
} Waiting;

/* A Boolean rule that did not hold. `matched` is where its parts' verdicts start in `verdicts`. */
typedef struct {
    int32_t rule, start, end, matched;
    int32_t rank;     /* of its head */
    bool is_mismatch; /* a positive conjunct did not match */
} Failure;

typedef struct {
    int32_t item, node;
} Visit;

typedef struct {
    State *state;
    int32_t source;
} Arrival;

typedef VECTOR(uint64_t) Bits;

/* The graph-structured stack. This is all that a snapshot must copy. */
typedef struct {
    VECTOR(Node) nodes;
    VECTOR(Link) arcs; /* each a source, and the next arc or 0 */
    VECTOR(Fan) fans;
    Bits rows;
    VECTOR(Segment) segments;
    Numbers pending;                /* the shifted nodes that no phase has met */
    int32_t first_young, old_leaps; /* see collector.c */
    int64_t next_collection;
} Graph;

/* A word of one of a phase's sets that is not 0. */
typedef struct {
    int32_t set, index;
} MarkedWord;

/* What lasts for one reduction phase. */
typedef struct {
    int32_t position, look;
    uint64_t stamp;
    bool can_end; /* the start symbol spans all that was read */
    Numbers layer;
    int32_t shifted; /* how many of the layer's nodes were there at the start */
    VECTOR(Arrival) fresh;
    VECTOR(Visit) visits;
    VECTOR(Waiting) queue;
    VECTOR(Bits) sets;
    int32_t sets_used;
    VECTOR(MarkedWord) marked;
} Phase;

/* A symbol over a span. For a nonterminal, a `tag` from 0 is a rule that holds there. For a
 * terminal it is where the text ends. Below 0, see `entry_tag` and `leap_tag`. */
typedef struct {
    int32_t symbol, tag, start, end;
    int32_t earlier[2]; /* the fact before it with that start, and with that end; or 0 */
} Fact;

enum { FROM, TO };

typedef struct {
    int32_t latest[2], count[2]; /* of the facts that start here, and of those that end here */
    uint32_t mark;
} Place;

typedef struct {
    VECTOR(Fact) facts;
    VECTOR(Place) places;
    uint32_t mark;
    struct {
        int32_t start, end;
        uint64_t stamp;
        uint64_t entries; /* a bit for each symbol of an entry there, modulo 64 */
    } seen;               /* the span that was looked into last */
} Chart;

/* A part of a rope that is being flattened, and the chain of the names that it gives. */
typedef struct {
    int32_t index, stop, names;
} Strand;

typedef struct {
    Numbers tree;
    VECTOR(Value) ropes;
    int32_t kept_ropes; /* the plain loop frees none below this */
    VECTOR(Strand) strands;
    Chains names;
    Numbers fields;
    /* The latest `?Name` node at the first position that its child replaced, and its block. */
    Value collapsed;
    Numbers collapsed_block;
} Builder;

/* A reduction that the plain loop has made since its last shift. */
typedef struct {
    const Plan *plan;
    int32_t origin, start;
} Made;

/* A node that was overwritten. */
typedef struct {
    Node old;
    int32_t index;
} Undo;

enum { SWEEP_LEVELS = 7, EVERY_RULE = -2 };

/* When the next sweep of one reach is due, by `work`. */
typedef struct {
    int64_t due, paid, patience;
} Schedule;

typedef struct Reader Reader;
typedef struct Counter Counter;
typedef struct Liveness Liveness;

struct Parse {
    Machine *machine;
    Pool *pool;
    Call *call;
    Input input;
    Want want;
    bool keeps_chart;

    bool is_cut;
    int32_t first, stop;
    VECTOR(Piece) pieces;
    CutFault fault;
    Reach *reaches;       /* by terminal, of the longer ones in the last look */
    int32_t after_single; /* the position after a single one that skips */
    int32_t furthest;     /* the last position that any of that look's matches leads to */
    Parse **token_parses; /* by matcher */

    Graph graph;
    Phase phase;
    VECTOR(Leap) leaps;
    Map absorbed; /* by conjunct and start: the position from which it matches every span */
    VECTOR(Undo) undos;
    VECTOR(Made) moves;
    int32_t stack_room; /* entries below this index have room, for their values too */
    Numbers path, moves_to;
    Bits wanted;
    int64_t work;
    Schedule sweeps[SWEEP_LEVELS];
    int64_t next_sweep;
    int32_t least_horizon;
    Liveness *liveness;

    Chart chart;
    /* These three are by entry, and their own counts stay 0. */
    VECTOR(Value) values;
    Numbers rope_counts;
    VECTOR(Count) counts;
    VECTOR(Value) path_values;
    VECTOR(Count) path_counts;
    Builder builder;
    Reader *reader;
    Counter *counter;
    Numbers ambiguity;

    bool supposes; /* every terminal of the look leads beyond the end */
    bool notes_failures;
    VECTOR(Failure) failures;
    Numbers verdicts;
    int32_t assumed_rule, assumed_start; /* a rule that is taken to hold, EVERY_RULE, or NONE */
};

#define NODE(parse, index) ((parse)->graph.nodes.at[index])

static Parse *new_parse(Machine *machine, Pool *pool, Input input) {
    Parse *parse = zeroed(pool, 1, sizeof *parse);
    parse->machine = machine;
    parse->pool = pool;
    parse->call = pool->call;
    parse->input = input;
    parse->stop = input.length;
    parse->reaches = resize(pool, NULL, (size_t)machine->terminal_count, sizeof(Reach));
    parse->assumed_rule = NONE;
    return parse;
}

/* Where the text of a position begins. */
HOT int32_t offset_of(const Parse *parse, int32_t position) {
    if (position >= parse->stop)
        return parse->input.length;
    return parse->is_cut ? parse->pieces.at[position].start : position;
}

/* Whether a token's text may end elsewhere than at the position after it. */
HOT bool has_gaps(const Parse *parse) {
    return parse->is_cut || parse->machine->syntax->ignored_count;
}
