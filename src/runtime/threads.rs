//! Threads that live no longer than the call that starts them.
//!
//! Tasks must use no thread-local storage. In a library loaded by `dlopen`, glibc allocates it on
//! first use, and ends the process if that fails.

use super::job::Job;
use super::silence;
use crate::{Error, Result, fallible};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::Ordering;
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};
use std::thread;
use std::time::Duration;

pub(crate) const MAX_THREADS: usize = 256;
/// Nanoseconds of work that pay for starting a thread.
pub(crate) const MIN_THREAD_WORK: f64 = 400e3;
/// Tasks differ in cost, so each thread gets several, and none is left with a long last one.
const TASKS_PER_THREAD: usize = 6;
const WAIT_FOR_BUILDER: Duration = Duration::from_micros(200);

/// The number of threads for a caller who asks for `wanted`, where 0 means all cores.
pub(crate) fn thread_count(wanted: usize) -> usize {
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    if wanted == 0 { cores() } else { wanted }.min(MAX_THREADS)
}

/// `range` in consecutive parts of at most `width`.
pub(crate) fn tiles(
    range: Range<usize>,
    width: usize,
) -> impl ExactSizeIterator<Item = Range<usize>> + Send {
    let Range { start, end } = range;
    (0..range.len().div_ceil(width))
        .map(move |tile| start + tile * width..end.min(start + (tile + 1) * width))
}

impl Job {
    /// How many tasks to cut `nanoseconds` of work into.
    pub(crate) fn task_count(&self, nanoseconds: f64) -> usize {
        // The unit tests have tiny inputs, and must still use threads.
        let least = if cfg!(test) { 500.0 } else { MIN_THREAD_WORK };
        let most = if self.threads == 1 { 1 } else { self.threads * TASKS_PER_THREAD };
        ((nanoseconds / least) as usize).clamp(1, most)
    }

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

    /// Like [`parallel`](Self::parallel), for two tasks of different kinds.
    pub(crate) fn both<A: Send, B: Send>(
        &self,
        first: impl FnOnce() -> Result<A> + Send,
        second: impl FnOnce() -> Result<B> + Send,
    ) -> Result<(A, B)> {
        let (mut a, mut b) = (None, None);
        let tasks: [Box<dyn FnOnce() -> Result<()> + Send>; 2] = [
            Box::new(|| first().map(|result| a = Some(result))),
            Box::new(|| second().map(|result| b = Some(result))),
        ];
        self.parallel(tasks.into_iter(), |task| task())?;
        Ok(a.zip(b).expect("both tasks have run"))
    }

    /// Locks what another call may be building. A blocking lock could not be cancelled.
    pub(crate) fn lock<'a, T>(&self, mutex: &'a Mutex<T>) -> Result<MutexGuard<'a, T>> {
        loop {
            match mutex.try_lock() {
                Ok(guard) => return Ok(guard),
                Err(TryLockError::Poisoned(poisoned)) => return Ok(poisoned.into_inner()),
                Err(TryLockError::WouldBlock) => self.poll()?,
            }
            thread::sleep(WAIT_FOR_BUILDER);
        }
    }

    /// Runs `body` on each of up to `threads` threads, and returns the first failure.
    fn on_threads(&self, threads: usize, body: &(dyn Fn() -> Result<()> + Sync)) -> Result<()> {
        // A task that shares out work of its own finds the pool taken, and does it alone.
        let Ok(mut pool) = self.shared.pool.try_lock() else { return body() };
        let failure: Mutex<Option<thread::Result<Error>>> = Mutex::new(None);
        let guarded = |body: &dyn Fn() -> Result<()>| {
            let outcome = catch_unwind(AssertUnwindSafe(body)).map(Result::err).transpose();
            if let Some(outcome) = outcome {
                failure.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(outcome);
                self.shared.tracker.abandoned.store(true, Ordering::Relaxed);
            }
        };
        let is_silent = silence::is_silent();
        let worker =
            || if is_silent { silence::on_worker(|| guarded(body)) } else { guarded(body) };
        // Only this thread may call the progress callback, so it cannot just block.
        let poll = || guarded(&|| self.poll());
        pool.get_or_insert_default().run(threads - 1, &worker, || guarded(body), poll);
        self.shared.tracker.abandoned.store(false, Ordering::Relaxed);
        match failure.into_inner().unwrap_or_else(PoisonError::into_inner) {
            None => self.poll(),
            Some(Ok(error)) => Err(error),
            Some(Err(panic)) => resume_unwind(panic),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Progress;
    use std::sync::Barrier;

    #[test]
    fn rounds_of_tasks_run_side_by_side_and_may_nest() {
        let (job, all_running) = (Job::new(None).with_threads(3), Barrier::new(3));
        for _ in 0..20 {
            let rows = job.parallel(0..3, |row| {
                all_running.wait();
                job.parallel(0..2, |column| Ok(10 * row + column))
            });
            assert_eq!(rows.unwrap(), [[0, 1], [10, 11], [20, 21]]);
        }
    }

    #[test]
    fn a_callback_that_panics_while_waiting_stops_the_workers() {
        let is_waiting = std::sync::Arc::new(std::sync::atomic::AtomicBool::new(false));
        let seen = is_waiting.clone();
        let progress = Progress::new(move |_, _| {
            assert!(!seen.load(Ordering::Relaxed), "in the callback");
            std::ops::ControlFlow::Continue(())
        });
        let (job, both_running) = (Job::new(Some(progress)).with_threads(2), Barrier::new(2));
        let work = |_| {
            both_running.wait();
            while !job.shared.tracker.is_on_calling_thread() {
                job.poll()?;
            }
            is_waiting.store(true, Ordering::Relaxed);
            Ok(())
        };
        assert!(catch_unwind(AssertUnwindSafe(|| job.parallel(0..2, work))).is_err());
    }
}
