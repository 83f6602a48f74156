//! Ruling out most ends cheaply. A filter may let through ends that do not match, but never drops
//! one that does.

mod columns;
mod grams;
mod lanes;
mod pieces;
mod tally;

use super::matching::{Code, Matching};
use super::model::Model;
use super::scan::tiles;
use crate::Result;
use crate::pattern::{Letter, OTHER};
use crate::runtime::{Job, Meter};
use columns::{Columns, LANES};
use lanes::Lanes;
use pieces::Pieces;
use std::ops::Range;
use tally::{Sum, Table};

/// Not a power of two, which would make the lanes' reads collide in the cache.
const MIN_BLOCK_LEN: usize = if cfg!(test) { 8000 } else { 60_000 };
/// Fewer ends than this are not worth filtering.
const MIN_FILTERED: usize = 64;
/// Positions to give a kernel at a time.
const CHUNK_LEN: usize = 4096;
/// With substitutions only, counting mismatches beats looking for pieces shorter than this.
const MIN_PIECE_WITHOUT_GAPS: usize = 6;

/// The low four bits of the codes that a position accepts, as a set.
type Nibbles = u16;

pub(super) struct Filter {
    pieces: Option<Pieces>,
    /// With substitutions only: a table for each of the last positions, 1 where it differs.
    mismatches: Vec<Table>,
    lanes: Option<Lanes>,
}

/// One thread's working memory.
#[derive(Default)]
pub(super) struct Scratch {
    /// The result: ranges of ends, ascending.
    pub(super) candidates: Vec<Range<usize>>,
    spare: Vec<Range<usize>>,
    marks: Vec<u64>,
    bytes: Vec<u8>,
    columns: Columns,
}

impl Scratch {
    pub(super) fn free(self, job: &Job) {
        job.free(self.candidates);
        job.free(self.spare);
        job.free(self.marks);
        job.free(self.bytes);
        self.columns.free(job);
    }
}

impl Filter {
    pub(super) fn new(matching: &Matching<'_>) -> Result<Self> {
        let Matching { job, model, .. } = *matching;
        let mut filter = Self { pieces: None, mismatches: Vec::new(), lanes: None };
        let Some(nibbles) = nibbles(matching)? else { return Ok(filter) };
        // Enough positions for random DNA to be well over the bound.
        let counted = model.len.min(12 + 3 * model.edits);
        if model.has_gaps() || counted >= usize::from(u8::MAX) {
            filter.lanes = Lanes::new(job, model, &nibbles)?;
        } else if model.edits < counted {
            filter.mismatches = job.with_capacity(counted)?;
            let last = &nibbles[model.len - counted..];
            filter.mismatches.extend(last.iter().map(|&set| tally::table(set, 1)));
        }
        if filter.mismatches.is_empty() || model.len / (model.edits + 1) >= MIN_PIECE_WITHOUT_GAPS {
            filter.pieces = Pieces::new(job, model, &nibbles, filter.cost_without_pieces(model))?;
        }
        job.free(nibbles);
        Ok(filter)
    }

    /// How many ends to filter at a time: enough to hide the symbols that are read before them.
    pub(super) fn block_len(&self, model: &Model) -> usize {
        let for_lanes = self.lanes.as_ref().map_or(0, |lanes| 4 * LANES * lanes.warm_up());
        MIN_BLOCK_LEN.max(for_lanes).max(8 * model.reach())
    }

    /// Nanoseconds for each end.
    fn cost_without_pieces(&self, model: &Model) -> f64 {
        match &self.lanes {
            _ if !self.mismatches.is_empty() => 0.01 * self.mismatches.len() as f64,
            Some(lanes) => lanes.cost(),
            None => model.verifying_cost(),
        }
    }

    pub(super) fn free(self, job: &Job) {
        self.pieces.into_iter().for_each(|pieces| pieces.free(job));
        self.lanes.into_iter().for_each(|lanes| lanes.free(job));
        job.free(self.mismatches);
    }

    /// Sets the candidates of `scratch` to parts of `ends` that hold all its matches.
    pub(super) fn run<C: Code>(
        &self,
        matching: &Matching<'_>,
        meter: &mut Meter<'_>,
        scratch: &mut Scratch,
        text: &[C],
        ends: Range<usize>,
    ) -> Result<()> {
        scratch.candidates.clear();
        if ends.len() < MIN_FILTERED {
            return matching.job.push(&mut scratch.candidates, ends);
        }
        let is_sparse = match &self.pieces {
            Some(pieces) => pieces.find(matching, meter, scratch, text, ends.clone())?,
            None => false,
        };
        if !is_sparse && !self.mismatches.is_empty() {
            return self.count_mismatches(matching, meter, scratch, text, ends);
        }
        if !is_sparse {
            matching.job.push(&mut scratch.candidates, ends)?;
        }
        match &self.lanes {
            Some(lanes) => lanes.narrow(matching, meter, scratch, text),
            None => Ok(()),
        }
    }

    fn count_mismatches<C: Code>(
        &self,
        matching: &Matching<'_>,
        meter: &mut Meter<'_>,
        Scratch { candidates, bytes, .. }: &mut Scratch,
        text: &[C],
        ends: Range<usize>,
    ) -> Result<()> {
        let Matching { job, model, .. } = *matching;
        let tables = &self.mismatches;
        for ends in tiles(ends.start.max(model.len - 1)..ends.end, CHUNK_LEN) {
            let bytes = C::low_bytes(job, &text[ends.start + 1 - tables.len()..ends.end], bytes)?;
            tally::find::<Sum>(job.isa, tables, bytes, model.edits as u8, |at, _| {
                add_range(job, candidates, ends.start + at..ends.start + at + 1, 0)
            })?;
            meter.tick(ends.len() as u64)?;
        }
        Ok(())
    }
}

/// Appends `range` to ascending `ranges`, joining it to the last if at most `gap` lies between.
#[inline]
fn add_range(
    job: &Job,
    ranges: &mut Vec<Range<usize>>,
    range: Range<usize>,
    gap: usize,
) -> Result<()> {
    match ranges.last_mut() {
        _ if range.is_empty() => {}
        Some(last) if range.start <= last.end + gap => last.end = range.end,
        _ => job.push(ranges, range)?,
    }
    Ok(())
}

/// What each position accepts, unless many letters and many negated classes make that slow to find.
fn nibbles(matching: &Matching<'_>) -> Result<Option<Vec<Nibbles>>> {
    let Matching { job, pattern, .. } = *matching;
    let negated = pattern.positions(OTHER).count();
    if pattern.letter_count().saturating_mul(negated) > 256 * pattern.len() {
        return Ok(None);
    }
    let mut of_letters = job.filled::<Nibbles>(pattern.letter_count(), 0)?;
    for (code, &letter) in matching.letters().iter().enumerate() {
        of_letters[letter as usize] |= 1 << (code % 16);
    }
    let mut of_positions = job.filled(pattern.len(), 0)?;
    let mut meter = job.meter();
    for (letter, &set) in of_letters.iter().enumerate() {
        for position in pattern.positions(letter as Letter) {
            of_positions[position] |= set;
            meter.tick(1)?;
        }
    }
    job.free(of_letters);
    Ok(Some(of_positions))
}
