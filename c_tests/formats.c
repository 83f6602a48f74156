/* Saving, loading, importing and exporting. */
#define _XOPEN_SOURCE 700
#include "check.h"

#include <dirent.h>
#include <signal.h>
#include <sys/resource.h>

static slp_grammar *grammar;
static slp_rule rule;

static size_t rule_count(const slp_grammar *of) {
    size_t count;
    OK(slp_grammar_rule_count(of, &count));
    return count;
}

/* Frees `want`. */
static void check_text(const slp_grammar *of, slp_rule spelled, text want) {
    text got = expand(of, spelled);
    CHECK_EQ(got.len, want.len);
    CHECK(memcmp(got.symbols, want.symbols, got.len * sizeof *got.symbols) == 0);
    free(got.symbols);
    free(want.symbols);
}

static const char *write_file(const char *name, const void *bytes, size_t len) {
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "wb");
    CHECK(file && fwrite(bytes, 1, len, file) == len && fclose(file) == 0);
    return path;
}
#define FILE_OF(name, literal) write_file(name, literal, sizeof literal - 1)

static void check_file(const char *path, const void *bytes, size_t len) {
    char *found = allocate(len + 1, 1);
    FILE *file = fopen(path, "rb");
    CHECK(file && fread(found, 1, len + 1, file) == len && fclose(file) == 0);
    CHECK(memcmp(found, bytes, len) == 0);
    free(found);
}

static size_t scratch_file_count(void) {
    DIR *folder = opendir(scratch_path(""));
    size_t count = 0;
    CHECK(folder);
    while (readdir(folder)) count++;
    closedir(folder);
    return count;
}

static const char *abra_rules(void) {
    return FILE_OF("abra.R", "\5\0\0\0abrcd\0\0\0\0\1\0\0\0\2\0\0\0\0\0\0\0\5\0\0\0\6\0\0\0");
}

static const char *abra_sequence(void) {
    return FILE_OF("abra.C", "\7\0\0\0\3\0\0\0\0\0\0\0\4\0\0\0\7\0\0\0");
}

/* The codes 97, 98 and 257. */
static const char *abab_compress(void) { return FILE_OF("abab.Z", "\x1F\x9D\x90\x61\xC4\x04\x04"); }

static const char *aaaa_lz77(void) {
    return FILE_OF("aaaa.lz77", "a\0\0\0\0\0\0\0\0\0\0\0\0\0\0\3\0\0\0\0");
}

static void each_kind_of_file_is_imported(void) {
    OK(slp_grammar_import_repair(grammar, abra_rules(), abra_sequence(), SLP_REPAIR_CHAR, &rule));
    check_text(grammar, rule, text_of("abracadabra"));
    OK(slp_grammar_import_compress(grammar, abab_compress(), &rule));
    check_text(grammar, rule, text_of("abab"));
    OK(slp_grammar_import_lz77(grammar, aaaa_lz77(), 5, &rule));
    check_text(grammar, rule, text_of("aaaa"));
    OK(slp_grammar_import_lz77(grammar, FILE_OF("z", "z\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0"), 8, &rule));
    check_text(grammar, rule, text_of("z"));
}

static void samples_of_one_text_agree(void) {
    if (!data_path("samples")) return;
    slp_rule same[4];
    OK(slp_grammar_import_repair(grammar, data_path("samples/repair-big/text.R"),
                                 data_path("samples/repair-big/text.C"), SLP_REPAIR_BIG, &same[0]));
    OK(slp_grammar_import_compress(grammar, data_path("samples/lzw/text.b12.Z"), &same[1]));
    OK(slp_grammar_import_lz77(grammar, data_path("samples/lz77/text.lz77-u40"), 5, &same[2]));
    OK(slp_grammar_import_lz77(grammar, data_path("samples/lz77/text.lz77-u64"), 8, &same[3]));

    slp_matcher *matcher = matcher_for(grammar, "the");
    slp_matches *found;
    uint64_t counts[COUNT_OF(same)];
    OK(slp_compute_minimal_windows(matcher, same, COUNT_OF(same), SLP_UNBOUNDED, &found));
    for (size_t i = 0; i < COUNT_OF(same); i++) {
        check_text(grammar, same[i], expand(grammar, same[0]));
        OK(slp_matches_count(found, i, &counts[i]));
        CHECK(counts[i] > 0 && counts[i] == counts[0]);
    }
    slp_matches_free(found);
    slp_matcher_free(matcher);
}

