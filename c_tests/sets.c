/* Pattern sets, against a plain dynamic program for each pattern. */
#include "check.h"

#define MAX_PATTERNS 24
#define TEXTS 3

/* Fills `found` with the match at each end within `bound`, and returns how many there are. */
static size_t plain_search(const pattern *p, text t, uint64_t bound, slp_match *found) {
    slp_match *column = allocate(p->len + 1, sizeof *column);
    size_t count = 0;
    for (size_t i = 0; i <= p->len; i++) column[i].edits = i;
    for (size_t end = 1; end <= t.len; end++) {
        slp_match diagonal = column[0];
        column[0].start = end;
        for (size_t i = 1; i <= p->len; i++) {
            slp_match best = diagonal, gaps[2];
            gaps[0] = diagonal = column[i];
            gaps[1] = column[i - 1];
            best.edits += !accepts(p, i - 1, t.symbols[end - 1]);
            for (slp_match *gap = gaps; gap < gaps + 2; gap++)
                if (++gap->edits < best.edits || (gap->edits == best.edits && gap->start > best.start))
                    best = *gap;
            column[i] = best;
        }
        column[p->len].end = end;
        if (column[p->len].edits <= bound) found[count++] = column[p->len];
    }
    free(column);
    return count;
}

/* Keeps the sites among all the `ends`, and returns how many there are. */
static size_t keep_sites(slp_match *ends, size_t count) {
    size_t kept = 0;
    slp_match before = {0, 0, UINT64_MAX};
    for (size_t first = 0, stop; first < count; first = stop) {
        const slp_match site = ends[first];
        for (stop = first + 1; stop < count && ends[stop].end == site.end + (stop - first); stop++)
            if (ends[stop].edits != site.edits || site.edits == 0) break;
        int falls = before.end + 1 < site.end || before.edits > site.edits;
        before = ends[stop - 1];
        int rises = stop == count || ends[stop].end > before.end + 1 || ends[stop].edits > site.edits;
        if (site.edits == 0 || (falls && rises)) ends[kept++] = site;
    }
    return kept;
}

typedef struct {
    slp_match *matches;
    size_t count;
} listed;

/* Each variant has the matches and texts that a list gives, and together they are all the matches. */
static void check_variants(const slp_set_matches *found, size_t patterns, const text *plain,
                           listed want[][TEXTS]) {
    slp_rows *rows;
    uint64_t totals[MAX_PATTERNS] = {0}, total;
    OK(slp_set_matches_variants(found, &rows));
    for (size_t len; OK(slp_rows_next_page(rows, 1, &len)), len;) {
        const uint64_t *index, *edits, *symbols, *texts, *matches;
        const size_t *offsets;
        uint64_t want_texts = 0, want_matches = 0;
        OK(slp_rows_integers(rows, "pattern_index", &index));
        OK(slp_rows_integers(rows, "edits", &edits));
        OK(slp_rows_integers(rows, "texts", &texts));
        OK(slp_rows_integers(rows, "matches", &matches));
        OK(slp_rows_lists(rows, "symbols", &symbols, &offsets));
        for (size_t t = 0; t < TEXTS; t++) {
            const uint64_t earlier = want_matches;
            for (size_t i = 0; i < want[*index][t].count; i++) {
                const slp_match match = want[*index][t].matches[i];
                int is_same = match.end - match.start == offsets[1] && match.edits == *edits;
                for (size_t at = 0; is_same && at < offsets[1]; at++)
                    is_same = plain[t].symbols[match.start + at] == symbols[at];
                want_matches += is_same;
            }
            want_texts += want_matches > earlier;
        }
        CHECK_EQ(*texts, want_texts);
        CHECK_EQ(*matches, want_matches);
        totals[*index] += *matches;
    }
    for (size_t i = 0; i < patterns; i++) {
        OK(slp_set_matches_count(found, i, &total));
        CHECK_EQ(totals[i], total);
    }
    slp_rows_free(rows);
}

static void check_pattern(const slp_set_matches *found, size_t index, const listed *want) {
    slp_matches *matches;
    uint64_t least[TEXTS], total = 0, texts = 0, got;
    OK(slp_set_matches_get(found, index, &matches));
    OK(slp_set_matches_least_edits(found, index, least, TEXTS));
    for (size_t t = 0; t < TEXTS; t++) {
        uint64_t fewest = SLP_NO_MATCH;
        for (size_t i = 0; i < want[t].count; i++)
            if (want[t].matches[i].edits < fewest) fewest = want[t].matches[i].edits;
        CHECK_EQ(least[t], fewest);
        check_matches(matches, t, want[t].matches, want[t].count);
        total += want[t].count;
        texts += want[t].count > 0;
    }
    OK(slp_set_matches_count(found, index, &got));
    CHECK_EQ(got, total);
    OK(slp_set_matches_matching_texts(found, index, &got));
    CHECK_EQ(got, texts);
    slp_matches_free(matches);
}

