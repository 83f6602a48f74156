//! Files that are grammars already: `.slp`, `.Z` and Re-Pair pairs.

use super::contents::{self, Contents};
use super::files::Input;
use super::labels::{Label, LabelWriter};
use super::notes::NoteKind;
use super::options::{ReadOptions, Stage};
use super::reading::Reading;
use super::sequences::Format;
use super::stream::Stream;
use crate::error::fail;
use crate::formats::READ_LEN;
use crate::runtime::Job;
use crate::{Grammar, RepairDialect, Result, Rule, formats};
use std::ops::Deref;
use std::path::Path;

pub(super) fn load_slp(
    mut stream: Stream<'_>,
    name: &str,
    options: &ReadOptions,
) -> Result<Box<Contents>> {
    // A pipe may never end. A file that is only a little too long is read, so that its size can be told.
    let stated = formats::stated_size(stream.peek(READ_LEN)?)?;
    let most = usize::try_from(stated).unwrap_or(usize::MAX).saturating_add(READ_LEN);
    if stream.fill(most)?.len() >= most {
        fail!(Format, "too long: it goes on past the {stated} bytes that its header says");
    }
    let job = Job::new(options.watcher(Stage::Loading));
    let grammar = formats::decode(&job, &stream.read_all()?)?;
    if grammar.document_count() == 0 {
        options.notes.give(NoteKind::NoDocuments, format!("{name}: it holds no documents"))?;
    }
    let reading = contents::reading_of(&grammar, options.reading)?;
    Contents::new(name.into(), grammar, reading).map(Box::new)
}

pub(super) fn load_pair(
    rules: &Path,
    stem: &Input,
    options: &ReadOptions,
) -> Result<Box<Contents>> {
    let import = |grammar: &mut Grammar| {
        let (text, dialect) = grammar.import_pair([rules, &rules.with_extension("C")], None)?;
        Ok((text, contents::unstated_reading(dialect == RepairDialect::Int, options.reading)))
    };
    load_text(&stem.name(), stem.raw_name(), options, import)
}

pub(super) fn load_compress(
    stream: Stream<'_>,
    name: &str,
    file: &[u8],
    options: &ReadOptions,
) -> Result<Box<Contents>> {
    load_text(name, file, options, |grammar| {
        Ok((grammar.import_compress_bytes(&stream.read_all()?)?, Reading::Bytes))
    })
}

/// The grammar of the one text that `import` adds, which is named as its file is.
fn load_text(
    name: &str,
    file: &[u8],
    options: &ReadOptions,
    import: impl FnOnce(&mut Grammar) -> Result<(Rule, Reading)>,
) -> Result<Box<Contents>> {
    let (mut grammar, mut labels) = (Grammar::new(), LabelWriter::default());
    grammar.set_progress(options.watcher(Stage::Loading));
    let (text, reading) = import(&mut grammar)?;
    grammar.set_progress(None);
    let label = Label { name: file, description: b"", file };
    labels.push(label, |name| grammar.add_document(name, text))?;
    labels.write(&mut grammar)?;
    Contents::new(name.into(), grammar, reading).map(Box::new)
}

/// The start of the first document of a grammar of bytes.
pub(super) fn head_of(bytes: &Contents) -> Result<Vec<u8>> {
    let text = bytes.grammar.documents().next().map_or(Rule::EMPTY, |first| first.rule);
    let (len, mut head) = (bytes.grammar.length(text)?.min(Format::HEAD_LEN as u64), Vec::new());
    bytes.expand(text, 0, 0..len, &mut head).map(|()| head)
}

/// One text of a grammar of bytes or characters, expanded as it is read.
pub(super) fn expand<'a>(
    contents: impl Deref<Target = Contents> + 'a,
    text: Rule,
    options: ReadOptions,
) -> Result<Stream<'a>> {
    let len = contents.grammar.length(text)?;
    let mut pieces = contents::pieces(0..len);
    Ok(Stream::new(move |out| {
        let Some(piece) = pieces.next() else { return Ok(false) };
        options.report(Stage::Expanding, piece.start, len)?;
        contents.expand(text, 0, piece, out).map(|()| true)
    }))
}
