//! Results that can be counted and read from any rank, however many matches they hold.

mod dag;
mod lists;
mod placement;
mod sparse;
mod thinning;
mod totals;

pub(crate) use lists::{MatchLists, Wanted};
pub(crate) use placement::Placed;
pub(crate) use sparse::DagPart;
pub(crate) use thinning::KeptEnds;
pub(crate) use totals::OwnWindows;

use crate::fallible;
use crate::index::Plan;
use crate::runtime::{Buffer, Job};
use crate::scan::approximate::Grade;
use crate::{Error, Progress, Result};
use dag::Dag;
use lists::MatchRun;
use placement::Placement;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use totals::MatchTotals;

/// How many matches an iterator reads at a time: enough to hide the O(height) of each read.
const PAGE_LEN: u64 = 1024;

/// A window of a text that matches the pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(C)]
pub struct Match {
    /// The position of its first symbol.
    pub start: u64,
    /// The position after its last symbol.
    pub end: u64,
    /// The match's distance from the pattern, or 0 for a subsequence window.
    pub edits: u64,
}

/// Finds the starts of approximate or gapped matches when they are read.
pub(crate) trait StartFinder: Send + Sync {
    /// The length of every match with so many edits, if there is only one. That needs no search.
    fn only_len(&self, edits: u64) -> Option<u64>;

    /// Sets `start` from `end` and `edits`. The matches are of one text, in order of their end.
    /// An end may move to a later one of its stretch, which keeps that order.
    fn find_starts(&self, job: &Job, text_index: usize, matches: &mut [Match]) -> Result<()>;
}

struct Approximate {
    starts: Box<dyn StartFinder>,
    /// For each node, the least grade and the first rank that has it.
    least: Buffer<(Grade, u64)>,
}

/// The matches of one search, for each of its texts in order of their end.
///
/// A result never changes, and does not borrow its matcher or grammar. A `text_index` counts into the
/// texts that were searched.
pub struct Matches {
    store: MatchStore,
    placement: Placement,
}

enum MatchStore {
    Dag(Dag, Option<Approximate>),
    Totals(MatchTotals),
}

impl MatchStore {
    #[inline]
    fn text_count(&self) -> usize {
        match self {
            Self::Dag(dag, _) => dag.roots.len(),
            Self::Totals(totals) => totals.of_texts.len(),
        }
    }

    #[inline]
    fn count(&self, text: usize) -> u64 {
        match self {
            Self::Dag(dag, _) => dag.count(dag.roots[text]),
            Self::Totals(totals) => totals.of_texts[text],
        }
    }
}

impl fmt::Debug for Matches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matches").field("texts", &self.text_count()).finish_non_exhaustive()
    }
}

impl Matches {
    fn of(store: MatchStore) -> Self {
        Self { store, placement: Placement::Same }
    }

    /// Windows from `lists`, which the rules of `plan` own. Their values are lengths.
    pub(crate) fn of_rules(job: &Job, plan: &Plan, lists: MatchLists) -> Result<Self> {
        let wanted = if lists.only_counts { Wanted::Counts } else { Wanted::Matches };
        if lists.owners.is_empty() {
            return Self::none(job, wanted, plan.roots.len());
        } else if wanted == Wanted::Matches {
            return Ok(Self::of(MatchStore::Dag(Dag::new(job, plan, lists)?, None)));
        }
        let (heads, totals) = (
            Buffer::filled(job, plan.roots.len(), 0)?,
            totals::of_rules(job, plan, lists.counter())?,
        );
        Ok(Self::of(MatchStore::Totals(MatchTotals::counts(heads, Some((plan, &totals))))))
    }

