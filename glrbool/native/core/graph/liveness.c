/* Which parts of the graph can still matter to the answer.
 *
 * Stacks for the conjuncts of one rule know nothing of each other, so one may run on long after the
 * rule has failed. A rule is *open* at a position while each of its positive conjuncts can still
 * reach a pending layer and no absorbing negative one has matched. It is *needed* if the start
 * symbol waits for it through open rules. Only arcs on the conjuncts of needed rules matter.
 *
 * A search stops at a *horizon*, and takes all that it meets before that position to be needed.
 */

/* A node and an item of its state. Number 0 of instances, carriers and callees stands for none. */
typedef struct {
    int32_t node, item;
    int32_t sibling;  /* an earlier instance of that node */
    int32_t carriers; /* a chain of the instances that carry it on over an arc */
    int32_t callee;   /* of its next symbol, if that is open */
    int32_t fellow;   /* for the start of a conjunct, an earlier one of the same callee */
    bool is_needed, is_asleep;
} Instance;

/* A nonterminal from a position. */
typedef struct {
    int32_t head, position;
    int32_t sibling; /* an earlier callee at that position */
    int32_t starts;  /* the latest instance that starts one of its conjuncts */
    bool is_open, is_needed;
} Callee;

struct Liveness {
    VECTOR(Instance) instances;
    VECTOR(Link) carriers;
    VECTOR(Callee) callees;
    Numbers by_node, by_position; /* the latest instance and the latest callee */
    Numbers roots, work;
    int64_t cost;
};

#define INSTANCE(live, index) ((live)->instances.at[index])

HOT int32_t instance_at(const Liveness *live, int32_t node, int32_t item) {
    int32_t index = live->by_node.at[node];
    while (index && INSTANCE(live, index).item != item)
        index = INSTANCE(live, index).sibling;
    return index;
}

HOT int32_t reach_instance(Parse *parse, Liveness *live, int32_t node, int32_t item) {
    int32_t index = instance_at(live, node, item);
    if (index)
        return index;
    PUSH(parse->pool, live->instances,
         (Instance){node, item, live->by_node.at[node], 0, 0, 0, false, false});
    return live->by_node.at[node] = live->instances.count - 1;
}

static int32_t callee_at(const Liveness *live, int32_t head, int32_t position) {
    int32_t index = position < live->by_position.count ? live->by_position.at[position] : 0;
    while (index && live->callees.at[index].head != head)
        index = live->callees.at[index].sibling;
    return index;
}

static bool is_open(const Parse *parse, const Callee *callee, int32_t number) {
    const Machine *machine = parse->machine;
    const Liveness *live = parse->liveness;
    const Rule *rule = &machine->rules[number];
    EACH(conjunct, LIST(machine, rule->positive)) {
        int32_t start = callee->starts;
        while (start && INSTANCE(live, start).item != machine->conjuncts[*conjunct].first_item)
            start = INSTANCE(live, start).fellow;
        if (!start)
            return false;
    }
    EACH(conjunct, LIST(machine, rule->negative))
        if (has_absorbed(parse, *conjunct, callee->position))
            return false;
    return true;
}

/* The search has come to the start of a conjunct. If its head is open, the callers go on. */
static void meet_start(Parse *parse, Liveness *live, int32_t index, const Conjunct *conjunct) {
    Machine *machine = parse->machine;
    int32_t position = NODE(parse, INSTANCE(live, index).node).position;
    int32_t number = callee_at(live, conjunct->head, position);
    if (!number) {
        COVER(parse->pool, live->by_position, position);
        PUSH(parse->pool, live->callees,
             (Callee){conjunct->head, position, live->by_position.at[position], 0, false, false});
        number = live->by_position.at[position] = live->callees.count - 1;
    }
    Callee *callee = &live->callees.at[number];
    INSTANCE(live, index).fellow = callee->starts;
    INSTANCE(live, index).is_asleep = true;
    callee->starts = index;
    EACH(rule, LIST(machine, conjunct->rules))
        callee->is_open =
            callee->is_open || !conjunct->in_boolean_rule || is_open(parse, callee, *rule);
    for (; callee->is_open && INSTANCE(live, index).is_asleep;
         index = INSTANCE(live, index).fellow) {
        int32_t caller = INSTANCE(live, index).node;
        const State *later = after(machine, NODE(parse, caller).state, callee->head);
        INSTANCE(live, index).is_asleep = false;
        EACH(item, later->kernel) {
            int32_t awaiting = reach_instance(parse, live, caller, *item - 1);
            INSTANCE(live, awaiting).callee = number;
        }
    }
}

static Liveness *fresh_liveness(Parse *parse) {
    if (!parse->liveness)
        parse->liveness = zeroed(parse->pool, 1, sizeof(Liveness));
    Liveness *live = parse->liveness;
    while (live->instances.count > 1)
        live->by_node.at[POP(live->instances).node] = 0;
    while (live->callees.count > 1)
        live->by_position.at[POP(live->callees).position] = 0;
    live->instances.count = live->carriers.count = live->callees.count = live->roots.count = 0;
    PUSH(parse->pool, live->instances, (Instance){0, 0, 0, 0, 0, 0, false, false});
    PUSH(parse->pool, live->carriers, (Link){0, 0});
    PUSH(parse->pool, live->callees, (Callee){0, 0, 0, 0, false, false});
    COVER(parse->pool, live->by_node, parse->graph.nodes.count);
    return live;
}

