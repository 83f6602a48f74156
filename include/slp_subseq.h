/*
 * slp_subseq: search grammar-compressed text without expanding it.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * There are two ways in, and the functions below come in this order.
 *
 * 1. Collections search files or documents as the slp-subseq tool does. Most programs start here.
 *
 *      slp_collection_open       reads files, folders or a .slp (slp_builder_new: from memory)
 *      slp_patterns_add          gives a pattern as it is written (slp_patterns_add_file: a file)
 *      slp_options_set           sets any of the tool's options by name (slp_options_list: all)
 *      slp_collection_search     runs find, windows, amplicons, contains, lcs or semilocal
 *      slp_rows_next_page        computes rows; slp_rows_integers and _strings lend their columns
 *
 * 2. Grammars and matchers give you the rules themselves, also of texts too long to exist.
 *
 *      slp_grammar_new           creates a grammar (slp_collection_grammar: that of a collection)
 *      slp_grammar_add_*         adds rules (slp_compressor_*: from text; _import_*: from files)
 *      slp_matcher_new           creates a matcher
 *      slp_matcher_set_pattern*  sets the pattern
 *      slp_compute_*             computes; slp_matches_* and slp_semilocal_* query the result
 *
 * These rules hold for every function:
 *
 * - Arguments run handle, inputs, outputs. Positions are 0-based and ranges half-open.
 * - A call that can fail returns an slp_status. On failure the handles are as they were, an output
 *   handle is NULL, and slp_last_error() names the cause.
 * - No pointer may be NULL unless its count is zero or its comment says so. Every _free accepts
 *   NULL. Arrays and strings are copied or read during the call, and never kept.
 * - Calls that take a const handle may run on it from many threads at once. A call that takes a
 *   handle without const needs it to itself. Handles may be freed in any order.
 * - The library never prints, exits or unwinds into its caller, and its use of the stack does not
 *   depend on a grammar's depth.
 */

#ifndef SLP_SUBSEQ_H
#define SLP_SUBSEQ_H

/* Generated from src/ffi by cbindgen. Edit the Rust source, then run `make header`. */

#include <stddef.h>
#include <stdint.h>

/** The version of this header. slp_version() gives the library's. */
#define SLP_VERSION "0.2.0"
#define SLP_VERSION_MAJOR 0
#define SLP_VERSION_MINOR 2
#define SLP_VERSION_PATCH 0


/**
 * The text is a PROSITE motif, for slp_compute_gapped. Only slp_matcher_set_pattern_as_written takes it.
 */
#define SLP_PATTERN_PROSITE 256

/**
 * A column of numbers. Read it with slp_rows_integers.
 */
#define SLP_COLUMN_INTEGERS 0

/**
 * A column of 0 for false and 1 for true. Read it with slp_rows_integers.
 */
#define SLP_COLUMN_BOOLEANS 1

/**
 * A column of fractions. Read it with slp_rows_reals.
 */
#define SLP_COLUMN_REALS 2

/**
 * A column of names or text. Read it with slp_rows_strings.
 */
#define SLP_COLUMN_STRINGS 3

/**
 * A column in which each row has a list of numbers. Read it with slp_rows_lists.
 */
#define SLP_COLUMN_LISTS 4

/**
 * The kind of SLP_RULE_EMPTY.
 */
#define SLP_RULE_KIND_EMPTY 0

/**
 * The kind of a rule that is one symbol.
 */
#define SLP_RULE_KIND_TERMINAL 1

/**
 * The kind of a rule that is a plain string of 2 to 4,096 symbols.
 */
#define SLP_RULE_KIND_LEAF 2

/**
 * The kind of a rule that joins two earlier rules.
 */
#define SLP_RULE_KIND_PAIR 3

/**
 * The files of Navarro's `repair`: bytes, numbered through a map in the rules file.
 */
#define SLP_REPAIR_CHAR 0

/**
 * The files of `irepair` and `bigrepair -i`: 32-bit symbols.
 */
#define SLP_REPAIR_INT 1

/**
 * The files of `bigrepair`: bytes, with an alphabet of 256 and no map.
 */
#define SLP_REPAIR_BIG 2

/**
 * The fastest strategy for the grammar and the pattern at hand.
 */
#define SLP_ENGINE_AUTO 0

/**
 * LCS scores and windows from seaweed kernels, as in Tiskin's paper. The answers are the same.
 */
#define SLP_ENGINE_SEAWEED 1

/**
 * An ASCII letter also matches its other case.
 */
#define SLP_PATTERN_IGNORE_CASE 1

/**
 * The pattern is made of IUPAC nucleotide codes, and any other symbol in it is an error. A code
 * matches itself and the bases it stands for, T and U being one base, in the case it is written
 * in. A code in the text is an ordinary symbol: N there is matched by N alone.
 */
#define SLP_PATTERN_IUPAC 2

/**
 * Implies SLP_PATTERN_IUPAC, and reads the text's symbols as codes too: two codes match when they
 * share a base, so N in the text matches every code.
 */
#define SLP_PATTERN_AMBIGUOUS_TEXT 4

/**
 * As the `max_len` of slp_compute_minimal_windows: windows of any length.
 */
#define SLP_UNBOUNDED UINT64_MAX

/**
 * The most that one edit can cost.
 */
#define SLP_MAX_COST 255

/**
 * A match must start where its text does.
 */
#define SLP_ANCHOR_START 1

/**
 * A match must end where its text does.
 */
#define SLP_ANCHOR_END 2

/**
 * The matches of slp_compute_minimal_windows. The bound is its `max_len`.
 */
#define SLP_KIND_MINIMAL_WINDOWS 0

/**
 * The matches of slp_compute_fixed_windows. The bound is its `width`.
 */
#define SLP_KIND_FIXED_WINDOWS 1

/**
 * The matches of slp_compute_approximate. The bound is its `max_edits`.
 */
#define SLP_KIND_APPROXIMATE 2

/**
 * The matches of slp_compute_approximate_sites. The bound is its `max_edits`.
 */
#define SLP_KIND_SITES 3

/**
 * The matches of slp_compute_gapped. The bound is ignored.
 */
#define SLP_KIND_GAPPED 4

/**
 * From slp_set_matches_least_edits: the text has no match.
 */
#define SLP_NO_MATCH UINT64_MAX

/**
 * Bytes that the library made for the caller. They never change, and do not depend on any other
 * handle.
 */
typedef struct slp_buffer slp_buffer;

/**
 * Compresses documents in memory into a collection. It is for one thread at a time, and a document
 * that it refuses leaves no trace. A name is UTF-8, at most 1 MiB, and need not be unique.
 */
typedef struct slp_builder slp_builder;

/**
 * Named documents that are searched together, as the tool reads and searches them: a grammar, the
 * meaning of its symbols, and the indexes that no pattern changes.
 *
 * A collection never changes, and may be searched from many threads at once. A `document` is an index,
 * counted from 0 in the order of the inputs.
 */
typedef struct slp_collection slp_collection;

/**
 * Compresses a stream of named documents that share rules with each other.
 *
 * A compressor's memory follows the distinct content, not the length of the stream. The rules depend only on
 * the documents, not on how they were cut into writes. It is for one thread at a time.
 * After a call fails or is cancelled it is as it was before that call.
 */
typedef struct slp_compressor slp_compressor;

/**
 * A growing set of rules, each a symbol, a plain string or two earlier rules joined, and names for
 * some of them.
 *
 * A call that adds a text may hand back an existing rule that spells it. A grammar may grow, or be
 * freed, while its matchers compute on other threads.
 */
typedef struct slp_grammar slp_grammar;

