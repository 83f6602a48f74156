//! The ways in which a file becomes symbols.

use anyhow::{Context, Result};
use clap::ValueEnum;
use slp_subseq::Symbol;
use std::fmt;
use std::path::Path;

/// What one symbol is. The names are also the values of a metadata key.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Reading {
    /// Each byte, as it is
    Bytes,
    /// Each character of UTF-8 or UTF-16 text, with every line ended by a line feed
    Text,
    /// Each base of FASTA or FASTQ, in upper case; a record is a document
    #[value(alias = "fastq")]
    Fasta,
    /// Each word between white space
    Words,
    /// Each line that is not blank, without the white space around it
    Lines,
    /// Each decimal number below 2^32, between white space or commas
    Integers,
}

impl Reading {
    /// The reading of a file that the user said nothing about.
    pub fn of_name(name: &str) -> Self {
        const ARCHIVES: [&str; 5] = ["gz", "bgz", "xz", "zst", "z"];
        const SEQUENCES: [&str; 9] =
            ["fa", "fasta", "fas", "fna", "ffn", "faa", "frn", "fq", "fastq"];
        let name = name.to_ascii_lowercase();
        let mut path = Path::new(&name);
        if has_extension(path, &ARCHIVES) {
            path = Path::new(path.file_stem().unwrap_or_default());
        }
        if has_extension(path, &SEQUENCES) { Self::Fasta } else { Self::Bytes }
    }

    /// Whether the symbols are numbers in a list of tokens.
    pub fn has_tokens(self) -> bool {
        matches!(self, Self::Words | Self::Lines)
    }

    /// Whether `character` ends a word, line or number.
    pub fn separates(self, character: char) -> bool {
        match self {
            Self::Lines => character == '\n',
            Self::Integers => character == ',' || is_blank(character),
            _ => is_blank(character),
        }
    }

    /// What is printed between two symbols.
    pub fn separator(self) -> &'static [u8] {
        match self {
            Self::Bytes | Self::Text | Self::Fasta => b"",
            Self::Words | Self::Integers => b" ",
            Self::Lines => b"\n",
        }
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_possible_value().map_or(Ok(()), |value| f.write_str(value.get_name()))
    }
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|&extension| found == extension))
}

/// Joining files leaves byte-order marks inside the result, so they count as white space.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || character == '\u{FEFF}'
}

/// The token in a field between separators, unless the field is blank.
pub fn token(field: &str) -> Option<&str> {
    Some(field.trim_matches(is_blank)).filter(|token| !token.is_empty())
}

pub fn integer(token: &str) -> Result<Symbol> {
    token.parse().ok().with_context(|| format!("{token:?} is not a whole number below 2^32"))
}
