//! The totals of each pattern, which can be added up over collections.

use crate::error::{About, fail};
use crate::fallible::copy;
use crate::fallible::{self, Map, TryGrow};
use crate::input::labels;
use crate::request::patterns::Written;
use crate::search::sets::Tally;
use crate::{Result, Variant};

/// What [`Results::summary`](crate::Results::summary) and
/// [`Results::variants`](crate::Results::variants) give: a row for each pattern.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary(Vec<PatternSummary>);

/// The totals of one pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PatternSummary {
    /// The pattern's name.
    pub name: Vec<u8>,
    /// How many documents have a match.
    pub documents: u64,
    /// How many matches there are.
    pub matches: u64,
    /// The variants, if they were asked for: those with the most matches first, and then in order of their text.
    pub variants: Vec<Variant>,
    /// With the variants, each symbol of the pattern as it is written.
    pub written: Vec<Vec<u8>>,
}

fn add(total: &mut u64, more: u64) -> Result<()> {
    let Some(sum) = total.checked_add(more) else { fail!(Overflow, "its matches pass 2^64 - 1") };
    *total = sum;
    Ok(())
}

impl Summary {
    pub(crate) fn new(patterns: Vec<PatternSummary>) -> Self {
        Self(patterns)
    }

    /// Adds up the summaries of some groups of documents.
    pub(super) fn sum(mut summaries: impl Iterator<Item = Result<Self>>) -> Result<Self> {
        let first = summaries.next().transpose()?.unwrap_or_default();
        summaries.try_fold(first, |sum, next| sum.merge(next?))
    }

    /// The rows, in the order of the patterns.
    pub fn patterns(&self) -> &[PatternSummary] {
        &self.0
    }

    /// Takes the rows.
    pub fn into_patterns(self) -> Vec<PatternSummary> {
        self.0
    }

    /// The sum of this and the summary of other documents.
    ///
    /// Rows of one name are added, the first to the first and so on, and any others are appended. So
    /// the collections need not have been read alike.
    pub fn merge(mut self, other: Self) -> Result<Self> {
        // The rows of each name that have not been added to, the first one last.
        let mut open = Map::<&[u8], Vec<usize>>::default();
        for (place, row) in self.0.iter().enumerate().rev() {
            let mut same = open.remove(&*row.name).unwrap_or_default();
            same.try_push(place)?;
            fallible::insert(&mut open, &row.name, same)?;
        }
        let mut places = Vec::new();
        for row in &other.0 {
            places.try_push(open.get_mut(&*row.name).and_then(Vec::pop))?;
        }
        for (row, place) in other.0.into_iter().zip(places) {
            match place {
                Some(place) => self.0[place].add(row)?,
                None => self.0.try_push(row)?,
            }
        }
        Ok(self)
    }

    /// Adds up the variants that have one text, and sorts them.
    pub(super) fn join_variants(mut variants: Vec<Variant>) -> Result<Vec<Variant>> {
        variants.sort_unstable_by(Variant::compare_symbols);
        let mut joined = fallible::with_capacity::<Variant>(variants.len())?;
        for variant in variants {
            match joined.last_mut().filter(|last| last.compare_symbols(&variant).is_eq()) {
                Some(last) => {
                    add(&mut last.matches, variant.matches)?;
                    add(&mut last.documents, variant.documents)?;
                }
                None => joined.push(variant),
            }
        }
        Variant::sort(&mut joined);
        Ok(joined)
    }
}

impl PatternSummary {
    /// A row without variants.
    pub(super) fn new(pattern: &Written, tally: Tally) -> Result<Self> {
        Ok(Self {
            name: copy(&pattern.name)?,
            documents: tally.documents,
            matches: tally.match_count().about(&pattern.origin)?,
            variants: Vec::new(),
            written: Vec::new(),
        })
    }

    fn add(&mut self, mut other: Self) -> Result<()> {
        let subject = |error: crate::Error| {
            error.about(format_args!("pattern '{:.40}'", labels::escape(&other.name)))
        };
        add(&mut self.matches, other.matches).map_err(subject)?;
        add(&mut self.documents, other.documents).map_err(subject)?;
        other.variants.make_room(self.variants.len())?;
        other.variants.append(&mut self.variants);
        self.variants = Summary::join_variants(other.variants)?;
        Ok(())
    }
}
