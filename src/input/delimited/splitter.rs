//! Cutting one record into cells.
//!
//! RFC 4180 decides wherever a file follows it. But plain TSV has no quoting, and logs are often written
//! with none, so a cell such as `"red shoes` must not swallow the rows below it. Two signs betray such a
//! *stray* quote: the next quote is followed by text, or the lines up to it look like whole rows. With
//! tabs the quote is then text. With any other delimiter, a record that would pass its line is refused.

use super::quotes::{ClosingQuote, Escape};
use crate::error::fail;
use crate::fallible::TryGrow;
use crate::input::limits::{MAX_CELLS, SizeLimit};
use crate::input::text::BOM;
use crate::options::{Key, Spelling};
use crate::{Error, Quoting, Result};
use std::ops::Range;

/// How a file writes its cells.
#[derive(Clone, Copy)]
pub(in crate::input) struct Dialect {
    pub(in crate::input) delimiter: u8,
    /// The meaning of quotes that the caller chose. With `None`, the splitter looks for stray quotes.
    pub(in crate::input) quoting: Option<Quoting>,
    /// How errors name the quoting option, if that option applies to this file.
    pub(in crate::input) spelling: Option<Spelling>,
}

impl Dialect {
    /// The dialect of a file that no option applies to.
    pub(in crate::input) fn of(delimiter: u8) -> Self {
        Self { delimiter, quoting: None, spelling: None }
    }

    /// The way to have a stray quote read as text.
    fn cure_for_stray_quote(self) -> String {
        let by_hand = "put its cell in quotes and double it";
        match self.spelling {
            Some(spelling) => {
                format!("{by_hand}, or use {}", spelling.with(Key::Quoting, Quoting::None))
            }
            None => by_hand.into(),
        }
    }
}

/// What follows the text at hand.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Beyond {
    More,
    Nothing,
    /// The text at hand is longer than any record may be.
    Limit,
}

/// How much of the text a record takes.
pub(super) struct RecordExtent {
    /// The position of the record's last line feed.
    pub(super) end: usize,
    pub(super) lines: u64,
    /// Whether the meaning of a quote was guessed.
    pub(super) has_odd_quote: bool,
}

/// Where a cell lies: in the record's text, or else among the unescaped cells.
struct CellSpan {
    range: Range<usize>,
    is_unescaped: bool,
}

pub(super) struct Splitter {
    dialect: Dialect,
    /// The number of cells in a whole row, or 0 if it is unknown.
    pub(super) width: usize,
    cells: Vec<CellSpan>,
    unescaped: Vec<u8>,
}

pub(super) fn is_comment(line: &[u8]) -> bool {
    line.strip_prefix(BOM).unwrap_or(line).starts_with(b"# ")
}

/// The end of the line that `from` lies on, or `None` if more text is needed to see it.
#[inline]
fn line_end(text: &[u8], from: usize, beyond: Beyond) -> Result<Option<usize>> {
    match (memchr::memchr(b'\n', &text[from..]), beyond) {
        (Some(len), _) => Ok(Some(from + len)),
        (None, Beyond::More) => Ok(None),
        (None, Beyond::Nothing) => Ok(Some(text.len())),
        (None, Beyond::Limit) => Err(SizeLimit::ROW.passed("")),
    }
}

/// The position of the first byte from `at` on that is no space.
#[inline]
fn after_spaces(text: &[u8], at: usize) -> usize {
    at + text[at..].iter().take_while(|&&byte| byte == b' ').count()
}

impl Splitter {
    pub(super) fn new(dialect: Dialect) -> Self {
        Self { dialect, width: 0, cells: Vec::new(), unescaped: Vec::new() }
    }

    pub(super) fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// A cell of the latest record, whose text is `text`.
    #[inline]
    pub(super) fn cell<'a>(&'a self, text: &'a [u8], column: usize) -> &'a [u8] {
        let Some(CellSpan { range, is_unescaped }) = self.cells.get(column) else { return &[] };
        &(if *is_unescaped { &self.unescaped } else { text })[range.clone()]
    }

