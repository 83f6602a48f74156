//! What a strategy hands over: the matches that each rule has and its children do not.

use super::Match;
use crate::Result;
use crate::runtime::{Buffer, Job};

/// How much a search must tell about its matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wanted {
    Matches,
    /// Only the number in each text, so no match need be stored.
    Counts,
}

/// Matches with consecutive ends and one value.
#[derive(Clone, Copy, Debug)]
pub(super) struct MatchRun {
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
    pub(super) runs: Buffer<MatchRun>,
    /// Each owner that has matches, and where its runs stop.
    pub(super) owners: Buffer<(usize, usize)>,
    open_count: u64,
    /// Whether each owner gets only one run, which has its count.
    pub(crate) only_counts: bool,
}

impl MatchLists {
    pub(crate) fn new(job: &Job, wanted: Wanted) -> Self {
        Self {
            runs: Buffer::new(job),
            owners: Buffer::new(job),
            open_count: 0,
            only_counts: wanted == Wanted::Counts,
        }
    }

    /// Adds `count` matches, at least one, that end at `end`, `end + 1`, … to the open list.
    #[inline]
    pub(crate) fn push(&mut self, end: u64, count: u64, value: u64) -> Result<()> {
        self.open_count += count;
        if self.only_counts {
            return Ok(());
        }
        self.runs.push(MatchRun { end, value, through: self.open_count })
    }

    /// Gives the open list to `owner`. An empty list is not recorded.
    #[inline]
    pub(crate) fn close(&mut self, owner: usize) -> Result<()> {
        match std::mem::take(&mut self.open_count) {
            0 => return Ok(()),
            through if self.only_counts => {
                self.runs.push(MatchRun { end: 0, value: 0, through })?
            }
            _ => {}
        }
        debug_assert!(self.owners.last().is_none_or(|last| last.0 < owner));
        self.owners.push((owner, self.runs.len()))
    }

    /// Opens the last list again, if it is that of `owner`.
    pub(crate) fn reopen(&mut self, owner: usize) {
        if self.owners.last().is_some_and(|last| last.0 == owner) {
            self.owners.pop();
            self.open_count = self.runs[self.runs.len() - 1].through;
            self.runs.truncate(self.runs.len() - usize::from(self.only_counts));
        }
    }

    /// A function that gives the number of an owner's matches. It must be asked in ascending order, and
    /// for every owner that has any.
    pub(crate) fn counter(&self) -> impl FnMut(usize) -> u64 {
        let mut owners = self.owners.iter().peekable();
        move |id| {
            owners.next_if(|owner| owner.0 == id).map_or(0, |owner| self.runs[owner.1 - 1].through)
        }
    }

    /// The number of matches, if each owner counts as often as `weights` says.
    pub(crate) fn weighted_count(&self, weights: &[u64]) -> u64 {
        self.owners.iter().map(|&(owner, stop)| weights[owner] * self.runs[stop - 1].through).sum()
    }

    /// Fills `out` with the windows of `owner` from number `skipped` on.
    pub(crate) fn write_windows(&self, owner: usize, skipped: u64, out: &mut [Match]) {
        let index = self.owners.partition_point(|other| other.0 < owner);
        let first = index.checked_sub(1).map_or(0, |before| self.owners[before].1);
        let runs = &self.runs[first..self.owners[index].1];
        let mut at = runs.partition_point(|run| run.through <= skipped);
        for (rank, window) in (skipped..).zip(out) {
            at += usize::from(runs[at].through == rank);
            let end = runs[at].end + rank - runs[..at].last().map_or(0, |run| run.through);
            *window = Match { start: end - runs[at].value, end, edits: 0 };
        }
    }

    /// Gives each list to another owner. The order must stay the same.
    pub(crate) fn rename_owners(&mut self, rename: impl Fn(usize) -> usize) {
        self.owners.iter_mut().for_each(|entry| entry.0 = rename(entry.0));
    }

    /// Joins one or more closed parts in order. A part may begin with the owner that the one before ends with.
    pub(crate) fn concat(job: &Job, parts: impl IntoIterator<Item = Self>) -> Result<Self> {
        let mut parts = parts.into_iter();
        let mut all = parts.next().expect("there is a part");
        for mut part in parts.filter(|part| !part.owners.is_empty()) {
            if all.owners.is_empty() {
                all = part;
                continue;
            }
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
