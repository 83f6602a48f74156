//! The strategy `prefilter`: tables, on only the places where the pattern's rarest symbols lie close
//! together.
//!
//! A window that contains the pattern contains every subsequence of it. So a packed search for 16 or
//! 32 rare positions rules out most seams. All text further than the bound from the other seams is
//! then replaced by blanks, which loses no window and makes none.

use super::packed::{self, BYTE_LANES};
use super::problem::Problem;
use super::tables;
use crate::Result;
use crate::grammar::Node;
use crate::index::Plan;
use crate::matches::MatchLists;
use crate::pattern::OTHER;
use crate::runtime::{Buffer, Job, Strategy};
use std::sync::Arc;

/// If the 16 rarest positions have this selectivity, they are used instead of the 32 rarest, which
/// cost more.
const AMPLE_SELECTIVITY: f64 = 4.0;
/// Rare symbols come in bursts, so each use of one makes the next seem this much more common.
const BURST_DISCOUNT: f64 = 0.5;
const MIN_SHARE: f64 = 1e-30;

/// The share of the texts' symbols that each position accepts.
fn position_shares(
    Problem { job, plan, indexes, pattern, .. }: Problem<'_>,
) -> Result<Buffer<f64>> {
    let frequencies = indexes.frequencies(job, plan)?;
    let mut of_letters = Buffer::filled(job, pattern.letter_count(), 0.0)?;
    for &(symbol, share) in &*frequencies.0 {
        of_letters[pattern.letter(symbol) as usize] += share;
    }
    let mut shares = Buffer::filled(job, pattern.len(), 0.0)?;
    let mut meter = job.meter();
    for position in pattern.positions(OTHER) {
        shares[position] = 1.0;
        meter.tick(1)?;
    }
    for (letter, &share) in of_letters.iter().enumerate().filter(|(_, share)| **share > 0.0) {
        for (position, accepts) in pattern.exceptions(letter as u32) {
            // A share of 0 proves that nothing matches, so rounding must not reach it.
            let changed = if accepts { shares[position] + share } else { shares[position] - share };
            shares[position] = changed.max(MIN_SHARE);
            meter.tick(1)?;
        }
    }
    Ok(shares)
}

/// The rarest positions of a pattern, with their shares, the rarest first.
fn rarest(job: &Job, shares: &[f64]) -> Result<Vec<(usize, f64)>> {
    const KEPT: usize = BYTE_LANES[1];
    let mut ranked: Vec<(f64, usize)> = Vec::with_capacity(KEPT + 1);
    // Shares that did not make the list, so that other positions with the same share are skipped at
    // once.
    let (mut meter, mut refused) = (job.meter(), Vec::new());
    // In bit-reversed order, so that equally rare positions are taken from all over the pattern.
    let span = shares.len().next_power_of_two();
    // For 8 positions: 0 4 2 6 1 5 3 7.
    let scattered = (0..span).map(|i| i.reverse_bits().unbounded_shr(span.leading_zeros() + 1));
    for position in scattered.filter(|&position| position < shares.len()) {
        let share = shares[position];
        if (ranked.len() < KEPT || share < ranked[KEPT - 1].0) && !refused.contains(&share) {
            let uses = ranked.iter().filter(|earlier| shares[earlier.1] == share).count();
            let weight = share * (1.0 + BURST_DISCOUNT * uses as f64);
            match ranked.partition_point(|earlier| earlier.0 <= weight) {
                KEPT => refused.push(share),
                rank => ranked.insert(rank, (weight, position)),
            }
            ranked.truncate(KEPT);
            refused.retain(|&share| share < ranked[ranked.len() - 1].0);
        }
        meter.tick(8)?;
    }
    Ok(ranked.into_iter().map(|(_, position)| (position, shares[position])).collect())
}

/// Positions of the pattern, in order, that random text is unlikely to hold within the bound.
struct RarePositions {
    positions: Vec<usize>,
    /// How long a random text would have to be to contain them, divided by the bound. Infinite if a
    /// position accepts no symbol of the texts.
    selectivity: f64,
}

impl RarePositions {
    fn of(problem: Problem<'_>) -> Result<Self> {
        let shares = position_shares(problem)?;
        let ranked = rarest(problem.job, &shares)?;
        let [short, long] = BYTE_LANES.map(|len| {
            let chosen = &ranked[..len.min(ranked.len())];
            let mut positions: Vec<_> = chosen.iter().map(|entry| entry.0).collect();
            positions.sort_unstable();
            let span: f64 = chosen.iter().map(|entry| 1.0 / entry.1).sum();
            Self { positions, selectivity: span / problem.goal.bound as f64 }
        });
        Ok(if short.selectivity >= AMPLE_SELECTIVITY { short } else { long })
    }
}

/// The rules near the seams that the prefilter could not rule out, as a plan of their own.
pub(super) struct Excerpt {
    /// A rule that is too far from every kept seam becomes a blank: a node with the rule's length
    /// and two empty children, which matches nothing.
    pub(super) plan: Arc<Plan>,
    /// The id in the whole plan of each rule here.
    origins: Buffer<u32>,
}

