//! Myers' columns for the last word of the pattern, on many parts of a string at once.
//!
//! Where the pattern ends within k edits, so does its last word. The kernel is plain loops over
//! arrays of lanes, which the compiler turns into vectors, once for each kernel set.

use super::{Scratch, add_range};
use crate::Result;
use crate::engines::approximate::matching::{Code, Matching};
use crate::engines::approximate::myers::{Bits, Deltas};
use crate::engines::approximate::scan::tiles;
use crate::job::{Job, Meter};
use crate::simd::Isa;
use std::ops::Range;

const LANES: usize = 32;
/// Columns between two looks at the lanes' distances.
const STEP: usize = 32;
/// The most ends in a lane. All lanes run as long as the longest, so scattered candidates get few.
const SPARSE_TILE_LEN: usize = 64;
const DENSE_TILE_LEN: usize = 512;
/// Fewer lanes than this are not worth a run of the kernel.
const MIN_LANES: usize = 6;

pub(super) enum Lanes {
    Narrow(LastWord<u32>),
    Wide(LastWord<u64>),
}

impl Lanes {
    /// `None` if nearly every end would pass. Random DNA is about half its length from a pattern.
    pub(super) fn new(matching: &Matching<'_>) -> Result<Option<Self>> {
        let model = matching.model;
        Ok(match (model.len, model.edits) {
            _ if !model.has_gaps() || model.edits >= model.len => None,
            (..=32, _) | (_, ..=9) => Some(Self::Narrow(LastWord::new(matching)?)),
            (..=64, _) | (_, ..=24) => Some(Self::Wide(LastWord::new(matching)?)),
            _ => None,
        })
    }

    pub(super) fn free(self, job: &Job) {
        match self {
            Self::Narrow(word) => job.free(word.equal),
            Self::Wide(word) => job.free(word.equal),
        }
    }

    /// Drops the parts of the candidates in which the last word does not match.
    pub(super) fn narrow<C: Code>(
        &self,
        matching: &Matching<'_>,
        meter: &mut Meter<'_>,
        Scratch { candidates, spare, .. }: &mut Scratch,
        text: &[C],
        is_sparse: bool,
    ) -> Result<()> {
        let Matching { job, model, .. } = *matching;
        let width = if is_sparse { SPARSE_TILE_LEN } else { DENSE_TILE_LEN };
        std::mem::swap(candidates, spare);
        candidates.clear();
        let mut rest = spare.iter().flat_map(|range| tiles(range.clone(), width)).peekable();
        while rest.peek().is_some() {
            let mut batch = std::array::from_fn(|_| rest.next().unwrap_or_default());
            meter.tick((LANES * width) as u64)?;
            match self {
                _ if batch[MIN_LANES - 1].is_empty() => {}
                Self::Narrow(word) => word.narrow(job.isa, text, &mut batch),
                Self::Wide(word) => word.narrow(job.isa, text, &mut batch),
            }
            for ends in batch {
                add_range(job, candidates, ends, model.restart_cost())?;
            }
        }
        Ok(())
    }
}

/// The last positions of the pattern in the top bits of a word. Any bits below accept everything.
pub(super) struct LastWord<B> {
    /// For each code, the rows that accept it.
    equal: Vec<B>,
    rows: usize,
    edits: usize,
}

impl<B: Bits> LastWord<B> {
    fn new(matching: &Matching<'_>) -> Result<Self> {
        let Matching { job, model, .. } = *matching;
        let rows = model.len.min(B::WIDTH);
        let padding = !(u64::MAX << (B::WIDTH - rows));
        let mut equal = job.with_capacity(matching.letters().len())?;
        let mut meter = job.meter();
        for &letter in matching.letters() {
            equal.push(B::from_low(matching.masks.last_word(letter) >> (64 - B::WIDTH) | padding));
            meter.tick(matching.masks.work_per_word())?;
        }
        Ok(Self { equal, rows, edits: model.edits })
    }

    /// Shrinks each range of ends to a part that holds all its matches.
    fn narrow<C: Code>(&self, isa: Isa, text: &[C], batch: &mut [Range<usize>; LANES]) {
        let firsts =
            batch.each_ref().map(|ends| ends.start.saturating_sub(self.rows + self.edits - 1));
        let lanes: [&[C]; LANES] = std::array::from_fn(|lane| &text[firsts[lane]..batch[lane].end]);
        let width = lanes.iter().map(|codes| codes.len()).max().unwrap_or(0);
        let mut columns = Columns::new(self.rows);
        let mut equal = [[B::from_low(0); LANES]; STEP];
        // The columns of each lane from the first step that has a match to the last.
        let mut found = [(width, 0); LANES];
        for step in tiles(0..width, STEP) {
            // A lane that has run out reads stale words, after its last end.
            for (lane, codes) in lanes.iter().enumerate() {
                for (row, code) in equal.iter_mut().zip(codes.get(step.start..).unwrap_or(&[])) {
                    row[lane] = self.equal[code.index()];
                }
            }
            let least = columns.advance(isa, &equal[..step.len()]);
            for (found, least) in found.iter_mut().zip(least) {
                if least <= B::from_low(self.edits as u64) {
                    *found = (found.0.min(step.start), step.end);
                }
            }
        }
        for ((ends, first), (start, stop)) in batch.iter_mut().zip(firsts).zip(found) {
            *ends = ends.start.max(first + start)..ends.end.min(first + stop);
        }
    }
}

/// A column for each lane.
struct Columns<B> {
    plus: [B; LANES],
    minus: [B; LANES],
    bottom: [B; LANES],
}

impl<B: Bits> Columns<B> {
    fn new(rows: usize) -> Self {
        let [plus, minus, bottom] =
            [u64::MAX << (B::WIDTH - rows), 0, rows as u64].map(|bits| [B::from_low(bits); LANES]);
        Self { plus, minus, bottom }
    }

    /// Moves on by a column for each item of `equal`, and returns each lane's least distance.
    fn advance(&mut self, isa: Isa, equal: &[[B; LANES]]) -> [B; LANES] {
        match isa {
            Isa::Portable => self.advance_inline(equal),
            // SAFETY: an `Avx2` value proves that the CPU has this feature.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2(_) => unsafe { self.advance_avx2(equal) },
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn advance_avx2(&mut self, equal: &[[B; LANES]]) -> [B; LANES] {
        self.advance_inline(equal)
    }

    #[inline(always)]
    fn advance_inline(&mut self, equal: &[[B; LANES]]) -> [B; LANES] {
        let zero = B::from_low(0);
        let mut least = [!zero; LANES];
        for equal in equal {
            for lane in 0..LANES {
                let mut vertical = Deltas { plus: self.plus[lane], minus: self.minus[lane] };
                let horizontal = vertical.advance(equal[lane], Deltas { plus: zero, minus: zero });
                let bottom =
                    self.bottom[lane].add(horizontal.plus.top()).sub(horizontal.minus.top());
                (self.plus[lane], self.minus[lane]) = (vertical.plus, vertical.minus);
                self.bottom[lane] = bottom;
                least[lane] = least[lane].min(bottom);
            }
        }
        least
    }
}
