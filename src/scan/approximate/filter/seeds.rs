//! The pigeonhole filter. The pattern is cut into k + 1 *seeds*, and k edits leave one of them whole.
//!
//! With k = 1, a match of `GATTACAG` holds `GATT` or `ACAG` exactly.

use super::qgrams::{Q, QGrams};
use super::scratch::{CHUNK_LEN, Nibbles, Scratch, add_range, low_bytes};
use super::shift_or::{self, NibbleTable, ShiftOr};
use crate::Result;
use crate::runtime::{Buffer, Job, Meter, Strategy, tiles};
use crate::scan::Code;
use crate::scan::approximate::matching::CodedPattern;
use crate::scan::approximate::model::Model;
use crate::simd::Isa;
use std::ops::Range;

/// Longer seeds would rule out no more.
const MAX_SEED_LEN: usize = 64;
/// More q-grams than this would take too long to sort.
const MAX_QGRAMS: usize = 1 << 18;
/// A seed's *probe* is the 8 positions of it that the vector loop tests. A table entry has one bit
/// for each of 8 seeds, which form a *group*.
const PROBE_LEN: usize = 8;
const GROUP_LEN: usize = u8::BITS as usize;
/// Nanoseconds to follow up a place where a seed may be.
const CANDIDATE_COST: f64 = 15.0;

pub(super) struct Seeds {
    /// Seed i is the `len` positions from i × `spacing`.
    len: usize,
    spacing: usize,
    finder: SeedFinder,
    /// With more candidates than this for each symbol, it is faster to do without seeds.
    affordable: f64,
}

enum SeedFinder {
    Probes(Buffer<ProbeGroup>),
    QGrams(QGrams),
}

/// Tables in which bit i is clear where the probe of the group's seed i accepts a nibble.
struct ProbeGroup {
    tables: [NibbleTable; PROBE_LEN],
    /// Where in each seed its probe starts.
    offsets: [u8; GROUP_LEN],
}

impl Seeds {
    /// `None` if the seeds would be too short. An end costs `rival_cost` nanoseconds without them.
    pub(super) fn new(
        job: &Job,
        model: &Model,
        nibbles: &[Nibbles],
        rival_cost: f64,
    ) -> Result<Option<Self>> {
        let count = model.edits + 1;
        let spacing = model.len / count;
        if spacing < 3 {
            return Ok(None);
        }
        let len = spacing.min(MAX_SEED_LEN).min(Q + MAX_QGRAMS / count);
        let seeds = || nibbles.chunks_exact(spacing).take(count).map(|seed| &seed[..len]);
        // Looking up one q-gram costs about as much as probing a group at this many positions.
        let break_even = if job.isa == Isa::Portable { 1 } else { 12 };
        let stride = (len + 1).saturating_sub(Q);
        job.record(Strategy::Seeds);
        let finder = if job.wants(Strategy::QGrams, stride * count.div_ceil(GROUP_LEN) > break_even)
            && stride > 0
            && count <= MAX_QGRAMS
            && seeds().flatten().all(|set| set.count_ones() <= 1)
        {
            job.record(Strategy::QGrams);
            SeedFinder::QGrams(QGrams::new(job, seeds(), len)?)
        } else {
            let mut groups = Buffer::with_capacity(job, count.div_ceil(GROUP_LEN))?;
            let (mut seeds, mut meter) = (seeds(), job.meter());
            while seeds.len() > 0 {
                groups.push(ProbeGroup::new(seeds.by_ref()))?;
                meter.tick((GROUP_LEN * len) as u64)?;
            }
            SeedFinder::Probes(groups)
        };
        Ok(Some(Self { len, spacing, finder, affordable: rival_cost / CANDIDATE_COST }))
    }

    /// Sets the candidates to the parts of `ends` that a whole seed could lead to. Gives up, and
    /// returns false, if seeds are so common that they do not pay.
    pub(super) fn find<C: Code>(
        &self,
        matching: &CodedPattern<'_>,
        meter: &mut Meter<'_>,
        Scratch { candidates, marks, bytes, .. }: &mut Scratch,
        text: &[C],
        ends: Range<usize>,
    ) -> Result<bool> {
        let CodedPattern { job, model, .. } = *matching;
        let mut marks = Marks::new(marks, model, ends.clone())?;
        let starts = (ends.start + 1).saturating_sub(model.longest_match())..ends.end;
        // Each symbol earns `affordable` credit and each candidate costs 1. The starting credit
        // lets the burst at a true match through.
        let mut credit = self.affordable * (starts.len() / 16) as f64 + 4.0 * model.edits as f64;
        for chunk in tiles(starts, self.chunk_len()) {
            let stop = ends.end.min(chunk.end + self.len.min(PROBE_LEN) - 1);
            let bytes = low_bytes(&text[chunk.start..stop], bytes)?;
            credit += self.affordable * chunk.len() as f64;
            meter.tick(chunk.len() as u64)?;
            self.find_candidates(job, bytes, |at, seed, offset| {
                credit -= 1.0;
                if let Some(start) = (chunk.start + at).checked_sub(offset) {
                    self.confirm(matching, text, start, seed, &mut marks);
                }
                meter.tick(self.len as u64)
            })?;
            if credit < 0.0 {
                return Ok(false);
            }
        }
        marks.spread(model, ends, candidates).map(|()| true)
    }

