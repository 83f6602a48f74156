//! Expanding a text.

use super::arena::Node;
use super::cursor::{Cursor, Direction};
use crate::runtime::{Buffer, Job};
use crate::{Result, Symbol};

/// A text is read in *pieces*: the largest rules of at most this many symbols.
pub(crate) const MAX_PIECE_LEN: u64 = 256;
/// At least this many items follow a piece in memory, so that a vector can be loaded from its end.
pub(crate) const PIECE_PADDING: usize = 64;
/// Nanoseconds to expand one symbol of a piece that is new.
pub(crate) const EXPAND_COST: u64 = 4;
/// Shorter rules are faster to expand again than to copy.
const MIN_COPY_LEN: u64 = 4;
const MAX_POOL_LEN: u64 = 1 << 20;
const SYMBOLS_PER_SLOT: usize = 8;

/// A cursor that also expands what it passes, in amortised O(1) a symbol.
///
/// Each piece is expanded once into a pool, and copied from there when it comes again. The pool
/// holds converted symbols, so every call on one reader must pass the same `convert`.
pub(crate) struct Reader<'a, T> {
    pub(crate) cursor: Cursor<'a>,
    job: &'a Job,
    pool: Buffer<T>,
    used: usize,
    /// A rule and its start in the pool, at the rule's low bits. A new rule evicts an old one.
    slots: Buffer<(u32, u32)>,
    pending: [u32; MAX_PIECE_LEN as usize],
}

impl<'a, T: Copy + Default> Reader<'a, T> {
    pub(crate) fn new(job: &'a Job, nodes: &'a [Node], direction: Direction) -> Self {
        let (cursor, pool, slots) =
            (Cursor::new(job, nodes, direction), Buffer::new(job), Buffer::new(job));
        Self { cursor, job, pool, used: 0, slots, pending: [0; _] }
    }

    /// Fills `out` with the next symbols, and returns how many the text had.
    pub(crate) fn read(
        &mut self,
        out: &mut [T],
        mut convert: impl FnMut(Symbol) -> T,
    ) -> Result<usize> {
        let mut filled = 0;
        while filled < out.len() {
            let piece = self.next_piece((out.len() - filled) as u64, &mut convert)?;
            if piece.is_empty() {
                break;
            }
            out[filled..][..piece.len()].copy_from_slice(piece);
            filled += piece.len();
        }
        Ok(filled)
    }

    /// Passes and returns from 1 to `max_len` symbols, or none at the end of the text.
    #[inline]
    pub(crate) fn next_piece(
        &mut self,
        max_len: u64,
        convert: impl FnMut(Symbol) -> T,
    ) -> Result<&[T]> {
        let (rule, node) = self.cursor.shorten(max_len.min(MAX_PIECE_LEN))?;
        if node.len == 0 {
            return Ok(&[]);
        }
        self.cursor.pass();
        Ok(&self.piece(rule, convert)?[..node.len as usize])
    }

    /// The symbols of a rule of 1 to [`MAX_PIECE_LEN`], followed by padding.
    #[inline]
    pub(crate) fn piece(&mut self, rule: u32, convert: impl FnMut(Symbol) -> T) -> Result<&[T]> {
        let start = match self.slots.get(rule as usize & self.slots.len().wrapping_sub(1)) {
            Some(&(known, start)) if known == rule => start as usize,
            _ => self.expand(rule, convert)?,
        };
        Ok(&self.pool[start..])
    }

    /// Appends `piece` to the pool, and returns where it starts.
    fn expand(&mut self, piece: u32, mut convert: impl FnMut(Symbol) -> T) -> Result<usize> {
        let Cursor { nodes, direction, .. } = self.cursor;
        let len = nodes[piece as usize].len;
        self.cursor.spend(EXPAND_COST * len)?;
        if self.used + len as usize + PIECE_PADDING > self.pool.len() {
            self.renew_pool(len as usize)?;
        }
        let (pool, slots, start) = (&mut *self.pool, &mut *self.slots, self.used);
        let (mask, mut rule, mut at, mut depth) = (slots.len() - 1, piece, start, 0);
        loop {
            let (node, slot) = (nodes[rule as usize], &mut slots[rule as usize & mask]);
            if !node.is_pair() {
                pool[at] = convert(node.symbol());
            } else if node.len >= MIN_COPY_LEN && slot.0 == rule {
                // A rule never lies inside itself, so its earlier copy is complete.
                pool.copy_within(slot.1 as usize..slot.1 as usize + node.len as usize, at);
            } else {
                if node.len >= MIN_COPY_LEN {
                    *slot = (rule, at as u32);
                }
                (rule, self.pending[depth]) = direction.children(node);
                depth += 1;
                continue;
            }
            at += node.len as usize;
            let Some(less) = depth.checked_sub(1) else { break };
            (rule, depth) = (self.pending[less], less);
        }
        (slots[piece as usize & mask], self.used) = ((piece, start as u32), at);
        Ok(start)
    }

    /// Empties the pool, and makes it larger while that is affordable. So a short read stays cheap.
    #[cold]
    fn renew_pool(&mut self, needed: usize) -> Result<()> {
        let affordable = MAX_POOL_LEN.min(self.job.memory_left() / 64 / self.job.threads as u64);
        let len = (4 * self.pool.len()).min(affordable as usize).max(needed + 2 * PIECE_PADDING);
        if len > self.pool.len() {
            self.pool = Buffer::filled(self.job, len.next_power_of_two(), T::default())?;
            self.slots = Buffer::filled(self.job, self.pool.len() / SYMBOLS_PER_SLOT, (0, 0))?;
        } else {
            self.slots.fill((0, 0));
        }
        self.used = 0;
        Ok(())
    }
}
