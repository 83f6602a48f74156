//! Answering a query by reading its texts, within a budget.

use super::band::{Band, widen_until_exact};
use super::budget::{Budget, Flow, Stop, finished};
use super::cursor::Direction;
use super::masks::Masks;
use super::scanner::Scanner;
use super::trail::Trail;
use crate::grammar::Node;
use crate::runtime::{Buffer, Job};
use crate::search::Query;
use crate::search::prefix::LetterSets;
use crate::search::seaweed::{Kernel, MIN_THREAD_WORK, Row};
use crate::{Pattern, Rule};

/// Texts differ in cost, so threads take several shares each. A share starts with nothing to reuse.
const SHARES_PER_THREAD: usize = 6;

pub(super) struct Scan<'a> {
    pub(super) job: &'a Job,
    pub(super) nodes: &'a [Node],
    texts: &'a [Rule],
    /// Not empty.
    pub(super) pattern: &'a Pattern,
    pub(super) sets: Option<&'a LetterSets<'a>>,
    pub(super) budget: Budget,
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
            Some(sets) => (sets.nodes, &*sets.texts),
            None => (&**query.rules, query.texts),
        };
        let (job, pattern, budget) = (query.job, &**query.pattern, Budget::new(most));
        let use_threads = job.threads > 1 && least > MIN_THREAD_WORK / 2.0;
        Self { job, nodes, texts, pattern, sets, budget, use_threads }
    }

    pub(super) fn len(&self, text: Rule) -> u64 {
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
        let shares = if self.use_threads { SHARES_PER_THREAD * self.job.threads } else { 1 };
        let share = self.texts.len().div_ceil(shares).max(1);
        self.each(self.texts.chunks(share).zip(scores.chunks_mut(share)), |(texts, scores)| {
            let mut scanner = Scanner::new(self, &masks)?;
            let mut trail = Trail::new(self, texts.len());
            for (&text, score) in texts.iter().zip(scores) {
                let len = self.len(text);
                *score = widen_until_exact(len, self.pattern.len(), |band| {
                    match band {
                        Some(band) => scanner.run(text, len, band)?,
                        None => trail.follow(&mut scanner, text)?,
                    }
                    Ok(scanner.row.score)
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
        widen_until_exact(len, self.pattern.len(), |band| {
            let halves = [(forward, len / 2), (&backward, len - len / 2)];
            let rows = self.each(halves.into_iter(), |(masks, end)| {
                let mut scanner = Scanner::new(self, masks)?;
                scanner.run(text, end, band.unwrap_or(Band::WHOLE))?;
                Ok(scanner.row)
            })?;
            Ok(rows[0].score_with(&rows[1]))
        })
    }

    /// The kernel of the only text. Combing a symbol into it takes `row_cost`.
    ///
    /// A symbol that changes the row from neither end moves only seaweeds that a kernel does not
    /// keep, so it is left out.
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
    fn changing_rows(&self, direction: Direction, row_cost: f64) -> Flow<Buffer<'a, Row>> {
        let masks = Masks::new(self.job, self.pattern, direction)?;
        let (mut scanner, mut rows) = (Scanner::new(self, &masks)?, Buffer::new(self.job));
        let len = self.len(self.texts[0]);
        scanner.open(self.texts[0], 0)?;
        while scanner.has_more(len, Band::WHOLE) {
            let before = rows.len();
            scanner.advance(len, Band::WHOLE, |start, letters, mut changed| {
                while changed != 0 {
                    let index = changed.trailing_zeros();
                    let position = match direction {
                        Direction::Forward => start + u64::from(index),
                        Direction::Backward => len - 1 - start - u64::from(index),
                    };
                    rows.push(Row { position, letter: letters[index as usize] })?;
                    changed &= changed - 1;
                }
                Ok(())
            })?;
            scanner.fuel.burn(((rows.len() - before) as f64 * row_cost) as u64)?;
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
