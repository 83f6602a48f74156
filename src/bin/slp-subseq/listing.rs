//! Printing matches, their counts, or the documents that have them.

use crate::options::Options;
use crate::output::pretty::{self, Block, Step};
use crate::output::table::{Format, Table};
use crate::search::{self, Printer};
use crate::summary;
use anyhow::{Result, anyhow, ensure};
use clap::Args;
use slp_subseq::{Collection, Error, Found, Hit, Patterns, Results, SearchOptions, Strand};

/// The most that BED allows.
const MAX_BED_SCORE: u64 = 1000;
const DEFAULT_MAX_TEXT: u64 = 200;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct ListOptions {
    /// Print how many matches each document has
    #[arg(short, long, group = "totals")]
    count: bool,
    /// Print how many documents each pattern matches, and how often, over all the inputs
    #[arg(long, group = "totals", conflicts_with = "with_file")]
    summary: bool,
    /// Print only the documents that have a match
    #[arg(short = 'l', long, group = "totals")]
    documents_with_match: bool,
    /// Print only the documents that have no match
    #[arg(short = 'L', long, group = "totals")]
    documents_without_match: bool,
    /// Take at most N matches of a pattern from each document
    #[arg(short, long, value_name = "N")]
    max_count: Option<u64>,
    /// Cut the matched text after N symbols; 0 leaves the column out [default: 200]
    #[arg(long, value_name = "N")]
    max_text: Option<u64>,
    /// Add the line on which each match starts, counted from 1
    #[arg(long, conflicts_with = "totals")]
    line_numbers: bool,
}

/// The columns that only some searches have.
#[derive(Clone, Copy, Default)]
pub struct Details {
    pub edits: bool,
    pub cigar: bool,
    pub positions: bool,
    /// Whether matches are amplicons, which have a strand, the edits of two primers, and by default no text.
    pub primers: bool,
    /// Whether the variants are printed, and not the matches.
    pub variants: bool,
}

struct Listing<'a> {
    options: &'a ListOptions,
    details: Details,
    format: Format,
    max_text: u64,
    /// The columns that say what a match is about.
    subject: Vec<&'static str>,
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
        let mut subject = options.columns(!details.primers, &[]);
        subject.extend(details.primers.then_some("strand"));
        let listing = Listing {
            options: self,
            details,
            format: options.layout.format,
            max_text: self.max_text.unwrap_or(if details.primers { 0 } else { DEFAULT_MAX_TEXT }),
            subject,
        };
        // Products are joined one by one, and the first tells that a document has any.
        let lists_documents = self.documents_with_match || self.documents_without_match;
        let needed = (details.primers && lists_documents).then_some(1);
        let max_count = self.max_count.into_iter().chain(needed).min();
        let find = |collection: &Collection, patterns: &Patterns, options: &SearchOptions| {
            if self.line_numbers {
                collection.check_line_numbers()?;
            }
            find(collection, patterns, options.clone().max_count(max_count))
        };
        if self.summary || details.variants {
            return summary::run(options, details.variants, find);
        } else if self.count {
            let counts = |collection: &_, patterns: &_, options: &_| {
                Ok(find(collection, patterns, options)?.counts())
            };
            return search::run(options, options.columns(false, &["count"]), counts, print_counts);
        } else if lists_documents {
            let least = |collection: &_, patterns: &_, options: &_| {
                Ok(find(collection, patterns, options)?.least_edits())
            };
            return search::run(options, options.columns(false, &[]), least, |printer, least| {
                print_documents(printer, &least, self.documents_with_match)
            });
        }
        search::run(options, listing.columns(options)?, find, |printer, found| {
            listing.print(printer, &found)
        })
    }
}

fn print_counts(printer: &mut Printer<'_>, counts: Vec<u64>) -> Result<bool> {
    for (document, &count) in counts.iter().enumerate() {
        printer.begin_row(document, Strand::Forward)?.number(count).end_row()?;
    }
    Ok(counts.iter().any(|&count| count > 0))
}

/// Returns whether any document is of the kind that is wanted.
fn print_documents(
    printer: &mut Printer<'_>,
    least: &[Option<u64>],
    with_match: bool,
) -> Result<bool> {
    let mut wanted = (0..least.len()).filter(|&at| least[at].is_some() == with_match).peekable();
    let any = wanted.peek().is_some();
    wanted
        .try_for_each(|document| printer.begin_row(document, Strand::Forward)?.end_row())
        .and(Ok(any))
}

impl Listing<'_> {
    fn columns(&self, options: &Options) -> Result<Vec<&'static str>> {
        let Details { edits, cigar, positions, primers, .. } = self.details;
        let line = self.options.line_numbers;
        if self.format == Format::Pretty {
            return Ok(Vec::new());
        } else if self.format == Format::Bed {
            ensure!(
                !(cigar || positions || line || options.with_file),
                "BED has no column for --cigar, --positions, --line-numbers or --with-file"
            );
            return Ok(Table::BED_COLUMNS.into());
        }
        let mut columns = [&self.subject[..], &["start", "end"]].concat();
        let text = self.max_text > 0;
        let optional = [
            ("line", line),
            ("edits", edits),
            ("left_edits", primers),
            ("right_edits", primers),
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
        for hit in found.clone() {
            let hit = hit?;
            any = true;
            if printer.table.is_full() {
                break;
            }
            self.print_hit(printer, found, &hit)?;
        }
        Ok(any)
    }

    fn draw_hit(&self, printer: &mut Printer<'_>, found: &Found, hit: &Hit) -> Result<()> {
        let (collection, Hit { document, start, end, .. }) = (printer.collection, *hit);
        let mut details = vec![format!("{start}..{end}")];
        if self.options.line_numbers {
            details.push(format!("line {}", collection.line_number(document, start)?));
        }
        let has_edits = self.details.edits || self.details.primers;
        details.extend(has_edits.then(|| pretty::amount(hit.edits, "edit", "edits")));
        let mut heading = Vec::new();
        for &column in &self.subject {
            heading.push(match column {
                "file" => collection.file(document)?,
                "document" => collection.name(document)?,
                "pattern" => printer.pattern_name,
                _ => hit.strand.sign().as_bytes(),
            });
        }
        heading.extend(details.iter().map(String::as_bytes));
        let mut block = Block::new(&heading);
        if let max_text @ 1.. = self.max_text {
            let (pattern, text) =
                (found.pattern_symbols(hit.strand)?, found.text_symbols(hit, max_text)?);
            let (pattern, text) =
                (pattern.iter().map(Vec::as_slice), text.iter().map(Vec::as_slice));
            if pattern.len() == 0 {
                block.show(text, end - start > max_text);
            } else if self.details.edits {
                block.align(pretty::steps_of_cigar(found.alignment(hit)?.cigar()), pattern, text);
            } else {
                let positions = found.positions(hit)?;
                let step = |at| positions.binary_search(&at).map_or(Step::Skipped, |_| Step::Equal);
                block.align((start..end).map(step), pattern, text);
            }
        }
        printer.table.block(block)
    }

    fn print_hit(&self, printer: &mut Printer<'_>, found: &Found, hit: &Hit) -> Result<()> {
        if self.format == Format::Pretty {
            return self.draw_hit(printer, found, hit);
        } else if self.format == Format::Bed {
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
        if self.details.primers {
            row.number(hit.left_edits).number(hit.right_edits);
        }
        if self.details.cigar {
            row.text(found.alignment(hit)?.cigar());
        }
        if self.details.positions {
            row.numbers(&found.positions(hit)?);
        }
        if let max_text @ 1.. = self.max_text {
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
