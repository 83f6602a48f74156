//! The one way from symbols to the compressor.

use super::alphabet::{Alphabet, GAPS};
use super::contents::{self, Contents, PER_LINE_KEY, PIECE_LEN, TOKENS_KEY};
use super::labels::{Label, LabelWriter};
use super::options::{ReadOptions, Stage};
use super::reading::{self, Reading};
use crate::error::{About, fail};
use crate::fallible::{self, Map, TryGrow};
use crate::{Compressor, Grammar, Result, Symbol};

/// Gathers files of one reading into one grammar.
pub(crate) struct Packer {
    pub(crate) reading: Reading,
    pub(super) options: ReadOptions,
    /// The name of the first file that was read.
    pub(super) first: String,
    files: usize,
    compressor: Compressor,
    /// Symbols that wait to be written in bulk.
    pending: Vec<Symbol>,
    /// Bases without their gaps.
    ungapped: Vec<u8>,
    symbols: Map<Vec<u8>, Symbol>,
    /// A line for each symbol, as the metadata holds them.
    tokens: Vec<u8>,
    labels: LabelWriter,
    /// The documents of the files that were read whole.
    pub(super) documents: Vec<usize>,
    /// For each file that was a grammar, the alphabet that it stated and whether it was per line.
    copied: Vec<(Option<Alphabet>, bool)>,
}

impl Packer {
    pub(crate) fn new(reading: Reading, options: &ReadOptions) -> Self {
        Self {
            reading,
            options: options.clone(),
            first: String::new(),
            files: 0,
            compressor: Compressor::new(),
            pending: Vec::new(),
            ungapped: Vec::new(),
            symbols: Map::default(),
            tokens: Vec::new(),
            labels: LabelWriter::default(),
            documents: Vec::new(),
            copied: Vec::new(),
        }
    }

    /// Runs `add` for one file. If it fails, none of the file's documents is used.
    pub(crate) fn add_file(
        &mut self,
        name: &str,
        add: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let before = self.labels.len();
        if let Err(error) = add(self) {
            // What was written so far must not join the next file's first document.
            self.end_document(Label { file: name.as_bytes(), ..Label::default() })?;
            return Err(error);
        }
        self.documents.make_room(self.labels.len() - before)?;
        self.documents.extend(before..self.labels.len());
        if self.files == 0 {
            name.clone_into(&mut self.first);
        }
        self.files += 1;
        Ok(())
    }

    /// Appends bytes, or bases in upper case, to the current document.
    pub(crate) fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        if self.options.ungap && self.reading == Reading::Fasta {
            self.ungapped.clear();
            self.ungapped.make_room(bytes.len())?;
            self.ungapped.extend(bytes.iter().filter(|byte| !GAPS.contains(byte)));
            return self.compressor.write_bytes(&self.ungapped);
        }
        self.compressor.write_bytes(bytes)
    }

    /// Appends a symbol to the current document, which must take no bytes.
    pub(crate) fn push(&mut self, symbol: Symbol) -> Result<()> {
        self.pending.try_push(symbol)?;
        if self.pending.len() < PIECE_LEN as usize { Ok(()) } else { self.write_pending() }
    }

    fn write_pending(&mut self) -> Result<()> {
        self.compressor.write_symbols(&self.pending)?;
        self.pending.clear();
        Ok(())
    }

    pub(crate) fn end_document(&mut self, label: Label<'_>) -> Result<()> {
        self.write_pending()?;
        self.labels.push(label, |name| self.compressor.end_document(name))
    }

    /// The symbol of `token`, which must hold no line feed: its value if it is an integer, and
    /// otherwise its number in order of first appearance.
    pub(crate) fn symbol(&mut self, token: &[u8]) -> Result<Symbol> {
        if self.reading == Reading::Integers {
            return reading::integer(token);
        }
        if let Some(&symbol) = self.symbols.get(token) {
            return Ok(symbol);
        }
        let Ok(symbol) = Symbol::try_from(self.symbols.len()) else {
            fail!(Limit, "too many distinct tokens");
        };
        // Room is made first, so that a failure leaves the map and the list in step.
        self.tokens.make_room(token.len() + 1)?;
        fallible::insert(&mut self.symbols, fallible::collect(token.iter().copied())?, symbol)?;
        self.tokens.extend(token.iter().chain(b"\n"));
        Ok(symbol)
    }

    /// Expands the documents of a grammar of the same reading.
    pub(super) fn copy(&mut self, from: &Contents) -> Result<()> {
        let mut bytes = Vec::new();
        for (index, document) in from.grammar.documents().enumerate() {
            let len = from.grammar.length(document.rule)?;
            for piece in contents::pieces(0..len) {
                self.options.report(Stage::Expanding, piece.start, len)?;
                if matches!(self.reading, Reading::Bytes | Reading::Fasta) {
                    bytes.clear();
                    from.expand(document.rule, 0, piece, &mut bytes)?;
                    self.write_bytes(&bytes)?;
                    continue;
                }
                for mut symbol in from.symbols(document.rule, piece)? {
                    if self.reading.has_tokens() {
                        symbol = self.symbol(from.token(symbol)?)?;
                    }
                    self.push(symbol)?;
                }
            }
            self.end_document(from.label(index)?)?;
        }
        self.copied.try_push((from.stated_alphabet, from.is_per_line()))
    }

    /// Whether no file has been read whole.
    pub(super) fn is_empty(&self) -> bool {
        self.files == 0
    }

    /// The files compressed together.
    pub(crate) fn finish(mut self, source: Option<&str>) -> Result<Contents> {
        let source = match (source, self.files) {
            (Some(source), _) => source.into(),
            (_, 1) => self.first,
            (_, files) => format!("{files} files"),
        };
        // What the files stated still holds if they all stated the same.
        self.copied.resize(self.files, (None, false));
        let agreed =
            self.copied.first().filter(|&first| self.copied.iter().all(|other| other == first));
        let (alphabet, per_line) = agreed.copied().unwrap_or_default();

        drop(self.symbols);
        let mut grammar = Grammar::new();
        self.compressor.set_progress(self.options.watcher(Stage::Compressing));
        self.compressor.finish(&mut grammar).about(&source)?;
        self.labels.write(&mut grammar)?;
        if !self.tokens.is_empty() {
            grammar.set_metadata(TOKENS_KEY, &self.tokens)?;
        }
        if self.options.per_line || per_line {
            grammar.set_metadata(PER_LINE_KEY, b"")?;
        }
        let mut contents = Contents::new(source, grammar, self.reading)?;
        contents.documents = self.documents;
        if let (Some(alphabet), Reading::Fasta) = (self.options.alphabet.or(alphabet), self.reading)
        {
            contents.state_alphabet(alphabet)?;
        }
        Ok(contents)
    }
}
