//! The vector loops of the lane scan.
//!
//! A segment is scanned in blocks, and starts count from `bound` symbols before the block. So symbol s
//! of a block has the time `bound + s`, a window that ends there is within the bound if its start is
//! above s, and 0 stands for any start that is too old. After a block all starts move down.

use super::scanner::{Counts, LaneScanner, LaneWorkspace, Test, WindowLengths};
use super::transposed::{LANES, LaneRow, SegmentGroup};
use crate::simd::{Lane, Simd, Vectorized};
use std::marker::PhantomData;

/// The most symbols in a block: few enough that a byte can count its windows.
pub(super) const BLOCK_LEN: usize = 128;
/// This many positions go through a block together, with their starts in registers.
const POSITIONS: usize = 4;

pub(super) struct LaneKernel<'a, 'w, T> {
    pub(super) scanner: &'a LaneScanner,
    pub(super) work: &'a mut LaneWorkspace<'w>,
    pub(super) rows: &'a [LaneRow],
    pub(super) groups: &'a [SegmentGroup],
    pub(super) counts: &'a mut [Counts],
    pub(super) lengths: Option<&'a mut WindowLengths>,
    pub(super) lane: PhantomData<T>,
}

impl<T: Lane> Vectorized for LaneKernel<'_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S) {
        let block_len = BLOCK_LEN.min(T::MAX.index() + 1 - self.scanner.bound);
        for (index, group) in self.groups.iter().enumerate() {
            self.counts[index] = [0; LANES];
            let rows = &self.rows[group.first_row..][..group.len_range[1].into()];
            for pass in 0..size_of::<T>() {
                for (block, rows) in rows.chunks(block_len).enumerate() {
                    self.advance(
                        simd,
                        rows,
                        pass,
                        if block == 0 { T::MAX.index() } else { block_len },
                    );
                    self.report(simd, index, pass, block * block_len, rows.len());
                }
            }
        }
    }
}

/// A lane that has `byte` where the segments of this `pass` have their symbols, and otherwise 0.
#[inline(always)]
fn placed<T: Lane>(byte: u8, pass: usize) -> T {
    let shift = if cfg!(target_endian = "big") { size_of::<T>() - 1 - pass } else { pass };
    T::truncating(u64::from(byte) << (8 * shift))
}

