//! Cutting a large FASTA file into parts that can be read apart.

use super::files::{self, Input, InputFile};
use super::labels;
use super::options::ReadOptions;
use super::reading::Reading;
use super::sequences::Format;
use super::stream::Stream;
use crate::Result;
use crate::fallible::TryGrow;

/// Appends the parts of `file`: each runs from a record's start to the first one that is at least
/// `len` bytes further. A file that is not plain FASTA is one part.
pub(crate) fn cut(
    file: InputFile,
    len: u64,
    options: &ReadOptions,
    shards: &mut Vec<Input>,
) -> Result<()> {
    let (InputFile { input, name, size, .. }, raw) = (file, options.clone().raw(true));
    let by_name = || {
        if options.raw { Reading::Bytes } else { files::reading_of_name(&labels::escape(&name)) }
    };
    let size = size.unwrap_or(0);
    if size <= len
        || input.range().is_some()
        || options.reading.unwrap_or_else(by_name) != Reading::Fasta
    {
        return shards.try_push(input);
    }
    let Some((Format::Fasta, first)) = Format::of(input.open(&raw, 0, 0)?.fill(Format::HEAD_LEN)?)
    else {
        return shards.try_push(input);
    };
    let mut start = 0;
    while start < size {
        // The search begins on the line feed that would stand before a record at `start + len`.
        let from = start.saturating_add(len.max(1) - 1).clamp(first as u64, size);
        let rest = input.clone().with_range(from..size).open(&raw, from, size)?;
        let end = next_record(rest)?.map_or(size, |offset| from + offset);
        shards.try_push(input.clone().with_range(start..end))?;
        start = end;
    }
    Ok(())
}

/// The offset of the first `>` that follows a line feed.
fn next_record(mut stream: Stream<'_>) -> Result<Option<u64>> {
    let mut offset = 0;
    while let chunk @ [_, _, ..] = stream.fill(2)? {
        if let Some(at) = memchr::memmem::find(chunk, b"\n>") {
            return Ok(Some(offset + at as u64 + 1));
        }
        let len = chunk.len() - 1;
        stream.advance(len);
        offset += len as u64;
    }
    Ok(None)
}