enum { MAX_PHRASES = 60 };

static void random_lz77_parses(void) {
    for (size_t round = 0; round < rounds(200); round++) {
        slp_lz77_phrase phrases[MAX_PHRASES];
        size_t count = random_below(MAX_PHRASES);
        text want = {allocate(40 * count, sizeof(slp_symbol)), 0};
        for (size_t i = 0; i < count; i++) {
            phrases[i].len = i && random_below(3) ? random_below(40) : 0;
            phrases[i].source = phrases[i].len ? random_below(want.len) : random_symbol(8);
            if (phrases[i].len == 0) want.symbols[want.len++] = (slp_symbol)phrases[i].source;
            for (size_t j = 0; j < phrases[i].len; j++)
                want.symbols[want.len++] = want.symbols[phrases[i].source + j];
        }
        OK(slp_grammar_add_lz77(grammar, count ? phrases : NULL, count, &rule));
        check_text(grammar, rule, want);
    }
}

static void random_lz78_parses(void) {
    for (size_t round = 0; round < rounds(200); round++) {
        slp_lz78_phrase phrases[MAX_PHRASES];
        size_t count = random_below(MAX_PHRASES), starts[MAX_PHRASES + 1] = {0};
        text want = {allocate(count * count, sizeof(slp_symbol)), 0};
        for (size_t i = 0; i < count; i++) {
            uint32_t prefix = phrases[i].prefix = (uint32_t)random_below(i + 1);
            for (size_t at = prefix ? starts[prefix - 1] : 0; at < starts[prefix]; at++)
                want.symbols[want.len++] = want.symbols[at];
            want.symbols[want.len++] = phrases[i].symbol = random_symbol(8);
            starts[i + 1] = want.len;
        }
        OK(slp_grammar_add_lz78(grammar, count ? phrases : NULL, count, &rule));
        check_text(grammar, rule, want);
    }
}

static void exports_read_back(void) {
    for (uint32_t dialect = SLP_REPAIR_CHAR; dialect <= SLP_REPAIR_BIG; dialect++) {
        slp_rule original = add_random_rules(grammar, dialect == SLP_REPAIR_INT ? 3 : 2, 50, 900);
        const char *rules = scratch_path("out.R"), *sequence = scratch_path("out.C");
        OK(slp_grammar_export_repair(grammar, original, rules, sequence, dialect));
        OK(slp_grammar_import_repair(grammar, rules, sequence, dialect, &rule));
        check_text(grammar, rule, expand(grammar, original));
    }
}

/* Frees `copy`. */
static void check_copy(slp_grammar *copy) {
    const char *name;
    const uint8_t *value;
    size_t len;
    slp_rule named;
    CHECK_EQ(rule_count(copy), rule_count(grammar));
    for (slp_rule each = 0; each < rule_count(copy); each += 7)
        check_text(copy, each, expand(grammar, each));
    OK(slp_grammar_document(copy, 0, &name, &named));
    CHECK(strcmp(name, "na\xC3\xAFve") == 0 && named == 42);
    OK(slp_grammar_metadata(copy, "key", &value, &len));
    CHECK(len == 3 && memcmp(value, "a\0b", 3) == 0);
    slp_grammar_free(copy);
}

static void files_and_buffers_keep_everything(void) {
    slp_grammar *copy;
    slp_buffer *buffer;
    const uint8_t *bytes;
    size_t len;
    OK(slp_grammar_add_document(grammar, "na\xC3\xAFve", 42));
    OK(slp_grammar_set_metadata(grammar, "key", (const uint8_t *)"a\0b", 3));
    OK(slp_grammar_save(grammar, scratch_path("all.slp")));
    OK(slp_grammar_load(scratch_path("all.slp"), &copy));
    OK(slp_grammar_to_bytes(copy, &buffer));
    check_copy(copy);

    OK(slp_buffer_data(buffer, &bytes, &len));
    check_file(scratch_path("all.slp"), bytes, len);
    OK(slp_grammar_from_bytes(bytes, len, &copy));
    slp_buffer_free(buffer);
    check_copy(copy);
}

