//! The compiled search that stands behind every result of a collection.

use super::group::{AlphabetGroup, partition};
use super::hit::Strand;
use crate::fallible::{self, TryGrow};
use crate::matches::Wanted;
use crate::pattern::Complement;
use crate::request::SearchOptions;
use crate::request::patterns::{Patterns, Written};
use crate::search::Query;
use crate::search::sets::{SetSearch, Sought};
use crate::{Alphabet, Collection, Explanation, Matcher, Matches, Result, Rule};
use std::fmt;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// How one pattern was sought on one strand; see
/// [`Results::take_explanations`](crate::Results::take_explanations).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explained {
    /// The number of the pattern in its search.
    pub pattern: usize,
    /// Whether the pattern or its reverse complement was sought.
    pub strand: Strand,
    /// The strategy, the filters and the memory.
    pub explanation: Explanation,
}

/// How the patterns of a search for amplicons are paired.
pub(super) struct Panel {
    /// The name of each pair.
    pub(super) names: Vec<Written>,
    /// For each pair, the numbers of its left primers and of its right ones.
    pub(super) sides: Vec<[Range<usize>; 2]>,
    /// The length of the longest product.
    pub(super) max_len: u64,
}

/// The location of one document among the groups of a search.
#[derive(Clone, Copy)]
pub(super) struct Location {
    pub(super) group: usize,
    /// The index of the document in that group.
    pub(super) text: usize,
}

/// All the patterns of one call, compiled for one collection.
pub(super) struct Search {
    pub(super) collection: Collection,
    pub(super) options: SearchOptions,
    pub(super) patterns: Vec<Written>,
    /// The pairs of primers, in a search for amplicons. The patterns are then the primers, and each result
    /// is about a pair.
    pub(super) panel: Option<Panel>,
    /// One group, or two if the collection holds both nucleotides and protein.
    pub(super) groups: Vec<AlphabetGroup>,
    explanations: Mutex<Vec<Explained>>,
}

impl Search {
    /// Reads `patterns` as the collection was read. `check_len` gets the length of each.
    pub(super) fn new(
        collection: &Collection,
        patterns: &Patterns,
        options: &SearchOptions,
        check_len: impl Fn(usize) -> Result<()>,
    ) -> Result<Self> {
        let patterns = patterns.resolve(collection.reading(), options.prosite, &options.notes)?;
        Self::of_written(collection, patterns, options, check_len)
    }

    pub(super) fn of_written(
        collection: &Collection,
        patterns: Vec<Written>,
        options: &SearchOptions,
        check_len: impl Fn(usize) -> Result<()>,
    ) -> Result<Self> {
        let compile = |documents| {
            AlphabetGroup::compile(collection, documents, &patterns, options, &check_len)
        };
        let groups = if collection.is_mixed()? {
            let is_protein = |document| Ok(collection.alphabet_of(document)? == Alphabet::Protein);
            let halves = partition(collection.document_count(), is_protein)?;
            fallible::gather(halves.into_iter().map(Some).map(compile))?
        } else {
            vec![compile(None)?]
        };
        Ok(Self {
            collection: collection.clone(),
            options: options.clone(),
            patterns,
            panel: None,
            groups,
            explanations: Mutex::default(),
        })
    }

    /// Makes this a search for the matches that are `sought`.
    pub(super) fn seeking(mut self, sought: Sought) -> Result<Self> {
        let complement = self.complement();
        self.groups.iter_mut().try_for_each(|group| group.seek(sought, complement))?;
        Ok(self)
    }

    /// The complement for a search of both strands. The DNA complement serves RNA too, since only variants
    /// need to tell the two apart.
    pub(super) fn complement(&self) -> Option<Complement> {
        self.options.both_strands.then_some(Complement::Dna)
    }

    pub(super) fn strands(&self) -> &'static [Strand] {
        &Strand::BOTH[..1 + usize::from(self.options.both_strands)]
    }

    /// The names of the patterns, or for amplicons those of the primer pairs.
    pub(super) fn subjects(&self) -> &[Written] {
        self.panel.as_ref().map_or(&self.patterns, |panel| &panel.names)
    }

    /// The collection and the pattern that an error is about.
    pub(super) fn blame<'a>(&'a self, pattern: &'a Written) -> impl fmt::Display + 'a {
        fmt::from_fn(|f| write!(f, "{}: {}", self.collection.source(), pattern.origin))
    }

    #[inline]
    pub(super) fn locate(&self, document: usize) -> Result<Location> {
        self.collection.index_in_whole(document)?;
        let first = &self.groups[0];
        let text = first.text_from(document);
        if text < first.text_count() && first.document(text) == document {
            return Ok(Location { group: 0, text });
        }
        Ok(Location { group: 1, text: self.groups[1].text_from(document) })
    }

    pub(super) fn rule(&self, location: Location) -> Rule {
        self.groups[location.group].texts.texts[location.text]
    }

    /// The index of this group and strand in a list that has an item for each group and strand.
    pub(super) fn slot(&self, group: usize, strand: Strand) -> usize {
        group * self.strands().len() + strand as usize
    }

    /// A matcher that has `pattern`, for each group and strand.
    pub(super) fn matchers(&self, pattern: usize) -> Result<Vec<Matcher>> {
        let mut matchers = Vec::new();
        for group in &self.groups {
            for &strand in self.strands() {
                let mut matcher = group.matcher.clone();
                matcher.set_pattern(group.members.get(self.member(pattern, strand))?);
                matchers.push(matcher);
            }
        }
        Ok(matchers)
    }

    /// The number that a pattern on one strand has among the members of a group.
    pub(super) fn member(&self, pattern: usize, strand: Strand) -> usize {
        pattern * self.strands().len() + strand as usize
    }

    /// Runs one `question` about a group's set, and records its explanation under `pattern` and `strand`.
    pub(super) fn ask<T>(
        &self,
        group: &AlphabetGroup,
        pattern: usize,
        strand: Strand,
        question: impl Fn(&SetSearch, &Query<'_>) -> Result<T>,
    ) -> Result<T> {
        let set = group.set();
        let (answer, explanation) =
            group.matcher.run_set(set, pattern, |query| question(set, query))?;
        self.record(pattern, strand, explanation).map(|()| answer)
    }

    /// The matches of a pattern in a group, on one strand after another.
    pub(super) fn on_strands<'a>(
        &'a self,
        group: &'a AlphabetGroup,
        pattern: usize,
        wanted: Wanted,
    ) -> impl Iterator<Item = Result<Matches>> + 'a {
        self.strands().iter().map(move |&strand| {
            let member = self.member(pattern, strand);
            self.ask(group, pattern, strand, |set, query| {
                set.matches(&query.wanting(wanted), member)
            })
        })
    }

    /// Keeps the explanation of one search, if the option `explain` is on. A search for a primer is
    /// recorded under the primer's pair.
    pub(super) fn record(
        &self,
        pattern: usize,
        strand: Strand,
        explanation: Explanation,
    ) -> Result<()> {
        if !self.options.explain || pattern >= self.patterns.len() {
            return Ok(());
        }
        let pair = |panel: &Panel| panel.sides.partition_point(|[_, right]| right.end <= pattern);
        let pattern = self.panel.as_ref().map_or(pattern, pair);
        self.explanations().try_push(Explained { pattern, strand, explanation })
    }

    pub(super) fn explanations(&self) -> MutexGuard<'_, Vec<Explained>> {
        self.explanations.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
