//! Ruling out most ends cheaply. A filter may let through ends that do not match, but never drops
//! one that does.

mod columns;
mod lanes;
mod qgrams;
mod scratch;
mod seeds;
mod shift_or;
#[cfg(test)]
mod tests;

pub(super) use scratch::Scratch;

use super::matching::CodedPattern;
use super::model::Model;
use crate::Result;
use crate::pattern::{Letter, OTHER};
use crate::runtime::{Buffer, Job, Meter, Strategy, tiles};
use crate::scan::Code;
use columns::LANES;
use lanes::MyersLanes;
use scratch::{CHUNK_LEN, Nibbles, add_range, low_bytes};
use seeds::Seeds;
use shift_or::{NibbleTable, ShiftOr};
use std::ops::Range;

/// Not a power of two, which would make the lanes' reads collide in the cache.
const MIN_BLOCK_LEN: usize = if cfg!(test) { 8000 } else { 60_000 };
/// Fewer ends than this are not worth filtering.
const MIN_FILTERED: usize = 64;
/// With substitutions only, counting mismatches beats looking for seeds shorter than this.
const MIN_SEED_WITHOUT_GAPS: usize = 6;

pub(super) struct Filter {
    seeds: Option<Seeds>,
    /// With substitutions only: a table for each of the last positions, 1 where it differs.
    mismatches: Buffer<NibbleTable>,
    lanes: Option<MyersLanes>,
}

impl Filter {
    /// The filter that passes every end.
    pub(super) fn none(job: &Job) -> Self {
        Self { seeds: None, mismatches: Buffer::new(job), lanes: None }
    }

    pub(super) fn new(matching: &CodedPattern<'_>) -> Result<Self> {
        let CodedPattern { job, model, .. } = *matching;
        let mut filter = Self::none(job);
        let Some(nibbles) = nibbles(matching)? else { return Ok(filter) };
        // Counts only the last 12 + 3k positions: random DNA differs at three in four, which is far
        // over k.
        let counted = model.len.min(12 + 3 * model.edits);
        let can_count = !model.has_gaps() && (model.edits + 1..u8::MAX.into()).contains(&counted);
        if can_count && job.wants(Strategy::Mismatches, true) {
            let last = nibbles[model.len - counted..].iter();
            filter.mismatches.extend(last.map(|&set| shift_or::table(set, 1)))?;
            job.record(Strategy::Mismatches);
        } else if job.wants(Strategy::MyersLanes, true) {
            filter.lanes = MyersLanes::new(job, model, &nibbles)?;
        }
        let are_long = model.len / (model.edits + 1) >= MIN_SEED_WITHOUT_GAPS;
        if job.wants(Strategy::Seeds, filter.mismatches.is_empty() || are_long) {
            filter.seeds = Seeds::new(job, model, &nibbles, filter.cost_without_seeds(model))?;
        }
        Ok(filter)
    }

    /// How many ends to filter at a time: enough to hide the symbols that are read before them.
    pub(super) fn block_len(&self, model: &Model) -> usize {
        let for_lanes = self.lanes.as_ref().map_or(0, |lanes| 4 * LANES * lanes.warm_up());
        MIN_BLOCK_LEN.max(for_lanes).max(8 * model.longest_match())
    }

    /// Nanoseconds for each end.
    fn cost_without_seeds(&self, model: &Model) -> f64 {
        match &self.lanes {
            _ if !self.mismatches.is_empty() => 0.01 * self.mismatches.len() as f64,
            Some(lanes) => lanes.cost(),
            None => model.verifying_cost(),
        }
    }

    /// Sets the candidates of `scratch` to parts of `ends` that hold all its matches.
    pub(super) fn run<C: Code>(
        &self,
        matching: &CodedPattern<'_>,
        meter: &mut Meter<'_>,
        scratch: &mut Scratch,
        text: &[C],
        ends: Range<usize>,
    ) -> Result<()> {
        scratch.candidates.clear();
        if ends.len() < MIN_FILTERED {
            return scratch.candidates.push(ends);
        }
        let is_sparse = match &self.seeds {
            Some(seeds) => seeds.find(matching, meter, scratch, text, ends.clone())?,
            None => false,
        };
        if !is_sparse && !self.mismatches.is_empty() {
            return self.count_mismatches(matching, meter, scratch, text, ends);
        }
        if !is_sparse {
            scratch.candidates.push(ends)?;
        }
        match &self.lanes {
            Some(lanes) => lanes.narrow(matching, meter, scratch, text),
            None => Ok(()),
        }
    }

    fn count_mismatches<C: Code>(
        &self,
        matching: &CodedPattern<'_>,
        meter: &mut Meter<'_>,
        Scratch { candidates, bytes, .. }: &mut Scratch,
        text: &[C],
        ends: Range<usize>,
    ) -> Result<()> {
        let CodedPattern { job, model, .. } = *matching;
        let tables = &self.mismatches;
        for ends in tiles(ends.start.max(model.len - 1)..ends.end, CHUNK_LEN) {
            let bytes = low_bytes(&text[ends.start + 1 - tables.len()..ends.end], bytes)?;
            let found = |at, _| add_range(candidates, ends.start + at..ends.start + at + 1, 0);
            job.isa.run(ShiftOr::<_, true> {
                tables,
                text: bytes,
                limit: model.edits as u8,
                found,
            })?;
            meter.tick(ends.len() as u64)?;
        }
        Ok(())
    }
}

/// For each position, the nibbles of the codes that it accepts. `None`, and so no filter, if
/// listing them would take over 256 steps a position.
fn nibbles(matching: &CodedPattern<'_>) -> Result<Option<Buffer<Nibbles>>> {
    let CodedPattern { job, pattern, .. } = *matching;
    let negated = pattern.positions(OTHER).count();
    if pattern.letter_count().saturating_mul(negated) > 256 * pattern.len() {
        return Ok(None);
    }
    let mut of_letters = Buffer::<Nibbles>::filled(job, pattern.letter_count(), 0)?;
    for (code, &letter) in matching.letters.iter().enumerate() {
        of_letters[letter as usize] |= 1 << (code % 16);
    }
    let mut of_positions = Buffer::filled(job, pattern.len(), 0)?;
    let mut meter = job.meter();
    for (letter, &set) in of_letters.iter().enumerate() {
        for position in pattern.positions(letter as Letter) {
            of_positions[position] |= set;
            meter.tick(1)?;
        }
    }
    Ok(Some(of_positions))
}
