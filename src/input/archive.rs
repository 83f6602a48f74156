//! The members of tar and zip archives, as streams.

use super::decompress::{Codec, SPLIT_ZIP, accept_missing_end_marker, cause_of, failure};
use super::files::Watch;
use super::limits::SizeLimit;
use super::names::Name;
use super::stream::Stream;
use super::tar_meter::TarMeter;
use crate::error::fail;
use crate::fallible::{self, TryGrow};
use crate::formats::{Kind, READ_LEN, io_error};
use crate::options::{Key, Spelling};
use crate::{Error, Result};
use rawzip::{CompressionMethod, ReaderAt, ZipLocator};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// A member that is not a folder.
pub(super) enum Member<'a> {
    File(Stream<'a>),
    /// What it leads to cannot be read again.
    Link,
    Unreadable(Error),
}

impl Member<'_> {
    pub(super) fn starts_with(&mut self, start: &[u8]) -> Result<bool> {
        let Self::File(stream) = self else { return Ok(false) };
        Ok(stream.peek(start.len())? == start)
    }
}

/// Takes a member and its path in the archive.
type TakeMember<'a> = &'a mut dyn FnMut(&[u8], Member<'_>) -> Result<()>;

#[derive(Clone, Copy)]
pub(super) enum Archive {
    Tar,
    Zip,
}

impl Archive {
    /// The most bytes that [`of`](Self::of) looks at: one block of tar.
    pub(super) const HEAD_LEN: usize = 512;

    pub(super) fn of(head: &[u8], name: Name<'_>) -> Option<Self> {
        if Kind::of(head) == Some(Kind::Zip) || head.starts_with(b"PK\x05\x06") {
            Some(Self::Zip)
        } else if is_tar_header(head) || name.is_tar() && Kind::of(head).is_none() {
            Some(Self::Tar)
        } else {
            name.has_extension("zip").then_some(Self::Zip)
        }
    }

    /// Hands `take` the members in their stored order. `path` is the regular file that holds just
    /// the bytes of `stream`, if there is one. Returns the number of bytes after the archive's end.
    pub(super) fn for_each(
        self,
        mut stream: Stream<'_>,
        path: Option<&Path>,
        watch: &Watch,
        take: TakeMember<'_>,
    ) -> Result<u64> {
        match (self, path) {
            (Self::Tar, _) => read_tar(stream, watch, take),
            (Self::Zip, Some(path)) => {
                let file = File::open(path).map_err(io_error("open", path))?;
                let len = file.metadata().map_err(io_error("read", path))?.len();
                read_zip(rawzip::FileReader::from(file), len, watch, true, take).map(|()| 0)
            }
            // The list of members is at the end, so a zip that cannot be sought in is held whole.
            (Self::Zip, None) => {
                if stream.passes(SizeLimit::PIPED_ZIP)? {
                    let cure = ", and must be held in memory unless it is a file: save it as one";
                    return Err(SizeLimit::PIPED_ZIP.passed(cure));
                }
                let bytes = stream.read_all()?;
                read_zip(&bytes, bytes.len() as u64, watch, false, take).map(|()| 0)
            }
        }
    }
}

/// The oldest tar has no magic number, but every header has a checksum, taken as if that were blank.
fn is_tar_header(head: &[u8]) -> bool {
    let Some(block) = head.first_chunk::<{ Archive::HEAD_LEN }>() else { return false };
    let sum = |bytes: &[u8]| bytes.iter().copied().map(u32::from).sum::<u32>();
    let checksum = sum(block) - sum(&block[148..156]) + sum(b"        ");
    block.contains(&0)
        && tar::Header::from_byte_slice(block).cksum().is_ok_and(|stated| stated == checksum)
}

/// Reads a tar archive, or several that were joined. Returns the number of other bytes that follow.
/// The stream is read to its end, which checks the sum of a compressor around it.
fn read_tar(mut stream: Stream<'_>, watch: &Watch, take: TakeMember<'_>) -> Result<u64> {
    /// The end marker is two blocks of zeros. Some programs write only one.
    const MARKER_BLOCKS: usize = 2;
    const VOLUME_LABEL: u8 = b'V';
    let spelling = watch.options.spelling();
    let mut zero_blocks = 0;
    loop {
        let block = stream.peek(Archive::HEAD_LEN)?;
        if block.iter().all(|&byte| byte == 0) {
            if block.len() < Archive::HEAD_LEN {
                break;
            }
            stream.advance(Archive::HEAD_LEN);
            zero_blocks += 1;
        } else if !is_tar_header(block) && zero_blocks >= MARKER_BLOCKS {
            return count_rest(stream);
        } else if !is_tar_header(block) {
            return Err(corrupt_tar(spelling));
        } else if tar::Header::from_byte_slice(block).entry_type().as_byte() == VOLUME_LABEL {
            // A volume label is skipped here, since the `tar` crate refuses a header that has no size.
            stream.advance(Archive::HEAD_LEN);
            zero_blocks = 0;
        } else {
            zero_blocks = usize::from(read_tar_members(&mut stream, spelling, take)?);
        }
    }
    // Only the end marker tells a whole archive from one that was cut between two members.
    if zero_blocks == 0 {
        accept_missing_end_marker("tar", watch)?;
    }
    Ok(0)
}

/// The number of bytes that are left of `stream`.
fn count_rest(stream: Stream<'_>) -> Result<u64> {
    let mut len = 0;
    stream.for_each_chunk(|chunk| {
        len += chunk.len() as u64;
        Ok(())
    })?;
    Ok(len)
}

fn corrupt_tar(spelling: Spelling) -> Error {
    let raw = spelling.of(Key::Raw);
    Error::Format(format!("truncated or corrupt tar data; {raw} reads it as it is"))
}

/// Reads members up to the end of `stream` or a block of zeros, and tells whether a block of zeros came.
fn read_tar_members(
    stream: &mut Stream<'_>,
    spelling: Spelling,
    take: TakeMember<'_>,
) -> Result<bool> {
    const CONTINUED_FILE: u8 = b'M';
    let data_end = std::cell::Cell::new(0);
    // The limit only serves to count the bytes.
    let mut archive = tar::Archive::new(TarMeter::new(stream, &data_end).take(u64::MAX));
    let mut last_end = 0;
    // The crate's own messages quote the damaged bytes.
    let corrupt = |error: io::Error| cause_of(error).unwrap_or_else(|_| corrupt_tar(spelling));
    let unreadable = |cause: &str| {
        Member::Unreadable(Error::Format(format!("{cause}: unpack the archive first")))
    };
    for entry in archive.entries().map_err(corrupt)? {
        let mut entry = entry.map_err(corrupt)?;
        data_end.set(entry.raw_file_position().saturating_add(entry.size()));
        // The path is copied, and escaped for messages.
        fallible::allow_for(8 * entry.path_bytes().len())?;
        let kind = entry.header().entry_type();
        let path = entry.path_bytes().into_owned();
        let stored = if kind.is_gnu_sparse() { 0 } else { entry.size() };
        last_end = entry.raw_file_position().saturating_add(stored);
        let is_file = kind.is_file() || kind.is_contiguous() || kind.is_gnu_sparse();
        // The oldest tar has no type for folders, and ends their paths with a slash.
        let is_folder = path.ends_with(b"/");
        if kind.is_symlink() || kind.is_hard_link() {
            take(&path, Member::Link)?;
        } else if kind.as_byte() == CONTINUED_FILE {
            take(&path, unreadable("it begins in an earlier volume"))?;
        } else if is_file && !is_folder {
            // The crate fills the holes of GNU's sparse files, but not those of the pax form.
            let mut keys = entry.pax_extensions().map_err(corrupt)?.into_iter().flatten().flatten();
            if keys.any(|key| key.key_bytes().starts_with(b"GNU.sparse.")) {
                take(&path, unreadable("it is stored with holes"))?;
            } else {
                take(&path, Member::File(stream_of(entry, "tar")))?;
            }
        }
    }
    let read = u64::MAX - archive.into_inner().limit();
    Ok(read.saturating_sub(last_end) >= Archive::HEAD_LEN as u64)
}

/// Whether a zip of `len` bytes ends with a record that numbers it as a later part of several.
fn is_last_of_split_zip(file: &impl ReaderAt, len: u64) -> bool {
    let mut record = [0; 22];
    let is_read = file.read_exact_at(&mut record, len.saturating_sub(22)).is_ok();
    // A part number of 0xFFFF means only that the true number is in the zip64 record.
    is_read && record.starts_with(b"PK\x05\x06") && !matches!(record[4..6], [0, 0] | [0xFF, 0xFF])
}

/// With `counts`, what is read is added to the progress.
fn read_zip(
    file: impl ReaderAt,
    len: u64,
    watch: &Watch,
    counts: bool,
    take: TakeMember<'_>,
) -> Result<()> {
    let corrupt =
        |cause: rawzip::Error| Error::Format(format!("truncated or corrupt zip data: {cause}"));
    if is_last_of_split_zip(&file, len) {
        fail!(Format, "it is {SPLIT_ZIP}, which is not supported: unpack it first");
    }
    let mut buffer = fallible::filled(rawzip::MAX_CENTRAL_DIRECTORY_RECORD_SIZE, 0)?;
    let located = ZipLocator::new().locate_in_reader(file, &mut buffer, len);
    let archive = located.map_err(|(_, cause)| corrupt(cause))?;
    let mut records = archive.entries(&mut buffer);
    while let Some(record) = records.next_entry().map_err(corrupt)? {
        watch.poll()?;
        // Some tools on Windows write their own separator.
        let slash = |&byte: &u8| if byte == b'\\' { b'/' } else { byte };
        let path: Vec<_> = record.file_path().as_bytes().iter().map(slash).collect();
        if path.ends_with(b"/") {
            continue;
        }
        if record.mode().is_symlink() {
            take(&path, Member::Link)?;
            continue;
        }
        let entry = archive.get_entry(record.wayfinder()).map_err(corrupt)?;
        let mut stored = stream_of(entry.reader(), "zip");
        let stored = Stream::new(move |out| {
            let chunk = stored.fill(1)?;
            let len = out.try_extend(chunk).map(|()| chunk.len())?;
            stored.advance(len);
            watch.advance(if counts { len as u64 } else { 0 });
            watch.poll().map(|()| len > 0)
        });
        let member = match unzip(stored, &record, watch) {
            Ok(contents) => Member::File(stream_of(entry.verifying_reader(contents), "zip")),
            Err(error) => Member::Unreadable(error),
        };
        take(&path, member)?;
    }
    Ok(())
}

fn unzip<'a>(
    stored: Stream<'a>,
    record: &rawzip::ZipFileHeaderRecord<'_>,
    watch: &Watch,
) -> Result<Box<dyn Read + 'a>> {
    if record.flags().is_encrypted() {
        fail!(Format, "it is encrypted: unpack the archive first");
    }
    Ok(match record.compression_method() {
        CompressionMethod::STORE => Box::new(stored),
        CompressionMethod::DEFLATE => Box::new(flate2::bufread::DeflateDecoder::new(stored)),
        CompressionMethod::BZIP2 => Box::new(Codec::Bzip2.decode(stored, watch)?),
        CompressionMethod::ZSTD => Box::new(Codec::Zstd.decode(stored, watch)?),
        CompressionMethod::XZ => Box::new(Codec::Xz.decode(stored, watch)?),
        other => fail!(Format, "its zip method {other} is not supported: unpack the archive first"),
    })
}

fn stream_of<'a>(mut reader: impl Read + 'a, format: &'static str) -> Stream<'a> {
    Stream::new(move |out| {
        out.make_room(READ_LEN)?;
        let read = reader.by_ref().take(READ_LEN as u64).read_to_end(out);
        Ok(read.map_err(failure(format))? == READ_LEN)
    })
}
