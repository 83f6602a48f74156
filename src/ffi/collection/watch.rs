//! What a C caller hears of a job: one measure of progress, and a list of notes.

use crate::runtime::REPORT_INTERVAL;
use crate::{Error, Notes, Progress, ReadOptions, Result, Stage};
use libc::c_char;
use std::ffi::CString;
use std::ops::{ControlFlow, Range};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The notes of one call. Each keeps its address for as long as the list lives.
#[derive(Clone, Default)]
pub(super) struct NoteList(Arc<Mutex<Vec<CString>>>);

impl NoteList {
    pub(super) fn receiver(&self) -> Notes {
        let list = self.clone();
        Notes::new(move |note| lock(&list.0).extend(CString::new(note.message.replace('\0', "?"))))
    }

    /// NULL past the last.
    pub(super) fn get(&self, index: usize) -> *const c_char {
        lock(&self.0).get(index).map_or(std::ptr::null(), |note| note.as_ptr())
    }
}

/// The units of progress in each step.
const STEP: u64 = 1 << 16;

/// Joins the steps of a job, which each count from 0 in units of their own, into one count that
/// never falls. Every step gets an equal share.
#[derive(Clone)]
pub(super) struct Overall(Option<Arc<(Progress, Mutex<State>)>>);

#[derive(Default)]
struct State {
    step_count: u64,
    done: u64,
    /// The steps that the reports to [`Overall::follower`] are about, the current one first.
    followed: Range<u64>,
    /// The `done` of the latest of those reports.
    latest: u64,
    last_report: Option<Instant>,
}

impl State {
    fn reach(&mut self, step: u64, done: u64, total: u64) {
        let part = (u128::from(done.min(total)) * u128::from(STEP)).checked_div(total.into());
        self.done = self.done.max(step * STEP + part.unwrap_or(0) as u64);
    }
}

impl Overall {
    pub(super) fn new(progress: Option<Progress>) -> Self {
        Self(progress.map(|progress| Arc::new((progress, Mutex::default()))))
    }

    pub(super) fn expect(&self, step_count: u64) {
        self.change(|state| state.step_count = step_count);
    }

    /// Says that `done` of the `total` units of a step are done. Fails if the callback cancels.
    pub(super) fn reach(&self, step: u64, done: u64, total: u64) -> Result<()> {
        match self.report(|state| state.reach(step, done, total)) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Error::Cancelled),
        }
    }

    /// Reports that all is done, however recent the last report. It is too late to cancel.
    pub(super) fn finish(&self) {
        let _ = self.report(|state| {
            (state.done, state.last_report) = (state.step_count * STEP, None);
        });
    }

    /// Says which steps the reports to [`follower`](Self::follower) are about from now on. With
    /// none, they only give the callback its chance to cancel.
    pub(super) fn follow(&self, steps: Range<u64>) {
        self.change(|state| (state.followed, state.latest) = (steps, 0));
    }

    /// The callback for a run of calls. When its count falls, the next call has begun.
    pub(super) fn follower(&self) -> Option<Progress> {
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
    pub(super) fn watch_reading(&self, options: ReadOptions) -> ReadOptions {
        let step = |step| self.callback(move |state, done, total| state.reach(step, done, total));
        self.expect(2);
        options
            .progress(self.follower())
            .stage_progress(Stage::Reading, step(0))
            .stage_progress(Stage::Compressing, step(1))
    }

    fn callback(
        &self,
        update: impl Fn(&mut State, u64, u64) + Send + Sync + 'static,
    ) -> Option<Progress> {
        let overall = Self(Some(self.0.clone()?));
        Some(Progress::new(move |done, total| overall.report(|state| update(state, done, total))))
    }

    fn change(&self, update: impl FnOnce(&mut State)) {
        if let Some((_, state)) = self.0.as_deref() {
            update(&mut lock(state));
        }
    }

    fn report(&self, update: impl FnOnce(&mut State)) -> ControlFlow<()> {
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
