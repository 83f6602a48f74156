/* Prefixes, LCS scores and semi-local queries, against a plain dynamic program. */
#include "check.h"

static const uint32_t ENGINES[] = {SLP_ENGINE_AUTO, SLP_ENGINE_SEAWEED};

/* LCS(t[t_start, t_end), p[p_start, p_end)) */
static uint64_t naive_lcs(text t, size_t t_start, size_t t_end, const pattern *p, size_t p_start,
                          size_t p_end) {
    uint64_t *row = allocate(p->len + 1, sizeof *row);
    for (size_t i = t_start; i < t_end; i++) {
        uint64_t diagonal = 0;
        for (size_t j = p_start; j < p_end; j++) {
            uint64_t above = row[j + 1], best = above > row[j] ? above : row[j];
            row[j + 1] = accepts(p, j, t.symbols[i]) ? diagonal + 1 : best;
            diagonal = above;
        }
    }
    uint64_t score = row[p_end];
    free(row);
    return score;
}

static uint64_t naive_prefix(text t, const pattern *p) {
    size_t matched = 0;
    for (size_t i = 0; i < t.len && matched < p->len; i++) {
        matched += accepts(p, matched, t.symbols[i]) != 0;
    }
    return matched;
}

static void check_semilocal(const slp_matcher *matcher, slp_rule rule, text t, const pattern *p) {
    slp_semilocal *scores;
    uint64_t got;
    OK(slp_compute_semilocal(matcher, rule, &scores));
    for (int query = 0; query < 4; query++) {
        size_t j = random_below(p->len + 1), i = random_below(j + 1);
        size_t near = random_below((t.len < 2 * p->len ? t.len : 2 * p->len) + 1);
        size_t cut = query % 2 ? near : t.len - near;
        OK(slp_semilocal_string_substring(scores, i, j, &got));
        CHECK_EQ(got, naive_lcs(t, 0, t.len, p, i, j));
        OK(slp_semilocal_prefix_suffix(scores, cut, i, &got));
        CHECK_EQ(got, naive_lcs(t, 0, cut, p, i, p->len));
        OK(slp_semilocal_suffix_prefix(scores, cut, j, &got));
        CHECK_EQ(got, naive_lcs(t, cut, t.len, p, 0, j));
    }
    slp_semilocal_free(scores);
}

static void random_grammars_agree_with_the_definitions(void) {
    for (size_t round = 0; round < rounds(150); round++) {
        unsigned alphabet = 1 + (unsigned)random_below(8);
        slp_grammar *grammar;
        slp_matcher *matcher;
        OK(slp_grammar_new(&grammar));
        slp_rule longest = add_random_rules(grammar, alphabet, 60, 2500);
        slp_rule texts[] = {longest, (slp_rule)random_below(longest), SLP_RULE_EMPTY, longest};
        text source = expand(grammar, longest);
        OK(slp_matcher_new(grammar, &matcher));
        size_t len = random_below(round % 8 ? 40 : 400);
        pattern p = set_random_pattern(matcher, alphabet, source, len);
        for (size_t engine = 0; engine < COUNT_OF(ENGINES); engine++) {
            uint64_t prefixes[COUNT_OF(texts)], scores[COUNT_OF(texts)];
            OK(slp_matcher_set_engine(matcher, ENGINES[engine]));
            OK(slp_compute_prefixes(matcher, texts, COUNT_OF(texts), prefixes));
            OK(slp_compute_lcs(matcher, texts, COUNT_OF(texts), scores));
            for (size_t i = 0; i < COUNT_OF(texts); i++) {
                text t = expand(grammar, texts[i]);
                CHECK_EQ(prefixes[i], naive_prefix(t, &p));
                CHECK_EQ(scores[i], naive_lcs(t, 0, t.len, &p, 0, p.len));
                if (i > 0) check_semilocal(matcher, texts[i], t, &p);
                free(t.symbols);
            }
        }
        pattern_free(&p);
        free(source.symbols);
        slp_matcher_free(matcher);
        slp_grammar_free(grammar);
    }
}

/* The tests from here on share the example of the paper's first figure. */
static slp_grammar *grammar;
static slp_matcher *matcher;
static slp_semilocal *scores;
static slp_rule figure;
static uint64_t got;

static void the_figure_of_the_paper(void) {
    OK(slp_semilocal_string_substring(scores, 4, 11, &got));
    CHECK_EQ(got, 5);
}

static void no_texts_need_no_arrays(void) {
    OK(slp_compute_prefixes(matcher, NULL, 0, NULL));
    OK(slp_compute_lcs(matcher, NULL, 0, NULL));
}

