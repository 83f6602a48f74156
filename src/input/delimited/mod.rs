//! The records of CSV and its relatives, whatever their cells mean.
//!
//! `splitter` finds the cells of one record, and `quotes` the end of one quoted cell. The `csv` crate
//! cannot do this: it does not tell where a file departs from RFC 4180, and it aborts when memory ends.

mod quotes;
mod splitter;

pub(super) use splitter::Dialect;

use super::limits::SizeLimit;
use super::reading;
use super::stream::Stream;
use crate::Result;
use crate::error::About;
use splitter::{Beyond, Splitter};

/// The delimiters of cells, in order of precedence. Where the comma is the decimal sign, spreadsheets
/// write `;`.
pub(super) const DELIMITERS: [u8; 4] = *b"\t;,|";

/// A reader of records. Records of empty cells are left out.
pub(super) struct RecordReader<'a> {
    text: Stream<'a>,
    splitter: Splitter,
    /// The number of the line on which the next record starts.
    next_line: u64,
    /// The bytes of the latest record, which stay in the stream's buffer while the record is in use.
    latest_len: usize,
    /// The first line with a quote that RFC 4180 does not allow, and whose meaning was guessed.
    pub(super) first_odd_quote: Option<u64>,
}

/// One record: a line, or several if a quoted cell holds line ends.
pub(super) struct CsvRecord<'a> {
    /// The line that the record starts on.
    pub(super) line: u64,
    /// The record as the file has it.
    pub(super) text: &'a [u8],
    splitter: &'a Splitter,
}

impl<'a> RecordReader<'a> {
    /// A reader of `text`, which is normalized and follows `lines_before` lines of its file.
    pub(super) fn new(text: Stream<'a>, dialect: Dialect, lines_before: u64) -> Self {
        Self {
            text,
            splitter: Splitter::new(dialect),
            next_line: lines_before + 1,
            latest_len: 0,
            first_odd_quote: None,
        }
    }

    /// Says how many cells a whole row has, which helps to tell a stray quote from a quoted cell.
    pub(super) fn expect_width(&mut self, width: usize) {
        self.splitter.width = width;
    }

    pub(super) fn next(&mut self) -> Result<Option<CsvRecord<'_>>> {
        loop {
            self.text.advance(std::mem::take(&mut self.latest_len));
            if self.text.fill(1)?.is_empty() {
                return Ok(None);
            }
            let line = self.next_line;
            self.split_next().about(format_args!("line {line}"))?;
            if !self.latest(line)?.cells().all(<[u8]>::is_empty) {
                return self.latest(line).map(Some);
            }
        }
    }

    /// Reads on until the splitter sees a whole record.
    fn split_next(&mut self) -> Result<()> {
        const MOST: usize = SizeLimit::ROW.bytes + 1;
        let mut wanted = 1;
        loop {
            let text = self.text.fill(wanted)?;
            let beyond = match text.len() {
                MOST.. => Beyond::Limit,
                len if len < wanted => Beyond::Nothing,
                _ => Beyond::More,
            };
            let text = &text[..text.len().min(MOST)];
            if let Some(extent) = self.splitter.split(text, beyond)? {
                if extent.has_odd_quote {
                    self.first_odd_quote.get_or_insert(self.next_line);
                }
                self.latest_len = text.len().min(extent.end + 1);
                self.next_line += extent.lines;
                return Ok(());
            }
            // Doubling keeps the time linear, though each try starts anew.
            wanted = MOST.min(2 * text.len());
        }
    }

    #[inline]
    fn latest(&mut self, line: u64) -> Result<CsvRecord<'_>> {
        let text = self.text.peek(self.latest_len)?;
        Ok(CsvRecord { line, text, splitter: &self.splitter })
    }
}

impl<'a> CsvRecord<'a> {
    /// The number of cells.
    pub(super) fn width(&self) -> usize {
        self.splitter.cell_count()
    }

