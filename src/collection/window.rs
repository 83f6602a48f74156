//! Extracting document after document, by copying from those that were extracted before.

use crate::grammar::{Expander, Rules};
use crate::runtime::Job;
use crate::{Result, Rule, fallible};
use std::ops::Range;
use std::sync::Mutex;

/// A window grows to this many bytes for each rule. A copy then saves about as much time as the
/// window's fresh memory costs.
const LEN_PER_RULE: usize = 64;
const MAX_LENS: [usize; 2] = [1 << 20, 1 << 29];

/// The bytes that a collection extracted last. It starts small, so a short extraction stays cheap.
#[derive(Default)]
pub(super) struct Window(Mutex<Option<Filled>>);

struct Filled {
    /// The bytes from `used` on are stale. They stay, so that they need not be cleared again.
    bytes: Vec<u8>,
    used: usize,
    expander: Expander,
}

impl Window {
    /// One of the `contents::pieces` of `text`. No symbol of `rules` passes 255.
    pub(super) fn extract(&self, rules: &Rules, text: Rule, range: Range<u64>) -> Result<Vec<u8>> {
        let (job, len) = (Job::new(None), (range.end - range.start) as usize);
        let max_len = LEN_PER_RULE.saturating_mul(rules.len()).clamp(MAX_LENS[0], MAX_LENS[1]);
        // While it is out, another thread starts a window of its own. A failure drops it.
        let mut window = match self.0.try_lock().ok().and_then(|mut window| window.take()) {
            Some(window) if window.bytes.capacity() - window.used >= len => window,
            Some(mut full) if full.bytes.capacity() >= max_len => {
                full.used = 0;
                full.expander.forget();
                full
            }
            small => {
                let capacity =
                    (64 * small.map_or(0, |small| small.bytes.capacity())).clamp(len, max_len);
                let expander = rules.expander_for(&job, capacity)?;
                Filled { bytes: fallible::with_capacity(capacity)?, used: 0, expander }
            }
        };
        let Filled { bytes, used, expander } = &mut window;
        let start = std::mem::replace(used, *used + len);
        bytes.resize(bytes.len().max(*used), 0);
        let bytes = &mut bytes[..*used];
        rules
            .extract_with(&job, expander, (text, range.start), (bytes, start), |byte| byte as u8)?;
        let piece = fallible::collect(bytes[start..].iter().copied());
        if let Ok(mut slot) = self.0.try_lock() {
            *slot = Some(window);
        }
        piece
    }

    pub(super) fn free(&self) {
        self.0.try_lock().ok().and_then(|mut window| window.take());
    }
}
