//! Rows that cannot be reported yet: in memory while they are few, and then in a temporary file.

use crate::fallible::TryGrow;
use crate::formats::fields::{Fields, write_number, write_string};
use crate::report::page::{Column, Page};
use crate::{Error, Result};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

const MAX_BYTES_IN_MEMORY: usize = 16 << 20;

/// The place of one page in a [`Spool`].
pub(super) struct SpooledPage {
    is_in_file: bool,
    bytes: Range<u64>,
    rows: usize,
}

/// Pages that are written one after another, and read back in any order.
pub(super) struct Spool {
    /// The first pages. `tempfile`'s own spooled file would abort if it could not grow.
    memory: Vec<u8>,
    file: Option<File>,
    /// The bytes of the page that is being written or read.
    buffer: Vec<u8>,
}

impl Spool {
    pub(super) fn new() -> Self {
        Self { memory: Vec::new(), file: None, buffer: Vec::new() }
    }

    pub(super) fn write(&mut self, page: &Page) -> Result<SpooledPage> {
        self.buffer.clear();
        for column in page.columns() {
            encode(column, &mut self.buffer)?;
        }
        let mut start = self.memory.len() as u64;
        if self.file.is_none() && self.memory.len() + self.buffer.len() > MAX_BYTES_IN_MEMORY {
            self.file = Some(tempfile::tempfile().map_err(failure)?);
        }
        if let Some(file) = &mut self.file {
            start = file.seek(SeekFrom::End(0)).map_err(failure)?;
            file.write_all(&self.buffer).map_err(failure)?;
        } else {
            self.memory.try_extend(&self.buffer)?;
        }
        let bytes = start..start + self.buffer.len() as u64;
        Ok(SpooledPage { is_in_file: self.file.is_some(), bytes, rows: page.len() })
    }

    /// Puts the rows of `spooled` in `page`, which is empty and has the columns of the page that was written.
    pub(super) fn read(&mut self, spooled: &SpooledPage, page: &mut Page) -> Result<()> {
        let len = (spooled.bytes.end - spooled.bytes.start) as usize;
        let mut fields = match self.file.as_mut().filter(|_| spooled.is_in_file) {
            Some(file) => {
                self.buffer.clear();
                self.buffer.make_room(len)?;
                self.buffer.resize(len, 0);
                file.seek(SeekFrom::Start(spooled.bytes.start)).map_err(failure)?;
                file.read_exact(&mut self.buffer).map_err(failure)?;
                Fields(&self.buffer)
            }
            None => Fields(&self.memory[spooled.bytes.start as usize..][..len]),
        };
        page.fill(spooled.rows, |column| decode(&mut fields, column))
    }
}

/// Appends the arrays of `column` to `out` whole, which is several times faster than cell by cell.
fn encode(column: &Column, out: &mut Vec<u8>) -> Result<()> {
    write_words(out, column.integers.iter().copied())?;
    write_words(out, column.reals.iter().map(|real| real.to_bits()))?;
    write_words(out, column.offsets[1..].iter().map(|&offset| offset as u64))?;
    write_string(out, &column.bytes)
}

/// Gives an empty `column` the arrays that [`encode`] wrote.
fn decode(fields: &mut Fields<'_>, column: &mut Column) -> Result<()> {
    read_words(fields, &mut column.integers, |word| word)?;
    read_words(fields, &mut column.reals, f64::from_bits)?;
    read_words(fields, &mut column.offsets, |word| word as usize)?;
    column.bytes.try_extend(fields.string()?)
}

fn write_words(out: &mut Vec<u8>, words: impl ExactSizeIterator<Item = u64>) -> Result<()> {
    let len = 8 * words.len();
    write_number(out, len as u64)?;
    out.make_room(len)?;
    words.for_each(|word| out.extend_from_slice(&word.to_le_bytes()));
    Ok(())
}

fn read_words<T>(
    fields: &mut Fields<'_>,
    out: &mut Vec<T>,
    convert: impl Fn(u64) -> T,
) -> Result<()> {
    let (words, _) = fields.string()?.as_chunks();
    out.make_room(words.len())?;
    out.extend(words.iter().map(|&word| convert(u64::from_le_bytes(word))));
    Ok(())
}

fn failure(cause: io::Error) -> Error {
    Error::Limit(format!(
        "cannot hold the rows in a temporary file: set TMPDIR to a folder with room: {cause}"
    ))
}
