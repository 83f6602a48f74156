//! How common each symbol is.

use super::alphabet::SymbolCodes;
use super::plan::Plan;
use crate::runtime::{Buffer, Job};
use crate::{Result, Symbol};

/// Each symbol that the texts hold, with its share of all their symbols.
pub(crate) struct Frequencies(pub(crate) Buffer<(Symbol, f64)>);

impl Frequencies {
    /// `weights` say how often each rule occurs.
    pub(super) fn new(job: &Job, plan: &Plan, weights: &[u64]) -> Result<Self> {
        let total: f64 = plan.roots.iter().map(|&root| plan.nodes[root as usize].len as f64).sum();
        let mut meter = job.meter();
        let alphabet = SymbolCodes::new(job, plan)?;
        let mut all = Buffer::collect(job, alphabet.symbols.iter().map(|&symbol| (symbol, 0.0)))?;
        for id in plan.strings() {
            let (string, share) = (plan.nodes.string(id as u32), weights[id] as f64 / total);
            string.iter().for_each(|symbol| all[alphabet.code(symbol) as usize].1 += share);
            meter.tick(string.len() as u64)?;
        }
        Ok(Self(all))
    }
}
