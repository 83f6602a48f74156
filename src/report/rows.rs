//! The report on one collection, computed as the caller reads it.

use super::field::Field;
use super::listing::{Listing, SearchExplanation};
use super::page::Page;
use super::progress::Overall;
use super::selection::Chosen;
use super::totals::TotalsCursor;
use crate::error::fail;
use crate::fallible::TryGrow;
use crate::options::{Call, Key};
use crate::request::{MatchReport, Question, Totals};
use crate::{Collection, Found, Notes, Options, Patterns, Request, Result, Results, Summary};
use std::collections::VecDeque;
use std::fmt;

/// The number of rows between two calls that report progress, since each such call reads the clock.
const ROWS_PER_REPORT: u64 = 16;

/// What computes the rows of a table.
pub(super) trait RowSource: Send {
    /// Adds the next row to `page`, or returns `false` at the end.
    fn write_next(&mut self, page: &mut Page) -> Result<bool>;

    /// How the searches so far were answered.
    fn explanations(&self) -> &[SearchExplanation] {
        &[]
    }

    /// The totals behind the rows, if the rows are a summary or variants.
    fn totals(&mut self) -> Result<Option<&Summary>> {
        Ok(None)
    }
}

/// A table that is computed as it is read, a page of rows at a time. It borrows nothing.
pub struct Rows {
    page: Page,
    source: Box<dyn RowSource>,
    rows_left: u64,
    has_failed: bool,
}

impl Rows {
    /// `page` is empty, and gives the table its columns.
    pub(super) fn new(page: Page, source: impl RowSource + 'static, limit: Option<u64>) -> Self {
        let rows_left = limit.unwrap_or(u64::MAX);
        Self { page, source: Box::new(source), rows_left, has_failed: false }
    }

    /// The rows of a summary that was computed elsewhere, such as the [sum](Summary::merge) of those of
    /// several shards. `options` are for [`Call::Merge`], and must ask for `summary` or `variants`.
    pub fn of_totals(summary: Summary, options: &Options) -> Result<Self> {
        options.check(&[Call::Merge])?;
        let totals = match options.has(Key::Variants) {
            true => Totals::Variants,
            false if options.has(Key::Summary) => Totals::Summary,
            false => {
                let spelling = options.spelling()?;
                let [summary, variants] = [Key::Summary, Key::Variants].map(|key| spelling.of(key));
                fail!(InvalidArgument, "merging totals needs {summary} or {variants}")
            }
        };
        let fields = totals.fields(options);
        let page = Page::of_fields(&fields);
        let source = TotalRows { summary, ..TotalRows::new(totals, fields) };
        Ok(Self::new(page, source, options.number(Key::Limit)))
    }

    /// The latest page. Before the first it is empty, but has the table's columns.
    pub fn page(&self) -> &Page {
        &self.page
    }

    /// Computes the next page, of at most `capacity` rows. A page may be shorter than that, but only the
    /// end gives an empty one. A failure loses the page and ends the rows.
    pub fn next_page(&mut self, capacity: usize) -> Result<&Page> {
        if capacity == 0 {
            fail!(InvalidArgument, "`capacity` is 0");
        }
        self.begin_step()?;
        self.page.truncate(0);
        while self.rows_left > 0
            && self.page.has_room(capacity)
            && self.source.write_next(&mut self.page)?
        {
            self.rows_left -= 1;
        }
        self.has_failed = false;
        Ok(&self.page)
    }

    /// The totals behind the rows of a summary or of variants, whatever the option `limit` says. If no
    /// page has been read, the searching is done here.
    pub fn totals(&mut self) -> Result<&Summary> {
        self.begin_step()?;
        let totals = self.source.totals()?;
        self.has_failed = false;
        match totals {
            Some(summary) => Ok(summary),
            None => fail!(InvalidArgument, "only a summary and variants have totals"),
        }
    }

    /// With the option `explain`, how the searches behind the pages so far were answered.
    pub fn explanations(&self) -> &[SearchExplanation] {
        self.source.explanations()
    }

    /// Marks the rows as failed until the step succeeds, so that a panic also ends the rows.
    fn begin_step(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.has_failed, true) {
            fail!(InvalidArgument, "an earlier page of these rows failed, which ended them");
        }
        Ok(())
    }
}

impl fmt::Debug for Rows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows").field("page", &self.page).finish_non_exhaustive()
    }
}

