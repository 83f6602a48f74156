//! Letting one process at a time read a file and replace it.
//!
//! The file itself cannot carry the lock, since it may not exist yet and is replaced by a rename. So an
//! empty file beside it does. The system frees the lock when its holder dies.

use super::input::io_error;
use super::output::resolve;
use crate::Result;
use crate::runtime::Job;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

const WAIT: Duration = Duration::from_millis(10);

pub(crate) struct Lock {
    path: PathBuf,
    _file: File,
}

impl Lock {
    /// Waits for the lock of `target`, until `job` is cancelled.
    pub(crate) fn take(job: &Job, target: &Path) -> Result<Self> {
        let failed = io_error("lock", target);
        let real = resolve(target).map_err(&failed)?;
        // The name itself might be too long to extend.
        let name = crc32fast::hash(real.file_name().unwrap_or_default().as_encoded_bytes());
        let path = real.with_file_name(format!(".slp-{name:08x}.lock"));
        loop {
            job.poll()?;
            // Another user's lock file can be locked without the right to write it. That user may also
            // remove it between the first two tries.
            let create = || File::options().append(true).create(true).open(&path);
            let opened = create().or_else(|_| File::open(&path)).or_else(|_| create());
            let file = opened.map_err(&failed)?;
            match file.try_lock() {
                // The holder removes the file, and a lock on a removed one keeps nobody out.
                Ok(()) if is_at(&file, &path).map_err(&failed)? => {
                    return Ok(Self { path, _file: file });
                }
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => std::thread::sleep(WAIT),
                Err(TryLockError::Error(error)) => return Err(failed(error)),
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Elsewhere `is_at` cannot tell, so the file stays. If it cannot be removed, it does no harm.
        if cfg!(unix) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;
    let held = file.metadata()?;
    Ok(fs::metadata(path).is_ok_and(|found| (found.dev(), found.ino()) == (held.dev(), held.ino())))
}

#[cfg(not(unix))]
fn is_at(_: &File, _: &Path) -> io::Result<bool> {
    Ok(true)
}
