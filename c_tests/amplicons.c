/* Amplicons against every start and end of every pair, with substitutions only. */
#include "check.h"

enum { GENOME_LEN = 150, PRIMER_LEN = 5 };

static const char *const NAMES[] = {"a_LEFT", "a_RIGHT_0", "a_LEFT_alt1", "a_RIGHT_1"};

static const char BASES[] = "ACGT";

static void random_bases(char *bases, size_t len) {
    for (size_t i = 0; i < len; i++) bases[i] = BASES[random_below(4)];
    bases[len] = '\0';
}

/* The mismatches of a primer, or of its reverse complement, at `window`. N is any base. */
static uint64_t mismatches(const char *primer, int reversed, const char *window) {
    uint64_t count = 0;
    for (size_t i = 0; i < PRIMER_LEN; i++) {
        char base = primer[reversed ? PRIMER_LEN - 1 - i : i];
        if (base != 'N') count += (reversed ? "TGCA"[strchr(BASES, base) - BASES] : base) != window[i];
    }
    return count;
}

/* The fewest of any left primer (side 0) or right one. */
static uint64_t least(char primers[][PRIMER_LEN + 1], int side, int reversed, const char *window) {
    uint64_t one = mismatches(primers[side], reversed, window);
    uint64_t other = mismatches(primers[side + 2], reversed, window);
    return one < other ? one : other;
}

static uint64_t number(const slp_rows *rows, const char *column) {
    const uint64_t *values;
    OK(slp_rows_integers(rows, column, &values));
    return values[0];
}

static void random_genomes(void) {
    size_t total = 0;
    for (size_t round = 0; round < rounds(100); round++) {
        char genome[GENOME_LEN + 1], primers[4][PRIMER_LEN + 1], max_length[24];
        const uint64_t bound = random_below(3), max_len = 9 + random_below(60);
        slp_options *reading, *options;
        slp_builder *builder;
        slp_collection *collection;
        slp_patterns *patterns;
        slp_rows *rows;
        size_t len;
        random_bases(genome, GENOME_LEN);
        OK(slp_options_new(&reading));
        OK(slp_options_set(reading, "as", "fasta"));
        OK(slp_builder_new(reading, &builder));
        OK(slp_builder_add_text(builder, "genome", (const uint8_t *)genome, GENOME_LEN));
        OK(slp_builder_finish(builder, &collection));
        OK(slp_patterns_new(&patterns));
        for (size_t i = 0; i < 4; i++) {
            random_bases(primers[i], PRIMER_LEN);
            if (random_below(2)) primers[i][random_below(PRIMER_LEN)] = 'N';
            OK(slp_patterns_add(patterns, NAMES[i], (const uint8_t *)primers[i], PRIMER_LEN));
        }
        sprintf(max_length, "%u", (unsigned)max_len);
        OK(slp_options_new(&options));
        OK(slp_options_set(options, "substitutions-only", NULL));
        OK(slp_options_set(options, "max-edits", bound == 0 ? "0" : bound == 1 ? "1" : "2"));
        OK(slp_options_set(options, "max-length", max_length));
        OK(slp_collection_search(collection, "amplicons", patterns, options, &rows));
        for (size_t end = 2 * PRIMER_LEN; end <= GENOME_LEN; end++)
            for (int strand = 0; strand < 2; strand++)
                for (size_t start = end > max_len ? end - max_len : 0; start + 2 * PRIMER_LEN <= end; start++) {
                    uint64_t first = least(primers, strand, 0, genome + start);
                    uint64_t last = least(primers, !strand, 1, genome + end - PRIMER_LEN);
                    const char *sign;
                    const size_t *offsets;
                    if (first > bound || last > bound) continue;
                    OK(slp_rows_next_page(rows, 1, &len));
                    CHECK(len == 1 && number(rows, "start") == start && number(rows, "end") == end);
                    CHECK_EQ(number(rows, "left_edits"), strand ? last : first);
                    CHECK_EQ(number(rows, "right_edits"), strand ? first : last);
                    OK(slp_rows_strings(rows, "strand", &sign, &offsets));
                    CHECK_EQ(*sign, "+-"[strand]);
                    total++;
                }
        OK(slp_rows_next_page(rows, 1, &len));
        CHECK_EQ(len, 0);
        slp_rows_free(rows);
        slp_patterns_free(patterns);
        slp_collection_free(collection);
        slp_builder_free(builder);
        slp_options_free(options);
        slp_options_free(reading);
    }
    CHECK(total > 100);
}

int main(int argc, char **argv) {
    start_tests(argc, argv);
    RUN(random_genomes);
    return 0;
}
