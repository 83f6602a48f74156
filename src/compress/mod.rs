//! Turning text into rules. `docs/compression.md` explains the method.

mod draft;

use crate::fallible::{self, TryGrow};
use crate::job::Job;
use crate::{Error, Grammar, Progress, Result, Rule, Symbol};
use std::{fmt, io};

impl Grammar {
    /// Compresses `text`, and returns the rule that spells it.
    ///
    /// The new rules share only terminals with those that the grammar already has. To let several
    /// texts share rules, use a [`Compressor`].
    ///
    /// ```
    /// let mut grammar = slp_subseq::Grammar::new();
    /// let text = grammar.add_bytes(&b"to be or not ".repeat(1000))?;
    /// assert_eq!(grammar.length(text)?, 13_000);
    /// assert!(grammar.rule_count() < 100);
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn add_bytes(&mut self, text: &[u8]) -> Result<Rule> {
        self.transaction(|grammar| draft::add(grammar, &mut Default::default(), text))
    }

    /// Like [`add_bytes`](Self::add_bytes), for symbols of any value.
    pub fn add_symbols(&mut self, text: &[Symbol]) -> Result<Rule> {
        self.transaction(|grammar| draft::add(grammar, &mut Default::default(), text))
    }
}

/// Compresses a stream of named documents that share rules with each other.
#[derive(Default)]
pub struct Compressor {
    text: Vec<Symbol>,
    documents: Vec<(String, usize)>,
    progress: Option<Progress>,
}

impl Compressor {
    /// A compressor that holds no text.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets or removes the callback that watches this compressor's calls.
    pub fn set_progress(&mut self, progress: Option<Progress>) {
        self.progress = progress;
    }

    /// Appends bytes to the current document.
    pub fn write_bytes(&mut self, text: &[u8]) -> Result<()> {
        self.write_symbols(&fallible::collect(text.iter().map(|&byte| byte.into()))?)
    }

    /// Appends symbols to the current document.
    pub fn write_symbols(&mut self, text: &[Symbol]) -> Result<()> {
        Job::new(self.progress.clone()).poll()?;
        self.text.try_extend(text)
    }

    /// Ends the current document, which may be empty, and names it.
    pub fn end_document(&mut self, name: &str) -> Result<()> {
        Grammar::check_name(name)?;
        self.documents.try_push((name.to_owned(), self.text.len()))
    }

    /// Adds the rules and the documents to `grammar`, in order, and leaves the compressor empty.
    /// Text written after the last document's end becomes one more document, named `""`.
    pub fn finish(&mut self, grammar: &mut Grammar) -> Result<()> {
        Job::new(self.progress.clone()).poll()?;
        grammar.transaction(|grammar| {
            let (mut start, mut pairs) = (0, Default::default());
            for (name, end) in &self.documents {
                let rule = draft::add(grammar, &mut pairs, &self.text[start..*end])?;
                grammar.add_document(name, rule)?;
                start = *end;
            }
            if start < self.text.len() {
                let rule = draft::add(grammar, &mut pairs, &self.text[start..])?;
                grammar.add_document("", rule)?;
            }
            Ok(())
        })?;
        (self.text, self.documents) = Default::default();
        Ok(())
    }
}

impl fmt::Debug for Compressor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compressor")
            .field("documents", &self.documents.len())
            .finish_non_exhaustive()
    }
}

/// Each write takes the whole buffer or fails. The [`io::Error`] wraps an [`Error`].
impl io::Write for Compressor {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_bytes(bytes).map(|()| bytes.len()).map_err(|error| match error {
            Error::OutOfMemory { .. } => io::Error::new(io::ErrorKind::OutOfMemory, error),
            _ => io::Error::other(error),
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
