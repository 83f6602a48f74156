//! FASTA.

use super::residues::Residues;
use super::{Part, TakeRecordPart};
use crate::Result;
use crate::error::{About, fail};
use crate::fallible::TryGrow;
use crate::input::limits::SizeLimit;
use crate::input::reading::{self, to_upper_bases};
use crate::input::stream::Stream;
use crate::input::text::BOM;
use crate::simd::COPY_STEP;

/// `stream` is normalized, and starts with the `>` on line number `line`.
pub(super) fn read(
    mut stream: Stream<'_>,
    mut line: u64,
    mut residues: Residues,
    take: TakeRecordPart<'_>,
) -> Result<()> {
    let (mut header, mut bases) = (Vec::new(), Vec::new());
    while !stream.fill(1)?.is_empty() {
        stream.read_line(&mut header, SizeLimit::HEADER).about(format_args!("line {line}"))?;
        line += 1;
        let mut at_line_start = true;
        loop {
            let chunk = stream.fill(BOM.len())?;
            match chunk.first() {
                None => break,
                Some(b'>') if at_line_start => break,
                Some(b';' | b'#') if at_line_start => {
                    stream.take_line(|_| Ok(()))?;
                    line += 1;
                    continue;
                }
                Some(b'>') => {
                    fail!(Format, "line {line}: a header starts in the middle of the line")
                }
                Some(_) => {}
            }
            let len = memchr::memchr3(b'>', b';', b'#', chunk).unwrap_or(chunk.len()).max(1);
            let text = whole_characters(&chunk[..len]);
            line += join_lines(text, line, &mut residues, &mut bases)?;
            let last_line = memchr::memrchr(b'\n', text).map(|at| &text[at + 1..]);
            at_line_start = (at_line_start || last_line.is_some())
                && reading::trim(last_line.unwrap_or(text)).is_empty();
            take(Part::Bases(&bases))?;
            let len = text.len();
            stream.advance(len);
        }
        take(Part::End(header[1..].trim_ascii()))?;
    }
    Ok(())
}

/// `text` without a last character that may be cut short, such as a byte-order mark where files
/// were joined. It is never empty.
fn whole_characters(text: &[u8]) -> &[u8] {
    match text {
        [rest @ .., 0xC0..=0xFF] | [rest @ .., 0xE0..=0xFF, 0x80..=0xBF] if !rest.is_empty() => {
            rest
        }
        _ => text,
    }
}

/// Sets `bases` to those of `text`, which starts on line number `first`. Returns the number of
/// line feeds.
fn join_lines(
    text: &[u8],
    first: u64,
    residues: &mut Residues,
    bases: &mut Vec<u8>,
) -> Result<u64> {
    bases.clear();
    bases.make_room(text.len())?;
    let (mut from, mut lines) = (0, 0);
    let mut append =
        |line: &[u8]| line.chunks(COPY_STEP).for_each(|step| bases.extend_from_slice(step));
    for end in memchr::memchr_iter(b'\n', text) {
        append(&text[from..end]);
        (from, lines) = (end + 1, lines + 1);
    }
    append(&text[from..]);
    // One pass checks all the lines. Only white space or a mistake needs a second look.
    residues.observe(text);
    if !to_upper_bases(bases) {
        bases.clear();
        for (line, part) in (first..).zip(text.split(|&byte| byte == b'\n')) {
            residues.append(part, bases).about(format_args!("line {line}"))?;
        }
    }
    Ok(lines)
}
