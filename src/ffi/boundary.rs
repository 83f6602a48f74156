//! Turning C pointers into Rust references. Each function here is sound under the pointer contract,
//! and names the argument in its error.

use super::grammar::slp_rule;
use super::status::{guard, slp_status};
use crate::error::fail;
use crate::{Result, Rule};
use libc::c_char;
use std::ffi::CStr;
use std::mem::MaybeUninit;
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

pub(super) unsafe fn rules<'a>(
    rules: *const slp_rule,
    count: usize,
    name: &str,
) -> Result<&'a [Rule]> {
    // SAFETY: `Rule` is a transparent `u32`.
    unsafe { input(rules.cast(), count, name) }
}

/// An array of plain integers, or structs of them, that the library only writes.
pub(super) unsafe fn output_array<'a, T: Copy>(
    items: *mut T,
    count: usize,
    name: &str,
) -> Result<&'a mut [T]> {
    if count == 0 {
        return Ok(&mut []);
    }
    check(items, count, name)?;
    // SAFETY: not null, so writable for `count` items by the pointer contract. No item is read
    // before it is written.
    Ok(unsafe { std::slice::from_raw_parts_mut(items, count) })
}

/// Take every output before doing the work, so that a null one changes nothing.
pub(super) unsafe fn output<'a, T>(out: *mut T, name: &str) -> Result<&'a mut MaybeUninit<T>> {
    // SAFETY: `MaybeUninit<T>` has the layout of `T`.
    unsafe { exclusive(out.cast(), name) }
}

/// The body of every export that reads one value from a handle.
pub(super) unsafe fn ask<H, T>(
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
    let out = unsafe { output(out, "out")? }.write(std::ptr::null_mut());
    *out = Box::into_raw(Box::new(make()?));
    Ok(())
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
