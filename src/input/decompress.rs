//! Undoing gzip, xz, zstd and bzip2, which are known by their first bytes.

use super::bunzip::Bunzip;
use super::files::Watch;
use super::names::Name;
use super::stream::Stream;
use crate::error::fail;
use crate::fallible::{self, TryGrow};
use crate::formats::{Kind, READ_LEN};
use crate::options::Key;
use crate::{Error, Result};
use flate2::{FlushDecompress, Status};
use std::io::{self, Read};

/// The most compressors and archives around one file. An archive can be made to hold itself.
const MAX_LAYERS: usize = 8;

/// A part of a zip archive that is stored as several files, as messages name it.
pub(super) const SPLIT_ZIP: &str = "part of a split zip archive";

/// The largest window that `zstd --long` writes, as a power of two.
const ZSTD_WINDOW_LOG: u32 = if usize::BITS < 64 { 30 } else { 31 };

/// How many compressors and archives a file was inside.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Layers(usize);

impl Layers {
    pub(super) fn add(&mut self) -> Result<()> {
        self.0 += 1;
        if self.0 > MAX_LAYERS {
            fail!(
                Limit,
                "it is nested in more than {MAX_LAYERS} archives and compressors: unpack it first"
            );
        }
        Ok(())
    }
}

/// What `stream` holds inside all its compressors, each of which is added to `layers`.
pub(super) fn decompress<'a>(
    mut stream: Stream<'a>,
    name: Name<'_>,
    layers: &mut Layers,
    watch: &Watch,
) -> Result<Stream<'a>> {
    let before = *layers;
    while let Some(codec) = Codec::of(stream.peek(Kind::HEAD_LEN)?) {
        layers.add()?;
        stream = codec.decode(stream, watch)?;
    }
    if let Some(format) = unreadable_format(stream.peek(1024)?, name) {
        fail!(
            Format,
            "it is {format}, which is not supported: unpack it first, or use {} for its bytes",
            watch.options.spelling().of(Key::Raw)
        );
    }
    if *layers == before && name.is_compressed() {
        fail!(
            Format,
            "truncated or misnamed: it does not start as gzip, xz, zstd or bzip2 does; {} reads \
             it as it is",
            watch.options.spelling().of(Key::Raw)
        );
    }
    Ok(stream)
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Codec {
    Gzip,
    Xz,
    Zstd,
    Bzip2,
}

impl Codec {
    fn of(head: &[u8]) -> Option<Self> {
        match (Kind::of(head), head) {
            (Some(Kind::Gzip), _) => Some(Self::Gzip),
            (Some(Kind::Xz), _) => Some(Self::Xz),
            (Some(Kind::Zstd), _) => Some(Self::Zstd),
            // The magic number of bzip2 is all letters, so a part of it may well be text.
            (Some(Kind::Bzip2), _) if head.len() == Kind::HEAD_LEN => Some(Self::Bzip2),
            // The bzip2 stream of an empty file has no block.
            (_, [b'B', b'Z', b'h', _, 0x17, 0x72, 0x45, 0x38, 0x50, 0x90]) => Some(Self::Bzip2),
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Xz => "xz",
            Self::Zstd => "zstd",
            Self::Bzip2 => "bzip2",
        }
    }

