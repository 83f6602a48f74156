//! Which of the pattern's letters each rule holds, so that a search can pass over a rule at once.

use super::query::Query;
use crate::grammar::Rules;
use crate::index::Plan;
use crate::pattern::{Letter, OTHER};
use crate::runtime::{Buffer, Table};
use crate::{Result, Rule};
use std::sync::Arc;

const COST_PER_RULE: f64 = 5.0;
/// A plan is built first if the texts use less than 1/64 of the rules below them.
const RULES_PER_PLANNED: usize = 64;

/// The letters that have a bit each. The others share the rest.
const OWN_BITS: Letter = 96;

/// A set of letters as bits. Letters from OWN_BITS on share bits, so it may seem to hold letters
/// that it does not, but never the reverse.
pub(super) type LetterSet = u128;

pub(super) fn only(letter: Letter) -> LetterSet {
    // `if letter < OWN_BITS { letter } else { OWN_BITS + letter % 32 }`.
    1 << letter.min(OWN_BITS + letter % (LetterSet::BITS - OWN_BITS))
}

pub(super) struct LetterSets<'a> {
    rules: &'a Rules,
    plan: Option<Arc<Plan>>,
    /// The rule of each text among [`nodes`](Self::nodes).
    pub(super) texts: Buffer<Rule>,
    pub(super) of_rule: Buffer<LetterSet>,
    /// The letters that the rules hold, each once.
    pub(super) present: Buffer<Letter>,
    /// For each position of the pattern, the present letters that it accepts.
    of_position: Buffer<LetterSet>,
}

impl<'a> LetterSets<'a> {
    /// Nanoseconds to find them.
    pub(super) fn cost(query: &Query<'_>) -> f64 {
        COST_PER_RULE * query.rule_count() + query.size().leaf_symbols
    }

    /// One pass over all the rules below the texts is much faster than a plan, so a plan is used
    /// only if it is at hand or far smaller.
    pub(super) fn new(query: &Query<'a>) -> Result<Self> {
        let job = query.job;
        let below = query.texts.iter().max().map_or(0, |text| text.index()) + 1;
        let wants_plan =
            query.plan_cost() == 0.0 || uses_fewer_than(query, below / RULES_PER_PLANNED)?;
        let (rules, plan) = (query.rules, wants_plan.then(|| query.plan()).transpose()?);
        let (nodes, texts) = match &plan {
            Some(plan) => {
                (&plan.nodes, Buffer::collect(job, plan.roots.iter().copied().map(Rule::new))?)
            }
            None => (rules, Buffer::collect(job, query.texts.iter().copied())?),
        };
        let count = nodes.len().min(below);
        let mut of_rule = Buffer::with_capacity(job, count)?;
        let mut is_present = Buffer::filled(job, query.pattern.letter_count(), false)?;
        let mut meter = job.meter();
        for (rule, node) in (0..).zip(&nodes[..count]) {
            let set = if node.is_pair() {
                of_rule[node.left as usize] | of_rule[node.right as usize]
            } else {
                meter.tick(node.len)?;
                nodes.string(rule).fold(0, |set, symbol| {
                    let letter = query.pattern.letter(symbol);
                    is_present[letter as usize] = true;
                    set | only(letter)
                })
            };
            of_rule.push(set)?;
            meter.tick(1)?;
        }
        let mut present = Buffer::new(job);
        let mut letters = (0..).zip(&*is_present).filter(|(_, is_present)| **is_present);
        letters.try_for_each(|(letter, _)| present.push(letter))?;
        Ok(Self { rules, plan, texts, of_rule, present, of_position: Buffer::new(job) })
    }

    /// The grammar whose rules these are the sets of.
    pub(super) fn nodes(&self) -> &Rules {
        self.plan.as_ref().map_or(self.rules, |plan| &plan.nodes)
    }

    /// Whether `position` accepts no symbol of `rule`. Needs [`with_positions`](Self::with_positions).
    #[inline]
    pub(super) fn lacks(&self, rule: u32, position: usize) -> bool {
        self.of_rule[rule as usize] & self.of_position[position] == 0
    }

    pub(super) fn with_positions(self, query: &Query<'_>) -> Result<Self> {
        let mut accepted = Buffer::filled(query.job, query.pattern.len(), 0)?;
        let mut meter = query.job.meter();
        let all = self.present.iter().fold(0, |all, &letter| all | only(letter));
        for position in query.pattern.positions(OTHER) {
            accepted[position] = all;
            meter.tick(1)?;
        }
        for &letter in self.present.iter() {
            for (position, accepts) in query.pattern.exceptions(letter) {
                if accepts {
                    accepted[position] |= only(letter);
                } else if letter < OWN_BITS {
                    accepted[position] &= !only(letter);
                }
                meter.tick(1)?;
            }
        }
        Ok(Self { of_position: accepted, ..self })
    }
}

/// Whether the texts use fewer than `limit` rules. Visits no more than that many.
fn uses_fewer_than(query: &Query<'_>, limit: usize) -> Result<bool> {
    let job = query.job;
    let mut pending = Buffer::collect(job, query.texts.iter().map(|text| text.number()))?;
    let (mut seen, mut meter) = (Table::new(job), job.meter());
    while seen.len() < limit
        && let Some(rule) = pending.pop()
    {
        let node = query.rules[rule as usize];
        if node.is_pair() && !seen.contains_key(&rule) {
            seen.insert(rule, ())?;
            pending.extend([node.left, node.right].into_iter())?;
        }
        meter.tick(1)?;
    }
    Ok(seen.len() < limit)
}