impl<T: Lane> LaneKernel<'_, '_, T> {
    /// Moves all starts down by `age`, and then through a block. Leaves in `carried` the starts of the
    /// last position before each symbol, and after the last.
    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S, rows: &[LaneRow], pass: usize, age: usize) {
        let LaneScanner { tests, excluded, classes, class_codes, fixed, bound, .. } = self.scanner;
        let LaneWorkspace { starts, sources, carried, .. } = &mut *self.work;
        let (own, mut masks) =
            (simd.splat(placed::<T>(u8::MAX, pass)), sources.chunks_exact_mut(BLOCK_LEN));
        if let (Some(copy), 2..) = (masks.next(), size_of::<T>()) {
            for (copy, row) in copy.iter_mut().zip(rows) {
                simd.store(simd.and(simd.load(&row.0), own), &mut copy.0);
            }
        }
        for (class, mask) in classes.iter().zip(masks) {
            for (mask, row) in mask.iter_mut().zip(rows) {
                let mut is_named = simd.splat(0_u8);
                for &code in &class_codes[class.codes.clone()] {
                    is_named =
                        simd.or(is_named, simd.equal::<u8>(simd.load(&row.0), simd.splat(code)));
                }
                let accepted = if class.is_negated {
                    simd.and_not(own, is_named)
                } else {
                    simd.and(own, is_named)
                };
                simd.store(accepted, &mut mask.0);
            }
        }
        let mut block = StepBlock {
            text: if size_of::<T>() == 1 { rows } else { &sources[..rows.len()] },
            sources,
            carried: &mut carried[..=rows.len()],
            pass,
            age: T::truncating(age as u64),
            first_time: T::truncating(*bound as u64),
        };
        let first = (tests.len() - 1) % POSITIONS + 1;
        match first {
            1 => block.advance::<S, 1, true>(simd, tests, starts),
            2 => block.advance::<S, 2, true>(simd, tests, starts),
            3 => block.advance::<S, 3, true>(simd, tests, starts),
            _ => block.advance::<S, 4, true>(simd, tests, starts),
        }
        for (tests, starts) in
            tests[first..].chunks_exact(POSITIONS).zip(starts[first..].chunks_exact_mut(POSITIONS))
        {
            block.advance::<S, POSITIONS, false>(simd, tests, starts);
        }
        if let Some(test) = *excluded {
            block.exclude(simd, test, *fixed, &mut starts[tests.len()]);
        }
    }

    /// Counts, and perhaps lists, the windows that end in the block of `len` symbols from `first` on.
    #[inline(always)]
    fn report<S: Simd>(&mut self, simd: S, index: usize, pass: usize, first: usize, len: usize) {
        let (group, LaneScanner { fixed, bound, .. }) = (&self.groups[index], self.scanner);
        let (skipped, width) = (usize::from(group.skipped_range[0]), size_of::<T>());
        let steps = skipped.saturating_sub(first)..len;
        if steps.is_empty() {
            return;
        }
        // A fixed window must also start inside its segment.
        let least = if *fixed { *bound as u16 - 1 } else { 0 };
        let is_whole = first + steps.start >= group.skipped_range[1].max(least).into()
            && first + len <= group.len_range[0].into();
        let mut owned = [[T::default(); LANES]; 2];
        for lane in (0..T::COUNT).filter(|_| !is_whole) {
            let in_block = |at: u16| at.saturating_sub(first as u16).min(len as u16);
            let segment = width * lane + pass;
            owned[0][lane] = T::truncating(in_block(group.skipped[segment].max(least)).into());
            owned[1][lane] = T::truncating(in_block(group.lens[segment]).into());
        }
        let report = BlockEnds {
            starts: &self.work.carried[steps.start..=steps.end],
            first_step: T::truncating(steps.start as u64),
            bound: T::truncating(*bound as u64),
            fixed: *fixed,
            owned: &owned,
        };
        let found = match &mut self.lengths {
            None if is_whole => report.run::<S, false, false>(simd, &mut []),
            None => report.run::<S, true, false>(simd, &mut []),
            Some(lengths) => {
                let end = group.ends_before - lengths.first_end + first + steps.start - skipped;
                let rows = &mut lengths.rows[width * end + pass..];
                if is_whole {
                    report.run::<S, false, true>(simd, rows)
                } else {
                    report.run::<S, true, true>(simd, rows)
                }
            }
        };
        let mut counts = [T::default(); LANES];
        simd.store(found, &mut counts);
        let totals = &mut self.counts[index];
        for lane in 0..T::COUNT {
            totals[width * lane + pass] += counts[lane].index() as u16;
        }
    }
}

struct StepBlock<'a, T> {
    text: &'a [LaneRow],
    sources: &'a [LaneRow],
    carried: &'a mut [LaneRow],
    pass: usize,
    age: T,
    first_time: T,
}

