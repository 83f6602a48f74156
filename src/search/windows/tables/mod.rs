//! The strategy `tables`: any pattern and any bound, in O(n) for each rule (Yamamoto, Bannai, Inenaga
//! and Takeda, 2011).
//!
//! Each rule has a summary of its end and a mirrored one of its start. They meet at the seams.

mod reach;
mod summaries;

use super::problem::Problem;
use super::report::Reporter;
use super::seam;
use crate::Result;
use crate::grammar::Direction;
use crate::index::Plan;
use crate::matches::MatchLists;
use crate::pattern::OTHER;
use crate::runtime::{Buffer, Job};
use crate::search::query::Size;
use crate::simd::Lane;
use summaries::Summaries;

/// Nanoseconds for a rule: a constant, the Pareto points (seldom over 2,000), and the row.
fn cost_per_rule(n: usize) -> f64 {
    let per_entry = if n <= 0xffff { 0.3 } else { 2.0 };
    100.0 + n.min(2000) as f64 + per_entry * n as f64
}

/// Nanoseconds for all the seams.
pub(super) fn cost(n: usize, bound: u64, size: Size) -> f64 {
    let per_leaf_symbol = 4.0 + 0.2 * n as f64;
    cost_per_rule(n) * size.rules + per_leaf_symbol * size.near_leaf_ends(bound as f64)
}

pub(super) fn windows(problem: Problem<'_>) -> Result<MatchLists> {
    match problem.pattern.len() {
        ..=0xff => run::<u8>(problem),
        0x100..=0xffff => run::<u16>(problem),
        _ => run::<u32>(problem),
    }
}

fn run<T: Lane>(problem: Problem<'_>) -> Result<MatchLists> {
    let Problem { job, plan, pattern, goal, .. } = problem;
    let last_uses = LastUses::new(job, plan)?;
    require_rows::<T>(problem, &last_uses)?;
    let mut ends = Summaries::<T>::new(problem, Direction::Forward)?;
    let mut starts = Summaries::<T>::new(problem, Direction::Backward)?;
    let (n, mut reporter, mut meter) = (pattern.len(), Reporter::new(problem)?, job.meter());
    let work = cost_per_rule(n) as u64;
    job.expect(cost(n, goal.bound, Size::of(plan)) as u64);
    for id in plan.pairs() {
        for summaries in [&mut ends, &mut starts] {
            summaries.add_leaves_of(id, &mut meter)?;
        }
        let (before, after) =
            (ends.points(plan.nodes[id].left), starts.points(plan.nodes[id].right));
        seam::report(&mut reporter, plan, id, n, before, after)?;
        for summaries in [&mut ends, &mut starts] {
            summaries.add_pair(id)?;
            last_uses.at(plan, id).try_for_each(|rule| summaries.release(rule))?;
        }
        meter.tick(work)?;
    }
    Ok(reporter.lists)
}

/// Fails early if the rows cannot fit. A pair shorter than the pattern needs a row of its own if both
/// children hold symbols of the pattern, so the most of those alive at once is a lower bound.
fn require_rows<T>(
    Problem { job, plan, pattern, .. }: Problem<'_>,
    last_uses: &LastUses,
) -> Result<()> {
    let row_bytes = 2 * (size_of::<T>() * pattern.len()) as u64;
    if row_bytes.saturating_mul(plan.nodes.len() as u64) <= job.memory_left() {
        return Ok(());
    }
    let mut has_letter = Buffer::filled(job, plan.nodes.len(), false)?;
    for id in plan.terminals() {
        has_letter[id] = pattern.letter(plan.nodes[id].symbol()) != OTHER;
    }
    let children = |id: usize| [plan.nodes[id].left as usize, plan.nodes[id].right as usize];
    for id in plan.pairs() {
        has_letter[id] = children(id).iter().any(|&child| has_letter[child]);
    }
    let needs_row = |id: usize| {
        plan.pairs().contains(&id)
            && plan.nodes[id].len < pattern.len() as u64
            && children(id).iter().all(|&child| has_letter[child])
    };
    let (mut live, mut peak) = (0, 0);
    for id in plan.pairs() {
        live += u64::from(needs_row(id));
        peak = peak.max(live);
        live -= last_uses.at(plan, id).filter(|&rule| needs_row(rule as usize)).count() as u64;
    }
    job.require(peak.saturating_mul(row_bytes))
}

/// For each pair, three bits: whether no later pair reads its left child, its right child, itself.
struct LastUses(Buffer<u8>);

impl LastUses {
    fn new(job: &Job, plan: &Plan) -> Result<Self> {
        let mut is_read = Buffer::filled(job, plan.nodes.len(), false)?;
        let (mut flags, mut meter) = (Buffer::filled(job, plan.nodes.len(), 0)?, job.meter());
        for id in plan.pairs().rev() {
            for (bit, rule) in Self::rules(plan, id).into_iter().enumerate() {
                flags[id] |= u8::from(!std::mem::replace(&mut is_read[rule as usize], true)) << bit;
            }
            meter.tick(1)?;
        }
        Ok(Self(flags))
    }

    fn rules(plan: &Plan, id: usize) -> [u32; 3] {
        [plan.nodes[id].left, plan.nodes[id].right, id as u32]
    }

    #[inline]
    fn at(&self, plan: &Plan, id: usize) -> impl Iterator<Item = u32> {
        let (rules, mut flags) = (Self::rules(plan, id), self.0[id]);
        std::iter::from_fn(move || {
            let rule = *rules.get(flags.trailing_zeros() as usize)?;
            flags &= flags - 1;
            Some(rule)
        })
    }
}
