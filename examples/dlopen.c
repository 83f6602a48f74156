/* Loads the library at run time, with no header and nothing to link but libdl.
 * Usage: dlopen [path of the library] */
#include <dlfcn.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct slp_grammar slp_grammar;
typedef struct slp_matcher slp_matcher;

static struct {
    const char *(*last_error)(void);
    int32_t (*grammar_new)(slp_grammar **);
    int32_t (*grammar_add_bytes)(slp_grammar *, const uint8_t *, size_t, uint32_t *);
    void (*grammar_free)(slp_grammar *);
    int32_t (*matcher_new)(const slp_grammar *, slp_matcher **);
    int32_t (*matcher_set_pattern_bytes)(slp_matcher *, const uint8_t *, size_t);
    int32_t (*compute_lcs)(const slp_matcher *, const uint32_t *, size_t, uint64_t *);
    void (*matcher_free)(slp_matcher *);
} slp;

static void fail(const char *message) {
    fprintf(stderr, "%s\n", message);
    exit(EXIT_FAILURE);
}

/* ISO C has no cast from an object pointer to a function pointer, so the bytes are copied. */
static void bind_function(void *library, const char *name, void *function) {
    void *address = dlsym(library, name);
    if (!address) fail(dlerror());
    memcpy(function, &address, sizeof address);
}
#define BIND(library, name) bind_function(library, "slp_" #name, &slp.name)

static void check(int32_t status) {
    if (status != 0) fail(slp.last_error());
}

int main(int argc, char **argv) {
    slp_grammar *grammar;
    slp_matcher *matcher;
    uint32_t text;
    uint64_t score;

    void *library = dlopen(argc > 1 ? argv[1] : "libslp_subseq.so.0", RTLD_NOW | RTLD_LOCAL);
    if (!library) fail(dlerror());
    BIND(library, last_error);
    BIND(library, grammar_new);
    BIND(library, grammar_add_bytes);
    BIND(library, grammar_free);
    BIND(library, matcher_new);
    BIND(library, matcher_set_pattern_bytes);
    BIND(library, compute_lcs);
    BIND(library, matcher_free);

    check(slp.grammar_new(&grammar));
    check(slp.grammar_add_bytes(grammar, (const uint8_t *)"baabcbca", 8, &text));
    check(slp.matcher_new(grammar, &matcher));
    check(slp.matcher_set_pattern_bytes(matcher, (const uint8_t *)"cabcaba", 7));
    check(slp.compute_lcs(matcher, &text, 1, &score));
    printf("LCS(baabcbca, cabcaba) = %" PRIu64 "\n", score);

    slp.matcher_free(matcher);
    slp.grammar_free(grammar);
    return dlclose(library);
}
