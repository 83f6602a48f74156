//! A second thread that consumes batches in order, while the caller fills the next ones.

use super::monitor::Monitor;
use super::silence;
use super::spawn::Thread;
use crate::{Error, Result};
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, PoisonError};

/// The most batches that wait for the consumer.
const MAX_WAITING: usize = 4;

pub(crate) trait BatchConsumer: Default + Send + 'static {
    type Batch: Default + Send;

    /// Leaves `batch` empty, to be filled again. It must use no thread-local storage.
    fn consume(&mut self, batch: &mut Self::Batch) -> Result<()>;
}

#[derive(Default)]
struct Queue<B> {
    waiting: VecDeque<B>,
    emptied: Vec<B>,
    /// No more batches will come, or the consumer has failed.
    is_closed: bool,
    failure: Option<std::thread::Result<Error>>,
}

struct Handover<C: BatchConsumer> {
    queue: Monitor<Queue<C::Batch>>,
    consumer: Mutex<C>,
}

impl<C: BatchConsumer> Handover<C> {
    fn consume(&self, batch: &mut C::Batch) -> Result<()> {
        self.consumer.lock().unwrap_or_else(PoisonError::into_inner).consume(batch)
    }

    fn work(&self) {
        let work = || loop {
            let is_ready = |queue: &Queue<_>| queue.is_closed || !queue.waiting.is_empty();
            let next = self.queue.wait(is_ready, || {}).waiting.pop_front();
            let Some(mut batch) = next else { return Ok(()) };
            self.consume(&mut batch)?;
            self.queue.change(|queue| queue.emptied.push(batch));
        };
        let failure = catch_unwind(AssertUnwindSafe(work)).map(Result::err).transpose();
        self.queue.change(|queue| (queue.is_closed, queue.failure) = (true, failure));
    }

    /// Hands on the consumer's error or panic, once.
    fn outcome(&self) -> Result<()> {
        let failure = self.queue.state().failure.take();
        failure.map_or(Ok(()), |failure| Err(failure.unwrap_or_else(|panic| resume_unwind(panic))))
    }
}

/// A consumer of batches that runs on its own thread. The thread starts with the first batch and ends
/// with the pipeline, which must not outlive the call that made it. If the system refuses the thread,
/// the caller consumes the batches itself.
///
/// The consumer's failure shows at a later call. After that the pipeline can only be dropped.
pub(crate) struct Pipeline<C: BatchConsumer> {
    shared: Arc<Handover<C>>,
    thread: Option<Thread>,
}

impl<C: BatchConsumer> Pipeline<C> {
    pub(crate) fn new(consumer: C) -> Self {
        let shared = Handover { queue: Monitor::default(), consumer: Mutex::new(consumer) };
        Self { shared: Arc::new(shared), thread: None }
    }

    /// Whether the consumer has work for a while, so that the caller has time to spare.
    pub(crate) fn is_behind(&self) -> bool {
        self.shared.queue.state().waiting.len() >= MAX_WAITING / 2
    }

    /// Swaps a full `batch` for an empty one.
    pub(crate) fn send(&mut self, batch: &mut C::Batch) -> Result<()> {
        self.thread = self.thread.take().or_else(|| self.start());
        if self.thread.is_none() {
            return self.shared.consume(batch);
        }
        let is_ready = |queue: &Queue<_>| queue.is_closed || queue.waiting.len() < MAX_WAITING;
        let empty = self.shared.queue.wait(is_ready, || {}).emptied.pop().unwrap_or_default();
        self.shared.queue.change(|queue| queue.waiting.push_back(std::mem::replace(batch, empty)));
        self.shared.outcome()
    }

    /// The consumer, once it has had every batch and then `last`.
    pub(crate) fn finish(mut self, mut last: C::Batch) -> Result<C> {
        self.shared.queue.change(|queue| queue.is_closed = true);
        self.thread = None;
        self.shared.outcome()?;
        self.shared.consume(&mut last)?;
        Ok(std::mem::take(&mut self.shared.consumer.lock().unwrap_or_else(PoisonError::into_inner)))
    }

    fn start(&self) -> Option<Thread> {
        #[cfg(test)]
        if tests::REFUSES_THREADS.get() {
            return None;
        }
        let (shared, is_silent) = (self.shared.clone(), silence::is_silent());
        Thread::start(Box::new(move || match is_silent {
            true => silence::on_worker(|| shared.work()),
            false => shared.work(),
        }))
    }
}

impl<C: BatchConsumer> Drop for Pipeline<C> {
    fn drop(&mut self) {
        self.shared
            .queue
            .change(|queue| (queue.waiting, queue.is_closed) = (VecDeque::new(), true));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::fail;
    use std::cell::Cell;

    thread_local!(pub(super) static REFUSES_THREADS: Cell<bool> = const { Cell::new(false) });

    const FAILS: u32 = 1000;
    const PANICS: u32 = 2000;

    impl BatchConsumer for Vec<u32> {
        type Batch = Self;

        fn consume(&mut self, batch: &mut Self) -> Result<()> {
            if batch.contains(&PANICS) {
                // Unlike a panic, it prints nothing.
                resume_unwind(Box::new(()));
            } else if batch.contains(&FAILS) {
                fail!(Limit, "in the consumer");
            }
            self.append(batch);
            Ok(())
        }
    }

    fn run(numbers: std::ops::Range<u32>) -> Result<Vec<u32>> {
        let (mut pipeline, mut batch) = (Pipeline::new(Vec::new()), Vec::new());
        for number in numbers {
            batch.push(number);
            if number % 2 == 0 {
                pipeline.send(&mut batch)?;
            }
        }
        pipeline.finish(batch)
    }

    #[test]
    fn batches_come_in_order_and_failures_come_back_with_a_thread_or_without() {
        for refuses in [false, true] {
            REFUSES_THREADS.set(refuses);
            for len in [0, 1, 2, 500] {
                assert_eq!(run(0..len).unwrap(), Vec::from_iter(0..len));
            }
            for after in [1, 100] {
                assert!(matches!(run(FAILS - 9..FAILS + after), Err(Error::Limit(_))));
                assert!(catch_unwind(|| run(PANICS - 9..PANICS + after).is_ok()).is_err());
            }
        }
    }
}
