//! Finding the starts of approximate matches when they are read.

use crate::grammar::{Direction, Reader, Rules};
use crate::matches::StartFinder;
use crate::runtime::{Buffer, Job};
use crate::scan::approximate::{Model, StartSearch};
use crate::search::query::Query;
use crate::{Match, Pattern, Result, Rule};
use std::sync::Arc;

pub(super) struct Starts {
    rules: Rules,
    texts: Buffer<Rule>,
    pattern: Arc<Pattern>,
    model: Model,
}

impl Starts {
    pub(super) fn new(query: &Query<'_>, model: Model) -> Result<Self> {
        let texts = Buffer::collect(query.job, query.texts.iter().copied())?;
        Ok(Self { rules: query.rules.clone(), texts, pattern: query.pattern.clone(), model })
    }
}

impl StartFinder for Starts {
    /// One cursor moves through the text, so a page of matches pays for the grammar's height once.
    fn find_starts(&self, job: &Job, text_index: usize, matches: &mut [Match]) -> Result<()> {
        let mut search = StartSearch::new(job, &self.pattern, &self.model)?;
        let longest =
            search.longest_match(matches.iter().map(|found| found.edits).max().unwrap_or(0));
        let mut reader = Reader::new(job, &self.rules, Direction::Forward);
        reader.cursor.seek(self.texts[text_index].number(), 0)?;
        // The letters just before the cursor.
        let mut letters = Buffer::new(job);
        for found in matches {
            if !search.may_have_gap(found.edits) {
                found.start = found.end - self.pattern.len() as u64;
                continue;
            }
            let first = found.end.saturating_sub(longest);
            let kept = reader.cursor.position().saturating_sub(first) as usize;
            if kept == 0 || letters.len() > 2 * kept + 1024 {
                letters.remove_first(letters.len() - kept);
            }
            reader.cursor.skip_to(first)?;
            let filled = letters.len();
            letters.resize(filled + (found.end - reader.cursor.position()) as usize, 0)?;
            reader.read(&mut letters[filled..], |symbol| self.pattern.letter(symbol))?;
            found.start =
                found.end - search.match_len(&letters[filled - kept..], found.edits)? as u64;
        }
        Ok(())
    }
}
