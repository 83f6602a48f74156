//! A grammar together with the meaning of its symbols, which a `.slp` keeps as metadata.

use super::alphabet::{Alphabet, GAPS};
use super::labels::{Label, LabelWriter, Labels};
use super::lines::{Lines, entries};
use super::reading::Reading;
use crate::error::fail;
use crate::fallible::{self, TryGrow};
use crate::{Error, Grammar, Result, Rule, Symbol};
use std::ops::Range;
use std::str::FromStr;
use std::sync::OnceLock;

const READING_KEY: &str = "slp-subseq.reading";
const ALPHABET_KEY: &str = "slp-subseq.alphabet";
pub(super) const PER_LINE_KEY: &str = "slp-subseq.per-line";
pub(super) const TOKENS_KEY: &str = "slp-subseq.tokens";

/// How many symbols are expanded at a time.
pub(super) const PIECE_LEN: u64 = 1 << 16;

/// What the readers make. The grammar's metadata always agrees with the other fields.
pub(crate) struct Contents {
    /// The file or files that it came from, for messages.
    pub(crate) source: String,
    pub(crate) grammar: Grammar,
    pub(crate) reading: Reading,
    /// The word, line or event that each symbol stands for.
    pub(crate) tokens: Lines,
    /// The numbers of the grammar's documents, but for those of files that failed midway.
    pub(crate) documents: Vec<usize>,
    /// The alphabet that the caller named, now or when it was packed.
    pub(super) stated_alphabet: Option<Alphabet>,
    /// Whether its reading was chosen when it was packed, and not guessed from its symbols.
    pub(super) states_reading: bool,
    /// The alphabet of the first file, if that began in an earlier part.
    pub(super) continued_alphabet: Option<Alphabet>,
    /// The name of the first file that looks like a table, and was read as bytes only by default.
    pub(crate) unread_table: Option<String>,
    pub(super) labels: Labels,
    /// For each document, the alphabet that its file's first letters show.
    alphabets: OnceLock<Vec<Alphabet>>,
    /// The answers of [`holds`](Self::holds), each of which takes a pass over the leaves.
    held: Box<[OnceLock<bool>; 256]>,
}

impl Contents {
    pub(crate) fn new(source: String, mut grammar: Grammar, reading: Reading) -> Result<Self> {
        let states_reading = grammar.metadata(READING_KEY).is_some();
        grammar.set_metadata(READING_KEY, reading.name().as_bytes())?;
        Ok(Self {
            source,
            reading,
            tokens: Lines::new(entries(grammar.metadata(TOKENS_KEY), b'\n'))?,
            documents: fallible::collect(0..grammar.document_count())?,
            stated_alphabet: stated(&grammar, ALPHABET_KEY)?,
            states_reading,
            continued_alphabet: None,
            unread_table: None,
            labels: Labels::read(&grammar)?,
            alphabets: OnceLock::new(),
            held: Box::new([const { OnceLock::new() }; _]),
            grammar,
        })
    }

