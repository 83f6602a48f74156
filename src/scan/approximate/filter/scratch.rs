//! What the filters share: their working memory, and the form in which they see the pattern.

use super::columns::LaneColumns;
use crate::Result;
use crate::runtime::{Buffer, Job};
use crate::scan::Code;
use std::ops::Range;

/// Positions to give a vector loop at a time.
pub(super) const CHUNK_LEN: usize = 4096;

/// The low four bits of the codes that a position accepts, as a set. Sixteen cases fit one byte
/// shuffle, and they still tell A, C, G and T apart.
pub(super) type Nibbles = u16;

/// One thread's working memory.
pub(crate) struct Scratch {
    /// The result: ranges of ends, ascending.
    pub(crate) candidates: Buffer<Range<usize>>,
    pub(super) earlier_candidates: Buffer<Range<usize>>,
    pub(super) marks: Buffer<u64>,
    pub(super) bytes: Buffer<u8>,
    pub(super) columns: LaneColumns,
}

impl Scratch {
    pub(crate) fn new(job: &Job) -> Self {
        Self {
            candidates: Buffer::new(job),
            earlier_candidates: Buffer::new(job),
            marks: Buffer::new(job),
            bytes: Buffer::new(job),
            columns: LaneColumns::new(job),
        }
    }
}

/// The low byte of each code, in `buffer` if need be.
pub(super) fn low_bytes<'a, C: Code>(
    codes: &'a [C],
    buffer: &'a mut Buffer<u8>,
) -> Result<&'a [u8]> {
    if let Some(bytes) = C::as_bytes(codes) {
        return Ok(bytes);
    }
    buffer.clear();
    buffer.extend(codes.iter().map(|code| code.index() as u8))?;
    Ok(buffer)
}

/// Appends `range` to ascending `ranges`, joining it to the last if at most `gap` lies between.
#[inline]
pub(super) fn add_range(
    ranges: &mut Buffer<Range<usize>>,
    range: Range<usize>,
    gap: usize,
) -> Result<()> {
    match ranges.last_mut() {
        _ if range.is_empty() => {}
        Some(last) if range.start <= last.end + gap => last.end = range.end,
        _ => ranges.push(range)?,
    }
    Ok(())
}
