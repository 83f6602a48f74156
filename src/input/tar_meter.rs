//! Bounding what the `tar` crate reads into memory. It holds a member's long name and extended
//! attributes whole, at whatever length their header states.

use super::limits::SizeLimit;
use std::cell::Cell;
use std::io::{self, Read};

/// A reader that fails once too many bytes follow the data of the latest member.
pub(super) struct TarMeter<'a, R> {
    archive: R,
    /// The position after that data, which the caller moves on with each member.
    data_end: &'a Cell<u64>,
    position: u64,
}

impl<'a, R: Read> TarMeter<'a, R> {
    pub(super) fn new(archive: R, data_end: &'a Cell<u64>) -> Self {
        Self { archive, data_end, position: 0 }
    }
}

impl<R: Read> Read for TarMeter<'_, R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.archive.read(out)?;
        self.position += len as u64;
        let past_data = self.position.saturating_sub(self.data_end.get());
        SizeLimit::TAR_HEADER.check(past_data as usize).map_err(io::Error::other)?;
        Ok(len)
    }
}
