//! Many patterns at once. `docs/sets.md` teaches the method.
//!
//! Each question about a set has two strategies. `set` finds the candidates of a batch of patterns in
//! one pass over the contexts, and answers from those. The other searches for each pattern alone.

mod batch;
mod collector;
mod documents;
mod lanes;
mod least_edits;
mod pass;
pub(crate) mod per_text;
mod rows;
mod scope;
mod sought;
mod tallies;
#[cfg(test)]
mod tests;
mod variants;

pub(crate) use collector::PatternVariants;
pub(crate) use scope::Scope;
pub(crate) use sought::Sought;
pub(crate) use tallies::Tally;
pub use variants::Variant;

use super::query::Query;
use super::{approximate, contexts};
use crate::error::About;
use crate::pattern::Complement;
use crate::runtime::Strategy;
use crate::{Error, Matches, PatternSet, Result};
use batch::Batches;
use pass::SetPass;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

/// The answers of so many patterns are held at a time.
const GROUP_LEN: usize = if cfg!(test) { 7 } else { 1024 };
/// The fewest members for which a pass is used. For fewer, the vector filters of single searches are
/// faster than one pass.
const MIN_MEMBERS: usize = 16;
/// The number of members that `set` answers for in the time of one single search, apart from its pass.
const MEMBERS_PER_SEARCH: usize = 64;
/// Nanoseconds that a pass takes for each symbol of the contexts.
const PASS_COST: f64 = 2.0;

/// One search of some texts for a set. Every query that it is given must be of its scope.
///
/// The set holds a *member* for each strand of each pattern. Answers about a pattern add up its strands.
pub(crate) struct SetSearch {
    pub(crate) set: Arc<PatternSet>,
    pub(crate) sought: Sought,
    pub(crate) scope: Arc<Scope>,
    /// With a complement, each odd member is the reverse complement of the one before.
    complement: Option<Complement>,
    /// How many symbols `set` reads up to each end, if it can find what is sought.
    reach: Option<usize>,
    batches: Mutex<Batches>,
}

/// Nanoseconds to answer a question with the strategy `set`, and with a search for each member.
struct Estimates {
    together: f64,
    alone: f64,
}

impl Estimates {
    const ONLY_ALONE: Self = Self { together: f64::INFINITY, alone: 0.0 };
    const TOGETHER_FIRST: Self = Self { together: 0.0, alone: f64::INFINITY };
}

fn is_refusal<T>(outcome: &Result<T>) -> bool {
    outcome.as_ref().is_err_and(Error::is_refusal)
}

impl SetSearch {
    pub(crate) fn new(
        set: Arc<PatternSet>,
        sought: Sought,
        complement: Option<Complement>,
        scope: Arc<Scope>,
    ) -> Result<Self> {
        let strands = 1 + usize::from(complement.is_some());
        for member in 0..set.len() {
            sought.check(&set, member).about(format_args!("pattern {}", member / strands))?;
        }
        let reach = batch::reach(&set, sought)?;
        Ok(Self { set, sought, scope, complement, reach, batches: Mutex::default() })
    }

    /// The rough cost of a search for a set of `members`, counted in single searches.
    pub(crate) fn work(sought: Sought, members: usize) -> usize {
        match sought {
            Sought::Approximate(_) => members.min(MIN_MEMBERS) + members / MEMBERS_PER_SEARCH,
            Sought::Windows(_) | Sought::Gapped => members,
        }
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

    /// Turns to the scope's own texts, after memory has refused a search of a longer list.
    pub(crate) fn give_up_whole_list(&self) {
        self.scope.give_up_whole();
        *self.batches.lock().unwrap_or_else(PoisonError::into_inner) = Batches::default();
    }

    /// What a search of the selected texts for this member alone would give.
    pub(crate) fn matches(&self, query: &Query<'_>, member: usize) -> Result<Matches> {
        let pattern = Arc::new(self.set.get(member)?);
        let query = &query.with_pattern(&pattern);
        let alone = || {
            let matches = self.sought.search(&query.with_pattern(&pattern))?;
            match query.selection {
                Some(selection) => matches.selected(query.job, &selection.indices),
                None => Ok(matches),
            }
        };
        self.choose(query, member / self.strands(), |pass| pass.matches(query, member), alone)
    }

    /// The matches of a pattern on one strand after another.
    fn on_strands<'a>(
        &'a self,
        query: &'a Query<'_>,
        pattern: usize,
    ) -> impl Iterator<Item = Result<Matches>> + 'a {
        self.members(pattern..pattern + 1).map(move |member| self.matches(query, member))
    }

    /// Answers a question about `pattern`: `together` from the batch that holds it, or else `alone`.
    fn choose<T>(
        &self,
        query: &Query<'_>,
        pattern: usize,
        together: impl Fn(&SetPass<'_>) -> Result<Option<T>>,
        alone: impl Fn() -> Result<T>,
    ) -> Result<T> {
        let estimates = self.estimates(query)?;
        query.choose(&mut [
            (Strategy::Set, estimates.together, &|| self.in_batch(query, pattern, &together)),
            (Strategy::Each, estimates.alone, &|| self.alone(query, &alone).map(Some)),
        ])
    }

    fn estimates(&self, query: &Query<'_>) -> Result<Estimates> {
        let members = self.set.len();
        let may_pay = members >= MIN_MEMBERS && !query.job.switches.forces_a_strategy();
        let Some(reach) = self.reach.filter(|_| query.job.wants(Strategy::Set, may_pay)) else {
            return Ok(Estimates::ONLY_ALONE);
        };
        let batches = query.job.lock(&self.batches)?;
        if batches.were_refused() {
            return Ok(Estimates::ONLY_ALONE);
        } else if batches.have_begun() {
            return Ok(Estimates::TOGETHER_FIRST);
        }
        Ok(Estimates {
            together: contexts::cost(query, reach, PASS_COST),
            alone: members as f64 * approximate::expand_cost(query),
        })
    }

    /// Runs `work` that does without the batches. If memory is refused, the latest batch and the indexes
    /// are dropped, and `work` runs again.
    fn alone<T>(&self, query: &Query<'_>, work: impl Fn() -> Result<T>) -> Result<T> {
        let outcome = query.with_whole_limit(&work);
        if is_refusal(&outcome) && query.job.lock(&self.batches)?.give_up() {
            query.forget_indexes();
            return work();
        }
        outcome
    }

    /// Hands `take` the answer for each pattern in turn. `together` answers a group of one batch, but
    /// leaves to `alone` the patterns for which it gives `None`.
    fn in_groups<T>(
        &self,
        query: &Query<'_>,
        together: impl Fn(&SetPass<'_>, Range<usize>) -> Result<Vec<Option<T>>>,
        alone: impl Fn(usize) -> Result<T>,
        take: &mut dyn FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let mut next = 0;
        while next < self.pattern_count() {
            let group = |pass: &SetPass<'_>| {
                together(pass, next..pass.batch.patterns.end.min(next + GROUP_LEN)).map(Some)
            };
            for answer in self.choose(query, next, group, || Ok(vec![Some(alone(next)?)]))? {
                take(answer.map_or_else(|| self.alone(query, || alone(next)), Ok)?)?;
                next += 1;
                query.job.poll()?;
            }
        }
        Ok(())
    }
}