static void null_pointers_are_refused(void) {
    slp_semilocal *none = scores;
    FAILS(slp_compute_prefixes(NULL, &figure, 1, &got), INVALID_ARGUMENT, "matcher");
    FAILS(slp_compute_prefixes(matcher, NULL, 1, &got), INVALID_ARGUMENT, "texts");
    FAILS(slp_compute_prefixes(matcher, &figure, 1, NULL), INVALID_ARGUMENT, "out");
    FAILS(slp_compute_lcs(NULL, &figure, 1, &got), INVALID_ARGUMENT, "matcher");
    FAILS(slp_compute_lcs(matcher, NULL, 1, &got), INVALID_ARGUMENT, "texts");
    FAILS(slp_compute_lcs(matcher, &figure, 1, NULL), INVALID_ARGUMENT, "out");
    FAILS(slp_compute_semilocal(matcher, figure, NULL), INVALID_ARGUMENT, "out");
    FAILS(slp_compute_semilocal(NULL, figure, &none), INVALID_ARGUMENT, "matcher");
    CHECK(none == NULL);
    FAILS(slp_semilocal_string_substring(NULL, 0, 0, &got), INVALID_ARGUMENT, "semilocal");
    FAILS(slp_semilocal_prefix_suffix(NULL, 0, 0, &got), INVALID_ARGUMENT, "semilocal");
    FAILS(slp_semilocal_suffix_prefix(NULL, 0, 0, &got), INVALID_ARGUMENT, "semilocal");
    FAILS(slp_semilocal_string_substring(scores, 0, 0, NULL), INVALID_ARGUMENT, "out");
    FAILS(slp_semilocal_prefix_suffix(scores, 0, 0, NULL), INVALID_ARGUMENT, "out");
    FAILS(slp_semilocal_suffix_prefix(scores, 0, 0, NULL), INVALID_ARGUMENT, "out");
    slp_semilocal_free(NULL);
}

/* Each compute call fails in the same way, and leaves no output. */
#define ALL_FAIL(matcher, rule, status, words)                               \
    do {                                                                     \
        slp_semilocal *none = scores;                                        \
        got = 77;                                                            \
        FAILS(slp_compute_prefixes(matcher, &rule, 1, &got), status, words); \
        FAILS(slp_compute_lcs(matcher, &rule, 1, &got), status, words);      \
        FAILS(slp_compute_semilocal(matcher, rule, &none), status, words);   \
        CHECK(got == 77 && none == NULL);                                    \
    } while (0)

static void an_unknown_rule_is_refused(void) {
    slp_rule unknown = 4000;
    ALL_FAIL(matcher, unknown, INVALID_ARGUMENT, "4000");
}

static void a_missing_pattern_is_refused(void) {
    slp_matcher *bare;
    OK(slp_matcher_new(grammar, &bare));
    ALL_FAIL(bare, figure, INVALID_ARGUMENT, "no pattern");
    slp_matcher_free(bare);
}

static void a_memory_limit_is_kept_and_can_be_lifted(void) {
    OK(slp_matcher_set_memory_limit(matcher, 4));
    ALL_FAIL(matcher, figure, LIMIT, "needs at least");
    OK(slp_matcher_set_memory_limit(matcher, UINT64_MAX));
    OK(slp_compute_lcs(matcher, &figure, 1, &got));
    CHECK_EQ(got, 8);
}

static void a_reversed_range_is_refused(void) {
    FAILS(slp_semilocal_string_substring(scores, 5, 4, &got), INVALID_ARGUMENT, "[5, 4)");
}

static void a_position_outside_the_pattern_is_refused(void) {
    FAILS(slp_semilocal_string_substring(scores, 0, 14, &got), INVALID_ARGUMENT, "14");
    FAILS(slp_semilocal_prefix_suffix(scores, 8, 14, &got), INVALID_ARGUMENT, "pattern");
    FAILS(slp_semilocal_suffix_prefix(scores, 0, UINT64_MAX, &got), INVALID_ARGUMENT, "pattern");
}

static void a_position_outside_the_text_is_refused(void) {
    FAILS(slp_semilocal_prefix_suffix(scores, 9, 0, &got), INVALID_ARGUMENT, "text");
    FAILS(slp_semilocal_suffix_prefix(scores, 9, 13, &got), INVALID_ARGUMENT, "9");
}

static void scores_outlive_their_matcher_and_grammar(void) {
    slp_grammar_free(grammar);
    slp_matcher_free(matcher);
    OK(slp_semilocal_prefix_suffix(scores, 8, 0, &got));
    CHECK_EQ(got, 8);
    slp_semilocal_free(scores);
}

int main(int argc, char **argv) {
    start_tests(argc, argv);
    RUN(random_grammars_agree_with_the_definitions);

    OK(slp_grammar_new(&grammar));
    figure = add_string(grammar, "baabcbca");
    matcher = matcher_for(grammar, "baabcabcabaca");
    OK(slp_compute_semilocal(matcher, figure, &scores));
    RUN(the_figure_of_the_paper);
    RUN(no_texts_need_no_arrays);
    RUN(null_pointers_are_refused);
    RUN(an_unknown_rule_is_refused);
    RUN(a_missing_pattern_is_refused);
    RUN(a_memory_limit_is_kept_and_can_be_lifted);
    RUN(a_reversed_range_is_refused);
    RUN(a_position_outside_the_pattern_is_refused);
    RUN(a_position_outside_the_text_is_refused);
    RUN(scores_outlive_their_matcher_and_grammar);
    return 0;
}
