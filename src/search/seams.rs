//! The strategy `seams`: like `contexts`, but each context is expanded when it is scanned, and none
//! is kept. It is for texts that are too long to expand, when their contexts do not fit in memory.

use super::expand::Texts;
use super::query::{Query, Size};
use crate::pattern::Letter;
use crate::runtime::Buffer;
use crate::scan::Scanner;
use crate::{Matches, Result};

/// Nanoseconds to reach a seam from the top of its pair, and to expand one symbol there.
const SEEK_COST: f64 = 200.0;
const COST_PER_SYMBOL: f64 = 1.0;

/// Nanoseconds for a scanner that takes `per_symbol`.
pub(super) fn cost(query: &Query<'_>, longest_match: usize, per_symbol: f64) -> f64 {
    let Size { rules, leaf_symbols, .. } = query.size();
    let len = leaf_symbols + 2.0 * rules * longest_match as f64;
    query.plan_cost() + SEEK_COST * rules + (COST_PER_SYMBOL + per_symbol) * len
}

/// `new_scanner` gets the letter of each code.
pub(super) fn search<S: Scanner>(
    query: &Query<'_>,
    longest_match: usize,
    new_scanner: impl Fn(Buffer<Letter>) -> Result<S>,
) -> Result<Matches> {
    let (rules, texts) = (0..query.plan()?.nodes.len(), 0..query.texts.len());
    search_among(query, longest_match, rules, texts, new_scanner)
}

/// Like [`search`], for the matches that these rules of the plan and these texts own. Both ascend.
pub(super) fn search_among<S: Scanner>(
    query: &Query<'_>,
    longest_match: usize,
    ids: impl Iterator<Item = usize> + Clone + Sync,
    texts: impl Iterator<Item = usize> + Clone + Sync,
    new_scanner: impl Fn(Buffer<Letter>) -> Result<S>,
) -> Result<Matches> {
    let (job, pattern, plan) = (query.job, query.pattern, query.plan()?);
    let (rules, margin) = (&plan.nodes, longest_match as u64 - 1);
    let owned = ids.filter(|&id| rules[id].len > margin).map(|id| {
        let node = rules[id];
        let split = if node.is_pair() { rules[node.left as usize].len } else { 0 };
        let stop = if node.is_pair() { node.len.min(split + margin) } else { node.len };
        (id, id as u32, split.max(margin)..stop)
    });
    let heads = texts.map(|text| (text, plan.roots[text]));
    let heads = heads.map(|(text, root)| (text, root, 0..margin.min(rules[root as usize].len)));
    let wanted = query.wanted;
    let of_rules = Texts { job, rules, pattern, wanted, texts: owned }.scan(0.0, &new_scanner)?;
    let of_texts = Texts { job, rules, pattern, wanted, texts: heads }.scan(0.0, &new_scanner)?;
    Matches::of_rules(job, &plan, of_rules)?.with_heads(of_texts)
}
