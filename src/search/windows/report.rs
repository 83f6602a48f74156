//! Turning minimal windows into the matches that the caller asked for.

use super::clearance::Clearances;
use super::problem::Problem;
use crate::Result;
use crate::index::Plan;
use crate::matches::MatchLists;
use crate::scan::windows::Goal;
use std::ops::Range;

/// Collects the matches of one owner after another. A fixed window matches exactly when it covers
/// a minimal one, so both goals are fed minimal windows.
pub(super) struct Reporter<'a> {
    pub(super) goal: Goal,
    pub(super) lists: MatchLists,
    clearances: Option<Clearances<'a>>,
    /// A match must lie within this stretch, which holds no excluded symbol.
    clear: Range<u64>,
    /// The ends at which this owner can still have a fixed window: the range starts after the last
    /// one found.
    free_ends: Range<u64>,
    /// The fixed windows that end from here up to `free_ends.start` are not yet in `lists`.
    run_start: u64,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(problem: Problem<'a>) -> Result<Self> {
        let (lists, clearances) =
            (MatchLists::new(problem.job, problem.wanted), Clearances::new(problem)?);
        Ok(Self {
            goal: problem.goal,
            lists,
            clearances,
            clear: 0..u64::MAX,
            free_ends: 0..0,
            run_start: 0,
        })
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
        let (node, bound) = (plan.nodes[id], self.goal.bound);
        let split = plan.nodes[node.left as usize].len;
        let mut ends = split + 1..(split + bound).min(node.len + 1);
        if let Some(clearances) = &self.clearances {
            self.clear = clearances.around_seam(id, split);
            ends = ends.start.max(self.clear.start + bound)..ends.end.min(self.clear.end + 1);
        }
        self.open(ends);
        split
    }

    /// Like [`window`](Self::window), for an owner that is the whole rule `id`.
    pub(super) fn window_of_text(&mut self, id: u32, start: u64, mut end: u64) -> Result<()> {
        if let Some(clearances) = &self.clearances {
            self.clear = clearances.around(id, start);
            self.free_ends.end = self.clear.end + 1;
            if self.goal.fixed && end <= self.clear.end {
                end = end.max(self.clear.start + self.goal.bound);
            }
        }
        self.window(start, end)
    }

    /// Takes a window within the bound. Neither its start nor its end is below the last one's.
    #[inline(always)]
    pub(super) fn window(&mut self, start: u64, end: u64) -> Result<()> {
        if start < self.clear.start || end > self.clear.end {
            return Ok(());
        } else if !self.goal.fixed {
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
