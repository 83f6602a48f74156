//! The resources of one call, shared by its threads.

use super::memory::{Account, Charge};
use super::pool::Pool;
use super::progress::{Meter, Progress, Tracker};
use super::strategy::{Explanation, Strategy, Switches};
use crate::Result;
use crate::simd::Isa;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Clone)]
pub(crate) struct Job {
    pub(crate) isa: Isa,
    /// At least 1. With 1, no thread is started.
    pub(crate) threads: usize,
    pub(crate) switches: Switches,
    pub(super) account: Arc<Account>,
    pub(super) shared: Arc<JobResources>,
}

pub(super) struct JobResources {
    pub(super) tracker: Tracker,
    pub(super) pool: Mutex<Option<Pool>>,
    /// The strategies and filters that ran, as a set.
    used: AtomicU32,
    indexes: Mutex<Vec<(AnyIndex, Charge)>>,
}

type AnyIndex = Arc<dyn Send + Sync>;

impl Job {
    /// A job on one thread with no memory limit.
    pub(crate) fn new(progress: Option<Progress>) -> Self {
        Self::with_memory_limit(progress, u64::MAX)
    }

    pub(crate) fn with_memory_limit(progress: Option<Progress>, limit: u64) -> Self {
        let (tracker, pool, used) = (Tracker::new(progress), Mutex::default(), AtomicU32::new(0));
        Self {
            isa: Isa::detect(),
            threads: 1,
            switches: Switches::default(),
            account: Account::new(limit),
            shared: Arc::new(JobResources { tracker, pool, used, indexes: Mutex::default() }),
        }
    }

    /// 0 means all cores.
    pub(crate) fn with_threads(self, threads: usize) -> Self {
        Self { threads: super::thread_count(threads), ..self }
    }

    /// One job for each instruction set, on one thread and on three.
    #[cfg(test)]
    pub(crate) fn all() -> Vec<Self> {
        let jobs = |isa| [1, 3].map(|threads| Self { isa, threads, ..Self::new(None) });
        Isa::all().into_iter().flat_map(jobs).collect()
    }

    pub(crate) fn memory_left(&self) -> u64 {
        self.account.left()
    }

    /// The largest total that a refused charge would have reached, or 0 if none was refused.
    pub(crate) fn memory_refused(&self) -> u64 {
        self.account.refused()
    }

    /// Counts `bytes` against the limit for as long as the charge lives.
    pub(crate) fn charge(&self, bytes: u64) -> Result<Charge> {
        let mut charge = Charge::new(&self.account);
        charge.resize(bytes).map(|()| charge)
    }

    /// Fails unless `bytes` more would fit. Ask before long work, so that it fails at once.
    pub(crate) fn require(&self, bytes: u64) -> Result<()> {
        self.account.require(bytes)
    }

    /// Builds a value that will outlive this job in a cache. Its buffers no longer count against
    /// this job, and the charge that comes back with it stands for them.
    pub(crate) fn build_for_cache<T>(
        &self,
        build: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<(T, Charge)> {
        let job = Self { account: self.account.open_child(), ..self.clone() };
        Ok((build(&job)?, job.account.detach()))
    }

    /// Charges a cached index to this job, once, whether the job built it or found it. So the limit
    /// means the same on every call. The charge outlasts the last use, as the index itself does.
    pub(crate) fn hold_index(&self, index: AnyIndex, bytes: u64) -> Result<()> {
        let mut held = self.shared.indexes.lock().unwrap_or_else(PoisonError::into_inner);
        if !held.iter().any(|(other, _)| Arc::ptr_eq(other, &index)) {
            held.push((index, self.charge(bytes)?));
        }
        Ok(())
    }

    pub(crate) fn holds_indexes(&self) -> bool {
        !self.shared.indexes.lock().unwrap_or_else(PoisonError::into_inner).is_empty()
    }

    /// Ends the charge for an index that has left its cache.
    pub(crate) fn release_index(&self, index: AnyIndex) {
        let mut held = self.shared.indexes.lock().unwrap_or_else(PoisonError::into_inner);
        held.retain(|(other, _)| !Arc::ptr_eq(other, &index));
    }

    pub(crate) fn release_indexes(&self) {
        self.shared.indexes.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }

    /// Announces `work` more units, to be ticked off on meters.
    pub(crate) fn expect(&self, work: u64) {
        self.shared.tracker.expect(work);
    }

    /// Reports progress if that is due, and fails if the job should stop. Any thread may call it.
    pub(crate) fn poll(&self) -> Result<()> {
        self.shared.tracker.poll()
    }

    pub(crate) fn meter(&self) -> Meter<'_> {
        self.shared.tracker.meter()
    }

    /// Whether to use a strategy or filter: yes if the caller forced it, no if the caller switched
    /// it off, and otherwise `pays`.
    pub(crate) fn wants(&self, strategy: Strategy, pays: bool) -> bool {
        self.switches.is_forced(strategy) || pays && !self.switches.is_off(strategy)
    }

    /// Notes for the [`Explanation`] that a strategy gave the answer, or that a filter ran.
    pub(crate) fn record(&self, strategy: Strategy) {
        self.shared.used.fetch_or(strategy.bit(), Relaxed);
    }

    pub(crate) fn explain(&self) -> Explanation {
        Explanation::new(self.shared.used.load(Relaxed), self.account.peak())
    }
}
