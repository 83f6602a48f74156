//! The positions that each letter matches, as bits.

use super::bits::{self, Chunk};
use super::cursor::Direction;
use crate::pattern::Letter;
use crate::runtime::{Buffer, Job};
use crate::{Pattern, Result};

/// Room for a mask for every byte, and for those of any short pattern.
const MIN_MASKS: usize = 257;
const MIN_TABLE_BYTES: usize = 1 << 20;
const NO_SLOT: u32 = u32::MAX;

/// With a wide alphabet only frequent letters have a mask, so the table stays O(n).
pub(super) struct Masks<'a> {
    pub(super) pattern: &'a Pattern,
    pub(super) direction: Direction,
    /// The chunks in a mask.
    pub(super) stride: usize,
    pub(super) table: Buffer<'a, Chunk>,
    /// The number of each letter's mask. Empty if that is the letter itself.
    slots: Buffer<'a, u32>,
}

impl<'a> Masks<'a> {
    /// Going backward, the first bit is the pattern's last position.
    pub(super) fn new(job: &'a Job, pattern: &'a Pattern, direction: Direction) -> Result<Self> {
        let stride = pattern.len().div_ceil(Chunk::BITS);
        let affordable = job.memory_left() / 4 / (stride * size_of::<Chunk>()) as u64;
        let room = affordable.min(Self::room(pattern) as u64) as usize;
        let (table, slots) = (Buffer::new(job), Buffer::new(job));
        let mut masks = Self { pattern, direction, stride, table, slots };
        if pattern.letter_count() > room {
            masks.slots = Buffer::filled(job, pattern.letter_count(), NO_SLOT)?;
        } else {
            masks.table = Buffer::with_capacity(job, pattern.letter_count() * stride)?;
        }
        let mut meter = job.meter();
        for letter in 0..pattern.letter_count() as Letter {
            let start = masks.table.len();
            if !masks.is_complete() {
                // A mask pays from about one match a chunk.
                let matches = pattern.positions(letter).take(stride + 1).count();
                meter.tick(1 + matches as u64)?;
                if matches <= stride || start == room * stride {
                    continue;
                }
                masks.slots[letter as usize] = (start / stride) as u32;
            }
            masks.table.extend(std::iter::repeat_n(Chunk::ZEROS, stride))?;
            for bit in masks.bits(letter) {
                bits::flip(&mut masks.table[start..], bit);
                meter.tick(1)?;
            }
        }
        Ok(masks)
    }

    /// The most masks that `pattern` gets.
    pub(super) fn room(pattern: &Pattern) -> usize {
        MIN_MASKS.max(8 * MIN_TABLE_BYTES / pattern.len().next_multiple_of(Chunk::BITS))
    }

    /// Whether each letter is the number of its own mask.
    pub(super) fn is_complete(&self) -> bool {
        self.slots.is_empty()
    }

    pub(super) fn slot(&self, letter: Letter) -> Option<u32> {
        Some(*self.slots.get(letter as usize).unwrap_or(&letter)).filter(|&slot| slot != NO_SLOT)
    }

    /// The bits that `letter` matches, in the order of the pattern's positions.
    pub(super) fn bits(&self, letter: Letter) -> impl Iterator<Item = usize> + use<'a> {
        let (last, direction) = (self.pattern.len() - 1, self.direction);
        self.pattern.positions(letter).map(move |position| match direction {
            Direction::Forward => position,
            Direction::Backward => last - position,
        })
    }

    /// Whether `letter` matches any bit that is set in `row`.
    pub(super) fn meets(&self, letter: Letter, row: &[Chunk]) -> bool {
        let Some(slot) = self.slot(letter) else {
            return self.bits(letter).any(|bit| bits::get(row, bit));
        };
        let mask = &self.table[slot as usize * self.stride..];
        row.iter().zip(mask).any(|(a, b)| (0..4).fold(0, |any, at| any | a.0[at] & b.0[at]) != 0)
    }
}