    /// The contents of all the frames in `stream`. Zeros may follow one, as tapes and `dd` pad it.
    pub(super) fn decode<'a>(self, stream: Stream<'a>, watch: &Watch) -> Result<Stream<'a>> {
        let (watch, failure) = (watch.clone(), failure(self.name()));
        let mut current = Some(Frame::new(self, stream).map_err(&failure)?);
        let mut is_empty = true;
        Ok(Stream::new(move |out| {
            // One read of the file can yield gigabytes.
            watch.poll()?;
            let Some(mut frame) = current.take() else {
                fail!(Format, "truncated or corrupt {} data", self.name());
            };
            out.make_room(READ_LEN)?;
            let len = frame.reader().take(READ_LEN as u64).read_to_end(out).map_err(&failure)?;
            // A decoder allocates its window outside `fallible`, and may have left no headroom.
            if is_empty {
                fallible::check_headroom()?;
            }
            is_empty &= len == 0;
            if len == READ_LEN {
                current = Some(frame);
                return Ok(true);
            }
            let needs_marker = frame.is_bgzf() && !is_empty;
            let mut rest = frame.into_rest();
            while let chunk @ [0, ..] = rest.fill(1)? {
                watch.poll()?;
                let zeros = chunk.iter().take_while(|&&byte| byte == 0).count();
                rest.advance(zeros);
            }
            if !rest.fill(1)?.is_empty() {
                (current, is_empty) = (Some(Frame::new(self, rest).map_err(&failure)?), true);
            } else if needs_marker {
                accept_missing_end_marker("BGZF", &watch)?;
            }
            Ok(current.is_some())
        }))
    }
}

/// The decoder of one frame, which gzip calls a member, and xz and bzip2 a stream.
enum Frame<'a> {
    Gzip(Box<flate2::bufread::GzDecoder<Stream<'a>>>),
    Xz(liblzma::bufread::XzDecoder<Stream<'a>>),
    Zstd(zstd::Decoder<'static, Stream<'a>>),
    Bzip2(Bunzip<'a>),
}

impl<'a> Frame<'a> {
    fn new(codec: Codec, stream: Stream<'a>) -> io::Result<Self> {
        Ok(match codec {
            Codec::Gzip => Self::Gzip(Box::new(flate2::bufread::GzDecoder::new(stream))),
            Codec::Xz => Self::Xz(liblzma::bufread::XzDecoder::new(stream)),
            Codec::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(stream)?.single_frame();
                decoder.window_log_max(ZSTD_WINDOW_LOG)?;
                Self::Zstd(decoder)
            }
            Codec::Bzip2 => Self::Bzip2(Bunzip::new(stream)),
        })
    }

    fn reader(&mut self) -> &mut dyn Read {
        match self {
            Self::Gzip(decoder) => decoder,
            Self::Xz(decoder) => decoder,
            Self::Zstd(decoder) => decoder,
            Self::Bzip2(decoder) => decoder,
        }
    }

    fn into_rest(self) -> Stream<'a> {
        match self {
            Self::Gzip(decoder) => decoder.into_inner(),
            Self::Xz(decoder) => decoder.into_inner(),
            Self::Zstd(decoder) => decoder.finish(),
            Self::Bzip2(decoder) => decoder.packed,
        }
    }

    /// Whether it is a block of BGZF. Such a file ends with an empty one, since any run of its
    /// blocks is valid gzip.
    fn is_bgzf(&self) -> bool {
        let Self::Gzip(decoder) = self else { return false };
        matches!(decoder.header().and_then(|header| header.extra()), Some([b'B', b'C', 2, 0, ..]))
    }
}

/// Fails, unless the caller vouches for files that lack their end marker.
pub(super) fn accept_missing_end_marker(format: &str, watch: &Watch) -> Result<()> {
    if !watch.options.ignore_end_marker {
        fail!(
            Format,
            "truncated {format} data: its end marker is missing; if it was written so and is whole, \
             use {}",
            watch.options.spelling().of(Key::IgnoreEndMarker)
        );
    }
    Ok(())
}

/// The library's error for that of a decoder of `format`.
pub(super) fn failure(format: &'static str) -> impl Fn(io::Error) -> Error {
    move |error| {
        let corrupt = |cause| Error::Format(format!("truncated or corrupt {format} data: {cause}"));
        cause_of(error).unwrap_or_else(corrupt)
    }
}

