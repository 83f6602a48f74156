/* Assertions, seeded random input, and plain texts for the C tests. */
#ifndef CHECK_H
#define CHECK_H

#include <slp_subseq.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) ((condition) ? (void)0 : check_failed(__FILE__, __LINE__, #condition))
#define CHECK_EQ(got, want) check_equal(__FILE__, __LINE__, #got, (uint64_t)(got), (uint64_t)(want))
#define OK(call) check_status(__FILE__, __LINE__, #call, (call), SLP_STATUS_OK, NULL)
/* The call fails with SLP_STATUS_<status>, and its message holds `words`. */
#define FAILS(call, status, words) \
    check_status(__FILE__, __LINE__, #call, (call), SLP_STATUS_##status, (words))
#define RUN(test) (test(), printf("ok %s: %s\n", __FILE__, #test))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

void check_failed(const char *file, int line, const char *what);
void check_equal(const char *file, int line, const char *what, uint64_t got, uint64_t want);
void check_status(const char *file, int line, const char *what, slp_status got, slp_status want,
                  const char *words);

/* Every main starts with this. */
void start_tests(int argc, char **argv);
/* Paths in the scratch and data folders. The last eight stay valid. Without a data folder,
 * data_path says that the test is skipped and returns NULL. */
const char *scratch_path(const char *name);
const char *data_path(const char *name);
/* `full` rounds, or a tenth when SLP_C_RUNNER names a slow runner such as valgrind. */
size_t rounds(size_t full);
/* Zeroed memory for `count` items, even none. */
void *allocate(size_t count, size_t size);
/* Lets this process map `bytes` more than it has. */
void cap_address_space(uint64_t bytes);

uint64_t random_below(uint64_t bound);
/* One of the first `alphabet` (at most 8) symbols of a list that has 0, 256, 2^31 and 2^32 - 1. */
slp_symbol random_symbol(unsigned alphabet);

typedef struct {
    slp_symbol *symbols;
    size_t len;
} text;

text text_of(const char *string);
text random_text(unsigned alphabet, size_t len);
text expand(const slp_grammar *grammar, slp_rule rule);
/* Spells a text as a tree of random shape that shares nothing but terminals. */
slp_rule add_text(slp_grammar *grammar, text plain);
slp_rule add_string(slp_grammar *grammar, const char *string);
/* Adds `steps` random joins, repeats and slices, none over max_len symbols; returns the longest. */
slp_rule add_random_rules(slp_grammar *grammar, unsigned alphabet, size_t steps, uint64_t max_len);

/* A pattern as the references read it, in the layout of slp_matcher_set_pattern_classes_with_negation. */
typedef struct {
    slp_symbol *symbols;
    size_t *offsets;
    uint8_t *negated;
    size_t len;
} pattern;

/* Mostly a thinned excerpt of `source`, and sometimes with classes. Also sets it on `matcher`. */
pattern set_random_pattern(slp_matcher *matcher, unsigned alphabet, text source, size_t len);
int accepts(const pattern *p, size_t position, slp_symbol symbol);
void pattern_free(pattern *p);
/* A matcher for `grammar` whose pattern is the bytes of `string`. */
slp_matcher *matcher_for(const slp_grammar *grammar, const char *string);

/* The text's count, best match, and pages of random size from random ranks all agree with `want`. */
void check_matches(const slp_matches *found, size_t text_index, const slp_match *want, size_t count);

#endif
