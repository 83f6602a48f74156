//! Global subsequence recognition: how long a prefix of the pattern each text contains.
//!
//! The greedy match descends from the root, and remembers where it left each costly rule that it
//! entered at a given pattern position. That bounds the work by O(m̄k) for an answer of k.

mod scan;
mod sets;
#[cfg(test)]
mod tests;

pub(crate) use sets::{LetterSet, LetterSets, only};

use super::Query;
use super::seaweed::MIN_THREAD_WORK;
use crate::fallible::{self, Map};
use crate::grammar::Node;
use crate::runtime::{Buffer, Job, Meter};
use crate::{Pattern, Result, Rule};

/// Nanoseconds to enter one rule.
const STEP_COST: f64 = 3.0;
/// A visit is remembered once it has taken this many steps that no remembered visit covers.
const STEPS_PER_MEMO: u64 = 128;
/// Shorter rules cannot take that many.
const SHORT_LEN: u64 = STEPS_PER_MEMO / 2;
/// What an entry of the memo may take, with the map's spare room.
const MEMO_ENTRY_BYTES: u64 = 48;
/// Reading this many symbols takes seconds.
const MAX_READABLE_LEN: f64 = 1e9;
/// With fewer symbols a rule, expanding the text is faster than deciding what to skip.
const MIN_SYMBOLS_PER_RULE: f64 = 8.0;

/// Most searches end within the first few symbols, so the plain descent goes first. It gives way to
/// letter sets when it has taken as long as they would.
pub(crate) fn prefixes(query: &Query<'_>) -> Result<Vec<u64>> {
    let (rules, whole) = (query.rule_count(), query.expand_cost());
    let plain = || Search::plain(query).run_all(query.texts);
    if query.total_len() <= MIN_SYMBOLS_PER_RULE * rules {
        return expanded(query);
    }
    let skipping = || match prefixes_within(query, LetterSets::COST * rules)? {
        Some(answers) => Ok(answers.into_vec()),
        None => with_sets(query),
    };
    // The plain descent is the leaner way, and no slower than this even on the longest text.
    let at_worst = whole.min(STEP_COST * rules * query.pattern.len() as f64);
    query.cheapest(&mut [(0.0, &skipping), (at_worst, &plain)])
}

/// The answers, if the plain descent finds them in about `cost` nanoseconds.
pub(crate) fn prefixes_within<'a>(query: &Query<'a>, cost: f64) -> Result<Option<Buffer<'a, u64>>> {
    let mut answers = Buffer::filled(query.job, query.texts.len(), 0)?;
    let steps = (cost / STEP_COST) as u64;
    Ok(Search::plain(query).run(query.texts, &mut answers, steps)?.then_some(answers))
}

fn with_sets(query: &Query<'_>) -> Result<Vec<u64>> {
    let sets = LetterSets::new(query)?;
    let accepted = sets.accepted(query)?;
    let (nodes, held) = (sets.nodes, &*sets.of_rule);
    Search { nodes, sets: Some((held, &accepted)), ..Search::plain(query) }.run_all(&sets.texts)
}

fn expanded(query: &Query<'_>) -> Result<Vec<u64>> {
    let Query { job, rules, pattern, texts, .. } = *query;
    share_out(job, rules, pattern, texts, |texts, answers| {
        scan::answer(job, rules, pattern, texts, answers)
    })
}

/// Gives shares of `texts` to threads, if that pays, and gathers the answers that `run` writes.
fn share_out(
    job: &Job,
    nodes: &[Node],
    pattern: &Pattern,
    texts: &[Rule],
    run: impl Fn(&[Rule], &mut [u64]) -> Result<()> + Sync,
) -> Result<Vec<u64>> {
    let mut answers = job.filled(texts.len(), 0)?;
    let matched = |text: &Rule| nodes[text.index()].len.min(pattern.len() as u64);
    let cost = 4.0 * STEP_COST * texts.iter().map(matched).sum::<u64>() as f64;
    let threads = job.threads.min(1 + (cost / MIN_THREAD_WORK) as usize);
    let share = texts.len().div_ceil(threads).max(1);
    let shares = texts.chunks(share).zip(answers.chunks_mut(share));
    job.parallel(shares, |(texts, answers)| run(texts, answers))?;
    Ok(answers)
}

struct Search<'a> {
    job: &'a Job,
    nodes: &'a [Node],
    pattern: &'a Pattern,
    /// At least the number of rules that the texts use.
    rules: f64,
    /// Whether the texts are short enough to do without the memo if memory is short.
    is_readable: bool,
    /// The letters of each rule, and those that each position of the pattern accepts.
    sets: Option<(&'a [LetterSet], &'a [LetterSet])>,
}

impl<'a> Search<'a> {
    fn plain(query: &Query<'a>) -> Self {
        Self {
            job: query.job,
            nodes: query.rules,
            pattern: query.pattern,
            rules: query.rule_count(),
            is_readable: query.total_len() < MAX_READABLE_LEN,
            sets: None,
        }
    }

    fn run_all(&self, texts: &[Rule]) -> Result<Vec<u64>> {
        share_out(self.job, self.nodes, self.pattern, texts, |texts, answers| {
            self.run(texts, answers, u64::MAX).map(drop)
        })
    }

    /// Returns false if `max_steps` were not enough.
    fn run(&self, texts: &[Rule], answers: &mut [u64], max_steps: u64) -> Result<bool> {
        let mut descent = Descent {
            search: self,
            path: Buffer::new(self.job),
            memo: Map::default(),
            meter: self.job.meter(),
            steps_left: max_steps,
        };
        for (index, (text, answer)) in texts.iter().zip(answers).enumerate() {
            match descent.run(text.number(), index + 1 == texts.len())? {
                Some(matched) => *answer = matched.into(),
                None => return Ok(false),
            }
        }
        Ok(true)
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
        let Search { job, rules, is_readable, .. } = *self.search;
        let is_cramped = job.memory_left() < MEMO_ENTRY_BYTES * self.memo.len() as u64;
        if self.memo.len() as f64 > 4.0 * rules + 1e6 || (is_cramped && is_readable) {
            self.forget();
        }
        job.charge(MEMO_ENTRY_BYTES)?;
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
