/* Approximate matching, alignments and positions, against plain dynamic programs. */
#include "check.h"

#define FORBIDDEN (UINT64_C(1) << 40)

typedef struct {
    uint64_t insertion, deletion, substitution;
} costs;

static const costs LEVENSHTEIN = {1, 1, 1}, SUBSTITUTIONS_ONLY = {FORBIDDEN, FORBIDDEN, 1};

static void set_costs(slp_matcher *matcher, costs c) {
    if (c.insertion == FORBIDDEN)
        OK(slp_matcher_set_substitutions_only(matcher));
    else
        OK(slp_matcher_set_costs(matcher, c.insertion, c.deletion, c.substitution));
}

/* The cheaper of `best` and `from` with one more edit, or of equals the one that starts later. */
static slp_match better(slp_match best, slp_match from, uint64_t cost) {
    from.edits += cost;
    int wins = from.edits < best.edits || (from.edits == best.edits && from.start > best.start);
    return wins ? from : best;
}

/* Fills `found`, which has room for a match at every end, and returns how many there are. */
static size_t plain_search(const pattern *p, text t, costs c, uint64_t bound, slp_match *found) {
    slp_match *column = allocate(p->len + 1, sizeof *column);
    size_t count = 0;
    for (size_t i = 0; i <= p->len; i++) column[i].edits = i * c.insertion;
    for (size_t end = 1; end <= t.len; end++) {
        slp_match diagonal = column[0];
        column[0].start = end;
        for (size_t i = 1; i <= p->len; i++) {
            slp_match left = column[i];
            diagonal.edits += accepts(p, i - 1, t.symbols[end - 1]) ? 0 : c.substitution;
            column[i] = better(better(diagonal, left, c.deletion), column[i - 1], c.insertion);
            diagonal = left;
        }
        if (column[p->len].edits > bound) continue;
        found[count] = column[p->len];
        found[count++].end = end;
    }
    free(column);
    return count;
}

/* Applies the match's CIGAR to the pattern, which must give its window at its cost. */
static void check_alignment(const slp_matcher *matcher, slp_rule rule, const pattern *p, text t,
                            costs c, slp_match match) {
    size_t len, i = 0, at = match.start;
    uint64_t edits, spent = 0;
    OK(slp_compute_alignment(matcher, rule, match.start, match.end, NULL, 0, &len, &edits));
    CHECK(len <= 2 * (p->len + match.end - match.start));
    char *cigar = malloc(len + 1), *next = cigar, previous = 0;
    OK(slp_compute_alignment(matcher, rule, match.start, match.end, cigar, len + 1, &len, &edits));
    CHECK_EQ(strlen(cigar), len);
    for (; *next; previous = *next++) {
        unsigned long run = strtoul(next, &next, 10);
        CHECK(run > 0 && *next != previous && *next && strchr("=XID", *next));
        for (; run > 0; run--, i += *next != 'D', at += *next != 'I') {
            CHECK((*next == 'D' || i < p->len) && (*next == 'I' || at < match.end));
            if (strchr("=X", *next)) CHECK_EQ(accepts(p, i, t.symbols[at]) != 0, *next == '=');
            if (*next == 'X') spent += c.substitution;
            if (*next == 'I') spent += c.insertion;
            if (*next == 'D') spent += c.deletion;
        }
    }
    CHECK(i == p->len && at == match.end);
    CHECK_EQ(spent, match.edits);
    CHECK_EQ(edits, match.edits);
    free(cigar);
}

/* Keeps the first with the fewest edits in each run of consecutive ends; returns how many. */
static size_t keep_best_of_runs(slp_match *matches, size_t count) {
    size_t kept = 0;
    uint64_t last_end = 0;
    for (size_t i = 0; i < count; last_end = matches[i++].end) {
        if (i == 0 || matches[i].end > last_end + 1)
            matches[kept++] = matches[i];
        else if (matches[i].edits < matches[kept - 1].edits)
            matches[kept - 1] = matches[i];
    }
    return kept;
}

/* The distance one symbol after ends[i], or more than any if no match ends there. */
static uint64_t edits_after(const slp_match *ends, size_t count, size_t i) {
    return i + 1 < count && ends[i + 1].end == ends[i].end + 1 ? ends[i + 1].edits : UINT64_MAX;
}