    /// A cell without its quotes and the white space around it. A cell past the last is empty.
    #[inline]
    pub(super) fn cell(&self, column: usize) -> &'a [u8] {
        match self.splitter.cell(self.text, column) {
            // Most cells need no second look.
            cell @ ([] | [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~']) => cell,
            cell => reading::trim(cell),
        }
    }

    pub(super) fn cells(&self) -> impl ExactSizeIterator<Item = &'a [u8]> {
        (0..self.width()).map(|column| self.cell(column))
    }

    /// Whether the record starts with `#` and a space. Such a record is one line, whatever its quotes.
    pub(super) fn is_comment(&self) -> bool {
        splitter::is_comment(self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Quoting;
    use crate::fallible::TryGrow;
    use fastrand::Rng;

    type Cells = Vec<Vec<u8>>;

    /// The records of `text` with their lines, from a stream that gives a few bytes at a time.
    fn read(text: &[u8], dialect: Dialect, step: usize) -> Result<Vec<(u64, Cells)>> {
        let mut chunks = text.chunks(step);
        let produce = |out: &mut Vec<u8>| {
            chunks.next().map_or(Ok(false), |chunk| out.try_extend(chunk).map(|()| true))
        };
        let mut reader = RecordReader::new(Stream::new(produce), dialect, 0);
        let mut records = Vec::new();
        while let Some(record) = reader.next()? {
            records.push((record.line, record.cells().map(<[u8]>::to_vec).collect()));
        }
        Ok(records)
    }

    fn random_text(rng: &mut Rng, letters: &[u8], most: usize) -> Vec<u8> {
        (0..rng.usize(..=most)).map(|_| letters[rng.usize(..letters.len())]).collect()
    }

    #[test]
    fn what_rfc_4180_writes_is_read_back() {
        let rng = &mut Rng::with_seed(1);
        let mut guessed_right = 0;
        for _ in 0..3000 {
            let delimiter = DELIMITERS[rng.usize(..DELIMITERS.len())];
            let width = rng.usize(1..5);
            let mut text = Vec::new();
            let mut expected = Vec::new();
            for _ in 0..rng.usize(..5) {
                let line = 1 + memchr::memchr_iter(b'\n', &text).count() as u64;
                let mut cells = Cells::new();
                for column in 1..=width {
                    let cell =
                        random_text(rng, &[b'a', b'b', b' ', b'\\', b'"', b'\n', delimiter], 6);
                    if cell.iter().any(|byte| [b'"', b'\n', delimiter].contains(byte)) || rng.bool()
                    {
                        let doubled = String::from_utf8_lossy(&cell).replace('"', "\"\"");
                        text.extend(format!("\"{doubled}\"").bytes());
                    } else {
                        text.extend(&cell);
                    }
                    text.push(if column < width { delimiter } else { b'\n' });
                    cells.push(cell.trim_ascii().to_vec());
                }
                if !cells.iter().all(Vec::is_empty) {
                    expected.push((line, cells));
                }
            }
            let strict = Dialect { quoting: Some(Quoting::Rfc4180), ..Dialect::of(delimiter) };
            assert_eq!(read(&text, strict, rng.usize(1..9)).unwrap(), expected);
            let guessed = read(&text, Dialect::of(delimiter), 99);
            guessed_right += usize::from(guessed.is_ok_and(|records| records == expected));
        }
        // The rest have a cell whose lines look like rows, as few real cells do.
        assert!(guessed_right > 2000, "{guessed_right}");
    }

    #[test]
    fn any_text_gives_the_same_records_however_it_arrives() {
        let rng = &mut Rng::with_seed(2);
        for _ in 0..20_000 {
            let text = random_text(rng, b"aa \"\"\\,\t\n#", 20);
            let quoting = [None, Some(Quoting::Rfc4180), Some(Quoting::None)][rng.usize(..3)];
            let dialect = Dialect { quoting, ..Dialect::of(b",\t"[rng.usize(..2)]) };
            let [slow, at_once] =
                [1, 99].map(|step| read(&text, dialect, step).map_err(|error| error.to_string()));
            assert_eq!(slow, at_once, "{}", text.escape_ascii());
        }
    }
}
