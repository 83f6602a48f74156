/* Searching collections in one line, and showing their rows as text. */
#ifndef ROWS_H
#define ROWS_H

#include "check.h"

#define INVALID(call, words) FAILS(call, INVALID_ARGUMENT, words)
#define SAME(got, want) (strcmp(got, want) ? puts(got), CHECK(!"the text is " want) : (void)0)

/* Options from a list such as "max-edits=1 cigar". Every `list` below is such a list. */
slp_options *options_of(const char *list);
/* Writes a file in the scratch folder, and returns its path. */
const char *write_file(const char *name, const char *contents);
slp_collection *open_file(const char *path, const char *list);
/* Searches for one pattern, which is named "p". */
slp_status search_for(const slp_collection *collection, const char *command, const char *pattern,
                      const char *list, slp_rows **rows);
/* Frees `rows`, and returns their text, which is valid until the next call. */
const char *show(slp_rows *rows);
/* The text of the rows of `search_for`. */
const char *ask(const slp_collection *collection, const char *command, const char *pattern,
                const char *list);

#endif
