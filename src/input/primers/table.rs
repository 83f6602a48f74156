//! A table's header, and what the cells of each of its columns look like.

use super::bed;
use super::cells::{self, FEWEST_LETTERS};
use super::headings::{self, Heading};
use super::rows::Row;
use crate::Result;
use crate::error::fail;
use crate::fallible::{self, Map, TryGrow};
use crate::input::labels;
use crate::input::pattern_columns::{ColumnChoice, PatternColumns};
use crate::options::Spelling;
use std::cmp::Reverse;

/// How many cells of a column decide what it holds.
const SAMPLE_LEN: usize = 1000;

pub(super) struct PrimerTable<'a> {
    /// The header, if a row has a known heading or a heading that the user named.
    pub(super) header: Option<&'a Row>,
    /// The rows that show what the columns hold.
    pub(super) body: Vec<&'a Row>,
    /// The most cells in a row.
    pub(super) width: usize,
    pub(super) spelling: Spelling,
}

impl<'a> PrimerTable<'a> {
    pub(super) fn new(
        rows: &'a [Row],
        chosen: &PatternColumns,
        spelling: Spelling,
    ) -> Result<Self> {
        let above = &rows[..rows.iter().take_while(|row| !holds_sequence(row)).count()];
        let header = named_header(rows, chosen)?.or_else(|| guess_header(above));
        let below = if above.len() < rows.len() { &rows[above.len()..] } else { rows };
        let mut body = fallible::collect(below.iter())?;
        body.retain(|row| {
            header.is_none_or(|header| row.line > header.line && row.cells != header.cells)
        });
        if body.iter().any(|row| row.only_cell().is_none()) {
            body.retain(|row| row.only_cell().is_none());
        }
        let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        Ok(Self { header, body, width, spelling })
    }

    /// The index of a column that the user named.
    pub(super) fn index_of(&self, choice: &ColumnChoice) -> Result<usize> {
        let width = self.width;
        match choice {
            &ColumnChoice::Index(index) if index < width => Ok(index),
            ColumnChoice::Index(index) => {
                fail!(Format, "it has no column {}: its last is column {width}", index + 1)
            }
            ColumnChoice::Heading(heading) => {
                let index = self.header.and_then(|header| find_heading(header, heading));
                Ok(index.expect("the header has every heading that was named"))
            }
        }
    }

    /// The text of a column's heading, which is empty if there is no header.
    pub(super) fn heading_text(&self, column: usize) -> &'a [u8] {
        self.header.map_or(&[], |header| header.cell(column))
    }

    pub(super) fn heading(&self, column: usize) -> Option<Heading> {
        Heading::in_header(self.heading_text(column))
    }

    /// The first cells of a column that are not empty.
    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = &'a [u8]> {
        self.body
            .iter()
            .map(move |row| row.cell(column))
            .filter(|cell| !cell.is_empty())
            .take(SAMPLE_LEN)
    }

    pub(super) fn used_columns(&self) -> Result<Vec<usize>> {
        let mut used = Vec::new();
        for column in (0..self.width).filter(|&column| self.cells(column).next().is_some()) {
            used.try_push(column)?;
        }
        Ok(used)
    }

    /// The length of the longest cell of a column that passes `test`, or 0 unless half of its cells do.
    pub(super) fn longest(&self, column: usize, test: fn(&[u8]) -> bool) -> usize {
        let present = || self.cells(column).filter(|cell| !cells::is_absent(cell));
        let passed = || present().filter(|cell| test(cell));
        let is_typical = 2 * passed().count() >= present().count();
        passed().map(cells::len).max().filter(|_| is_typical).unwrap_or(0)
    }

    /// The length of a column's longest primer, or 0 unless half of its cells are primers.
    pub(super) fn primer_len(&self, column: usize) -> usize {
        // Some peptides are spelt in nucleotide codes, but seldom all in a column.
        let is_dna = self.cells(column).any(cells::is_mostly_bases)
            || self.cells(column).all(|cell| cells::is_bases(cell) || cells::is_absent(cell));
        if is_dna { self.longest(column, cells::is_primer) } else { 0 }
    }

    pub(super) fn is_text(&self, column: usize) -> bool {
        self.cells(column).any(|cell| cell.iter().any(u8::is_ascii_alphabetic))
    }

    pub(super) fn is_unique(&self, column: usize) -> bool {
        let mut seen = Map::default();
        self.cells(column)
            .all(|cell| !seen.contains_key(cell) && fallible::insert(&mut seen, cell, ()).is_ok())
    }

    /// Whether the body is BED. A few of its rows may be damaged.
    pub(super) fn is_bed(&self) -> bool {
        let sample = &self.body[..self.body.len().min(SAMPLE_LEN)];
        let records = sample.iter().filter(|row| bed::is_record(&row.cells)).count();
        records > 0 && 2 * records >= sample.len()
    }
}

