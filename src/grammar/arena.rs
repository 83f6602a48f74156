//! An append-only array whose prefixes can be shared, in O(1), with other threads.
//!
//! The writer writes only at or past its length, and a clone reads only below the length that it was
//! taken at. A full block is left to its clones and replaced by one of twice the size, so all the
//! blocks alive together hold less than twice the newest. A writer that forgets items which a clone
//! covers leaves the block to its clones too.

use crate::Result;
use crate::fallible::{self, TryGrow};
use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub(crate) struct Arena<T> {
    items: *mut T,
    len: usize,
    /// How many items may be written. It is 0 in a clone, so a block has one writer at most.
    capacity: usize,
    block: Arc<ArenaBlock<T>>,
}

struct ArenaBlock<T> {
    /// The owner of the items' memory. The vector's own length is 0.
    memory: Vec<T>,
    /// An upper bound on the lengths of the clones. A relaxed order is enough: only a clone of the
    /// writer raises the bound, and that borrow has ended before the writer reads the bound.
    cloned_len: AtomicUsize,
}

// SAFETY: an item is written only while no clone covers it; see the module's comment.
unsafe impl<T: Send + Sync> Send for Arena<T> {}
// SAFETY: writing takes `&mut self`.
unsafe impl<T: Send + Sync> Sync for Arena<T> {}

impl<T> Clone for Arena<T> {
    fn clone(&self) -> Self {
        self.block.cloned_len.fetch_max(self.len, Relaxed);
        Self { items: self.items, len: self.len, capacity: 0, block: self.block.clone() }
    }
}

impl<T> Deref for Arena<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: the first `len` items are initialised, and not written while this borrow lasts.
        unsafe { std::slice::from_raw_parts(self.items, self.len) }
    }
}

impl<T: Copy> From<Vec<T>> for Arena<T> {
    fn from(mut memory: Vec<T>) -> Self {
        let len = memory.len();
        let capacity = memory.capacity();
        // SAFETY: the items need no drop, and stay where they are.
        unsafe { memory.set_len(0) };
        let items = memory.as_mut_ptr();
        let block = Arc::new(ArenaBlock { memory, cloned_len: AtomicUsize::new(0) });
        Self { items, len, capacity, block }
    }
}

impl<T: Copy> Arena<T> {
    /// A clone of the first `len` items.
    pub(super) fn prefix(&self, len: usize) -> Self {
        Self { len: self.len.min(len), ..self.clone() }
    }

    #[inline]
    pub(super) fn extend(&mut self, items: &[T]) -> Result<()> {
        self.reserve(items.len())?;
        // SAFETY: there is room, no clone covers it, and this is the block's only writer.
        unsafe { self.items.add(self.len).copy_from_nonoverlapping(items.as_ptr(), items.len()) };
        self.len += items.len();
        Ok(())
    }

    #[inline]
    pub(super) fn reserve(&mut self, additional: usize) -> Result<()> {
        if additional <= self.capacity.saturating_sub(self.len) {
            Ok(())
        } else {
            self.grow(additional)
        }
    }

    /// Forgets the items from `len` on. Clones keep theirs.
    pub(super) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
        if self.block.cloned_len.load(Relaxed) > self.len {
            // The next write then goes through `grow`, which copies the block if a clone is alive.
            self.capacity = 0;
        }
    }

    #[cold]
    fn grow(&mut self, additional: usize) -> Result<()> {
        let Some(ArenaBlock { memory, cloned_len }) = Arc::get_mut(&mut self.block) else {
            let capacity = self.len.saturating_add(additional.max(self.len));
            let mut memory = fallible::with_capacity(capacity)?;
            memory.extend_from_slice(self);
            *self = memory.into();
            return Ok(());
        };
        *cloned_len.get_mut() = 0;
        // SAFETY: that many items are initialised, and they need no drop.
        let grown = unsafe {
            memory.set_len(self.len);
            let grown = memory.make_room(additional);
            memory.set_len(0);
            grown
        };
        self.items = memory.as_mut_ptr();
        self.capacity = memory.capacity();
        grown
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use fastrand::Rng;
    use std::sync::mpsc;
    use std::thread;

    /// An arena, and the items that it should hold.
    #[derive(Clone)]
    struct CheckedArena {
        arena: Arena<u32>,
        expected: Vec<u32>,
    }

    impl CheckedArena {
        fn change_at_random(&mut self, rng: &mut Rng) {
            if rng.u8(..3) == 0 {
                let len = self.expected.len().saturating_sub(rng.usize(..8));
                self.arena.truncate(len);
                self.expected.truncate(len);
            } else {
                let items: Vec<_> = (0..rng.usize(..5)).map(|_| rng.u32(..)).collect();
                self.arena.extend(&items).unwrap();
                self.expected.extend(items);
            }
            assert_eq!(*self.arena, self.expected);
        }
    }

    #[test]
    fn clones_on_other_threads_keep_their_items_while_the_writer_goes_on() {
        let read = |clones: mpsc::Receiver<CheckedArena>, mut rng: Rng| {
            for mut clone in clones {
                assert_eq!(*clone.arena, clone.expected);
                clone.change_at_random(&mut rng);
            }
        };
        let mut rng = Rng::with_seed(1);
        thread::scope(|scope| {
            let readers = [rng.fork(), rng.fork()].map(|rng| {
                let (sender, receiver) = mpsc::sync_channel(4);
                scope.spawn(move || read(receiver, rng));
                sender
            });
            let mut writer = CheckedArena { arena: Vec::new().into(), expected: Vec::new() };
            for _ in 0..2000 {
                writer.change_at_random(&mut rng);
                if rng.u8(..4) == 0 {
                    readers[rng.usize(..2)].send(writer.clone()).unwrap();
                }
            }
        });
    }

    #[test]
    fn truncating_copies_nothing_unless_a_living_clone_covers_the_forgotten_items() {
        let mut arena = Arena::from(vec![1]);
        arena.reserve(10).unwrap();
        let items = arena.as_ptr();

        arena.extend(&[2]).unwrap();
        drop(arena.clone());
        arena.truncate(1);
        arena.reserve(1).unwrap();
        let earlier = arena.clone();
        arena.extend(&[3]).unwrap();
        arena.truncate(1);
        arena.extend(&[4]).unwrap();
        assert_eq!(arena.as_ptr(), items);

        let later = arena.clone();
        arena.truncate(1);
        arena.extend(&[5]).unwrap();
        assert_eq!([&*earlier, &*later, &*arena], [&[1][..], &[1, 4], &[1, 5]]);
    }
}
