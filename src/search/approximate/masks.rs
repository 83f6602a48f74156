//! For each letter, the positions of the pattern that accept it, as words of 64 bits.

use crate::fallible::bytes_of;
use crate::pattern::Letter;
use crate::runtime::Job;
use crate::{Pattern, Result};

pub(super) const WORD: usize = u64::BITS as usize;
/// The table is built if it takes no more than this, which any pattern of 10^6 bytes meets.
const MAX_TABLE_BYTES: u64 = 32 << 20;
/// A table for so few letters is always linear in the pattern.
const FEW_LETTERS: usize = 64;

pub(super) struct Masks<'a> {
    pattern: &'a Pattern,
    words: usize,
    /// A row of `words` for each letter. Empty when too large: words are then made on demand.
    table: Vec<u64>,
}

impl<'a> Masks<'a> {
    pub(super) fn new(job: &Job, pattern: &'a Pattern) -> Result<Self> {
        let (letters, words) = (pattern.letter_count(), pattern.len().div_ceil(WORD));
        let bytes = bytes_of::<u64>(letters.saturating_mul(words));
        if (bytes > MAX_TABLE_BYTES && letters > FEW_LETTERS) || bytes > job.memory_left() / 2 {
            return Ok(Self { pattern, words, table: Vec::new() });
        }
        let mut table = job.filled(letters * words, 0)?;
        let mut meter = job.meter();
        for (letter, row) in table.chunks_exact_mut(words).enumerate() {
            for position in pattern.positions(letter as Letter) {
                row[position / WORD] |= 1 << (position % WORD);
                meter.tick(1)?;
            }
        }
        Ok(Self { pattern, words, table })
    }

    pub(super) fn free(self, job: &Job) {
        job.free(self.table);
    }

    /// The work of [`word`](Self::word), in a meter's units.
    pub(super) fn work_per_word(&self) -> u64 {
        if self.table.is_empty() { WORD as u64 } else { 1 }
    }

    /// Bit i says whether position 64 × `word` + i accepts `letter`.
    #[inline]
    pub(super) fn word(&self, letter: Letter, word: usize) -> u64 {
        match self.table.get(letter as usize * self.words + word) {
            Some(&bits) => bits,
            None => self.make_word(letter, word),
        }
    }

    #[inline]
    pub(super) fn accepts(&self, position: usize, letter: Letter) -> bool {
        match self.table.get(letter as usize * self.words + position / WORD) {
            Some(bits) => bits >> (position % WORD) & 1 == 1,
            None => self.pattern.accepts_letter(position, letter),
        }
    }

    #[inline(never)]
    fn make_word(&self, letter: Letter, word: usize) -> u64 {
        let positions = word * WORD..self.pattern.len().min((word + 1) * WORD);
        let push = |bits, accepted| bits << 1 | u64::from(accepted);
        match self.pattern.literal() {
            Some(letters) => letters[positions].iter().rev().map(|&l| l == letter).fold(0, push),
            None => positions.rev().map(|at| self.pattern.accepts_letter(at, letter)).fold(0, push),
        }
    }
}
