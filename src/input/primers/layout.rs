//! Reading the rows of a table whose columns are known.

use super::cells::{self, Heading};
use super::rows::Row;
use super::table::Table;
use crate::Result;

pub(super) struct Layout<'a> {
    header: Option<&'a Row>,
    columns: Vec<Column>,
    is_dna: bool,
    /// The most cells in a row.
    width: usize,
}

/// A column of sequences.
struct Column {
    index: usize,
    /// The column of their names.
    names: Option<usize>,
    /// What tells them from others that have the same names.
    suffix: String,
}

impl<'a> Layout<'a> {
    pub(super) fn of(rows: &'a [Row]) -> Result<Self> {
        let table = Table::new(rows);
        let indexes = table.sequence_columns()?;
        let names = Vec::from_iter(indexes.iter().map(|&index| table.names_of(index, &indexes)));
        let column = |(order, &index): (usize, &usize)| {
            // Pairs are named as the ARTIC schemes name them.
            let suffix = match (table.heading(index), order, indexes.len()) {
                _ if names.iter().filter(|&&other| other == names[order]).count() == 1 => "".into(),
                (Some(Heading::Forward), ..) => "_LEFT".into(),
                (Some(Heading::Reverse), ..) => "_RIGHT".into(),
                (Some(Heading::Probe), ..) => "_PROBE".into(),
                (_, 0, 2) => "_LEFT".into(),
                (_, 1, 2) => "_RIGHT".into(),
                _ => format!("_{}", order + 1),
            };
            Column { index, names: names[order], suffix }
        };
        Ok(Self {
            header: table.header,
            columns: indexes.iter().enumerate().map(column).collect(),
            is_dna: table.primer_len(indexes[0]) > 0,
            width: table.width,
        })
    }

    /// The header, if it could as well be the first of a list of peptides, as `PEPTIDE` could.
    pub(super) fn doubtful_header(&self) -> Option<&Row> {
        self.header
            .filter(|header| !self.is_dna && header.only_cell().is_some_and(cells::is_capitals))
    }

    /// The cells of `row` that stand where sequences do. A row may be a sequence and no more.
    fn sequence_cells<'r>(&self, row: &'r Row) -> Vec<&'r [u8]> {
        let cells = self.columns.iter().map(|column| row.cell(column.index));
        row.only_cell()
            .map_or_else(|| cells.filter(|cell| !cell.is_empty()).collect(), |cell| vec![cell])
    }

    /// Whether a row before the first pattern is a title or a header, in any language. A sequence
    /// with a mistake in it is neither, and so gets its error.
    pub(super) fn is_above_body(&self, row: &Row) -> bool {
        let is_words = |cell: &&[u8]| {
            let is_prose = cell.iter().any(u8::is_ascii_lowercase) && !cells::is_letters(cell);
            let is_odd = self.is_dna && (self.width > 1 || !cells::is_capitals(cell));
            !cells::is_bases(cell) && (is_prose || is_odd)
        };
        let found = self.sequence_cells(row);
        self.header.is_some_and(|header| row.line <= header.line)
            || found.iter().any(is_words) && !found.iter().any(|cell| cells::is_mostly_bases(cell))
    }

    /// Whether `row` repeats the header, as in files that were joined.
    pub(super) fn is_header(&self, row: &Row) -> bool {
        self.header.is_some_and(|header| header.cells == row.cells)
    }

    /// Whether what names the sequence of `row` could as well be its partner.
    pub(super) fn names_by_sequence(&self, row: &Row) -> bool {
        let name = self.columns[0].names.map_or(&[][..], |names| row.cell(names));
        let sequence = row.cell(self.columns[0].index);
        cells::is_bases(name)
            && name.len() >= cells::PRIMER_LEN
            && !sequence.is_empty()
            && name != sequence
    }

    /// The names and sequences of `row`.
    pub(super) fn patterns<'r>(&self, row: &'r Row) -> Vec<(Vec<u8>, &'r [u8])> {
        if let Some(cell) = row.only_cell() {
            let is_in_place = self.columns.iter().any(|column| column.index + 1 == row.cells.len());
            let is_bare = self.header.is_none()
                && if self.is_dna { cells::is_bases(cell) } else { cells::is_letters(cell) };
            let sequence = cells::sequence(cell);
            return Vec::from_iter((is_in_place || is_bare).then(|| (sequence.to_vec(), sequence)));
        }
        let pattern = |Column { index, names, suffix }: &Column| {
            let sequence = cells::sequence(row.cell(*index));
            let name = match names.map(|names| row.cell(names)) {
                None | Some([]) => sequence.to_vec(),
                Some(name) => [name, suffix.as_bytes()].concat(),
            };
            let is_absent =
                matches!(sequence, b"" | b"-" | b"NA" | b"N/A" | b"n/a") && self.width > 2;
            (!is_absent).then_some((name, sequence))
        };
        self.columns.iter().filter_map(pattern).collect()
    }
}
