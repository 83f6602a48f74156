//! Subsequence recognition, LCS scores and semi-local queries.

use super::boundary::{ask, free_handle, new_handle, output_array, rules, shared};
use super::grammar::slp_rule;
use super::matcher::slp_matcher;
use super::status::{guard, slp_status};
use crate::{Matcher, Result, Rule, Semilocal};

/// The LCS scores of one text T, of m symbols, against every substring of the pattern P, and of
/// every prefix of one against every suffix of the other.
///
/// The result takes O(n) memory, never changes, may be read from many threads at once, and outlives its
/// matcher and grammar. Each query takes O(log n). A position past the end of its string is
/// SLP_STATUS_INVALID_ARGUMENT.
pub struct slp_semilocal(Semilocal);

/// The body of every export that computes one number for each text.
pub(super) unsafe fn compute_scores(
    matcher: *const slp_matcher,
    texts: *const slp_rule,
    count: usize,
    out: *mut u64,
    search: impl FnOnce(&Matcher, &[Rule]) -> Result<Vec<u64>>,
) -> slp_status {
    guard(|| {
        // SAFETY: the pointer contract.
        let (matcher, texts, out) = unsafe {
            (
                shared(matcher, "matcher")?,
                rules(texts, count, "texts")?,
                output_array(out, count, "out")?,
            )
        };
        out.write_all(&search(&matcher.0, texts)?)
    })
}

/// Sets out[i] to the length of the longest prefix of P that is a subsequence of texts[i]. The text
/// contains P when that is n. `out` has room for `count` numbers, and is untouched on failure.
///
/// An answer of k takes O(k) for each rule at worst.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compute_prefixes(
    matcher: *const slp_matcher,
    texts: *const slp_rule,
    count: usize,
    out: *mut u64,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { compute_scores(matcher, texts, count, out, Matcher::prefixes) }
}

/// Sets out[i] to the length of a longest common subsequence of texts[i] and P. `out` has room for
/// `count` numbers, and is untouched on failure.
///
/// Takes O(n log n) for each rule at worst.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compute_lcs(
    matcher: *const slp_matcher,
    texts: *const slp_rule,
    count: usize,
    out: *mut u64,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { compute_scores(matcher, texts, count, out, Matcher::lcs) }
}

/// Computes the semi-local LCS scores of `text` and P, to be freed with slp_semilocal_free.
///
/// Takes O(n log n) for each rule at worst.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compute_semilocal(
    matcher: *const slp_matcher,
    text: slp_rule,
    out: *mut *mut slp_semilocal,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || {
            shared(matcher, "matcher")?.0.semilocal(Rule::new(text)).map(slp_semilocal)
        })
    })
}

/// The length of a longest common subsequence of T and P[i, j).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_semilocal_string_substring(
    semilocal: *const slp_semilocal,
    i: u64,
    j: u64,
    out: *mut u64,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { ask(semilocal, "semilocal", out, |scores| scores.0.string_substring(i, j)) }
}

/// The length of a longest common subsequence of T[0, text_end) and P[pattern_start, n).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_semilocal_prefix_suffix(
    semilocal: *const slp_semilocal,
    text_end: u64,
    pattern_start: u64,
    out: *mut u64,
) -> slp_status {
    let read = |scores: &slp_semilocal| scores.0.prefix_suffix(text_end, pattern_start);
    // SAFETY: the pointer contract.
    unsafe { ask(semilocal, "semilocal", out, read) }
}

/// The length of a longest common subsequence of T[text_start, m) and P[0, pattern_end).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_semilocal_suffix_prefix(
    semilocal: *const slp_semilocal,
    text_start: u64,
    pattern_end: u64,
    out: *mut u64,
) -> slp_status {
    let read = |scores: &slp_semilocal| scores.0.suffix_prefix(text_start, pattern_end);
    // SAFETY: the pointer contract.
    unsafe { ask(semilocal, "semilocal", out, read) }
}

/// Frees semi-local scores.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_semilocal_free(semilocal: *mut slp_semilocal) {
    // SAFETY: the pointer contract.
    unsafe { free_handle(semilocal) }
}
