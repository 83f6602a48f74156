/* Handles shared among threads, freed in any order, and used on a small stack. */
#define _POSIX_C_SOURCE 200809L
#include "check.h"
#include "searches.h"

#include <pthread.h>

enum { N = 24, THREADS = 4 };

static struct {
    slp_matcher *matcher;
    slp_matches *found;
    slp_rule text;
    uint64_t answers[SEARCH_KINDS];
    slp_match page[32];
} shared;

static void *use_shared_handles(void *argument) {
    uintptr_t number = (uintptr_t)argument;
    char words[32];
    slp_matcher *clone;
    OK(slp_matcher_clone(shared.matcher, &clone));
    OK(slp_matcher_set_threads(clone, (uint32_t)number));
    snprintf(words, sizeof words, "engine %u", 100 + (unsigned)number);
    FAILS(slp_matcher_set_engine(clone, 100 + (uint32_t)number), INVALID_ARGUMENT, words);
    for (size_t round = 0; round < rounds(10) * SEARCH_KINDS; round++) {
        int kind = (round + number) % SEARCH_KINDS;
        slp_match page[COUNT_OF(shared.page)];
        uint64_t answer;
        size_t written;
        OK(search(round / SEARCH_KINDS % 2 ? clone : shared.matcher, kind, shared.text, N, &answer));
        CHECK_EQ(answer, shared.answers[kind]);
        OK(slp_matches_read(shared.found, 0, 7, page, COUNT_OF(page), &written));
        CHECK(written == COUNT_OF(page) && !memcmp(page, shared.page, sizeof page));
    }
    /* The other threads' failures did not touch this one's message. */
    CHECK(strstr(slp_last_error(), words));
    slp_matcher_free(clone);
    return NULL;
}

static void threads_share_a_matcher_while_the_grammar_grows(void) {
    slp_grammar *grammar;
    pthread_t threads[THREADS];
    size_t written;
    OK(slp_grammar_new(&grammar));
    OK(slp_grammar_add_repeat(grammar, add_mosaic(grammar, 1000), 1000, &shared.text));
    slp_matcher *reference = matcher_for_bases(grammar, N);
    OK(slp_matcher_clone(reference, &shared.matcher));
    OK(slp_matcher_set_engine(reference, SLP_ENGINE_SEAWEED));
    for (int kind = 0; kind < SEARCH_KINDS; kind++)
        OK(search(reference, kind, shared.text, N, &shared.answers[kind]));
    OK(slp_compute_approximate(reference, &shared.text, 1, N / 2, &shared.found));
    OK(slp_matches_read(shared.found, 0, 7, shared.page, COUNT_OF(shared.page), &written));
    slp_matcher_free(reference);

    for (uintptr_t i = 0; i < THREADS; i++)
        CHECK(!pthread_create(&threads[i], NULL, use_shared_handles, (void *)i));
    for (int i = 0; i < 20; i++) add_mosaic(grammar, rounds(5000));
    slp_grammar_free(grammar);
    for (size_t i = 0; i < THREADS; i++) CHECK(!pthread_join(threads[i], NULL));
    slp_matches_free(shared.found);
    slp_matcher_free(shared.matcher);
}

static void handles_are_freed_in_every_order(void) {
    enum { GRAMMAR, MATCHER, CLONE, MATCHES, SCORES, HANDLES };
    for (int order = 0; order < 5 * 4 * 3 * 2; order++) {
        slp_grammar *grammar;
        slp_matcher *matchers[2];
        slp_matches *found;
        slp_semilocal *scores;
        OK(slp_grammar_new(&grammar));
        slp_rule text = add_string(grammar, "xxabcxx");
        matchers[0] = matcher_for(grammar, "abc");
        OK(slp_matcher_clone(matchers[0], &matchers[1]));
        OK(slp_compute_approximate(matchers[1], &text, 1, 0, &found));
        OK(slp_compute_semilocal(matchers[0], text, &scores));

        int live[HANDLES] = {GRAMMAR, MATCHER, CLONE, MATCHES, SCORES};
        for (int left = HANDLES, digits = order; left > 0; digits /= left--) {
            for (int i = 0; i < left; i++) {
                const slp_match want = {2, 5, 0};
                uint64_t got = 3;
                if (live[i] == GRAMMAR) add_string(grammar, "more");
                if (live[i] == MATCHER || live[i] == CLONE)
                    OK(slp_compute_lcs(matchers[live[i] - MATCHER], &text, 1, &got));
                if (live[i] == MATCHES) check_matches(found, 0, &want, 1);
                if (live[i] == SCORES) OK(slp_semilocal_string_substring(scores, 0, 3, &got));
                CHECK_EQ(got, 3);
            }
            int handle = live[digits % left];
            live[digits % left] = live[left - 1];
            if (handle == GRAMMAR) slp_grammar_free(grammar);
            if (handle == MATCHER || handle == CLONE) slp_matcher_free(matchers[handle - MATCHER]);
            if (handle == MATCHES) slp_matches_free(found);
            if (handle == SCORES) slp_semilocal_free(scores);
        }
    }
}

