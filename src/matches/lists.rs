//! What a strategy hands over: the matches that each rule has and its children do not.

use crate::Result;
use crate::runtime::{Buffer, Job};

/// Matches with consecutive ends and one value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    /// The first end, from the start of the owner.
    pub(super) end: u64,
    /// A window's length, or an approximate match's [`Grade`](crate::scan::approximate::Grade).
    pub(super) value: u64,
    /// How many matches the owner's runs hold, up to and including this one.
    pub(super) through: u64,
}

/// Lists of matches, each belonging to an owner: a rule of a plan, or a text by its index.
///
/// Owners come in ascending order, and an owner's matches in order of their end. A rule's own
/// matches end after all of its left child's and before all of its right child's.
pub(crate) struct MatchLists {
    pub(super) runs: Buffer<Run>,
    /// Each owner that has matches, and where its runs stop.
    pub(super) owners: Buffer<(usize, usize)>,
    open_count: u64,
}

impl MatchLists {
    pub(crate) fn new(job: &Job) -> Self {
        Self { runs: Buffer::new(job), owners: Buffer::new(job), open_count: 0 }
    }

    /// Adds `count` matches, at least one, that end at `end`, `end + 1`, … to the open list.
    #[inline]
    pub(crate) fn push(&mut self, end: u64, count: u64, value: u64) -> Result<()> {
        self.open_count += count;
        self.runs.push(Run { end, value, through: self.open_count })
    }

    /// Gives `owner` the first `count` matches that `next` yields as an end and a value.
    ///
    /// A loop of `count` turns would be mispredicted. So `next` is called four times a turn, and what
    /// is too much is dropped.
    #[inline(always)]
    pub(crate) fn add_singles(
        &mut self,
        owner: usize,
        count: usize,
        mut next: impl FnMut() -> (u64, u64),
    ) -> Result<()> {
        let (stop, mut through) = (self.runs.len() + count, 0);
        loop {
            let mut run = || {
                let (end, value) = next();
                through += 1;
                Run { end, value, through }
            };
            self.runs.extend_from_slice(&[run(), run(), run(), run()])?;
            if self.runs.len() >= stop {
                break;
            }
        }
        self.runs.truncate(stop);
        self.owners.push((owner, stop))?;
        self.owners.truncate(self.owners.len() - usize::from(count == 0));
        Ok(())
    }

    /// Gives the open list to `owner`. An empty list is not recorded.
    #[inline]
    pub(crate) fn close(&mut self, owner: usize) -> Result<()> {
        if std::mem::take(&mut self.open_count) == 0 {
            return Ok(());
        }
        debug_assert!(self.owners.last().is_none_or(|last| last.0 < owner));
        self.owners.push((owner, self.runs.len()))
    }

    /// Opens the last list again, if it is that of `owner`.
    pub(crate) fn reopen(&mut self, owner: usize) {
        if self.owners.last().is_some_and(|last| last.0 == owner) {
            self.owners.pop();
            self.open_count = self.runs[self.runs.len() - 1].through;
        }
    }

    /// Gives each list to another owner. The order must stay the same.
    pub(crate) fn rename_owners(&mut self, rename: impl Fn(usize) -> usize) {
        self.owners.iter_mut().for_each(|entry| entry.0 = rename(entry.0));
    }

    /// Joins closed parts in order. A part may begin with the owner that the one before ends with.
    pub(crate) fn concat(job: &Job, parts: impl IntoIterator<Item = Self>) -> Result<Self> {
        let mut parts = parts.into_iter().filter(|part| !part.owners.is_empty());
        let mut all = parts.next().unwrap_or_else(|| Self::new(job));
        for mut part in parts {
            if let (Some(last), Some(first)) = (all.owners.last(), part.owners.first())
                && last.0 == first.0
            {
                let earlier = all.runs[last.1 - 1].through;
                part.runs[..first.1].iter_mut().for_each(|run| run.through += earlier);
                all.owners.pop();
            }
            let base = all.runs.len();
            all.runs.extend_from_slice(&part.runs)?;
            all.owners.extend(part.owners.iter().map(|&(owner, stop)| (owner, base + stop)))?;
            job.poll()?;
        }
        Ok(all)
    }
}
