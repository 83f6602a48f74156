//! Spelling texts in the pattern's letters, expanding each short rule only once.

use super::budget::{Flow, Fuel};
use super::cursor::{Cursor, Direction};
use crate::grammar::{Node, Reader};
use crate::pattern::{Letter, OTHER};
use crate::runtime::{Buffer, Job};
use crate::{Pattern, Result};

/// A text is spelt in pieces: the largest rules of at most this many symbols.
pub(super) const MAX_PIECE_LEN: u64 = 256;
/// Shorter pieces are gathered into one block.
const MIN_BLOCK_LEN: usize = 48;
const MAX_POOL_LEN: u64 = 1 << 20;
/// The pool's index has room for pieces of this length on average.
const LETTERS_PER_SLOT: usize = 16;
/// Nanoseconds to expand one symbol.
pub(super) const EXPAND_COST: u64 = 4;

pub(super) struct Speller<'a> {
    pub(super) cursor: Cursor<'a>,
    pattern: &'a Pattern,
    reader: Reader<'a>,
    /// The pieces spelt so far, in the cursor's direction.
    pool: Buffer<'a, Letter>,
    max_pool_len: usize,
    /// A rule and its start in the pool, hashed. A piece that lost its slot is
    /// spelt again.
    slots: Buffer<'a, (u32, u32)>,
    block: Buffer<'a, Letter>,
}

impl<'a> Speller<'a> {
    pub(super) fn new(
        job: &'a Job,
        nodes: &'a [Node],
        pattern: &'a Pattern,
        direction: Direction,
    ) -> Result<Self> {
        Ok(Self {
            cursor: Cursor::new(job, nodes, direction),
            pattern,
            reader: Reader::new(job, nodes),
            pool: Buffer::new(job),
            max_pool_len: MAX_POOL_LEN.min(job.memory_left() / 64 / job.threads as u64) as usize,
            slots: Buffer::filled(job, LETTERS_PER_SLOT, (0, 0))?,
            block: Buffer::new(job),
        })
    }

    /// The next letters before position `end`, which lies ahead in the text.
    pub(super) fn read(&mut self, end: u64, fuel: &mut Fuel<'_>) -> Flow<&[Letter]> {
        self.block.truncate(0);
        while self.block.len() < MIN_BLOCK_LEN && self.cursor.position < end {
            self.cursor.shorten(MAX_PIECE_LEN.min(end - self.cursor.position), fuel)?;
            let Some((rule, len)) = self.cursor.peek() else { break };
            let start = match self.slots[self.slot(rule)] {
                (known, start) if known == rule => start as usize,
                _ => {
                    fuel.burn(EXPAND_COST * len)?;
                    self.spell(rule, len as usize)?
                }
            };
            self.block.extend(self.pool[start..][..len as usize].iter().copied())?;
            self.cursor.pass();
        }
        Ok(&self.block)
    }

    fn slot(&self, rule: u32) -> usize {
        (rule.wrapping_mul(0x9e37_79b1) >> 16) as usize & (self.slots.len() - 1)
    }

    /// Adds a piece to the pool, and returns its start.
    fn spell(&mut self, rule: u32, len: usize) -> Result<usize> {
        if self.pool.len() > self.max_pool_len {
            self.pool.truncate(0);
            self.slots.fill((0, 0));
        } else if self.pool.len() > LETTERS_PER_SLOT * self.slots.len() {
            let larger = Buffer::filled(self.pool.job(), 2 * self.slots.len(), (0, 0))?;
            for &entry in
                std::mem::replace(&mut self.slots, larger).iter().filter(|entry| entry.0 != 0)
            {
                let slot = self.slot(entry.0);
                self.slots[slot] = entry;
            }
        }
        let (start, slot) = (self.pool.len(), self.slot(rule));
        self.pool.extend(std::iter::repeat_n(OTHER, len))?;
        self.reader.seek(rule, 0)?;
        self.reader.read(&mut self.pool[start..], |symbol| self.pattern.letter(symbol))?;
        if self.cursor.direction == Direction::Backward {
            self.pool[start..].reverse();
        }
        self.slots[slot] = (rule, start as u32);
        Ok(start)
    }
}
