//! Streams of bytes that stack on one another.

use super::limits::SizeLimit;
use crate::Result;
use crate::fallible::TryGrow;
use crate::formats::READ_LEN;
use std::io::{self, BufRead, Read};

type Produce<'a> = Box<dyn FnMut(&mut Vec<u8>) -> Result<bool> + 'a>;

/// A buffered reader that can look ahead, allocates fallibly, and keeps the type of its errors.
pub(super) struct Stream<'a> {
    produce: Produce<'a>,
    buffer: Vec<u8>,
    consumed: usize,
    more: bool,
    /// The number of calls of [`take_line`](Self::take_line).
    taken_lines: u64,
}

impl<'a> Stream<'a> {
    /// The stream of what `produce` appends to a buffer, call by call, until it returns false.
    pub(super) fn new(produce: impl FnMut(&mut Vec<u8>) -> Result<bool> + 'a) -> Self {
        Self {
            produce: Box::new(produce),
            buffer: Vec::new(),
            consumed: 0,
            more: true,
            taken_lines: 0,
        }
    }

    pub(super) fn of(mut bytes: &'a [u8]) -> Self {
        // The chunks start small, since a caller may want only the first line.
        let mut chunk_len = 256;
        Self::new(move |out| {
            let chunk;
            (chunk, bytes) = bytes.split_at(chunk_len.min(bytes.len()));
            chunk_len = READ_LEN.min(2 * chunk_len);
            out.try_extend(chunk).map(|()| !chunk.is_empty())
        })
    }

    /// The bytes at hand: at least `len`, unless the stream ends first.
    #[inline]
    pub(super) fn fill(&mut self, len: usize) -> Result<&[u8]> {
        if self.buffer.len() - self.consumed < len {
            self.refill(len)?;
        }
        Ok(&self.buffer[self.consumed..])
    }

    fn refill(&mut self, len: usize) -> Result<()> {
        while self.buffer.len() - self.consumed < len && self.more {
            self.buffer.drain(..std::mem::take(&mut self.consumed));
            self.more = (self.produce)(&mut self.buffer)?;
        }
        Ok(())
    }

    /// The next `len` bytes, or all if there are fewer, without consuming them.
    #[inline]
    pub(super) fn peek(&mut self, len: usize) -> Result<&[u8]> {
        self.fill(len).map(|bytes| &bytes[..len.min(bytes.len())])
    }

    pub(super) fn advance(&mut self, len: usize) {
        self.consumed += len;
    }

    /// Hands `take` the rest of the line in parts, with its line feed.
    pub(super) fn take_line(&mut self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.taken_lines += 1;
        loop {
            let chunk = self.fill(1)?;
            let end = memchr::memchr(b'\n', chunk);
            let len = end.map_or(chunk.len(), |end| end + 1);
            take(&chunk[..len])?;
            self.advance(len);
            if end.is_some() || len == 0 {
                return Ok(());
            }
        }
    }

    /// Sets `line` to the rest of the line, with its line feed, which does not count against `limit`.
    pub(super) fn read_line(&mut self, line: &mut Vec<u8>, limit: SizeLimit) -> Result<()> {
        line.clear();
        self.take_line(|part| {
            limit.check(line.len() + part.len() - usize::from(part.ends_with(b"\n")))?;
            line.try_extend(part)
        })
    }

    /// The number of the latest line that was taken, for a reader that has taken every line so far.
    pub(super) fn line_number(&self) -> u64 {
        self.taken_lines
    }

    pub(super) fn for_each_chunk(
        mut self,
        mut take: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        while let chunk @ [_, ..] = self.fill(1)? {
            take(chunk)?;
            self.consumed = self.buffer.len();
        }
        Ok(())
    }

    /// Whether the rest of the stream is longer than `limit` allows. The stream is buffered up to the
    /// limit to find out.
    pub(super) fn passes(&mut self, limit: SizeLimit) -> Result<bool> {
        Ok(self.fill(limit.bytes + 1)?.len() > limit.bytes)
    }

    pub(super) fn read_all(mut self) -> Result<Vec<u8>> {
        self.fill(usize::MAX)?;
        self.buffer.drain(..self.consumed);
        Ok(self.buffer)
    }
}

/// The decompressors read through this. An `io::Error` from it wraps the library's error.
impl BufRead for Stream<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.fill(1).map_err(io::Error::other)
    }

    fn consume(&mut self, len: usize) {
        self.advance(len);
    }
}

impl Read for Stream<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(out)?;
        self.advance(len);
        Ok(len)
    }
}
