//! Cutting and hashing text ahead of the parser, on another thread.
//!
//! A cut depends only on the window that starts its phrase. So a parse from any place gives the true
//! phrases as soon as it meets a true cut, and the parser uses the hints that start where it stands.

use super::cut::cut;
use super::hash_table::Hasher;
use super::parser::{TEXT_MAX, TEXT_MIN};
use crate::simd::{Isa, Simd, Vectorized};
use crate::{Result, fallible::TryGrow};

#[derive(Clone, Copy)]
struct Hint {
    start: u32,
    len: u32,
    hash: u32,
}

/// Some phrases of one batch of bytes, in order.
#[derive(Default)]
pub(super) struct Hints {
    phrases: Vec<Hint>,
    /// The first that the parser has not passed.
    next: usize,
    /// Where the parser's first waiting item stands in the batch. It starts below 0.
    pub(super) origin: i64,
}

impl Hints {
    pub(super) fn clear(&mut self) {
        self.phrases.clear();
        self.next = 0;
    }

    pub(super) fn fill(&mut self, batch: &[u8], hasher: &Hasher) -> Result<()> {
        self.clear();
        self.phrases.make_room(batch.len() / TEXT_MIN)?;
        Isa::detect().run(Fill { batch, hasher, phrases: &mut self.phrases });
        Ok(())
    }

    /// The length and the hash of the phrase that starts at the waiting item `at`, if they are known.
    #[inline(always)]
    pub(super) fn get(&mut self, at: usize) -> Option<(usize, u32)> {
        let at = self.origin + at as i64;
        loop {
            let Hint { start, len, hash } = *self.phrases.get(self.next)?;
            if i64::from(start) > at {
                return None;
            }
            self.next += 1;
            if i64::from(start) == at {
                return Some((len as usize, hash));
            }
        }
    }
}

/// The work of finding a batch's hints. The work runs on a backend, so that the compiler may use that
/// backend's instructions.
struct Fill<'a> {
    batch: &'a [u8],
    hasher: &'a Hasher,
    phrases: &'a mut Vec<Hint>,
}

impl Vectorized for Fill<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let mut start = 0;
        while let Some(window) = self.batch[start..].first_chunk() {
            let len = cut::<TEXT_MIN, TEXT_MIN, TEXT_MAX>(window);
            let hash = self.hasher.hash(&window[..len]);
            self.phrases.push(Hint { start: start as u32, len: len as u32, hash });
            start += len;
        }
    }
}
