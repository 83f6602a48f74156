//! What one cell of a table of primers looks like.

use crate::input::alphabet::is_nucleotide;
use crate::input::reading::{self, Reading};

/// The length from which a cell of bases is no name, and one with a slip in it no word.
pub(super) const PRIMER_LEN: usize = 10;

/// What the heading of a column says that it holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Heading {
    Name,
    Forward,
    Reverse,
    Probe,
    Sequence,
    /// A word such as "primer", which stands over names as often as over sequences.
    Vague,
}

impl Heading {
    /// What `cell` says as a heading. Its words decide in the order of the variants, so "sequence
    /// name" is a name.
    pub(super) fn of(cell: &[u8]) -> Option<Self> {
        // Among other capitals, as in the peptide `MLV SEQ KAT`, a word is there by chance.
        if cell.iter().all(|&byte| byte.is_ascii_uppercase() || byte == b' ') {
            return Self::of_all(cell);
        }
        words(cell).filter_map(Self::of_word).min()
    }

    /// Like [`of`](Self::of), but only if it has no other words, as the name `probe_1` has.
    pub(super) fn of_all(cell: &[u8]) -> Option<Self> {
        let before_remark = cell.split(|&byte| byte == b'(').next().unwrap_or_default();
        words(before_remark).map(Self::of_word).min().flatten()
    }

    fn of_word(word: &[u8]) -> Option<Self> {
        Some(match &word.to_ascii_lowercase()[..] {
            b"name" | b"names" | b"id" | b"label" | b"primername" | b"seqid" => Self::Name,
            b"forward" | b"fwd" | b"fw" | b"left" | b"sense" => Self::Forward,
            b"reverse" | b"rev" | b"right" | b"antisense" => Self::Reverse,
            b"probe" | b"probes" => Self::Probe,
            b"seq" | b"seqs" | b"sequence" | b"sequences" | b"primerseq" | b"bases" => {
                Self::Sequence
            }
            b"primer" | b"primers" | b"oligo" | b"oligos" | b"pattern" | b"patterns"
            | b"peptide" | b"peptides" | b"motif" | b"epitope" | b"barcode" | b"guide" | b"dna"
            | b"rna" => Self::Vague,
            _ => return None,
        })
    }
}

fn words(cell: &[u8]) -> impl Iterator<Item = &[u8]> {
    cell.split(|byte| !byte.is_ascii_alphanumeric()).filter(|word| !word.is_empty())
}

/// The sequence of a cell, without the marks of its ends in `5'-GATTACA-3'`.
pub(super) fn sequence(cell: &[u8]) -> &[u8] {
    const PRIMES: [&str; 4] = ["'", "\u{2019}", "\u{2032}", "\u{B4}"];
    let is_joint = |byte: &&u8| matches!(byte, b' ' | b'-');
    let mut cell = cell;
    for prime in PRIMES.map(str::as_bytes) {
        if let Some(rest) = cell.strip_prefix(b"5").and_then(|rest| rest.strip_prefix(prime)) {
            cell = &rest[rest.iter().take_while(is_joint).count()..];
        }
        if let Some(rest) = cell.strip_suffix(prime).and_then(|rest| rest.strip_suffix(b"3")) {
            cell = &rest[..rest.len() - rest.iter().rev().take_while(is_joint).count()];
        }
    }
    reading::trim(cell)
}

fn letters(cell: &[u8]) -> impl Iterator<Item = &u8> {
    Reading::Words.tokens(sequence(cell)).flatten()
}

pub(super) fn len(cell: &[u8]) -> usize {
    letters(cell).count()
}

/// Whether it is nucleotide codes and nothing else.
pub(super) fn is_bases(cell: &[u8]) -> bool {
    len(cell) > 0 && letters(cell).all(is_nucleotide)
}

/// Whether most of its letters are A, C, G, T or U, as even in a primer with a slip or a label.
pub(super) fn is_mostly_bases(cell: &[u8]) -> bool {
    let bases = cell.iter().filter(|byte| b"ACGTU".contains(&byte.to_ascii_uppercase())).count();
    10 * bases > 6 * cell.iter().filter(|byte| byte.is_ascii_alphabetic()).count()
}

pub(super) fn is_primer(cell: &[u8]) -> bool {
    is_mostly_bases(cell) && (is_bases(cell) || len(cell) >= PRIMER_LEN)
}

/// Whether it could be a sequence of any alphabet.
pub(super) fn is_letters(cell: &[u8]) -> bool {
    letters(cell).any(u8::is_ascii_alphabetic)
        && letters(cell).all(|&byte| reading::is_residue(byte))
}

/// Whether it is written as peptides are.
pub(super) fn is_capitals(cell: &[u8]) -> bool {
    is_letters(cell) && !cell.iter().any(u8::is_ascii_lowercase)
}

pub(super) fn is_number(cell: &[u8]) -> bool {
    !cell.is_empty() && cell.iter().all(u8::is_ascii_digit)
}
