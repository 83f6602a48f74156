//! Which of the pattern's letters each rule holds, so that a search can pass over a rule at once.

use crate::fallible::{self, Map};
use crate::grammar::Node;
use crate::pattern::{Letter, OTHER};
use crate::runtime::Buffer;
use crate::search::Query;
use crate::{Result, Rule};

/// A plan pays when the texts use less than one rule in this many.
const RULES_PER_PLANNED: usize = 64;
/// What an entry of a set of rules may take, with its spare room.
const SEEN_ENTRY_BYTES: u64 = 16;

/// The letters that have a bit each. The others share the rest.
const OWN_BITS: Letter = 96;

/// A superset of some letters.
pub(crate) type LetterSet = u128;

pub(crate) fn only(letter: Letter) -> LetterSet {
    1 << letter.min(OWN_BITS + letter % (LetterSet::BITS - OWN_BITS))
}

pub(crate) struct LetterSets<'a> {
    /// A grammar that holds the texts, and each text's rule in it.
    pub(crate) nodes: &'a [Node],
    pub(crate) texts: Buffer<'a, Rule>,
    pub(crate) of_rule: Buffer<'a, LetterSet>,
    /// The letters that `nodes` hold, each once.
    pub(crate) present: Buffer<'a, Letter>,
}

impl<'a> LetterSets<'a> {
    /// Nanoseconds for each rule.
    pub(crate) const COST: f64 = 5.0;

    /// One pass over all the rules below the texts is much faster than a plan, so a plan is used
    /// only if it is at hand or far smaller.
    pub(crate) fn new(query: &'a Query<'_>) -> Result<Self> {
        let job = query.job;
        let below = query.texts.iter().max().map_or(0, |text| text.index()) + 1;
        let (nodes, texts) =
            if query.plan_cost() == 0.0 || uses_fewer_than(query, below / RULES_PER_PLANNED)? {
                let plan = query.plan()?;
                let texts = plan.roots.iter().map(|&root| Rule::new(root));
                (&plan.nodes[..], Buffer::collect(job, texts)?)
            } else {
                (&query.rules[..below], Buffer::collect(job, query.texts.iter().copied())?)
            };
        let mut of_rule = Buffer::with_capacity(job, nodes.len())?;
        let (mut present, mut has_other) = (Buffer::new(job), false);
        let mut meter = job.meter();
        of_rule.push(0)?;
        for node in &nodes[1..] {
            let set = if node.is_pair() {
                of_rule[node.left as usize] | of_rule[node.right as usize]
            } else {
                let letter = query.pattern.letter(node.symbol());
                if letter != OTHER || !std::mem::replace(&mut has_other, true) {
                    present.push(letter)?;
                }
                only(letter)
            };
            of_rule.push(set)?;
            meter.tick(1)?;
        }
        Ok(Self { nodes, texts, of_rule, present })
    }

    /// The letters of the texts that each position accepts, and none for the position after the last.
    pub(crate) fn accepted(&self, query: &Query<'a>) -> Result<Buffer<'a, LetterSet>> {
        let mut accepted = Buffer::filled(query.job, query.pattern.len() + 1, 0)?;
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
        Ok(accepted)
    }
}

/// Whether the texts use fewer than `limit` rules. Visits no more than that many.
fn uses_fewer_than(query: &Query<'_>, limit: usize) -> Result<bool> {
    let job = query.job;
    let mut pending = Buffer::collect(job, query.texts.iter().map(|text| text.number()))?;
    let (mut seen, mut meter) = (Map::default(), job.meter());
    while seen.len() < limit
        && let Some(rule) = pending.pop()
    {
        let node = query.rules[rule as usize];
        if node.is_pair() && !seen.contains_key(&rule) {
            job.charge(SEEN_ENTRY_BYTES)?;
            fallible::insert(&mut seen, rule, ())?;
            pending.extend([node.left, node.right].into_iter())?;
        }
        meter.tick(1)?;
    }
    job.refund(SEEN_ENTRY_BYTES * seen.len() as u64);
    Ok(seen.len() < limit)
}
