//! What all of a collection's searches share: taking the patterns one at a time.

use super::compile::{Compiler, gather};
use super::documents::Collection;
use super::options::SearchOptions;
use super::patterns::{Patterns, Written};
use super::results::Results;
use crate::error::About;
use crate::{Matcher, Pattern, Result, Rule};
use std::sync::Arc;

/// One pattern and one collection.
pub(super) struct Search {
    pub(super) collection: Collection,
    pub(super) options: SearchOptions,
    /// The rules of the collection's documents.
    pub(super) texts: Arc<Vec<Rule>>,
    pub(super) patterns: Arc<Vec<Written>>,
    /// The number of this pattern among them.
    pub(super) pattern: usize,
    /// For each strand, the pattern as it reads there.
    pub(super) strands: Vec<Arc<Pattern>>,
    /// For each strand, a matcher that has its pattern.
    pub(super) matchers: Vec<Matcher>,
    /// What errors are about.
    pub(super) subject: String,
}

impl Search {
    pub(super) fn pattern_len(&self) -> u64 {
        self.strands[0].len() as u64
    }

    /// Runs `compute` on the matcher of each strand.
    pub(super) fn on_strands<T>(
        &self,
        compute: impl Fn(&Matcher, &[Rule]) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.matchers.iter().map(|matcher| compute(matcher, &self.texts)).collect()
    }
}

impl Collection {
    /// Calls `run` for each pattern, when its result is asked for.
    pub(super) fn search<T>(
        &self,
        patterns: &Patterns,
        options: &SearchOptions,
        run: impl Fn(Search) -> Result<T> + Send + 'static,
    ) -> Result<Results<T>> {
        let patterns = Arc::new(patterns.resolve(self.reading(), &options.notes)?);
        let compiler = Compiler::new(self, options)?;
        let texts = gather((0..self.document_count()).map(|index| Ok(self.document(index)?.rule)))?;
        let (texts, matcher) = (Arc::new(texts), options.configure(self.matcher.clone()));
        let names = patterns.clone();
        let results = (0..patterns.len()).map(move |pattern| {
            let Written { text, origin, .. } = &patterns[pattern];
            let strands = compiler.compile(text).about(origin)?;
            let mut matchers = vec![matcher.clone(); strands.len()];
            for (matcher, strand) in matchers.iter_mut().zip(&strands) {
                matcher.set_pattern(strand.clone());
            }
            let subject = format!("{}: {origin}", compiler.collection.source());
            let search = Search {
                collection: compiler.collection.clone(),
                options: compiler.options.clone(),
                texts: texts.clone(),
                patterns: patterns.clone(),
                pattern,
                strands,
                matchers,
                subject: subject.clone(),
            };
            run(search).about(subject)
        });
        Ok(Results::new(names, results))
    }
}
