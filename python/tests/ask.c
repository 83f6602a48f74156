/* Asks the C library what its arguments say, for test_languages.py. Options apply to the next of
 * `open PATH`, `save PATH`, `add PATTERN`, `read PATTERN_FILE` and `ask COMMAND`. Rows are printed as
 * JSON, with strings in hex, and notes go to standard error. */
#include <slp_subseq.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void check(slp_status status) {
    if (status == SLP_STATUS_OK) return;
    fprintf(stderr, "%s\n", slp_last_error());
    exit(2);
}

static void print_field(const slp_rows *rows, const char *name, uint32_t kind, size_t row) {
    const uint64_t *integers;
    const double *reals;
    const char *text;
    const size_t *at;
    if (kind == SLP_COLUMN_STRINGS) {
        check(slp_rows_strings(rows, name, &text, &at));
        putchar('"');
        for (size_t i = at[row]; i + 1 < at[row + 1]; i++) printf("%02x", (unsigned char)text[i]);
        putchar('"');
    } else if (kind == SLP_COLUMN_LISTS) {
        check(slp_rows_lists(rows, name, &integers, &at));
        putchar('[');
        for (size_t i = at[row]; i < at[row + 1]; i++) printf("%s%" PRIu64, i > at[row] ? "," : "", integers[i]);
        putchar(']');
    } else if (kind == SLP_COLUMN_REALS) {
        check(slp_rows_reals(rows, name, &reals));
        printf("%.6f", reals[row]);
    } else {
        check(slp_rows_integers(rows, name, &integers));
        printf("%" PRIu64, integers[row]);
    }
}

static void print_rows(slp_rows *rows) {
    size_t columns, len;
    check(slp_rows_column_count(rows, &columns));
    while (check(slp_rows_next_page(rows, 7, &len)), len > 0) {
        for (size_t field = 0; field < len * columns; field++) {
            const char *name;
            uint32_t kind;
            check(slp_rows_column(rows, field % columns, &name, &kind));
            printf("%c\"%s\":", field % columns ? ',' : '{', name);
            print_field(rows, name, kind, field / columns);
            if ((field + 1) % columns == 0) puts("}");
        }
    }
    const char *note;
    for (size_t i = 0; check(slp_rows_note(rows, i, &note)), note; i++) fprintf(stderr, "%s\n", note);
}

int main(int argc, char **argv) {
    slp_collection *collection = NULL;
    slp_patterns *patterns;
    slp_options *options;
    check(slp_patterns_new(&patterns));
    check(slp_options_new(&options));
    for (int i = 1; i + 1 < argc; i++) {
        if (!strncmp(argv[i], "--", 2)) {
            char *value = strchr(argv[i], '=');
            if (value) *value++ = '\0';
            check(slp_options_set(options, argv[i] + 2, value));
            continue;
        }
        const char *verb = argv[i], *object = argv[++i];
        if (!strcmp(verb, "open")) {
            check(slp_collection_open(&object, 1, options, &collection));
            const char *note;
            for (size_t n = 0; check(slp_collection_note(collection, n, &note)), note; n++)
                fprintf(stderr, "%s\n", note);
        } else if (!strcmp(verb, "save")) {
            check(slp_collection_save(collection, object, options));
        } else if (!strcmp(verb, "add")) {
            check(slp_patterns_add(patterns, NULL, (const uint8_t *)object, strlen(object)));
        } else if (!strcmp(verb, "read")) {
            check(slp_patterns_add_file(patterns, object, options));
        } else {
            slp_rows *rows;
            if (!strcmp(object, "patterns"))
                check(slp_patterns_list(patterns, options, &rows));
            else if (!strcmp(object, "list"))
                check(slp_collection_list(collection, options, &rows));
            else
                check(slp_collection_search(collection, object, patterns, options, &rows));
            print_rows(rows);
            slp_rows_free(rows);
        }
        slp_options_free(options);
        check(slp_options_new(&options));
    }
    slp_options_free(options);
    slp_patterns_free(patterns);
    slp_collection_free(collection);
    return 0;
}
