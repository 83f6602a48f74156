//! Answers about all of a pattern's matches that do not list them.

use super::compile::gather;
use super::finder::Finder;
use super::found::Found;
use super::results::{Results, Strand};
use super::summary::{PatternSummary, Summary};
use crate::error::{About, fail};
use crate::fallible::{self, Map, TryGrow};
use crate::search::sets::{self, Sought, Tally};
use crate::{Result, Symbol, Variant};
use std::sync::Arc;

/// Each of these is about every pattern of the search, whichever results have been read.
impl Results<Found> {
    /// For each pattern, its number of matches and of documents with a match, on both strands.
    ///
    /// A total above 2^64 − 1 is [`Error::Overflow`](crate::Error::Overflow).
    ///
    /// ```
    /// use slp_subseq::{Collection, Grammar, Patterns, SearchOptions};
    ///
    /// let mut grammar = Grammar::new();
    /// for (name, bases) in [("one", "TTGATTACAGG"), ("two", "CCTGTGATCAA"), ("three", "TTTTT")] {
    ///     let rule = grammar.add_bytes(bases.as_bytes())?;
    ///     grammar.add_document(name, rule)?;
    /// }
    /// let options = SearchOptions::new().max_edits(1).both_strands(true);
    /// let results = Collection::new(grammar)?.find(&Patterns::of(["GATTACA"])?, &options)?;
    /// assert_eq!(results.summary()?.patterns()[0].documents, 2);
    ///
    /// let summary = results.variants()?;
    /// let variant = &summary.patterns()[0].variants[0];
    /// assert_eq!((&variant.text[..], variant.alignment.cigar()), (&b"GATCACA"[..], "3=1X3="));
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn summary(&self) -> Result<Summary> {
        let (finder, mut rows) = (self.finder(), Vec::new());
        let mut take = |tally| rows.try_push(finder.row(rows.len(), tally)?);
        if finder.drops_matches() {
            for pattern in 0..self.pattern_count() {
                take(Tally::of(&finder.counts(pattern)?))?;
            }
        } else {
            let source = finder.searcher.collection().source();
            finder
                .ask(0, Strand::Forward, |query| finder.set.tallies(query, &mut take))
                .about(source)?;
        }
        Ok(Summary::new(rows))
    }

    /// The [`summary`](Self::summary), with each pattern's variants: the distinct texts that it
    /// matches, under [`prefer_substitutions`](crate::SearchOptions::prefer_substitutions). A match on
    /// the reverse strand counts as its reverse complement. Windows and amplicons have no variants.
    pub fn variants(&self) -> Result<Summary> {
        let finder = self.finder();
        let preferring;
        let finder = match finder.set.sought {
            Sought::Gapped => &**finder,
            Sought::Approximate(_) if finder.panel.is_none() => {
                preferring = Finder::approximate(finder.searcher.preferring_substitutions())?;
                &preferring
            }
            _ => fail!(InvalidArgument, "only the matches of find have variants"),
        };
        let mut rows = Vec::new();
        let mut take =
            |tally, variants| rows.try_push(finder.row_of_variants(rows.len(), tally, variants)?);
        if finder.drops_matches() {
            for pattern in 0..self.pattern_count() {
                let (tally, variants) = finder.listed_variants(pattern)?;
                take(tally, variants)?;
            }
        } else {
            let source = finder.searcher.collection().source();
            finder
                .ask(0, Strand::Forward, |query| finder.set.variants(query, &mut take))
                .about(source)?;
        }
        Ok(Summary::new(rows))
    }

    /// For each pattern, what [`Found::count`] gives for each document. Windows are not stored.
    pub fn counts(&self) -> Results<Vec<u64>> {
        self.for_each_pattern(Finder::counts)
    }

    /// For each pattern and each document, the fewest edits of a match, or `None` if there is no
    /// match. A window has 0. It is much faster than [`counts`](Self::counts) for many patterns.
    pub fn least_edits(&self) -> Results<Vec<Option<u64>>> {
        self.for_each_pattern(Finder::least_edits)
    }

    fn for_each_pattern<T: 'static>(&self, answer: fn(&Finder, usize) -> Result<T>) -> Results<T> {
        let finder: Arc<Finder> = self.finder().clone();
        let shared = finder.shared().clone();
        Results::new(shared, (0..self.pattern_count()).map(move |pattern| answer(&finder, pattern)))
    }
}

