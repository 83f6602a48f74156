//! Dominance counting in O(log n), with a wavelet matrix.

use crate::Result;
use crate::runtime::{Buffer, Job};

/// Sixty-four bits of a level, and how many bits before them are set.
#[derive(Clone, Copy, Default)]
struct RankBlock {
    bits: u64,
    ones_before: u32,
}

/// A list of numbers as one level for each bit, the highest first. From one level to the next the
/// numbers are sorted, stably, by that bit.
pub(super) struct Wavelet {
    len: usize,
    blocks: Buffer<RankBlock>,
}

impl Wavelet {
    /// Spoils `values`.
    pub(super) fn new(job: &Job, values: &mut [u32]) -> Result<Self> {
        let len = values.len();
        let levels = values.iter().max().map_or(0, |max| u32::BITS - max.leading_zeros());
        let mut blocks =
            Buffer::filled(job, levels as usize * (len / 64 + 1), RankBlock::default())?;
        let mut with_one = Buffer::filled(job, len, 0)?;
        let mut meter = job.meter();
        for (level, bit) in blocks.chunks_mut(len / 64 + 1).zip((0..levels).rev()) {
            let mut ones = 0;
            for (block, start) in level.iter_mut().zip((0..).step_by(64)) {
                block.ones_before = ones as u32;
                for at in start..len.min(start + 64) {
                    let (value, one) = (values[at], values[at] >> bit & 1);
                    block.bits |= u64::from(one) << (at % 64);
                    // A stable partition with no branch: each value is written to both lists, and
                    // only one of them grows.
                    (values[at - ones], with_one[ones]) = (value, value);
                    ones += one as usize;
                }
                meter.tick(64)?;
            }
            values[len - ones..].copy_from_slice(&with_one[..ones]);
        }
        Ok(Self { len, blocks })
    }

    /// How many of the first `end` numbers are below `bound`.
    pub(super) fn count_below(&self, mut end: usize, bound: usize) -> usize {
        let levels = self.blocks.chunks(self.len / 64 + 1);
        if bound >> levels.len() > 0 {
            return end;
        }
        let (mut start, mut count) = (0, 0);
        for (bit, level) in (0..levels.len()).rev().zip(levels) {
            let zeros_before = |at: usize| {
                let RankBlock { bits, ones_before } = level[at / 64];
                at - (ones_before + (bits & !(u64::MAX << (at % 64))).count_ones()) as usize
            };
            let (zeros_start, zeros_end) = (zeros_before(start), zeros_before(end));
            if bound >> bit & 1 == 0 {
                (start, end) = (zeros_start, zeros_end);
            } else {
                let zeros = zeros_before(self.len);
                count += zeros_end - zeros_start;
                (start, end) = (zeros + start - zeros_start, zeros + end - zeros_end);
            }
        }
        count
    }
}
