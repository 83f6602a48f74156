//! Work that gives up when it has taken as long as the next strategy would.
//!
//! Time is counted from the cost model and never read from a clock, so that a query does the same
//! work on every run.

use super::job::Job;
use super::progress::Meter;
use crate::{Error, Result};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Nanoseconds that a thread spends between two looks at the budget.
const BATCH: u64 = 1 << 12;

pub(crate) enum Stop {
    OverBudget,
    Failed(Error),
}

/// The result of work that may run out of budget.
pub(crate) type Flow<T> = std::result::Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// `None` for work that went over its budget.
pub(crate) fn finished<T>(flow: Flow<T>) -> Result<Option<T>> {
    match flow {
        Ok(value) => Ok(Some(value)),
        Err(Stop::OverBudget) => Ok(None),
        Err(Stop::Failed(error)) => Err(error),
    }
}

/// Nanoseconds for all threads together.
pub(crate) struct Budget {
    limit: u64,
    spent: AtomicU64,
}

impl Budget {
    pub(crate) fn new(limit: f64) -> Self {
        Self { limit: limit as u64, spent: AtomicU64::new(0) }
    }

    pub(crate) fn fuel<'a>(&'a self, job: &'a Job) -> Fuel<'a> {
        Fuel { budget: self, meter: job.meter(), pending: 0 }
    }
}

/// One thread's handle on a budget. It adds that thread's work to the total in batches, and reports
/// it as progress.
pub(crate) struct Fuel<'a> {
    budget: &'a Budget,
    meter: Meter<'a>,
    pending: u64,
}

impl Fuel<'_> {
    #[inline]
    pub(crate) fn burn(&mut self, nanoseconds: u64) -> Flow<()> {
        self.pending += nanoseconds;
        if self.pending < BATCH { Ok(()) } else { self.flush() }
    }

    #[cold]
    fn flush(&mut self) -> Flow<()> {
        let pending = std::mem::take(&mut self.pending);
        self.meter.tick(pending)?;
        let spent = self.budget.spent.fetch_add(pending, Relaxed) + pending;
        if spent > self.budget.limit { Err(Stop::OverBudget) } else { Ok(()) }
    }
}
