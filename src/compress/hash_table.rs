//! A hash table of numbers, for items that are stored elsewhere.
//!
//! Unlike a general map it takes eight bytes a slot whatever the item, and can be cancelled while
//! it grows. Its hashes are seeded at random, but they only ever propose: content decides.

use super::metered;
use crate::Result;
use crate::runtime::Meter;
use std::hash::{BuildHasher, Hash};

const MIN_SLOTS: usize = 16;

#[derive(Clone, Copy)]
struct HashSlot {
    hash: u32,
    number: u32,
}

impl HashSlot {
    const VACANT: Self = Self { hash: 0, number: u32::MAX };

    fn is_vacant(self) -> bool {
        self.number == Self::VACANT.number
    }
}

/// Open addressing with linear probing. Slots are in the order of their hashes, so growing is one
/// sweep through memory.
#[derive(Default)]
pub(super) struct HashTable {
    slots: Vec<HashSlot>,
    used: usize,
    hasher: Hasher,
}

#[derive(Clone, Default)]
pub(super) struct Hasher(foldhash::quality::RandomState);

impl Hasher {
    #[inline]
    pub(super) fn hash(&self, item: impl Hash) -> u32 {
        let hash = self.0.hash_one(item) as u32;
        #[cfg(test)]
        let hash = hash & super::tests::HASH_MASK.get();
        hash
    }
}

impl HashTable {
    pub(super) fn new(hasher: Hasher) -> Self {
        Self { slots: Vec::new(), used: 0, hasher }
    }

    #[inline]
    pub(super) fn hash(&self, item: impl Hash) -> u32 {
        self.hasher.hash(item)
    }

    pub(super) fn len(&self) -> usize {
        self.used
    }

    /// Forgets every item, and sizes the table for about `expected` new ones.
    pub(super) fn reset(&mut self, expected: usize, meter: &mut Meter) -> Result<()> {
        self.used = 0;
        metered::refill(&mut self.slots, (2 * expected).max(MIN_SLOTS), HashSlot::VACANT, meter)
    }

    /// Brings the slots of `hashes` into the cache, so that their misses overlap.
    #[inline]
    pub(super) fn warm(&self, hashes: &[u32]) {
        let touched = hashes.iter().filter_map(|&hash| self.slots.get(self.home(hash)));
        std::hint::black_box(touched.fold(0, |sum, slot| sum ^ slot.hash));
    }

    /// The number under `hash` that `is_equal` accepts, which must be there.
    #[inline]
    pub(super) fn find(&self, hash: u32, is_equal: impl Fn(usize) -> bool) -> u32 {
        let at = self.probe(hash, |slot| slot.hash == hash && is_equal(slot.number as usize));
        self.slots[at].number
    }

    /// The number under `hash` that `is_equal` accepts. If there is none, files and returns `next`.
    #[inline(always)]
    pub(super) fn find_or_insert(
        &mut self,
        hash: u32,
        next: u32,
        meter: &mut Meter,
        is_equal: impl Fn(usize) -> bool,
    ) -> Result<u32> {
        if 3 * self.used >= 2 * self.slots.len() {
            self.grow(meter)?;
        }
        let at = self.probe(hash, |slot| slot.hash == hash && is_equal(slot.number as usize));
        if self.slots[at].is_vacant() {
            self.slots[at] = HashSlot { hash, number: next };
            self.used += 1;
        }
        Ok(self.slots[at].number)
    }

    #[inline]
    fn home(&self, hash: u32) -> usize {
        // Scales the hash to the table's length: hash / 2^32 x len.
        ((u128::from(hash) * self.slots.len() as u128) >> u32::BITS) as usize
    }

    /// The first slot for `hash` that is vacant or `wanted`.
    #[inline]
    fn probe(&self, hash: u32, wanted: impl Fn(HashSlot) -> bool) -> usize {
        let mut at = self.home(hash);
        while !self.slots[at].is_vacant() && !wanted(self.slots[at]) {
            at = if at + 1 == self.slots.len() { 0 } else { at + 1 };
        }
        at
    }

    #[cold]
    fn grow(&mut self, meter: &mut Meter) -> Result<()> {
        let mut grown = Self::new(self.hasher.clone());
        grown.reset(self.slots.len(), meter)?;
        for &slot in self.slots.iter().filter(|slot| !slot.is_vacant()) {
            meter.tick(1)?;
            let at = grown.probe(slot.hash, |_| false);
            grown.slots[at] = slot;
        }
        self.slots = grown.slots;
        Ok(())
    }
}
