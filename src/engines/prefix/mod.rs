//! Global subsequence recognition: how long a prefix of the pattern each text contains.
//!
//! The greedy match descends from the root, and remembers where it left each costly rule that it
//! entered at a given pattern position. That bounds the work by O(m̄k) for an answer of k.

mod sets;
#[cfg(test)]
mod tests;

pub(crate) use sets::{LetterSet, LetterSets, only};

use super::Query;
use super::seaweed::{Buffer, MIN_THREAD_WORK};
use crate::fallible::{self, Map};
use crate::grammar::Node;
use crate::job::{Job, Meter};
use crate::{Pattern, Result};

/// Nanoseconds to enter one rule.
const STEP_COST: f64 = 3.0;
/// A visit is remembered once it has taken this many steps that no remembered visit covers.
const STEPS_PER_MEMO: u64 = 128;
/// Shorter rules cannot take that many.
const SHORT_LEN: u64 = STEPS_PER_MEMO / 2;
/// What an entry of the memo may take, with the map's spare room.
const MEMO_ENTRY_BYTES: u64 = 48;
/// With fewer symbols a rule, reading all the text is no slower than a plan.
pub(crate) const MIN_SYMBOLS_PER_RULE: f64 = 8.0;

/// Most searches end within the first few symbols, so the plain descent goes first. It gives way to
/// letter sets when it has taken as long as they would.
pub(crate) fn prefixes(query: &Query<'_>) -> Result<Vec<u64>> {
    let job = query.job;
    let texts = query.texts.iter().map(|text| u64::from(text.number()));
    let mut answers = Buffer::collect(job, texts)?;
    let rules = query.rule_count();
    let plain = Search { job, nodes: query.rules, pattern: query.pattern, rules, sets: None };
    let mut done = 0;
    if query.total_len() > MIN_SYMBOLS_PER_RULE * rules {
        let steps = (query.plan_cost() + LetterSets::COST * rules) / STEP_COST;
        done = plain.run(&mut answers, steps as u64)?;
        if done < answers.len() {
            match job.attempt(|| with_sets(query, done)) {
                Ok(rest) => answers[done..].copy_from_slice(&rest),
                Err(crate::Error::Cancelled) => return Err(crate::Error::Cancelled),
                Err(_) => plain.run_all(&mut answers[done..])?,
            }
            done = answers.len();
        }
    }
    plain.run_all(&mut answers[done..])?;
    Ok(answers.into_vec())
}

/// The answers for the texts from `first` on.
fn with_sets<'a>(query: &Query<'a>, first: usize) -> Result<Buffer<'a, u64>> {
    let (job, plan, pattern) = (query.job, query.plan()?, &**query.pattern);
    let sets = LetterSets::new(job, plan, pattern)?;
    let mut accepted = Buffer::filled(job, pattern.len() + 1, 0)?;
    let mut meter = job.meter();
    for &letter in sets.present.iter() {
        for position in pattern.positions(letter) {
            accepted[position] |= only(letter);
            meter.tick(1)?;
        }
    }
    let mut answers = Buffer::collect(job, plan.roots[first..].iter().map(|&root| root.into()))?;
    let (rules, sets) = (plan.nodes.len() as f64, Some((&*sets.of_rule, &*accepted)));
    Search { job, nodes: &plan.nodes, pattern, rules, sets }.run_all(&mut answers)?;
    Ok(answers)
}

struct Search<'a> {
    job: &'a Job,
    nodes: &'a [Node],
    pattern: &'a Pattern,
    /// At least the number of rules that the texts use.
    rules: f64,
    /// The letters of each rule, and those that each position of the pattern accepts.
    sets: Option<(&'a [LetterSet], &'a [LetterSet])>,
}

