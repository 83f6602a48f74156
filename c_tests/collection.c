/* Collections: files and memory in, pages of rows out, and each misuse named. */
#define _POSIX_C_SOURCE 200809L
#include "rows.h"

#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static slp_collection *genomes;

static void every_command_gives_its_columns(void) {
    SAME(ask(genomes, "find", "gauuaca", "max-edits=1 both-strands cigar"),
         "one p + 2 9 0 7= GATTACA;two p - 2 9 1 3=1X3= TGTGATC;");
    SAME(ask(genomes, "find", "GATTACA", "max-text=3 with-indices"), "0 0 one p + 2 9 0 GAT…;");
    SAME(ask(genomes, "find", "GAT", "count document=two with-indices"), "1 0 two p 1;");
    SAME(ask(genomes, "find", "T", "limit=2 max-count=1 max-text=0"), "one p + 0 1 0;two p + 2 3 0;");
    SAME(ask(genomes, "windows", "GTC", "within=5 positions"), "two p + 5 9 <5><7><8> GATC;");
    SAME(ask(genomes, "windows", "CCT", "width=4"), "two p + 0 4 CCTG;");
    SAME(ask(genomes, "contains", "CCA", ""), "one p + 0 1 3;two p + 1 3 3;");
    SAME(ask(genomes, "lcs", "GATTACA", "similarity"), "one p + 7 7 11 0.78;two p + 5 7 11 0.56;");
    SAME(ask(genomes, "semilocal", "GATTACA", "query=..5,1.. document=one"), "one p + 0 5 1 7 3;");
}

static void documents_are_listed_found_and_extracted(void) {
    const char *name;
    const uint8_t *bytes;
    slp_buffer *buffer;
    slp_rows *rows;
    uint64_t length;
    size_t size;
    OK(slp_collection_reading(genomes, &name));
    SAME(name, "fasta");
    OK(slp_collection_rule_count(genomes, &size));
    CHECK(size > 4);
    OK(slp_collection_document_count(genomes, &size));
    CHECK_EQ(size, 2);
    OK(slp_collection_find_document(genomes, "three", &size));
    CHECK_EQ(size, SIZE_MAX);
    OK(slp_collection_find_document(genomes, "two", &size));
    OK(slp_collection_document(genomes, size, &name, &length));
    CHECK(!strcmp(name, "two") && length == 11);
    OK(slp_collection_list(genomes, NULL, &rows));
    SAME(show(rows), "one 11 the first;two 11 ;");
    OK(slp_collection_extract(genomes, 0, 2, 9, NULL, &buffer));
    OK(slp_buffer_data(buffer, &bytes, &size));
    CHECK(size == 7 && !memcmp(bytes, "GATTACA", 7));
    slp_buffer_free(buffer);
}

static void a_large_file_is_read_in_shards(void) {
    const char *path = scratch_path("g.fa");
    slp_options *options = options_of("shard-size=10");
    slp_rows *rows;
    OK(slp_list_inputs(&path, 1, options, &rows));
    CHECK(strstr(show(rows), "g.fa 28 45;"));
    slp_collection *second = open_file(path, "shard=28..45");
    SAME(ask(second, "find", "GAT", "count"), "two p 1;");
    slp_collection_free(second);
    slp_options_free(options);
}

static void files_are_appended(void) {
    const char *path = write_file("more.fa", ">three\nGATTACA\n");
    slp_options *options = options_of("threads=2");
    slp_collection *all;
    OK(slp_collection_save(genomes, scratch_path("all.slp"), options));
    OK(slp_collection_append(scratch_path("all.slp"), &path, 1, options, &all));
    slp_collection_free(all);
    INVALID(slp_collection_append(path, &path, 1, NULL, &all), "also an input");
    CHECK(!all);
    all = open_file(scratch_path("all.slp"), "");
    SAME(ask(all, "find", "GATTACA", "count"), "one p 1;two p 0;three p 1;");
    slp_collection_free(all);
    all = open_file(path, "compress=false");
    SAME(ask(all, "find", "GATTACA", "count"), "three p 1;");
    slp_collection_free(all);
    slp_options_free(options);
}

