/* Flags and negated classes stand for plain classes, in every compute call and both engines.
 * The tests of each call compare plain classes with a reference. */
#include "check.h"

enum { TEXT_LEN = 400, MAX_LEN = 70, MAX_CLASS = 16 };

static slp_grammar *grammar;
static slp_rule rule;
/* `spelled` has the plain classes that the pattern of `brief` should stand for. */
static slp_matcher *brief, *spelled;

static void set_up(const char *alphabet) {
    char letters[TEXT_LEN + 1] = {0};
    for (size_t i = 0; i < TEXT_LEN; i++) letters[i] = alphabet[random_below(strlen(alphabet))];
    OK(slp_grammar_new(&grammar));
    rule = add_string(grammar, letters);
    OK(slp_matcher_new(grammar, &brief));
    OK(slp_matcher_clone(brief, &spelled));
}

static void tear_down(void) {
    slp_matcher_free(brief);
    slp_matcher_free(spelled);
    slp_grammar_free(grammar);
}

static void spell_classes(const char *const *classes, size_t len) {
    slp_symbol symbols[MAX_LEN * MAX_CLASS];
    size_t offsets[MAX_LEN + 1] = {0};
    for (size_t i = 0, used = 0; i < len; offsets[++i] = used)
        for (const char *member = classes[i]; *member; member++) symbols[used++] = *member;
    OK(slp_matcher_set_pattern_classes(spelled, symbols, offsets, len));
}

typedef slp_status search(const slp_matcher *, const slp_rule *, size_t, uint64_t, slp_matches **);

static size_t check_same_matches(search *compute, uint64_t bound) {
    slp_matches *got, *want;
    slp_match page[TEXT_LEN];
    size_t count;
    OK(compute(brief, &rule, 1, bound, &got));
    OK(compute(spelled, &rule, 1, bound, &want));
    OK(slp_matches_read(want, 0, 0, page, TEXT_LEN, &count));
    check_matches(got, 0, page, count);
    slp_matches_free(got);
    slp_matches_free(want);
    return count;
}

typedef struct {
    uint64_t prefix, lcs, semilocal, edits, positioned, positions[MAX_LEN];
    char cigar[4 * MAX_LEN + 1];
} answers;

static void answer(const slp_matcher *matcher, size_t len, answers *out) {
    slp_semilocal *scores;
    size_t written;
    memset(out, 0, sizeof *out);
    OK(slp_compute_prefixes(matcher, &rule, 1, &out->prefix));
    OK(slp_compute_lcs(matcher, &rule, 1, &out->lcs));
    OK(slp_compute_semilocal(matcher, rule, &scores));
    OK(slp_semilocal_prefix_suffix(scores, len, 0, &out->semilocal));
    slp_semilocal_free(scores);
    OK(slp_compute_alignment(matcher, rule, 0, len, out->cigar, sizeof out->cigar, &written,
                             &out->edits));
    out->positioned = slp_compute_positions(matcher, rule, 0, TEXT_LEN, out->positions, len);
}

static size_t check_every_call(size_t len) {
    size_t total = 0;
    for (uint32_t engine = SLP_ENGINE_AUTO; engine <= SLP_ENGINE_SEAWEED; engine++) {
        answers got, want;
        OK(slp_matcher_set_engine(brief, engine));
        answer(brief, len, &got);
        answer(spelled, len, &want);
        CHECK(memcmp(&got, &want, sizeof got) == 0);
        total += check_same_matches(slp_compute_minimal_windows, SLP_UNBOUNDED);
        total += check_same_matches(slp_compute_fixed_windows, 3 * len);
        total += check_same_matches(slp_compute_approximate, len / 2);
    }
    return total;
}

