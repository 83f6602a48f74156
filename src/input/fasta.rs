//! FASTA and FASTQ. A FASTA record may be a chromosome, so its bases are streamed.

use super::reading::{self, append_bases};
use super::stream::Stream;
use super::text;
use crate::error::{About, fail};
use crate::fallible::TryGrow;
use crate::{Grammar, Result};

/// A record comes as any number of `Bases`, and then its `End`.
pub(super) enum Part<'a> {
    Bases(&'a [u8]),
    End { name: &'a str, description: &'a str },
}

type Take<'a> = &'a mut dyn FnMut(Part<'_>) -> Result<()>;

/// Hands `take` the records of either format.
pub(super) fn read(stream: Stream<'_>, mut take: impl FnMut(Part<'_>) -> Result<()>) -> Result<()> {
    let mut stream = text::normalize(stream)?;
    let mut line = 1;
    loop {
        match stream.peek(1)? {
            [] => return Ok(()),
            b">" => return read_fasta(stream, line, &mut take),
            b"@" => return read_fastq(stream, &mut take),
            b" " | b"\t" => stream.advance(1),
            b"\n" | b";" => {
                stream.take_line(|_| Ok(()))?;
                line += 1;
            }
            _ => fail!(Format, "line {line}: not FASTA or FASTQ, whose records start with > or @"),
        }
    }
}

/// `header` starts with its `>` or `@`.
fn end_record(header: &[u8], take: Take<'_>) -> Result<()> {
    let header = reading::name(header[1..].trim_ascii());
    let (name, description) = header.split_once([' ', '\t']).unwrap_or((&header, ""));
    take(Part::End { name, description })
}

fn read_fasta(mut stream: Stream<'_>, mut line: u64, take: Take<'_>) -> Result<()> {
    let (mut header, mut bases) = (Vec::new(), Vec::new());
    while !stream.fill(1)?.is_empty() {
        header.clear();
        stream.take_line(|part| {
            if header.len() + part.len() > Grammar::MAX_NAME_LEN {
                fail!(Limit, "line {line}: the header is longer than 1 MiB");
            }
            header.try_extend(part)
        })?;
        line += 1;
        let mut at_line_start = true;
        loop {
            let chunk = stream.fill(1)?;
            let len = memchr::memchr2(b'>', b';', chunk).unwrap_or(chunk.len());
            match chunk.first() {
                None => break,
                Some(b'>') if at_line_start => break,
                Some(b';') if at_line_start => {
                    stream.take_line(|_| Ok(()))?;
                    line += 1;
                    continue;
                }
                Some(b'>') => {
                    fail!(Format, "line {line}: a header starts in the middle of the line")
                }
                Some(_) => {}
            }
            let len = len.max(1);
            bases.clear();
            for (index, part) in chunk[..len].split(|&byte| byte == b'\n').enumerate() {
                line += u64::from(index > 0);
                let before = bases.len();
                append_bases(part, &mut bases).about(format_args!("line {line}"))?;
                at_line_start = (at_line_start || index > 0) && bases.len() == before;
            }
            take(Part::Bases(&bases))?;
            stream.advance(len);
        }
        end_record(&header, take)?;
    }
    Ok(())
}

fn read_fastq(mut stream: Stream<'_>, take: Take<'_>) -> Result<()> {
    let [mut header, mut sequence, mut plus, mut quality, mut bases] = [const { Vec::new() }; 5];
    for number in 1_u64.. {
        let header = next_line(&mut stream, &mut header)?;
        if header.is_empty() {
            break;
        }
        let lines = match next_line(&mut stream, &mut sequence)? {
            // An empty read has two blank lines, so its `+` comes straight after the header.
            plus @ [b'+', ..] => [header, b"", plus, b""],
            sequence => {
                let plus = next_line(&mut stream, &mut plus)?;
                [header, sequence, plus, next_line(&mut stream, &mut quality)?]
            }
        };
        bases.clear();
        let checked = check_record(lines).and_then(|()| append_bases(lines[1], &mut bases));
        checked.about(format_args!("FASTQ record {number}"))?;
        take(Part::Bases(&bases))?;
        end_record(header, take)?;
    }
    Ok(())
}

/// The next line that is not blank, trimmed. It is empty at the end of the stream.
fn next_line<'a>(stream: &mut Stream<'_>, line: &'a mut Vec<u8>) -> Result<&'a [u8]> {
    loop {
        line.clear();
        stream.take_line(|part| line.try_extend(part))?;
        if line.is_empty() || !line.trim_ascii().is_empty() {
            return Ok(line.trim_ascii());
        }
    }
}

fn check_record([header, sequence, plus, quality]: [&[u8]; 4]) -> Result<()> {
    let found = |byte: u8| char::from(byte).escape_default();
    let fault = match (header[0], plus.first(), sequence.len(), quality.len()) {
        (_, None, ..) => fail!(Format, "truncated"),
        (b'@', Some(b'+'), bases, scores) if bases == scores => return Ok(()),
        (b'@', Some(b'+'), bases, scores) => {
            format!("Sequence length is {bases} but quality length is {scores}")
        }
        (b'@', Some(&other), ..) => format!("Expected '+' separator but found '{}'", found(other)),
        (other, ..) => format!("Expected '@' but found '{}'", found(other)),
    };
    fail!(Format, "{fault} (a record must be four lines)")
}
