//! The searches that give each document a number: prefixes, LCS and semi-local LCS.

use super::hit::Strand;
use super::results::Results;
use super::search::Search;
use crate::error::{About, fail};
use crate::fallible::{self, Map, TryGrow};
use crate::options::Call;
use crate::request::SearchOptions;
use crate::request::patterns::Patterns;
use crate::{Collection, Grammar, Matcher, Result, Rule, Semilocal, UNBOUNDED};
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
    /// The part of the pattern that was scored, in positions of the pattern as it reads on this strand.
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
        Ok(score_whole(Search::new(self, patterns, options, |_| Ok(()))?, Matcher::prefixes))
    }

    /// [`Matcher::lcs`] for each pattern.
    pub fn lcs(&self, patterns: &Patterns, options: &SearchOptions) -> Result<Results<Scores>> {
        options.check(Call::Lcs)?;
        self.note_unread_table(&options.notes)?;
        Ok(score_whole(Search::new(self, patterns, options, |_| Ok(()))?, Matcher::lcs))
    }

    /// For each query, the LCS length of a range of every document and a range of every pattern.
    ///
    /// Documents differ in length, so a range that passes a document's end is cut short there. The range
    /// of the pattern must lie inside the pattern, or end at [`UNBOUNDED`]. All the queries that a
    /// [`Semilocal`] of the whole document can answer share one search of that document. Any other query
    /// searches only its own range of the document, and the first such query copies the grammar.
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
        let search = Search::new(self, patterns, options, check)?;
        Ok(Results::per_pattern(search.into(), move |search, pattern| {
            let queries = queries.clone();
            let count = queries.len();
            let rows = documents_and_strands(search)
                .flat_map(move |pair| (0..count).map(move |query| (pair, query)));
            let scorer = Scorer::new(search, pattern)?;
            let mut answerer = Answerer { scorer, slices: slices.clone(), latest: [None, None] };
            let scores = rows.map(move |((document, strand), query)| {
                let (text_range, pattern_range) = &queries[query];
                answerer
                    .answer(document, strand, text_range, pattern_range)
                    .about(answerer.scorer.blame())
            });
            Ok(Results::new(search.clone(), scores))
        }))
    }
}

fn documents_and_strands(search: &Search) -> impl Iterator<Item = (usize, Strand)> + use<> {
    let strands = search.strands();
    (0..search.collection.document_count())
        .flat_map(move |document| strands.iter().map(move |&strand| (document, strand)))
}

/// One pattern of a search for scores.
struct Scorer {
    search: Arc<Search>,
    pattern: usize,
    pattern_len: u64,
    /// A matcher that has the pattern, for each group and strand.
    matchers: Vec<Matcher>,
}

impl Scorer {
    fn new(search: &Arc<Search>, pattern: usize) -> Result<Self> {
        let matchers = search.matchers(pattern)?;
        let pattern_len = matchers[0].pattern()?.len() as u64;
        Ok(Self { search: search.clone(), pattern, pattern_len, matchers })
    }

    fn blame(&self) -> impl std::fmt::Display {
        self.search.blame(&self.search.patterns[self.pattern])
    }

    /// Keeps the explanation of the search that `matcher` has just run.
    fn record(&self, strand: Strand, matcher: &Matcher) -> Result<()> {
        let record = |explanation| self.search.record(self.pattern, strand, explanation);
        matcher.explanation().map_or(Ok(()), record)
    }
}

/// A function that computes the score of each of the given texts.
type Compute = fn(&Matcher, &[Rule]) -> Result<Vec<u64>>;

/// The scores of whole documents against each whole pattern.
fn score_whole(search: Search, compute: Compute) -> Results<Scores> {
    Results::per_pattern(search.into(), move |search, pattern| {
        let scorer = Scorer::new(search, pattern)?;
        // The scores for each group and strand.
        let mut lengths = Vec::new();
        for (index, group) in search.groups.iter().enumerate() {
            for &strand in search.strands() {
                let matcher = &scorer.matchers[search.slot(index, strand)];
                lengths.try_push(compute(matcher, &group.texts.texts).about(scorer.blame())?)?;
                scorer.record(strand, matcher)?;
            }
        }
        let scores = documents_and_strands(search).map(move |(document, strand)| {
            let search = &scorer.search;
            let location = search.locate(document)?;
            Ok(Score {
                document,
                pattern,
                strand,
                text_range: 0..search.collection.grammar().length(search.rule(location))?,
                pattern_range: 0..scorer.pattern_len,
                length: lengths[search.slot(location.group, strand)][location.text],
            })
        });
        Ok(Results::new(search.clone(), scores))
    })
}