    /// Finds the cells of the record that `text` starts with, or returns `None` if more text is needed.
    pub(super) fn split(&mut self, text: &[u8], beyond: Beyond) -> Result<Option<RecordExtent>> {
        let Some(first_end) = line_end(text, 0, beyond)? else { return Ok(None) };
        let line = &text[..first_end];
        let as_one_line =
            |has_odd_quote| Some(RecordExtent { end: first_end, lines: 1, has_odd_quote });
        if self.dialect.quoting == Some(Quoting::None) || memchr::memchr(b'"', line).is_none() {
            return self.split_at_delimiters(line).map(|()| as_one_line(false));
        }
        if is_comment(line) {
            return self.split_line(line).map(|()| as_one_line(false));
        }
        let may_guess = self.dialect.quoting.is_none();
        let is_tsv = self.dialect.delimiter == b'\t';
        let Some(extent) = self.split_quoted(text, first_end, beyond, may_guess && is_tsv)? else {
            return Ok(None);
        };
        if may_guess && extent.lines > 1 && self.looks_like_rows(&text[..extent.end]) {
            if !is_tsv {
                return Err(self.swallowed_rows(extent.lines));
            }
            return self.split_line(line).map(|()| as_one_line(true));
        }
        // Two stray quotes on one line can swallow the delimiters between them.
        if may_guess
            && (is_tsv || extent.has_odd_quote)
            && extent.lines == 1
            && self.cells.len() < self.width
            && self.width_without_quoting(line) == self.width
        {
            return self.split_at_delimiters(line).map(|()| as_one_line(true));
        }
        Ok(Some(extent))
    }

    fn split_at_delimiters(&mut self, line: &[u8]) -> Result<()> {
        self.cells.clear();
        let delimiter = self.dialect.delimiter;
        let mut start = 0;
        for (at, &byte) in line.iter().enumerate() {
            if byte == delimiter {
                self.push(CellSpan { range: start..at, is_unescaped: false })?;
                start = at + 1;
            }
        }
        self.push(CellSpan { range: start..line.len(), is_unescaped: false })
    }

    /// Splits a record that is known to be one line.
    fn split_line(&mut self, line: &[u8]) -> Result<()> {
        self.split_quoted(line, line.len(), Beyond::Nothing, true).map(drop)
    }

    /// Like [`split`](Self::split), by RFC 4180 where the cells follow it. A quote that opens no proper
    /// cell is text if `strays_are_text`, or if its closing quote is on the same line.
    fn split_quoted(
        &mut self,
        text: &[u8],
        first_end: usize,
        beyond: Beyond,
        strays_are_text: bool,
    ) -> Result<Option<RecordExtent>> {
        self.cells.clear();
        self.unescaped.clear();
        let mut extent = RecordExtent { end: first_end, lines: 1, has_odd_quote: false };
        // Joining files leaves byte-order marks at the start of lines.
        let mut start = if text.starts_with(BOM) { BOM.len() } else { 0 };
        while start <= extent.end {
            let open = after_spaces(text, start);
            if text.get(open) != Some(&b'"') {
                start = 1 + self.push_plain(&text[..extent.end], start, start)?;
                continue;
            }
            let closing = Escape::Doubled.closing_quote(text, open);
            // What follows a closing quote is known only once its line has been seen to the end.
            let end = match closing {
                Some(quote) if quote.at < extent.end => Some(extent.end),
                Some(quote) => line_end(text, quote.at, beyond)?,
                None => (beyond != Beyond::More).then_some(extent.end),
            };
            let Some(end) = end else { return Ok(None) };
            if let Some(quote) = closing.filter(|&quote| self.ends_cell(text, quote)) {
                if end > extent.end {
                    extent.lines +=
                        memchr::memchr_iter(b'\n', &text[extent.end..end]).count() as u64;
                    extent.end = end;
                }
                start = 1 + self.push_quoted(text, open, quote)?;
                continue;
            }
            let Some(end) = self.push_odd(&text[..extent.end], open, closing, strays_are_text)?
            else {
                return Err(self.stray_quote(closing.is_some(), beyond));
            };
            extent.has_odd_quote = true;
            start = 1 + end;
        }
        Ok(Some(extent))
    }

    /// Whether only spaces lie between `quote` and the next delimiter or line end.
    #[inline]
    fn ends_cell(&self, text: &[u8], quote: ClosingQuote) -> bool {
        let next = text.get(after_spaces(text, quote.at + 1));
        next.is_none_or(|&next| next == self.dialect.delimiter || next == b'\n')
    }

