//! Cutting the bytes of a file into documents and symbols.

use super::labels::Label;
use super::limits::SizeLimit;
use super::packer::Packer;
use super::reading::{self, Reading};
use super::sequences::{self, Part, Strays};
use super::stream::Stream;
use super::{events, text};
use crate::Result;
use crate::fallible::{self, TryGrow};

/// Reads `stream` as the packer's reading says. `label` is that of the stream as one document.
pub(super) fn read(stream: Stream<'_>, label: Label<'_>, packer: &mut Packer) -> Result<()> {
    match packer.reading {
        Reading::Fasta => return read_records(stream, label.file, packer),
        Reading::Table => return events::read(stream, label, packer),
        _ if packer.options.per_line => return read_per_line(stream, label, packer),
        Reading::Bytes => stream.for_each_chunk(|chunk| {
            packer.write_bytes(chunk)?;
            packer.offer_preview(label)
        })?,
        reading => {
            let can_cut = |byte: u8| match reading {
                Reading::Text => byte & 0xC0 != 0x80,
                _ => byte.is_ascii() && reading.separates(byte.into()),
            };
            let limit = match reading {
                Reading::Words => SizeLimit::WORD,
                Reading::Integers => SizeLimit::INTEGER,
                _ => SizeLimit::LINE,
            };
            let stream = text::normalize(stream, reading)?;
            text::for_each_line_part(stream, limit, can_cut, |part, _| {
                write(part, packer)?;
                packer.offer_preview(label)
            })?;
        }
    }
    packer.end_document(label)
}

fn read_records(stream: Stream<'_>, file: &[u8], packer: &mut Packer) -> Result<()> {
    let options = &packer.options;
    let strays =
        if options.stray_as_n { Strays::Unknown(options.alphabet) } else { Strays::Refused };
    let mut is_circular = false;
    sequences::read(stream, strays, options.spelling(), |part| match part {
        Part::Circular => {
            is_circular = true;
            Ok(())
        }
        Part::Bases(bases) => packer.write_bytes(bases),
        Part::End(header) => {
            let (name, description) = match packer.options.full_names {
                true => (header, &b""[..]),
                false => sequences::split_header(header),
            };
            if std::mem::take(&mut is_circular) {
                sequences::note_circular(name, file, &packer.options.notes)?;
            }
            packer.end_document(Label { name, description, file })
        }
    })
}

fn read_per_line(stream: Stream<'_>, label: Label<'_>, packer: &mut Packer) -> Result<()> {
    let stream = text::normalize(stream, packer.reading)?;
    let mut name = fallible::concat(&[label.name, b":"])?;
    let take = |line: &[u8], number: u64| {
        if reading::trim(line).is_empty() {
            return Ok(());
        }
        write(&line[..line.len() - 1], packer)?;
        name.truncate(label.name.len() + 1);
        name.try_extend(itoa::Buffer::new().format(number).as_bytes())?;
        packer.end_document(Label { name: &name, ..label })
    };
    text::for_each_line(stream, SizeLimit::LONG_LINE, take)
}

/// Appends the symbols of `text`, which cuts none in two.
fn write(text: &[u8], packer: &mut Packer) -> Result<()> {
    match packer.reading {
        Reading::Bytes => packer.write_bytes(text),
        Reading::Text => {
            let text = reading::utf8(text, packer.options.spelling())?;
            text.chars().try_for_each(|next| packer.push(next.into()))
        }
        reading => reading.tokens(text).try_for_each(|token| {
            let symbol = packer.symbol(token)?;
            packer.push(symbol)
        }),
    }
}
