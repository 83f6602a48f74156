//! How common each symbol is.

use super::alphabet::Alphabet;
use super::plan::Plan;
use crate::runtime::{Buffer, Job};
use crate::{Result, Symbol};

/// Each symbol that the texts hold, with its share of all their symbols.
pub(crate) struct Frequencies(pub(crate) Buffer<(Symbol, f64)>);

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
        let alphabet = Alphabet::new(job, plan)?;
        let mut all = Buffer::collect(job, alphabet.symbols.iter().map(|&symbol| (symbol, 0.0)))?;
        for id in plan.strings() {
            let string = plan.nodes.string(id as u32);
            string.iter().for_each(|symbol| all[alphabet.code(symbol) as usize].1 += shares[id]);
            meter.tick(string.len() as u64)?;
        }
        Ok(Self(all))
    }
}
