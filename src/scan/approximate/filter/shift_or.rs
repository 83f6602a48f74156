//! Shift-Or and Shift-Add with byte shuffles: each byte of a window is looked up in a table of its
//! own, for 128 windows at a time.

use super::scratch::Nibbles;
use crate::Result;
use crate::simd::{Simd, VECTOR_BYTES, Vectorized};

const VECTORS: usize = 4;
const STEP: usize = VECTORS * VECTOR_BYTES;
/// The most tables.
const MAX_WINDOW_LEN: usize = u8::MAX as usize;

/// A value for each low nibble of a byte.
pub(super) type NibbleTable = [u8; 16];

/// 0 for the nibbles of `accepted`, and `penalty` for the others.
pub(super) fn table(accepted: Nibbles, penalty: u8) -> NibbleTable {
    std::array::from_fn(|nibble| if accepted >> nibble & 1 == 1 { 0 } else { penalty })
}

/// Calls `found` with the start and the score of each window of `text` that scores at most `limit`.
///
/// The window at i scores `tables[0][text[i] % 16] | tables[1][text[i + 1] % 16] | …`, or with `ADD`
/// the sum of those, which must fit a byte.
pub(super) struct ShiftOr<'a, F, const ADD: bool> {
    pub(super) tables: &'a [NibbleTable],
    pub(super) text: &'a [u8],
    pub(super) limit: u8,
    pub(super) found: F,
}

impl<F: FnMut(usize, u8) -> Result<()>, const ADD: bool> Vectorized for ShiftOr<'_, F, ADD> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S) -> Result<()> {
        let (limit, span) = (simd.splat(self.limit), STEP + self.tables.len() - 1);
        let windows = (self.text.len() + 1).saturating_sub(self.tables.len());
        let mut padded;
        for first in (0..windows.div_ceil(STEP)).map(|step| step * STEP) {
            let mut bytes = &self.text[first..];
            if bytes.len() < span {
                padded = [0; STEP + MAX_WINDOW_LEN];
                padded[..bytes.len()].copy_from_slice(bytes);
                bytes = &padded;
            }
            let vectors = self.scores(simd, &bytes[..span]);
            let [a, b, c, d] = vectors;
            let least = simd.min::<u8>(simd.min::<u8>(a, b), simd.min::<u8>(c, d));
            if simd.is_zero(simd.at_most::<u8>(least, limit)) {
                continue;
            }
            let (mut scores, mut starts) = ([0_u8; STEP], 0);
            for (index, vector) in vectors.into_iter().enumerate() {
                simd.store(vector, &mut scores[index * VECTOR_BYTES..]);
                let low = simd.bits::<u8>(simd.at_most::<u8>(vector, limit));
                starts |= u128::from(low) << (index * VECTOR_BYTES);
            }
            while starts != 0 && first + (starts.trailing_zeros() as usize) < windows {
                let start = starts.trailing_zeros() as usize;
                (self.found)(first + start, scores[start])?;
                starts &= starts - 1;
            }
        }
        Ok(())
    }
}

impl<F, const ADD: bool> ShiftOr<'_, F, ADD> {
    #[inline(always)]
    fn scores<S: Simd>(&self, simd: S, bytes: &[u8]) -> [S::Vector; VECTORS] {
        let mut scores = [simd.splat(0_u8); VECTORS];
        for (table, bytes) in self.tables.iter().zip(bytes.windows(STEP)) {
            let table = simd.load_halves(table, table);
            for (score, bytes) in scores.iter_mut().zip(bytes.as_chunks::<VECTOR_BYTES>().0) {
                let values =
                    simd.shuffle_halves(table, simd.and(simd.load(bytes), simd.splat(15_u8)));
                *score = if ADD {
                    simd.wrapping_add::<u8>(*score, values)
                } else {
                    simd.or(*score, values)
                };
            }
        }
        scores
    }
}
