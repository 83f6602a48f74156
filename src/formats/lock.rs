//! Letting one process at a time replace a file, or read it and then replace it.
//!
//! The file itself cannot carry the lock, since it may not exist yet and is replaced by a rename. So an
//! empty file beside it does. The system frees the lock when its holder dies.

use super::input::io_error;
use super::output::Target;
use super::unfinished::Unfinished;
use crate::Result;
use crate::error::fail;
use crate::runtime::Job;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

const WAIT: Duration = Duration::from_millis(10);

/// The system's call that locks a file. Tests put other file systems in its place.
type TryLock<'a> = &'a dyn Fn(&File) -> Result<(), TryLockError>;

/// The right to replace one file.
pub(crate) struct Lock<'a> {
    pub(super) target: Target<'a>,
    /// The name of the lock file. This field is dropped before `_file`, so the lock file is removed
    /// while it is still locked.
    _name: Option<Unfinished>,
    _file: File,
    /// The error of a file system that has no locks. Other writers are then not kept out.
    #[cfg_attr(not(any(test, feature = "readers")), expect(dead_code))]
    refusal: Option<io::Error>,
}

impl<'a> Lock<'a> {
    /// Waits for the lock of the file at `path`, until `job` is cancelled.
    pub(crate) fn take(job: &Job, path: &'a Path) -> Result<Self> {
        Self::wait(job, Target::new(path)?, &File::try_lock)
    }

    /// The locks of two files. They are taken in order of name, so that two writers cannot each hold
    /// the one that the other waits for.
    pub(super) fn take_both(job: &Job, first: &'a Path, second: &'a Path) -> Result<[Self; 2]> {
        let first = Target::new(first)?;
        let second = Target::new(second)?;
        let wait = |target| Self::wait(job, target, &File::try_lock);
        match lock_path(&first).cmp(&lock_path(&second)) {
            std::cmp::Ordering::Less => Ok([wait(first)?, wait(second)?]),
            std::cmp::Ordering::Equal => {
                fail!(InvalidArgument, "both paths lead to the same file, {}", first.real.display())
            }
            std::cmp::Ordering::Greater => {
                let second = wait(second)?;
                Ok([wait(first)?, second])
            }
        }
    }

    /// Fails unless other writers are really kept out, as they must be while a file is read and then
    /// replaced.
    #[cfg(any(test, feature = "readers"))]
    pub(crate) fn exclusive(self) -> Result<Self> {
        match self.refusal {
            Some(cause) => Err(io_error("lock", self.target.path)(cause)),
            None => Ok(self),
        }
    }

    fn wait(job: &Job, target: Target<'a>, try_lock: TryLock<'_>) -> Result<Self> {
        let path = lock_path(&target);
        loop {
            job.poll()?;
            match attempt(&path, try_lock) {
                Ok(Some((file, refusal))) => {
                    // The lock file is removed only on Unix, since elsewhere `is_at` cannot detect a
                    // removal.
                    let name = cfg!(unix).then(|| Unfinished::new(path));
                    return Ok(Self { target, _name: name, _file: file, refusal });
                }
                Ok(None) => {}
                // On NFS, a holder on another machine has removed the lock file.
                Err(cause) if cause.kind() == ErrorKind::StaleNetworkFileHandle => {}
                Err(cause) => return Err(io_error("write", target.path)(cause)),
            }
            std::thread::sleep(WAIT);
        }
    }
}

fn lock_path(target: &Target<'_>) -> PathBuf {
    // The lock is named by a hash, since the target's name might be too long for a suffix.
    let name = crc32fast::hash(target.real.file_name().unwrap_or_default().as_encoded_bytes());
    target.real.with_file_name(format!(".slp-{name:08x}.lock"))
}

