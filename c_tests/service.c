/* What a service does with one collection: options set from numbers, subsets, and merged totals. */
#include "rows.h"

enum { SESSION_COUNT = 60, MAX_SESSION_LEN = 30, MAX_LEN = 6 };

static char sessions[SESSION_COUNT][MAX_SESSION_LEN + 1];
static slp_collection *collection;
static slp_patterns *episode;

static void build_sessions(void) {
    slp_builder *builder;
    OK(slp_builder_new(NULL, &builder));
    for (size_t i = 0; i < SESSION_COUNT; i++) {
        char name[8];
        size_t len = random_below(MAX_SESSION_LEN);
        for (size_t at = 0; at < len; at++) sessions[i][at] = "abc"[random_below(3)];
        sprintf(name, "s%zu", i);
        OK(slp_builder_add_text(builder, name, (const uint8_t *)sessions[i], len));
    }
    OK(slp_builder_finish(builder, &collection));
    slp_builder_free(builder);
    OK(slp_patterns_new(&episode));
    OK(slp_patterns_add(episode, NULL, (const uint8_t *)"ab", 2));
}

/* The minimal windows of "ab" that have at most MAX_LEN symbols. */
static uint64_t naive_count(const char *session) {
    uint64_t count = 0;
    for (const char *a = strchr(session, 'a'); a; a = strchr(a + 1, 'a')) {
        const char *next = strpbrk(a + 1, "ab");
        count += next && *next == 'b' && next - a < MAX_LEN;
    }
    return count;
}

static slp_options *window_options(const char *report) {
    const uint64_t within = MAX_LEN;
    slp_options *options = options_of(report);
    OK(slp_options_set_numbers(options, "within", &within, 1));
    return options;
}

static void subsets_by_index_give_the_counts_of_their_documents(void) {
    slp_options *options = window_options("count with-indices");
    OK(slp_collection_prepare(collection, 2, NULL));
    for (size_t round = 0; round < rounds(100); round++) {
        uint64_t wanted[SESSION_COUNT];
        int is_wanted[SESSION_COUNT] = {0};
        size_t count = random_below(SESSION_COUNT), len, row = 0;
        const uint64_t *indices, *counts;
        slp_rows *rows;
        for (size_t i = 0; i < count; i++) is_wanted[wanted[i] = random_below(SESSION_COUNT)] = 1;
        OK(slp_options_unset(options, "document-index"));
        OK(slp_options_set_numbers(options, "document-index", wanted, count));
        OK(slp_collection_search(collection, "windows", episode, options, &rows));
        OK(slp_rows_next_page(rows, SESSION_COUNT, &len));
        OK(slp_rows_integers(rows, "document_index", &indices));
        OK(slp_rows_integers(rows, "count", &counts));
        for (size_t i = 0; i < SESSION_COUNT; i++) {
            if (!is_wanted[i]) continue;
            CHECK(row < len && indices[row] == i);
            CHECK_EQ(counts[row++], naive_count(sessions[i]));
        }
        CHECK_EQ(len, row);
        slp_rows_free(rows);
    }
    slp_options_free(options);
}

static void names_and_indices_add_up_to_one_subset(void) {
    slp_rows *rows;
    SAME(ask(collection, "find", "z", "documents-without-match document-lines=s7\ns2 document-index=4 document=s2"),
         "s2 p;s4 p;s7 p;");
    INVALID(search_for(collection, "find", "z", "document-index=60", &rows), "document 60 is unknown");
    INVALID(search_for(collection, "find", "z", "document-lines=s1\nx", &rows), "no document is named \"x\"");
}

static void totals_of_parts_add_up_to_the_whole(void) {
    uint8_t joined[4096];
    size_t joined_len = 0;
    uint64_t documents = 0, matches = 0;
    char want[64];
    slp_options *options = window_options("summary"), *merging = options_of("summary");
    slp_rows *rows;
    slp_buffer *totals;
    for (uint64_t i = 0; i < SESSION_COUNT; i++) {
        const uint8_t *data;
        size_t len;
        OK(slp_options_unset(options, "document-index"));
        OK(slp_options_set_numbers(options, "document-index", &i, 1));
        OK(slp_collection_search(collection, "windows", episode, options, &rows));
        OK(slp_rows_totals(rows, &totals));
        OK(slp_buffer_data(totals, &data, &len));
        CHECK(joined_len + len <= sizeof joined);
        memcpy(joined + joined_len, data, len);
        joined_len += len;
        slp_buffer_free(totals);
        slp_rows_free(rows);
        documents += naive_count(sessions[i]) > 0;
        matches += naive_count(sessions[i]);
    }
    sprintf(want, "ab %u %u;", (unsigned)documents, (unsigned)matches);
    OK(slp_rows_from_totals(joined, joined_len, merging, &rows));
    CHECK(!strcmp(show(rows), want));

    INVALID(slp_rows_from_totals(joined, joined_len, NULL, &rows), "needs --summary or --variants");
    INVALID(slp_rows_from_totals(joined, joined_len, options, &rows), "does not take the option");
    FAILS(slp_rows_from_totals(joined, joined_len - 1, merging, &rows), FORMAT, "damaged");
    FAILS(slp_rows_from_totals(joined + 1, 30, merging, &rows), FORMAT, "not totals");
    OK(search_for(collection, "find", "a", "count", &rows));
    INVALID(slp_rows_totals(rows, &totals), "only a summary and variants");
    CHECK(*show(rows));
    slp_options_free(options);
    slp_options_free(merging);
}

