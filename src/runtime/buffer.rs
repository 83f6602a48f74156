//! A vector that is charged to a job for as long as it lives.

use super::Job;
use crate::Result;
use std::ops::{Deref, DerefMut};

pub(crate) struct Buffer<'a, T> {
    job: &'a Job,
    items: Vec<T>,
}

impl<'a, T> Buffer<'a, T> {
    pub(crate) fn new(job: &'a Job) -> Self {
        Self { job, items: Vec::new() }
    }

    pub(crate) fn with_capacity(job: &'a Job, capacity: usize) -> Result<Self> {
        Ok(Self { job, items: job.with_capacity(capacity)? })
    }

    pub(crate) fn filled(job: &'a Job, len: usize, value: T) -> Result<Self>
    where
        T: Clone,
    {
        Ok(Self { job, items: job.filled(len, value)? })
    }

    pub(crate) fn collect(job: &'a Job, items: impl ExactSizeIterator<Item = T>) -> Result<Self> {
        let mut buffer = Self::with_capacity(job, items.len())?;
        buffer.items.extend(items);
        Ok(buffer)
    }

    pub(crate) fn job(&self) -> &'a Job {
        self.job
    }

    #[inline]
    pub(crate) fn push(&mut self, item: T) -> Result<()> {
        self.job.push(&mut self.items, item)
    }

    pub(crate) fn extend(&mut self, items: impl ExactSizeIterator<Item = T>) -> Result<()> {
        self.job.make_room(&mut self.items, items.len())?;
        self.items.extend(items);
        Ok(())
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<T> {
        self.items.pop()
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
    }

    /// Keeps the items, and their charge, for the result of the call.
    pub(crate) fn into_vec(mut self) -> Vec<T> {
        std::mem::take(&mut self.items)
    }
}

impl<T> Deref for Buffer<'_, T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for Buffer<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

impl<T> Drop for Buffer<'_, T> {
    fn drop(&mut self) {
        if self.items.capacity() > 0 {
            self.job.free(std::mem::take(&mut self.items));
        }
    }
}
