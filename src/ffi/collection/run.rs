//! Running a search as the tool does: on the chosen documents, for one pattern after another.

use super::settings::Settings;
use super::watch::Overall;
use crate::error::fail;
use crate::fallible::{self, Map, TryGrow};
use crate::{
    Collection, Explained, Found, Notes, Result, Results, Score, Scores, SearchOptions, Strand,
    Summary,
};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

/// How each search so far was answered, with the name of its pattern.
pub(super) type Explanations = Arc<Mutex<Vec<(Arc<[u8]>, Explained)>>>;

/// Some of a collection's documents.
pub(super) struct Part {
    collection: Collection,
    /// Their indices in the whole collection.
    indices: Vec<usize>,
}

impl Part {
    /// The documents that have one of `names`, or all if there are none.
    pub(super) fn select(all: &Collection, names: &[String]) -> Result<Self> {
        if names.is_empty() {
            let indices = fallible::collect(0..all.document_count())?;
            return Ok(Self { collection: all.clone(), indices });
        }
        let (mut seen, mut indices) = (Map::default(), Vec::new());
        names.iter().try_for_each(|name| fallible::insert(&mut seen, name.as_str(), false))?;
        for index in 0..all.document_count() {
            if let Some(seen) = seen.get_mut(all.document(index)?.name) {
                *seen = true;
                indices.try_push(index)?;
            }
        }
        if let Some(name) = names.iter().find(|name| !seen[name.as_str()]) {
            fail!(InvalidArgument, "{}: no document is named {name:?}", all.source());
        }
        Ok(Self { collection: all.select(|name| seen.contains_key(name))?, indices })
    }

    fn split_by_alphabet(self) -> Result<Vec<Arc<Self>>> {
        let (mut indices, mut parts) = (self.indices.into_iter(), Vec::new());
        for collection in self.collection.split_by_alphabet()? {
            let indices = fallible::collect(indices.by_ref().take(collection.document_count()))?;
            parts.try_push(Arc::new(Self { collection, indices }))?;
        }
        Ok(parts)
    }

    /// A row for each document, about no pattern.
    pub(super) fn rows(self) -> impl Iterator<Item = Result<Row<()>>> {
        let (part, strand) = (Arc::new(self), Strand::Forward);
        (0..part.indices.len()).map(move |document| {
            let (part, pattern_name) = (part.clone(), Arc::default());
            Ok(Row { part, document, pattern: 0, pattern_name, strand, item: () })
        })
    }
}

/// What a row is about, and the `item` that its other columns come from.
pub(super) struct Row<T> {
    part: Arc<Part>,
    /// It counts in [`collection`](Self::collection).
    pub(super) document: usize,
    pub(super) pattern: usize,
    pub(super) pattern_name: Arc<[u8]>,
    pub(super) strand: Strand,
    pub(super) item: T,
}

impl<T> Row<T> {
    pub(super) fn collection(&self) -> &Collection {
        &self.part.collection
    }

    pub(super) fn document_index(&self) -> usize {
        self.part.indices[self.document]
    }
}

type Rows<T> = Box<dyn Iterator<Item = Result<Row<T>>> + Send>;

/// One search of a collection, for all its patterns.
pub(super) struct Run {
    parts: Vec<Arc<Part>>,
    options: SearchOptions,
    strands: u64,
    overall: Overall,
    notes: Notes,
    pub(super) explanations: Explanations,
}

impl Run {
    pub(super) fn new(all: &Collection, settings: &Settings, notes: Notes) -> Result<Self> {
        let (chosen, overall) =
            (Part::select(all, &settings.documents)?, Overall::new(settings.progress.clone()));
        if !settings.has("with-indices") {
            chosen.collection.note_shared_names(&notes, settings.has("with-file"))?;
        }
        Ok(Self {
            parts: chosen.split_by_alphabet()?,
            options: settings.search_options().progress(overall.follower()).notes(notes.clone()),
            strands: if settings.has("both-strands") { 2 } else { 1 },
            overall,
            notes,
            explanations: Explanations::default(),
        })
    }

