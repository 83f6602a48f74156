//! The report on files that are searched while they are read.
//!
//! Plain files come in parts, and a file may turn out bad after some of its parts were searched. So the
//! rows and totals of a part are held back until the part is confirmed. A bad file then adds nothing to
//! the report, and the rows have the order that they would have in a packed collection.

mod early_end;
mod spool;

use super::field::Field;
use super::listing::{Listing, SearchExplanation};
use super::page::Page;
use super::selection::{Chosen, Selection};
use super::totals::TotalsCursor;
use crate::collection::stream::{self, Consumer};
use crate::fallible::TryGrow;
use crate::request::{MatchQuestion, MatchReport, Question};
use crate::{Collection, Error, Input, Patterns, ReadOptions, Request, Result, Streamed, Summary};
use spool::{Spool, SpooledPage};
use std::ops::ControlFlow;

/// The most rows in a page: few enough to stay in the cache until they are printed.
const PAGE_LEN: usize = 1024;

/// What [`Request::report_on_files`] hands to its caller.
#[derive(Debug)]
#[non_exhaustive]
pub enum ReportStep<'a> {
    /// The next rows of the report.
    Page(&'a Page),
    /// No rows are waiting, and the next may take a while. A caller that buffers should flush.
    Pause,
    /// With the option `explain`, how a search was answered.
    Explanation(SearchExplanation),
    /// A file could not be read, and adds nothing to the report. The other files are still read.
    Failure(Error),
}

/// How a report on files ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReportOutcome {
    /// Whether there is a match, a listed document, a contained pattern or a score above 0, even if the
    /// option `limit` leaves no room for its row.
    pub has_found: bool,
    /// Whether some file could not be read.
    pub has_failed: bool,
}

impl Request<'_> {
    /// Reads and searches `inputs` as the tool does, and hands `visit` the report as it grows. If `visit`
    /// breaks, the call fails with [`Error::Cancelled`]. This needs the feature `stream`.
    ///
    /// Totals add up all the inputs. Other rows come by collection, as [`Collection::stream`] divides the
    /// inputs, and then as for [`rows`](Self::rows). With the option `limit`, reading ends as soon as the
    /// rows are complete and something is found, so a fault later in the inputs may go unseen.
    pub fn report_on_files(
        &self,
        inputs: impl IntoIterator<Item = impl Into<Input>>,
        read_options: &ReadOptions,
        patterns: &Patterns,
        fields: &[Field],
        mut visit: impl FnMut(ReportStep<'_>) -> ControlFlow<()> + Send,
    ) -> Result<ReportOutcome> {
        let mut report = FileReport {
            request: self,
            patterns,
            fields,
            visit: &mut visit,
            selection: Selection::new(self.options)?,
            page: Page::of_fields(fields),
            rows_left: self.limit(),
            outcome: ReportOutcome::default(),
            sum: Summary::default(),
            parts: Vec::new(),
            spool: Spool::new(),
            held: HeldCounts::default(),
        };
        stream::feed(inputs, read_options, patterns, &mut report)?;
        report.finish()
    }
}

/// The results of a part that has not been confirmed yet.
#[derive(Default)]
struct HeldPart {
    /// The rows of each pattern, unless the report is one of totals.
    pages: Vec<Vec<SpooledPage>>,
    totals: Summary,
    has_found: bool,
}

/// Counts over the held parts that would be confirmed if the input ended now. A count that is too low is
/// safe, since it only delays an early end.
#[derive(Default)]
struct HeldCounts {
    /// The number of the first pattern's rows, which are reported before any other pattern's.
    rows: u64,
    has_found: bool,
}

struct FileReport<'a> {
    request: &'a Request<'a>,
    patterns: &'a Patterns,
    fields: &'a [Field],
    visit: &'a mut (dyn FnMut(ReportStep<'_>) -> ControlFlow<()> + Send),
    selection: Selection<'a>,
    /// The rows that have been neither reported nor spooled.
    page: Page,
    /// How many more rows may be reported.
    rows_left: u64,
    outcome: ReportOutcome,
    /// The totals of all that has been confirmed.
    sum: Summary,
    /// Every part so far, by its number.
    parts: Vec<HeldPart>,
    spool: Spool,
    held: HeldCounts,
}

