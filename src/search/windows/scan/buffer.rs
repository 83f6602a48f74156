//! The minimal windows of a buffer of letters.

use crate::pattern::Letter;
use crate::runtime::{Buffer, Job, Meter};
use crate::{Pattern, Result};

/// Nanoseconds for a greedy step, and for each symbol that it skips.
const STEP_COST: f64 = 5.0;
const SKIP_COST: f64 = 0.05;
/// Nanoseconds for a symbol and a word of the pattern in the two bitwise passes.
const WORD_COST: f64 = 1.2;
const MAX_MASK_BYTES: u64 = 64 << 20;

/// Nanoseconds for a symbol, at worst.
pub(in super::super) fn cost_per_symbol(n: usize) -> f64 {
    2.0 + WORD_COST * n.div_ceil(64) as f64
}

/// A letter as it is stored in a buffer.
pub(super) trait Cell: Copy + Default + Into<Letter> {
    fn new(letter: Letter) -> Self;

    fn find(letter: Letter, cells: &[Self]) -> Option<usize> {
        cells.iter().position(|&cell| cell.into() == letter)
    }

    fn find_last(letter: Letter, cells: &[Self]) -> Option<usize> {
        cells.iter().rposition(|&cell| cell.into() == letter)
    }
}

impl Cell for u8 {
    fn new(letter: Letter) -> Self {
        letter as Self
    }

    #[inline]
    fn find(letter: Letter, cells: &[Self]) -> Option<usize> {
        memchr::memchr(letter as Self, cells)
    }

    #[inline]
    fn find_last(letter: Letter, cells: &[Self]) -> Option<usize> {
        memchr::memrchr(letter as Self, cells)
    }
}

impl Cell for u32 {
    fn new(letter: Letter) -> Self {
        letter
    }
}

pub(super) struct Scanner<'a> {
    job: &'a Job,
    pattern: &'a Pattern,
    bound: usize,
    meter: Meter<'a>,
    /// For each direction and letter, the positions that accept it. Built when first needed.
    masks: [Vec<u64>; 2],
}

impl<'a> Scanner<'a> {
    pub(super) fn new(job: &'a Job, pattern: &'a Pattern, bound: u64) -> Self {
        Self {
            job,
            pattern,
            bound: usize::try_from(bound).unwrap_or(usize::MAX),
            meter: job.meter(),
            masks: Default::default(),
        }
    }

    /// Reports the minimal windows within the bound, in order. Returns a position before which no
    /// other can start, however the text goes on.
    ///
    /// It starts greedily, which skips quickly to rare symbols, and turns to the bitwise passes once
    /// windows overlap so much that those are cheaper.
    pub(super) fn scan<T: Cell>(
        &mut self,
        cells: &[T],
        mut report: impl FnMut(usize, usize) -> Result<()>,
    ) -> Result<usize> {
        let n = self.pattern.len();
        let skip_cost =
            if self.pattern.literal().is_some() && size_of::<T>() == 1 { SKIP_COST } else { 2.0 };
        let (mut from, mut spent) = (0, 0.0);
        while let Some(end) = self.earliest_end(cells, from)? {
            let floor = from.max(end.saturating_sub(self.bound));
            let start = self.latest_start(&cells[floor..end])?.map(|start| floor + start);
            start.map_or(Ok(()), |start| report(start, end))?;
            spent += 2.0 * (STEP_COST * n as f64 + skip_cost * (end - from) as f64);
            from = start.unwrap_or(floor) + 1;
            if spent > cost_per_symbol(n) * end as f64 && self.has_masks()? {
                from += self
                    .scan_bitwise(&cells[from..], |start, end| report(from + start, from + end))?;
                break;
            }
        }
        Ok(from.max((cells.len() + 1).saturating_sub(self.bound)))
    }

    fn earliest_end<T: Cell>(&mut self, cells: &[T], mut at: usize) -> Result<Option<usize>> {
        for position in 0..self.pattern.len() {
            let found = match self.pattern.literal() {
                Some(letters) => T::find(letters[position], &cells[at..]),
                None => cells[at..]
                    .iter()
                    .position(|&cell| self.pattern.accepts_letter(position, cell.into())),
            };
            let Some(skipped) = found else { return Ok(None) };
            at += skipped + 1;
            self.meter.tick(1 + skipped as u64 / 32)?;
        }
        Ok(Some(at))
    }

