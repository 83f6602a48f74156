//! Cutting a large FASTA file into parts that can be read apart.

use super::files::{Input, Watch};
use super::listing::InputFile;
use super::names::Name;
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
    let (input, size) = (file.input, file.size.unwrap_or(0));
    if size <= len || input.range().is_some() || file.is_pair {
        return shards.try_push(input);
    }
    let watch = Watch::new(options, 0, 0);
    let mut stream = input.open_stored(&watch)?;
    let head = stream.peek(Format::HEAD_LEN)?;
    let by_name = if options.raw { Reading::Bytes } else { Name(input.raw_name()).reading(head) };
    let (Reading::Fasta, Some((Format::Fasta, first))) =
        (options.reading.unwrap_or(by_name), Format::of(head))
    else {
        return shards.try_push(input);
    };
    let mut start = 0;
    while start < size {
        // The search begins on the line feed that would stand before a record at `start + len`.
        let from = start.saturating_add(len.max(1) - 1).clamp(first as u64, size);
        let rest = input.clone().with_range(from..size).open_stored(&watch)?;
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
