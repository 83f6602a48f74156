//! A grammar together with the meaning of its symbols, which a `.slp` keeps as metadata.

use crate::reading::Reading;
use anyhow::{Context, Result, anyhow};
use clap::ValueEnum;
use slp_subseq::{Document, Grammar, Rule, Symbol};
use std::ops::Range;

const READING_KEY: &str = "slp-subseq.reading";
const TOKENS_KEY: &str = "slp-subseq.tokens";
const DESCRIPTIONS_KEY: &str = "slp-subseq.descriptions";

/// How many symbols are expanded at a time.
pub const PIECE_LEN: u64 = 1 << 16;

/// Documents that are searched together.
pub struct Collection {
    /// The file or files that it came from, for messages.
    pub source: String,
    pub grammar: Grammar,
    pub reading: Reading,
    /// The word or line that each symbol stands for.
    pub tokens: Vec<String>,
    /// For each of the grammar's documents, what follows the name in its FASTA header.
    pub descriptions: Vec<String>,
    /// The numbers of the grammar's documents that are in use.
    pub selected: Vec<usize>,
}

impl Collection {
    /// The reading that the metadata of `grammar` states.
    pub fn stated_reading(grammar: &Grammar) -> Result<Option<Reading>> {
        let parse = |name| {
            let name = String::from_utf8_lossy(name);
            Reading::from_str(&name, false)
                .map_err(|_| anyhow!("its {READING_KEY} is {name:?}, which this version lacks"))
        };
        grammar.metadata(READING_KEY).map(parse).transpose()
    }

    /// All the documents of a grammar that was loaded or imported.
    pub fn new(source: &str, grammar: Grammar, reading: Reading) -> Result<Self> {
        let list = |key| -> Result<Vec<String>> {
            let value = str::from_utf8(grammar.metadata(key).unwrap_or_default())
                .with_context(|| format!("its {key} is not UTF-8"))?;
            Ok(value.split_terminator('\n').map(String::from).collect())
        };
        Ok(Self {
            source: source.to_owned(),
            reading,
            tokens: list(TOKENS_KEY)?,
            descriptions: list(DESCRIPTIONS_KEY)?,
            selected: (0..grammar.document_count()).collect(),
            grammar,
        })
    }

    /// The grammar, with the metadata from which the collection can be made again.
    pub fn into_grammar(mut self) -> Result<Grammar> {
        self.grammar.set_metadata(READING_KEY, self.reading.to_string().as_bytes())?;
        for (key, list) in [(TOKENS_KEY, self.tokens), (DESCRIPTIONS_KEY, self.descriptions)] {
            if list.iter().any(|entry| !entry.is_empty()) {
                self.grammar.set_metadata(key, (list.join("\n") + "\n").as_bytes())?;
            }
        }
        Ok(self.grammar)
    }

    /// The document at `index` among those in use.
    pub fn document(&self, index: usize) -> Result<Document<'_>> {
        Ok(self.grammar.document(self.selected[index])?)
    }

    pub fn description(&self, index: usize) -> &str {
        self.descriptions.get(self.selected[index]).map_or("", String::as_str)
    }

    /// The rules of the documents in use.
    pub fn texts(&self) -> Result<Vec<Rule>> {
        (0..self.selected.len()).map(|index| Ok(self.document(index)?.rule)).collect()
    }

    pub fn token(&self, symbol: Symbol) -> Result<&str> {
        let token = self.tokens.get(symbol as usize).map(String::as_str);
        token.with_context(|| format!("symbol {symbol} is missing from {TOKENS_KEY}"))
    }

    pub fn symbols(&self, text: Rule, range: Range<u64>) -> Result<Vec<Symbol>> {
        let mut symbols = vec![0; (range.end - range.start) as usize];
        self.grammar.extract(text, range.start, &mut symbols)?;
        Ok(symbols)
    }

    /// Hands `write` the symbols in `range` as a file would hold them, a piece at a time.
    pub fn spell(
        &self,
        text: Rule,
        range: Range<u64>,
        mut write: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut bytes = Vec::new();
        for piece in pieces(range.clone()) {
            if matches!(self.reading, Reading::Bytes | Reading::Fasta) {
                bytes.resize((piece.end - piece.start) as usize, 0);
                self.grammar.extract_bytes(text, piece.start, &mut bytes)?;
            } else {
                bytes.clear();
                for (position, symbol) in piece.clone().zip(self.symbols(text, piece)?) {
                    if position > range.start {
                        bytes.extend(self.reading.separator());
                    }
                    self.spell_symbol(symbol, &mut bytes)?;
                }
            }
            write(&bytes)?;
        }
        Ok(())
    }

    fn spell_symbol(&self, symbol: Symbol, bytes: &mut Vec<u8>) -> Result<()> {
        match self.reading {
            Reading::Words | Reading::Lines => bytes.extend(self.token(symbol)?.as_bytes()),
            Reading::Integers => bytes.extend(itoa::Buffer::new().format(symbol).as_bytes()),
            _ => {
                let character = char::from_u32(symbol)
                    .with_context(|| format!("symbol {symbol} is not a character"))?;
                bytes.extend(character.encode_utf8(&mut [0; 4]).as_bytes());
            }
        }
        Ok(())
    }
}

/// Cuts `range` into parts that are small enough to expand.
pub fn pieces(range: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    let end = range.end;
    range.step_by(PIECE_LEN as usize).map(move |start| start..end.min(start + PIECE_LEN))
}
