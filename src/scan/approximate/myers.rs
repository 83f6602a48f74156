//! Levenshtein distance by bit-parallel columns (Myers, "A fast bit-vector algorithm for
//! approximate string matching based on dynamic programming", 1999).
//!
//! A column holds the distances of the pattern's prefixes at one end. Neighbouring cells differ by
//! at most 1, so two bits a row describe it.

use crate::Result;
use crate::pattern::{Letter, Masks, WORD};
use crate::runtime::{Buffer, Job, Meter};
use std::ops::{BitAnd, BitOr, BitXor, Not, Range};

/// A word with a bit for each row.
pub(super) trait ColumnWord:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self>
{
    /// The sum, without the carry out of the word.
    fn add(self, other: Self) -> Self;
}

impl ColumnWord for u32 {
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.wrapping_add(other)
    }
}

impl ColumnWord for u64 {
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.wrapping_add(other)
    }
}

/// The rows at which a cell is 1 more, and 1 less, than its neighbour.
#[derive(Clone, Copy, Default)]
pub(super) struct Deltas<B> {
    pub(super) plus: B,
    pub(super) minus: B,
}

impl<B: ColumnWord> Deltas<B> {
    /// Moves these vertical deltas on by a symbol that the rows `equal` accept, and returns the
    /// horizontal deltas. `above` is the horizontal delta of the row above the first, in bit 0.
    ///
    /// This is Myers' `Advance_Block`, in his notation: p and m are +1 and −1, v and h vertical and
    /// horizontal. `x.add(x)` is `x << 1`.
    #[inline(always)]
    pub(super) fn advance(&mut self, equal: B, above: Self) -> Self {
        let Self { plus: pv, minus: mv } = *self;
        let xv = equal | mv;
        let equal = equal | above.minus;
        let xh = ((equal & pv).add(pv) ^ pv) | equal;
        let (ph, mh) = (mv | !(xh | pv), pv & xh);
        let (ph_below, mh_below) = (ph.add(ph) | above.plus, mh.add(mh) | above.minus);
        *self = Self { plus: mh_below | !(xv | ph_below), minus: ph_below & xv };
        Self { plus: ph, minus: mh }
    }
}

/// The top row is all 0, since a match may start anywhere.
const NO_CHANGE: Deltas<u64> = Deltas { plus: 0, minus: 0 };

/// Up to 64 rows of a column.
#[derive(Clone, Copy)]
pub(super) struct ColumnBlock {
    vertical: Deltas<u64>,
    /// The distance in the last row.
    bottom: usize,
    last_row: usize,
}

impl ColumnBlock {
    /// `rows` rows, reached by insertions from a cell of distance `top`.
    fn below(top: usize, rows: usize) -> Self {
        Self { vertical: Deltas { plus: !0, minus: 0 }, bottom: top + rows, last_row: rows - 1 }
    }

    #[inline(always)]
    fn advance(&mut self, equal: u64, above: Deltas<u64>) -> Deltas<u64> {
        let horizontal = self.vertical.advance(equal, above);
        let [plus, minus] = [horizontal.plus, horizontal.minus].map(|h| h >> self.last_row & 1);
        self.bottom = self.bottom + plus as usize - minus as usize;
        Deltas { plus, minus }
    }
}

/// A search for a pattern of `len` positions within `edits`. Its methods read `columns`, and call
/// `report` with each of `ends` that matches and its distance. `columns` must stop with `ends`.
pub(super) struct Myers<'a> {
    pub(super) masks: &'a Masks<'a>,
    pub(super) len: usize,
    pub(super) edits: usize,
}

impl Myers<'_> {
    /// For a pattern of at most 64 positions.
    #[inline]
    pub(super) fn one_word(
        &self,
        columns: impl Iterator<Item = (usize, Letter)>,
        ends: Range<usize>,
        mut report: impl FnMut(usize, usize) -> Result<()>,
    ) -> Result<()> {
        let mut block = ColumnBlock::below(0, self.len);
        for (at, letter) in columns {
            block.advance(self.masks.word(letter, 0), NO_CHANGE);
            if block.bottom <= self.edits && at >= ends.start {
                report(at, block.bottom)?;
            }
        }
        Ok(())
    }

    /// For any pattern. Only a band of each column is kept: the rows below it are over the bound,
    /// and those above it could not reach the last row before `ends` stop.
    #[inline]
    pub(super) fn banded(
        &self,
        blocks: &mut Buffer<ColumnBlock>,
        meter: &mut Meter<'_>,
        columns: impl Iterator<Item = (usize, Letter)>,
        ends: Range<usize>,
        mut report: impl FnMut(usize, usize) -> Result<()>,
    ) -> Result<()> {
        let Self { masks, len, edits } = *self;
        let words = len.div_ceil(WORD);
        blocks.clear();
        blocks.push(ColumnBlock::below(0, len.min(WORD)))?;
        for (at, letter) in columns {
            while let Some(&ColumnBlock { bottom, .. }) = blocks.last()
                && bottom <= edits
                && blocks.len() < words
            {
                blocks.push(ColumnBlock::below(bottom, WORD.min(len - blocks.len() * WORD)))?;
            }
            let first = len.saturating_sub(edits + (ends.end - at) + 1) / WORD;
            if first >= blocks.len() {
                break;
            }
            // A row above the band is taken to grow by deletions, which overstates it at worst.
            let mut above = Deltas { plus: u64::from(first > 0), minus: 0 };
            for (block, word) in blocks[first..].iter_mut().zip(first..) {
                above = block.advance(masks.word(letter, word), above);
            }
            meter.tick((blocks.len() - first) as u64)?;
            if let Some(last) = blocks.get(words - 1)
                && last.bottom <= edits
                && at >= ends.start
            {
                report(at, last.bottom)?;
            }
            while blocks.len() > 1 && blocks[blocks.len() - 1].bottom >= edits + WORD {
                blocks.pop();
            }
        }
        Ok(())
    }

    /// The length of the shortest suffix of `text` that is within the bound. There must be one.
    ///
    /// Text and pattern are read from their ends, so the masks must be the backward ones. Only the
    /// rows within `edits` of the diagonal are kept.
    pub(super) fn shortest_suffix(&self, job: &Job, text: &[Letter]) -> Result<usize> {
        let Self { masks, len, edits } = *self;
        let (words, mut meter) = (len.div_ceil(WORD), job.meter());
        let mut blocks = Buffer::<ColumnBlock>::with_capacity(job, words)?;
        for (read, &letter) in text.iter().rev().enumerate() {
            while blocks.len() < words.min(1 + (read + edits) / WORD) {
                let top = blocks.last().map_or(0, |block| block.bottom);
                blocks.push(ColumnBlock::below(top, WORD.min(len - blocks.len() * WORD)))?;
            }
            let first = read.saturating_sub(edits) / WORD;
            let mut above = Deltas { plus: 1, minus: 0 };
            for (block, word) in blocks[first..].iter_mut().zip(first..) {
                above = block.advance(masks.word(letter, word), above);
            }
            if blocks.get(words - 1).is_some_and(|last| last.bottom <= edits) {
                return Ok(read + 1);
            }
            meter.tick((blocks.len() - first) as u64)?;
        }
        unreachable!("a match has a start")
    }
}
