//! Results whose store has other texts than the caller's: only those with matches, or all the texts
//! of which the caller selected some.

use crate::Result;
use crate::error::fail;
use crate::runtime::{Buffer, Job};

/// The ratio of all texts to the texts with entries, above which a placement is sparse.
const TEXTS_PER_SPARSE_ENTRY: usize = if cfg!(test) { 2 } else { 32 };
const NOT_STORED: u32 = u32::MAX;

/// One of the caller's texts, and the text of the store that has its matches.
#[derive(Clone, Copy)]
pub(crate) struct Placed {
    pub(crate) text: usize,
    pub(crate) stored: usize,
}

/// Where the store has each of the caller's texts. A text that it lacks has no match.
pub(super) enum Placement {
    /// The store has the caller's texts, in their order.
    Same,
    /// The stored text for each of the caller's, or [`NOT_STORED`].
    Dense(Buffer<u32>),
    /// The entries ascend by the caller's text.
    Sparse { text_count: usize, entries: Buffer<Placed> },
}

impl Placement {
    /// The placement for `entries`, which name some of `text_count` texts, in any order.
    pub(super) fn of_some(
        job: &Job,
        text_count: usize,
        mut entries: Buffer<Placed>,
    ) -> Result<Self> {
        if entries.len() * TEXTS_PER_SPARSE_ENTRY < text_count {
            entries.sort_unstable_by_key(|entry| entry.text);
            return Ok(Self::Sparse { text_count, entries });
        }
        let mut table = Buffer::filled(job, text_count, NOT_STORED)?;
        for entry in entries.iter() {
            table[entry.text] = entry.stored as u32;
        }
        Ok(Self::Dense(table))
    }

    /// The placement in which `indices` has the stored text for each of the caller's texts.
    pub(super) fn of_all(job: &Job, indices: &[usize]) -> Result<Self> {
        Buffer::collect(job, indices.iter().map(|&stored| stored as u32)).map(Self::Dense)
    }

    /// Fails unless a table can name each of `stored_count` texts.
    pub(super) fn check(stored_count: usize) -> Result<()> {
        if stored_count > NOT_STORED as usize {
            fail!(Limit, "a result for {stored_count} texts passes the limit of 2^32 - 1");
        }
        Ok(())
    }

    #[inline]
    pub(super) fn text_count(&self, stored_count: usize) -> usize {
        match self {
            Self::Same => stored_count,
            Self::Dense(table) => table.len(),
            Self::Sparse { text_count, .. } => *text_count,
        }
    }

    #[inline]
    pub(super) fn stored(&self, text: usize) -> Option<usize> {
        match self {
            Self::Same => Some(text),
            Self::Dense(table) => (table[text] != NOT_STORED).then_some(table[text] as usize),
            Self::Sparse { entries, .. } => {
                let index = entries.binary_search_by_key(&text, |entry| entry.text).ok()?;
                Some(entries[index].stored)
            }
        }
    }
}
