//! The temporary files and lock files of the saves that are under way, listed so that a program that is
//! told to end can remove them.

use std::ffi::{CString, c_char};
use std::fs;
use std::path::{Path, PathBuf};
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering::SeqCst};

/// A path from [`CString::into_raw`], or null. Whoever swaps a path out of a slot owns it.
type PathSlot = AtomicPtr<c_char>;

/// The paths of the unfinished files. The list has a fixed length, since a signal handler can neither
/// lock nor allocate.
static PATHS: [PathSlot; 64] = [const { AtomicPtr::new(ptr::null_mut()) }; _];

/// The name of a file that is removed on drop, unless it has been renamed away.
pub(super) struct Unfinished {
    path: PathBuf,
    /// The slot that lists the path and the address that it was given, unless all slots were taken.
    listed: Option<(&'static PathSlot, usize)>,
}

impl Unfinished {
    pub(super) fn new(path: PathBuf) -> Self {
        let copy = CString::new(path.as_os_str().as_encoded_bytes());
        Self { listed: copy.ok().and_then(list), path }
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }
}

fn list(path: CString) -> Option<(&'static PathSlot, usize)> {
    let path = path.into_raw();
    let claim =
        |slot: &&PathSlot| slot.compare_exchange(ptr::null_mut(), path, SeqCst, SeqCst).is_ok();
    let slot = PATHS.iter().find(claim);
    if slot.is_none() {
        // SAFETY: the pointer came from `into_raw` above, and no slot has it.
        drop(unsafe { CString::from_raw(path) });
    }
    slot.map(|slot| (slot, path.addr()))
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        if let Some((slot, address)) = self.listed {
            let take = |path: *mut c_char| (path.addr() == address).then(ptr::null_mut);
            // If the slot has lost the path, `remove_unfinished_files` has removed the file, and the
            // name may be another writer's by now.
            let Ok(path) = slot.fetch_update(SeqCst, SeqCst, take) else { return };
            // SAFETY: the pointer came from `into_raw`, and this call has swapped it out of its slot.
            drop(unsafe { CString::from_raw(path) });
        }
        let _ = fs::remove_file(&self.path);
    }
}

/// Removes the temporary files and lock files of the saves and appends that this process has under way.
/// The files that those would replace stay whole.
///
/// This function is for the signal handler of a program that is about to end, and is async-signal-safe.
/// The library installs no handler of its own.
#[cfg(unix)]
pub fn remove_unfinished_files() {
    // A lock is listed before its temporary file, and must outlast it.
    for slot in PATHS.iter().rev() {
        let path = slot.swap(ptr::null_mut(), SeqCst);
        if !path.is_null() {
            // SAFETY: the path ends with a NUL, and nobody frees it now that it has left its slot.
            unsafe { libc::unlink(path) };
        }
    }
}
