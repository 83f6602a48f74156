//! The greedy scan, run on the grammar: for long patterns whose minimal windows are few.
//!
//! It passes over every rule that lacks the next symbol, and remembers what each costly rule does to
//! a match, so a version that is much like the last costs little. Its time still grows with the
//! number of windows, so it works to a budget.

mod leaves;

use super::Goal;
use super::report::Reporter;
use crate::grammar::Node;
use crate::runtime::{Buffer, Meter};
use crate::search::Query;
use crate::search::prefix::{LetterSet, LetterSets};
use crate::{Matches, Pattern, Result, Rule};
use leaves::Leaves;

/// Nanoseconds to enter one rule.
const STEP_COST: f64 = 12.0;
/// Greedy steps inside a leaf that take as long.
const LEAF_HITS_PER_STEP: u64 = 6;
/// A walk is tried only if its rival would take this many times as long as its preparation.
const MIN_RIVAL_RATIO: f64 = 20.0;
/// The share of the rival's time that a walk may take before it has covered any text, and the most
/// nanoseconds, since a refusal for lack of memory should come soon.
const HEAD_START: (f64, f64) = (0.05, 5e8);
/// Shorter rules are not remembered, nor visits of fewer steps.
const MIN_MEMO_LEN: u64 = 256;
const MIN_MEMO_STEPS: u64 = 24;
const MAX_MEMO_ENTRIES: f64 = 1e6;

/// The matches, unless it falls behind the pace of a rival that takes `rival_cost` nanoseconds.
pub(super) fn matches(query: &Query<'_>, goal: Goal, rival_cost: f64) -> Result<Option<Matches>> {
    let Query { job, pattern, .. } = *query;
    let preparation =
        (LetterSets::COST + Leaves::COST) * query.rule_count() + STEP_COST * pattern.len() as f64;
    if rival_cost < MIN_RIVAL_RATIO * preparation {
        return Ok(None);
    }
    let sets = LetterSets::new(query)?;
    let accepted = sets.accepted(query)?;
    let memo_len = query.rule_count().min(MAX_MEMO_ENTRIES) as usize;
    let mut walker = Walker {
        nodes: sets.nodes,
        pattern,
        held: &sets.of_rule,
        accepted: &accepted,
        leaves: Leaves::new(job, sets.nodes, pattern)?,
        pending: Buffer::new(job),
        memo: Buffer::filled(job, memo_len.next_power_of_two(), Default::default())?,
        steps: 0,
        max_steps: 0,
        meter: job.meter(),
    };

    let cost_per_symbol = rival_cost / query.total_len();
    let mut earned = (HEAD_START.0 * rival_cost).min(HEAD_START.1);
    let mut reporter = Reporter::new(job, goal);
    for (text, root) in sets.texts.iter().copied().map(Rule::number).enumerate() {
        let (len, mut from) = (sets.nodes[root as usize].len, 0);
        reporter.open(0..len + 1);
        loop {
            walker.max_steps = ((earned + cost_per_symbol * from as f64) / STEP_COST) as u64;
            let Some(ahead) = walker.match_len::<false>(root, from, len - from)? else { break };
            let end = from + ahead;
            let room = ahead.min(goal.bound);
            let window = walker.match_len::<true>(root, len - end, room)?;
            window.map_or(Ok(()), |window| reporter.window(end - window, end))?;
            from = end - window.unwrap_or(room) + 1;
            if walker.steps > walker.max_steps {
                break;
            }
        }
        reporter.close(text)?;
        if walker.steps > walker.max_steps {
            reporter.finish().free(job);
            return Ok(None);
        }
        earned += cost_per_symbol * len as f64;
    }
    Matches::none(job, query.texts.len())?.with_heads(job, reporter.finish()).map(Some)
}

/// A rule, and twice the positions that were matched on entering it, plus one if from the right.
type Visit = (u32, u32);

#[derive(Clone, Copy)]
enum Pending {
    Enter(u32),
    /// With the walker's steps on entering.
    Leave(Visit, u64),
}

