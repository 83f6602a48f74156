//! GFF3, whose annotation may be followed by its sequences as FASTA.

use crate::Result;
use crate::input::reading;
use crate::input::stream::Stream;

/// How far into a file of GFF its sequences are sought, if nobody has said that it has any. So much
/// is held in memory meanwhile.
pub(in crate::input) const SEARCHED_LEN: usize = 64 << 20;

/// How the first line of GFF starts. GTF, which never has sequences, lacks it.
pub(in crate::input) const VERSION_MARK: &[u8] = b"##gff-version";

/// How many columns a feature has.
const FEATURE_COLUMNS: usize = 9;

/// Whether the file that starts with `head` is GFF: it says so, or it starts with a feature.
pub(in crate::input) fn is_gff(head: &[u8]) -> bool {
    let mut lines = head.split(|&byte| matches!(byte, b'\n' | b'\r')).map(reading::trim);
    let is_comment = |line: &[u8]| line.is_empty() || line.starts_with(b"#");
    let first = lines.find(|line| line.starts_with(VERSION_MARK) || !is_comment(line));
    first.is_some_and(|line| is_comment(line) || is_feature(line))
}

fn is_feature(line: &[u8]) -> bool {
    let cells = Vec::from_iter(line.splitn(FEATURE_COLUMNS, |&byte| byte == b'\t'));
    let is_number = |cell: &[u8]| !cell.is_empty() && cell.iter().all(u8::is_ascii_digit);
    matches!(cells[..], [_, _, _, start, end, _, b"+" | b"-" | b"." | b"?", _, _] if is_number(start) && is_number(end))
}

/// Whether `text`, which is GFF, has a record of FASTA. No feature starts with `>`.
pub(in crate::input) fn has_record(text: &[u8]) -> bool {
    memchr::memchr_iter(b'>', text).any(|at| matches!(text[..at], [.., b'\n' | b'\r']))
}

/// The start of a stream of GFF: up to its first record, its end, or [`SEARCHED_LEN`].
pub(in crate::input) fn look_ahead<'a>(stream: &'a mut Stream<'_>) -> Result<&'a [u8]> {
    let mut len = 1 << 16;
    while len < SEARCHED_LEN {
        let text = stream.peek(len)?;
        if text.len() < len || has_record(text) {
            break;
        }
        len *= 2;
    }
    stream.peek(len)
}
