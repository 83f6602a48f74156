//! The searches that give matches, and the matches of one pattern on all its strands.

use super::documents::Collection;
use super::options::{Report, SearchOptions};
use super::patterns::Patterns;
use super::results::{Results, Strand};
use super::search::Search;
use crate::error::{About, fail};
use crate::fallible;
use crate::input::contents;
use crate::scan::approximate::Model;
use crate::search::windows;
use crate::{Alignment, Match, Matcher, Matches, Result, Rule};
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// How many matches are read at a time: enough to hide the O(height) of each read.
const PAGE_LEN: u64 = 1024;

/// One row of a search for matches or windows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Hit {
    /// The number of the document in its collection.
    pub document: usize,
    /// The number of the pattern in its search.
    pub pattern: usize,
    /// Whether the pattern or its reverse complement matched.
    pub strand: Strand,
    /// The position of its first symbol, on the forward strand.
    pub start: u64,
    /// The position after its last symbol.
    pub end: u64,
    /// Its distance from the pattern, or 0 for a subsequence window.
    pub edits: u64,
}

/// The matches of one pattern in every document. It iterates by document, then end, then strand.
#[derive(Clone)]
pub struct Found(Arc<(Search, Kept)>);

enum Kept {
    /// The matches of each strand.
    All(Vec<Matches>),
    /// At most one match for each document.
    Best(Vec<Option<(Strand, Match)>>),
}

impl Collection {
    /// The matches of each pattern, exact or within [`max_edits`](SearchOptions::max_edits); see
    /// [`Report`].
    pub fn find(&self, patterns: &Patterns, options: &SearchOptions) -> Result<Results<Found>> {
        if options.max_n.is_some() && !options.iupac_text {
            fail!(
                InvalidArgument,
                "--max-n counts the text's ambiguity codes, so it needs --iupac-text"
            );
        }
        // For the best match, a bound that is too high is lowered.
        let bound = options.max_edits.filter(|_| options.report != Report::Best).unwrap_or(0);
        let check = |len| Model::new(len, options.costs, bound).map(drop);
        self.search(patterns, options, check, |search| {
            let max_edits = search.options.max_edits.unwrap_or(0);
            match search.options.report {
                Report::Best => {
                    let best = Kept::Best(best_matches(&search)?);
                    Ok(Found(Arc::new((search, best))))
                }
                Report::Sites => {
                    Found::all(search, |matcher, texts| matcher.approximate_sites(texts, max_edits))
                }
                // Exact matches that end one apart are separate occurrences.
                Report::BestOfRuns if max_edits > 0 => Found::all(search, |matcher, texts| {
                    matcher.approximate_best_of_runs(texts, max_edits)
                }),
                _ => Found::all(search, |matcher, texts| matcher.approximate(texts, max_edits)),
            }
        })
    }

    /// [`Matcher::minimal_windows`] for each pattern.
    pub fn minimal_windows(
        &self,
        patterns: &Patterns,
        max_len: u64,
        options: &SearchOptions,
    ) -> Result<Results<Found>> {
        self.search(patterns, options, windows::check_pattern_len, move |search| {
            Found::all(search, |matcher, texts| matcher.minimal_windows(texts, max_len))
        })
    }

    /// [`Matcher::fixed_windows`] for each pattern.
    pub fn fixed_windows(
        &self,
        patterns: &Patterns,
        width: u64,
        options: &SearchOptions,
    ) -> Result<Results<Found>> {
        self.search(patterns, options, windows::check_pattern_len, move |search| {
            Found::all(search, |matcher, texts| matcher.fixed_windows(texts, width))
        })
    }
}

/// A search takes longer the more edits it allows, so the bound doubles, for the documents that
/// have no match yet.
fn best_matches(search: &Search) -> Result<Vec<Option<(Strand, Match)>>> {
    let SearchOptions { costs, max_edits, .. } = search.options;
    let cost_of_nothing = search.pattern_len() * u64::from(costs.insertion().unwrap_or(1));
    let last_bound = cost_of_nothing.saturating_sub(1).min(max_edits.unwrap_or(u64::MAX));
    let mut best = fallible::filled::<Option<(Strand, Match)>>(search.texts.len(), None)?;
    let mut pending = fallible::collect(0..best.len())?;
    let mut bound = 0;
    loop {
        let texts = fallible::collect(pending.iter().map(|&document| search.texts[document]))?;
        let strands = search.on_strands(|matcher, _| matcher.approximate_sites(&texts, bound))?;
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
        bound = last_bound.min(2 * bound + 1);
    }
}

impl Found {
    fn all(search: Search, find: impl Fn(&Matcher, &[Rule]) -> Result<Matches>) -> Result<Self> {
        let matches = Kept::All(search.on_strands(find)?);
        Ok(Self(Arc::new((search, matches))))
    }