impl Search<'_> {
    /// Replaces each rule in `texts` by its answer.
    fn run_all(&self, texts: &mut [u64]) -> Result<()> {
        let matched = |&text: &u64| self.nodes[text as usize].len.min(self.pattern.len() as u64);
        let cost = 4.0 * STEP_COST * texts.iter().map(matched).sum::<u64>() as f64;
        let threads = self.job.threads.min(1 + (cost / MIN_THREAD_WORK) as usize);
        let shares = texts.chunks_mut(texts.len().div_ceil(threads).max(1));
        self.job.parallel(shares, |share| self.run(share, u64::MAX)).map(drop)
    }

    /// Like `run_all`, but stops after about `max_steps`. Returns how many texts have an answer.
    fn run(&self, texts: &mut [u64], max_steps: u64) -> Result<usize> {
        let mut descent = Descent {
            search: self,
            path: Buffer::new(self.job),
            memo: Map::default(),
            meter: self.job.meter(),
            steps_left: max_steps,
        };
        let count = texts.len();
        for (index, text) in texts.iter_mut().enumerate() {
            match descent.run(*text as u32, index + 1 == count)? {
                Some(matched) => *text = matched.into(),
                None => return Ok(index),
            }
        }
        Ok(count)
    }

    #[inline]
    fn can_skip(&self, rule: u32, matched: u32) -> bool {
        match self.sets {
            Some((held, accepted)) => held[rule as usize] & accepted[matched as usize] == 0,
            None => matched as usize == self.pattern.len(),
        }
    }

    /// Matches on through a short rule. Also returns the steps taken.
    fn through_short(&self, mut rule: u32, mut matched: u32) -> (u32, u64) {
        let (mut pending, mut depth, mut steps) = ([0; SHORT_LEN as usize], 0, 0);
        loop {
            steps += 1;
            if !self.can_skip(rule, matched) {
                let node = self.nodes[rule as usize];
                if node.is_pair() {
                    (pending[depth], rule) = (node.right, node.left);
                    depth += 1;
                    continue;
                }
                let letter = self.pattern.letter(node.left);
                let is_match = self.pattern.accepts_letter(matched as usize, letter);
                matched += u32::from(is_match) & node.len as u32;
            }
            if depth == 0 {
                return (matched, steps);
            }
            depth -= 1;
            rule = pending[depth];
        }
    }
}

/// A long rule that the descent is inside.
struct Visit {
    rule: u32,
    matched_before: u32,
    /// The steps inside it that no remembered visit covers.
    steps: u16,
    in_right: bool,
}

struct Descent<'a> {
    search: &'a Search<'a>,
    path: Buffer<'a, Visit>,
    /// A rule and the positions matched before it → the positions matched after it.
    memo: Map<(u32, u32), u32>,
    meter: Meter<'a>,
    steps_left: u64,
}

impl Descent<'_> {
    /// The answer for one text, unless the steps run out.
    fn run(&mut self, mut rule: u32, is_last: bool) -> Result<Option<u32>> {
        let (search, mut matched) = (self.search, 0);
        while self.steps_left > 0 {
            let (node, mut steps) = (search.nodes[rule as usize], 1);
            if node.len < SHORT_LEN {
                (matched, steps) = search.through_short(rule, matched);
            } else if !search.can_skip(rule, matched) {
                if let Some(&known) = self.memo.get(&(rule, matched)) {
                    matched = known;
                } else {
                    let visit = Visit { rule, matched_before: matched, steps: 1, in_right: false };
                    self.path.push(visit)?;
                    self.spend(1)?;
                    rule = node.left;
                    continue;
                }
            }
            self.spend(steps)?;
            match self.climb(matched, steps, is_last)? {
                Some(next) => rule = next,
                None => return Ok(Some(matched)),
            }
        }
        Ok(None)
    }

    fn spend(&mut self, steps: u64) -> Result<()> {
        self.steps_left = self.steps_left.saturating_sub(steps);
        self.meter.tick(steps)
    }

    /// Leaves a rule that took `steps`, and all that end with it. Returns the next rule, if any.
    fn climb(&mut self, matched: u32, mut steps: u64, is_last: bool) -> Result<Option<u32>> {
        while let Some(visit) = self.path.last_mut() {
            steps += u64::from(visit.steps);
            if !visit.in_right {
                (visit.steps, visit.in_right) = (steps as u16, true);
                return Ok(Some(self.search.nodes[visit.rule as usize].right));
            }
            let key = (visit.rule, visit.matched_before);
            self.path.pop();
            if steps >= STEPS_PER_MEMO {
                // One text never comes back to a position that it has matched.
                if !is_last || matched == key.1 {
                    self.remember(key, matched)?;
                }
                self.meter.tick(steps)?;
                steps = 1;
            }
        }
        Ok(None)
    }

    fn remember(&mut self, key: (u32, u32), matched: u32) -> Result<()> {
        // One position's visits always fit, so starting afresh at most doubles a text's work.
        if self.memo.len() as f64 > 4.0 * self.search.rules + 1e6 {
            self.forget();
        }
        self.search.job.charge(MEMO_ENTRY_BYTES)?;
        fallible::insert(&mut self.memo, key, matched)
    }

    fn forget(&mut self) {
        self.search.job.refund(MEMO_ENTRY_BYTES * std::mem::take(&mut self.memo).len() as u64);
    }
}

impl Drop for Descent<'_> {
    fn drop(&mut self) {
        self.forget();
    }
}
