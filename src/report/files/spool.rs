//! Rows that cannot be reported yet: in memory while they are few, and then in a temporary file.

use crate::fallible::TryGrow;
use crate::formats::fields::{Fields, write_fixed, write_number, write_string};
use crate::report::page::{Cell, ColumnType, Page};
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
        for row in 0..page.len() {
            for cell in page.columns().iter().filter_map(|column| column.get(row)) {
                encode(cell, &mut self.buffer)?;
            }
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

    /// Adds the rows of `spooled` to `page`, which has the columns of the page that was written.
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
        let mut list = Vec::new();
        for _ in 0..spooled.rows {
            page.push_row(|_, column| column.push(decode(column.kind, &mut fields, &mut list)?))?;
        }
        Ok(())
    }
}

/// Appends `cell` to `out`. Only rows of plain files are spooled, so every integer fits the 63 bits of a
/// number in the `.slp` encoding.
fn encode(cell: Cell<'_>, out: &mut Vec<u8>) -> Result<()> {
    match cell {
        Cell::Integer(integer) => write_number(out, integer),
        Cell::Boolean(boolean) => write_number(out, boolean.into()),
        Cell::Real(real) => write_fixed(out, real.to_bits()),
        Cell::String(string) => write_string(out, string),
        Cell::List(list) => {
            write_number(out, list.len() as u64)?;
            list.iter().try_for_each(|&item| write_number(out, item))
        }
    }
}

/// The next cell. The items of a list are put in `list`.
fn decode<'a, 'b: 'a>(
    kind: ColumnType,
    fields: &mut Fields<'b>,
    list: &'a mut Vec<u64>,
) -> Result<Cell<'a>> {
    Ok(match kind {
        ColumnType::Integers => Cell::Integer(fields.number()?),
        ColumnType::Booleans => Cell::Boolean(fields.number()? != 0),
        ColumnType::Reals => Cell::Real(f64::from_bits(fields.fixed()?)),
        ColumnType::Strings => Cell::String(fields.string()?),
        ColumnType::Lists => {
            list.clear();
            for _ in 0..fields.number()? {
                list.try_push(fields.number()?)?;
            }
            Cell::List(list)
        }
    })
}

fn failure(cause: io::Error) -> Error {
    Error::Limit(format!(
        "cannot hold the rows in a temporary file: set TMPDIR to a folder with room: {cause}"
    ))
}
