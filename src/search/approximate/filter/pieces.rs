//! The pigeonhole filter: of k + 1 disjoint pieces of the pattern, k edits leave one whole.

use super::grams::{GRAM_LEN, Grams};
use super::tally::{self, Table, Union};
use super::{CHUNK_LEN, Nibbles, Scratch, add_range};
use crate::Result;
use crate::runtime::{Job, Meter};
use crate::search::approximate::matching::{Code, Matching};
use crate::search::approximate::model::Model;
use crate::search::approximate::scan::tiles;
use crate::simd::Isa;
use std::ops::Range;

/// Longer pieces would rule out no more.
const MAX_PIECE_LEN: usize = 64;
/// More runs than this would take too long to sort.
const MAX_GRAMS: usize = 1 << 18;
/// How many positions of a piece the tables test. A byte of a table has a bit for each of 8 pieces.
const PROBE_LEN: usize = 8;
const GROUP_LEN: usize = u8::BITS as usize;
/// Nanoseconds to follow up a place where a piece may be.
const SIGHTING_COST: f64 = 15.0;

pub(super) struct Pieces {
    /// Piece i is the `len` positions from i × `spacing`.
    len: usize,
    spacing: usize,
    finder: Finder,
    /// With more sightings than this for each symbol, it is faster to do without pieces.
    affordable: f64,
}

enum Finder {
    Probes(Vec<Group>),
    Samples(Grams),
}

/// Tables in which bit i is clear where the probe of the group's piece i accepts a nibble.
struct Group {
    tables: [Table; PROBE_LEN],
    /// Where in each piece its probe starts.
    offsets: [u8; GROUP_LEN],
}

impl Pieces {
    /// `None` if the pieces would be too short. An end costs `rival_cost` nanoseconds without them.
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
        let len = spacing.min(MAX_PIECE_LEN).min(GRAM_LEN + MAX_GRAMS / count);
        let pieces = || nibbles.chunks_exact(spacing).take(count).map(|piece| &piece[..len]);
        // A sample costs about as much as a group's probes at this many positions.
        let break_even = if job.isa == Isa::Portable { 1 } else { 12 };
        let stride = (len + 1).saturating_sub(GRAM_LEN);
        let finder = if stride * count.div_ceil(GROUP_LEN) > break_even
            && count <= MAX_GRAMS
            && pieces().flatten().all(|set| set.count_ones() <= 1)
        {
            Finder::Samples(Grams::new(job, pieces(), len)?)
        } else {
            let mut groups = job.with_capacity(count.div_ceil(GROUP_LEN))?;
            let (mut pieces, mut meter) = (pieces(), job.meter());
            while pieces.len() > 0 {
                groups.push(Group::new(pieces.by_ref()));
                meter.tick((GROUP_LEN * len) as u64)?;
            }
            Finder::Probes(groups)
        };
        Ok(Some(Self { len, spacing, finder, affordable: rival_cost / SIGHTING_COST }))
    }

    pub(super) fn free(self, job: &Job) {
        match self.finder {
            Finder::Probes(groups) => job.free(groups),
            Finder::Samples(grams) => grams.free(job),
        }
    }

    /// Sets the candidates to the parts of `ends` that a whole piece could lead to. Gives up, and
    /// returns false, if pieces are so common that they do not pay.
    pub(super) fn find<C: Code>(
        &self,
        matching: &Matching<'_>,
        meter: &mut Meter<'_>,
        Scratch { candidates, marks, bytes, .. }: &mut Scratch,
        text: &[C],
        ends: Range<usize>,
    ) -> Result<bool> {
        let Matching { job, model, .. } = *matching;
        let mut marks = Marks::new(job, marks, model, ends.clone())?;
        let starts = (ends.start + 1).saturating_sub(model.reach())..ends.end;
        // A burst of sightings, as at a true match, is no reason to give up.
        let mut credit = self.affordable * (starts.len() / 16) as f64 + 4.0 * model.edits as f64;
        for chunk in tiles(starts, self.chunk_len()) {
            let stop = ends.end.min(chunk.end + self.len.min(PROBE_LEN) - 1);
            let bytes = C::low_bytes(job, &text[chunk.start..stop], bytes)?;
            credit += self.affordable * chunk.len() as f64;
            meter.tick(chunk.len() as u64)?;
            self.sight(job, bytes, |at, piece, offset| {
                credit -= 1.0;
                if let Some(start) = (chunk.start + at).checked_sub(offset) {
                    self.confirm(matching, text, start, piece, &mut marks);
                }
                meter.tick(self.len as u64)
            })?;
            if credit < 0.0 {
                return Ok(false);
            }
        }
        marks.spread(job, model, ends, candidates).map(|()| true)
    }

    fn chunk_len(&self) -> usize {
        match &self.finder {
            Finder::Probes(_) => CHUNK_LEN,
            Finder::Samples(grams) => CHUNK_LEN.next_multiple_of(grams.stride),
        }
    }

    /// Calls `found` with a position in `bytes`, a piece that may be there, and its offset there.
    #[inline]
    fn sight(
        &self,
        job: &Job,
        bytes: &[u8],
        mut found: impl FnMut(usize, usize, usize) -> Result<()>,
    ) -> Result<()> {
        let groups = match &self.finder {
            Finder::Samples(grams) => return grams.find(bytes, found),
            Finder::Probes(groups) => groups,
        };
        for (index, group) in groups.iter().enumerate() {
            let tables = &group.tables[..self.len.min(PROBE_LEN)];
            tally::find::<Union>(job.isa, tables, bytes, u8::MAX - 1, |at, mut refused| {
                while refused != u8::MAX {
                    let piece = refused.trailing_ones() as usize;
                    found(at, index * GROUP_LEN + piece, group.offsets[piece].into())?;
                    refused |= refused + 1;
                }
                Ok(())
            })?;
            if index % 16 == 15 {
                job.poll()?;
            }
        }
        Ok(())
    }

    /// Marks the end that `piece` leads to, if it really is at `start`.
    #[inline]
    fn confirm<C: Code>(
        &self,
        matching: &Matching<'_>,
        text: &[C],
        start: usize,
        piece: usize,
        marks: &mut Marks<'_>,
    ) {
        let first = piece * self.spacing;
        marks.set_if(start + (matching.model.len - first) - 1, || {
            let Some(codes) = text.get(start..start + self.len) else { return false };
            let accepts = |at: usize| matching.accepts(first + at, codes[at]);
            // In a run of one symbol, a piece that is out of step fails at one of its ends.
            accepts(self.len - 1) && (0..self.len - 1).all(accepts)
        });
    }
}

