//! The matches of one pattern on all its strands.

use super::compile::gather;
use super::results::{Results, Strand};
use super::search::Search;
use crate::error::{About, fail};
use crate::fallible;
use crate::input::contents;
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

impl Found {
    pub(super) fn all(search: Search, strands: Vec<Matches>) -> Self {
        Self(Arc::new((search, Kept::All(strands))))
    }

    pub(super) fn best(search: Search, best: Vec<Option<(Strand, Match)>>) -> Self {
        Self(Arc::new((search, Kept::Best(best))))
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
        search.collection().number(document)?;
        let count = match kept {
            Kept::All(strands) => {
                strands.iter().map(|all| all.count(document)).sum::<Result<_>>()?
            }
            Kept::Best(best) => best[document].is_some().into(),
        };
        Ok(search.options().max_count.unwrap_or(u64::MAX).min(count))
    }

    /// The fewest edits of a document's matches, if it has any that count.
    pub(super) fn least_edits(&self, document: usize) -> Result<Option<u64>> {
        Ok(match &self.0.1 {
            _ if self.count(document)? == 0 => None,
            Kept::All(strands) => {
                let least = gather(strands.iter().map(|all| all.least_edits(document)))?;
                Some(least.into_iter().flatten().min().unwrap_or(0))
            }
            Kept::Best(best) => best[document].map(|(_, site)| site.edits),
        })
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

    /// At most the first `max_len` symbols of a hit, as [`Collection::extract`](crate::Collection::extract)
    /// writes them.
    pub fn text(&self, hit: &Hit, max_len: u64) -> Result<Vec<u8>> {
        let (_, text, Range { start, end }) = self.locate(hit)?;
        let (search, mut bytes) = (self.search(), Vec::new());
        for piece in contents::pieces(start..end.min(start.saturating_add(max_len))) {
            search
                .collection()
                .contents
                .expand(text, start, piece, &mut bytes)
                .about(&search.subject)?;
        }
        Ok(bytes)
    }

    /// Like [`text`](Self::text), a symbol at a time.
    pub fn text_symbols(&self, hit: &Hit, max_len: u64) -> Result<Vec<Vec<u8>>> {
        let (_, text, Range { start, end }) = self.locate(hit)?;
        let contents = &self.search().collection().contents;
        let symbols = contents.symbols(text, start..end.min(start.saturating_add(max_len)))?;
        gather(symbols.chunks(1).map(|symbol| {
            let mut bytes = Vec::new();
            contents.spell(symbol, &mut bytes, &mut Vec::new()).map(|()| bytes)
        }))
    }

    /// Each symbol of the pattern as it is written, or on the reverse strand as its reverse complement.
    pub fn pattern_symbols(&self, strand: Strand) -> Result<Vec<Vec<u8>>> {
        let Search { compiler, shared, pattern, strands, .. } = self.search();
        if strand as usize >= strands.len() {
            fail!(InvalidArgument, "only the forward strand was searched");
        }
        compiler.symbols_of(&shared.patterns[*pattern].text, strand)
    }

    fn locate(&self, hit: &Hit) -> Result<(&Matcher, Rule, Range<u64>)> {
        let Search { matchers, pattern, texts, .. } = self.search();
        let collection = self.search().collection();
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
