//! The memory limit. Every allocation of a compute call that grows with its input is charged here
//! before it is made.

use super::Job;
use crate::error::fail;
use crate::fallible::{self, bytes_of};
use crate::{Error, Result};
use std::sync::atomic::Ordering::Relaxed;

const FILL_BYTES_PER_POLL: usize = 1 << 20;

impl Job {
    pub(crate) fn memory_used(&self) -> u64 {
        self.memory_used.load(Relaxed)
    }

    pub(crate) fn memory_left(&self) -> u64 {
        self.memory_limit.saturating_sub(self.memory_used())
    }

    /// Fails unless `bytes` more would fit. Ask before long work, so that it fails at once.
    pub(crate) fn require(&self, bytes: u64) -> Result<()> {
        let needed = self.memory_used().saturating_add(bytes);
        if needed > self.memory_limit {
            let limit = self.memory_limit;
            self.memory_refused.fetch_max(needed, Relaxed);
            fail!(
                Limit,
                "the search needs at least {needed} bytes, over the memory limit of {limit}"
            );
        }
        Ok(())
    }

    /// A refusal knows only the bytes needed so far. This adds a limit that is likely to be enough,
    /// from the `estimate` for the whole search.
    pub(crate) fn advise(&self, error: Error, estimate: impl FnOnce() -> f64) -> Error {
        match (error, self.memory_refused.load(Relaxed)) {
            (Error::Limit(message), refused @ 1..) => {
                let advice = estimate().max(2.0 * refused as f64) as u64;
                Error::Limit(format!("{message}; try {advice}"))
            }
            (error, _) => error,
        }
    }

    pub(crate) fn charge(&self, bytes: u64) -> Result<()> {
        self.require(bytes)?;
        self.memory_used.fetch_add(bytes, Relaxed);
        Ok(())
    }

    pub(crate) fn refund(&self, bytes: u64) {
        let _ = self
            .memory_used
            .fetch_update(Relaxed, Relaxed, |used| Some(used.saturating_sub(bytes)));
    }

    /// Runs `work`, and refunds all it charged if it fails, so that a leaner way can be tried.
    pub(crate) fn attempt<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let before = self.memory_used();
        work().inspect_err(|_| self.memory_used.store(before, Relaxed))
    }

    pub(crate) fn with_capacity<T>(&self, capacity: usize) -> Result<Vec<T>> {
        self.charge(bytes_of::<T>(capacity))?;
        fallible::with_capacity(capacity)
    }

    pub(crate) fn filled<T: Clone>(&self, len: usize, value: T) -> Result<Vec<T>> {
        let mut items = self.with_capacity(len)?;
        // Touching a gigabyte of new pages outlasts a cancellation.
        let step = (FILL_BYTES_PER_POLL / size_of::<T>().max(1)).max(1);
        while len - items.len() > step {
            items.resize(items.len() + step, value.clone());
            self.poll()?;
        }
        items.resize(len, value);
        Ok(items)
    }

    /// Makes room for `additional` more items, in amortised constant time.
    #[inline]
    pub(crate) fn make_room<T>(&self, items: &mut Vec<T>, additional: usize) -> Result<()> {
        if items.capacity() - items.len() >= additional {
            Ok(())
        } else {
            self.grow(items, additional)
        }
    }

    #[inline]
    pub(crate) fn push<T>(&self, items: &mut Vec<T>, item: T) -> Result<()> {
        self.make_room(items, 1)?;
        items.push(item);
        Ok(())
    }

    /// Drops a vector that this job allocated.
    pub(crate) fn free<T>(&self, items: Vec<T>) {
        self.refund(bytes_of::<T>(items.capacity()));
    }

    #[cold]
    fn grow<T>(&self, items: &mut Vec<T>, additional: usize) -> Result<()> {
        let held = items.capacity();
        // Doubling slows down near the limit, so that the limit refuses only what is really needed.
        let affordable = self.memory_left() / 2 / size_of::<T>().max(1) as u64;
        let step = affordable.min(held.max(8) as u64) as usize;
        let capacity = items.len().saturating_add(additional).max(held + step);
        self.charge(bytes_of::<T>(capacity - held))?;
        fallible::reserve_exact(items, capacity)
    }
}