    pub(super) fn scores(
        self,
        search: impl Fn(&Collection, &SearchOptions) -> Result<Results<Scores>>,
    ) -> Result<Rows<Score>> {
        self.rows(search, |scores, _| {
            scores.map(|score| score.map(|score| (score.document, score.strand, score)))
        })
    }

    /// What adds up the `totals` of `search` in all the parts. Each part is a step of progress.
    pub(super) fn summary(
        self,
        search: impl Fn(&Collection, &SearchOptions) -> Result<Results<Found>>,
        totals: fn(&Results<Found>) -> Result<Summary>,
    ) -> Result<Box<dyn FnOnce() -> Result<Summary> + Send>> {
        let Self { parts, options, overall, notes, explanations, .. } = self;
        let mut waiting = Vec::new();
        parts.iter().try_for_each(|part| waiting.try_push(search(&part.collection, &options)?))?;
        overall.expect(waiting.len() as u64);
        Ok(Box::new(move || {
            let mut sum = Summary::default();
            for (step, results) in (0..).zip(waiting) {
                overall.follow(step..step + 1);
                sum = sum.merge(totals(&results)?)?;
                keep_explanations(&results, &explanations)?;
            }
            overall.finish();
            notes.finish().map(|()| sum)
        }))
    }

    /// The rows of `search` in each part. `items_of` turns one pattern's result, for a range of
    /// documents, into each row's document, strand and item.
    ///
    /// A pattern's steps of progress in a part are its search on each strand, and then its rows.
    pub(super) fn rows<R: 'static, T: 'static, I>(
        self,
        search: impl Fn(&Collection, &SearchOptions) -> Result<Results<R>>,
        items_of: impl Fn(R, Range<usize>) -> I + Send + 'static,
    ) -> Result<Rows<T>>
    where
        I: Iterator<Item = Result<(usize, Strand, T)>> + Send + 'static,
    {
        let Self { parts, options, strands, overall, notes, explanations } = self;
        let mut waiting = Vec::new();
        for part in parts {
            waiting.try_push((search(&part.collection, &options)?, part))?;
        }
        waiting.reverse();
        let searches: usize = waiting.iter().map(|(results, _)| results.pattern_count()).sum();
        overall.expect(searches as u64 * (strands + 1));
        let (mut step, mut pattern, mut current) = (0, 0, None::<(Arc<[u8]>, I)>);
        let mut next = move || loop {
            let Some((results, part)) = waiting.last_mut() else {
                overall.finish();
                return notes.finish().map(|()| None);
            };
            let documents = part.indices.len();
            let Some((pattern_name, items)) = &mut current else {
                overall.follow(step..step + strands);
                if let Some(result) = results.next().transpose()? {
                    let name = results.pattern_name(pattern)?.into();
                    current = Some((name, items_of(result, 0..documents)));
                } else {
                    waiting.pop();
                    pattern = 0;
                }
                overall.follow(0..0);
                continue;
            };
            let item = items.next().transpose()?;
            keep_explanations(results, &explanations)?;
            if let Some((document, strand, item)) = item {
                overall.reach(step + strands, document as u64, documents as u64)?;
                let (part, pattern_name) = (part.clone(), pattern_name.clone());
                return Ok(Some(Row { part, document, pattern, pattern_name, strand, item }));
            }
            (step, pattern, current) = (step + strands + 1, pattern + 1, None);
        };
        Ok(Box::new(std::iter::from_fn(move || next().transpose()).fuse()))
    }
}

fn keep_explanations<T>(results: &Results<T>, kept: &Explanations) -> Result<()> {
    for explained in results.take_explanations() {
        let mut all = kept.lock().unwrap_or_else(PoisonError::into_inner);
        all.try_push((results.pattern_name(explained.pattern)?.into(), explained))?;
    }
    Ok(())
}
