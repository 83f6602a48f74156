//! Many patterns at once. `docs/sets.md` teaches the method.
//!
//! The strategy `set` finds the candidates of a batch of patterns in one pass over the contexts, and
//! answers from those. Whatever it cannot answer, a search for one pattern at a time does.

mod collector;
mod counts;
mod documents;
mod graph;
mod least_edits;
mod pass;
mod rows;
mod sessions;
mod state;
#[cfg(test)]
mod tests;
mod variants;

pub use variants::Variant;

use super::approximate::{self, Request};
use super::query::Query;
use crate::error::{About, fail};
use crate::pattern::Honours;
use crate::runtime::tiles;
use crate::scan::approximate::Model;
use crate::scan::windows::Goal;
use crate::{Matches, PatternSet, Result, Symbol, fallible};
use pass::Pass;
use state::{Extras, State};
use std::ops::Range;
use std::sync::{Arc, Mutex};

/// The answers of so many patterns are held at a time.
const GROUP_LEN: usize = if cfg!(test) { 7 } else { 1024 };

/// What is sought for each pattern.
#[derive(Clone, Copy)]
pub(crate) enum Sought {
    Approximate(Request),
    Windows(Goal),
    Gapped,
}

impl Sought {
    /// Fails if a pattern of this length cannot be sought.
    pub(crate) fn check_len(self, len: usize) -> Result<()> {
        match self {
            Self::Approximate(request) => {
                Model::new(len, request.costs, request.max_edits).map(drop)
            }
            _ => super::windows::check_pattern_len(len),
        }
    }

    pub(crate) fn honours(self) -> Honours {
        match self {
            Self::Approximate(_) => Honours::Nothing,
            Self::Windows(_) => Honours::Exclusions,
            Self::Gapped => Honours::Gaps,
        }
    }

    /// The search for the query's own pattern.
    pub(crate) fn search(self, query: &Query<'_>) -> Result<Matches> {
        match self {
            Self::Approximate(request) => approximate::search(query, request),
            Self::Windows(goal) => super::windows::search(query, goal),
            Self::Gapped => super::gaps::search(query),
        }
    }

    pub(crate) fn is_approximate(self) -> bool {
        matches!(self, Self::Approximate(_))
    }
}

/// How many texts one pattern matches, and how often in all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    pub(crate) documents: u64,
    pub(crate) matches: u128,
}

impl Tally {
    pub(crate) fn of(counts: &[u64]) -> Self {
        let documents = counts.iter().filter(|&&count| count > 0).count() as u64;
        Self { documents, matches: counts.iter().map(|&count| u128::from(count)).sum() }
    }
}

/// A total as callers get it.
pub(crate) fn narrow(matches: u128) -> Result<u64> {
    matches.try_into().or_else(|_| fail!(Overflow, "its {matches} matches pass 2^64 - 1"))
}

/// The complement of a base.
pub(crate) type Complement = fn(Symbol) -> Symbol;

/// One search of some texts for a set. Every query that it is given must be of those texts.
///
/// The set holds a *member* for each strand of each pattern. Answers about a pattern add up its strands.
pub(crate) struct SetSearch {
    pub(crate) set: Arc<PatternSet>,
    pub(crate) sought: Sought,
    /// With this, each odd member is the reverse complement of the one before.
    complement: Option<Complement>,
    state: Mutex<State>,
}

impl SetSearch {
    pub(crate) fn new(
        set: Arc<PatternSet>,
        sought: Sought,
        complement: Option<Complement>,
    ) -> Result<Self> {
        let search = Self { set, sought, complement, state: Mutex::default() };
        for member in 0..search.set.len() {
            let (len, pattern) = (search.set.pattern_len(member), member / search.strands());
            let constraint = search.set.constraint(member).check(sought.honours());
            sought.check_len(len).and(constraint).about(format_args!("pattern {pattern}"))?;
            if let Sought::Approximate(request) = sought {
                let check = request.check_max_n(search.set.reads_ambiguous_text(member));
                check.about(format_args!("pattern {pattern}"))?;
            }
        }
        Ok(search)
    }

    fn strands(&self) -> usize {
        1 + usize::from(self.complement.is_some())
    }

    pub(crate) fn pattern_count(&self) -> usize {
        self.set.len() / self.strands()
    }

    pub(crate) fn members(&self, patterns: Range<usize>) -> Range<usize> {
        patterns.start * self.strands()..patterns.end * self.strands()
    }

    /// What a search for this member alone would give.
    pub(crate) fn matches(&self, query: &Query<'_>, member: usize) -> Result<Matches> {
        let pattern = Arc::new(self.set.get(member)?);
        let query = &query.with_pattern(&pattern);
        let shared = self.shared(query, member / self.strands(), |pass, extras| {
            pass.matches(query, member, &mut extras.ancestry)
        })?;
        match shared.flatten() {
            Some(matches) => Ok(matches),
            None => self.alone(query, || self.sought.search(query)),
        }
    }

    /// The number of a pattern's matches in each text.
    pub(crate) fn counts(&self, query: &Query<'_>, pattern: usize) -> Result<Vec<u64>> {
        if !self.sought.is_approximate() {
            return self.count_without_storing(query, pattern);
        }
        let mut counts = fallible::filled(query.texts.len(), 0)?;
        for member in self.members(pattern..pattern + 1) {
            let matches = self.matches(query, member)?;
            for (text, count) in counts.iter_mut().enumerate() {
                *count += matches.count(text)?;
            }
        }
        Ok(counts)
    }

    /// Hands `take` the tally of each pattern in turn.
    pub(crate) fn tallies(
        &self,
        query: &Query<'_>,
        take: &mut dyn FnMut(Tally) -> Result<()>,
    ) -> Result<()> {
        let alone = |pattern| Ok(Tally::of(&self.counts(query, pattern)?));
        if let Sought::Windows(goal) = self.sought {
            for group in tiles(0..self.pattern_count(), GROUP_LEN) {
                match self.tallies_in_lanes(query, goal, group.clone())? {
                    Some(tallies) => tallies.iter().try_for_each(|&tally| take(tally))?,
                    None => group.into_iter().try_for_each(|pattern| {
                        query.job.poll().and_then(|()| take(alone(pattern)?))
                    })?,
                }
            }
            return Ok(());
        }
        self.in_groups(query, |pass, extras, group| pass.tallies(group, extras), alone, take)
    }

    /// Hands `take` the answer for each pattern in turn. `shared` answers a group of one batch, but
    /// leaves to `alone` those for which it gives `None`.
    fn in_groups<T>(
        &self,
        query: &Query<'_>,
        shared: impl Fn(&Pass<'_>, &mut Extras, Range<usize>) -> Result<Vec<Option<T>>>,
        alone: impl Fn(usize) -> Result<T>,
        take: &mut dyn FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let mut next = 0;
        while next < self.pattern_count() {
            let answers = self.shared(query, next, |pass, extras| {
                shared(pass, extras, next..pass.batch.patterns.end.min(next + GROUP_LEN))
            })?;
            for answer in answers.unwrap_or_else(|| vec![None]) {
                take(answer.map_or_else(|| alone(next), Ok)?)?;
                next += 1;
                query.job.poll()?;
            }
        }
        Ok(())
    }
}
