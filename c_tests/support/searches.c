#include "searches.h"

#include "check.h"

static slp_status semilocal_score(const slp_matcher *matcher, slp_rule text, uint64_t n,
                                  uint64_t *answer) {
    slp_semilocal *scores;
    slp_status status = slp_compute_semilocal(matcher, text, &scores);
    CHECK((status == SLP_STATUS_OK) == (scores != NULL));
    if (scores) OK(slp_semilocal_string_substring(scores, 1, n, answer));
    slp_semilocal_free(scores);
    return status;
}

slp_status search(const slp_matcher *matcher, int kind, slp_rule text, uint64_t n, uint64_t *answer) {
    slp_matches *found;
    slp_status status;
    switch (kind) {
    case PREFIXES: return slp_compute_prefixes(matcher, &text, 1, answer);
    case LCS: return slp_compute_lcs(matcher, &text, 1, answer);
    case SEMILOCAL: return semilocal_score(matcher, text, n, answer);
    case MINIMAL: status = slp_compute_minimal_windows(matcher, &text, 1, SLP_UNBOUNDED, &found); break;
    case FIXED: status = slp_compute_fixed_windows(matcher, &text, 1, 4 * n, &found); break;
    default: status = slp_compute_approximate(matcher, &text, 1, n < 60 ? n / 3 : 20, &found);
    }
    CHECK((status == SLP_STATUS_OK) == (found != NULL));
    if (found) OK(slp_matches_count(found, 0, answer));
    slp_matches_free(found);
    return status;
}

static char *random_bases(size_t len) {
    char *bases = allocate(len, 1);
    for (size_t i = 0; i < len; i++) bases[i] = "acgt"[random_below(4)];
    return bases;
}

slp_rule add_mosaic(slp_grammar *grammar, size_t rules) {
    slp_rule tiles[64], *parts = allocate(rules, sizeof *parts), mosaic;
    for (size_t i = 0; i < COUNT_OF(tiles); i++) {
        char *tile = random_bases(16);
        tiles[i] = add_string(grammar, tile);
        free(tile);
    }
    for (size_t i = 0; i < rules; i++) parts[i] = tiles[random_below(COUNT_OF(tiles))];
    OK(slp_grammar_add_sequence(grammar, parts, rules, &mosaic));
    free(parts);
    return mosaic;
}

slp_matcher *matcher_for_bases(const slp_grammar *grammar, size_t n) {
    char *bases = random_bases(n);
    slp_matcher *matcher = matcher_for(grammar, bases);
    free(bases);
    return matcher;
}
