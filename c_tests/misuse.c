/* One test for each misuse of grammars, matchers and matches. Each must name its cause and leave
 * the handles as they were. */
#include "check.h"

#include <errno.h>

static slp_grammar *grammar;
static slp_matcher *matcher;
static slp_matches *found;
static slp_rule abc, longest, wide, rule;
static size_t rule_count, size;
static uint64_t number;
static slp_symbol symbols[4];
static slp_match match;

#define INVALID(call, words) FAILS(call, INVALID_ARGUMENT, words)
/* A failed call must overwrite this with NULL. */
#define STALE ((void *)&number)

static void null_grammar(void) {
    const char *name;
    slp_matcher *made = STALE;
    INVALID(slp_grammar_add_terminal(NULL, 'a', &rule), "`grammar` is NULL");
    INVALID(slp_grammar_add_concat(NULL, abc, abc, &rule), "`grammar` is NULL");
    INVALID(slp_grammar_length(NULL, abc, &number), "`grammar` is NULL");
    INVALID(slp_grammar_extract(NULL, abc, 0, 1, symbols), "`grammar` is NULL");
    INVALID(slp_grammar_document(NULL, 0, &name, &rule), "`grammar` is NULL");
    INVALID(slp_grammar_set_progress(NULL, NULL, NULL), "`grammar` is NULL");
    INVALID(slp_matcher_new(NULL, &made), "`grammar` is NULL");
    CHECK(!made);
}

static void null_matcher(void) {
    slp_matches *made = STALE;
    slp_matcher *clone = STALE;
    INVALID(slp_matcher_set_pattern(NULL, symbols, 1), "`matcher` is NULL");
    INVALID(slp_matcher_set_threads(NULL, 2), "`matcher` is NULL");
    INVALID(slp_matcher_clone(NULL, &clone), "`matcher` is NULL");
    INVALID(slp_compute_fixed_windows(NULL, &abc, 1, 3, &made), "`matcher` is NULL");
    CHECK(!made && !clone);
}

static void null_matches(void) {
    INVALID(slp_matches_count(NULL, 0, &number), "`matches` is NULL");
    INVALID(slp_matches_read(NULL, 0, 0, &match, 1, &size), "`matches` is NULL");
    INVALID(slp_matches_best(NULL, 0, &match, &size), "`matches` is NULL");
}

static void null_output(void) {
    INVALID(slp_grammar_new(NULL), "`out` is NULL");
    INVALID(slp_grammar_add_terminal(grammar, 'z', NULL), "`out` is NULL");
    INVALID(slp_grammar_add_repeat(grammar, abc, 9, NULL), "`out` is NULL");
    INVALID(slp_grammar_rule_count(grammar, NULL), "`out` is NULL");
    INVALID(slp_compute_minimal_windows(matcher, &abc, 1, 3, NULL), "`out` is NULL");
    INVALID(slp_matches_read(found, 0, 0, &match, 1, NULL), "`written` is NULL");
}

static void null_array_with_a_count(void) {
    slp_matches *made;
    INVALID(slp_grammar_extract(grammar, abc, 0, 1, NULL), "`out` is NULL");
    INVALID(slp_matcher_set_pattern(matcher, NULL, 1), "`symbols` is NULL");
    INVALID(slp_matcher_set_pattern_bytes(matcher, NULL, 1), "`bytes` is NULL");
    INVALID(slp_matcher_set_pattern_classes(matcher, symbols, NULL, 1), "`offsets` is NULL");
    INVALID(slp_compute_minimal_windows(matcher, NULL, 1, 3, &made), "`texts` is NULL");
    INVALID(slp_matches_read(found, 0, 0, NULL, 1, &size), "`buffer` is NULL");
}

static void null_array_without_a_count_is_fine(void) {
    slp_matches *made;
    OK(slp_grammar_extract(grammar, abc, 3, 0, NULL));
    OK(slp_matches_read(found, 0, 0, NULL, 0, &size));
    CHECK_EQ(size, 0);
    OK(slp_compute_minimal_windows(matcher, NULL, 0, 3, &made));
    INVALID(slp_matches_count(made, 0, &number), "0 texts");
    slp_matches_free(made);
    slp_matches_free(NULL);
    slp_matcher_free(NULL);
    slp_grammar_free(NULL);
}

static void impossible_count(void) {
    INVALID(slp_grammar_extract(grammar, abc, 0, SIZE_MAX, symbols), "cannot hold");
}

static void misaligned_array(void) {
    const slp_symbol *odd = (const slp_symbol *)((uintptr_t)symbols + 1);
    INVALID(slp_matcher_set_pattern(matcher, odd, 1), "not aligned");
}

