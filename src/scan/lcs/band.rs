//! A text that is nearly the pattern is aligned near the diagonal, so only a band needs computing.

use crate::pattern::Chunk;
use crate::runtime::Flow;
use std::ops::Range;

/// The first band lets the LCS be this much shorter than the shorter string.
const FIRST_SLACK: u64 = 128;
const GROWTH: u64 = 3;
/// A band is tried if it covers at most one column in this many.
const MIN_NARROWING: u64 = 3;

/// The cells that a common subsequence of some length can pass through.
#[derive(Clone, Copy)]
pub(crate) struct Band {
    /// How many symbols of the text, and of the pattern, such a subsequence leaves out.
    text_misses: u64,
    pattern_misses: u64,
}

impl Band {
    pub(crate) const WHOLE: Self = Self { text_misses: u64::MAX, pattern_misses: u64::MAX };

    /// The band for a text and a pattern that allows `slack`, if it is narrow enough to pay.
    fn new(text_len: u64, pattern_len: u64, slack: u64) -> Option<Self> {
        let score = text_len.min(pattern_len).checked_sub(slack)?;
        let band = Self { text_misses: text_len - score, pattern_misses: pattern_len - score };
        let width = band.text_misses + band.pattern_misses + Chunk::BITS as u64;
        (width <= pattern_len / MIN_NARROWING).then_some(band)
    }

    /// The columns in the first band that [`widen_until_exact`] tries.
    pub(crate) fn first_width(text_len: u64, pattern_len: u64) -> u64 {
        let band = Self::new(text_len, pattern_len, FIRST_SLACK);
        band.map_or(pattern_len, |band| band.text_misses + band.pattern_misses)
    }

    /// The chunks, of `stride` in all, that the band meets in these rows.
    pub(crate) fn window(self, rows: Range<u64>, stride: usize) -> Range<usize> {
        let start = rows.start.saturating_sub(self.text_misses) / Chunk::BITS as u64;
        let end = rows.end.saturating_add(self.pattern_misses).div_ceil(Chunk::BITS as u64);
        start as usize..end.min(stride as u64) as usize
    }

    /// Whether `rows` symbols of the text that score `score` have missed too much for this band.
    pub(crate) fn is_too_narrow(self, rows: u64, score: usize) -> bool {
        rows - score as u64 > self.text_misses
    }
}

/// The LCS score. `score_in` finds the best inside a band, and may stop once that is too narrow.
///
/// A score that is as high as the band was made for is exact, since any higher one lies inside too.
pub(crate) fn widen_until_exact(
    text_len: u64,
    pattern_len: usize,
    mut score_in: impl FnMut(Option<Band>) -> Flow<usize>,
) -> Flow<usize> {
    let mut slack = FIRST_SLACK;
    while let Some(band) = Band::new(text_len, pattern_len as u64, slack) {
        let score = score_in(Some(band))?;
        if !band.is_too_narrow(text_len, score) {
            return Ok(score);
        }
        slack *= GROWTH;
    }
    score_in(None)
}