impl Excerpt {
    /// `None` unless the pattern's rare positions have at least the `least` selectivity.
    pub(super) fn if_selective(problem: Problem<'_>, least: f64) -> Result<Option<Self>> {
        if !problem.job.wants(Strategy::Prefilter, least.is_finite()) {
            return Ok(None);
        }
        let RarePositions { positions, selectivity } = RarePositions::of(problem)?;
        if selectivity.is_infinite() {
            return Self::around(problem, &[]).map(Some);
        }
        let pays = selectivity >= least && positions.len() < problem.pattern.len();
        if problem.goal.bound > u32::MAX.into() || !problem.job.wants(Strategy::Prefilter, pays) {
            return Ok(None);
        }
        Self::around(problem, &packed::seams_near(problem, &positions)?).map(Some)
    }

    pub(super) fn windows(self, problem: Problem<'_>) -> Result<MatchLists> {
        if self.plan.pairs().is_empty() {
            return Ok(MatchLists::new(problem.job, problem.wanted));
        }
        let mut lists = tables::windows(Problem { plan: &self.plan, ..problem })?;
        lists.rename_owners(|id| self.origins[id] as usize);
        Ok(lists)
    }

    fn around(problem: Problem<'_>, pairs: &[u32]) -> Result<Self> {
        let Problem { job, plan, .. } = problem;
        let kept = kept_rules(problem, pairs)?;
        let (first_leaf, leaves) =
            (plan.leaves().start, kept.partition_point(|&id| id as usize >= plan.pairs().start));
        let (kept, leaves) = kept.split_at(leaves);
        let mut nodes = Buffer::with_capacity(job, first_leaf + leaves.len() + kept.len())?;
        let mut origins = Buffer::with_capacity(job, first_leaf + leaves.len() + kept.len())?;
        nodes.extend_from_slice(&plan.nodes[..first_leaf])?;
        origins.extend(0..first_leaf as u32)?;
        let mut new_ids = Buffer::filled(job, kept.first().map_or(0, |&id| id as usize + 1), 0)?;
        for &id in leaves.iter().rev() {
            new_ids[id as usize] = nodes.len() as u32;
            nodes.push(plan.nodes[id as usize])?;
            origins.push(id)?;
        }
        let first_pair = nodes.len();
        let mut meter = job.meter();
        for &id in kept.iter().rev() {
            let mut add = |node, origin| {
                nodes.push(node)?;
                origins.push(origin).map(|()| nodes.len() as u32 - 1)
            };
            let mut node = plan.nodes[id as usize];
            for child in [&mut node.left, &mut node.right]
                .into_iter()
                .filter(|child| **child >= first_leaf as u32)
            {
                let new_id = &mut new_ids[*child as usize];
                if *new_id == 0 {
                    *new_id =
                        add(Node { left: 0, right: 0, ..plan.nodes[*child as usize] }, *child)?;
                }
                *child = *new_id;
            }
            new_ids[id as usize] = add(node, id)?;
            meter.tick(1)?;
        }
        Ok(Self { plan: plan.excerpt(job, nodes, first_pair).into(), origins })
    }
}

/// The rules that tables must summarise, highest id first: `pairs`, which ascend, and the pairs and
/// leaves under them that lie within the bound of their seams.
fn kept_rules(Problem { job, plan, goal, .. }: Problem<'_>, pairs: &[u32]) -> Result<Buffer<u32>> {
    let stop = pairs.last().map_or(0, |&id| id as usize + 1);
    // How many of each rule's first and last symbols are wanted.
    let mut wanted = Buffer::filled(job, stop, [0u32; 2])?;
    // Few rules are wanted, so a bit for each finds the next one.
    let mut pending = Buffer::filled(job, stop.div_ceil(64), 0u64)?;
    pairs.iter().for_each(|&id| pending[id as usize / 64] |= 1 << (id % 64));
    let mut pairs = pairs.iter().rev().peekable();
    let (mut kept, mut meter) = (Buffer::new(job), job.meter());
    while let Some(word) = pending.last_mut() {
        let Some(bit) = word.checked_ilog2() else {
            pending.pop();
            continue;
        };
        *word ^= 1 << bit;
        let id = 64 * (pending.len() - 1) + bit as usize;
        if id < plan.leaves().start {
            break;
        }
        kept.push(id as u32)?;
        meter.tick(1)?;
        if id < plan.pairs().start {
            continue;
        }
        let around_seam = pairs.next_if_eq(&&(id as u32)).map_or(0, |_| goal.bound);
        let [first, last] = wanted[id].map(u64::from);
        let node = plan.nodes[id];
        let split = plan.nodes[node.left as usize].len;
        let mut want = |child: u32, first: u64, last: u64| {
            let entry = &mut wanted[child as usize];
            *entry = [entry[0].max(first as u32), entry[1].max(last as u32)];
            pending[child as usize / 64] |= u64::from(first | last != 0) << (child % 64);
        };
        want(node.left, first, last.saturating_sub(node.len - split).max(around_seam));
        want(node.right, first.saturating_sub(split).max(around_seam), last);
    }
    Ok(kept)
}
