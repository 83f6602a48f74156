//! The candidates of a batch of patterns, which a search carries from one question to the next.

use super::least_edits::EditTable;
use super::pass::SetPass;
use super::{SetSearch, Sought, is_refusal};
use crate::index::{Codes, MarginSlot, WeightedContexts};
use crate::runtime::{Buffer, Charge, CountingSort, Job, tiles};
use crate::scan::approximate::{CandidateEnds, Model, SetFilter};
use crate::search::approximate::EditRequest;
use crate::search::query::Query;
use crate::{PatternSet, Result, fallible};
use std::ops::{Deref, Range};
use std::sync::{Arc, Mutex, PoisonError};

const MAX_BATCH_LEN: usize = if cfg!(test) { 10 } else { 1 << 15 };

/// How many symbols a pass for `set` reads up to each end, if a pass can find what is `sought`.
///
/// A few long patterns would make every context long, so they are left out.
pub(super) fn reach(set: &PatternSet, sought: Sought) -> Result<Option<usize>> {
    let (Sought::Approximate(request), false) = (sought, set.is_empty()) else { return Ok(None) };
    let mut lens = fallible::collect((0..set.len()).map(|member| set.pattern_len(member) as u32))?;
    let usual = *lens.select_nth_unstable((set.len() - 1) * 7 / 8).1;
    let len = lens.iter().copied().filter(|&len| len <= 2 * usual).max().unwrap_or(usual);
    Ok(Some(request.reach(&Model::new(len as usize, request.costs, request.max_edits)?)))
}

/// A value that outlives its job, and counts against whichever job used it last.
pub(super) struct Carried<T> {
    value: T,
    charge: Charge,
}

impl<T> Carried<T> {
    pub(super) fn build(job: &Job, build: impl FnOnce(&Job) -> Result<T>) -> Result<Self> {
        job.build_for_cache(build).map(|(value, charge)| Self { value, charge })
    }

    /// Moves the charge to `job`. If that is refused, the value is dropped.
    fn move_to(carried: &mut Option<Self>, job: &Job) -> Result<()> {
        if let Some(Self { value, charge }) = carried.take() {
            let bytes = charge.bytes();
            drop(charge);
            *carried = Some(Self { value, charge: job.charge(bytes)? });
        }
        Ok(())
    }
}

impl<T> Deref for Carried<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

pub(super) struct PatternBatch {
    pub(super) patterns: Range<usize>,
    /// The longest pattern that the contexts are wide enough for.
    pub(super) max_len: usize,
    /// The cache's slot for the contexts that the candidates lie in.
    contexts: Arc<MarginSlot<WeightedContexts>>,
    /// For each member, whether it has seeds.
    is_seeded: Buffer<bool>,
    /// The candidates of one member after another.
    candidates: Buffer<CandidateEnds>,
    /// Where each member's candidates start.
    starts: Buffer<usize>,
}

impl PatternBatch {
    fn new(
        job: &Job,
        search: &SetSearch,
        request: EditRequest,
        slot: Arc<MarginSlot<WeightedContexts>>,
        index: &WeightedContexts,
        patterns: Range<usize>,
    ) -> Result<Self> {
        let contexts = &index.contexts;
        let members = search.members(patterns.clone());
        let first_len = search.set.pattern_len(members.start);
        let model = Model::new(first_len, request.costs, request.max_edits)?;
        let beyond_pattern = request.reach(&model) - first_len;
        let max_len = contexts.margin + 1 - beyond_pattern;
        let filter = SetFilter::new(
            job,
            (&search.set, members.clone()),
            max_len,
            &model,
            &contexts.symbols,
        )?;
        let len = contexts.codes.len();
        let cost = filter.cost_per_symbol() * len as f64;
        job.expect(cost as u64);
        let parts = tiles(0..len, len.div_ceil(job.task_count(cost)).max(1));
        let parts = job.parallel(parts, |part| match &contexts.codes {
            Codes::Bytes(text) => filter.run(job, text, part),
            Codes::Wide(text) => filter.run(job, text, part),
        })?;
        // A counting sort puts the candidates in order of their member.
        let mut starts = Buffer::filled(job, members.len() + 1, 0)?;
        let mut sort = CountingSort::new(&mut starts);
        parts.iter().flat_map(|part| &**part).for_each(|found| sort.count(found.pattern as usize));
        let mut places = sort.into_places();
        let mut candidates = Buffer::filled(job, places.item_count(), CandidateEnds::default())?;
        let mut meter = job.meter();
        for &found in parts.iter().flat_map(|part| &**part) {
            candidates[places.take(found.pattern as usize)] = found;
            meter.tick(4)?;
        }
        let is_seeded = filter.is_seeded;
        Ok(Self { patterns, max_len, contexts: slot, is_seeded, candidates, starts })
    }

