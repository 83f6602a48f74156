//! Keeping indexes between calls and across threads.

use super::contexts::Contexts;
use super::frequencies::Frequencies;
use super::join_order::JoinOrder;
use super::lanes::Lanes;
use super::plan::Plan;
use super::weighted::WeightedContexts;
use crate::grammar::Rules;
use crate::runtime::{Buffer, Job};
use crate::{Result, Rule, fallible};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Enough for a few lists of texts, and for patterns of a few lengths, searched in turn.
const TEXT_LISTS_KEPT: usize = 4;
const MARGINS_KEPT: usize = 3;

/// A value that the first thread to ask builds. One that fails or panics leaves it empty.
struct Slot<T> {
    value: Mutex<Option<Arc<T>>>,
    bytes: AtomicU64,
}

impl<T> Default for Slot<T> {
    fn default() -> Self {
        Self { value: Mutex::default(), bytes: AtomicU64::new(0) }
    }
}

impl<T: Send + Sync + 'static> Slot<T> {
    fn get(&self, job: &Job, build: impl FnOnce(&Job) -> Result<T>) -> Result<Arc<T>> {
        self.try_get(job, |job| build(job).map(Some)).map(|value| value.expect("it was built"))
    }

    /// `build` may give up, which also leaves the slot empty.
    fn try_get(
        &self,
        job: &Job,
        build: impl FnOnce(&Job) -> Result<Option<T>>,
    ) -> Result<Option<Arc<T>>> {
        let mut kept = job.lock(&self.value)?;
        if kept.is_none() {
            let (built, charge) = job.build_for_cache(build)?;
            *kept = built.map(Arc::new);
            self.bytes.store(charge.bytes(), Relaxed);
        }
        kept.as_ref().map_or(Ok(()), |value| job.hold_index(value.clone(), self.bytes()))?;
        Ok(kept.clone())
    }

    fn bytes(&self) -> u64 {
        self.bytes.load(Relaxed)
    }
}

/// A few values, the most recently used last.
struct Recent<T>(Mutex<Vec<Arc<T>>>);

impl<T> Default for Recent<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Recent<T> {
    fn entries(&self) -> MutexGuard<'_, Vec<Arc<T>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The value that is `wanted`, or a `new` one. Keeps at most `capacity`.
    fn get(
        &self,
        capacity: usize,
        wanted: impl Fn(&T) -> bool,
        new: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        let mut entries = self.entries();
        let entry = match entries.iter().position(|entry| wanted(entry)) {
            Some(index) => entries.remove(index),
            None => Arc::new(new()?),
        };
        if entries.len() == capacity {
            entries.remove(0);
        }
        entries.push(entry.clone());
        Ok(entry)
    }

    /// Keeps the latest values that fit in `room` bytes, and returns their size. `fit` gets a value
    /// and the room that is left. It may shrink the value, and returns its size.
    fn trim(&self, room: u64, fit: impl Fn(&T, u64) -> u64) -> u64 {
        let (mut entries, mut total) = (self.entries(), 0);
        for index in (0..entries.len()).rev() {
            match fit(&entries[index], room - total) {
                bytes if bytes <= room - total => total += bytes,
                _ => drop(entries.remove(index)),
            }
        }
        total
    }
}

/// Every index of one list of texts. All but the plan refer to rules by their ids in the plan.
#[derive(Default)]
pub(crate) struct Indexes {
    texts: Vec<Rule>,
    searches: AtomicU64,
    plan: Slot<Plan>,
    join_order: Slot<JoinOrder>,
    weights: Slot<Buffer<u64>>,
    frequencies: Slot<Frequencies>,
    /// Each of these three is kept with its margin.
    weighted_contexts: Recent<(usize, Slot<WeightedContexts>)>,
    contexts: Recent<(usize, Slot<Contexts>)>,
    lanes: Recent<(usize, Slot<Lanes>)>,
}

impl Indexes {
    /// Counts a search that could use a costly index, and returns how many there were before.
    pub(crate) fn count_search(&self) -> u64 {
        self.searches.fetch_add(1, Relaxed)
    }

    /// The plan, unless building it would take more than `max_steps`.
    pub(crate) fn plan(
        &self,
        job: &Job,
        rules: &Rules,
        max_steps: u64,
    ) -> Result<Option<Arc<Plan>>> {
        self.plan.try_get(job, |job| Plan::within(job, rules, &self.texts, max_steps))
    }

