//! Opening a file, and undoing gzip, xz or zstd, which are known by their first bytes.

use super::stream::{BUFFER_LEN, Stream, generate, peek};
use crate::output::progress;
use crate::reading::has_extension;
use anyhow::{Result, bail};
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

/// The largest window that `zstd --long` writes, as a power of two.
const ZSTD_WINDOW_LOG: u32 = if usize::BITS < 64 { 30 } else { 31 };

/// Where a file lies among all the bytes that are to be read, for the progress bar.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub before: u64,
    /// 0 if it is unknown.
    pub total: u64,
}

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The uncompressed contents of a file, or of standard input for `-`.
pub fn open(path: &Path, place: Place) -> Result<Stream<'static>> {
    let file: Box<dyn Read + Send> =
        if is_stdin(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let buffered = BufReader::with_capacity(BUFFER_LEN, Watched { file, place });
    let (head, stream) = peek(Box::new(buffered), 10)?;
    Ok(match head[..] {
        [0x1F, 0x8B, 8, ..] => expand("gzip", flate2::bufread::MultiGzDecoder::new(stream)),
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => {
            expand("xz", liblzma::bufread::XzDecoder::new_multi_decoder(stream))
        }
        // The second is a skippable frame, with which `pzstd` starts.
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => {
            let mut decoder = zstd::Decoder::with_buffer(stream)?;
            decoder.window_log_max(ZSTD_WINDOW_LOG)?;
            expand("zstd", decoder)
        }
        _ if head.starts_with(b"BZh") && head.ends_with(b"1AY&SY") => {
            bail!("bzip2 is not supported: pipe it through bzcat")
        }
        _ if has_extension(path, &["gz", "bgz", "xz", "zst"]) => {
            bail!("truncated or misnamed: it does not start as gzip, xz or zstd does")
        }
        _ => stream,
    })
}

fn expand(format: &'static str, mut decoder: impl Read + Send + 'static) -> Stream<'static> {
    generate(move |buffer| match decoder.by_ref().take(BUFFER_LEN as u64).read_to_end(buffer) {
        Ok(len) => Ok(len == BUFFER_LEN),
        Err(error) if error.raw_os_error().is_some() => Err(error),
        Err(error) => Err(io::Error::other(format!("truncated or corrupt {format} data: {error}"))),
    })
}

struct Watched {
    file: Box<dyn Read + Send>,
    place: Place,
}

impl Read for Watched {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.file.read(out)?;
        self.place.before += len as u64;
        progress::report("reading", self.place.before, self.place.total);
        Ok(len)
    }
}