impl Consumer for FileReport<'_> {
    fn take(&mut self, step: Streamed) -> Result<ControlFlow<()>> {
        match step {
            Streamed::Whole(collection) => {
                let whole = self.search(&collection, Destination::Caller)?;
                self.add(whole)?;
            }
            Streamed::Part(collection) => {
                let part = self.search(&collection, Destination::Spool)?;
                self.held.has_found |= part.has_found;
                self.parts.try_push(part)?;
            }
            Streamed::Confirmed(numbers) => self.confirm(&numbers)?,
            Streamed::Failed(error) => {
                self.doubt_parts();
                self.outcome.has_failed = true;
                self.send(ReportStep::Failure(error))?;
            }
        }
        Ok(if self.is_complete() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }

    fn doubt_parts(&mut self) {
        self.held = HeldCounts::default();
    }

    fn has_enough(&self) -> bool {
        (self.outcome.has_found || self.held.has_found) && self.held.rows >= self.rows_left
    }

    fn may_end_early(&self) -> bool {
        self.request.limit() < u64::MAX
    }

    fn has_enough_with(&mut self, unfinished: &Collection) -> Result<bool> {
        if !self.request.can_end_inside_document() {
            return Ok(false);
        }
        let chosen = self.selection.choose(unfinished)?;
        // A note about the start of a document may be untrue of the whole.
        let silent = crate::Notes::default().spelling(self.request.search.spelling());
        let options = self.request.search.clone().notes(silent);
        let listing = Listing::new(self.request, chosen, self.patterns, &options)?;
        match self.rows_left.saturating_sub(self.held.rows) {
            0 => early_end::finds_anything(listing),
            wanted => early_end::has_settled_rows(listing, wanted),
        }
    }
}

/// Where the rows of a search go.
#[derive(Clone, Copy, PartialEq)]
enum Destination {
    Caller,
    Spool,
}

