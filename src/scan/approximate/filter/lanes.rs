//! Myers' columns for the pattern's tail, on many parts of a string at once.
//!
//! Where the pattern ends within k edits, so does its tail.

use super::columns::{LANES, LaneColumns, ROWS, STEP, WordTable};
use super::scratch::{Nibbles, Scratch, add_range};
use crate::Result;
use crate::runtime::{Buffer, Job, Meter, Strategy, tiles};
use crate::scan::Code;
use crate::scan::approximate::matching::CodedPattern;
use crate::scan::approximate::model::Model;
use std::ops::Range;

/// Fewer lanes than this are not worth a run of the vector loop.
const MIN_LANES: usize = 3;

pub(super) struct MyersLanes {
    /// The tail stands in the last bits of these words. Any bits before it accept everything.
    tables: Buffer<WordTable>,
    rows: usize,
    edits: usize,
}

impl MyersLanes {
    /// `None` if the filter would pass everything.
    pub(super) fn new(job: &Job, model: &Model, nibbles: &[Nibbles]) -> Result<Option<Self>> {
        // The tail has 8 + 8k/3 rows, since random DNA seldom matches that many within k edits.
        let words = model.len.min(8 + model.edits * 8 / 3).div_ceil(ROWS);
        let rows = model.len.min(words * ROWS);
        if model.edits >= rows {
            return Ok(None);
        }
        let mut tables = Buffer::with_capacity(job, words)?;
        for word in nibbles[model.len - rows..].rchunks(ROWS).rev() {
            tables.push(std::array::from_fn(|nibble| {
                // Shifts each row's bit in from the top, so the last row ends in bit 31 and unused
                // low bits stay 1.
                let push =
                    |bits: u32, set: &Nibbles| bits >> 1 | u32::from(set >> nibble) << (ROWS - 1);
                word.iter().fold(u32::MAX, push)
            }))?;
            job.poll()?;
        }
        job.record(Strategy::MyersLanes);
        Ok(Some(Self { tables, rows, edits: model.edits }))
    }

    /// Nanoseconds for each end.
    pub(super) fn cost(&self) -> f64 {
        0.1 + 0.25 * self.tables.len() as f64
    }

    /// How many symbols a lane reads before its first end.
    pub(super) fn warm_up(&self) -> usize {
        self.rows + self.edits - 1
    }

    /// Drops the parts of the candidates in which the tail does not match.
    pub(super) fn narrow<C: Code>(
        &self,
        matching: &CodedPattern<'_>,
        meter: &mut Meter<'_>,
        Scratch { candidates, earlier_candidates: earlier, columns, .. }: &mut Scratch,
        text: &[C],
    ) -> Result<()> {
        let CodedPattern { job, model, .. } = *matching;
        std::mem::swap(candidates, earlier);
        candidates.clear();
        // All lanes run as long as the longest, so they get about equal shares.
        let total: usize = earlier.iter().map(Range::len).sum();
        let width = total.div_ceil(LANES.max(earlier.len())).max(2 * self.warm_up());
        let mut rest = earlier.iter().flat_map(|range| tiles(range.clone(), width)).peekable();
        while rest.peek().is_some() {
            let batch: [_; LANES] = std::array::from_fn(|_| rest.next().unwrap_or_default());
            let firsts = batch.each_ref().map(|ends| ends.start.saturating_sub(self.warm_up()));
            let longest =
                batch.iter().zip(firsts).fold(0, |most, (ends, first)| most.max(ends.end - first));
            let (found, part_len) = match batch[MIN_LANES - 1].is_empty() {
                // Too few lanes to pay: each passes whole, as one part.
                true => ([1; LANES], text.len()),
                false => {
                    self.run(job, meter, columns, &firsts.map(|first| &text[first..]), longest)?
                }
            };
            for ((ends, first), mut parts) in batch.into_iter().zip(firsts).zip(found) {
                while parts != 0 {
                    let start = first + parts.trailing_zeros() as usize * part_len;
                    let kept = ends.start.max(start)..ends.end.min(start + part_len);
                    add_range(candidates, kept, model.restart_cost())?;
                    parts &= parts - 1;
                }
            }
        }
        Ok(())
    }

    /// Reads `width` symbols from each lane, in parts of one length. Returns a bit for each
    /// part in which the tail ends a match, and that length.
    fn run<C: Code>(
        &self,
        job: &Job,
        meter: &mut Meter<'_>,
        columns: &mut LaneColumns,
        lanes: &[&[C]; LANES],
        width: usize,
    ) -> Result<([u64; LANES], usize)> {
        let part_len = width.div_ceil(u64::BITS as usize).next_multiple_of(STEP);
        let mut found = [0; LANES];
        columns.reset(self.rows)?;
        for step in tiles(0..width, STEP) {
            let part = 1 << (step.start / part_len);
            let least = columns.advance(job.isa, &self.tables, lanes, step);
            for (found, least) in found.iter_mut().zip(least) {
                *found |= if least as usize <= self.edits { part } else { 0 };
            }
            meter.tick((LANES * STEP * self.tables.len()) as u64)?;
        }
        Ok((found, part_len))
    }
}
