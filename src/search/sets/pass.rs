//! One pass over the contexts for a batch of patterns, and each member's hits among its candidates.

use super::documents::{self, Column};
use super::graph::{Ancestry, Graph};
use super::rows::{self, Row};
use super::state::Extras;
use super::{Request, SetSearch, Tally};
use crate::fallible;
use crate::index::{Codes, Plan, WeightedContexts};
use crate::matches::MatchLists;
use crate::runtime::{Buffer, Job, tiles};
use crate::scan::approximate::{AmbiguityScanner, CandidateEnds, EditScanner, Model, SetFilter};
use crate::scan::{Code, Hits, Scanner};
use crate::search::approximate;
use crate::search::owners::Scanned;
use crate::search::query::Query;
use crate::simd::prefetch;
use crate::{Matches, Pattern, Result};
use std::ops::Range;

/// Candidates lie far apart, so the string is fetched for so many ahead.
const CANDIDATES_AHEAD: usize = 6;
/// Nanoseconds to verify one candidate.
const CANDIDATE_COST: f64 = 200.0;

pub(super) struct Batch {
    pub(super) patterns: Range<usize>,
    /// A longer pattern needs longer contexts.
    max_len: usize,
    is_seeded: Buffer<bool>,
    /// The candidates of one member after another, and where those of each start.
    candidates: Buffer<CandidateEnds>,
    starts: Buffer<usize>,
}

impl Batch {
    pub(super) fn new(
        job: &Job,
        search: &SetSearch,
        request: Request,
        WeightedContexts { contexts, .. }: &WeightedContexts,
        patterns: Range<usize>,
    ) -> Result<Self> {
        let (set, members) = (&*search.set, search.members(patterns.clone()));
        let len = set.pattern_len(members.start);
        let model = Model::new(len, request.costs, request.max_edits)?;
        let beyond = model.longest_match() - len + rows::look_back(request, &model);
        let max_len = contexts.margin + 1 - beyond;
        let filter =
            SetFilter::new(job, (set, members.clone()), max_len, &model, &contexts.symbols)?;
        let len = contexts.codes.len();
        let cost = filter.cost_per_symbol() * len as f64;
        job.expect(cost as u64);
        let parts = tiles(0..len, len.div_ceil(job.task_count(cost)).max(1));
        let parts = job.parallel(parts, |part| match &contexts.codes {
            Codes::Bytes(text) => filter.run(job, text, part),
            Codes::Wide(text) => filter.run(job, text, part),
        })?;
        // Sorts them by member, by counting.
        let (mut starts, mut meter) = (Buffer::filled(job, members.len() + 1, 0)?, job.meter());
        parts.iter().flat_map(|part| &**part).for_each(|found| starts[found.pattern as usize] += 1);
        (1..starts.len()).for_each(|member| starts[member] += starts[member - 1]);
        let mut candidates = Buffer::filled(job, starts[members.len()], CandidateEnds::default())?;
        for &found in parts.iter().flat_map(|part| &**part).rev() {
            starts[found.pattern as usize] -= 1;
            candidates[starts[found.pattern as usize]] = found;
            meter.tick(4)?;
        }
        Ok(Self { patterns, max_len, is_seeded: filter.is_seeded, candidates, starts })
    }
}

/// A batch, with all that is needed to answer questions about it.
#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub(super) job: &'a Job,
    pub(super) search: &'a SetSearch,
    pub(super) request: Request,
    pub(super) plan: &'a Plan,
    pub(super) index: &'a WeightedContexts,
    pub(super) batch: &'a Batch,
}