static void unknown_rule(void) {
    slp_rule texts[] = {abc, 4000};
    slp_matches *made = STALE;
    INVALID(slp_grammar_add_concat(grammar, abc, 4000, &rule), "rule 4000");
    INVALID(slp_grammar_add_concat(grammar, 4000, SLP_RULE_EMPTY, &rule), "rule 4000");
    INVALID(slp_grammar_add_repeat(grammar, 4000, 0, &rule), "rule 4000");
    INVALID(slp_grammar_add_slice(grammar, 4000, 0, 0, &rule), "rule 4000");
    INVALID(slp_grammar_add_document(grammar, "name", 4000), "rule 4000");
    INVALID(slp_compute_minimal_windows(matcher, texts, 2, 0, &made), "rule 4000");
    CHECK(!made);
}

static void unknown_rule_late_in_a_sequence(void) {
    slp_rule parts[] = {abc, abc, abc, abc, UINT32_MAX};
    INVALID(slp_grammar_add_sequence(grammar, parts, 5, &rule), "rule 4294967295");
}

static void rule_newer_than_the_matcher(void) {
    slp_matches *made;
    OK(slp_grammar_add_concat(grammar, abc, wide, &rule));
    rule_count++;
    INVALID(slp_compute_minimal_windows(matcher, &rule, 1, 3, &made), "is unknown");
}

static void reversed_range(void) {
    INVALID(slp_grammar_add_slice(grammar, abc, 2, 1, &rule), "[2, 1) is reversed");
}

static void range_outside_the_text(void) {
    INVALID(slp_grammar_add_slice(grammar, abc, 1, 4, &rule), "[1, 4) is outside");
    INVALID(slp_grammar_extract(grammar, abc, 4, 0, symbols), "3 symbols");
    INVALID(slp_grammar_extract(grammar, abc, UINT64_MAX, 2, symbols), "outside");
}

static void symbol_too_wide_for_a_byte(void) {
    uint8_t byte;
    INVALID(slp_grammar_extract_bytes(grammar, wide, 0, 1, &byte), "symbol 256");
}

static void text_too_long(void) {
    slp_rule parts[] = {abc, abc, longest, SLP_RULE_EMPTY};
    FAILS(slp_grammar_add_concat(grammar, longest, wide, &rule), OVERFLOW, "9223372036854775807");
    FAILS(slp_grammar_add_repeat(grammar, wide, UINT64_C(1) << 63, &rule), OVERFLOW, "repeats");
    FAILS(slp_grammar_add_repeat(grammar, abc, UINT64_MAX / 3 + 1, &rule), OVERFLOW, "repeats");
    FAILS(slp_grammar_add_sequence(grammar, parts, 4, &rule), OVERFLOW, "2^63");
}

static void unknown_document(void) {
    const char *name;
    INVALID(slp_grammar_document(grammar, 0, &name, &rule), "document 0");
}

static void name_that_is_not_utf8(void) {
    INVALID(slp_grammar_add_document(grammar, "ab\xff", abc), "not UTF-8 at byte 2");
    INVALID(slp_grammar_add_document(grammar, NULL, abc), "`name` is NULL");
}

static void name_too_long(void) {
    size_t len = (1 << 20) + 1;
    char *name = memset(allocate(len, 1), 'x', len);
    FAILS(slp_grammar_add_document(grammar, name, abc), LIMIT, "1048577 bytes");
    free(name);
}

static void unknown_engine(void) { INVALID(slp_matcher_set_engine(matcher, 7), "engine 7"); }

static void unknown_strategy(void) {
    INVALID(slp_matcher_set_strategies(matcher, "expand,guess"), "\"guess\"");
    INVALID(slp_matcher_set_strategies(matcher, NULL), "`list` is NULL");
}

static void nothing_to_explain(void) {
    char names[256];
    slp_matcher *fresh = matcher_for(grammar, "ac");
    INVALID(slp_matcher_explain(fresh, names, sizeof names, &number), "no compute call");
    INVALID(slp_matcher_explain(matcher, names, 2, &number), "needs a capacity");
    slp_matcher_free(fresh);
}

static void only_the_system_gives_an_errno(void) {
    slp_grammar *loaded;
    FAILS(slp_grammar_load(scratch_path("missing.slp"), &loaded), IO, "missing.slp");
    CHECK_EQ(slp_last_errno(), ENOENT);
    INVALID(slp_matcher_set_engine(matcher, 7), "engine 7");
    CHECK_EQ(slp_last_errno(), 0);
}

static void unknown_flag(void) {
    INVALID(slp_matcher_set_pattern_with_flags(matcher, symbols, 1, 64), "0x40");
}

