//! Allocation that reports failure instead of aborting the host process.
//!
//! Boxes, messages and the fixed buffers of other crates abort the process when memory is refused. Such
//! allocations are small, and are safe as long as the buffers that grow with the input never take the
//! last of the memory. So an allocation here also fails if it would leave less than `HEADROOM`.

use crate::{Error, Result};
use std::alloc::{GlobalAlloc, Layout, System};
use std::hash::Hash;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The bytes that are kept free for allocations that cannot fail.
const HEADROOM: usize = 2 << 20;
/// The headroom is checked whenever this many bytes have been allocated since the last check.
const CHECK_STEP: usize = HEADROOM / 8;
/// The bytes that are counted for each allocation on top of its size.
const OVERHEAD: usize = 64;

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
    let before = items.capacity();
    items.try_reserve_exact(capacity - items.len()).map_err(|_| out_of_memory::<T>(capacity))?;
    if !keeps_headroom(items.capacity() * size_of::<T>(), 0) {
        items.shrink_to(before);
        return Err(out_of_memory::<T>(capacity));
    }
    #[cfg(target_os = "linux")]
    ask_for_huge_pages(items.as_ptr().addr(), items.capacity() * size_of::<T>());
    Ok(())
}

/// Fails unless `bytes` can be allocated by means that cannot fail, such as `format!` or another crate.
/// A loop that keeps such allocations calls this function in each round.
#[cfg(feature = "readers")]
pub(crate) fn allow_for(bytes: usize) -> Result<()> {
    if keeps_headroom(bytes, bytes) { Ok(()) } else { Err(out_of_memory::<u8>(bytes)) }
}

/// Fails unless the headroom is free, after another crate has allocated an unknown amount.
#[cfg(feature = "readers")]
pub(crate) fn check_headroom() -> Result<()> {
    allow_for(CHECK_STEP)
}

/// Counts an allocation of `counted` bytes. If a check is due, tells whether `needed` bytes and the
/// headroom are free.
fn keeps_headroom(counted: usize, needed: usize) -> bool {
    static UNCHECKED: AtomicUsize = AtomicUsize::new(0);
    if counted == 0 {
        return true;
    }
    let counted = counted.min(CHECK_STEP) + OVERHEAD;
    if UNCHECKED.fetch_add(counted, Relaxed) + counted < CHECK_STEP {
        return true;
    }
    let is_free = can_allocate(needed.saturating_add(HEADROOM));
    // After a failure, a check stays due.
    UNCHECKED.store(if is_free { 0 } else { CHECK_STEP }, Relaxed);
    is_free
}

/// Asks the system's allocator, so that one which counts a program's memory sees nothing. The block is
/// never touched, so its size costs no time.
#[cold]
fn can_allocate(bytes: usize) -> bool {
    let Ok(layout) = Layout::array::<u8>(bytes) else { return false };
    // SAFETY: the size is not 0, and a block that was granted is freed with its own layout.
    unsafe {
        // Otherwise the compiler would leave out both calls.
        let block = std::hint::black_box(System.alloc(layout));
        if !block.is_null() {
            System.dealloc(block, layout);
        }
        !block.is_null()
    }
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

pub(crate) fn copy<T: Clone>(items: &[T]) -> Result<Vec<T>> {
    concat(&[items])
}

pub(crate) fn concat<T: Clone>(parts: &[&[T]]) -> Result<Vec<T>> {
    let mut items = with_capacity(parts.iter().map(|part| part.len()).sum())?;
    parts.iter().for_each(|part| items.extend_from_slice(part));
    Ok(items)
}

/// Makes room for `additional` more bytes in `text`, in amortised constant time.
pub(crate) fn grow_string(text: &mut String, additional: usize) -> Result<()> {
    // SAFETY: making room changes none of the string's bytes, so it stays UTF-8.
    unsafe { text.as_mut_vec() }.make_room(additional)
}

pub(crate) fn insert<K: Eq + Hash, V>(map: &mut Map<K, V>, key: K, value: V) -> Result<()> {
    if map.len() == map.capacity() {
        grow_map(map)?;
    }
    map.insert(key, value);
    Ok(())
}

#[cold]
fn grow_map<K: Eq + Hash, V>(map: &mut Map<K, V>) -> Result<()> {
    if map.try_reserve(1).is_ok() && keeps_headroom(map.capacity() * size_of::<(K, V)>(), 0) {
        return Ok(());
    }
    Err(out_of_memory::<(K, V)>(2 * map.len() + 1))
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
