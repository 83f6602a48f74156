//! Finding the ends of approximate matches: filters propose candidates, and a verifier decides.

use super::filter::{Filter, Scratch};
use super::matching::CodedPattern;
use super::model::{Model, Verifier};
use super::myers::{ColumnBlock, Myers};
use super::periods::{Periodic, Runs};
use super::wavefront::{self, DistanceMatrix, Wavefront};
use crate::pattern::{Letter, WORD};
use crate::runtime::{Buffer, Job, Meter, tiles};
use crate::scan::{Code, Hits, Scanner};
use crate::{Pattern, Result};
use std::ops::Range;

/// Reports each end that is within the model's budget, with its least distance.
pub(crate) struct EditScanner<'a> {
    job: &'a Job,
    model: &'a Model,
    pub(super) matching: CodedPattern<'a>,
    filter: Filter,
    periodic: Option<Periodic>,
}

pub(crate) struct EditWorkspace<'a> {
    meter: Meter<'a>,
    scratch: Scratch,
    runs: Runs,
    blocks: Buffer<ColumnBlock>,
    wavefronts: Buffer<Wavefront>,
    distances: Buffer<usize>,
}

impl<'a> Scanner for EditScanner<'a> {
    type Workspace = EditWorkspace<'a>;
    const REPORTS_LENGTHS: bool = false;

    fn longest_match(&self) -> usize {
        self.model.longest_match()
    }

    fn cost_per_symbol(&self) -> f64 {
        0.4 + 0.1 * self.model.edits as f64
    }

    fn workspace(&self) -> EditWorkspace<'a> {
        EditWorkspace {
            meter: self.job.meter(),
            scratch: Scratch::new(self.job),
            runs: Runs::new(self.job),
            blocks: Buffer::new(self.job),
            wavefronts: Buffer::new(self.job),
            distances: Buffer::new(self.job),
        }
    }

    fn scan<C: Code>(
        &self,
        work: &mut EditWorkspace<'a>,
        text: &[C],
        ends: Range<usize>,
        hits: &mut Hits,
    ) -> Result<usize> {
        for block in tiles(ends.clone(), self.filter.block_len(self.model)) {
            let EditWorkspace { meter, scratch, runs, .. } = work;
            self.filter.run(&self.matching, meter, scratch, text, block.clone())?;
            if let (Some(periodic), Some(first)) = (&self.periodic, scratch.candidates.first()) {
                let part = first.start.saturating_sub(self.longest_match())..block.end;
                runs.find(meter, text, part, periodic.period)?;
            }
            for index in 0..work.scratch.candidates.len() {
                self.verify(work, text, work.scratch.candidates[index].clone(), hits)?;
            }
        }
        Ok((ends.end + 1).saturating_sub(self.longest_match()))
    }
}

impl<'a> EditScanner<'a> {
    /// A scanner for strings whose codes stand for `letters`.
    pub(crate) fn new(
        job: &'a Job,
        pattern: &'a Pattern,
        model: &'a Model,
        letters: Buffer<Letter>,
    ) -> Result<Self> {
        let scanner = Self::unfiltered(job, pattern, model, letters)?;
        Ok(Self { filter: Filter::new(&scanner.matching)?, ..scanner })
    }

    /// A scanner that is quick to make, for ends that another filter has chosen.
    pub(crate) fn unfiltered(
        job: &'a Job,
        pattern: &'a Pattern,
        model: &'a Model,
        letters: Buffer<Letter>,
    ) -> Result<Self> {
        let matching = CodedPattern::new(job, pattern, model, letters)?;
        let (filter, periodic) = (Filter::none(job), Periodic::new(job, pattern, model)?);
        Ok(Self { job, model, matching, filter, periodic })
    }

