//! How many texts each pattern matches, and how often in all.

use super::documents::{self, PlaceSet};
use super::pass::SetPass;
use super::{GROUP_LEN, SetSearch, Sought, per_text};
use crate::error::fail;
use crate::matches::Wanted;
use crate::runtime::{Buffer, Strategy, tiles};
use crate::search::query::Query;
use crate::{Result, fallible};
use std::ops::Range;

/// The totals of one pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    pub(crate) documents: u64,
    pub(crate) matches: u128,
}

impl Tally {
    /// The totals of the `counts` in each text.
    pub(crate) fn of(counts: &[u64]) -> Self {
        let documents = counts.iter().filter(|&&count| count > 0).count() as u64;
        Self { documents, matches: counts.iter().map(|&count| u128::from(count)).sum() }
    }

    /// The number of matches as a `u64`, or an error if the number is too great.
    pub(crate) fn match_count(self) -> Result<u64> {
        let matches = self.matches;
        matches.try_into().or_else(|_| fail!(Overflow, "its {matches} matches pass 2^64 - 1"))
    }
}

impl SetSearch {
    /// The tally of each pattern.
    pub(crate) fn tallies(&self, query: &Query<'_>) -> Result<Vec<Tally>> {
        let mut tallies = Buffer::with_capacity(query.job, self.pattern_count())?;
        let alone = |pattern| {
            let query = &query.wanting(Wanted::Counts);
            Ok(Tally::of(&per_text::counts(
                query.selected_count(),
                self.on_strands(query, pattern),
            )?))
        };
        let Sought::Windows(goal) = self.sought else {
            self.in_groups(query, |pass, group| pass.tallies(group), alone, &mut |tally| {
                tallies.push(tally)
            })?;
            return Ok(tallies.into_vec());
        };
        for group in tiles(0..self.pattern_count(), GROUP_LEN) {
            let each = || {
                let mut tallies = Buffer::with_capacity(query.job, group.len())?;
                for pattern in group.clone() {
                    query.job.poll()?;
                    tallies.push(alone(pattern)?)?;
                }
                Ok(Some(tallies))
            };
            let estimates = self.estimates_in_lanes(query, goal, group.clone());
            let of_group = query.choose(&mut [
                (Strategy::Set, estimates.together, &|| {
                    self.tallies_in_lanes(query, goal, group.clone())
                }),
                (Strategy::Each, estimates.alone, &each),
            ])?;
            tallies.extend_from_slice(&of_group)?;
        }
        Ok(tallies.into_vec())
    }
}

impl SetPass<'_> {
    /// The tally of each of `patterns`, unless the contexts cannot tell it.
    fn tallies(&self, patterns: Range<usize>) -> Result<Vec<Option<Tally>>> {
        let selected_weights = self.selected_weights()?;
        let weights = selected_weights.as_deref().unwrap_or(&self.index.weights);
        let found = self.map(patterns, |pattern| {
            let mut places = Buffer::new(self.job);
            let mut matches = 0_u64;
            for member in self.search.members(pattern..pattern + 1) {
                let is_whole = self.for_each_row(member, &mut |rows| {
                    let weight = weights[rows.context as usize];
                    matches = matches.saturating_add(weight.saturating_mul(rows.ends.len() as u64));
                    let is_new = weight > 0 && places.last() != Some(&rows.context);
                    if is_new { places.push(rows.context) } else { Ok(()) }
                })?;
                if !is_whole || matches == u64::MAX {
                    return Ok(None);
                }
            }
            Ok(Some((places, u128::from(matches))))
        })?;
        let mut sets = Buffer::new(self.job);
        for (places, matches) in found.iter().flatten() {
            sets.push(PlaceSet { places, matches: *matches })?;
        }
        let counts = documents::count(self.job, &self.graph(), &self.index.ancestry, &sets)?;
        let mut counts = counts.iter().copied();
        fallible::collect(found.iter().map(|found| {
            let matches = found.as_ref()?.1;
            Some(Tally { documents: counts.next()?, matches })
        }))
    }
}