static void documents_come_from_memory_and_outlive_a_file(void) {
    static const char *const events[] = {"log in", "open", "close"}, *const bad[] = {"a\nb", NULL};
    static const slp_symbol codes[] = {404, 200};
    slp_options *options = options_of("as=words");
    slp_builder *builder;
    slp_collection *built, *again;
    slp_patterns *patterns;
    slp_rows *rows;
    OK(slp_builder_new(options, &builder));
    slp_options_free(options);
    OK(slp_builder_add_text(builder, "ann", (const uint8_t *)"open read close", 15));
    INVALID(slp_builder_add_tokens(builder, "bad", bad, 1), "line feed");
    INVALID(slp_builder_add_tokens(builder, "bad", bad, 2), "`tokens[1]` is NULL");
    OK(slp_builder_add_tokens(builder, "bob", events, 3));
    OK(slp_builder_add_integers(builder, "eve", codes, 2));
    OK(slp_builder_finish(builder, &built));
    INVALID(slp_builder_finish(builder, &again), "has finished");
    INVALID(slp_builder_add_text(builder, "late", NULL, 0), "has finished");
    slp_builder_free(builder);

    OK(slp_collection_save(built, scratch_path("built.slp"), NULL));
    again = open_file(scratch_path("built.slp"), "");
    OK(slp_patterns_new(&patterns));
    OK(slp_patterns_add_tokens(patterns, "visit", events, 2));
    OK(slp_patterns_add_file(patterns, write_file("p.txt", "404 200\nopen close\n"), NULL));
    OK(slp_collection_search(again, "find", patterns, NULL, &rows));
    slp_patterns_free(patterns);
    slp_collection_free(again);
    SAME(show(rows), "bob visit + 0 2 0 log in open;eve 404 200 + 0 2 0 404 200;"
                     "bob open close + 1 3 0 open close;");

    slp_grammar *grammar;
    slp_matcher *matcher;
    const char *name;
    slp_rule text;
    uint64_t score;
    size_t n;
    OK(slp_grammar_load(scratch_path("built.slp"), &grammar));
    OK(slp_grammar_document(grammar, 0, &name, &text));
    OK(slp_matcher_new(grammar, &matcher));
    OK(slp_matcher_set_pattern_as_written(matcher, built, (const uint8_t *)"open x close", 12, 0, &n));
    OK(slp_compute_lcs(matcher, &text, 1, &score));
    CHECK(n == 3 && score == 2);
    slp_matcher_free(matcher);
    slp_grammar_free(grammar);
    slp_collection_free(built);
}

static void the_rows_of_a_huge_text_come_at_once(void) {
    slp_grammar *grammar;
    slp_collection *huge;
    slp_buffer *file;
    const uint8_t *bytes;
    slp_rule text;
    size_t len;
    OK(slp_grammar_new(&grammar));
    OK(slp_grammar_add_repeat(grammar, add_string(grammar, "ab"), UINT64_C(1) << 60, &text));
    OK(slp_grammar_add_document(grammar, "huge", text));
    OK(slp_grammar_to_bytes(grammar, &file));
    OK(slp_buffer_data(file, &bytes, &len));
    OK(slp_collection_from_bytes(bytes, len, &huge));
    slp_buffer_free(file);
    SAME(ask(huge, "find", "ab", "count"), "huge p 1152921504606846976;");
    SAME(ask(huge, "windows", "bb", "limit=2"), "huge p + 1 4 bab;huge p + 3 6 bab;");
    FAILS(slp_collection_extract(huge, 0, 0, UINT64_C(1) << 61, NULL, &file), OUT_OF_MEMORY, "bytes");
    OK(slp_collection_to_bytes(huge, NULL, &file));
    slp_buffer_free(file);
    slp_collection_free(huge);
    slp_grammar_free(grammar);
}