impl FileReport<'_> {
    /// Whether the rest of the inputs can change neither the rows nor the outcome.
    fn is_complete(&self) -> bool {
        self.outcome.has_found && self.rows_left == 0
    }

    fn send(&mut self, step: ReportStep<'_>) -> Result<()> {
        cancel_on_break((self.visit)(step))
    }

    fn send_page(&mut self) -> Result<()> {
        self.page.truncate(usize::try_from(self.rows_left).unwrap_or(usize::MAX));
        self.rows_left -= self.page.len() as u64;
        if self.page.is_empty() {
            return Ok(());
        }
        let flow = (self.visit)(ReportStep::Page(&self.page));
        self.page.truncate(0);
        cancel_on_break(flow)
    }

    /// Searches the chosen documents of `collection`, and returns what was not sent to the caller.
    fn search(&mut self, collection: &Collection, destination: Destination) -> Result<HeldPart> {
        let chosen = self.selection.choose(collection)?;
        if self.request.shows_names() {
            self.request.note_shared_names(&chosen)?;
        }
        let Question::Matches(question, MatchReport::Totals(totals)) = self.request.question else {
            return self.list(chosen, destination);
        };
        let results = question.ask(&chosen.collection, self.patterns, &self.request.search)?;
        let mut explanations = Vec::new();
        let totals = totals.compute(&results, collection.source(), &mut explanations)?;
        self.explain(explanations)?;
        let has_found = totals.patterns().iter().any(|row| row.matches > 0);
        Ok(HeldPart { pages: Vec::new(), totals, has_found })
    }

    fn list(&mut self, chosen: Chosen, destination: Destination) -> Result<HeldPart> {
        let mut listing = Listing::new(self.request, chosen, self.patterns, &self.request.search)?;
        let mut held = HeldPart::default();
        while !(held.has_found && self.rows_left == 0) && listing.begin_pattern()? {
            held.pages.try_push(Vec::new())?;
            let listed = self.list_pattern(&mut listing, destination, &mut held);
            // The rows before a failure are right, so they are still reported.
            self.empty_page(destination, &mut held)?;
            let rows = listed?;
            match destination {
                Destination::Caller => self.send(ReportStep::Pause)?,
                Destination::Spool if held.pages.len() == 1 => self.held.rows += rows,
                Destination::Spool => {}
            }
            let mut explanations = Vec::new();
            listing.explain(&mut explanations)?;
            self.explain(explanations)?;
        }
        Ok(held)
    }

    /// Writes as many of the current pattern's rows as could still be reported, and returns their number.
    fn list_pattern(
        &mut self,
        listing: &mut Listing,
        destination: Destination,
        held: &mut HeldPart,
    ) -> Result<u64> {
        let wanted = self.rows_left;
        let mut rows = 0;
        while (rows < wanted || !held.has_found)
            && let Some(item) = listing.next_item()?
        {
            held.has_found |= item.is_find();
            if rows < wanted {
                listing.write(&item, self.fields, &mut self.page)?;
                rows += 1;
            }
            if !self.page.has_room(PAGE_LEN) {
                self.empty_page(destination, held)?;
            }
        }
        Ok(rows)
    }

    fn empty_page(&mut self, destination: Destination, held: &mut HeldPart) -> Result<()> {
        if destination == Destination::Caller {
            return self.send_page();
        }
        if !self.page.is_empty() {
            let pages = held.pages.last_mut().expect("a pattern has been begun");
            pages.try_push(self.spool.write(&self.page)?)?;
            self.page.truncate(0);
        }
        Ok(())
    }

    fn explain(&mut self, explanations: Vec<SearchExplanation>) -> Result<()> {
        explanations.into_iter().try_for_each(|one| self.send(ReportStep::Explanation(one)))
    }

    /// Adds a whole collection or a confirmed part to the report's totals and to `has_found`.
    fn add(&mut self, good: HeldPart) -> Result<()> {
        self.outcome.has_found |= good.has_found;
        if !good.totals.patterns().is_empty() {
            self.sum = std::mem::take(&mut self.sum).merge(good.totals)?;
        }
        Ok(())
    }

    /// Reports the rows of these parts as those of one collection: by pattern, and then by part.
    fn confirm(&mut self, numbers: &[usize]) -> Result<()> {
        let mut parts = Vec::new();
        for &number in numbers {
            parts.try_push(std::mem::take(&mut self.parts[number]))?;
        }
        let pattern_count = parts.iter().map(|part| part.pages.len()).max().unwrap_or(0);
        for pattern in 0..pattern_count {
            for spooled in parts.iter().filter_map(|part| part.pages.get(pattern)).flatten() {
                if self.rows_left > 0 {
                    self.spool.read(spooled, &mut self.page)?;
                    self.send_page()?;
                }
            }
        }
        parts.into_iter().try_for_each(|part| self.add(part))?;
        // Parts are confirmed in order, so once the newest part is confirmed, no spooled row is needed.
        if numbers.last() == Some(&(self.parts.len() - 1)) {
            self.spool = Spool::new();
        }
        self.held = HeldCounts::default();
        self.send(ReportStep::Pause)
    }

    fn finish(mut self) -> Result<ReportOutcome> {
        // After an early end, the unread inputs may hold the names and the tokens that are missing so far.
        let has_read_all = !self.is_complete();
        if has_read_all && !self.outcome.has_failed {
            self.selection.finish()?;
        }
        if let Question::Matches(_, MatchReport::Totals(totals)) = self.request.question {
            let mut cursor = TotalsCursor::new(totals);
            while cursor.write_next(&self.sum, self.fields, &mut self.page)? {
                if !self.page.has_room(PAGE_LEN) {
                    self.send_page()?;
                }
            }
            self.send_page()?;
        }
        let is_find = matches!(self.request.question, Question::Matches(MatchQuestion::Find, _));
        if is_find && !self.outcome.has_found && !self.outcome.has_failed {
            self.patterns.note_nothing_found(&self.request.search)?;
        }
        if has_read_all {
            self.request.notes().finish()?;
        }
        Ok(self.outcome)
    }
}

fn cancel_on_break(flow: ControlFlow<()>) -> Result<()> {
    if flow.is_break() { Err(Error::Cancelled) } else { Ok(()) }
}