/// A range of a text.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Slice {
    text: Rule,
    range: Range<u64>,
}

/// The rules of the slices, in a copy of the grammar that all the patterns of a search share. The copy is
/// needed because a slice adds rules, and a collection's grammar never changes.
struct Slices {
    grammar: Grammar,
    rules: Map<Slice, Rule>,
}

/// The semi-local scores of a slice, by the matcher in one slot of a [`Scorer`].
struct ScoredSlice {
    slice: Slice,
    slot: usize,
    scores: Semilocal,
}

/// Answers the semi-local queries of one pattern.
struct Answerer {
    scorer: Scorer,
    slices: Arc<Mutex<Option<Slices>>>,
    /// The scores of the latest part of a document, and of the latest whole one.
    latest: [Option<ScoredSlice>; 2],
}

impl Answerer {
    fn answer(
        &mut self,
        document: usize,
        strand: Strand,
        text_range: &Range<u64>,
        pattern_range: &Range<u64>,
    ) -> Result<Score> {
        let Scorer { ref search, pattern, pattern_len, .. } = self.scorer;
        let location = search.locate(document)?;
        let text = search.rule(location);
        let len = search.collection.grammar().length(text)?;
        let part = text_range.start.min(len)..text_range.end.min(len);
        let start = pattern_range.start;
        let end = if pattern_range.end == UNBOUNDED { pattern_len } else { pattern_range.end };
        let mut answer = |range, query: &dyn Fn(&Semilocal) -> Result<u64>| {
            query(self.scores(Slice { text, range }, location.group, strand)?)
        };
        let length = if part.start == 0 && part.end < len && end == pattern_len {
            answer(0..len, &|scores| scores.prefix_suffix(part.end, start))
        } else if part.start > 0 && part.end == len && start == 0 {
            answer(0..len, &|scores| scores.suffix_prefix(part.start, end))
        } else {
            answer(part.clone(), &|scores| scores.string_substring(start, end))
        }?;
        Ok(Score { document, pattern, strand, text_range: part, pattern_range: start..end, length })
    }

    fn scores(&mut self, slice: Slice, group: usize, strand: Strand) -> Result<&Semilocal> {
        let search = &self.scorer.search;
        let slot = search.slot(group, strand);
        let is_whole = slice.range == (0..search.collection.grammar().length(slice.text)?);
        let latest = self.latest[usize::from(is_whole)].take();
        let scores = match latest.filter(|latest| latest.slice == slice && latest.slot == slot) {
            Some(latest) => latest.scores,
            None => {
                let of_documents = &self.scorer.matchers[slot];
                let (mut matcher, rule) = match is_whole {
                    true => (of_documents.clone(), slice.text),
                    false => self.add_slice(&slice)?,
                };
                matcher.set_pattern(of_documents.pattern()?.clone());
                let scores = matcher.semilocal(rule)?;
                self.scorer.record(strand, &matcher)?;
                scores
            }
        };
        Ok(&self.latest[usize::from(is_whole)].insert(ScoredSlice { slice, slot, scores }).scores)
    }

    /// A matcher that knows the slice, and the slice's rule.
    fn add_slice(&self, slice: &Slice) -> Result<(Matcher, Rule)> {
        let search = &self.scorer.search;
        let mut slices = self.slices.lock().unwrap_or_else(PoisonError::into_inner);
        let Slices { grammar, rules } = match &mut *slices {
            Some(slices) => slices,
            none => {
                let grammar = search.collection.grammar().fork()?;
                none.insert(Slices { grammar, rules: Map::default() })
            }
        };
        if !rules.contains_key(slice) {
            let rule = grammar.add_slice(slice.text, slice.range.clone())?;
            fallible::insert(rules, slice.clone(), rule)?;
        }
        Ok((search.options.configure(Matcher::new(grammar))?, rules[slice]))
    }
}
