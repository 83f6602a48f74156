//! What all of a collection's searches share: compiling the patterns, and taking them one at a time.

use super::compile::{Compiler, gather};
use super::documents::Collection;
use super::results::{Results, Shared, Strand};
use crate::error::About;
use crate::request::SearchOptions;
use crate::request::patterns::{Patterns, Written};
use crate::runtime::Job;
use crate::{Matcher, Pattern, PatternSet, Result, Rule};
use std::sync::Arc;

/// Nanoseconds to compile one position of a pattern.
const COMPILE_COST: u64 = 30;

/// One pattern and one collection.
pub(super) struct Search {
    pub(super) compiler: Arc<Compiler>,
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
    pub(super) fn collection(&self) -> &Collection {
        &self.compiler.collection
    }

    pub(super) fn options(&self) -> &SearchOptions {
        &self.compiler.options
    }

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
        let explanation = matcher.explanation().filter(|_| self.options().explain);
        self.shared.record(self.pattern, strand, explanation).map(|()| answer)
    }
}

/// All the patterns of one call, compiled for one collection.
#[derive(Clone)]
pub(super) struct Searcher {
    pub(super) compiler: Arc<Compiler>,
    pub(super) shared: Arc<Shared>,
    /// Each pattern on each strand.
    pub(super) set: Arc<PatternSet>,
    pub(super) texts: Arc<Vec<Rule>>,
    pub(super) matcher: Matcher,
}

impl Searcher {
    /// A bad pattern late in a long list would waste the searches before it. So the length of each is
    /// given to `check` here.
    pub(super) fn new(
        collection: &Collection,
        patterns: &Patterns,
        options: &SearchOptions,
        check: impl Fn(usize) -> Result<()>,
    ) -> Result<Self> {
        let written = patterns.resolve(collection.reading(), options.prosite, &options.notes)?;
        Self::of(collection, written, options, check)
    }

    pub(super) fn of(
        collection: &Collection,
        patterns: Vec<Written>,
        options: &SearchOptions,
        check: impl Fn(usize) -> Result<()>,
    ) -> Result<Self> {
        let (shared, compiler) =
            (Shared::new(patterns), Arc::new(Compiler::new(collection, options)?));
        let job = Job::new(options.progress.clone());
        let (mut set, mut meter) = (PatternSet::new(), job.meter());
        for Written { text, origin, .. } in &shared.patterns {
            let strands = compiler.compile(text).about(origin)?;
            check(strands[0].len()).about(origin).about(collection.source())?;
            strands.iter().try_for_each(|strand| set.push(strand))?;
            meter.tick(COMPILE_COST * (1 + strands[0].len() as u64))?;
        }
        let rules =
            (0..collection.document_count()).map(|index| Ok(collection.document(index)?.rule));
        let (texts, matcher) =
            (gather(rules)?.into(), options.configure(collection.matcher.clone())?);
        Ok(Self { compiler, shared, set: set.into(), texts, matcher })
    }

    pub(super) fn preferring_substitutions(&self) -> Self {
        let mut searcher = self.clone();
        searcher.matcher.set_prefer_substitutions(true);
        searcher
    }

    pub(super) fn collection(&self) -> &Collection {
        &self.compiler.collection
    }

    pub(super) fn options(&self) -> &SearchOptions {
        &self.compiler.options
    }

    pub(super) fn pattern_count(&self) -> usize {
        self.shared.patterns.len()
    }

    pub(super) fn symbols_of(&self, pattern: usize, strand: Strand) -> Result<Vec<Vec<u8>>> {
        self.compiler.symbols_of(&self.shared.patterns[pattern].text, strand)
    }

    /// What errors are about.
    pub(super) fn subject(&self, pattern: usize) -> String {
        format!("{}: {}", self.collection().source(), self.shared.patterns[pattern].origin)
    }

    pub(super) fn run<T>(
        &self,
        pattern: usize,
        run: impl FnOnce(Search) -> Result<T>,
    ) -> Result<T> {
        let count = 1 + usize::from(self.options().both_strands);
        let members = pattern * count..(pattern + 1) * count;
        let strands = gather(members.map(|member| self.set.get(member).map(Arc::new)))?;
        let mut matchers = vec![self.matcher.clone(); count];
        for (matcher, strand) in matchers.iter_mut().zip(&strands) {
            matcher.set_pattern(strand.clone());
        }
        let subject = self.subject(pattern);
        let search = Search {
            compiler: self.compiler.clone(),
            texts: self.texts.clone(),
            shared: self.shared.clone(),
            pattern,
            strands,
            matchers,
            subject: subject.clone(),
        };
        run(search).about(subject)
    }
}

impl Collection {
    /// Builds the indexes for patterns of up to `max_pattern_len` symbols under `options`, so that the
    /// first search is as fast as later ones.
    pub fn prepare(&self, max_pattern_len: usize, options: &SearchOptions) -> Result<()> {
        let rules = (0..self.document_count()).map(|index| Ok(self.document(index)?.rule));
        let matcher = options.configure(self.matcher.clone())?;
        matcher.prepare(&gather(rules)?, max_pattern_len, options.max_edits.unwrap_or(0))
    }

    /// Calls `run` for each pattern, when its result is asked for. See [`Searcher::new`] for `check`.
    pub(super) fn search<T>(
        &self,
        patterns: &Patterns,
        options: &SearchOptions,
        check: impl Fn(usize) -> Result<()>,
        run: impl Fn(Search) -> Result<T> + Send + 'static,
    ) -> Result<Results<T>> {
        let searcher = Searcher::new(self, patterns, options, check)?;
        let (shared, patterns) = (searcher.shared.clone(), 0..searcher.pattern_count());
        Ok(Results::new(shared, patterns.map(move |pattern| searcher.run(pattern, &run))))
    }
}
