//! The options of a collection's searches.

use super::patterns::Text;
use crate::options::{self, Call, Key, Spelling};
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
    pub(crate) ignore_case: bool,
    pub(crate) iupac: bool,
    pub(crate) iupac_text: bool,
    pub(crate) both_strands: bool,
    pub(crate) separator: Option<String>,
    pub(crate) max_edits: Option<u64>,
    pub(crate) costs: Costs,
    pub(crate) report: Report,
    prefer_substitutions: bool,
    pub(crate) max_n: Option<u64>,
    pub(crate) without: Vec<Text>,
    pub(crate) max_gap: Option<u64>,
    pub(crate) prosite: bool,
    pub(crate) max_count: Option<u64>,
    pub(crate) notes: Notes,
    pub(crate) explain: bool,
    strategies: String,
    threads: Option<usize>,
    memory_limit: Option<u64>,
    pub(crate) progress: Option<Progress>,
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

    /// For windows, symbols that none may hold, beside those of earlier calls. They are read as a pattern
    /// is, and on the reverse strand their complements are excluded. See [`Pattern::without`](crate::Pattern::without).
    pub fn without(mut self, symbols: impl Into<Vec<u8>>) -> Self {
        self.without.push(Text::unsplit(symbols.into()));
        self
    }

    /// Like [`without`](Self::without), for one word, line or event that is taken as it is.
    pub fn without_token(mut self, token: impl AsRef<[u8]>) -> Self {
        self.without.push(Text::of_tokens([token.as_ref(), b"\n"].concat()));
        self
    }

    /// For `find`, the most other symbols between two neighbours of the pattern. It then gives a match for
    /// every end, and allows no edits; see [`Matcher::gapped`].
    pub fn max_gap(self, max_gap: impl Into<Option<u64>>) -> Self {
        Self { max_gap: max_gap.into(), ..self }
    }

    /// Like [`max_gap`](Self::max_gap), for patterns that are [PROSITE motifs](crate::Pattern::from_prosite).
    pub fn prosite(self, prosite: bool) -> Self {
        Self { prosite, ..self }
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

    pub(crate) fn has_gaps(&self) -> bool {
        self.prosite || self.max_gap.is_some()
    }

    /// How messages name options.
    pub(crate) fn spelling(&self) -> Spelling {
        self.notes.spelling
    }

    /// Fails if `call` would ignore an option, or an option contradicts another. Gaps and exclusions
    /// become part of the pattern, so other calls leave them to the matcher, which uses or refuses them.
    pub(crate) fn check(&self, call: Call) -> Result<()> {
        let is_hamming = self.costs == Costs::SUBSTITUTIONS_ONLY;
        let finds_sites = matches!(call, Call::Find | Call::Amplicons);
        let uses = [
            (Key::MaxEdits, self.max_edits.is_some()),
            (Key::SubstitutionsOnly, is_hamming),
            (Key::Costs, self.costs != Costs::default() && !is_hamming),
            (Key::MaxN, self.max_n.is_some()),
            (Key::AllEnds, self.report == Report::AllEnds),
            (Key::BestOfRuns, self.report == Report::BestOfRuns),
            (Key::Best, self.report == Report::Best),
            (Key::PreferSubstitutions, self.prefer_substitutions && !finds_sites),
            (Key::MaxGap, self.max_gap.is_some() && finds_sites),
            (Key::Prosite, self.prosite && finds_sites),
            (Key::IupacText, self.iupac_text),
            (Key::MaxCount, self.max_count.is_some()),
        ];
        let given = uses.into_iter().filter_map(|(key, is_given)| is_given.then_some(key));
        options::check(&[call], &Vec::from_iter(given), self.spelling())
    }

    pub(crate) fn configure(&self, mut matcher: Matcher) -> Result<Matcher> {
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
