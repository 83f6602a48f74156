//! Streams of bytes, and the means to stack one on another.

use std::io::{self, BufRead, Cursor, Read};

/// How many bytes are read at a time.
pub const BUFFER_LEN: usize = 1 << 16;

pub type Stream<'a> = Box<dyn BufRead + Send + 'a>;

/// The first `len` bytes, or all if there are fewer, and the stream from its start.
pub fn peek(mut stream: Stream<'_>, len: u64) -> io::Result<(Vec<u8>, Stream<'_>)> {
    let mut head = Vec::new();
    stream.by_ref().take(len).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(stream))))
}

/// The stream of what `produce` appends to an empty buffer, call by call, until it returns false.
pub fn generate<'a>(
    produce: impl FnMut(&mut Vec<u8>) -> io::Result<bool> + Send + 'a,
) -> Stream<'a> {
    Box::new(Generated { produce, buffer: Vec::new(), consumed: 0, more: true })
}

pub fn for_each_chunk(
    stream: &mut Stream<'_>,
    mut take: impl FnMut(&[u8]) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    loop {
        let chunk = stream.fill_buf()?;
        let len = chunk.len();
        if len == 0 {
            return Ok(());
        }
        take(chunk)?;
        stream.consume(len);
    }
}

struct Generated<F> {
    produce: F,
    buffer: Vec<u8>,
    consumed: usize,
    more: bool,
}

impl<F: FnMut(&mut Vec<u8>) -> io::Result<bool>> BufRead for Generated<F> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.buffer.len() && self.more {
            self.buffer.clear();
            self.consumed = 0;
            self.more = (self.produce)(&mut self.buffer)?;
        }
        Ok(&self.buffer[self.consumed..])
    }

    fn consume(&mut self, len: usize) {
        self.consumed += len;
    }
}

impl<F: FnMut(&mut Vec<u8>) -> io::Result<bool>> Read for Generated<F> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(out)?;
        self.consume(len);
        Ok(len)
    }
}
