//! An append-only array whose prefixes can be shared, in O(1), with other threads.
//!
//! The writer writes only at or past its length, and a clone reads only below the length that it was
//! taken at. A full block is left to its clones and replaced by one of twice the size, so all the
//! blocks alive together hold less than twice the newest.

use crate::Result;
use crate::fallible::{self, TryGrow};
use std::ops::Deref;
use std::sync::Arc;

pub(crate) struct Arena<T> {
    items: *mut T,
    len: usize,
    /// How many items may be written. It is 0 in a clone, so a block has one writer at most.
    capacity: usize,
    /// Owns the memory. Its own length is 0.
    block: Arc<Vec<T>>,
}

// SAFETY: an item is written only while no clone covers it; see the module's comment.
unsafe impl<T: Send + Sync> Send for Arena<T> {}
// SAFETY: writing takes `&mut self`.
unsafe impl<T: Send + Sync> Sync for Arena<T> {}

impl<T> Clone for Arena<T> {
    fn clone(&self) -> Self {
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
    fn from(mut block: Vec<T>) -> Self {
        let (len, capacity) = (block.len(), block.capacity());
        // SAFETY: the items need no drop, and stay where they are.
        unsafe { block.set_len(0) };
        Self { items: block.as_mut_ptr(), len, capacity, block: Arc::new(block) }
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

    /// Forgets the items from `len` on.
    ///
    /// # Safety
    /// No clone taken since the arena had `len` items may be alive.
    pub(super) unsafe fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    #[cold]
    fn grow(&mut self, additional: usize) -> Result<()> {
        let Some(block) = Arc::get_mut(&mut self.block) else {
            let capacity = self.len.saturating_add(additional.max(self.len));
            let mut block = fallible::with_capacity(capacity)?;
            block.extend_from_slice(self);
            *self = block.into();
            return Ok(());
        };
        // SAFETY: that many items are initialised, and they need no drop.
        let grown = unsafe {
            block.set_len(self.len);
            let grown = block.make_room(additional);
            block.set_len(0);
            grown
        };
        (self.items, self.capacity) = (block.as_mut_ptr(), block.capacity());
        grown
    }
}
