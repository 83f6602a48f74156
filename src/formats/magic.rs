//! Knowing a file by its first bytes, and saying what a file of the wrong kind is.

use crate::error::fail;
use crate::{Error, Result};

/// As in PNG, any transfer that takes the file for text changes these bytes.
pub(super) const SLP: [u8; 8] = *b"\x89SLP\r\n\x1A\n";
pub(super) const COMPRESS: [u8; 2] = [0x1F, 0x9D];

/// The kinds of file that have a magic number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Also one that was mangled as text, so that its loader can say so.
    Slp,
    Compress,
    Gzip,
    Xz,
    Zstd,
    Bzip2,
    Zip,
}

impl Kind {
    /// The most bytes that [`of`](Self::of) looks at.
    pub(crate) const HEAD_LEN: usize = 10;

    pub(crate) fn of(bytes: &[u8]) -> Option<Self> {
        Some(match &bytes[..bytes.len().min(Self::HEAD_LEN)] {
            head if head.starts_with(&SLP[..4]) => Self::Slp,
            head if head.starts_with(&COMPRESS) => Self::Compress,
            [0x1F, 0x8B, 8, ..] => Self::Gzip,
            [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Self::Xz,
            // The second is a skippable frame, with which `pzstd` starts.
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Self::Zstd,
            [b'B', b'Z', b'h', _, block @ ..] if b"1AY&SY".starts_with(block) => Self::Bzip2,
            [b'P', b'K', 3, 4, ..] => Self::Zip,
            _ => return None,
        })
    }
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
    match describe(bytes) {
        Some(kind) => {
            fail!(Format, "not {wanted}: it lacks the magic number, and looks like {kind}")
        }
        None => fail!(Format, "not {wanted}: it starts with {start:02X?}, not the magic number"),
    }
}

/// Adds what `bytes` look like to a complaint about a format that has no magic number.
pub(super) fn name_foreign_file(error: Error, bytes: &[u8]) -> Error {
    match (error, describe(bytes)) {
        (Error::Format(cause), Some(kind)) => {
            Error::Format(format!("{cause}; it looks like {kind}"))
        }
        (error, _) => error,
    }
}

/// The kind of file that starts with `bytes`, if it is a common one.
fn describe(bytes: &[u8]) -> Option<&'static str> {
    let is_text = || bytes.iter().take(256).all(|byte| matches!(byte, b'\t'..=b'\r' | b' '..=b'~'));
    Some(match (Kind::of(bytes), bytes) {
        (Some(Kind::Slp), _) if bytes.starts_with(&SLP) => "a .slp file",
        (Some(Kind::Slp), [_, _, _, _, b'\r' | b'\n', ..]) => {
            "a damaged .slp file, perhaps sent as text"
        }
        (Some(Kind::Compress), _) => "a Unix compress (.Z) file",
        (Some(Kind::Gzip), _) => "a gzip file",
        (Some(Kind::Xz), _) => "an xz file",
        (Some(Kind::Zstd), _) => "a zstd file",
        (Some(Kind::Bzip2), _) => "a bzip2 file",
        (Some(Kind::Zip), _) => "a zip archive",
        (None, [b'>', ..]) if is_text() => "a FASTA file",
        (None, [b'@', ..]) if is_text() => "a FASTQ file",
        (None, [_, ..]) if is_text() => "plain text",
        _ => return None,
    })
}
