//! Streaming inputs through the compressor.

use super::contents::{self, Contents, DESCRIPTIONS_KEY, PIECE_LEN, TOKENS_KEY};
use super::fasta::{self, Part};
use super::options::{ReadOptions, Stage};
use super::reading::{self, Reading};
use super::stream::Stream;
use super::text;
use crate::error::{About, fail};
use crate::fallible::{self, Map, TryGrow};
use crate::{Compressor, Grammar, Result, Symbol};

/// Gathers files of one reading into one grammar.
pub(super) struct Packer {
    pub(super) reading: Reading,
    /// The name of the first file that was read.
    pub(super) first: String,
    files: usize,
    compressor: Compressor,
    /// Symbols that wait to be written in bulk.
    pending: Vec<Symbol>,
    symbols: Map<Vec<u8>, Symbol>,
    /// A line for each symbol, as the metadata holds them.
    tokens: Vec<u8>,
    /// A line for each of the `ended` documents.
    descriptions: Vec<u8>,
    ended: usize,
    /// The documents of the files that were read whole.
    documents: Vec<usize>,
}

impl Packer {
    pub(super) fn new(reading: Reading) -> Self {
        Self {
            reading,
            first: String::new(),
            files: 0,
            compressor: Compressor::new(),
            pending: Vec::new(),
            symbols: Map::default(),
            tokens: Vec::new(),
            descriptions: Vec::new(),
            ended: 0,
            documents: Vec::new(),
        }
    }

    /// Runs `add` for one file. If it fails, none of the file's documents is used.
    pub(super) fn add_file(
        &mut self,
        name: &str,
        add: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let before = self.ended;
        if let Err(error) = add(self) {
            // What was written so far must not join the next file's first document.
            self.end_document("", "")?;
            return Err(error);
        }
        self.documents.make_room(self.ended - before)?;
        self.documents.extend(before..self.ended);
        if self.files == 0 {
            name.clone_into(&mut self.first);
        }
        self.files += 1;
        Ok(())
    }

    pub(super) fn read(&mut self, stream: Stream<'_>, name: &str) -> Result<()> {
        match self.reading {
            Reading::Fasta => {
                return fasta::read(stream, |part| match part {
                    Part::Bases(bases) => self.compressor.write_bytes(bases),
                    Part::End { name, description } => self.end_document(name, description),
                });
            }
            Reading::Bytes => stream.for_each_chunk(|chunk| self.compressor.write_bytes(chunk)),
            Reading::Text => text::for_each_piece(stream, |piece, _| {
                piece.chars().try_for_each(|character| self.push(character.into()))
            }),
            Reading::Integers => text::for_each_token(stream, self.reading, |token| {
                self.push(reading::integer(token)?)
            }),
            Reading::Words | Reading::Lines => {
                text::for_each_token(stream, self.reading, |token| self.push_token(token))
            }
        }?;
        self.end_document(name, "")
    }

    /// Expands the documents of a grammar of the same reading.
    pub(super) fn copy(&mut self, from: &Contents, options: &ReadOptions) -> Result<()> {
        for (index, document) in from.grammar.documents().enumerate() {
            let len = from.grammar.length(document.rule)?;
            for piece in contents::pieces(0..len) {
                options.report(Stage::Expanding, piece.start, len)?;
                let symbols = from.symbols(document.rule, piece)?;
                if self.reading.has_tokens() {
                    symbols.iter().try_for_each(|&symbol| self.push_token(from.token(symbol)?))?;
                } else {
                    self.compressor.write_symbols(&symbols)?;
                }
            }
            self.end_document(document.name, from.descriptions.get(index).unwrap_or_default())?;
        }
        Ok(())
    }

    /// The files compressed together, unless every one failed.
    pub(super) fn finish(mut self, options: &ReadOptions) -> Result<Option<Contents>> {
        let source = match self.files {
            0 => return Ok(None),
            1 => self.first,
            files => format!("{files} files"),
        };
        drop(self.symbols);
        let mut grammar = Grammar::new();
        self.compressor.set_progress(options.watcher(Stage::Compressing));
        self.compressor.finish(&mut grammar).about(&source)?;
        contents::state_reading(&mut grammar, self.reading)?;
        for (key, lines) in [(TOKENS_KEY, self.tokens), (DESCRIPTIONS_KEY, self.descriptions)] {
            if lines.iter().any(|&byte| byte != b'\n') {
                grammar.set_metadata(key, &lines)?;
            }
        }
        Ok(Some(Contents {
            documents: self.documents,
            ..Contents::new(source, grammar, self.reading)?
        }))
    }

    fn push_token(&mut self, token: &str) -> Result<()> {
        if let Some(&symbol) = self.symbols.get(token.as_bytes()) {
            return self.push(symbol);
        }
        let Ok(symbol) = Symbol::try_from(self.symbols.len()) else {
            fail!(Limit, "too many distinct tokens");
        };
        // Room is made first, so that a failure leaves the map and the list in step.
        self.tokens.make_room(token.len() + 1)?;
        fallible::insert(&mut self.symbols, fallible::collect(token.bytes())?, symbol)?;
        self.tokens.extend(token.bytes().chain([b'\n']));
        self.push(symbol)
    }

    fn push(&mut self, symbol: Symbol) -> Result<()> {
        self.pending.try_push(symbol)?;
        if self.pending.len() < PIECE_LEN as usize { Ok(()) } else { self.write_pending() }
    }

    fn write_pending(&mut self) -> Result<()> {
        self.compressor.write_symbols(&self.pending)?;
        self.pending.clear();
        Ok(())
    }

    fn end_document(&mut self, name: &str, description: &str) -> Result<()> {
        self.write_pending()?;
        self.descriptions.make_room(description.len() + 1)?;
        self.compressor.end_document(name)?;
        self.descriptions.extend(description.bytes().chain([b'\n']));
        self.ended += 1;
        Ok(())
    }
}
