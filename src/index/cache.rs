//! Keeping plans and their indexes between calls and across threads.

use super::Plan;
use crate::grammar::Node;
use crate::runtime::Job;
use crate::{Result, Rule, fallible};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Enough for a few collections searched in turn. Each plan is at most the grammar's size.
const PLANS_KEPT: usize = 4;

/// A value and the bytes it holds, once it is built.
type Built<T> = Option<(Arc<T>, u64)>;

/// A value that the first thread to ask builds. One that fails or panics leaves it empty.
pub(super) struct Slot<T: ?Sized>(Mutex<Built<T>>);

impl<T: ?Sized> Slot<T> {
    /// Charges `job` for the value either way, so that the limit means the same on every call.
    pub(super) fn get_or_build(
        &self,
        job: &Job,
        build: impl FnOnce() -> Result<Arc<T>>,
    ) -> Result<Arc<T>> {
        let mut kept = job.lock(&self.0)?;
        if let Some((value, bytes)) = &*kept {
            job.charge(*bytes)?;
            return Ok(value.clone());
        }
        let before = job.memory_used();
        let value = build()?;
        *kept = Some((value.clone(), job.memory_used().saturating_sub(before)));
        Ok(value)
    }
}

type Entries<K, T> = Vec<(K, Arc<Slot<T>>)>;

/// A few slots, the most recently used last.
pub(super) struct Shelf<K, T: ?Sized>(Mutex<Entries<K, T>>);

impl<K, T: ?Sized> Default for Shelf<K, T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K, T: ?Sized> Shelf<K, T> {
    fn entries(&self) -> MutexGuard<'_, Entries<K, T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The slot whose key is `wanted`, or a new one under `key()`. Keeps at most `capacity`.
    pub(super) fn slot(
        &self,
        capacity: usize,
        wanted: impl Fn(&K) -> bool,
        key: impl FnOnce() -> Result<K>,
    ) -> Result<Arc<Slot<T>>> {
        let mut entries = self.entries();
        let entry = match entries.iter().position(|(key, _)| wanted(key)) {
            Some(index) => entries.remove(index),
            None => (key()?, Arc::new(Slot(Mutex::new(None)))),
        };
        if entries.len() == capacity {
            entries.remove(0);
        }
        let slot = entry.1.clone();
        entries.push(entry);
        Ok(slot)
    }
}

/// The plans of the latest lists of texts searched in one snapshot of a grammar.
#[derive(Default)]
pub(crate) struct PlanCache(Shelf<Vec<Rule>, Plan>);

/// What a cache knows of some texts.
#[derive(Clone, Copy)]
pub(crate) enum Known {
    Nothing,
    /// They were searched before, without a plan.
    Searched,
    /// Their plan is at hand, and has this many rules.
    Planned(usize),
}

impl PlanCache {
    /// The plan of `texts`, unless building it would take more than `max_steps`.
    pub(crate) fn plan(
        &self,
        job: &Job,
        rules: &[Node],
        texts: &[Rule],
        max_steps: u64,
    ) -> Result<Arc<Plan>> {
        let key = || fallible::collect(texts.iter().copied());
        let slot = self.0.slot(PLANS_KEPT, |kept| kept == texts, key)?;
        slot.get_or_build(job, || Plan::new(job, rules, texts, max_steps).map(Arc::new))
    }

    pub(crate) fn known(&self, texts: &[Rule]) -> Known {
        let entries = self.0.entries();
        let Some((_, slot)) = entries.iter().find(|(kept, _)| kept == texts) else {
            return Known::Nothing;
        };
        let size = slot.0.try_lock().ok().and_then(|kept| Some(kept.as_ref()?.0.nodes.len()));
        size.map_or(Known::Searched, Known::Planned)
    }
}
