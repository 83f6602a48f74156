//! Progress reports and cancellation.

use super::spawn::thread_id;
use crate::{Error, Result};
use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Work between two looks at the clock. A unit of work should take 0.1 to 100 ns.
const WORK_PER_POLL: u64 = 1 << 16;
/// Callbacks can be slow (Python's takes a lock), so they are spaced out.
pub(crate) const REPORT_INTERVAL: Duration = Duration::from_millis(2);

/// A callback that watches long calls and can cancel them.
///
/// The callback receives `(done, total)` in arbitrary units: `done` never falls within a call, and
/// `total` is an estimate that may grow, or 0 while unknown. The callback runs on the thread that made
/// the call, at the start and then every few milliseconds. [`ControlFlow::Break`] ends the call with
/// [`Error::Cancelled`].
///
/// ```
/// use slp_subseq::Progress;
/// use std::{ops::ControlFlow, time::Instant};
///
/// let started = Instant::now();
/// let one_minute = Progress::new(move |_done, _total| match started.elapsed().as_secs() {
///     0..60 => ControlFlow::Continue(()),
///     _ => ControlFlow::Break(()),
/// });
/// slp_subseq::Grammar::new().set_progress(Some(one_minute));
/// ```
#[derive(Clone)]
pub struct Progress(Arc<dyn Fn(u64, u64) -> ControlFlow<()> + Send + Sync>);

impl Progress {
    /// Wraps a callback.
    pub fn new(callback: impl Fn(u64, u64) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self(Arc::new(callback))
    }

    pub(crate) fn report(&self, done: u64, total: u64) -> ControlFlow<()> {
        self.0(done, total)
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Progress").finish_non_exhaustive()
    }
}

pub(super) struct Tracker {
    progress: Option<Progress>,
    calling_thread: usize,
    done: AtomicU64,
    total: AtomicU64,
    /// Work of meters that ended between two polls. The next meter starts from it, so that a loop
    /// of short ones still polls.
    carried: AtomicU64,
    last_report: Mutex<Option<Instant>>,
    cancelled: AtomicBool,
    /// Set while a failed thread waits for its siblings to stop.
    pub(super) abandoned: AtomicBool,
}

impl Tracker {
    pub(super) fn new(progress: Option<Progress>) -> Self {
        Self {
            progress,
            calling_thread: thread_id(),
            done: AtomicU64::new(0),
            total: AtomicU64::new(0),
            carried: AtomicU64::new(0),
            last_report: Mutex::new(None),
            cancelled: AtomicBool::new(false),
            abandoned: AtomicBool::new(false),
        }
    }

    fn report(&self, progress: &Progress) {
        let mut last = self.last_report.lock().unwrap_or_else(PoisonError::into_inner);
        if self.cancelled.load(Relaxed) || last.is_some_and(|at| at.elapsed() < REPORT_INTERVAL) {
            return;
        }
        let (done, total) = (self.done.load(Relaxed), self.total.load(Relaxed));
        let total = if total == 0 { 0 } else { total.max(done) };
        self.cancelled.store(progress.report(done, total).is_break(), Relaxed);
        *last = Some(Instant::now());
    }

    pub(super) fn is_on_calling_thread(&self) -> bool {
        self.calling_thread == thread_id()
    }

    pub(super) fn expect(&self, work: u64) {
        let _ = self.total.fetch_update(Relaxed, Relaxed, |total| Some(total.saturating_add(work)));
    }

    pub(super) fn poll(&self) -> Result<()> {
        if let Some(progress) = &self.progress
            && self.is_on_calling_thread()
        {
            self.report(progress);
        }
        if self.cancelled.load(Relaxed) || self.abandoned.load(Relaxed) {
            return Err(Error::Cancelled);
        }
        Ok(())
    }

    pub(super) fn meter(&self) -> Meter<'_> {
        Meter { tracker: self, pending: self.carried.swap(0, Relaxed) }
    }
}

/// One thread's count of work done, cheap enough for inner loops.
pub(crate) struct Meter<'a> {
    tracker: &'a Tracker,
    pending: u64,
}

impl Meter<'_> {
    #[inline]
    pub(crate) fn tick(&mut self, work: u64) -> Result<()> {
        self.pending += work;
        if self.pending < WORK_PER_POLL { Ok(()) } else { self.flush() }
    }

    #[cold]
    fn flush(&mut self) -> Result<()> {
        self.tracker.done.fetch_add(std::mem::take(&mut self.pending), Relaxed);
        self.tracker.poll()
    }
}

impl Drop for Meter<'_> {
    fn drop(&mut self) {
        self.tracker.carried.fetch_add(self.pending, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_short_meters_poll_as_one_long_one_does() {
        let tracker = Tracker::new(Some(Progress::new(|_, _| ControlFlow::Break(()))));
        let polled_at = (1..=2 * WORK_PER_POLL).find(|_| tracker.meter().tick(1).is_err());
        assert_eq!(polled_at, Some(WORK_PER_POLL));
    }
}
