//! The searches that give matches. All their patterns are one set.

use super::amplicons::Panel;
use super::documents::Collection;
use super::found::Found;
use super::results::{Results, Shared, Strand};
use super::search::{Search, Searcher};
use crate::matches::Rows;
use crate::options::Call;
use crate::request::patterns::Patterns;
use crate::request::{Report, SearchOptions};
use crate::scan::approximate::Model;
use crate::scan::windows::Goal;
use crate::search::sets::{SetSearch, Sought};
use crate::search::{Query, windows};
use crate::{Match, Matches, Result, fallible};
use std::sync::Arc;

/// In a set of this many patterns, the search for the best matches starts at this bound and not at 0.
/// Nearly every primer is then settled by the one pass.
const MANY_PATTERNS: usize = 16;
const FIRST_BOUND_OF_MANY: u64 = 2;

/// A search for matches, windows or amplicons.
pub(super) struct Finder {
    pub(super) searcher: Searcher,
    pub(super) set: SetSearch,
    /// With this, the searcher's patterns are primers, and the results are about their pairs.
    pub(super) panel: Option<Panel>,
}

impl Collection {
    /// The matches of each pattern, exact or within [`max_edits`](SearchOptions::max_edits); see
    /// [`Report`]. Many patterns are found in one pass. They may instead have
    /// [gaps](SearchOptions::max_gap), or be [motifs](SearchOptions::prosite).
    ///
    /// The results can also be added up without being listed: see [`Results::summary`].
    pub fn find(&self, patterns: &Patterns, options: &SearchOptions) -> Result<Results<Found>> {
        options.check(Call::Find)?;
        if options.has_gaps() {
            return self.of_subsequences(patterns, Sought::Gapped, options);
        }
        // For the best match, a bound that is too high is lowered.
        let bound = options.max_edits.filter(|_| options.report != Report::Best).unwrap_or(0);
        let check = |len| Model::new(len, options.costs, bound).map(drop);
        Ok(Finder::approximate(Searcher::new(self, patterns, options, check)?)?.results())
    }

    /// [`Matcher::minimal_windows`](crate::Matcher::minimal_windows) for each pattern.
    pub fn minimal_windows(
        &self,
        patterns: &Patterns,
        max_len: u64,
        options: &SearchOptions,
    ) -> Result<Results<Found>> {
        options.check(Call::Windows)?;
        self.of_subsequences(
            patterns,
            Sought::Windows(Goal { fixed: false, bound: max_len }),
            options,
        )
    }

    /// [`Matcher::fixed_windows`](crate::Matcher::fixed_windows) for each pattern.
    pub fn fixed_windows(
        &self,
        patterns: &Patterns,
        width: u64,
        options: &SearchOptions,
    ) -> Result<Results<Found>> {
        options.check(Call::Windows)?;
        self.of_subsequences(patterns, Sought::Windows(Goal { fixed: true, bound: width }), options)
    }

    fn of_subsequences(
        &self,
        patterns: &Patterns,
        sought: Sought,
        options: &SearchOptions,
    ) -> Result<Results<Found>> {
        self.note_unread_table(&options.notes)?;
        let searcher = Searcher::new(self, patterns, options, windows::check_pattern_len)?;
        Ok(Finder::new(searcher, sought)?.results())
    }
}

/// The greatest bound that a search for the best match of a pattern of `len` symbols tries.
fn last_bound(options: &SearchOptions, len: usize) -> u64 {
    let cost_of_nothing = len as u64 * u64::from(options.costs.insertion().unwrap_or(1));
    cost_of_nothing.saturating_sub(1).min(options.max_edits.unwrap_or(u64::MAX))
}

impl Finder {
    fn new(searcher: Searcher, sought: Sought) -> Result<Self> {
        let set = SetSearch::new(searcher.set.clone(), sought, searcher.compiler.complement())?;
        Ok(Self { searcher, set, panel: None })
    }

