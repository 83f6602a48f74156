//! The matcher: a snapshot of a grammar, a pattern and options. Each kind of search has a file.

mod approximate;
mod counts;
mod gaps;
mod lcs;
mod prepare;
mod sets;
mod windows;

pub use counts::MatchKind;
pub use sets::SetMatches;
pub use windows::UNBOUNDED;

use crate::error::fail;
use crate::grammar::Rules;
use crate::index::{IndexCache, SelectedTexts, TextList};
use crate::pattern::Honours;
use crate::runtime::{Job, Strategy, Switches};
use crate::search::Query;
use crate::{Costs, Explanation, Grammar, Pattern, Progress, Result, Rule};
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// How a matcher computes LCS scores and windows. The choice never changes an answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The fastest strategy for the grammar and the pattern at hand.
    #[default]
    Auto,
    /// From seaweed kernels, as in Tiskin's paper.
    Seaweed,
}

/// What a matcher's latest search used. A clone starts with nothing.
#[derive(Default)]
struct Latest(Mutex<Option<Explanation>>);

impl Latest {
    fn lock(&self) -> MutexGuard<'_, Option<Explanation>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Clone for Latest {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// Searches the texts of a grammar for a pattern.
///
/// A matcher sees the grammar as it was when the matcher was made, and does not borrow it. It keeps
/// what it learns about the texts that does not depend on the pattern, and shares that with its
/// clones, so use one matcher or its clones for many patterns.
///
/// Every search takes a list of `texts`, in any order, repeats allowed. They are searched together:
/// at worst the cost follows the number of distinct rules that they use, not their lengths. No
/// match spans two texts.
#[derive(Clone)]
pub struct Matcher {
    rules: Rules,
    cache: Arc<IndexCache>,
    pattern: Option<Arc<Pattern>>,
    costs: Costs,
    max_n: Option<u64>,
    prefer_substitutions: bool,
    engine: Engine,
    switches: Switches,
    threads: usize,
    memory_limit: u64,
    progress: Option<Progress>,
    latest: Latest,
}

impl fmt::Debug for Matcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matcher")
            .field("pattern", &self.pattern)
            .field("costs", &self.costs)
            .field("engine", &self.engine)
            .field("threads", &self.threads)
            .field("memory_limit", &self.memory_limit)
            .finish_non_exhaustive()
    }
}

impl Matcher {
    /// The memory limit of a new matcher: 4 GiB.
    pub const DEFAULT_MEMORY_LIMIT: u64 = 4 << 30;
    /// The most threads that one search starts: 256. A larger request is lowered to this.
    pub const MAX_THREADS: usize = crate::runtime::MAX_THREADS;

    /// A matcher with no pattern yet, made in O(1).
    pub fn new(grammar: &Grammar) -> Self {
        Self {
            rules: grammar.rules().clone(),
            cache: Arc::default(),
            pattern: None,
            costs: Costs::default(),
            max_n: None,
            prefer_substitutions: false,
            engine: Engine::Auto,
            switches: Switches::default(),
            threads: 1,
            memory_limit: Self::DEFAULT_MEMORY_LIMIT,
            progress: None,
            latest: Latest::default(),
        }
    }

    /// Sets the pattern of the searches that follow.
    pub fn set_pattern(&mut self, pattern: impl Into<Arc<Pattern>>) {
        self.pattern = Some(pattern.into());
    }

