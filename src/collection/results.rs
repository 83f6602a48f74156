//! The iterator that every search of a collection returns.

use super::patterns::Written;
use crate::Result;
use crate::error::fail;
use std::fmt;
use std::sync::Arc;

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

/// Results that are computed as they are read. They end after the first error.
///
/// A search gives one item for each pattern, and [`rows`](Self::rows) gives the rows of them all.
/// An item's memory is freed when it is dropped. Nothing is borrowed from the collection.
#[must_use = "nothing is searched until the results are read"]
pub struct Results<T> {
    patterns: Arc<Vec<Written>>,
    items: Option<Box<dyn Iterator<Item = Result<T>> + Send>>,
}

impl<T> Results<T> {
    pub(super) fn new(
        patterns: Arc<Vec<Written>>,
        items: impl Iterator<Item = Result<T>> + Send + 'static,
    ) -> Self {
        Self { patterns, items: Some(Box::new(items)) }
    }

    /// The number of patterns in the search.
    pub fn pattern_count(&self) -> usize {
        self.patterns.len()
    }

    /// The name of the pattern with this number.
    pub fn pattern_name(&self, pattern: usize) -> Result<&[u8]> {
        let count = self.pattern_count();
        match self.patterns.get(pattern) {
            Some(pattern) => Ok(&pattern.name),
            None => fail!(InvalidArgument, "pattern {pattern} is unknown: there are {count}"),
        }
    }

    /// The rows of one pattern after another.
    pub fn rows<R: Send + 'static>(self) -> Results<R>
    where
        T: IntoIterator<Item = Result<R>, IntoIter: Send> + 'static,
    {
        let patterns = self.patterns.clone();
        let rows = self.flat_map(|item| {
            let (rows, error) = item.map_or_else(
                |error| (None, Some(Err(error))),
                |rows| (Some(rows.into_iter()), None),
            );
            rows.into_iter().flatten().chain(error)
        });
        Results::new(patterns, rows)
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
