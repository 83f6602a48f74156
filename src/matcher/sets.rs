//! Searching for many patterns at once.

use super::{MatchKind, Matcher};
use crate::error::About;
use crate::fallible::TryGrow;
use crate::index::TextList;
use crate::matches::KeptEnds;
use crate::runtime::{Buffer, Job};
use crate::search::Query;
use crate::search::approximate::EditRequest;
use crate::search::sets::{Scope, SetSearch, Tally, per_text};
use crate::{Explanation, Matches, Pattern, PatternSet, Progress, Result, Rule, Symbol, Variant};
use std::fmt;
use std::sync::Arc;

/// The matches of a [`PatternSet`] in some texts. It does not borrow its matcher or grammar.
///
/// Each pattern's totals are at hand. The rest is computed when it is asked for, within the matcher's
/// limits, and is fastest if the patterns are taken in order.
pub struct SetMatches {
    matcher: Matcher,
    search: SetSearch,
    tallies: Vec<Tally>,
}

impl Matcher {
    /// Searches for every pattern of `set`, with this matcher's costs and options. `bound` is the
    /// `max_len`, `width` or `max_edits` of that `kind` of search. The matcher's own pattern is not used.
    ///
    /// Approximate matches are found for thousands of patterns in one pass, and are counted without
    /// being listed.
    ///
    /// ```
    /// use slp_subseq::{Grammar, MatchKind, Matcher, PatternSet};
    ///
    /// let mut grammar = Grammar::new();
    /// let (wild, mutant) = (grammar.add_bytes(b"TTGATTACAGG")?, grammar.add_bytes(b"TTGATCACAGG")?);
    /// let texts = [grammar.add_repeat(wild, 1 << 50)?, mutant];
    ///
    /// let primers = PatternSet::from_bytes(["GATTACA", "CCCCCC"])?;
    /// let found = Matcher::new(&grammar).search_set(primers, &texts, MatchKind::Sites, 1)?;
    /// assert_eq!((found.count(0)?, found.matching_texts(0)?), ((1 << 50) + 1, 2));
    /// assert_eq!(found.least_edits(0)?, [Some(0), Some(1)]);
    /// assert_eq!(found.least_edits(1)?, [None, None]);
    /// assert_eq!(found.variants()?[0][1].alignment.cigar(), "3=1X3=");
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn search_set(
        &self,
        set: impl Into<Arc<PatternSet>>,
        texts: &[Rule],
        kind: MatchKind,
        bound: u64,
    ) -> Result<SetMatches> {
        let scope = Scope::of(self.list(texts)?);
        let search = SetSearch::new(set.into(), self.sought(kind, bound), None, scope.into())?;
        let (tallies, explanation) = self.run_set(&search, 0, |query| search.tallies(query))?;
        *self.latest.lock() = Some(explanation);
        Ok(SetMatches { matcher: Self { progress: None, ..self.clone() }, search, tallies })
    }

    pub(crate) fn request(&self, max_edits: u64, rows: KeptEnds) -> EditRequest {
        let Self { costs, max_n, prefer_substitutions, .. } = *self;
        EditRequest { costs, max_edits, rows, max_n, prefer_substitutions }
    }

    /// The scope for `own`, which are the texts of `whole` that have these `indices`; see
    /// [`Scope::within`].
    pub(crate) fn scope_within(
        &self,
        own: Arc<TextList>,
        whole: Arc<TextList>,
        indices: Arc<Vec<usize>>,
        searches: usize,
    ) -> Scope {
        let job = Job::with_memory_limit(None, self.memory_limit);
        Scope::within(&job, &self.rules, own, whole, indices, searches)
    }

    /// Runs a `question` about the patterns of `search`, from this `pattern` on.
    pub(crate) fn run_set<T>(
        &self,
        search: &SetSearch,
        pattern: usize,
        question: impl Fn(&Query<'_>) -> Result<T>,
    ) -> Result<(T, Explanation)> {
        let first = Arc::new(match search.members(pattern..pattern + 1).start {
            0 if search.set.is_empty() => Pattern::from_bytes(b"")?,
            member => search.set.get(member)?,
        });
        let (list, selection) = search.scope.searched();
        match self.run_query(list, selection, &first, &question) {
            Err(error) if error.is_refusal() && selection.is_some() => {
                search.give_up_whole_list();
                self.run_query(search.scope.own(), None, &first, question)
            }
            outcome => outcome,
        }
    }
}

impl SetMatches {
    /// The number of patterns in the set.
    pub fn pattern_count(&self) -> usize {
        self.tallies.len()
    }

    /// The number of texts that were searched.
    pub fn text_count(&self) -> usize {
        self.search.scope.own().texts.len()
    }

    /// The number of a pattern's matches in all the texts, in O(1). Above 2^64 − 1 it is
    /// [`Error::Overflow`](crate::Error::Overflow).
    pub fn count(&self, pattern: usize) -> Result<u64> {
        self.tally(pattern)?.match_count().about(format_args!("pattern {pattern}"))
    }

    /// The number of texts in which a pattern has a match, in O(1).
    pub fn matching_texts(&self, pattern: usize) -> Result<u64> {
        Ok(self.tally(pattern)?.documents)
    }

    /// For each text, the fewest edits of a pattern's matches there, or `None` if it has none. A
    /// window has 0 edits.
    pub fn least_edits(&self, pattern: usize) -> Result<Vec<Option<u64>>> {
        let least = self.run(pattern, |query| self.search.least_edits(query, pattern))?;
        per_text::spread(self.text_count(), &least)
    }

    /// What a search for this pattern alone would give.
    pub fn matches(&self, pattern: usize) -> Result<Matches> {
        self.run(pattern, |query| self.search.matches(query, pattern))
    }

    /// For each pattern, the distinct strings that are its matches: those with the most matches first,
    /// and then in order of their symbols. The cost does not follow the number of matches.
    ///
    /// Windows have no variants. Most users want [`Matcher::set_prefer_substitutions`].
    pub fn variants(&self) -> Result<Vec<Vec<Variant<Symbol>>>> {
        let question = |query: &Query<'_>| {
            let mut all = Vec::new();
            let mut charges = Buffer::new(query.job);
            self.search.variants(query, &mut |found| {
                charges.push(query.job.charge(found.variants.iter().map(Variant::bytes).sum())?)?;
                all.try_push(found.variants)
            })?;
            Ok(all)
        };
        self.matcher.run_set(&self.search, 0, question).map(|(all, _)| all)
    }

    /// Sets or removes the callback that watches this result's own searches. It starts with none.
    pub fn set_progress(&mut self, progress: Option<Progress>) {
        self.matcher.set_progress(progress);
    }

    fn tally(&self, pattern: usize) -> Result<Tally> {
        self.search.set.check_index(pattern).map(|()| self.tallies[pattern])
    }

    fn run<T>(&self, pattern: usize, answer: impl Fn(&Query<'_>) -> Result<T>) -> Result<T> {
        self.search.set.check_index(pattern)?;
        self.matcher.run_set(&self.search, pattern, answer).map(|(answer, _)| answer)
    }
}

impl fmt::Debug for SetMatches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SetMatches")
            .field("patterns", &self.pattern_count())
            .field("texts", &self.text_count())
            .finish_non_exhaustive()
    }
}