static void check_sites(const slp_matches *found, size_t index, const slp_match *ends, size_t count,
                        costs c) {
    slp_match *sites = allocate(count, sizeof *sites);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t d = ends[i].edits;
        size_t last = i;
        while (edits_after(ends, count, last) == d) last++;
        int is_lowest = (i == 0 || ends[i - 1].end + 1 < ends[i].end || ends[i - 1].edits > d) &&
                        edits_after(ends, count, last) > d;
        if (d == 0 || is_lowest || c.insertion == FORBIDDEN) sites[kept++] = ends[i];
    }
    check_matches(found, index, sites, kept);
    free(sites);
}

/* Checks every match, the best match and every alignment. Returns the number of matches. */
static size_t check_search(const slp_grammar *grammar, slp_matcher *matcher, const slp_rule *texts,
                           size_t count, const pattern *p, costs c, uint64_t bound) {
    slp_matches *found, *thinned, *sites;
    size_t total = 0;
    set_costs(matcher, c);
    OK(slp_compute_approximate_best_of_runs(matcher, texts, count, bound, &thinned));
    OK(slp_compute_approximate_sites(matcher, texts, count, bound, &sites));
    OK(slp_compute_approximate(matcher, texts, count, bound, &found));
    for (size_t index = 0; index < count; index++) {
        text t = expand(grammar, texts[index]);
        slp_match *want = allocate(t.len, sizeof *want);
        size_t matches = plain_search(p, t, c, bound, want);
        check_matches(found, index, want, matches);
        for (size_t i = 0; i < matches; i++) check_alignment(matcher, texts[index], p, t, c, want[i]);
        check_sites(sites, index, want, matches, c);
        uint64_t counted, stored;
        OK(slp_compute_counts(matcher, texts + index, 1, SLP_KIND_APPROXIMATE, bound, &counted));
        CHECK(counted == matches);
        OK(slp_compute_counts(matcher, texts + index, 1, SLP_KIND_SITES, bound, &counted));
        OK(slp_matches_count(sites, index, &stored));
        CHECK(counted == stored);
        check_matches(thinned, index, want, keep_best_of_runs(want, matches));
        total += matches;
        free(want);
        free(t.symbols);
    }
    slp_matches_free(found);
    slp_matches_free(thinned);
    slp_matches_free(sites);
    return total;
}

/* Half of the patterns have classes. The second search of the texts may take another way. */
static size_t check_random_search(costs c, size_t len) {
    slp_grammar *grammar;
    slp_matcher *matcher;
    unsigned alphabet = 2 + random_below(7);
    OK(slp_grammar_new(&grammar));
    slp_rule longest = add_random_rules(grammar, alphabet, 50, 200 + 2 * len);
    slp_rule texts[] = {longest, SLP_RULE_EMPTY, random_below(longest), longest};
    text source = expand(grammar, longest);
    OK(slp_matcher_new(grammar, &matcher));
    OK(slp_matcher_set_threads(matcher, 1 + random_below(2)));
    pattern p = set_random_pattern(matcher, alphabet, source, len);
    uint64_t everywhere = len * (c.insertion == FORBIDDEN ? 1 : c.insertion);
    size_t total = 0;
    for (uint64_t share = len > 40 ? 2 : 1; share <= 4; share += 2)
        total += check_search(grammar, matcher, texts, COUNT_OF(texts), &p, c,
                              random_below(everywhere) / share);
    pattern_free(&p);
    free(source.symbols);
    slp_matcher_free(matcher);
    slp_grammar_free(grammar);
    return total;
}

static void levenshtein_matches_the_reference(void) {
    size_t total = 0;
    for (size_t i = rounds(100); i > 0; i--) total += check_random_search(LEVENSHTEIN, 1 + i % 30);
    CHECK(total > 0);
}

static void lengths_around_every_word_match_the_reference(void) {
    for (size_t width = 32; width <= (rounds(10) == 10 ? 256 : 64); width *= 2)
        for (size_t len = width - 1; len <= width + 1; len++) check_random_search(LEVENSHTEIN, len);
}

