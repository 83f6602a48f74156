//! The matches of one pattern on all its strands.

use super::compile::gather;
use super::cursor::Cursor;
use super::products::{Join, Sites};
use super::results::{Results, Strand};
use super::search::Search;
use crate::error::{About, fail};
use crate::input::contents;
use crate::{Alignment, Match, Matcher, Matches, Result, Rule};
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// One row of a search for matches, windows or amplicons.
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
    /// Its distance from the pattern, or 0 for a subsequence window. An amplicon has the sum of its primers'.
    pub edits: u64,
    /// The distance of an amplicon's left primer from its site, and otherwise 0.
    pub left_edits: u64,
    /// The same for the right primer.
    pub right_edits: u64,
}

/// The matches of one pattern in every document. It iterates by document, then end, then strand.
#[derive(Clone)]
pub struct Found(Arc<(Search, Kept)>);

enum Kept {
    /// The matches of each strand.
    All(Vec<Matches>),
    /// At most one match for each document.
    Best(Vec<Option<(Strand, Match)>>),
    /// The sites of a pair of primers, which are joined as they are read.
    Products(Sites),
}

impl Found {
    pub(super) fn all(search: Search, strands: Vec<Matches>) -> Self {
        Self(Arc::new((search, Kept::All(strands))))
    }

    pub(super) fn best(search: Search, best: Vec<Option<(Strand, Match)>>) -> Self {
        Self(Arc::new((search, Kept::Best(best))))
    }

    pub(super) fn products(search: Search, sites: Sites) -> Self {
        Self(Arc::new((search, Kept::Products(sites))))
    }

    fn search(&self) -> &Search {
        &self.0.0
    }

    /// The number of the pattern in its search.
    pub fn pattern(&self) -> usize {
        self.search().pattern
    }

    /// The number of matches in a document, on both strands, in O(1). Amplicons are counted one by one.
    pub fn count(&self, document: usize) -> Result<u64> {
        let (search, kept) = &*self.0;
        search.collection().number(document)?;
        let count = match kept {
            Kept::All(strands) => {
                strands.iter().map(|all| all.count(document)).sum::<Result<_>>()?
            }
            Kept::Best(best) => best[document].is_some().into(),
            Kept::Products(_) => {
                self.read(document).try_fold(0, |count, hit| hit.and(Ok(count + 1)))?
            }
        };
        Ok(search.options().max_count.unwrap_or(u64::MAX).min(count))
    }

