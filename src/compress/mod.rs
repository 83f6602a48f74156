//! Turning text into rules. `docs/compression.md` explains the method.

mod atoms;
mod binarize;
mod cut;
mod emit;
mod feeder;
mod finder;
mod hash_table;
mod hints;
mod inline;
mod level;
mod loci;
mod metered;
mod nary;
mod pair_counts;
mod pairing;
mod parser;
mod parts;
mod rules;
mod sharing;
#[cfg(test)]
mod tests;

use crate::error::fail;
use crate::fallible::{self, TryGrow};
use crate::grammar::Symbols;
use crate::runtime::Job;
use crate::{Error, Grammar, Progress, Result, Rule, Symbol};
pub(crate) use feeder::Feeder;
use level::Item;
use parser::{Parser, Root};
use sharing::Rewriter;
use std::{fmt, io};

impl Grammar {
    /// Compresses `text`, and returns the rule that expands to it.
    ///
    /// The new rules share only terminals with those that the grammar already has. To let several
    /// texts share rules, use a [`Compressor`]. Text that repeats little is kept as plain strings.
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

    fn add_compressed(&mut self, text: &[impl Item]) -> Result<Rule> {
        let (job, mut parser) = (self.job(), Parser::default());
        job.expect(text.len() as u64);
        job.poll()?;
        parser.write(text, &mut job.meter())?;
        self.add_parsed(parser, &job)
    }

    /// The rule of the one document that `parser` has begun.
    fn add_parsed(&mut self, mut parser: Parser, job: &Job) -> Result<Rule> {
        let Some(root) = parser.end_document(&mut job.meter())? else { return Ok(Rule::EMPTY) };
        self.transaction(|grammar| Ok(rules::add(grammar, &mut parser, &[root], job)?[0]))
    }
}

/// Compresses a stream of named documents that share rules with each other.
///
/// The compressor's memory follows the distinct content, not the length of the stream. The rules depend
/// only on the documents, not on how they were cut into writes. A call that fails or is cancelled leaves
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
    sharing: Option<Rewriter>,
    /// The documents' names, each followed by a NUL.
    names: String,
    /// The phrase of each document that is not empty.
    documents: Vec<Option<Root>>,
    progress: Option<Progress>,
    /// The number of threads beside the caller's.
    helpers: usize,
}

impl Compressor {
    /// A compressor that holds no text.
    pub fn new() -> Self {
        Self::default()
    }

    /// A compressor whose documents also share the rules that `grammar` has now. It must be finished
    /// into that grammar, which may grow in between.
    ///
    /// The old rules keep their numbers, and are not expanded: this takes time and memory in
    /// proportion to the size of the grammar. The grammar's callback watches it.
    ///
    /// ```
    /// use slp_subseq::{Compressor, Grammar};
    ///
    /// let text = b"the same long sentence, once in each of two batches";
    /// let mut grammar = Grammar::new();
    /// let old = grammar.add_bytes(text)?;
    ///
    /// let mut compressor = Compressor::sharing(&grammar)?;
    /// compressor.write_bytes(text)?;
    /// compressor.finish(&mut grammar)?;
    /// assert_eq!(grammar.document(0)?.rule, old);
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn sharing(grammar: &Grammar) -> Result<Self> {
        let job = grammar.job();
        job.poll()?;
        let sharing =
            (grammar.rule_count() > 1).then(|| Rewriter::new(grammar, &job)).transpose()?;
        Ok(Self { sharing, ..Self::default() })
    }

    /// Sets or removes the callback that watches this compressor's calls.
    pub fn set_progress(&mut self, progress: Option<Progress>) {
        self.progress = progress;
    }

