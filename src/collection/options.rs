//! The options of a collection's searches.

use crate::{Costs, Matcher, Notes, Progress, Result};

/// Which matches [`Collection::find`](crate::Collection::find) gives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Report {
    /// One for each occurrence; see [`Matcher::approximate_sites`].
    #[default]
    Sites,
    /// The first with the fewest edits in each run of consecutive ends. When no edits are allowed,
    /// every occurrence.
    BestOfRuns,
    /// A match for every end.
    AllEnds,
    /// One site in each document, on either strand: the first with the fewest edits, and under
    /// [`iupac_text`](SearchOptions::iupac_text) with the fewest ambiguity codes among those.
    Best,
}

/// How patterns are read and sought. The defaults ask for exact matches, on one thread.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SearchOptions {
    pub(super) ignore_case: bool,
    pub(super) iupac: bool,
    pub(super) iupac_text: bool,
    pub(super) both_strands: bool,
    pub(super) separator: Option<String>,
    pub(super) max_edits: Option<u64>,
    pub(super) costs: Costs,
    pub(super) report: Report,
    prefer_substitutions: bool,
    pub(super) max_n: Option<u64>,
    pub(super) max_count: Option<u64>,
    pub(super) notes: Notes,
    pub(super) explain: bool,
    strategies: String,
    threads: Option<usize>,
    memory_limit: Option<u64>,
    pub(super) progress: Option<Progress>,
}

impl SearchOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Letters match in either case: ASCII letters in bytes, and all that have one-to-one Unicode
    /// mappings in text, words and lines.
    pub fn ignore_case(self, ignore_case: bool) -> Self {
        Self { ignore_case, ..self }
    }

    /// Patterns are IUPAC nucleotide codes, so that R matches A or G.
    pub fn iupac(self, iupac: bool) -> Self {
        Self { iupac, ..self }
    }

    /// The text is IUPAC codes too, so that its N matches any base.
    pub fn iupac_text(self, iupac_text: bool) -> Self {
        Self { iupac_text, ..self }
    }

    /// Each pattern's reverse complement is sought too. Positions stay on the forward strand.
    pub fn both_strands(self, both_strands: bool) -> Self {
        Self { both_strands, ..self }
    }

    /// What separates the words, lines or integers of a pattern, besides what does in the text.
    pub fn separator(self, separator: Option<&str>) -> Self {
        Self { separator: separator.map(String::from), ..self }
    }

    /// For `find`, the greatest total cost of a match's edits. By default it is 0, and unbounded
    /// under [`Report::Best`].
    pub fn max_edits(self, max_edits: impl Into<Option<u64>>) -> Self {
        Self { max_edits: max_edits.into(), ..self }
    }

    /// For `find`, what each kind of edit costs.
    pub fn costs(self, costs: Costs) -> Self {
        Self { costs, ..self }
    }

    /// For `find`, which matches it gives.
    pub fn report(self, report: Report) -> Self {
        Self { report, ..self }
    }

    /// For `find`; see [`Matcher::set_prefer_substitutions`].
    pub fn prefer_substitutions(self, prefer_substitutions: bool) -> Self {
        Self { prefer_substitutions, ..self }
    }

    /// For `find`, with [`iupac_text`](Self::iupac_text); see [`Matcher::set_max_n`].
    pub fn max_n(self, max_n: impl Into<Option<u64>>) -> Self {
        Self { max_n: max_n.into(), ..self }
    }

    /// Only so many of a pattern's matches or windows in each document are given and counted.
    pub fn max_count(self, max_count: impl Into<Option<u64>>) -> Self {
        Self { max_count: max_count.into(), ..self }
    }

    /// See [`Matcher::set_threads`].
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// See [`Matcher::set_memory_limit`]. It holds for each pattern on each strand.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// See [`Matcher::set_strategies`]. An unknown name is an error when the search starts.
    pub fn strategies(self, list: &str) -> Self {
        Self { strategies: list.into(), ..self }
    }

    /// Keeps how each search was answered, for
    /// [`Results::take_explanations`](crate::Results::take_explanations).
    pub fn explain(self, explain: bool) -> Self {
        Self { explain, ..self }
    }

    /// The callback that watches and can cancel. It counts anew for each pattern and strand.
    pub fn progress(self, progress: Option<Progress>) -> Self {
        Self { progress, ..self }
    }

    /// Where notes go. Call [`Notes::finish`] after the last search.
    pub fn notes(self, notes: Notes) -> Self {
        Self { notes, ..self }
    }

    pub(super) fn configure(&self, mut matcher: Matcher) -> Result<Matcher> {
        matcher.set_strategies(&self.strategies)?;
        matcher.set_costs(self.costs);
        matcher.set_prefer_substitutions(self.prefer_substitutions);
        matcher.set_max_n(self.max_n);
        matcher.set_threads(self.threads.unwrap_or(1));
        matcher.set_memory_limit(self.memory_limit.unwrap_or(Matcher::DEFAULT_MEMORY_LIMIT));
        matcher.set_progress(self.progress.clone());
        Ok(matcher)
    }
}
