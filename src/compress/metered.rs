//! Filling large arrays in steps, since touching a gigabyte of new pages outlasts a cancellation.

use crate::Result;
use crate::fallible;
use crate::runtime::Meter;

const STEP: usize = 1 << 16;

pub(super) fn filled<T: Copy>(len: usize, value: T, meter: &mut Meter) -> Result<Vec<T>> {
    let mut items = Vec::new();
    refill(&mut items, len, value, meter)?;
    Ok(items)
}

/// Makes `items` `len` copies of `value`, in its own memory if that is enough.
pub(super) fn refill<T: Copy>(
    items: &mut Vec<T>,
    len: usize,
    value: T,
    meter: &mut Meter,
) -> Result<()> {
    items.clear();
    if items.capacity() < len {
        *items = Vec::new();
        *items = fallible::with_capacity(len)?;
    }
    while items.len() < len {
        let step = STEP.min(len - items.len());
        items.resize(items.len() + step, value);
        meter.tick(step as u64 / 8)?;
    }
    Ok(())
}
