//! Decoding one stream of bzip2. The crate's own reader goes on after it was refused memory, and then
//! blames the data.

use super::stream::Stream;
use bzip2::{Decompress, Status};
use std::io::{self, BufRead, ErrorKind, Read};

pub(super) struct Bunzip<'a> {
    pub(super) packed: Stream<'a>,
    state: Decompress,
    has_ended: bool,
}

impl<'a> Bunzip<'a> {
    pub(super) fn new(packed: Stream<'a>) -> Self {
        Self { packed, state: Decompress::new(false), has_ended: false }
    }
}

impl Read for Bunzip<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while !self.has_ended && !out.is_empty() {
            let packed = self.packed.fill_buf()?;
            let is_cut = packed.is_empty();
            let read_before = self.state.total_in();
            let written_before = self.state.total_out();
            let status = self.state.decompress(packed, out).map_err(io::Error::other)?;
            self.packed.advance((self.state.total_in() - read_before) as usize);
            self.has_ended = status == Status::StreamEnd;
            match (self.state.total_out() - written_before) as usize {
                _ if status == Status::MemNeeded => return Err(ErrorKind::OutOfMemory.into()),
                0 if is_cut && !self.has_ended => return Err(ErrorKind::UnexpectedEof.into()),
                0 => {}
                written => return Ok(written),
            }
        }
        Ok(0)
    }
}
