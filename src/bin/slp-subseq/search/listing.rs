//! Printing matches, or their counts.

use super::{Options, Search};
use crate::output::table::{Format, Table};
use anyhow::{Context, Result, ensure};
use clap::Args;
use slp_subseq::{Match, Matches};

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
}

/// The matches in all of a collection's documents.
pub enum Found {
    /// Those of each strand.
    All(Vec<Matches>),
    /// At most one for each document, with its strand.
    Best(Vec<Option<(usize, Match)>>),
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
        mut find: impl FnMut(&mut Search<'_>) -> Result<Found>,
    ) -> Result<crate::Status> {
        let listing =
            Listing { options: self, details, is_bed: options.layout.format == Format::Bed };
        super::run(options, listing.columns(options)?, |search| {
            let found = find(search)?;
            listing.print(search, &found)
        })
    }
}

impl Listing<'_> {
    fn columns(&self, options: &Options) -> Result<Vec<&'static str>> {
        let Details { edits, cigar, positions } = self.details;
        if self.options.count {
            return Ok(options.columns(false, &["count"]));
        }
        if self.is_bed {
            ensure!(!cigar && !positions, "BED has no column for --cigar or --positions");
            return Ok(Table::BED_COLUMNS.into());
        }
        let mut columns = options.columns(true, &["start", "end"]);
        let text = self.options.max_text > 0;
        let optional =
            [("edits", edits), ("cigar", cigar), ("positions", positions), ("text", text)];
        columns.extend(optional.iter().filter(|column| column.1).map(|column| column.0));
        Ok(columns)
    }

    /// Returns whether there is any match, printed or not.
    fn print(&self, search: &mut Search<'_>, found: &Found) -> Result<bool> {
        let mut any = false;
        for document in 0..search.texts.len() {
            let count = found.count(document)?.min(self.options.max_count.unwrap_or(u64::MAX));
            any |= count > 0;
            if self.options.count {
                search.begin_row(document, 0)?.number(count).end_row()?;
            } else if count > 0 {
                let mut matches = found.iter(document);
                for _ in 0..count {
                    if search.table.is_full() {
                        break;
                    }
                    let Some(next) = matches.next() else { break };
                    let (strand, window) = next?;
                    self.print_match(search, document, strand, window)?;
                }
            }
        }
        Ok(any)
    }

    fn print_match(
        &self,
        search: &mut Search<'_>,
        document: usize,
        strand: usize,
        Match { start, end, edits }: Match,
    ) -> Result<()> {
        if self.is_bed {
            let row = search.table.text(search.collection.document(document)?.name);
            row.number(start).number(end).text(search.pattern_name);
            return row
                .number(edits.min(MAX_BED_SCORE))
                .text(search.strands[strand].sign)
                .end_row();
        }
        search.begin_row(document, strand)?.number(start).number(end);
        let (matcher, text) = (&search.matchers[strand], search.texts[document]);
        if self.details.edits {
            search.table.number(edits);
        }
        if self.details.cigar {
            search.table.text(matcher.alignment(text, start..end)?.cigar());
        }
        if self.details.positions {
            search.table.numbers(&matcher.positions(text, start..end)?);
        }
        if self.options.max_text > 0 {
            let cut = end.min(start.saturating_add(self.options.max_text));
            let mut shown = Vec::new();
            search.collection.spell(text, start..cut, |piece| {
                shown
                    .try_reserve(piece.len())
                    .context("the match is too long: lower --max-text")?;
                shown.extend(piece);
                Ok(())
            })?;
            shown.extend(if cut < end { "…" } else { "" }.as_bytes());
            search.table.text(shown);
        }
        search.table.end_row()
    }
}

type StrandMatch = slp_subseq::Result<(usize, Match)>;

impl Found {
    fn count(&self, document: usize) -> slp_subseq::Result<u64> {
        match self {
            Self::All(strands) => strands.iter().map(|matches| matches.count(document)).sum(),
            Self::Best(best) => Ok(best[document].is_some().into()),
        }
    }

    /// The matches of all strands, in order of their end.
    fn iter(&self, document: usize) -> Box<dyn Iterator<Item = StrandMatch> + '_> {
        let mut strands: Vec<_> = match self {
            Self::All(strands) => strands.iter().map(|all| all.iter(document).peekable()).collect(),
            Self::Best(best) => return Box::new(best[document].into_iter().map(Ok)),
        };
        Box::new(std::iter::from_fn(move || {
            let ends = strands.iter_mut().enumerate().filter_map(|(strand, matches)| {
                Some((matches.peek()?.as_ref().map_or(0, |window| window.end), strand))
            });
            let (_, strand) = ends.min()?;
            Some(strands[strand].next()?.map(|window| (strand, window)))
        }))
    }
}
