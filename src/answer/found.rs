//! The matches of one pattern on all its strands.

use super::compile;
use super::cursor::MatchCursor;
use super::dropouts::DropoutNotes;
use super::hit::{Hit, Strand};
use super::products::{PrimerSites, ProductJoin};
use super::results::Results;
use super::search::{Location, Panel, Search};
use crate::error::{About, fail};
use crate::fallible::{TryGrow, gather};
use crate::input::contents;
use crate::matches::Wanted;
use crate::{Alignment, Match, Matcher, Matches, Result, Rule};
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// The matches of one pattern in every document. Iteration is by document, then end, then strand, and its
/// time grows with the number of matches.
#[derive(Clone)]
pub struct Found(Arc<PatternMatches>);

struct PatternMatches {
    search: Arc<Search>,
    pattern: usize,
    /// A matcher that has the pattern, for each group and strand. A pair of primers has none.
    matchers: Vec<Matcher>,
    stored: StoredMatches,
}

enum StoredMatches {
    /// The matches for each group and strand.
    Strands(Vec<Matches>),
    /// The sites of a pair of primers, which are joined as they are read.
    Products(PrimerSites),
}

impl Found {
    /// Searches for one pattern, or one pair of primers.
    pub(super) fn new(search: &Arc<Search>, pattern: usize) -> Result<Self> {
        let mut matchers = Vec::new();
        let stored = match &search.panel {
            Some(panel) => StoredMatches::Products(primer_sites(search, panel, pattern)?),
            None => {
                matchers = search.matchers(pattern)?;
                let strands = all_strands(search, pattern);
                StoredMatches::Strands(strands.about(search.blame(&search.patterns[pattern]))?)
            }
        };
        Ok(Self(Arc::new(PatternMatches { search: search.clone(), pattern, matchers, stored })))
    }

    fn search(&self) -> &Arc<Search> {
        &self.0.search
    }

    /// The collection and the pattern that an error is about.
    fn blame(&self) -> impl fmt::Display {
        self.search().blame(&self.search().subjects()[self.pattern()])
    }

    fn max_count(&self) -> u64 {
        self.search().options.max_count.unwrap_or(u64::MAX)
    }

