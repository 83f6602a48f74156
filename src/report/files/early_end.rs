//! Which rows of an unfinished document are sure to stay when more of the document is read.
//!
//! A report with a limit may end its input early. Between documents that is always safe. Inside a
//! document it is safe only if the rows so far are also the first rows of the whole document.

use crate::Result;
use crate::options::Key;
use crate::report::listing::{Listing, RowItem};
use crate::request::{MatchQuestion, MatchReport, Question, Request};

impl Request<'_> {
    /// Whether the start of a document can be enough for the request.
    pub(super) fn can_end_inside_document(&self) -> bool {
        // More text can take a match away in two cases: a motif may be anchored at the end, and under
        // `max-n` a site may give way to a better one with too many ambiguity codes. Otherwise a document
        // that has a match still has one as it grows.
        let keeps_matches = !self.options.has(Key::Prosite) && !self.options.has(Key::MaxN);
        let wants_no_rows = self.limit() == 0;
        match self.question {
            Question::Documents | Question::Semilocal(_) => false,
            Question::Prefixes | Question::Lcs => wants_no_rows,
            Question::Matches(MatchQuestion::Amplicons { .. }, _) => false,
            Question::Matches(_, report) => match report {
                _ if !keeps_matches => false,
                MatchReport::DocumentsWithMatch => true,
                MatchReport::DocumentsWithoutMatch => false,
                MatchReport::Rows => wants_no_rows || !self.options.has(Key::Best),
                MatchReport::Counts | MatchReport::Totals(_) => wants_no_rows,
            },
        }
    }
}

/// Whether any pattern of `listing` is found.
pub(super) fn finds_anything(mut listing: Listing) -> Result<bool> {
    while listing.begin_pattern()? {
        while let Some(item) = listing.next_item()? {
            if item.is_find() {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Whether the first `wanted` rows of the first pattern are there, and are sure to stay.
///
/// A match with edits is in doubt while it is the last on its strand, since the symbols that follow may
/// continue it to a better one.
pub(super) fn has_settled_rows(mut listing: Listing, wanted: u64) -> Result<bool> {
    listing.begin_pattern()?;
    let mut rows = 0;
    // For each strand, whether one of the wanted rows is in doubt.
    let mut is_in_doubt = [false; 2];
    while let Some(item) = listing.next_item()? {
        if let RowItem::Hit(hit) = item {
            is_in_doubt[hit.strand as usize] = rows < wanted && hit.edits > 0;
        }
        rows += 1;
        if rows >= wanted && is_in_doubt == [false; 2] {
            return Ok(true);
        }
    }
    Ok(false)
}
