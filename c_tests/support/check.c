#define _POSIX_C_SOURCE 200809L
#include "check.h"

#include <inttypes.h>
#include <sys/resource.h>
#include <unistd.h>

static const char *scratch_dir, *data_dir;
static uint64_t random_state = 0x5eed;

void check_failed(const char *file, int line, const char *what) {
    fprintf(stderr, "%s:%d: failed: %s\n", file, line, what);
    exit(1);
}

void check_equal(const char *file, int line, const char *what, uint64_t got, uint64_t want) {
    if (got == want) return;
    fprintf(stderr, "got %" PRIu64 ", wanted %" PRIu64 "\n", got, want);
    check_failed(file, line, what);
}

void check_status(const char *file, int line, const char *what, slp_status got, slp_status want,
                  const char *words) {
    if (got == want && (!words || strstr(slp_last_error(), words))) return;
    fprintf(stderr, "got %s \"%s\", wanted %s \"%s\"\n", slp_status_name(got), slp_last_error(),
            slp_status_name(want), words ? words : "");
    check_failed(file, line, what);
}

void start_tests(int argc, char **argv) {
    CHECK(argc >= 2);
    scratch_dir = argv[1];
    data_dir = argc > 2 ? argv[2] : NULL;
}

static const char *join_path(const char *dir, const char *name) {
    static char paths[8][4096];
    static size_t next;
    char *path = paths[next++ % COUNT_OF(paths)];
    CHECK(snprintf(path, sizeof paths[0], "%s/%s", dir, name) < (int)sizeof paths[0]);
    return path;
}

const char *scratch_path(const char *name) { return join_path(scratch_dir, name); }

const char *data_path(const char *name) {
    if (data_dir) return join_path(data_dir, name);
    printf("skipping the C test that reads %s: no test data; set SLP_TEST_DATA\n", name);
    return NULL;
}

size_t rounds(size_t full) { return getenv("SLP_C_RUNNER") ? (full + 9) / 10 : full; }

void *allocate(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    CHECK(memory);
    return memory;
}

uint64_t random_below(uint64_t bound) {
    uint64_t bits = random_state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ (bits >> 32)) * UINT64_C(0xd6e8feb86659fd93);
    bits = (bits ^ (bits >> 32)) * UINT64_C(0xd6e8feb86659fd93);
    return (bits ^ (bits >> 32)) % bound;
}

slp_symbol random_symbol(unsigned alphabet) {
    static const slp_symbol symbols[] = {0, 'a', 256, UINT32_MAX, 255, 1u << 31, 65536, 'b'};
    CHECK(alphabet <= COUNT_OF(symbols));
    return symbols[random_below(alphabet)];
}

static text blank_text(size_t len) {
    text plain = {allocate(len, sizeof(slp_symbol)), len};
    return plain;
}

text text_of(const char *string) {
    text plain = blank_text(strlen(string));
    for (size_t i = 0; i < plain.len; i++) plain.symbols[i] = (unsigned char)string[i];
    return plain;
}

text random_text(unsigned alphabet, size_t len) {
    text plain = blank_text(len);
    for (size_t i = 0; i < len; i++) plain.symbols[i] = random_symbol(alphabet);
    return plain;
}

static uint64_t length_of(const slp_grammar *grammar, slp_rule rule) {
    uint64_t len;
    OK(slp_grammar_length(grammar, rule, &len));
    return len;
}

text expand(const slp_grammar *grammar, slp_rule rule) {
    text plain = blank_text(length_of(grammar, rule));
    OK(slp_grammar_extract(grammar, rule, 0, plain.len, plain.symbols));
    return plain;
}

slp_rule add_text(slp_grammar *grammar, text plain) {
    slp_rule rule = SLP_RULE_EMPTY;
    if (plain.len == 1) OK(slp_grammar_add_terminal(grammar, plain.symbols[0], &rule));
    if (plain.len <= 1) return rule;
    size_t split = 1 + random_below(plain.len - 1);
    text head = {plain.symbols, split}, tail = {plain.symbols + split, plain.len - split};
    slp_rule left = add_text(grammar, head), right = add_text(grammar, tail);
    OK(slp_grammar_add_concat(grammar, left, right, &rule));
    return rule;
}

slp_rule add_string(slp_grammar *grammar, const char *string) {
    text plain = text_of(string);
    slp_rule rule = add_text(grammar, plain);
    free(plain.symbols);
    return rule;
}