impl Request<'_> {
    /// The report on `collection`, with a column for each of `fields`. Every pattern is checked here,
    /// and the searching is done as the pages are read.
    ///
    /// Rows come by pattern, and then by document. Where nucleotides and protein were opened together,
    /// each run of documents of one alphabet is reported in turn. The progress callback sees one count for
    /// the whole report.
    pub fn rows(
        &self,
        collection: &Collection,
        patterns: &Patterns,
        fields: &[Field],
    ) -> Result<Rows> {
        let chosen = Chosen::in_one(collection, self.options)?;
        if self.shows_names() && collection.has_repeated_names()? {
            self.note_shared_names(&chosen)?;
        }

        let page = Page::of_fields(fields);
        let limit = self.options.number(Key::Limit);
        let overall = Overall::new(self.search.progress.clone());
        let options = self.search.clone().progress(overall.follower());
        let runs = chosen.split_by_alphabet()?;
        if let Question::Matches(question, MatchReport::Totals(totals)) = self.question {
            let mut source = TotalRows::new(totals, fields.into());
            for run in runs {
                let results = question.ask(&run.collection, patterns, &options)?;
                source.waiting.try_push((run.collection.source().into(), results))?;
            }
            overall.expect(source.waiting.len() as u64);
            source.overall = overall;
            source.notes = self.notes().clone();
            return Ok(Rows::new(page, source, limit));
        }
        let mut listings = Vec::new();
        for run in runs {
            listings.try_push(Listing::new(self, run, patterns, &options)?)?;
        }
        let strands = if options.both_strands { 2 } else { 1 };
        let searches: usize = listings.iter().map(Listing::pattern_count).sum();
        overall.expect(searches as u64 * (strands + 1));
        let source = ListedRows {
            listings: listings.into(),
            fields: fields.into(),
            strands,
            steps_begun: 0,
            rows_written: 0,
            overall,
            notes: self.notes().clone(),
            explanations: Vec::new(),
        };
        Ok(Rows::new(page, source, limit))
    }

    /// Whether the rows of a search tell documents apart by their names alone, or by those and their files.
    pub(super) fn shows_names(&self) -> bool {
        let has_rows_of_documents = !matches!(
            self.question,
            Question::Documents | Question::Matches(_, MatchReport::Totals(_))
        );
        has_rows_of_documents && !self.options.has(Key::WithIndices) && self.limit() > 0
    }

    /// Gives a note if the rows could not tell two of the documents apart.
    pub(super) fn note_shared_names(&self, chosen: &Chosen) -> Result<()> {
        chosen.collection.note_shared_names(self.notes(), self.options.has(Key::WithFile))
    }
}

/// The rows of one listing after another.
///
/// A pattern's steps of progress in a listing are its search on each strand, and then its rows.
struct ListedRows {
    listings: VecDeque<Listing>,
    fields: Vec<Field>,
    strands: u64,
    steps_begun: u64,
    rows_written: u64,
    overall: Overall,
    notes: Notes,
    explanations: Vec<SearchExplanation>,
}

impl RowSource for ListedRows {
    fn write_next(&mut self, page: &mut Page) -> Result<bool> {
        while let Some(listing) = self.listings.front_mut() {
            let item = listing.next_item()?;
            listing.explain(&mut self.explanations)?;
            if let Some(item) = item {
                if self.rows_written.is_multiple_of(ROWS_PER_REPORT) {
                    let documents = listing.document_count() as u64;
                    self.overall.reach(self.steps_begun - 1, item.document() as u64, documents)?;
                }
                self.rows_written += 1;
                listing.write(&item, &self.fields, page)?;
                return Ok(true);
            }
            self.overall.follow(self.steps_begun..self.steps_begun + self.strands);
            let has_pattern = listing.begin_pattern()?;
            self.overall.follow(0..0);
            if has_pattern {
                self.steps_begun += self.strands + 1;
                continue;
            }
            self.listings.pop_front();
            if self.listings.is_empty() {
                self.overall.finish();
                self.notes.finish()?;
            }
        }
        Ok(false)
    }

    fn explanations(&self) -> &[SearchExplanation] {
        &self.explanations
    }
}

/// The rows of a summary. The summary is computed when the first row is read, and each of its searches is
/// a step of progress.
struct TotalRows {
    totals: Totals,
    /// The searches that `summary` still lacks, each with the source of its collection.
    waiting: Vec<(String, Results<Found>)>,
    summary: Summary,
    cursor: TotalsCursor,
    fields: Vec<Field>,
    overall: Overall,
    notes: Notes,
    explanations: Vec<SearchExplanation>,
}

impl TotalRows {
    fn new(totals: Totals, fields: Vec<Field>) -> Self {
        Self {
            totals,
            waiting: Vec::new(),
            summary: Summary::default(),
            cursor: TotalsCursor::new(totals),
            fields,
            overall: Overall::new(None),
            notes: Notes::default(),
            explanations: Vec::new(),
        }
    }

    fn search(&mut self) -> Result<()> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        for (step, (source, results)) in (0..).zip(std::mem::take(&mut self.waiting)) {
            self.overall.follow(step..step + 1);
            let more = self.totals.compute(&results, &source, &mut self.explanations)?;
            self.summary = std::mem::take(&mut self.summary).merge(more)?;
        }
        self.overall.finish();
        self.notes.finish()
    }
}

impl RowSource for TotalRows {
    fn write_next(&mut self, page: &mut Page) -> Result<bool> {
        self.search()?;
        self.cursor.write_next(&self.summary, &self.fields, page)
    }

    fn explanations(&self) -> &[SearchExplanation] {
        &self.explanations
    }

    fn totals(&mut self) -> Result<Option<&Summary>> {
        self.search()?;
        Ok(Some(&self.summary))
    }
}
