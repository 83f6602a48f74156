//! What one pair of primers would amplify: a join of their sites, in order of their end.
//!
//! A product *opens* with a site of one primer, and *closes* with one of the other's reverse complement.

use super::cursor::MatchCursor;
use super::dropouts::{DropoutNotes, OutermostSites};
use super::hit::{Hit, Strand};
use crate::fallible::{self, TryGrow};
use crate::runtime::Job;
use crate::{Match, Matches, Progress, Result};
use std::cmp::Reverse;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The number of pairs of sites that the join compares between two checks for cancellation.
const WORK_PER_POLL: u64 = 1 << 18;
/// The cost of reading one closing site, counted in comparisons of two sites.
const WORK_PER_SITE: u64 = 64;

/// The sites of all the primers of one pair.
pub(super) struct PrimerSites {
    pub(super) pair: usize,
    /// For each primer, its sites and then those of its reverse complement. The left primers come first.
    pub(super) matches: Vec<Matches>,
    /// The number of left primers.
    pub(super) left_count: usize,
    pub(super) max_len: u64,
    pub(super) progress: Option<Progress>,
    /// The work since the last poll, in all the documents.
    pub(super) work: AtomicU64,
    pub(super) dropouts: Box<DropoutNotes>,
}

impl PrimerSites {
    /// Counts `work`, and fails if the caller wants to stop.
    fn tick(&self, work: u64) -> Result<()> {
        if self.progress.is_none() || self.work.fetch_add(work, Relaxed) + work < WORK_PER_POLL {
            return Ok(());
        }
        self.work.store(0, Relaxed);
        Job::new(self.progress.clone()).poll()
    }

    /// The primers whose sites open the products on this strand, and those that close them.
    fn sides(&self, strand: Strand) -> [Range<usize>; 2] {
        let left = 0..self.left_count;
        let right = self.left_count..self.matches.len() / 2;
        if strand == Strand::Forward { [left, right] } else { [right, left] }
    }

    /// The places in `matches` of the sites that open the products on this strand, or close them.
    fn lists(&self, strand: Strand, closing: bool) -> impl Iterator<Item = usize> + use<> {
        self.sides(strand)[usize::from(closing)]
            .clone()
            .map(move |primer| 2 * primer + usize::from(closing))
    }

    /// Whether a document has sites of both kinds on this strand.
    fn may_match_on(&self, document: usize, strand: Strand) -> bool {
        let has_sites = |list: usize| !matches!(self.matches[list].count(document), Ok(0));
        [false, true].into_iter().all(|closing| self.lists(strand, closing).any(has_sites))
    }

    /// The first and the last of a document's opening or closing sites, if it has any.
    fn outermost(
        &self,
        document: usize,
        strand: Strand,
        closing: bool,
    ) -> Result<Option<OutermostSites>> {
        let mut sites = Vec::new();
        for matches in self.lists(strand, closing).map(|list| &self.matches[list]) {
            for rank in [0, matches.count(document)?.saturating_sub(1)] {
                sites.try_extend(matches.get(document, rank)?.as_slice())?;
            }
        }
        let first = sites.iter().min_by_key(|site| site.end);
        let last = sites.iter().max_by_key(|site| site.start);
        Ok(first.zip(last).map(|(&first, &last)| OutermostSites { first, last }))
    }

    /// Gives a note for a document that has no product, if it has sites of both primers.
    fn note_dropout(&self, document: usize) -> Result<()> {
        for strand in Strand::BOTH.into_iter().filter(|&strand| self.may_match_on(document, strand))
        {
            let opening = self.outermost(document, strand, false)?;
            if let Some((opening, closing)) = opening.zip(self.outermost(document, strand, true)?) {
                self.dropouts.give(document, opening, closing, self.max_len)?;
            }
        }
        Ok(())
    }

    pub(super) fn may_match(&self, document: usize) -> bool {
        Strand::BOTH.into_iter().any(|strand| self.may_match_on(document, strand))
    }
}