static void symbol_that_is_no_iupac_code(void) {
    const uint8_t *primer = (const uint8_t *)"ACXT";
    INVALID(slp_matcher_set_pattern_bytes_with_flags(matcher, primer, 4, SLP_PATTERN_IUPAC),
            "('X') at position 2");
}

static void offsets_that_fall(void) {
    size_t offsets[] = {0, 2, 1};
    INVALID(slp_matcher_set_pattern_classes(matcher, symbols, offsets, 2), "offsets[1] = 2");
}

static void pattern_too_long(void) {
    size_t offsets[1] = {0};
    FAILS(slp_matcher_set_pattern_classes(matcher, symbols, offsets, SIZE_MAX), LIMIT, "positions");
}

static void no_pattern(void) {
    slp_matcher *bare;
    slp_matches *made;
    OK(slp_matcher_new(grammar, &bare));
    INVALID(slp_compute_minimal_windows(bare, &abc, 1, 3, &made), "no pattern");
    slp_matcher_free(bare);
}

static void empty_pattern(void) {
    slp_matcher *empty = matcher_for(grammar, "");
    slp_matches *made;
    INVALID(slp_compute_minimal_windows(empty, &abc, 1, 3, &made), "empty");
    INVALID(slp_compute_fixed_windows(empty, &abc, 1, 3, &made), "empty");
    INVALID(slp_compute_counts(empty, &abc, 1, SLP_KIND_FIXED_WINDOWS, 3, &number), "empty");
    INVALID(slp_compute_counts(empty, &abc, 1, 99, 3, &number), "SLP_KIND_");
    slp_matcher_free(empty);
}

static void text_index_out_of_range(void) {
    INVALID(slp_matches_count(found, 1, &number), "text index 1");
    INVALID(slp_matches_read(found, 1, 0, &match, 1, &size), "text index 1");
    INVALID(slp_matches_best(found, 1, &match, &size), "text index 1");
    INVALID(slp_matches_best_rank(found, 1, &number), "text index 1");
}

static void success_keeps_the_last_message(void) {
    INVALID(slp_matcher_set_engine(matcher, 9), "engine 9");
    const char *message = slp_last_error();
    OK(slp_grammar_length(grammar, abc, &number));
    CHECK(strstr(message, "engine 9"));
}

static void check_unchanged(void) {
    const slp_match want = {0, 3, 0};
    slp_matches *again;
    OK(slp_grammar_rule_count(grammar, &size));
    CHECK_EQ(size, rule_count);
    OK(slp_grammar_document_count(grammar, &size));
    CHECK_EQ(size, 0);
    OK(slp_compute_minimal_windows(matcher, &abc, 1, 3, &again));
    check_matches(again, 0, &want, 1);
    slp_matches_free(again);
}

#define MISUSE(test) (RUN(test), check_unchanged())

int main(int argc, char **argv) {
    start_tests(argc, argv);
    CHECK(!strcmp(slp_last_error(), ""));
    OK(slp_grammar_new(&grammar));
    abc = add_string(grammar, "abc");
    OK(slp_grammar_add_terminal(grammar, 256, &wide));
    OK(slp_grammar_add_repeat(grammar, wide, INT64_MAX, &longest));
    OK(slp_grammar_rule_count(grammar, &rule_count));
    matcher = matcher_for(grammar, "ac");
    OK(slp_compute_minimal_windows(matcher, &abc, 1, 3, &found));

    MISUSE(null_grammar);
    MISUSE(null_matcher);
    MISUSE(null_matches);
    MISUSE(null_output);
    MISUSE(null_array_with_a_count);
    MISUSE(null_array_without_a_count_is_fine);
    MISUSE(impossible_count);
    MISUSE(misaligned_array);
    MISUSE(unknown_rule);
    MISUSE(unknown_rule_late_in_a_sequence);
    MISUSE(rule_newer_than_the_matcher);
    MISUSE(reversed_range);
    MISUSE(range_outside_the_text);
    MISUSE(symbol_too_wide_for_a_byte);
    MISUSE(text_too_long);
    MISUSE(unknown_document);
    MISUSE(name_that_is_not_utf8);
    MISUSE(name_too_long);
    MISUSE(unknown_engine);
    MISUSE(unknown_strategy);
    MISUSE(nothing_to_explain);
    MISUSE(only_the_system_gives_an_errno);
    MISUSE(unknown_flag);
    MISUSE(symbol_that_is_no_iupac_code);
    MISUSE(offsets_that_fall);
    MISUSE(pattern_too_long);
    MISUSE(no_pattern);
    MISUSE(empty_pattern);
    MISUSE(text_index_out_of_range);
    MISUSE(success_keeps_the_last_message);

    slp_matches_free(found);
    slp_matcher_free(matcher);
    slp_grammar_free(grammar);
    return 0;
}
