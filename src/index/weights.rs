//! How often each rule occurs in the texts.

use super::plan::Plan;
use crate::Result;
use crate::runtime::{Buffer, Job, tiles};
use crate::simd::{PREFETCH_DISTANCE, prefetch};

const RULES_PER_TICK: usize = 4096;

/// How often each rule occurs in the texts that have these `roots`.
///
/// A rule occurs as often as its parents do together, so one pass from the texts down is enough. A weight
/// of `u64::MAX` may stand for a greater one, but not if there is only one text.
pub(super) fn of_rules(
    job: &Job,
    plan: &Plan,
    roots: impl Iterator<Item = u32>,
) -> Result<Buffer<u64>> {
    let nodes = &*plan.nodes;
    let mut meter = job.meter();
    let mut all = Buffer::filled(job, nodes.len(), 0_u64)?;
    let weights = &mut all[..nodes.len()];
    roots.for_each(|root| weights[root as usize] += 1);
    for tile in tiles(0..plan.pairs().len(), RULES_PER_TICK) {
        for id in tile.map(|from_top| nodes.len() - 1 - from_top) {
            let later = nodes[id.saturating_sub(PREFETCH_DISTANCE)];
            prefetch(weights, later.left as usize);
            prefetch(weights, later.right as usize);
            let weight = weights[id];
            for child in [nodes[id].left, nodes[id].right] {
                weights[child as usize] = weights[child as usize].saturating_add(weight);
            }
        }
        meter.tick(RULES_PER_TICK as u64)?;
    }
    Ok(all)
}
