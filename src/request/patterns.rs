//! Patterns as the user wrote them: one by one, or in files.

use crate::fallible::{self, TryGrow};
use crate::input::labels;
use crate::input::reading::check_token;
#[cfg(feature = "readers")]
use crate::{Input, ReadOptions, input::pattern_file::PatternFile};
use crate::{Notes, Reading, Result};

/// A list of named patterns, as they are written.
///
/// A search reads them as its collection was read, so one list serves any collection. Rows number
/// the patterns from 0, and [`Results::pattern_name`](crate::Results::pattern_name) names them.
#[derive(Clone, Debug, Default)]
pub struct Patterns(Vec<Entry>);

#[derive(Clone, Debug)]
enum Entry {
    One {
        name: Vec<u8>,
        text: Text,
    },
    #[cfg(feature = "readers")]
    File(PatternFile),
}

/// One pattern, not yet turned into symbols.
pub(crate) struct Written {
    pub(crate) name: Vec<u8>,
    /// Where it stands, for messages.
    pub(crate) origin: String,
    pub(crate) text: Text,
}

#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub(crate) bytes: Vec<u8>,
    /// Whether it was given as tokens, each of which is followed by a line feed.
    pub(crate) is_split: bool,
}

pub(crate) fn copy(bytes: &[u8]) -> Result<Vec<u8>> {
    fallible::collect(bytes.iter().copied())
}

impl Patterns {
    /// An empty list.
    pub fn new() -> Self {
        Self::default()
    }

    /// A list of patterns that are their own names.
    pub fn of(texts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Self> {
        let mut patterns = Self::new();
        texts.into_iter().try_for_each(|text| patterns.push(&text, &text)).map(|()| patterns)
    }

    /// Adds one pattern.
    pub fn push(&mut self, name: impl AsRef<[u8]>, text: impl AsRef<[u8]>) -> Result<()> {
        let text = Text { bytes: copy(text.as_ref())?, is_split: false };
        self.0.try_push(Entry::One { name: copy(name.as_ref())?, text })
    }

    /// Adds a pattern of words, lines, integers or events that is split already. A token is taken
    /// as it is, so it may hold spaces, but no line feed.
    pub fn push_tokens(
        &mut self,
        name: impl AsRef<[u8]>,
        tokens: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Result<()> {
        let mut text = Text { bytes: Vec::new(), is_split: true };
        for token in tokens {
            text.bytes.try_extend(check_token(token.as_ref())?)?;
            text.bytes.try_push(b'\n')?;
        }
        self.0.try_push(Entry::One { name: copy(name.as_ref())?, text })
    }

    /// Reads a file of sequence records, a table of primers, PROSITE motifs, or a pattern a line. Of `options` it
    /// uses `raw` and the progress callback.
    #[cfg(feature = "readers")]
    pub fn push_file(&mut self, input: impl Into<Input>, options: &ReadOptions) -> Result<()> {
        self.0.try_push(Entry::File(PatternFile::load(&input.into(), false, options)?))
    }

    /// Like [`push_file`](Self::push_file), but all the lines are one pattern, named as the file is.
    #[cfg(feature = "readers")]
    pub fn push_whole_file(
        &mut self,
        input: impl Into<Input>,
        options: &ReadOptions,
    ) -> Result<()> {
        self.0.try_push(Entry::File(PatternFile::load(&input.into(), true, options)?))
    }

    /// Whether the list means much the same in collections of these two readings.
    #[cfg(feature = "readers")]
    pub(crate) fn reads_alike(&self, readings: [Reading; 2]) -> bool {
        let has_file = || self.0.iter().any(|entry| matches!(entry, Entry::File(_)));
        let [one, other] = readings.map(|reading| {
            (reading.separator().is_empty(), reading == Reading::Fasta && has_file())
        });
        one == other || self.0.is_empty()
    }

    /// The patterns that the list holds for a collection of this `reading`, or its motifs.
    #[cfg_attr(not(feature = "readers"), expect(unused_variables))]
    pub(crate) fn resolve(
        &self,
        reading: Reading,
        are_motifs: bool,
        notes: &Notes,
    ) -> Result<Vec<Written>> {
        const SHOWN_LEN: usize = 40;
        let mut patterns = Vec::new();
        let mut add = |name: &[u8], origin, text: &[u8], is_split| {
            let text = Text { bytes: copy(text)?, is_split };
            patterns.try_push(Written { name: copy(name)?, origin, text })
        };
        for entry in &self.0 {
            match entry {
                Entry::One { name, text } => {
                    let head = labels::escape(&name[..name.len().min(4 * SHOWN_LEN)]);
                    add(name, format!("pattern '{head:.SHOWN_LEN$}'"), &text.bytes, text.is_split)?;
                }
                #[cfg(feature = "readers")]
                Entry::File(file) => {
                    file.split(reading, are_motifs, notes, &mut |name, origin, text| {
                        add(name, origin, text, false)
                    })?
                }
            }
        }
        Ok(patterns)
    }
}
