/* Compressing: whole texts, streams of documents, cancellation, and each misuse. */
#include "check.h"

static slp_grammar *grammar;
static slp_compressor *compressor;

static void set_up(void) {
    OK(slp_grammar_new(&grammar));
    OK(slp_compressor_new(&compressor));
}

static void tear_down(void) {
    slp_grammar_free(grammar);
    slp_compressor_free(compressor);
}

#define RUN_FRESH(test) (set_up(), RUN(test), tear_down())

static size_t rule_count(void) {
    size_t count;
    OK(slp_grammar_rule_count(grammar, &count));
    return count;
}

static size_t document_count(void) {
    size_t count;
    OK(slp_grammar_document_count(grammar, &count));
    return count;
}

static void check_spells(slp_rule rule, text want) {
    text got = expand(grammar, rule);
    CHECK_EQ(got.len, want.len);
    CHECK(memcmp(got.symbols, want.symbols, want.len * sizeof(slp_symbol)) == 0);
    free(got.symbols);
}

static slp_rule check_document(size_t index, const char *want_name, const char *string) {
    const char *name;
    slp_rule rule;
    text want = text_of(string);
    OK(slp_grammar_document(grammar, index, &name, &rule));
    CHECK(strcmp(name, want_name) == 0);
    check_spells(rule, want);
    free(want.symbols);
    return rule;
}

static slp_status write_string(const char *string) {
    return slp_compressor_write_bytes(compressor, (const uint8_t *)string, strlen(string));
}

/* Random symbols, with some stretches copied from earlier ones. */
static text repetitive_text(size_t len) {
    text plain = random_text(1 + (unsigned)random_below(8), len);
    for (size_t at = 1; at < len; at += random_below(20)) {
        size_t from = random_below(at);
        for (size_t left = random_below(500); left > 0 && at < len; left--) {
            plain.symbols[at++] = plain.symbols[from++];
        }
    }
    return plain;
}

static void symbols_come_back(void) {
    for (size_t round = 0; round < rounds(200); round++) {
        text plain = repetitive_text(random_below(round % 2 ? 100 : 10000));
        slp_rule rule;
        OK(slp_grammar_add_symbols(grammar, plain.symbols, plain.len, &rule));
        check_spells(rule, plain);
        free(plain.symbols);
    }
}

static void every_byte_comes_back_from_few_rules(void) {
    size_t len = 100000;
    uint8_t *bytes = allocate(len, 1), *got = allocate(len, 1);
    slp_rule rule;
    for (size_t i = 0; i < len; i++) bytes[i] = (uint8_t)i;
    OK(slp_grammar_add_bytes(grammar, bytes, len, &rule));
    OK(slp_grammar_extract_bytes(grammar, rule, 0, len, got));
    CHECK(memcmp(got, bytes, len) == 0);
    CHECK(rule_count() < 600);
    free(bytes);
    free(got);
}

static void empty_input_may_be_null(void) {
    slp_rule bytes = 7, symbols = 7;
    OK(slp_grammar_add_bytes(grammar, NULL, 0, &bytes));
    OK(slp_grammar_add_symbols(grammar, NULL, 0, &symbols));
    CHECK(bytes == SLP_RULE_EMPTY && symbols == SLP_RULE_EMPTY);
    OK(slp_compressor_write_bytes(compressor, NULL, 0));
    OK(slp_compressor_write_symbols(compressor, NULL, 0));
    OK(slp_compressor_finish(compressor, grammar));
    CHECK_EQ(rule_count(), 1);
    CHECK_EQ(document_count(), 0);
    slp_compressor_free(NULL);
}

static void documents_arrive_in_order(void) {
    const slp_symbol cadabra[] = {'c', 'a', 'd', 'a', 'b', 'r', 'a'};
    OK(write_string("abracadabra"));
    OK(slp_compressor_end_document(compressor, "whole"));
    OK(slp_compressor_end_document(compressor, "empty"));
    OK(write_string("abra"));
    OK(slp_compressor_write_symbols(compressor, cadabra, COUNT_OF(cadabra)));
    OK(slp_compressor_end_document(compressor, "mixed"));
    OK(write_string("never ended"));
    OK(slp_compressor_finish(compressor, grammar));
    CHECK_EQ(document_count(), 4);
    CHECK_EQ(check_document(0, "whole", "abracadabra"), check_document(2, "mixed", "abracadabra"));
    CHECK_EQ(check_document(1, "empty", ""), SLP_RULE_EMPTY);
    check_document(3, "", "never ended");

    OK(write_string("again"));
    OK(slp_compressor_finish(compressor, grammar));
    CHECK_EQ(document_count(), 5);
    check_document(4, "", "again");
}

