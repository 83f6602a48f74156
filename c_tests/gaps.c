/* Excluded symbols, bounded gaps and motifs against their definitions. */
#include "check.h"

static int holds(text plain, size_t start, size_t end, const pattern *p) {
    size_t matched = 0;
    for (size_t i = start; i < end && matched < p->len; i++)
        matched += accepts(p, matched, plain.symbols[i]);
    return matched == p->len;
}

static size_t naive_windows(text plain, const pattern *p, int fixed, uint64_t bound, slp_symbol excluded,
                            slp_match *out) {
    size_t count = 0;
    for (size_t end = 1; end <= plain.len; end++)
        for (size_t start = end; start-- > 0 && end - start <= bound && plain.symbols[start] != excluded;) {
            if (fixed && end - start < bound) continue;
            if (!holds(plain, start, end, p)) continue;
            if (fixed || !holds(plain, start, end - 1, p)) out[count++] = (slp_match){start, end, 0};
            break;
        }
    return count;
}

static void excluded_symbols(void) {
    const slp_symbol excluded = 77;
    size_t total = 0;
    for (size_t round = 0; round < rounds(150); round++) {
        slp_grammar *grammar;
        slp_matcher *matcher;
        slp_rule parts[3], rule;
        OK(slp_grammar_new(&grammar));
        parts[0] = add_random_rules(grammar, 3, 20, 40);
        parts[2] = add_random_rules(grammar, 3, 20, 40);
        OK(slp_grammar_add_terminal(grammar, excluded, &parts[1]));
        OK(slp_grammar_add_sequence(grammar, parts, 3, &rule));
        OK(slp_grammar_add_repeat(grammar, rule, 3, &rule));
        OK(slp_matcher_new(grammar, &matcher));
        text plain = expand(grammar, rule), source = expand(grammar, parts[0]);
        pattern p = set_random_pattern(matcher, 3, source, 1 + random_below(5));
        OK(slp_matcher_exclude(matcher, &excluded, 1));
        slp_match *want = allocate(plain.len, sizeof *want);
        uint64_t bound = random_below(4) ? p.len + random_below(20) : SLP_UNBOUNDED;
        for (uint32_t variant = 0; variant < 4; variant++) {
            slp_matches *found;
            int fixed = variant / 2;
            OK(slp_matcher_set_engine(matcher, variant % 2));
            OK((fixed ? slp_compute_fixed_windows : slp_compute_minimal_windows)(matcher, &rule, 1, bound, &found));
            size_t count = naive_windows(plain, &p, fixed, bound, excluded, want);
            check_matches(found, 0, want, count);
            total += count;
            slp_matches_free(found);
        }
        free(want);
        free(plain.symbols);
        free(source.symbols);
        pattern_free(&p);
        slp_matcher_free(matcher);
        slp_grammar_free(grammar);
    }
    CHECK(total > 100);
}

/* One more than the latest start of positions 0 to `last` when that one stands at `at`, or 0. */
static size_t latest_start(text plain, const pattern *p, const slp_gap *gaps, uint32_t anchors, size_t last,
                           size_t at) {
    size_t best = 0;
    if (!accepts(p, last, plain.symbols[at])) return 0;
    if (last == 0) return at == 0 || !(anchors & SLP_ANCHOR_START) ? at + 1 : 0;
    for (size_t gap = gaps[last - 1].least; gap <= gaps[last - 1].most && gap < at; gap++) {
        size_t start = latest_start(plain, p, gaps, anchors, last - 1, at - gap - 1);
        if (start > best) best = start;
    }
    return best;
}

static void bounded_gaps(void) {
    size_t total = 0;
    for (size_t round = 0; round < rounds(300); round++) {
        slp_grammar *grammar;
        slp_matcher *matcher;
        slp_pattern_set *set;
        slp_set_matches *all;
        slp_matches *found;
        slp_gap gaps[4];
        unsigned alphabet = 1 + random_below(5);
        uint32_t anchors = random_below(3) ? 0 : random_below(4);
        uint64_t counts[3], sum = 0, of_set;
        OK(slp_grammar_new(&grammar));
        slp_rule longest = add_random_rules(grammar, alphabet, 40, 400);
        slp_rule texts[] = {random_below(longest), longest, SLP_RULE_EMPTY};
        OK(slp_matcher_new(grammar, &matcher));
        text source = expand(grammar, longest);
        pattern p = set_random_pattern(matcher, alphabet, source, 1 + random_below(5));
        for (size_t i = 0; i < COUNT_OF(gaps); i++) {
            gaps[i].least = random_below(4) ? 0 : random_below(70);
            gaps[i].most = gaps[i].least + random_below(4);
        }
        OK(slp_matcher_set_gaps(matcher, gaps, p.len - 1, anchors));
        OK(slp_compute_gapped(matcher, texts, 3, &found));
        OK(slp_compute_counts(matcher, texts, 3, SLP_KIND_GAPPED, 0, counts));
        for (size_t i = 0; i < 3; i++) {
            text plain = expand(grammar, texts[i]);
            slp_match *want = allocate(plain.len, sizeof *want);
            size_t count = 0;
            for (size_t end = 1; end <= plain.len; end++) {
                size_t start = latest_start(plain, &p, gaps, anchors, p.len - 1, end - 1);
                if (start && (end == plain.len || !(anchors & SLP_ANCHOR_END)))
                    want[count++] = (slp_match){start - 1, end, 0};
            }
            check_matches(found, i, want, count);
            CHECK_EQ(counts[i], count);
            sum += count;
            free(want);
            free(plain.symbols);
        }
        OK(slp_pattern_set_new(&set));
        OK(slp_pattern_set_add_from(set, matcher));
        OK(slp_compute_set(matcher, set, texts, 3, SLP_KIND_GAPPED, 0, &all));
        OK(slp_set_matches_count(all, 0, &of_set));
        CHECK_EQ(of_set, sum);
        total += sum;
        slp_set_matches_free(all);
        slp_pattern_set_free(set);
        slp_matches_free(found);
        free(source.symbols);
        pattern_free(&p);
        slp_matcher_free(matcher);
        slp_grammar_free(grammar);
    }
    CHECK(total > 100);
}

