//! Replacing files atomically: the new contents go to a temporary file beside the target, which is
//! synced and then renamed.

use super::access;
use super::input::io_error;
use super::lock::Lock;
use super::unfinished::Unfinished;
use crate::Result;
use crate::runtime::Job;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Bytes written between two chances to cancel.
const STEP: usize = 1 << 20;
/// Bytes written between two syncs, since a sync cannot be cancelled.
const SYNC_STEP: usize = 8 * STEP;
/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// The place of a file that may be replaced. The file need not exist.
pub(super) struct Target<'a> {
    /// The path as the caller gave it, for messages.
    pub(super) path: &'a Path,
    /// Where `path` leads.
    pub(super) real: PathBuf,
}

impl<'a> Target<'a> {
    pub(super) fn new(path: &'a Path) -> Result<Self> {
        let failed = io_error("write", path);
        let old = replaceable(path).map_err(&failed)?;
        let real = resolve(path).map_err(&failed)?;
        // `/dev/stdout` and its kin can lead to an open file that was deleted. Their link then reads
        // like a path, such as `/tmp/a (deleted)`, at which there is no file.
        if old.is_some() && !real.exists() {
            let message = "it leads to a file that has no name, so it cannot be replaced";
            return Err(failed(io::Error::new(ErrorKind::InvalidInput, message)));
        }
        Ok(Self { path, real })
    }
}

/// New contents that are on disk, and not yet under their name. Dropping them removes them.
pub(super) struct Staged<'a> {
    target: &'a Target<'a>,
    temporary: Unfinished,
}

impl<'a> Staged<'a> {
    /// Writes the new contents of the file that `lock` is for.
    pub(super) fn new(job: &Job, lock: &'a Lock<'_>, contents: &[u8]) -> Result<Self> {
        let target = &lock.target;
        let failed = io_error("write", target.path);
        let old = replaceable(&target.real).map_err(&failed)?;
        let (temporary, mut file) =
            temporary_beside(&target.real, |name| create(name, old.as_ref())).map_err(&failed)?;
        for part in contents.chunks(SYNC_STEP) {
            for step in part.chunks(STEP) {
                job.poll()?;
                file.write_all(step).map_err(&failed)?;
            }
            if part.len() == SYNC_STEP {
                file.sync_data().map_err(&failed)?;
            }
        }
        if let Some(old) = old {
            access::inherit(&file, &old).map_err(&failed)?;
        }
        file.sync_all().map_err(&failed)?;
        job.poll()?;
        Ok(Self { target, temporary })
    }

    pub(super) fn commit(&self) -> Result<()> {
        let Target { path, real } = self.target;
        fs::rename(self.temporary.path(), real).map_err(io_error("replace", path))?;
        // Syncs the folder. Errors are ignored: the file is already in place, and some systems
        // cannot do this.
        if let Some(folder) = real.parent() {
            let _ = File::open(folder).and_then(|folder| folder.sync_all());
        }
        Ok(())
    }

    /// Commits both, and puts back what the first replaced if the second fails.
    pub(super) fn commit_with(&self, second: &Self) -> Result<()> {
        let real = &self.target.real;
        let backup = temporary_beside(real, |name| fs::hard_link(real, name));
        self.commit()?;
        second.commit().inspect_err(|_| {
            let _ = match backup {
                Ok((backup, ())) => fs::rename(backup.path(), real),
                // No backup exists: either there was no old file, or the file system has no hard
                // links. Removes the new file, since half a pair would be misread.
                Err(_) => fs::remove_file(real),
            };
        })
    }
}

/// Calls `make` on new names in the folder of `target` until one is free.
fn temporary_beside<T>(
    target: &Path,
    make: impl Fn(&Path) -> io::Result<T>,
) -> io::Result<(Unfinished, T)> {
    static COUNTER: AtomicU64 = AtomicU64::new(0);
    loop {
        let count = COUNTER.fetch_add(1, Relaxed);
        let name = target.with_file_name(format!(".slp-{}-{count}.tmp", std::process::id()));
        match make(&name) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            made => return made.map(|made| (Unfinished::new(name), made)),
        }
    }
}

/// The file at `path`, if any. It must be a regular file that the caller could write in place.
fn replaceable(path: &Path) -> io::Result<Option<File>> {
    match fs::metadata(path) {
        Ok(old) if old.is_file() => File::options().write(true).open(path).map(Some),
        Ok(old) if old.is_dir() => Err(ErrorKind::IsADirectory.into()),
        Ok(_) => Err(io::Error::new(ErrorKind::InvalidInput, "it is not a regular file")),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
}

/// The absolute path, without links, of the file that `path` leads to. It need not exist.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let Ok(link) = fs::read_link(&path) else { break };
        path.set_file_name(link);
    }
    // `file_name` overlooks a final slash.
    let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) if !names_folder => Ok(folder.canonicalize()?.join(name)),
        _ => Err(ErrorKind::IsADirectory.into()),
    }
}

/// A file that is to replace `old` stays private until it inherits the permissions.
fn create(path: &Path, old: Option<&File>) -> io::Result<File> {
    let mut options = File::options();
    if old.is_some() {
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    options.write(true).create_new(true).open(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_of_two_files_is_taken_back_when_the_second_fails() {
        for old in [None, Some("old")] {
            let (folder, job) = (tempfile::tempdir().unwrap(), Job::new(None));
            let paths = ["first", "second"].map(|name| folder.path().join(name));
            old.inspect(|old| fs::write(&paths[0], old).unwrap());
            let locks = Lock::take_both(&job, &paths[0], &paths[1]).unwrap();
            let staged = locks.each_ref().map(|lock| Staged::new(&job, lock, b"new").unwrap());
            fs::create_dir(&paths[1]).unwrap();
            assert!(staged[0].commit_with(&staged[1]).is_err());
            drop(staged);
            drop(locks);
            assert_eq!(fs::read_to_string(&paths[0]).ok().as_deref(), old);
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 1 + usize::from(old.is_some()));
        }
    }
}