static void a_write_that_runs_out_of_room_leaves_the_old_files(void) {
    const char *first = FILE_OF("first", "old"), *second = FILE_OF("second", "older");
    size_t files = scratch_file_count();
    struct rlimit usual, small;
    CHECK(signal(SIGXFSZ, SIG_IGN) != SIG_ERR && getrlimit(RLIMIT_FSIZE, &usual) == 0);
    rule = add_string(grammar, "a text that takes more than the limit");
    small = usual;
    small.rlim_cur = 100;
    CHECK(setrlimit(RLIMIT_FSIZE, &small) == 0);
    slp_status exported = slp_grammar_export_repair(grammar, rule, first, second, SLP_REPAIR_INT);
    slp_status saved = slp_grammar_save(grammar, first);
    CHECK(setrlimit(RLIMIT_FSIZE, &usual) == 0);
    CHECK_EQ(exported, SLP_STATUS_IO);
    FAILS(saved, IO, "too large");
    check_file(first, "old", 3);
    check_file(second, "older", 5);
    CHECK_EQ(scratch_file_count(), files);
}

static int32_t answer(void *context, uint64_t done, uint64_t total) {
    CHECK(total == 0 || done <= total);
    return *(int32_t *)context;
}

static void a_callback_watches_one_load(void) {
    const char *path = scratch_path("all.slp");
    slp_grammar *copy;
    int32_t stop = 0;
    OK(slp_grammar_load_with_progress(path, answer, &stop, &copy));
    stop = 1;
    OK(slp_grammar_save(copy, path));
    slp_grammar_free(copy);
    FAILS(slp_grammar_load_with_progress(path, answer, &stop, &copy), CANCELLED, "cancelled");
    CHECK(copy == NULL);

    OK(slp_grammar_set_progress(grammar, answer, &stop));
    FAILS(slp_grammar_import_compress(grammar, abab_compress(), &rule), CANCELLED, "cancelled");
    FAILS(slp_grammar_save(grammar, path), CANCELLED, "cancelled");
    OK(slp_grammar_set_progress(grammar, NULL, NULL));
}

static void imports_with_null_arguments(void) {
    const char *path = abab_compress();
    FAILS(slp_grammar_import_repair(NULL, path, path, 0, &rule), INVALID_ARGUMENT, "`grammar`");
    FAILS(slp_grammar_import_repair(grammar, NULL, path, 0, &rule), INVALID_ARGUMENT, "`rules_path`");
    FAILS(slp_grammar_import_repair(grammar, path, NULL, 0, &rule), INVALID_ARGUMENT, "`sequence_");
    FAILS(slp_grammar_import_repair(grammar, path, path, 0, NULL), INVALID_ARGUMENT, "`out`");
    FAILS(slp_grammar_import_compress(NULL, path, &rule), INVALID_ARGUMENT, "`grammar`");
    FAILS(slp_grammar_import_compress(grammar, NULL, &rule), INVALID_ARGUMENT, "`path`");
    FAILS(slp_grammar_import_compress(grammar, path, NULL), INVALID_ARGUMENT, "`out`");
    FAILS(slp_grammar_import_lz77(NULL, path, 5, &rule), INVALID_ARGUMENT, "`grammar`");
    FAILS(slp_grammar_import_lz77(grammar, NULL, 5, &rule), INVALID_ARGUMENT, "`path`");
    FAILS(slp_grammar_import_lz77(grammar, aaaa_lz77(), 5, NULL), INVALID_ARGUMENT, "`out`");
}

