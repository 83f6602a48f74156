//! Appending plain text to a kernel.

use super::kernel::product_cost;
use super::lanes::{Lane, Rows};
use super::{Buffer, Kernel};
use crate::job::Meter;
use crate::pattern::Letter;
use crate::{Pattern, Result};

/// Bounds the time between two ticks.
const MAX_ROWS: usize = 1 << 14;
/// Narrow lanes are used if they leave labels for this many rows.
const MIN_NARROW_ROWS: usize = 1 << 10;

/// A symbol of the text. Those that can change nothing need not be listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Row {
    pub(crate) position: u64,
    pub(crate) letter: Letter,
}

/// Nanoseconds to comb one row across `width` columns.
pub(crate) fn row_cost(width: f64) -> f64 {
    8.0 + width * if width < 32_000.0 { 0.04 } else { 0.08 }
}

impl<'a> Kernel<'a> {
    /// Appends `rows`, which ascend and lie after the text so far.
    ///
    /// Rows that match few columns are halved and multiplied, since each half needs fewer columns
    /// still: a permutation takes O(n log² n).
    pub(super) fn extend(
        &mut self,
        pattern: &Pattern,
        rows: &[Row],
        meter: &mut Meter<'_>,
    ) -> Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        let (columns, matches) = self.columns_with(pattern, rows, meter)?;
        let width = columns.len() as f64;
        let apart = product_cost(matches) + product_cost(width);
        if rows.len() == 1 || rows.len() as f64 * row_cost(width) <= apart || columns.is_empty() {
            self.widen(columns)?;
            return self.comb(pattern, rows, meter);
        }
        drop(columns);
        let (first, second) = rows.split_at(if self.width() == 0 { rows.len() / 2 } else { 0 });
        self.extend(pattern, first, meter)?;
        let mut rest = Self::new(self.job());
        rest.extend(pattern, second, meter)?;
        self.append(&rest, 0, meter)
    }

    /// The columns with those that `rows` match added, and about how many cells match.
    fn columns_with(
        &self,
        pattern: &Pattern,
        rows: &[Row],
        meter: &mut Meter<'_>,
    ) -> Result<(Buffer<'a, u32>, f64)> {
        let bits = |len: usize| Buffer::filled(self.job(), len.div_ceil(64), 0u64);
        let (mut seen, mut used) = (bits(pattern.letter_count())?, bits(pattern.len())?);
        let insert = |set: &mut [u64], index: usize| {
            let before = set[index / 64];
            set[index / 64] |= 1 << (index % 64);
            set[index / 64] != before
        };
        self.columns.iter().for_each(|&column| _ = insert(&mut used, column as usize));
        let (mut letters, mut matches) = (0, 0);
        for row in rows.iter().filter(|row| insert(&mut seen, row.letter as usize)) {
            let count = pattern.positions(row.letter).map(|at| insert(&mut used, at)).count();
            (letters, matches) = (letters + 1, matches + count);
            meter.tick(1 + count as u64)?;
        }
        let width = used.iter().map(|word| word.count_ones() as usize).sum();
        let mut columns = Buffer::with_capacity(self.job(), width)?;
        for (index, mut word) in used.iter().copied().enumerate() {
            while word != 0 {
                columns.push(64 * index as u32 + word.trailing_zeros())?;
                word &= word - 1;
            }
        }
        meter.tick((rows.len() + used.len()) as u64)?;
        Ok((columns, matches as f64 * rows.len() as f64 / f64::from(letters)))
    }

    fn comb(&mut self, pattern: &Pattern, mut rows: &[Row], meter: &mut Meter<'_>) -> Result<()> {
        while !rows.is_empty() && self.width() > 0 {
            let spare_labels = usize::from(u16::MAX).saturating_sub(self.score() + self.width());
            let some = &rows[..rows.len().min(MAX_ROWS)];
            let done = if spare_labels >= MIN_NARROW_ROWS && pattern.letter_count() <= 1 << 16 {
                self.comb_some::<u16, 16>(pattern, &some[..some.len().min(spare_labels)], meter)?
            } else {
                self.comb_some::<u32, 8>(pattern, some, meter)?
            };
            rows = &rows[done..];
        }
        Ok(())
    }

    /// Combs the first of `rows`, and returns how many.
    fn comb_some<L: Lane, const N: usize>(
        &mut self,
        pattern: &Pattern,
        rows: &[Row],
        meter: &mut Meter<'_>,
    ) -> Result<usize> {
        let job = self.job();
        let (rows, mut grid, codes) = if let Some(letters) = pattern.literal() {
            // No column has code 0, so a row of `OTHER` must not have it either.
            let code = |row: &Row| match row.letter {
                0 => (L::ZERO, !L::ZERO),
                letter => (!L::ZERO, L::of(letter)),
            };
            let codes = self.columns.iter().map(|&column| L::of(letters[column as usize]));
            (rows, Rows::<L, N>::new(job, rows.iter().map(code))?, Buffer::collect(job, codes)?)
        } else {
            let (bits, codes) = self.class_codes::<L>(pattern, rows)?;
            (&rows[..bits.len()], Rows::new(job, bits.iter().map(|&bit| (bit, bit)))?, codes)
        };
        self.bottom.iter_mut().for_each(|label| *label += rows.len() as u32);
        grid.comb(&mut self.bottom, &codes, meter)?;
        let positions = rows.iter().map(|row| row.position);
        self.settle(positions.clone().rev(), grid.labels().zip(positions))?;
        Ok(rows.len())
    }

    /// Gives each letter of `rows` a bit, until the bits of a lane run out. Returns the bit of each
    /// row that got one, and the bits that each column accepts.
    fn class_codes<L: Lane>(
        &self,
        pattern: &Pattern,
        rows: &[Row],
    ) -> Result<(Buffer<'a, L>, Buffer<'a, L>)> {
        let job = self.job();
        let (mut letters, mut bits) = (Buffer::new(job), Buffer::new(job));
        let mut accepted = Buffer::filled(job, pattern.len(), L::ZERO)?;
        for row in rows {
            let index = letters.iter().position(|&letter| letter == row.letter);
            let index = index.unwrap_or(letters.len());
            if index == L::BITS as usize {
                break;
            }
            let bit = L::of(1 << index);
            if index == letters.len() {
                letters.push(row.letter)?;
                pattern.positions(row.letter).for_each(|at| accepted[at] = accepted[at] | bit);
            }
            bits.push(bit)?;
        }
        let codes = self.columns.iter().map(|&column| accepted[column as usize]);
        Ok((bits, Buffer::collect(job, codes)?))
    }
}