/// The first row that has all the headings which the user named, if any were.
fn named_header<'a>(rows: &'a [Row], chosen: &PatternColumns) -> Result<Option<&'a Row>> {
    let missing =
        |row| chosen.headings().filter(move |heading| find_heading(row, heading).is_none());
    let likeliest = rows.iter().take(SAMPLE_LEN).min_by_key(|row| {
        // Among rows that lack equally many headings, the first with several cells wins, since a row of
        // one cell is likely to be a title.
        (missing(row).count(), row.only_cell().is_some())
    });
    let Some(row) = likeliest.filter(|_| chosen.headings().next().is_some()) else {
        return Ok(None);
    };
    if let Some(heading) = missing(row).next() {
        let cells = row.cells.join(&b", "[..]);
        fail!(
            Format,
            "no column is headed {heading:?}: give its number, or a heading from line {}, which has \
             {:.200}",
            row.line,
            labels::escape(&cells)
        );
    }
    Ok(Some(row))
}

/// The column that has `heading`, in another case if none has it exactly.
fn find_heading(header: &Row, heading: &str) -> Option<usize> {
    let position = |is_it: fn(&[u8], &[u8]) -> bool| {
        header.cells.iter().position(|cell| is_it(cell, heading.as_bytes()))
    };
    position(<[u8]>::eq).or_else(|| position(<[u8]>::eq_ignore_ascii_case))
}

/// The row with the most known headings, among those `above` the first sequence.
fn guess_header(above: &[Row]) -> Option<&Row> {
    let is_header = |row: &&Row| {
        row.cells.iter().any(|cell| Heading::of_all(cell).is_some())
            || headings::has_both_primers(&row.cells)
    };
    let known = |row: &Row| row.cells.iter().filter_map(|cell| Heading::in_header(cell)).count();
    above.iter().filter(is_header).min_by_key(|row| Reverse(known(row)))
}

/// Whether `row` is past the titles and the header.
fn holds_sequence(row: &Row) -> bool {
    let has = |test: &dyn Fn(&[u8]) -> bool| {
        row.cells.iter().any(|cell| Heading::of(cell).is_none() && test(cell))
    };
    // Other headings can look like short sequences, as `TAG` and `LENGTH` do.
    let is_header = || {
        let is_sure =
            |cell| matches!(Heading::of_all(cell), Some(Heading::Name | Heading::Sequence));
        row.cells.iter().any(|cell| is_sure(cell)) || headings::has_both_primers(&row.cells)
    };
    let is_peptide = |cell: &[u8]| {
        cells::is_capitals(cell) && cell.len() >= FEWEST_LETTERS && !cell.contains(&b' ')
    };
    let is_short_primer = |cell: &[u8]| {
        cell.len() >= 3
            && (cells::is_primer(cell) || cells::is_codes(cell) && !headings::is_pair(cell))
    };
    bed::is_record(&row.cells)
        || has(&|cell| cells::is_primer(cell) && cells::len(cell) >= FEWEST_LETTERS)
        || !is_header() && has(&|cell| is_short_primer(cell) || is_peptide(cell))
}
