//! Turning minimal windows into the matches that the caller asked for.

use super::Goal;
use crate::Result;
use crate::index::Plan;
use crate::matches::Seams;
use crate::runtime::Job;
use std::ops::Range;

/// Collects the matches of one owner after another. A fixed window matches exactly when it covers
/// a minimal one, so both goals are fed minimal windows.
pub(super) struct Reporter<'a> {
    pub(super) job: &'a Job,
    pub(super) goal: Goal,
    pub(super) seams: Seams,
    /// The ends of fixed windows that this owner may have, less those already found.
    free_ends: Range<u64>,
    /// The fixed windows that end from here up to `free_ends.start` are not yet in `seams`.
    run_start: u64,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(job: &'a Job, goal: Goal) -> Self {
        Self { job, goal, seams: Seams::default(), free_ends: 0..0, run_start: 0 }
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
            return self.seams.push(self.job, end, 1, end - start);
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
        self.seams.close(self.job, owner)
    }

    pub(super) fn finish(self) -> Seams {
        self.seams
    }

    #[inline(always)]
    fn end_run(&mut self) -> Result<()> {
        match self.free_ends.start - self.run_start {
            0 => Ok(()),
            count => self.seams.push(self.job, self.run_start, count, self.goal.bound),
        }
    }
}
