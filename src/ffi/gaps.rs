//! Excluded symbols, bounded gaps and PROSITE motifs.

use super::boundary::{input, shared, utf8};
use super::grammar::{slp_rule, slp_symbol};
use super::matcher::{compute_matches, configure, pattern_options, set_pattern, slp_matcher};
use super::matches::slp_matches;
use super::status::{SLP_STATUS_OK, guard, slp_status};
use crate::error::fail;
use crate::{Matcher, Pattern, Result};
use libc::c_char;

/// How many other symbols may stand between two positions of a pattern.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slp_gap {
    /// The fewest.
    pub least: u64,
    /// The most.
    pub most: u64,
}

/// A match must start where its text does.
pub const SLP_ANCHOR_START: u32 = 1;
/// A match must end where its text does.
pub const SLP_ANCHOR_END: u32 = 2;

/// The body of every export that changes the pattern which a matcher has.
unsafe fn change_pattern(
    matcher: *mut slp_matcher,
    change: impl FnOnce(Pattern) -> Result<Pattern>,
) -> slp_status {
    let set = |matcher: &mut Matcher| {
        change(matcher.pattern()?.try_clone()?).map(|pattern| matcher.set_pattern(pattern))
    };
    // SAFETY: the pointer contract.
    unsafe { configure(matcher, set) }
}

/// Makes the pattern that the matcher has now find only windows that hold none of these symbols. They
/// replace any that were excluded before, and a new pattern excludes none.
///
/// The call is SLP_STATUS_INVALID_ARGUMENT if a position accepts only excluded symbols, and so is any search
/// with this pattern but for minimal or fixed windows. Both engines honour it, at any bound.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_exclude(
    matcher: *mut slp_matcher,
    symbols: *const slp_symbol,
    len: usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { change_pattern(matcher, |pattern| pattern.without(input(symbols, len, "symbols")?)) }
}

/// Like slp_matcher_exclude, for all the symbols that the pattern of `other` names. So they can be given
/// with flags, or as they are written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_exclude_from(
    matcher: *mut slp_matcher,
    other: *const slp_matcher,
) -> slp_status {
    // SAFETY: the pointer contract. `other` may be `matcher`, so it is read before that is borrowed.
    unsafe {
        let mut symbols = Vec::new();
        match guard(|| {
            shared(other, "other")?.0.pattern()?.named_symbols().map(|named| symbols = named)
        }) {
            SLP_STATUS_OK => change_pattern(matcher, |pattern| pattern.without(&symbols)),
            failure => failure,
        }
    }
}

/// Puts gaps[i] between positions i and i + 1 of the pattern that the matcher has now, so `count` is
/// n - 1. `anchors` is 0, or SLP_ANCHOR_ constants joined with |. A new pattern has no gaps, and a PROSITE
/// motif takes none but its own.
///
/// Only slp_compute_gapped searches for it. A longest match of over 2^24 symbols is SLP_STATUS_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_set_gaps(
    matcher: *mut slp_matcher,
    gaps: *const slp_gap,
    count: usize,
    anchors: u32,
) -> slp_status {
    let change = |pattern: Pattern| {
        if let unknown @ 1.. = anchors & !(SLP_ANCHOR_START | SLP_ANCHOR_END) {
            fail!(InvalidArgument, "anchors {unknown:#x} are unknown");
        }
        // SAFETY: the pointer contract.
        let gaps = unsafe { input(gaps, count, "gaps")? }.iter().map(|gap| gap.least..=gap.most);
        pattern
            .with_gaps(gaps)?
            .with_anchor(0, anchors & SLP_ANCHOR_START != 0)?
            .with_anchor(1, anchors & SLP_ANCHOR_END != 0)
    };
    // SAFETY: the pointer contract.
    unsafe { change_pattern(matcher, change) }
}

/// Sets the pattern to a motif in PROSITE's syntax, such as "<M-x(2,4)-[ST]-{P}.", for
/// slp_compute_gapped. `flags` are SLP_PATTERN_ constants joined with |, and widen each letter. A mistake
/// is SLP_STATUS_INVALID_ARGUMENT, and the message gives its place.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_set_pattern_prosite(
    matcher: *mut slp_matcher,
    motif: *const c_char,
    flags: u32,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        set_pattern(matcher, || {
            Pattern::from_prosite(utf8(motif, "motif")?, pattern_options(flags)?)
        })
    }
}

/// Finds a match for every end at which P matches with its gaps and anchors, with the latest start and
/// 0 edits. The time follows the rules in use and the length of the longest match. Reading a match also
/// costs the search for its start.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compute_gapped(
    matcher: *const slp_matcher,
    texts: *const slp_rule,
    count: usize,
    out: *mut *mut slp_matches,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { compute_matches(matcher, texts, count, out, Matcher::gapped) }
}
