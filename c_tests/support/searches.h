/* Every kind of compute call behind one signature, for tests of what they all promise. */
#ifndef SEARCHES_H
#define SEARCHES_H

#include <slp_subseq.h>

enum { PREFIXES, LCS, SEMILOCAL, MINIMAL, FIXED, APPROXIMATE, SEARCH_KINDS };

/* Runs a search for a pattern of n >= 2 symbols, and sets *answer to its score or count. */
slp_status search(const slp_matcher *matcher, int kind, slp_rule text, uint64_t n, uint64_t *answer);

/* A text of 16 * rules symbols, all a, c, g or t, with about that many rules. */
slp_rule add_mosaic(slp_grammar *grammar, size_t rules);
/* A matcher whose pattern is n random bases. */
slp_matcher *matcher_for_bases(const slp_grammar *grammar, size_t n);

#endif
