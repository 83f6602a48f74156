//! The searches that give each document a number: prefixes, LCS and semi-local LCS.

use super::documents::Collection;
use super::results::{Results, Strand};
use super::search::Search;
use crate::error::{About, fail};
use crate::fallible::{self, Map};
use crate::options::Call;
use crate::request::SearchOptions;
use crate::request::patterns::Patterns;
use crate::{Grammar, Matcher, Result, Rule, Semilocal, UNBOUNDED};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

/// One row of a search for scores.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Score {
    /// The number of the document in its collection.
    pub document: usize,
    /// The number of the pattern in its search.
    pub pattern: usize,
    /// Whether the pattern or its reverse complement was scored.
    pub strand: Strand,
    /// The part of the document that was scored: all of it, except in a semi-local query.
    pub text_range: Range<u64>,
    /// The same for the pattern, as it reads on this strand.
    pub pattern_range: Range<u64>,
    /// The length of the prefix, or of the common subsequence.
    pub length: u64,
}

impl Score {
    /// Twice the length over the sum of the lengths of the two ranges, or 1 if both are empty. For an
    /// LCS it is 1 when the two are equal, and 0 when they share no symbol.
    pub fn similarity(&self) -> f64 {
        let len = |range: &Range<u64>| range.end - range.start;
        match len(&self.text_range) + len(&self.pattern_range) {
            0 => 1.0,
            both => 2.0 * self.length as f64 / both as f64,
        }
    }
}

/// The scores of one pattern: by document, then strand, then query.
pub type Scores = Results<Score>;

impl Collection {
    /// [`Matcher::prefixes`] for each pattern. A document contains the pattern as a subsequence
    /// when the prefix is all of it.
    pub fn prefixes(
        &self,
        patterns: &Patterns,
        options: &SearchOptions,
    ) -> Result<Results<Scores>> {
        options.check(Call::Contains)?;
        self.note_unread_table(&options.notes)?;
        self.search(patterns, options, |_| Ok(()), |search| score_whole(search, Matcher::prefixes))
    }

    /// [`Matcher::lcs`] for each pattern.
    pub fn lcs(&self, patterns: &Patterns, options: &SearchOptions) -> Result<Results<Scores>> {
        options.check(Call::Lcs)?;
        self.note_unread_table(&options.notes)?;
        self.search(patterns, options, |_| Ok(()), |search| score_whole(search, Matcher::lcs))
    }

    /// For each query, the LCS length of a range of every document and a range of every pattern.
    ///
    /// Documents differ in length, so their range is cut short at their end. That of the pattern
    /// must lie inside it, or end at [`UNBOUNDED`]. The queries that a [`Semilocal`] answers share
    /// one search of the document. Any other searches its range of the document, and the first of
    /// them copies the grammar.
    pub fn semilocal(
        &self,
        patterns: &Patterns,
        queries: &[(Range<u64>, Range<u64>)],
        options: &SearchOptions,
    ) -> Result<Results<Scores>> {
        options.check(Call::Semilocal)?;
        let mut ranges = queries.iter().flat_map(|(text, pattern)| [text, pattern]);
        if let Some(range) = ranges.find(|range| range.start > range.end) {
            fail!(InvalidArgument, "the range {range:?} ends before it starts");
        }
        let queries = Arc::new(fallible::collect(queries.iter().cloned())?);
        let slices = Arc::new(Mutex::new(None));
        let ends = queries
            .iter()
            .map(|(_, part)| if part.end == UNBOUNDED { part.start } else { part.end });
        let furthest = ends.max().unwrap_or(0);
        let check = |len| {
            if furthest > len as u64 {
                fail!(InvalidArgument, "position {furthest} is past the pattern's length of {len}");
            }
            Ok(())
        };
        self.search(patterns, options, check, move |search| {
            let (queries, slices, shared) =
                (queries.clone(), slices.clone(), search.shared.clone());
            let count = queries.len();
            let rows =
                pairs(&search).flat_map(move |pair| (0..count).map(move |query| (pair, query)));
            let mut answerer = Answerer { search, slices, latest: [None, None] };
            let scores = rows.map(move |((document, strand), query)| {
                answerer.answer(document, strand, &queries[query]).about(&answerer.search.subject)
            });
            Ok(Results::new(shared, scores))
        })
    }
}

