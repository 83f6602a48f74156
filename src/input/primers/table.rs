//! Finding a table's header, and its columns of sequences and of names.
//!
//! The cells decide where they can, since headings come in every language, and "primer" stands
//! over names as often as over sequences.

use super::cells::{self, Heading};
use super::rows::Row;
use crate::Result;
use crate::error::fail;
use crate::fallible::{self, Map};
use std::cmp::Reverse;

/// A pool `A` or a gene `gag` is spelt in bases too, so a column needs a longer cell to count.
const FEWEST_LETTERS: usize = 5;
/// How many cells of a column decide what it holds.
const SAMPLE_LEN: usize = 1000;

pub(super) struct Table<'a> {
    /// Only a header that has a known heading is found here.
    pub(super) header: Option<&'a Row>,
    /// The rows that show what the columns hold.
    body: Vec<&'a Row>,
    /// The most cells in a row.
    pub(super) width: usize,
}

impl<'a> Table<'a> {
    pub(super) fn new(rows: &'a [Row]) -> Self {
        let above = &rows[..rows.iter().take_while(|row| !holds_sequence(row)).count()];
        let headings = |row: &Row| row.cells.iter().filter_map(|cell| Heading::of(cell)).count();
        let headers =
            above.iter().filter(|row| row.cells.iter().any(|cell| Heading::of_all(cell).is_some()));
        let header = headers.min_by_key(|row| Reverse(headings(row)));
        let below = if above.len() < rows.len() { &rows[above.len()..] } else { rows };
        let mut body = Vec::from_iter(below);
        body.retain(|row| {
            header.is_none_or(|header| row.line > header.line && row.cells != header.cells)
        });
        if body.iter().any(|row| row.only_cell().is_none()) {
            body.retain(|row| row.only_cell().is_none());
        }
        Self { header, body, width: rows.iter().map(|row| row.cells.len()).max().unwrap_or(0) }
    }

    pub(super) fn heading(&self, column: usize) -> Option<Heading> {
        Heading::of(self.header?.cell(column))
    }

    /// The first cells of a column that are not empty.
    fn cells(&self, column: usize) -> impl Iterator<Item = &'a [u8]> {
        self.body
            .iter()
            .map(move |row| row.cell(column))
            .filter(|cell| !cell.is_empty())
            .take(SAMPLE_LEN)
    }

    fn used_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.width).filter(|&column| self.cells(column).next().is_some())
    }

    /// The length of a column's longest primer, or 0 unless half of its cells are primers.
    pub(super) fn primer_len(&self, column: usize) -> usize {
        let primers = || self.cells(column).filter(|cell| cells::is_primer(cell));
        let is_dna = 2 * primers().count() >= self.cells(column).count();
        primers().map(cells::len).max().filter(|_| is_dna).unwrap_or(0)
    }

    fn bed_row(&self) -> Option<&Row> {
        self.body.first().copied().filter(|row| row.is_bed())
    }

    /// The columns of sequences, of which there is at least one.
    pub(super) fn sequence_columns(&self) -> Result<Vec<usize>> {
        if let (Some(Row { line, .. }), 6) = (self.bed_row(), self.width) {
            fail!(
                Format,
                "line {line}: this BED file has no seventh column of sequences: make them with \
                 bedtools getfasta -s -name"
            );
        }
        let mut columns = Vec::from_iter(self.used_columns());
        columns.retain(|&column| self.heading(column) != Some(Heading::Name));
        if let (&[first, second], None) = (&columns[..], self.header) {
            let is_swapped = self.primer_len(first) >= FEWEST_LETTERS
                && self.primer_len(second) == 0
                && !self.cells(second).all(cells::is_bases);
            return Ok(vec![if is_swapped { first } else { second }]);
        }
        let is_labelled =
            |column| self.heading(column).is_some_and(|heading| heading != Heading::Vague);
        let select = |keep: &dyn Fn(usize) -> bool| {
            Vec::from_iter(columns.iter().copied().filter(|&column| keep(column)))
        };
        let labelled = select(&|column| is_labelled(column) && self.primer_len(column) > 0);
        let longest = columns.iter().map(|&column| self.primer_len(column)).max().unwrap_or(0);
        if !labelled.is_empty() {
            Ok(labelled)
        } else if longest >= FEWEST_LETTERS {
            Ok(select(&|column| self.primer_len(column) >= longest.min(cells::PRIMER_LEN)))
        } else {
            self.peptide_column(&columns).map(|column| vec![column])
        }
    }

    /// The one of `columns` that holds peptides, or primers that are very short or degenerate.
    fn peptide_column(&self, columns: &[usize]) -> Result<usize> {
        let longest = |column| {
            let peptides = self.cells(column).filter(|cell| cells::is_capitals(cell));
            peptides.map(cells::len).max().unwrap_or(0)
        };
        let rank = |&column: &usize| {
            let heading = self.heading(column);
            (heading == Some(Heading::Sequence), heading.is_some(), longest(column))
        };
        let Some(best) = columns.iter().copied().max_by_key(rank) else {
            return Ok(self.width.saturating_sub(1));
        };
        if columns.len() > 1 && self.heading(best).is_none() && longest(best) < FEWEST_LETTERS {
            fail!(
                Format,
                "line {}: a line holds a sequence, but no column is clearly it: add a header that \
                 calls one 'sequence'",
                self.body[0].line
            );
        }
        Ok(best)
    }

    /// The column that names the sequences in `column`, which is one of `sequences`.
    pub(super) fn names_of(&self, column: usize, sequences: &[usize]) -> Option<usize> {
        if self.bed_row().is_some() {
            return Some(3);
        }
        let is_labelled = |other| self.heading(other) == Some(Heading::Name);
        // Each primer of a pair may have its own name before it.
        if sequences.len() > 1 && column.checked_sub(1).is_some_and(is_labelled) {
            return Some(column - 1);
        }
        let is_text =
            |other| self.cells(other).any(|cell| cell.iter().any(u8::is_ascii_alphabetic));
        let is_unique = |other| {
            let mut seen = Map::default();
            self.cells(other).all(|cell| {
                !seen.contains_key(cell) && fallible::insert(&mut seen, cell, ()).is_ok()
            })
        };
        // Numbers after a sequence are its length or its melting point.
        let can_name = |&other: &usize| {
            !sequences.contains(&other) && (other < column || is_labelled(other) || is_text(other))
        };
        let rank = |&other: &usize| Reverse((is_labelled(other), is_text(other), is_unique(other)));
        self.used_columns().filter(can_name).min_by_key(rank)
    }
}

/// Whether `row` is past the titles and the header.
fn holds_sequence(row: &Row) -> bool {
    let has = |test: &dyn Fn(&[u8]) -> bool| {
        row.cells.iter().any(|cell| Heading::of(cell).is_none() && test(cell))
    };
    // Other headings can look like short sequences, as `TAG` and `LENGTH` do.
    let is_header = row
        .cells
        .iter()
        .any(|cell| matches!(Heading::of_all(cell), Some(Heading::Name | Heading::Sequence)));
    let is_peptide = |cell: &[u8]| {
        cells::is_capitals(cell) && cell.len() >= FEWEST_LETTERS && !cell.contains(&b' ')
    };
    row.is_bed()
        || has(&|cell| cells::is_primer(cell) && cells::len(cell) >= FEWEST_LETTERS)
        || !is_header && has(&|cell| cells::is_bases(cell) && cell.len() >= 3 || is_peptide(cell))
}
