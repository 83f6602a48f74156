//! Printing matches, or their counts.

use crate::options::Options;
use crate::output::table::{Format, Table};
use crate::search::{self, Printer};
use anyhow::{Result, anyhow, ensure};
use clap::Args;
use slp_subseq::{Collection, Error, Found, Hit, Patterns, Results, SearchOptions, Strand};

/// The most that BED allows.
const MAX_BED_SCORE: u64 = 1000;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct ListOptions {
    /// Print how many matches each document has
    #[arg(short, long)]
    count: bool,
    /// Take at most N matches of a pattern from each document
    #[arg(short, long, value_name = "N")]
    max_count: Option<u64>,
    /// Cut the matched text after N symbols; 0 leaves the column out
    #[arg(long, value_name = "N", default_value_t = 200)]
    max_text: u64,
    /// Add the line on which each match starts, counted from 1
    #[arg(long, conflicts_with = "count")]
    line_numbers: bool,
}

/// The columns that only some searches have.
#[derive(Clone, Copy, Default)]
pub struct Details {
    pub edits: bool,
    pub cigar: bool,
    pub positions: bool,
}

struct Listing<'a> {
    options: &'a ListOptions,
    details: Details,
    is_bed: bool,
}

impl ListOptions {
    /// Runs a search whose result is matches.
    pub fn run(
        &self,
        options: &Options,
        details: Details,
        find: impl Fn(&Collection, &Patterns, SearchOptions) -> slp_subseq::Result<Results<Found>>
        + Sync,
    ) -> Result<crate::Status> {
        let listing =
            Listing { options: self, details, is_bed: options.layout.format == Format::Bed };
        let find = |collection: &Collection, patterns: &Patterns, options: &SearchOptions| {
            if self.line_numbers {
                collection.check_line_numbers()?;
            }
            find(collection, patterns, options.clone().max_count(self.max_count))
        };
        search::run(options, listing.columns(options)?, find, |printer, found| {
            listing.print(printer, &found)
        })
    }
}

impl Listing<'_> {
    fn columns(&self, options: &Options) -> Result<Vec<&'static str>> {
        let Details { edits, cigar, positions } = self.details;
        let line = self.options.line_numbers;
        if self.options.count {
            return Ok(options.columns(false, &["count"]));
        }
        if self.is_bed {
            ensure!(
                !(cigar || positions || line || options.with_file),
                "BED has no column for --cigar, --positions, --line-numbers or --with-file"
            );
            return Ok(Table::BED_COLUMNS.into());
        }
        let mut columns = options.columns(true, &["start", "end"]);
        let text = self.options.max_text > 0;
        let optional = [
            ("line", line),
            ("edits", edits),
            ("cigar", cigar),
            ("positions", positions),
            ("text", text),
        ];
        columns.extend(optional.iter().filter(|column| column.1).map(|column| column.0));
        Ok(columns)
    }

    /// Returns whether there is any match, printed or not.
    fn print(&self, printer: &mut Printer<'_>, found: &Found) -> Result<bool> {
        let mut any = false;
        for document in 0..printer.collection.document_count() {
            let count = found.count(document)?;
            any |= count > 0;
            if self.options.count {
                printer.begin_row(document, Strand::Forward)?.number(count).end_row()?;
            } else if count > 0 {
                let mut hits = found.hits(document);
                while !printer.table.is_full()
                    && let Some(hit) = hits.next()
                {
                    self.print_hit(printer, found, &hit?)?;
                }
            }
        }
        Ok(any)
    }

    fn print_hit(&self, printer: &mut Printer<'_>, found: &Found, hit: &Hit) -> Result<()> {
        if self.is_bed {
            let row = printer.table.text(printer.collection.name(hit.document)?);
            row.number(hit.start).number(hit.end).text(printer.pattern_name);
            return row.number(hit.edits.min(MAX_BED_SCORE)).text(hit.strand.sign()).end_row();
        }
        let collection = printer.collection;
        let row = printer.begin_row(hit.document, hit.strand)?.number(hit.start).number(hit.end);
        if self.options.line_numbers {
            row.number(collection.line_number(hit.document, hit.start)?);
        }
        if self.details.edits {
            row.number(hit.edits);
        }
        if self.details.cigar {
            row.text(found.alignment(hit)?.cigar());
        }
        if self.details.positions {
            row.numbers(&found.positions(hit)?);
        }
        if let max_text @ 1.. = self.options.max_text {
            let mut shown = found.text(hit, max_text).map_err(|error| match error {
                Error::OutOfMemory { .. } => {
                    anyhow!(error).context("the match is too long: lower --max-text")
                }
                other => other.into(),
            })?;
            shown.extend(if hit.end - hit.start > max_text { "…" } else { "" }.as_bytes());
            row.text(shown);
        }
        row.end_row()
    }
}