static void parses_with_null_arguments(void) {
    FAILS(slp_grammar_add_lz77(NULL, NULL, 0, &rule), INVALID_ARGUMENT, "`grammar`");
    FAILS(slp_grammar_add_lz77(grammar, NULL, 1, &rule), INVALID_ARGUMENT, "`phrases`");
    FAILS(slp_grammar_add_lz77(grammar, NULL, 0, NULL), INVALID_ARGUMENT, "`out`");
    FAILS(slp_grammar_add_lz78(NULL, NULL, 0, &rule), INVALID_ARGUMENT, "`grammar`");
    FAILS(slp_grammar_add_lz78(grammar, NULL, 1, &rule), INVALID_ARGUMENT, "`phrases`");
    FAILS(slp_grammar_add_lz78(grammar, NULL, 0, NULL), INVALID_ARGUMENT, "`out`");
}

static void files_with_null_arguments(void) {
    const char *path = scratch_path("all.slp");
    slp_grammar *copy = grammar;
    FAILS(slp_grammar_export_repair(NULL, 0, path, path, 0), INVALID_ARGUMENT, "`grammar`");
    FAILS(slp_grammar_export_repair(grammar, 0, NULL, path, 0), INVALID_ARGUMENT, "`rules_path`");
    FAILS(slp_grammar_export_repair(grammar, 0, path, NULL, 0), INVALID_ARGUMENT, "`sequence_path`");
    FAILS(slp_grammar_save(NULL, path), INVALID_ARGUMENT, "`grammar`");
    FAILS(slp_grammar_save(grammar, NULL), INVALID_ARGUMENT, "`path`");
    FAILS(slp_grammar_load(path, NULL), INVALID_ARGUMENT, "`out`");
    FAILS(slp_grammar_load(NULL, &copy), INVALID_ARGUMENT, "`path`");
    CHECK(copy == NULL);
}

static void buffers_with_null_arguments(void) {
    slp_grammar *copy;
    slp_buffer *buffer;
    const uint8_t *bytes;
    size_t len;
    OK(slp_grammar_to_bytes(grammar, &buffer));
    FAILS(slp_buffer_data(NULL, &bytes, &len), INVALID_ARGUMENT, "`buffer`");
    FAILS(slp_buffer_data(buffer, NULL, &len), INVALID_ARGUMENT, "`bytes`");
    FAILS(slp_buffer_data(buffer, &bytes, NULL), INVALID_ARGUMENT, "`len`");
    slp_buffer_free(buffer);
    FAILS(slp_grammar_to_bytes(grammar, NULL), INVALID_ARGUMENT, "`out`");
    FAILS(slp_grammar_to_bytes(NULL, &buffer), INVALID_ARGUMENT, "`grammar`");
    CHECK(buffer == NULL);
    slp_buffer_free(buffer);
    FAILS(slp_grammar_from_bytes(NULL, 1, &copy), INVALID_ARGUMENT, "`bytes`");
    FAILS(slp_grammar_from_bytes(NULL, 0, NULL), INVALID_ARGUMENT, "`out`");
}

static void unknown_options(void) {
    const char *rules = abra_rules(), *sequence = abra_sequence();
    FAILS(slp_grammar_import_repair(grammar, rules, sequence, 3, &rule), INVALID_ARGUMENT, "dialect 3");
    FAILS(slp_grammar_export_repair(grammar, 0, rules, sequence, 3), INVALID_ARGUMENT, "dialect 3");
    FAILS(slp_grammar_import_lz77(grammar, aaaa_lz77(), 4, &rule), INVALID_ARGUMENT, "is 4");
}

static void missing_files(void) {
    const char *path = scratch_path("absent/file");
    slp_grammar *copy;
    FAILS(slp_grammar_import_repair(grammar, abra_rules(), path, 0, &rule), IO, "absent/file");
    FAILS(slp_grammar_import_compress(grammar, path, &rule), IO, "absent/file");
    FAILS(slp_grammar_import_lz77(grammar, path, 8, &rule), IO, "absent/file");
    FAILS(slp_grammar_save(grammar, path), IO, "absent/file");
    FAILS(slp_grammar_load(path, &copy), IO, "absent/file");
    FAILS(slp_grammar_load(scratch_path(""), &copy), IO, "directory");
}