/**
 * A grammar as it was at one moment, a pattern, and options.
 *
 * A matcher keeps what it learns about the texts that does not depend on the pattern, so use one
 * matcher or its clones for many patterns. Many threads may compute on one matcher at once.
 *
 * The slp_compute_ calls take `count` rules as `texts`, in any order, repeats allowed. They are
 * searched together: at worst the cost follows the number of distinct rules that they use, not
 * their lengths. No match spans two texts. P is the pattern, and n its length.
 */
typedef struct slp_matcher slp_matcher;

/**
 * The matches of one compute call, for each of its texts in order of their end.
 *
 * A result never changes, may be read from many threads at once, and outlives its matcher and grammar.
 * A `text_index` counts into the `texts` of the compute call.
 */
typedef struct slp_matches slp_matches;

/**
 * Options for the calls on collections, set by the names of the tool's long options.
 *
 * A call copies what it needs, and refuses an option that it does not take. Wherever options are
 * asked for, NULL means the defaults. slp_options_list gives the names, and so does docs/c.md.
 */
typedef struct slp_options slp_options;

/**
 * Patterns to search for together, numbered from 0 in the order in which they are added. They may
 * differ in length and have classes. A set belongs to no grammar, and many threads may search for it
 * at once.
 */
typedef struct slp_pattern_set slp_pattern_set;

/**
 * A list of named patterns, written as for the tool. A search reads them as its collection was
 * read, so words are sought as words and bases in either case, and one list serves any collection.
 */
typedef struct slp_patterns slp_patterns;

/**
 * A table of named columns, computed as it is read, a page of rows at a time.
 *
 * Call slp_rows_next_page, and then ask for each column of that page as an array. The arrays stay
 * valid until the next page, or until the rows are freed. Rows outlive their collection, patterns
 * and options. A later release may add columns, so find them by name.
 */
typedef struct slp_rows slp_rows;

/**
 * The LCS scores of one text T, of m symbols, against every substring of the pattern P, and of
 * every prefix of one against every suffix of the other.
 *
 * The result takes O(n) memory, never changes, may be read from many threads at once, and outlives its
 * matcher and grammar. Each query takes O(log n). A position past the end of its string is
 * SLP_STATUS_INVALID_ARGUMENT.
 */
typedef struct slp_semilocal slp_semilocal;

/**
 * The matches of a pattern set in some texts. It outlives its set, matcher and grammar, and may be
 * read from many threads at once.
 *
 * Each pattern's totals are at hand. The rest is computed when it is asked for, within the matcher's
 * limits, and is fastest if the patterns are taken in order.
 */
typedef struct slp_set_matches slp_set_matches;

/**
 * The outcome of a call: one of the SLP_STATUS_ constants.
 */
typedef int32_t slp_status;

/**
 * Watches a long call. Return 0 to go on, or anything else to end it with SLP_STATUS_CANCELLED.
 *
 * `done` and `total` are in arbitrary units: `done` never falls within a call, and `total` is an
 * estimate that may grow, or 0 while unknown. The callback runs on the thread that made the call,
 * at the start and then every few milliseconds. It must return normally, and must not use the
 * handles of that call. `context` must stay valid while the callback is set.
 */
typedef int32_t (*slp_progress_callback)(void *context, uint64_t done, uint64_t total);

/**
 * One symbol of a text. Every value is legal, and a byte is the symbol of the same value.
 */
typedef uint32_t slp_symbol;

/**
 * The number of a rule. Numbers are dense and only grow. Any rule can be searched as a text.
 */
typedef uint32_t slp_rule;

/**
 * A copy of earlier text, or one literal symbol.
 */
typedef struct slp_lz77_phrase {
  /**
   * The position to copy from, or the symbol if `len` is 0.
   */
  uint64_t source;
  /**
   * How many symbols to copy. The copy may run into the phrase itself.
   */
  uint64_t len;
} slp_lz77_phrase;

/**
 * An earlier phrase and one more symbol. Phrases count from 1, and phrase 0 is empty.
 */
typedef struct slp_lz78_phrase {
  /**
   * The number of the phrase that this one extends.
   */
  uint32_t prefix;
  /**
   * The symbol that follows it.
   */
  slp_symbol symbol;
} slp_lz78_phrase;

/**
 * How many other symbols may stand between two positions of a pattern.
 */
typedef struct slp_gap {
  /**
   * The fewest.
   */
  uint64_t least;
  /**
   * The most.
   */
  uint64_t most;
} slp_gap;

/**
 * A window [start, end) of a text that matches the pattern.
 */
typedef struct slp_match {
  /**
   * The position of its first symbol.
   */
  uint64_t start;
  /**
   * The position after its last symbol.
   */
  uint64_t end;
  /**
   * The match's distance from the pattern, or 0 for a subsequence window.
   */
  uint64_t edits;
} slp_match;

/**
 * Success.
 */
#define SLP_STATUS_OK 0

/**
 * A null pointer, an unknown rule or option, a range that is reversed or outside the text, a phrase
 * that copies from ahead, or no pattern set.
 */
#define SLP_STATUS_INVALID_ARGUMENT 1

/**
 * A text would pass 2^63 - 1 symbols, or the rules 2^32 - 1.
 */
#define SLP_STATUS_OVERFLOW 2

/**
 * Past a documented or configured limit. Said before the memory is taken.
 */
#define SLP_STATUS_LIMIT 3

/**
 * A large allocation failed.
 */
#define SLP_STATUS_OUT_OF_MEMORY 4

/**
 * A file could not be read or written.
 */
#define SLP_STATUS_IO 5

/**
 * A file is truncated, corrupt, ambiguous, or of another kind or a newer version.
 */
#define SLP_STATUS_FORMAT 6

/**
 * The progress callback asked to stop.
 */
#define SLP_STATUS_CANCELLED 7

/**
 * A caught panic: always a bug in the library.
 */
#define SLP_STATUS_INTERNAL 8

/**
 * The empty string, which every grammar has.
 */
#define SLP_RULE_EMPTY 0

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * A sentence that names the cause of this thread's latest failure, or "" if it has had none.
 * The UTF-8 string belongs to the library, and is valid until this thread's next failure.
 */
const char *slp_last_error(void);

/**
 * The system's error number for this thread's latest failure, such as ENOENT, or 0 if it has none.
 * Only SLP_STATUS_IO can have one.
 */
int32_t slp_last_errno(void);

/**
 * The name of a status, such as "SLP_STATUS_OK", or "SLP_STATUS_UNKNOWN". The string is static.
 */
const char *slp_status_name(slp_status status);

/**
 * The library's version, as "major.minor.patch". The string is static.
 */
const char *slp_version(void);

/**
 * The vector instructions chosen for this CPU: "avx2", "neon" or "portable". The string is static.
 */
const char *slp_kernel_set(void);

/**
 * Reads `count` files or folders into one collection, as the tool's `pack` does, and with its
 * options. A bad file is an error, and the inputs must have one reading. A .slp, a .Z or a Re-Pair
 * pair that is the only input is not expanded.
 */
slp_status slp_collection_open(const char *const *paths,
                               size_t count,
                               const struct slp_options *options,
                               struct slp_collection **out);

/**
 * Like slp_collection_open, but adds the documents to the .slp at `path`, or creates it, as the
 * tool's `pack --append` does. `*out` is all that the file then holds.
 *
 * The old rules keep their numbers and are not expanded. A failure or a kill leaves the old file
 * whole, and appends to one file wait for each other, in any number of processes.
 */
slp_status slp_collection_append(const char *path,
                                 const char *const *paths,
                                 size_t count,
                                 const struct slp_options *options,
                                 struct slp_collection **out);

/**
 * Creates a row for each file that slp_collection_open would read, so that the files can be shared
 * among processes. The columns are file, start and end, which are 0 and SLP_UNBOUNDED for a whole file.
 *
 * With the option "shard-size", a plain FASTA file is cut between records into parts of about so
 * many bytes. To read one, open its file with the option "shard" set to "START..END".
 */