struct Walker<'a> {
    nodes: &'a [Node],
    pattern: &'a Pattern,
    /// The letters of each rule, and those that each position accepts.
    held: &'a [LetterSet],
    accepted: &'a [LetterSet],
    leaves: Option<Leaves<'a>>,
    pending: Buffer<'a, Pending>,
    /// Visits by hash, with how much was matched on leaving. A new one takes the place of an old.
    memo: Buffer<'a, (Visit, u32)>,
    steps: u64,
    max_steps: u64,
    meter: Meter<'a>,
}

impl Walker<'_> {
    /// The fewest symbols after the first `skip` of `root` that contain the pattern, if that is at
    /// most `room` and the steps last. `MIRRORED` reads both text and pattern from their ends.
    fn match_len<const MIRRORED: bool>(
        &mut self,
        root: u32,
        skip: u64,
        room: u64,
    ) -> Result<Option<u64>> {
        let Self { nodes, pattern, .. } = *self;
        self.seek::<MIRRORED>(root, skip)?;
        let (n, mut matched, mut read) = (pattern.len(), 0, 0);
        while read < room && self.steps <= self.max_steps {
            let mut rule = match self.pending.pop() {
                None => break,
                Some(Pending::Enter(rule)) => rule,
                Some(Pending::Leave(visit, steps_before)) => {
                    if self.steps - steps_before >= MIN_MEMO_STEPS {
                        *self.memo_entry(visit) = (visit, matched);
                    }
                    continue;
                }
            };
            let position = if MIRRORED { n - 1 - matched as usize } else { matched as usize };
            read += loop {
                self.step()?;
                let node = nodes[rule as usize];
                if self.held[rule as usize] & self.accepted[position] == 0 {
                    break node.len;
                }
                if let Some(leaves) = &self.leaves
                    && node.len <= leaves::MAX_LEN as u64
                {
                    let (after, len) = leaves.advance::<MIRRORED>(rule, node.len, matched);
                    self.steps += 1 + u64::from(after - matched) / LEAF_HITS_PER_STEP;
                    matched = after;
                    break len;
                }
                if !node.is_pair() {
                    matched += u32::from(pattern.accepts(position, node.symbol()));
                    break 1;
                }
                if node.len >= MIN_MEMO_LEN {
                    let visit = (rule, 2 * matched + u32::from(MIRRORED));
                    if let (known, after) = *self.memo_entry(visit)
                        && known == visit
                    {
                        matched = after;
                        break node.len;
                    }
                    self.pending.push(Pending::Leave(visit, self.steps))?;
                }
                self.pending.push(Pending::Enter(if MIRRORED { node.left } else { node.right }))?;
                rule = if MIRRORED { node.right } else { node.left };
            };
            if matched as usize == n {
                return Ok((read <= room).then_some(read));
            }
        }
        Ok(None)
    }

    fn seek<const MIRRORED: bool>(&mut self, mut rule: u32, mut skip: u64) -> Result<()> {
        let nodes = self.nodes;
        self.pending.truncate(0);
        if skip == nodes[rule as usize].len {
            return Ok(());
        }
        while skip > 0 {
            let node = nodes[rule as usize];
            let (first, second) =
                if MIRRORED { (node.right, node.left) } else { (node.left, node.right) };
            match skip.checked_sub(nodes[first as usize].len) {
                Some(rest) => (rule, skip) = (second, rest),
                None => {
                    self.pending.push(Pending::Enter(second))?;
                    rule = first;
                }
            }
            self.step()?;
        }
        self.pending.push(Pending::Enter(rule))
    }

    #[inline]
    fn step(&mut self) -> Result<()> {
        self.steps += 1;
        self.meter.tick(STEP_COST as u64)
    }

    #[inline]
    fn memo_entry(&mut self, (rule, state): Visit) -> &mut (Visit, u32) {
        let key = u64::from(rule) << 32 | u64::from(state);
        let hash = (key ^ key >> 23).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40;
        let slot = hash as usize & (self.memo.len() - 1);
        &mut self.memo[slot]
    }
}
