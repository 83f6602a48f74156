//! LZ77 phrases, in memory and in the files of Kempa's tools.

mod forest;
mod text;

use super::bits::little_endian;
use super::input::{blame, read_file};
use super::magic::name_foreign_file;
use crate::error::fail;
use crate::runtime::Job;
use crate::{Error, Grammar, MAX_TEXT_LEN, Result, Rule, Symbol};
use std::path::Path;
use text::GrowingText;

/// A copy of earlier text, or one literal symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(C)]
pub struct Lz77Phrase {
    /// The position to copy from, or the symbol if `len` is 0.
    pub source: u64,
    /// How many symbols to copy. The copy may run into the phrase itself.
    pub len: u64,
}

/// The size of the integers in an LZ77 file, which the file does not record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Lz77Width {
    /// Five bytes.
    U40,
    /// Eight bytes.
    U64,
}

impl Lz77Width {
    fn bytes(self) -> usize {
        match self {
            Self::U40 => 5,
            Self::U64 => 8,
        }
    }
}

impl Grammar {
    /// A rule that expands to the text of an LZ77 parse, without expanding it. For z phrases and m
    /// symbols it adds O(z log m) rules, all of them used, and is at most 1.45 log₂ m high.
    ///
    /// ```
    /// use slp_subseq::{Grammar, Lz77Phrase};
    ///
    /// let literal = |byte: u8| Lz77Phrase { source: byte.into(), len: 0 };
    /// let phrases = [literal(b'a'), literal(b'b'), Lz77Phrase { source: 0, len: 1 << 60 }];
    /// let mut grammar = Grammar::new();
    /// let text = grammar.add_lz77(&phrases)?;
    /// assert_eq!(grammar.length(text)?, (1 << 60) + 2);
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn add_lz77(&mut self, phrases: &[Lz77Phrase]) -> Result<Rule> {
        self.import(|grammar, job| {
            check(job, phrases.iter().copied(), Symbol::MAX, Error::InvalidArgument)?;
            add_checked(grammar, job, phrases.iter().copied())
        })
    }

    /// Like [`add_lz77`](Self::add_lz77), for a file of Kempa's tools: pairs of little-endian
    /// integers `source` and `len`, whose literals are bytes.
    pub fn import_lz77(&mut self, path: impl AsRef<Path>, width: Lz77Width) -> Result<Rule> {
        let path = path.as_ref();
        self.import(|grammar, job| {
            let file = read_file(job, path, |_| Ok(()))?;
            add_file(grammar, job, &file, width).map_err(blame(path.display()))
        })
    }

    /// Like [`import_lz77`](Self::import_lz77), for the contents of a file.
    pub fn import_lz77_bytes(&mut self, file: &[u8], width: Lz77Width) -> Result<Rule> {
        self.import(|grammar, job| add_file(grammar, job, file, width))
    }
}

fn add_file(grammar: &mut Grammar, job: &Job, file: &[u8], width: Lz77Width) -> Result<Rule> {
    let Err(error) = check_file(job, file, width) else {
        return add_checked(grammar, job, phrases_in(file, width));
    };
    let other = if width == Lz77Width::U40 { Lz77Width::U64 } else { Lz77Width::U40 };
    match check_file(job, file, other) {
        Ok(()) => fail!(Format, "{error}; it would be valid with {}-byte integers", other.bytes()),
        Err(Error::Cancelled) => Err(Error::Cancelled),
        Err(_) => Err(name_foreign_file(error, file)),
    }
}

fn phrases_in(file: &[u8], width: Lz77Width) -> impl ExactSizeIterator<Item = Lz77Phrase> {
    file.chunks_exact(2 * width.bytes()).map(move |phrase| {
        let (source, len) = phrase.split_at(width.bytes());
        Lz77Phrase { source: little_endian(source), len: little_endian(len) }
    })
}

fn check_file(job: &Job, file: &[u8], width: Lz77Width) -> Result<()> {
    let (size, phrase) = (file.len(), 2 * width.bytes());
    if !size.is_multiple_of(phrase) {
        fail!(Format, "truncated: {size} bytes are not a whole number of {phrase}-byte phrases");
    }
    check(job, phrases_in(file, width), u8::MAX.into(), Error::Format)
}

/// Checks a whole parse before any memory is spent on it. `invalid` makes the error for a phrase
/// that means nothing.
fn check(
    job: &Job,
    phrases: impl ExactSizeIterator<Item = Lz77Phrase>,
    max_symbol: Symbol,
    invalid: fn(String) -> Error,
) -> Result<()> {
    job.expect(phrases.len() as u64 * (1 + text::WORK_PER_PHRASE));
    let mut meter = job.meter();
    let mut position = 0;
    for (index, Lz77Phrase { source, len }) in phrases.enumerate() {
        if len == 0 && source > max_symbol.into() {
            return Err(invalid(format!(
                "phrase {index} is the literal {source}, over {max_symbol}"
            )));
        }
        if len > 0 && source >= position {
            return Err(invalid(format!(
                "phrase {index} copies from position {source}, ahead of the {position} symbols \
                 before it"
            )));
        }
        if len.max(1) > MAX_TEXT_LEN - position {
            fail!(
                Overflow,
                "phrase {index} adds {} symbols to {position}, past the limit of 2^63 - 1 for a text",
                len.max(1)
            );
        }
        position += len.max(1);
        meter.tick(1)?;
    }
    Ok(())
}

fn add_checked(
    grammar: &mut Grammar,
    job: &Job,
    phrases: impl Iterator<Item = Lz77Phrase>,
) -> Result<Rule> {
    let mut text = GrowingText::new(job);
    for Lz77Phrase { source, len } in phrases {
        match len {
            0 => text.push_symbol(source as Symbol)?,
            _ => text.push_copy(source, len)?,
        }
    }
    text.add_to(grammar)
}
