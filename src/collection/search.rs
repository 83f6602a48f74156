//! What all of a collection's searches share: taking the patterns one at a time.

use super::compile::{Compiler, gather};
use super::documents::Collection;
use super::options::SearchOptions;
use super::patterns::{Patterns, Written};
use super::results::{Explained, Results, Shared, Strand};
use crate::error::About;
use crate::runtime::Job;
use crate::{Matcher, Pattern, Result, Rule};
use std::sync::Arc;

/// Nanoseconds to compile one position of a pattern.
const COMPILE_COST: u64 = 30;

/// One pattern and one collection.
pub(super) struct Search {
    pub(super) collection: Collection,
    pub(super) options: SearchOptions,
    /// The rules of the collection's documents.
    pub(super) texts: Arc<Vec<Rule>>,
    pub(super) shared: Arc<Shared>,
    /// The number of this pattern in its search.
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
        let on_strand =
            |(strand, matcher)| self.run(strand, matcher, |matcher| compute(matcher, &self.texts));
        Strand::BOTH.into_iter().zip(&self.matchers).map(on_strand).collect()
    }

    /// Runs one search of `matcher`, and keeps its explanation if that is wanted.
    pub(super) fn run<T>(
        &self,
        strand: Strand,
        matcher: &Matcher,
        compute: impl FnOnce(&Matcher) -> Result<T>,
    ) -> Result<T> {
        let answer = compute(matcher)?;
        if let Some(explanation) = matcher.explanation().filter(|_| self.options.explain) {
            self.shared.record(Explained { pattern: self.pattern, strand, explanation })?;
        }
        Ok(answer)
    }
}

impl Collection {
    /// Calls `run` for each pattern, when its result is asked for.
    ///
    /// A bad pattern late in a long list would waste the searches before it. So each is first
    /// compiled, and its length given to `check`. Keeping them all compiled would take much memory.
    pub(super) fn search<T>(
        &self,
        patterns: &Patterns,
        options: &SearchOptions,
        check: impl Fn(usize) -> Result<()>,
        run: impl Fn(Search) -> Result<T> + Send + 'static,
    ) -> Result<Results<T>> {
        let shared = Shared::new(patterns.resolve(self.reading(), &options.notes)?);
        let compiler = Compiler::new(self, options)?;
        let job = Job::new(options.progress.clone());
        let mut meter = job.meter();
        for Written { text, origin, .. } in &shared.patterns {
            let len = compiler.compile(text).about(origin)?[0].len();
            check(len).about(origin).about(self.source())?;
            meter.tick(COMPILE_COST * (1 + len as u64))?;
        }
        let texts = gather((0..self.document_count()).map(|index| Ok(self.document(index)?.rule)))?;
        let (texts, matcher) = (Arc::new(texts), options.configure(self.matcher.clone())?);
        let of_results = shared.clone();
        let results = (0..shared.patterns.len()).map(move |pattern| {
            let Written { text, origin, .. } = &shared.patterns[pattern];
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
                shared: shared.clone(),
                pattern,
                strands,
                matchers,
                subject: subject.clone(),
            };
            run(search).about(subject)
        });
        Ok(Results::new(of_results, results))
    }
}
