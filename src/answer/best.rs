//! The best match of each document.
//!
//! A search takes longer the more edits it allows. So the bound starts low, and doubles for the
//! documents that have no match yet.

use super::group::AlphabetGroup;
use super::hit::Strand;
use super::search::Search;
use crate::fallible::{self, TryGrow};
use crate::matches::{KeptEnds, Wanted};
use crate::request::pattern_notes::note_masked_match;
use crate::request::{Report, SearchOptions};
use crate::runtime::Job;
use crate::search::sets::{Scope, SetSearch, Sought};
use crate::{Match, Matches, PatternSet, Result};
use std::sync::Arc;

/// The least number of patterns for which the first bound is `FIRST_BOUND_OF_MANY` and not 0. The one pass
/// over the set then finds the best match of nearly every primer.
const MANY_PATTERNS: usize = 16;
pub(super) const FIRST_BOUND_OF_MANY: u64 = 2;

/// The greatest bound that is tried for a pattern of `len` symbols.
pub(super) fn last_bound(options: &SearchOptions, len: usize) -> u64 {
    let cost_of_nothing = len as u64 * u64::from(options.costs.insertion().unwrap_or(1));
    cost_of_nothing.saturating_sub(1).min(options.max_edits.unwrap_or(u64::MAX))
}

impl Search {
    /// The bound at which all the patterns are first sought together.
    pub(super) fn first_bound(&self) -> u64 {
        if self.patterns.len() < MANY_PATTERNS {
            return 0;
        }
        let members = &self.groups[0].members;
        let bounds =
            (0..members.len()).map(|member| last_bound(&self.options, members.pattern_len(member)));
        bounds.fold(FIRST_BOUND_OF_MANY, u64::min)
    }

    /// Whether each document keeps only its best match.
    pub(super) fn keeps_best(&self) -> bool {
        self.options.report == Report::Best
    }

    /// Like [`on_strands`](Self::on_strands), for the matches that the search keeps: all, or the best.
    pub(super) fn kept_matches<'a>(
        &'a self,
        group: &'a AlphabetGroup,
        pattern: usize,
        wanted: Wanted,
    ) -> Result<Box<dyn Iterator<Item = Result<Matches>> + 'a>> {
        if !self.keeps_best() {
            return Ok(Box::new(self.on_strands(group, pattern, wanted)));
        }
        let best = self.best_sites(group, pattern)?.into_iter().take(self.strands().len());
        Ok(Box::new(
            best.map(|sites| Matches::of_sites(&Job::new(None), group.text_count(), &sites)),
        ))
    }

    /// For each strand, the texts whose best site is on that strand, with that site.
    fn best_sites(
        &self,
        group: &AlphabetGroup,
        pattern: usize,
    ) -> Result<[Vec<(usize, Match)>; 2]> {
        let len = group.members.pattern_len(self.member(pattern, Strand::Forward));
        let last_bound = last_bound(&self.options, len);
        let mut bound = group.set().sought.max_edits();
        let mut best = [Vec::new(), Vec::new()];
        let strands = fallible::gather(self.on_strands(group, pattern, Wanted::Matches))?;
        let note = |codes| note_masked_match(codes, len as u64, &self.options);
        keep_best(strands, |text| text, note, &mut best)?;
        while bound < last_bound && best[0].len() + best[1].len() < group.text_count() {
            bound = last_bound.min(2 * bound + 1);
            let mut is_settled = fallible::filled(group.text_count(), false)?;
            best.iter().flatten().for_each(|&(text, _)| is_settled[text] = true);
            let mut pending = fallible::collect(0..group.text_count())?;
            pending.retain(|&text| !is_settled[text]);
            let strands = self.sites_within(group, pattern, bound, &pending)?;
            keep_best(strands, |index| pending[index], note, &mut best)?;
        }
        Ok(best)
    }

    /// The sites of one pattern on each strand, within `bound`, in these `texts` of a group.
    fn sites_within(
        &self,
        group: &AlphabetGroup,
        pattern: usize,
        bound: u64,
        texts: &[usize],
    ) -> Result<Vec<Matches>> {
        let Sought::Approximate(mut request) = group.set().sought else {
            unreachable!("only approximate matches have a best")
        };
        request.max_edits = bound;
        request.rows = KeptEnds::Sites;
        let scope = if texts.len() == group.text_count() {
            group.set().scope.clone()
        } else {
            let rules = fallible::collect(texts.iter().map(|&text| group.texts.texts[text]))?;
            Arc::new(Scope::of(group.matcher.list(&rules)?))
        };
        let mut members = PatternSet::new();
        for &strand in self.strands() {
            members.push(&group.members.get(self.member(pattern, strand))?)?;
        }
        let set =
            SetSearch::new(members.into(), Sought::Approximate(request), self.complement(), scope)?;
        fallible::gather(self.strands().iter().map(|&strand| {
            let (sites, explanation) =
                group.matcher.run_set(&set, 0, |query| set.matches(query, strand as usize))?;
            self.record(pattern, strand, explanation).map(|()| sites)
        }))
    }
}

/// Adds to `best` the best site of each text that has a site on any of the `strands`. `text_of` maps the
/// index of a searched text to its index in the group. `note` is called with the number of ambiguity codes
/// in each best site.
fn keep_best(
    strands: Vec<Matches>,
    text_of: impl Fn(usize) -> usize,
    note: impl Fn(u64) -> Result<()>,
    best: &mut [Vec<(usize, Match)>; 2],
) -> Result<()> {
    for (strand, sites) in strands.iter().enumerate() {
        let mut searched = 0..sites.text_count();
        while let Some(index) = sites.next_matching(searched.clone()) {
            searched.start = index + 1;
            if let Some(other) = strands.get(1 - strand)
                && let Some(rival) = other.best_key(index)?
                && (Some(rival), 1 - strand) < (sites.best_key(index)?, strand)
            {
                continue;
            }
            if let Some((grade, _)) = sites.best_key(index)? {
                note(grade.codes())?;
            }
            if let Some(site) = sites.best(index)? {
                best[strand].try_push((text_of(index), site))?;
            }
        }
    }
    Ok(())
}