    pub(super) fn approximate(searcher: Searcher) -> Result<Self> {
        let (options, set) = (searcher.options(), &searcher.set);
        let (bound, rows) = match (options.report, options.max_edits.unwrap_or(0)) {
            (Report::Best, _) if searcher.pattern_count() < MANY_PATTERNS => (0, Rows::Sites),
            (Report::Best, _) => {
                let bounds =
                    (0..set.len()).map(|member| last_bound(options, set.pattern_len(member)));
                (bounds.fold(FIRST_BOUND_OF_MANY, u64::min), Rows::Sites)
            }
            (Report::Sites, bound) => (bound, Rows::Sites),
            // Exact matches that end one apart are separate occurrences.
            (Report::BestOfRuns, bound @ 1..) => (bound, Rows::BestOfRuns),
            (_, bound) => (bound, Rows::AllEnds),
        };
        let sought = Sought::Approximate(searcher.matcher.request(bound, rows));
        Self::new(searcher, sought)
    }

    pub(super) fn results(self) -> Results<Found> {
        let finder = Arc::new(self);
        let (shared, each) = (finder.shared().clone(), finder.clone());
        let found = (0..shared.patterns.len()).map(move |pattern| each.found(pattern));
        Results::new(shared, found).with_finder(finder)
    }

    /// It names what the results are about.
    pub(super) fn shared(&self) -> &Arc<Shared> {
        self.panel.as_ref().map_or(&self.searcher.shared, |panel| &panel.shared)
    }

    /// Whether each document has only its best match.
    pub(super) fn keeps_best(&self) -> bool {
        self.searcher.options().report == Report::Best && self.set.sought.is_approximate()
    }

    pub(super) fn found(&self, pattern: usize) -> Result<Found> {
        if let Some(panel) = &self.panel {
            return self.products(panel, pattern);
        }
        self.searcher.run(pattern, |search| {
            let members = Strand::BOTH.into_iter().zip(self.set.members(pattern..pattern + 1));
            let on_strand = |(strand, member)| {
                self.ask(pattern, strand, |query| self.set.matches(query, member))
            };
            let strands = members.map(on_strand).collect::<Result<_>>()?;
            match self.set.sought {
                Sought::Approximate(first) if self.keeps_best() => {
                    let best = best_matches(&search, strands, first.max_edits)?;
                    Ok(Found::best(search, best))
                }
                _ => Ok(Found::all(search, strands)),
            }
        })
    }

    /// Runs one question about the set, whose explanation is told under this pattern and strand.
    pub(super) fn ask<T>(
        &self,
        pattern: usize,
        strand: Strand,
        answer: impl FnOnce(&Query<'_>) -> Result<T>,
    ) -> Result<T> {
        let Searcher { matcher, texts, .. } = &self.searcher;
        let matcher = matcher.clone();
        let answer = matcher.run_set(texts, &self.set, pattern, answer)?;
        let is_told = self.searcher.options().explain && pattern < self.searcher.pattern_count();
        let pattern = self.panel.as_ref().map_or(pattern, |panel| panel.pair_of(pattern));
        self.shared()
            .record(pattern, strand, matcher.explanation().filter(|_| is_told))
            .map(|()| answer)
    }
}

/// A search takes longer the more edits it allows, so the bound doubles, for the documents that
/// have no match yet. `strands` are the sites of every document within `bound`.
fn best_matches(
    search: &Search,
    mut strands: Vec<Matches>,
    mut bound: u64,
) -> Result<Vec<Option<(Strand, Match)>>> {
    let last_bound = last_bound(search.options(), search.strands[0].len());
    let mut best = fallible::filled::<Option<(Strand, Match)>>(search.texts.len(), None)?;
    let mut pending = fallible::collect(0..best.len())?;
    loop {
        for (index, &document) in pending.iter().enumerate() {
            let mut keys = [None; 2];
            for (strand, sites) in Strand::BOTH.into_iter().zip(&strands) {
                keys[strand as usize] = sites.best_key(index)?.map(|key| (key, strand));
            }
            if let Some((_, strand)) = keys.into_iter().flatten().min() {
                best[document] = strands[strand as usize].best(index)?.map(|site| (strand, site));
            }
        }
        pending.retain(|&document| best[document].is_none());
        if pending.is_empty() || bound == last_bound {
            return Ok(best);
        }
        strands.clear();
        bound = last_bound.min(2 * bound + 1);
        let texts = fallible::collect(pending.iter().map(|&document| search.texts[document]))?;
        strands = search.on_strands(|matcher, _| matcher.approximate_sites(&texts, bound))?;
    }
}