/// A cursor over the products in one document. Its memory grows with the number of sites that lie within
/// the length of one product.
#[derive(Default)]
pub(super) struct ProductJoin {
    cursors: Vec<MatchCursor>,
    /// For each strand, the opening sites that the next closing one may be near enough to.
    open: [Vec<Match>; 2],
    /// Products that were found and not yet given, the next one last.
    ready: Vec<Hit>,
    has_product: bool,
}

impl ProductJoin {
    pub(super) fn next(&mut self, sites: &PrimerSites, document: usize) -> Result<Option<Hit>> {
        if self.cursors.is_empty() {
            self.cursors = fallible::filled(sites.matches.len(), MatchCursor::default())?;
        }
        while self.ready.is_empty() {
            let forward = self.next_end(sites, document, Strand::Forward)?;
            let reverse = self.next_end(sites, document, Strand::Reverse)?;
            let ends = [forward, reverse].into_iter().zip(Strand::BOTH);
            let Some((end, strand)) = ends.filter_map(|(end, strand)| Some((end?, strand))).min()
            else {
                break;
            };
            self.close(sites, document, strand, end)?;
            sites.tick(WORK_PER_SITE + self.open[strand as usize].len() as u64)?;
        }
        self.has_product |= !self.ready.is_empty();
        if !self.has_product {
            sites.note_dropout(document)?;
        }
        Ok(self.ready.pop())
    }

    /// Where the next closing site ends that has an opening one before it.
    fn next_end(
        &mut self,
        sites: &PrimerSites,
        document: usize,
        strand: Strand,
    ) -> Result<Option<u64>> {
        let mut least_end = |closing, from| {
            sites.lists(strand, closing).try_fold(None, |least: Option<u64>, list| {
                let next = self.cursors[list].skip_to(&sites.matches[list], document, from)?;
                Ok(least.into_iter().chain(next.map(|site| site.end)).min())
            })
        };
        let from: Result<_> = match self.open[strand as usize].is_empty() {
            false => Ok(Some(0)),
            true if sites.may_match_on(document, strand) => least_end(false, 0),
            true => Ok(None),
        };
        from?.map_or(Ok(None), |from| least_end(true, from))
    }

    /// Finds the products of the closing sites that have this `end`.
    fn close(
        &mut self,
        sites: &PrimerSites,
        document: usize,
        strand: Strand,
        end: u64,
    ) -> Result<()> {
        let open = &mut self.open[strand as usize];
        let floor = end.saturating_sub(sites.max_len);
        for list in sites.lists(strand, false) {
            let cursor = &mut self.cursors[list];
            let matches = &sites.matches[list];
            while let Some(site) =
                cursor.skip_to(matches, document, floor)?.filter(|site| site.end <= end)
            {
                open.try_push(site)?;
                cursor.pass();
            }
        }
        open.retain(|site| site.start >= floor);
        for list in sites.lists(strand, true) {
            let cursor = &mut self.cursors[list];
            let next = cursor.peek(&sites.matches[list], document, u64::MAX)?;
            let Some(last) = next.filter(|site| site.end == end) else { continue };
            cursor.pass();
            for first in open.iter().filter(|first| first.end <= last.start) {
                let [left, right] =
                    if strand == Strand::Forward { [first, &last] } else { [&last, first] };
                self.ready.try_push(Hit {
                    document,
                    pattern: sites.pair,
                    strand,
                    start: first.start,
                    end,
                    edits: left.edits + right.edits,
                    left_edits: left.edits,
                    right_edits: right.edits,
                })?;
            }
        }
        // Alternative primers can give one span twice.
        self.ready.sort_unstable_by_key(|hit| (Reverse(hit.start), hit.edits, hit.left_edits));
        self.ready.dedup_by_key(|hit| hit.start);
        Ok(())
    }
}
