//! Extracting document after document, by copying from those that were extracted before.

use crate::grammar::{Expander, Rules};
use crate::runtime::Job;
use crate::{Result, Rule, fallible};
use std::ops::Range;
use std::sync::Mutex;

/// The greatest size of the cache, in bytes for each rule. At that size, copying from the cache saves
/// about as much time as its fresh memory costs.
const LEN_PER_RULE: usize = 64;
/// The lower and upper bounds on the cache's greatest size.
const LEAST_MAX_LEN: usize = 1 << 20;
const MOST_MAX_LEN: usize = 1 << 29;

/// The bytes that a collection extracted last. The cache starts small, so a short extraction stays cheap.
#[derive(Default)]
pub(super) struct ExtractCache(Mutex<Option<LatestBytes>>);

struct LatestBytes {
    /// The bytes from `used` on are stale. They stay, so that they need not be cleared again.
    bytes: Vec<u8>,
    used: usize,
    expander: Expander,
}

impl ExtractCache {
    /// One of the `contents::pieces` of `text`. No symbol of `rules` passes 255.
    pub(super) fn extract(&self, rules: &Rules, text: Rule, range: Range<u64>) -> Result<Vec<u8>> {
        let job = Job::new(None);
        let len = (range.end - range.start) as usize;
        let max_len = LEN_PER_RULE.saturating_mul(rules.len()).clamp(LEAST_MAX_LEN, MOST_MAX_LEN);
        // The cached bytes are taken out of the mutex, so another thread meanwhile starts an empty cache.
        // A failed extraction drops the cached bytes.
        let mut latest = match self.0.try_lock().ok().and_then(|mut latest| latest.take()) {
            Some(latest) if latest.bytes.capacity() - latest.used >= len => latest,
            Some(mut full) if full.bytes.capacity() >= max_len => {
                full.used = 0;
                full.expander.forget();
                full
            }
            small => {
                let capacity =
                    (64 * small.map_or(0, |small| small.bytes.capacity())).clamp(len, max_len);
                let expander = rules.expander_for(&job, capacity)?;
                LatestBytes { bytes: fallible::with_capacity(capacity)?, used: 0, expander }
            }
        };
        let LatestBytes { bytes, used, expander } = &mut latest;
        let start = std::mem::replace(used, *used + len);
        bytes.resize(bytes.len().max(*used), 0);
        let bytes = &mut bytes[..*used];
        rules
            .extract_with(&job, expander, (text, range.start), (bytes, start), |byte| byte as u8)?;
        let piece = fallible::collect(bytes[start..].iter().copied());
        if let Ok(mut slot) = self.0.try_lock() {
            *slot = Some(latest);
        }
        piece
    }

    pub(super) fn free(&self) {
        self.0.try_lock().ok().and_then(|mut latest| latest.take());
    }
}
