//! Gathering the distinct strings that patterns match, and counting the texts of each.

use super::documents::{self, Column};
use super::graph::{Ancestry, Graph};
use super::{Complement, SetSearch, Sought, Tally, Variant};
use crate::error::fail;
use crate::fallible::{self, bytes_of};
use crate::runtime::{Buffer, Charge, Job, Table};
use crate::scan::approximate::align_within;
use crate::{Alignment, Pattern, Result, Symbol};
use std::ops::Range;

pub(super) type Variants = Vec<Variant<Symbol>>;
/// A pattern's variants, and the tally of them all.
pub(super) type Answer = (Tally, Variants);

impl Sought {
    /// How `pattern` lines up with `text`, which is a match at the distance `edits`.
    pub(crate) fn align(
        self,
        job: &Job,
        pattern: &Pattern,
        text: &[Symbol],
        edits: u64,
    ) -> Result<Alignment> {
        let Self::Approximate(request) = self else {
            return Ok(Alignment::exact(text.len() as u64));
        };
        let letters = Buffer::collect(job, text.iter().map(|&symbol| pattern.letter(symbol)))?;
        align_within(job, pattern, request.costs, &letters, edits)
    }
}

struct Draft {
    text: Vec<Symbol>,
    edits: u64,
    matches: u128,
    /// Its part of the list of places.
    places: Range<usize>,
}

/// Gathers the matched strings of one pattern.
pub(super) struct Collector {
    numbers: Table<Vec<Symbol>, u32>,
    drafts: Buffer<Draft>,
    /// The number of a string, and a place that has it.
    sightings: Buffer<(u32, u32)>,
    /// For the strings.
    charges: Buffer<Charge>,
}

impl Collector {
    pub(super) fn new(job: &Job) -> Self {
        let (drafts, sightings, charges) = (Buffer::new(job), Buffer::new(job), Buffer::new(job));
        Self { numbers: Table::new(job), drafts, sightings, charges }
    }

    /// Adds a `window` of the text. With a `complement` it is on the reverse strand.
    pub(super) fn add(
        &mut self,
        job: &Job,
        (window, complement): (&mut [Symbol], Option<Complement>),
        edits: u64,
        (place, weight): (u32, u128),
    ) -> Result<()> {
        if let Some(complement) = complement {
            window.reverse();
            window.iter_mut().for_each(|symbol| *symbol = complement(*symbol));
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
                self.drafts.push(Draft { text: copy()?, edits, matches: 0, places: 0..0 })?;
                number
            }
        };
        self.drafts[number as usize].matches += weight;
        self.sightings.push((number, place))
    }

    /// Whether a weight may have stood for a greater one.
    pub(super) fn is_saturated(&self) -> bool {
        self.drafts.iter().any(|draft| draft.matches >= u64::MAX.into())
    }

    /// Aligns the strings with the pattern that is `member` of the set.
    pub(super) fn finish(mut self, job: &Job, search: &SetSearch, member: usize) -> Result<Found> {
        let drafts = &mut self.drafts;
        self.sightings
            .sort_unstable_by_key(|sighting| (drafts[sighting.0 as usize].text.len(), sighting.0));
        let mut stop = 0;
        for same in self.sightings.chunk_by(|a, b| a.0 == b.0) {
            drafts[same[0].0 as usize].places = stop..stop + same.len();
            stop += same.len();
        }
        drafts.sort_unstable_by_key(|draft| draft.places.start);
        let mut alignments = Buffer::new(job);
        if !drafts.is_empty() {
            let pattern = search.set.get(member)?;
            for draft in drafts.iter() {
                alignments.push(search.sought.align(job, &pattern, &draft.text, draft.edits)?)?;
            }
        }
        let places = Buffer::collect(job, self.sightings.iter().map(|sighting| sighting.1))?;
        Ok(Found { drafts: self.drafts, alignments, places, _charges: self.charges })
    }
}

/// The strings of one pattern, shortest first, before their texts are counted.
pub(super) struct Found {
    drafts: Buffer<Draft>,
    alignments: Buffer<Alignment>,
    places: Buffer<u32>,
    _charges: Buffer<Charge>,
}

impl Found {
    fn column(&self, drafts: &[Draft]) -> Column<'_> {
        let ends = drafts.first().zip(drafts.last());
        let places = &self.places[ends.map_or(0..0, |(a, b)| a.places.start..b.places.end)];
        Column { places, matches: drafts.iter().map(|draft| draft.matches).sum() }
    }

    fn groups(&self) -> impl Iterator<Item = &[Draft]> {
        self.drafts.chunk_by(|a, b| a.text.len() == b.text.len())
    }
}

/// Counts the texts of each string.
///
/// A primer has hundreds of variants, but a genome has one of them, or two that overlap and differ in
/// length. So the strings of one length are first counted together. If they have as many texts as
/// matches, then so has each.
pub(super) fn count_texts(
    job: &Job,
    graph: &Graph<'_>,
    ancestry: &mut Ancestry,
    all: Vec<Option<Found>>,
) -> Result<Vec<Option<Answer>>> {
    let groups =
        || all.iter().flatten().flat_map(|found| found.groups().map(move |group| (found, group)));
    let mut columns = Buffer::new(job);
    groups().try_for_each(|(found, group)| columns.push(found.column(group)))?;
    let group_count = columns.len();
    all.iter().flatten().try_for_each(|found| columns.push(found.column(&found.drafts)))?;
    let of_groups = documents::count(job, graph, ancestry, &columns)?;
    let tally =
        |(column, &documents): (&Column<'_>, &u64)| Tally { documents, matches: column.matches };
    let tallies =
        Buffer::collect(job, columns.iter().zip(&*of_groups).skip(group_count).map(tally))?;
    let (mut counts, mut unsettled, mut singles) =
        (Buffer::new(job), Buffer::new(job), Buffer::new(job));
    for ((found, group), (column, &texts)) in groups().zip(columns.iter().zip(&*of_groups)) {
        for draft in group {
            if group.len() > 1 && u128::from(texts) < column.matches {
                unsettled.push(counts.len())?;
                singles.push(found.column(std::slice::from_ref(draft)))?;
            }
            counts.push(draft.matches.min(texts.into()) as u64)?;
        }
    }
    let of_singles = documents::count(job, graph, ancestry, &singles)?;
    unsettled.iter().zip(&*of_singles).for_each(|(&at, &texts)| counts[at] = texts);
    drop((columns, singles));
    let (mut counts, mut answers) = (counts.iter(), fallible::with_capacity(all.len())?);
    let mut tallies = tallies.iter();
    for found in all {
        let finish = |Found { drafts, alignments, .. }| {
            let mut variants = fallible::with_capacity(drafts.len())?;
            let drafts = drafts.into_vec().into_iter().zip(alignments.into_vec());
            for ((Draft { text, matches, .. }, alignment), &documents) in drafts.zip(&mut counts) {
                variants.push(Variant::new(text, alignment, Tally { documents, matches })?);
            }
            Variant::sort(&mut variants);
            Ok((tallies.next().copied().unwrap_or_default(), variants))
        };
        answers.push(found.map(finish).transpose()?);
    }
    Ok(answers)
}