static void options_are_listed_unset_and_set_from_numbers(void) {
    const uint64_t numbers[] = {2, 2, 1, 9};
    const char *names;
    const size_t *at;
    size_t len;
    slp_rows *rows;
    slp_options *options = options_of("best all-ends");
    INVALID(slp_collection_search(collection, "find", episode, options, &rows), "cannot be used with");
    OK(slp_options_list(&rows));
    OK(slp_rows_next_page(rows, 1000, &len));
    OK(slp_rows_strings(rows, "name", &names, &at));
    CHECK(len > 50);
    for (size_t i = 0; i < len; i++) OK(slp_options_unset(options, names + at[i]));
    slp_rows_free(rows);
    OK(slp_options_set_numbers(options, "costs", numbers, 3));
    OK(slp_options_set_numbers(options, "count", numbers + 2, 1));
    OK(slp_collection_search(collection, "find", episode, options, &rows));
    slp_rows_free(rows);

    INVALID(slp_options_unset(options, "sideways"), "is unknown");
    INVALID(slp_options_set_numbers(options, "costs", numbers, 2), "3 of these numbers");
    INVALID(slp_options_set_numbers(options, "count", numbers, 1), "0 or 1");
    INVALID(slp_options_set_numbers(options, "shard", numbers + 1, 2), "ends before it starts");
    INVALID(slp_options_set_numbers(options, "as", numbers, 1), "takes text");
    INVALID(slp_options_set_numbers(options, "limit", NULL, 1), "`numbers` is NULL");
    INVALID(slp_collection_prepare(collection, 2, options), "does not take the option count");
    slp_options_free(options);

    INVALID(search_for(collection, "find", "ab", "spelling=keywords max-n=1", &rows), "it needs `iupac_text`");
}

static void a_step_accepts_any_of_its_tokens(void) {
    const char *tokens[] = {"login", "card", "cash"};
    size_t sizes[] = {1, 2};
    slp_collection *log = open_file(write_file("a.log", "login look cash card\n"), "as=words");
    slp_options *options = options_of("as=words");
    slp_patterns *patterns;
    slp_rows *rows;
    OK(slp_patterns_new(&patterns));
    OK(slp_patterns_add_steps(patterns, "pays", tokens, sizes, 2));
    sizes[1] = 0;
    INVALID(slp_patterns_add_steps(patterns, "none", tokens, sizes, 2), "step 1 accepts no token");
    sizes[1] = SIZE_MAX;
    INVALID(slp_patterns_add_steps(patterns, "huge", tokens, sizes, 2), "too large");
    OK(slp_patterns_list(patterns, options, &rows));
    SAME(show(rows), "pays login [card cash]   ;");
    OK(slp_collection_search(log, "windows", patterns, NULL, &rows));
    CHECK(strstr(show(rows), " pays + 0 3 login look cash;"));
    slp_patterns_free(patterns);
    slp_options_free(options);
    slp_collection_free(log);
}

/* Spells `rule` from its definitions alone, and returns the end of what it wrote. */
static char *spell(const slp_grammar *grammar, slp_rule rule, char *out) {
    uint32_t kind;
    slp_rule left, right;
    uint64_t len;
    OK(slp_grammar_rule(grammar, rule, &kind, &left, &right));
    if (kind == SLP_RULE_KIND_PAIR) return spell(grammar, right, spell(grammar, left, out));
    OK(slp_grammar_length(grammar, rule, &len));
    CHECK_EQ(kind, len == 0 ? SLP_RULE_KIND_EMPTY : len == 1 ? SLP_RULE_KIND_TERMINAL : SLP_RULE_KIND_LEAF);
    CHECK(left == 0 && right == 0);
    OK(slp_grammar_extract_bytes(grammar, rule, 0, len, (uint8_t *)out));
    return out + len;
}

static void a_collection_lends_a_grammar_that_grows_apart(void) {
    char spelt[2 * MAX_SESSION_LEN + 2];
    size_t before, after;
    uint32_t kind;
    slp_rule rule, left, right;
    slp_grammar *grammar;
    OK(slp_collection_rule_count(collection, &before));
    OK(slp_collection_grammar(collection, &grammar));
    for (size_t i = 0; i < SESSION_COUNT; i++) {
        const char *name;
        size_t len = strlen(sessions[i]);
        OK(slp_grammar_document(grammar, i, &name, &rule));
        OK(slp_grammar_add_concat(grammar, rule, add_string(grammar, "z"), &rule));
        CHECK(spell(grammar, rule, spelt) == spelt + len + 1 && !memcmp(spelt, sessions[i], len));
    }
    CHECK(spell(grammar, SLP_RULE_EMPTY, spelt) == spelt);
    INVALID(slp_grammar_rule(grammar, 1000000, &kind, &left, &right), "is unknown");
    INVALID(slp_grammar_rule(grammar, 0, &kind, NULL, &right), "`left` is NULL");
    slp_grammar_free(grammar);
    OK(slp_collection_rule_count(collection, &after));
    CHECK_EQ(after, before);
    SAME(ask(collection, "find", "z", "summary"), "p 0 0;");
}

int main(int argc, char **argv) {
    start_tests(argc, argv);
    build_sessions();
    RUN(subsets_by_index_give_the_counts_of_their_documents);
    RUN(names_and_indices_add_up_to_one_subset);
    RUN(totals_of_parts_add_up_to_the_whole);
    RUN(options_are_listed_unset_and_set_from_numbers);
    RUN(a_step_accepts_any_of_its_tokens);
    RUN(a_collection_lends_a_grammar_that_grows_apart);
    slp_patterns_free(episode);
    slp_collection_free(collection);
    return 0;
}
