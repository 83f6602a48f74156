//! Pattern sets, and their results.

use super::boundary::{
    ask, exclusive, free_handle, input, new_handle, output_array, rules, shared,
};
use super::counts::match_kind;
use super::grammar::{slp_rule, slp_symbol};
use super::matcher::{classes, pattern_options, slp_matcher};
use super::matches::slp_matches;
use super::progress::{self, slp_progress_callback};
use super::status::{guard, slp_status};
use crate::{Pattern, PatternSet, Result, SetMatches};
use libc::c_void;
use std::borrow::Borrow;
use std::sync::Arc;

/// Patterns to search for together, numbered from 0 in the order in which they are added. They may
/// differ in length and have classes. A set belongs to no grammar, and many threads may search for it
/// at once.
pub struct slp_pattern_set(Arc<PatternSet>);

/// The matches of a pattern set in some texts. It outlives its set, matcher and grammar, and may be
/// read from many threads at once.
///
/// Each pattern's totals are at hand. The rest is computed when it is asked for, within the matcher's
/// limits, and is fastest if the patterns are taken in order.
pub struct slp_set_matches(pub(super) SetMatches);

/// From slp_set_matches_least_edits: the text has no match.
pub const SLP_NO_MATCH: u64 = u64::MAX;

/// The body of every export that adds a pattern.
unsafe fn add<P: Borrow<Pattern>>(
    set: *mut slp_pattern_set,
    pattern: impl FnOnce() -> Result<P>,
) -> slp_status {
    guard(|| {
        // SAFETY: the pointer contract.
        let (slp_pattern_set(set), pattern) = (unsafe { exclusive(set, "set")? }, pattern()?);
        // Results keep the set as it was.
        if Arc::strong_count(set) > 1 {
            *set = Arc::new(set.try_clone()?);
        }
        Arc::make_mut(set).push(pattern.borrow())
    })
}

/// Creates a set that holds no patterns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_pattern_set_new(out: *mut *mut slp_pattern_set) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe { new_handle(out, || Ok(slp_pattern_set(Arc::default()))) })
}

/// Frees a set. Its results stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_pattern_set_free(set: *mut slp_pattern_set) {
    // SAFETY: the pointer contract.
    unsafe { free_handle(set) }
}

/// Adds the pattern of these symbols, widened by `flags`: 0, or SLP_PATTERN_ constants joined with |.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_pattern_set_add(
    set: *mut slp_pattern_set,
    symbols: *const slp_symbol,
    len: usize,
    flags: u32,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        add(set, || Pattern::with_options(input(symbols, len, "symbols")?, pattern_options(flags)?))
    }
}

/// Like slp_pattern_set_add, for bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_pattern_set_add_bytes(
    set: *mut slp_pattern_set,
    bytes: *const u8,
    len: usize,
    flags: u32,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        add(set, || Pattern::with_options(input(bytes, len, "bytes")?, pattern_options(flags)?))
    }
}

/// Adds a pattern of classes, given as to slp_matcher_set_pattern_classes_with_negation. `negated` may
/// be NULL if no class is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_pattern_set_add_classes(
    set: *mut slp_pattern_set,
    symbols: *const slp_symbol,
    offsets: *const usize,
    negated: *const u8,
    len: usize,
) -> slp_status {
    let flags = if negated.is_null() { 0 } else { len };
    // SAFETY: the pointer contract.
    unsafe { add(set, || classes(symbols, offsets, input(negated, flags, "negated")?, len)) }
}

/// Adds the pattern that `matcher` has now, however it was set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_pattern_set_add_from(
    set: *mut slp_pattern_set,
    matcher: *const slp_matcher,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { add(set, || shared(matcher, "matcher")?.0.pattern().cloned()) }
}

/// The number of patterns in a set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_pattern_set_count(
    set: *const slp_pattern_set,
    out: *mut usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { ask(set, "set", out, |set| Ok(set.0.len())) }
}

/// Searches for every pattern of `set`, with the matcher's costs and options. `kind` is an SLP_KIND_
/// constant, and `bound` is as for slp_compute_counts. The matcher needs no pattern of its own.
///
/// Approximate matches are found for thousands of patterns in one pass, and are counted without being
/// listed. A set that is too large for the memory limit is searched in batches. A pattern that could not
/// be searched for alone is SLP_STATUS_INVALID_ARGUMENT, and the message gives its number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compute_set(
    matcher: *const slp_matcher,
    set: *const slp_pattern_set,
    texts: *const slp_rule,
    count: usize,
    kind: u32,
    bound: u64,
    out: *mut *mut slp_set_matches,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || {
            let (matcher, set) = (&shared(matcher, "matcher")?.0, shared(set, "set")?.0.clone());
            let texts = rules(texts, count, "texts")?;
            matcher.search_set(set, texts, match_kind(kind)?, bound).map(slp_set_matches)
        })
    })
}

/// The number of one pattern's matches in all the texts, in O(1). Above 2^64 - 1 it is
/// SLP_STATUS_OVERFLOW.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_set_matches_count(
    found: *const slp_set_matches,
    pattern: usize,
    out: *mut u64,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { ask(found, "found", out, |found| found.0.count(pattern)) }
}

/// The number of texts in which one pattern has a match, in O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_set_matches_matching_texts(
    found: *const slp_set_matches,
    pattern: usize,
    out: *mut u64,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { ask(found, "found", out, |found| found.0.matching_texts(pattern)) }
}

/// Sets edits[i] to the fewest edits of one pattern's matches in text i, or to SLP_NO_MATCH. A window
/// has 0 edits. A `capacity` below the number of texts is SLP_STATUS_INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_set_matches_least_edits(
    found: *const slp_set_matches,
    pattern: usize,
    edits: *mut u64,
    capacity: usize,
) -> slp_status {
    guard(|| {
        // SAFETY: the pointer contract.
        let (found, out) =
            unsafe { (shared(found, "found")?, output_array(edits, capacity, "edits")?) };
        let least = found.0.least_edits(pattern)?;
        out.fill(least.len(), |out| {
            out.iter_mut().zip(least).for_each(|(out, edits)| *out = edits.unwrap_or(SLP_NO_MATCH));
            Ok(())
        })
    })
}

/// Creates what a search for this pattern alone would give. Free it with slp_matches_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_set_matches_get(
    found: *const slp_set_matches,
    pattern: usize,
    out: *mut *mut slp_matches,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || shared(found, "found")?.0.matches(pattern).map(slp_matches))
    })
}

/// Sets the callback that watches the searches of this result, which starts with none. NULL removes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_set_matches_set_progress(
    found: *mut slp_set_matches,
    callback: slp_progress_callback,
    context: *mut c_void,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        exclusive(found, "found")
            .map(|found| found.0.set_progress(progress::wrap(callback, context)))
    })
}

/// Frees the result of a set. What was created from it stays valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_set_matches_free(found: *mut slp_set_matches) {
    // SAFETY: the pointer contract.
    unsafe { free_handle(found) }
}
