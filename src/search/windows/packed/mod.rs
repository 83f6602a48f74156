//! Short patterns: a rule's whole summary fits a few vectors, and joining two takes no branch.
//!
//! A row has N lanes for each direction. Forward lane j says what becomes of a greedy match that
//! enters the rule wanting position j. A value below N is the position it wants when it leaves.
//! Otherwise it ends inside, after value − N symbols, and [`Lane::FAR`] means too many. The backward
//! lanes say the same of a match that enters from the right and works down to position 0.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod kernel;
mod schedule;
mod visitors;

use super::Search;
use crate::matches::Seams;
use crate::pattern::OTHER;
use crate::runtime::Buffer;
use crate::simd::Isa;
use crate::{Result, Symbol};
use kernel::{Kernel, Lane, Portable, Row};
use schedule::{BATCH, Schedule};
use visitors::{Lister, Marker, Seam, Visitor};

/// The lanes of the two rows of bytes.
pub(super) const SKETCH_LENS: [usize; 2] = [16, 32];
const MAX_LANES: usize = 64;

/// Nanoseconds for a rule, or infinity if the pattern or the bound does not fit.
pub(super) fn cost_per_rule(n: usize, bound: u64) -> f64 {
    match n {
        ..=32 if u8::holds(32, bound) => 10.0,
        ..=MAX_LANES if u16::holds(MAX_LANES, bound) => 10.0 + 0.4 * n as f64,
        ..=MAX_LANES if u32::holds(MAX_LANES, bound) => 10.0 + 0.9 * n as f64,
        _ => f64::INFINITY,
    }
}

pub(super) fn seams(search: Search<'_>) -> Result<Seams> {
    let (n, bound) = (search.pattern.len(), search.goal.bound);
    let positions: [usize; MAX_LANES] = std::array::from_fn(|position| position);
    let sweep = Sweep { search, positions: &positions[..n], shift: 0 };
    let mut lister = Lister::new(search);
    match n {
        ..=16 if u8::holds(16, bound) => sweep.run::<u8, 16>(&mut lister),
        ..=32 if u8::holds(32, bound) => sweep.run::<u8, 32>(&mut lister),
        9..=16 if u16::holds(16, bound) => sweep.run::<u16, 16>(&mut lister),
        17..=32 if u16::holds(32, bound) => sweep.run::<u16, 32>(&mut lister),
        33.. if u16::holds(64, bound) => sweep.run::<u16, 64>(&mut lister),
        ..=8 => sweep.run::<u32, 8>(&mut lister),
        9..=16 => sweep.run::<u32, 16>(&mut lister),
        17..=32 => sweep.run::<u32, 32>(&mut lister),
        33.. => sweep.run::<u32, 64>(&mut lister),
    }?;
    Ok(lister.finish())
}

/// The pairs whose seam may touch a window within the bound that contains these positions of the
/// pattern. No such pair is missed: lengths are scaled down to bytes, and always rounded down.
pub(super) fn seams_near(search: Search<'_>, positions: &[usize]) -> Result<Vec<u32>> {
    let shift = (0..).find(|&shift| u8::holds(32, search.goal.bound >> shift)).unwrap_or(0);
    let mut marker = Marker { job: search.job, ids: Vec::new() };
    let sweep = Sweep { search, positions, shift };
    match positions.len() {
        ..=16 => sweep.run::<u8, 16>(&mut marker),
        _ => sweep.run::<u8, 32>(&mut marker),
    }?;
    Ok(marker.ids)
}

/// One pass over the rules.
struct Sweep<'a> {
    search: Search<'a>,
    /// The pattern's position in each lane.
    positions: &'a [usize],
    /// Lengths count in units of 2^`shift` symbols.
    shift: u32,
}

/// The vector kernels that a row of this shape has.
#[cfg(target_arch = "x86_64")]
type Vectors = crate::simd::Avx2;
#[cfg(not(target_arch = "x86_64"))]
type Vectors = Portable;

