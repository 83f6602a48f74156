//! FASTQ, whose bases and quality scores may be wrapped.

use super::residues::Residues;
use super::{Part, TakeRecordPart};
use crate::Result;
use crate::error::{About, fail};
use crate::input::limits::SizeLimit;
use crate::input::reading;
use crate::input::stream::Stream;

/// `stream` is normalized.
pub(super) fn read(
    mut stream: Stream<'_>,
    mut residues: Residues,
    take: TakeRecordPart<'_>,
) -> Result<()> {
    let [mut header, mut line, mut bases] = [const { Vec::new() }; 3];
    for number in 1_u64.. {
        let header = next_line(&mut stream, &mut header, SizeLimit::HEADER)?;
        let Some((&first, header)) = header.split_first() else { break };
        if first != b'@' {
            fail!(
                Format,
                "FASTQ record {number}: it starts with '{}', not '@'",
                first.escape_ascii()
            );
        }
        read_body(&mut stream, &mut line, &mut residues, &mut bases)
            .about(format_args!("FASTQ record {number}"))?;
        take(Part::Bases(&bases))?;
        take(Part::End(header.trim_ascii()))?;
    }
    Ok(())
}

/// Sets `bases` to those of a record whose header has been read, and passes its scores.
fn read_body(
    stream: &mut Stream<'_>,
    line: &mut Vec<u8>,
    residues: &mut Residues,
    bases: &mut Vec<u8>,
) -> Result<()> {
    bases.clear();
    loop {
        SizeLimit::READ.check(bases.len()).about(format_args!("line {}", stream.line_number()))?;
        match next_line(stream, line, SizeLimit::LONG_LINE)? {
            [] => fail!(Format, "truncated"),
            [b'+', ..] => break,
            [b'@', ..] => fail!(Format, "it has no '+' line"),
            text => {
                residues.observe(text);
                residues.append(text, bases)?;
            }
        }
    }
    // A line of scores can start with `@`, so only their number shows where they end.
    let mut scores = 0;
    while scores < bases.len() {
        let len = next_line(stream, line, SizeLimit::LONG_LINE)?.len();
        if len == 0 || scores + len > bases.len() {
            // Where some scores came first, the line that is too long is the next header.
            let scores = if scores == 0 { len } else { scores };
            fail!(Format, "it has {} bases but {scores} quality scores", bases.len());
        }
        scores += len;
    }
    Ok(())
}

/// The next line that is not blank, trimmed. It is empty at the end of the stream.
fn next_line<'a>(
    stream: &mut Stream<'_>,
    line: &'a mut Vec<u8>,
    limit: SizeLimit,
) -> Result<&'a [u8]> {
    loop {
        stream.read_line(line, limit).about(format_args!("line {}", stream.line_number()))?;
        if line.is_empty() || !reading::trim(line).is_empty() {
            return Ok(reading::trim(line));
        }
    }
}
