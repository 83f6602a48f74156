//! The documents that the options choose, in one collection or in several.

use crate::error::{About, fail};
use crate::fallible::{self, Map, TryGrow};
use crate::options::{Key, Spelling};
use crate::{Collection, Options, Result};

/// How many names are looked up together: few enough that their entries stay in the cache.
const NAMES_PER_PREFETCH: usize = 64;

/// The documents that the options `document`, `document-lines` and `document-index` choose. Without
/// those options it is all documents.
///
/// A selection may be applied to one collection after another, and remembers which names it has met.
#[derive(Debug)]
pub struct Selection<'a> {
    options: &'a Options,
    /// Whether each of the names has been met.
    names: Map<&'a str, bool>,
}

/// Some documents of a collection, in that collection's order.
pub(super) struct Chosen {
    pub(super) collection: Collection,
    /// The index that each document has in the whole collection. `None` if all were chosen.
    indices: Option<Vec<usize>>,
}

impl<'a> Selection<'a> {
    /// The selection that `options` ask for.
    pub fn new(options: &'a Options) -> Result<Self> {
        let mut names = Map::default();
        let count = names_in(options).count();
        names.try_reserve(count).map_err(|_| fallible::out_of_memory::<&str>(count))?;
        names.extend(names_in(options).map(|name| (name, false)));
        Ok(Self { options, names })
    }

    /// The chosen documents of `all`, in their order there.
    pub fn apply(&mut self, all: &Collection) -> Result<Collection> {
        self.choose(all).map(|chosen| chosen.collection)
    }

    /// Fails if a name was in none of the collections so far.
    pub fn finish(&self) -> Result<()> {
        if self.names.values().all(|&is_met| is_met) {
            return Ok(());
        }
        let name = names_in(self.options).find(|name| !self.names[name]).unwrap_or_default();
        let list = match self.options.spelling()? {
            Spelling::Flags => "slp-subseq info --list",
            Spelling::Keywords => "Collection.documents",
        };
        fail!(InvalidArgument, "no document is named {name:?}: `{list}` shows the names")
    }

    pub(super) fn choose(&mut self, all: &Collection) -> Result<Chosen> {
        Chosen::new(all, self.named(all)?, self.options)
    }

    /// The indices of the documents that have one of the names.
    fn named(&mut self, all: &Collection) -> Result<Vec<usize>> {
        let mut indices = Vec::new();
        if self.names.is_empty() {
            return Ok(indices);
        }
        for index in 0..all.document_count() {
            if let Some(is_met) = self.names.get_mut(all.document(index)?.name) {
                *is_met = true;
                indices.try_push(index)?;
            }
        }
        Ok(indices)
    }
}

fn names_in(options: &Options) -> impl Iterator<Item = &str> {
    let lines = options.texts(Key::DocumentLines).flat_map(|lines| lines.split('\n'));
    options.texts(Key::Document).chain(lines)
}

impl Chosen {
    /// The documents that `options` choose in a collection that may be searched again. Names are looked
    /// up in the collection's index, so the time follows the number of names and not that of documents.
    pub(super) fn in_one(all: &Collection, options: &Options) -> Result<Self> {
        let mut indices = Vec::new();
        let names = fallible::gather(names_in(options).map(Ok))?;
        for (place, name) in names.iter().enumerate() {
            if place.is_multiple_of(NAMES_PER_PREFETCH) {
                all.prefetch_names(&names[place..names.len().min(place + NAMES_PER_PREFETCH)])?;
            }
            let named = all.documents_named(name)?;
            // The index has the names' own bytes. A selection also knows escaped names, and words the error.
            if named.is_empty() || name.contains("\\x") {
                let mut selection = Selection::new(options)?;
                let chosen = selection.choose(all)?;
                return selection.finish().about(all.source()).map(|()| chosen);
            }
            indices.try_extend(named)?;
        }
        Self::new(all, indices, options)
    }

    /// The documents at `indices`, which are those of the names in `options`, and those that `options`
    /// choose by index.
    fn new(all: &Collection, mut indices: Vec<usize>, options: &Options) -> Result<Self> {
        if names_in(options).next().is_none() && !options.has(Key::DocumentIndex) {
            return Ok(Self { collection: all.clone(), indices: None });
        }
        for &index in options.numbers(Key::DocumentIndex) {
            indices.try_push(usize::try_from(index).unwrap_or(usize::MAX))?;
        }
        indices.sort_unstable();
        indices.dedup();
        Ok(Self { collection: all.subset(&indices)?, indices: Some(indices) })
    }

    /// The index in the whole collection of one of the chosen documents.
    pub(super) fn index_of(&self, document: usize) -> usize {
        self.indices.as_ref().map_or(document, |indices| indices[document])
    }

    /// The runs of documents that have one alphabet. Each run is searched separately.
    pub(super) fn split_by_alphabet(self) -> Result<Vec<Self>> {
        let collections = self.collection.split_by_alphabet()?;
        if collections.len() == 1 {
            return Ok(vec![self]);
        }
        let mut runs = Vec::new();
        let mut start = 0;
        for collection in collections {
            let end = start + collection.document_count();
            let indices = fallible::collect((start..end).map(|document| self.index_of(document)))?;
            runs.try_push(Self { collection, indices: Some(indices) })?;
            start = end;
        }
        Ok(runs)
    }
}
