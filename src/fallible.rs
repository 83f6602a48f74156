//! Allocation that reports failure instead of aborting the host process.

use crate::{Error, Result};
use std::hash::Hash;
use std::sync::OnceLock;

/// A hash map with a fast hasher that is seeded at random.
pub(crate) type Map<K, V> = std::collections::HashMap<K, V, foldhash::fast::RandomState>;

pub(crate) fn bytes_of<T>(count: usize) -> u64 {
    (count as u64).saturating_mul(size_of::<T>() as u64)
}

pub(crate) fn out_of_memory<T>(count: usize) -> Error {
    Error::OutOfMemory { bytes: bytes_of::<T>(count) }
}

pub(crate) fn with_capacity<T>(capacity: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    reserve_exact(&mut items, capacity).map(|()| items)
}

/// Makes room for `capacity` items in all.
#[cold]
pub(crate) fn reserve_exact<T>(items: &mut Vec<T>, capacity: usize) -> Result<()> {
    items.try_reserve_exact(capacity - items.len()).map_err(|_| out_of_memory::<T>(capacity))?;
    #[cfg(target_os = "linux")]
    ask_for_huge_pages(items.as_ptr().addr(), items.capacity() * size_of::<T>());
    Ok(())
}

/// Page faults and address translation would otherwise take half of a large search's time.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages(start: usize, bytes: usize) {
    if bytes >= 4 << 20 {
        // SAFETY: this advice changes no memory's contents or access, and failure is harmless.
        unsafe {
            // Rounded outwards, since a mapping that is advised only in part cannot grow in place.
            let before = start % libc::sysconf(libc::_SC_PAGESIZE) as usize;
            let first_page = std::ptr::without_provenance_mut(start - before);
            libc::madvise(first_page, before + bytes, libc::MADV_HUGEPAGE);
        }
    }
}

/// glibc keeps up to 64 MB that has been freed, and cannot use it for one larger array.
pub(crate) fn release_freed_memory() {
    // SAFETY: this call has no preconditions, and touches no memory that is in use.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    let _ = unsafe { libc::malloc_trim(0) };
}

pub(crate) fn filled<T: Clone>(len: usize, value: T) -> Result<Vec<T>> {
    let mut items = with_capacity(len)?;
    items.resize(len, value);
    Ok(items)
}

pub(crate) fn collect<T>(source: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut items = with_capacity(source.len())?;
    items.extend(source);
    Ok(items)
}

/// Collects `results`, up to the first error.
pub(crate) fn gather<T>(results: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut items = with_capacity(results.size_hint().0)?;
    for item in results {
        items.try_push(item?)?;
    }
    Ok(items)
}

/// The value in `slot`. If there is none yet, `build` makes it, perhaps on several threads at once.
pub(crate) fn get_or_build<T>(slot: &OnceLock<T>, build: impl FnOnce() -> Result<T>) -> Result<&T> {
    match slot.get() {
        Some(value) => Ok(value),
        None => build().map(|value| slot.get_or_init(|| value)),
    }
}

pub(crate) fn insert<K: Eq + Hash, V>(map: &mut Map<K, V>, key: K, value: V) -> Result<()> {
    map.try_reserve(1).map_err(|_| out_of_memory::<(K, V)>(2 * map.len() + 1))?;
    map.insert(key, value);
    Ok(())
}

/// The growing methods of `Vec`, made fallible.
pub(crate) trait TryGrow<T> {
    /// Makes room for `additional` more items, in amortised constant time.
    fn make_room(&mut self, additional: usize) -> Result<()>;
    fn try_push(&mut self, item: T) -> Result<()>;
    fn try_extend(&mut self, items: &[T]) -> Result<()>
    where
        T: Clone;
}

impl<T> TryGrow<T> for Vec<T> {
    #[inline]
    fn make_room(&mut self, additional: usize) -> Result<()> {
        if self.capacity() - self.len() >= additional {
            return Ok(());
        }
        let doubled = self.capacity().saturating_mul(2).max(8);
        reserve_exact(self, self.len().saturating_add(additional).max(doubled))
    }

    #[inline]
    fn try_push(&mut self, item: T) -> Result<()> {
        if self.len() == self.capacity() {
            self.make_room(1)?;
        }
        self.push(item);
        Ok(())
    }

    #[inline]
    fn try_extend(&mut self, items: &[T]) -> Result<()>
    where
        T: Clone,
    {
        self.make_room(items.len())?;
        self.extend_from_slice(items);
        Ok(())
    }
}