    fn search(&self) -> &Search {
        &self.0.0
    }

    /// The number of the pattern in its search.
    pub fn pattern(&self) -> usize {
        self.search().pattern
    }

    /// The number of matches in a document, on both strands, in O(1).
    pub fn count(&self, document: usize) -> Result<u64> {
        let (search, kept) = &*self.0;
        search.collection.number(document)?;
        let count = match kept {
            Kept::All(strands) => {
                strands.iter().map(|all| all.count(document)).sum::<Result<_>>()?
            }
            Kept::Best(best) => best[document].is_some().into(),
        };
        Ok(search.options.max_count.unwrap_or(u64::MAX).min(count))
    }

    /// The matches in one document, read a page at a time.
    pub fn hits(&self, document: usize) -> Results<Hit> {
        let (found, mut cursors, mut given) = (self.clone(), <[Cursor; 2]>::default(), 0);
        let mut next = move || {
            let left = found.count(document)? - given;
            if left == 0 {
                return Ok(None);
            }
            given += 1;
            let next = match &found.0.1 {
                Kept::All(strands) => merge(strands, &mut cursors, document, left)?,
                Kept::Best(best) => best[document],
            };
            let pattern = found.pattern();
            Ok(next.map(|(strand, Match { start, end, edits })| Hit {
                document,
                pattern,
                strand,
                start,
                end,
                edits,
            }))
        };
        let search = self.clone();
        let hits = std::iter::from_fn(move || next().about(&search.search().subject).transpose());
        Results::new(self.search().shared.clone(), hits)
    }

    /// How the pattern lines up with one of its hits, on the forward strand; see
    /// [`Matcher::alignment`].
    pub fn alignment(&self, hit: &Hit) -> Result<Alignment> {
        let (matcher, text, window) = self.locate(hit)?;
        matcher.alignment(text, window).about(&self.search().subject)
    }

    /// Where the pattern's symbols sit in one of its windows; see [`Matcher::positions`].
    pub fn positions(&self, hit: &Hit) -> Result<Vec<u64>> {
        let (matcher, text, window) = self.locate(hit)?;
        matcher.positions(text, window).about(&self.search().subject)
    }

    /// At most the first `max_len` symbols of a hit, as [`Collection::extract`] writes them.
    pub fn text(&self, hit: &Hit, max_len: u64) -> Result<Vec<u8>> {
        let (_, text, Range { start, end }) = self.locate(hit)?;
        let (Search { collection, subject, .. }, mut bytes) = (self.search(), Vec::new());
        for piece in contents::pieces(start..end.min(start.saturating_add(max_len))) {
            collection.contents.expand(text, start, piece, &mut bytes).about(subject)?;
        }
        Ok(bytes)
    }

    fn locate(&self, hit: &Hit) -> Result<(&Matcher, Rule, Range<u64>)> {
        let Search { collection, matchers, pattern, texts, .. } = self.search();
        match matchers.get(hit.strand as usize) {
            Some(matcher)
                if hit.pattern == *pattern && hit.end <= collection.length(hit.document)? =>
            {
                Ok((matcher, texts[hit.document], hit.start..hit.end))
            }
            _ => fail!(InvalidArgument, "{hit:?} is not a hit of pattern {pattern}"),
        }
    }
}

impl IntoIterator for Found {
    type Item = Result<Hit>;
    type IntoIter = Results<Hit>;

    fn into_iter(self) -> Results<Hit> {
        let (shared, documents) = (self.search().shared.clone(), 0..self.search().texts.len());
        Results::new(shared, documents.flat_map(move |document| self.hits(document)))
    }
}

impl fmt::Debug for Found {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Found").field(&self.search().subject).finish_non_exhaustive()
    }
}

/// A place among one strand's matches in one document.
#[derive(Default)]
struct Cursor {
    /// The matches that were read and not yet given, the next one last.
    page: Vec<Match>,
    read: u64,
}

/// Takes the match that ends first on any strand. At most `left` more will be asked for.
fn merge(
    strands: &[Matches],
    cursors: &mut [Cursor; 2],
    document: usize,
    left: u64,
) -> Result<Option<(Strand, Match)>> {
    for (matches, cursor) in strands.iter().zip(&mut *cursors) {
        if cursor.page.is_empty()
            && let unread @ 1.. = matches.count(document)? - cursor.read
        {
            cursor.page =
                fallible::filled(unread.min(left).min(PAGE_LEN) as usize, Match::default())?;
            cursor.read += matches.read(document, cursor.read, &mut cursor.page)? as u64;
            cursor.page.reverse();
        }
    }
    let end = |strand: Strand| Some((cursors[strand as usize].page.last()?.end, strand));
    let Some((_, strand)) = Strand::BOTH.into_iter().filter_map(end).min() else { return Ok(None) };
    Ok(cursors[strand as usize].page.pop().map(|window| (strand, window)))
}
