//! One row of the LCS table: the scores of the text so far against every prefix of the pattern.

use super::bits::{self, Chunk, Outcome};
use super::budget::{Flow, Fuel};
use super::cursor::Direction;
use super::masks::Masks;
use crate::Result;
use crate::pattern::Letter;
use crate::runtime::Buffer;
use std::ops::Range;

/// Nanoseconds for a step of a letter without a mask, and for each of its matches.
pub(super) const SPARSE_STEP_COST: u64 = 20;
const SPARSE_MATCH_COST: u64 = 5;

/// Nanoseconds for a step over `chunks`.
pub(super) fn step_cost(chunks: usize) -> u64 {
    2 + chunks as u64
}

pub(super) struct BitRow<'a> {
    pub(super) masks: &'a Masks<'a>,
    /// The bits past the pattern's end are ones.
    pub(super) chunks: Buffer<'a, Chunk>,
    /// The number of zeros.
    pub(super) score: usize,
    /// The chunks before this one hold only zeros, and so never change again.
    first_open: usize,
    /// The words from this one on hold only ones.
    untouched: usize,
    matches: Buffer<'a, u32>,
}

impl<'a> BitRow<'a> {
    /// The row of the empty text.
    pub(super) fn new(masks: &'a Masks<'a>) -> Result<Self> {
        let job = masks.table.job();
        let chunks = Buffer::filled(job, masks.stride, Chunk::ONES)?;
        Ok(Self { masks, chunks, score: 0, first_open: 0, untouched: 0, matches: Buffer::new(job) })
    }

    pub(super) fn reset(&mut self) {
        self.chunks[..self.untouched.div_ceil(4)].fill(Chunk::ONES);
        (self.score, self.first_open, self.untouched) = (0, 0, 0);
    }

    pub(super) fn restore(&mut self, chunks: &[Chunk], score: usize) {
        self.chunks.copy_from_slice(chunks);
        (self.score, self.first_open, self.untouched) = (score, 0, 4 * chunks.len());
    }

    /// Whether the text so far contains the pattern.
    pub(super) fn is_full(&self) -> bool {
        self.score == self.masks.pattern.len()
    }

    /// Appends up to [`bits::MAX_STEPS`] letters, and returns a bit for each that changed the row.
    ///
    /// Matches outside the chunks `window` are ignored. Its end must not fall from call to call.
    pub(super) fn feed(
        &mut self,
        letters: &[Letter],
        window: Range<usize>,
        fuel: &mut Fuel<'_>,
    ) -> Flow<u64> {
        while self.chunks.get(self.first_open) == Some(&Chunk::ZEROS) {
            self.first_open += 1;
        }
        let window = window.start.max(self.first_open)..window.end;
        if window.is_empty() {
            return Ok(0);
        }
        let mut outcome = Outcome::default();
        if self.masks.is_complete() {
            outcome = self.step_masks(letters, &window, fuel)?;
        } else {
            for (index, &letter) in letters.iter().enumerate() {
                let step = match self.masks.slot(letter) {
                    Some(slot) => self.step_masks(&[slot], &window, fuel)?,
                    None => self.step_matches(letter, &window, fuel)?,
                };
                outcome.record(index, step.changed != 0, step.gain != 0);
            }
        }
        self.score += outcome.gain;
        Ok(outcome.changed)
    }

    fn step_masks(
        &mut self,
        slots: &[u32],
        window: &Range<usize>,
        fuel: &mut Fuel<'_>,
    ) -> Flow<Outcome> {
        fuel.burn(slots.len() as u64 * step_cost(window.len()))?;
        self.untouched = 4 * window.end;
        let (isa, len) = (self.chunks.job().isa, self.masks.pattern.len());
        Ok(bits::advance(isa, &mut self.chunks, len, window.clone(), &self.masks.table, slots))
    }

    /// The same step, one match at a time: the first match in each run of ones trades places with
    /// the zero that ends the run.
    fn step_matches(
        &mut self,
        letter: Letter,
        window: &Range<usize>,
        fuel: &mut Fuel<'_>,
    ) -> Flow<Outcome> {
        self.matches.truncate(0);
        let mut cost = SPARSE_STEP_COST;
        for bit in self.masks.bits(letter) {
            cost += SPARSE_MATCH_COST;
            if window.contains(&(bit / Chunk::BITS)) && bits::get(&self.chunks, bit) {
                self.matches.push(bit as u32)?;
            }
        }
        if self.masks.direction == Direction::Backward {
            self.matches.reverse();
        }
        let (mut outcome, mut resume) = (Outcome::default(), 0);
        for bit in self.matches.iter().map(|&bit| bit as usize) {
            if bit < resume {
                continue;
            }
            let zero = self.next_zero(bit);
            cost +=
                (zero.map_or(self.untouched, |zero| zero / 64).saturating_sub(bit / 64) / 2) as u64;
            bits::flip(&mut self.chunks, bit);
            outcome.record(0, true, zero.is_none());
            let Some(zero) = zero else {
                self.untouched = bit / 64 + 1;
                break;
            };
            bits::flip(&mut self.chunks, zero);
            resume = zero + 1;
        }
        fuel.burn(cost)?;
        Ok(outcome)
    }

    fn next_zero(&self, from: usize) -> Option<usize> {
        let mut wanted = u64::MAX << (from % 64);
        (from / 64..self.untouched).find_map(|index| {
            let zeros = !bits::word(&self.chunks, index) & std::mem::replace(&mut wanted, u64::MAX);
            (zeros != 0).then(|| 64 * index + zeros.trailing_zeros() as usize)
        })
    }

    /// The score of this row's text followed by that of `rest`, which was read backward.
    pub(super) fn score_with(&self, rest: &BitRow<'_>) -> usize {
        let len = self.masks.pattern.len();
        let (mut score, mut best) = (rest.score, rest.score);
        for bit in 0..len {
            score += usize::from(!bits::get(&self.chunks, bit));
            score -= usize::from(!bits::get(&rest.chunks, len - 1 - bit));
            best = best.max(score);
        }
        best
    }
}
