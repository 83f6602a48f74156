//! The rows of CSV or TSV, below a header.

use super::header::{Likeness, TableHeader, has_heading};
use super::preamble::{ExtraCell, Preamble};
use super::{HEAD_LEN, RowTally, TableRequest, TakeRow, zeek};
use crate::error::{About, fail};
use crate::fallible::TryGrow;
use crate::input::delimited::{CsvRecord, DELIMITERS, RecordReader};
use crate::input::notes::NoteKind;
use crate::input::stream::Stream;
use crate::options::Key;
use crate::{Quoting, Result};

/// Hands `take` each row of the CSV or TSV in `stream`, which is normalized.
pub(super) fn read(
    mut stream: Stream<'_>,
    request: TableRequest<'_>,
    take: TakeRow<'_>,
) -> Result<()> {
    let preamble = Preamble::of(stream.peek(HEAD_LEN)?, request)?;
    stream.advance(preamble.len);
    let mut reader = RecordReader::new(stream, preamble.dialect, preamble.lines);
    let Some(record) = reader.next()? else { return Ok(()) };
    let mut body = TableBody {
        header: TableHeader::new(&record, preamble.marks, request.columns)?,
        request,
        preamble,
        cells: vec![Vec::new(); request.columns.len()],
        comments: RowTally::default(),
        short_rows: RowTally::default(),
        lone_headings: RowTally::default(),
        other_headers: RowTally::default(),
    };
    loop {
        reader.expect_width(body.width());
        let Some(record) = reader.next()? else { break };
        let line = record.line;
        body.read(&record, take).about(format_args!("line {line}"))?;
    }
    body.give_notes(reader.first_odd_quote)
}

/// What lies below a table's first header.
struct TableBody<'a> {
    request: TableRequest<'a>,
    preamble: Preamble,
    /// The latest header.
    header: TableHeader,
    /// The wanted cells of the latest row.
    cells: Vec<Vec<u8>>,
    /// The comments that could have been rows.
    comments: RowTally,
    short_rows: RowTally,
    /// In a table of one column, the rows that repeat its heading.
    lone_headings: RowTally,
    /// The later headers that have other headings than the one before.
    other_headers: RowTally,
}

impl TableBody<'_> {
    /// The number of cells in a whole row.
    fn width(&self) -> usize {
        self.header.width + usize::from(self.preamble.extra_cell.is_some())
    }

    fn read(&mut self, record: &CsvRecord<'_>, take: TakeRow<'_>) -> Result<()> {
        if self.take_header(record)? || self.take_comment(record) {
            return Ok(());
        }
        self.check_width(record)?;
        for (cell, &place) in self.cells.iter_mut().zip(&self.header.places) {
            cell.clear();
            match &self.preamble.zeek {
                Some(zeek) => zeek.decode(record.cell(place), cell)?,
                None => cell.try_extend(record.cell(place))?,
            }
        }
        take(record.line, &self.cells)
    }

    /// Heeds `record` if it is a header or a directive, as joined files have, and tells whether it was.
    fn take_header(&mut self, record: &CsvRecord<'_>) -> Result<bool> {
        let columns = self.request.columns;
        let is_lone_cell = self.width() == 1 && record.width() == 1;
        let likeness = match &mut self.preamble.zeek {
            Some(_) if zeek::is_header(record) => Likeness::Same,
            Some(zeek) => return zeek.take_directive(record),
            None if is_lone_cell && has_heading(record, columns[0]) => {
                self.lone_headings.add(record.line);
                return Ok(true);
            }
            None => self.header.compare(record, columns)?,
        };
        match likeness {
            Likeness::None => return Ok(false),
            Likeness::Similar if record.is_comment() => return Ok(false),
            Likeness::Similar => self.other_headers.add(record.line),
            Likeness::Same => {}
        }
        let marks = if record.cell(0).starts_with(b"#") { self.preamble.marks } else { 0 };
        self.header = TableHeader::new(record, marks, columns)?;
        Ok(true)
    }

    /// Passes over `record` if it is a comment, and tells whether it was. `#1001,login` is a row.
    fn take_comment(&mut self, record: &CsvRecord<'_>) -> bool {
        let has_one_column = self.width() == 1;
        if record.is_comment() {
            // A comment with no delimiter gets no note, since it cannot be a row of several cells.
            if has_one_column || record.text.iter().any(|byte| DELIMITERS.contains(byte)) {
                self.comments.add(record.line);
            }
            return true;
        }
        let is_bare = !has_one_column && record.width() == 1 && record.cell(0).starts_with(b"#");
        if is_bare && record.cell(0) != b"#" {
            self.comments.add(record.line);
        }
        is_bare
    }

    fn check_width(&mut self, record: &CsvRecord<'_>) -> Result<()> {
        let is_short = record.width() < self.header.named_width;
        let cure = if self.preamble.extra_cell == Some(ExtraCell::Unknown) {
            "if each row starts with its name, as from R's write.table, add a heading at the header's \
             start, and otherwise add one at its end"
        } else if (self.width()..record.width()).any(|place| !record.cell(place).is_empty()) {
            "put quotes around a cell that holds the delimiter, or add a heading for each column"
        } else if self.header.places.iter().any(|&place| place >= record.width()) {
            "complete the row, or make it a comment with \"# \""
        } else {
            if is_short {
                self.short_rows.add(record.line);
            }
            return Ok(());
        };
        let fields = self.header.width;
        fail!(Format, "the header has {fields} fields, and this row {}: {cure}", record.width())
    }

    fn give_notes(&self, first_odd_quote: Option<u64>) -> Result<()> {
        let skipped = |message: String| self.request.note(NoteKind::Skipped, &message);
        let guessed = |message: String| self.request.note(NoteKind::TableLayout, &message);
        if let Some((rows, line)) = self.preamble.rows_above.describe("row") {
            skipped(format!(
                "skipped {rows} above the header, from line {line}: to read a row, put a header with \
                 the same names above it"
            ))?;
        }
        if let Some((comments, line)) = self.comments.describe("comment") {
            skipped(format!(
                "skipped {comments}, from line {line}: to read a line that starts with \"# \" as a \
                 row, put its first cell in quotes"
            ))?;
        }
        if let Some((rows, line)) = self.lone_headings.describe("row") {
            skipped(format!(
                "skipped {rows} that only repeated the heading, from line {line}: if that is a value, \
                 rename the column"
            ))?;
        }
        if let Some((rows, line)) = self.other_headers.describe("row") {
            guessed(format!(
                "took {rows} for a new header, from line {line}: if that is wrong, give the columns \
                 names that no cell has"
            ))?;
        }
        if let Some((rows, line)) = self.short_rows.describe("row") {
            guessed(format!(
                "read {rows} with fewer cells than the header, from line {line}: the last cells are \
                 taken to be the missing ones, so write an empty cell for any other"
            ))?;
        }
        if self.preamble.extra_cell == Some(ExtraCell::Last) {
            guessed(
                "its rows have one cell more than the header, and the last is left out: if another \
                 column lacks its heading, add that"
                    .into(),
            )?;
        }
        if let Some(line) = first_odd_quote {
            let [as_text, as_cell] = [Quoting::None, Quoting::Rfc4180]
                .map(|quoting| self.request.options.spelling().with(Key::Quoting, quoting));
            guessed(format!(
                "line {line}: a quote does not seem to enclose a cell, and is read as text: use \
                 {as_text} if all quotes are text, or {as_cell} if none is"
            ))?;
        }
        Ok(())
    }
}
