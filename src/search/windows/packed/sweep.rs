//! One pass over the rules that joins packed rows, and reports the seams that have windows.

use super::minimal::Crossing;
use super::row::{BACKWARD, FORWARD, PackedRow};
use super::strings::StringRows;
use crate::Result;
use crate::fallible::bytes_of;
use crate::index::{BATCH, JoinBatch, JoinOrder, Plan};
use crate::runtime::Buffer;
use crate::search::windows::problem::Problem;
use crate::search::windows::report::Reporter;
use crate::simd::{Lane, Simd, VECTOR_BYTES, Vectorized};

/// Without a join order every rule has a row of its own. Up to so many bytes, that costs a first query
/// less than the order would.
const MAX_UNORDERED_BYTES: u64 = 8 << 20;

pub(super) enum SeamOutput<'a, 'r, T> {
    Minimal(&'a mut Crossing<T>),
    Fixed(&'a mut Reporter<'r>),
    /// The pairs whose seam a window crosses or touches.
    Pairs(&'a mut Buffer<u32>),
}

pub(super) struct Sweep<'a, 'r, T> {
    pub(super) problem: Problem<'a>,
    /// The pattern's position in each lane.
    pub(super) positions: &'a [usize],
    /// Lengths count in units of 2^`shift` symbols.
    pub(super) shift: u32,
    pub(super) output: SeamOutput<'a, 'r, T>,
}

impl<T: Lane> Sweep<'_, '_, T> {
    pub(super) fn run<const N: usize>(self) -> Result<()> {
        let Problem { job, plan, indexes, is_early, .. } = self.problem;
        let bytes = bytes_of::<PackedRow<T, N>>(plan.nodes.len());
        let needs_order = !is_early || bytes > MAX_UNORDERED_BYTES.min(job.memory_left() / 4);
        let order = needs_order.then(|| indexes.join_order(job, plan)).transpose()?;
        let order = order.as_deref();
        let slot_count = order.map_or(plan.nodes.len(), |order| order.slot_count);
        let mut rows = Buffer::filled(job, slot_count, PackedRow([[T::MAX; N]; 2]))?;
        let (problem, positions, shift) = (self.problem, self.positions, self.shift);
        job.isa.run(StringRows { problem, positions, shift, order, rows: &mut rows })?;
        job.expect(plan.pairs().len() as u64 * 8);
        job.isa.run(Joins { sweep: self, order, rows: &mut rows })
    }
}

struct Joins<'a, 'r, T, const N: usize> {
    sweep: Sweep<'a, 'r, T>,
    order: Option<&'a JoinOrder>,
    rows: &'a mut [PackedRow<T, N>],
}

impl<T: Lane, const N: usize> Vectorized for Joins<'_, '_, T, N> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Result<()> {
        let Self { sweep: Sweep { problem, positions, shift, mut output }, order, rows } = self;
        let (plan, n, mut meter) = (problem.plan, positions.len(), problem.job.meter());
        let needed = if PackedRow::<T, N>::HAS_SLACK { n as u64 } else { 0 };
        let (bound, mut unordered) =
            (T::truncating((problem.goal.bound >> shift) - needed), JoinBatch::new());
        let wants_touching = problem.goal.fixed || matches!(output, SeamOutput::Pairs(_));
        for (index, first) in plan.pairs().step_by(BATCH).enumerate() {
            let batch = match order {
                Some(order) => &order.batches[index],
                None => unordered.list(plan, first),
            };
            let joins = &batch.joins[..BATCH.min(plan.nodes.len() - first)];
            // A branch on whether a seam has a window would be mispredicted, so this loop only notes it.
            let mut has_window = [0_u8; BATCH];
            for (join, &place) in joins.iter().zip(&batch.place_of_rank) {
                let (left, right) = (&rows[join.left as usize], &rows[join.right as usize]);
                let seam = Seam { left, right, n, bound };
                let touches = wants_touching && seam.ends_here() | seam.starts_here();
                // `Simd::bits` reads each byte's top bit.
                has_window[usize::from(place)] = u8::from((seam.splits(simd) != 0) | touches) << 7;
                let lens = [join.lens[0] >> shift, join.lens[1] >> shift];
                let lens = [T::saturating(lens[0].into()), T::saturating(lens[1].into())];
                rows[join.out as usize] = PackedRow::join(simd, left, right, lens);
            }
            for (index, flags) in
                has_window.as_chunks::<{ 2 * VECTOR_BYTES }>().0.iter().enumerate()
            {
                let mut places = u64::from(simd.bits::<u8>(simd.load(flags)))
                    | u64::from(simd.bits::<u8>(simd.load(&flags[VECTOR_BYTES..]))) << VECTOR_BYTES;
                while places != 0 {
                    let place = 64 * index + places.trailing_zeros() as usize;
                    places &= places - 1;
                    let join = &batch.joins[usize::from(batch.rank_of_place[place])];
                    let (left, right) = (&rows[join.left as usize], &rows[join.right as usize]);
                    let (id, seam) = (first + place, Seam { left, right, n, bound });
                    match &mut output {
                        SeamOutput::Pairs(pairs) => pairs.push(id as u32)?,
                        SeamOutput::Minimal(crossing) => {
                            let reach = |k| [seam.before(k), seam.after(k)].map(T::truncating);
                            crossing.add(id, seam.minimal_splits(simd), reach)?;
                        }
                        SeamOutput::Fixed(reporter) => seam.report(simd, reporter, plan, id)?,
                    }
                }
            }
            meter.tick(joins.len() as u64 * 8)?;
        }
        Ok(())
    }
}

/// The rows that meet at a seam. *Split* k is the shortest window that has the first k positions of
/// the pattern left of the seam, and the rest right of it.
struct Seam<'a, T, const N: usize> {
    left: &'a PackedRow<T, N>,
    right: &'a PackedRow<T, N>,
    n: usize,
    /// The bound on a length or on a slack, whichever the rows hold.
    bound: T,
}

