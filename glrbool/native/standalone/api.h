#ifndef NAME_HEADER
#define NAME_HEADER

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Text is UTF-8, and need not end in a zero. Offsets count its bytes. What is not UTF-8 is
 * rejected. No call shares anything with another, so threads may parse at once.
 *
 * If the grammar has %bytes, `utf8` is any bytes instead. Nothing is decoded, each byte is one
 * character, and `is_utf8` is always 1. */

/* 1 if the text is in the language, 0 if it is not, and -1 if memory ran out. */
int NAME_accepts(const char *utf8, size_t length);

/* A tree or a rejection. It keeps no pointer to the text. */
typedef struct NAME_result NAME_result;

/* Gives NULL if memory ran out. */
NAME_result *NAME_parse(const char *utf8, size_t length);
void NAME_release(NAME_result *result);

typedef struct {
    size_t offset;
    size_t line, column;         /* from 1; a column counts characters */
    const char *const *expected; /* terminals as the grammar spells them, and then NULL */
    int can_end;                 /* whether the text could have ended here */
    const char *forbidden_in;    /* the rule that forbids a span from here, or NULL */
    int is_utf8;                 /* 0 if the fault is that the text is not */
} NAME_rejection;

/* NULL if the text was accepted. */
const NAME_rejection *NAME_rejected(const NAME_result *result);

/* A node or a token, which lasts as long as its result. */
typedef struct {
    const char *name;  /* of its rule; NULL for a token */
    const char *label; /* of its alternative, or NULL */
    size_t start, end;
    size_t conjunct_count; /* 0 for a token, and more than 1 only for a rule with `&` */
    const NAME_result *result_;
    int32_t value_[3];
} NAME_node;

/* The first tree of a text that was accepted. */
NAME_node NAME_root(const NAME_result *result);
int NAME_is_ambiguous(const NAME_result *result);

/* A node's own children are those of conjunct 0. Conjuncts may share nodes. */
size_t NAME_child_count(NAME_node node, size_t conjunct);
/* `index` must be below that count. */
NAME_node NAME_child(NAME_node node, size_t conjunct, size_t index);
/* Whether the child has a field's name. */
int NAME_is_field(NAME_node node, size_t conjunct, size_t index, const char *field);

#ifdef __cplusplus
}
#endif

#endif
