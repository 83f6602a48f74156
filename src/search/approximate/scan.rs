//! Finding the ends of matches in a plain string.
//!
//! Here an *end* is the index of a match's last symbol.

use super::filter::{Filter, Scratch};
use super::hits::Hits;
use super::masks::WORD;
use super::matching::{Code, Matching};
use super::model::{Model, Verifier};
use super::myers::{Block, Myers};
use super::periods::{Periodic, Runs};
use super::waves::{self, Grid, Wave};
use crate::pattern::Letter;
use crate::runtime::{Job, Meter};
use crate::{Pattern, Result};
use std::mem::take;
use std::ops::Range;

/// A pattern and a bound, prepared for strings in one coding.
pub(super) struct Scanner<'a> {
    pub(super) job: &'a Job,
    pub(super) pattern: &'a Pattern,
    pub(super) model: &'a Model,
    matching: Matching<'a>,
    filter: Filter,
    periodic: Option<Periodic>,
}

/// One thread's working memory.
pub(super) struct Workspace<'a> {
    job: &'a Job,
    pub(super) meter: Meter<'a>,
    scratch: Scratch,
    runs: Runs,
    blocks: Vec<Block>,
    waves: Vec<Wave>,
    distances: Vec<usize>,
}

impl Drop for Workspace<'_> {
    fn drop(&mut self) {
        take(&mut self.scratch).free(self.job);
        take(&mut self.runs).free(self.job);
        self.job.free(take(&mut self.blocks));
        self.job.free(take(&mut self.distances));
        waves::free(self.job, take(&mut self.waves));
    }
}

impl<'a> Scanner<'a> {
    pub(super) fn new(
        job: &'a Job,
        pattern: &'a Pattern,
        model: &'a Model,
        letter_of_codes: impl ExactSizeIterator<Item = Letter>,
    ) -> Result<Self> {
        let matching = Matching::new(job, pattern, model, letter_of_codes)?;
        let (filter, periodic) = (Filter::new(&matching)?, Periodic::new(job, pattern, model)?);
        Ok(Self { job, pattern, model, matching, filter, periodic })
    }

    pub(super) fn free(self) {
        self.filter.free(self.job);
        self.matching.free();
        self.periodic.into_iter().for_each(|periodic| periodic.runs.free(self.job));
    }

    pub(super) fn workspace(&self) -> Workspace<'a> {
        Workspace {
            job: self.job,
            meter: self.job.meter(),
            scratch: Scratch::default(),
            runs: Runs::default(),
            blocks: Vec::new(),
            waves: Vec::new(),
            distances: Vec::new(),
        }
    }

    /// Adds the matches of `text` that end in `ends` to `hits`.
    pub(super) fn scan<C: Code>(
        &self,
        work: &mut Workspace<'_>,
        text: &[C],
        ends: Range<usize>,
        hits: &mut Hits,
    ) -> Result<()> {
        let reach = self.model.reach();
        for block in tiles(ends, self.filter.block_len(self.model)) {
            self.filter.run(
                &self.matching,
                &mut work.meter,
                &mut work.scratch,
                text,
                block.clone(),
            )?;
            if let (Some(periodic), Some(first)) = (&self.periodic, work.scratch.candidates.first())
            {
                let part = first.start.saturating_sub(reach)..block.end;
                work.runs.find(self.job, &mut work.meter, text, part, periodic.period)?;
            }
            for index in 0..work.scratch.candidates.len() {
                self.verify(work, text, work.scratch.candidates[index].clone(), hits)?;
            }
        }
        Ok(())
    }

    /// Like [`scan`](Self::scan), without the filters.
    fn verify<C: Code>(
        &self,
        work: &mut Workspace<'_>,
        text: &[C],
        ends: Range<usize>,
        hits: &mut Hits,
    ) -> Result<()> {
        let Model { edits, weights, .. } = *self.model;
        // A true match keeps its whole tile of diagonals alive, so tiles are narrow. Each spills
        // over by a few times `edits`, so they are not too narrow.
        for ends in tiles(ends, 512 + 16 * edits) {
            let report = |end, weight| hits.push(self.job, end, weight as u64 * weights.unit);
            match self.model.verifier() {
                _ if self.periodic.is_some() => self.follow_waves(work, text, ends, report),
                Verifier::Waves => self.follow_waves(work, text, ends, report),
                Verifier::Columns => self.carry_columns(work, text, ends, report),
                Verifier::Mismatches => self.count_mismatches(&mut work.meter, text, ends, report),
            }?;
        }
        Ok(())
    }

    fn carry_columns<C: Code>(
        &self,
        work: &mut Workspace<'_>,
        text: &[C],
        ends: Range<usize>,
        report: impl FnMut(usize, usize) -> Result<()>,
    ) -> Result<()> {
        let Model { len, edits, .. } = *self.model;
        let first = (ends.start + 1).saturating_sub(self.model.reach());
        let letters = text[first..ends.end].iter().map(|&code| self.matching.letter(code));
        let myers = Myers { masks: &self.matching.masks, len, edits };
        if len <= WORD {
            work.meter.tick(letters.len() as u64 * myers.masks.work_per_word())?;
            return myers.one_word((first..).zip(letters), ends, report);
        }
        self.job.make_room(&mut work.blocks, len.div_ceil(WORD))?;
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

    fn follow_waves<C: Code>(
        &self,
        work: &mut Workspace<'_>,
        text: &[C],
        ends: Range<usize>,
        mut report: impl FnMut(usize, usize) -> Result<()>,
    ) -> Result<()> {
        let Model { len, budget, weights, .. } = *self.model;
        let Workspace { job, meter, waves, distances, runs, .. } = work;
        if waves.is_empty() {
            *waves = waves::ring(job, weights)?;
        }
        let accepts = |position, at: usize| self.matching.accepts(position, text[at]);
        let slide = |from| match &self.periodic {
            Some(periodic) => periodic.matches_in_a_row(runs, accepts, from),
            None => waves::matches_in_a_row(accepts, from),
        };
        let grid = Grid { rows: len, columns: ends.end, weights, slide };
        let goals = (ends.start + 1) as isize - len as isize..=ends.end as isize - len as isize;
        distances.clear();
        job.make_room(distances, ends.len())?;
        distances.resize(ends.len(), 0);
        // An end's distance is the number of waves that fall short of it.
        for distance in 0..=budget {
            let diagonals = waves::leading_to(weights, goals.clone(), budget - distance);
            let wave = grid.advance(job, meter, waves, distance, diagonals)?;
            for (short, goal) in distances.iter_mut().zip(goals.clone()) {
                *short += usize::from(!wave.holds(len, goal));
            }
        }
        let mut matches = ends.zip(distances).filter(|found| *found.1 <= budget);
        matches.try_for_each(|(end, distance)| report(end, *distance))
    }
}

/// `range` in consecutive parts of at most `width`.
pub(super) fn tiles(
    range: Range<usize>,
    width: usize,
) -> impl ExactSizeIterator<Item = Range<usize>> + Send {
    let Range { start, end } = range;
    (0..range.len().div_ceil(width))
        .map(move |tile| start + tile * width..end.min(start + (tile + 1) * width))
}
