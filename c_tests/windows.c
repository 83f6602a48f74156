/* Minimal and fixed windows against their definitions. */
#include "check.h"

static const uint32_t ENGINES[] = {SLP_ENGINE_AUTO, SLP_ENGINE_SEAWEED};

static int contains(text plain, size_t start, size_t end, const pattern *p) {
    size_t matched = 0;
    for (size_t i = start; i < end && matched < p->len; i++)
        matched += accepts(p, matched, plain.symbols[i]);
    return matched == p->len;
}

static size_t naive_minimal(text plain, const pattern *p, uint64_t max_len, slp_match *out) {
    size_t count = 0, end = 0;
    for (size_t start = 0; start < plain.len; start++) {
        while (end <= plain.len && !contains(plain, start, end, p)) end++;
        if (end <= plain.len && end - start <= max_len && !contains(plain, start + 1, end, p))
            out[count++] = (slp_match){start, end, 0};
    }
    return count;
}

static size_t naive_fixed(text plain, const pattern *p, uint64_t width, slp_match *out) {
    size_t count = 0;
    for (size_t start = 0; width <= plain.len - start && start < plain.len; start++)
        if (contains(plain, start, start + width, p))
            out[count++] = (slp_match){start, start + width, 0};
    return count;
}

static slp_matches *compute(const slp_matcher *matcher, const slp_rule *texts, size_t count,
                            int fixed, uint64_t bound) {
    slp_matches *found;
    if (fixed)
        OK(slp_compute_fixed_windows(matcher, texts, count, bound, &found));
    else
        OK(slp_compute_minimal_windows(matcher, texts, count, bound, &found));
    return found;
}

static void random_grammars(void) {
    for (size_t round = 0; round < rounds(400); round++) {
        slp_grammar *grammar;
        slp_matcher *matcher;
        unsigned alphabet = 1 + random_below(5);
        OK(slp_grammar_new(&grammar));
        slp_rule longest = add_random_rules(grammar, alphabet, 40, 600);
        slp_rule texts[] = {random_below(longest), longest, SLP_RULE_EMPTY, longest};
        OK(slp_matcher_new(grammar, &matcher));
        OK(slp_matcher_set_threads(matcher, 1 + random_below(2)));
        text source = expand(grammar, longest);
        size_t n = 1 + random_below(round % 4 ? 18 : 100);
        pattern p = set_random_pattern(matcher, alphabet, source, n);
        slp_match *want = allocate(source.len + 600, sizeof *want);
        uint64_t bound = random_below(5) ? n - 1 + random_below(4 * n) : SLP_UNBOUNDED;
        for (int variant = 0; variant < 4; variant++) {
            int fixed = variant / 2;
            OK(slp_matcher_set_engine(matcher, ENGINES[variant % 2]));
            slp_matches *found = compute(matcher, texts, COUNT_OF(texts), fixed, bound);
            uint64_t counts[COUNT_OF(texts)];
            uint32_t kind = fixed ? SLP_KIND_FIXED_WINDOWS : SLP_KIND_MINIMAL_WINDOWS;
            OK(slp_compute_counts(matcher, texts, COUNT_OF(texts), kind, bound, counts));
            for (size_t i = 0; i < COUNT_OF(texts); i++) {
                text plain = expand(grammar, texts[i]);
                size_t count = (fixed ? naive_fixed : naive_minimal)(plain, &p, bound, want);
                CHECK(counts[i] == count);
                check_matches(found, i, want, count);
                free(plain.symbols);
            }
            slp_matches_free(found);
        }
        free(want);
        free(source.symbols);
        pattern_free(&p);
        slp_matcher_free(matcher);
        slp_grammar_free(grammar);
    }
}

static void known_answers(void) {
    static const struct {
        int fixed;
        uint64_t bound;
        const char *pattern, *text;
        size_t count;
        slp_match want[2];
    } rows[] = {
        {0, SLP_UNBOUNDED, "aba", "abbaba", 2, {{0, 4, 0}, {3, 6, 0}}},
        {0, SLP_UNBOUNDED, "aa", "axaxxa", 2, {{0, 3, 0}, {2, 6, 0}}},
        {0, 3, "aa", "axaxxa", 1, {{0, 3, 0}}},
        /* The paper's Algorithm 3 also counts [0, 3) here. */
        {0, SLP_UNBOUNDED, "ab", "abb", 1, {{0, 2, 0}}},
        {0, 0, "a", "a", 0, {{0, 0, 0}}},
        {1, 1, "a", "aba", 2, {{0, 1, 0}, {2, 3, 0}}},
        {1, 4, "ac", "abbc", 1, {{0, 4, 0}}},
        {1, 5, "ac", "abbc", 0, {{0, 0, 0}}},
        {1, 1, "ac", "ac", 0, {{0, 0, 0}}},
    };
    for (size_t i = 0; i < 8 * COUNT_OF(rows); i++) {
        size_t row = i / 8;
        slp_grammar *grammar;
        OK(slp_grammar_new(&grammar));
        slp_rule rule = add_string(grammar, rows[row].text);
        slp_matcher *matcher = matcher_for(grammar, rows[row].pattern);
        OK(slp_matcher_set_engine(matcher, ENGINES[i % 2]));
        /* A repeated search takes another way than the first. */
        for (int again = 0; again < 2; again++) {
            slp_matches *found = compute(matcher, &rule, 1, rows[row].fixed, rows[row].bound);
            check_matches(found, 0, rows[row].want, rows[row].count);
            slp_matches_free(found);
        }
        slp_matcher_free(matcher);
        slp_grammar_free(grammar);
    }
}

