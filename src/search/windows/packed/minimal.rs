//! The minimal windows that a sweep found, at a few bytes each.

use crate::error::fail;
use crate::index::Plan;
use crate::matches::{MatchLists, OwnWindows, Wanted};
use crate::runtime::{Buffer, Job};
use crate::simd::Lane;
use crate::{Match, Result};

/// The windows at the seams.
pub(super) struct Crossing<T> {
    /// How many each rule has.
    pub(super) counts: Buffer<u8>,
    /// How far each window reaches before its seam, and after it. Empty if they are only counted.
    reaches: Buffer<[T; 2]>,
    /// Where the windows of each rule that has any start in `reaches`.
    firsts: Buffer<u32>,
}

impl<T: Lane> Crossing<T> {
    pub(super) fn new(job: &Job, plan: &Plan, wanted: Wanted) -> Result<Self> {
        let firsts =
            Buffer::filled(job, if wanted == Wanted::Counts { 0 } else { plan.nodes.len() }, 0)?;
        Ok(Self {
            counts: Buffer::filled(job, plan.nodes.len(), 0)?,
            reaches: Buffer::new(job),
            firsts,
        })
    }

    /// Gives a pair a window for each bit of `splits`. The highest ends first.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        id: usize,
        mut splits: u64,
        reach: impl Fn(usize) -> [T; 2],
    ) -> Result<()> {
        self.counts[id] = splits.count_ones() as u8;
        let Some(first) = self.firsts.get_mut(id) else { return Ok(()) };
        let stop = self.reaches.len() + splits.count_ones() as usize;
        if stop > u32::MAX as usize {
            fail!(Limit, "a result of {stop} stored windows passes the limit of 2^32 - 1");
        }
        *first = self.reaches.len() as u32;
        // A loop of one turn for each would be mispredicted. So they go four at a time, the last to end
        // first, and what is too much is dropped.
        loop {
            let mut next = || {
                let k = splits.trailing_zeros() as usize;
                splits &= splits.wrapping_sub(1);
                reach(k)
            };
            self.reaches.extend_from_slice(&[next(), next(), next(), next()])?;
            if splits == 0 {
                self.reaches.truncate(stop);
                return Ok(());
            }
        }
    }
}

/// The minimal windows at the seams, and those inside the terminals and leaves.
pub(super) struct Minimal<T>(pub(super) Crossing<T>, pub(super) MatchLists);

impl<T: Lane> OwnWindows for std::sync::Arc<Minimal<T>> {
    fn of_rule(&self, plan: &Plan, id: usize, skipped: usize, out: &mut [Match]) {
        let (Minimal(crossing, inside), node) = (&**self, plan.nodes[id]);
        if !node.is_pair() {
            return inside.write_windows(id, skipped as u64, out);
        }
        let seam = plan.nodes[node.left as usize].len;
        let reaches = &crossing.reaches[crossing.firsts[id] as usize..]
            [..usize::from(crossing.counts[id]) - skipped];
        for (window, &[before, after]) in out.iter_mut().zip(reaches.iter().rev()) {
            *window = Match { start: seam - before.into(), end: seam + after.into(), edits: 0 };
        }
    }

    fn of_text(&self, _: usize, _: usize, _: &mut [Match]) {}
}