    /// The candidates of the batch's member with this index. Without seeds it may match anywhere, and
    /// has `None`.
    pub(super) fn candidates(&self, index: usize) -> Option<&[CandidateEnds]> {
        self.is_seeded[index].then(|| &self.candidates[self.starts[index]..self.starts[index + 1]])
    }
}

/// How far a search has got with its batches.
pub(super) struct Batches {
    /// The number of patterns in a batch. It shrinks whenever memory refuses, in the end to 0.
    batch_len: usize,
    latest: Option<Carried<PatternBatch>>,
    /// The least edits of some patterns of the latest batch.
    edit_table: Mutex<Option<Carried<EditTable>>>,
}

impl Default for Batches {
    fn default() -> Self {
        Self::of_len(MAX_BATCH_LEN)
    }
}

impl Batches {
    fn of_len(batch_len: usize) -> Self {
        Self { batch_len, latest: None, edit_table: Mutex::default() }
    }

    pub(super) fn have_begun(&self) -> bool {
        self.latest.is_some()
    }

    pub(super) fn were_refused(&self) -> bool {
        self.batch_len == 0
    }

    /// Drops the latest batch for good. Returns false if there is none.
    pub(super) fn give_up(&mut self) -> bool {
        let had_batch = self.have_begun();
        if had_batch {
            *self = Self::of_len(0);
        }
        had_batch
    }
}

impl SetSearch {
    /// The strategy `set`: runs `answer` on the batch that holds `pattern`.
    pub(super) fn in_batch<T>(
        &self,
        query: &Query<'_>,
        pattern: usize,
        answer: &impl Fn(&SetPass<'_>) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let (Sought::Approximate(request), Some(reach)) = (self.sought, self.reach) else {
            return Ok(None);
        };
        let job = query.job;
        let mut batches = job.lock(&self.batches)?;
        if batches.were_refused() {
            return Ok(None);
        }
        let slot = query.indexes().weighted_contexts(reach);
        let indexes = query.plan().and_then(|plan| Ok((slot.get(job, &plan)?, plan)));
        if is_refusal(&indexes) {
            *batches = Batches::of_len(0);
        }
        let (index, plan) = indexes?;
        let run = |batches: &mut Batches| {
            let Batches { batch_len, latest, edit_table } = batches;
            latest.take_if(|batch| {
                !batch.patterns.contains(&pattern) || !Arc::ptr_eq(&batch.contexts, &slot)
            });
            let table = edit_table.get_mut().unwrap_or_else(PoisonError::into_inner);
            table.take_if(|_| latest.is_none());
            Carried::move_to(latest, job)?;
            Carried::move_to(table, job)?;
            let batch = match latest {
                Some(batch) => batch,
                none => {
                    let first = pattern - pattern % *batch_len;
                    let patterns = first..self.pattern_count().min(first + *batch_len);
                    none.insert(Carried::build(job, |job| {
                        PatternBatch::new(job, self, request, slot.clone(), &index, patterns)
                    })?)
                }
            };
            let selection = query.selection;
            answer(&SetPass {
                job,
                search: self,
                request,
                plan: &plan,
                index: &index,
                selection,
                batch,
                edit_table,
            })
        };
        loop {
            let outcome = run(&mut batches);
            if !is_refusal(&outcome) {
                return outcome;
            }
            index.ancestry.release(job);
            *batches = Batches::of_len(batches.batch_len.min(self.pattern_count() - pattern) / 4);
            if batches.were_refused() {
                return outcome;
            }
        }
    }
}
