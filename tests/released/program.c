/* A user's program that makes every call of a generated parser, `made.h`.
 *
 * It prints the tree or the rejection of each argument. record.py copies it into a release's
 * folder together with what it printed, so that later releases can be held to the same output. */

#include <stdio.h>
#include <string.h>

#include "made.h"

static void print_tree(made_node node) {
    printf("(%s %s %zu %zu", node.name ? node.name : "-", node.label ? node.label : "-", node.start,
           node.end);
    for (size_t conjunct = 0; conjunct < node.conjunct_count; conjunct++) {
        fputs(conjunct ? " &" : "", stdout);
        for (size_t index = 0; index < made_child_count(node, conjunct); index++) {
            fputs(made_is_field(node, conjunct, index, "key") ? " key:" : " ", stdout);
            print_tree(made_child(node, conjunct, index));
        }
    }
    printf(")");
}

static void print_rejection(const made_rejection *fault) {
    printf("offset %zu at %zu:%zu can_end %d is_utf8 %d forbidden_in %s expected", fault->offset,
           fault->line, fault->column, fault->can_end, fault->is_utf8,
           fault->forbidden_in ? fault->forbidden_in : "-");
    for (const char *const *terminal = fault->expected; *terminal; terminal++)
        printf(" %s", *terminal);
}

int main(int count, char **texts) {
    for (int number = 1; number < count; number++) {
        const char *text = texts[number];
        made_result *result = made_parse(text, strlen(text));
        if (!result)
            return 1;
        printf("accepts %d ", made_accepts(text, strlen(text)));
        if (made_rejected(result)) {
            print_rejection(made_rejected(result));
        } else {
            printf("is_ambiguous %d ", made_is_ambiguous(result));
            print_tree(made_root(result));
        }
        printf("\n");
        made_release(result);
    }
    return 0;
}
