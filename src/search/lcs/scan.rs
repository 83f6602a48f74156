//! Answering a query by reading its texts, within a budget.

use super::checkpoints::Checkpoints;
use super::feeder::RowFeeder;
use crate::grammar::{Direction, Rules};
use crate::pattern::Masks;
use crate::runtime::{Budget, Buffer, Flow, Job, Stop, Strategy, finished};
use crate::scan::lcs::{Band, widen_until_exact};
use crate::search::letter_sets::LetterSets;
use crate::search::query::Query;
use crate::search::seaweed::{GridRow, Kernel};
use crate::{Pattern, Result, Rule};

pub(super) struct Scan<'a> {
    job: &'a Job,
    nodes: &'a Rules,
    texts: &'a [Rule],
    /// Not empty.
    pattern: &'a Pattern,
    sets: Option<&'a LetterSets<'a>>,
    budget: Budget,
    use_threads: bool,
}

impl<'a> Scan<'a> {
    /// A scan that is known to take `least` nanoseconds, and gives up after `most`.
    pub(super) fn new(
        query: &Query<'a>,
        sets: Option<&'a LetterSets<'a>>,
        least: f64,
        most: f64,
    ) -> Self {
        let (nodes, texts) = match sets {
            Some(sets) => (sets.nodes(), &*sets.texts),
            None => (query.rules, query.texts),
        };
        let (job, pattern, budget) = (query.job, &**query.pattern, Budget::new(most));
        let use_threads = job.task_count(4.0 * least) > 1;
        Self { job, nodes, texts, pattern, sets, budget, use_threads }
    }

    fn feeder<'m>(&'m self, masks: &'m Masks<'m>) -> Result<RowFeeder<'m>> {
        RowFeeder::new(self.job, self.nodes, masks, self.sets, &self.budget)
    }

    /// The score of a text, from `score_in` a band around the diagonal or the whole table.
    fn score(
        &self,
        len: u64,
        mut score_in: impl FnMut(Option<Band>) -> Flow<usize>,
    ) -> Flow<usize> {
        if !self.job.wants(Strategy::Band, true) {
            return score_in(None);
        }
        widen_until_exact(len, self.pattern.len(), |band| {
            score_in(band.inspect(|_| self.job.record(Strategy::Band)))
        })
    }

    fn len(&self, text: Rule) -> u64 {
        self.nodes[text.index()].len
    }

    /// The LCS score of each text.
    pub(super) fn scores(&self) -> Flow<Vec<u64>> {
        let mut scores = Buffer::filled(self.job, self.texts.len(), 0)?;
        let masks = Masks::new(self.job, self.pattern, Direction::Forward)?;
        if let (&[text], true) = (self.texts, self.use_threads) {
            scores[0] = self.score_from_both_ends(&masks, text)? as u64;
            return Ok(scores.into_vec());
        }
        let shares = if self.use_threads { self.job.task_count(f64::INFINITY) } else { 1 };
        let share = self.texts.len().div_ceil(shares).max(1);
        self.each(self.texts.chunks(share).zip(scores.chunks_mut(share)), |(texts, scores)| {
            let mut feeder = self.feeder(&masks)?;
            let mut checkpoints = Checkpoints::new(self.job, self.nodes, texts.len());
            for (&text, score) in texts.iter().zip(scores) {
                let len = self.len(text);
                *score = self.score(len, |band| {
                    match band {
                        Some(band) => feeder.run(text, len, band)?,
                        None => checkpoints.feed_text(&mut feeder, text)?,
                    }
                    Ok(feeder.row.score)
                })? as u64;
            }
            Ok(())
        })?;
        Ok(scores.into_vec())
    }

    /// Two threads read half of the text each, and meet in the middle.
    fn score_from_both_ends(&self, forward: &Masks<'_>, text: Rule) -> Flow<usize> {
        let backward = Masks::new(self.job, self.pattern, Direction::Backward)?;
        let len = self.len(text);
        self.score(len, |band| {
            let halves = [(forward, len / 2), (&backward, len - len / 2)];
            let rows = self.each(halves.into_iter(), |(masks, end)| {
                let mut feeder = self.feeder(masks)?;
                feeder.run(text, end, band.unwrap_or(Band::WHOLE))?;
                Ok(feeder.row)
            })?;
            Ok(rows[0].score_with(&rows[1]))
        })
    }

    /// The kernel of the only text. Combing a symbol into it takes `row_cost`.
    ///
    /// Scans the text from both ends, and combs only the symbols that changed the LCS row in either
    /// scan. The others move only seaweeds that go from left to right, which a kernel does not
    /// keep.
    pub(super) fn kernel<'j>(&self, job: &'j Job, row_cost: f64) -> Flow<Kernel<'j>> {
        let directions = [Direction::Forward, Direction::Backward].into_iter();
        let ends = self.each(directions, |end| self.changing_rows(end, row_cost / 2.0))?;
        let mut rows = Buffer::with_capacity(job, ends[0].len() + ends[1].len())?;
        let mut from_end = ends[1].iter().rev().peekable();
        for row in ends[0].iter() {
            while let Some(other) = from_end.next_if(|other| other.position <= row.position) {
                if other != row {
                    rows.push(*other)?;
                }
            }
            rows.push(*row)?;
        }
        rows.extend(from_end.copied())?;
        drop(ends);
        job.expect((rows.len() as f64 * row_cost) as u64);
        Ok(Kernel::of_rows(job, self.pattern, &rows)?)
    }

    /// The symbols of the only text that change the row, in the order read. Each costs `row_cost`.
    fn changing_rows(&self, direction: Direction, row_cost: f64) -> Flow<Buffer<GridRow>> {
        let masks = Masks::new(self.job, self.pattern, direction)?;
        let (mut feeder, mut rows) = (self.feeder(&masks)?, Buffer::new(self.job));
        let len = self.len(self.texts[0]);
        feeder.open(self.texts[0], 0)?;
        while feeder.has_more(len, Band::WHOLE) {
            let before = rows.len();
            feeder.advance(len, Band::WHOLE, |start, letters, mut changed| {
                while changed != 0 {
                    let index = changed.trailing_zeros();
                    let position = match direction {
                        Direction::Forward => start + u64::from(index),
                        Direction::Backward => len - 1 - start - u64::from(index),
                    };
                    rows.push(GridRow { position, letter: letters[index as usize] })?;
                    changed &= changed - 1;
                }
                Ok(())
            })?;
            feeder.fuel.burn(((rows.len() - before) as f64 * row_cost) as u64)?;
        }
        Ok(rows)
    }

    /// Maps a few tasks through `work`, on threads if they pay.
    fn each<I: Send, T: Send>(
        &self,
        tasks: impl ExactSizeIterator<Item = I> + Send,
        work: impl Fn(I) -> Flow<T> + Sync,
    ) -> Flow<Vec<T>> {
        if !self.use_threads {
            return tasks.map(work).collect();
        }
        let results = self.job.parallel(tasks, |task| finished(work(task)))?;
        results.into_iter().map(|result| result.ok_or(Stop::OverBudget)).collect()
    }
}
