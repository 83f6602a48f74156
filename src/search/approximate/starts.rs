//! Finding the starts of approximate matches when they are read.

use super::Request;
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
    request: Request,
}

impl Starts {
    pub(super) fn new(query: &Query<'_>, model: Model, request: Request) -> Result<Self> {
        let texts = Buffer::collect(query.job, query.texts.iter().copied())?;
        Ok(Self {
            rules: query.rules.clone(),
            texts,
            pattern: query.pattern.clone(),
            model,
            request,
        })
    }
}

impl StartFinder for Starts {
    /// One cursor moves through the text, so a page of matches pays for the grammar's height once.
    fn find_starts(&self, job: &Job, text_index: usize, matches: &mut [Match]) -> Result<()> {
        let mut search = StartSearch::new(job, &self.pattern, &self.model)?;
        let longest =
            search.longest_match(matches.iter().map(|found| found.edits).max().unwrap_or(0));
        let (text, mut reader) =
            (self.texts[text_index], Reader::new(job, &self.rules, Direction::Forward));
        reader.cursor.seek(text.number(), 0)?;
        let (pattern_len, text_len) = (self.pattern.len() as u64, self.rules[text.index()].len);
        // The letters just before the cursor.
        let mut letters = Buffer::new(job);
        for Match { start, end, edits } in matches {
            *start = end.saturating_sub(pattern_len);
            if !search.may_have_gap(*edits) {
                continue;
            }
            let first = end.saturating_sub(longest);
            let stop = text_len.min(*end + self.request.max_move(*edits));
            let kept = reader.cursor.position().saturating_sub(first) as usize;
            if kept == 0 || letters.len() > 2 * kept + 1024 {
                letters.remove_first(letters.len() - kept);
            }
            reader.cursor.skip_to(first)?;
            let filled = letters.len();
            letters.resize(filled + stop.saturating_sub(reader.cursor.position()) as usize, 0)?;
            reader.read(&mut letters[filled..], |symbol| self.pattern.letter(symbol))?;
            let (near, site) =
                (&letters[filled - kept..][..(stop - first) as usize], (*end - first) as usize);
            let window = search.window(near, site, *edits, self.request.gapless_codes())?;
            (*start, *end) = (first + window.start as u64, first + window.end as u64);
        }
        Ok(())
    }
}