static void random_sets_match_the_reference(void) {
    static const char *const strategies[] = {"", "set", "set,seeds", "no-set"};
    for (size_t round = 0; round < rounds(60); round++) {
        const unsigned alphabet = 2 + (unsigned)random_below(4);
        const size_t count = 1 + random_below(MAX_PATTERNS);
        const uint64_t bound = random_below(4);
        const uint32_t kind = random_below(4) ? SLP_KIND_SITES : SLP_KIND_APPROXIMATE;
        slp_grammar *grammar;
        slp_matcher *matcher;
        slp_pattern_set *set;
        slp_set_matches *found;
        slp_rule texts[TEXTS];
        text plain[TEXTS];
        listed want[MAX_PATTERNS][TEXTS];
        OK(slp_grammar_new(&grammar));
        for (size_t t = 0; t < TEXTS; t++)
            plain[t] = expand(grammar, texts[t] = add_random_rules(grammar, alphabet, 30, 300));
        OK(slp_matcher_new(grammar, &matcher));
        OK(slp_matcher_set_strategies(matcher, strategies[round % 4]));
        OK(slp_pattern_set_new(&set));
        for (size_t i = 0; i < count; i++) {
            pattern p = set_random_pattern(matcher, alphabet, plain[0], bound + 3 + random_below(15));
            if (i % 2)
                OK(slp_pattern_set_add_from(set, matcher));
            else
                OK(slp_pattern_set_add_classes(set, p.symbols, p.offsets, p.negated, p.len));
            for (size_t t = 0; t < TEXTS; t++) {
                slp_match *ends = want[i][t].matches = allocate(plain[t].len, sizeof *ends);
                const size_t all = plain_search(&p, plain[t], bound, ends);
                want[i][t].count = kind == SLP_KIND_SITES ? keep_sites(ends, all) : all;
            }
            pattern_free(&p);
        }
        OK(slp_compute_set(matcher, set, texts, TEXTS, kind, bound, &found));
        slp_pattern_set_free(set);
        slp_matcher_free(matcher);
        slp_grammar_free(grammar);
        for (size_t i = 0; i < count; i++) check_pattern(found, i, want[i]);
        check_variants(found, count, plain, want);
        for (size_t t = 0; t < TEXTS; t++) {
            for (size_t i = 0; i < count; i++) free(want[i][t].matches);
            free(plain[t].symbols);
        }
        slp_set_matches_free(found);
    }
}

static slp_grammar *g;
static slp_matcher *m;
static slp_pattern_set *s;
/* 2^61 times "ab". */
static slp_rule huge;

static void set_up(void) {
    const slp_symbol ba[] = {'b', 'a'};
    OK(slp_grammar_new(&g));
    OK(slp_grammar_add_repeat(g, add_string(g, "ab"), UINT64_C(1) << 61, &huge));
    OK(slp_matcher_new(g, &m));
    OK(slp_pattern_set_new(&s));
    OK(slp_pattern_set_add_bytes(s, (const uint8_t *)"AB", 2, SLP_PATTERN_IGNORE_CASE));
    OK(slp_pattern_set_add(s, ba, 2, 0));
}

static void totals_are_exact_or_overflow(void) {
    const slp_rule texts[8] = {huge, huge, huge, huge, huge, huge, huge, huge};
    for (uint32_t kind = 0; kind <= SLP_KIND_SITES; kind++) {
        slp_set_matches *found;
        uint64_t count;
        OK(slp_compute_set(m, s, texts, 8, kind, kind < SLP_KIND_APPROXIMATE ? 2 : 0, &found));
        FAILS(slp_set_matches_count(found, 0, &count), OVERFLOW, "18446744073709551616");
        OK(slp_set_matches_count(found, 1, &count));
        CHECK_EQ(count, UINT64_MAX - 7);
        slp_set_matches_free(found);
    }
}

static int32_t cancel(void *context, uint64_t done, uint64_t total) {
    (void)context, (void)done, (void)total;
    return 1;
}

static void misuse_is_refused(void) {
    slp_set_matches *found, *other;
    slp_matches *matches;
    slp_rows *rows;
    uint64_t count;
    size_t patterns;
    FAILS(slp_compute_set(m, NULL, &huge, 1, SLP_KIND_SITES, 0, &found), INVALID_ARGUMENT, "`set`");
    FAILS(slp_compute_set(m, s, &huge, 1, 99, 0, &found), INVALID_ARGUMENT, "kind 99");
    FAILS(slp_compute_set(m, s, &huge, 1, SLP_KIND_SITES, 2, &found), INVALID_ARGUMENT, "pattern 0");
    CHECK(found == NULL);
    FAILS(slp_pattern_set_add_from(s, m), INVALID_ARGUMENT, "no pattern");
    FAILS(slp_pattern_set_add_bytes(s, (const uint8_t *)"x", 1, SLP_PATTERN_IUPAC), INVALID_ARGUMENT, "IUPAC");

    OK(slp_compute_set(m, s, &huge, 1, SLP_KIND_MINIMAL_WINDOWS, SLP_UNBOUNDED, &found));
    OK(slp_pattern_set_add(s, NULL, 0, 0));
    OK(slp_pattern_set_count(s, &patterns));
    CHECK_EQ(patterns, 3);
    FAILS(slp_compute_set(m, s, &huge, 1, SLP_KIND_FIXED_WINDOWS, 5, &other), INVALID_ARGUMENT, "pattern 2");
    FAILS(slp_set_matches_count(found, 2, &count), INVALID_ARGUMENT, "there are 2");
    FAILS(slp_set_matches_least_edits(found, 0, NULL, 0), INVALID_ARGUMENT, "capacity of 1");
    FAILS(slp_set_matches_variants(found, &rows), INVALID_ARGUMENT, "windows");
    OK(slp_set_matches_set_progress(found, cancel, NULL));
    FAILS(slp_set_matches_get(found, 0, &matches), CANCELLED, "cancelled");
    slp_set_matches_free(found);
    slp_set_matches_free(NULL);
    slp_pattern_set_free(NULL);
}

int main(int argc, char **argv) {
    start_tests(argc, argv);
    RUN(random_sets_match_the_reference);
    set_up();
    RUN(totals_are_exact_or_overflow);
    RUN(misuse_is_refused);
    slp_pattern_set_free(s);
    slp_matcher_free(m);
    slp_grammar_free(g);
    return 0;
}
