//! Streams of bits, least significant first.

use crate::Result;
use crate::fallible::TryGrow;

/// Reads zeros past the end, so that a caller can check for an overrun once, after many reads.
pub(super) struct BitReader<'a> {
    bytes: &'a [u8],
    position: u64,
}

impl<'a> BitReader<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// Whether `count` more bits are there. With 0, whether all that were read were there.
    pub(super) fn has(&self, count: u64) -> bool {
        self.position + count <= 8 * self.bytes.len() as u64
    }

    /// The bytes after the last one that was read from.
    pub(super) fn rest(&self) -> &'a [u8] {
        self.bytes.get(self.position.div_ceil(8) as usize..).unwrap_or_default()
    }

    /// The next 57 bits or more.
    #[inline]
    pub(super) fn peek(&self) -> u64 {
        let rest = self.bytes.get((self.position / 8) as usize..).unwrap_or_default();
        let word = rest
            .first_chunk()
            .map_or_else(|| little_endian(rest), |&word| u64::from_le_bytes(word));
        word >> (self.position % 8)
    }

    #[inline]
    pub(super) fn skip(&mut self, count: u32) {
        self.position += u64::from(count);
    }

    /// The number in the next `count` bits, at most 32.
    #[inline]
    pub(super) fn read(&mut self, count: u32) -> u32 {
        let bits = self.peek() & ((1 << count) - 1);
        self.skip(count);
        bits as u32
    }
}

/// The number in at most eight bytes.
pub(super) fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// Appends to a vector.
pub(super) struct BitWriter<'a> {
    bytes: &'a mut Vec<u8>,
    pending: u64,
    /// Below 32 between calls.
    pending_count: u32,
}

impl<'a> BitWriter<'a> {
    pub(super) fn new(bytes: &'a mut Vec<u8>) -> Self {
        Self { bytes, pending: 0, pending_count: 0 }
    }

    /// Writes the low `count` bits of `number`, at most 32.
    #[inline]
    pub(super) fn write(&mut self, number: u32, count: u32) -> Result<()> {
        self.pending |= (u64::from(number) & ((1 << count) - 1)) << self.pending_count;
        self.pending_count += count;
        if self.pending_count >= 32 {
            self.bytes.try_extend(&self.pending.to_le_bytes()[..4])?;
            self.pending >>= 32;
            self.pending_count -= 32;
        }
        Ok(())
    }

    /// The number of bits so far, with those that the vector had.
    pub(super) fn len(&self) -> u64 {
        8 * self.bytes.len() as u64 + u64::from(self.pending_count)
    }

    /// Writes what another writer has: the `len` bits that fill `bytes`.
    pub(super) fn append(&mut self, bytes: &[u8], len: u64) -> Result<()> {
        let (whole, rest) = bytes.split_at(len as usize / 32 * 4);
        for &word in whole.as_chunks().0 {
            self.write(u32::from_le_bytes(word), 32)?;
        }
        self.write(little_endian(rest) as u32, (len % 32) as u32)
    }

    /// Fills the last byte with zeros.
    pub(super) fn finish(self) -> Result<()> {
        self.bytes
            .try_extend(&self.pending.to_le_bytes()[..self.pending_count.div_ceil(8) as usize])
    }
}
