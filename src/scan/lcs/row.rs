//! One row of the LCS table: the scores of the text so far against every prefix of the pattern.

use super::bits::{self, Outcome};
use crate::Result;
use crate::grammar::Direction;
use crate::pattern::{Chunk, Letter, Masks};
use crate::runtime::{Buffer, Flow, Fuel, Job};
use crate::simd::Isa;
use std::ops::Range;

/// Nanoseconds for a step of a letter with few matches, and for each of its matches.
pub(crate) const SPARSE_STEP_COST: u64 = 20;
const SPARSE_MATCH_COST: u64 = 5;

/// Nanoseconds for a step over `chunks`.
pub(crate) fn step_cost(chunks: usize) -> u64 {
    2 + chunks as u64
}

pub(crate) struct BitRow<'a> {
    pub(crate) masks: &'a Masks<'a>,
    /// The bits past the pattern's end are ones.
    pub(crate) chunks: Buffer<Chunk>,
    /// The number of zeros.
    pub(crate) score: usize,
    /// The chunks before this one hold only zeros, and so never change again.
    first_open: usize,
    /// The words from this one on hold only ones.
    untouched: usize,
    isa: Isa,
    matches: Buffer<u32>,
    scratch: Buffer<Chunk>,
}

impl<'a> BitRow<'a> {
    /// The row of the empty text.
    pub(crate) fn new(job: &Job, masks: &'a Masks<'a>) -> Result<Self> {
        let chunks = Buffer::filled(job, masks.stride, Chunk::ONES)?;
        let (isa, matches, scratch) = (job.isa, Buffer::new(job), Buffer::new(job));
        Ok(Self { masks, chunks, score: 0, first_open: 0, untouched: 0, isa, matches, scratch })
    }

    pub(crate) fn reset(&mut self) {
        self.chunks[..self.untouched.div_ceil(4)].fill(Chunk::ONES);
        (self.score, self.first_open, self.untouched) = (0, 0, 0);
    }

    pub(crate) fn restore(&mut self, chunks: &[Chunk], score: usize) {
        self.chunks.copy_from_slice(chunks);
        (self.score, self.first_open, self.untouched) = (score, 0, 4 * chunks.len());
    }

    /// Whether the text so far contains the pattern.
    pub(crate) fn is_full(&self) -> bool {
        self.score == self.masks.pattern.len()
    }

    /// Whether `letter` would change the row.
    pub(crate) fn is_changed_by(&mut self, letter: Letter, fuel: &mut Fuel<'_>) -> Flow<bool> {
        if !self.masks.is_complete() && self.masks.is_sparse(letter) {
            fuel.burn(step_cost(0))?;
            return Ok(self.masks.bits(letter).any(|bit| Chunk::bit(&self.chunks, bit)));
        }
        fuel.burn(step_cost(self.masks.stride / 2))?;
        let meet =
            |(a, b): (&Chunk, &Chunk)| (0..4).fold(0, |any, at| any | a.0[at] & b.0[at]) != 0;
        Ok(self.chunks.iter().zip(self.masks.mask(letter, &mut self.scratch)?).any(meet))
    }

    /// Appends up to [`bits::MAX_STEPS`] letters, and returns a bit for each that changed the row.
    ///
    /// Matches outside the chunks `window` are ignored. Its end must not fall from call to call.
    pub(crate) fn feed(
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
                let step = match self.masks.is_sparse(letter) {
                    true => self.step_matches(letter, &window, fuel)?,
                    false => self.step_masks(&[letter], &window, fuel)?,
                };
                outcome.record(index, step.changed != 0, step.gain != 0);
            }
        }
        self.score += outcome.gain;
        Ok(outcome.changed)
    }

    /// Takes one letter, or many if all masks are stored.
    fn step_masks(
        &mut self,
        letters: &[Letter],
        window: &Range<usize>,
        fuel: &mut Fuel<'_>,
    ) -> Flow<Outcome> {
        fuel.burn(letters.len() as u64 * step_cost(window.len()))?;
        self.untouched = 4 * window.end;
        let (table, slots) = match self.masks.is_complete() {
            true => (&*self.masks.table, letters),
            false => (self.masks.mask(letters[0], &mut self.scratch)?, &[0][..]),
        };
        let len = self.masks.pattern.len();
        Ok(bits::advance(self.isa, &mut self.chunks, len, window.clone(), table, slots))
    }

    /// The same step, one match at a time: the first match in each run of ones trades places with
    /// the zero that ends the run.
    fn step_matches(
        &mut self,
        letter: Letter,
        window: &Range<usize>,
        fuel: &mut Fuel<'_>,
    ) -> Flow<Outcome> {
        self.matches.clear();
        let mut cost = SPARSE_STEP_COST;
        for bit in self.masks.bits(letter) {
            cost += SPARSE_MATCH_COST;
            if window.contains(&(bit / Chunk::BITS)) && Chunk::bit(&self.chunks, bit) {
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
            Chunk::flip(&mut self.chunks, bit);
            outcome.record(0, true, zero.is_none());
            let Some(zero) = zero else {
                self.untouched = bit / 64 + 1;
                break;
            };
            Chunk::flip(&mut self.chunks, zero);
            resume = zero + 1;
        }
        fuel.burn(cost)?;
        Ok(outcome)
    }

    fn next_zero(&self, from: usize) -> Option<usize> {
        let mut wanted = u64::MAX << (from % 64);
        (from / 64..self.untouched).find_map(|index| {
            let zeros =
                !Chunk::words(&self.chunks)[index] & std::mem::replace(&mut wanted, u64::MAX);
            (zeros != 0).then(|| 64 * index + zeros.trailing_zeros() as usize)
        })
    }

    /// The score of this row's text followed by that of `rest`, which was read backward.
    pub(crate) fn score_with(&self, rest: &BitRow<'_>) -> usize {
        let len = self.masks.pattern.len();
        let (mut score, mut best) = (rest.score, rest.score);
        for bit in 0..len {
            score += usize::from(!Chunk::bit(&self.chunks, bit));
            score -= usize::from(!Chunk::bit(&rest.chunks, len - 1 - bit));
            best = best.max(score);
        }
        best
    }
}