    /// The windows in `own`. Each text has `heads` of them, and each rule of `plan` has `count(id)`,
    /// which is asked in ascending order.
    #[inline]
    pub(crate) fn of_counts(
        job: &Job,
        wanted: Wanted,
        plan: Option<Arc<Plan>>,
        mut count: impl FnMut(usize) -> u64,
        heads: Buffer<u64>,
        own: Box<dyn OwnWindows>,
    ) -> Result<Self> {
        // A read passes every rule above a window, so in a deep grammar only a dag is fast enough.
        if let Some(plan) = plan.as_deref().filter(|_| wanted == Wanted::Matches)
            && !plan.is_low(job)?
        {
            let counts = (1..plan.nodes.len()).map(|id| (id, count(id)));
            let of_rules = totals::list(job, counts, |id, out| own.of_rule(plan, id, 0, out))?;
            let of_texts = totals::list(job, heads.iter().copied().enumerate(), |text, out| {
                own.of_text(text, 0, out)
            })?;
            return Self::of_rules(job, plan, of_rules)?.with_heads(of_texts);
        }
        let of_rules =
            plan.map(|plan| totals::of_rules(job, &plan, count).map(|totals| (plan, totals)));
        Ok(Self::of(MatchStore::Totals(MatchTotals::windows(heads, of_rules.transpose()?, own))))
    }

    /// The count of a search of one text that only counts.
    pub(crate) fn of_total(job: &Job, total: u64) -> Result<Self> {
        Ok(Self::of(MatchStore::Totals(MatchTotals::counts(Buffer::filled(job, 1, total)?, None))))
    }

    /// No match in any of `text_count` texts.
    pub(crate) fn none(job: &Job, wanted: Wanted, text_count: usize) -> Result<Self> {
        Ok(Self::of(match wanted {
            Wanted::Counts => {
                MatchStore::Totals(MatchTotals::counts(Buffer::filled(job, text_count, 0)?, None))
            }
            Wanted::Matches => MatchStore::Dag(Dag::empty(job, text_count)?, None),
        }))
    }

    /// Adds `heads`, which texts own by their index, before each text's other matches.
    pub(crate) fn with_heads(mut self, heads: MatchLists) -> Result<Self> {
        match &mut self.store {
            MatchStore::Dag(dag, _) => dag.prepend(heads)?,
            MatchStore::Totals(totals) => {
                let mut count = heads.counter();
                totals
                    .of_texts
                    .iter_mut()
                    .enumerate()
                    .for_each(|(text, total)| *total += count(text));
            }
        }
        Ok(self)
    }

    /// Gives a text a last match of its own, at `end`. If that end `is_known`, it takes the place of the
    /// match that the text shares with others there, whose start may differ.
    pub(crate) fn set_last(&mut self, text: usize, end: u64, is_known: bool) -> Result<()> {
        match &mut self.store {
            MatchStore::Dag(dag, _) => {
                let before =
                    if is_known { dag.without_last(dag.roots[text])? } else { dag.roots[text] };
                dag.roots[text] =
                    dag.join(before, &[MatchRun { end, value: 0, through: 1 }], dag::NONE, 0)?;
            }
            MatchStore::Totals(totals) => totals.of_texts[text] += u64::from(!is_known),
        }
        Ok(())
    }

    /// Reads the values as grades rather than lengths. This is the last step of building.
    pub(crate) fn into_approximate(
        mut self,
        job: &Job,
        starts: Box<dyn StartFinder>,
    ) -> Result<Self> {
        if let MatchStore::Dag(dag, approximate) = &mut self.store {
            *approximate = Some(Approximate { starts, least: dag.least_grades(job)? });
        }
        Ok(self)
    }

    /// Keeps those `rows` whose windows hold at most `max_codes` ambiguity codes. The values are grades.
    pub(crate) fn thin(self, job: &Job, rows: KeptEnds, max_codes: Option<u64>) -> Result<Self> {
        match self.store {
            _ if rows == KeptEnds::AllEnds && max_codes.is_none() => Ok(self),
            MatchStore::Dag(dag, _) => Ok(Self::of(MatchStore::Dag(
                dag.thin(job, rows, max_codes.unwrap_or(u64::MAX))?,
                None,
            ))),
            MatchStore::Totals(_) => unreachable!("ends that are thinned must be stored"),
        }
    }

    /// The same matches as a result for `text_count` texts. Each of `entries` ties one of those texts to
    /// a text that was searched, and the other texts have no match.
    pub(crate) fn placed(
        self,
        job: &Job,
        text_count: usize,
        entries: Buffer<Placed>,
    ) -> Result<Self> {
        Placement::check(self.store.text_count())?;
        Ok(Self { placement: Placement::of_some(job, text_count, entries)?, ..self })
    }

