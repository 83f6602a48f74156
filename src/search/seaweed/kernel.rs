//! The seaweeds of one text against the pattern, and how two such kernels are joined.
//!
//! The text runs down the rows of a grid and the pattern along its columns. Seaweeds start at the
//! left and the top, and end at the bottom and the right. Those that go from left to right are not
//! kept, so a kernel's size does not depend on the text's length.

use super::product;
use crate::Result;
use crate::runtime::{Buffer, Job, Meter};

/// Nanoseconds to join two kernels of `width` columns.
pub(super) fn product_cost(width: f64) -> f64 {
    500.0 + width * (30.0 + 9.0 * (width / 256.0).max(1.0).log2())
}

/// A *label* names a seaweed by its start: first the entries, then the tops of the columns. Two
/// seaweeds have crossed when their labels are out of order.
pub(crate) struct Kernel<'a> {
    pub(super) job: &'a Job,
    /// The pattern positions that accept a symbol of the text, ascending. At any other the seaweed
    /// falls straight down and changes no score, so all that follows counts in these alone.
    pub(super) columns: Buffer<u32>,
    /// The label of the seaweed that ends under each column.
    pub(super) bottom: Buffer<u32>,
    /// The rows where seaweeds enter from the left to end at the bottom, descending.
    pub(super) entries: Buffer<u64>,
    /// The rows where seaweeds from the top leave to the right, ascending. As many as the entries.
    pub(super) exits: Buffer<u64>,
    /// The column where each of those started.
    pub(super) exit_columns: Buffer<u32>,
}

impl<'a> Kernel<'a> {
    pub(super) const BYTES_PER_COLUMN: u64 = 8;
    pub(super) const BYTES_PER_ENTRY: u64 = 20;

    /// The kernel of the empty text.
    pub(crate) fn new(job: &'a Job) -> Self {
        Self {
            job,
            columns: Buffer::new(job),
            bottom: Buffer::new(job),
            entries: Buffer::new(job),
            exits: Buffer::new(job),
            exit_columns: Buffer::new(job),
        }
    }

    pub(super) fn width(&self) -> usize {
        self.columns.len()
    }

    /// The LCS score of the text and the whole pattern.
    pub(super) fn score(&self) -> usize {
        self.entries.len()
    }

    /// A copy for the same text after `offset` symbols that match nothing.
    pub(super) fn moved(&self, offset: u64) -> Result<Self> {
        let copy = |items: &[u32]| Buffer::collect(self.job, items.iter().copied());
        let moved = |rows: &[u64]| Buffer::collect(self.job, rows.iter().map(|row| row + offset));
        Ok(Self {
            job: self.job,
            columns: copy(&self.columns)?,
            bottom: copy(&self.bottom)?,
            entries: moved(&self.entries)?,
            exits: moved(&self.exits)?,
            exit_columns: copy(&self.exit_columns)?,
        })
    }

    /// Counts in `columns`, which include the present ones, from now on.
    pub(super) fn widen(&mut self, columns: Buffer<u32>) -> Result<()> {
        if columns.len() > self.width() {
            (self.bottom, self.exit_columns) = self.widened(&columns)?;
            self.columns = columns;
        }
        Ok(())
    }

    /// `bottom` and `exit_columns`, counted in `columns`.
    fn widened(&self, columns: &[u32]) -> Result<(Buffer<u32>, Buffer<u32>)> {
        let (job, score) = (self.job, self.score() as u32);
        let mut places = Buffer::filled(job, self.width() + 1, 0)?;
        let mut old = 0;
        // Each item is written, and kept only if the index then moves on: a filter with no branch.
        for (new, column) in columns.iter().enumerate() {
            places[old] = new as u32;
            old += usize::from(self.columns.get(old) == Some(column));
        }
        let mut bottom = Buffer::collect(job, score..score + columns.len() as u32)?;
        for (&place, &label) in places.iter().zip(&*self.bottom) {
            let from_top = score + places[label.saturating_sub(score) as usize];
            bottom[place as usize] = if label < score { label } else { from_top };
        }
        let exit_columns = self.exit_columns.iter().map(|&column| places[column as usize]);
        Ok((bottom, Buffer::collect(job, exit_columns)?))
    }

    /// Appends the text of `next`, whose row 0 becomes row `offset`.
    pub(super) fn append(&mut self, next: &Self, offset: u64, meter: &mut Meter<'_>) -> Result<()> {
        meter.tick((self.width() + next.width()) as u64)?;
        if next.width() == 0 {
            return Ok(());
        }
        if self.width() == 0 {
            *self = next.moved(offset)?;
            return Ok(());
        }
        if *self.columns != *next.columns {
            self.widen(union(self.job, &self.columns, &next.columns)?)?;
        }
        if self.score() == self.width() && next.score() == self.width() {
            // Both texts contain the pattern, so no seaweed is kept that passes between them.
            self.entries = Buffer::collect(self.job, next.entries.iter().map(|row| row + offset))?;
            self.bottom.copy_from_slice(&next.bottom);
            return Ok(());
        }
        let widened = (next.width() < self.width()).then(|| next.widened(&self.columns));
        let widened = widened.transpose()?;
        let (bottom, exit_columns) = match &widened {
            Some((bottom, exit_columns)) => (bottom, exit_columns),
            None => (&next.bottom, &next.exit_columns),
        };

        // The targets of the seaweeds from `next`'s top: along its bottom, then up its right side.
        let entered = next.score() as u32;
        let mut targets = Buffer::with_capacity(self.job, self.width())?;
        for &label in bottom.iter().filter(|&&label| label >= entered) {
            targets.push(label - entered)?;
        }
        targets.extend(exit_columns.iter().rev().copied())?;
        self.send_to(&mut targets, meter)?;

        let mut labels = targets.iter().map(|label| label + entered);
        for (end, &label) in self.bottom.iter_mut().zip(&**bottom) {
            *end = if label < entered { label } else { labels.next().unwrap_or_default() };
        }
        let exits = labels.rev().zip(next.exits.iter().map(|row| row + offset));
        self.settle(next.entries.iter().map(|row| row + offset), exits)
    }

