//! Streaming inputs through the compressor.

use super::fasta::{self, Part};
use super::stream::{Stream, for_each_chunk};
use super::text;
use crate::HashMap;
use crate::collection::{self, Collection, PIECE_LEN};
use crate::output::progress;
use crate::reading::{self, Reading};
use anyhow::{Context, Result};
use slp_subseq::{Compressor, Grammar, Symbol};

/// Gathers files of one reading into a collection.
pub struct Packer {
    pub reading: Reading,
    /// The name of the first file that was read.
    pub first: String,
    files: usize,
    compressor: Compressor,
    /// Symbols that wait to be written in bulk.
    pending: Vec<Symbol>,
    tokens: HashMap<String, Symbol>,
    /// One for each document.
    descriptions: Vec<String>,
    selected: Vec<usize>,
}

impl Packer {
    pub fn new(reading: Reading) -> Self {
        Self {
            reading,
            first: String::new(),
            files: 0,
            compressor: Compressor::new(),
            pending: Vec::new(),
            tokens: HashMap::default(),
            descriptions: Vec::new(),
            selected: Vec::new(),
        }
    }

    /// Runs `add` for one file. If it fails, none of the file's documents is used.
    pub fn add_file(
        &mut self,
        name: &str,
        add: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let before = self.descriptions.len();
        if let Err(error) = add(self) {
            self.end_document("", "")?;
            return Err(error);
        }
        self.selected.extend(before..self.descriptions.len());
        if self.files == 0 {
            name.clone_into(&mut self.first);
        }
        self.files += 1;
        Ok(())
    }

    pub fn read(&mut self, mut stream: Stream<'_>, name: &str) -> Result<()> {
        match self.reading {
            Reading::Fasta => {
                return fasta::read(stream, |part| match part {
                    Part::Bases(bases) => Ok(self.compressor.write_bytes(bases)?),
                    Part::End { name, description } => self.end_document(name, description),
                });
            }
            Reading::Bytes => {
                for_each_chunk(&mut stream, |chunk| Ok(self.compressor.write_bytes(chunk)?))
            }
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

    /// Expands the documents of a collection of the same reading.
    pub fn copy(&mut self, from: &Collection) -> Result<()> {
        for index in 0..from.selected.len() {
            let document = from.document(index)?;
            let len = from.grammar.length(document.rule)?;
            for piece in collection::pieces(0..len) {
                progress::report("expanding", piece.start, len);
                let symbols = from.symbols(document.rule, piece)?;
                if self.reading.has_tokens() {
                    symbols.iter().try_for_each(|&symbol| self.push_token(from.token(symbol)?))?;
                } else {
                    self.compressor.write_symbols(&symbols)?;
                }
            }
            self.end_document(document.name, from.description(index))?;
        }
        Ok(())
    }

    /// The collection, unless every file failed.
    pub fn finish(mut self) -> Result<Option<Collection>> {
        let source = match self.files {
            0 => return Ok(None),
            1 => self.first,
            files => format!("{files} files"),
        };
        let mut grammar = Grammar::new();
        self.compressor.set_progress(progress::watch("compressing"));
        self.compressor.finish(&mut grammar).with_context(|| source.clone())?;
        let mut tokens = vec![String::new(); self.tokens.len()];
        self.tokens.into_iter().for_each(|(token, symbol)| tokens[symbol as usize] = token);
        let Self { reading, descriptions, selected, .. } = self;
        Ok(Some(Collection { source, grammar, reading, tokens, descriptions, selected }))
    }

    fn push_token(&mut self, token: &str) -> Result<()> {
        if let Some(&symbol) = self.tokens.get(token) {
            return self.push(symbol);
        }
        let symbol = Symbol::try_from(self.tokens.len()).context("too many distinct tokens")?;
        self.tokens.try_reserve(1).context("too many distinct tokens")?;
        self.tokens.insert(token.to_owned(), symbol);
        self.push(symbol)
    }

    fn push(&mut self, symbol: Symbol) -> Result<()> {
        self.pending.push(symbol);
        if self.pending.len() < PIECE_LEN as usize { Ok(()) } else { self.write_pending() }
    }

    fn write_pending(&mut self) -> Result<()> {
        self.compressor.write_symbols(&self.pending)?;
        self.pending.clear();
        Ok(())
    }

    fn end_document(&mut self, name: &str, description: &str) -> Result<()> {
        self.write_pending()?;
        self.compressor.end_document(name)?;
        self.descriptions.push(description.to_owned());
        Ok(())
    }
}