    fn latest_start<T: Cell>(&mut self, cells: &[T]) -> Result<Option<usize>> {
        self.meter.tick(self.pattern.len() as u64)?;
        Ok((0..self.pattern.len()).try_rfold(cells.len(), |at, position| {
            match self.pattern.literal() {
                Some(letters) => T::find_last(letters[position], &cells[..at]),
                None => cells[..at]
                    .iter()
                    .rposition(|&cell| self.pattern.accepts_letter(position, cell.into())),
            }
        }))
    }

    /// Builds the masks if they are affordable. The last position of each direction is the top bit.
    fn has_masks(&mut self) -> Result<bool> {
        let (n, letters) = (self.pattern.len(), self.pattern.letter_count());
        let words = n.div_ceil(64);
        let bytes = 16 * words as u64 * letters as u64;
        if self.masks[0].is_empty() && bytes <= MAX_MASK_BYTES.min(self.job.memory_left() / 2) {
            self.masks =
                [self.job.filled(words * letters, 0)?, self.job.filled(words * letters, 0)?];
            for letter in 0..letters {
                for position in self.pattern.positions(letter as Letter) {
                    for (masks, from_top) in self.masks.iter_mut().zip([n - 1 - position, position])
                    {
                        let bit = 64 * words * (letter + 1) - 1 - from_top;
                        masks[bit / 64] |= 1 << (bit % 64);
                    }
                    self.meter.tick(1)?;
                }
            }
        }
        Ok(!self.masks[0].is_empty())
    }

    /// A forward pass finds the ends of all minimal windows and a backward pass their starts. None
    /// lies inside another, so they pair up in order. Returns one more than the last start.
    fn scan_bitwise<T: Cell>(
        &mut self,
        cells: &[T],
        mut report: impl FnMut(usize, usize) -> Result<()>,
    ) -> Result<usize> {
        let ends = self.completions(0, cells.iter())?;
        let stop = ends.last().map_or(0, |&end| end);
        let reaches = self.completions(1, cells[..stop].iter().rev())?;
        for (reach, &end) in reaches.iter().rev().zip(&ends) {
            if end - (stop - reach) <= self.bound {
                report(stop - reach, end)?;
            }
        }
        let next_start = reaches.first().map_or(0, |reach| stop - reach + 1);
        self.job.free(ends);
        self.job.free(reaches);
        Ok(next_start)
    }

    /// Runs a greedy match from every start at once, as one bit for each position that some match
    /// wants. Returns how many cells had been read each time that one completed.
    fn completions<'c, T: Cell + 'c>(
        &mut self,
        direction: usize,
        cells: impl ExactSizeIterator<Item = &'c T>,
    ) -> Result<Vec<usize>> {
        // A state of a known size stays in registers.
        match self.pattern.len().div_ceil(64) {
            1 => self.completions_in(&mut [0; 1], direction, cells),
            2 => self.completions_in(&mut [0; 2], direction, cells),
            3 => self.completions_in(&mut [0; 3], direction, cells),
            4 => self.completions_in(&mut [0; 4], direction, cells),
            words => {
                self.completions_in(&mut Buffer::filled(self.job, words, 0)?, direction, cells)
            }
        }
    }

    #[inline(always)]
    fn completions_in<'c, T: Cell + 'c>(
        &mut self,
        wanted: &mut [u64],
        direction: usize,
        mut cells: impl ExactSizeIterator<Item = &'c T>,
    ) -> Result<Vec<usize>> {
        let (words, masks) = (wanted.len(), self.masks[direction].as_slice());
        let first_position = 1 << (64 * words - self.pattern.len());
        let (mut completions, mut read) = (Vec::new(), 0);
        wanted[0] = first_position;
        while cells.len() > 0 {
            // Whether a match completes is a coin toss, so a block only notes where.
            let mut completed = 0;
            for (index, &cell) in cells.by_ref().take(64).enumerate() {
                let mask = &masks[cell.into() as usize * words..][..words];
                let mut entering = first_position;
                for (wanted, mask) in wanted.iter_mut().zip(mask) {
                    let advancing = *wanted & mask;
                    *wanted = (*wanted ^ advancing) | advancing << 1 | entering;
                    entering = advancing >> 63;
                }
                completed |= entering << index;
            }
            while completed != 0 {
                self.job.push(&mut completions, read + completed.trailing_zeros() as usize + 1)?;
                completed &= completed - 1;
            }
            read += 64;
            self.meter.tick(64 * words as u64)?;
        }
        Ok(completions)
    }
}
