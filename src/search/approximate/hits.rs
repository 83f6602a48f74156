//! The matches in a scanned string, and handing them to the rules and texts that own them.

use super::matching::Code;
use super::scan::{Scanner, Workspace};
use crate::Result;
use crate::matches::Seams;
use crate::runtime::Job;
use std::ops::Range;

/// Consecutive ends with one distance.
#[derive(Clone)]
struct Run {
    ends: Range<usize>,
    edits: u64,
}

/// Matches in order of their end, which is the index of their last symbol.
#[derive(Default)]
pub(super) struct Hits(Vec<Run>);

impl Hits {
    #[inline]
    pub(super) fn push(&mut self, job: &Job, end: usize, edits: u64) -> Result<()> {
        match self.0.last_mut() {
            Some(run) if run.ends.end == end && run.edits == edits => run.ends.end += 1,
            _ => job.push(&mut self.0, Run { ends: end..end + 1, edits })?,
        }
        Ok(())
    }

    pub(super) fn concat(job: &Job, parts: Vec<Self>) -> Result<Self> {
        let mut parts = parts.into_iter();
        let mut all = parts.next().unwrap_or_default();
        for part in parts {
            job.make_room(&mut all.0, part.0.len())?;
            all.0.extend_from_slice(&part.0);
            part.free(job);
            job.poll()?;
        }
        Ok(all)
    }

    pub(super) fn free(self, job: &Job) {
        job.free(self.0);
    }
}

/// The ends in a string that one rule or text owns.
///
/// The string spells the owner from its start, or from a match's reach before these ends, up to
/// the last of them. What stands before that is unrelated.
#[derive(Clone)]
pub(super) struct Stretch {
    pub(super) owner: usize,
    pub(super) ends: Range<usize>,
    /// The owner's position of the symbol at `ends.start`.
    pub(super) offset: u64,
}

/// A scanned string, in which the hits of any stretch are found quickly.
pub(super) struct Scanned<'a, C> {
    scanner: &'a Scanner<'a>,
    text: &'a [C],
    hits: Hits,
    /// For each multiple of 2^`shift`, the number of runs that end before it.
    directory: Vec<usize>,
    shift: u32,
}

impl<'a, C: Code> Scanned<'a, C> {
    /// `lookups` is about how many stretches will be asked for.
    pub(super) fn new(
        scanner: &'a Scanner<'a>,
        text: &'a [C],
        hits: Hits,
        lookups: usize,
    ) -> Result<Self> {
        let buckets = (lookups / 4).min(64 * hits.0.len()) + 1;
        let shift = (text.len() / buckets + 1).next_power_of_two().ilog2();
        let len = (text.len() >> shift) + 2;
        let mut directory = scanner.job.with_capacity(len)?;
        let mut meter = scanner.job.meter();
        for (index, run) in hits.0.iter().enumerate() {
            directory.resize(((run.ends.end - 1) >> shift) + 1, index);
            meter.tick(1)?;
        }
        directory.resize(len, hits.0.len());
        Ok(Self { scanner, text, hits, directory, shift })
    }

    pub(super) fn free(self) {
        self.hits.free(self.scanner.job);
        self.scanner.job.free(self.directory);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.hits.0.is_empty()
    }

    /// False only if no hit is among `ends`, which must start inside the string.
    #[inline]
    pub(super) fn may_hold(&self, ends: Range<usize>) -> bool {
        let first = self.hits.0.get(self.directory[ends.start >> self.shift]);
        first.is_some_and(|run| run.ends.start < ends.end)
    }

    /// The runs that hold `end` or a later one.
    #[inline]
    fn runs_from(&self, end: usize) -> &[Run] {
        let bucket = end >> self.shift;
        let (first, stop) = (self.directory[bucket], self.directory[bucket + 1]);
        let passed = self.hits.0[first..stop].partition_point(|run| run.ends.end <= end);
        &self.hits.0[first + passed..]
    }

    /// Adds the matches of `stretch` to `seams`.
    pub(super) fn assign(
        &self,
        work: &mut Workspace<'_>,
        stretch: &Stretch,
        seams: &mut Seams,
    ) -> Result<()> {
        let Stretch { owner, ends: Range { start, end }, offset } = *stretch;
        let job = self.scanner.job;
        work.meter.tick(1)?;
        let Some(first) = self.runs_from(start).first().filter(|run| run.ends.start < end) else {
            return Ok(());
        };
        // Near its owner's start, a hit may lean on unrelated symbols. These can only have lowered
        // its distance, so only a stretch that has such a hit is read again without them.
        let leaning = (self.scanner.model.reach() as u64 - 1).saturating_sub(offset) as usize;
        let sound = end.min(start + leaning);
        if first.ends.start < sound && start < sound {
            let (own, mut hits) = (offset as usize, Hits::default());
            let ends = own..own + (sound - start);
            self.scanner.scan(work, &self.text[start - own..sound], ends.clone(), &mut hits)?;
            copy_runs(job, work, &hits.0, ends, offset, seams)?;
            hits.free(job);
        }
        let offset = offset + (sound - start) as u64;
        copy_runs(job, work, self.runs_from(sound), sound..end, offset, seams)?;
        seams.close(job, owner)
    }
}

/// Adds the part `ends` of `runs`, whose first reaches into it, to the open list of `seams`.
fn copy_runs(
    job: &Job,
    work: &mut Workspace<'_>,
    runs: &[Run],
    ends: Range<usize>,
    offset: u64,
    seams: &mut Seams,
) -> Result<()> {
    for run in runs {
        let shared = run.ends.start.max(ends.start)..run.ends.end.min(ends.end);
        if shared.is_empty() {
            break;
        }
        let first_end = offset + (shared.start - ends.start) as u64 + 1;
        seams.push(job, first_end, shared.len() as u64, run.edits)?;
        work.meter.tick(1)?;
    }
    Ok(())
}