impl Finder {
    /// Whether only some of each document's matches count, or pairs of them, which no weight can tell.
    fn drops_matches(&self) -> bool {
        self.panel.is_some() || self.keeps_best() || self.searcher.options().max_count.is_some()
    }

    fn documents(&self) -> std::ops::Range<usize> {
        0..self.searcher.texts.len()
    }

    fn counts(&self, pattern: usize) -> Result<Vec<u64>> {
        if self.set.sought.is_approximate() {
            let found = self.found(pattern)?;
            return gather(self.documents().map(|document| found.count(document)));
        }
        let counts = self.ask(pattern, Strand::Forward, |query| self.set.counts(query, pattern));
        let mut counts = counts.about(self.searcher.subject(pattern))?;
        let most = self.searcher.options().max_count.unwrap_or(u64::MAX);
        counts.iter_mut().for_each(|count| *count = most.min(*count));
        Ok(counts)
    }

    fn least_edits(&self, pattern: usize) -> Result<Vec<Option<u64>>> {
        if !self.drops_matches() {
            let least =
                self.ask(pattern, Strand::Forward, |query| self.set.least_edits(query, pattern));
            return least.about(self.searcher.subject(pattern));
        }
        let found = self.found(pattern)?;
        gather(self.documents().map(|document| found.least_edits(document)))
    }

    fn row(&self, pattern: usize, Tally { documents, matches }: Tally) -> Result<PatternSummary> {
        let written = &self.shared().patterns[pattern];
        Ok(PatternSummary {
            name: fallible::collect(written.name.iter().copied())?,
            documents,
            matches: sets::narrow(matches).about(&written.origin)?,
            variants: Vec::new(),
            written: Vec::new(),
        })
    }

    fn row_of_variants(
        &self,
        pattern: usize,
        tally: Tally,
        of_symbols: Vec<Variant<Symbol>>,
    ) -> Result<PatternSummary> {
        let contents = &self.searcher.collection().contents;
        let joiner = self.searcher.collection().joiner(self.searcher.options());
        let variants = of_symbols.into_iter().map(
            |Variant { text: symbols, alignment, documents, matches, .. }| {
                let (mut text, mut breaks) = (fallible::with_capacity(symbols.len())?, Vec::new());
                contents.spell(&symbols, joiner, &mut text, &mut breaks)?;
                Ok(Variant { text, alignment, documents, matches, breaks })
            },
        );
        let variants = Summary::join_variants(gather(variants)?)?;
        let written = self.searcher.symbols_of(pattern, Strand::Forward)?;
        Ok(PatternSummary { variants, written, ..self.row(pattern, tally)? })
    }

    /// The variants of the few matches that each document keeps.
    fn listed_variants(&self, pattern: usize) -> Result<(Tally, Vec<Variant<Symbol>>)> {
        let (found, complement) = (self.found(pattern)?, self.searcher.compiler.complement());
        // For each text: its edits, its tally, and the latest document that has it.
        let (mut texts, mut counts) =
            (Map::<Vec<Symbol>, (u64, Tally, Option<usize>)>::default(), Vec::new());
        for document in self.documents() {
            counts.try_push(found.count(document)?)?;
            for hit in found.hits(document) {
                let (hit, rule) = (hit?, self.searcher.texts[document]);
                let mut text =
                    self.searcher.collection().contents.symbols(rule, hit.start..hit.end)?;
                if let (Strand::Reverse, Some(complement)) = (hit.strand, complement) {
                    text.reverse();
                    text.iter_mut().for_each(|symbol| *symbol = complement(*symbol));
                }
                let (_, mut tally, latest) = texts.remove(&text).unwrap_or_default();
                tally.documents += u64::from(latest != Some(document));
                tally.matches += 1;
                fallible::insert(&mut texts, text, (hit.edits, tally, Some(document)))?;
            }
        }
        let variants = self.searcher.matcher.run_set(&[], &self.set, pattern, |query| {
            gather(texts.into_iter().map(|(text, (edits, tally, _))| {
                let alignment = self.set.sought.align(query.job, query.pattern, &text, edits)?;
                Variant::new(text, alignment, tally)
            }))
        })?;
        Ok((Tally::of(&counts), variants))
    }
}
