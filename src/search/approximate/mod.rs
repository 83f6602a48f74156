//! Approximate matching. `docs/approximate.md` teaches the method.
//!
//! The distance at an end depends only on the few symbols before it. So each way lays out pieces
//! of text as a plain string, a [`scan::Scanner`] finds the ends in that string, and [`hits`] hands
//! them to the rules or texts that own them.

mod alignment;
mod contexts;
mod filter;
mod hits;
mod masks;
mod matching;
mod model;
mod myers;
mod periods;
mod positions;
mod scan;
mod starts;
mod streams;
#[cfg(test)]
mod tests;
mod waves;

pub use alignment::Alignment;
pub(crate) use alignment::align;
pub(crate) use positions::leftmost_positions;

use super::Query;
use crate::{Costs, Matches, Result};
use model::Model;
use starts::Starts;

/// Nanoseconds to lay out one rule's context, and one symbol of it.
const LAYOUT_COST_PER_RULE: f64 = 25.0;
const LAYOUT_COST_PER_SYMBOL: f64 = 0.4;
/// Nanoseconds to spell one symbol of a seam's context from the rules.
const SPELL_COST_PER_SYMBOL: f64 = 10.0;
/// Nanoseconds to scan one symbol, between a filter that works and one that does not.
const SCAN_COST_PER_SYMBOL: f64 = 0.3;

pub(crate) fn search(query: &Query<'_>, costs: Costs, max_edits: u64) -> Result<Matches> {
    let model = Model::new(query.pattern.len(), costs, max_edits)?;
    let shortest = (model.len - model.insertions) as u64;
    if query.texts.iter().all(|text| query.rules[text.index()].len < shortest) {
        return Matches::none(query.job, query.texts.len());
    }
    find_ends(query, &model)?.into_approximate(query.job, Box::new(Starts::new(query, &model)?))
}

fn find_ends(query: &Query<'_>, model: &Model) -> Result<Matches> {
    let (rules, total_len) = (query.rule_count(), query.total_len());
    let around_seams = rules * 2.0 * model.reach() as f64;
    let laid_out = around_seams.min(total_len);
    // Contexts are kept for later patterns, so a query bears only half of their cost.
    let layout = (LAYOUT_COST_PER_RULE * rules + LAYOUT_COST_PER_SYMBOL * laid_out) / 2.0;
    query.cheapest(&mut [
        (query.plan_cost() + layout + SCAN_COST_PER_SYMBOL * laid_out, &|| {
            contexts::search(query, model)
        }),
        (query.plan_cost() + SPELL_COST_PER_SYMBOL * around_seams, &|| {
            streams::search_seams(query, model)
        }),
        (query.expand_cost() + SCAN_COST_PER_SYMBOL * total_len, &|| {
            streams::search_texts(query, model)
        }),
    ])
}