    /// Adds a cell whose quote at `open` is not closed as RFC 4180 says, and returns the cell's end.
    /// `None` means that there is no safe guess. `text` ends with the line of that quote.
    fn push_odd(
        &mut self,
        text: &[u8],
        open: usize,
        closing: Option<ClosingQuote>,
        strays_are_text: bool,
    ) -> Result<Option<usize>> {
        let may_guess = self.dialect.quoting.is_none();
        let escaped = Escape::Backslash.closing_quote(text, open);
        let escaped = escaped.filter(|&quote| may_guess && self.ends_cell(text, quote));
        let on_line = closing.filter(|quote| may_guess && quote.at < text.len());
        match (escaped, on_line) {
            (Some(quote), _) => self.push_quoted(text, open, quote).map(Some),
            _ if strays_are_text => self.push_plain(text, open, open).map(Some),
            (None, Some(quote)) => self.push_plain(text, open, quote.at).map(Some),
            (None, None) => Ok(None),
        }
    }

    /// Adds the text from `start` to the first delimiter at or after `from`, and returns its end.
    #[inline]
    fn push_plain(&mut self, text: &[u8], start: usize, from: usize) -> Result<usize> {
        let len = text[from..].iter().position(|&byte| byte == self.dialect.delimiter);
        let end = len.map_or(text.len(), |len| from + len);
        self.push(CellSpan { range: start..end, is_unescaped: false }).map(|()| end)
    }

    /// Adds the cell between two quotes, and returns the position of the delimiter or line end after it.
    #[inline]
    fn push_quoted(&mut self, text: &[u8], open: usize, closing: ClosingQuote) -> Result<usize> {
        let mut range = open + 1..closing.at;
        if let Some(escape) = closing.escape {
            let start = self.unescaped.len();
            escape.undo(&text[range], &mut self.unescaped)?;
            range = start..self.unescaped.len();
        }
        self.push(CellSpan { range, is_unescaped: closing.escape.is_some() })?;
        Ok(after_spaces(text, closing.at + 1))
    }

    #[inline]
    fn push(&mut self, cell: CellSpan) -> Result<()> {
        if self.cells.len() == MAX_CELLS {
            fail!(Limit, "the row has more than {MAX_CELLS} cells");
        }
        self.cells.try_push(cell)
    }

    fn width_without_quoting(&self, line: &[u8]) -> usize {
        1 + memchr::memchr_iter(self.dialect.delimiter, line).count()
    }

    /// Whether the first line of the latest record, its last, and most of the others would each be a
    /// whole row if quotes were text.
    fn looks_like_rows(&self, record: &[u8]) -> bool {
        let is_whole = |line: &&[u8]| {
            [self.width, self.cells.len()].contains(&self.width_without_quoting(line))
        };
        let lines = || record.split(|&byte| byte == b'\n').filter(|line| !line.is_empty());
        lines().next().filter(is_whole).is_some()
            && lines().next_back().filter(is_whole).is_some()
            && 2 * lines().filter(is_whole).count() > lines().count()
    }

    #[cold]
    fn stray_quote(&self, has_next_quote: bool, beyond: Beyond) -> Error {
        let cure = format!(": if the quote is text, {}", self.dialect.cure_for_stray_quote());
        match (has_next_quote, beyond) {
            (true, _) => Error::Format(format!(
                "a quote is opened, and the next one does not end a cell{cure}"
            )),
            (false, Beyond::Limit) => {
                SizeLimit::ROW.passed(&format!(", since a quote is opened and not closed{cure}"))
            }
            (false, _) => Error::Format(format!("a quote is opened and never closed{cure}")),
        }
    }

    #[cold]
    fn swallowed_rows(&self, lines: u64) -> Error {
        let as_text = self.dialect.cure_for_stray_quote();
        let as_cell = match self.dialect.spelling {
            Some(spelling) => format!("use {}", spelling.with(Key::Quoting, Quoting::Rfc4180)),
            None => "write it on one line".into(),
        };
        Error::Format(format!(
            "a quote is opened and joins {lines} lines that look like rows: if the quote is text, \
             {as_text}; if they are one row, {as_cell}"
        ))
    }
}