slp_rule add_random_rules(slp_grammar *grammar, unsigned alphabet, size_t steps, uint64_t max_len) {
    slp_rule *made = allocate(steps, sizeof *made), longest = SLP_RULE_EMPTY;
    for (size_t i = 0; i < steps; i++) {
        uint64_t kind = i < 2 ? 0 : random_below(8);
        if (kind == 0) {
            text fresh = random_text(alphabet, 1 + random_below(max_len < 12 ? max_len : 12));
            made[i] = add_text(grammar, fresh);
            free(fresh.symbols);
        } else {
            slp_rule a = made[i - 1 - random_below(2)], b = made[random_below(i)];
            uint64_t len = length_of(grammar, a), start = random_below(len);
            if (kind == 1 && 3 * len <= max_len)
                OK(slp_grammar_add_repeat(grammar, a, 3, &made[i]));
            else if (len + length_of(grammar, b) <= max_len)
                OK(slp_grammar_add_concat(grammar, kind % 2 ? a : b, kind % 2 ? b : a, &made[i]));
            else
                OK(slp_grammar_add_slice(grammar, a, start, len - random_below(len - start), &made[i]));
        }
        if (length_of(grammar, made[i]) >= length_of(grammar, longest)) longest = made[i];
    }
    free(made);
    return longest;
}

pattern set_random_pattern(slp_matcher *matcher, unsigned alphabet, text source, size_t len) {
    pattern p = {allocate(3 * len, sizeof(slp_symbol)), allocate(len + 1, sizeof(size_t)),
                 allocate(len, 1), len};
    enum { LITERAL, CLASSES, NEGATED } kind = random_below(2) ? LITERAL : 1 + random_below(2);
    size_t at = random_below(4) ? random_below(source.len / 2 + 1) : source.len, used = 0;
    for (size_t i = 0; i < len; i++, at += 1 + (random_below(4) == 0)) {
        if (kind != LITERAL && random_below(4) == 0) {
            for (uint64_t size = random_below(16) ? 1 + random_below(3) : 0; size > 0; size--)
                p.symbols[used++] = random_symbol(alphabet);
            p.negated[i] = kind == NEGATED && random_below(2);
        } else {
            p.symbols[used++] = at < source.len ? source.symbols[at] : random_symbol(alphabet);
        }
        p.offsets[i + 1] = used;
    }
    if (kind == LITERAL) OK(slp_matcher_set_pattern(matcher, p.symbols, len));
    if (kind == CLASSES) OK(slp_matcher_set_pattern_classes(matcher, p.symbols, p.offsets, len));
    if (kind == NEGATED)
        OK(slp_matcher_set_pattern_classes_with_negation(matcher, p.symbols, p.offsets, p.negated, len));
    return p;
}

int accepts(const pattern *p, size_t position, slp_symbol symbol) {
    for (size_t i = p->offsets[position]; i < p->offsets[position + 1]; i++)
        if (p->symbols[i] == symbol) return !p->negated[position];
    return p->negated[position];
}

void pattern_free(pattern *p) {
    free(p->symbols);
    free(p->offsets);
    free(p->negated);
}

slp_matcher *matcher_for(const slp_grammar *grammar, const char *string) {
    slp_matcher *matcher;
    OK(slp_matcher_new(grammar, &matcher));
    OK(slp_matcher_set_pattern_bytes(matcher, (const uint8_t *)string, strlen(string)));
    return matcher;
}

static void check_match(slp_match got, slp_match want) {
    CHECK_EQ(got.end, want.end);
    CHECK_EQ(got.edits, want.edits);
    CHECK_EQ(got.start, want.start);
}

void check_matches(const slp_matches *found, size_t text_index, const slp_match *want, size_t count) {
    uint64_t got_count;
    OK(slp_matches_count(found, text_index, &got_count));
    CHECK_EQ(got_count, count);

    slp_match *page = allocate(count + 8, sizeof *page);
    size_t written, best = 0;
    for (int round = 0; round < 4; round++) {
        size_t first = round ? random_below(count + 1) : 0;
        size_t capacity = round ? random_below(8) : count + 1;
        OK(slp_matches_read(found, text_index, first, page, capacity, &written));
        CHECK_EQ(written, capacity < count - first ? capacity : count - first);
        for (size_t i = 0; i < written; i++) check_match(page[i], want[first + i]);
    }
    for (size_t i = 0; i < count; i++)
        if (want[i].edits < want[best].edits) best = i;
    OK(slp_matches_best(found, text_index, page, &written));
    CHECK_EQ(written, count > 0);
    if (written) check_match(page[0], want[best]);
    OK(slp_matches_best_rank(found, text_index, &got_count));
    CHECK_EQ(got_count, best);
    free(page);
}

void cap_address_space(uint64_t bytes) {
    unsigned long pages;
    struct rlimit limit;
    FILE *statm = fopen("/proc/self/statm", "r");
    CHECK(statm && fscanf(statm, "%lu", &pages) == 1 && !fclose(statm));
    CHECK(!getrlimit(RLIMIT_AS, &limit));
    limit.rlim_cur = pages * (uint64_t)sysconf(_SC_PAGESIZE) + bytes;
    CHECK(!setrlimit(RLIMIT_AS, &limit));
}
