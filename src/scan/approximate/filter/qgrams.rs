//! Finding long seeds without reading every symbol.
//!
//! Wherever a seed of `stride` + q − 1 symbols lies, it holds a q-gram (q symbols in a row) that
//! starts at a multiple of `stride`. So only those q-grams of the text are looked up.

use super::scratch::Nibbles;
use crate::Result;
use crate::runtime::{Buffer, Job};

pub(super) const Q: usize = 8;
/// So that about one sample in so many passes the bit set by chance.
const BITS_PER_QGRAM: usize = 128;

pub(super) struct QGrams {
    pub(super) stride: usize,
    /// The nibbles of each q-gram, its seed and its offset there, sorted.
    entries: Buffer<(u64, u32, u32)>,
    /// The hashes of the q-grams.
    present: Buffer<u64>,
    shift: u32,
}

fn hash(qgram: u64, shift: u32) -> usize {
    (qgram.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> shift) as usize
}

impl QGrams {
    /// `seeds` have `len` positions each, and no position accepts two nibbles.
    pub(super) fn new<'a>(
        job: &Job,
        seeds: impl ExactSizeIterator<Item = &'a [Nibbles]>,
        len: usize,
    ) -> Result<Self> {
        let stride = len + 1 - Q;
        let mut entries = Buffer::with_capacity(job, seeds.len() * stride)?;
        let bits = (seeds.len() * stride * BITS_PER_QGRAM).next_power_of_two();
        let (mut present, shift) = (Buffer::filled(job, bits / 64, 0)?, 64 - bits.ilog2());
        for (seed, nibbles) in (0..).zip(seeds) {
            for (offset, run) in (0..).zip(nibbles.windows(Q)) {
                let nibble = |at: usize| (run[at].trailing_zeros() % 16) as u8;
                let qgram = u64::from_le_bytes(std::array::from_fn(nibble));
                present[hash(qgram, shift) / 64] |= 1 << (hash(qgram, shift) % 64);
                entries.push((qgram, seed, offset))?;
            }
        }
        entries.sort_unstable();
        Ok(Self { stride, entries, present, shift })
    }

    /// Looks up the q-grams of `text` at multiples of the stride. Calls `found` with the start of the
    /// q-gram, a seed that has it, and its offset there.
    #[inline]
    pub(super) fn find(
        &self,
        text: &[u8],
        mut found: impl FnMut(usize, usize, usize) -> Result<()>,
    ) -> Result<()> {
        let mut at = 0;
        while let Some((start, qgram)) = self.next_present(text, at) {
            let rest = &self.entries[self.entries.partition_point(|entry| entry.0 < qgram)..];
            for &(_, seed, offset) in rest.iter().take_while(|entry| entry.0 == qgram) {
                found(start, seed as usize, offset as usize)?;
            }
            at = start + self.stride;
        }
        Ok(())
    }

    #[inline(never)]
    fn next_present(&self, text: &[u8], mut at: usize) -> Option<(usize, u64)> {
        let last = text.len().checked_sub(Q)?;
        while at <= last {
            let qgram = u64::from_le_bytes(*text[at..].first_chunk()?) & 0x0f0f_0f0f_0f0f_0f0f;
            let hash = hash(qgram, self.shift);
            if self.present[hash / 64] >> (hash % 64) & 1 == 1 {
                return Some((at, qgram));
            }
            at += self.stride;
        }
        None
    }
}
