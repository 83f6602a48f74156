//! What is done with the seams that have windows.

use super::kernel::{Kernel, Lane};
use crate::Result;
use crate::index::Plan;
use crate::matches::Seams;
use crate::runtime::Job;
use crate::search::windows::Search;
use crate::search::windows::report::Reporter;

/// The lanes that meet at a seam.
pub(super) struct Seam<'a, T, const N: usize> {
    pub(super) id: usize,
    /// The left child's backward lanes: lane k − 1 is how far the first k positions reach back.
    pub(super) before: &'a [T; N],
    /// The right child's forward lanes: lane k is how far the positions from k on reach.
    pub(super) after: &'a [T; N],
    /// Bit k: the window with k positions left of the seam exists and is within the bound.
    pub(super) splits: u64,
    /// The same for k = n and k = 0, where the window only touches the seam.
    pub(super) ends_here: bool,
    pub(super) starts_here: bool,
}

impl<T: Lane, const N: usize> Seam<'_, T, N> {
    /// From split k to k + 1 the left side may grow and the right side may shrink. A window is
    /// minimal if the last change before it shrank the right, and the next grows the left. The
    /// addition carries each shrink over the steps that change nothing.
    #[inline(always)]
    fn minimal_splits(&self, kernel: impl Kernel<T, N>) -> u64 {
        let grows = kernel.changes(self.before) << 1 | 1;
        let shrinks = kernel.changes(self.after);
        self.splits & (!(grows | shrinks)).wrapping_add(shrinks << 1) & grows
    }
}

pub(super) trait Visitor {
    /// Whether windows that only touch the seam matter.
    fn wants_touching(&self) -> bool;
    /// Takes the seams that have a window, in order.
    fn visit<T: Lane, const N: usize>(
        &mut self,
        kernel: impl Kernel<T, N>,
        seam: Seam<'_, T, N>,
    ) -> Result<()>;
}

pub(super) struct Marker<'a> {
    pub(super) job: &'a Job,
    pub(super) ids: Vec<u32>,
}

impl Visitor for Marker<'_> {
    fn wants_touching(&self) -> bool {
        true
    }

    #[inline(always)]
    fn visit<T: Lane, const N: usize>(
        &mut self,
        _: impl Kernel<T, N>,
        seam: Seam<'_, T, N>,
    ) -> Result<()> {
        self.job.push(&mut self.ids, seam.id as u32)
    }
}

pub(super) struct Lister<'a> {
    reporter: Reporter<'a>,
    plan: &'a Plan,
    n: usize,
}

impl<'a> Lister<'a> {
    pub(super) fn new(Search { job, plan, pattern, goal }: Search<'a>) -> Self {
        Self { reporter: Reporter::new(job, goal), plan, n: pattern.len() }
    }

    pub(super) fn finish(self) -> Seams {
        self.reporter.finish()
    }
}

impl Visitor for Lister<'_> {
    fn wants_touching(&self) -> bool {
        self.reporter.goal.fixed
    }

    #[inline(always)]
    fn visit<T: Lane, const N: usize>(
        &mut self,
        kernel: impl Kernel<T, N>,
        seam: Seam<'_, T, N>,
    ) -> Result<()> {
        let len = |lane: T| lane.into().wrapping_sub(N as u64);
        let (mut splits, Seam { before, after, .. }) = (seam.minimal_splits(kernel), &seam);
        if !self.reporter.goal.fixed {
            let at = self.plan.nodes[self.plan.nodes[seam.id].left as usize].len;
            let count = splits.count_ones() as usize;
            return self.reporter.seams.add_singles(self.reporter.job, seam.id, count, || {
                let k = (splits | 1).ilog2() as usize;
                splits &= !(1 << k);
                let (back, ahead) = (len(before[k.wrapping_sub(1) % N]), len(after[k % N]));
                (at.wrapping_add(ahead), back.wrapping_add(ahead))
            });
        }
        let at = self.reporter.open_seam(self.plan, seam.id);
        if seam.ends_here {
            self.reporter.window(at - len(before[self.n - 1]), at)?;
        }
        while splits != 0 {
            let k = splits.ilog2() as usize;
            splits ^= 1 << k;
            self.reporter.window(at - len(before[k - 1]), at + len(after[k]))?;
        }
        if seam.starts_here {
            self.reporter.window(at, at + len(after[0]))?;
        }
        self.reporter.close(seam.id)
    }
}
