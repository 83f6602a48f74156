//! Patterns as the user wrote them: one by one, or in files.

use crate::fallible::{self, TryGrow};
use crate::input::reading;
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
        text: Vec<u8>,
    },
    #[cfg(feature = "readers")]
    File(PatternFile),
}

/// One pattern, not yet turned into symbols.
pub(super) struct Written {
    pub(super) name: Vec<u8>,
    /// Where it stands, for messages.
    pub(super) origin: String,
    pub(super) text: Vec<u8>,
}

fn copy(bytes: &[u8]) -> Result<Vec<u8>> {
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
        self.0.try_push(Entry::One { name: copy(name.as_ref())?, text: copy(text.as_ref())? })
    }

    /// Reads a file of FASTA or FASTQ records, or of a pattern a line. Only the progress callback
    /// of `options` is used.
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

    /// The patterns that the list holds for a collection of this `reading`.
    #[cfg_attr(not(feature = "readers"), expect(unused_variables))]
    pub(super) fn resolve(&self, reading: Reading, notes: &Notes) -> Result<Vec<Written>> {
        const SHOWN_LEN: usize = 40;
        let mut patterns = Vec::new();
        let mut add = |name: &[u8], origin, text: &[u8]| {
            patterns.try_push(Written { name: copy(name)?, origin, text: copy(text)? })
        };
        for entry in &self.0 {
            match entry {
                Entry::One { name, text } => {
                    let head = reading::name(&name[..name.len().min(4 * SHOWN_LEN)]);
                    add(name, format!("pattern '{head:.SHOWN_LEN$}'"), text)?;
                }
                #[cfg(feature = "readers")]
                Entry::File(file) => file.split(reading, notes, &mut add)?,
            }
        }
        Ok(patterns)
    }
}