impl Pass<'_> {
    pub(super) fn graph(&self) -> Graph<'_> {
        let WeightedContexts { contexts, edges, .. } = self.index;
        Graph {
            nodes: &self.plan.nodes,
            place_count: contexts.owned.len(),
            of_node: &contexts.of_rule,
            roots: &self.plan.roots,
            of_text: &edges.of_text,
        }
    }

    /// `None` if the member has no seeds, and so may match anywhere.
    fn candidates(&self, member: usize) -> Option<&[CandidateEnds]> {
        let Batch { patterns, is_seeded, candidates, starts, .. } = self.batch;
        let at = member - self.search.members(patterns.clone()).start;
        is_seeded[at].then(|| &candidates[starts[at]..starts[at + 1]])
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
        (scanner, work): (&S, &mut S::Workspace),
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
        take: &mut dyn FnMut(Row) -> Result<()>,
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

    pub(super) fn tallies(
        &self,
        patterns: Range<usize>,
        extras: &mut Extras,
    ) -> Result<Vec<Option<Tally>>> {
        let found = self.map(patterns, |pattern| {
            let (mut places, mut matches) = (Buffer::new(self.job), 0_u64);
            for member in self.search.members(pattern..pattern + 1) {
                let is_whole =
                    self.for_each_row(member, &mut |Row { context, ends, .. }| {
                        let weight = self.index.weights[context as usize];
                        matches = matches.saturating_add(weight.saturating_mul(ends.len() as u64));
                        if places.last() == Some(&context) { Ok(()) } else { places.push(context) }
                    })?;
                if !is_whole || matches == u64::MAX {
                    return Ok(None);
                }
            }
            Ok(Some((places, u128::from(matches))))
        })?;
        let mut columns = Buffer::new(self.job);
        for (places, matches) in found.iter().flatten() {
            columns.push(Column { places, matches: *matches })?;
        }
        let counts = documents::count(self.job, &self.graph(), &mut extras.ancestry, &columns)?;
        let mut counts = counts.iter().copied();
        fallible::collect(found.iter().map(|found| {
            let matches = found.as_ref()?.1;
            Some(Tally { documents: counts.next()?, matches })
        }))
    }

    /// A member's matches, at a cost that follows the rules above its hits. `None` if it has no
    /// seeds, since it may then be better off with another strategy. `query` has its pattern.
    pub(super) fn matches(
        &self,
        query: &Query<'_>,
        member: usize,
        ancestry: &mut Ancestry,
    ) -> Result<Option<Matches>> {
        if self.candidates(member).is_none() {
            return Ok(None);
        }
        let model = Model::new(query.pattern.len(), self.request.costs, self.request.max_edits)?;
        let scanner = self.scanner(member, query.pattern, &model)?;
        let ends = match &self.index.contexts.codes {
            Codes::Bytes(text) => self.ends(member, &scanner, text, ancestry),
            Codes::Wide(text) => self.ends(member, &scanner, text, ancestry),
        }?;
        approximate::finish(query, model, self.request, ends).map(Some)
    }

    fn ends<S: Scanner, C: Code>(
        &self,
        member: usize,
        scanner: &S,
        text: &[C],
        ancestry: &mut Ancestry,
    ) -> Result<Matches> {
        let (Self { job, plan, index, .. }, mut work) = (*self, scanner.workspace());
        let (contexts, hits) = (&index.contexts, self.hits(member, (scanner, &mut work), text)?);
        if hits.is_empty() {
            return Matches::none(job, plan.roots.len());
        }
        let mut places = Buffer::new(job);
        for run in hits.iter() {
            for context in index.context_at(run.ends.start)..=index.context_at(run.ends.end - 1) {
                if places.last() != Some(&(context as u32)) {
                    places.push(context as u32)?;
                }
            }
        }
        let [rules, texts] = ancestry.parents(job, &self.graph())?.above(job, &places)?;
        let mut scanned = Scanned::new(job, scanner, text, &hits, rules.len())?;
        let (mut of_rules, mut of_texts) = (MatchLists::new(job), MatchLists::new(job));
        for &id in &*rules {
            scanned.assign(&mut work, &contexts.of_rule(plan, id as usize), &mut of_rules)?;
        }
        for &text in &*texts {
            scanned.assign(&mut work, &contexts.of_text(plan, text as usize), &mut of_texts)?;
        }
        Matches::of_ancestors(job, plan, &rules, &of_rules)?.with_heads(of_texts)
    }
}
