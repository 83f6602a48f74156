//! What one long call may use: memory, threads, vector instructions, and the caller's patience.

mod buffer;
mod memory;
mod pool;
mod progress;
pub(crate) mod silence;
mod spawn;
mod threads;

pub(crate) use buffer::Buffer;
pub(crate) use progress::Meter;
pub use progress::Progress;

use crate::simd::Isa;
use std::sync::Mutex;
use std::sync::atomic::AtomicU64;

pub(crate) const MAX_THREADS: usize = 256;

/// The resources of one call, shared by its threads.
pub(crate) struct Job {
    pub(crate) isa: Isa,
    /// At least 1. With 1, no thread is started.
    pub(crate) threads: usize,
    memory_limit: u64,
    memory_used: AtomicU64,
    /// The most bytes that the limit has refused.
    memory_refused: AtomicU64,
    calling_thread: usize,
    tracker: progress::Tracker,
    crew: Mutex<Option<pool::Crew>>,
}

impl Job {
    /// A job on one thread with no memory limit.
    pub(crate) fn new(progress: Option<Progress>) -> Self {
        Self {
            isa: Isa::detect(),
            threads: 1,
            memory_limit: u64::MAX,
            memory_used: AtomicU64::new(0),
            memory_refused: AtomicU64::new(0),
            calling_thread: spawn::thread_id(),
            tracker: progress::Tracker::new(progress),
            crew: Mutex::default(),
        }
    }

    fn is_on_calling_thread(&self) -> bool {
        self.calling_thread == spawn::thread_id()
    }

    pub(crate) fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    pub(crate) fn with_memory_limit(self, memory_limit: u64) -> Self {
        Self { memory_limit, ..self }
    }

    /// One job for each kernel set, on one thread and on three.
    #[cfg(test)]
    pub(crate) fn all() -> Vec<Self> {
        let jobs = |isa| [1, 3].map(|threads| Self { isa, threads, ..Self::new(None) });
        Isa::all().into_iter().flat_map(jobs).collect()
    }
}
