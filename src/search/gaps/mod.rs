//! Patterns with bounded gaps. They have a longest match, so a [`GapScanner`] runs on the same contexts as
//! approximate matching does. `docs/gaps.md` teaches the method.

mod edges;
mod starts;
#[cfg(test)]
mod tests;

use super::query::Query;
use super::{contexts, expand, seams};
use crate::pattern::{Anchor, Motif};
use crate::runtime::Strategy;
use crate::scan::gaps::{self, GapScanner};
use crate::{Matches, Result};
use starts::GappedStarts;

pub(crate) fn search(query: &Query<'_>) -> Result<Matches> {
    let motif = query.pattern.motif()?;
    if query.longest_len() < motif.shortest as u64 {
        return Matches::none(query.job, query.texts.len());
    }
    let ends = edges::add(query, &motif, unanchored(query, &motif)?)?;
    ends.into_approximate(query.job, Box::new(GappedStarts::new(query, motif)?))
}

/// The ends that do not depend on the edges of their text.
fn unanchored(query: &Query<'_>, motif: &Motif) -> Result<Matches> {
    let (longest, per_symbol) = (motif.longest, gaps::cost_per_symbol(motif));
    let scanner = |letters| GapScanner::new(query.job, query.pattern, motif, letters);
    let expand_cost = query.expand_cost() + per_symbol * query.total_len();
    match motif.anchors {
        [Anchor::AtEdge, _] | [_, Anchor::AtEdge] => Matches::none(query.job, query.texts.len()),
        // These strategies can leave out exactly the ends that a match from the text's start may reach.
        [Anchor::OrEdge, _] => query.choose(&mut [
            (Strategy::Seams, seams::cost(query, longest, per_symbol), &|| {
                let rules = 0..query.plan()?.nodes.len();
                seams::search_among(query, longest, rules, 0..0, scanner).map(Some)
            }),
            (Strategy::Expand, expand_cost, &|| {
                expand::search_after(query, longest as u64 - 1, scanner).map(Some)
            }),
        ]),
        [Anchor::Free, _] => query.choose(&mut [
            (Strategy::Contexts, contexts::cost(query, longest, per_symbol), &|| {
                contexts::search(query, longest, scanner).map(Some)
            }),
            (Strategy::Seams, seams::cost(query, longest, per_symbol), &|| {
                seams::search(query, longest, scanner).map(Some)
            }),
            (Strategy::Expand, expand_cost, &|| expand::search(query, scanner).map(Some)),
        ]),
    }
}
