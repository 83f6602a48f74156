//! A vector and a hash map that are charged to a job for as long as they live. Everything in a
//! search that grows with its input is one of these.

use super::job::Job;
use super::memory::Charge;
use crate::Result;
use crate::fallible::{self, Map, bytes_of};
use std::hash::Hash;
use std::ops::{Deref, DerefMut};

const FILL_BYTES_PER_POLL: usize = 1 << 20;

pub(crate) struct Buffer<T> {
    items: Vec<T>,
    charge: Charge,
}

impl<T> Buffer<T> {
    pub(crate) fn new(job: &Job) -> Self {
        Self { items: Vec::new(), charge: Charge::new(&job.account) }
    }

    pub(crate) fn with_capacity(job: &Job, capacity: usize) -> Result<Self> {
        let charge = job.charge(bytes_of::<T>(capacity))?;
        Ok(Self { items: fallible::with_capacity(capacity)?, charge })
    }

    /// Fills in steps, since touching a gigabyte of new pages would delay a cancellation.
    pub(crate) fn filled(job: &Job, len: usize, value: T) -> Result<Self>
    where
        T: Clone,
    {
        let mut buffer = Self::with_capacity(job, len)?;
        let step = (FILL_BYTES_PER_POLL / size_of::<T>().max(1)).max(1);
        while len - buffer.len() > step {
            buffer.items.resize(buffer.len() + step, value.clone());
            job.poll()?;
        }
        buffer.items.resize(len, value);
        Ok(buffer)
    }

    pub(crate) fn collect(job: &Job, items: impl ExactSizeIterator<Item = T>) -> Result<Self> {
        let mut buffer = Self::with_capacity(job, items.len())?;
        buffer.items.extend(items);
        Ok(buffer)
    }

    /// Makes room for `additional` more items, in amortised constant time.
    #[inline]
    pub(crate) fn reserve(&mut self, additional: usize) -> Result<()> {
        if self.items.capacity() - self.len() >= additional {
            Ok(())
        } else {
            self.grow(additional)
        }
    }

    #[cold]
    fn grow(&mut self, additional: usize) -> Result<()> {
        let held = self.items.capacity();
        // Doubling slows down near the limit, so that the limit refuses only what is really needed.
        let affordable = self.charge.left() / 2 / size_of::<T>().max(1) as u64;
        let step = affordable.min(held.max(32) as u64) as usize;
        let capacity = self.len().saturating_add(additional).max(held + step);
        self.charge.resize(bytes_of::<T>(capacity))?;
        fallible::reserve_exact(&mut self.items, capacity)
    }

    #[inline]
    pub(crate) fn push(&mut self, item: T) -> Result<()> {
        self.reserve(1).map(|()| self.items.push(item))
    }

    #[inline]
    pub(crate) fn extend(&mut self, items: impl ExactSizeIterator<Item = T>) -> Result<()> {
        self.reserve(items.len()).map(|()| self.items.extend(items))
    }

    #[inline]
    pub(crate) fn extend_from_slice(&mut self, items: &[T]) -> Result<()>
    where
        T: Clone,
    {
        self.reserve(items.len()).map(|()| self.items.extend_from_slice(items))
    }

    #[inline]
    pub(crate) fn resize(&mut self, len: usize, value: T) -> Result<()>
    where
        T: Clone,
    {
        self.reserve(len.saturating_sub(self.len())).map(|()| self.items.resize(len, value))
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<T> {
        self.items.pop()
    }

    #[inline]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.items.clear();
    }

    pub(crate) fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.items.retain(keep);
    }

    pub(crate) fn remove_first(&mut self, count: usize) {
        self.items.drain(..count);
    }

    /// Gives back the room beyond the items.
    pub(crate) fn shrink_to_fit(&mut self) -> Result<()> {
        self.items.shrink_to_fit();
        self.charge.resize(bytes_of::<T>(self.items.capacity()))
    }

    pub(crate) fn into_parts(self) -> (Vec<T>, Charge) {
        (self.items, self.charge)
    }

    /// Hands the items to the caller of the library, which ends their charge.
    pub(crate) fn into_vec(self) -> Vec<T> {
        self.items
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

pub(crate) struct Table<K, V> {
    entries: Map<K, V>,
    charge: Charge,
}

impl<K: Eq + Hash, V> Table<K, V> {
    pub(crate) fn new(job: &Job) -> Self {
        Self { entries: Map::default(), charge: Charge::new(&job.account) }
    }

    /// The bytes of a full map of `len` entries, in which one slot in eight is empty.
    fn bytes_for(len: usize) -> u64 {
        (bytes_of::<(K, V)>(len) + len as u64) * 8 / 7
    }

    /// The bytes of the map once it has doubled. Removed entries can fill it too, so its length does
    /// not tell.
    fn grown_bytes(&self) -> u64 {
        2 * self.charge.bytes() + Self::bytes_for(3)
    }

    /// Whether the next insertion would need more memory than the limit allows.
    pub(crate) fn is_full(&self) -> bool {
        self.len() == self.capacity() && self.grown_bytes() > self.charge.left()
    }

    #[inline]
    pub(crate) fn insert(&mut self, key: K, value: V) -> Result<()> {
        if self.len() < self.capacity() {
            self.entries.insert(key, value);
            return Ok(());
        }
        // While the map doubles, it holds both the old slots and the new.
        self.charge.resize(self.charge.bytes() + self.grown_bytes())?;
        fallible::insert(&mut self.entries, key, value)?;
        self.charge.resize(Self::bytes_for(self.capacity()))
    }

    pub(crate) fn remove(&mut self, key: &K) -> Option<V> {
        self.entries.remove(key)
    }

    pub(crate) fn clear(&mut self) {
        self.entries.clear();
    }
}

impl<K, V> Deref for Table<K, V> {
    type Target = Map<K, V>;

    #[inline]
    fn deref(&self) -> &Map<K, V> {
        &self.entries
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Error, Progress};

    #[test]
    fn filling_a_large_buffer_can_be_cancelled() {
        let job = Job::new(Some(Progress::new(|_, _| std::ops::ControlFlow::Break(()))));
        assert!(matches!(Buffer::filled(&job, 1 << 20, 1_u64), Err(Error::Cancelled)));
    }

    #[test]
    fn tasks_side_by_side_are_each_charged_for_their_own_memory() {
        let job = Job::with_memory_limit(None, 10_000).with_threads(3);
        let all_running = std::sync::Barrier::new(3);
        let built = job.parallel(1..4, |task| {
            job.build_for_cache(|job| {
                let kept = Buffer::filled(job, 1000 * task, 0_u8)?;
                assert!(Buffer::filled(job, 10_000, 0_u8).is_err());
                all_running.wait();
                Ok(kept)
            })
        });
        let (buffers, charges): (Vec<_>, Vec<_>) = built.unwrap().into_iter().unzip();
        assert_eq!(charges.iter().map(Charge::bytes).collect::<Vec<_>>(), [1000, 2000, 3000]);
        assert_eq!(job.memory_left(), 4000);
        drop(charges);
        assert_eq!(job.memory_left(), 10_000);
        drop(buffers);
        assert_eq!((job.memory_left(), job.explain().peak_bytes()), (10_000, 6000));
    }
}