static void writes_of_any_size_give_one_rule(void) {
    const size_t steps[] = {1, 7, 50, 51, 52, 1000, 20000};
    text plain = repetitive_text(20000);
    slp_rule first, rule;
    const char *name;
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        for (size_t at = 0; at < plain.len; at += steps[i]) {
            size_t len = plain.len - at < steps[i] ? plain.len - at : steps[i];
            OK(slp_compressor_write_symbols(compressor, plain.symbols + at, len));
        }
        OK(slp_compressor_end_document(compressor, "copy"));
    }
    OK(slp_compressor_finish(compressor, grammar));
    OK(slp_grammar_document(grammar, 0, &name, &first));
    check_spells(first, plain);
    for (size_t i = 1; i < COUNT_OF(steps); i++) {
        OK(slp_grammar_document(grammar, i, &name, &rule));
        CHECK_EQ(rule, first);
    }
    free(plain.symbols);
}

static int32_t count_and_cancel(void *calls, uint64_t done, uint64_t total) {
    CHECK(total == 0 || done <= total);
    return ++*(int32_t *)calls;
}

static void cancelled_calls_change_nothing(void) {
    int32_t calls = 0;
    slp_rule rule;
    OK(write_string("kept"));
    OK(slp_compressor_set_progress(compressor, count_and_cancel, &calls));
    FAILS(write_string("dropped"), CANCELLED, "cancelled");
    FAILS(slp_compressor_finish(compressor, grammar), CANCELLED, "cancelled");
    OK(slp_compressor_set_progress(compressor, NULL, NULL));
    OK(slp_grammar_set_progress(grammar, count_and_cancel, &calls));
    FAILS(slp_grammar_add_bytes(grammar, (const uint8_t *)"ab", 2, &rule), CANCELLED, "cancelled");
    CHECK_EQ(calls, 3);
    CHECK_EQ(rule_count(), 1);
    OK(slp_grammar_set_progress(grammar, NULL, NULL));
    OK(slp_compressor_finish(compressor, grammar));
    check_document(0, "", "kept");
}

static void null_grammar(void) {
    slp_rule rule;
    FAILS(slp_grammar_add_bytes(NULL, NULL, 0, &rule), INVALID_ARGUMENT, "`grammar`");
    FAILS(slp_grammar_add_symbols(NULL, NULL, 0, &rule), INVALID_ARGUMENT, "`grammar`");
    OK(write_string("kept"));
    FAILS(slp_compressor_finish(compressor, NULL), INVALID_ARGUMENT, "`grammar`");
    OK(slp_compressor_finish(compressor, grammar));
    check_document(0, "", "kept");
}

static void null_compressor(void) {
    FAILS(slp_compressor_set_progress(NULL, NULL, NULL), INVALID_ARGUMENT, "`compressor`");
    FAILS(slp_compressor_write_bytes(NULL, NULL, 0), INVALID_ARGUMENT, "`compressor`");
    FAILS(slp_compressor_write_symbols(NULL, NULL, 0), INVALID_ARGUMENT, "`compressor`");
    FAILS(slp_compressor_end_document(NULL, ""), INVALID_ARGUMENT, "`compressor`");
    FAILS(slp_compressor_finish(NULL, grammar), INVALID_ARGUMENT, "`compressor`");
}

static void null_input(void) {
    slp_rule rule;
    FAILS(slp_grammar_add_bytes(grammar, NULL, 1, &rule), INVALID_ARGUMENT, "`bytes`");
    FAILS(slp_grammar_add_symbols(grammar, NULL, 1, &rule), INVALID_ARGUMENT, "`symbols`");
    FAILS(slp_compressor_write_bytes(compressor, NULL, 1), INVALID_ARGUMENT, "`bytes`");
    FAILS(slp_compressor_write_symbols(compressor, NULL, 1), INVALID_ARGUMENT, "`symbols`");
}

static void null_output(void) {
    const slp_symbol symbol = 1;
    FAILS(slp_compressor_new(NULL), INVALID_ARGUMENT, "`out`");
    FAILS(slp_grammar_add_bytes(grammar, (const uint8_t *)"a", 1, NULL), INVALID_ARGUMENT, "`out`");
    FAILS(slp_grammar_add_symbols(grammar, &symbol, 1, NULL), INVALID_ARGUMENT, "`out`");
    CHECK_EQ(rule_count(), 1);
}

