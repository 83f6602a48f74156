//! Results that can be counted and read from any rank, however many matches they hold.

mod dag;
mod lists;
mod thinning;

pub(crate) use lists::MatchLists;
pub(crate) use thinning::Rows;

use crate::error::fail;
use crate::fallible::{self, TryGrow};
use crate::index::Plan;
use crate::runtime::{Buffer, Job};
use crate::scan::approximate::Grade;
use crate::{Progress, Result};
use dag::{Dag, NONE};
use std::fmt;

/// How many matches an iterator reads at a time: enough to hide the O(height) of each read.
const PAGE_LEN: u64 = 1024;

/// A window of a text that matches the pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(C)]
pub struct Match {
    /// The position of its first symbol.
    pub start: u64,
    /// The position after its last symbol.
    pub end: u64,
    /// Its distance from the pattern, or 0 for a subsequence window.
    pub edits: u64,
}

/// Finds the starts of approximate matches when they are read.
pub(crate) trait StartFinder: Send + Sync {
    /// Sets `start` from `end` and `edits`. The matches are of one text, in order of their end.
    /// An end may move to a later one of its stretch, which keeps that order.
    fn find_starts(&self, job: &Job, text_index: usize, matches: &mut [Match]) -> Result<()>;
}

struct Approximate {
    starts: Box<dyn StartFinder>,
    /// For each node, the least grade and the first rank that has it.
    least: Buffer<(Grade, u64)>,
}

/// The matches of one search, for each of its texts in order of their end.
///
/// It never changes, and does not borrow its matcher or grammar. A `text_index` counts into the
/// texts that were searched.
pub struct Matches {
    dag: Dag,
    approximate: Option<Approximate>,
}

impl fmt::Debug for Matches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matches").field("texts", &self.text_count()).finish_non_exhaustive()
    }
}

impl Matches {
    /// Windows from `lists`, which the rules of `plan` own. Their values are lengths.
    pub(crate) fn of_rules(job: &Job, plan: &Plan, lists: MatchLists) -> Result<Self> {
        Ok(Self { dag: Dag::new(job, plan, lists)?, approximate: None })
    }

    /// No match in any of `text_count` texts.
    pub(crate) fn none(job: &Job, text_count: usize) -> Result<Self> {
        Ok(Self { dag: Dag::empty(job, text_count)?, approximate: None })
    }

    /// Adds `heads`, which texts own by their index, before each text's other matches.
    pub(crate) fn with_heads(mut self, heads: MatchLists) -> Result<Self> {
        self.dag.prepend(heads)?;
        Ok(self)
    }

    /// Reads the values as grades rather than lengths. This is the last step of building.
    pub(crate) fn into_approximate(self, job: &Job, starts: Box<dyn StartFinder>) -> Result<Self> {
        let least = self.dag.least_grades(job)?;
        Ok(Self { approximate: Some(Approximate { starts, least }), ..self })
    }

    /// Keeps those `rows` whose windows hold at most `max_codes` ambiguity codes. The values are grades.
    pub(crate) fn thin(self, job: &Job, rows: Rows, max_codes: Option<u64>) -> Result<Self> {
        if rows == Rows::AllEnds && max_codes.is_none() {
            return Ok(self);
        }
        Ok(Self { dag: self.dag.thin(job, rows, max_codes.unwrap_or(u64::MAX))?, ..self })
    }

    /// The number of texts that were searched.
    pub fn text_count(&self) -> usize {
        self.dag.roots.len()
    }

    /// The number of matches in one text, in O(1).
    pub fn count(&self, text_index: usize) -> Result<u64> {
        Ok(self.dag.count(self.root(text_index)?))
    }

    /// Fills `buffer` with matches number `first`, `first + 1`, … and returns how many there were.
    ///
    /// Takes O(height) to reach `first` and amortised O(1) for each further window. An approximate
    /// match also costs the search for its start.
    pub fn read(&self, text_index: usize, first: u64, buffer: &mut [Match]) -> Result<usize> {
        self.read_watched(text_index, first, buffer, None)
    }

    /// Like [`read`](Self::read), with a callback that can cancel the search for starts. That is
    /// slow only at a large distance d, where one start takes about d² steps.
    pub fn read_with_progress(
        &self,
        text_index: usize,
        first: u64,
        buffer: &mut [Match],
        progress: Progress,
    ) -> Result<usize> {
        self.read_watched(text_index, first, buffer, Some(progress))
    }

