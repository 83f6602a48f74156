//! One opened file, and the choice of how to read it.

use super::contents::{self, Contents};
use super::files::{self, InputFile};
use super::labels::{self, Label, LabelWriter};
use super::notes::NoteKind;
use super::options::{ReadOptions, Stage};
use super::packer::Packer;
use super::reading::Reading;
use super::stream::Stream;
use super::{symbols, text};
use crate::error::{About, fail};
use crate::formats::{self, Kind};
use crate::runtime::Job;
use crate::{Grammar, RepairDialect, Result, Rule};

pub(super) struct Source {
    /// For messages.
    pub(super) name: String,
    /// As its documents remember it.
    file: Vec<u8>,
    /// How it is to be read. A grammar of bytes may be given another reading.
    pub(super) reading: Reading,
    /// Whether it is a grammar that can be searched without being expanded.
    pub(super) is_ready: bool,
    pub(super) body: Body,
}

pub(super) enum Body {
    Plain(Stream<'static>),
    /// A `.slp`, a Re-Pair pair or a `.Z`.
    Grammar(Box<Contents>),
}

impl Source {
    /// Progress counts from `before` of `total` bytes.
    pub(super) fn open(
        file: InputFile,
        options: &ReadOptions,
        before: u64,
        total: u64,
    ) -> Result<Self> {
        let name = if file.repair_rules.is_some() {
            labels::escape(&file.name).into()
        } else {
            file.input.name()
        };
        let mut body = Body::open(&file, &name, options, before, total).about(&name)?;
        let reading = body.choose_reading(&labels::escape(&file.name), options).about(&name)?;
        options.check_per_line(reading).about(&name)?;
        let is_ready = match &mut body {
            Body::Grammar(contents) => prepare(contents, reading, options).about(&name)?,
            Body::Plain(_) => false,
        };
        Ok(Self { name, file: file.name, reading, is_ready, body })
    }

    pub(super) fn add_to(self, packer: &mut Packer) -> Result<()> {
        let options = &packer.options.clone();
        let add = |packer: &mut Packer| match self.body {
            Body::Plain(stream) => symbols::read(
                stream,
                Label { name: &self.file, description: b"", file: &self.file },
                packer,
            ),
            Body::Grammar(same) if self.is_ready || same.reading == Reading::Fasta => {
                packer.copy(&same)
            }
            Body::Grammar(text) => (0..text.grammar.document_count()).try_for_each(|document| {
                let stream = expand(&text, text.grammar.document(document)?.rule, options)?;
                symbols::read(stream, text.label(document)?, packer)
            }),
        };
        packer.add_file(&self.name, add).about(&self.name)
    }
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
        fail!(InvalidArgument, "its {reading} have lost their lines: pack them with --per-line");
    }
    Ok(contents.reading == reading && !needs_lines && !(options.ungap && contents.has_gaps()))
}

/// Makes `text` the one document of `grammar`, named as its file is.
fn add_document(grammar: &mut Grammar, text: Rule, file: &[u8]) -> Result<()> {
    let mut labels = LabelWriter::default();
    labels.push(Label { name: file, description: b"", file }, |name| {
        grammar.add_document(name, text)
    })?;
    labels.write(grammar)
}

impl Body {
    /// A grammar gets the reading that its symbols have, which need not be the one asked for.
    fn open(
        file: &InputFile,
        name: &str,
        options: &ReadOptions,
        before: u64,
        total: u64,
    ) -> Result<Self> {
        let (InputFile { input, .. }, mut grammar) = (file, Grammar::new());
        grammar.set_progress(options.watcher(Stage::Loading));
        let reading = if let Some(rules) = &file.repair_rules {
            let (text, dialect) = grammar.import_pair([rules, &rules.with_extension("C")], None)?;
            add_document(&mut grammar, text, &file.name)?;
            contents::unstated_reading(dialect == RepairDialect::Int, options.reading)
        } else {
            let mut stream = input.open(options, before, total)?;
            if options.raw {
                return Ok(Self::Plain(stream));
            }
            let kind = Kind::of(stream.peek(Kind::HEAD_LEN)?);
            if kind == Some(Kind::Slp) || input.has_extension(&["slp"]) {
                let job = Job::new(options.watcher(Stage::Loading));
                grammar = formats::decode(&job, &stream.read_all()?)?;
                if grammar.document_count() == 0 {
                    let message = format!("{name}: it holds no documents");
                    options.notes.give(NoteKind::NoDocuments, message)?;
                }
                contents::reading_of(&grammar, options.reading)?
            } else if kind == Some(Kind::Compress) || input.has_extension(&["Z"]) {
                let text = grammar.import_compress_bytes(&stream.read_all()?)?;
                add_document(&mut grammar, text, &file.name)?;
                Reading::Bytes
            } else {
                return Ok(Self::Plain(stream));
            }
        };
        grammar.set_progress(None);
        Ok(Self::Grammar(Box::new(Contents::new(name.into(), grammar, reading)?)))
    }

    fn choose_reading(&mut self, name: &str, options: &ReadOptions) -> Result<Reading> {
        if options.raw {
            return Ok(options.reading.unwrap_or(Reading::Bytes));
        }
        let by_name = files::reading_of_name(name);
        match (self, options.reading) {
            (Self::Grammar(found), asked) if found.reading != Reading::Bytes => {
                let held = found.reading;
                if let Some(asked) = asked.filter(|&asked| asked != held) {
                    fail!(InvalidArgument, "it holds {held}, so it cannot be read --as {asked}");
                }
                return Ok(held);
            }
            (_, Some(asked)) => return Ok(asked),
            _ if by_name != Reading::Bytes => {}
            (Self::Plain(stream), None) => suggest_reading(stream, name, options)?,
            (Self::Grammar(found), None) => {
                let first =
                    found.grammar.documents().next().map_or(Rule::EMPTY, |first| first.rule);
                suggest_reading(&mut expand(found, first, options)?, name, options)?;
            }
        }
        Ok(by_name)
    }
}

/// One text of a grammar of bytes, expanded as it is read.
fn expand<'a>(bytes: &'a Contents, text: Rule, options: &'a ReadOptions) -> Result<Stream<'a>> {
    let len = bytes.grammar.length(text)?;
    let mut pieces = contents::pieces(0..len);
    Ok(Stream::new(move |out| {
        let Some(piece) = pieces.next() else { return Ok(false) };
        options.report(Stage::Expanding, piece.start, len)?;
        bytes.expand(text, 0, piece, out).map(|()| true)
    }))
}

/// Gives a note when a file that is about to be read as bytes would hide its matches that way.
fn suggest_reading(stream: &mut Stream<'_>, name: &str, options: &ReadOptions) -> Result<()> {
    const FEWEST_BASES: usize = 10;
    let head = stream.peek(1024)?;
    let head = head.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(head).trim_ascii_start();
    let second_line = head.split(|&byte| byte == b'\n').nth(1).unwrap_or_default().trim_ascii();
    let has_bases =
        second_line.len() >= FEWEST_BASES && second_line.iter().all(u8::is_ascii_alphabetic);
    let (kind, reading) = match head {
        _ if text::is_wide(head) => ("UTF-16", Reading::Text),
        [b'>' | b'@', ..] if has_bases => ("FASTA or FASTQ", Reading::Fasta),
        _ => return Ok(()),
    };
    let message = format!("{name}: looks like {kind} but is read as bytes: try --as {reading}");
    options.notes.give(NoteKind::OtherReading(reading), message)
}
