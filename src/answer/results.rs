//! The iterator that every search of a collection returns.

use super::search::{Explained, Search};
use crate::Result;
use crate::error::fail;
use std::fmt;
use std::sync::Arc;

/// Results that are computed as they are read. They end after the first error.
///
/// A search gives one item for each pattern, and [`rows`](Self::rows) gives the rows of them all.
/// An item's memory is freed when it is dropped. Nothing is borrowed from the collection.
#[must_use = "nothing is searched until the results are read"]
pub struct Results<T> {
    search: Arc<Search>,
    items: Option<Box<dyn Iterator<Item = Result<T>> + Send>>,
}

impl<T> Results<T> {
    pub(super) fn new(
        search: Arc<Search>,
        items: impl Iterator<Item = Result<T>> + Send + 'static,
    ) -> Self {
        Self { search, items: Some(Box::new(items)) }
    }

    /// Results that call `answer` with the number of each pattern, or each pair of primers, in turn.
    pub(super) fn per_pattern(
        search: Arc<Search>,
        answer: impl Fn(&Arc<Search>, usize) -> Result<T> + Send + 'static,
    ) -> Self {
        let patterns = 0..search.subjects().len();
        Self::new(search.clone(), patterns.map(move |pattern| answer(&search, pattern)))
    }

    pub(super) fn search(&self) -> &Arc<Search> {
        &self.search
    }

    /// The number of patterns in the search.
    pub fn pattern_count(&self) -> usize {
        self.search.subjects().len()
    }

    /// The name of the pattern with this number.
    pub fn pattern_name(&self, pattern: usize) -> Result<&[u8]> {
        let count = self.pattern_count();
        match self.search.subjects().get(pattern) {
            Some(pattern) => Ok(&pattern.name),
            None => fail!(InvalidArgument, "pattern {pattern} is unknown: there are {count}"),
        }
    }

    /// How the searches since the last call were answered, if
    /// [`SearchOptions::explain`](crate::SearchOptions::explain) is on.
    ///
    /// A pattern usually takes one search for each strand. [`Report::Best`](crate::Report::Best) takes one
    /// for each bound that it tries, and semi-local queries one for each range of a document. A summary is
    /// one search, which is listed under the first pattern.
    pub fn take_explanations(&self) -> Vec<Explained> {
        std::mem::take(&mut self.search.explanations())
    }

    /// The rows of one pattern after another.
    pub fn rows<R: Send + 'static>(self) -> Results<R>
    where
        T: IntoIterator<Item = Result<R>, IntoIter: Send> + 'static,
    {
        let search = self.search.clone();
        let rows = self.flat_map(|item| {
            let (rows, error) = item.map_or_else(
                |error| (None, Some(Err(error))),
                |rows| (Some(rows.into_iter()), None),
            );
            rows.into_iter().flatten().chain(error)
        });
        Results::new(search, rows)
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
