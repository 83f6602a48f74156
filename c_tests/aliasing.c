/* An output may lie in an input of the same call: inputs are read before anything is written. */
#include "check.h"

static slp_grammar *grammar;

static void check_text(slp_rule rule, const char *string) {
    text got = expand(grammar, rule), want = text_of(string);
    CHECK(got.len == want.len && !memcmp(got.symbols, want.symbols, got.len * sizeof(slp_symbol)));
    free(got.symbols);
    free(want.symbols);
}

static void a_new_rule_replaces_what_it_was_made_of(void) {
    for (size_t at = 0; at < 3; at++) {
        slp_rule parts[] = {add_string(grammar, "ab"), add_string(grammar, "c"),
                            add_string(grammar, "de")};
        slp_symbol symbols[] = {'x', 'y', 'z'};
        slp_lz78_phrase phrases[] = {{0, 'x'}, {1, 'y'}, {2, 'z'}};
        OK(slp_grammar_add_sequence(grammar, parts, 3, &parts[at]));
        check_text(parts[at], "abcde");
        OK(slp_grammar_add_symbols(grammar, symbols, 3, &symbols[at]));
        check_text(symbols[at], "xyz");
        OK(slp_grammar_add_lz78(grammar, phrases, 3, &phrases[at].symbol));
        check_text(phrases[at].symbol, "xxyxyz");
    }
}

static void answers_replace_the_texts(void) {
    const slp_rule texts[] = {add_string(grammar, "abc"), add_string(grammar, "cb"),
                              add_string(grammar, "ac")};
    union {
        slp_rule texts[3];
        uint64_t scores[3];
        slp_matches *found;
    } both;
    const slp_match want = {0, 3, 0};
    slp_matcher *matcher = matcher_for(grammar, "abc");
    memcpy(both.texts, texts, sizeof texts);
    OK(slp_compute_lcs(matcher, both.texts, 3, both.scores));
    CHECK(both.scores[0] == 3 && both.scores[1] == 1 && both.scores[2] == 2);
    memcpy(both.texts, texts, sizeof texts);
    OK(slp_compute_prefixes(matcher, both.texts, 3, both.scores));
    CHECK(both.scores[0] == 3 && both.scores[1] == 0 && both.scores[2] == 1);
    memcpy(both.texts, texts, sizeof texts);
    OK(slp_compute_minimal_windows(matcher, both.texts, 3, SLP_UNBOUNDED, &both.found));
    check_matches(both.found, 0, &want, 1);
    slp_matches_free(both.found);
    slp_matcher_free(matcher);
}

static void a_handle_replaces_its_path(void) {
    union {
        char path[4096];
        slp_grammar *loaded;
    } both;
    size_t got, want;
    strcpy(both.path, scratch_path("g.slp"));
    OK(slp_grammar_save(grammar, both.path));
    OK(slp_grammar_load(both.path, &both.loaded));
    OK(slp_grammar_rule_count(both.loaded, &got));
    OK(slp_grammar_rule_count(grammar, &want));
    CHECK_EQ(got, want);
    slp_grammar_free(both.loaded);
}

int main(int argc, char **argv) {
    start_tests(argc, argv);
    OK(slp_grammar_new(&grammar));
    RUN(a_new_rule_replaces_what_it_was_made_of);
    RUN(answers_replace_the_texts);
    RUN(a_handle_replaces_its_path);
    slp_grammar_free(grammar);
    return 0;
}
