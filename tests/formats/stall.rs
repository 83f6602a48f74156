//! Pipes that stall, and a caller who gives up on them.

use slp_subseq::Progress;
use std::fs::File;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

/// A FIFO with no writer, which a plain `open` would wait for.
pub fn fifo(path: &Path) -> PathBuf {
    assert!(Command::new("mkfifo").arg(path).status().unwrap().success());
    path.to_owned()
}

/// A writer that sends `bytes` and then stalls. It reads too, so that opening does not wait.
pub fn write(fifo: &Path, bytes: &[u8]) -> File {
    let mut writer = File::options().read(true).write(true).open(fifo).unwrap();
    writer.write_all(bytes).unwrap();
    writer
}

/// Cancels late enough for the reader to be waiting by then.
pub fn patience() -> Progress {
    let deadline = Instant::now() + Duration::from_millis(100);
    Progress::new(move |_, _| {
        if Instant::now() < deadline { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })
}
