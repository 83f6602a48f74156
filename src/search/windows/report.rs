//! Turning minimal windows into the matches that the caller asked for.

use crate::Result;
use crate::index::Plan;
use crate::matches::MatchLists;
use crate::runtime::Job;
use crate::scan::windows::Goal;
use std::ops::Range;

/// Collects the matches of one owner after another. A fixed window matches exactly when it covers
/// a minimal one, so both goals are fed minimal windows.
pub(super) struct Reporter {
    pub(super) goal: Goal,
    pub(super) lists: MatchLists,
    /// The ends at which this owner can still have a fixed window: the range starts after the last
    /// one found.
    free_ends: Range<u64>,
    /// The fixed windows that end from here up to `free_ends.start` are not yet in `lists`.
    run_start: u64,
}

impl Reporter {
    pub(super) fn new(job: &Job, goal: Goal) -> Self {
        Self { goal, lists: MatchLists::new(job), free_ends: 0..0, run_start: 0 }
    }

    /// Starts an owner whose fixed windows end within `ends`.
    #[inline(always)]
    pub(super) fn open(&mut self, ends: Range<u64>) {
        self.run_start = ends.start.max(self.goal.bound);
        self.free_ends = self.run_start..ends.end;
    }

    /// Starts the seam of a pair, and returns its position.
    #[inline(always)]
    pub(super) fn open_seam(&mut self, plan: &Plan, id: usize) -> u64 {
        let node = plan.nodes[id];
        let split = plan.nodes[node.left as usize].len;
        self.open(split + 1..(split + self.goal.bound).min(node.len + 1));
        split
    }

    /// Takes a window within the bound. Neither its start nor its end is below the last one's.
    #[inline(always)]
    pub(super) fn window(&mut self, start: u64, end: u64) -> Result<()> {
        if !self.goal.fixed {
            return self.lists.push(end, 1, end - start);
        }
        if end > self.free_ends.start {
            self.end_run()?;
            (self.run_start, self.free_ends.start) = (end, end);
        }
        self.free_ends.start =
            self.free_ends.start.max(self.free_ends.end.min(start + self.goal.bound + 1));
        Ok(())
    }

    #[inline(always)]
    pub(super) fn close(&mut self, owner: usize) -> Result<()> {
        self.end_run()?;
        self.lists.close(owner)
    }

    #[inline(always)]
    fn end_run(&mut self) -> Result<()> {
        match self.free_ends.start - self.run_start {
            0 => Ok(()),
            count => self.lists.push(self.run_start, count, self.goal.bound),
        }
    }
}
