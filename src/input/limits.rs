//! The most that a reader holds at once, so that input with no end is refused before memory ends.
//! `docs/limits.md` states these limits.

use crate::{Error, Grammar};

/// The most bytes in one part of a file.
#[derive(Clone, Copy)]
pub(super) struct SizeLimit {
    /// The part's name in messages.
    part: &'static str,
    pub(super) bytes: usize,
}

const MIB: usize = 1 << 20;

impl SizeLimit {
    pub(super) const WORD: Self = Self::new("word", 64 * MIB);
    pub(super) const INTEGER: Self = Self::new("integer", 64 * MIB);
    /// A line that is one symbol, or one entry of a list.
    pub(super) const LINE: Self = Self::new("line", 64 * MIB);
    /// A row of a table, and so each of its cells.
    pub(super) const ROW: Self = Self::new("row", 64 * MIB);
    /// A line that is a document, or holds bases. The longest human chromosome fits.
    pub(super) const LONG_LINE: Self = Self::new("line", 256 * MIB);
    /// The bases of a FASTQ record, which are held until their scores have been counted.
    pub(super) const READ: Self = Self::new("sequence", 256 * MIB);
    pub(super) const HEADER: Self = Self::new("header", Grammar::MAX_NAME_LEN);
    pub(super) const SESSION: Self = Self::new("session's name", Grammar::MAX_NAME_LEN);
    pub(super) const PATTERN_FILE: Self = Self::new("file of patterns", 256 * MIB);
    /// A zip that is not a file of its own, and so is held whole.
    pub(super) const PIPED_ZIP: Self = Self::new("zip", 512 * MIB);
    /// The long name and the extended attributes of a member of a tar.
    pub(super) const TAR_HEADER: Self = Self::new("header of a member", 16 * MIB);

    const fn new(part: &'static str, bytes: usize) -> Self {
        Self { part, bytes }
    }

    /// Refuses a part of `len` bytes if that is too many.
    #[inline]
    pub(super) fn check(self, len: usize) -> Result<(), Error> {
        if len > self.bytes { Err(self.passed("")) } else { Ok(()) }
    }

    /// The error for a part that is too long. `more` ends the message.
    #[cold]
    pub(super) fn passed(self, more: &str) -> Error {
        Error::Limit(format!("the {} is longer than {} MiB{more}", self.part, self.bytes / MIB))
    }
}

/// The most cells in a row of a table.
pub(super) const MAX_CELLS: usize = 1 << 20;
