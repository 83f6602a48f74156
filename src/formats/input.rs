//! Reading files and pipes without ever blocking for long, so that the caller can cancel.

use crate::fallible::TryGrow;
use crate::runtime::Job;
use crate::{Error, Result};
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

/// The most bytes in one read.
pub(crate) const READ_LEN: usize = 1 << 16;

pub(crate) fn io_error(action: &'static str, path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| Error::Io { action, path: path.to_owned(), cause }
}

/// Puts `source` in front of a complaint about a file's contents.
pub(super) fn blame(source: impl std::fmt::Display) -> impl FnOnce(Error) -> Error {
    move |error| match error {
        Error::Format(_) => error.about(source),
        other => other,
    }
}

pub(crate) struct FileReader {
    file: File,
    path: PathBuf,
    /// The size of a regular file. Any other kind can stall.
    size: Option<u64>,
}

impl FileReader {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let mut options = File::options();
        // Opening a FIFO would wait for a writer. With this flag, the first read waits instead.
        #[cfg(unix)]
        if !path.is_file() {
            std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, libc::O_NONBLOCK);
        }
        Self::new(options.read(true).open(path), path)
    }

    /// Reads a copy of the descriptor, since the buffer of `io::Stdin` would outlive the library.
    #[cfg(feature = "readers")]
    pub(crate) fn stdin() -> Result<Self> {
        // SAFETY: descriptor 0 belongs to the process for its whole life, as `io::Stdin` assumes
        // too. The borrow serves only to copy it, which fails cleanly if it has been closed.
        #[cfg(unix)]
        let copy = unsafe { std::os::fd::BorrowedFd::borrow_raw(0) }.try_clone_to_owned();
        #[cfg(windows)]
        let copy = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned();
        Self::new(copy.map(File::from), Path::new("-"))
    }

    fn new(file: io::Result<File>, path: &Path) -> Result<Self> {
        let file = file.map_err(io_error("open", path))?;
        let size = file.metadata().ok().filter(|file| file.is_file()).map(|file| file.len());
        Ok(Self { file, path: path.to_owned(), size })
    }

    /// Moves to byte `position` of a regular file.
    #[cfg(feature = "readers")]
    pub(crate) fn seek(&mut self, position: u64) -> Result<()> {
        let moved = io::Seek::seek(&mut self.file, io::SeekFrom::Start(position));
        moved.map(drop).map_err(io_error("read", &self.path))
    }

    /// Appends the next bytes to `out` and returns their number, which is 0 only at the end.
    /// `poll` is called first, and again every few milliseconds while no bytes come.
    pub(crate) fn read(
        &mut self,
        out: &mut Vec<u8>,
        poll: impl Fn() -> Result<()>,
    ) -> Result<usize> {
        let start = out.len();
        out.make_room(READ_LEN)?;
        loop {
            poll()?;
            let read = self.wait().and_then(|()| {
                out.resize(start + READ_LEN, 0);
                self.file.read(&mut out[start..])
            });
            out.truncate(start + read.as_ref().map_or(0, |&len| len));
            match read.as_ref().map_err(io::Error::kind) {
                Err(ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
                _ => return read.map_err(io_error("read", &self.path)),
            }
        }
    }

    /// Fails with `WouldBlock` unless bytes or the end arrive within a few milliseconds.
    fn wait(&self) -> io::Result<()> {
        #[cfg(unix)]
        if self.size.is_none() {
            const TIMEOUT_MS: libc::c_int = 10;
            let fd = std::os::fd::AsRawFd::as_raw_fd(&self.file);
            let mut request = libc::pollfd { fd, events: libc::POLLIN, revents: 0 };
            // SAFETY: the pointer is to one `pollfd`, as the count says, which outlives the call.
            match unsafe { libc::poll(&mut request, 1, TIMEOUT_MS) } {
                0 => return Err(ErrorKind::WouldBlock.into()),
                -1 => return Err(io::Error::last_os_error()),
                _ => {}
            }
        }
        Ok(())
    }
}

/// The contents of a file or pipe. `check_start` sees its first bytes, and so can refuse a huge
/// file of another kind before it is read.
pub(super) fn read_file(
    job: &Job,
    path: &Path,
    check_start: impl FnOnce(&[u8]) -> Result<()>,
) -> Result<Vec<u8>> {
    let (mut file, mut bytes, mut more) = (FileReader::open(path)?, Vec::new(), true);
    while more && bytes.len() < READ_LEN {
        more = file.read(&mut bytes, || job.poll())? > 0;
    }
    check_start(&bytes).map_err(blame(path.display()))?;
    if more {
        bytes.make_room(file.size.unwrap_or(0).try_into().unwrap_or(usize::MAX))?;
        while file.read(&mut bytes, || job.poll())? > 0 {}
    }
    Ok(bytes)
}
