//! Streams of bytes that stack on one another.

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
}

impl<'a> Stream<'a> {
    /// The stream of what `produce` appends to a buffer, call by call, until it returns false.
    pub(super) fn new(produce: impl FnMut(&mut Vec<u8>) -> Result<bool> + 'a) -> Self {
        Self { produce: Box::new(produce), buffer: Vec::new(), consumed: 0, more: true }
    }

    pub(super) fn of(bytes: &'a [u8]) -> Self {
        let mut chunks = bytes.chunks(READ_LEN);
        Self::new(move |out| {
            chunks.next().map_or(Ok(false), |next| out.try_extend(next).map(|()| true))
        })
    }

    /// The bytes at hand: at least `len`, unless the stream ends first.
    pub(super) fn fill(&mut self, len: usize) -> Result<&[u8]> {
        while self.buffer.len() - self.consumed < len && self.more {
            self.buffer.drain(..std::mem::take(&mut self.consumed));
            self.more = (self.produce)(&mut self.buffer)?;
        }
        Ok(&self.buffer[self.consumed..])
    }

    /// The next `len` bytes, or all if there are fewer, without consuming them.
    pub(super) fn peek(&mut self, len: usize) -> Result<&[u8]> {
        self.fill(len).map(|bytes| &bytes[..len.min(bytes.len())])
    }

    pub(super) fn advance(&mut self, len: usize) {
        self.consumed += len;
    }

    /// Hands `take` the rest of the line in parts, with its line feed.
    pub(super) fn take_line(&mut self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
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
