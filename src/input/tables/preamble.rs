//! What the start of a table shows: the line of its header, its dialect, and how its rows line up with
//! the headings.

use super::header::has_heading;
use super::zeek::{self, ZeekLog};
use super::{RowTally, TableRequest};
use crate::error::fail;
use crate::fallible::{self, Map};
use crate::input::delimited::{CsvRecord, DELIMITERS, Dialect, RecordReader};
use crate::input::stream::Stream;
use crate::{Error, Quoting, Result};

/// How many lines may be titles and comments, with the header.
const HEAD_LINES: usize = 50;
/// How many rows show how all rows line up with the headings.
const SAMPLE_ROWS: usize = 1000;

pub(super) struct Preamble {
    /// The number of lines above the header, and their bytes.
    pub(super) lines: u64,
    pub(super) len: usize,
    pub(super) dialect: Dialect,
    /// How many cells at the header's start only mark it as one, and stand over no column.
    pub(super) marks: usize,
    pub(super) zeek: Option<ZeekLog>,
    /// The cell that every row has beyond the number of headings.
    pub(super) extra_cell: Option<ExtraCell>,
    /// The lines above the header that could be rows.
    pub(super) rows_above: RowTally,
}

/// Where the one cell without a heading is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ExtraCell {
    /// The cell comes last: it is the message in a file from Windows Event Viewer.
    EventViewer,
    /// The cell seems to come last, since the first cells repeat, as names of rows cannot.
    Last,
    /// The cell may be the name that R's `write.table` puts before each row.
    Unknown,
}

/// A record that may be the header.
#[derive(Clone, Copy)]
struct HeaderGuess {
    lines_above: u64,
    start: usize,
    dialect: Dialect,
    /// How many of the wanted columns the record names.
    known: usize,
    width: usize,
}

impl Preamble {
    pub(super) fn of(head: &[u8], request: TableRequest<'_>) -> Result<Self> {
        let guess = find_header(head, request)?;
        let mut preamble = Self {
            lines: guess.lines_above,
            len: guess.start,
            dialect: guess.dialect,
            marks: 0,
            zeek: None,
            extra_cell: None,
            rows_above: RowTally::default(),
        };
        let (above, below) = head.split_at(guess.start);
        // The last line of the head may be cut short.
        let below = memchr::memrchr(b'\n', below).map_or(below, |end| &below[..=end]);
        let mut reader = RecordReader::new(Stream::of(below), guess.dialect, 0);
        let Some(header) = next_if_sound(&mut reader)? else { return Ok(preamble) };
        if zeek::is_header(&header) {
            preamble.marks = 1;
            preamble.dialect.quoting = Some(Quoting::None);
            preamble.zeek = Some(ZeekLog::default());
        }
        let may_have_mark = header.cell(0) == b"#";
        let is_event_viewer = has_heading(&header, "Event ID") && has_heading(&header, "Source");
        preamble.read_above(above, guess.width)?;
        reader.expect_width(guess.width);
        let sample = RowSample::of(reader, guess.width, request)?;
        if may_have_mark && sample.widest + 1 == guess.width {
            preamble.marks = 1;
        } else if sample.all_have_extra_cell && sample.fills_extra_cell {
            preamble.extra_cell = Some(match (is_event_viewer, sample.first_cells_repeat) {
                (_, false) if sample.starts_with_number || !is_event_viewer => ExtraCell::Unknown,
                (true, _) => ExtraCell::EventViewer,
                (false, _) => ExtraCell::Last,
            });
        }
        Ok(preamble)
    }

    /// Reads the lines above a header of `width` cells.
    fn read_above(&mut self, above: &[u8], width: usize) -> Result<()> {
        // A title may hold any quote.
        let dialect = Dialect { quoting: Some(Quoting::None), ..self.dialect };
        let mut reader = RecordReader::new(Stream::of(above), dialect, 0);
        while let Some(record) = reader.next()? {
            if let Some(zeek) = &mut self.zeek {
                zeek.take_directive(&record)?;
            }
            // A spreadsheet pads a title with empty cells.
            let filled = record.cells().filter(|cell| !cell.is_empty()).count();
            let is_row = record.width() == width && filled > 1 && 2 * filled > width;
            if is_row && !record.cell(0).starts_with(b"#") {
                self.rows_above.add(record.line);
            }
        }
        Ok(())
    }
}

