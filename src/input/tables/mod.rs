//! The named columns of a table, which is CSV, TSV, a Zeek log or JSON Lines.
//!
//! `csv` reads the rows below a `header`, whose place `preamble` finds. `json` reads objects.

mod csv;
mod header;
mod json;
mod json_values;
mod preamble;
mod zeek;

use super::labels;
use super::notes::NoteKind;
use super::options::ReadOptions;
use super::reading::{self, Reading};
use super::stream::Stream;
use super::text;
use crate::Result;
use crate::error::fail;

/// How much of a file is looked at for its format and its header.
const HEAD_LEN: usize = 1 << 20;

/// Takes a row's line, and its cell in each of the wanted columns. A missing value is an empty cell.
type TakeRow<'a> = &'a mut dyn FnMut(u64, &[Vec<u8>]) -> Result<()>;

/// What is wanted of one file.
#[derive(Clone, Copy)]
pub(super) struct TableRequest<'a> {
    /// The file's name, for notes.
    pub(super) file: &'a str,
    /// The headings or JSON keys of the columns. There is at least one.
    pub(super) columns: &'a [&'a str],
    pub(super) options: &'a ReadOptions,
}

impl TableRequest<'_> {
    /// Hands `take` each row of `stream`. An error from `take` gains the row's line.
    pub(super) fn read(self, stream: Stream<'_>, take: TakeRow<'_>) -> Result<()> {
        let mut stream = text::normalize(stream, Reading::Table)?;
        let head = stream.peek(HEAD_LEN)?;
        if reading::trim(head).is_empty() && head.len() < HEAD_LEN {
            return Ok(());
        }
        match json::after_comments(head) {
            [b'{', rest @ ..] if is_object(rest) => json::read(stream, self, take),
            [b'[', rest @ ..] if rest.trim_ascii_start().starts_with(b"{") => {
                fail!(Format, "it is one JSON array, not JSON Lines: convert it with jq -c '.[]'")
            }
            _ => csv::read(stream, self, take),
        }
    }

    /// Says what was guessed about the file, or left out of it.
    pub(super) fn note(self, kind: NoteKind, message: &str) -> Result<()> {
        self.options.notes.give(kind, format!("{}: {message}", self.file))
    }
}

/// Whether `rest`, after a brace, goes on as a JSON object does, and not as a GUID in a cell.
fn is_object(rest: &[u8]) -> bool {
    !rest.first().is_some_and(u8::is_ascii_hexdigit)
}

/// The rows that one note is about.
#[derive(Clone, Copy, Default)]
pub(super) struct RowTally {
    count: u64,
    first_line: u64,
}

impl RowTally {
    pub(super) fn add(&mut self, line: u64) {
        if self.count == 0 {
            self.first_line = line;
        }
        self.count += 1;
    }

    /// The number of rows, as in "2 rows" if `noun` is "row", and the first one's line, if there are any.
    pub(super) fn describe(self, noun: &str) -> Option<(String, u64)> {
        let ending = if self.count == 1 { "" } else { "s" };
        (self.count > 0).then(|| (format!("{} {noun}{ending}", self.count), self.first_line))
    }
}

/// The most names that a message lists.
const MOST_LISTED: usize = 30;

/// The names of columns, for a message.
fn list<'a>(names: impl Iterator<Item = &'a [u8]>) -> String {
    let show = |name| format!("\"{}\"", labels::excerpt(name));
    Vec::from_iter(names.take(MOST_LISTED).map(show)).join(", ")
}

/// Whether a file of this name and start seems to be a table.
pub(super) fn looks_like_table(file: super::names::Name<'_>, head: &[u8]) -> bool {
    const SAMPLE_LINES: usize = 10;
    const FEWEST_LINES: usize = 3;
    let head = head.strip_prefix(text::BOM).unwrap_or(head);
    let lines = || {
        let whole =
            head.split_inclusive(|&byte| byte == b'\n').filter(|line| line.ends_with(b"\n"));
        whole.take(SAMPLE_LINES)
    };
    let has_columns = |delimiter| {
        let counts = || lines().map(|line| memchr::memchr_iter(delimiter, line).count());
        counts().min() > Some(0) && counts().min() == counts().max()
    };
    file.is_table()
        || head.starts_with(b"{\"")
        || head.starts_with(b"#separator ")
        || lines().count() >= FEWEST_LINES
            && super::delimited::DELIMITERS.into_iter().any(has_columns)
}
