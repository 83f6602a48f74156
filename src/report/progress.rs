//! One measure of progress for a job of many steps.

use crate::runtime::REPORT_INTERVAL;
use crate::{Error, Progress, Result};
#[cfg(feature = "readers")]
use crate::{ReadOptions, Stage};
use std::ops::{ControlFlow, Range};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The units of progress in each step.
const STEP: u64 = 1 << 16;

/// Joins the steps of a job, which each count from 0 in units of their own, into one count that
/// never falls. Every step gets an equal share.
#[derive(Clone)]
pub(crate) struct Overall(Option<Arc<(Progress, Mutex<StepCount>)>>);

#[derive(Default)]
struct StepCount {
    step_count: u64,
    done: u64,
    /// The steps that the reports to [`Overall::follower`] are about, the current one first.
    followed: Range<u64>,
    /// The `done` of the latest of those reports.
    latest: u64,
    last_report: Option<Instant>,
}

impl StepCount {
    fn reach(&mut self, step: u64, done: u64, total: u64) {
        let part = (u128::from(done.min(total)) * u128::from(STEP)).checked_div(total.into());
        self.done = self.done.max(step * STEP + part.unwrap_or(0) as u64);
    }
}

impl Overall {
    pub(crate) fn new(progress: Option<Progress>) -> Self {
        Self(progress.map(|progress| Arc::new((progress, Mutex::default()))))
    }

    pub(crate) fn expect(&self, step_count: u64) {
        self.change(|state| state.step_count = step_count);
    }

    /// Says that `done` of the `total` units of a step are done. Fails if the callback cancels.
    pub(crate) fn reach(&self, step: u64, done: u64, total: u64) -> Result<()> {
        match self.report(|state| state.reach(step, done, total)) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Error::Cancelled),
        }
    }

    /// Reports that all is done, however recent the last report. The callback can no longer cancel.
    pub(crate) fn finish(&self) {
        let _ = self.report(|state| {
            state.done = state.step_count * STEP;
            state.last_report = None;
        });
    }

    /// Says which steps the reports to [`follower`](Self::follower) are about from now on. With
    /// none, they only give the callback its chance to cancel.
    pub(crate) fn follow(&self, steps: Range<u64>) {
        self.change(|state| {
            state.followed = steps;
            state.latest = 0;
        });
    }

    /// The callback for a run of searches, such as one for each strand. Each search counts from 0, so a
    /// count lower than the previous one marks the start of the next step.
    pub(crate) fn follower(&self) -> Option<Progress> {
        self.callback(|state, done, total| {
            if done < state.latest && state.followed.start + 1 < state.followed.end {
                state.followed.start += 1;
            }
            state.latest = done;
            if !state.followed.is_empty() {
                state.reach(state.followed.start, done, total);
            }
        })
    }

    /// Watches reading as two steps: the bytes of the files, and then compressing.
    #[cfg(feature = "readers")]
    pub(crate) fn watch_reading(&self, options: ReadOptions) -> ReadOptions {
        let step = |step| self.callback(move |state, done, total| state.reach(step, done, total));
        self.expect(2);
        options
            .progress(self.follower())
            .stage_progress(Stage::Reading, step(0))
            .stage_progress(Stage::Compressing, step(1))
    }

    fn callback(
        &self,
        update: impl Fn(&mut StepCount, u64, u64) + Send + Sync + 'static,
    ) -> Option<Progress> {
        let overall = Self(Some(self.0.clone()?));
        Some(Progress::new(move |done, total| overall.report(|state| update(state, done, total))))
    }

    fn change(&self, update: impl FnOnce(&mut StepCount)) {
        if let Some((_, state)) = self.0.as_deref() {
            update(&mut lock(state));
        }
    }

    fn report(&self, update: impl FnOnce(&mut StepCount)) -> ControlFlow<()> {
        let Some((progress, state)) = self.0.as_deref() else { return ControlFlow::Continue(()) };
        let mut state = lock(state);
        update(&mut state);
        if state.last_report.is_none_or(|at| at.elapsed() >= REPORT_INTERVAL) {
            progress.report(state.done, state.step_count * STEP)?;
            state.last_report = Some(Instant::now());
        }
        ControlFlow::Continue(())
    }
}