/// The next record, unless its quotes are wrong. Reading the rows in earnest will report that.
fn next_if_sound<'a>(reader: &'a mut RecordReader<'_>) -> Result<Option<CsvRecord<'a>>> {
    match reader.next() {
        Err(Error::Format(_)) => Ok(None),
        outcome => outcome,
    }
}

/// The first of the records that name the most columns.
fn find_header(head: &[u8], request: TableRequest<'_>) -> Result<HeaderGuess> {
    // A line of one cell may be a title that reads as a column's name does.
    let rank = |guess: &HeaderGuess| (guess.known, guess.width > 1);
    let ends = memchr::memchr_iter(b'\n', head).map(|end| end + 1);
    let mut best = None;
    for (lines_above, start) in (0..).zip([0].into_iter().chain(ends)).take(HEAD_LINES) {
        let guess = guess_header(head, start, lines_above, request)?;
        if guess.as_ref().map(rank) > best.as_ref().map(rank) {
            best = guess;
        }
        if best.as_ref().map(rank) == Some((request.columns.len(), true)) {
            break;
        }
    }
    let Some(best) = best else {
        fail!(Format, "it has no header in its first {HEAD_LINES} lines")
    };
    Ok(best)
}

/// The header that the record at `start` would be, under the first delimiter that gives it the most of
/// the wanted columns, and then the most cells.
fn guess_header(
    head: &[u8],
    start: usize,
    lines_above: u64,
    request: TableRequest<'_>,
) -> Result<Option<HeaderGuess>> {
    let mut best: Option<HeaderGuess> = None;
    for delimiter in DELIMITERS {
        let spelling = Some(request.options.spelling());
        let dialect = Dialect { delimiter, quoting: request.options.quoting, spelling };
        let mut reader = RecordReader::new(Stream::of(&head[start..]), dialect, lines_above);
        let record = next_if_sound(&mut reader)?;
        let Some(record) = record.filter(|record| record.line == lines_above + 1) else { continue };
        let known = request.columns.iter().filter(|name| has_heading(&record, name)).count();
        let width = record.width();
        if best.is_none_or(|best| (known, width) > (best.known, best.width)) {
            best = Some(HeaderGuess { lines_above, start, dialect, known, width });
        }
    }
    Ok(best)
}

/// What the first rows have in common.
#[derive(Default)]
struct RowSample {
    /// The most cells in a row.
    widest: usize,
    /// Whether each row has one cell more than the header, and whether any of those is not empty.
    all_have_extra_cell: bool,
    fills_extra_cell: bool,
    first_cells_repeat: bool,
    starts_with_number: bool,
}

impl RowSample {
    /// Samples the first rows of `reader`, which has passed a header of `width` cells.
    fn of(mut reader: RecordReader<'_>, width: usize, request: TableRequest<'_>) -> Result<Self> {
        let mut sample = Self { all_have_extra_cell: true, ..Self::default() };
        let mut first_cells = Map::default();
        for _ in 0..SAMPLE_ROWS {
            let Some(row) = next_if_sound(&mut reader)? else { break };
            if row.is_comment() {
                continue;
            }
            if row.width() <= width && request.columns.iter().all(|name| has_heading(&row, name)) {
                break;
            }
            sample.widest = sample.widest.max(row.width());
            sample.all_have_extra_cell &= row.width() == width + 1;
            if sample.all_have_extra_cell {
                let first = fallible::copy(row.cell(0))?;
                sample.fills_extra_cell |= !row.cell(width).is_empty();
                sample.starts_with_number |= first.first().is_some_and(u8::is_ascii_digit);
                sample.first_cells_repeat |= first_cells.contains_key(&first);
                fallible::insert(&mut first_cells, first, ())?;
            } else if sample.widest >= width {
                // Later rows cannot change the outcome.
                break;
            }
        }
        Ok(sample)
    }
}
