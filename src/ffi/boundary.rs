//! Turning C pointers into Rust references. Each function here is sound under the pointer contract,
//! and names the argument in its error.

use super::status::{guard, slp_status};
use crate::error::fail;
use crate::{Result, Rule};
use libc::c_char;
use std::ffi::CStr;
use std::mem::MaybeUninit;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

fn check<T>(pointer: *const T, count: usize, name: &str) -> Result<()> {
    if pointer.is_null() {
        fail!(InvalidArgument, "`{name}` is NULL");
    }
    if !pointer.is_aligned() {
        fail!(InvalidArgument, "`{name}` is not aligned to {} bytes", align_of::<T>());
    }
    if count > isize::MAX as usize / size_of::<T>() {
        fail!(InvalidArgument, "`{name}` cannot hold {count} items");
    }
    Ok(())
}

pub(super) unsafe fn shared<'a, T>(handle: *const T, name: &str) -> Result<&'a T> {
    check(handle, 1, name)?;
    // SAFETY: not null, so live by the pointer contract.
    Ok(unsafe { &*handle })
}

pub(super) unsafe fn exclusive<'a, T>(handle: *mut T, name: &str) -> Result<&'a mut T> {
    check(handle, 1, name)?;
    // SAFETY: not null, so live and unshared by the pointer contract.
    Ok(unsafe { &mut *handle })
}

pub(super) unsafe fn input<'a, T>(items: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    check(items, count, name)?;
    // SAFETY: not null, so readable for `count` items by the pointer contract.
    Ok(unsafe { std::slice::from_raw_parts(items, count) })
}

pub(super) unsafe fn rules<'a>(rules: *const u32, count: usize, name: &str) -> Result<&'a [Rule]> {
    // SAFETY: `Rule` is a transparent `u32`.
    unsafe { input(rules.cast(), count, name) }
}

/// The caller's memory for `capacity` results. It may be uninitialised, and may overlap an input, as
/// in `slp_grammar_add_sequence(g, parts, n, &parts[0])`. So it stays a pointer, and is written only
/// once the inputs are no longer in use.
pub(super) struct Output<'a, T> {
    items: *mut T,
    capacity: usize,
    name: &'a str,
}

impl<T: Copy> Output<'_, T> {
    fn check(&self, needed: usize) -> Result<()> {
        let Self { capacity, name, .. } = *self;
        if capacity < needed {
            fail!(InvalidArgument, "`{name}` needs a capacity of {needed}, and has {capacity}");
        }
        Ok(())
    }

    pub(super) fn write(self, value: T) {
        assert!(self.capacity > 0);
        // SAFETY: `output_array` saw that it is not null, so it is writable by the pointer contract.
        unsafe { self.items.write(value) }
    }

    /// `values` are the library's own, so they cannot overlap the output.
    pub(super) fn write_all(self, values: &[T]) -> Result<()> {
        self.check(values.len())?;
        // SAFETY: as in `write`, and there is room for them.
        unsafe { self.items.copy_from_nonoverlapping(values.as_ptr(), values.len()) };
        Ok(())
    }

    /// Lends all the items to `fill` as they are, for a call that has no input array.
    pub(super) fn lend<R>(self, fill: impl FnOnce(&mut [MaybeUninit<T>]) -> R) -> R {
        // SAFETY: as in `write`, and the items need not be initialised.
        fill(unsafe { std::slice::from_raw_parts_mut(self.items.cast(), self.capacity) })
    }

    /// Lends the first `len` items to `fill`, after initialising them.
    pub(super) fn fill<R>(self, len: usize, fill: impl FnOnce(&mut [T]) -> Result<R>) -> Result<R>
    where
        T: Default,
    {
        self.check(len)?;
        // SAFETY: as in `write_all`, and the slice is made only once every item has a value.
        fill(unsafe {
            (0..len).for_each(|index| self.items.add(index).write(T::default()));
            std::slice::from_raw_parts_mut(self.items, len)
        })
    }
}

/// Take every output before doing the work, so that a null one changes nothing.
pub(super) unsafe fn output_array<T>(
    items: *mut T,
    capacity: usize,
    name: &str,
) -> Result<Output<'_, T>> {
    let items = if capacity == 0 { std::ptr::dangling_mut() } else { items };
    check(items, capacity, name).map(|()| Output { items, capacity, name })
}

pub(super) unsafe fn output<T>(out: *mut T, name: &str) -> Result<Output<'_, T>> {
    // SAFETY: the pointer contract.
    unsafe { output_array(out, 1, name) }
}

/// The body of every export that reads one value from a handle.
pub(super) unsafe fn ask<H, T: Copy>(
    handle: *const H,
    name: &str,
    out: *mut T,
    read: impl FnOnce(&H) -> Result<T>,
) -> slp_status {
    guard(|| {
        // SAFETY: the pointer contract.
        let (handle, out) = unsafe { (shared(handle, name)?, output(out, "out")?) };
        out.write(read(handle)?);
        Ok(())
    })
}

/// Stores the handle that `make` returns, or NULL if it fails.
pub(super) unsafe fn new_handle<T>(
    out: *mut *mut T,
    make: impl FnOnce() -> Result<T>,
) -> Result<()> {
    // SAFETY: the pointer contract.
    let out = unsafe { output(out, "out")? };
    let made = panic::catch_unwind(AssertUnwindSafe(|| make().map(Box::new).map(Box::into_raw)));
    out.write(if let Ok(Ok(handle)) = made { handle } else { std::ptr::null_mut() });
    made.unwrap_or_else(|panic| panic::resume_unwind(panic)).map(drop)
}

pub(super) unsafe fn free_handle<T>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: by the pointer contract it came from `new_handle` and has not been freed.
        drop(unsafe { Box::from_raw(handle) });
    }
}

unsafe fn c_string<'a>(string: *const c_char, name: &str) -> Result<&'a CStr> {
    check(string, 1, name)?;
    // SAFETY: not null, so NUL-terminated by the pointer contract.
    Ok(unsafe { CStr::from_ptr(string) })
}

pub(super) unsafe fn utf8<'a>(string: *const c_char, name: &str) -> Result<&'a str> {
    // SAFETY: the pointer contract.
    match unsafe { c_string(string, name)? }.to_str() {
        Ok(text) => Ok(text),
        Err(error) => {
            fail!(InvalidArgument, "`{name}` is not UTF-8 at byte {}", error.valid_up_to())
        }
    }
}

/// Any bytes on Unix, and UTF-8 elsewhere.
pub(super) unsafe fn path<'a>(path: *const c_char, name: &str) -> Result<&'a Path> {
    #[cfg(unix)]
    // SAFETY: the pointer contract.
    let path: &std::ffi::OsStr =
        std::os::unix::ffi::OsStrExt::from_bytes(unsafe { c_string(path, name)? }.to_bytes());
    #[cfg(not(unix))]
    // SAFETY: the pointer contract.
    let path = unsafe { utf8(path, name)? };
    Ok(Path::new(path))
}

/// An array of strings, as bytes.
pub(super) unsafe fn strings<'a>(
    strings: *const *const c_char,
    count: usize,
    name: &str,
) -> Result<impl Iterator<Item = &'a [u8]> + use<'a>> {
    // SAFETY: the pointer contract.
    let strings = unsafe { input(strings, count, name)? };
    if let Some(index) = strings.iter().position(|string| string.is_null()) {
        fail!(InvalidArgument, "`{name}[{index}]` is NULL");
    }
    // SAFETY: none is null, so each is NUL-terminated by the pointer contract.
    Ok(strings.iter().map(|&string| unsafe { CStr::from_ptr(string) }.to_bytes()))
}