/// Each document with each strand.
fn pairs(search: &Search) -> impl Iterator<Item = (usize, Strand)> + use<> {
    let strands = &Strand::BOTH[..search.strands.len()];
    (0..search.texts.len())
        .flat_map(move |document| strands.iter().map(move |&strand| (document, strand)))
}

fn score_whole(
    search: Search,
    compute: fn(&Matcher, &[Rule]) -> Result<Vec<u64>>,
) -> Result<Scores> {
    let (lengths, shared) = (search.on_strands(compute)?, search.shared.clone());
    let scores = pairs(&search).map(move |(document, strand)| {
        Ok(Score {
            document,
            pattern: search.pattern,
            strand,
            text_range: 0..search.collection().length(document)?,
            pattern_range: 0..search.pattern_len(),
            length: lengths[strand as usize][document],
        })
    });
    Ok(Results::new(shared, scores))
}

/// A range of a text.
type Slice = (Rule, Range<u64>);

/// A slice needs new rules, and a collection's grammar never changes. So they go in a copy of it,
/// which all the patterns of a search share.
struct Slices {
    grammar: Grammar,
    rules: Map<Slice, Rule>,
}

/// Answers the semi-local queries of one pattern.
struct Answerer {
    search: Search,
    slices: Arc<Mutex<Option<Slices>>>,
    /// The scores of the latest part of a document, and of the latest whole one.
    latest: [Option<((Slice, Strand), Semilocal)>; 2],
}

impl Answerer {
    fn answer(
        &mut self,
        document: usize,
        strand: Strand,
        (text, pattern): &(Range<u64>, Range<u64>),
    ) -> Result<Score> {
        let (rule, pattern_len) = (self.search.texts[document], self.search.pattern_len());
        let len = self.search.collection().length(document)?;
        let text = text.start.min(len)..text.end.min(len);
        let start = pattern.start;
        let end = if pattern.end == UNBOUNDED { pattern_len } else { pattern.end };
        let length = if text.start == 0 && text.end < len && end == pattern_len {
            self.scores((rule, 0..len), strand)?.prefix_suffix(text.end, start)
        } else if text.start > 0 && text.end == len && start == 0 {
            self.scores((rule, 0..len), strand)?.suffix_prefix(text.start, end)
        } else {
            self.scores((rule, text.clone()), strand)?.string_substring(start, end)
        }?;
        let pattern = self.search.pattern;
        Ok(Score { document, pattern, strand, text_range: text, pattern_range: start..end, length })
    }

    fn scores(&mut self, slice: Slice, strand: Strand) -> Result<&Semilocal> {
        let is_whole = slice.1 == (0..self.search.collection().grammar().length(slice.0)?);
        let (slot, key) = (usize::from(is_whole), (slice, strand));
        let scores = match self.latest[slot].take().filter(|(kept, _)| *kept == key) {
            Some((_, scores)) => scores,
            None if is_whole => {
                let matcher = &self.search.matchers[strand as usize];
                self.search.run(strand, matcher, |matcher| matcher.semilocal(key.0.0))?
            }
            None => {
                let (mut matcher, rule) = self.add_slice(&key.0)?;
                matcher.set_pattern(self.search.strands[strand as usize].clone());
                self.search.run(strand, &matcher, |matcher| matcher.semilocal(rule))?
            }
        };
        Ok(&self.latest[slot].insert((key, scores)).1)
    }

    /// A matcher that knows the slice, and the slice's rule.
    fn add_slice(&self, slice: &Slice) -> Result<(Matcher, Rule)> {
        let (collection, options) = (self.search.collection(), self.search.options());
        let mut slices = self.slices.lock().unwrap_or_else(PoisonError::into_inner);
        let Slices { grammar, rules } = match &mut *slices {
            Some(slices) => slices,
            none => {
                let grammar = collection.grammar().fork()?;
                none.insert(Slices { grammar, rules: Map::default() })
            }
        };
        if !rules.contains_key(slice) {
            fallible::insert(rules, slice.clone(), grammar.add_slice(slice.0, slice.1.clone())?)?;
        }
        Ok((options.configure(Matcher::new(grammar))?, rules[slice]))
    }
}
