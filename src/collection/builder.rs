//! Making a collection from documents in memory.

use super::documents::Collection;
use crate::error::{About, fail};
use crate::fallible::gather;
use crate::input::labels::{self, Label};
use crate::input::packer::Packer;
use crate::input::reading;
use crate::input::reading::check_token;
use crate::{Grammar, ReadOptions, Reading, Result, Symbol};
use std::fmt;

/// What a collection from memory has for its source, and its documents for their file.
const SOURCE: &str = "memory";

/// Compresses documents in memory into a [`Collection`]. A document that is refused leaves no trace.
///
/// ```
/// use slp_subseq::{CollectionBuilder, Patterns, ReadOptions, Reading, SearchOptions};
///
/// let mut builder = CollectionBuilder::new(Reading::Words, &ReadOptions::new());
/// builder.add_text("ann", "open read close")?;
/// builder.add_tokens("bob", ["log in", "open", "close"])?;
/// let sessions = builder.finish()?;
/// assert_eq!(sessions.documents_named("bob")?, [1]);
///
/// let mut episodes = Patterns::new();
/// episodes.push_tokens("visit", ["log in", "close"])?;
/// let hit = sessions.minimal_windows(&episodes, 5, &SearchOptions::new())?.rows().next();
/// assert_eq!(hit.transpose()?.map(|hit| (hit.document, hit.start, hit.end)), Some((1, 0, 3)));
/// # Ok::<(), slp_subseq::Error>(())
/// ```
pub struct CollectionBuilder(Packer<'static>);

impl CollectionBuilder {
    /// An empty builder. Of `options` it uses the alphabet, `ungap`, `compress`, the threads and the progress callback.
    pub fn new(reading: Reading, options: &ReadOptions) -> Self {
        Self(Packer::new(reading, &options.clone().per_line(false)))
    }

    /// Adds a document that is cut into symbols as a pattern is. Bytes and characters stay exactly
    /// as they are, and a sequence is given as its letters, with no header.
    pub fn add_text(&mut self, name: impl AsRef<[u8]>, text: impl AsRef<[u8]>) -> Result<()> {
        let name = name.as_ref();
        let text = text.as_ref();
        match self.0.reading {
            Reading::Bytes => self.add(name, |packer| packer.write_bytes(text)),
            Reading::Fasta => {
                let mut bases = Vec::new();
                reading::append_bases(text, &mut bases).about(subject(name))?;
                self.add(name, |packer| packer.write_bytes(&bases))
            }
            Reading::Text => {
                let text = reading::utf8(text, self.0.options.spelling()).about(subject(name))?;
                self.add_symbols(name, text.chars().map(Symbol::from))
            }
            reading => self.add_tokens(name, reading.tokens(text)),
        }
    }

    /// Adds a document with a symbol for each token, for words, lines, integers or a table. A token
    /// is taken as it is, so it may hold spaces, but no line feed.
    pub fn add_tokens(
        &mut self,
        name: impl AsRef<[u8]>,
        tokens: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Result<()> {
        let name = name.as_ref();
        let reading = self.0.reading;
        if reading.separator().is_empty() {
            fail!(InvalidArgument, "{}: {reading} cannot be given as tokens", subject(name));
        }
        // Every check comes before any token gets a symbol, because a token with a symbol stays in the
        // saved file even if its document is refused.
        check_name(name)?;
        let checked = |token| check_token(AsRef::as_ref(&token)).map(drop).map(|()| token);
        let tokens = gather(tokens.into_iter().map(checked)).about(subject(name))?;
        let symbols = tokens.iter().map(|token| self.0.symbol(token.as_ref()));
        let symbols = gather(symbols).about(subject(name))?;
        self.add_symbols(name, symbols)
    }

    /// Adds a document of numbers: as they are for integers, and as decimal tokens for words,
    /// lines or a table.
    pub fn add_integers(&mut self, name: impl AsRef<[u8]>, integers: &[Symbol]) -> Result<()> {
        match self.0.reading {
            Reading::Integers => self.add_symbols(name.as_ref(), integers.iter().copied()),
            _ => self.add_tokens(name, integers.iter().map(Symbol::to_string)),
        }
    }

    /// Compresses the documents, of which there may be none.
    pub fn finish(self) -> Result<Collection> {
        self.0.finish(Some(SOURCE)).map(Collection::from_contents)
    }

    fn add_symbols(
        &mut self,
        name: &[u8],
        symbols: impl IntoIterator<Item = Symbol>,
    ) -> Result<()> {
        self.add(name, |packer| symbols.into_iter().try_for_each(|symbol| packer.push(symbol)))
    }

    fn add(&mut self, name: &[u8], write: impl FnOnce(&mut Packer) -> Result<()>) -> Result<()> {
        check_name(name)?;
        self.0.add_file("", |packer| {
            write(packer)?;
            packer.end_document(Label { name, ..Label::default() })
        })
    }
}

fn check_name(name: &[u8]) -> Result<()> {
    Grammar::check_name(&labels::escape(name))
}

fn subject(name: &[u8]) -> impl fmt::Display {
    fmt::from_fn(move |f| write!(f, "document {}", labels::escape(name)))
}

impl fmt::Debug for CollectionBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CollectionBuilder")
            .field("reading", &self.0.reading)
            .finish_non_exhaustive()
    }
}
