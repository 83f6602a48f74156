//! The hits of each member of a batch, found among its candidates.

use super::SetSearch;
use super::batch::{Carried, PatternBatch};
use super::least_edits::EditTable;
use super::rows::{self, ContextRows};
use crate::index::{Codes, Graph, Plan, SelectedTexts, Stretch, WeightedContexts};
use crate::matches::{MatchLists, Placed, Wanted};
use crate::runtime::{Buffer, Job};
use crate::scan::approximate::{AmbiguityScanner, CandidateEnds, EditScanner, Model};
use crate::scan::{Code, Hits, Scanner};
use crate::search::approximate::{self, EditRequest};
use crate::search::owners::Scanned;
use crate::search::query::Query;
use crate::simd::prefetch;
use crate::{Matches, Pattern, Result};
use std::ops::Range;
use std::sync::Mutex;

/// Candidates lie far apart, so the string is fetched for so many ahead.
const CANDIDATES_AHEAD: usize = 6;
/// Nanoseconds to verify one candidate.
const CANDIDATE_COST: f64 = 200.0;

/// A batch, with all that is needed to answer questions about it.
#[derive(Clone, Copy)]
pub(super) struct SetPass<'a> {
    pub(super) job: &'a Job,
    pub(super) search: &'a SetSearch,
    pub(super) request: EditRequest,
    pub(super) plan: &'a Plan,
    pub(super) index: &'a WeightedContexts,
    pub(super) selection: Option<&'a SelectedTexts>,
    pub(super) batch: &'a PatternBatch,
    pub(super) edit_table: &'a Mutex<Option<Carried<EditTable>>>,
}

/// All the ends of a member, in only those texts that may have any.
struct SparseEnds {
    ends: Matches,
    /// The index in the plan of each of those texts.
    texts: Buffer<u32>,
}

