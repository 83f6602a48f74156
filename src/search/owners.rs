//! Handing the hits in a scanned string to the rules or texts that own them.

use crate::Result;
use crate::index::Stretch;
use crate::matches::MatchLists;
use crate::runtime::{Buffer, Job, Meter};
use crate::scan::{Code, HitRun, Hits, Scanner};
use std::ops::Range;

/// A scanned string, in which the hits of any stretch are found quickly.
pub(super) struct Scanned<'a, S, C> {
    job: &'a Job,
    meter: Meter<'a>,
    scanner: &'a S,
    text: &'a [C],
    hits: &'a [HitRun],
    /// For each multiple of 2^`shift`, the number of runs that end before it. So it finds the first
    /// run near a position in O(1), like the top level of a bucket sort.
    directory: Buffer<usize>,
    shift: u32,
}

impl<'a, S: Scanner, C: Code> Scanned<'a, S, C> {
    /// `lookups` is about how many stretches will be asked for.
    pub(super) fn new(
        job: &'a Job,
        scanner: &'a S,
        text: &'a [C],
        hits: &'a [HitRun],
        lookups: usize,
    ) -> Result<Self> {
        let buckets = (lookups / 4).min(64 * hits.len()) + 1;
        let shift = (text.len() / buckets + 1).next_power_of_two().ilog2();
        let (mut passed, mut meter) = (0, job.meter());
        let directory = (0..(text.len() >> shift) + 2).map(|bucket| {
            passed +=
                hits[passed..].iter().take_while(|run| run.ends.end <= bucket << shift).count();
            passed
        });
        let directory = Buffer::collect(job, directory)?;
        meter.tick(hits.len() as u64)?;
        Ok(Self { job, meter, scanner, text, hits, directory, shift })
    }

    /// The runs that hold `end` or a later one.
    #[inline]
    fn runs_from(&self, end: usize) -> &'a [HitRun] {
        let bucket = end >> self.shift;
        let (first, stop) = (self.directory[bucket], self.directory[bucket + 1]);
        &self.hits[first + self.hits[first..stop].partition_point(|run| run.ends.end <= end)..]
    }

    /// Gives the matches of `stretch` to its owner.
    ///
    /// Near the owner's start, a hit may have used the unrelated symbols that stand before it in the
    /// string. If the hit has a length, that shows it. If it has a distance, that may be too low, so
    /// those few ends are scanned again by themselves.
    pub(super) fn assign(
        &mut self,
        work: &mut S::Workspace,
        stretch: &Stretch,
        lists: &mut MatchLists,
    ) -> Result<()> {
        let Stretch { owner, ends: Range { mut start, end }, mut offset } = *stretch;
        self.meter.tick(1)?;
        let Some(first) = self.runs_from(start).first().filter(|run| run.ends.start < end) else {
            return Ok(());
        };
        let doubtful = (self.scanner.longest_match() as u64 - 1).saturating_sub(offset);
        let doubtful = doubtful.min((end - start) as u64) as usize;
        if !S::REPORTS_LENGTHS && doubtful > 0 && first.ends.start < start + doubtful {
            let (before, mut hits) = (offset as usize, Hits::new(self.job));
            let (alone, ends) =
                (&self.text[start - before..start + doubtful], before..before + doubtful);
            self.scanner.scan(work, alone, ends.clone(), &mut hits)?;
            self.copy_runs(&hits, ends, offset, lists)?;
            (start, offset) = (start + doubtful, offset + doubtful as u64);
        }
        self.copy_runs(self.runs_from(start), start..end, offset, lists)?;
        lists.close(owner)
    }

    /// Adds the part `ends` of `runs` to the open list. `offset` is the owner's position of the first
    /// of those ends.
    fn copy_runs(
        &mut self,
        runs: &[HitRun],
        ends: Range<usize>,
        offset: u64,
        lists: &mut MatchLists,
    ) -> Result<()> {
        // A hit's end is the index of its last symbol, and a match's is the position after that.
        let in_owner =
            |end: usize| offset + (end.clamp(ends.start, ends.end) - ends.start) as u64 + 1;
        for run in runs.iter().take_while(|run| run.ends.start < ends.end) {
            let first =
                in_owner(run.ends.start).max(if S::REPORTS_LENGTHS { run.value } else { 0 });
            if first < in_owner(run.ends.end) {
                lists.push(first, in_owner(run.ends.end) - first, run.value)?;
            }
            self.meter.tick(1)?;
        }
        Ok(())
    }
}