static void weighted_costs_match_the_reference(void) {
    size_t total = 0;
    for (size_t i = rounds(100); i > 0; i--) {
        costs c = {1 + random_below(4), 1 + random_below(4), 1 + random_below(6)};
        total += check_random_search(c, 1 + i % 20);
    }
    CHECK(total > 0);
}

static void substitutions_only_matches_the_reference(void) {
    size_t total = 0;
    for (size_t i = rounds(100); i > 0; i--) total += check_random_search(SUBSTITUTIONS_ONLY, 1 + i % 70);
    CHECK(total > 0);
}

static void positions_match_a_greedy_scan(void) {
    for (size_t round = rounds(300); round > 0; round--) {
        slp_grammar *grammar;
        OK(slp_grammar_new(&grammar));
        slp_rule rule = add_random_rules(grammar, 5, 30, 300);
        text t = expand(grammar, rule);
        slp_matcher *matcher = matcher_for(grammar, "");
        uint64_t got[8], want[8], start = random_below(t.len), end = t.len - random_below(t.len - start);
        pattern p = set_random_pattern(matcher, 5, t, 1 + random_below(COUNT_OF(got)));
        size_t placed = 0;
        for (uint64_t at = start; at < end && placed < p.len; at++)
            if (accepts(&p, placed, t.symbols[at])) want[placed++] = at;
        slp_status status = slp_compute_positions(matcher, rule, start, end, got, COUNT_OF(got));
        CHECK_EQ(status, placed == p.len ? SLP_STATUS_OK : SLP_STATUS_INVALID_ARGUMENT);
        CHECK(placed < p.len || memcmp(got, want, placed * sizeof *got) == 0);
        pattern_free(&p);
        free(t.symbols);
        slp_matcher_free(matcher);
        slp_grammar_free(grammar);
    }
}

/* The tests below share the pattern "abc", the text "abbc", and "a", 2^60 of "xb", then "c". */
static slp_grammar *g;
static slp_matcher *m;
static slp_rule small, huge;
static const uint64_t HUGE_LEN = (UINT64_C(1) << 61) + 2;
static slp_matches *result;
static char cigar[32];
static size_t cigar_len;
static uint64_t cost, positions[3];

static void set_up(void) {
    OK(slp_grammar_new(&g));
    small = add_string(g, "abbc");
    OK(slp_grammar_add_repeat(g, add_string(g, "xb"), UINT64_C(1) << 60, &huge));
    OK(slp_grammar_add_concat(g, add_string(g, "a"), huge, &huge));
    OK(slp_grammar_add_concat(g, huge, add_string(g, "c"), &huge));
    m = matcher_for(g, "abc");
}

static slp_status align(slp_rule rule, uint64_t start, uint64_t end, size_t capacity) {
    return slp_compute_alignment(m, rule, start, end, cigar, capacity, &cigar_len, &cost);
}

static void a_huge_text_is_searched_without_expanding_it(void) {
    slp_match want[] = {{HUGE_LEN - 2, HUGE_LEN, 1}};
    OK(slp_compute_approximate(m, &huge, 1, 1, &result));
    check_matches(result, 0, want, 1);
    slp_matches_free(result);
    OK(slp_compute_positions(m, huge, 0, HUGE_LEN, positions, 3));
    CHECK(positions[0] == 0 && positions[1] == 2 && positions[2] == HUGE_LEN - 1);
}

static void no_texts_give_an_empty_result(void) {
    OK(slp_compute_approximate(m, NULL, 0, 1, &result));
    FAILS(slp_matches_count(result, 0, &cost), INVALID_ARGUMENT, "0 texts");
    slp_matches_free(result);
}

static void a_gap_stands_as_far_left_as_it_can(void) {
    OK(align(small, 0, 4, sizeof cigar));
    CHECK(strcmp(cigar, "1=1D2=") == 0 && cost == 1);
    OK(align(small, 2, 2, sizeof cigar));
    CHECK(strcmp(cigar, "3I") == 0 && cost == 3);
}

