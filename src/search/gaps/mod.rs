//! Patterns with bounded gaps. They have a longest match, so a [`GapScanner`] runs on the same contexts as
//! approximate matching does. `docs/gaps.md` teaches the method.

mod edges;
mod starts;
#[cfg(test)]
mod tests;

use super::query::Query;
use super::{contexts, expand, seams};
use crate::pattern::Anchor;
use crate::runtime::Strategy;
use crate::scan::gaps::{self, GapScanner};
use crate::{Matches, Result};
use starts::GappedStarts;

pub(crate) fn search(query: &Query<'_>) -> Result<Matches> {
    let motif = query.pattern.motif()?;
    if query.longest_len() < motif.shortest as u64 {
        return query.no_matches();
    }
    let longest = motif.longest;
    let per_symbol = gaps::cost_per_symbol(&motif);
    let scanner = |letters| GapScanner::new(query.job, query.pattern, &motif, letters);
    let expand_cost = query.expand_cost() + per_symbol * query.total_len();
    // The strategies find the ends that do not depend on the edges of their text.
    let finish = |unanchored: Matches| {
        let ends = edges::add(query, &motif, unanchored)?;
        ends.into_approximate(query.job, Box::new(GappedStarts::new(query, motif.clone())?))
    };
    match motif.anchors {
        [Anchor::AtEdge, _] | [_, Anchor::AtEdge] => finish(query.no_matches()?),
        // The strategies below can leave out exactly the ends that a match from the text's start may
        // reach.
        [Anchor::OrEdge, _] => query.choose(&mut [
            (Strategy::Seams, seams::cost(query, longest, per_symbol), &|| {
                let rules = 0..query.plan()?.nodes.len();
                finish(seams::search_among(query, longest, rules, 0..0, scanner)?).map(Some)
            }),
            (Strategy::Expand, expand_cost, &|| {
                finish(expand::search_after(query, longest as u64 - 1, scanner)?).map(Some)
            }),
        ]),
        [Anchor::Free, _] => query.choose(&mut [
            (Strategy::Contexts, contexts::cost(query, longest, per_symbol), &|| {
                finish(contexts::search(query, longest, scanner)?).map(Some)
            }),
            (Strategy::Seams, seams::cost(query, longest, per_symbol), &|| {
                finish(seams::search(query, longest, scanner)?).map(Some)
            }),
            (Strategy::Expand, expand_cost, &|| finish(expand::search(query, scanner)?).map(Some)),
        ]),
    }
}