slp_status slp_list_inputs(const char *const *paths,
                           size_t count,
                           const struct slp_options *options,
                           struct slp_rows **out);

/**
 * Adds the patterns of a file, as the tool's -f does. It takes "whole-file", "pattern-columns"
 * and "raw". The file is read now, but what it holds depends on the collection, so a search may still
 * find fault with it.
 */
slp_status slp_patterns_add_file(struct slp_patterns *patterns,
                                 const char *path,
                                 const struct slp_options *options);

/**
 * Creates an empty list of patterns.
 */
slp_status slp_patterns_new(struct slp_patterns **out);

/**
 * Frees a list of patterns.
 */
void slp_patterns_free(struct slp_patterns *patterns);

/**
 * Adds the pattern that `len` bytes spell. If `name` is NULL, the pattern is its own name.
 */
slp_status slp_patterns_add(struct slp_patterns *patterns,
                            const char *name,
                            const uint8_t *text,
                            size_t len);

/**
 * Adds a pattern of words, lines, integers or events that is split already, into `count` strings.
 * A token is taken as it is, so it may hold spaces, but no line feed.
 */
slp_status slp_patterns_add_tokens(struct slp_patterns *patterns,
                                   const char *name,
                                   const char *const *tokens,
                                   size_t count);

/**
 * Like slp_patterns_add_tokens, for a pattern of `step_count` steps that each accept any of several
 * tokens. Step i has the next step_sizes[i] of the `tokens`, and must have at least one.
 */
slp_status slp_patterns_add_steps(struct slp_patterns *patterns,
                                  const char *name,
                                  const char *const *tokens,
                                  const size_t *step_sizes,
                                  size_t step_count);

/**
 * Creates a row for each pattern as a search reads it, with the columns name, text, pair, role and
 * origin. So the rows show how primers are paired, and from which line of which file each one comes.
 * The call takes the options "prosite" and "as", which is the text's reading and "fasta" by default.
 */
slp_status slp_patterns_list(const struct slp_patterns *patterns,
                             const struct slp_options *options,
                             struct slp_rows **out);

/**
 * Creates the rows that the tool's `command` prints: "find", "windows", "amplicons", "contains",
 * "lcs" or "semilocal". Rows come by pattern, and then by document. Where files of nucleotides and of
 * protein were opened together, each run of one kind comes apart. Every pattern is checked here.
 *
 * The columns have the tool's names. The column pattern is always there, and so is strand unless
 * matches are counted. With the option "with-indices", document_index and pattern_index come first.
 *
 * The first three commands seek all the patterns in one pass. With the option "summary" or "variants"
 * the rows are each pattern's totals over all the documents. The options "document", "document-lines"
 * and "document-index" narrow the search to a subset of the documents.
 */
slp_status slp_collection_search(const struct slp_collection *collection,
                                 const char *command,
                                 const struct slp_patterns *patterns,
                                 const struct slp_options *options,
                                 struct slp_rows **out);

/**
 * Builds the indexes for patterns of up to `max_pattern_len` symbols now, so that the first search is
 * about as fast as later ones. The indexes also serve searches of any subset of the documents. The call
 * takes the options that bound edits, and "threads", "memory-limit" and "strategies".
 */
slp_status slp_collection_prepare(const struct slp_collection *collection,
                                  size_t max_pattern_len,
                                  const struct slp_options *options);

/**
 * Sets a matcher's pattern to the symbols that `len` bytes stand for in `collection`, and sets
 * `*pattern_len` to their number. Use it on a grammar that was loaded from the same .slp file, whose
 * symbols may be the numbers of words. `flags` are SLP_PATTERN_ constants joined with |.
 */
slp_status slp_matcher_set_pattern_as_written(struct slp_matcher *matcher,
                                              const struct slp_collection *collection,
                                              const uint8_t *text,
                                              size_t len,
                                              uint32_t flags,
                                              size_t *pattern_len);

/**
 * The number of columns.
 */
slp_status slp_rows_column_count(const struct slp_rows *rows, size_t *out);

/**
 * The name of the column at `index`, which is static, and its kind: an SLP_COLUMN_ constant.
 */
slp_status slp_rows_column(const struct slp_rows *rows,
                           size_t index,
                           const char **name,
                           uint32_t *kind);

/**
 * Computes the next page, of at most `capacity` rows, and sets `*len` to their number. A page may
 * be shorter than that, but only the end gives 0. The searching is done here.
 * A failure, other than for a bad argument, loses the page and ends the rows.
 */
slp_status slp_rows_next_page(struct slp_rows *rows, size_t capacity, size_t *len);

/**
 * The page's column of this name: (*values)[i] is the number in row i.
 */
slp_status slp_rows_integers(const struct slp_rows *rows,
                             const char *name,
                             const uint64_t **values);

/**
 * Like slp_rows_integers, for a column of fractions.
 */
slp_status slp_rows_reals(const struct slp_rows *rows, const char *name, const double **values);

/**
 * The page's column of this name: the string in row i starts at *text + (*offsets)[i], and its NUL
 * stands just before *text + (*offsets)[i + 1]. Matched text is not escaped, so it may hold any byte.
 */
slp_status slp_rows_strings(const struct slp_rows *rows,
                            const char *name,
                            const char **text,
                            const size_t **offsets);

/**
 * The page's column of this name: row i has the `values` from (*offsets)[i] up to (*offsets)[i + 1].
 */
slp_status slp_rows_lists(const struct slp_rows *rows,
                          const char *name,
                          const uint64_t **values,
                          const size_t **offsets);

/**
 * Like slp_collection_note, for the notes that these rows have given so far. Some come only with
 * the last page.
 */
slp_status slp_rows_note(const struct slp_rows *rows, size_t index, const char **out);

/**
 * With the option "explain", creates a table of how the searches behind the pages so far were
 * answered. The columns are pattern, strand, strategy, filters and peak_bytes.
 */
slp_status slp_rows_explain(const struct slp_rows *rows, struct slp_rows **out);

/**
 * Creates a buffer that holds the totals behind the rows of a "summary" or of "variants", whatever
 * "limit" says. If no page has been read, the searching is done here. The bytes are for
 * slp_rows_from_totals in any process that runs this version of the library, and not for storage.
 */
slp_status slp_rows_totals(struct slp_rows *rows, struct slp_buffer **out);

/**
 * Adds up the totals of several searches, such as those of each shard, and creates the rows that one
 * search of all their documents would give. `bytes` are the buffers of slp_rows_totals, one after
 * another. It needs the option "summary" or "variants", and takes "limit" and "with-indices".
 */
slp_status slp_rows_from_totals(const uint8_t *bytes,
                                size_t len,
                                const struct slp_options *options,
                                struct slp_rows **out);

/**
 * Creates a row for each pattern of a set and each distinct string that is a match of it: those with
 * the most matches first, and then in order of their symbols. The cost does not follow the number of
 * matches. The columns are pattern_index, edits, cigar, symbols (a list), texts and matches.
 *
 * Windows have no variants. Most users want slp_matcher_set_prefer_substitutions before the search.
 */
slp_status slp_set_matches_variants(const struct slp_set_matches *found,
                                    struct slp_rows **out);

/**
 * Frees rows, read to their end or not.
 */
void slp_rows_free(struct slp_rows *rows);

/**
 * Creates options that all have their defaults.
 */
slp_status slp_options_new(struct slp_options **out);

/**
 * Frees options.
 */
void slp_options_free(struct slp_options *options);

/**
 * Sets an option as `--name value` does for the tool, such as "max-edits" to "2". A flag takes
 * "true" or "false", and NULL means "true". An option that the tool lets be repeated gains one more
 * value, and any other is replaced. An unknown name or a bad value is SLP_STATUS_INVALID_ARGUMENT.
 */
slp_status slp_options_set(struct slp_options *options, const char *name, const char *value);