/* "c" and then "abab…", or that mirrored, with one rule for each symbol. */
static void *use_a_deep_grammar(void *leans_left) {
    const uint64_t depth = rounds(rounds(10000000));
    slp_grammar *grammar, *loaded;
    slp_rule letters[2], text, slice;
    OK(slp_grammar_new(&grammar));
    letters[0] = add_string(grammar, "a");
    letters[1] = add_string(grammar, "b");
    text = add_string(grammar, "c");
    for (uint64_t i = 0; i < depth; i++) {
        slp_rule next = letters[i % 2];
        OK(slp_grammar_add_concat(grammar, leans_left ? text : next, leans_left ? next : text, &text));
    }
    /* Repeated, so that no search can just scan it. */
    OK(slp_grammar_add_repeat(grammar, text, 1 << 20, &text));
    OK(slp_grammar_save(grammar, scratch_path("deep.slp")));
    OK(slp_grammar_load(scratch_path("deep.slp"), &loaded));
    slp_grammar_free(grammar);

    uint8_t bytes[3];
    OK(slp_grammar_add_slice(loaded, text, leans_left ? 0 : depth - 2, leans_left ? 3 : depth + 1, &slice));
    OK(slp_grammar_extract_bytes(loaded, slice, 0, 3, bytes));
    CHECK(!memcmp(bytes, leans_left ? "cab" : "bac", 3));

    const uint64_t copies = 1 << 20;
    const uint64_t want[] = {2, 2, 1, copies, 0, copies};
    slp_matcher *matcher = matcher_for(loaded, leans_left ? "ca" : "ac");
    for (int kind = 0; kind < SEARCH_KINDS; kind++) {
        uint64_t answer;
        OK(search(matcher, kind, text, 2, &answer));
        /* Seven windows of eight cover each match, but the first or last has only one. */
        CHECK_EQ(answer, kind == FIXED ? 7 * copies - 6 : want[kind]);
    }
    slp_matcher_free(matcher);
    slp_grammar_free(loaded);
    return NULL;
}

static void *compress_and_search(void *unused) {
    slp_grammar *grammar;
    slp_rule packed;
    OK(slp_grammar_new(&grammar));
    slp_rule mosaic = add_mosaic(grammar, 2000);
    text plain = expand(grammar, mosaic);
    OK(slp_grammar_add_symbols(grammar, plain.symbols, plain.len, &packed));
    free(plain.symbols);
    for (size_t n = 8; n < 400; n *= 3) {
        slp_matcher *matcher = matcher_for_bases(grammar, n);
        for (int kind = 0; kind < SEARCH_KINDS; kind++) {
            uint64_t answers[2];
            OK(slp_matcher_set_engine(matcher, SLP_ENGINE_SEAWEED));
            OK(search(matcher, kind, mosaic, n, &answers[0]));
            OK(slp_matcher_set_engine(matcher, SLP_ENGINE_AUTO));
            OK(search(matcher, kind, packed, n, &answers[1]));
            CHECK_EQ(answers[0], answers[1]);
        }
        slp_matcher_free(matcher);
    }
    slp_grammar_free(grammar);
    return unused;
}

static void on_a_small_stack(void *(*work)(void *), void *argument) {
    pthread_attr_t attributes;
    pthread_t thread;
    CHECK(!pthread_attr_init(&attributes) && !pthread_attr_setstacksize(&attributes, 64 << 10));
    CHECK(!pthread_create(&thread, &attributes, work, argument) && !pthread_join(thread, NULL));
    pthread_attr_destroy(&attributes);
}

static void a_64_kib_stack_is_enough(void) {
    on_a_small_stack(use_a_deep_grammar, NULL);
    on_a_small_stack(use_a_deep_grammar, &shared);
    on_a_small_stack(compress_and_search, NULL);
}

int main(int argc, char **argv) {
    start_tests(argc, argv);
    RUN(threads_share_a_matcher_while_the_grammar_grows);
    RUN(handles_are_freed_in_every_order);
    RUN(a_64_kib_stack_is_enough);
    return 0;
}
