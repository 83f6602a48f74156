//! Seaweed kernels of a grammar's rules, as in Tiskin's paper, in O(n log n) a rule at worst.
//! `docs/lcs.md` explains them.

mod build;
mod comb;
mod grid;
mod kernel;
mod product;
mod schedule;
mod semilocal;
#[cfg(test)]
mod tests;
mod wavelet;

pub(crate) use comb::{GridRow, row_cost};
pub(crate) use kernel::Kernel;
pub(crate) use schedule::Schedule;
pub use semilocal::Semilocal;

use crate::index::Plan;
use crate::runtime::{Buffer, Job};
use crate::{Pattern, Result};

impl<'a> Schedule<'a> {
    /// The LCS score of each of the plan's texts.
    pub(crate) fn scores(&self) -> Result<Vec<u64>> {
        let mut scores = Buffer::filled(self.job, self.plan.nodes.len(), 0)?;
        self.run(|id, kernels| {
            scores[id as usize] = kernels[&id].score() as u32;
            Ok(())
        })?;
        let scores = self.plan.roots.iter().map(|&root| u64::from(scores[root as usize]));
        Ok(Buffer::collect(self.job, scores)?.into_vec())
    }

    /// The kernel of the plan's only text.
    pub(crate) fn kernel(&self) -> Result<Kernel<'a>> {
        let mut kernel = None;
        self.run(|id, kernels| {
            if id == self.plan.roots[0] {
                kernel = kernels.remove(&id);
            }
            Ok(())
        })?;
        Ok(kernel.unwrap_or_else(|| Kernel::new(self.job)))
    }
}

/// Calls `visit(id, heads, tails)` for every pair AB of at least n symbols, in ascending order.
///
/// `heads[j]` is the length of the shortest suffix of A that contains the first j symbols of the
/// pattern as a subsequence, and `tails[j]` that of the shortest prefix of B that contains the last
/// j. Each row ends before the first j for which there is none.
pub(crate) fn for_each_pair(
    job: &Job,
    plan: &Plan,
    pattern: &Pattern,
    mut visit: impl FnMut(usize, &[u64], &[u64]) -> Result<()>,
) -> Result<()> {
    let is_long = |id: usize| plan.nodes[id].len >= pattern.len().max(2) as u64;
    let family = |id: usize| [id as u32, plan.nodes[id].left, plan.nodes[id].right];
    let wanted = plan.pairs().filter(|&id| is_long(id)).flat_map(family);
    Schedule::new(job, plan, pattern, wanted)?.run(|id, kernels| {
        if !is_long(id as usize) || !plan.nodes[id as usize].is_pair() {
            return Ok(());
        }
        let node = plan.nodes[id as usize];
        let heads = kernels[&node.left].heads(plan.nodes[node.left as usize].len)?;
        visit(id as usize, &heads, &kernels[&node.right].tails(pattern.len())?)
    })
}
