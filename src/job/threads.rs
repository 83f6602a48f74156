//! Threads that live no longer than the call that starts them.

use super::progress::REPORT_INTERVAL;
use super::{Job, workers};
use crate::{Error, Result, fallible};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::Ordering;
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;

// Neither has a destructor, which would keep the library from being unloaded.
thread_local! {
    static IS_WORKER: Cell<bool> = const { Cell::new(false) };
    /// Whether this thread works for a C caller, who gets a status instead of a printed panic.
    pub(crate) static SILENT_PANICS: Cell<bool> = const { Cell::new(false) };
}

pub(super) fn is_worker() -> bool {
    IS_WORKER.get()
}

impl Job {
    /// Maps `tasks` through `work` on up to `self.threads` threads, the caller's among them, and
    /// returns the results in order. Tasks start in order.
    ///
    /// The system may refuse threads, so a task must not wait for one that has not started. When
    /// a task fails, the others see [`Error::Cancelled`] at their next poll.
    pub(crate) fn parallel<I: Send, T: Send>(
        &self,
        tasks: impl ExactSizeIterator<Item = I> + Send,
        work: impl Fn(I) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let threads = self.threads.min(tasks.len());
        let mut results = fallible::with_capacity(tasks.len())?;
        if threads <= 1 {
            for task in tasks {
                results.push(work(task)?);
            }
            return Ok(results);
        }
        let mut slots = fallible::collect((0..tasks.len()).map(|_| None))?;
        let queue = Mutex::new(tasks.zip(&mut slots));
        self.on_threads(threads, &|| loop {
            let next = queue.lock().unwrap_or_else(PoisonError::into_inner).next();
            let Some((task, slot)) = next else { return Ok(()) };
            self.poll()?;
            *slot = Some(work(task)?);
        })?;
        results.extend(slots.into_iter().flatten());
        Ok(results)
    }

    /// Runs `body` on each of up to `threads` threads, and returns the first failure.
    fn on_threads(&self, threads: usize, body: &(dyn Fn() -> Result<()> + Sync)) -> Result<()> {
        let failure: Mutex<Option<thread::Result<Error>>> = Mutex::new(None);
        let run = || {
            let outcome = catch_unwind(AssertUnwindSafe(body)).map(Result::err).transpose();
            if let Some(outcome) = outcome {
                failure.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(outcome);
                self.tracker.abandoned.store(true, Ordering::Relaxed);
            }
        };
        let (finished, wake, silent) = (Mutex::new(0), Condvar::new(), SILENT_PANICS.get());
        let finished = || finished.lock().unwrap_or_else(PoisonError::into_inner);
        let worker = || {
            IS_WORKER.set(true);
            SILENT_PANICS.set(silent);
            run();
            *finished() += 1;
            wake.notify_one();
        };
        workers::alongside(threads - 1, &worker, |workers| {
            run();
            // Only this thread may call the progress callback, so it cannot just block.
            let is_busy = |finished: &mut usize| *finished < workers;
            while wake
                .wait_timeout_while(finished(), REPORT_INTERVAL, is_busy)
                .is_ok_and(|(_, wait)| wait.timed_out())
            {
                let _ = self.poll();
            }
        });
        self.tracker.abandoned.store(false, Ordering::Relaxed);
        match failure.into_inner().unwrap_or_else(PoisonError::into_inner) {
            None => self.poll(),
            Some(Ok(error)) => Err(error),
            Some(Err(panic)) => resume_unwind(panic),
        }
    }
}
