//! Subsets of a collection's documents, and the indexes through which they are searched.

use super::documents::{Collection, Members};
use crate::fallible::{self, TryGrow};
use crate::index::TextList;
use crate::search::sets::Scope;
use crate::{Matcher, Result};
use std::sync::Arc;

impl Collection {
    /// The collection of the documents with these indices, in the order given. An index may be repeated.
    ///
    /// A subset takes O(1) for each index to make, and shares this collection's rules and indexes. So a
    /// search of it for matches takes at most about as long as one of all the documents, and does not
    /// slow later searches.
    ///
    /// ```
    /// use slp_subseq::{CollectionBuilder, Patterns, ReadOptions, Reading, SearchOptions};
    ///
    /// let mut builder = CollectionBuilder::new(Reading::Words, &ReadOptions::new());
    /// for (name, events) in [("ann", "add pay"), ("bob", "add"), ("cy", "pay add pay")] {
    ///     builder.add_text(name, events)?;
    /// }
    /// let two = builder.finish()?.subset(&[2, 1])?;
    /// let results = two.find(&Patterns::of(["pay"])?, &SearchOptions::new())?;
    /// assert_eq!(results.counts().next().unwrap()?, [2, 0]);
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn subset(&self, indices: &[usize]) -> Result<Self> {
        let mut in_whole = fallible::with_capacity(indices.len())?;
        for &document in indices {
            in_whole.push(self.index_in_whole(document)?);
        }
        let members = Members { indices: Some(in_whole.into()), ..Members::default() };
        Ok(Self { members: members.into(), ..self.clone() })
    }

    /// The [`subset`](Self::subset) of the documents whose names `keep` accepts.
    pub fn select(&self, mut keep: impl FnMut(&str) -> bool) -> Result<Self> {
        let mut indices = Vec::new();
        for document in 0..self.document_count() {
            if keep(self.document(document)?.name) {
                indices.try_push(document)?;
            }
        }
        self.subset(&indices)
    }

    /// The collection of the grammar's documents with these `numbers`. The new collection shares no
    /// indexes with `self`, which suits documents that are searched apart and only once.
    #[cfg(feature = "readers")]
    pub(crate) fn with_documents(&self, numbers: Vec<usize>) -> Self {
        Self {
            whole: Arc::new(numbers),
            members: Arc::default(),
            matcher: Matcher::new(self.grammar()),
            ..self.clone()
        }
    }

    /// The rules of the whole collection, of which this one may be a subset.
    pub(crate) fn whole_list(&self) -> Result<Arc<TextList>> {
        let rule = |&number: &usize| Ok(self.grammar().document(number)?.rule);
        self.matcher.main_list(|| fallible::gather(self.whole.iter().map(rule)))
    }

    /// The rules of this collection's documents.
    pub(crate) fn text_list(&self) -> Result<Arc<TextList>> {
        let whole = self.whole_list()?;
        let Some(indices) = &self.members.indices else { return Ok(whole) };
        self.matcher.list(&fallible::collect(indices.iter().map(|&index| whole.texts[index]))?)
    }

    /// Chooses whether a search uses the indexes of `own`, which is this collection's
    /// [list](Self::text_list), or those of the whole collection. `searches` estimates the work ahead,
    /// counted in single searches by `matcher`.
    pub(crate) fn scope(
        &self,
        own: Arc<TextList>,
        matcher: &Matcher,
        searches: usize,
    ) -> Result<Scope> {
        Ok(match &self.members.indices {
            Some(indices) => {
                matcher.scope_within(own, self.whole_list()?, indices.clone(), searches)
            }
            None => Scope::of(own),
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{expand, symbols, versions};
    use crate::{Collection, Patterns, SearchOptions};
    use fastrand::Rng;

    /// A collection of near copies of a genome, and the bases of the first copy.
    fn genomes() -> (Collection, Vec<u8>) {
        let (mut grammar, texts) = versions(&mut Rng::with_seed(1), &symbols("ACGT"), 3000, 1000);
        texts.iter().for_each(|&text| grammar.add_document("genome", text).unwrap());
        let bases = expand(&grammar, texts[0]).iter().map(|&base| base as u8).collect();
        (Collection::new(grammar).unwrap(), bases)
    }

    /// Lists and adds up the matches of `count` excerpts of `len` bases.
    fn search(collection: &Collection, bases: &[u8], count: usize, len: usize) {
        let probes = Patterns::of(bases.chunks(len).take(count)).unwrap();
        let results = collection.find(&probes, &SearchOptions::new().max_edits(1)).unwrap();
        assert!(results.summary().unwrap().patterns().iter().any(|row| row.matches > 0));
        results.for_each(|found| drop(found.unwrap()));
    }

    fn uses_whole(subset: &Collection) -> bool {
        let scope = subset.scope(subset.text_list().unwrap(), &subset.matcher, 16).unwrap();
        scope.searched().1.is_some()
    }

    #[test]
    fn only_a_small_subset_or_an_early_one_gets_indexes_of_its_own() {
        let (whole, _) = genomes();
        let half = whole.subset(&Vec::from_iter(500..1000)).unwrap();
        assert_eq!([(); 3].map(|()| uses_whole(&half)), [false, false, true]);
        assert!(!uses_whole(&whole.subset(&[0]).unwrap()));
    }

    #[test]
    fn prepared_indexes_serve_every_shorter_pattern_and_outlast_small_subsets() {
        let (whole, bases) = genomes();
        whole.prepare(150, &SearchOptions::new().max_edits(1)).unwrap();
        let list = whole.whole_list().unwrap();
        let prepared = list.bytes();
        for first in 0..10 {
            search(&whole.subset(&[0, first]).unwrap(), &bases, 20, 24);
        }
        let half = whole.subset(&Vec::from_iter(0..500)).unwrap();
        for len in [12, 24, 40, 70, 150] {
            for count in [3, 20] {
                search(&whole, &bases, count, len);
                search(&half, &bases, count, len);
            }
        }
        assert_eq!(list.bytes(), prepared);
    }
}