    pub(crate) fn read_watched(
        &self,
        text_index: usize,
        first: u64,
        buffer: &mut [Match],
        progress: Option<Progress>,
    ) -> Result<usize> {
        let root = self.root(text_index)?;
        let written = self.dag.count(root).saturating_sub(first).min(buffer.len() as u64) as usize;
        let buffer = &mut buffer[..written];
        match &self.approximate {
            _ if written == 0 => {}
            None => self.walk(root, first, buffer, |end, len| Match {
                start: end - len,
                end,
                edits: 0,
            })?,
            Some(approximate) => {
                self.walk(root, first, buffer, |end, value| Match {
                    start: end,
                    end,
                    edits: Grade(value).edits(),
                })?;
                approximate.starts.find_starts(&Job::new(progress), text_index, buffer)?;
            }
        }
        Ok(written)
    }

    /// Match number `rank` of one text, if it has so many.
    pub fn get(&self, text_index: usize, rank: u64) -> Result<Option<Match>> {
        let mut one = [Match::default()];
        Ok((self.read(text_index, rank, &mut one)? == 1).then_some(one[0]))
    }

    /// The first of a text's matches with the fewest edits, at the cost of reading one match.
    ///
    /// In [ambiguous text](crate::PatternOptions::ambiguous_text), among
    /// [sites](crate::Matcher::approximate_sites) or under a [limit](crate::Matcher::set_max_n), a tie
    /// goes first to the window with the fewest ambiguity codes.
    pub fn best(&self, text_index: usize) -> Result<Option<Match>> {
        self.get(text_index, self.best_rank(text_index)?)
    }

    /// The number of the match that [`best`](Self::best) gives, in O(1). It is 0 if there is none.
    pub fn best_rank(&self, text_index: usize) -> Result<u64> {
        let root = self.root(text_index)? as usize;
        Ok(self.approximate.as_ref().map_or(0, |found| found.least[root].1))
    }

    /// The grade and the end of the best approximate match, by which it is compared with that of
    /// another search. Its start is not sought.
    pub(crate) fn best_key(&self, text_index: usize) -> Result<Option<(Grade, u64)>> {
        let root = self.root(text_index)?;
        let Some(found) = self.approximate.as_ref().filter(|_| root != NONE) else {
            return Ok(None);
        };
        let ((grade, rank), mut best) = (found.least[root as usize], [Match::default()]);
        self.walk(root, rank, &mut best, |end, _| Match { end, ..Match::default() })?;
        Ok(Some((grade, best[0].end)))
    }

    /// The matches of one text, read a page at a time. It ends after the first error.
    pub fn iter(&self, text_index: usize) -> impl Iterator<Item = Result<Match>> + '_ {
        let mut page = Vec::new().into_iter();
        let mut next_rank = Some(0);
        std::iter::from_fn(move || {
            if page.len() == 0 {
                let first = next_rank.take()?;
                page = match self.page(text_index, first) {
                    Ok(matches) => matches.into_iter(),
                    Err(error) => return Some(Err(error)),
                };
                next_rank = Some(first + page.len() as u64);
            }
            page.next().map(Ok)
        })
    }

    fn page(&self, text_index: usize, first: u64) -> Result<Vec<Match>> {
        let len = (self.count(text_index)? - first).min(PAGE_LEN);
        let mut page = fallible::filled(len as usize, Match::default())?;
        self.read(text_index, first, &mut page)?;
        Ok(page)
    }

    fn root(&self, text_index: usize) -> Result<u32> {
        match self.dag.roots.get(text_index) {
            Some(&root) => Ok(root),
            None => fail!(
                InvalidArgument,
                "text index {text_index} is out of range: {} texts were searched",
                self.text_count()
            ),
        }
    }

    /// Fills all of `buffer`, in order, from the match at rank `skip` under `link`.
    fn walk(
        &self,
        mut link: u32,
        mut skip: u64,
        buffer: &mut [Match],
        make: impl Fn(u64, u64) -> Match,
    ) -> Result<()> {
        let dag = &self.dag;
        let mut out = buffer.iter_mut();
        // The nodes whose left side is being read, and where each starts.
        let mut path = Vec::new();
        let mut at = 0;
        loop {
            while link != NONE {
                let node = &dag.nodes[link as usize];
                path.try_push((node, at))?;
                if skip >= dag.count(node.left) {
                    skip -= dag.count(node.left);
                    break;
                }
                (link, at) = (node.left, at + node.left_at);
            }
            let Some((node, start)) = path.pop() else { return Ok(()) };
            let runs = dag.runs(node);
            let passed =
                if skip == 0 { 0 } else { runs.partition_point(|run| run.through <= skip) };
            let mut before = runs[..passed].last().map_or(0, |run| run.through);
            skip -= before;
            for run in &runs[passed..] {
                let first_end = start + node.left_at + run.end;
                for step in std::mem::take(&mut skip)..run.through - before {
                    let Some(slot) = out.next() else { return Ok(()) };
                    *slot = make(first_end + step, run.value);
                }
                before = run.through;
            }
            (link, at) = (node.right, start + node.right_at);
        }
    }
}