impl Group {
    fn new<'a>(pieces: impl Iterator<Item = &'a [Nibbles]>) -> Self {
        let mut group = Self { tables: [[u8::MAX; 16]; PROBE_LEN], offsets: [0; GROUP_LEN] };
        for (bit, piece) in pieces.take(GROUP_LEN).enumerate() {
            // Wide classes and runs of one symbol are the likeliest to be everywhere.
            let dullness = |probe: &[Nibbles]| {
                let repeats = probe.windows(2).filter(|pair| pair[0] == pair[1]).count();
                repeats as u32 + probe.iter().map(|set| set.count_ones()).sum::<u32>()
            };
            let probes = piece.windows(piece.len().min(PROBE_LEN)).enumerate();
            let (offset, probe) = probes.min_by_key(|probe| dullness(probe.1)).unwrap_or_default();
            group.offsets[bit] = offset as u8;
            for (table, &set) in group.tables.iter_mut().zip(probe) {
                let accepted = tally::table(!set, 1 << bit);
                table.iter_mut().zip(accepted).for_each(|(entry, bit)| *entry ^= bit);
            }
        }
        group
    }
}

/// The ends that whole pieces lead to if no gap follows them, as a set of bits.
struct Marks<'a> {
    words: &'a mut [u64],
    first: usize,
}

impl<'a> Marks<'a> {
    /// An empty set, for the marks that gaps could move into `ends`.
    fn new(job: &Job, words: &'a mut Vec<u64>, model: &Model, ends: Range<usize>) -> Result<Self> {
        let first = ends.start.saturating_sub(model.deletions);
        let len = (ends.end + model.insertions - first).div_ceil(64);
        words.clear();
        job.make_room(words, len)?;
        words.resize(len, 0);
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
        job: &Job,
        model: &Model,
        ends: Range<usize>,
        ranges: &mut Vec<Range<usize>>,
    ) -> Result<()> {
        for (index, &word) in self.words.iter().enumerate().filter(|word| *word.1 != 0) {
            let mut rest = word;
            while rest != 0 {
                let mark = self.first + 64 * index + rest.trailing_zeros() as usize;
                let start = mark.saturating_sub(model.insertions).max(ends.start);
                let stop = (mark + model.deletions + 1).min(ends.end);
                add_range(job, ranges, start..stop, model.restart_cost())?;
                rest &= rest - 1;
            }
        }
        Ok(())
    }
}