    fn chunk_len(&self) -> usize {
        match &self.finder {
            SeedFinder::Probes(_) => CHUNK_LEN,
            SeedFinder::QGrams(qgrams) => CHUNK_LEN.next_multiple_of(qgrams.stride),
        }
    }

    /// Calls `found` with a position in `bytes`, a seed that may be there, and its offset there.
    #[inline]
    fn find_candidates(
        &self,
        job: &Job,
        bytes: &[u8],
        mut found: impl FnMut(usize, usize, usize) -> Result<()>,
    ) -> Result<()> {
        let groups = match &self.finder {
            SeedFinder::QGrams(qgrams) => return qgrams.find(bytes, found),
            SeedFinder::Probes(groups) => groups,
        };
        for (index, group) in groups.iter().enumerate() {
            let tables = &group.tables[..self.len.min(PROBE_LEN)];
            let found = |at, mut refused: u8| {
                // Goes through the clear bits: this sets the lowest.
                while refused != u8::MAX {
                    let seed = refused.trailing_ones() as usize;
                    found(at, index * GROUP_LEN + seed, group.offsets[seed].into())?;
                    refused |= refused + 1;
                }
                Ok(())
            };
            job.isa.run(ShiftOr::<_, false> { tables, text: bytes, limit: u8::MAX - 1, found })?;
            if index % 16 == 15 {
                job.poll()?;
            }
        }
        Ok(())
    }

    /// Marks the end that `seed` leads to, if it really is at `start`.
    #[inline]
    fn confirm<C: Code>(
        &self,
        matching: &CodedPattern<'_>,
        text: &[C],
        start: usize,
        seed: usize,
        marks: &mut Marks<'_>,
    ) {
        let first = seed * self.spacing;
        marks.set_if(start + (matching.model.len - first) - 1, || {
            let Some(codes) = text.get(start..start + self.len) else { return false };
            let accepts = |at: usize| matching.accepts(first + at, codes[at]);
            // The last position goes first: in a run of one symbol, a misplaced seed differs only
            // at an end.
            accepts(self.len - 1) && (0..self.len - 1).all(accepts)
        });
    }
}

impl ProbeGroup {
    fn new<'a>(seeds: impl Iterator<Item = &'a [Nibbles]>) -> Self {
        let mut group = Self { tables: [[u8::MAX; 16]; PROBE_LEN], offsets: [0; GROUP_LEN] };
        for (bit, seed) in seeds.take(GROUP_LEN).enumerate() {
            // Wide classes and runs of one symbol are the likeliest to be everywhere.
            let commonness = |probe: &[Nibbles]| {
                let repeats = probe.windows(2).filter(|pair| pair[0] == pair[1]).count();
                repeats as u32 + probe.iter().map(|set| set.count_ones()).sum::<u32>()
            };
            let probes = seed.windows(seed.len().min(PROBE_LEN)).enumerate();
            let (offset, probe) =
                probes.min_by_key(|probe| commonness(probe.1)).unwrap_or_default();
            group.offsets[bit] = offset as u8;
            for (table, &set) in group.tables.iter_mut().zip(probe) {
                // Clears the seed's bit at the nibbles of `set`.
                let accepted = shift_or::table(!set, 1 << bit);
                table.iter_mut().zip(accepted).for_each(|(entry, bit)| *entry ^= bit);
            }
        }
        group
    }
}

/// For each seed that was found, the end that its match has if no gap follows it, as a set of bits.
struct Marks<'a> {
    words: &'a mut [u64],
    first: usize,
}

impl<'a> Marks<'a> {
    /// An empty set, for the marks that gaps could move into `ends`.
    fn new(words: &'a mut Buffer<u64>, model: &Model, ends: Range<usize>) -> Result<Self> {
        let first = ends.start.saturating_sub(model.deletions);
        let len = (ends.end + model.insertions - first).div_ceil(64);
        words.clear();
        words.resize(len, 0)?;
        Ok(Self { words, first })
    }

    /// Asks `condition` only if the answer matters.
    #[inline]
    fn set_if(&mut self, end: usize, condition: impl FnOnce() -> bool) {
        let index = end.wrapping_sub(self.first);
        if let Some(word) = self.words.get_mut(index / 64)
            && *word >> (index % 64) & 1 == 0
        {
            *word |= u64::from(condition()) << (index % 64);
        }
    }

    /// Adds the parts of `ends` that gaps could move a mark to.
    fn spread(
        self,
        model: &Model,
        ends: Range<usize>,
        ranges: &mut Buffer<Range<usize>>,
    ) -> Result<()> {
        for (index, &word) in self.words.iter().enumerate().filter(|word| *word.1 != 0) {
            let mut rest = word;
            while rest != 0 {
                let mark = self.first + 64 * index + rest.trailing_zeros() as usize;
                let start = mark.saturating_sub(model.insertions).max(ends.start);
                let stop = (mark + model.deletions + 1).min(ends.end);
                add_range(ranges, start..stop, model.restart_cost())?;
                rest &= rest - 1;
            }
        }
        Ok(())
    }
}