    /// The fewest edits of a document's matches, if it has any that count.
    pub(super) fn least_edits(&self, document: usize) -> Result<Option<u64>> {
        Ok(match &self.0.1 {
            Kept::Products(_) => {
                let mut least = None;
                for hit in self.read(document) {
                    least = least.into_iter().chain([hit?.edits]).min();
                    if least == Some(0) {
                        break;
                    }
                }
                least
            }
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
        Results::new(self.search().shared.clone(), self.read(document))
    }

    fn read(&self, document: usize) -> impl Iterator<Item = Result<Hit>> + use<> {
        let (found, mut cursors, mut join) =
            (self.clone(), <[Cursor; 2]>::default(), Join::default());
        let mut left = self.search().options().max_count.unwrap_or(u64::MAX);
        let mut has_best = true;
        std::iter::from_fn(move || {
            let (search, kept) = &*found.0;
            let hit = |(strand, Match { start, end, edits })| Hit {
                document,
                pattern: search.pattern,
                strand,
                start,
                end,
                edits,
                left_edits: 0,
                right_edits: 0,
            };
            let next = search.collection().number(document).and_then(|_| match kept {
                _ if left == 0 => Ok(None),
                Kept::All(strands) => Ok(merge(strands, &mut cursors, document, left)?.map(hit)),
                Kept::Best(best) => {
                    Ok(best[document].filter(|_| std::mem::take(&mut has_best)).map(hit))
                }
                Kept::Products(sites) => join.next(sites, document),
            });
            left = left.saturating_sub(1);
            next.about(&search.subject).transpose()
        })
    }

    /// Rules out most documents in O(1).
    fn may_match(&self, document: usize) -> bool {
        match &self.0.1 {
            Kept::Products(sites) => sites.may_match(document),
            _ => !matches!(self.count(document), Ok(0)),
        }
    }

    /// How the pattern lines up with one of its hits, on the forward strand; see
    /// [`Matcher::alignment`]. A gapped match is all `=`.
    pub fn alignment(&self, hit: &Hit) -> Result<Alignment> {
        let (matcher, text, window) = self.locate(hit)?;
        if self.search().options().has_gaps() {
            return Ok(Alignment::exact(hit.end - hit.start));
        }
        matcher.alignment(text, window).about(&self.search().subject)
    }

    /// Where the pattern's symbols sit in one of its windows; see [`Matcher::positions`].
    pub fn positions(&self, hit: &Hit) -> Result<Vec<u64>> {
        let (matcher, text, window) = self.locate(hit)?;
        matcher.positions(text, window).about(&self.search().subject)
    }

    /// At most the first `max_len` symbols of a hit, as [`Collection::extract`](crate::Collection::extract)
    /// writes them. But where an event holds a space, a given [`separator`](crate::SearchOptions::separator)
    /// stands between the events.
    pub fn text(&self, hit: &Hit, max_len: u64) -> Result<Vec<u8>> {
        let (text, Range { start, end }) = self.window(hit)?;
        let (search, mut bytes) = (self.search(), Vec::new());
        let joiner = search.collection().joiner(search.options());
        for piece in contents::pieces(start..end.min(start.saturating_add(max_len))) {
            search
                .collection()
                .contents
                .expand_joined(text, start, piece, joiner, &mut bytes)
                .about(&search.subject)?;
        }
        Ok(bytes)
    }

    /// Like [`text`](Self::text), a symbol at a time.
    pub fn text_symbols(&self, hit: &Hit, max_len: u64) -> Result<Vec<Vec<u8>>> {
        let (text, Range { start, end }) = self.window(hit)?;
        let contents = &self.search().collection().contents;
        let symbols = contents.symbols(text, start..end.min(start.saturating_add(max_len)))?;
        gather(symbols.chunks(1).map(|symbol| {
            let mut bytes = Vec::new();
            contents.spell(symbol, b"", &mut bytes, &mut Vec::new()).map(|()| bytes)
        }))
    }

    /// Each symbol of the pattern as it is written, or on the reverse strand as its reverse complement.
    /// There are none for a pattern with gaps, or for a pair of primers.
    pub fn pattern_symbols(&self, strand: Strand) -> Result<Vec<Vec<u8>>> {
        let Search { compiler, shared, pattern, strands, .. } = self.search();
        if strands.is_empty() {
            return Ok(Vec::new());
        } else if strand as usize >= strands.len() {
            fail!(InvalidArgument, "only the forward strand was searched");
        }
        compiler.symbols_of(&shared.patterns[*pattern].text, strand)
    }

    fn window(&self, hit: &Hit) -> Result<(Rule, Range<u64>)> {
        let search @ Search { pattern, texts, .. } = self.search();
        let len = search.collection().length(hit.document)?;
        if hit.pattern != *pattern || hit.start > hit.end || hit.end > len {
            fail!(InvalidArgument, "{hit:?} is not a hit of pattern {pattern}");
        }
        Ok((texts[hit.document], hit.start..hit.end))
    }

    fn locate(&self, hit: &Hit) -> Result<(&Matcher, Rule, Range<u64>)> {
        let (text, window) = self.window(hit)?;
        let Some(matcher) = self.search().matchers.get(hit.strand as usize) else {
            fail!(
                InvalidArgument,
                "{hit:?} is not a hit of one pattern on a strand that was searched"
            );
        };
        Ok((matcher, text, window))
    }
}

impl IntoIterator for Found {
    type Item = Result<Hit>;
    type IntoIter = Results<Hit>;

    fn into_iter(self) -> Results<Hit> {
        let (shared, documents) = (self.search().shared.clone(), 0..self.search().texts.len());
        let hits = move |document| self.may_match(document).then(|| self.read(document));
        Results::new(shared, documents.filter_map(hits).flatten())
    }
}

impl fmt::Debug for Found {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Found").field(&self.search().subject).finish_non_exhaustive()
    }
}

/// Takes the match that ends first on any strand. At most `left` more will be asked for.
fn merge(
    strands: &[Matches],
    cursors: &mut [Cursor; 2],
    document: usize,
    left: u64,
) -> Result<Option<(Strand, Match)>> {
    let mut ends = [None; 2];
    for ((matches, cursor), strand) in strands.iter().zip(&mut *cursors).zip(Strand::BOTH) {
        ends[strand as usize] =
            cursor.peek(matches, document, left)?.map(|next| (next.end, strand));
    }
    let Some((_, strand)) = ends.into_iter().flatten().min() else { return Ok(None) };
    Ok(cursors[strand as usize].pass().map(|window| (strand, window)))
}