static void files_of_another_kind(void) {
    slp_grammar *copy = grammar;
    FAILS(slp_grammar_import_repair(grammar, abra_rules(), abra_sequence(), SLP_REPAIR_INT, &rule),
          FORMAT, "char dialect");
    FAILS(slp_grammar_import_compress(grammar, scratch_path("all.slp"), &rule), FORMAT, "like a .slp");
    FAILS(slp_grammar_import_lz77(grammar, aaaa_lz77(), 8, &rule), FORMAT, "5-byte");
    FAILS(slp_grammar_load(abab_compress(), &copy), FORMAT, "(.Z)");
    CHECK(copy == NULL);
    FAILS(slp_grammar_from_bytes(NULL, 0, &copy), FORMAT, "empty");
}

static void files_that_go_wrong_midway(void) {
    const char *sequence = FILE_OF("bad.C", "\7\0\0\0\10\0\0\0");
    const char *codes = FILE_OF("bad.Z", "\x1F\x9D\x90\x61\xC4\x04\xFC\x0F");
    FAILS(slp_grammar_import_repair(grammar, abra_rules(), sequence, 0, &rule), FORMAT, "symbol 8");
    FAILS(slp_grammar_import_compress(grammar, codes, &rule), FORMAT, "code 511");
}

static void phrases_that_copy_from_ahead(void) {
    slp_lz77_phrase lz77[] = {{'q', 0}, {1, 1}};
    slp_lz78_phrase lz78[] = {{0, 'q'}, {2, 'q'}};
    FAILS(slp_grammar_add_lz77(grammar, lz77, 2, &rule), INVALID_ARGUMENT, "from position 1");
    FAILS(slp_grammar_add_lz78(grammar, lz78, 2, &rule), INVALID_ARGUMENT, "extends phrase 2");
}

static void a_literal_that_is_no_symbol(void) {
    slp_lz77_phrase phrase = {UINT64_C(1) << 32, 0};
    FAILS(slp_grammar_add_lz77(grammar, &phrase, 1, &rule), INVALID_ARGUMENT, "4294967296");
}

static void a_parse_that_is_too_long(void) {
    slp_lz77_phrase phrases[] = {{'q', 0}, {0, INT64_MAX}};
    FAILS(slp_grammar_add_lz77(grammar, phrases, 2, &rule), OVERFLOW, "2^63");
}

static void exports_that_do_not_fit(void) {
    const char *rules = scratch_path("wide.R"), *sequence = scratch_path("wide.C");
    size_t files = scratch_file_count();
    OK(slp_grammar_add_terminal(grammar, UINT32_MAX, &rule));
    FAILS(slp_grammar_export_repair(grammar, rule, rules, sequence, SLP_REPAIR_INT), LIMIT, "32-bit");
    FAILS(slp_grammar_export_repair(grammar, rule, rules, sequence, 0), INVALID_ARGUMENT, "byte");
    FAILS(slp_grammar_export_repair(grammar, UINT32_MAX, rules, sequence, 0), INVALID_ARGUMENT, "unknown");
    CHECK_EQ(scratch_file_count(), files);
}

int main(int argc, char **argv) {
    start_tests(argc, argv);
    OK(slp_grammar_new(&grammar));
    RUN(each_kind_of_file_is_imported);
    RUN(samples_of_one_text_agree);
    RUN(random_lz77_parses);
    RUN(random_lz78_parses);
    RUN(exports_read_back);
    RUN(files_and_buffers_keep_everything);
    RUN(a_write_that_runs_out_of_room_leaves_the_old_files);

    size_t rules = rule_count(grammar);
    RUN(a_callback_watches_one_load);
    RUN(imports_with_null_arguments);
    RUN(parses_with_null_arguments);
    RUN(files_with_null_arguments);
    RUN(buffers_with_null_arguments);
    RUN(unknown_options);
    RUN(missing_files);
    RUN(files_of_another_kind);
    RUN(files_that_go_wrong_midway);
    RUN(phrases_that_copy_from_ahead);
    RUN(a_literal_that_is_no_symbol);
    RUN(a_parse_that_is_too_long);
    CHECK_EQ(rule_count(grammar), rules);

    RUN(exports_that_do_not_fit);
    slp_grammar_free(grammar);
    return 0;
}
