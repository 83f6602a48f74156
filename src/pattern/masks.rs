//! For each letter, the positions of the pattern that accept it, as bits.
//!
//! In `abca`, the mask of `a` has bits 0 and 3 set.

use super::{Letter, OTHER, Pattern};
use crate::Result;
use crate::grammar::Direction;
use crate::runtime::{Buffer, Job};

pub(crate) const WORD: usize = u64::BITS as usize;
/// The table has room for a mask for every byte, and for all those of any short pattern.
const MIN_MASKS: usize = 257;
const MIN_TABLE_BYTES: usize = 1 << 20;
const NO_SLOT: u32 = u32::MAX;

/// One vector of bits.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C, align(32))]
pub(crate) struct Chunk(pub(crate) [u64; 4]);

impl Chunk {
    pub(crate) const BITS: usize = 256;
    pub(crate) const ZEROS: Self = Self([0; 4]);
    pub(crate) const ONES: Self = Self([u64::MAX; 4]);

    #[inline(always)]
    pub(crate) fn words(chunks: &[Self]) -> &[u64] {
        // SAFETY: a chunk is four words and no padding.
        unsafe { std::slice::from_raw_parts(chunks.as_ptr().cast(), 4 * chunks.len()) }
    }

    #[inline]
    pub(crate) fn bit(chunks: &[Self], bit: usize) -> bool {
        Self::words(chunks)[bit / WORD] >> (bit % WORD) & 1 == 1
    }

    #[inline]
    pub(crate) fn flip(chunks: &mut [Self], bit: usize) {
        chunks[bit / Self::BITS].0[bit / WORD % 4] ^= 1 << (bit % WORD);
    }
}

/// With a wide alphabet only frequent letters have a stored mask, so the table stays O(n). Any other
/// mask is that of [`OTHER`] with a few bits flipped, and is made when it is needed.
pub(crate) struct Masks<'a> {
    pub(crate) pattern: &'a Pattern,
    /// Going backward, bit 0 is the pattern's last position.
    pub(crate) direction: Direction,
    /// The number of chunks in a mask.
    pub(crate) stride: usize,
    /// The stored masks, that of [`OTHER`] first.
    pub(crate) table: Buffer<Chunk>,
    /// The number of each letter's stored mask. Empty if that is the letter itself.
    slots: Buffer<u32>,
}

impl<'a> Masks<'a> {
    /// The pattern is not empty.
    pub(crate) fn new(job: &Job, pattern: &'a Pattern, direction: Direction) -> Result<Self> {
        let (letters, stride) = (pattern.letter_count(), pattern.len().div_ceil(Chunk::BITS));
        let affordable = job.memory_left() / 4 / (stride * size_of::<Chunk>()) as u64;
        let room = affordable.clamp(1, Self::room(pattern) as u64) as usize;
        let is_complete = letters <= room;
        let mut slots = Buffer::filled(job, if is_complete { 0 } else { letters }, NO_SLOT)?;
        let mut table = Buffer::with_capacity(job, stride * if is_complete { letters } else { 1 })?;
        let mut meter = job.meter();
        for letter in 0..letters as Letter {
            let (start, flips) = (table.len(), pattern.named(letter));
            meter.tick(1)?;
            if !is_complete {
                // A mask pays from about one flipped bit a chunk.
                if letter != OTHER && (flips.len() <= stride || start == room * stride) {
                    continue;
                }
                slots[letter as usize] = (start / stride) as u32;
            }
            table.resize(start + stride, Chunk::ZEROS)?;
            table.copy_within(..stride, start);
            for &position in if letter == OTHER { &pattern.negated } else { flips } {
                Chunk::flip(&mut table[start..], direction.index(position as usize, pattern.len()));
                meter.tick(1)?;
            }
        }
        Ok(Self { pattern, direction, stride, table, slots })
    }

    /// The most masks that are stored for `pattern`.
    pub(crate) fn room(pattern: &Pattern) -> usize {
        MIN_MASKS.max(8 * MIN_TABLE_BYTES / pattern.len().next_multiple_of(Chunk::BITS))
    }

    /// Whether each letter is the number of its own stored mask.
    #[inline]
    pub(crate) fn is_complete(&self) -> bool {
        self.slots.is_empty()
    }

    #[inline]
    fn stored(&self, letter: Letter) -> Option<&[Chunk]> {
        let slot = *self.slots.get(letter as usize).unwrap_or(&letter);
        (slot != NO_SLOT).then(|| &self.table[slot as usize * self.stride..][..self.stride])
    }

    /// Whether going through the [`bits`](Self::bits) of `letter` beats reading its mask.
    pub(crate) fn is_sparse(&self, letter: Letter) -> bool {
        self.pattern.named(letter).len() + self.pattern.negated.len() <= self.stride
    }

    /// The bits that are set for `letter`, in the order of the pattern's positions.
    pub(crate) fn bits(&self, letter: Letter) -> impl Iterator<Item = usize> + use<'a> {
        let (len, direction) = (self.pattern.len(), self.direction);
        self.pattern.positions(letter).map(move |position| direction.index(position, len))
    }

    /// The mask of `letter`, made in `scratch` if it is not stored.
    #[inline]
    pub(crate) fn mask<'m>(
        &'m self,
        letter: Letter,
        scratch: &'m mut Buffer<Chunk>,
    ) -> Result<&'m [Chunk]> {
        if let Some(mask) = self.stored(letter) {
            return Ok(mask);
        }
        scratch.clear();
        scratch.extend_from_slice(&self.table[..self.stride])?;
        for &position in self.pattern.named(letter) {
            Chunk::flip(scratch, self.direction.index(position as usize, self.pattern.len()));
        }
        Ok(scratch)
    }

    /// Bits 64 × `index` and up of the mask of `letter`.
    #[inline]
    pub(crate) fn word(&self, letter: Letter, index: usize) -> u64 {
        match self.is_complete() {
            true => Chunk::words(&self.table)[4 * letter as usize * self.stride + index],
            false => self.make_word(letter, index),
        }
    }

    #[inline(never)]
    fn make_word(&self, letter: Letter, index: usize) -> u64 {
        if let Some(mask) = self.stored(letter) {
            return Chunk::words(mask)[index];
        }
        let (len, named) = (self.pattern.len(), self.pattern.named(letter));
        let bit_of = |position: usize| self.direction.index(position, len);
        let lowest = bit_of(WORD * index).min(bit_of(len.min(WORD * (index + 1)) - 1));
        let near = &named[named.partition_point(|&position| (position as usize) < lowest)..];
        let bits = near.iter().map(|&position| bit_of(position as usize));
        bits.take_while(|bit| bit / WORD == index)
            .fold(Chunk::words(&self.table)[index], |word, bit| word ^ 1 << (bit % WORD))
    }
}
