//! Events in the rows of CSV or TSV, below a header.

use super::{Columns, HEAD_LEN, Take, list};
use crate::Result;
use crate::error::{About, fail};
use crate::input::delimited::{DELIMITERS, Rows};
use crate::input::reading;
use crate::input::stream::Stream;

/// How many lines may be titles and comments, with the header.
const HEAD_LINES: usize = 50;

/// `stream` is normalized.
pub(super) fn read(mut stream: Stream<'_>, columns: Columns<'_>, take: Take<'_>) -> Result<()> {
    let lines = stream.peek(HEAD_LEN)?.split_inclusive(|&byte| byte == b'\n').take(HEAD_LINES);
    let headers =
        (1..).zip(lines).filter_map(|(line, text)| Some((line, Header::of(text, columns)?)));
    // A line of one cell may be a title that reads as a column's name does.
    let rank = |header: &Header| std::cmp::Reverse((header.known(columns), header.cells.len() > 1));
    let Some((line, header)) = headers.min_by_key(|(_, header)| rank(header)) else {
        fail!(Format, "it has no header in its first {HEAD_LINES} lines");
    };
    let event = header.column(columns.event)?;
    let session = columns.session.map(|name| header.column(name)).transpose()?;
    (0..line).try_for_each(|_| stream.take_line(|_| Ok(())))?;

    let width = header.cells.len();
    let mut rows = Rows::new(stream, header.delimiter, line);
    while let Some(row) = rows.next()? {
        let (line, len) = (row.line, row.cells().len());
        let is_comment =
            len == 1 && width > 1 && row.cell(0).is_some_and(|cell| cell.starts_with(b"#"));
        // Files that were joined repeat their header.
        if is_comment || width > 1 && row.cells().eq(&header.cells) {
            continue;
        }
        let cells = (row.cell(event), session.map(|column| row.cell(column)));
        match cells {
            (Some(event), session @ (None | Some(Some(_))))
                if row.cells().skip(width).all(<[u8]>::is_empty) =>
            {
                take(line, event, session.flatten()).about(format_args!("line {line}"))?;
            }
            _ => fail!(Format, "line {line}: the header has {width} fields, and this row {len}"),
        }
    }
    Ok(())
}

struct Header {
    delimiter: u8,
    cells: Vec<Vec<u8>>,
}

impl Header {
    /// The header that `line` would be, under the delimiter that gives it the most of `columns`,
    /// and then the most cells.
    fn of(line: &[u8], columns: Columns<'_>) -> Option<Self> {
        let split = |delimiter| {
            let mut rows = Rows::new(line, delimiter, 0);
            let cells = rows.next().ok()??.cells().map(<[u8]>::to_vec).collect();
            Some(Self { delimiter, cells })
        };
        // Of equal ones, the last is taken.
        let headers = DELIMITERS.into_iter().rev().filter_map(split);
        headers.max_by_key(|header| (header.known(columns), header.cells.len()))
    }

    fn known(&self, Columns { event, session }: Columns<'_>) -> usize {
        [Some(event), session].iter().flatten().filter(|name| !self.find(name).is_empty()).count()
    }

    /// The columns of this name, or else those that have it in another case or after a `#`.
    fn find(&self, name: &str) -> Vec<usize> {
        let select = |is_it: &dyn Fn(&[u8]) -> bool| {
            Vec::from_iter((0..self.cells.len()).filter(|&column| is_it(&self.cells[column])))
        };
        let exact = select(&|cell| cell == name.as_bytes());
        if !exact.is_empty() {
            return exact;
        }
        select(&|cell| {
            reading::trim(cell.strip_prefix(b"#").unwrap_or(cell))
                .eq_ignore_ascii_case(name.as_bytes())
        })
    }

    fn column(&self, name: &str) -> Result<usize> {
        match self.find(name)[..] {
            [column] => Ok(column),
            [] => fail!(Format, "no column is named {name:?}: it has {}", list(&self.cells)),
            _ => fail!(Format, "more than one column is named {name:?}: rename the others"),
        }
    }
}
