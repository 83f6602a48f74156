//! FASTA and FASTQ.

use super::stream::{Stream, generate};
use super::text;
use crate::output::escape;
use anyhow::{Context, Result, anyhow, bail, ensure};
use needletail::errors::ParseErrorKind;
use needletail::parser::{FastqReader, FastxReader};
use slp_subseq::Grammar;
use std::io::{BufRead, Read};

/// A record comes as any number of `Bases`, and then its `End`.
pub enum Part<'a> {
    Bases(&'a [u8]),
    End { name: &'a str, description: &'a str },
}

/// Hands `take` the records of either format.
pub fn read(stream: Stream<'_>, mut take: impl FnMut(Part<'_>) -> Result<()>) -> Result<()> {
    let mut stream = text::normalize(stream)?;
    let mut line = 1;
    loop {
        match stream.fill_buf()?.first() {
            None => return Ok(()),
            Some(b'>') => return read_fasta(stream, line, &mut take),
            Some(b'@') => return read_fastq(stream, &mut take),
            Some(b' ' | b'\t') => stream.consume(1),
            Some(b'\n' | b';') => {
                stream.skip_until(b'\n')?;
                line += 1;
            }
            Some(_) => bail!("line {line}: not FASTA or FASTQ, whose records start with > or @"),
        }
    }
}

/// Appends the bases or amino acids of `text` in upper case, without white space.
pub fn append_bases(text: &[u8], bases: &mut Vec<u8>) -> Result<()> {
    // Without an early exit, so that it is vectorised.
    if text.iter().fold(true, |all, byte| all & byte.is_ascii_alphabetic()) {
        bases.extend(text.iter().map(u8::to_ascii_uppercase));
        return Ok(());
    }
    for byte in text.iter().filter(|byte| !byte.is_ascii_whitespace()) {
        ensure!(
            byte.is_ascii_alphabetic() || b"*-.?".contains(byte),
            "'{}' is not a base, an amino acid or a gap",
            byte.escape_ascii()
        );
        bases.push(byte.to_ascii_uppercase());
    }
    Ok(())
}

type Take<'a> = &'a mut dyn FnMut(Part<'_>) -> Result<()>;

fn end_record(header: &[u8], take: Take<'_>) -> Result<()> {
    let header = escape::name(header.trim_ascii());
    let (name, description) = header.split_once([' ', '\t']).unwrap_or((&header, ""));
    take(Part::End { name, description })
}

/// Needletail holds a whole record, which may be a chromosome, so FASTA is streamed here.
fn read_fasta(mut stream: Stream<'_>, mut line: u64, take: Take<'_>) -> Result<()> {
    let (mut header, mut bases) = (Vec::new(), Vec::new());
    while !stream.fill_buf()?.is_empty() {
        header.clear();
        stream.by_ref().take(Grammar::MAX_NAME_LEN as u64).read_until(b'\n', &mut header)?;
        ensure!(header.ends_with(b"\n"), "line {line}: the header is longer than 1 MiB");
        line += 1;
        let mut at_line_start = true;
        loop {
            let chunk = stream.fill_buf()?;
            let len = memchr::memchr2(b'>', b';', chunk).unwrap_or(chunk.len());
            match chunk.first() {
                None => break,
                Some(b'>') if at_line_start => break,
                Some(b';') if at_line_start => {
                    stream.skip_until(b'\n')?;
                    line += 1;
                    continue;
                }
                Some(b'>') => bail!("line {line}: a header starts in the middle of the line"),
                Some(_) => {}
            }
            let len = len.max(1);
            bases.clear();
            for (index, part) in chunk[..len].split(|&byte| byte == b'\n').enumerate() {
                line += u64::from(index > 0);
                let before = bases.len();
                append_bases(part, &mut bases).with_context(|| format!("line {line}"))?;
                at_line_start = (at_line_start || index > 0) && bases.len() == before;
            }
            take(Part::Bases(&bases))?;
            stream.consume(len);
        }
        end_record(&header[1..], take)?;
    }
    Ok(())
}

fn read_fastq(stream: Stream<'_>, take: Take<'_>) -> Result<()> {
    let mut reader = FastqReader::new(without_padding(stream));
    let mut bases = Vec::new();
    for number in 1_u64.. {
        let Some(record) = reader.next() else { break };
        let place = || format!("FASTQ record {number}");
        let record = record.map_err(|error| match error.kind {
            ParseErrorKind::Io => anyhow!(error.msg),
            ParseErrorKind::UnexpectedEnd => anyhow!("truncated").context(place()),
            _ => anyhow!("{} (a record must be four lines)", error.msg).context(place()),
        })?;
        bases.clear();
        append_bases(record.raw_seq(), &mut bases).with_context(place)?;
        take(Part::Bases(&bases))?;
        end_record(record.id(), take)?;
    }
    Ok(())
}

/// Drops white space around lines, and blank lines but for the two of an empty read.
fn without_padding(mut stream: Stream<'_>) -> Stream<'_> {
    let (mut line, mut kept) = (Vec::new(), 0_u64);
    generate(move |out| {
        line.clear();
        let more = stream.read_until(b'\n', &mut line)? > 0;
        let content = line.trim_ascii();
        if !content.is_empty() {
            // An empty read is known by its `+` coming straight after the header.
            let is_empty_read = kept % 4 == 1 && content[0] == b'+';
            let (before, after) = if is_empty_read { ("\n", "\n\n") } else { ("", "\n") };
            out.extend([before.as_bytes(), content, after.as_bytes()].into_iter().flatten());
            kept += if is_empty_read { 3 } else { 1 };
        }
        Ok(more)
    })
}
