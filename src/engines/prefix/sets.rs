//! Which of the pattern's letters each rule holds, so that a search can pass over a rule at once.

use crate::engines::seaweed::Buffer;
use crate::job::Job;
use crate::pattern::{Letter, OTHER};
use crate::plan::Plan;
use crate::{Pattern, Result};

/// A superset of some letters: the first 96 have a bit each, and the others share the rest.
pub(crate) type LetterSet = u128;

pub(crate) fn only(letter: Letter) -> LetterSet {
    1 << letter.min(96 + letter % 32)
}

pub(crate) struct LetterSets<'a> {
    /// By plan id.
    pub(crate) of_rule: Buffer<'a, LetterSet>,
    /// The letters that the plan's texts hold, each once.
    pub(crate) present: Buffer<'a, Letter>,
}

impl<'a> LetterSets<'a> {
    /// Nanoseconds for each rule.
    pub(crate) const COST: f64 = 3.0;

    pub(crate) fn new(job: &'a Job, plan: &Plan, pattern: &Pattern) -> Result<Self> {
        let mut of_rule = Buffer::filled(job, plan.nodes.len(), 0)?;
        let (mut present, mut has_other) = (Buffer::new(job), false);
        let mut meter = job.meter();
        for id in plan.terminals() {
            let letter = pattern.letter(plan.nodes[id].symbol());
            of_rule[id] = only(letter);
            if letter != OTHER || !std::mem::replace(&mut has_other, true) {
                present.push(letter)?;
            }
            meter.tick(1)?;
        }
        for id in plan.pairs() {
            let node = plan.nodes[id];
            of_rule[id] = of_rule[node.left as usize] | of_rule[node.right as usize];
            meter.tick(1)?;
        }
        Ok(Self { of_rule, present })
    }
}