    /// The part of `all` that has the matches of one group on each strand.
    fn strands_of<'a>(&self, all: &'a [Matches], location: Location) -> &'a [Matches] {
        &all[self.search().slot(location.group, Strand::Forward)..][..self.search().strands().len()]
    }

    /// The number of the pattern in its search.
    pub fn pattern(&self) -> usize {
        self.0.pattern
    }

    /// The number of matches in a document, on both strands. Counting does not list the matches, except
    /// for amplicons, which are counted one by one.
    pub fn count(&self, document: usize) -> Result<u64> {
        let location = self.search().locate(document)?;
        let count = match &self.0.stored {
            StoredMatches::Strands(all) => {
                let strands = self.strands_of(all, location).iter();
                strands.map(|matches| matches.count(location.text)).sum::<Result<u64>>()?
            }
            StoredMatches::Products(_) => {
                self.read(document).try_fold(0, |count, hit| hit.and(Ok(count + 1)))?
            }
        };
        Ok(count.min(self.max_count()))
    }

    /// The matches in one document, read a page at a time.
    pub fn hits(&self, document: usize) -> Results<Hit> {
        Results::new(self.search().clone(), self.read(document))
    }

    /// Like [`hits`](Self::hits), but the caller must stop at the first error.
    pub(super) fn read(&self, document: usize) -> impl Iterator<Item = Result<Hit>> + use<> {
        self.read_all_of(std::iter::once(document))
    }

    /// The hits of one of the `documents` after another. The caller must stop at the first error.
    fn read_all_of<I: Iterator<Item = usize>>(
        &self,
        mut documents: I,
    ) -> impl Iterator<Item = Result<Hit>> + use<I> {
        let mut reader = HitReader::new(self.clone());
        let mut next = move || -> Result<Option<Hit>> {
            loop {
                if let Some(hit) =
                    reader.next().map_err(|error| error.about(reader.found.blame()))?
                {
                    return Ok(Some(hit));
                }
                let Some(document) = documents.next() else { return Ok(None) };
                reader.move_to(document).about(reader.found.blame())?;
            }
        };
        std::iter::from_fn(move || next().transpose())
    }

    /// The documents that may have a match, in order. Nearly all other documents are skipped at no cost.
    pub(super) fn documents(&self) -> impl Iterator<Item = usize> + use<> {
        let found = self.clone();
        // For each list, its next document that has a match.
        let mut upcoming =
            Vec::from_iter((0..self.lists().len()).map(|list| self.next_in(list, 0)));
        std::iter::from_fn(move || {
            loop {
                let document = *upcoming.iter().flatten().min()?;
                for (list, next) in upcoming.iter_mut().enumerate() {
                    if *next == Some(document) {
                        *next = found.next_in(list, document + 1);
                    }
                }
                match &found.0.stored {
                    StoredMatches::Products(sites) if !sites.may_match(document) => {}
                    _ => return Some(document),
                }
            }
        })
    }

    fn lists(&self) -> &[Matches] {
        match &self.0.stored {
            StoredMatches::Strands(all) => all,
            StoredMatches::Products(sites) => &sites.matches,
        }
    }

    /// The first document from this one on that has a match in one of the [`lists`](Self::lists).
    fn next_in(&self, list: usize, document: usize) -> Option<usize> {
        let groups = &self.search().groups;
        // The lists are either the strands of one group, or two groups with one strand each, since a
        // search that includes protein has no reverse strand.
        let group = &groups[list.min(groups.len() - 1)];
        let text =
            self.lists()[list].next_matching(group.text_from(document)..group.text_count())?;
        Some(group.document(text))
    }

    /// How the pattern lines up with one of its hits, on the forward strand; see
    /// [`Matcher::alignment`]. A gapped match is all `=`.
    pub fn alignment(&self, hit: &Hit) -> Result<Alignment> {
        let (text, window) = self.window(hit)?;
        let matcher = self.matcher(hit)?;
        if self.search().options.has_gaps() {
            return Ok(Alignment::exact(hit.end - hit.start));
        }
        matcher.alignment(text, window).about(self.blame())
    }

    /// Where the pattern's symbols sit in one of its windows; see [`Matcher::positions`].
    pub fn positions(&self, hit: &Hit) -> Result<Vec<u64>> {
        let (text, window) = self.window(hit)?;
        let matcher = self.matcher(hit)?;
        matcher.positions(text, window).about(self.blame())
    }

    /// At most the first `max_len` symbols of a hit, as [`Collection::extract`](crate::Collection::extract)
    /// writes them. But where an event holds a space, a given [`separator`](crate::SearchOptions::separator)
    /// stands between the events.
    pub fn text(&self, hit: &Hit, max_len: u64) -> Result<Vec<u8>> {
        let (text, Range { start, end }) = self.window(hit)?;
        let contents = &self.search().collection.contents;
        let joiner = self.search().collection.joiner(&self.search().options);
        let mut bytes = Vec::new();
        for piece in contents::pieces(start..end.min(start.saturating_add(max_len))) {
            contents.expand_joined(text, start, piece, joiner, &mut bytes).about(self.blame())?;
        }
        Ok(bytes)
    }

    /// Like [`text`](Self::text), a symbol at a time.
    pub fn text_symbols(&self, hit: &Hit, max_len: u64) -> Result<Vec<Vec<u8>>> {
        let (text, Range { start, end }) = self.window(hit)?;
        let contents = &self.search().collection.contents;
        let symbols = contents.symbols(text, start..end.min(start.saturating_add(max_len)))?;
        gather(symbols.chunks(1).map(|symbol| {
            let mut bytes = Vec::new();
            contents.spell(symbol, b"", &mut bytes, &mut Vec::new()).map(|()| bytes)
        }))
    }

    /// Each symbol of the pattern as it is written, or on the reverse strand as its reverse complement.
    /// There are none for a pattern with gaps, or for a pair of primers.
    pub fn pattern_symbols(&self, strand: Strand) -> Result<Vec<Vec<u8>>> {
        let search = self.search();
        if search.panel.is_some() {
            return Ok(Vec::new());
        } else if !search.strands().contains(&strand) {
            fail!(InvalidArgument, "only the forward strand was searched");
        }
        let text = &search.patterns[self.pattern()].text;
        compile::symbols_of(text, strand, search.collection.reading(), &search.options)
    }

    fn window(&self, hit: &Hit) -> Result<(Rule, Range<u64>)> {
        let search = self.search();
        let text = search.rule(search.locate(hit.document)?);
        let len = search.collection.grammar().length(text)?;
        if hit.pattern != self.pattern() || hit.start > hit.end || hit.end > len {
            fail!(InvalidArgument, "{hit:?} is not a hit of pattern {}", self.pattern());
        }
        Ok((text, hit.start..hit.end))
    }

    fn matcher(&self, hit: &Hit) -> Result<&Matcher> {
        let search = self.search();
        if search.panel.is_some() || !search.strands().contains(&hit.strand) {
            fail!(
                InvalidArgument,
                "{hit:?} is not a hit of one pattern on a strand that was searched"
            );
        }
        Ok(&self.0.matchers[search.slot(search.locate(hit.document)?.group, hit.strand)])
    }
}