/// The cause of a decoder's error, unless that is the data: an error of the stream under the decoder, or
/// a lack of memory.
pub(super) fn cause_of(error: io::Error) -> Result<Error, io::Error> {
    let of_xz = error.get_ref().and_then(|inner| inner.downcast_ref());
    if error.kind() == io::ErrorKind::OutOfMemory || of_xz == Some(&liblzma::stream::Error::Mem) {
        return Ok(Error::OutOfMemory { bytes: 0 });
    }
    error.downcast()
}

/// The name of a format that hides its text, and for which there is no reader here.
fn unreadable_format(head: &[u8], name: Name<'_>) -> Option<&'static str> {
    let is_binary = || {
        head.contains(&0) || str::from_utf8(head).is_err_and(|error| error.error_len().is_some())
    };
    Some(match head {
        [0x04, 0x22, 0x4D, 0x18, ..] | [0x02, 0x21, 0x4C, 0x18, ..] => "lz4",
        [b'L', b'Z', b'I', b'P', 0 | 1, ..] => "lzip",
        [0x89, b'L', b'Z', b'O', 0, ..] => "lzop",
        [b'L', b'R', b'Z', b'I', 0, ..] => "lrzip",
        [0x5D, 0, 0, _, _, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, ..] => "lzma",
        [0xFF, 6, 0, 0, b's', b'N', b'a', b'P', b'p', b'Y', ..] => "snappy",
        [b'B', b'Z', b'3', b'v', b'1', ..] if is_binary() => "bzip3",
        [0x78, 0x9C, ..] => "zlib",
        // The second byte of zlib gives the level. Text such as `x^2` can start with the same two bytes.
        [0x78, 0x01 | 0x5E | 0xDA, ..]
            if (head[1] == 0x01 || is_binary()) && starts_as_zlib(head) =>
        {
            "zlib"
        }
        // The marks of a split zip. A `.zip` that was to be split but fitted in one part has such a mark
        // too, and can be read.
        [b'P', b'K', 7, 8, ..] | [b'P', b'K', b'0', b'0', b'P', b'K', 3, 4, ..]
            if !name.has_extension("zip") =>
        {
            SPLIT_ZIP
        }
        [b'7', b'z', 0xBC, 0xAF, 0x27, 0x1C, ..] => "a 7z archive",
        [b'R', b'a', b'r', b'!', 0x1A, 7, ..] => "a RAR archive",
        [b'M', b'S', b'C', b'F', 0, 0, 0, 0, ..] => "a cabinet archive",
        [b'P', b'A', b'R', b'1', 0x15, ..] => "Parquet",
        [b'B', b'A', b'M', 1, ..] => "BAM",
        [b'C', b'R', b'A', b'M', 1..=4, ..] => "CRAM",
        [0x43, 0x27, 0x41, 0x1A, ..] | [0x1A, 0x41, 0x27, 0x43, ..] => "2bit",
        [b'N', b'C', b'B', b'I', b'.', b's', b'r', b'a', ..] if is_binary() => "SRA",
        // The remaining formats have no magic number, or one that can vary.
        _ if name.has_extension("br") && is_binary() => "Brotli",
        _ if name.has_extension("lzma") && is_binary() => "lzma",
        _ if name.has_extension("zz zlib") && is_binary() => "zlib",
        _ if matches!(name.0, [.., b'.', b'z', b'0'..=b'9', b'0'..=b'9']) && is_binary() => {
            SPLIT_ZIP
        }
        _ => return None,
    })
}

/// Whether `head` is a whole stream of zlib, or decodes as one for too long to do so by chance.
fn starts_as_zlib(head: &[u8]) -> bool {
    const CONVINCING_LEN: usize = 256;
    let mut decoder = flate2::Decompress::new(true);
    match decoder.decompress(head, &mut [0; CONVINCING_LEN], FlushDecompress::None) {
        Ok(status) => status == Status::StreamEnd || decoder.total_out() == CONVINCING_LEN as u64,
        Err(_) => false,
    }
}