static void impossible_length(void) {
    const slp_symbol symbol = 1;
    slp_rule rule;
    FAILS(slp_grammar_add_symbols(grammar, &symbol, SIZE_MAX, &rule), INVALID_ARGUMENT, "hold");
    FAILS(slp_compressor_write_symbols(compressor, &symbol, SIZE_MAX), INVALID_ARGUMENT, "hold");
}

static void bad_name_keeps_the_document_open(void) {
    size_t too_long = (1 << 20) + 1;
    char *name = memset(allocate(too_long + 1, 1), 'n', too_long);
    OK(write_string("still "));
    FAILS(slp_compressor_end_document(compressor, NULL), INVALID_ARGUMENT, "`name`");
    FAILS(slp_compressor_end_document(compressor, "\xff"), INVALID_ARGUMENT, "UTF-8");
    FAILS(slp_compressor_end_document(compressor, name), LIMIT, "1048577");
    OK(write_string("open"));
    OK(slp_compressor_end_document(compressor, "good"));
    OK(slp_compressor_finish(compressor, grammar));
    CHECK_EQ(document_count(), 1);
    check_document(0, "good", "still open");
    free(name);
}

static void freeing_without_finishing(void) {
    text plain = repetitive_text(5000);
    OK(slp_compressor_write_symbols(compressor, plain.symbols, plain.len));
    OK(slp_compressor_end_document(compressor, "dropped"));
    CHECK_EQ(document_count(), 0);
    free(plain.symbols);
}

static void new_documents_share_a_plain_text(void) {
    text plain = random_text(4, 20000);
    slp_grammar *grammar, *other;
    slp_compressor *compressor;
    const char *name;
    slp_rule rule, bytes;
    size_t before, after;
    OK(slp_grammar_new(&grammar));
    OK(slp_grammar_new(&other));
    OK(slp_grammar_add_plain_symbols(grammar, plain.symbols, plain.len, &rule));
    OK(slp_grammar_add_plain_bytes(grammar, (const uint8_t *)"abc", 3, &bytes));
    OK(slp_grammar_rule_count(grammar, &before));
    OK(slp_compressor_new_sharing(grammar, &compressor));
    OK(slp_compressor_set_threads(compressor, 2));
    OK(slp_compressor_write_symbols(compressor, plain.symbols, plain.len));
    OK(slp_compressor_write_bytes(compressor, (const uint8_t *)"abc", 3));
    FAILS(slp_compressor_finish(compressor, other), INVALID_ARGUMENT, "another grammar");
    OK(slp_compressor_finish(compressor, grammar));
    OK(slp_grammar_rule_count(grammar, &after));
    CHECK(after < before + 40);
    OK(slp_grammar_add_concat(grammar, rule, bytes, &rule));
    text want = expand(grammar, rule);
    OK(slp_grammar_document(grammar, 0, &name, &rule));
    text got = expand(grammar, rule);
    CHECK(got.len == plain.len + 3 && want.len == got.len);
    CHECK(!memcmp(got.symbols, want.symbols, got.len * sizeof(slp_symbol)));
    CHECK(!memcmp(got.symbols, plain.symbols, plain.len * sizeof(slp_symbol)));
    free(got.symbols);
    free(want.symbols);
    free(plain.symbols);
    slp_compressor_free(compressor);
    slp_grammar_free(other);
    slp_grammar_free(grammar);
}

int main(int argc, char **argv) {
    start_tests(argc, argv);
    RUN(new_documents_share_a_plain_text);
    RUN_FRESH(symbols_come_back);
    RUN_FRESH(every_byte_comes_back_from_few_rules);
    RUN_FRESH(empty_input_may_be_null);
    RUN_FRESH(documents_arrive_in_order);
    RUN_FRESH(writes_of_any_size_give_one_rule);
    RUN_FRESH(cancelled_calls_change_nothing);
    RUN_FRESH(null_grammar);
    RUN_FRESH(null_compressor);
    RUN_FRESH(null_input);
    RUN_FRESH(null_output);
    RUN_FRESH(impossible_length);
    RUN_FRESH(bad_name_keeps_the_document_open);
    RUN_FRESH(freeing_without_finishing);
    return 0;
}
