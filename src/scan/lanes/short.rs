//! Counts the minimal windows of a few plain symbols in whole texts, as episodes in sessions are.
//!
//! Times are as in `kernel.rs`. But here a lane's whole state stays in registers, and windows are counted
//! in the same loop.

use super::scanner::{Counts, LaneScanner};
use super::transposed::{LANES, LaneRow, SegmentGroup};
use crate::simd::{Simd, Vectorized};

pub(super) const MAX_LEN: usize = 5;

pub(super) struct Short<'a> {
    pub(super) scanner: &'a LaneScanner,
    pub(super) rows: &'a [LaneRow],
    /// None of their symbols are skipped.
    pub(super) groups: &'a [SegmentGroup],
    pub(super) counts: &'a mut [Counts],
}

impl Vectorized for Short<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        match self.scanner.tests.len() {
            1 => self.count::<S, 1>(simd),
            2 => self.count::<S, 2>(simd),
            3 => self.count::<S, 3>(simd),
            4 => self.count::<S, 4>(simd),
            _ => self.count::<S, MAX_LEN>(simd),
        }
    }
}

struct EpisodeLanes<S: Simd, const N: usize> {
    wanted: [S::Vector; N],
    starts: [S::Vector; N],
    time: S::Vector,
    /// The earliest start of a window that ends at the next symbol.
    earliest: S::Vector,
}

impl<S: Simd, const N: usize> EpisodeLanes<S, N> {
    /// Returns the mask of the lanes in which a window ends at this symbol.
    #[inline(always)]
    fn step(&mut self, simd: S, row: &LaneRow) -> S::Vector {
        let (symbols, before, one) = (simd.load(&row.0), self.starts[N - 1], simd.splat(1_u8));
        for at in (0..N).rev() {
            let incoming = if at == 0 { self.time } else { self.starts[at - 1] };
            self.starts[at] =
                simd.select(simd.equal::<u8>(symbols, self.wanted[at]), incoming, self.starts[at]);
        }
        let is_short = simd.at_most::<u8>(self.earliest, self.starts[N - 1]);
        self.time = simd.wrapping_add::<u8>(self.time, one);
        self.earliest = simd.wrapping_add::<u8>(self.earliest, one);
        simd.and_not(is_short, simd.equal::<u8>(self.starts[N - 1], before))
    }
}

impl Short<'_> {
    #[inline(always)]
    fn count<S: Simd, const N: usize>(self, simd: S) {
        let (bound, zero) = (self.scanner.bound, simd.splat(0_u8));
        let mut state = EpisodeLanes::<S, N> {
            wanted: [zero; N],
            starts: [zero; N],
            time: zero,
            earliest: zero,
        };
        for (wanted, test) in state.wanted.iter_mut().zip(&*self.scanner.tests) {
            *wanted = simd.splat(test.code);
        }
        let block_len = usize::from(u8::MAX) + 1 - bound;
        for (group, counts) in self.groups.iter().zip(self.counts) {
            let [shortest, longest] = group.len_range.map(usize::from);
            (state.starts, *counts) = ([zero; N], [0; LANES]);
            for first in (0..longest).step_by(block_len) {
                let rows = &self.rows[group.first_row..][first..longest.min(first + block_len)];
                let (whole, ragged) = rows.split_at(shortest.saturating_sub(first).min(rows.len()));
                (state.time, state.earliest) = (simd.splat(bound as u8), simd.splat(1_u8));
                let mut found = zero;
                for row in whole {
                    found = simd.wrapping_sub::<u8>(found, state.step(simd, row));
                }
                if !ragged.is_empty() {
                    let mut lens = [0_u8; LANES];
                    for (in_block, len) in lens.iter_mut().zip(group.lens) {
                        *in_block = len.saturating_sub(first as u16).min(u8::MAX.into()) as u8;
                    }
                    let lens = simd.load(&lens);
                    for row in ragged {
                        let is_inside = simd.at_most::<u8>(state.earliest, lens);
                        found = simd
                            .wrapping_sub::<u8>(found, simd.and(state.step(simd, row), is_inside));
                    }
                }
                let mut in_block = [0_u8; LANES];
                simd.store(found, &mut in_block);
                for (count, more) in counts.iter_mut().zip(in_block) {
                    *count += u16::from(more);
                }
                for start in &mut state.starts {
                    *start = simd.wrapping_sub::<u8>(
                        *start,
                        simd.min::<u8>(*start, simd.splat(block_len as u8)),
                    );
                }
            }
        }
    }
}
