//! A grammar together with the meaning of its symbols, which a `.slp` keeps as metadata.

use super::reading::Reading;
use crate::error::fail;
use crate::fallible::{self, TryGrow};
use crate::{Grammar, Result, Rule, Symbol};
use std::ops::Range;

const READING_KEY: &str = "slp-subseq.reading";
pub(super) const TOKENS_KEY: &str = "slp-subseq.tokens";
pub(super) const DESCRIPTIONS_KEY: &str = "slp-subseq.descriptions";

/// How many symbols are expanded at a time.
pub(super) const PIECE_LEN: u64 = 1 << 16;

/// What the readers make. The grammar's metadata always states the reading and the two lists.
pub(crate) struct Contents {
    /// The file or files that it came from, for messages.
    pub(crate) source: String,
    pub(crate) grammar: Grammar,
    pub(crate) reading: Reading,
    /// The word or line that each symbol stands for.
    pub(crate) tokens: Lines,
    /// For each of the grammar's documents, what follows the name in its FASTA header.
    pub(crate) descriptions: Lines,
    /// The numbers of the grammar's documents, but for those of files that failed midway.
    pub(crate) documents: Vec<usize>,
}

impl Contents {
    pub(crate) fn new(source: String, mut grammar: Grammar, reading: Reading) -> Result<Self> {
        state_reading(&mut grammar, reading)?;
        let list = |key| match str::from_utf8(grammar.metadata(key).unwrap_or_default()) {
            Ok(value) => Lines::new(value.split_terminator('\n')),
            Err(cause) => fail!(Format, "its {key} is not UTF-8: {cause}"),
        };
        let (tokens, descriptions) = (list(TOKENS_KEY)?, list(DESCRIPTIONS_KEY)?);
        let documents = fallible::collect(0..grammar.document_count())?;
        Ok(Self { source, grammar, reading, tokens, descriptions, documents })
    }

    pub(crate) fn token(&self, symbol: Symbol) -> Result<&str> {
        match self.tokens.get(symbol as usize) {
            Some(token) => Ok(token),
            None => fail!(Format, "symbol {symbol} is missing from {TOKENS_KEY}"),
        }
    }

    pub(crate) fn symbols(&self, text: Rule, range: Range<u64>) -> Result<Vec<Symbol>> {
        let mut symbols = fallible::filled((range.end - range.start) as usize, 0)?;
        self.grammar.extract(text, range.start, &mut symbols).map(|()| symbols)
    }

    /// Appends one of the [`pieces`] of a range that begins at `start`, as a file would hold it.
    pub(crate) fn expand(
        &self,
        text: Rule,
        start: u64,
        piece: Range<u64>,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        if matches!(self.reading, Reading::Bytes | Reading::Fasta) {
            let (before, len) = (out.len(), (piece.end - piece.start) as usize);
            out.make_room(len)?;
            out.resize(before + len, 0);
            return self.grammar.extract_bytes(text, piece.start, &mut out[before..]);
        }
        for (position, symbol) in piece.clone().zip(self.symbols(text, piece)?) {
            if position > start {
                out.try_extend(self.reading.separator())?;
            }
            if self.reading.has_tokens() {
                out.try_extend(self.token(symbol)?.as_bytes())?;
            } else if self.reading == Reading::Integers {
                out.try_extend(itoa::Buffer::new().format(symbol).as_bytes())?;
            } else if let Some(character) = char::from_u32(symbol) {
                out.try_extend(character.encode_utf8(&mut [0; 4]).as_bytes())?;
            } else {
                fail!(Format, "symbol {symbol} is not a character");
            }
        }
        Ok(())
    }
}

/// Cuts `range` into parts that are small enough to expand.
pub(crate) fn pieces(range: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    let end = range.end;
    range.step_by(PIECE_LEN as usize).map(move |start| start..end.min(start + PIECE_LEN))
}

pub(super) fn state_reading(grammar: &mut Grammar, reading: Reading) -> Result<()> {
    grammar.set_metadata(READING_KEY, reading.name().as_bytes())
}

/// The reading that the metadata of `grammar` states, or else one that its symbols allow.
pub(crate) fn reading_of(grammar: &Grammar, asked: Option<Reading>) -> Result<Reading> {
    if let Some(name) = grammar.metadata(READING_KEY).map(String::from_utf8_lossy) {
        let unknown = |_| fail!(Format, "its {READING_KEY} is {name:?}, which this version lacks");
        return name.parse().or_else(unknown);
    }
    let is_wide = (0..grammar.rule_count() as u32).map(Rule::new).any(|rule| {
        matches!(grammar.length(rule), Ok(1)) && grammar.extract_bytes(rule, 0, &mut [0]).is_err()
    });
    Ok(unstated_reading(is_wide, asked))
}

/// The reading of a grammar that states none. `is_wide` says that its symbols may pass 255.
pub(super) fn unstated_reading(is_wide: bool, asked: Option<Reading>) -> Reading {
    match (is_wide, asked) {
        (true, Some(Reading::Text)) => Reading::Text,
        (true, _) | (_, Some(Reading::Integers)) => Reading::Integers,
        (false, _) => Reading::Bytes,
    }
}

/// Many short strings in one allocation.
pub(crate) struct Lines {
    text: String,
    /// Line `i` is `text[bounds[i]..bounds[i + 1]]`.
    bounds: Vec<usize>,
}

impl Lines {
    pub(crate) fn new(lines: impl Iterator<Item = impl AsRef<str>>) -> Result<Self> {
        let (mut text, mut bounds) = (String::new(), vec![0]);
        for line in lines {
            let (line, total) = (line.as_ref(), text.len() + line.as_ref().len());
            text.try_reserve(line.len()).map_err(|_| fallible::out_of_memory::<u8>(total))?;
            text += line;
            bounds.try_push(total)?;
        }
        Ok(Self { text, bounds })
    }

    pub(crate) fn get(&self, index: usize) -> Option<&str> {
        let &[start, end] = self.bounds.get(index..)?.first_chunk()?;
        Some(&self.text[start..end])
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        self.bounds.windows(2).map(|bounds| &self.text[bounds[0]..bounds[1]])
    }
}