/* Under `flags`, codes[i] should accept the symbols of meanings[i]. */
static void check_flags(uint32_t flags, const char *codes, const char *const *meanings,
                        const char *alphabet) {
    size_t total = 0;
    set_up(alphabet);
    for (size_t len = 1; len <= MAX_LEN; len = 2 * len + (len == 32)) {
        uint8_t bytes[MAX_LEN];
        slp_symbol symbols[MAX_LEN];
        const char *classes[MAX_LEN];
        for (size_t i = 0; i < len; i++) {
            size_t pick = random_below(strlen(codes));
            symbols[i] = bytes[i] = codes[pick];
            classes[i] = meanings[pick];
        }
        spell_classes(classes, len);
        if (len % 4)
            OK(slp_matcher_set_pattern_with_flags(brief, symbols, len, flags));
        else
            OK(slp_matcher_set_pattern_bytes_with_flags(brief, bytes, len, flags));
        total += check_every_call(len);
    }
    CHECK(total > 0);
    tear_down();
}

static void case_folding(void) {
    const char *meanings[] = {"aA", "bB", "-", "["};
    check_flags(SLP_PATTERN_IGNORE_CASE, "aB-[", meanings, "abAB-\r[{");
}

static void iupac_codes(void) {
    const char *meanings[] = {"A", "RAG", "NACGTU", "TU", "yctu"};
    check_flags(SLP_PATTERN_IUPAC, "ARNTy", meanings, "ACGTUNRac");
}

static void iupac_codes_in_either_case(void) {
    const char *meanings[] = {"Aa", "RAGrag", "NACGTUnacgtu"};
    check_flags(SLP_PATTERN_IUPAC | SLP_PATTERN_IGNORE_CASE, "aRn", meanings, "ACGNacgtr");
}

static void iupac_codes_in_the_text(void) {
    const char *meanings[] = {"ANR", "CN", "AGNR", "TN", "ACGTNR"};
    check_flags(SLP_PATTERN_AMBIGUOUS_TEXT, "ACRTN", meanings, "ACGTNR-");
}

static void any_symbol_and_any_but_these(void) {
    const slp_symbol symbols[] = {'a', 'b', UINT32_MAX, 'a', 'c', 0};
    const size_t offsets[] = {0, 1, 1, 3, 5, 6};
    const uint8_t negated[] = {0, 1, 1, 255, 1};
    const char *classes[] = {"a", "abcd", "acd", "bd", "abcd"};
    set_up("abcd");
    spell_classes(classes, COUNT_OF(classes));
    OK(slp_matcher_set_pattern_classes_with_negation(brief, symbols, offsets, negated, COUNT_OF(negated)));
    CHECK(check_every_call(COUNT_OF(classes)) > 0);
    tear_down();
}

static void a_refused_pattern_leaves_the_old_one(void) {
    const slp_symbol symbols[] = {'A', 'X'};
    const size_t falling[] = {0, 2, 1};
    const char *classes[] = {"A", "C"};
    set_up("ACGT");
    spell_classes(classes, 2);
    OK(slp_matcher_set_pattern_bytes(brief, (const uint8_t *)"AC", 2));
    FAILS(slp_matcher_set_pattern_with_flags(brief, symbols, 2, SLP_PATTERN_IUPAC),
          INVALID_ARGUMENT, "at position 1");
    FAILS(slp_matcher_set_pattern_with_flags(brief, symbols, 2, 8), INVALID_ARGUMENT, "0x8");
    FAILS(slp_matcher_set_pattern_classes(brief, symbols, falling, 2), INVALID_ARGUMENT, "offsets[1]");
    FAILS(slp_matcher_set_pattern_classes_with_negation(brief, symbols, falling, NULL, 1),
          INVALID_ARGUMENT, "negated");
    CHECK(check_every_call(2) > 0);
    tear_down();
}

int main(int argc, char **argv) {
    start_tests(argc, argv);
    RUN(case_folding);
    RUN(iupac_codes);
    RUN(iupac_codes_in_either_case);
    RUN(iupac_codes_in_the_text);
    RUN(any_symbol_and_any_but_these);
    RUN(a_refused_pattern_leaves_the_old_one);
    return 0;
}