    /// The result for the texts with these `indices`, among those that were searched.
    pub(crate) fn selected(self, job: &Job, indices: &[usize]) -> Result<Self> {
        Placement::check(self.store.text_count())?;
        Ok(Self { placement: Placement::of_all(job, indices)?, ..self })
    }

    /// The number of matches in each text.
    pub(crate) fn into_counts(self) -> Result<Vec<u64>> {
        if let Self { store: MatchStore::Totals(totals), placement: Placement::Same } = self {
            return Ok(totals.of_texts.into_vec());
        }
        let mut counts = fallible::filled(self.text_count(), 0)?;
        self.add_counts(&mut counts);
        Ok(counts)
    }

    /// Adds the number of matches in each text to `counts`.
    pub(crate) fn add_counts(&self, counts: &mut [u64]) {
        match (&self.placement, &self.store) {
            (Placement::Sparse { entries, .. }, store) => {
                entries.iter().for_each(|entry| counts[entry.text] += store.count(entry.stored));
            }
            (Placement::Same, MatchStore::Totals(totals)) => {
                counts.iter_mut().zip(&*totals.of_texts).for_each(|(count, more)| *count += more);
            }
            (placement, store) => {
                for (text, count) in counts.iter_mut().enumerate() {
                    *count += placement.stored(text).map_or(0, |stored| store.count(stored));
                }
            }
        }
    }

    /// The first of `texts` that has a match.
    pub(crate) fn next_matching(&self, mut texts: Range<usize>) -> Option<usize> {
        let has_match = |stored: usize| self.store.count(stored) > 0;
        let Placement::Sparse { entries, .. } = &self.placement else {
            return texts.find(|&text| self.placement.stored(text).is_some_and(has_match));
        };
        let later = &entries[entries.partition_point(|entry| entry.text < texts.start)..];
        let first = later.iter().find(|entry| has_match(entry.stored))?;
        Some(first.text).filter(|text| texts.contains(text))
    }

    /// The text of the store that stands for this text, if there is one.
    #[inline]
    fn stored(&self, text_index: usize) -> Result<Option<usize>> {
        #[cold]
        fn out_of_range(text_index: usize, count: usize) -> Error {
            Error::InvalidArgument(format!(
                "text index {text_index} is out of range: {count} texts were searched"
            ))
        }
        if text_index >= self.text_count() {
            return Err(out_of_range(text_index, self.text_count()));
        }
        Ok(self.placement.stored(text_index))
    }

    /// Like [`stored`](Self::stored), if the text has a match.
    #[inline]
    fn stored_with_match(&self, text_index: usize) -> Result<Option<usize>> {
        Ok(self.stored(text_index)?.filter(|&stored| self.store.count(stored) > 0))
    }

    /// The number of texts that were searched.
    #[inline]
    pub fn text_count(&self) -> usize {
        self.placement.text_count(self.store.text_count())
    }

    /// The number of matches in one text, in O(1). The result of a pattern set may take O(log texts).
    #[inline]
    pub fn count(&self, text_index: usize) -> Result<u64> {
        Ok(self.stored(text_index)?.map_or(0, |stored| self.store.count(stored)))
    }

    /// Fills `buffer` with matches number `first`, `first + 1`, … and returns how many there were.
    ///
    /// Takes O(height) to reach `first` and amortised O(1) for each further window. An approximate
    /// or gapped match also costs the search for its start.
    pub fn read(&self, text_index: usize, first: u64, buffer: &mut [Match]) -> Result<usize> {
        self.read_watched(text_index, first, buffer, None)
    }

    /// Like [`read`](Self::read), with a callback that can cancel the search for starts. That is
    /// slow at a large distance d, where one start takes about d² steps, and with long gaps, where it
    /// reads up to a longest match.
    pub fn read_with_progress(
        &self,
        text_index: usize,
        first: u64,
        buffer: &mut [Match],
        progress: Progress,
    ) -> Result<usize> {
        self.read_watched(text_index, first, buffer, Some(progress))
    }