static void sites_can_lose_their_gaps_and_be_dropped_for_their_codes(void) {
    static const slp_match plain[] = {{0, 6, 1}, {9, 16, 0}}, gapless = {0, 7, 1};
    slp_rule rule = add_string(g, "GATTACGxxGANNACA");
    slp_matcher *matcher = matcher_for(g, "GATTACA");
    slp_matches *found;
    OK(slp_matcher_set_max_n(matcher, 1));
    FAILS(slp_compute_approximate_sites(matcher, &rule, 1, 1, &found), INVALID_ARGUMENT, NULL);
    OK(slp_matcher_set_pattern_bytes_with_flags(matcher, (const uint8_t *)"GATTACA", 7,
                                                SLP_PATTERN_AMBIGUOUS_TEXT));
    OK(slp_matcher_set_prefer_substitutions(matcher, 1));
    OK(slp_compute_approximate_sites(matcher, &rule, 1, 1, &found));
    check_matches(found, 0, &gapless, 1);
    slp_matches_free(found);
    OK(slp_matcher_set_max_n(matcher, SLP_UNBOUNDED));
    OK(slp_matcher_set_prefer_substitutions(matcher, 0));
    OK(slp_compute_approximate_sites(matcher, &rule, 1, 1, &found));
    check_matches(found, 0, plain, 2);
    slp_matches_free(found);
    slp_matcher_free(matcher);
}

static void misuse_null_pointers(void) {
    FAILS(slp_matcher_set_costs(NULL, 1, 1, 1), INVALID_ARGUMENT, "matcher");
    FAILS(slp_matcher_set_substitutions_only(NULL), INVALID_ARGUMENT, "matcher");
    FAILS(slp_compute_approximate(NULL, &small, 1, 1, &result), INVALID_ARGUMENT, "matcher");
    FAILS(slp_compute_approximate(m, NULL, 1, 1, &result), INVALID_ARGUMENT, "texts");
    FAILS(slp_compute_approximate(m, &small, 1, 1, NULL), INVALID_ARGUMENT, "out");
    FAILS(slp_compute_approximate_best_of_runs(m, &small, 1, 1, NULL), INVALID_ARGUMENT, "out");
    FAILS(slp_compute_alignment(NULL, small, 0, 4, cigar, 9, &cigar_len, &cost), INVALID_ARGUMENT, "matcher");
    FAILS(slp_compute_alignment(m, small, 0, 4, NULL, 9, &cigar_len, &cost), INVALID_ARGUMENT, "cigar");
    FAILS(slp_compute_alignment(m, small, 0, 4, cigar, 9, NULL, &cost), INVALID_ARGUMENT, "len");
    FAILS(slp_compute_alignment(m, small, 0, 4, cigar, 9, &cigar_len, NULL), INVALID_ARGUMENT, "edits");
    FAILS(slp_compute_positions(NULL, small, 0, 4, positions, 3), INVALID_ARGUMENT, "matcher");
    FAILS(slp_compute_positions(m, small, 0, 4, NULL, 3), INVALID_ARGUMENT, "positions");
}

static void misuse_no_pattern(void) {
    slp_matcher *blank;
    OK(slp_matcher_new(g, &blank));
    FAILS(slp_compute_approximate(blank, &small, 1, 0, &result), INVALID_ARGUMENT, "no pattern");
    FAILS(slp_compute_alignment(blank, small, 0, 4, NULL, 0, &cigar_len, &cost), INVALID_ARGUMENT, "no pattern");
    FAILS(slp_compute_positions(blank, small, 0, 4, positions, 3), INVALID_ARGUMENT, "no pattern");
    slp_matcher_free(blank);
}

static void misuse_empty_pattern(void) {
    slp_matcher *empty = matcher_for(g, "");
    FAILS(slp_compute_approximate(empty, &small, 1, 0, &result), INVALID_ARGUMENT, "empty");
    slp_matcher_free(empty);
}

static void misuse_unknown_rule(void) {
    slp_rule unknown = 99999;
    result = (slp_matches *)m;
    FAILS(slp_compute_approximate(m, &unknown, 1, 1, &result), INVALID_ARGUMENT, "99999");
    CHECK(result == NULL);
    FAILS(align(unknown, 0, 0, 0), INVALID_ARGUMENT, "99999");
    FAILS(slp_compute_positions(m, unknown, 0, 0, positions, 3), INVALID_ARGUMENT, "99999");
}

