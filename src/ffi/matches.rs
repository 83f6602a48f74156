//! Counting and reading matches.

use super::boundary::{ask, free_handle, output, output_array, shared};
use super::progress::{self, slp_progress_callback};
use super::status::{guard, slp_status};
use crate::{Match, Matches};

/// The matches of one compute call, for each of its texts in order of their end.
///
/// A result never changes, may be read from many threads at once, and outlives its matcher and grammar.
/// A `text_index` counts into the `texts` of the compute call.
pub struct slp_matches(pub(super) Matches);

/// A window [start, end) of a text that matches the pattern.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct slp_match {
    /// The position of its first symbol.
    pub start: u64,
    /// The position after its last symbol.
    pub end: u64,
    /// The match's distance from the pattern, or 0 for a subsequence window.
    pub edits: u64,
}

/// The number of matches in one text, in O(1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matches_count(
    matches: *const slp_matches,
    text_index: usize,
    out: *mut u64,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { ask(matches, "matches", out, |matches| matches.0.count(text_index)) }
}

/// Writes up to `capacity` matches of one text: number `first`, first + 1, and so on. `*written` is
/// 0 once `first` reaches the count.
///
/// Takes O(height) to reach `first`, however large, and amortised O(1) for each further window. An
/// approximate match also costs the search for its start: at distance d about n + d * d steps, or
/// with equal costs n * d / 32 if that is less.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matches_read(
    matches: *const slp_matches,
    text_index: usize,
    first: u64,
    buffer: *mut slp_match,
    capacity: usize,
    written: *mut usize,
) -> slp_status {
    let context = std::ptr::null_mut();
    // SAFETY: the pointer contract.
    unsafe {
        slp_matches_read_with_progress(
            matches, text_index, first, None, context, buffer, capacity, written,
        )
    }
}

/// Like slp_matches_read, with a callback that can cancel the search for starts. That leaves the
/// contents of `buffer` unspecified. `callback` and `context` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matches_read_with_progress(
    matches: *const slp_matches,
    text_index: usize,
    first: u64,
    callback: slp_progress_callback,
    context: *mut libc::c_void,
    buffer: *mut slp_match,
    capacity: usize,
    written: *mut usize,
) -> slp_status {
    guard(|| {
        // SAFETY: the pointer contract; `Match` and `slp_match` are the same `repr(C)` fields.
        let (matches, buffer, written) = unsafe {
            (
                shared(matches, "matches")?,
                output_array(buffer.cast::<Match>(), capacity, "buffer")?,
                output(written, "written")?,
            )
        };
        let len = matches.0.count(text_index)?.saturating_sub(first).min(capacity as u64) as usize;
        let progress = progress::wrap(callback, context);
        written.write(
            buffer.fill(len, |page| matches.0.read_watched(text_index, first, page, progress))?,
        );
        Ok(())
    })
}

/// Writes the first of a text's matches with the fewest edits, at the cost of reading one match.
/// `*written` is 1, or 0 if the text has no match.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matches_best(
    matches: *const slp_matches,
    text_index: usize,
    best: *mut slp_match,
    written: *mut usize,
) -> slp_status {
    guard(|| {
        // SAFETY: the pointer contract; `Match` and `slp_match` are the same `repr(C)` fields.
        let (matches, best, written) = unsafe {
            (
                shared(matches, "matches")?,
                output(best.cast::<Match>(), "best")?,
                output(written, "written")?,
            )
        };
        let found = matches.0.best(text_index)?;
        if let Some(found) = found {
            best.write(found);
        }
        written.write(usize::from(found.is_some()));
        Ok(())
    })
}

/// The number of the match that slp_matches_best gives, in O(1). It is 0 if the text has no match.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matches_best_rank(
    matches: *const slp_matches,
    text_index: usize,
    out: *mut u64,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { ask(matches, "matches", out, |matches| matches.0.best_rank(text_index)) }
}

/// Frees a result.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matches_free(matches: *mut slp_matches) {
    // SAFETY: the pointer contract.
    unsafe { free_handle(matches) }
}
