//! The documents of a search that have one alphabet, with the patterns as they read in that alphabet.

use super::compile::Compiler;
use crate::error::About;
use crate::fallible::TryGrow;
use crate::index::TextList;
use crate::pattern::Complement;
use crate::request::SearchOptions;
use crate::request::patterns::Written;
use crate::runtime::Job;
use crate::search::sets::{SetSearch, Sought};
use crate::{Collection, Matcher, PatternSet, Result};
use std::sync::Arc;

/// Nanoseconds to compile one position of a pattern.
const COMPILE_COST: u64 = 30;

/// The documents of a search that have one alphabet. The group calls them *texts*, and numbers them from
/// 0.
pub(super) struct AlphabetGroup {
    pub(super) collection: Collection,
    /// For each text, its document in the search's collection, unless the group has all of those.
    documents: Option<Vec<usize>>,
    pub(super) texts: Arc<TextList>,
    /// A matcher with the options of the search, and no pattern.
    pub(super) matcher: Matcher,
    /// Each pattern on each strand.
    pub(super) members: Arc<PatternSet>,
    /// The search for the matches of `members`. `None` in a search for scores.
    set: Option<SetSearch>,
}

impl AlphabetGroup {
    /// Compiles `patterns` for these `documents` of `collection`, or for all. A bad pattern late in a long
    /// list would waste the searches before it, so `check_len` gets the length of each here.
    pub(super) fn compile(
        collection: &Collection,
        documents: Option<Vec<usize>>,
        patterns: &[Written],
        options: &SearchOptions,
        check_len: &impl Fn(usize) -> Result<()>,
    ) -> Result<Self> {
        let collection = match &documents {
            Some(documents) => collection.subset(documents)?,
            None => collection.clone(),
        };
        let compiler = Compiler::new(&collection, options)?;
        let job = Job::new(options.progress.clone());
        let mut meter = job.meter();
        let mut members = PatternSet::new();
        for Written { text, origin, .. } in patterns {
            let strands = compiler.compile(text).about(origin)?;
            check_len(strands[0].len()).about(origin).about(collection.source())?;
            strands.iter().try_for_each(|strand| members.push(strand))?;
            meter.tick(COMPILE_COST * (1 + strands[0].len() as u64))?;
        }
        let texts = collection.text_list()?;
        let matcher = options.configure(collection.matcher.clone())?;
        Ok(Self { collection, documents, texts, matcher, members: members.into(), set: None })
    }

    /// Sets the group up to search for matches, on both strands if there is a `complement`.
    pub(super) fn seek(&mut self, sought: Sought, complement: Option<Complement>) -> Result<()> {
        let searches = SetSearch::work(sought, self.members.len());
        let scope = self.collection.scope(self.texts.clone(), &self.matcher, searches)?;
        self.set = Some(SetSearch::new(self.members.clone(), sought, complement, scope.into())?);
        Ok(())
    }

    /// The same patterns, sought in another way in these `texts` of the group, or in all.
    pub(super) fn seeking(
        &self,
        texts: Option<&[usize]>,
        sought: Sought,
        complement: Option<Complement>,
    ) -> Result<Self> {
        let mut group = Self {
            collection: self.collection.clone(),
            documents: None,
            texts: self.texts.clone(),
            matcher: self.matcher.clone(),
            members: self.members.clone(),
            set: None,
        };
        if let Some(texts) = texts {
            group.collection = self.collection.subset(texts)?;
            group.texts = group.collection.text_list()?;
            group.seek(sought, complement)?;
        } else {
            let scope = self.set().scope.clone();
            group.set = Some(SetSearch::new(self.members.clone(), sought, complement, scope)?);
        }
        Ok(group)
    }

    pub(super) fn set(&self) -> &SetSearch {
        self.set.as_ref().expect("only a search for matches is asked about them")
    }

    pub(super) fn text_count(&self) -> usize {
        self.texts.texts.len()
    }

    /// The document of the search's collection that is this text.
    pub(super) fn document(&self, text: usize) -> usize {
        self.documents.as_ref().map_or(text, |documents| documents[text])
    }

    /// The first text that is this document of the search's collection, or a later one.
    pub(super) fn text_from(&self, document: usize) -> usize {
        let Some(documents) = &self.documents else { return document };
        documents.partition_point(|&other| other < document)
    }
}

/// The indices below `count` for which `is_second` is false, and those for which it is true.
pub(super) fn partition(
    count: usize,
    is_second: impl Fn(usize) -> Result<bool>,
) -> Result<[Vec<usize>; 2]> {
    let mut halves = [Vec::new(), Vec::new()];
    for index in 0..count {
        halves[usize::from(is_second(index)?)].try_push(index)?;
    }
    Ok(halves)
}
