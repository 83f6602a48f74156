//! The rows of CSV and its relatives.

use super::decompress::failure;
use super::reading;
use crate::Result;
use crate::error::fail;
use csv::{ByteRecord, Reader, ReaderBuilder};
use std::io::{Chain, Read};

/// In order of precedence. Where the comma is the decimal sign, spreadsheets write `;`.
pub(super) const DELIMITERS: [u8; 4] = *b"\t;,|";

/// It follows the text as a row of its own, unless a quote that was never closed takes it in.
const END: &[u8] = b"\0";

/// A reader of rows. Those of empty cells are left out.
pub(super) struct Rows<R> {
    reader: Reader<Chain<R, &'static [u8]>>,
    record: ByteRecord,
    lines_before: u64,
}

pub(super) struct Row<'a> {
    /// The line that it starts on.
    pub(super) line: u64,
    record: &'a ByteRecord,
}

impl<R: Read> Rows<R> {
    /// `text` is normalized, and follows `lines_before` lines of its file.
    pub(super) fn new(text: R, delimiter: u8, lines_before: u64) -> Self {
        let mut builder = ReaderBuilder::new();
        builder.delimiter(delimiter).has_headers(false).flexible(true);
        Self {
            reader: builder.from_reader(text.chain(END)),
            record: ByteRecord::new(),
            lines_before,
        }
    }

    pub(super) fn next(&mut self) -> Result<Option<Row<'_>>> {
        while self.reader.read_byte_record(&mut self.record).map_err(read_error)? {
            let bytes = self.record.as_slice();
            if bytes == END || self.record.iter().all(|cell| reading::trim(cell).is_empty()) {
                continue;
            }
            let last = self.lines_before + self.reader.position().line();
            let inside = memchr::memchr_iter(b'\n', bytes).count() as u64;
            if bytes.ends_with(b"\n\0") {
                fail!(Format, "line {}: a quote is opened and never closed", last - inside);
            }
            return Ok(Some(Row { line: last - inside - 1, record: &self.record }));
        }
        Ok(None)
    }
}

impl<'a> Row<'a> {
    pub(super) fn cell(&self, column: usize) -> Option<&'a [u8]> {
        self.record.get(column).map(unquote)
    }

    pub(super) fn cells(&self) -> impl ExactSizeIterator<Item = &'a [u8]> + use<'a> {
        self.record.iter().map(unquote)
    }
}

/// Trims a cell. After a space, as in `a, "b"`, the parser leaves its quotes in place.
fn unquote(cell: &[u8]) -> &[u8] {
    match (cell, reading::trim(cell)) {
        ([b' ', ..], [b'"', inside @ .., b'"']) => reading::trim(inside),
        (_, trimmed) => trimmed,
    }
}

fn read_error(error: csv::Error) -> crate::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(cause) => failure("CSV")(cause),
        // Rows of bytes and of any length have no other kind.
        other => crate::Error::Format(format!("{other:?}")),
    }
}