    pub(crate) fn read_watched(
        &self,
        text_index: usize,
        first: u64,
        buffer: &mut [Match],
        progress: Option<Progress>,
    ) -> Result<usize> {
        let Some(stored) = self.stored(text_index)? else { return Ok(0) };
        let written =
            self.store.count(stored).saturating_sub(first).min(buffer.len() as u64) as usize;
        let buffer = &mut buffer[..written];
        match &self.store {
            _ if written == 0 => {}
            MatchStore::Totals(totals) => totals.read(stored, first, buffer)?,
            MatchStore::Dag(dag, None) => {
                let window = |end, len| Match { start: end - len, end, edits: 0 };
                dag.walk(dag.roots[stored], first, buffer, window)?;
            }
            MatchStore::Dag(dag, Some(approximate)) => {
                let end = |end, value| Match { start: end, end, edits: Grade(value).edits() };
                dag.walk(dag.roots[stored], first, buffer, end)?;
                let starts = &approximate.starts;
                let settle =
                    |found: &mut Match| starts.only_len(found.edits).map(|len| found.start -= len);
                if buffer.iter_mut().try_for_each(settle).is_none() {
                    starts.find_starts(&Job::new(progress), stored, buffer)?;
                }
            }
        }
        Ok(written)
    }

    /// Match number `rank` of one text, if it has so many.
    pub fn get(&self, text_index: usize, rank: u64) -> Result<Option<Match>> {
        let mut one = [Match::default()];
        Ok((self.read(text_index, rank, &mut one)? == 1).then_some(one[0]))
    }

    /// The first of a text's matches with the fewest edits, at the cost of reading one match.
    ///
    /// In [ambiguous text](crate::PatternOptions::ambiguous_text), among
    /// [sites](crate::Matcher::approximate_sites) or under a [limit](crate::Matcher::set_max_n), a tie
    /// goes first to the window with the fewest ambiguity codes.
    pub fn best(&self, text_index: usize) -> Result<Option<Match>> {
        self.get(text_index, self.best_rank(text_index)?)
    }

    /// The number of the match that [`best`](Self::best) gives, in O(1). It is 0 if there is none.
    pub fn best_rank(&self, text_index: usize) -> Result<u64> {
        Ok(match (self.stored_with_match(text_index)?, &self.store) {
            (Some(stored), MatchStore::Dag(dag, Some(found))) => {
                found.least[dag.roots[stored] as usize].1
            }
            _ => 0,
        })
    }

    /// The grade and the end of the best approximate match, by which it is compared with that of
    /// another search. Its start is not sought.
    pub(crate) fn best_key(&self, text_index: usize) -> Result<Option<(Grade, u64)>> {
        let (Some(stored), MatchStore::Dag(dag, Some(found))) =
            (self.stored_with_match(text_index)?, &self.store)
        else {
            return Ok(None);
        };
        let root = dag.roots[stored];
        let ((grade, rank), mut best) = (found.least[root as usize], [Match::default()]);
        dag.walk(root, rank, &mut best, |end, _| Match { end, ..Match::default() })?;
        Ok(Some((grade, best[0].end)))
    }

    /// The matches of one text, read a page at a time. It ends after the first error.
    pub fn iter(&self, text_index: usize) -> impl Iterator<Item = Result<Match>> + '_ {
        let mut page = Vec::new().into_iter();
        let mut next_rank = Some(0);
        std::iter::from_fn(move || {
            if page.len() == 0 {
                let first = next_rank.take()?;
                page = match self.page(text_index, first) {
                    Ok(matches) => matches.into_iter(),
                    Err(error) => return Some(Err(error)),
                };
                next_rank = Some(first + page.len() as u64);
            }
            page.next().map(Ok)
        })
    }

    fn page(&self, text_index: usize, first: u64) -> Result<Vec<Match>> {
        let len = (self.count(text_index)? - first).min(PAGE_LEN);
        let mut page = fallible::filled(len as usize, Match::default())?;
        self.read(text_index, first, &mut page)?;
        Ok(page)
    }
}
