//! Counting matches without storing them.

use super::grammar::slp_rule;
use super::lcs::compute_scores;
use super::matcher::slp_matcher;
use super::status::slp_status;
use crate::error::fail;
use crate::{MatchKind, Matcher, Rule};

/// The matches of slp_compute_minimal_windows. The bound is its `max_len`.
pub const SLP_KIND_MINIMAL_WINDOWS: u32 = 0;
/// The matches of slp_compute_fixed_windows. The bound is its `width`.
pub const SLP_KIND_FIXED_WINDOWS: u32 = 1;
/// The matches of slp_compute_approximate. The bound is its `max_edits`.
pub const SLP_KIND_APPROXIMATE: u32 = 2;
/// The matches of slp_compute_approximate_sites. The bound is its `max_edits`.
pub const SLP_KIND_SITES: u32 = 3;
/// The matches of slp_compute_gapped. The bound is ignored.
pub const SLP_KIND_GAPPED: u32 = 4;

pub(super) fn match_kind(kind: u32) -> crate::Result<MatchKind> {
    match kind {
        SLP_KIND_MINIMAL_WINDOWS => Ok(MatchKind::MinimalWindows),
        SLP_KIND_FIXED_WINDOWS => Ok(MatchKind::FixedWindows),
        SLP_KIND_APPROXIMATE => Ok(MatchKind::Approximate),
        SLP_KIND_SITES => Ok(MatchKind::Sites),
        SLP_KIND_GAPPED => Ok(MatchKind::Gapped),
        _ => fail!(InvalidArgument, "kind {kind} is not an SLP_KIND_ constant"),
    }
}

/// Sets out[i] to what slp_matches_count would give for texts[i] after the search that `kind`, an
/// SLP_KIND_ constant, names. `out` has room for `count` numbers, and is untouched on failure.
///
/// The call keeps a number for each rule and no matches, which saves time and memory where matches are
/// dense. Only sites, and matches under slp_matcher_set_max_n, must be stored on the way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compute_counts(
    matcher: *const slp_matcher,
    texts: *const slp_rule,
    count: usize,
    kind: u32,
    bound: u64,
    out: *mut u64,
) -> slp_status {
    let search =
        |matcher: &Matcher, texts: &[Rule]| matcher.counts(texts, match_kind(kind)?, bound);
    // SAFETY: the pointer contract.
    unsafe { compute_scores(matcher, texts, count, out, search) }
}
