//! A quick test of the text around a seed, which rejects nearly all the seeds that occur by chance.
//!
//! Bits 1 and 2 of a digit tell A, C, G and T apart. With a word for each of the two bits, 32 positions
//! of the pattern are compared with the text at once, on each diagonal that gaps could reach. A match
//! with k edits is k + 1 runs of equal symbols, each on some diagonal. So it passes if k + 1 times
//! taking the longest run, and skipping the mismatch after it, gets through the positions.

use super::Digits;
use std::ops::Range;

const WIDTH: usize = u32::BITS as usize;
/// The most diagonals to each side that are tried. With them a neighbourhood has 56 bits.
pub(super) const MAX_DRIFT: usize = 12;
/// How many symbols before and after the end of a seed a test may read.
pub(super) const REACH: usize = 128;
/// The digits that have bit 1 set, and those that have bit 2 set.
const WITH_BIT: [Digits; 2] = [0xCCCC_CCCC, 0xF0F0_F0F0];

/// Up to 32 positions of a pattern, with a seed among them.
#[derive(Clone, Copy, Default)]
pub(super) struct Neighbourhood {
    planes: [u32; 2],
    /// The positions whose digits all agree in both bits. Any other is taken to match.
    compared: u32,
    /// The number of positions up to the end of the seed.
    before: u32,
}

impl Neighbourhood {
    pub(super) fn new(accepted: &[Digits], seed: Range<usize>) -> Self {
        let centred = (seed.start + seed.len() / 2).saturating_sub(WIDTH / 2);
        let first = centred.min(accepted.len().saturating_sub(WIDTH));
        let mut new = Self { before: (seed.end - first) as u32, ..Self::default() };
        for (at, &digits) in accepted[first..].iter().take(WIDTH).enumerate() {
            let agree = WITH_BIT.iter().all(|set| digits & set == 0 || digits & !set == 0);
            new.compared |= u32::from(agree) << at;
            for (plane, set) in new.planes.iter_mut().zip(WITH_BIT) {
                *plane |= u32::from(digits & set != 0) << at;
            }
        }
        new
    }

    /// Whether the text may match within `edits`, if the seed stops before digit `stop` of `text`.
    /// The gaps of a match add up to at most `DIAGONALS / 2` either way.
    #[inline(always)]
    pub(super) fn may_match<const DIAGONALS: usize>(
        &self,
        text: &Planes,
        stop: usize,
        edits: usize,
    ) -> bool {
        let [low, high] = text.bits_from(stop - self.before as usize - DIAGONALS / 2);
        let mismatches: [u64; DIAGONALS] = std::array::from_fn(|shift| {
            let differ = |text: u64, plane: usize| (text >> shift) as u32 ^ self.planes[plane];
            ((differ(low, 0) | differ(high, 1)) & self.compared).into()
        });
        // `x ^ (x - 1)` is the bits up to and including the lowest of x, and all 64 if it has none.
        let through_first = |bits: u64| bits ^ bits.wrapping_sub(1);
        let mut passed = 0;
        for _ in 0..=edits.min(WIDTH) {
            passed = mismatches.iter().fold(0, |all, bits| all | through_first(bits & !passed));
        }
        passed == u64::MAX
    }
}

/// Bits 1 and 2 of each digit of a part of the text.
pub(super) struct Planes<'a>(pub(super) [&'a mut [u8]; 2]);

impl Planes<'_> {
    pub(super) fn fill(&mut self, digits: &[u8]) {
        for (plane, bit) in self.0.iter_mut().zip(1..) {
            for (byte, &eight) in plane.iter_mut().zip(digits.as_chunks().0) {
                // The product has the lowest bit of each of the eight bytes in its top byte.
                let bits = u64::from_le_bytes(eight) >> bit & 0x0101_0101_0101_0101;
                *byte = (bits.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
            }
        }
    }

    /// At least 56 bits of each plane.
    #[inline(always)]
    fn bits_from(&self, first: usize) -> [u64; 2] {
        let bytes = |plane: &[u8]| *plane[first / 8..].first_chunk().expect("it is within reach");
        let bits = |plane| u64::from_le_bytes(bytes(plane)) >> (first % 8);
        [bits(self.0[0]), bits(self.0[1])]
    }
}
