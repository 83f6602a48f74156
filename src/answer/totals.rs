//! Answers about all of a pattern's matches that do not list them.

use super::found::Found;
use super::group::AlphabetGroup;
use super::hit::Strand;
use super::results::Results;
use super::search::Search;
use super::summary::{PatternSummary, Summary};
use crate::Result;
use crate::error::About;
use crate::fallible::{self, TryGrow, gather};
use crate::matches::Wanted;
use crate::search::sets::{Tally, per_text};
use std::sync::Arc;

/// Totals and counts. Each method covers every pattern of the search, whichever results have been read.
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
        let search = self.search();
        let summarise = |tallies: &mut dyn Iterator<Item = Result<Tally>>| {
            let rows = search.subjects().iter().zip(tallies);
            gather(rows.map(|(pattern, tally)| PatternSummary::new(pattern, tally?)))
                .map(Summary::new)
        };
        // Amplicons, best matches and `max_count` depend on all the matches of a document together, so the
        // weights of rules cannot add them up. Each document is counted instead.
        if search.panel.is_some() || search.keeps_best() || search.options.max_count.is_some() {
            return summarise(
                &mut (0..self.pattern_count())
                    .map(|pattern| Ok(Tally::of(&counts(search, pattern)?))),
            );
        }
        let of_group = |group| {
            let tallies = search.ask(group, 0, Strand::Forward, |set, query| set.tallies(query))?;
            summarise(&mut tallies.into_iter().map(Ok))
        };
        Summary::sum(search.groups.iter().map(of_group)).about(search.collection.source())
    }

    /// For each pattern, what [`Found::count`] gives for each document. Windows and matches without
    /// edits are not stored.
    pub fn counts(&self) -> Results<Vec<u64>> {
        Results::per_pattern(self.search().clone(), counts)
    }

    /// For each pattern, the documents that have a match, in order, each with the fewest edits of a
    /// match there. A window has 0. For many patterns, the time follows the documents that match.
    pub fn matching_documents(&self) -> Results<Vec<(usize, u64)>> {
        Results::per_pattern(self.search().clone(), matching_documents)
    }

    /// The [`matching_documents`](Self::matching_documents) with an entry for every document, which is
    /// `None` if there is no match. It is much faster than [`counts`](Self::counts) for many patterns.
    pub fn least_edits(&self) -> Results<Vec<Option<u64>>> {
        Results::per_pattern(self.search().clone(), |search, pattern| {
            per_text::spread(
                search.collection.document_count(),
                &matching_documents(search, pattern)?,
            )
        })
    }
}

fn counts(search: &Arc<Search>, pattern: usize) -> Result<Vec<u64>> {
    let new_counts = || fallible::filled(search.collection.document_count(), 0);
    if search.panel.is_some() {
        let products = Found::new(search, pattern)?;
        let mut counts = new_counts()?;
        for document in products.documents() {
            counts[document] = products.count(document)?;
        }
        return Ok(counts);
    }
    let of_group = |group: &AlphabetGroup| {
        let strands = search.kept_matches(group, pattern, Wanted::Counts);
        let counts = strands.and_then(|strands| per_text::counts(group.text_count(), strands));
        counts.about(search.blame(&search.patterns[pattern]))
    };
    let mut counts = match &search.groups[..] {
        [only] => of_group(only)?,
        groups => {
            let mut counts = new_counts()?;
            for group in groups {
                for (text, count) in of_group(group)?.into_iter().enumerate() {
                    counts[group.document(text)] = count;
                }
            }
            counts
        }
    };
    if let Some(max_count) = search.options.max_count {
        counts.iter_mut().for_each(|count| *count = max_count.min(*count));
    }
    Ok(counts)
}

fn matching_documents(search: &Arc<Search>, pattern: usize) -> Result<Vec<(usize, u64)>> {
    if search.panel.is_some() {
        return documents_with_products(&Found::new(search, pattern)?);
    } else if search.options.max_count == Some(0) {
        return Ok(Vec::new());
    }
    let of_group = |group| match search.keeps_best() {
        true => per_text::least_edits(search.kept_matches(group, pattern, Wanted::Matches)?),
        false => search
            .ask(group, pattern, Strand::Forward, |set, query| set.least_edits(query, pattern)),
    };
    let of_group = |group| of_group(group).about(search.blame(&search.patterns[pattern]));
    if let [only] = &search.groups[..] {
        return of_group(only);
    }
    let mut documents = Vec::new();
    for group in &search.groups {
        for (text, edits) in of_group(group)? {
            documents.try_push((group.document(text), edits))?;
        }
    }
    documents.sort_unstable();
    Ok(documents)
}

fn documents_with_products(products: &Found) -> Result<Vec<(usize, u64)>> {
    let mut documents = Vec::new();
    for document in products.documents() {
        let mut least = None;
        for hit in products.read(document) {
            least = least.into_iter().chain([hit?.edits]).min();
            if least == Some(0) {
                break;
            }
        }
        least.map_or(Ok(()), |least| documents.try_push((document, least)))?;
    }
    Ok(documents)
}
