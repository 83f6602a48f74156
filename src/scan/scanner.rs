//! What a scanner reads, what it reports, and what it promises.

use super::lanes::LaneScanner;
use crate::Result;
use crate::runtime::{Buffer, Job};
use crate::simd::Lane;
use std::ops::{Deref, Range};

/// Finds the matches in a plain string. Here an *end* is the index of a match's last symbol.
///
/// Whether a match ends somewhere depends only on the [`longest_match`](Self::longest_match)
/// symbols up to there, and putting more text before a string takes none of its ends away. That is
/// all that a search needs to run a scanner on a grammar's contexts, or on a buffer of many texts.
pub(crate) trait Scanner: Sync {
    /// One thread's working memory.
    type Workspace;
    /// Whether a hit's value is the length of its match. Otherwise it is a distance.
    const REPORTS_LENGTHS: bool;

    fn longest_match(&self) -> usize;

    /// Nanoseconds for each end, to decide how many threads to use.
    fn cost_per_symbol(&self) -> f64;

    fn workspace(&self) -> Self::Workspace;

    /// A lane scan that finds the same matches, if there is one and it is faster on text like `sample`.
    fn lanes_for(&self, _sample: &[u8]) -> Option<&LaneScanner> {
        None
    }

    /// Adds the matches of `text` that end in `ends` to `hits`. Returns an index before which no
    /// symbol matters to a later end, however the text goes on.
    fn scan<C: Code>(
        &self,
        work: &mut Self::Workspace,
        text: &[C],
        ends: Range<usize>,
        hits: &mut Hits,
    ) -> Result<usize>;
}

/// The number of codes that fit in a byte.
pub(crate) const BYTE_CODES: usize = 256;

/// How a string stores a symbol. A scanner is told the pattern's letter for each code.
pub(crate) trait Code: Lane {
    /// The same string, if its codes are bytes.
    fn as_bytes(codes: &[Self]) -> Option<&[u8]>;
}

impl Code for u8 {
    #[inline(always)]
    fn as_bytes(codes: &[u8]) -> Option<&[u8]> {
        Some(codes)
    }
}

impl Code for u32 {
    #[inline(always)]
    fn as_bytes(_: &[u32]) -> Option<&[u8]> {
        None
    }
}

/// Consecutive ends with one value.
#[derive(Clone)]
pub(crate) struct HitRun {
    pub(crate) ends: Range<usize>,
    pub(crate) value: u64,
}

/// The matches of a string, in order of their end.
pub(crate) struct Hits(Buffer<HitRun>);

impl Hits {
    pub(crate) fn new(job: &Job) -> Self {
        Self(Buffer::new(job))
    }

    #[inline]
    pub(crate) fn push(&mut self, ends: Range<usize>, value: u64) -> Result<()> {
        match self.0.last_mut() {
            Some(run) if run.ends.end == ends.start && run.value == value => {
                run.ends.end = ends.end
            }
            _ => self.0.push(HitRun { ends, value })?,
        }
        Ok(())
    }

    /// For hits in a slice that starts at `offset`: makes them those of the whole string.
    pub(crate) fn shift(&mut self, offset: usize) {
        self.0.iter_mut().for_each(|run| run.ends = run.ends.start + offset..run.ends.end + offset);
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    pub(crate) fn concat(job: &Job, parts: Vec<Self>) -> Result<Self> {
        let mut parts = parts.into_iter();
        let mut all = parts.next().unwrap_or_else(|| Self::new(job));
        for part in parts {
            all.0.extend_from_slice(&part)?;
            job.poll()?;
        }
        Ok(all)
    }
}

impl Deref for Hits {
    type Target = [HitRun];

    #[inline]
    fn deref(&self) -> &[HitRun] {
        &self.0
    }
}
