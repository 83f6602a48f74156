//! The memory limit. Memory is charged before it is taken, and a charge refunds itself when dropped.

use crate::Result;
use crate::error::fail;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// The bytes that one job has in use.
#[derive(Default)]
pub(super) struct Account {
    limit: u64,
    used: AtomicU64,
    peak: AtomicU64,
    refused: AtomicU64,
    /// A child account measures part of a job. Until it is detached, its parent pays for it too.
    parent: Option<Arc<Self>>,
    is_detached: AtomicBool,
}

impl Account {
    pub(super) fn new(limit: u64) -> Arc<Self> {
        Arc::new(Self { limit, ..Self::default() })
    }

    pub(super) fn open_child(self: &Arc<Self>) -> Arc<Self> {
        Arc::new(Self { limit: u64::MAX, parent: Some(self.clone()), ..Self::default() })
    }

    /// Ends this child's link to its parent. The bytes that the parent was paying for it become one
    /// charge, which is returned. No thread may be using the child.
    pub(super) fn detach(&self) -> Charge {
        self.is_detached.store(true, Relaxed);
        let account = self.parent.clone().expect("only a child is detached");
        Charge { account, bytes: self.used.load(Relaxed) }
    }

    fn payer(&self) -> Option<&Self> {
        self.parent.as_deref().filter(|_| !self.is_detached.load(Relaxed))
    }

    pub(super) fn left(&self) -> u64 {
        self.payer().map_or(self.limit - self.used.load(Relaxed), Self::left)
    }

    pub(super) fn peak(&self) -> u64 {
        self.peak.load(Relaxed)
    }

    pub(super) fn refused(&self) -> u64 {
        self.refused.load(Relaxed)
    }

    pub(super) fn require(&self, bytes: u64) -> Result<()> {
        match self.payer() {
            Some(parent) => parent.require(bytes),
            None => self.check(self.used.load(Relaxed).saturating_add(bytes)),
        }
    }

    fn check(&self, needed: u64) -> Result<()> {
        let limit = self.limit;
        if needed > limit {
            self.refused.fetch_max(needed, Relaxed);
            fail!(
                Limit,
                "the search needs at least {needed} bytes, over the memory limit of {limit}"
            );
        }
        Ok(())
    }

    /// The check and the addition are one atomic step, so threads cannot pass the limit together.
    fn add(&self, bytes: u64) -> Result<()> {
        self.payer().map_or(Ok(()), |parent| parent.add(bytes))?;
        let add = |used: u64| used.checked_add(bytes).filter(|&sum| sum <= self.limit);
        match self.used.fetch_update(Relaxed, Relaxed, add) {
            Ok(before) if before + bytes > self.peak() => {
                self.peak.fetch_max(before + bytes, Relaxed);
            }
            Ok(_) => {}
            // Only a sum that overflows u64 gets past the check.
            Err(used) => {
                self.check(used.saturating_add(bytes))?;
                return Err(crate::Error::OutOfMemory { bytes });
            }
        }
        Ok(())
    }

    fn subtract(&self, bytes: u64) {
        self.used.fetch_sub(bytes, Relaxed);
        self.payer().inspect(|parent| parent.subtract(bytes));
    }
}

/// Bytes that count against a job's limit for as long as this value lives.
pub(crate) struct Charge {
    account: Arc<Account>,
    bytes: u64,
}

impl Charge {
    pub(super) fn new(account: &Arc<Account>) -> Self {
        Self { account: account.clone(), bytes: 0 }
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.bytes
    }

    /// How many more bytes the limit allows.
    pub(super) fn left(&self) -> u64 {
        self.account.left()
    }

    pub(super) fn resize(&mut self, bytes: u64) -> Result<()> {
        match bytes.checked_sub(self.bytes) {
            Some(more) => self.account.add(more)?,
            None => self.account.subtract(self.bytes - bytes),
        }
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        if self.bytes > 0 {
            self.account.subtract(self.bytes);
        }
    }
}
