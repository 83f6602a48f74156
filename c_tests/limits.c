/* The memory limit, cancellation, and running out of memory: each is a status, never a wrong
 * answer, and the handles go on working. */
#define _POSIX_C_SOURCE 200809L
#include "check.h"
#include "searches.h"

#include <pthread.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static const size_t PATTERN_LENS[] = {12, 300};
static slp_grammar *grammar;
/* One that can be scanned, and one that cannot. */
static slp_rule texts[2];

/* Runs `check` with a fresh matcher for each kind of search, engine, pattern length and text. */
static void for_each_search(void (*check)(slp_matcher *, int, slp_rule, size_t)) {
    for (int variant = 0; variant < 8 * SEARCH_KINDS; variant++) {
        size_t n = PATTERN_LENS[variant & 1];
        slp_matcher *matcher = matcher_for_bases(grammar, n);
        OK(slp_matcher_set_engine(matcher, variant >> 1 & 1));
        OK(slp_matcher_set_threads(matcher, 1 + random_below(2)));
        if (random_below(10) < rounds(10)) check(matcher, variant >> 3, texts[variant >> 2 & 1], n);
        slp_matcher_free(matcher);
    }
}

static void check_limits(slp_matcher *matcher, int kind, slp_rule text, size_t n) {
    uint64_t limit = 0, answer, want;
    slp_status status;
    do {
        OK(slp_matcher_set_memory_limit(matcher, limit));
        status = search(matcher, kind, text, n, &answer);
        if (status != SLP_STATUS_OK) FAILS(status, LIMIT, "needs");
        CHECK(limit > 0 || status == SLP_STATUS_LIMIT);
        limit = 3 * limit + 100;
    } while (status != SLP_STATUS_OK);
    OK(slp_matcher_set_memory_limit(matcher, UINT64_MAX));
    OK(search(matcher, kind, text, n, &want));
    CHECK_EQ(answer, want);
}

static void every_limit_gives_the_answer_or_a_refusal(void) { for_each_search(check_limits); }

static void check_advice(slp_matcher *matcher, int kind, slp_rule text, size_t n) {
    uint64_t answer;
    OK(slp_matcher_set_memory_limit(matcher, 0));
    FAILS(search(matcher, kind, text, n, &answer), LIMIT, "; try ");
    OK(slp_matcher_set_memory_limit(matcher, strtoull(strrchr(slp_last_error(), ' '), NULL, 10)));
    OK(search(matcher, kind, text, n, &answer));
}

static void a_refusal_names_a_limit_that_works(void) { for_each_search(check_advice); }

static void a_leaner_way_is_taken(void) {
    uint64_t want, answer;
    slp_matcher *matcher = matcher_for(grammar, "aaaaaaaaaaaaaaaaaaaa");
    for (int again = 0; again < 2; again++) OK(search(matcher, FIXED, texts[0], 12, &want));
    /* Less than the texts' list of rules alone. */
    OK(slp_matcher_set_memory_limit(matcher, 40000));
    OK(search(matcher, FIXED, texts[0], 12, &answer));
    CHECK_EQ(answer, want);
    slp_matcher_free(matcher);
}

typedef struct {
    pthread_t caller;
    uint64_t calls, cancel_at, done;
} watcher;

static int32_t watch(void *context, uint64_t done, uint64_t total) {
    watcher *w = context;
    CHECK(pthread_equal(pthread_self(), w->caller));
    CHECK(done >= w->done && (total == 0 || total >= done) && w->calls < w->cancel_at);
    w->done = done;
    return ++w->calls == w->cancel_at;
}

static void check_cancelling(slp_matcher *matcher, int kind, slp_rule text, size_t n) {
    uint64_t answer, want;
    for (uint64_t cancel_at = 1;; cancel_at *= 2) {
        watcher w = {pthread_self(), 0, cancel_at, 0};
        OK(slp_matcher_set_progress(matcher, watch, &w));
        slp_status status = search(matcher, kind, text, n, &answer);
        CHECK(w.calls > 0);
        if (w.calls < cancel_at) {
            OK(status);
            break;
        }
        FAILS(status, CANCELLED, "cancelled");
    }
    OK(slp_matcher_set_progress(matcher, NULL, NULL));
    OK(search(matcher, kind, text, n, &want));
    CHECK_EQ(answer, want);
}

static void every_search_can_be_cancelled(void) { for_each_search(check_cancelling); }

/* Far from the text and with unequal costs, even one match's start takes long to find. */
static void a_read_can_be_cancelled(void) {
    slp_matches *found;
    slp_match got, want;
    uint64_t rank;
    size_t written;
    slp_rule text;
    watcher w = {pthread_self(), 0, 1, 0};
    OK(slp_grammar_add_repeat(grammar, add_string(grammar, "acx"), 500, &text));
    slp_matcher *matcher = matcher_for_bases(grammar, 1500);
    OK(slp_matcher_set_costs(matcher, 2, 3, 2));
    OK(slp_compute_approximate(matcher, &text, 1, 2900, &found));
    OK(slp_matches_best_rank(found, 0, &rank));
    FAILS(slp_matches_read_with_progress(found, 0, rank, watch, &w, &got, 1, &written), CANCELLED,
          "cancelled");
    w.cancel_at = UINT64_MAX;
    w.done = 0;
    OK(slp_matches_read_with_progress(found, 0, rank, watch, &w, &got, 1, &written));
    OK(slp_matches_best(found, 0, &want, &written));
    CHECK(written == 1 && !memcmp(&got, &want, sizeof got));
    slp_matches_free(found);
    slp_matcher_free(matcher);
}