    /// Sends the seaweeds at the bottom through a braid that takes column `targets[t]` to `t`, and
    /// leaves in `targets[t]` the label that arrives there.
    fn send_to(&self, targets: &mut [u32], meter: &mut Meter<'_>) -> Result<()> {
        const ABSENT: u32 = u32::MAX;
        let (job, width) = (self.job, self.width());
        let mut sources = Buffer::filled(job, self.score() + width, ABSENT)?;
        for (column, &label) in self.bottom.iter().enumerate() {
            sources[label as usize] = column as u32;
        }
        let mut labels = Buffer::filled(job, width + 1, 0)?;
        let mut kept = 0;
        for label in 0..sources.len() {
            (sources[kept], labels[kept]) = (sources[label], label as u32);
            kept += usize::from(sources[kept] != ABSENT);
        }
        let mut scratch = Buffer::filled(job, product::scratch_len(width), 0)?;
        let mut tick = |seaweeds| meter.tick(10 * seaweeds as u64);
        product::multiply(job.isa, &mut sources[..width], targets, &mut scratch, &mut tick)?;
        targets.iter_mut().for_each(|source| *source = labels[*source as usize]);
        Ok(())
    }

    /// Finishes an append in which seaweeds entered at the rows `entered`, taking the first labels,
    /// and left as `exits`, each a label and a row. Forgets those that went from left to right.
    pub(super) fn settle(
        &mut self,
        entered: impl ExactSizeIterator<Item = u64>,
        exits: impl Iterator<Item = (u32, u64)>,
    ) -> Result<()> {
        let first_top = (entered.len() + self.score()) as u32;
        for (label, row) in exits.filter(|exit| exit.0 >= first_top) {
            self.exits.push(row)?;
            self.exit_columns.push(label - first_top)?;
        }
        let mut renamed = Buffer::filled(self.job, first_top as usize + 1, 0)?;
        for &label in self.bottom.iter() {
            renamed[label.min(first_top) as usize] = 1;
        }
        let mut entries = Buffer::filled(self.job, self.exits.len() + 1, 0)?;
        let mut score = 0;
        for (row, name) in entered.chain(self.entries.iter().copied()).zip(renamed.iter_mut()) {
            entries[score as usize] = row;
            score += std::mem::replace(name, score);
        }
        entries.pop();
        renamed[first_top as usize] = score;
        for label in self.bottom.iter_mut() {
            *label = renamed[first_top.min(*label) as usize] + label.saturating_sub(first_top);
        }
        self.entries = entries;
        Ok(())
    }

    /// For j = 0, 1, …: the length of the shortest suffix of the text, of `text_len` symbols, that
    /// contains the first j symbols of the pattern, for as long as there is one.
    pub(super) fn heads(&self, text_len: u64) -> Result<Buffer<u64>> {
        let mut heads = Buffer::with_capacity(self.job, self.score() + 1)?;
        heads.push(0)?;
        for (j, (&column, &label)) in self.columns.iter().zip(&*self.bottom).enumerate() {
            match self.entries.get(label as usize) {
                Some(row) if column as usize == j => heads.push(heads[j].max(text_len - row))?,
                _ => break,
            }
        }
        Ok(heads)
    }

    /// Likewise the shortest prefix that contains the last j of the pattern's `pattern_len` symbols.
    pub(super) fn tails(&self, pattern_len: usize) -> Result<Buffer<u64>> {
        let mut tails = Buffer::filled(self.job, self.score() + 1, 0)?;
        for (&row, &column) in self.exits.iter().zip(&*self.exit_columns) {
            if let Some(tail) = tails.get_mut(pattern_len - self.columns[column as usize] as usize)
            {
                *tail = row + 1;
            }
        }
        let finite = 1 + tails[1..].iter().take_while(|&&tail| tail > 0).count();
        tails.truncate(finite);
        (1..finite).for_each(|j| tails[j] = tails[j].max(tails[j - 1]));
        Ok(tails)
    }
}

/// The union of two ascending lists.
fn union(job: &Job, mut a: &[u32], mut b: &[u32]) -> Result<Buffer<u32>> {
    let mut both = Buffer::with_capacity(job, a.len().max(b.len()))?;
    while let (Some(&x), Some(&y)) = (a.first(), b.first()) {
        both.push(x.min(y))?;
        (a, b) = (&a[usize::from(x <= y)..], &b[usize::from(y <= x)..]);
    }
    both.extend(if a.is_empty() { b } else { a }.iter().copied())?;
    Ok(both)
}
