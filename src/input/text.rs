//! Text as people save it: with a byte-order mark, in UTF-16, and with any kind of line end.

use super::limits::SizeLimit;
use super::reading::Reading;
use super::stream::Stream;
use crate::Result;
use crate::error::{About, fail};
use crate::fallible::TryGrow;

/// The byte-order mark in UTF-8.
pub(super) const BOM: &[u8] = "\u{FEFF}".as_bytes();

/// How far to look for the NULs that betray UTF-16 without a byte-order mark.
const HEAD_LEN: usize = 1024;

/// Whether `head` is UTF-16 or UTF-32: it has their byte-order mark, or starts with three ASCII
/// characters that have a NUL each.
pub(super) fn is_wide(head: &[u8]) -> bool {
    matches!(
        head,
        [0xFF, 0xFE, ..]
            | [0xFE, 0xFF, ..]
            | [0, 0, 0xFE, 0xFF, ..]
            | [1..0x80, 0, 1..0x80, 0, 1..0x80, 0, ..]
            | [0, 1..0x80, 0, 1..0x80, 0, 1..0x80, ..]
    )
}

/// The same text with UTF-16 turned into UTF-8, no byte-order mark, and each line ended by `\n`.
pub(super) fn normalize(mut stream: Stream<'_>, reading: Reading) -> Result<Stream<'_>> {
    // A crash or a rotation leaves NULs in a log.
    let allows_nuls = reading.has_tokens() || reading == Reading::Bytes;
    let (mark_len, unit): (_, Option<Unit>) = match stream.peek(HEAD_LEN)? {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            fail!(Format, "it is UTF-32: save it as UTF-8")
        }
        [0xFF, 0xFE, ..] => (2, Some(u16::from_le_bytes)),
        [0xFE, 0xFF, ..] => (2, Some(u16::from_be_bytes)),
        head if is_wide(head) || !allows_nuls && head.contains(&0) => fail!(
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

/// Hands `take` each line of normalized text, with its line feed and its number. An error gains the
/// number.
pub(super) fn for_each_line(
    stream: Stream<'_>,
    limit: SizeLimit,
    take: impl FnMut(&[u8], u64) -> Result<()>,
) -> Result<()> {
    for_each_line_part(stream, limit, |_| false, take)
}

/// Like [`for_each_line`], but a long line comes in parts, each of which ends before a byte that
/// `can_cut` accepts. `limit` is then for the text between two such bytes.
pub(super) fn for_each_line_part(
    mut stream: Stream<'_>,
    limit: SizeLimit,
    can_cut: impl Fn(u8) -> bool,
    mut take: impl FnMut(&[u8], u64) -> Result<()>,
) -> Result<()> {
    let mut number = 1;
    // How many bytes at the start of the chunk were left over from the last one. No cut lies among them,
    // except perhaps before the first.
    let mut held = 0;
    // The text ends with a line feed, so nothing is left over at its end.
    while let chunk @ [first, ..] = stream.fill(held + 1)? {
        let (old, new) = chunk.split_at(held);
        let rest_len = new.iter().position(|&byte| byte == b'\n' || can_cut(byte));
        let len = old.len() + rest_len.unwrap_or(new.len());
        let is_after_cut = len > 0 && can_cut(*first);
        limit.check(len - usize::from(is_after_cut)).about(format_args!("line {number}"))?;
        if rest_len.is_none() {
            held = chunk.len();
            continue;
        }
        let mut from = 0;
        for end in memchr::memchr_iter(b'\n', new).map(|end| held + end) {
            take(&chunk[from..=end], number).about(format_args!("line {number}"))?;
            from = end + 1;
            number += 1;
        }
        if let Some(len @ 1..) = chunk[from..].iter().rposition(|&byte| can_cut(byte)) {
            take(&chunk[from..][..len], number).about(format_args!("line {number}"))?;
            from += len;
        }
        held = chunk.len() - from;
        stream.advance(from);
    }
    Ok(())
}
