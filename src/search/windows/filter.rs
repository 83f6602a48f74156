//! Narrowing a search for a long pattern to the places where its rarest symbols lie close together.
//!
//! A window that contains the pattern contains every subsequence of it. So a packed search for a
//! few rare positions, the *sketch*, rules out most seams. Text further than the bound from every
//! other seam is then replaced by blanks, which loses no window and makes none.

use super::packed::{self, SKETCH_LENS};
use super::{Search, tables};
use crate::Result;
use crate::grammar::Node;
use crate::index::Plan;
use crate::matches::Seams;
use crate::pattern::OTHER;
use crate::runtime::Job;

/// A sketch's selectivity is how many times the bound random text would need to contain it. With
/// this much, the shorter and cheaper sketch is enough.
const AMPLE_SELECTIVITY: f64 = 4.0;
/// Rare symbols come in bursts, so each use of one makes the next seem this much more common.
const BURST_DISCOUNT: f64 = 0.5;
const MIN_SHARE: f64 = 1e-30;

/// The share of the texts' symbols that each terminal has.
struct Frequencies(Vec<f64>);

impl Frequencies {
    fn new(job: &Job, plan: &Plan) -> Result<Self> {
        let total: f64 = plan.roots.iter().map(|&root| plan.nodes[root as usize].len as f64).sum();
        let mut shares = job.filled(plan.nodes.len(), 0.0)?;
        plan.roots.iter().for_each(|&root| shares[root as usize] += 1.0 / total);
        let mut meter = job.meter();
        for id in plan.pairs().rev() {
            shares[plan.nodes[id].left as usize] += shares[id];
            shares[plan.nodes[id].right as usize] += shares[id];
            meter.tick(1)?;
        }
        let mut of_terminals = job.with_capacity(plan.terminals().len())?;
        of_terminals.extend_from_slice(&shares[plan.terminals()]);
        job.free(shares);
        Ok(Self(of_terminals))
    }
}

/// The share of the texts' symbols that each position accepts.
fn position_shares(Search { job, plan, pattern, .. }: Search<'_>) -> Result<Vec<f64>> {
    let frequencies = plan.index(job, || Frequencies::new(job, plan))?;
    let mut of_letters = job.filled(pattern.letter_count(), 0.0)?;
    for (node, share) in plan.nodes[plan.terminals()].iter().zip(&frequencies.0) {
        of_letters[pattern.letter(node.symbol()) as usize] += share;
    }
    let mut shares = job.filled(pattern.len(), 0.0)?;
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
    job.free(of_letters);
    Ok(shares)
}

/// The rarest positions of a pattern, with their shares, the rarest first.
fn rarest(job: &Job, shares: &[f64]) -> Result<Vec<(usize, f64)>> {
    const KEPT: usize = SKETCH_LENS[1];
    let mut ranked: Vec<(f64, usize)> = Vec::with_capacity(KEPT + 1);
    let (mut meter, mut refused) = (job.meter(), Vec::new());
    // In bit-reversed order, so that equally rare positions are taken from all over the pattern.
    let span = shares.len().next_power_of_two();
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
pub(super) struct Sketch {
    pub(super) positions: Vec<usize>,
    /// Infinite if a position accepts no symbol of the texts, and 0 if the bound is too long to use.
    pub(super) selectivity: f64,
}

impl Sketch {
    pub(super) fn of(search: Search<'_>) -> Result<Self> {
        let shares = position_shares(search)?;
        let ranked = rarest(search.job, &shares)?;
        search.job.free(shares);
        let [short, long] = SKETCH_LENS.map(|len| {
            let chosen = &ranked[..len.min(ranked.len())];
            let mut positions: Vec<_> = chosen.iter().map(|entry| entry.0).collect();
            positions.sort_unstable();
            let span: f64 = chosen.iter().map(|entry| 1.0 / entry.1).sum();
            let is_usable = span.is_infinite() || search.goal.bound <= u32::MAX.into();
            Self {
                positions,
                selectivity: if is_usable { span / search.goal.bound as f64 } else { 0.0 },
            }
        });
        Ok(if short.selectivity >= AMPLE_SELECTIVITY { short } else { long })
    }
}

/// The rules near the seams that the sketch could not rule out, as a plan of their own.
pub(super) struct Excerpt {
    /// A blank is a pair of empty rules that claims a length.
    pub(super) plan: Plan,
    /// The id in the whole plan of each rule here.
    origins: Vec<u32>,
}

impl Excerpt {
    pub(super) fn of(search: Search<'_>, sketch: &Sketch) -> Result<Self> {
        if sketch.selectivity.is_infinite() {
            return Self::around(search, &[]);
        }
        let pairs = packed::seams_near(search, &sketch.positions)?;
        let excerpt = Self::around(search, &pairs);
        search.job.free(pairs);
        excerpt
    }

    pub(super) fn seams(self, search: Search<'_>) -> Result<Seams> {
        if self.plan.pairs().is_empty() {
            return Ok(Seams::default());
        }
        let mut seams = tables::seams(Search { plan: &self.plan, ..search }, search.plan)?;
        seams.rename_owners(|id| self.origins[id] as usize);
        Ok(seams)
    }

    fn around(search: Search<'_>, pairs: &[u32]) -> Result<Self> {
        let Search { job, plan, .. } = search;
        let kept = kept_pairs(search, pairs)?;
        let first_pair = plan.pairs().start;
        let mut nodes = job.with_capacity(first_pair + kept.len())?;
        let mut origins = job.with_capacity(first_pair + kept.len())?;
        nodes.extend_from_slice(&plan.nodes[..first_pair]);
        origins.extend(0..first_pair as u32);
        let mut new_ids = job.filled(kept.first().map_or(0, |&id| id as usize + 1), 0)?;
        let mut meter = job.meter();
        for &id in kept.iter().rev() {
            let mut add = |node, origin| {
                job.push(&mut nodes, node)?;
                job.push(&mut origins, origin).map(|()| nodes.len() as u32 - 1)
            };
            let mut node = plan.nodes[id as usize];
            for child in [&mut node.left, &mut node.right]
                .into_iter()
                .filter(|child| **child >= first_pair as u32)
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
        job.free(kept);
        job.free(new_ids);
        Ok(Self { plan: plan.with_nodes(nodes), origins })
    }
}

/// `pairs`, which ascend, and every pair with a symbol within the bound of their seams, descending.
fn kept_pairs(Search { job, plan, goal, .. }: Search<'_>, pairs: &[u32]) -> Result<Vec<u32>> {
    let stop = pairs.last().map_or(0, |&id| id as usize + 1);
    // How many of each rule's first and last symbols are wanted.
    let mut wanted = job.filled(stop, [0u32; 2])?;
    // Few rules are wanted, so a bit for each finds the next one.
    let mut pending = job.filled(stop.div_ceil(64), 0u64)?;
    pairs.iter().for_each(|&id| pending[id as usize / 64] |= 1 << (id % 64));
    let mut pairs = pairs.iter().rev().peekable();
    let (mut kept, mut meter) = (Vec::new(), job.meter());
    while let Some(word) = pending.last_mut() {
        let Some(bit) = word.checked_ilog2() else {
            pending.pop();
            continue;
        };
        *word ^= 1 << bit;
        let id = 64 * (pending.len() - 1) + bit as usize;
        if id < plan.pairs().start {
            break;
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
        job.push(&mut kept, id as u32)?;
        meter.tick(1)?;
    }
    job.free(wanted);
    job.free(pending);
    Ok(kept)
}
