//! A state that threads change, and wait for.

use super::progress::REPORT_INTERVAL;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long a thread that waits stays awake.
const AWAKE: Duration = Duration::from_micros(300);

#[derive(Default)]
pub(super) struct Monitor<S> {
    state: Mutex<S>,
    changed: Condvar,
}

impl<S> Monitor<S> {
    pub(super) fn state(&self) -> MutexGuard<'_, S> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn change(&self, change: impl FnOnce(&mut S)) {
        change(&mut self.state());
        self.changed.notify_all();
    }

    /// The state once `is_ready` holds. Calls `meanwhile` every few milliseconds.
    pub(super) fn wait(&self, is_ready: fn(&S) -> bool, meanwhile: impl Fn()) -> MutexGuard<'_, S> {
        let started = Instant::now();
        loop {
            let state = self.state();
            if is_ready(&state) {
                return state;
            } else if started.elapsed() < AWAKE {
                drop(state);
                std::thread::yield_now();
            } else {
                drop(self.changed.wait_timeout(state, REPORT_INTERVAL));
                meanwhile();
            }
        }
    }
}
