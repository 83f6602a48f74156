//! Finding long pieces without reading every symbol.
//!
//! A piece of `stride` + 7 symbols holds a run of eight that starts at a multiple of `stride`,
//! wherever it lies. So only those runs of the text are looked up among the runs of the pieces.

use super::Nibbles;
use crate::Result;
use crate::runtime::Job;

pub(super) const GRAM_LEN: usize = 8;
/// So that about one sample in so many passes the bit set by chance.
const BITS_PER_GRAM: usize = 128;

pub(super) struct Grams {
    pub(super) stride: usize,
    /// The nibbles of each run, its piece and its offset there, sorted.
    entries: Vec<(u64, u32, u32)>,
    /// The hashes of the runs.
    present: Vec<u64>,
    shift: u32,
}

fn hash(gram: u64, shift: u32) -> usize {
    (gram.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> shift) as usize
}

impl Grams {
    /// `pieces` have `len` positions each, and no position accepts two nibbles.
    pub(super) fn new<'a>(
        job: &Job,
        pieces: impl ExactSizeIterator<Item = &'a [Nibbles]>,
        len: usize,
    ) -> Result<Self> {
        let stride = len + 1 - GRAM_LEN;
        let mut entries = job.with_capacity(pieces.len() * stride)?;
        let bits = (entries.capacity() * BITS_PER_GRAM).next_power_of_two();
        let (mut present, shift) = (job.filled(bits / 64, 0)?, 64 - bits.ilog2());
        for (piece, nibbles) in (0..).zip(pieces) {
            for (offset, run) in (0..).zip(nibbles.windows(GRAM_LEN)) {
                let nibble = |at: usize| (run[at].trailing_zeros() % 16) as u8;
                let gram = u64::from_le_bytes(std::array::from_fn(nibble));
                present[hash(gram, shift) / 64] |= 1 << (hash(gram, shift) % 64);
                entries.push((gram, piece, offset));
            }
        }
        entries.sort_unstable();
        Ok(Self { stride, entries, present, shift })
    }

    pub(super) fn free(self, job: &Job) {
        job.free(self.entries);
        job.free(self.present);
    }

    /// Looks up the runs of `text` at multiples of the stride. Calls `found` with the start of the
    /// run, a piece that has it, and its offset there.
    #[inline]
    pub(super) fn find(
        &self,
        text: &[u8],
        mut found: impl FnMut(usize, usize, usize) -> Result<()>,
    ) -> Result<()> {
        let mut at = 0;
        while let Some((start, gram)) = self.next_present(text, at) {
            let rest = &self.entries[self.entries.partition_point(|entry| entry.0 < gram)..];
            for &(_, piece, offset) in rest.iter().take_while(|entry| entry.0 == gram) {
                found(start, piece as usize, offset as usize)?;
            }
            at = start + self.stride;
        }
        Ok(())
    }

    #[inline(never)]
    fn next_present(&self, text: &[u8], mut at: usize) -> Option<(usize, u64)> {
        let last = text.len().checked_sub(GRAM_LEN)?;
        while at <= last {
            let gram = u64::from_le_bytes(*text[at..].first_chunk()?) & 0x0f0f_0f0f_0f0f_0f0f;
            let hash = hash(gram, self.shift);
            if self.present[hash / 64] >> (hash % 64) & 1 == 1 {
                return Some((at, gram));
            }
            at += self.stride;
        }
        None
    }
}