static void a_forced_strategy_is_the_one_explained(void) {
    static const char *const strategies[] = {"tables", "expand", "seaweed"};
    slp_matcher *matcher = matcher_for_bases(grammar, 12);
    uint64_t want, answer, peak;
    char names[256];
    OK(search(matcher, MINIMAL, texts[0], 12, &want));
    for (size_t i = 0; i < COUNT_OF(strategies); i++) {
        OK(slp_matcher_set_strategies(matcher, strategies[i]));
        OK(search(matcher, MINIMAL, texts[0], 12, &answer));
        OK(slp_matcher_explain(matcher, names, sizeof names, &peak));
        CHECK(answer == want && !strcmp(names, strategies[i]) && peak > 0);
    }
    slp_matcher_free(matcher);
}

static void lift_cap(void) {
    struct rlimit limit;
    CHECK(!getrlimit(RLIMIT_AS, &limit));
    limit.rlim_cur = limit.rlim_max;
    CHECK(!setrlimit(RLIMIT_AS, &limit));
}

enum { ADD_RULES = SEARCH_KINDS, ADD_DOCUMENTS, COMPRESS, LOAD, SET_PATTERN, HUNGRY_CALLS };
static slp_rule big_text;
static text noise;

static slp_status hungry_call(slp_matcher *matcher, int call) {
    slp_status status = SLP_STATUS_OK;
    slp_grammar *loaded;
    slp_rule rule;
    uint64_t answer;
    switch (call) {
    case ADD_RULES:
        for (int i = 0; i < 1 << 20 && !status; i++)
            status = slp_grammar_add_terminal(grammar, 1000 + i, &rule);
        return status;
    case ADD_DOCUMENTS:
        /* Each name is a small allocation, so one of those may be the one that fails. */
        for (int i = 0; i < 1 << 20 && !status; i++) status = slp_grammar_add_document(grammar, "name", 1);
        return status;
    case COMPRESS: return slp_grammar_add_symbols(grammar, noise.symbols, noise.len, &rule);
    case SET_PATTERN: return slp_matcher_set_pattern(matcher, noise.symbols, noise.len);
    case LOAD:
        status = slp_grammar_load(scratch_path("big.slp"), &loaded);
        slp_grammar_free(loaded);
        return status;
    default: return search(matcher, call, big_text, 12, &answer);
    }
}

/* In a child, so that an abort is seen and the cap goes away. Returns whether memory ran out. */
static int runs_out(int call, uint64_t bytes) {
    int outcome;
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        slp_matcher *matcher = matcher_for(grammar, "acgtacgtacgx");
        uint64_t answer;
        cap_address_space(bytes);
        slp_status status = hungry_call(matcher, call);
        lift_cap();
        if (status != SLP_STATUS_OK) FAILS(status, OUT_OF_MEMORY, "bytes");
        OK(slp_matcher_set_pattern_bytes(matcher, (const uint8_t *)"acgt", 4));
        OK(search(matcher, LCS, texts[1], 4, &answer));
        CHECK_EQ(answer, 4);
        _exit(status == SLP_STATUS_OK ? 10 : 11);
    }
    CHECK(waitpid(child, &outcome, 0) == child);
    if (!WIFEXITED(outcome) || WEXITSTATUS(outcome) < 10) {
        fprintf(stderr, "call %d with %lu bytes\n", call, (unsigned long)bytes);
        CHECK(!"the child survives");
    }
    return WEXITSTATUS(outcome) == 11;
}

static void running_out_of_memory_is_a_status(void) {
    if (getenv("SLP_C_RUNNER")) {
        puts("skipping the address-space cap: the runner needs the space");
        return;
    }
    OK(slp_grammar_add_repeat(grammar, add_mosaic(grammar, 400000), 1 << 30, &big_text));
    OK(slp_grammar_save(grammar, scratch_path("big.slp")));
    noise = random_text(8, 1000000);
    for (int call = 0; call < HUNGRY_CALLS; call++) {
        uint64_t bytes = 0;
        while (runs_out(call, bytes)) bytes = 2 * bytes + (1 << 20);
        /* A search may find a lean way, but these have none. */
        CHECK(bytes > 0 || call < MINIMAL || call == LOAD || call == SET_PATTERN);
    }
    free(noise.symbols);
}

int main(int argc, char **argv) {
    start_tests(argc, argv);
    OK(slp_grammar_new(&grammar));
    texts[0] = add_mosaic(grammar, 4000);
    OK(slp_grammar_add_repeat(grammar, texts[0], UINT64_C(1) << 40, &texts[1]));
    /* First, while the allocator has no spare arenas from other threads. */
    RUN(running_out_of_memory_is_a_status);
    RUN(every_limit_gives_the_answer_or_a_refusal);
    RUN(a_refusal_names_a_limit_that_works);
    RUN(a_leaner_way_is_taken);
    RUN(every_search_can_be_cancelled);
    RUN(a_read_can_be_cancelled);
    RUN(a_forced_strategy_is_the_one_explained);
    slp_grammar_free(grammar);
    return 0;
}