impl Sweep<'_> {
    fn run<T: Lane, const N: usize>(&self, visitor: &mut impl Visitor) -> Result<()>
    where
        Vectors: Kernel<T, N>,
    {
        match self.search.job.isa {
            Isa::Portable => self.run_with::<T, N>(Portable, visitor),
            #[cfg(target_arch = "x86_64")]
            // SAFETY: `avx2` proves that the CPU has these features.
            Isa::Avx2(avx2) => unsafe { self.run_with_avx2(avx2, visitor) },
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
    fn run_with_avx2<T: Lane, const N: usize>(
        &self,
        kernel: impl Kernel<T, N>,
        visitor: &mut impl Visitor,
    ) -> Result<()> {
        self.run_with(kernel, visitor)
    }

    #[inline(always)]
    fn run_with<T: Lane, const N: usize>(
        &self,
        kernel: impl Kernel<T, N>,
        visitor: &mut impl Visitor,
    ) -> Result<()> {
        let Search { job, plan, goal, .. } = self.search;
        let schedule = plan.index(job, || Schedule::new(job, plan))?;
        let blank = Row { backward: [T::FAR; N], forward: [T::FAR; N] };
        let rows = &mut *Buffer::filled(job, schedule.slot_count, blank)?;
        self.write_terminals(&schedule, rows)?;

        let (n, bound, shift) = (self.positions.len(), goal.bound >> self.shift, self.shift);
        let (crossing, touching) = (u64::MAX >> (64 - n) >> 1, visitor.wants_touching());
        let touches = |lane: T| touching && lane.into().wrapping_sub(N as u64) <= bound;
        let mut meter = job.meter();
        job.expect(plan.pairs().len() as u64 * 8);
        for (first, batch) in plan.pairs().step_by(BATCH).zip(&schedule.batches) {
            let steps = &batch.steps[..BATCH.min(plan.nodes.len() - first)];
            // Whether a seam has a window is a coin toss, so nothing in this loop depends on it.
            let mut has_window = [0; BATCH];
            for (step, &place) in steps.iter().zip(&batch.place_of_rank) {
                let (left, right) = (&rows[step.left as usize], &rows[step.right as usize]);
                let (before, after) = (&left.backward, &right.forward);
                let crosses = kernel.within(before, after, bound) & crossing != 0;
                has_window[usize::from(place)] =
                    u8::from(crosses | touches(before[(n - 1) % N]) | touches(after[0]));
                rows[step.out as usize] = kernel.join(left, right, &step.lens, shift);
            }
            for (word, flags) in has_window.as_chunks().0.iter().enumerate() {
                let mut places = bit_set(flags);
                while places != 0 {
                    let place = 64 * word + places.trailing_zeros() as usize;
                    places &= places - 1;
                    let step = &batch.steps[usize::from(batch.rank_of_place[place])];
                    let before = &rows[step.left as usize].backward;
                    let after = &rows[step.right as usize].forward;
                    let seam = Seam {
                        id: first + place,
                        before,
                        after,
                        splits: (kernel.within(before, after, bound) & crossing) << 1,
                        ends_here: touches(before[(n - 1) % N]),
                        starts_here: touches(after[0]),
                    };
                    visitor.visit(kernel, seam)?;
                }
            }
            meter.tick(steps.len() as u64 * 8)?;
        }
        Ok(())
    }

    fn write_terminals<T: Lane, const N: usize>(
        &self,
        schedule: &Schedule,
        rows: &mut [Row<T, N>],
    ) -> Result<()> {
        let Search { job, plan, pattern, .. } = self.search;
        let done = T::saturating(N as u64 + (1 >> self.shift));
        let row_of = |letter| {
            let mut row = [std::array::from_fn::<_, N, _>(|lane| T::saturating(lane as u64)); 2];
            for (lane, &position) in self.positions.iter().enumerate() {
                if pattern.accepts_letter(position, letter) {
                    let is_last = lane + 1 == self.positions.len();
                    row[0][lane] = if lane == 0 { done } else { T::saturating(lane as u64 - 1) };
                    row[1][lane] = if is_last { done } else { T::saturating(lane as u64 + 1) };
                }
            }
            Row { backward: row[0], forward: row[1] }
        };
        let other = row_of(OTHER);
        let row_of_symbol = |symbol: Symbol| match pattern.letter(symbol) {
            OTHER => other,
            letter => row_of(letter),
        };
        let mut meter = job.meter();
        for (node, &slot) in plan.nodes[plan.terminals()].iter().zip(&schedule.terminal_slots) {
            rows[slot as usize] = row_of_symbol(node.symbol());
            meter.tick(N as u64)?;
        }
        Ok(())
    }
}

/// A bit for each of `flags`, which are 0 or 1.
#[inline(always)]
fn bit_set(flags: &[u8; 64]) -> u64 {
    // The product gathers the low bits of eight bytes in its top byte.
    let gather =
        |bytes: [u8; 8]| u64::from_le_bytes(bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rfold(0, |bits, &bytes| bits << 8 | gather(bytes))
}