    /// The plan, if it is at hand. It is not charged, so look at it and let it go.
    pub(crate) fn peek_plan(&self) -> Option<Arc<Plan>> {
        self.plan.value.try_lock().ok()?.clone()
    }

    pub(crate) fn join_order(&self, job: &Job, plan: &Plan) -> Result<Arc<JoinOrder>> {
        self.join_order.get(job, |job| JoinOrder::new(job, plan))
    }

    pub(crate) fn frequencies(&self, job: &Job, plan: &Plan) -> Result<Arc<Frequencies>> {
        let weights = self.weights(job, plan)?;
        self.frequencies.get(job, |job| Frequencies::new(job, plan, &weights))
    }

    pub(crate) fn weights(&self, job: &Job, plan: &Plan) -> Result<Arc<Buffer<u64>>> {
        self.weights.get(job, |job| super::weights::of_rules(job, plan))
    }

    /// Like [`contexts`](Self::contexts), for pattern sets.
    pub(crate) fn weighted_contexts(
        &self,
        job: &Job,
        plan: &Plan,
        longest_match: usize,
    ) -> Result<Arc<WeightedContexts>> {
        let margin = Contexts::margin_for(longest_match);
        let new = || Ok((margin, Slot::default()));
        let kept = self.weighted_contexts.get(MARGINS_KEPT, |kept| kept.0 == margin, new)?;
        kept.1.get(job, |job| WeightedContexts::new(job, plan, margin))
    }

    /// Contexts that serve any scanner whose matches have at most `longest_match` symbols.
    pub(crate) fn contexts(
        &self,
        job: &Job,
        plan: &Plan,
        longest_match: usize,
    ) -> Result<Arc<Contexts>> {
        let margin = Contexts::margin_for(longest_match);
        let serves = |kept: &(usize, _)| (margin..2 * margin).contains(&kept.0);
        let kept = self.contexts.get(MARGINS_KEPT, serves, || Ok((margin, Slot::default())))?;
        kept.1.get(job, |job| Contexts::new(job, plan, kept.0))
    }

    /// A scan's time follows the margin, so only this very margin serves.
    pub(crate) fn lanes(
        &self,
        job: &Job,
        plan: &Plan,
        margin: usize,
    ) -> Result<Option<Arc<Lanes>>> {
        let kept = self.lanes.get(
            MARGINS_KEPT,
            |kept| kept.0 == margin,
            || Ok((margin, Slot::default())),
        )?;
        kept.1.try_get(job, |job| Lanes::new(job, plan, margin))
    }

    fn trim(&self, room: u64) -> u64 {
        let slots = self.plan.bytes()
            + self.join_order.bytes()
            + self.weights.bytes()
            + self.frequencies.bytes();
        let mut fixed = slots + fallible::bytes_of::<Rule>(self.texts.len());
        fixed += self.weighted_contexts.trim(room.saturating_sub(fixed), |kept, _| kept.1.bytes());
        let used = fixed + self.contexts.trim(room.saturating_sub(fixed), |kept, _| kept.1.bytes());
        used + self.lanes.trim(room.saturating_sub(used), |kept, _| kept.1.bytes())
    }
}

/// The indexes of the latest lists of texts that were searched in one snapshot of a grammar.
#[derive(Default)]
pub(crate) struct IndexCache(Recent<Indexes>);

impl IndexCache {
    pub(crate) fn has(&self, texts: &[Rule]) -> bool {
        self.0.entries().iter().any(|kept| kept.texts == texts)
    }

    pub(crate) fn get(&self, texts: &[Rule]) -> Result<Arc<Indexes>> {
        let new = || {
            Ok(Indexes { texts: fallible::collect(texts.iter().copied())?, ..Indexes::default() })
        };
        self.0.get(TEXT_LISTS_KEPT, |kept| kept.texts == texts, new)
    }

    pub(crate) fn forget(&self, texts: &[Rule]) {
        self.0.entries().retain(|kept| kept.texts != texts);
    }

    /// Forgets the oldest indexes until the rest fit in `bytes`.
    pub(crate) fn trim(&self, bytes: u64) {
        self.0.trim(bytes, Indexes::trim);
    }
}
