//! Undoing gzip, xz and zstd, which are known by their first bytes.

use super::stream::Stream;
use crate::error::fail;
use crate::fallible::TryGrow;
use crate::formats::{Kind, READ_LEN};
use crate::{Error, Result};
use std::io::{self, Read};

pub(super) const EXTENSIONS: [&str; 4] = ["gz", "bgz", "xz", "zst"];

/// The largest window that `zstd --long` writes, as a power of two.
const ZSTD_WINDOW_LOG: u32 = if usize::BITS < 64 { 30 } else { 31 };

/// The contents of `stream`, which must be compressed if `is_expected`. `poll` is called for each
/// buffer of output, since one read of the file can yield gigabytes.
pub(super) fn decompress(
    mut stream: Stream<'static>,
    is_expected: bool,
    poll: impl Fn() -> Result<()> + Send + 'static,
) -> Result<Stream<'static>> {
    let head = stream.peek(Kind::HEAD_LEN)?;
    let (format, mut decoder): (_, Box<dyn Read + Send>) = match Kind::of(head) {
        Some(Kind::Gzip) => ("gzip", Box::new(flate2::bufread::MultiGzDecoder::new(stream))),
        Some(Kind::Xz) => ("xz", Box::new(liblzma::bufread::XzDecoder::new_multi_decoder(stream))),
        Some(Kind::Zstd) => {
            let mut decoder = zstd::Decoder::with_buffer(stream).map_err(failure("zstd"))?;
            decoder.window_log_max(ZSTD_WINDOW_LOG).map_err(failure("zstd"))?;
            ("zstd", Box::new(decoder))
        }
        // Its magic number is all letters, so a part of it may well be text.
        Some(Kind::Bzip2) if head.len() == Kind::HEAD_LEN => {
            fail!(Format, "bzip2 is not supported: pipe it through bzcat")
        }
        _ if is_expected => {
            fail!(Format, "truncated or misnamed: it does not start as gzip, xz or zstd does")
        }
        _ => return Ok(stream),
    };
    Ok(Stream::new(move |out| {
        poll()?;
        out.make_room(READ_LEN)?;
        let read = decoder.by_ref().take(READ_LEN as u64).read_to_end(out);
        Ok(read.map_err(failure(format))? == READ_LEN)
    }))
}

/// A decoder passes on the errors of the stream under it. Any other is about the data.
fn failure(format: &'static str) -> impl Fn(io::Error) -> Error {
    move |error| {
        let corrupt = |cause| Error::Format(format!("truncated or corrupt {format} data: {cause}"));
        error.downcast().unwrap_or_else(corrupt)
    }
}
