//! Files of patterns. What one holds depends on the reading of the text that is searched.

use super::files::Input;
use super::labels;
use super::limits::SizeLimit;
use super::motifs;
use super::names::Name;
use super::notes::{NoteKind, Notes};
use super::oligos::Membership;
use super::options::ReadOptions;
use super::pattern_columns::PatternColumns;
use super::primers;
use super::reading::{self, Reading};
use super::sequences::{self, Format, Part, Strays};
use super::stream::Stream;
use super::text;
use crate::Result;
use crate::error::{About, fail};
use crate::fallible::{self, TryGrow};
use crate::options::Key;
use std::borrow::Cow;

/// One pattern of a file.
pub(crate) struct FilePattern<'a> {
    pub(crate) name: &'a [u8],
    /// The pattern's place in the file, for messages.
    pub(crate) origin: String,
    pub(crate) text: &'a [u8],
    /// The pattern's pair, where the layout of the file says more than the name does.
    pub(crate) membership: Option<Membership>,
}

impl<'a> FilePattern<'a> {
    pub(super) fn new(name: &'a [u8], origin: String, text: &'a [u8]) -> Self {
        Self { name, origin, text, membership: None }
    }
}

pub(super) type TakePattern<'a> = &'a mut dyn FnMut(FilePattern<'_>) -> Result<()>;

#[derive(Clone, Debug)]
pub(crate) struct PatternFile {
    name: String,
    contents: Vec<u8>,
    /// Whether all its lines are one pattern.
    is_whole: bool,
    columns: PatternColumns,
}

impl PatternFile {
    pub(crate) fn load(input: &Input, is_whole: bool, options: &ReadOptions) -> Result<Self> {
        let name = input.name();
        let contents = input.open(options).and_then(read_within_limit).about(&name)?;
        Ok(Self { name, contents, is_whole, columns: options.pattern_columns.clone() })
    }

    /// Hands `take` its motifs, or its records if it has any, and otherwise its rows, its lines or all of it.
    pub(crate) fn split(
        &self,
        reading: Reading,
        are_motifs: bool,
        notes: &Notes,
        take: TakePattern<'_>,
    ) -> Result<()> {
        let mut is_empty = true;
        let take: TakePattern<'_> = &mut |pattern| {
            is_empty = false;
            take(pattern)
        };
        let (stream, reading) =
            (Stream::of(&self.contents), if are_motifs { Reading::Lines } else { reading });
        let is_raw = reading == Reading::Bytes && self.is_whole;
        let stream = if is_raw { Ok(stream) } else { text::normalize(stream, reading) };
        let text = stream.and_then(Stream::read_all).about(&self.name)?;
        let has_records = match reading {
            Reading::Fasta => Format::of(&text).is_some(),
            _ => !self.is_whole && Name(self.name.as_bytes()).is_sequences(),
        };
        let has_columns = !self.columns.0.is_empty();
        if has_columns && (are_motifs || self.is_whole || !reading.separator().is_empty()) {
            fail!(
                InvalidArgument,
                "{}: {} is for tables of sequences, and not for motifs, whole files, \
                 words, lines or events",
                self.name,
                notes.spelling.of(Key::PatternColumns)
            );
        }
        if are_motifs && !self.is_whole {
            motifs::read(&text, &self.name, take)?;
        } else if has_records {
            self.records(&text, notes, take).about(&self.name)?;
        } else if self.is_whole {
            take(FilePattern::new(self.name.as_bytes(), self.name.clone(), &text))?;
        } else if reading == Reading::Fasta || has_columns {
            allow_for_cells(&text)?;
            primers::read(&text, &self.name, &self.columns, notes, take)?;
        } else {
            self.lines(&text, reading, notes, take)?;
        }
        if is_empty {
            fail!(Format, "{}: it holds no patterns", self.name);
        }
        Ok(())
    }

    fn records(&self, text: &[u8], notes: &Notes, take: TakePattern<'_>) -> Result<()> {
        let text = &without_labels(text)?;
        let mut sequence = Vec::new();
        sequences::read(Stream::of(text), Strays::Forbidden, notes.spelling, |part| match part {
            Part::Bases(bases) => sequence.try_extend(bases),
            Part::Circular => Ok(()),
            Part::End(header) => {
                let name = sequences::split_header(header).0;
                let origin = format!("{}: record {}", self.name, labels::escape(name));
                take(FilePattern::new(name, origin, &std::mem::take(&mut sequence)))
            }
        })
    }

    fn lines(
        &self,
        text: &[u8],
        reading: Reading,
        notes: &Notes,
        take: TakePattern<'_>,
    ) -> Result<()> {
        for (number, line) in (1_u64..).zip(text.split(|&byte| byte == b'\n')) {
            let origin = format!("{}: line {number}", self.name);
            let trimmed = reading::trim(line);
            if trimmed.is_empty() {
                continue;
            }
            if reading == Reading::Bytes && str::from_utf8(line).is_err() {
                let message = format!("{}: not UTF-8, so its bytes are sought", self.name);
                notes.give(NoteKind::NotUtf8, message)?;
            }
            // As in grep, spaces are part of a pattern, where they can be matched at all.
            let text = match reading {
                Reading::Bytes | Reading::Text => {
                    line.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(line)
                }
                _ => trimmed,
            };
            take(FilePattern::new(text, origin, text))?;
        }
        Ok(())
    }
}

/// `text` with the labels of oligos dropped from each line of sequence, if `text` is FASTA. Any other
/// format stays as it is.
fn without_labels(text: &[u8]) -> Result<Cow<'_, [u8]>> {
    if !matches!(Format::of(text), Some((Format::Fasta, _))) {
        return Ok(text.into());
    }
    let mut kept = Vec::new();
    for line in text.split(|&byte| byte == b'\n') {
        match reading::trim(line) {
            [b'>', ..] => kept.try_extend(line)?,
            _ => kept.try_extend(&primers::bare_sequence(line))?,
        }
        kept.try_push(b'\n')?;
    }
    Ok(kept.into())
}

fn read_within_limit(mut stream: Stream<'_>) -> Result<Vec<u8>> {
    const LIMIT: SizeLimit = SizeLimit::PATTERN_FILE;
    if stream.passes(LIMIT)? {
        let line = 1 + memchr::memchr_iter(b'\n', stream.peek(LIMIT.bytes)?).count();
        return Err(LIMIT.passed(": split it").about(format_args!("line {line}")));
    }
    stream.read_all()
}

/// Fails unless there is room for a table of primers, which is held as many small strings.
fn allow_for_cells(table: &[u8]) -> Result<()> {
    /// What a cell or a row takes beside its text, with its share of the lists that hold it.
    const CELL_BYTES: usize = 256;
    let cells = table.iter().filter(|byte| b"\n\t;,| ".contains(byte)).count();
    fallible::allow_for(cells.saturating_mul(CELL_BYTES).saturating_add(8 * table.len()))
}
