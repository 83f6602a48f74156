//! Appending plain text to a kernel.

use super::grid::Grid;
use super::kernel::{Kernel, product_cost};
use crate::pattern::{Letter, OTHER};
use crate::runtime::{Buffer, Job, MIN_THREAD_WORK, Meter};
use crate::{Pattern, Result};

/// Nanoseconds for one matching cell in rows that are halved and multiplied.
const SPARSE_MATCH_COST: f64 = 1000.0;

/// A symbol of the text. Those that can change nothing need not be listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct GridRow {
    pub(crate) position: u64,
    pub(crate) letter: Letter,
}

/// Nanoseconds to comb one row across `width` columns.
fn comb_cost(width: f64) -> f64 {
    8.0 + 0.04 * width
}

/// Nanoseconds to append one of many rows that each match `matches` of `width` columns.
pub(crate) fn row_cost(width: f64, matches: f64) -> f64 {
    comb_cost(width).min(SPARSE_MATCH_COST * matches)
}

impl<'a> Kernel<'a> {
    /// The kernel of a text whose other symbols change nothing. Each thread takes a share.
    pub(crate) fn of_rows(job: &'a Job, pattern: &Pattern, rows: &[GridRow]) -> Result<Self> {
        let width = pattern.len() as f64;
        let cost = rows.len() as f64 * comb_cost(width);
        let threads =
            job.threads.min(1 + (cost / (MIN_THREAD_WORK + 4.0 * product_cost(width))) as usize);
        let shares = job.parallel(rows.chunks(rows.len().div_ceil(threads).max(1)), |rows| {
            let mut kernel = Self::new(job);
            kernel.extend(pattern, rows, &mut job.meter()).map(|()| kernel)
        })?;
        let mut shares = shares.into_iter();
        let (mut kernel, mut meter) = (shares.next().unwrap_or(Self::new(job)), job.meter());
        shares.try_for_each(|share| kernel.append(&share, 0, &mut meter))?;
        Ok(kernel)
    }

    /// Appends `rows`, which ascend and lie after the text so far.
    ///
    /// Rows that match few columns are halved and multiplied, since each half needs fewer columns
    /// still: a permutation takes O(n log² n).
    pub(super) fn extend(
        &mut self,
        pattern: &Pattern,
        rows: &[GridRow],
        meter: &mut Meter<'_>,
    ) -> Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        let (columns, matches) = self.columns_with(pattern, rows, meter)?;
        let width = columns.len() as f64;
        let apart = product_cost(matches) + product_cost(width);
        if rows.len() == 1 || rows.len() as f64 * comb_cost(width) <= apart || columns.is_empty() {
            self.widen(columns)?;
            return self.comb(pattern, rows, meter);
        }
        drop(columns);
        let (first, second) = rows.split_at(if self.width() == 0 { rows.len() / 2 } else { 0 });
        self.extend(pattern, first, meter)?;
        let mut rest = Self::new(self.job);
        rest.extend(pattern, second, meter)?;
        self.append(&rest, 0, meter)
    }

    /// The columns with those that `rows` match added, and about how many cells match. Every negated
    /// class is added, since a column too many does no harm and asking each letter would be slow.
    fn columns_with(
        &self,
        pattern: &Pattern,
        rows: &[GridRow],
        meter: &mut Meter<'_>,
    ) -> Result<(Buffer<u32>, f64)> {
        let bits = |len: usize| Buffer::filled(self.job, len.div_ceil(64), 0u64);
        let (mut seen, mut used) = (bits(pattern.letter_count())?, bits(pattern.len())?);
        let insert = |set: &mut [u64], index: usize| {
            let before = set[index / 64];
            set[index / 64] |= 1 << (index % 64);
            set[index / 64] != before
        };
        self.columns.iter().for_each(|&column| _ = insert(&mut used, column as usize));
        pattern.positions(OTHER).for_each(|at| _ = insert(&mut used, at));
        let (mut letters, mut matches) = (0, 0);
        for row in rows.iter().filter(|row| insert(&mut seen, row.letter as usize)) {
            let named = pattern.exceptions(row.letter).map(|(at, _)| insert(&mut used, at)).count();
            (letters, matches) = (letters + 1, matches + pattern.position_count(row.letter));
            meter.tick(1 + named as u64)?;
        }
        let width = used.iter().map(|word| word.count_ones() as usize).sum();
        let mut columns = Buffer::with_capacity(self.job, width)?;
        for (index, mut word) in used.iter().copied().enumerate() {
            while word != 0 {
                columns.push(64 * index as u32 + word.trailing_zeros())?;
                word &= word - 1;
            }
        }
        meter.tick((rows.len() + used.len()) as u64)?;
        Ok((columns, matches as f64 * rows.len() as f64 / f64::from(letters)))
    }

    fn comb(
        &mut self,
        pattern: &Pattern,
        mut rows: &[GridRow],
        meter: &mut Meter<'_>,
    ) -> Result<()> {
        while !rows.is_empty() && self.width() > 0 {
            let some = &rows[..rows.len().min(Grid::MAX_ROWS)];
            let grid = match pattern.literal() {
                Some(letters) => self.literal_grid(letters, pattern.letter_count(), some)?,
                None => self.class_grid(pattern, some)?,
            };
            let positions = rows[..grid.rows.len()].iter().map(|row| row.position);
            rows = &rows[grid.rows.len()..];
            let entered = positions.len() as u32;
            let mut across = Buffer::collect(self.job, (0..entered).rev())?;
            self.bottom.iter_mut().for_each(|label| *label += entered);
            let labels = across.len() + self.score() + self.width();
            grid.comb(self.job, &mut across, &mut self.bottom, labels, meter)?;
            self.settle(positions.clone().rev(), across.iter().copied().zip(positions))?;
        }
        Ok(())
    }

    /// Numbers the letters of `rows` from 1, so that any alphabet fits a lane.
    fn literal_grid(&self, letters: &[Letter], count: usize, rows: &[GridRow]) -> Result<Grid> {
        let mut codes = Buffer::filled(self.job, count, 0)?;
        for (row, code) in rows.iter().zip(1..) {
            codes[row.letter as usize] = code;
        }
        let code = |letter: Letter| codes[letter as usize];
        let columns = self.columns.iter().map(|&column| code(letters[column as usize]));
        Ok(Grid {
            rows: Buffer::collect(self.job, rows.iter().map(|row| code(row.letter)))?,
            columns: Buffer::collect(self.job, columns)?,
            has_classes: false,
        })
    }

    /// Gives each letter a bit, and takes only the rows before the bits of a lane run out.
    fn class_grid(&self, pattern: &Pattern, rows: &[GridRow]) -> Result<Grid> {
        let job = self.job;
        let (mut letters, mut bits) = (Buffer::new(job), Buffer::new(job));
        let mut accepted = Buffer::filled(job, pattern.len(), 0)?;
        pattern.positions(OTHER).for_each(|position| accepted[position] = u16::MAX);
        for row in rows {
            let index = letters.iter().position(|&letter| letter == row.letter);
            let index = index.unwrap_or(letters.len());
            let Some(bit) = 1u16.checked_shl(index as u32) else { break };
            if index == letters.len() {
                letters.push(row.letter)?;
                pattern.exceptions(row.letter).for_each(|(position, _)| accepted[position] ^= bit);
            }
            bits.push(bit)?;
        }
        let columns = self.columns.iter().map(|&column| accepted[column as usize]);
        Ok(Grid { rows: bits, columns: Buffer::collect(job, columns)?, has_classes: true })
    }
}
