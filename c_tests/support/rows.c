#define _POSIX_C_SOURCE 200809L
#include "rows.h"

#include <inttypes.h>

slp_options *options_of(const char *list) {
    char copy[256], *rest;
    slp_options *options;
    OK(slp_options_new(&options));
    for (char *name = strtok_r(strcpy(copy, list), " ", &rest); name; name = strtok_r(NULL, " ", &rest)) {
        char *value = strchr(name, '=');
        if (value) *value++ = '\0';
        OK(slp_options_set(options, name, value));
    }
    return options;
}

const char *write_file(const char *name, const char *contents) {
    FILE *file = fopen(scratch_path(name), "wb");
    CHECK(file && fputs(contents, file) >= 0 && !fclose(file));
    return scratch_path(name);
}

slp_collection *open_file(const char *path, const char *list) {
    slp_collection *collection;
    slp_options *options = options_of(list);
    OK(slp_collection_open(&path, 1, options, &collection));
    slp_options_free(options);
    return collection;
}

slp_status search_for(const slp_collection *collection, const char *command, const char *pattern,
                      const char *list, slp_rows **rows) {
    slp_patterns *patterns;
    slp_options *options = options_of(list);
    OK(slp_patterns_new(&patterns));
    OK(slp_patterns_add(patterns, "p", (const uint8_t *)pattern, strlen(pattern)));
    slp_status status = slp_collection_search(collection, command, patterns, options, rows);
    slp_patterns_free(patterns);
    slp_options_free(options);
    return status;
}

static void print_field(FILE *out, const slp_rows *rows, size_t column, size_t row) {
    const char *name, *strings;
    const uint64_t *integers;
    const double *reals;
    const size_t *offsets;
    uint32_t kind;
    OK(slp_rows_column(rows, column, &name, &kind));
    if (kind == SLP_COLUMN_STRINGS) {
        OK(slp_rows_strings(rows, name, &strings, &offsets));
        CHECK_EQ(strlen(strings + offsets[row]) + 1, offsets[row + 1] - offsets[row]);
        fputs(strings + offsets[row], out);
    } else if (kind == SLP_COLUMN_LISTS) {
        OK(slp_rows_lists(rows, name, &integers, &offsets));
        for (size_t i = offsets[row]; i < offsets[row + 1]; i++) fprintf(out, "<%" PRIu64 ">", integers[i]);
    } else if (kind == SLP_COLUMN_REALS) {
        OK(slp_rows_reals(rows, name, &reals));
        fprintf(out, "%.2f", reals[row]);
    } else {
        OK(slp_rows_integers(rows, name, &integers));
        fprintf(out, "%" PRIu64, integers[row]);
    }
}

const char *show(slp_rows *rows) {
    static char shown[4096];
    FILE *out = fmemopen(memset(shown, 0, sizeof shown), sizeof shown - 1, "w");
    size_t columns, len;
    OK(slp_rows_column_count(rows, &columns));
    do {
        OK(slp_rows_next_page(rows, 1 + random_below(3), &len));
        for (size_t field = 0; field < len * columns; field++) {
            print_field(out, rows, field % columns, field / columns);
            fputc((field + 1) % columns ? ' ' : ';', out);
        }
    } while (len);
    CHECK(!fclose(out));
    slp_rows_free(rows);
    return shown;
}

const char *ask(const slp_collection *collection, const char *command, const char *pattern,
                const char *list) {
    slp_rows *rows;
    OK(search_for(collection, command, pattern, list, &rows));
    return show(rows);
}