    /// Like [`scan`](Self::scan), without the filters.
    fn verify<C: Code>(
        &self,
        work: &mut EditWorkspace<'_>,
        text: &[C],
        ends: Range<usize>,
        hits: &mut Hits,
    ) -> Result<()> {
        let Model { edits, weights, .. } = *self.model;
        // One true match makes a verifier compute every row for its whole tile, so tiles are narrow.
        // Neighbouring tiles repeat the work of a few times `edits` ends, so they are not too narrow.
        for ends in tiles(ends, 512 + 16 * edits) {
            let report = |end, weight| hits.push(end..end + 1, weight as u64 * weights.unit);
            match self.model.verifier() {
                _ if self.periodic.is_some() => self.follow_wavefronts(work, text, ends, report),
                Verifier::Wavefronts => self.follow_wavefronts(work, text, ends, report),
                Verifier::Columns => self.carry_columns(work, text, ends, report),
                Verifier::Mismatches => self.count_mismatches(&mut work.meter, text, ends, report),
            }?;
        }
        Ok(())
    }

    fn carry_columns<C: Code>(
        &self,
        work: &mut EditWorkspace<'_>,
        text: &[C],
        ends: Range<usize>,
        report: impl FnMut(usize, usize) -> Result<()>,
    ) -> Result<()> {
        let Model { len, edits, .. } = *self.model;
        let first = (ends.start + 1).saturating_sub(self.model.longest_match());
        let letters = text[first..ends.end].iter().map(|&code| self.matching.letter(code));
        let myers = Myers { masks: &self.matching.masks, len, edits };
        if len <= WORD {
            work.meter.tick(letters.len() as u64)?;
            return myers.one_word((first..).zip(letters), ends, report);
        }
        myers.banded(&mut work.blocks, &mut work.meter, (first..).zip(letters), ends, report)
    }

    fn count_mismatches<C: Code>(
        &self,
        meter: &mut Meter<'_>,
        text: &[C],
        ends: Range<usize>,
        mut report: impl FnMut(usize, usize) -> Result<()>,
    ) -> Result<()> {
        let Model { len, budget, weights, .. } = *self.model;
        for end in ends.start.max(len - 1)..ends.end {
            let window = &text[end + 1 - len..=end];
            let (mut weight, mut read) = (0, 0);
            while read < len && weight <= budget {
                weight +=
                    usize::from(!self.matching.accepts(read, window[read])) * weights.substitution;
                read += 1;
            }
            if weight <= budget {
                report(end, weight)?;
            }
            meter.tick(read as u64)?;
        }
        Ok(())
    }

    fn follow_wavefronts<C: Code>(
        &self,
        work: &mut EditWorkspace<'_>,
        text: &[C],
        ends: Range<usize>,
        mut report: impl FnMut(usize, usize) -> Result<()>,
    ) -> Result<()> {
        let Model { len, budget, weights, .. } = *self.model;
        let EditWorkspace { meter, wavefronts, distances, runs, .. } = work;
        if wavefronts.is_empty() {
            *wavefronts = wavefront::ring(self.job, weights)?;
        }
        let accepts = |position, at: usize| self.matching.accepts(position, text[at]);
        let slide = |from| match &self.periodic {
            Some(periodic) => periodic.matches_in_a_row(runs, accepts, from),
            None => wavefront::matches_in_a_row(accepts, from),
        };
        let grid = DistanceMatrix { rows: len, columns: ends.end, weights, slide };
        let goals = (ends.start + 1) as isize - len as isize..=ends.end as isize - len as isize;
        distances.clear();
        distances.resize(ends.len(), 0)?;
        // An end's distance is the number of wavefronts that fall short of it. An end at distance 2
        // is missed by wavefronts 0 and 1.
        for distance in 0..=budget {
            let diagonals = wavefront::leading_to(weights, goals.clone(), budget - distance);
            let wavefront = grid.advance(meter, wavefronts, distance, diagonals)?;
            for (short, goal) in distances.iter_mut().zip(goals.clone()) {
                *short += usize::from(!wavefront.holds(len, goal));
            }
        }
        let mut matches = ends.zip(&**distances).filter(|found| *found.1 <= budget);
        matches.try_for_each(|(end, distance)| report(end, *distance))
    }
}