static void misuse_bound_that_matches_everywhere(void) {
    FAILS(slp_compute_approximate(m, &small, 1, 3, &result), INVALID_ARGUMENT, "below 3");
    FAILS(slp_compute_approximate(m, &small, 1, SLP_UNBOUNDED, &result), INVALID_ARGUMENT, "below 3");
    set_costs(m, SUBSTITUTIONS_ONLY);
    FAILS(slp_compute_approximate(m, &small, 1, 3, &result), INVALID_ARGUMENT, "below 3");
    OK(slp_matcher_set_costs(m, 2, 1, 1));
    FAILS(slp_compute_approximate(m, &small, 1, 6, &result), INVALID_ARGUMENT, "below 6");
    OK(slp_compute_approximate(m, &small, 1, 5, &result));
    slp_matches_free(result);
    set_costs(m, LEVENSHTEIN);
}

static void misuse_cost_out_of_range(void) {
    FAILS(slp_matcher_set_costs(m, 0, 5, 5), INVALID_ARGUMENT, "insertion cost 0");
    FAILS(slp_matcher_set_costs(m, 5, SLP_MAX_COST + 1, 5), INVALID_ARGUMENT, "deletion cost 256");
    FAILS(slp_matcher_set_costs(m, 5, 5, 0), INVALID_ARGUMENT, "substitution cost 0");
    OK(align(small, 0, 4, 0));
    CHECK_EQ(cost, 1);
}

static void misuse_bad_window(void) {
    FAILS(align(small, 3, 2, 0), INVALID_ARGUMENT, "reversed");
    FAILS(align(small, 0, 5, 0), INVALID_ARGUMENT, "outside");
    FAILS(slp_compute_positions(m, small, 3, 2, positions, 3), INVALID_ARGUMENT, "reversed");
    FAILS(slp_compute_positions(m, small, 0, 5, positions, 3), INVALID_ARGUMENT, "outside");
}

static void misuse_small_buffer(void) {
    strcpy(cigar, "untouched");
    FAILS(align(small, 0, 4, 6), INVALID_ARGUMENT, "capacity of 7");
    CHECK(cigar_len == 6 && strcmp(cigar, "untouched") == 0);
    FAILS(slp_compute_positions(m, small, 0, 4, positions, 2), INVALID_ARGUMENT, "capacity of 3");
}

static void misuse_window_that_substitutions_cannot_align(void) {
    set_costs(m, SUBSTITUTIONS_ONLY);
    FAILS(align(small, 0, 4, 0), INVALID_ARGUMENT, "window of 4");
    set_costs(m, LEVENSHTEIN);
}

static void misuse_window_too_long_to_align(void) {
    FAILS(align(huge, 0, HUGE_LEN, 0), LIMIT, "memory limit");
}

static void misuse_window_that_lacks_the_pattern(void) {
    FAILS(slp_compute_positions(m, huge, 0, HUGE_LEN - 1, positions, 3), INVALID_ARGUMENT, "first 2 of its 3");
    FAILS(slp_compute_positions(m, huge, 1, HUGE_LEN, positions, 3), INVALID_ARGUMENT, "first 0 of its 3");
}

int main(int argc, char **argv) {
    start_tests(argc, argv);
    RUN(levenshtein_matches_the_reference);
    RUN(lengths_around_every_word_match_the_reference);
    RUN(weighted_costs_match_the_reference);
    RUN(substitutions_only_matches_the_reference);
    RUN(positions_match_a_greedy_scan);
    set_up();
    RUN(a_huge_text_is_searched_without_expanding_it);
    RUN(no_texts_give_an_empty_result);
    RUN(a_gap_stands_as_far_left_as_it_can);
    RUN(sites_can_lose_their_gaps_and_be_dropped_for_their_codes);
    RUN(misuse_null_pointers);
    RUN(misuse_no_pattern);
    RUN(misuse_empty_pattern);
    RUN(misuse_unknown_rule);
    RUN(misuse_bound_that_matches_everywhere);
    RUN(misuse_cost_out_of_range);
    RUN(misuse_bad_window);
    RUN(misuse_small_buffer);
    RUN(misuse_window_that_substitutions_cannot_align);
    RUN(misuse_window_too_long_to_align);
    RUN(misuse_window_that_lacks_the_pattern);
    slp_matcher_free(m);
    slp_grammar_free(g);
    return 0;
}