static void check_one(slp_matches *found, uint64_t count, uint64_t rank, uint64_t start, uint64_t len) {
    uint64_t got;
    size_t written;
    slp_match match;
    OK(slp_matches_count(found, 0, &got));
    CHECK_EQ(got, count);
    OK(slp_matches_read(found, 0, rank, &match, 1, &written));
    CHECK(written == 1 && match.start == start && match.end == start + len);
    OK(slp_matches_read(found, 0, UINT64_MAX, &match, 1, &written));
    CHECK_EQ(written, 0);
    slp_matches_free(found);
}

/* (ab)^k a, the longest text there can be. */
static void the_longest_text(void) {
    const uint64_t k = INT64_MAX / 2, rank = UINT64_C(1000000000000000);
    slp_grammar *grammar;
    slp_rule rule;
    OK(slp_grammar_new(&grammar));
    OK(slp_grammar_add_repeat(grammar, add_string(grammar, "ab"), k, &rule));
    OK(slp_grammar_add_concat(grammar, rule, add_string(grammar, "a"), &rule));
    slp_matcher *matcher = matcher_for(grammar, "aab");
    for (size_t engine = 0; engine < COUNT_OF(ENGINES); engine++) {
        OK(slp_matcher_set_engine(matcher, ENGINES[engine]));
        check_one(compute(matcher, &rule, 1, 0, SLP_UNBOUNDED), k - 1, rank, 2 * rank, 4);
        check_one(compute(matcher, &rule, 1, 1, 4), k - 1, k - 2, 2 * (k - 2), 4);
        check_one(compute(matcher, &rule, 1, 1, k), INT64_MAX - k + 1, rank, rank, k);
        check_one(compute(matcher, &rule, 1, 1, INT64_MAX), 1, 0, 0, INT64_MAX);
    }
    slp_matcher_free(matcher);
    slp_grammar_free(grammar);
}

static void a_pattern_of_a_million(void) {
    const size_t n = rounds(1000000);
    const uint64_t k = UINT64_C(1) << 50;
    slp_grammar *grammar;
    slp_rule rule;
    OK(slp_grammar_new(&grammar));
    OK(slp_grammar_add_repeat(grammar, add_string(grammar, "ab"), k, &rule));
    char *string = memset(allocate(n, 1), 'a', n);
    slp_matcher *matcher = matcher_for(grammar, string);
    check_one(compute(matcher, &rule, 1, 0, SLP_UNBOUNDED), k - n + 1, k / 2, k, 2 * n - 1);
    free(string);
    slp_matcher_free(matcher);
    slp_grammar_free(grammar);
}

static void two_grammars_of_one_real_text(void) {
    static const char *const files[][2] = {{"commonmark.R", "commonmark.C"},
                                           {"commonmark.deep.R", "commonmark.deep.C"}};
    static const char *const patterns[] = {
        "link", "a line containing no characters, or only spaces or tabs, is called blank"};
    slp_match first[2][2][64];
    uint64_t counts[2][2];
    if (!data_path(files[0][0])) return;
    memset(first, 0, sizeof first);
    for (size_t i = 0; i < 2; i++) {
        slp_grammar *grammar;
        slp_rule rule;
        OK(slp_grammar_new(&grammar));
        OK(slp_grammar_import_repair(grammar, data_path(files[i][0]), data_path(files[i][1]),
                                     SLP_REPAIR_CHAR, &rule));
        for (size_t j = 0; j < 2; j++) {
            size_t written;
            slp_matcher *matcher = matcher_for(grammar, patterns[j]);
            slp_matches *found = compute(matcher, &rule, 1, 0, 8 * strlen(patterns[j]));
            OK(slp_matches_count(found, 0, &counts[i][j]));
            CHECK(counts[i][j] > 0);
            OK(slp_matches_read(found, 0, counts[i][j] / 2, first[i][j], 64, &written));
            slp_matches_free(found);
            slp_matcher_free(matcher);
        }
        slp_grammar_free(grammar);
    }
    CHECK(!memcmp(counts[0], counts[1], sizeof counts[0]));
    CHECK(!memcmp(first[0], first[1], sizeof first[0]));
}

int main(int argc, char **argv) {
    start_tests(argc, argv);
    RUN(random_grammars);
    RUN(known_answers);
    RUN(the_longest_text);
    RUN(a_pattern_of_a_million);
    RUN(two_grammars_of_one_real_text);
    return 0;
}
