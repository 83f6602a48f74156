//! Telling nucleotides from amino acids.

use crate::error::fail;
use crate::{Error, Result};
use std::fmt;
use std::str::FromStr;

/// What the letters of sequences stand for. It is displayed and parsed as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Alphabet {
    /// DNA or RNA: T and U are one base, and there are two strands.
    Dna,
    /// Amino acids: every letter is itself.
    Protein,
}

impl Alphabet {
    /// How many of a file's first letters decide its alphabet.
    pub(super) const HEAD_LEN: usize = 1000;

    /// The name that the tool's `--alphabet` takes and a `.slp` records.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Dna => "dna",
            Self::Protein => "protein",
        }
    }

    /// The alphabet of upper-case `letters`. These five amino acids are no nucleotide codes.
    pub(super) fn of(letters: &[u8]) -> Self {
        let is_protein = |letter: &u8| matches!(letter, b'E' | b'F' | b'L' | b'P' | b'Q');
        if letters.iter().any(is_protein) { Self::Protein } else { Self::Dna }
    }
}

impl fmt::Display for Alphabet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Alphabet {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "dna" | "rna" => Ok(Self::Dna),
            "protein" => Ok(Self::Protein),
            _ => fail!(InvalidArgument, "{name:?} is not dna or protein"),
        }
    }
}

/// The gaps of an alignment.
pub(crate) const GAPS: [u8; 2] = *b"-.";

/// Whether `letter` is an IUPAC nucleotide code or inosine, in either case.
pub(crate) fn is_nucleotide(letter: &u8) -> bool {
    b"ACGTURYSWKMBDHVNI".contains(&letter.to_ascii_uppercase())
}
