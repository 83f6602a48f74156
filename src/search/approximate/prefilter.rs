//! The strategy `prefilter`: one pass over the rules finds the seams that have a seed near them, and
//! only those are expanded and scanned. It needs no contexts, which cost several such passes to build.

use crate::index::Plan;
use crate::pattern::Letter;
use crate::runtime::Buffer;
use crate::runtime::Strategy;
use crate::scan::Scanner;
use crate::scan::approximate::{Model, SeedSummariser, SeedSummary};
use crate::search::query::{Query, Size};
use crate::search::seams;
use crate::simd::{PREFETCH_DISTANCE, prefetch};
use crate::{Matches, Result};

/// Nanoseconds to join two summaries, and to read one symbol at the end of a leaf.
const JOIN_COST: f64 = 8.0;
const LEAF_END_COST: f64 = 1.5;
/// The share of kept rules at which the prefilter gives way: more than one rule in this many, and more
/// than `FEW_KEPT`.
const RULES_PER_KEPT: usize = 12;
const FEW_KEPT: usize = 500;

/// Nanoseconds, if few seams are kept. A scanner takes `per_symbol`.
pub(super) fn cost(query: &Query<'_>, model: &Model, per_symbol: f64) -> f64 {
    let size @ Size { rules, leaf_symbols, .. } = query.size();
    let ends = size.near_leaf_ends(model.longest_match() as f64);
    let cost = query.plan_cost()
        + JOIN_COST * rules
        + LEAF_END_COST * ends
        + 2.0 * per_symbol * leaf_symbols;
    if SeedSummariser::suits(model) { cost } else { f64::INFINITY }
}

pub(super) fn search<S: Scanner>(
    query: &Query<'_>,
    model: &Model,
    new_scanner: impl Fn(Buffer<Letter>) -> Result<S>,
) -> Result<Option<Matches>> {
    if !SeedSummariser::suits(model) {
        return Ok(None);
    }
    let plan = query.plan()?;
    let Some([pairs, texts]) = near_seeds(query, model, &plan)? else { return Ok(None) };
    let [pairs, texts] = [&pairs, &texts].map(|kept| kept.iter().copied());
    seams::search_among(
        query,
        model.longest_match(),
        plan.leaves().chain(pairs),
        texts,
        new_scanner,
    )
    .map(Some)
}

/// The pairs that have a seed near their seam, and the texts that have one near their start.
fn near_seeds(query: &Query<'_>, model: &Model, plan: &Plan) -> Result<Option<[Buffer<usize>; 2]>> {
    let (job, nodes, mut meter) = (query.job, &*plan.nodes, query.job.meter());
    let summariser = SeedSummariser::new(job, query.pattern, model)?;
    let (margin, is_forced) = (summariser.margin, job.switches.is_forced(Strategy::Prefilter));
    let mut summaries = Buffer::filled(job, nodes.len(), SeedSummary::default())?;
    job.expect(nodes.len() as u64 * JOIN_COST as u64);
    for id in plan.strings() {
        summaries[id] = summariser.summarise(plan.nodes.string(id as u32));
        meter.tick(JOIN_COST as u64 + 2 * u64::from(margin))?;
    }
    let (mut pairs, mut texts) = (Buffer::new(job), Buffer::new(job));
    for id in plan.pairs() {
        if let Some(later) = nodes.get(id + PREFETCH_DISTANCE) {
            prefetch(&summaries, later.left as usize);
            prefetch(&summaries, later.right as usize);
        }
        let [left, right] =
            [nodes[id].left, nodes[id].right].map(|child| summaries[child as usize]);
        let (joined, is_near) = SeedSummary::join(left, right, margin);
        summaries[id] = joined;
        if is_near && nodes[id].len > margin.into() {
            pairs.push(id)?;
            if pairs.len() > FEW_KEPT.max(nodes.len() / RULES_PER_KEPT) && !is_forced {
                return Ok(None);
            }
        }
        meter.tick(JOIN_COST as u64)?;
    }
    for (text, &root) in plan.roots.iter().enumerate() {
        if root != 0 && summaries[root as usize].has_seed_near_start(margin) {
            texts.push(text)?;
        }
    }
    Ok(Some([pairs, texts]))
}
