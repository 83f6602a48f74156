//! The distinct texts that each pattern matches.

use super::compile;
use super::found::Found;
use super::group::{AlphabetGroup, partition};
use super::hit::Strand;
use super::results::Results;
use super::search::Search;
use super::summary::{PatternSummary, Summary};
use crate::error::{About, fail};
use crate::fallible::{self, TryGrow};
use crate::matches::Wanted;
use crate::pattern::Complement;
use crate::search::approximate::EditRequest;
use crate::search::sets::{PatternVariants, Sought};
use crate::{Result, Symbol, Variant};

impl Results<Found> {
    /// The [`summary`](Self::summary), with each pattern's variants: the distinct texts that it
    /// matches, under [`prefer_substitutions`](crate::SearchOptions::prefer_substitutions). A match on
    /// the reverse strand counts as its reverse complement. Windows and amplicons have no variants.
    pub fn variants(&self) -> Result<Summary> {
        let search = &**self.search();
        let sought = match search.groups[0].set().sought {
            Sought::Gapped => Sought::Gapped,
            Sought::Approximate(request) if search.panel.is_none() => {
                Sought::Approximate(EditRequest { prefer_substitutions: true, ..request })
            }
            _ => fail!(InvalidArgument, "only the matches of find have variants"),
        };
        let mut groups = Vec::new();
        for group in &search.groups {
            groups.extend(search.by_complement(group, sought)?);
        }
        Summary::sum(groups.iter().map(|group| search.variants_in(group)))
    }
}

impl Search {
    /// Splits `group` into its DNA documents and its RNA documents, if the search is of both strands.
    /// Whether a variant is spelt with T or U then depends only on the variant's own document.
    fn by_complement(&self, group: &AlphabetGroup, sought: Sought) -> Result<Vec<AlphabetGroup>> {
        if !self.options.both_strands || !group.collection.may_hold_rna() {
            return Ok(vec![group.seeking(None, sought, self.complement())?]);
        }
        let is_rna = |text| Ok(group.collection.complement_of(text)? == Complement::Rna);
        let [dna, rna] = partition(group.text_count(), is_rna)?;
        let of_kind = |texts, complement| group.seeking(texts, sought, Some(complement));
        Ok(match (&dna[..], &rna[..]) {
            (_, []) => vec![of_kind(None, Complement::Dna)?],
            ([], _) => vec![of_kind(None, Complement::Rna)?],
            (dna, rna) => {
                vec![of_kind(Some(dna), Complement::Dna)?, of_kind(Some(rna), Complement::Rna)?]
            }
        })
    }

    fn variants_in(&self, group: &AlphabetGroup) -> Result<Summary> {
        if !self.keeps_best() && self.options.max_count.is_none() {
            let rows = self.ask(group, 0, Strand::Forward, |set, query| {
                let mut rows = Vec::new();
                set.variants(query, &mut |found| {
                    rows.try_push(self.row_of_variants(rows.len(), found)?)
                })?;
                Ok(rows)
            });
            return rows.about(self.collection.source()).map(Summary::new);
        }
        let of_pattern = |pattern| {
            let strands = fallible::gather(self.kept_matches(group, pattern, Wanted::Matches)?)?;
            let (found, _) = group.matcher.run_set(group.set(), pattern, |query| {
                group.set().variants_of(query, pattern, &strands, self.options.max_count)
            })?;
            Ok(found)
        };
        let row = |(pattern, written)| {
            let found: Result<_> = of_pattern(pattern);
            self.row_of_variants(pattern, found.about(self.blame(written))?)
        };
        fallible::gather(self.patterns.iter().enumerate().map(row)).map(Summary::new)
    }

    fn row_of_variants(&self, pattern: usize, found: PatternVariants) -> Result<PatternSummary> {
        let joiner = self.collection.joiner(&self.options);
        let spell = |variant: Variant<Symbol>| {
            let Variant { text: symbols, alignment, documents, matches, .. } = variant;
            let mut text = fallible::with_capacity(symbols.len())?;
            let mut breaks = Vec::new();
            self.collection.contents.spell(&symbols, joiner, &mut text, &mut breaks)?;
            Ok(Variant { text, alignment, documents, matches, breaks })
        };
        let variants = fallible::gather(found.variants.into_iter().map(spell))?;
        let pattern = &self.patterns[pattern];
        let reading = self.collection.reading();
        Ok(PatternSummary {
            variants: Summary::join_variants(variants)?,
            written: compile::symbols_of(&pattern.text, Strand::Forward, reading, &self.options)?,
            ..PatternSummary::new(pattern, found.tally)?
        })
    }
}
