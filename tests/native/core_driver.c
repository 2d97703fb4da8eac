/* Runs the core alone, on cases that test_core.py writes to standard input.
 *
 * A case is a size and the tables, a number of texts, and each text's size and UTF-8. For each text
 * it prints the verdict and the polls that a tree took. With an argument, it also fails each
 * allocation and each callback in turn, and checks that the engine says so, recovers, and leaks
 * nothing.
 */

#include <assert.h>
#include <stdio.h>

#include "../../glrbool/native/core/unit.h"
#include "../../glrbool/native/standalone/host.c"

static int32_t *stored_tables;
static long events, failing_event, blocks, polls;

static bool goes_wrong(void) {
    return ++events == failing_event;
}

static void *failing_resize(void *block, size_t size) {
    if (size && goes_wrong())
        return NULL;
    blocks += !block - !size;
    return library_resize(block, size);
}

static const int32_t *failing_table(Host *host, int32_t grammar, TableKind kind, int32_t index) {
    (void)host;
    return goes_wrong() ? NULL : find_table(stored_tables, grammar, kind, index);
}

static int32_t failing_add_product(Host *host, Count result, Count sum, Count left, Count right) {
    (void)host, (void)result, (void)sum, (void)left, (void)right;
    return goes_wrong() ? NONE : 0;
}

static void forget_nothing(Host *host, Count handle) {
    (void)host, (void)handle;
}

static int32_t failing_poll(Host *host) {
    (void)host;
    polls++;
    return goes_wrong() ? NONE : 0;
}

static Status run(Engine *engine, const Input *input, Want want) {
    Host host = {failing_resize, failing_table, NULL, failing_add_product,
                 forget_nothing, failing_poll,  NULL};
    Outcome outcome;
    Status status = run_engine(engine, &host, input, want, &outcome);
    if (status == ACCEPTED && want == WANT_TREE)
        failing_resize(keep_tree(&outcome), 0);
    end_run(engine);
    return status;
}

static void fail_in_turn(const Input *input, Want want, Status verdict) {
    Status status = NO_MEMORY;
    for (long event = 1; status != verdict; event += 1 + event / 10) {
        Engine engine = {0};
        events = 0;
        failing_event = event;
        status = run(&engine, input, want);
        assert(events < event ? status == verdict : status == NO_MEMORY || status == STOPPED);
        failing_event = 0;
        assert(event % 8 || run(&engine, input, want) == verdict);
        close_engine(&engine);
        assert(blocks == 0);
    }
}

static void *read_block(int32_t *size) {
    if (fread(size, sizeof *size, 1, stdin) != 1)
        return NULL;
    void *block = malloc((size_t)*size + !*size); /* no more, so that a read past it is seen */
    assert(block && fread(block, 1, (size_t)*size, stdin) == (size_t)*size);
    return block;
}

int main(int count, char **arguments) {
    int32_t size, texts;
    (void)arguments;
    while ((stored_tables = read_block(&size)) && fread(&texts, sizeof texts, 1, stdin)) {
        Engine engine = {0};
        while (texts--) {
            char *utf8 = read_block(&size);
            Decoded text;
            assert(decode(&text, utf8, (size_t)size));
            polls = 0;
            Status verdict = run(&engine, &text.input, WANT_TREE);
            printf("%d %ld\n", verdict == ACCEPTED, polls);
            if (count > 1) {
                close_engine(&engine);
                for (Want want = WANT_VERDICT; want < WANT_REASON; want++)
                    fail_in_turn(&text.input, want, verdict);
            }
            keep_offsets(&text);
            assert(byte_offset(&text, text.input.length) == (size_t)size);
            free(text.block);
            free(utf8);
        }
        close_engine(&engine);
        free(stored_tables);
    }
    return blocks != 0;
}
