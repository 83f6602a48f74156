//! What one symbol of a file is. Texts and patterns are cut into symbols by the same rules.

use crate::error::fail;
use crate::fallible::TryGrow;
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
    /// Each base of FASTA or FASTQ, in upper case. A record is a document.
    Fasta,
    /// Each word between white space.
    Words,
    /// Each line that is not blank, without the white space around it.
    Lines,
    /// Each decimal number below 2^32, between white space or commas.
    Integers,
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
        }
    }

    /// Whether the symbols are numbers in a list of tokens.
    pub(crate) fn has_tokens(self) -> bool {
        matches!(self, Self::Words | Self::Lines)
    }

    /// Whether `character` ends a word, line or number.
    pub(crate) fn separates(self, character: char) -> bool {
        match self {
            Self::Lines => character == '\n',
            Self::Integers => character == ',' || is_blank(character),
            _ => is_blank(character),
        }
    }

    /// What is written between two symbols.
    pub(crate) fn separator(self) -> &'static [u8] {
        match self {
            Self::Bytes | Self::Text | Self::Fasta => b"",
            Self::Words | Self::Integers => b" ",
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
            _ => fail!(
                InvalidArgument,
                "{name:?} is not bytes, text, fasta, words, lines or integers"
            ),
        })
    }
}

/// Joining files leaves byte-order marks inside the result, so they count as white space.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || character == '\u{FEFF}'
}

/// The token in a field between separators, unless the field is blank.
pub(crate) fn token(field: &str) -> Option<&str> {
    Some(field.trim_matches(is_blank)).filter(|token| !token.is_empty())
}

pub(crate) fn integer(token: &str) -> Result<Symbol> {
    token.parse().or_else(|_| fail!(Format, "{token:?} is not a whole number below 2^32"))
}

/// Appends the bases or amino acids of `text` in upper case, without white space.
pub(crate) fn append_bases(text: &[u8], bases: &mut Vec<u8>) -> Result<()> {
    bases.make_room(text.len())?;
    // The test has no early exit, so that it is vectorised.
    if text.iter().fold(true, |all, byte| all & byte.is_ascii_alphabetic()) {
        bases.extend(text.iter().map(u8::to_ascii_uppercase));
        return Ok(());
    }
    for byte in text.iter().filter(|byte| !byte.is_ascii_whitespace()) {
        if !byte.is_ascii_alphabetic() && !b"*-.?".contains(byte) {
            fail!(Format, "'{}' is not a base, an amino acid or a gap", byte.escape_ascii());
        }
        bases.push(byte.to_ascii_uppercase());
    }
    Ok(())
}

/// A document's name must be UTF-8 without NUL, so other bytes are written as `\xNN`.
pub(crate) fn name(bytes: &[u8]) -> String {
    let mut name = String::new();
    for chunk in bytes.utf8_chunks() {
        name += &chunk.valid().replace('\0', "\\x00");
        name.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02X}")));
    }
    name
}
