//! Results that can be counted and read from any rank, however many matches they hold.

mod runs;
mod seams;
mod tree;

pub(crate) use seams::Seams;

use crate::Result;
use crate::error::fail;
use crate::fallible::{self, TryGrow};
use crate::index::Plan;
use crate::runtime::Job;
use std::fmt;
use tree::{NONE, Tree};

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
    fn find_starts(&self, text_index: usize, matches: &mut [Match]) -> Result<()>;
}

struct Approximate {
    starts: Box<dyn StartFinder>,
    /// For each fork, the least distance and the first rank that has it.
    least: Vec<(u64, u64)>,
}

/// The matches of one search, for each of its texts in order of their end.
///
/// It never changes, and does not borrow its matcher or grammar. A `text_index` counts into the
/// texts that were searched.
pub struct Matches {
    tree: Tree,
    approximate: Option<Approximate>,
}

impl fmt::Debug for Matches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matches").field("texts", &self.text_count()).finish_non_exhaustive()
    }
}

impl Matches {
    /// Windows from `seams`, which the rules of `plan` own. Their values are lengths.
    pub(crate) fn from_seams(job: &Job, plan: &Plan, seams: Seams) -> Result<Self> {
        Ok(Self { tree: Tree::new(job, plan, seams)?, approximate: None })
    }

    /// No match in any of `text_count` texts.
    pub(crate) fn none(job: &Job, text_count: usize) -> Result<Self> {
        Ok(Self { tree: Tree::empty(job, text_count)?, approximate: None })
    }

    /// Adds `heads`, which texts own by their index, before each text's other matches.
    pub(crate) fn with_heads(mut self, job: &Job, heads: Seams) -> Result<Self> {
        self.tree.prepend(job, heads)?;
        Ok(self)
    }

    /// Reads the values as edits rather than lengths. This is the last step of building.
    pub(crate) fn into_approximate(self, job: &Job, starts: Box<dyn StartFinder>) -> Result<Self> {
        let least = self.tree.least_values(job)?;
        Ok(Self { approximate: Some(Approximate { starts, least }), ..self })
    }

    /// Keeps the first match with the fewest edits in each run of consecutive ends.
    pub(crate) fn into_best_of_runs(self, job: &Job) -> Result<Self> {
        let Some(Approximate { starts, least }) = self.approximate else { return Ok(self) };
        job.free(least);
        Self { tree: self.tree.best_of_runs(job)?, approximate: None }.into_approximate(job, starts)
    }

    /// The number of texts that were searched.
    pub fn text_count(&self) -> usize {
        self.tree.roots.len()
    }

    /// The number of matches in one text, in O(1).
    pub fn count(&self, text_index: usize) -> Result<u64> {
        Ok(self.tree.count(self.root(text_index)?))
    }

    /// Fills `buffer` with matches number `first`, `first + 1`, … and returns how many there were.
    ///
    /// Takes O(height) to reach `first` and amortised O(1) for each further window. An approximate
    /// match also costs the search for its start.
    pub fn read(&self, text_index: usize, first: u64, buffer: &mut [Match]) -> Result<usize> {
        let root = self.root(text_index)?;
        let written = self.tree.count(root).saturating_sub(first).min(buffer.len() as u64) as usize;
        let buffer = &mut buffer[..written];
        match &self.approximate {
            _ if written == 0 => {}
            None => self.walk(root, first, buffer, |end, len| Match {
                start: end - len,
                end,
                edits: 0,
            })?,
            Some(approximate) => {
                self.walk(root, first, buffer, |end, edits| Match { start: end, end, edits })?;
                approximate.starts.find_starts(text_index, buffer)?;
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
    pub fn best(&self, text_index: usize) -> Result<Option<Match>> {
        let root = self.root(text_index)? as usize;
        self.get(text_index, self.approximate.as_ref().map_or(0, |found| found.least[root].1))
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
        match self.tree.roots.get(text_index) {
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
        let tree = &self.tree;
        let mut out = buffer.iter_mut();
        // The forks whose left side is being read, and where each starts.
        let mut path = Vec::new();
        let mut at = 0;
        loop {
            while link != NONE {
                let fork = &tree.forks[link as usize];
                path.try_push((fork, at))?;
                if skip >= tree.count(fork.left) {
                    skip -= tree.count(fork.left);
                    break;
                }
                (link, at) = (fork.left, at + fork.left_at);
            }
            let Some((fork, start)) = path.pop() else { return Ok(()) };
            let runs = tree.runs(fork);
            let passed =
                if skip == 0 { 0 } else { runs.partition_point(|run| run.through <= skip) };
            let mut before = runs[..passed].last().map_or(0, |run| run.through);
            skip -= before;
            for run in &runs[passed..] {
                let first_end = start + fork.left_at + run.end;
                for step in std::mem::take(&mut skip)..run.through - before {
                    let Some(slot) = out.next() else { return Ok(()) };
                    *slot = make(first_end + step, run.value);
                }
                before = run.through;
            }
            (link, at) = (fork.right, start + fork.right_at);
        }
    }
}
