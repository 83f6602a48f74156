//! What a search for a set keeps from one call to the next, and how it stays within the memory limit.

use super::graph::Ancestry;
use super::least_edits::EditRows;
use super::pass::{Batch, Pass};
use super::{Request, SetSearch, Sought};
use crate::index::{Plan, WeightedContexts};
use crate::runtime::{Buffer, Charge, Job, Strategy};
use crate::scan::approximate::Model;
use crate::search::query::Query;
use crate::search::{approximate, contexts};
use crate::{Error, Result};
use std::ops::Deref;
use std::sync::Arc;

/// For fewer members than this, the vector filters of single searches are faster than one pass.
const MIN_MEMBERS: usize = 16;
const MAX_BATCH_LEN: usize = if cfg!(test) { 10 } else { 1 << 15 };
/// Nanoseconds for each symbol of the contexts.
const PASS_COST: f64 = 2.0;

/// A value that outlives its job. It counts against whichever job held it last.
pub(super) struct Kept<T>(T, Charge);

impl<T> Kept<T> {
    pub(super) fn build(job: &Job, build: impl FnOnce(&Job) -> Result<T>) -> Result<Self> {
        job.build_for_cache(build).map(|(value, charge)| Self(value, charge))
    }

    fn hold(kept: &mut Option<Self>, job: &Job) -> Result<()> {
        if let Some(Self(value, charge)) = kept.take() {
            let bytes = charge.bytes();
            drop(charge);
            *kept = Some(Self(value, job.charge(bytes)?));
        }
        Ok(())
    }
}

impl<T> Deref for Kept<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

#[derive(Default)]
pub(super) enum State {
    #[default]
    New,
    Sharing(Box<Sharing>),
    /// Each member is searched for by itself.
    Alone,
}

pub(super) struct Sharing {
    /// The cache may drop these while other searches run, but a batch needs these very contexts.
    plan: (Arc<Plan>, u64),
    index: (Arc<WeightedContexts>, u64),
    batch_len: usize,
    batch: Option<Kept<Batch>>,
    extras: Extras,
}

/// What only some questions need.
#[derive(Default)]
pub(super) struct Extras {
    pub(super) ancestry: Ancestry,
    pub(super) edit_rows: Option<Kept<EditRows>>,
}

fn is_refusal<T>(outcome: &Result<T>) -> bool {
    outcome.as_ref().is_err_and(Error::is_refusal)
}

impl SetSearch {
    /// Runs `answer` on the batch that holds `pattern`, or gives `None` if the set is not searched in
    /// batches. Whenever memory refuses, the batches get smaller.
    pub(super) fn shared<T>(
        &self,
        query: &Query<'_>,
        pattern: usize,
        answer: impl Fn(&Pass<'_>, &mut Extras) -> Result<T>,
    ) -> Result<Option<T>> {
        let Sought::Approximate(request) = self.sought else { return Ok(None) };
        let mut state = query.job.lock(&self.state)?;
        if let State::New = *state {
            match self.start(query, request) {
                started if is_refusal(&started) => give_up(query, &mut state),
                started => *state = started?,
            }
        }
        while let State::Sharing(sharing) = &mut *state {
            let outcome = sharing.run(query.job, (self, request), pattern, &answer);
            if !is_refusal(&outcome) {
                return outcome.map(Some);
            }
            (sharing.batch, sharing.extras) = Default::default();
            sharing.batch_len = sharing.batch_len.min(self.pattern_count() - pattern) / 4;
            if sharing.batch_len == 0 {
                give_up(query, &mut state);
            }
        }
        Ok(None)
    }

    /// Runs a search for one member. If it needs the memory that the set keeps, it gets it.
    pub(super) fn alone<T>(&self, query: &Query<'_>, search: impl Fn() -> Result<T>) -> Result<T> {
        let outcome = search();
        if is_refusal(&outcome) {
            let mut state = query.job.lock(&self.state)?;
            if let State::Sharing(_) = *state {
                give_up(query, &mut state);
                return search();
            }
        }
        outcome
    }

    /// Chooses between one pass and a search for each member.
    fn start(&self, query: &Query<'_>, request: Request) -> Result<State> {
        let (job, members) = (query.job, self.set.len());
        let may_pay = members >= MIN_MEMBERS && !job.switches.forces_a_strategy();
        if !job.wants(Strategy::Set, may_pay) {
            return Ok(State::Alone);
        }
        // A few long patterns would make every context long, so they are left out.
        let mut lens = Buffer::collect(job, (0..members).map(|at| self.set.pattern_len(at)))?;
        let usual = *lens.select_nth_unstable((members - 1) * 7 / 8).1;
        let len = lens.iter().copied().filter(|&len| len <= 2 * usual).max().unwrap_or(usual);
        drop(lens);
        let model = Model::new(len, request.costs, request.max_edits)?;
        let reach = model.longest_match() + super::rows::look_back(request, &model);
        let before = job.memory_left();
        let alone = members as f64 * approximate::expand_cost(query);
        if !job.wants(Strategy::Set, contexts::cost(query, reach, PASS_COST) < alone) {
            return Ok(State::Alone);
        }
        let plan = (query.plan()?, before.saturating_sub(job.memory_left()));
        let before = job.memory_left();
        let index = query.indexes()?.weighted_contexts(job, &plan.0, reach)?;
        let index = (index, before.saturating_sub(job.memory_left()));
        let (batch, extras) = Default::default();
        Ok(State::Sharing(Box::new(Sharing {
            plan,
            index,
            batch_len: MAX_BATCH_LEN,
            batch,
            extras,
        })))
    }
}

fn give_up(query: &Query<'_>, state: &mut State) {
    *state = State::Alone;
    query.forget_indexes();
}

impl Sharing {
    fn run<T>(
        &mut self,
        job: &Job,
        (search, request): (&SetSearch, Request),
        pattern: usize,
        answer: impl Fn(&Pass<'_>, &mut Extras) -> Result<T>,
    ) -> Result<T> {
        let Self { plan, index, batch_len, batch, extras } = self;
        job.hold_index(plan.0.clone(), plan.1)?;
        job.hold_index(index.0.clone(), index.1)?;
        let (plan, index) = (&*plan.0, &*index.0);
        batch.take_if(|batch| !batch.patterns.contains(&pattern));
        Kept::hold(batch, job)?;
        Kept::hold(&mut extras.ancestry.parents, job)?;
        Kept::hold(&mut extras.edit_rows, job)?;
        let batch = match batch {
            Some(batch) => batch,
            none => {
                let first = pattern - pattern % *batch_len;
                let patterns = first..search.pattern_count().min(first + *batch_len);
                none.insert(Kept::build(job, |job| {
                    Batch::new(job, search, request, index, patterns)
                })?)
            }
        };
        job.record(Strategy::Set);
        answer(&Pass { job, search, request, plan, index, batch }, extras)
    }
}
