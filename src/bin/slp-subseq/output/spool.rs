//! Rows that cannot be printed yet: in memory while they are few, and then in a temporary file.

use anyhow::{Context, Result};
use std::io::{BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use tempfile::SpooledTempFile;

const MAX_BYTES_IN_MEMORY: usize = 16 << 20;
const FAILURE: &str = "cannot hold the rows in a temporary file: set TMPDIR to a folder with room";

pub struct Spool {
    file: BufWriter<SpooledTempFile>,
    len: u64,
}

impl Spool {
    pub fn new() -> Self {
        Self {
            file: BufWriter::with_capacity(1 << 16, SpooledTempFile::new(MAX_BYTES_IN_MEMORY)),
            len: 0,
        }
    }

    /// The number of bytes so far.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Adds a row, which ends with its only line feed.
    pub fn push(&mut self, row: &[u8]) -> Result<()> {
        self.len += row.len() as u64;
        self.file.write_all(row).context(FAILURE)
    }

    /// Hands `take` the rows in `range` until it returns false.
    pub fn replay(
        &mut self,
        range: Range<u64>,
        mut take: impl FnMut(&[u8]) -> Result<bool>,
    ) -> Result<()> {
        self.file.seek(SeekFrom::Start(range.start)).context(FAILURE)?;
        let (mut rows, mut row) =
            (BufReader::new(self.file.get_mut().take(range.end - range.start)), Vec::new());
        while rows.read_until(b'\n', &mut row).context(FAILURE)? > 0 && take(&row)? {
            row.clear();
        }
        self.file.seek(SeekFrom::End(0)).map(drop).context(FAILURE)
    }
}