    /// Sets the pattern to exactly these bytes.
    pub fn set_pattern_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        Pattern::from_bytes(bytes).map(|pattern| self.set_pattern(pattern))
    }

    /// Sets the costs of approximate matching.
    pub fn set_costs(&mut self, costs: Costs) {
        self.costs = costs;
    }

    /// Chooses how LCS scores and windows are computed.
    pub fn set_engine(&mut self, engine: Engine) {
        self.engine = engine;
    }

    /// Forces strategies and filters, or switches them off, for tests and benchmarks. The answers do
    /// not depend on it.
    ///
    /// `list` holds names between commas, such as `"contexts,no-seeds"`, and an empty one restores
    /// the automatic choice. A search that has any of the forced strategies takes one of those, and
    /// fails if none suits its input. `docs/design.md` lists the names.
    pub fn set_strategies(&mut self, list: &str) -> Result<()> {
        Switches::parse(list).map(|switches| self.switches = switches)
    }

    /// Which strategy answered this matcher's latest successful search, and how much memory it took.
    ///
    /// ```
    /// use slp_subseq::{Grammar, Matcher};
    ///
    /// let mut grammar = Grammar::new();
    /// let unit = grammar.add_bytes(b"GATTACA")?;
    /// let text = grammar.add_repeat(unit, 1 << 40)?;
    /// let mut matcher = Matcher::new(&grammar);
    /// matcher.set_pattern_bytes(b"TACAGA")?;
    /// matcher.approximate(&[text], 0)?;
    /// assert_eq!(matcher.explanation().unwrap().strategy(), "prefilter");
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn explanation(&self) -> Option<Explanation> {
        *self.latest.lock()
    }

    /// Lets one search use this many threads, or all cores for 0. With 1, the default, the library
    /// starts no thread. The answers do not depend on it.
    pub fn set_threads(&mut self, threads: usize) {
        self.threads = crate::runtime::thread_count(threads);
    }

    /// Limits the working memory and the result of each search, in bytes. A search that would pass
    /// the limit tries a leaner strategy, and then fails with [`Error::Limit`](crate::Error::Limit).
    /// The indexes that the matcher and its clones keep between searches also stay within it.
    pub fn set_memory_limit(&mut self, bytes: u64) {
        self.memory_limit = bytes;
    }

    /// Sets or removes the callback that watches searches.
    pub fn set_progress(&mut self, progress: Option<Progress>) {
        self.progress = progress;
    }

    pub(crate) fn pattern(&self) -> Result<&Arc<Pattern>> {
        let Some(pattern) = &self.pattern else {
            fail!(InvalidArgument, "no pattern is set on this matcher")
        };
        Ok(pattern)
    }

    /// The list of all the documents of a collection. The first call takes their rules from `texts`.
    pub(crate) fn main_list(
        &self,
        texts: impl FnOnce() -> Result<Vec<Rule>>,
    ) -> Result<Arc<TextList>> {
        self.cache.main_list(&self.rules, texts)
    }

    /// The list of these texts, with any indexes that earlier searches have left.
    pub(crate) fn list(&self, texts: &[Rule]) -> Result<Arc<TextList>> {
        self.cache.list(&self.rules, texts)
    }

    fn job(&self) -> Job {
        let mut job = Job::with_memory_limit(self.progress.clone(), self.memory_limit);
        job.threads = self.threads;
        job.switches = match self.engine {
            Engine::Auto => self.switches,
            Engine::Seaweed => self.switches.force(Strategy::Seaweed),
        };
        job
    }

    /// Checks the inputs of a search for this matcher's pattern, and runs it.
    fn run<T>(&self, texts: &[Rule], search: impl FnOnce(&Query<'_>) -> Result<T>) -> Result<T> {
        self.run_as(Honours::Nothing, texts, search)
    }

    /// Like [`run`](Self::run), for a search that `honours` some constraints of the pattern.
    fn run_as<T>(
        &self,
        honours: Honours,
        texts: &[Rule],
        search: impl FnOnce(&Query<'_>) -> Result<T>,
    ) -> Result<T> {
        let pattern = self.pattern()?;
        pattern.constraint.check(honours)?;
        let (answer, explanation) = self.run_query(&self.list(texts)?, None, pattern, search)?;
        *self.latest.lock() = Some(explanation);
        Ok(answer)
    }

    /// Runs a search within this matcher's limits.
    fn run_query<T>(
        &self,
        list: &Arc<TextList>,
        selection: Option<&SelectedTexts>,
        pattern: &Arc<Pattern>,
        search: impl FnOnce(&Query<'_>) -> Result<T>,
    ) -> Result<(T, Explanation)> {
        let job = self.job();
        let query = Query::new(&job, &self.rules, &self.cache, list, pattern).selecting(selection);
        job.poll()?;
        let answer = search(&query).map_err(|error| query.advise(error));
        self.cache.trim(self.memory_limit);
        Ok((answer?, job.explain()))
    }
}