/**
 * Like slp_options_set, from `count` numbers: one for a flag, a number or a size, two for a range,
 * three for "costs" and four for a "query". An option that may be repeated takes any number of its
 * values at once, so one call can set "document-index" to all the documents of a subset.
 */
slp_status slp_options_set_numbers(struct slp_options *options,
                                   const char *name,
                                   const uint64_t *numbers,
                                   size_t count);

/**
 * Gives an option its default again. An option that may be repeated loses all its values.
 */
slp_status slp_options_unset(struct slp_options *options, const char *name);

/**
 * Creates a row for each option that exists. The columns are name, keyword (the name in Python), type,
 * repeats, choices (the words that the value may be), calls (those that take the option) and help.
 * Commas separate the choices, and the calls.
 */
slp_status slp_options_list(struct slp_rows **out);

/**
 * Sets the callback that watches the calls that take these options. NULL removes it.
 *
 * The callback sees one `done` and `total` for a whole job: all the files that are read, or all the patterns
 * of a search and their rows. So for a search the callback must stay valid until the rows are freed.
 */
slp_status slp_options_set_progress(struct slp_options *options,
                                    slp_progress_callback callback,
                                    void *context);

/**
 * Creates a collection from the contents of a .slp file, such as slp_grammar_to_bytes gives.
 */
slp_status slp_collection_from_bytes(const uint8_t *bytes, size_t len, struct slp_collection **out);

/**
 * Frees a collection. Its rows stay valid.
 */
void slp_collection_free(struct slp_collection *collection);

/**
 * A sentence about a likely mistake that did not stop the opening, such as a FASTA file that was
 * read as bytes, or NULL if `index` is past the last. The sentence is valid until the handle is
 * freed. It names options as the tool does, unless the option "spelling" said otherwise.
 */
slp_status slp_collection_note(const struct slp_collection *collection,
                               size_t index,
                               const char **out);

/**
 * Writes a .slp file that remembers how the documents were read, as slp_grammar_save does. It takes
 * the option "threads".
 */
slp_status slp_collection_save(const struct slp_collection *collection,
                               const char *path,
                               const struct slp_options *options);

/**
 * Creates a buffer that holds what slp_collection_save would write.
 */
slp_status slp_collection_to_bytes(const struct slp_collection *collection,
                                   const struct slp_options *options,
                                   struct slp_buffer **out);

/**
 * What one symbol is, as the option "as" names it. The string is valid until the collection is freed.
 */
slp_status slp_collection_reading(const struct slp_collection *collection,
                                  const char **out);

/**
 * The number of rules in the collection's grammar.
 */
slp_status slp_collection_rule_count(const struct slp_collection *collection, size_t *out);

/**
 * Creates a grammar with the collection's rules, documents and metadata, for a matcher. Nothing is
 * decoded or encoded, and the rules are shared until the grammar grows. Adding to the grammar leaves
 * the collection as it was.
 */
slp_status slp_collection_grammar(const struct slp_collection *collection,
                                  struct slp_grammar **out);

/**
 * The number of documents.
 */
slp_status slp_collection_document_count(const struct slp_collection *collection, size_t *out);

/**
 * A document's name and its number of symbols. The name is UTF-8, with \xNN for any other byte of
 * its file, and is valid until the collection is freed.
 */
slp_status slp_collection_document(const struct slp_collection *collection,
                                   size_t document,
                                   const char **name,
                                   uint64_t *length);

/**
 * The index of the first document of this name, or SIZE_MAX if there is none.
 */
slp_status slp_collection_find_document(const struct slp_collection *collection,
                                        const char *name,
                                        size_t *out);

/**
 * Creates a row for each document, with the columns document, length and description: the rest of
 * its FASTA header. It takes the options that choose documents, "limit", "with-file" and
 * "with-indices".
 */
slp_status slp_collection_list(const struct slp_collection *collection,
                               const struct slp_options *options,
                               struct slp_rows **out);

/**
 * Creates a buffer that holds the symbols [start, end) of a document as a file would: text as UTF-8,
 * with a space between words or integers and a line feed between lines. Of `options` it uses the
 * callback.
 */
slp_status slp_collection_extract(const struct slp_collection *collection,
                                  size_t document,
                                  uint64_t start,
                                  uint64_t end,
                                  const struct slp_options *options,
                                  struct slp_buffer **out);

/**
 * Creates a builder that holds no documents. It takes the options "as", by default "bytes",
 * "alphabet", "ungap", "compress" and "threads". The callback must stay valid until it is freed.
 */
slp_status slp_builder_new(const struct slp_options *options, struct slp_builder **out);

/**
 * Frees a builder, finished or not.
 */
void slp_builder_free(struct slp_builder *builder);

/**
 * Adds a document that is cut into symbols as a pattern is. Bytes and characters stay exactly as
 * they are, and a sequence is given as its letters, with no header.
 */
slp_status slp_builder_add_text(struct slp_builder *builder,
                                const char *name,
                                const uint8_t *text,
                                size_t len);

/**
 * Adds a document with one symbol for each of `count` strings, for words, lines, integers or a
 * table. A token is taken as it is, so it may hold spaces, but no line feed.
 */
slp_status slp_builder_add_tokens(struct slp_builder *builder,
                                  const char *name,
                                  const char *const *tokens,
                                  size_t count);

/**
 * Adds a document of numbers: as they are for integers, and as decimal tokens for words, lines or
 * a table.
 */
slp_status slp_builder_add_integers(struct slp_builder *builder,
                                    const char *name,
                                    const slp_symbol *integers,
                                    size_t count);

/**
 * Creates the collection of the documents, of which there may be none. Most of the work is done
 * here. Even if it fails or is cancelled, the documents are used up and the builder can only be freed.
 */
slp_status slp_builder_finish(struct slp_builder *builder,
                              struct slp_collection **out);

/**
 * Creates a grammar that holds only SLP_RULE_EMPTY.
 */
slp_status slp_grammar_new(struct slp_grammar **out);

/**
 * Frees a grammar. Its matchers and their results stay valid.
 */
void slp_grammar_free(struct slp_grammar *grammar);

/**
 * Sets the callback that watches this grammar's compressions, imports and saves. NULL removes it.
 * `context` is only passed on, and may be NULL.
 */
slp_status slp_grammar_set_progress(struct slp_grammar *grammar,
                                    slp_progress_callback callback,
                                    void *context);

/**
 * Adds the rule that spells one symbol.
 */
slp_status slp_grammar_add_terminal(struct slp_grammar *grammar, slp_symbol symbol, slp_rule *out);

/**
 * Adds a rule that spells `left` followed by `right`.
 */
slp_status slp_grammar_add_concat(struct slp_grammar *grammar,
                                  slp_rule left,
                                  slp_rule right,
                                  slp_rule *out);

/**
 * Adds a rule that spells `count` rules one after another, as a balanced tree.
 */
slp_status slp_grammar_add_sequence(struct slp_grammar *grammar,
                                    const slp_rule *parts,
                                    size_t count,
                                    slp_rule *out);

/**
 * Adds a rule that spells `rule` `times` over, with O(log times) rules.
 */
slp_status slp_grammar_add_repeat(struct slp_grammar *grammar,
                                  slp_rule rule,
                                  uint64_t times,
                                  slp_rule *out);

/**
 * Adds a rule that spells positions [start, end) of `rule`, with O(height) rules.
 */
slp_status slp_grammar_add_slice(struct slp_grammar *grammar,
                                 slp_rule rule,
                                 uint64_t start,
                                 uint64_t end,
                                 slp_rule *out);

/**
 * The number of rules, SLP_RULE_EMPTY included.
 */
slp_status slp_grammar_rule_count(const struct slp_grammar *grammar, size_t *out);

