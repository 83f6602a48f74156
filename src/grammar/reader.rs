//! Reading a text from a cursor on.

use super::cursor::{Cursor, Direction};
use super::expander::Expander;
use super::{Rules, Symbol};
use crate::Result;
use crate::runtime::{Buffer, Job};

/// A text is read in *pieces*: the largest rules of at most this many symbols, and parts of leaves.
pub(crate) const MAX_PIECE_LEN: u64 = 256;
/// At least this many items follow a piece in memory, so that a vector can be loaded from its end.
pub(crate) const PIECE_PADDING: usize = 64;
/// Nanoseconds to expand one symbol of a piece that is new.
pub(crate) const EXPAND_COST: u64 = 4;
const MAX_POOL_LEN: u64 = 1 << 20;
const SYMBOLS_PER_SLOT: usize = 16;

/// A cursor that also expands what it passes, in amortised O(1) a symbol.
///
/// Each piece is expanded once into a pool, and copied from there when it comes again. The pool
/// holds converted symbols, so every call on one reader must pass the same `convert`.
pub(crate) struct Reader<'a, T> {
    pub(crate) cursor: Cursor<'a>,
    job: &'a Job,
    pool: Buffer<T>,
    used: usize,
    /// The expander that fills the pool, and is made together with the pool.
    expander: Option<Expander>,
}

impl<'a, T: Copy + Default> Reader<'a, T> {
    pub(crate) fn new(job: &'a Job, rules: &'a Rules, direction: Direction) -> Self {
        let (cursor, pool) = (Cursor::new(job, rules, direction), Buffer::new(job));
        Self { cursor, job, pool, used: 0, expander: None }
    }

    /// Fills `out` with the next symbols, and returns how many the text had.
    pub(crate) fn read(
        &mut self,
        out: &mut [T],
        mut convert: impl FnMut(Symbol) -> T,
    ) -> Result<usize> {
        let mut filled = 0;
        while let rest @ [_, ..] = &mut out[filled..] {
            let (rule, node) = self.cursor.shorten(MAX_PIECE_LEN.min(rest.len() as u64))?;
            if node.is_pair() {
                let len = node.len as usize;
                rest[..len].copy_from_slice(&self.piece(rule, &mut convert)?[..len]);
                self.cursor.pass();
                filled += len;
            } else if node.len > 0 {
                let symbols = self.cursor.take(rest.len() as u64);
                symbols.write(self.cursor.direction, rest, &mut convert);
                self.cursor.spend(symbols.len() as u64)?;
                filled += symbols.len();
            } else {
                break;
            }
        }
        Ok(filled)
    }

    /// The symbols of a rule of 1 to [`MAX_PIECE_LEN`], followed by padding.
    #[inline]
    pub(crate) fn piece(&mut self, rule: u32, convert: impl FnMut(Symbol) -> T) -> Result<&[T]> {
        let start = match self.expander.as_ref().and_then(|expander| expander.find(rule)) {
            Some(start) => start,
            None => self.expand(rule, convert)?,
        };
        Ok(&self.pool[start..])
    }

    /// Appends `piece` to the pool, and returns where it starts.
    fn expand(&mut self, piece: u32, convert: impl FnMut(Symbol) -> T) -> Result<usize> {
        let Cursor { rules, direction, .. } = self.cursor;
        let len = rules[piece as usize].len;
        self.cursor.spend(EXPAND_COST * len)?;
        if self.used + len as usize + PIECE_PADDING > self.pool.len() {
            self.renew_pool(len as usize)?;
        }
        let (expander, start) = (self.expander.as_mut().expect("there is a pool"), self.used);
        self.used = expander.write(rules, (piece, direction), &mut self.pool, start, convert)?;
        expander.remember(piece, start);
        Ok(start)
    }

    /// Empties the pool, and makes it larger while that is affordable. So a short read stays cheap.
    #[cold]
    fn renew_pool(&mut self, needed: usize) -> Result<()> {
        let affordable = MAX_POOL_LEN.min(self.job.memory_left() / 64 / self.job.threads as u64);
        let len = (4 * self.pool.len()).min(affordable as usize).max(needed + 2 * PIECE_PADDING);
        self.used = 0;
        match &mut self.expander {
            Some(expander) if len <= self.pool.len() => expander.forget(),
            old => {
                let len = len.next_power_of_two();
                *old = Some(Expander::new(self.job, len / SYMBOLS_PER_SLOT)?);
                self.pool = Buffer::filled(self.job, len, T::default())?;
            }
        }
        Ok(())
    }
}
