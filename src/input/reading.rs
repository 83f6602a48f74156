//! What one symbol of a file is. Texts and patterns are cut into symbols by the same rules.

use super::labels;
use crate::error::fail;
use crate::fallible::TryGrow;
use crate::options::{Key, Spelling};
use crate::{Error, Result, Symbol};
use std::fmt;
use std::str::FromStr;

/// What one symbol is. It is displayed and parsed as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reading {
    /// Each byte, as it is.
    Bytes,
    /// Each character of UTF-8 or UTF-16 text, with every line ended by a line feed.
    Text,
    /// Each base of FASTA, FASTQ, GenBank or EMBL, in upper case. A record is a document.
    Fasta,
    /// Each word between white space.
    Words,
    /// Each line that is not blank, without the white space around it.
    Lines,
    /// Each decimal number below 2^32, between white space or commas.
    Integers,
    /// Each row's event, in CSV, TSV or JSON Lines; see
    /// [`ReadOptions::event_column`](crate::ReadOptions::event_column).
    Table,
}

impl Reading {
    /// The name that the tool's `--as` takes and a `.slp` records.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Bytes => "bytes",
            Self::Text => "text",
            Self::Fasta => "fasta",
            Self::Words => "words",
            Self::Lines => "lines",
            Self::Integers => "integers",
            Self::Table => "table",
        }
    }

    /// Whether the symbols are numbers in a list of tokens.
    pub(crate) fn has_tokens(self) -> bool {
        matches!(self, Self::Words | Self::Lines | Self::Table)
    }

    /// Whether `character` ends a word, line or number.
    pub(crate) fn separates(self, character: char) -> bool {
        match self {
            Self::Lines => character == '\n',
            Self::Integers => character == ',' || is_blank(character),
            _ => is_blank(character),
        }
    }

    /// The words, lines or numbers of `text`. A byte that is not UTF-8 is part of its token.
    pub(crate) fn tokens(self, mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
        std::iter::from_fn(move || {
            while !text.is_empty() {
                let (mut end, mut next) = (0, 0);
                while end < text.len() {
                    let character = first_character(&text[end..]);
                    next = end + character.map_or(1, char::len_utf8);
                    if character.is_some_and(|character| self.separates(character)) {
                        break;
                    }
                    end = next;
                }
                let token = trim(&text[..end]);
                text = &text[next..];
                if !token.is_empty() {
                    return Some(token);
                }
            }
            None
        })
    }

    /// What is written between two symbols.
    pub(crate) fn separator(self) -> &'static [u8] {
        match self {
            Self::Bytes | Self::Text | Self::Fasta => b"",
            Self::Words | Self::Integers | Self::Table => b" ",
            Self::Lines => b"\n",
        }
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Reading {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Ok(match name {
            "bytes" => Self::Bytes,
            "text" => Self::Text,
            "fasta" | "fastq" => Self::Fasta,
            "words" => Self::Words,
            "lines" => Self::Lines,
            "integers" => Self::Integers,
            "table" => Self::Table,
            _ => fail!(
                InvalidArgument,
                "{name:?} is not bytes, text, fasta, words, lines, integers or table"
            ),
        })
    }
}

/// Joining files leaves byte-order marks inside the result, so they count as white space.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || character == '\u{FEFF}'
}

/// The character that `bytes` start with, if they start as UTF-8.
#[inline]
fn first_character(bytes: &[u8]) -> Option<char> {
    match *bytes.first()? {
        byte @ ..0x80 => Some(byte.into()),
        _ => bytes[..bytes.len().min(4)].utf8_chunks().next()?.valid().chars().next(),
    }
}

/// `field` without the white space around it.
pub(crate) fn trim(mut field: &[u8]) -> &[u8] {
    while let Some(blank) = first_character(field).filter(|&character| is_blank(character)) {
        field = &field[blank.len_utf8()..];
    }
    if !field.last().is_some_and(u8::is_ascii_graphic)
        && let Some(last) = field.utf8_chunks().last().filter(|last| last.invalid().is_empty())
    {
        let blanks = last.valid().len() - last.valid().trim_end_matches(is_blank).len();
        field = &field[..field.len() - blanks];
    }
    field
}

pub(crate) fn integer(token: &[u8]) -> Result<Symbol> {
    let Ok(Ok(integer)) = str::from_utf8(token).map(str::parse) else {
        fail!(Format, "{:?} is not a whole number below 2^32", labels::excerpt(token));
    };
    Ok(integer)
}

/// Refuses a token that holds a line feed, since lists of tokens are stored as lines.
pub(crate) fn check_token(token: &[u8]) -> Result<&[u8]> {
    if token.contains(&b'\n') {
        fail!(InvalidArgument, "the token {:?} holds a line feed", labels::excerpt(token));
    }
    Ok(token)
}

pub(crate) fn utf8(text: &[u8], spelling: Spelling) -> Result<&str> {
    str::from_utf8(text).or_else(|error| {
        let byte = text[error.valid_up_to()];
        let as_bytes = spelling.with(Key::As, Reading::Bytes);
        fail!(Format, "byte 0x{byte:02X} is not UTF-8: save the text as UTF-8, or use {as_bytes}")
    })
}

/// Whether `byte` is a base, an amino acid, a stop or a gap.
#[inline]
pub(super) fn is_residue(byte: u8) -> bool {
    byte.is_ascii_alphabetic() | (byte == b'*') | (byte == b'-') | (byte == b'.') | (byte == b'?')
}

/// Turns `text` to upper case, and tells whether it is all residues. It has no early exit, so
/// that it is vectorised.
pub(super) fn to_upper_bases(text: &mut [u8]) -> bool {
    text.iter_mut().fold(true, |all, byte| {
        byte.make_ascii_uppercase();
        all & is_residue(*byte)
    })
}

/// Appends the bases or amino acids of `text` in upper case, without white space.
pub(crate) fn append_bases(text: &[u8], bases: &mut Vec<u8>) -> Result<()> {
    let before = bases.len();
    bases.try_extend(text)?;
    if to_upper_bases(&mut bases[before..]) {
        return Ok(());
    }
    bases.truncate(before);
    for &byte in Reading::Words.tokens(text).flatten() {
        if !is_residue(byte) {
            fail!(Format, "'{}' is not a base, an amino acid or a gap", byte.escape_ascii());
        }
        bases.push(byte.to_ascii_uppercase());
    }
    Ok(())
}