/**
 * How `rule` is defined. `*kind` is an SLP_RULE_KIND_ constant. `*left` and `*right` are a pair's
 * children, and otherwise 0. slp_grammar_extract gives the symbols of a terminal or a leaf.
 */
slp_status slp_grammar_rule(const struct slp_grammar *grammar,
                            slp_rule rule,
                            uint32_t *kind,
                            slp_rule *left,
                            slp_rule *right);

/**
 * The number of symbols that `rule` spells.
 */
slp_status slp_grammar_length(const struct slp_grammar *grammar, slp_rule rule, uint64_t *out);

/**
 * Writes the `len` symbols of `rule` from `start` on, in O(height + len).
 */
slp_status slp_grammar_extract(const struct slp_grammar *grammar,
                               slp_rule rule,
                               uint64_t start,
                               size_t len,
                               slp_symbol *out);

/**
 * Like slp_grammar_extract, for bytes. A symbol over 255 in the range is
 * SLP_STATUS_INVALID_ARGUMENT, and leaves the contents of `out` unspecified.
 */
slp_status slp_grammar_extract_bytes(const struct slp_grammar *grammar,
                                     slp_rule rule,
                                     uint64_t start,
                                     size_t len,
                                     uint8_t *out);

/**
 * Names `rule` as the next document. A name is UTF-8, at most 1 MiB, and need not be unique.
 */
slp_status slp_grammar_add_document(struct slp_grammar *grammar, const char *name, slp_rule rule);

/**
 * The number of documents.
 */
slp_status slp_grammar_document_count(const struct slp_grammar *grammar, size_t *out);

/**
 * The document at `index`, counting in the order in which they were added. The name stays valid
 * until the grammar is freed.
 */
slp_status slp_grammar_document(const struct slp_grammar *grammar,
                                size_t index,
                                const char **name,
                                slp_rule *rule);

/**
 * Stores `len` bytes under `key`, in place of any earlier value. A key is UTF-8 and at most 1 MiB.
 * Metadata is saved with the grammar. Keys that start with "slp-subseq." say how a collection was read, and the
 * library ignores all others.
 */
slp_status slp_grammar_set_metadata(struct slp_grammar *grammar,
                                    const char *key,
                                    const uint8_t *value,
                                    size_t len);

/**
 * The value stored under `key`, valid until that key is set again or the grammar is freed.
 * If there is none, `*value` is NULL and `*len` is 0.
 */
slp_status slp_grammar_metadata(const struct slp_grammar *grammar,
                                const char *key,
                                const uint8_t **value,
                                size_t *len);

/**
 * The number of metadata keys.
 */
slp_status slp_grammar_metadata_count(const struct slp_grammar *grammar, size_t *out);

/**
 * The metadata key at `index`, counting in the order in which they were first set. It stays valid
 * until the grammar is freed.
 */
slp_status slp_grammar_metadata_key(const struct slp_grammar *grammar,
                                    size_t index,
                                    const char **out);

/**
 * Compresses `len` bytes in linear time, and adds a rule of logarithmic height that spells them.
 *
 * The new rules share only terminals with those that the grammar already has. To let several
 * texts share rules, use an slp_compressor. `bytes` may be NULL if `len` is 0.
 */
slp_status slp_grammar_add_bytes(struct slp_grammar *grammar,
                                 const uint8_t *bytes,
                                 size_t len,
                                 slp_rule *out);

/**
 * Like slp_grammar_add_bytes, for symbols of any value.
 */
slp_status slp_grammar_add_symbols(struct slp_grammar *grammar,
                                   const slp_symbol *symbols,
                                   size_t len,
                                   slp_rule *out);

/**
 * Like slp_grammar_add_bytes, but keeps the text as it is. That is several times faster, but takes a
 * byte or more for each symbol, and every search reads all of it.
 */
slp_status slp_grammar_add_plain_bytes(struct slp_grammar *grammar,
                                       const uint8_t *bytes,
                                       size_t len,
                                       slp_rule *out);

/**
 * Like slp_grammar_add_plain_bytes, for symbols of any value.
 */
slp_status slp_grammar_add_plain_symbols(struct slp_grammar *grammar,
                                         const slp_symbol *symbols,
                                         size_t len,
                                         slp_rule *out);

/**
 * Creates a compressor that holds no text.
 */
slp_status slp_compressor_new(struct slp_compressor **out);

/**
 * Creates a compressor whose documents also share the rules that `grammar` has now. Until it has
 * finished once, it can be finished only into that grammar, which may grow in between.
 *
 * The old rules are not expanded: this takes time and memory in proportion to the grammar's size.
 * The grammar's callback watches it.
 */
slp_status slp_compressor_new_sharing(const struct slp_grammar *grammar,
                                      struct slp_compressor **out);

/**
 * Frees a compressor, with whatever was written to it since it last finished. NULL is allowed.
 */
void slp_compressor_free(struct slp_compressor *compressor);

/**
 * Sets the callback that watches this compressor's calls. NULL removes it.
 * `context` is only passed on, and may be NULL.
 */
slp_status slp_compressor_set_progress(struct slp_compressor *compressor,
                                       slp_progress_callback callback,
                                       void *context);

/**
 * Lets slp_compressor_finish use this many threads, or all cores for 0. The default is 1. The rules
 * do not depend on it.
 */
slp_status slp_compressor_set_threads(struct slp_compressor *compressor, uint32_t threads);

/**
 * Appends `len` bytes to the current document, and keeps no pointer to them. `bytes` may be NULL
 * if `len` is 0.
 */
slp_status slp_compressor_write_bytes(struct slp_compressor *compressor,
                                      const uint8_t *bytes,
                                      size_t len);

/**
 * Like slp_compressor_write_bytes, for symbols of any value. The two may be mixed.
 */
slp_status slp_compressor_write_symbols(struct slp_compressor *compressor,
                                        const slp_symbol *symbols,
                                        size_t len);

/**
 * Ends the current document, which may be empty, and names it. A name is UTF-8, at most 1 MiB,
 * and need not be unique. It is copied.
 */
slp_status slp_compressor_end_document(struct slp_compressor *compressor, const char *name);

/**
 * Adds the rules to `grammar`, and the documents after those it already has, in order. Equal
 * documents get the same rule. Text written after the last document's end becomes one more
 * document, named "".
 *
 * Most of the work is done here. The compressor's callback watches it, or the grammar's if the
 * compressor has none. On success the compressor is empty and can be used again; it must still
 * be freed.
 */
slp_status slp_compressor_finish(struct slp_compressor *compressor, struct slp_grammar *grammar);

/**
 * Adds the grammar in Re-Pair's files NAME.R and NAME.C, in time linear in their size. `dialect` is
 * one of the SLP_REPAIR_ constants; files of another dialect are SLP_STATUS_FORMAT, and the message
 * names it. The final sequence becomes a balanced tree.
 */
slp_status slp_grammar_import_repair(struct slp_grammar *grammar,
                                     const char *rules_path,
                                     const char *sequence_path,
                                     uint32_t dialect,
                                     slp_rule *out);

/**
 * Writes the text of `rule` as Re-Pair's files NAME.R and NAME.C: both, or on failure neither. Each
 * is replaced as by slp_grammar_save. Only the rules that the text uses are written, renumbered.
 *
 * In the char and big dialects a symbol over 255 is SLP_STATUS_INVALID_ARGUMENT. The int dialect
 * numbers the rules after the largest symbol, and it is SLP_STATUS_LIMIT if that passes 32 bits.
 */
slp_status slp_grammar_export_repair(const struct slp_grammar *grammar,
                                     slp_rule rule,
                                     const char *rules_path,
                                     const char *sequence_path,
                                     uint32_t dialect);

/**
 * Adds the text of a Unix `compress` (.Z) file without expanding it, with at most two rules for
 * each code. The format has no length or checksum, so a file cut short reads as a shorter text.
 */
