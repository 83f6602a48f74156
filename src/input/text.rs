//! Text as people save it: with a byte-order mark, in UTF-16, and with any kind of line end.

use super::reading::{self, Reading};
use super::stream::Stream;
use crate::Result;
use crate::error::{About, fail};
use crate::fallible::{self, TryGrow};

/// How far to look for the NULs that betray UTF-16 without a byte-order mark.
const HEAD_LEN: usize = 1024;

/// The same text with UTF-16 turned into UTF-8, no byte-order mark, and each line ended by `\n`.
pub(super) fn normalize(mut stream: Stream<'_>) -> Result<Stream<'_>> {
    let (mark_len, unit): (_, Option<Unit>) = match stream.peek(HEAD_LEN)? {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            fail!(Format, "it is UTF-32: save it as UTF-8")
        }
        [0xFF, 0xFE, ..] => (2, Some(u16::from_le_bytes)),
        [0xFE, 0xFF, ..] => (2, Some(u16::from_be_bytes)),
        head if head.contains(&0) => fail!(
            Format,
            "it holds a NUL, so it is binary, or UTF-16 without a byte-order mark: save it as UTF-8"
        ),
        [0xEF, 0xBB, 0xBF, ..] => (3, None),
        _ => (0, None),
    };
    stream.advance(mark_len);
    Ok(with_line_feeds(match unit {
        Some(unit) => from_utf16(stream, unit),
        None => stream,
    }))
}

type Unit = fn([u8; 2]) -> u16;

fn from_utf16(mut stream: Stream<'_>, unit: Unit) -> Stream<'_> {
    const LONGEST_CHARACTER: usize = 4;
    Stream::new(move |out| {
        let bytes = stream.fill(LONGEST_CHARACTER)?;
        let (more, (mut pairs, odd)) = (bytes.len() >= LONGEST_CHARACTER, bytes.as_chunks());
        if !more && !odd.is_empty() {
            fail!(Format, "truncated UTF-16: it ends inside a character");
        }
        // The first half of a surrogate pair waits for the second.
        if more && pairs.last().is_some_and(|&last| (0xD800..0xDC00).contains(&unit(last))) {
            pairs.split_off_last();
        }
        for character in char::decode_utf16(pairs.iter().map(|&pair| unit(pair))) {
            let character = character.or_else(|cause| fail!(Format, "invalid UTF-16: {cause}"))?;
            out.try_extend(character.encode_utf8(&mut [0; 4]).as_bytes())?;
        }
        let len = 2 * pairs.len();
        stream.advance(len);
        Ok(more)
    })
}

fn with_line_feeds(mut stream: Stream<'_>) -> Stream<'_> {
    let mut last = b'\n';
    Stream::new(move |out| {
        let chunk = stream.fill(1)?;
        out.make_room(chunk.len() + 1)?;
        let Some(&new_last) = chunk.last() else {
            out.extend((!matches!(last, b'\n' | b'\r')).then_some(b'\n'));
            return Ok(false);
        };
        let mut from = usize::from(last == b'\r' && chunk[0] == b'\n');
        for at in memchr::memchr_iter(b'\r', chunk) {
            out.extend(&chunk[from..at]);
            out.push(b'\n');
            from = at + 1 + usize::from(chunk.get(at + 1) == Some(&b'\n'));
        }
        out.extend(&chunk[from..]);
        let len = chunk.len();
        stream.advance(len);
        last = new_last;
        Ok(true)
    })
}

fn count_lines(bytes: &[u8]) -> usize {
    memchr::memchr_iter(b'\n', bytes).count()
}

/// Hands `take` the normalized text in pieces of any length, each with the line it starts on.
pub(super) fn for_each_piece(
    stream: Stream<'_>,
    mut take: impl FnMut(&str, usize) -> Result<()>,
) -> Result<()> {
    let (mut pending, mut line) = (Vec::new(), 1);
    // The text ends with a line feed, so no part of a character is left pending.
    normalize(stream)?.for_each_chunk(|chunk| {
        pending.try_extend(chunk)?;
        let piece = match str::from_utf8(&pending) {
            Ok(piece) => piece,
            Err(error) if error.error_len().is_none() => {
                str::from_utf8(&pending[..error.valid_up_to()]).unwrap_or_default()
            }
            Err(error) => fail!(
                Format,
                "line {}: byte 0x{:02X} is not UTF-8: save the file as UTF-8",
                line + count_lines(&pending[..error.valid_up_to()]),
                pending[error.valid_up_to()]
            ),
        };
        take(piece, line)?;
        line += count_lines(piece.as_bytes());
        pending.drain(..piece.len());
        Ok(())
    })
}

/// Hands `take` each word, line or number.
pub(super) fn for_each_token(
    stream: Stream<'_>,
    reading: Reading,
    mut take: impl FnMut(&str) -> Result<()>,
) -> Result<()> {
    let mut field = String::new();
    for_each_piece(stream, |piece, mut line| {
        let total = field.len() + piece.len();
        field.try_reserve(piece.len()).map_err(|_| fallible::out_of_memory::<u8>(total))?;
        let mut from = 0;
        for (at, separator) in piece.match_indices(|character| reading.separates(character)) {
            field += &piece[from..at];
            if let Some(token) = reading::token(&field) {
                take(token).about(format_args!("line {line}"))?;
            }
            field.clear();
            from = at + separator.len();
            line += usize::from(separator == "\n");
        }
        field += &piece[from..];
        Ok(())
    })
}