static void check_last(slp_matches *found, uint64_t count, uint64_t start, uint64_t end) {
    slp_match got[2];
    size_t written;
    OK(slp_matches_read(found, 0, count - 1, got, 2, &written));
    CHECK(written == 1 && got[0].start == start && got[0].end == end);
    slp_matches_free(found);
}

static void a_text_too_long_to_expand(void) {
    const uint64_t k = UINT64_C(1) << 57, len = 8 * k;
    slp_grammar *grammar;
    slp_matches *found;
    slp_rule rule;
    OK(slp_grammar_new(&grammar));
    OK(slp_grammar_add_repeat(grammar, add_string(grammar, "OECOWWCG"), k, &rule));
    slp_matcher *matcher = matcher_for(grammar, "OC"), *errors = matcher_for(grammar, "E");
    OK(slp_matcher_exclude_from(matcher, errors));
    OK(slp_compute_minimal_windows(matcher, &rule, 1, SLP_UNBOUNDED, &found));
    check_last(found, k, len - 5, len - 1);
    OK(slp_matcher_set_pattern_prosite(matcher, "o-x(1,2)-c", SLP_PATTERN_IGNORE_CASE));
    OK(slp_compute_gapped(matcher, &rule, 1, &found));
    check_last(found, 2 * k, len - 5, len - 1);
    OK(slp_matcher_set_pattern_prosite(matcher, "[CG]-[G>].", 0));
    OK(slp_compute_gapped(matcher, &rule, 1, &found));
    check_last(found, k, len - 1, len);
    slp_matcher_free(errors);
    slp_matcher_free(matcher);
    slp_grammar_free(grammar);
}

static void mistakes(void) {
    const slp_gap gaps[] = {{0, 1}, {3, 2}, {0, UINT64_MAX}};
    const slp_symbol a = 'a', x = 'x';
    slp_grammar *grammar;
    slp_matches *found;
    uint64_t score;
    OK(slp_grammar_new(&grammar));
    slp_rule rule = add_string(grammar, "axb");
    slp_matcher *matcher = matcher_for(grammar, "ab");
    FAILS(slp_matcher_exclude(matcher, &a, 1), INVALID_ARGUMENT, "position 0 of the pattern needs");
    FAILS(slp_matcher_exclude_from(matcher, matcher), INVALID_ARGUMENT, "needs");
    FAILS(slp_matcher_exclude_from(matcher, NULL), INVALID_ARGUMENT, "other");
    FAILS(slp_matcher_set_gaps(matcher, gaps, 0, 0), INVALID_ARGUMENT, "need 1 gaps");
    FAILS(slp_matcher_set_gaps(matcher, gaps, 2, 0), INVALID_ARGUMENT, "need 1 gaps");
    FAILS(slp_matcher_set_gaps(matcher, gaps + 1, 1, 0), INVALID_ARGUMENT, "at least 3 and at most 2");
    FAILS(slp_matcher_set_gaps(matcher, gaps + 2, 1, 0), LIMIT, "16777216");
    FAILS(slp_matcher_set_gaps(matcher, gaps, 1, 4), INVALID_ARGUMENT, "anchors");
    FAILS(slp_matcher_set_pattern_prosite(matcher, "a-[b", 0), INVALID_ARGUMENT, "at character 5");
    OK(slp_matcher_exclude(matcher, &x, 1));
    FAILS(slp_compute_lcs(matcher, &rule, 1, &score), INVALID_ARGUMENT, "excludes symbols");
    FAILS(slp_compute_gapped(matcher, &rule, 1, &found), INVALID_ARGUMENT, "excludes symbols");
    OK(slp_matcher_exclude(matcher, NULL, 0));
    OK(slp_matcher_set_gaps(matcher, gaps, 1, 0));
    FAILS(slp_compute_approximate(matcher, &rule, 1, 0, &found), INVALID_ARGUMENT, "has gaps");
    FAILS(slp_compute_fixed_windows(matcher, &rule, 1, 3, &found), INVALID_ARGUMENT, "has gaps");
    slp_matcher_free(matcher);
    slp_grammar_free(grammar);
}

int main(int argc, char **argv) {
    start_tests(argc, argv);
    RUN(excluded_symbols);
    RUN(bounded_gaps);
    RUN(a_text_too_long_to_expand);
    RUN(mistakes);
    return 0;
}
