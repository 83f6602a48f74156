//! The bit-parallel step of the LCS table (Allison and Dix; Crochemore et al.; Hyyrö).
//!
//! A row of the table is one bit for each pattern position, 0 where the score rises. A symbol that
//! matches at the bits M turns the row V into `(V + (V & M)) | (V & !M)`, and the carry out of the
//! sum is the gain in the score.

use crate::simd::Isa;
use std::array::from_fn;
use std::ops::Range;

/// The most steps in one call.
pub(super) const MAX_STEPS: usize = 64;

/// One vector of bits.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(align(32))]
pub(super) struct Chunk(pub(super) [u64; 4]);

impl Chunk {
    pub(super) const BITS: usize = 256;
    pub(super) const ZEROS: Self = Self([0; 4]);
    pub(super) const ONES: Self = Self([u64::MAX; 4]);
}

pub(super) fn word(chunks: &[Chunk], index: usize) -> u64 {
    chunks[index / 4].0[index % 4]
}

pub(super) fn get(chunks: &[Chunk], bit: usize) -> bool {
    word(chunks, bit / 64) >> (bit % 64) & 1 == 1
}

pub(super) fn flip(chunks: &mut [Chunk], bit: usize) {
    chunks[bit / Chunk::BITS].0[bit / 64 % 4] ^= 1 << (bit % 64);
}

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
    match ((len - window.start * Chunk::BITS).div_ceil(64).min(4 * width), isa) {
        (1, _) => in_registers::<1>(row, masks),
        (2, _) => in_registers::<2>(row, masks),
        (3..=4, _) => in_registers::<4>(row, masks),
        (5..=8, _) => in_registers::<8>(row, masks),
        (_, Isa::Portable) => in_memory(row, masks),
        // SAFETY: the token proves that the CPU has AVX2.
        #[cfg(target_arch = "x86_64")]
        (_, Isa::Avx2(_)) => unsafe { avx2::in_memory(row, masks) },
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
    let mut words: [u64; N] = from_fn(|index| word(row, index));
    let mut outcome = Outcome::default();
    for (index, mask) in masks.enumerate() {
        let mut carry = false;
        let matched = step(&mut words, from_fn(|index| word(mask, index)), &mut carry);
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

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::{Chunk, Outcome};
    use std::arch::x86_64::*;
    use std::mem::transmute;

    /// Each set of lanes, as a 1 in those lanes.
    static CARRIES: [Chunk; 16] = {
        let mut table = [Chunk::ZEROS; 16];
        let mut lanes = 0;
        while lanes < 16 {
            table[lanes as usize] = Chunk([lanes & 1, lanes >> 1 & 1, lanes >> 2 & 1, lanes >> 3]);
            lanes += 1;
        }
        table
    };

    /// Adds the lanes apart, and then finds all their carries with one scalar sum: a lane that
    /// overflowed sends a carry, and a lane full of ones passes one on.
    #[target_feature(enable = "avx2,bmi2")]
    pub(super) fn in_memory<'a>(
        row: &mut [Chunk],
        masks: impl Iterator<Item = &'a [Chunk]>,
    ) -> Outcome {
        // SAFETY: both types are 32 bytes, and any bits are valid for either.
        let load = |chunk: &Chunk| unsafe { transmute::<Chunk, __m256i>(*chunk) };
        // SAFETY: as above.
        let store = |vector| unsafe { transmute::<__m256i, Chunk>(vector) };
        let signs = |vector| _mm256_movemask_pd(_mm256_castsi256_pd(vector)) as usize;
        let mut outcome = Outcome::default();
        for (index, mask) in masks.enumerate() {
            let (mut any, mut carry) = (_mm256_setzero_si256(), 0);
            for (chunk, mask) in row.iter_mut().zip(mask) {
                let bits = load(chunk);
                let matched = _mm256_and_si256(bits, load(mask));
                let sum = _mm256_add_epi64(bits, matched);
                let overflowed = signs(_mm256_or_si256(matched, _mm256_andnot_si256(sum, bits)));
                let full = signs(_mm256_cmpeq_epi64(sum, _mm256_set1_epi64x(-1)));
                let ripple = 2 * overflowed + full + carry;
                let sum = _mm256_add_epi64(sum, load(&CARRIES[(ripple ^ full) % 16]));
                *chunk = store(_mm256_or_si256(sum, _mm256_xor_si256(bits, matched)));
                (any, carry) = (_mm256_or_si256(any, matched), ripple / 16);
            }
            outcome.record(index, _mm256_testz_si256(any, any) == 0, carry != 0);
        }
        outcome
    }
}