slp_status slp_grammar_import_compress(struct slp_grammar *grammar,
                                       const char *path,
                                       slp_rule *out);

/**
 * Adds the text of an LZ77 parse without expanding it. For m symbols it adds O(count log m) rules,
 * in a tree at most 1.45 log2 m high. A phrase that copies from its own start or later, or a
 * literal over 2^32 - 1, is SLP_STATUS_INVALID_ARGUMENT.
 */
slp_status slp_grammar_add_lz77(struct slp_grammar *grammar,
                                const struct slp_lz77_phrase *phrases,
                                size_t count,
                                slp_rule *out);

/**
 * Like slp_grammar_add_lz77, for a file of Kempa's tools: pairs of little-endian integers `source`
 * and `len`, whose literals are bytes. `integer_bytes` is the size of each integer: 5 or 8.
 */
slp_status slp_grammar_import_lz77(struct slp_grammar *grammar,
                                   const char *path,
                                   uint32_t integer_bytes,
                                   slp_rule *out);

/**
 * Adds the text of an LZ78 parse, in which phrases[i] is phrase i + 1, with at most two rules a
 * phrase and a terminal for each new symbol. A `prefix` over i is SLP_STATUS_INVALID_ARGUMENT.
 */
slp_status slp_grammar_add_lz78(struct slp_grammar *grammar,
                                const struct slp_lz78_phrase *phrases,
                                size_t count,
                                slp_rule *out);

/**
 * Writes a .slp file, which keeps rule numbers, documents and metadata.
 *
 * The file is replaced atomically, through a temporary file in the same folder: after a failure, a
 * full disk or a crash, the old one is whole. It keeps its permissions, and a symbolic link is
 * followed. A path that leads to a device, a pipe or a folder is SLP_STATUS_IO.
 */
slp_status slp_grammar_save(const struct slp_grammar *grammar, const char *path);

/**
 * Creates a grammar from a .slp file. One that is truncated, altered, foreign or of a newer version
 * is SLP_STATUS_FORMAT. Time and memory are linear in the file's size, whatever it holds.
 */
slp_status slp_grammar_load(const char *path, struct slp_grammar **out);

/**
 * Like slp_grammar_load, with a callback that watches this call only. `callback` and `context` may
 * be NULL.
 */
slp_status slp_grammar_load_with_progress(const char *path,
                                          slp_progress_callback callback,
                                          void *context,
                                          struct slp_grammar **out);

/**
 * Creates a buffer that holds what slp_grammar_save would write. Free it with slp_buffer_free.
 */
slp_status slp_grammar_to_bytes(const struct slp_grammar *grammar, struct slp_buffer **out);

/**
 * Like slp_grammar_load, for the contents of a file. The grammar does not keep `bytes`.
 */
slp_status slp_grammar_from_bytes(const uint8_t *bytes, size_t len, struct slp_grammar **out);

/**
 * The contents of a buffer, valid until it is freed.
 */
slp_status slp_buffer_data(const struct slp_buffer *buffer, const uint8_t **bytes, size_t *len);

/**
 * Frees a buffer and its contents.
 */
void slp_buffer_free(struct slp_buffer *buffer);

/**
 * Creates a matcher with no pattern, in O(1). It sees the rules that the grammar has now.
 */
slp_status slp_matcher_new(const struct slp_grammar *grammar, struct slp_matcher **out);

/**
 * Creates a matcher with the same rules, pattern, options and callback, in O(1). The two are set
 * independently, and share all the work that does not depend on the pattern.
 */
slp_status slp_matcher_clone(const struct slp_matcher *matcher, struct slp_matcher **out);

/**
 * Frees a matcher. Its clones and results stay valid.
 */
void slp_matcher_free(struct slp_matcher *matcher);

/**
 * Sets the pattern to exactly these symbols, at most 2^28 of them.
 */
slp_status slp_matcher_set_pattern(struct slp_matcher *matcher,
                                   const slp_symbol *symbols,
                                   size_t len);

/**
 * Sets the pattern to exactly these bytes.
 */
slp_status slp_matcher_set_pattern_bytes(struct slp_matcher *matcher,
                                         const uint8_t *bytes,
                                         size_t len);

/**
 * Sets the pattern to these symbols, widened by `flags`: SLP_PATTERN_ constants joined with |.
 */
slp_status slp_matcher_set_pattern_with_flags(struct slp_matcher *matcher,
                                              const slp_symbol *symbols,
                                              size_t len,
                                              uint32_t flags);

/**
 * Like slp_matcher_set_pattern_with_flags, for bytes.
 */
slp_status slp_matcher_set_pattern_bytes_with_flags(struct slp_matcher *matcher,
                                                    const uint8_t *bytes,
                                                    size_t len,
                                                    uint32_t flags);

/**
 * Sets a pattern of `len` positions, where position i accepts any of
 * symbols[offsets[i] .. offsets[i + 1]). `offsets` has len + 1 entries that never fall. An empty
 * class matches nothing.
 */
slp_status slp_matcher_set_pattern_classes(struct slp_matcher *matcher,
                                           const slp_symbol *symbols,
                                           const size_t *offsets,
                                           size_t len);

/**
 * Like slp_matcher_set_pattern_classes, but where negated[i] is not 0, position i accepts any
 * symbol except those of its class. So a negated empty class accepts every symbol.
 */
slp_status slp_matcher_set_pattern_classes_with_negation(struct slp_matcher *matcher,
                                                         const slp_symbol *symbols,
                                                         const size_t *offsets,
                                                         const uint8_t *negated,
                                                         size_t len);

/**
 * Chooses how LCS scores and windows are computed: an SLP_ENGINE_ constant.
 */
slp_status slp_matcher_set_engine(struct slp_matcher *matcher, uint32_t engine);

/**
 * Forces strategies and filters, or switches them off, for tests and benchmarks. The answers do not
 * depend on it. `list` holds names between commas, such as "contexts,no-seeds", and "" restores the
 * automatic choice. docs/design.md lists the names.
 */
slp_status slp_matcher_set_strategies(struct slp_matcher *matcher, const char *list);

/**
 * Tells how this matcher's latest successful compute call was answered. `names` receives its
 * strategy and then the filters that ran, as in "contexts,seeds"; 256 bytes are always enough.
 * `*peak_bytes` is the most memory that it had in use, counted as the memory limit counts it. It is
 * SLP_STATUS_INVALID_ARGUMENT if there has been no such call, or if `capacity` is too small.
 */
slp_status slp_matcher_explain(const struct slp_matcher *matcher,
                               char *names,
                               size_t capacity,
                               uint64_t *peak_bytes);

/**
 * Lets one compute call use this many threads, up to 256, or all cores for 0. With 1, the default,
 * the library starts no thread. Threads end before the call returns, and never change an answer.
 */
slp_status slp_matcher_set_threads(struct slp_matcher *matcher, uint32_t threads);

/**
 * Limits the working memory and the result of each compute call. The default is 4 GiB, and
 * UINT64_MAX means no limit. A call that would pass it tries a leaner strategy, and then fails with
 * SLP_STATUS_LIMIT and a message that says how much it needs at least, and ends with a limit to try.
 * The indexes that a matcher and its clones keep between calls also stay within the limit.
 */
slp_status slp_matcher_set_memory_limit(struct slp_matcher *matcher,
                                        uint64_t bytes);

/**
 * Sets the callback that watches compute calls. NULL removes it. `context` is only passed on, and
 * may be NULL. Threads that share the matcher or its clones call it at the same time.
 */
slp_status slp_matcher_set_progress(struct slp_matcher *matcher,
                                    slp_progress_callback callback,
                                    void *context);

/**
 * Sets out[i] to the length of the longest prefix of P that is a subsequence of texts[i]. The text
 * contains P when that is n. `out` has room for `count` numbers, and is untouched on failure.
 *
 * An answer of k takes O(k) for each rule at worst.
 */
