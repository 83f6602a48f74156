/* Searches a text of 20 TB that takes a few dozen rules. Run it with `make demo`. */
#include <slp_subseq.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void check(slp_status status) {
    if (status != SLP_STATUS_OK) {
        fprintf(stderr, "%s: %s\n", slp_status_name(status), slp_last_error());
        exit(EXIT_FAILURE);
    }
}

static slp_rule add_string(slp_grammar *grammar, const char *string) {
    slp_rule rule;
    check(slp_grammar_add_bytes(grammar, (const uint8_t *)string, strlen(string), &rule));
    return rule;
}

static void set_pattern(slp_matcher *matcher, const char *string) {
    check(slp_matcher_set_pattern_bytes(matcher, (const uint8_t *)string, strlen(string)));
}

/* Prints the number of matches and the last of them, and frees them. */
static void report(const slp_grammar *grammar, slp_rule text, slp_matches *found) {
    uint64_t count;
    slp_match last;
    size_t written;
    uint8_t window[64];

    check(slp_matches_count(found, 0, &count));
    printf("  matches: %" PRIu64 "\n", count);
    check(slp_matches_read(found, 0, count - 1, &last, 1, &written));
    if (written == 1 && last.end - last.start <= sizeof window) {
        size_t len = (size_t)(last.end - last.start);
        check(slp_grammar_extract_bytes(grammar, text, last.start, len, window));
        printf("  the last is \"%.*s\" at %" PRIu64 "\n", (int)len, (char *)window, last.start);
    }
    slp_matches_free(found);
}

int main(void) {
    slp_grammar *grammar;
    slp_matcher *matcher;
    slp_matches *found;
    slp_rule text;
    uint64_t length;
    size_t rules;

    check(slp_grammar_new(&grammar));
    text = add_string(grammar, "to be or not to be, ");
    check(slp_grammar_add_repeat(grammar, text, UINT64_C(1000000000000), &text));
    check(slp_grammar_add_concat(grammar, text, add_string(grammar, "that is the question"), &text));
    check(slp_grammar_length(grammar, text, &length));
    check(slp_grammar_rule_count(grammar, &rules));
    printf("A text of %" PRIu64 " symbols in %zu rules\n", length, rules);

    check(slp_matcher_new(grammar, &matcher));
    puts("\"bone\" as a subsequence, within 15 symbols:");
    set_pattern(matcher, "bone");
    check(slp_compute_minimal_windows(matcher, &text, 1, 15, &found));
    report(grammar, text, found);

    puts("\"qestion\" within one edit:");
    set_pattern(matcher, "qestion");
    check(slp_compute_approximate(matcher, &text, 1, 1, &found));
    report(grammar, text, found);

    slp_matcher_free(matcher);
    slp_grammar_free(grammar);
    return 0;
}
