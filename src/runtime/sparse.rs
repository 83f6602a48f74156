//! A number for each of many keys, of which few may be used.

use super::{Buffer, Job, Table};
use crate::Result;

/// The numbers start at 0. They are hashed while few have been set, so that the cost follows those and
/// not all the keys.
pub(crate) struct SparseArray {
    hashed: Table<u32, u32>,
    array: Buffer<u32>,
    len: usize,
}

impl SparseArray {
    /// A hashed entry costs about as much as clearing this many entries of an array.
    pub(crate) const ENTRIES_PER_HASHED: usize = 64;

    /// For the keys below `len`, of which at least `expected` will be set.
    pub(crate) fn new(job: &Job, len: usize, expected: usize) -> Result<Self> {
        let is_dense = expected * Self::ENTRIES_PER_HASHED >= len;
        Ok(Self {
            hashed: Table::new(job),
            array: Buffer::filled(job, if is_dense { len } else { 0 }, 0)?,
            len,
        })
    }

    #[inline]
    pub(crate) fn get(&self, key: u32) -> u32 {
        match self.array.get(key as usize) {
            Some(&value) => value,
            None => self.hashed.get(&key).copied().unwrap_or(0),
        }
    }

    #[inline]
    pub(crate) fn set(&mut self, job: &Job, key: u32, value: u32) -> Result<()> {
        match self.array.get_mut(key as usize) {
            Some(entry) => *entry = value,
            None => self.set_hashed(job, key, value)?,
        }
        Ok(())
    }

    fn set_hashed(&mut self, job: &Job, key: u32, value: u32) -> Result<()> {
        self.hashed.insert(key, value)?;
        if self.hashed.len() * Self::ENTRIES_PER_HASHED >= self.len {
            self.array = Buffer::filled(job, self.len, 0)?;
            for (&key, &value) in &*std::mem::replace(&mut self.hashed, Table::new(job)) {
                self.array[key as usize] = value;
            }
        }
        Ok(())
    }
}
