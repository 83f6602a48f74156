/* Building and reading grammars, against plain arrays. */
#include "check.h"

static void append(text *to, const slp_symbol *symbols, size_t len) {
    memcpy(to->symbols + to->len, symbols, len * sizeof *symbols);
    to->len += len;
}

static void random_operations(void) {
    enum { STEPS = 60, MAX_LEN = 2000 };
    for (size_t round = 0; round < rounds(100); round++) {
        slp_grammar *grammar;
        slp_rule rules[STEPS] = {SLP_RULE_EMPTY};
        text plain[STEPS] = {{allocate(0, 1), 0}};
        OK(slp_grammar_new(&grammar));
        for (size_t i = 1; i < STEPS; i++) {
            size_t a = i - 1 - random_below(i < 3 ? i : 3), b = random_below(i);
            size_t start = random_below(plain[a].len + 1), times = random_below(7);
            size_t len = random_below(plain[a].len - start + 1), kind = random_below(6);
            text made = {allocate(7 * MAX_LEN, sizeof(slp_symbol)), 0};
            if (kind == 0 || plain[a].len > MAX_LEN || plain[b].len > MAX_LEN) {
                OK(slp_grammar_add_slice(grammar, rules[a], start, start + len / 2, &rules[i]));
                append(&made, plain[a].symbols + start, len / 2);
            } else if (kind == 1) {
                OK(slp_grammar_add_repeat(grammar, rules[a], times, &rules[i]));
                while (times--) append(&made, plain[a].symbols, plain[a].len);
            } else if (kind == 2) {
                made.symbols[made.len++] = random_symbol(8);
                OK(slp_grammar_add_terminal(grammar, made.symbols[0], &rules[i]));
            } else {
                slp_rule parts[] = {rules[a], SLP_RULE_EMPTY, rules[b]};
                if (kind == 3)
                    OK(slp_grammar_add_sequence(grammar, parts, 3, &rules[i]));
                else
                    OK(slp_grammar_add_concat(grammar, rules[a], rules[b], &rules[i]));
                append(&made, plain[a].symbols, plain[a].len);
                append(&made, plain[b].symbols, plain[b].len);
            }
            plain[i] = made;
        }
        for (size_t i = 0; i < STEPS; i++) {
            text got = expand(grammar, rules[i]);
            size_t start = random_below(got.len + 1), len = random_below(got.len - start + 1);
            CHECK_EQ(got.len, plain[i].len);
            CHECK(!memcmp(got.symbols, plain[i].symbols, got.len * sizeof(slp_symbol)));
            OK(slp_grammar_extract(grammar, rules[i], start, len, got.symbols));
            CHECK(!memcmp(got.symbols, plain[i].symbols + start, len * sizeof(slp_symbol)));
            free(got.symbols);
            free(plain[i].symbols);
        }
        slp_grammar_free(grammar);
    }
}

static void repeats_and_slices_add_few_rules(void) {
    const uint64_t times = INT64_MAX / 3;
    slp_grammar *grammar;
    slp_rule rule;
    size_t count;
    uint8_t bytes[4];
    OK(slp_grammar_new(&grammar));
    OK(slp_grammar_add_repeat(grammar, add_string(grammar, "abc"), times, &rule));
    OK(slp_grammar_add_slice(grammar, rule, 1, 3 * times - 1, &rule));
    OK(slp_grammar_rule_count(grammar, &count));
    CHECK(count < 6 * 64);
    OK(slp_grammar_extract_bytes(grammar, rule, 3 * times - 6, 4, bytes));
    CHECK(!memcmp(bytes, "bcab", 4));
    OK(slp_grammar_add_repeat(grammar, SLP_RULE_EMPTY, UINT64_MAX, &rule));
    CHECK_EQ(rule, SLP_RULE_EMPTY);
    slp_grammar_free(grammar);
}

static void names_outlive_growth(void) {
    slp_grammar *grammar;
    const char *first, *name;
    slp_rule rule;
    size_t count;
    OK(slp_grammar_new(&grammar));
    slp_rule word = add_string(grammar, "word");
    OK(slp_grammar_add_document(grammar, "caf\xc3\xa9", word));
    OK(slp_grammar_document(grammar, 0, &first, &rule));
    CHECK_EQ(rule, word);
    for (int i = 0; i < 5000; i++) OK(slp_grammar_add_document(grammar, "", SLP_RULE_EMPTY));
    OK(slp_grammar_document_count(grammar, &count));
    CHECK_EQ(count, 5001);
    OK(slp_grammar_document(grammar, 5000, &name, &rule));
    CHECK(!strcmp(first, "caf\xc3\xa9") && !strcmp(name, "") && rule == SLP_RULE_EMPTY);
    slp_grammar_free(grammar);
}

static void metadata_is_replaced_by_key(void) {
    slp_grammar *grammar;
    const uint8_t *value;
    const char *key;
    size_t len;
    OK(slp_grammar_new(&grammar));
    OK(slp_grammar_set_metadata(grammar, "one", (const uint8_t *)"old", 3));
    OK(slp_grammar_set_metadata(grammar, "empty", NULL, 0));
    OK(slp_grammar_set_metadata(grammar, "one", (const uint8_t *)"n\0w!", 4));
    OK(slp_grammar_metadata(grammar, "one", &value, &len));
    CHECK(len == 4 && !memcmp(value, "n\0w!", 4));
    OK(slp_grammar_metadata(grammar, "empty", &value, &len));
    CHECK(value && len == 0);
    OK(slp_grammar_metadata(grammar, "absent", &value, &len));
    CHECK(!value && len == 0);
    OK(slp_grammar_metadata_count(grammar, &len));
    CHECK_EQ(len, 2);
    OK(slp_grammar_metadata_key(grammar, 1, &key));
    CHECK(!strcmp(key, "empty"));
    FAILS(slp_grammar_metadata_key(grammar, 2, &key), INVALID_ARGUMENT, "key 2");
    slp_grammar_free(grammar);
}

static void the_library_names_itself(void) {
    CHECK(!strcmp(slp_version(), SLP_VERSION));
    const char *kernels = slp_kernel_set();
    CHECK(!strcmp(kernels, "avx2") || !strcmp(kernels, "neon") || !strcmp(kernels, "portable"));
    printf("kernels: %s\n", kernels);
    for (slp_status a = SLP_STATUS_OK; a <= SLP_STATUS_INTERNAL; a++)
        for (slp_status b = -1; b < a; b++) CHECK(strcmp(slp_status_name(a), slp_status_name(b)));
    CHECK(!strcmp(slp_status_name(SLP_STATUS_LIMIT), "SLP_STATUS_LIMIT"));
}

int main(int argc, char **argv) {
    start_tests(argc, argv);
    RUN(random_operations);
    RUN(repeats_and_slices_add_few_rules);
    RUN(names_outlive_growth);
    RUN(metadata_is_replaced_by_key);
    RUN(the_library_names_itself);
    return 0;
}
