//! One file of documents, and the choice of how to read it.

use super::contents::Contents;
use super::grammars::{expand, head_of};
use super::labels::Label;
use super::names::Name;
use super::notes::NoteKind;
use super::options::ReadOptions;
use super::packer::Packer;
use super::reading::{self, Reading};
use super::sequences::{Format, gff};
use super::stream::Stream;
use super::tables::looks_like_table;
use super::{symbols, text};
use crate::Result;
use crate::error::{About, fail};
use crate::options::Key;

/// A file that holds documents.
pub(super) struct Source<'a> {
    /// For messages.
    pub(super) name: String,
    /// As its documents remember it.
    file: Vec<u8>,
    /// How it is to be read. A grammar of bytes may be given another reading.
    pub(super) reading: Reading,
    /// Whether the file is a grammar that can be searched without being expanded.
    pub(super) is_ready: bool,
    /// Whether the file looks like a table, and is read as bytes only by default.
    is_unread_table: bool,
    pub(super) body: Body<'a>,
}

pub(super) enum Body<'a> {
    Plain(Stream<'a>),
    /// A `.slp`, a Re-Pair pair or a `.Z`, with the reading that its symbols have.
    Grammar(Box<Contents>),
}

impl<'a> Source<'a> {
    pub(super) fn new(
        name: String,
        file: Vec<u8>,
        mut body: Body<'a>,
        options: &ReadOptions,
    ) -> Result<Self> {
        let reading = choose_reading(&mut body, &name, Name(&file), options)?;
        options.check_per_line(reading)?;
        let is_default = reading == Reading::Bytes && options.reading.is_none();
        let is_unread_table = is_default
            && !options.raw
            && !options.per_line
            && match &mut body {
                Body::Plain(stream) => {
                    looks_like_table(Name(&file), stream.peek(Format::HEAD_LEN)?)
                }
                Body::Grammar(found) if found.is_per_line() => false,
                Body::Grammar(found) => looks_like_table(Name(&file), &head_of(found)?),
            };
        if let (Body::Grammar(contents), true) = (&mut body, is_unread_table) {
            contents.unread_table = Some(name.clone());
        }
        let is_ready = match &mut body {
            Body::Grammar(contents) => prepare(contents, reading, options)?,
            Body::Plain(_) => false,
        };
        Ok(Self { name, file, reading, is_ready, is_unread_table, body })
    }

    pub(super) fn add_to(self, packer: &mut Packer) -> Result<()> {
        if self.is_unread_table {
            packer.unread_table.get_or_insert_with(|| self.name.clone());
        }
        let add = |packer: &mut Packer| match self.body {
            Body::Plain(stream) => {
                let label = Label { name: &self.file, description: b"", file: &self.file };
                symbols::read(stream, label, packer)
            }
            Body::Grammar(same) if self.is_ready || same.reading == Reading::Fasta => {
                packer.copy(&same)
            }
            Body::Grammar(text) => (0..text.grammar.document_count()).try_for_each(|document| {
                let rule = text.grammar.document(document)?.rule;
                let stream = expand(&*text, rule, packer.options.clone())?;
                symbols::read(stream, text.label(document)?, packer)
            }),
        };
        packer.add_file(&self.name, add).about(&self.name)
    }
}

fn choose_reading(
    body: &mut Body<'_>,
    name: &str,
    file: Name<'_>,
    options: &ReadOptions,
) -> Result<Reading> {
    // A `.slp` that was packed as bytes stays so, whatever they look like.
    let is_settled = matches!(body, Body::Grammar(found) if found.states_reading);
    let head = match (body, options.reading) {
        (Body::Grammar(found), asked) if found.reading != Reading::Bytes => {
            let held = found.reading;
            if let Some(asked) = asked.filter(|&asked| asked != held) {
                let asked = options.spelling().with(Key::As, asked);
                fail!(InvalidArgument, "it holds {held}, so it cannot be read {asked}");
            }
            return Ok(held);
        }
        (_, Some(asked)) => return Ok(asked),
        _ if options.raw => return Ok(Reading::Bytes),
        (Body::Plain(stream), None) => match gff::is_gff(stream.peek(Format::HEAD_LEN)?) {
            true => gff::look_ahead(stream)?,
            false => stream.peek(Format::HEAD_LEN)?,
        },
        (Body::Grammar(found), None) => &head_of(found)?,
    };
    let reading = match is_settled {
        true => Reading::Bytes,
        false if !options.per_line && gff::is_gff(head) && gff::has_record(head) => Reading::Fasta,
        false => file.reading(head),
    };
    if reading == Reading::Bytes {
        suggest_reading(head, name, options)?;
    }
    Ok(reading)
}

/// Applies the options that need no expansion, and tells whether those are all.
fn prepare(contents: &mut Contents, reading: Reading, options: &ReadOptions) -> Result<bool> {
    if contents.reading == Reading::Fasta {
        if let Some(alphabet) = options.alphabet {
            contents.state_alphabet(alphabet)?;
        }
        if options.full_names {
            contents.use_full_names()?;
        }
    }
    let needs_lines = options.per_line && !contents.is_per_line();
    if needs_lines && !matches!(contents.reading, Reading::Bytes | Reading::Text) {
        let per_line = options.spelling().of(Key::PerLine);
        fail!(InvalidArgument, "its {reading} have lost their lines: pack them with {per_line}");
    }
    Ok(contents.reading == reading && !needs_lines && !(options.ungap && contents.has_gaps()))
}

/// Gives a note when a file that is about to be read as bytes would hide its matches that way.
fn suggest_reading(head: &[u8], name: &str, options: &ReadOptions) -> Result<()> {
    const FEWEST_BASES: usize = 10;
    let has_bases = |first_record: usize| {
        let line = head[first_record..].split(|&byte| byte == b'\n').nth(1).map(reading::trim);
        line.is_some_and(|line| {
            line.iter().all(|&byte| byte.is_ascii_alphabetic() || byte == b'-')
                && line.iter().filter(|byte| byte.is_ascii_alphabetic()).count() >= FEWEST_BASES
        })
    };
    let is_alignment =
        [&b"CLUSTAL "[..], b"# STOCKHOLM ", b"#NEXUS"].iter().any(|start| head.starts_with(start));
    let (kind, reading, first) = match Format::of(head) {
        _ if text::is_wide(head) => ("UTF-16", Reading::Text, ""),
        Some((Format::Flat, _)) => ("GenBank or EMBL", Reading::Fasta, ""),
        Some((_, first_record)) if has_bases(first_record) => {
            ("FASTA or FASTQ", Reading::Fasta, "")
        }
        _ if head.len() >= gff::SEARCHED_LEN && head.starts_with(gff::VERSION_MARK) => {
            ("GFF", Reading::Fasta, "if sequences follow its annotation, ")
        }
        _ if is_alignment => ("an alignment", Reading::Fasta, "convert it to FASTA, and "),
        _ => return Ok(()),
    };
    let cure = options.spelling().with(Key::As, reading);
    let message = format!("{name}: looks like {kind} but is read as bytes: {first}try {cure}");
    options.notes.give(NoteKind::OtherReading(reading), message)
}
