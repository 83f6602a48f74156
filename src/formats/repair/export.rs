//! Writing Re-Pair's files.

use super::RepairDialect;
use crate::error::fail;
use crate::fallible::{self, TryGrow};
use crate::formats::output::Staged;
use crate::index::Plan;
use crate::runtime::Job;
use crate::{Grammar, Result, Rule};
use std::path::Path;

impl Grammar {
    /// Writes the text of `rule` as Re-Pair's files `NAME.R` and `NAME.C`: both, or on failure
    /// neither. Each is replaced as by [`save`](Self::save). Only the rules that the text uses are
    /// written, and they are renumbered.
    ///
    /// The char and big dialects hold only bytes. The int dialect numbers the rules after the
    /// largest symbol, and fails with [`Error::Limit`](crate::Error::Limit) if that passes 32 bits.
    pub fn export_repair(
        &self,
        rule: Rule,
        rules_path: impl AsRef<Path>,
        sequence_path: impl AsRef<Path>,
        dialect: RepairDialect,
    ) -> Result<()> {
        self.length(rule)?;
        let job = self.job();
        job.poll()?;
        let plan = Plan::new(&job, self.rules(), &[rule])?;
        let numbering = Numbering::new(&plan, dialect)?;
        let root = (rule != Rule::EMPTY).then(|| numbering.bytes(plan.roots[0]));
        let rules = Staged::new(&job, rules_path.as_ref(), &numbering.rules_file(&job)?)?;
        let sequence = Staged::new(&job, sequence_path.as_ref(), root.as_slice().as_flattened())?;
        rules.commit_with(&sequence)
    }
}

/// The numbers that a dialect gives to the rules of a plan.
struct Numbering<'a> {
    plan: &'a Plan,
    dialect: RepairDialect,
    alphabet: u32,
}

impl<'a> Numbering<'a> {
    fn new(plan: &'a Plan, dialect: RepairDialect) -> Result<Self> {
        let largest = plan.nodes[plan.terminals()].iter().map(|node| node.symbol()).max();
        let alphabet = match (dialect, largest) {
            (RepairDialect::Int, _) => largest.map_or(0, |symbol| u64::from(symbol) + 1),
            (_, Some(symbol @ 256..)) => {
                fail!(
                    InvalidArgument,
                    "symbol {symbol} does not fit in a byte: use the int dialect"
                )
            }
            (RepairDialect::Char, _) => plan.terminals().len() as u64,
            (RepairDialect::Big, _) => 256,
        };
        let pairs = plan.pairs().len() as u64;
        match u32::try_from(alphabet) {
            Ok(fits) if alphabet + pairs <= 1 << 32 => Ok(Self { plan, dialect, alphabet: fits }),
            _ => fail!(
                Limit,
                "Re-Pair's 32-bit numbers cannot hold an alphabet of {alphabet} and {pairs} rules"
            ),
        }
    }

    /// The number of the rule with this id, which is not the empty rule's.
    fn bytes(&self, id: u32) -> [u8; 4] {
        let number = match id.checked_sub(self.plan.pairs().start as u32) {
            Some(pair) => self.alphabet + pair,
            None if self.dialect == RepairDialect::Char => id - self.plan.terminals().start as u32,
            None => self.plan.nodes[id as usize].symbol(),
        };
        number.to_le_bytes()
    }

    fn rules_file(&self, job: &Job) -> Result<Vec<u8>> {
        let Plan { nodes, .. } = self.plan;
        let mut file = fallible::with_capacity(8 * nodes.len())?;
        file.try_extend(&self.alphabet.to_le_bytes())?;
        if self.dialect == RepairDialect::Char {
            file.extend(nodes[self.plan.terminals()].iter().map(|node| node.symbol() as u8));
        }
        let mut meter = job.meter();
        for node in &nodes[self.plan.pairs()] {
            file.try_extend([self.bytes(node.left), self.bytes(node.right)].as_flattened())?;
            meter.tick(1)?;
        }
        Ok(file)
    }
}