impl<T: Lane> StepBlock<'_, T> {
    /// Takes the first `N` of `tests` through the block. The starts that come into them are the times
    /// if they are the pattern's first, and otherwise those that the positions before them left.
    #[inline(always)]
    fn advance<S: Simd, const N: usize, const IS_FIRST: bool>(
        &mut self,
        simd: S,
        tests: &[Test],
        saved: &mut [LaneRow],
    ) {
        let (tests, saved, len) = (&tests[..N], &mut saved[..N], self.text.len());
        let (mut wanted, mut starts) = ([simd.splat(0_u8); N], [simd.splat(0_u8); N]);
        let mut sources = [self.text; N];
        for at in 0..N {
            wanted[at] = simd.splat(placed::<T>(tests[at].code, self.pass));
            let start = simd.load(&saved[at].0);
            starts[at] = simd.wrapping_sub::<T>(start, simd.min::<T>(start, simd.splat(self.age)));
            if tests[at].source > 0 {
                sources[at] = &self.sources[tests[at].source * BLOCK_LEN..][..len];
            }
        }
        // Two copies of the loop, so that plain symbols load the text only once.
        if tests.iter().all(|test| test.source == 0) {
            self.steps::<S, N, IS_FIRST>(simd, [self.text; N], wanted, &mut starts);
        } else {
            self.steps::<S, N, IS_FIRST>(simd, sources, wanted, &mut starts);
        }
        simd.store(starts[N - 1], &mut self.carried[len].0);
        for at in 0..N {
            simd.store(starts[at], &mut saved[at].0);
        }
    }

    /// Sets to 0 each start whose window holds an excluded symbol. `saved` has the time of the latest.
    #[inline(always)]
    fn exclude<S: Simd>(&mut self, simd: S, test: Test, fixed: bool, saved: &mut LaneRow) {
        let source =
            if test.source > 0 { &self.sources[test.source * BLOCK_LEN..] } else { self.text };
        let (wanted, one) =
            (simd.splat(placed::<T>(test.code, self.pass)), simd.splat(T::truncating(1)));
        let (mut time, mut latest) = (simd.splat(self.first_time), simd.load(&saved.0));
        latest = simd.wrapping_sub::<T>(latest, simd.min::<T>(latest, simd.splat(self.age)));
        let mut fixed_start = one;
        for (row, carried) in source.iter().zip(&mut self.carried[1..]) {
            latest = simd.select(simd.equal::<T>(simd.load(&row.0), wanted), time, latest);
            let start = simd.load(&carried.0);
            let is_blocked = simd.at_most::<T>(if fixed { fixed_start } else { start }, latest);
            simd.store(simd.and_not(start, is_blocked), &mut carried.0);
            time = simd.wrapping_add::<T>(time, one);
            fixed_start = simd.wrapping_add::<T>(fixed_start, one);
        }
        simd.store(latest, &mut saved.0);
    }

    #[inline(always)]
    fn steps<S: Simd, const N: usize, const IS_FIRST: bool>(
        &mut self,
        simd: S,
        mut sources: [&[LaneRow]; N],
        wanted: [S::Vector; N],
        starts: &mut [S::Vector; N],
    ) {
        let (len, mut time, one) =
            (self.text.len(), simd.splat(self.first_time), simd.splat(T::truncating(1)));
        for source in &mut sources {
            *source = &source[..len];
        }
        for (step, carried) in (0..len).zip(&mut self.carried[..len]) {
            let incoming = if IS_FIRST { time } else { simd.load(&carried.0) };
            let outgoing = starts[N - 1];
            for at in (0..N).rev() {
                let accepts = simd.equal::<T>(simd.load(&sources[at][step].0), wanted[at]);
                starts[at] = simd.select(
                    accepts,
                    if at == 0 { incoming } else { starts[at - 1] },
                    starts[at],
                );
            }
            simd.store(outgoing, &mut carried.0);
            time = simd.wrapping_add::<T>(time, one);
        }
    }
}

struct BlockEnds<'a, T> {
    /// The starts of the last position before each step, and after the last.
    starts: &'a [LaneRow],
    first_step: T,
    bound: T,
    fixed: bool,
    /// For each lane, the first step at which a window counts, and the first after that at which none does.
    owned: &'a [[T; LANES]; 2],
}

impl<T: Lane> BlockEnds<'_, T> {
    /// Returns the number of windows in each lane.
    #[inline(always)]
    fn run<S: Simd, const IS_MASKED: bool, const LISTS: bool>(
        &self,
        simd: S,
        lengths: &mut [LaneRow],
    ) -> S::Vector {
        let (mut step, one, bound) =
            (simd.splat(self.first_step), simd.splat(T::truncating(1)), simd.splat(self.bound));
        let (from, to) = (simd.load(&self.owned[0]), simd.load(&self.owned[1]));
        let (mut count, mut before) = (simd.splat(0_u8), simd.load(&self.starts[0].0));
        for (index, row) in self.starts[1..].iter().enumerate() {
            let (start, next) = (simd.load(&row.0), simd.wrapping_add::<T>(step, one));
            let mut found = simd.at_most::<T>(next, start);
            if !self.fixed {
                found = simd.and_not(found, simd.equal::<T>(start, before));
            }
            if IS_MASKED {
                found = simd.and(
                    found,
                    simd.and(simd.at_most::<T>(from, step), simd.at_most::<T>(next, to)),
                );
            }
            if LISTS {
                let len = if self.fixed {
                    bound
                } else {
                    simd.wrapping_sub::<T>(simd.wrapping_add::<T>(bound, next), start)
                };
                simd.store(simd.and(len, found), &mut lengths[size_of::<T>() * index].0);
            }
            // A lane of the mask is −1 where a window ends.
            (count, before, step) = (simd.wrapping_sub::<T>(count, found), start, next);
        }
        count
    }
}
