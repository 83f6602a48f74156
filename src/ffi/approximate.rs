//! Approximate matching, its costs, and the details of one match.

use super::boundary::{output, output_array, shared};
use super::grammar::slp_rule;
use super::matcher::{compute_matches, configure, set_option, slp_matcher};
use super::matches::slp_matches;
use super::status::{guard, slp_status};
use crate::{Costs, Result, Rule, UNBOUNDED};
use libc::c_char;

/// The most that one edit can cost.
pub const SLP_MAX_COST: u32 = 255;
const _: () = assert!(SLP_MAX_COST == Costs::MAX);

unsafe fn set_costs(matcher: *mut slp_matcher, costs: Result<Costs>) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { configure(matcher, |matcher| costs.map(|costs| matcher.set_costs(costs))) }
}

/// Sets the costs of approximate matching and alignment, each from 1 to SLP_MAX_COST. A new matcher
/// has 1, 1, 1: Levenshtein distance. As in SAM, an insertion is a pattern symbol that the text
/// lacks, and a deletion is a text symbol that the pattern lacks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_set_costs(
    matcher: *mut slp_matcher,
    insertion: u32,
    deletion: u32,
    substitution: u32,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { set_costs(matcher, Costs::new(insertion, deletion, substitution)) }
}

/// Allows only substitutions, at cost 1 (Hamming distance), until slp_matcher_set_costs is called.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_set_substitutions_only(
    matcher: *mut slp_matcher,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { set_costs(matcher, Ok(Costs::SUBSTITUTIONS_ONLY)) }
}

/// If `prefer` is not 0, shows an approximate match without gaps where that costs the same, d: as the
/// first window of n symbols that ends in the match's stretch of equal distance, at most d symbols
/// after the match. No count changes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_set_prefer_substitutions(
    matcher: *mut slp_matcher,
    prefer: u32,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { set_option(matcher, |matcher| matcher.set_prefer_substitutions(prefer != 0)) }
}

/// Keeps only the approximate matches whose window holds at most `max_n` ambiguity codes, such as N
/// or R. SLP_UNBOUNDED, the default, lifts the limit. With any other, a search needs a pattern that
/// was set with SLP_PATTERN_AMBIGUOUS_TEXT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_set_max_n(
    matcher: *mut slp_matcher,
    max_n: u64,
) -> slp_status {
    let max_n = (max_n != UNBOUNDED).then_some(max_n);
    // SAFETY: the pointer contract.
    unsafe { set_option(matcher, |matcher| matcher.set_max_n(max_n)) }
}

/// Finds one match for every end at which some window is within `max_edits` of P: the least
/// distance at that end, and the latest start that has it.
///
/// Distances are totals of the matcher's costs. An empty pattern would match everywhere, as would a
/// bound that the empty window meets (n times the insertion cost, or n with substitutions only):
/// both are SLP_STATUS_INVALID_ARGUMENT. Free the result with slp_matches_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compute_approximate(
    matcher: *const slp_matcher,
    texts: *const slp_rule,
    count: usize,
    max_edits: u64,
    out: *mut *mut slp_matches,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        compute_matches(matcher, texts, count, out, |matcher, texts| {
            matcher.approximate(texts, max_edits)
        })
    }
}

/// Like slp_compute_approximate, but keeps one match for each occurrence. With d the least distance
/// at an end, these sites are: every end with d = 0; the first end of each stretch of equal d that
/// has a greater d, or the text's edge, on both sides; and with substitutions only, every end. So a
/// larger `max_edits` never takes a site away. The cost does not depend on how many sites there are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compute_approximate_sites(
    matcher: *const slp_matcher,
    texts: *const slp_rule,
    count: usize,
    max_edits: u64,
    out: *mut *mut slp_matches,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        compute_matches(matcher, texts, count, out, |matcher, texts| {
            matcher.approximate_sites(texts, max_edits)
        })
    }
}

/// Like slp_compute_approximate, but keeps one match of each run of consecutive ends: the first with
/// the fewest edits. The cost does not depend on how long the runs are, or how many.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compute_approximate_best_of_runs(
    matcher: *const slp_matcher,
    texts: *const slp_rule,
    count: usize,
    max_edits: u64,
    out: *mut *mut slp_matches,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        compute_matches(matcher, texts, count, out, |matcher, texts| {
            matcher.approximate_best_of_runs(texts, max_edits)
        })
    }
}

/// Aligns all of P with all of the window [start, end) of `text`, at the least total cost, which
/// goes to `*edits`. With substitutions only, the window must have n symbols.
///
/// `cigar` receives an extended CIGAR string such as "3=1X2I4=" and its NUL, and `*len` the length
/// without the NUL. A `capacity` of 2 * (n + end - start) + 1 is always enough. A capacity of 0 asks
/// only for `*len` and `*edits`. Any other that is too small is SLP_STATUS_INVALID_ARGUMENT: those
/// two are still set, and `cigar` is not touched.
///
/// Ties are settled from the end backwards: each step is = or X if a cheapest alignment allows it,
/// else I, else D. The window is expanded; at distance d the work is about n + d * d.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compute_alignment(
    matcher: *const slp_matcher,
    text: slp_rule,
    start: u64,
    end: u64,
    cigar: *mut c_char,
    capacity: usize,
    len: *mut usize,
    edits: *mut u64,
) -> slp_status {
    guard(|| {
        // SAFETY: the pointer contract.
        let (matcher, buffer, len, edits) = unsafe {
            (
                shared(matcher, "matcher")?,
                output_array(cigar.cast::<u8>(), capacity, "cigar")?,
                output(len, "len")?,
                output(edits, "edits")?,
            )
        };
        let alignment = matcher.0.alignment(Rule::new(text), start..end)?;
        len.write(alignment.cigar().len());
        edits.write(alignment.edits());
        if capacity == 0 {
            return Ok(());
        }
        buffer.fill(alignment.cigar().len() + 1, |buffer| {
            buffer[..alignment.cigar().len()].copy_from_slice(alignment.cigar().as_bytes());
            Ok(())
        })
    })
}

/// Writes the n leftmost positions in `text` at which the symbols of P sit, in order, inside the
/// window [start, end). The window is not expanded, so it may be of any length.
///
/// A window that does not hold P as a subsequence, or a `capacity` below n, is
/// SLP_STATUS_INVALID_ARGUMENT, and `positions` is not touched.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compute_positions(
    matcher: *const slp_matcher,
    text: slp_rule,
    start: u64,
    end: u64,
    positions: *mut u64,
    capacity: usize,
) -> slp_status {
    guard(|| {
        // SAFETY: the pointer contract.
        let (matcher, buffer) = unsafe {
            (shared(matcher, "matcher")?, output_array(positions, capacity, "positions")?)
        };
        buffer.write_all(&matcher.0.positions(Rule::new(text), start..end)?)
    })
}
