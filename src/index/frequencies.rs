//! How common each symbol is.

use super::plan::Plan;
use crate::Result;
use crate::runtime::{Buffer, Job};

/// For each terminal of a plan, its share of the texts' symbols.
pub(crate) struct Frequencies(pub(crate) Buffer<f64>);

impl Frequencies {
    /// A rule occurs as often as its parents do together, so one pass from the texts down is enough.
    pub(super) fn new(job: &Job, plan: &Plan) -> Result<Self> {
        let total: f64 = plan.roots.iter().map(|&root| plan.nodes[root as usize].len as f64).sum();
        let mut shares = Buffer::filled(job, plan.nodes.len(), 0.0)?;
        plan.roots.iter().for_each(|&root| shares[root as usize] += 1.0 / total);
        let mut meter = job.meter();
        for id in plan.pairs().rev() {
            shares[plan.nodes[id].left as usize] += shares[id];
            shares[plan.nodes[id].right as usize] += shares[id];
            meter.tick(1)?;
        }
        Buffer::collect(job, shares[plan.terminals()].iter().copied()).map(Self)
    }
}