    /// The label of one of the grammar's documents. An unknown file is taken to be the source.
    pub(crate) fn label(&self, document: usize) -> Result<Label<'_>> {
        let label = self.labels.get(&self.grammar, document)?;
        Ok(if label.file.is_empty() {
            Label { file: self.source.as_bytes(), ..label }
        } else {
            label
        })
    }

    /// Whether each document was a line of its file.
    pub(crate) fn is_per_line(&self) -> bool {
        self.grammar.metadata(PER_LINE_KEY).is_some()
    }

    /// Whether any rule holds `byte`.
    pub(crate) fn holds(&self, byte: u8) -> bool {
        *self.held[usize::from(byte)].get_or_init(|| self.grammar.holds_byte(byte))
    }

    /// Whether it holds sequences with the gaps of an alignment.
    pub(crate) fn has_gaps(&self) -> bool {
        self.reading == Reading::Fasta && GAPS.iter().any(|&gap| self.holds(gap))
    }

    /// The alphabet of one of the grammar's documents, which must be sequences.
    pub(crate) fn alphabet(&self, document: usize) -> Result<Alphabet> {
        if let Some(alphabet) = self.stated_alphabet {
            return Ok(alphabet);
        }
        let alphabets = match self.alphabets.get() {
            Some(alphabets) => alphabets,
            None => self.guess_alphabets().map(|new| self.alphabets.get_or_init(|| new))?,
        };
        Ok(alphabets[document])
    }

    fn guess_alphabets(&self) -> Result<Vec<Alphabet>> {
        /// A row of an alignment can start with many gaps, and a made-up text with 2^60.
        const MOST_PIECES: u64 = 1000;
        const STEP: u64 = Alphabet::HEAD_LEN as u64;
        let mut alphabets = fallible::with_capacity(self.grammar.document_count())?;
        let mut head = Vec::new();
        for run in self.labels.runs(self.grammar.document_count()) {
            head.clear();
            'file: for document in run.clone() {
                let text = self.grammar.document(document)?.rule;
                let len = self.grammar.length(text)?;
                for start in (0..len.min(MOST_PIECES * STEP)).step_by(STEP as usize) {
                    self.expand(text, start, start..len.min(start + STEP), &mut head)?;
                    head.retain(u8::is_ascii_alphabetic);
                    if head.len() >= Alphabet::HEAD_LEN {
                        break 'file;
                    }
                }
            }
            head.truncate(Alphabet::HEAD_LEN);
            let known = self.continued_alphabet.filter(|_| run.start == 0);
            alphabets.resize(run.end, known.unwrap_or_else(|| Alphabet::of(&head)));
        }
        Ok(alphabets)
    }

    pub(super) fn state_alphabet(&mut self, alphabet: Alphabet) -> Result<()> {
        self.grammar.set_metadata(ALPHABET_KEY, alphabet.name().as_bytes())?;
        self.stated_alphabet = Some(alphabet);
        Ok(())
    }

    /// Moves each description into its document's name.
    pub(super) fn use_full_names(&mut self) -> Result<()> {
        let mut writer = LabelWriter::default();
        for document in 0..self.grammar.document_count() {
            let Label { name, description, file } = self.label(document)?;
            let space: &[u8] = if description.is_empty() { b"" } else { b" " };
            let name = fallible::concat(&[name, space, description])?;
            let file = fallible::copy(file)?;
            let label = Label { name: &name, description: b"", file: &file };
            writer.starts_run = self.labels.starts_run(document);
            writer.push(label, |name| self.grammar.rename_document(document, name))?;
        }
        writer.write(&mut self.grammar)?;
        self.labels = Labels::read(&self.grammar)?;
        Ok(())
    }

    pub(crate) fn token(&self, symbol: Symbol) -> Result<&[u8]> {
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
        self.expand_joined(text, start, piece, self.reading.separator(), out)
    }

    /// Like [`expand`](Self::expand), with `separator` between words, lines, integers or events.
    pub(crate) fn expand_joined(
        &self,
        text: Rule,
        start: u64,
        piece: Range<u64>,
        separator: &[u8],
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
                out.try_extend(separator)?;
            }
            self.write_symbol(symbol, out)?;
        }
        Ok(())
    }

    /// Writes `symbols` with `separator` between them. Unless each is a byte, lists where they lie.
    pub(crate) fn spell(
        &self,
        symbols: &[Symbol],
        separator: &[u8],
        out: &mut Vec<u8>,
        breaks: &mut Vec<Range<usize>>,
    ) -> Result<()> {
        for (index, &symbol) in symbols.iter().enumerate() {
            if let (Reading::Bytes | Reading::Fasta, Ok(byte)) = (self.reading, symbol.try_into()) {
                out.try_push(byte)?;
                continue;
            }
            out.try_extend(if index > 0 { separator } else { b"" })?;
            let start = out.len();
            self.write_symbol(symbol, out)?;
            breaks.try_push(start..out.len())?;
        }
        Ok(())
    }

    fn write_symbol(&self, symbol: Symbol, out: &mut Vec<u8>) -> Result<()> {
        match (self.reading, char::from_u32(symbol)) {
            (Reading::Bytes | Reading::Fasta, _) => fail!(Format, "symbol {symbol} is not a byte"),
            _ if self.reading.has_tokens() => out.try_extend(self.token(symbol)?),
            (Reading::Integers, _) => out.try_extend(itoa::Buffer::new().format(symbol).as_bytes()),
            (_, Some(character)) => out.try_extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
            (_, None) => fail!(Format, "symbol {symbol} is not a character"),
        }
    }
}

/// Cuts `range` into parts that are small enough to expand.
pub(crate) fn pieces(range: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    let end = range.end;
    range.step_by(PIECE_LEN as usize).map(move |start| start..end.min(start + PIECE_LEN))
}

/// The value that the metadata of `grammar` names under `key`.
fn stated<T: FromStr<Err = Error>>(grammar: &Grammar, key: &str) -> Result<Option<T>> {
    let Some(name) = grammar.metadata(key).map(String::from_utf8_lossy) else { return Ok(None) };
    let unknown = |_| fail!(Format, "its {key} is {name:?}, which this version lacks");
    name.parse().map(Some).or_else(unknown)
}

/// The reading that the metadata of `grammar` states, or else one that its symbols allow.
pub(crate) fn reading_of(grammar: &Grammar, asked: Option<Reading>) -> Result<Reading> {
    if let Some(reading) = stated(grammar, READING_KEY)? {
        return Ok(reading);
    }
    Ok(unstated_reading(grammar.rules().is_wide(), asked))
}

/// The reading of a grammar that states none. `is_wide` says that its symbols may pass 255.
pub(super) fn unstated_reading(is_wide: bool, asked: Option<Reading>) -> Reading {
    match (is_wide, asked) {
        (true, Some(Reading::Text)) => Reading::Text,
        (true, _) | (_, Some(Reading::Integers)) => Reading::Integers,
        (false, _) => Reading::Bytes,
    }
}
