//! The places in which indexes are kept, and how they are charged to the jobs that use them.

use crate::Result;
use crate::runtime::Job;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The number of margins whose indexes are kept, so that patterns of a few lengths can be searched in
/// turn.
const MARGINS_KEPT: usize = 3;

/// A value that the first thread to ask builds. A thread that fails or panics leaves the slot empty.
pub(super) struct Slot<T> {
    value: Mutex<Option<Arc<T>>>,
    bytes: AtomicU64,
}

impl<T> Default for Slot<T> {
    fn default() -> Self {
        Self { value: Mutex::default(), bytes: AtomicU64::new(0) }
    }
}

impl<T: Send + Sync + 'static> Slot<T> {
    pub(super) fn get(&self, job: &Job, build: impl FnOnce(&Job) -> Result<T>) -> Result<Arc<T>> {
        self.try_get(job, |job| build(job).map(Some)).map(|value| value.expect("it was built"))
    }

    /// `build` may give up, which also leaves the slot empty.
    pub(super) fn try_get(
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

    /// The value, if it is at hand. No job is charged for it, so the caller must not keep it.
    pub(super) fn peek(&self) -> Option<Arc<T>> {
        self.value.try_lock().ok()?.clone()
    }

    /// Empties the slot, unless another thread is filling it.
    pub(super) fn take(&self) -> Option<Arc<T>> {
        let mut kept = self.value.try_lock().ok()?;
        self.bytes.store(0, Relaxed);
        kept.take()
    }

    pub(super) fn bytes(&self) -> u64 {
        self.bytes.load(Relaxed)
    }
}

/// The slot for an index with one margin. While anyone holds it, no other margin pushes it out.
pub(crate) struct MarginSlot<T> {
    pub(super) margin: usize,
    /// Whether the index was built ahead of the searches. No other margin pushes it out then, either.
    pub(super) is_prepared: AtomicBool,
    pub(super) slot: Slot<T>,
}

/// The slots of one kind of index for a few margins, the most recently used last.
pub(super) struct Margins<T>(Mutex<Vec<Arc<MarginSlot<T>>>>);

impl<T> Default for Margins<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Send + Sync + 'static> Margins<T> {
    fn slots(&self) -> MutexGuard<'_, Vec<Arc<MarginSlot<T>>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The narrowest slot that has this `margin` or that `also_serves`, or else a new one.
    pub(super) fn get(
        &self,
        margin: usize,
        also_serves: impl Fn(&MarginSlot<T>) -> bool,
    ) -> Arc<MarginSlot<T>> {
        let mut slots = self.slots();
        let serves = |&index: &usize| slots[index].margin == margin || also_serves(&slots[index]);
        let narrowest = (0..slots.len()).filter(serves).min_by_key(|&index| slots[index].margin);
        let slot = match narrowest {
            Some(index) => slots.remove(index),
            None => {
                let is_prepared = AtomicBool::new(false);
                Arc::new(MarginSlot { margin, is_prepared, slot: Slot::default() })
            }
        };
        keep_latest(&mut slots, MARGINS_KEPT - 1, |slot| slot.is_prepared.load(Relaxed));
        slots.push(slot.clone());
        slot
    }

    /// Keeps the latest indexes that fit in `room` bytes, and returns their size. `grown` gives the
    /// bytes that an index has gained since it was built.
    pub(super) fn trim(&self, room: u64, grown: impl Fn(&T) -> u64) -> u64 {
        let mut slots = self.slots();
        let mut total = 0;
        for index in (0..slots.len()).rev() {
            let slot = &slots[index].slot;
            let bytes = slot.bytes() + slot.peek().map_or(0, |value| grown(&value));
            if bytes <= room - total {
                total += bytes;
            } else {
                slots.remove(index).slot.take();
            }
        }
        total
    }

    pub(super) fn clear(&self) {
        for kept in self.slots().drain(..) {
            kept.slot.take();
        }
    }
}

/// Drops all but the last `count` of `entries`. An entry that is in use elsewhere, or `is_pinned`, stays
/// and is not counted.
pub(super) fn keep_latest<T>(
    entries: &mut Vec<Arc<T>>,
    count: usize,
    is_pinned: impl Fn(&T) -> bool,
) {
    let may_go = |entry: &Arc<T>| Arc::strong_count(entry) == 1 && !is_pinned(entry);
    let mut surplus = entries.iter().filter(|entry| may_go(entry)).count().saturating_sub(count);
    entries.retain(|entry| {
        let goes = surplus > 0 && may_go(entry);
        surplus -= usize::from(goes);
        !goes
    });
}
