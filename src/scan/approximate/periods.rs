//! Skipping along runs of matches when a long pattern repeats itself.
//!
//! Only a pattern that is nearly periodic can match at many overlapping places, each of which would
//! cost its whole length to verify. But once one period agrees, the two strings agree for as long
//! as both stay periodic.

use super::model::Model;
use super::wavefront::{Slide, matches_in_a_row};
use crate::pattern::Letter;
use crate::runtime::{Buffer, Job, Meter, Strategy, tiles};
use crate::{Pattern, Result};
use std::ops::Range;

/// Shorter runs are quicker to compare than to look up.
const MIN_RUN_LEN: usize = 16;
/// The filter pays if the pattern has this many positions for each unit of the bound.
const MIN_LEN_PER_WAVEFRONT: usize = if cfg!(test) { 8 } else { 128 };

/// The long ranges of a string in which each symbol equals the one a period before, ascending.
pub(super) struct Runs(Buffer<Range<usize>>);

impl Runs {
    pub(super) fn new(job: &Job) -> Self {
        Self(Buffer::new(job))
    }

    /// Replaces these runs with those in `part` of `string`.
    pub(super) fn find<T: Copy + Eq>(
        &mut self,
        meter: &mut Meter<'_>,
        string: &[T],
        part: Range<usize>,
        period: usize,
    ) -> Result<()> {
        self.0.clear();
        let mut start = part.start.max(period);
        for tile in tiles(start..part.end + 1, 1 << 16) {
            meter.tick(tile.len() as u64)?;
            for at in tile.filter(|&at| at == part.end || string[at] != string[at - period]) {
                if at - start >= MIN_RUN_LEN {
                    self.0.push(start..at)?;
                }
                start = at + 1;
            }
        }
        Ok(())
    }

    /// How much of a run is left from `at` on.
    fn rest(&self, at: usize) -> usize {
        let run = self.0.get(self.0.partition_point(|run| run.end <= at));
        run.filter(|run| run.start <= at).map_or(0, |run| run.end - at)
    }
}

/// A period that part of the pattern has.
pub(super) struct Periodic {
    pub(super) period: usize,
    pub(super) runs: Runs,
}

impl Periodic {
    /// `None` unless the pattern is long, has no classes, and is periodic in part.
    pub(super) fn new(job: &Job, pattern: &Pattern, model: &Model) -> Result<Option<Self>> {
        let is_long = model.len >= MIN_LEN_PER_WAVEFRONT * (model.budget + 1);
        let Some(letters) = pattern.literal().filter(|_| job.wants(Strategy::Periods, is_long))
        else {
            return Ok(None);
        };
        // If matches overlap much, the pattern is within 2k edits of a periodic string. So one of
        // 2k + 1 equal parts of it is exactly periodic.
        let part_len = (model.len / (2 * model.edits + 1)).max(1);
        let (mut borders, mut meter) = (Buffer::filled(job, part_len, 0)?, job.meter());
        for part in letters.chunks_exact(part_len) {
            let period = shortest_period(&mut meter, part, &mut borders)?;
            if 2 * period <= part_len {
                let mut runs = Runs::new(job);
                runs.find(&mut meter, letters, 0..model.len, period)?;
                job.record(Strategy::Periods);
                return Ok(Some(Self { period, runs }));
            }
        }
        Ok(None)
    }

    /// Like [`matches_in_a_row`], in a text whose runs are `text_runs`.
    #[inline]
    pub(super) fn matches_in_a_row(
        &self,
        text_runs: &Runs,
        accepts: impl Fn(usize, usize) -> bool,
        (row, column, most): Slide,
    ) -> usize {
        let (step, mut done) = (self.period.max(4), 0);
        loop {
            let agreed =
                matches_in_a_row(&accepts, (row + done, column + done, step.min(most - done)));
            done += agreed;
            if agreed < step {
                return done;
            }
            done = most.min(done + self.runs.rest(row + done).min(text_runs.rest(column + done)));
        }
    }
}

/// By the failure function of Knuth, Morris and Pratt.
fn shortest_period(meter: &mut Meter<'_>, string: &[Letter], borders: &mut [u32]) -> Result<usize> {
    let mut border = 0;
    for at in 1..string.len() {
        while border > 0 && string[at] != string[border] {
            border = borders[border - 1] as usize;
        }
        border += usize::from(string[at] == string[border]);
        borders[at] = border as u32;
        meter.tick(1)?;
    }
    Ok(string.len() - border)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Costs;
    use std::cell::Cell;

    #[test]
    fn a_long_periodic_run_is_skipped_after_a_few_comparisons() {
        let (job, mut text) = (Job::new(None), b"TTAGGG".repeat(1000));
        let pattern = Pattern::from_bytes(&text[..3000]).unwrap();
        text[2500] = b'C';
        let model = Model::new(3000, Costs::LEVENSHTEIN, 2).unwrap();
        let periodic = Periodic::new(&job, &pattern, &model).unwrap().unwrap();
        let (mut runs, comparisons) = (Runs::new(&job), Cell::new(0));
        runs.find(&mut job.meter(), &text, 0..text.len(), periodic.period).unwrap();
        let accepts = |position, at: usize| {
            comparisons.set(comparisons.get() + 1);
            pattern.accepts(position, text[at].into())
        };
        assert_eq!(periodic.matches_in_a_row(&runs, accepts, (0, 60, 3000)), 2440);
        assert!(comparisons.get() < 20);
    }
}
