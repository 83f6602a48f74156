//! Files of sequence records: FASTA, also after GFF, FASTQ, and the flat files of GenBank, EMBL and UniProt.

mod fasta;
mod fastq;
mod flat;
pub(super) mod gff;
mod residues;

use super::labels;
use super::notes::{NoteKind, Notes};
use super::reading::{self, Reading};
use super::stream::Stream;
use super::text::{self, BOM};
use crate::Result;
use crate::error::fail;
use crate::options::{Key, Spelling};
use residues::Residues;
pub(super) use residues::Strays;

/// A record may be a chromosome, so it comes as any number of `Bases`, and then its `End`.
pub(super) enum Part<'a> {
    /// In upper case.
    Bases(&'a [u8]),
    /// The record is marked as a circle.
    Circular,
    /// The header, trimmed and without its `>` or `@`.
    End(&'a [u8]),
}

type TakeRecordPart<'a> = &'a mut dyn FnMut(Part<'_>) -> Result<()>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Fasta,
    Fastq,
    Flat,
}

impl Format {
    /// How far [`of`](Self::of) should see, to get past comments.
    pub(super) const HEAD_LEN: usize = 1 << 14;

    /// The format of the file that starts with `head`, and the offset of its first record.
    pub(super) fn of(head: &[u8]) -> Option<(Self, usize)> {
        let mut offset = 0;
        for line in head.split_inclusive(|&byte| matches!(byte, b'\n' | b'\r')) {
            match reading::trim(line) {
                [] | [b';' | b'#', ..] => offset += line.len(),
                [b'>', ..] => return Some((Self::Fasta, offset)),
                [b'@', ..] => return Some((Self::Fastq, offset)),
                line => return flat::is_first_line(line).then_some((Self::Flat, offset)),
            }
        }
        None
    }
}

/// Hands `take` the records of any of the formats.
pub(super) fn read(
    stream: Stream<'_>,
    strays: Strays,
    spelling: Spelling,
    mut take: impl FnMut(Part<'_>) -> Result<()>,
) -> Result<()> {
    let residues = Residues::new(strays, spelling);
    let mut stream = text::normalize(stream, Reading::Fasta)?;
    let is_gff = gff::is_gff(stream.peek(Format::HEAD_LEN)?);
    let mut line = 1;
    loop {
        match stream.fill(flat::FIRST_LINE_LEN)? {
            [] if is_gff => fail!(
                Format,
                "it is GFF without sequences: use the FASTA file that it annotates, or {}",
                spelling.with(Key::As, Reading::Bytes)
            ),
            [] => return Ok(()),
            [b'>', ..] => return fasta::read(stream, line, residues, &mut take),
            [b'@', ..] if !is_gff => return fastq::read(stream, residues, &mut take),
            [b' ' | b'\t', ..] => stream.advance(1),
            [first, ..] if is_gff || b"\n;#".contains(first) => {
                stream.take_line(|_| Ok(()))?;
                line += 1;
            }
            head if head.starts_with(BOM) => stream.advance(BOM.len()),
            head if flat::starts_record(head) => {
                return flat::read(stream, line, residues, &mut take);
            }
            _ => fail!(
                Format,
                "line {line}: not FASTA or FASTQ, whose records start with > or @, nor GenBank or \
                 EMBL: convert it to FASTA, use {}, or in a folder or an archive leave it out with {}",
                spelling.with(Key::As, Reading::Bytes),
                spelling.of(Key::Exclude)
            ),
        }
    }
}

/// Gives the note that a circular record is read as linear. Only the first such record gets the note.
pub(super) fn note_circular(name: &[u8], file: &[u8], notes: &Notes) -> Result<()> {
    let message = format!(
        "{}: the record '{:.80}' is marked circular, but every record is read as linear, so no match \
         or product across its origin is found",
        labels::escape(file),
        labels::escape(name)
    );
    notes.give_first(NoteKind::Circular, "", message)
}

/// The first word of a header, and the rest.
pub(super) fn split_header(header: &[u8]) -> (&[u8], &[u8]) {
    memchr::memchr2(b' ', b'\t', header)
        .map_or((header, b""), |at| (&header[..at], &header[at + 1..]))
}