/// The reader of one document's hits. Moving it to the next document costs less than making a new one.
struct HitReader {
    found: Found,
    document: usize,
    location: Location,
    cursors: [MatchCursor; 2],
    join: ProductJoin,
    /// How many more of the document's hits may be given.
    left: u64,
}

impl HitReader {
    /// A reader that has no hits until it is moved to a document.
    fn new(found: Found) -> Self {
        Self {
            found,
            document: 0,
            location: Location { group: 0, text: 0 },
            cursors: Default::default(),
            join: ProductJoin::default(),
            left: 0,
        }
    }

    fn move_to(&mut self, document: usize) -> Result<()> {
        self.location = self.found.search().locate(document)?;
        self.document = document;
        self.cursors.iter_mut().for_each(MatchCursor::rewind);
        self.join = ProductJoin::default();
        self.left = self.found.max_count();
        Ok(())
    }

    #[inline]
    fn next(&mut self) -> Result<Option<Hit>> {
        if self.left == 0 {
            return Ok(None);
        }
        let hit = match &self.found.0.stored {
            StoredMatches::Products(sites) => self.join.next(sites, self.document)?,
            StoredMatches::Strands(all) => {
                let strands = self.found.strands_of(all, self.location);
                let next = merge(strands, &mut self.cursors, self.location.text, self.left)?;
                next.map(|(strand, Match { start, end, edits })| Hit {
                    document: self.document,
                    pattern: self.found.pattern(),
                    strand,
                    start,
                    end,
                    edits,
                    left_edits: 0,
                    right_edits: 0,
                })
            }
        };
        self.left = if hit.is_some() { self.left - 1 } else { 0 };
        Ok(hit)
    }
}

impl IntoIterator for Found {
    type Item = Result<Hit>;
    type IntoIter = Results<Hit>;

    fn into_iter(self) -> Results<Hit> {
        let search = self.search().clone();
        Results::new(search, self.read_all_of(self.documents()))
    }
}

impl fmt::Debug for Found {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Found").field(&self.blame().to_string()).finish_non_exhaustive()
    }
}

/// The matches of a pattern for each group and strand.
fn all_strands(search: &Search, pattern: usize) -> Result<Vec<Matches>> {
    let mut all = Vec::new();
    for group in &search.groups {
        search
            .kept_matches(group, pattern, Wanted::Matches)?
            .try_for_each(|matches| all.try_push(matches?))?;
    }
    Ok(all)
}

/// The sites of all the primers of one pair. Protein has no strands, so there is only one group.
fn primer_sites(search: &Search, panel: &Panel, pair: usize) -> Result<PrimerSites> {
    let [left, right] = &panel.sides[pair];
    let mut matches = Vec::new();
    for primer in left.start..right.end {
        for sites in search.on_strands(&search.groups[0], primer, Wanted::Matches) {
            matches.try_push(sites.about(search.blame(&search.patterns[primer]))?)?;
        }
    }
    Ok(PrimerSites {
        pair,
        matches,
        left_count: left.len(),
        max_len: panel.max_len,
        progress: search.options.progress.clone(),
        work: Default::default(),
        dropouts: Box::new(DropoutNotes {
            collection: search.collection.clone(),
            pair: panel.names[pair].origin.clone(),
            notes: search.options.notes.clone(),
        }),
    })
}

/// Takes the match that ends first on any strand. `left` is the most matches that the caller still wants.
#[inline]
fn merge(
    strands: &[Matches],
    cursors: &mut [MatchCursor; 2],
    text: usize,
    left: u64,
) -> Result<Option<(Strand, Match)>> {
    let mut ends = [None; 2];
    for ((matches, cursor), strand) in strands.iter().zip(&mut *cursors).zip(Strand::BOTH) {
        ends[strand as usize] = cursor.peek(matches, text, left)?.map(|next| (next.end, strand));
    }
    let Some((_, strand)) = ends.into_iter().flatten().min() else { return Ok(None) };
    Ok(cursors[strand as usize].pass().map(|window| (strand, window)))
}
