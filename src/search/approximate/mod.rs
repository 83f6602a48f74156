//! Approximate matching: an [`EditScanner`] runs on the contexts of the seams, or on the texts.

mod prefilter;
#[cfg(test)]
pub(super) mod site_tests;
mod starts;
#[cfg(test)]
mod tests;

use super::query::Query;
use super::{contexts, expand, seams};
use crate::error::fail;
use crate::grammar::{Direction, Reader};
use crate::matches::{KeptEnds, Wanted};
use crate::pattern::Letter;
use crate::runtime::{Buffer, Strategy};
use crate::scan::Scanner;
use crate::scan::approximate::{self, AmbiguityScanner, EditScanner, Model};
use crate::{Alignment, Costs, Matches, Result, Rule};
use starts::ApproximateStarts;
use std::ops::Range;

/// Nanoseconds to scan one symbol, between a filter that works and one that does not.
pub(super) const SCAN_COST: f64 = 0.15;

/// What an approximate search is asked.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EditRequest {
    pub(crate) costs: Costs,
    pub(crate) max_edits: u64,
    pub(crate) rows: KeptEnds,
    /// The most ambiguity codes in a row's window.
    pub(crate) max_n: Option<u64>,
    pub(crate) prefer_substitutions: bool,
}

impl EditRequest {
    /// Without gaps, every end is a site.
    pub(super) fn kept_rows(self) -> KeptEnds {
        match self.rows {
            KeptEnds::Sites if self.max_edits == 0 || self.costs.insertion().is_none() => {
                KeptEnds::AllEnds
            }
            rows => rows,
        }
    }

    /// The number of symbols that a pattern set reads before each end of a match. To tell a site from
    /// other ends, the set looks back over the k ends that a match with k edits has on each side, and a
    /// few more in a repeat.
    pub(super) fn reach(self, model: &Model) -> usize {
        let look_back =
            if self.kept_rows() == KeptEnds::AllEnds { 0 } else { 2 * model.edit_count() + 3 };
        model.longest_match() + look_back
    }

    /// How far a row may move to lose its gaps. Where every end is a row, none may move to another's.
    pub(super) fn max_move(self, edits: u64) -> u64 {
        if self.prefer_substitutions && self.rows != KeptEnds::AllEnds { edits } else { 0 }
    }

    /// If windows without gaps are preferred, the most ambiguity codes that one may hold.
    pub(super) fn gapless_codes(self) -> Option<u64> {
        self.prefer_substitutions.then(|| self.max_n.unwrap_or(u64::MAX))
    }

    pub(super) fn check_max_n(self, reads_ambiguous_text: bool) -> Result<()> {
        if self.max_n.is_some() && !reads_ambiguous_text {
            fail!(InvalidArgument, "max_n needs a pattern that reads the text as IUPAC codes");
        }
        Ok(())
    }
}

pub(crate) fn search(query: &Query<'_>, request: EditRequest) -> Result<Matches> {
    let Query { job, pattern, .. } = *query;
    let EditRequest { costs, max_edits, max_n, .. } = request;
    // Ends must be stored before some can be dropped.
    let drops_ends = request.kept_rows() != KeptEnds::AllEnds || max_n.is_some();
    if drops_ends && query.wanted == Wanted::Counts {
        return search(&query.wanting(Wanted::Matches), request);
    }
    let model = Model::new(pattern.len(), costs, max_edits)?;
    request.check_max_n(pattern.reads_ambiguous_text())?;
    if query.longest_len() < model.shortest_match() as u64 {
        return query.no_matches();
    }
    let scanner = |letters| EditScanner::new(job, pattern, &model, letters);
    if max_n.is_some() || request.rows == KeptEnds::Sites && pattern.reads_ambiguous_text() {
        search_with(query, model, request, &|letters| AmbiguityScanner::around(scanner(letters)?))
    } else {
        search_with(query, model, request, &scanner)
    }
}

/// Turns all the `ends` in `texts` into a result.
pub(super) fn finish(
    query: &Query<'_>,
    model: Model,
    request: EditRequest,
    texts: Buffer<Rule>,
    ends: Matches,
) -> Result<Matches> {
    let starts = Box::new(ApproximateStarts::new(query, texts, model, request));
    ends.thin(query.job, request.kept_rows(), request.max_n)?.into_approximate(query.job, starts)
}

/// Nanoseconds for the strategy `expand`.
pub(super) fn expand_cost(query: &Query<'_>) -> f64 {
    query.expand_cost() + SCAN_COST * query.total_len()
}

fn search_with<S: Scanner>(
    query: &Query<'_>,
    model: Model,
    request: EditRequest,
    scanner: &dyn Fn(Buffer<Letter>) -> Result<S>,
) -> Result<Matches> {
    let longest = model.longest_match();
    // Each strategy finishes its own ends. If its indexes leave no room for that, the next gets a turn.
    let finished = |ends: Matches| {
        let texts = Buffer::collect(query.job, query.texts.iter().copied())?;
        finish(query, model, request, texts, ends).map(Some)
    };
    query.choose(&mut [
        (Strategy::Contexts, contexts::cost(query, longest, SCAN_COST), &|| {
            finished(contexts::search(query, longest, scanner)?)
        }),
        (Strategy::Prefilter, prefilter::cost(query, &model, SCAN_COST), &|| {
            prefilter::search(query, &model, scanner)?.map_or(Ok(None), finished)
        }),
        (Strategy::Seams, seams::cost(query, longest, SCAN_COST), &|| {
            finished(seams::search(query, longest, scanner)?)
        }),
        (Strategy::Expand, expand_cost(query), &|| finished(expand::search(query, scanner)?)),
    ])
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