impl SetPass<'_> {
    pub(super) fn graph(&self) -> Graph<'_> {
        self.index.graph(self.plan, self.selection)
    }

    /// The weights of the contexts in the selected texts, if not all are selected.
    pub(super) fn selected_weights(&self) -> Result<Option<Buffer<u64>>> {
        let weigh = |selection| self.index.weights_in(self.job, self.plan, selection);
        self.selection.map(weigh).transpose()
    }

    /// `None` if the member has no seeds, and so may match anywhere.
    fn candidates(&self, member: usize) -> Option<&[CandidateEnds]> {
        self.batch.candidates(member - self.search.members(self.batch.patterns.clone()).start)
    }

    fn scanner<'s>(
        &'s self,
        member: usize,
        pattern: &'s Pattern,
        model: &'s Model,
    ) -> Result<EditScanner<'s>> {
        let letters = self.index.contexts.symbols.iter().map(|&symbol| pattern.letter(symbol));
        let letters = Buffer::collect(self.job, letters)?;
        match self.candidates(member) {
            Some(_) => EditScanner::unfiltered(self.job, pattern, model, letters),
            None => EditScanner::new(self.job, pattern, model, letters),
        }
    }

    /// A member's hits in the whole string of contexts.
    pub(super) fn hits<S: Scanner, C: Code>(
        &self,
        member: usize,
        scanner: &S,
        work: &mut S::Workspace,
        text: &[C],
    ) -> Result<Hits> {
        let mut hits = Hits::new(self.job);
        let Some(candidates) = self.candidates(member) else {
            return scanner.scan(work, text, 0..text.len(), &mut hits).map(|_| hits);
        };
        let mut ranges = Buffer::collect(self.job, candidates.iter().map(|found| found.ends()))?;
        ranges.sort_unstable_by_key(|ends| ends.start);
        let mut scanned = 0;
        for (index, ends) in ranges.iter().enumerate() {
            if let Some(later) = ranges.get(index + CANDIDATES_AHEAD) {
                prefetch(text, later.start.saturating_sub(scanner.longest_match()));
                prefetch(text, later.end);
            }
            if ends.end > scanned {
                scanner.scan(work, text, ends.start.max(scanned)..ends.end, &mut hits)?;
                scanned = ends.end;
            }
        }
        Ok(hits)
    }

    /// Hands `take` the rows that each context owns for a member. Returns false, perhaps after some
    /// rows, if they cannot all be told from the contexts.
    pub(super) fn for_each_row(
        &self,
        member: usize,
        take: &mut dyn FnMut(ContextRows) -> Result<()>,
    ) -> Result<bool> {
        let Self { search: SetSearch { set, .. }, request, .. } = *self;
        let fits = set.pattern_len(member) <= self.batch.max_len;
        if !fits || self.candidates(member).is_some_and(<[_]>::is_empty) {
            return Ok(fits);
        }
        let pattern = set.get(member)?;
        let model = Model::new(pattern.len(), request.costs, request.max_edits)?;
        let scanner = self.scanner(member, &pattern, &model)?;
        match request.max_n {
            None => rows::find(self, member, &scanner, take),
            Some(_) => rows::find(self, member, &AmbiguityScanner::around(scanner)?, take),
        }
    }

    /// Runs `answer` for each of `patterns`, on the job's threads.
    pub(super) fn map<T: Send>(
        &self,
        patterns: Range<usize>,
        answer: impl Fn(usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let whole = self.index.contexts.codes.len() as f64 * approximate::SCAN_COST;
        let cost =
            |member| self.candidates(member).map_or(whole, |all| CANDIDATE_COST * all.len() as f64);
        let cost: f64 = self.search.members(patterns.clone()).map(cost).sum();
        let threads = self.job.threads.min(self.job.task_count(cost));
        self.job.clone().with_threads(threads).parallel(patterns, answer)
    }

    /// The matches of a member, whose pattern `query` has. The cost follows the rules and the texts
    /// above its hits. A member with no seeds gets `None`, since another strategy may suit it better.
    pub(super) fn matches(&self, query: &Query<'_>, member: usize) -> Result<Option<Matches>> {
        if self.candidates(member).is_none() {
            return Ok(None);
        }
        let job = self.job;
        let model = Model::new(query.pattern.len(), self.request.costs, self.request.max_edits)?;
        let scanner = self.scanner(member, query.pattern, &model)?;
        let SparseEnds { ends, texts } = match &self.index.contexts.codes {
            Codes::Bytes(text) => self.ends(member, &scanner, text),
            Codes::Wide(text) => self.ends(member, &scanner, text),
        }?;
        let rules = Buffer::collect(job, texts.iter().map(|&text| query.texts[text as usize]))?;
        let matches = approximate::finish(query, model, self.request, rules, ends)?;
        if self.selection.is_none() && texts.len() == query.texts.len() {
            return Ok(Some(matches));
        }
        let positions = self.selection.map(SelectedTexts::positions).transpose()?;
        let mut entries = Buffer::with_capacity(job, texts.len())?;
        for (stored, &text) in texts.iter().enumerate() {
            let mut place = |text| entries.push(Placed { text, stored });
            match positions {
                Some(positions) => positions.of(text as usize).try_for_each(place)?,
                None => place(text as usize)?,
            }
        }
        matches.placed(job, query.selected_count(), entries).map(Some)
    }

    fn ends<S: Scanner, C: Code>(
        &self,
        member: usize,
        scanner: &S,
        text: &[C],
    ) -> Result<SparseEnds> {
        let Self { job, plan, index, .. } = *self;
        let mut work = scanner.workspace();
        let hits = self.hits(member, scanner, &mut work, text)?;
        if hits.is_empty() {
            let ends = Matches::none(job, Wanted::Matches, 0)?;
            return Ok(SparseEnds { ends, texts: Buffer::new(job) });
        }
        let mut places = Buffer::new(job);
        for run in hits.iter() {
            for context in index.context_at(run.ends.start)..=index.context_at(run.ends.end - 1) {
                if places.last() != Some(&(context as u32)) {
                    places.push(context as u32)?;
                }
            }
        }
        let mut above = index.ancestry.parents(job, &self.graph())?.above(job, &places)?;
        if let Some(selection) = self.selection {
            let positions = selection.positions()?;
            above.texts.retain(|&text| positions.of(text as usize).next().is_some());
        }
        let mut scanned = Scanned::new(job, scanner, text, &hits, above.nodes.len())?;
        let mut of_rules = MatchLists::new(job, Wanted::Matches);
        for &id in &*above.nodes {
            scanned.assign(&mut work, &index.contexts.of_rule(plan, id as usize), &mut of_rules)?;
        }
        let mut of_texts = MatchLists::new(job, Wanted::Matches);
        for (owner, &text) in above.texts.iter().enumerate() {
            let head = Stretch { owner, ..index.contexts.of_text(plan, text as usize) };
            scanned.assign(&mut work, &head, &mut of_texts)?;
        }
        let roots = above.texts.iter().map(|&text| plan.roots[text as usize]);
        let ends = Matches::of_ancestors(job, plan, &above.nodes, &of_rules, roots)?;
        Ok(SparseEnds { ends: ends.with_heads(of_texts)?, texts: above.texts })
    }
}
