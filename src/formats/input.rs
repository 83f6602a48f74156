//! Reading whole files, and saying what a file of the wrong kind is.

use crate::error::fail;
use crate::fallible::TryGrow;
use crate::runtime::Job;
use crate::{Error, Result};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// Bytes read between two chances to cancel.
const STEP: usize = 1 << 20;

pub(super) fn io_error(action: &'static str, path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| Error::Io { action, path: path.to_owned(), cause }
}

/// Puts `source` in front of a complaint about a file's contents.
pub(super) fn blame(source: impl std::fmt::Display) -> impl FnOnce(Error) -> Error {
    move |error| match error {
        Error::Format(cause) => Error::Format(format!("{source}: {cause}")),
        other => other,
    }
}

/// The contents of a file or pipe. `check_start` sees its first megabyte, and so can refuse a huge
/// file of another kind before it is read.
pub(super) fn read_file(
    job: &Job,
    path: &Path,
    check_start: impl FnOnce(&[u8]) -> Result<()>,
) -> Result<Vec<u8>> {
    let mut file = File::open(path).map_err(io_error("open", path))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    let size = usize::try_from(size).unwrap_or(usize::MAX);
    let mut read_step = |bytes: &mut Vec<u8>| {
        job.poll()?;
        bytes.make_room(STEP)?;
        let read = file.by_ref().take(STEP as u64).read_to_end(bytes);
        Ok::<_, Error>(read.map_err(io_error("read", path))? == STEP)
    };
    let mut bytes = Vec::new();
    let mut more = read_step(&mut bytes)?;
    check_start(&bytes).map_err(blame(path.display()))?;
    if more {
        bytes.make_room(size)?;
    }
    while more {
        more = read_step(&mut bytes)?;
    }
    Ok(bytes)
}

/// Fails unless `bytes` starts with `magic`, or is too short to tell. `wanted` names the format.
pub(super) fn check_magic(bytes: &[u8], magic: &[u8], wanted: &str) -> Result<()> {
    if bytes.is_empty() {
        fail!(Format, "not {wanted}: it is empty");
    }
    if bytes.starts_with(magic) || magic.starts_with(bytes) {
        return Ok(());
    }
    let start = &bytes[..bytes.len().min(magic.len())];
    match recognise(bytes) {
        Some(kind) => {
            fail!(Format, "not {wanted}: it lacks the magic number, and looks like {kind}")
        }
        None => fail!(Format, "not {wanted}: it starts with {start:02X?}, not the magic number"),
    }
}

/// Adds what `bytes` look like to a complaint about a format that has no magic number.
pub(super) fn name_foreign_file(error: Error, bytes: &[u8]) -> Error {
    match (error, recognise(bytes)) {
        (Error::Format(cause), Some(kind)) => {
            Error::Format(format!("{cause}; it looks like {kind}"))
        }
        (error, _) => error,
    }
}

/// The kind of file that starts with `bytes`, if it is a common one.
fn recognise(bytes: &[u8]) -> Option<&'static str> {
    let is_text = || bytes.iter().take(256).all(|byte| matches!(byte, b'\t'..=b'\r' | b' '..=b'~'));
    Some(match bytes {
        [0x89, b'S', b'L', b'P', b'\r', b'\n', 0x1A, b'\n', ..] => "a .slp file",
        [0x89, b'S', b'L', b'P', b'\r' | b'\n', ..] => "a damaged .slp file, perhaps sent as text",
        [0x1F, 0x8B, ..] => "a gzip file",
        [0x1F, 0x9D, ..] => "a Unix compress (.Z) file",
        [0xFD, b'7', b'z', b'X', b'Z', ..] => "an xz file",
        [0x28, 0xB5, 0x2F, 0xFD, ..] => "a zstd file",
        [b'B', b'Z', b'h', ..] => "a bzip2 file",
        [b'P', b'K', 3, 4, ..] => "a zip archive",
        [b'>', ..] if is_text() => "a FASTA file",
        [b'@', ..] if is_text() => "a FASTQ file",
        [_, ..] if is_text() => "plain text",
        _ => return None,
    })
}