    /// Lets [`finish`](Self::finish) use this many threads, or all cores for 0. The default is 1. The
    /// rules do not depend on it.
    pub fn set_threads(&mut self, threads: usize) {
        self.helpers = crate::runtime::thread_count(threads) - 1;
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
        fallible::grow_string(&mut self.names, name.len() + 1)?;
        self.documents.make_room(1)?;
        let job = Job::new(self.progress.clone());
        let end =
            |parser: &mut Parser, _: Option<&mut Rewriter>| parser.end_document(&mut job.meter());
        let root = flush(&mut self.parser, self.sharing.as_mut(), &job, end)?;
        self.names.extend([name, "\0"]);
        self.documents.push(root);
        Ok(())
    }

    /// Adds the rules to `grammar`, and the documents after those it already has, in order. Equal
    /// documents get the same rule. Text written after the last document's end becomes one more
    /// document, named `""`.
    ///
    /// Most of the work is done here. The compressor's callback watches it, or the grammar's if the
    /// compressor has none. On success the compressor is empty, shares nothing, and can be used again.
    pub fn finish(&mut self, grammar: &mut Grammar) -> Result<()> {
        let job = self.progress.clone().map_or_else(|| grammar.job(), |own| Job::new(Some(own)));
        let job = job.with_threads(1 + self.helpers);
        job.poll()?;
        let Self { parser, sharing, names, documents, progress, helpers } = self;
        if sharing.as_ref().is_some_and(|sharing| !grammar.rules().extends(&sharing.finder.rules)) {
            fail!(InvalidArgument, "the compressor shares the rules of another grammar");
        }
        flush(parser, sharing.as_mut(), &job, |parser, sharing| {
            let meter = &mut job.meter();
            let unnamed = parser.end_document(meter)?.map(|root| ("", Some(root)));
            let mut roots = fallible::with_capacity(documents.len() + 1)?;
            roots.extend(documents.iter().flatten().chain(unnamed.iter().flat_map(|last| &last.1)));
            let named = names.split_terminator('\0').zip(documents.iter().copied());
            grammar.transaction(|grammar| {
                let mut add = |grammar: &mut Grammar| rules::add(grammar, parser, &roots, &job);
                let rules = match sharing {
                    Some(sharing) => sharing.translate(add, grammar, meter)?,
                    None => add(grammar)?,
                };
                let mut rules = rules.into_iter();
                named.chain(unnamed).try_for_each(|(name, root)| {
                    meter.tick(1 + name.len() as u64)?;
                    grammar
                        .add_document(name, root.and_then(|_| rules.next()).unwrap_or(Rule::EMPTY))
                })
            })
        })?;
        *self = Self { progress: progress.take(), helpers: *helpers, ..Self::default() };
        Ok(())
    }

    /// The rule of all that has been written, as one text that is no document.
    pub(crate) fn into_rule(self, grammar: &mut Grammar) -> Result<Rule> {
        debug_assert!(self.documents.is_empty() && self.sharing.is_none());
        grammar.add_parsed(self.parser, &grammar.job())
    }

    pub(crate) fn write_any(&mut self, symbols: Symbols<'_>) -> Result<()> {
        match symbols {
            Symbols::Bytes(bytes) => self.write_text(bytes),
            Symbols::Wide(symbols) => self.write_text(symbols),
        }
    }

    fn write_text(&mut self, text: &[impl Item]) -> Result<()> {
        if self.progress.is_none() && self.sharing.is_none() && self.parser.hold(text) {
            return Ok(());
        }
        let job = Job::new(self.progress.clone());
        job.expect(text.len() as u64);
        job.poll()?;
        self.parser.transaction(|parser| match &mut self.sharing {
            Some(sharing) => sharing.write(parser, text, &job),
            None => parser.write(text, &mut job.meter()),
        })
    }
}

/// Gives the parser all that has been written, and runs `end`, in one transaction.
fn flush<T>(
    parser: &mut Parser,
    sharing: Option<&mut Rewriter>,
    job: &Job,
    end: impl FnOnce(&mut Parser, Option<&mut Rewriter>) -> Result<T>,
) -> Result<T> {
    parser.transaction(|parser| match sharing {
        Some(sharing) => sharing.flush(parser, job, end),
        None => end(parser, None),
    })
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