static void notes_and_explanations_are_kept(void) {
    slp_collection *bytes = open_file(write_file("g.txt", ">g\nACGTACGTACGTACGT\n"), "");
    slp_rows *rows, *explained;
    const char *note;
    size_t len;
    OK(slp_collection_note(bytes, 0, &note));
    CHECK(note && strstr(note, "--as fasta"));
    OK(slp_collection_note(bytes, 1, &note));
    CHECK(!note);
    slp_collection_free(bytes);

    OK(search_for(genomes, "find", "GATYACA", "explain strategies=expand both-strands", &rows));
    OK(slp_rows_next_page(rows, 9, &len));
    OK(slp_rows_note(rows, 0, &note));
    CHECK(len == 0 && note && strstr(note, "--iupac"));
    OK(slp_rows_explain(rows, &explained));
    slp_rows_free(rows);
    CHECK(strstr(show(explained), ";p - expand "));
}

typedef struct {
    uint64_t done, total;
    int cancels;
} watcher;

static int32_t watch(void *context, uint64_t done, uint64_t total) {
    watcher *w = context;
    CHECK(done >= w->done && (total == 0 || done <= total) && (w->total == 0 || total == w->total));
    w->done = done;
    w->total = total;
    return w->cancels;
}

static void one_count_of_progress_spans_a_job(void) {
    const char *path = scratch_path("g.fa");
    slp_options *options = options_of("");
    slp_collection *opened;
    slp_patterns *patterns;
    slp_rows *rows;
    watcher w = {0, 0, 1};
    size_t len;
    OK(slp_options_set_progress(options, watch, &w));
    FAILS(slp_collection_open(&path, 1, options, &opened), CANCELLED, "cancelled");
    w = (watcher){0, 0, 0};
    OK(slp_collection_open(&path, 1, options, &opened));
    CHECK(w.total > 0 && w.done == w.total);

    OK(slp_patterns_new(&patterns));
    for (int i = 0; i < 300; i++) OK(slp_patterns_add(patterns, NULL, (const uint8_t *)"GATTACA", 7));
    OK(slp_options_set(options, "both-strands", "true"));
    for (int cancels = 0; cancels < 2; cancels++) {
        w = (watcher){0, 0, 0};
        OK(slp_collection_search(opened, "find", patterns, options, &rows));
        if ((w.cancels = cancels)) {
            /* Reports are a few milliseconds apart. */
            CHECK(!nanosleep(&(struct timespec){0, 20000000}, NULL));
            FAILS(slp_rows_next_page(rows, 1000, &len), CANCELLED, "cancelled");
            INVALID(slp_rows_next_page(rows, 1000, &len), "an earlier page");
        } else {
            OK(slp_rows_next_page(rows, 1000, &len));
            CHECK(len == 300 && w.total > 0 && w.done == w.total);
        }
        slp_rows_free(rows);
    }
    slp_patterns_free(patterns);
    slp_options_free(options);
    slp_collection_free(opened);
}

static void *count_sites(void *count) {
    for (int round = 0; round < 20; round++) {
        slp_rows *rows;
        size_t len;
        OK(search_for(genomes, "find", "GATTACA", "max-edits=1 both-strands threads=2", &rows));
        OK(slp_rows_next_page(rows, 10, &len));
        *(size_t *)count += len;
        slp_rows_free(rows);
    }
    return NULL;
}

static void threads_share_a_collection(void) {
    pthread_t threads[3];
    size_t counts[3] = {0};
    for (int i = 0; i < 3; i++) CHECK(!pthread_create(&threads[i], NULL, count_sites, &counts[i]));
    for (int i = 0; i < 3; i++) CHECK(!pthread_join(threads[i], NULL) && counts[i] == 40);
}

static void a_forked_child_goes_on_searching(void) {
    size_t count = 0;
    int outcome;
    fflush(stdout);
    if (fork() == 0) {
        count_sites(&count);
        slp_collection_free(genomes);
        _exit(count != 40);
    }
    CHECK(wait(&outcome) > 0 && WIFEXITED(outcome) && WEXITSTATUS(outcome) == 0);
}

