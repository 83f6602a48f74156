/* Loading and unloading the library again and again. A private copy is loaded, since this program
 * is also linked to the original. */
#define _GNU_SOURCE
#include "check.h"

#include <dlfcn.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

static void *library;

/* Declares a pointer named like the function, from the copy. */
#define LOAD(function)              \
    __typeof__(function) *function; \
    CHECK((*(void **)&function = dlsym(library, #function)))

static void copy_library(const char *to) {
    Dl_info info;
    char block[4096];
    CHECK(dladdr(slp_version(), &info));
    FILE *in = fopen(info.dli_fname, "rb"), *out = fopen(to, "wb");
    CHECK(in && out);
    for (size_t len; (len = fread(block, 1, sizeof block, in));) CHECK(fwrite(block, 1, len, out) == len);
    CHECK(!fclose(in) && !fclose(out));
}

static void *use_library(void *threads) {
    LOAD(slp_grammar_new);
    LOAD(slp_grammar_add_bytes);
    LOAD(slp_grammar_free);
    LOAD(slp_matcher_new);
    LOAD(slp_matcher_set_pattern_bytes);
    LOAD(slp_matcher_set_threads);
    LOAD(slp_matcher_free);
    LOAD(slp_compute_fixed_windows);
    LOAD(slp_matches_count);
    LOAD(slp_matches_free);
    LOAD(slp_compute_semilocal);
    LOAD(slp_semilocal_free);
    LOAD(slp_last_error);

    enum { LEN = 1 << 16, N = 400 };
    uint8_t *bytes = allocate(LEN, 1);
    for (size_t i = 0; i < LEN; i++) bytes[i] = (uint8_t)random_below(2);
    slp_grammar *grammar;
    slp_matcher *matcher;
    slp_matches *found;
    slp_rule texts[8];
    uint64_t count;
    OK(slp_grammar_new(&grammar));
    OK(slp_grammar_add_bytes(grammar, bytes, LEN, &texts[0]));
    for (size_t i = 1; i < COUNT_OF(texts); i++) texts[i] = texts[0];
    OK(slp_matcher_new(grammar, &matcher));
    CHECK(slp_compute_fixed_windows(matcher, texts, 1, 2, &found) == SLP_STATUS_INVALID_ARGUMENT);
    CHECK(strstr(slp_last_error(), "no pattern"));
    OK(slp_matcher_set_pattern_bytes(matcher, bytes, N));
    OK(slp_matcher_set_threads(matcher, (uint32_t)(uintptr_t)threads));
    OK(slp_compute_fixed_windows(matcher, texts, COUNT_OF(texts), N, &found));
    OK(slp_matches_count(found, 7, &count));
    CHECK_EQ(count, 1);
    slp_matches_free(found);
    /* Long enough to be worth a second thread. */
    slp_semilocal *scores;
    OK(slp_matcher_set_pattern_bytes(matcher, bytes + 1, 4096));
    OK(slp_compute_semilocal(matcher, texts[0], &scores));
    slp_semilocal_free(scores);
    slp_matcher_free(matcher);
    slp_grammar_free(grammar);
    free(bytes);
    return NULL;
}

/* The readers bring other people's code, which must leave nothing behind either. */
static void use_readers(void) {
    LOAD(slp_options_new);
    LOAD(slp_options_set);
    LOAD(slp_options_free);
    LOAD(slp_collection_open);
    LOAD(slp_collection_search);
    LOAD(slp_collection_free);
    LOAD(slp_patterns_new);
    LOAD(slp_patterns_add);
    LOAD(slp_patterns_free);
    LOAD(slp_rows_next_page);
    LOAD(slp_rows_free);

    const char *folder = scratch_path("inputs");
    slp_options *read, *search;
    slp_collection *collection;
    slp_patterns *patterns;
    slp_rows *rows;
    size_t len;
    OK(slp_options_new(&read));
    OK(slp_options_set(read, "as", "table"));
    OK(slp_options_set(read, "event", "event"));
    OK(slp_options_set(read, "session", "id"));
    OK(slp_collection_open(&folder, 1, read, &collection));
    OK(slp_options_new(&search));
    OK(slp_options_set(search, "ignore-case", NULL));
    OK(slp_patterns_new(&patterns));
    OK(slp_patterns_add(patterns, NULL, (const uint8_t *)"OPEN", 4));
    OK(slp_collection_search(collection, "find", patterns, search, &rows));
    OK(slp_rows_next_page(rows, 100, &len));
    CHECK(len >= 3);
    slp_rows_free(rows);
    slp_patterns_free(patterns);
    slp_options_free(search);
    slp_options_free(read);
    slp_collection_free(collection);
}

/* One table in each form that this machine has a program for. */
static void write_inputs(void) {
    CHECK(!chdir(scratch_path("")));
    CHECK(!system("mkdir inputs && cd inputs && printf 'id,event\\n1,open\\n' >t.csv &&"
                  "echo '{\"id\": 2, \"event\": \"open\"}' >t.jsonl && tar -czf t.tar.gz t.csv &&"
                  "{ xz -k t.csv; bzip2 -k t.csv; zstd -q t.csv; zip -q t.zip t.csv; true; } 2>/dev/null"));
}

static void *load_use_and_unload(void *threads) {
    const char *path = scratch_path("copy.so");
    CHECK((library = dlopen(path, RTLD_NOW | RTLD_LOCAL)));
    use_library(threads);
    use_readers();
    CHECK(!dlclose(library));
    CHECK(!dlopen(path, RTLD_NOW | RTLD_NOLOAD));
    return NULL;
}

static void *unload_twice(void *threads) {
    load_use_and_unload(threads);
    return load_use_and_unload(threads);
}

/* Each thread ends after the library has gone, so it would crash in any destructor left on it. */
static void the_library_unloads_every_time(void) {
    for (uintptr_t round = 0; round < 2 * rounds(10); round++) {
        pthread_t thread;
        CHECK(!pthread_create(&thread, NULL, unload_twice, (void *)(1 + round % 2)));
        CHECK(!pthread_join(thread, NULL));
    }
}

/* A worker's stack of 2 MiB may take the last of the address space. In a loaded library, its first
 * use of thread-local storage would then end the process. */
static void a_worker_that_barely_fits_is_harmless(void) {
    if (getenv("SLP_C_RUNNER")) {
        puts("skipping the address-space cap: the runner needs the space");
        return;
    }
    CHECK((library = dlopen(scratch_path("copy.so"), RTLD_NOW | RTLD_LOCAL)));
    LOAD(slp_grammar_new);
    LOAD(slp_grammar_add_terminal);
    LOAD(slp_grammar_add_sequence);
    LOAD(slp_grammar_free);
    LOAD(slp_matcher_new);
    LOAD(slp_matcher_set_pattern_bytes);
    LOAD(slp_matcher_set_threads);
    LOAD(slp_matcher_free);
    LOAD(slp_compute_minimal_windows);
    static slp_rule bases[600000];
    slp_grammar *grammar;
    slp_matcher *matcher;
    slp_matches *found;
    slp_rule text;
    OK(slp_grammar_new(&grammar));
    for (size_t i = 0; i < COUNT_OF(bases); i++)
        OK(slp_grammar_add_terminal(grammar, "acgt"[random_below(4)], &bases[i]));
    OK(slp_grammar_add_sequence(grammar, bases, COUNT_OF(bases), &text));
    OK(slp_matcher_new(grammar, &matcher));
    OK(slp_matcher_set_pattern_bytes(matcher, (const uint8_t *)"cgtaccgtag", 10));
    OK(slp_matcher_set_threads(matcher, 2));
    for (uint64_t spare = 2000000; spare < 2400000; spare += 4096) {
        int outcome;
        fflush(stdout);
        if (fork() == 0) {
            cap_address_space(spare);
            _exit(slp_compute_minimal_windows(matcher, &text, 1, 14, &found));
        }
        CHECK(wait(&outcome) > 0 && WIFEXITED(outcome));
        CHECK(WEXITSTATUS(outcome) == SLP_STATUS_OK || WEXITSTATUS(outcome) == SLP_STATUS_OUT_OF_MEMORY);
    }
    slp_matcher_free(matcher);
    slp_grammar_free(grammar);
    CHECK(!dlclose(library));
}

int main(int argc, char **argv) {
    start_tests(argc, argv);
    copy_library(scratch_path("copy.so"));
    write_inputs();
    /* First, while no stack of an earlier thread is kept for use again. */
    RUN(a_worker_that_barely_fits_is_harmless);
    RUN(the_library_unloads_every_time);
    return 0;
}