/* Finds what is open, from the pending layers down. Says whether the start symbol may be. */
static bool search_graph(Parse *parse, int32_t horizon) {
    const Machine *machine = parse->machine;
    Liveness *live = fresh_liveness(parse);
    EACH(node, parse->graph.pending)
        EACH(item, NODE(parse, *node).state->kernel)
            reach_instance(parse, live, *node, *item);
    for (int32_t index = 1; index < live->instances.count; index++) {
        int32_t node = INSTANCE(live, index).node, item = INSTANCE(live, index).item;
        const Conjunct *conjunct = &machine->conjuncts[machine->item_conjuncts[item]];
        spend(parse->call, 2);
        if (NODE(parse, node).position < horizon) {
            PUSH(parse->pool, live->roots, index);
        } else if (item != conjunct->first_item) {
            SOURCES(arc, parse, node) {
                int32_t lower = reach_instance(parse, live, arc.member, item - 1);
                PUSH(parse->pool, live->carriers, (Link){index, INSTANCE(live, lower).carriers});
                INSTANCE(live, lower).carriers = live->carriers.count - 1;
            }
        } else if (conjunct->head == END) {
            PUSH(parse->pool, live->roots, index);
        } else {
            meet_start(parse, live, index, conjunct);
        }
    }
    live->cost = (int64_t)live->carriers.count + live->callees.count;
    return live->roots.count > 0;
}

HOT void need(Parse *parse, Liveness *live, int32_t index) {
    if (!INSTANCE(live, index).is_needed) {
        INSTANCE(live, index).is_needed = true;
        PUSH(parse->pool, live->work, index);
    }
}

static bool serves_open_rule(const Parse *parse, const Callee *callee, int32_t conjunct,
                             bool through_negative) {
    const Machine *machine = parse->machine;
    if (!machine->conjuncts[conjunct].in_boolean_rule)
        return true;
    EACH(rule, LIST(machine, machine->conjuncts[conjunct].rules))
        if (is_open(parse, callee, *rule))
            return true;
    EACH(rule, LIST(machine, machine->symbols[callee->head].boolean_rules))
        if (through_negative && holds(LIST(machine, machine->rules[*rule].negative), conjunct) &&
            is_open(parse, callee, *rule))
            return true;
    return false;
}

/* After a search, marks what the start symbol waits for, through negative conjuncts too or not. */
static void find_needs(Parse *parse, bool through_negative) {
    Liveness *live = parse->liveness;
    EACH(root, live->roots)
        need(parse, live, *root);
    while (live->work.count) {
        const Instance *instance = &INSTANCE(live, POP(live->work));
        Callee *callee = &live->callees.at[instance->callee];
        spend(parse->call, 2);
        for (int32_t link = instance->carriers; link; link = live->carriers.at[link].rest)
            need(parse, live, live->carriers.at[link].member);
        if (!instance->callee || callee->is_needed)
            continue;
        callee->is_needed = true;
        for (int32_t start = callee->starts; start; start = INSTANCE(live, start).fellow) {
            int32_t conjunct = parse->machine->item_conjuncts[INSTANCE(live, start).item];
            if (serves_open_rule(parse, callee, conjunct, through_negative))
                need(parse, live, start);
        }
    }
}

static bool is_needed_arc(const Parse *parse, int32_t source, int32_t node) {
    const Liveness *live = parse->liveness;
    for (int32_t each = live->by_node.at[node]; each; each = INSTANCE(live, each).sibling) {
        int32_t item = INSTANCE(live, each).item;
        if (INSTANCE(live, each).is_needed && dot_of(parse->machine, item) &&
            INSTANCE(live, instance_at(live, source, item - 1)).is_needed)
            return true;
    }
    return false;
}

static bool is_needed_node(const Parse *parse, int32_t node) {
    SOURCES(arc, parse, node)
        if (is_needed_arc(parse, arc.member, node))
            return true;
    return false;
}

static bool is_needed_call(const Parse *parse, int32_t head, int32_t position) {
    return parse->liveness->callees.at[callee_at(parse->liveness, head, position)].is_needed;
}

/* Frees what the next search would make again. */
static void forget_liveness(Parse *parse) {
    Liveness *live = parse->liveness;
    if (!live)
        return;
    void *parts[] = {live->instances.at,   live->carriers.at, live->callees.at, live->by_node.at,
                     live->by_position.at, live->roots.at,    live->work.at,    live};
    for (size_t index = 0; index < sizeof parts / sizeof *parts; index++)
        discard(parse->pool, parts[index]);
    parse->liveness = NULL;
}

/* Whether the start symbol is still open. */
static bool is_alive(Parse *parse) {
    return parse->graph.pending.count &&
           (!parse->machine->syntax->has_parallel_conjuncts || search_graph(parse, 0));
}
