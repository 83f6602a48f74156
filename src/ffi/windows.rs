//! Searching for windows.

use super::grammar::slp_rule;
use super::matcher::{compute_matches, slp_matcher};
use super::matches::slp_matches;
use super::status::slp_status;

/// As the `max_len` of slp_compute_minimal_windows: windows of any length.
pub const SLP_UNBOUNDED: u64 = u64::MAX;
const _: () = assert!(SLP_UNBOUNDED == crate::UNBOUNDED);

/// Finds the windows of at most `max_len` symbols that contain P as a subsequence while no shorter
/// window inside them does. For "aba" in "abbaba" they are [0, 4) and [3, 6).
///
/// An empty pattern is SLP_STATUS_INVALID_ARGUMENT, and a `max_len` below n gives no match.
/// Takes O(n) for each rule in use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compute_minimal_windows(
    matcher: *const slp_matcher,
    texts: *const slp_rule,
    count: usize,
    max_len: u64,
    out: *mut *mut slp_matches,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        compute_matches(matcher, texts, count, out, |matcher, texts| {
            matcher.minimal_windows(texts, max_len)
        })
    }
}

/// Finds the windows of exactly `width` symbols that contain P as a subsequence.
///
/// An empty pattern is SLP_STATUS_INVALID_ARGUMENT. A `width` below n, or above a text's length,
/// gives no match. Takes O(n) for each rule in use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compute_fixed_windows(
    matcher: *const slp_matcher,
    texts: *const slp_rule,
    count: usize,
    width: u64,
    out: *mut *mut slp_matches,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        compute_matches(matcher, texts, count, out, |matcher, texts| {
            matcher.fixed_windows(texts, width)
        })
    }
}
