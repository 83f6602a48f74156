//! The bit-parallel step of the LCS table (Allison and Dix; Crochemore et al.; Hyyrö).
//!
//! A row of the table is one bit for each pattern position, 0 where the score rises. A symbol that
//! matches at the bits M turns the row V into `(V + (V & M)) | (V & !M)`, and the carry out of the
//! sum is the gain in the score.

use crate::pattern::Chunk;
use crate::simd::{Isa, Simd, Vectorized};
use std::array::from_fn;
use std::ops::Range;

/// The most steps in one call.
pub(crate) const MAX_STEPS: usize = 64;

/// What some steps did.
#[derive(Clone, Copy, Default)]
pub(super) struct Outcome {
    /// A bit for each step that changed the row.
    pub(super) changed: u64,
    pub(super) gain: usize,
}

impl Outcome {
    #[inline(always)]
    pub(super) fn record(&mut self, step: usize, changed: bool, gained: bool) {
        self.changed |= u64::from(changed) << step;
        self.gain += usize::from(gained);
    }
}

/// Steps the chunks `window` of a row of `len` bits through the masks numbered `slots`, each as long
/// as the row. After the window the row must hold only ones.
pub(super) fn advance(
    isa: Isa,
    row: &mut [Chunk],
    len: usize,
    window: Range<usize>,
    table: &[Chunk],
    slots: &[u32],
) -> Outcome {
    let (stride, width) = (row.len(), window.len());
    let masks = slots.iter().map(|&slot| &table[slot as usize * stride + window.start..][..width]);
    let row = &mut row[window.clone()];
    match (len - window.start * Chunk::BITS).div_ceil(64).min(4 * width) {
        1 => in_registers::<1>(row, masks),
        2 => in_registers::<2>(row, masks),
        3..=4 => in_registers::<4>(row, masks),
        5..=8 => in_registers::<8>(row, masks),
        _ => isa.run(LongSteps { row, masks }),
    }
}

/// Steps some neighbouring words, and returns the bits that matched in any of them.
#[inline(always)]
fn step<const N: usize>(words: &mut [u64; N], mask: [u64; N], carry: &mut bool) -> u64 {
    let matched: [u64; N] = from_fn(|index| words[index] & mask[index]);
    for (word, matched) in words.iter_mut().zip(matched) {
        let sum;
        (sum, *carry) = word.carrying_add(matched, *carry);
        *word = sum | (*word ^ matched);
    }
    matched.into_iter().fold(0, |any, matched| any | matched)
}

fn in_registers<'a, const N: usize>(
    row: &mut [Chunk],
    masks: impl Iterator<Item = &'a [Chunk]>,
) -> Outcome {
    let mut words: [u64; N] = from_fn(|index| Chunk::words(row)[index]);
    let mut outcome = Outcome::default();
    for (index, mask) in masks.enumerate() {
        let mut carry = false;
        let matched = step(&mut words, from_fn(|index| Chunk::words(mask)[index]), &mut carry);
        outcome.record(index, matched != 0, carry);
    }
    row.iter_mut().flat_map(|chunk| &mut chunk.0).zip(words).for_each(|(to, from)| *to = from);
    outcome
}

fn in_memory<'a>(row: &mut [Chunk], masks: impl Iterator<Item = &'a [Chunk]>) -> Outcome {
    let mut outcome = Outcome::default();
    for (index, mask) in masks.enumerate() {
        let (mut matched, mut carry) = (0, false);
        for (chunk, mask) in row.iter_mut().zip(mask) {
            matched |= step(&mut chunk.0, mask.0, &mut carry);
        }
        outcome.record(index, matched != 0, carry);
    }
    outcome
}

/// Each set of four lanes, as a 1 in those lanes.
static CARRIES: [Chunk; 16] = {
    let mut table = [Chunk::ZEROS; 16];
    let mut lanes = 0;
    while lanes < 16 {
        table[lanes as usize] = Chunk([lanes & 1, lanes >> 1 & 1, lanes >> 2 & 1, lanes >> 3]);
        lanes += 1;
    }
    table
};

/// The steps of a row that is too long for the registers.
struct LongSteps<'a, M> {
    row: &'a mut [Chunk],
    masks: M,
}

impl<'a, M: Iterator<Item = &'a [Chunk]>> Vectorized for LongSteps<'_, M> {
    type Output = Outcome;

    /// Adds the four lanes apart, and then finds all their carries with one scalar sum: a lane that
    /// overflowed sends a carry, and a lane full of ones passes one on. That needs a bit from each
    /// lane. Where those are slow to get, a chain of scalar additions is faster.
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Outcome {
        if !S::HAS_FAST_BITS {
            return in_memory(self.row, self.masks);
        }
        let mut outcome = Outcome::default();
        for (index, mask) in self.masks.enumerate() {
            let (mut any, mut carry) = (simd.splat(0_u64), 0);
            for (chunk, mask) in self.row.iter_mut().zip(mask) {
                let (bits, mask) = (simd.load(&chunk.0), simd.load(&mask.0));
                let matched = simd.and(bits, mask);
                let sum = simd.wrapping_add::<u64>(bits, matched);
                let overflowed = simd.bits::<u64>(simd.or(matched, simd.and_not(bits, sum)));
                let full = simd.bits::<u64>(simd.equal::<u64>(sum, simd.splat(u64::MAX)));
                // In plain form: `carry[i + 1] = overflowed[i] || (full[i] && carry[i])`.
                let ripple = 2 * overflowed + full + carry;
                let carries = simd.load(&CARRIES[(ripple ^ full) as usize % 16].0);
                let sum = simd.wrapping_add::<u64>(sum, carries);
                simd.store(simd.or(sum, simd.and_not(bits, mask)), &mut chunk.0);
                (any, carry) = (simd.or(any, matched), ripple / 16);
            }
            outcome.record(index, !simd.is_zero(any), carry != 0);
        }
        outcome
    }
}
