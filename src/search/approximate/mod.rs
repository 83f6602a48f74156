//! Approximate matching: an [`EditScanner`] runs on the contexts of the seams, or on the texts.

mod starts;
#[cfg(test)]
mod tests;

use super::query::Query;
use super::{contexts, expand};
use crate::error::fail;
use crate::grammar::{Direction, Reader};
use crate::runtime::{Buffer, Strategy};
use crate::scan::approximate::{self, EditScanner, Model};
use crate::{Alignment, Costs, Matches, Result};
use starts::Starts;
use std::ops::Range;

/// Nanoseconds to scan one symbol, between a filter that works and one that does not.
const SCAN_COST: f64 = 0.3;

pub(crate) fn search(query: &Query<'_>, costs: Costs, max_edits: u64) -> Result<Matches> {
    let model = Model::new(query.pattern.len(), costs, max_edits)?;
    if query.lens().all(|len| len < model.shortest_match() as u64) {
        return Matches::none(query.job, query.texts.len());
    }
    let scanner = |letters| EditScanner::new(query.job, query.pattern, &model, letters);
    let longest = model.longest_match();
    let ends = query.choose(&mut [
        (Strategy::Contexts, contexts::cost(query, longest, SCAN_COST), &|| {
            contexts::search(query, longest, scanner).map(Some)
        }),
        (Strategy::Expand, query.expand_cost() + SCAN_COST * query.total_len(), &|| {
            expand::search(query, scanner).map(Some)
        }),
    ])?;
    ends.into_approximate(query.job, Box::new(Starts::new(query, model)?))
}

/// Aligns the pattern with `window` of the query's one text.
pub(crate) fn align(query: &Query<'_>, costs: Costs, window: Range<u64>) -> Result<Alignment> {
    let Query { job, rules, pattern, .. } = *query;
    rules.check_range(query.texts[0], &window)?;
    let (n, len) = (pattern.len(), window.end - window.start);
    if costs.insertion().is_none() && len != n as u64 {
        fail!(
            InvalidArgument,
            "substitutions alone cannot align a window of {len} symbols with a pattern of {n}"
        );
    }
    let mut text = Buffer::filled(job, usize::try_from(len).unwrap_or(usize::MAX), 0)?;
    let mut reader = Reader::new(job, rules, Direction::Forward);
    reader.cursor.seek(query.texts[0].number(), window.start)?;
    reader.read(&mut text, |symbol| pattern.letter(symbol))?;
    drop(reader);
    job.record(Strategy::Expand);
    approximate::align(job, pattern, costs, &text)
}
