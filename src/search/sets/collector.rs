//! Gathering the distinct strings that patterns match, and counting the texts of each.

use super::documents::{self, PlaceSet};
use super::{SetSearch, Sought, Tally, Variant};
use crate::error::fail;
use crate::fallible::{self, bytes_of};
use crate::index::{Ancestry, Graph};
use crate::pattern::{Complement, OTHER};
use crate::runtime::{Buffer, Charge, Job, Table};
use crate::scan::approximate::align_within;
use crate::{Alignment, Pattern, Result, Symbol};
use std::ops::Range;

/// The variants of one pattern, and the tally of them all.
pub(crate) struct PatternVariants {
    pub(crate) tally: Tally,
    pub(crate) variants: Vec<Variant<Symbol>>,
}

/// Where a match was found.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    pub(super) edits: u64,
    /// The complement to take, if the match is on the reverse strand.
    pub(super) complement: Option<Complement>,
    pub(super) place: u32,
    /// How often the place occurs in the selected texts.
    pub(super) weight: u128,
}

/// A variant whose texts have not been counted.
struct Draft {
    text: Vec<Symbol>,
    edits: u64,
    /// Whether it was first seen on the reverse strand.
    is_reversed: bool,
    matches: u128,
    latest_place: Option<u32>,
    /// Where the pattern's list of places has those of this string.
    places: Range<usize>,
}

impl Draft {
    fn align(&self, job: &Job, pattern: &Pattern, sought: Sought) -> Result<Alignment> {
        let Sought::Approximate(request) = sought else {
            return Ok(Alignment::exact(self.text.len() as u64));
        };
        // An A of the reverse strand has matched a T or a U, whichever the pattern spells.
        let letter = |&symbol: &Symbol| match pattern.letter(symbol) {
            OTHER if self.is_reversed => pattern.letter(Complement::swap_t_and_u(symbol)),
            letter => letter,
        };
        let letters = Buffer::collect(job, self.text.iter().map(letter))?;
        align_within(job, pattern, request.costs, &letters, self.edits)
    }
}

/// Gathers the matched strings of one pattern.
pub(super) struct Collector {
    /// The index in `drafts` of each string.
    numbers: Table<Vec<Symbol>, u32>,
    drafts: Buffer<Draft>,
    /// Pairs of the number of a string and a place that has it.
    sightings: Buffer<(u32, u32)>,
    /// The memory of the strings.
    charges: Buffer<Charge>,
}

impl Collector {
    pub(super) fn new(job: &Job) -> Self {
        Self {
            numbers: Table::new(job),
            drafts: Buffer::new(job),
            sightings: Buffer::new(job),
            charges: Buffer::new(job),
        }
    }

    /// Adds a `window` of the text, which it may turn around.
    pub(super) fn add(
        &mut self,
        job: &Job,
        window: &mut [Symbol],
        sighting: Sighting,
    ) -> Result<()> {
        if let Some(complement) = sighting.complement {
            complement.reverse(window);
        }
        let number = match self.numbers.get(&*window) {
            Some(&number) => number,
            None => {
                let Ok(number) = u32::try_from(self.drafts.len()) else {
                    fail!(Limit, "a pattern's variants pass the limit of 2^32");
                };
                self.charges.push(job.charge(2 * bytes_of::<Symbol>(window.len()))?)?;
                let copy = || fallible::collect(window.iter().copied());
                self.numbers.insert(copy()?, number)?;
                self.drafts.push(Draft {
                    text: copy()?,
                    edits: sighting.edits,
                    is_reversed: sighting.complement.is_some(),
                    matches: 0,
                    latest_place: None,
                    places: 0..0,
                })?;
                number
            }
        };
        let draft = &mut self.drafts[number as usize];
        draft.matches += sighting.weight;
        if draft.latest_place.replace(sighting.place) != Some(sighting.place) {
            self.sightings.push((number, sighting.place))?;
        }
        Ok(())
    }

    /// Whether a weight may have stood for a greater one.
    pub(super) fn is_saturated(&self) -> bool {
        self.drafts.iter().any(|draft| draft.matches >= u64::MAX.into())
    }

    /// Aligns the strings with the pattern that is `member` of the set.
    pub(super) fn finish(
        mut self,
        job: &Job,
        search: &SetSearch,
        member: usize,
    ) -> Result<AlignedDrafts> {
        let drafts = &mut self.drafts;
        self.sightings
            .sort_unstable_by_key(|&(number, _)| (drafts[number as usize].text.len(), number));
        let mut stop = 0;
        for same in self.sightings.chunk_by(|a, b| a.0 == b.0) {
            drafts[same[0].0 as usize].places = stop..stop + same.len();
            stop += same.len();
        }
        drafts.sort_unstable_by_key(|draft| draft.places.start);
        let mut alignments = Buffer::new(job);
        if !drafts.is_empty() {
            let pattern = search.set.get(member)?;
            let mut meter = job.meter();
            for draft in drafts.iter() {
                alignments.push(draft.align(job, &pattern, search.sought)?)?;
                meter.tick(16 * draft.text.len() as u64)?;
            }
        }
        let places = Buffer::collect(job, self.sightings.iter().map(|&(_, place)| place))?;
        Ok(AlignedDrafts { drafts: self.drafts, alignments, places, _charges: self.charges })
    }
}

