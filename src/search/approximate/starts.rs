//! Finding the starts of approximate matches when they are read.

use super::EditRequest;
use crate::grammar::Rules;
use crate::matches::StartFinder;
use crate::runtime::{Buffer, Job};
use crate::scan::approximate::{Model, StartSearch};
use crate::search::nearby::Nearby;
use crate::search::query::Query;
use crate::{Match, Pattern, Result, Rule};
use std::sync::Arc;

pub(super) struct ApproximateStarts {
    rules: Rules,
    texts: Buffer<Rule>,
    pattern: Arc<Pattern>,
    model: Model,
    request: EditRequest,
}

impl ApproximateStarts {
    pub(super) fn new(
        query: &Query<'_>,
        texts: Buffer<Rule>,
        model: Model,
        request: EditRequest,
    ) -> Self {
        Self { rules: query.rules.clone(), texts, pattern: query.pattern.clone(), model, request }
    }
}

impl StartFinder for ApproximateStarts {
    fn only_len(&self, edits: u64) -> Option<u64> {
        (!self.model.may_have_gap(edits)).then_some(self.pattern.len() as u64)
    }

    fn find_starts(&self, job: &Job, text_index: usize, matches: &mut [Match]) -> Result<()> {
        let mut search = StartSearch::new(job, &self.pattern, &self.model)?;
        let longest =
            search.longest_match(matches.iter().map(|found| found.edits).max().unwrap_or(0));
        let (text, mut nearby) =
            (self.texts[text_index], Nearby::new(job, &self.rules, &self.pattern));
        let (pattern_len, text_len) = (self.pattern.len() as u64, self.rules[text.index()].len);
        for Match { start, end, edits } in matches {
            *start = end.saturating_sub(pattern_len);
            if !self.model.may_have_gap(*edits) {
                continue;
            }
            let first = end.saturating_sub(longest);
            let stop = text_len.min(*end + self.request.max_move(*edits));
            let (near, site) = (nearby.read(text, first..stop)?, (*end - first) as usize);
            let window = search.window(near, site, *edits, self.request.gapless_codes())?;
            (*start, *end) = (first + window.start as u64, first + window.end as u64);
        }
        Ok(())
    }
}
