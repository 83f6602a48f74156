//! The iterator that every search of a collection returns.

use super::finder::Finder;
use crate::error::fail;
use crate::fallible::TryGrow;
use crate::request::patterns::Written;
use crate::{Explanation, Result};
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Which of a pattern and its reverse complement a row is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// The pattern as it is written.
    Forward,
    /// Its reverse complement.
    Reverse,
}

impl Strand {
    /// In the order of their numbers, which index what is kept for each strand.
    pub(super) const BOTH: [Self; 2] = [Self::Forward, Self::Reverse];

    /// `"+"` or `"-"`.
    pub const fn sign(self) -> &'static str {
        ["+", "-"][self as usize]
    }
}

/// How one pattern was sought on one strand; see [`Results::take_explanations`].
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

/// What all the results of one call share.
pub(super) struct Shared {
    pub(super) patterns: Vec<Written>,
    explanations: Mutex<Vec<Explained>>,
}

impl Shared {
    pub(super) fn new(patterns: Vec<Written>) -> Arc<Self> {
        Arc::new(Self { patterns, explanations: Mutex::default() })
    }

    pub(super) fn record(
        &self,
        pattern: usize,
        strand: Strand,
        explanation: Option<Explanation>,
    ) -> Result<()> {
        let Some(explanation) = explanation else { return Ok(()) };
        self.explanations().try_push(Explained { pattern, strand, explanation })
    }

    fn explanations(&self) -> MutexGuard<'_, Vec<Explained>> {
        self.explanations.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Results that are computed as they are read. They end after the first error.
///
/// A search gives one item for each pattern, and [`rows`](Self::rows) gives the rows of them all.
/// An item's memory is freed when it is dropped. Nothing is borrowed from the collection.
#[must_use = "nothing is searched until the results are read"]
pub struct Results<T> {
    shared: Arc<Shared>,
    items: Option<Box<dyn Iterator<Item = Result<T>> + Send>>,
    /// The search behind results that are `Found`.
    finder: Option<Arc<Finder>>,
}

impl<T> Results<T> {
    pub(super) fn new(
        shared: Arc<Shared>,
        items: impl Iterator<Item = Result<T>> + Send + 'static,
    ) -> Self {
        Self { shared, items: Some(Box::new(items)), finder: None }
    }

    pub(super) fn with_finder(self, finder: Arc<Finder>) -> Self {
        Self { finder: Some(finder), ..self }
    }

    pub(super) fn finder(&self) -> &Arc<Finder> {
        self.finder.as_ref().expect("only a finder makes results of matches")
    }

    /// The number of patterns in the search.
    pub fn pattern_count(&self) -> usize {
        self.shared.patterns.len()
    }

    /// The name of the pattern with this number.
    pub fn pattern_name(&self, pattern: usize) -> Result<&[u8]> {
        let count = self.pattern_count();
        match self.shared.patterns.get(pattern) {
            Some(pattern) => Ok(&pattern.name),
            None => fail!(InvalidArgument, "pattern {pattern} is unknown: there are {count}"),
        }
    }

    /// How the searches since the last call were answered, if
    /// [`SearchOptions::explain`](crate::SearchOptions::explain) is on.
    ///
    /// A pattern usually takes one search for each strand. [`Report::Best`](crate::Report::Best)
    /// takes one for each bound that it tries, and semi-local queries one for each range of a document.
    /// A summary is one search, which is told under the first pattern.
    pub fn take_explanations(&self) -> Vec<Explained> {
        std::mem::take(&mut self.shared.explanations())
    }

    /// The rows of one pattern after another.
    pub fn rows<R: Send + 'static>(self) -> Results<R>
    where
        T: IntoIterator<Item = Result<R>, IntoIter: Send> + 'static,
    {
        let shared = self.shared.clone();
        let rows = self.flat_map(|item| {
            let (rows, error) = item.map_or_else(
                |error| (None, Some(Err(error))),
                |rows| (Some(rows.into_iter()), None),
            );
            rows.into_iter().flatten().chain(error)
        });
        Results::new(shared, rows)
    }
}

impl<T> Iterator for Results<T> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        let item = self.items.as_mut()?.next();
        if !matches!(item, Some(Ok(_))) {
            self.items = None;
        }
        item
    }
}

impl<T> fmt::Debug for Results<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Results").field("patterns", &self.pattern_count()).finish_non_exhaustive()
    }
}