slp_status slp_compute_prefixes(const struct slp_matcher *matcher,
                                const slp_rule *texts,
                                size_t count,
                                uint64_t *out);

/**
 * Sets out[i] to the length of a longest common subsequence of texts[i] and P. `out` has room for
 * `count` numbers, and is untouched on failure.
 *
 * Takes O(n log n) for each rule at worst.
 */
slp_status slp_compute_lcs(const struct slp_matcher *matcher,
                           const slp_rule *texts,
                           size_t count,
                           uint64_t *out);

/**
 * Computes the semi-local LCS scores of `text` and P, to be freed with slp_semilocal_free.
 *
 * Takes O(n log n) for each rule at worst.
 */
slp_status slp_compute_semilocal(const struct slp_matcher *matcher,
                                 slp_rule text,
                                 struct slp_semilocal **out);

/**
 * The length of a longest common subsequence of T and P[i, j).
 */
slp_status slp_semilocal_string_substring(const struct slp_semilocal *semilocal,
                                          uint64_t i,
                                          uint64_t j,
                                          uint64_t *out);

/**
 * The length of a longest common subsequence of T[0, text_end) and P[pattern_start, n).
 */
slp_status slp_semilocal_prefix_suffix(const struct slp_semilocal *semilocal,
                                       uint64_t text_end,
                                       uint64_t pattern_start,
                                       uint64_t *out);

/**
 * The length of a longest common subsequence of T[text_start, m) and P[0, pattern_end).
 */
slp_status slp_semilocal_suffix_prefix(const struct slp_semilocal *semilocal,
                                       uint64_t text_start,
                                       uint64_t pattern_end,
                                       uint64_t *out);

/**
 * Frees semi-local scores.
 */
void slp_semilocal_free(struct slp_semilocal *semilocal);

/**
 * Finds the windows of at most `max_len` symbols that contain P as a subsequence while no shorter
 * window inside them does. For "aba" in "abbaba" they are [0, 4) and [3, 6).
 *
 * An empty pattern is SLP_STATUS_INVALID_ARGUMENT, and a `max_len` below n gives no match.
 * Takes O(n) for each rule in use.
 */
slp_status slp_compute_minimal_windows(const struct slp_matcher *matcher,
                                       const slp_rule *texts,
                                       size_t count,
                                       uint64_t max_len,
                                       struct slp_matches **out);

/**
 * Finds the windows of exactly `width` symbols that contain P as a subsequence.
 *
 * An empty pattern is SLP_STATUS_INVALID_ARGUMENT. A `width` below n, or above a text's length,
 * gives no match. Takes O(n) for each rule in use.
 */
slp_status slp_compute_fixed_windows(const struct slp_matcher *matcher,
                                     const slp_rule *texts,
                                     size_t count,
                                     uint64_t width,
                                     struct slp_matches **out);

/**
 * Sets the costs of approximate matching and alignment, each from 1 to SLP_MAX_COST. A new matcher
 * has 1, 1, 1: Levenshtein distance. As in SAM, an insertion is a pattern symbol that the text
 * lacks, and a deletion is a text symbol that the pattern lacks.
 */
slp_status slp_matcher_set_costs(struct slp_matcher *matcher,
                                 uint32_t insertion,
                                 uint32_t deletion,
                                 uint32_t substitution);

/**
 * Allows only substitutions, at cost 1 (Hamming distance), until slp_matcher_set_costs is called.
 */
slp_status slp_matcher_set_substitutions_only(struct slp_matcher *matcher);

/**
 * If `prefer` is not 0, shows an approximate match without gaps where that costs the same, d: as the
 * first window of n symbols that ends in the match's stretch of equal distance, at most d symbols
 * after the match. No count changes.
 */
slp_status slp_matcher_set_prefer_substitutions(struct slp_matcher *matcher,
                                                uint32_t prefer);

/**
 * Keeps only the approximate matches whose window holds at most `max_n` ambiguity codes, such as N
 * or R. SLP_UNBOUNDED, the default, lifts the limit. With any other, a search needs a pattern that
 * was set with SLP_PATTERN_AMBIGUOUS_TEXT.
 */
slp_status slp_matcher_set_max_n(struct slp_matcher *matcher, uint64_t max_n);

/**
 * Finds one match for every end at which some window is within `max_edits` of P: the least
 * distance at that end, and the latest start that has it.
 *
 * Distances are totals of the matcher's costs. An empty pattern would match everywhere, as would a
 * bound that the empty window meets (n times the insertion cost, or n with substitutions only):
 * both are SLP_STATUS_INVALID_ARGUMENT. Free the result with slp_matches_free.
 */
slp_status slp_compute_approximate(const struct slp_matcher *matcher,
                                   const slp_rule *texts,
                                   size_t count,
                                   uint64_t max_edits,
                                   struct slp_matches **out);

/**
 * Like slp_compute_approximate, but keeps one match for each occurrence. With d the least distance
 * at an end, these sites are: every end with d = 0; the first end of each stretch of equal d that
 * has a greater d, or the text's edge, on both sides; and with substitutions only, every end. So a
 * larger `max_edits` never takes a site away. The cost does not depend on how many sites there are.
 */
slp_status slp_compute_approximate_sites(const struct slp_matcher *matcher,
                                         const slp_rule *texts,
                                         size_t count,
                                         uint64_t max_edits,
                                         struct slp_matches **out);

/**
 * Like slp_compute_approximate, but keeps one match of each run of consecutive ends: the first with
 * the fewest edits. The cost does not depend on how long the runs are, or how many.
 */
slp_status slp_compute_approximate_best_of_runs(const struct slp_matcher *matcher,
                                                const slp_rule *texts,
                                                size_t count,
                                                uint64_t max_edits,
                                                struct slp_matches **out);

/**
 * Aligns all of P with all of the window [start, end) of `text`, at the least total cost, which
 * goes to `*edits`. With substitutions only, the window must have n symbols.
 *
 * `cigar` receives an extended CIGAR string such as "3=1X2I4=" and its NUL, and `*len` the length
 * without the NUL. A `capacity` of 2 * (n + end - start) + 1 is always enough. A capacity of 0 asks
 * only for `*len` and `*edits`. Any other that is too small is SLP_STATUS_INVALID_ARGUMENT: those
 * two are still set, and `cigar` is not touched.
 *
 * Ties are settled from the end backwards: each step is = or X if a cheapest alignment allows it,
 * else I, else D. The window is expanded; at distance d the work is about n + d * d.
 */
slp_status slp_compute_alignment(const struct slp_matcher *matcher,
                                 slp_rule text,
                                 uint64_t start,
                                 uint64_t end,
                                 char *cigar,
                                 size_t capacity,
                                 size_t *len,
                                 uint64_t *edits);

/**
 * Writes the n leftmost positions in `text` at which the symbols of P sit, in order, inside the
 * window [start, end). The window is not expanded, so it may be of any length.
 *
 * A window that does not hold P as a subsequence, or a `capacity` below n, is
 * SLP_STATUS_INVALID_ARGUMENT, and `positions` is not touched.
 */
slp_status slp_compute_positions(const struct slp_matcher *matcher,
                                 slp_rule text,
                                 uint64_t start,
                                 uint64_t end,
                                 uint64_t *positions,
                                 size_t capacity);

/**
 * Makes the pattern that the matcher has now find only windows that hold none of these symbols. They
 * replace any that were excluded before, and a new pattern excludes none.
 *
 * The call is SLP_STATUS_INVALID_ARGUMENT if a position accepts only excluded symbols, and so is any search
 * with this pattern but for minimal or fixed windows. Both engines honour it, at any bound.
 */
