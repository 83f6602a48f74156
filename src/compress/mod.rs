//! Turning text into rules. `docs/compression.md` explains the method.

mod binarize;
mod index;
mod metered;
mod nary;
mod pairing;
mod parser;
mod phrases;
#[cfg(test)]
mod tests;

use crate::fallible::{self, TryGrow};
use crate::runtime::Job;
use crate::{Error, Grammar, Progress, Result, Rule, Symbol};
use nary::NaryGrammar;
use parser::Parser;
use std::{fmt, io};

/// About how many units of work are ticked for each letter of the first n-ary grammar.
const WORK_PER_LETTER: u64 = 16;
/// The largest size to which an n-ary grammar is grown by inlining.
const MAX_INLINED_SIZE: u64 = 1 << 22;
/// How often the rules that save little are inlined for another try, and how little that is.
const RETRIES: usize = 2;
const SMALL_SAVING: usize = 4;
/// The most passes of Re-Pair. They stop sooner when one would gain next to nothing.
const MAX_PASSES: usize = 8;

/// Adds the rules that spell the phrases `roots`. Run it in a transaction.
fn add_phrases(
    grammar: &mut Grammar,
    parser: &Parser,
    roots: Vec<u32>,
    job: &Job,
) -> Result<Vec<Rule>> {
    let meter = &mut job.meter();
    let mut nary = NaryGrammar::new(&parser.phrases, roots, meter)?;
    // Inlining spends time and memory to save rules, which pays only on repetitive text.
    let max_size = (parser.parsed / 4).min(MAX_INLINED_SIZE) as usize;
    nary.inline_shared(usize::MAX, max_size, meter)?;
    job.expect(WORK_PER_LETTER * nary.letters.len() as u64);
    nary.inline_unshared(meter)?;
    for pass in 0..MAX_PASSES {
        pairing::replace_pairs(&mut nary, meter)?;
        let inlined = nary.inline_unshared(meter)?;
        let retry = pass < RETRIES && nary.inline_shared(SMALL_SAVING, max_size / 2, meter)?;
        if !retry && inlined <= nary.size() / 64 {
            break;
        }
    }
    binarize::add(grammar, nary, meter)
}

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
        self.add_compressed(text)
    }

    /// Like [`add_bytes`](Self::add_bytes), for symbols of any value.
    pub fn add_symbols(&mut self, text: &[Symbol]) -> Result<Rule> {
        self.add_compressed(text)
    }

    fn add_compressed<T: Copy + Into<Symbol>>(&mut self, text: &[T]) -> Result<Rule> {
        let (job, mut parser) = (self.job(), Parser::default());
        job.expect(text.len() as u64);
        job.poll()?;
        let meter = &mut job.meter();
        parser.write(text, meter)?;
        let Some(root) = parser.end_document(meter)? else { return Ok(Rule::EMPTY) };
        self.transaction(|grammar| Ok(add_phrases(grammar, &parser, vec![root], &job)?[0]))
    }
}

/// Compresses a stream of named documents that share rules with each other.
///
/// Its memory follows the distinct content, not the length of the stream. The rules depend only on
/// the documents, not on how they were cut into writes. A call that fails or is cancelled leaves
/// the compressor and the grammar as they were, and can be made again.
///
/// ```
/// use slp_subseq::{Compressor, Grammar};
///
/// let mut compressor = Compressor::new();
/// compressor.write_bytes(b"GATTACA")?;
/// compressor.end_document("first")?;
/// compressor.write_bytes(b"GATT")?;
/// compressor.write_bytes(b"ACA")?;
/// compressor.end_document("second")?;
///
/// let mut grammar = Grammar::new();
/// compressor.finish(&mut grammar)?;
/// assert_eq!(grammar.document(1)?.name, "second");
/// assert_eq!(grammar.document(0)?.rule, grammar.document(1)?.rule);
/// # Ok::<(), slp_subseq::Error>(())
/// ```
#[derive(Default)]
pub struct Compressor {
    parser: Parser,
    /// The documents' names, each followed by a NUL.
    names: String,
    /// The phrase of each document that is not empty.
    documents: Vec<Option<u32>>,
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
        self.write_text(text)
    }

    /// Appends symbols to the current document. It may be mixed with
    /// [`write_bytes`](Self::write_bytes).
    pub fn write_symbols(&mut self, text: &[Symbol]) -> Result<()> {
        self.write_text(text)
    }

    /// Ends the current document, which may be empty, and names it. Names need not be unique, and
    /// cannot hold a NUL.
    pub fn end_document(&mut self, name: &str) -> Result<()> {
        Grammar::check_name(name)?;
        let stored = name.len() + 1;
        self.names
            .try_reserve(stored)
            .map_err(|_| fallible::out_of_memory::<u8>(self.names.len() + stored))?;
        self.documents.make_room(1)?;
        let job = Job::new(self.progress.clone());
        let root = self.parser.transaction(|parser| parser.end_document(&mut job.meter()))?;
        self.names.extend([name, "\0"]);
        self.documents.push(root);
        Ok(())
    }

    /// Adds the rules to `grammar`, and the documents after those it already has, in order. Equal
    /// documents get the same rule. Text written after the last document's end becomes one more
    /// document, named `""`.
    ///
    /// Most of the work is done here. The compressor's callback watches it, or the grammar's if the
    /// compressor has none. On success the compressor is empty and can be used again.
    pub fn finish(&mut self, grammar: &mut Grammar) -> Result<()> {
        let job = self.progress.clone().map_or_else(|| grammar.job(), |own| Job::new(Some(own)));
        job.poll()?;
        let Self { parser, names, documents, progress } = self;
        parser.transaction(|parser| {
            let meter = &mut job.meter();
            let unnamed = parser.end_document(meter)?.map(|root| ("", Some(root)));
            let mut roots = fallible::with_capacity(documents.len() + 1)?;
            roots.extend(documents.iter().flatten().chain(unnamed.iter().flat_map(|last| &last.1)));
            let named = names.split_terminator('\0').zip(documents.iter().copied());
            grammar.transaction(|grammar| {
                let mut rules = add_phrases(grammar, parser, roots, &job)?.into_iter();
                named.chain(unnamed).try_for_each(|(name, root)| {
                    meter.tick(1 + name.len() as u64)?;
                    grammar
                        .add_document(name, root.and_then(|_| rules.next()).unwrap_or(Rule::EMPTY))
                })
            })
        })?;
        *self = Self { progress: progress.take(), ..Self::default() };
        Ok(())
    }

    fn write_text<T: Copy + Into<Symbol>>(&mut self, text: &[T]) -> Result<()> {
        if self.progress.is_none() && self.parser.hold(text) {
            return Ok(());
        }
        let job = Job::new(self.progress.clone());
        job.expect(text.len() as u64);
        job.poll()?;
        self.parser.transaction(|parser| parser.write(text, &mut job.meter()))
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