static void misuse_of_options(void) {
    slp_options *options = options_of("max-edits=1");
    const char *path = scratch_path("g.fa");
    slp_collection *opened = genomes;
    slp_rows *rows;
    INVALID(slp_options_set(options, "sideways", NULL), "\"sideways\" is unknown");
    INVALID(slp_options_set(options, "max-edits", "-1"), "max-edits: \"-1\" is not a number");
    INVALID(slp_options_set(options, "max-edits", NULL), "needs a value");
    INVALID(slp_options_set(options, "cigar", "yes"), "not true or false");
    INVALID(slp_options_set(options, "separator", "\xff"), "not UTF-8");
    INVALID(slp_options_set(options, "as", "poems"), "poems");
    INVALID(slp_options_set(NULL, "cigar", NULL), "`options` is NULL");
    INVALID(slp_collection_open(&path, 1, options, &opened), "does not take the option max-edits");
    CHECK(!opened);
    slp_options_free(options);
    INVALID(search_for(genomes, "lcs", "A", "cigar", &rows), "lcs does not take the option cigar");
    INVALID(search_for(genomes, "find", "A", "best all-ends", &rows), "cannot be used with");
    INVALID(search_for(genomes, "find", "A", "document=three", &rows), "no document is named \"three\"");
    INVALID(search_for(genomes, "semilocal", "A", "", &rows), "at least one query");
    INVALID(search_for(genomes, "grep", "A", "", &rows), "not one of find, windows");
    SAME(ask(genomes, "find", "GATTACA", "cigar count cigar=false"), "one p 1;two p 0;");
}

static void misuse_of_files_and_rows(void) {
    const char *paths[] = {scratch_path("missing.fa"), NULL}, *name;
    const uint64_t *integers;
    slp_collection *opened;
    slp_buffer *buffer;
    slp_rows *rows;
    uint32_t kind;
    size_t len;
    FAILS(slp_collection_open(paths, 1, NULL, &opened), IO, "missing.fa");
    CHECK_EQ(slp_last_errno(), ENOENT);
    INVALID(slp_collection_open(paths, 2, NULL, &opened), "`paths[1]` is NULL");
    INVALID(slp_collection_open(NULL, 0, NULL, &opened), "no files");
    FAILS(slp_collection_from_bytes((const uint8_t *)"no", 2, &opened), FORMAT, NULL);
    INVALID(slp_collection_extract(genomes, 2, 0, 0, NULL, &buffer), "document 2");
    INVALID(slp_collection_extract(genomes, 0, 5, 4, NULL, &buffer), "not a range");
    INVALID(slp_collection_search(genomes, "find", NULL, NULL, &rows), "`patterns` is NULL");

    OK(search_for(genomes, "find", "GAT", "", &rows));
    INVALID(slp_rows_next_page(rows, 0, &len), "`capacity` is 0");
    INVALID(slp_rows_integers(rows, "begin", &integers), "not one of document, pattern, strand");
    INVALID(slp_rows_integers(rows, "text", &integers), "holds strings");
    INVALID(slp_rows_column(rows, 7, &name, &kind), "there are 7");
    SAME(show(rows), "one p + 2 5 0 GAT;two p + 5 8 0 GAT;");
    slp_rows_free(NULL);
    slp_builder_free(NULL);
    slp_patterns_free(NULL);
    slp_options_free(NULL);
    slp_collection_free(NULL);
}

int main(int argc, char **argv) {
    start_tests(argc, argv);
    genomes = open_file(write_file("g.fa", ">one the first\nTTGATTAC\nAGG\n>two\nCCTGTGATCAA\n"), "");
    RUN(every_command_gives_its_columns);
    RUN(documents_are_listed_found_and_extracted);
    RUN(a_large_file_is_read_in_shards);
    RUN(files_are_appended);
    RUN(documents_come_from_memory_and_outlive_a_file);
    RUN(the_rows_of_a_huge_text_come_at_once);
    RUN(notes_and_explanations_are_kept);
    RUN(one_count_of_progress_spans_a_job);
    RUN(threads_share_a_collection);
    RUN(a_forked_child_goes_on_searching);
    RUN(misuse_of_options);
    RUN(misuse_of_files_and_rows);
    slp_collection_free(genomes);
    return 0;
}