slp_status slp_matcher_exclude(struct slp_matcher *matcher,
                               const slp_symbol *symbols,
                               size_t len);

/**
 * Like slp_matcher_exclude, for all the symbols that the pattern of `other` names. So they can be given
 * with flags, or as they are written.
 */
slp_status slp_matcher_exclude_from(struct slp_matcher *matcher,
                                    const struct slp_matcher *other);

/**
 * Puts gaps[i] between positions i and i + 1 of the pattern that the matcher has now, so `count` is
 * n - 1. `anchors` is 0, or SLP_ANCHOR_ constants joined with |. A new pattern has no gaps, and a PROSITE
 * motif takes none but its own.
 *
 * Only slp_compute_gapped searches for it. A longest match of over 2^24 symbols is SLP_STATUS_LIMIT.
 */
slp_status slp_matcher_set_gaps(struct slp_matcher *matcher,
                                const struct slp_gap *gaps,
                                size_t count,
                                uint32_t anchors);

/**
 * Sets the pattern to a motif in PROSITE's syntax, such as "<M-x(2,4)-[ST]-{P}.", for
 * slp_compute_gapped. `flags` are SLP_PATTERN_ constants joined with |, and widen each letter. A mistake
 * is SLP_STATUS_INVALID_ARGUMENT, and the message gives its place.
 */
slp_status slp_matcher_set_pattern_prosite(struct slp_matcher *matcher,
                                           const char *motif,
                                           uint32_t flags);

/**
 * Finds a match for every end at which P matches with its gaps and anchors, with the latest start and
 * 0 edits. The time follows the rules in use and the length of the longest match. Reading a match also
 * costs the search for its start.
 */
slp_status slp_compute_gapped(const struct slp_matcher *matcher,
                              const slp_rule *texts,
                              size_t count,
                              struct slp_matches **out);

/**
 * The number of matches in one text, in O(1).
 */
slp_status slp_matches_count(const struct slp_matches *matches, size_t text_index, uint64_t *out);

/**
 * Writes up to `capacity` matches of one text: number `first`, first + 1, and so on. `*written` is
 * 0 once `first` reaches the count.
 *
 * Takes O(height) to reach `first`, however large, and amortised O(1) for each further window. An
 * approximate match also costs the search for its start: at distance d about n + d * d steps, or
 * with equal costs n * d / 32 if that is less.
 */
slp_status slp_matches_read(const struct slp_matches *matches,
                            size_t text_index,
                            uint64_t first,
                            struct slp_match *buffer,
                            size_t capacity,
                            size_t *written);

/**
 * Like slp_matches_read, with a callback that can cancel the search for starts. That leaves the
 * contents of `buffer` unspecified. `callback` and `context` may be NULL.
 */
slp_status slp_matches_read_with_progress(const struct slp_matches *matches,
                                          size_t text_index,
                                          uint64_t first,
                                          slp_progress_callback callback,
                                          void *context,
                                          struct slp_match *buffer,
                                          size_t capacity,
                                          size_t *written);

/**
 * Writes the first of a text's matches with the fewest edits, at the cost of reading one match.
 * `*written` is 1, or 0 if the text has no match.
 */
slp_status slp_matches_best(const struct slp_matches *matches,
                            size_t text_index,
                            struct slp_match *best,
                            size_t *written);

/**
 * The number of the match that slp_matches_best gives, in O(1). It is 0 if the text has no match.
 */
slp_status slp_matches_best_rank(const struct slp_matches *matches,
                                 size_t text_index,
                                 uint64_t *out);

/**
 * Frees a result.
 */
void slp_matches_free(struct slp_matches *matches);

/**
 * Sets out[i] to what slp_matches_count would give for texts[i] after the search that `kind`, an
 * SLP_KIND_ constant, names. `out` has room for `count` numbers, and is untouched on failure.
 *
 * The call keeps a number for each rule and no matches, which saves time and memory where matches are
 * dense. Only sites, and matches under slp_matcher_set_max_n, must be stored on the way.
 */
slp_status slp_compute_counts(const struct slp_matcher *matcher,
                              const slp_rule *texts,
                              size_t count,
                              uint32_t kind,
                              uint64_t bound,
                              uint64_t *out);

/**
 * Creates a set that holds no patterns.
 */
slp_status slp_pattern_set_new(struct slp_pattern_set **out);

/**
 * Frees a set. Its results stay valid.
 */
void slp_pattern_set_free(struct slp_pattern_set *set);

/**
 * Adds the pattern of these symbols, widened by `flags`: 0, or SLP_PATTERN_ constants joined with |.
 */
slp_status slp_pattern_set_add(struct slp_pattern_set *set,
                               const slp_symbol *symbols,
                               size_t len,
                               uint32_t flags);

/**
 * Like slp_pattern_set_add, for bytes.
 */
slp_status slp_pattern_set_add_bytes(struct slp_pattern_set *set,
                                     const uint8_t *bytes,
                                     size_t len,
                                     uint32_t flags);

/**
 * Adds a pattern of classes, given as to slp_matcher_set_pattern_classes_with_negation. `negated` may
 * be NULL if no class is.
 */
slp_status slp_pattern_set_add_classes(struct slp_pattern_set *set,
                                       const slp_symbol *symbols,
                                       const size_t *offsets,
                                       const uint8_t *negated,
                                       size_t len);

/**
 * Adds the pattern that `matcher` has now, however it was set.
 */
slp_status slp_pattern_set_add_from(struct slp_pattern_set *set, const struct slp_matcher *matcher);

/**
 * The number of patterns in a set.
 */
slp_status slp_pattern_set_count(const struct slp_pattern_set *set, size_t *out);

/**
 * Searches for every pattern of `set`, with the matcher's costs and options. `kind` is an SLP_KIND_
 * constant, and `bound` is as for slp_compute_counts. The matcher needs no pattern of its own.
 *
 * Approximate matches are found for thousands of patterns in one pass, and are counted without being
 * listed. A set that is too large for the memory limit is searched in batches. A pattern that could not
 * be searched for alone is SLP_STATUS_INVALID_ARGUMENT, and the message gives its number.
 */
slp_status slp_compute_set(const struct slp_matcher *matcher,
                           const struct slp_pattern_set *set,
                           const slp_rule *texts,
                           size_t count,
                           uint32_t kind,
                           uint64_t bound,
                           struct slp_set_matches **out);

/**
 * The number of one pattern's matches in all the texts, in O(1). Above 2^64 - 1 it is
 * SLP_STATUS_OVERFLOW.
 */
slp_status slp_set_matches_count(const struct slp_set_matches *found,
                                 size_t pattern,
                                 uint64_t *out);

/**
 * The number of texts in which one pattern has a match, in O(1).
 */
slp_status slp_set_matches_matching_texts(const struct slp_set_matches *found,
                                          size_t pattern,
                                          uint64_t *out);

/**
 * Sets edits[i] to the fewest edits of one pattern's matches in text i, or to SLP_NO_MATCH. A window
 * has 0 edits. A `capacity` below the number of texts is SLP_STATUS_INVALID_ARGUMENT.
 */
slp_status slp_set_matches_least_edits(const struct slp_set_matches *found,
                                       size_t pattern,
                                       uint64_t *edits,
                                       size_t capacity);

/**
 * Creates what a search for this pattern alone would give. Free it with slp_matches_free.
 */
slp_status slp_set_matches_get(const struct slp_set_matches *found,
                               size_t pattern,
                               struct slp_matches **out);

/**
 * Sets the callback that watches the searches of this result, which starts with none. NULL removes it.
 */
slp_status slp_set_matches_set_progress(struct slp_set_matches *found,
                                        slp_progress_callback callback,
                                        void *context);

/**
 * Frees the result of a set. What was created from it stays valid.
 */
void slp_set_matches_free(struct slp_set_matches *found);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* SLP_SUBSEQ_H */