impl<T: Lane, const N: usize> Seam<'_, T, N> {
    /// What a lane holds. It is huge if the match is not complete.
    #[inline(always)]
    fn value(lane: T) -> u64 {
        lane.into().wrapping_sub(N as u64)
    }

    /// How far split k reaches before the seam, for k > 0.
    #[inline(always)]
    fn before(&self, k: usize) -> u64 {
        let matched = if PackedRow::<T, N>::HAS_SLACK { k } else { 0 };
        Self::value(self.left.0[BACKWARD][k.wrapping_sub(1) % N]).wrapping_add(matched as u64)
    }

    /// How far split k reaches after the seam, for k < n.
    #[inline(always)]
    fn after(&self, k: usize) -> u64 {
        let matched = if PackedRow::<T, N>::HAS_SLACK { self.n.wrapping_sub(k) } else { 0 };
        Self::value(self.right.0[FORWARD][k % N]).wrapping_add(matched as u64)
    }

    /// Whether a window within the bound ends exactly at the seam (split n). It is the left
    /// child's, but a fixed window that covers it can cross the seam.
    #[inline(always)]
    fn ends_here(&self) -> bool {
        Self::value(self.left.0[BACKWARD][self.n.wrapping_sub(1) % N]) <= self.bound.into()
    }

    #[inline(always)]
    fn starts_here(&self) -> bool {
        Self::value(self.right.0[FORWARD][0]) <= self.bound.into()
    }

    /// Bit k says that split k crosses the seam and is within the bound.
    #[inline(always)]
    fn splits(&self, simd: impl Simd) -> u64 {
        // Keeps bits 0 to n - 2, and moves bit k - 1 to bit k.
        (PackedRow::crossing(simd, self.left, self.right, self.bound)
            & u64::MAX >> (64 - self.n) >> 1)
            << 1
    }

    /// Keeps the splits that are minimal windows, each once.
    ///
    /// From split k to k + 1, the left side may grow and the right side may shrink. Split k is
    /// minimal if the next step grows the left side, and the last step that changed anything shrank
    /// the right side. In plain form:
    ///
    /// ```text
    /// for k in 0..n {
    ///     minimal[k] = shrank && grows[k];
    ///     shrank = shrinks[k] || (shrank && !grows[k]);
    /// }
    /// ```
    ///
    /// An addition does the same: each shrink is a carry that ripples through the unchanged steps.
    #[inline(always)]
    fn minimal_splits(&self, simd: impl Simd) -> u64 {
        // Step 0 always grows the left side, which was empty.
        let grows = self.left.changes(simd, N - 1) | 1;
        let shrinks = self.right.changes(simd, 0);
        self.splits(simd) & (!(grows | shrinks)).wrapping_add(shrinks << 1) & grows
    }

    /// Reports the minimal windows that fixed ones can cover. Higher splits end earlier, so they come first.
    #[inline(always)]
    fn report(
        &self,
        simd: impl Simd,
        reporter: &mut Reporter<'_>,
        plan: &Plan,
        id: usize,
    ) -> Result<()> {
        let mut splits = self.minimal_splits(simd);
        let at = reporter.open_seam(plan, id);
        if self.ends_here() {
            reporter.window(at - self.before(self.n), at)?;
        }
        while splits != 0 {
            let k = splits.ilog2() as usize;
            splits ^= 1 << k;
            reporter.window(at - self.before(k), at + self.after(k))?;
        }
        if self.starts_here() {
            reporter.window(at, at + self.after(0))?;
        }
        reporter.close(id)
    }
}