/// The locked file, with the file system's refusal if it has no locks. `None` means "try again".
fn attempt(path: &Path, try_lock: TryLock<'_>) -> io::Result<Option<(File, Option<io::Error>)>> {
    let Some(file) = open(path)? else { return Ok(None) };
    match try_lock(&file) {
        // The holder removes the file, and a lock on a removed one keeps nobody out.
        Ok(()) => Ok(is_at(&file, path)?.then_some((file, None))),
        Err(TryLockError::WouldBlock) => Ok(None),
        Err(TryLockError::Error(cause)) if has_no_locks(&cause) => Ok(Some((file, Some(cause)))),
        // NFS locks only a file that is open for writing, but a reader can see whether it is held.
        Err(TryLockError::Error(cause)) if cause.raw_os_error() == Some(libc::EBADF) => {
            if file.try_lock_shared().is_err() || !is_at(&file, path)? {
                return Ok(None);
            }
            let message = format!("another user has left the lock {}: remove it", path.display());
            Err(io::Error::new(ErrorKind::PermissionDenied, message))
        }
        Err(TryLockError::Error(cause)) => Err(cause),
    }
}

fn has_no_locks(cause: &io::Error) -> bool {
    cause.kind() == ErrorKind::Unsupported || cause.raw_os_error() == Some(libc::ENOLCK)
}

/// Creates the lock file or opens it, for writing where that is allowed. `None` means that its holder
/// removed it meanwhile.
fn open(path: &Path) -> io::Result<Option<File>> {
    match File::create_new(path) {
        Ok(file) => {
            share_as_its_folder(&file, path);
            return Ok(Some(file));
        }
        Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
        Err(cause) => return Err(cause),
    }
    let mut options = File::options();
    // A link that leads nowhere would pass for a removed file, again and again.
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, libc::O_NOFOLLOW);
    options.read(true);
    match options.clone().write(true).open(path).or_else(|_| options.open(path)) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
        opened => opened.map(Some),
    }
}

/// Lets whoever may write in the folder open the lock file for writing, whatever the umask. A failure
/// is ignored, since some file systems have no permissions.
#[cfg(unix)]
fn share_as_its_folder(file: &File, path: &Path) {
    use std::os::unix::fs::PermissionsExt;
    if let Some(Ok(folder)) = path.parent().map(fs::metadata) {
        let mode = 0o644 | folder.permissions().mode() & 0o022;
        let _ = file.set_permissions(fs::Permissions::from_mode(mode));
    }
}

#[cfg(not(unix))]
fn share_as_its_folder(_: &File, _: &Path) {}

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

#[cfg(test)]
mod tests {
    use super::*;
    use std::cell::Cell;
    use std::os::unix::fs::PermissionsExt;

    /// Takes the lock on a file system whose first three answers are the error `code`.
    fn take_after(code: i32, path: &Path) -> Result<Lock<'_>> {
        let calls = Cell::new(0);
        let try_lock = |file: &File| match calls.replace(calls.get() + 1) {
            ..3 => Err(TryLockError::Error(io::Error::from_raw_os_error(code))),
            _ => file.try_lock(),
        };
        Lock::wait(&Job::new(None), Target::new(path)?, &try_lock)
    }

    #[test]
    fn the_errors_of_network_file_systems() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("all.slp");
        assert!(take_after(libc::ESTALE, &path).unwrap().exclusive().is_ok());
        for code in [libc::ENOLCK, libc::ENOSYS, libc::EOPNOTSUPP] {
            assert!(take_after(code, &path).unwrap().exclusive().is_err());
        }
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
        assert!(take_after(libc::EIO, &path).is_err());
        let message = take_after(libc::EBADF, &path).err().unwrap().to_string();
        assert!(message.contains(".lock: remove it"), "{message}");
    }

    #[test]
    fn a_lock_that_cannot_be_written_is_waited_for_while_it_is_held() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("all.slp");
        let held = Lock::take(&Job::new(None), &path).unwrap();
        let refuse = |_: &File| Err(TryLockError::Error(io::Error::from_raw_os_error(libc::EBADF)));
        assert!(attempt(&lock_path(&held.target), &refuse).unwrap().is_none());
    }

    #[test]
    fn whoever_may_write_in_the_folder_may_write_the_lock_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("all.slp");
        for (of_folder, of_lock) in [(0o755, 0o644), (0o775, 0o664), (0o777, 0o666)] {
            fs::set_permissions(&folder, fs::Permissions::from_mode(of_folder)).unwrap();
            let lock = Lock::take(&Job::new(None), &path).unwrap();
            let mode = fs::metadata(lock_path(&lock.target)).unwrap().permissions().mode();
            assert_eq!(mode & 0o777, of_lock);
        }
    }
}