/// The strings of one pattern, shortest first, before their texts are counted.
pub(super) struct AlignedDrafts {
    drafts: Buffer<Draft>,
    alignments: Buffer<Alignment>,
    /// The places of one string after another.
    places: Buffer<u32>,
    _charges: Buffer<Charge>,
}

impl AlignedDrafts {
    /// The places of some neighbouring `drafts`.
    fn places_of(&self, drafts: &[Draft]) -> PlaceSet<'_> {
        let ends = drafts.first().zip(drafts.last());
        let places = &self.places[ends.map_or(0..0, |(a, b)| a.places.start..b.places.end)];
        PlaceSet { places, matches: drafts.iter().map(|draft| draft.matches).sum() }
    }

    /// The strings of each length.
    fn groups(&self) -> impl Iterator<Item = &[Draft]> {
        self.drafts.chunk_by(|a, b| a.text.len() == b.text.len())
    }

    /// `text_counts` has the number of texts for each string in turn.
    fn into_variants(self, text_counts: impl Iterator<Item = u64>) -> Result<Vec<Variant<Symbol>>> {
        let mut variants = fallible::with_capacity(self.drafts.len())?;
        let aligned = self.drafts.into_vec().into_iter().zip(self.alignments.into_vec());
        for ((draft, alignment), documents) in aligned.zip(text_counts) {
            let matches = Tally { documents, matches: draft.matches }.match_count()?;
            variants.push(Variant {
                text: draft.text,
                alignment,
                documents,
                matches,
                breaks: Vec::new(),
            });
        }
        Variant::sort(&mut variants);
        Ok(variants)
    }
}

/// Counts the texts of each string of each pattern.
///
/// A primer has hundreds of variants, but a genome has one of them, or two that overlap and differ in
/// length. So the strings of one length are first counted together. If such a group has as many texts
/// as matches, then so has each of its strings.
pub(super) fn count_texts(
    job: &Job,
    graph: &Graph<'_>,
    ancestry: &Ancestry,
    patterns: Vec<Option<AlignedDrafts>>,
) -> Result<Vec<Option<PatternVariants>>> {
    let told = || patterns.iter().flatten();
    let groups = || told().flat_map(|pattern| pattern.groups().map(move |group| (pattern, group)));

    // One call counts the texts of all the sets: first a set for each group, and then one for each
    // pattern.
    let mut sets = Buffer::new(job);
    groups().try_for_each(|(pattern, group)| sets.push(pattern.places_of(group)))?;
    let group_count = sets.len();
    told().try_for_each(|pattern| sets.push(pattern.places_of(&pattern.drafts)))?;
    let of_sets = documents::count(job, graph, ancestry, &sets)?;
    let tally = |set: usize| Tally { documents: of_sets[set], matches: sets[set].matches };
    let tallies = Buffer::collect(job, (group_count..sets.len()).map(tally))?;

    // A string whose group does not settle its count is counted by itself.
    let mut of_strings = Buffer::new(job);
    let mut unsettled = Buffer::new(job);
    let mut singles = Buffer::new(job);
    for (set, (pattern, group)) in groups().enumerate() {
        let texts = u128::from(of_sets[set]);
        for draft in group {
            if group.len() > 1 && texts < sets[set].matches {
                unsettled.push(of_strings.len())?;
                singles.push(pattern.places_of(std::slice::from_ref(draft)))?;
            }
            of_strings.push(draft.matches.min(texts) as u64)?;
        }
    }
    let of_singles = documents::count(job, graph, ancestry, &singles)?;
    unsettled.iter().zip(&*of_singles).for_each(|(&string, &texts)| of_strings[string] = texts);
    drop(sets);
    drop(singles);

    let mut of_strings = of_strings.iter().copied();
    let mut tallies = tallies.iter().copied();
    let mut answers = fallible::with_capacity(patterns.len())?;
    for pattern in patterns {
        let variants = pattern.map(|drafts| drafts.into_variants(&mut of_strings)).transpose()?;
        answers.push(variants.map(|variants| PatternVariants {
            tally: tallies.next().unwrap_or_default(),
            variants,
        }));
    }
    Ok(answers)
}
