//! What one cell of a table of primers looks like.

use super::modifications::{bare_sequence, is_label};
use crate::input::alphabet::is_nucleotide;
use crate::input::oligos::is_among;
use crate::input::reading::{self, Reading};

/// The length from which a cell of bases is no name, and one with a slip in it no word.
pub(super) const PRIMER_LEN: usize = 10;
/// The fewest letters that a column's longest cell needs for the column to hold sequences. A pool `A` or
/// a gene `gag` is spelt in bases too.
pub(super) const FEWEST_LETTERS: usize = 5;

/// Counts the characters of a cell's sequence that pass `test`. White space is none of them.
fn count(cell: &[u8], test: impl Fn(&u8) -> bool) -> usize {
    if cell.iter().all(u8::is_ascii_alphabetic) {
        return cell.iter().filter(|byte| test(byte)).count();
    }
    Reading::Words.tokens(&bare_sequence(cell)).flatten().filter(|byte| test(byte)).count()
}

pub(super) fn len(cell: &[u8]) -> usize {
    count(cell, |_| true)
}

/// Whether `letter` is A, C, G, T or U, in either case.
pub(super) fn is_plain_base(letter: &u8) -> bool {
    b"ACGTU".contains(&letter.to_ascii_uppercase())
}

/// Whether the cell is nucleotide codes and nothing else.
pub(super) fn is_bases(cell: &[u8]) -> bool {
    len(cell) > 0 && count(cell, |byte| !is_nucleotide(byte)) == 0
}

/// Whether most of the cell, or a long stretch of it, is A, C, G, T or U. That is so even in a primer
/// with a slip or an unknown label, and not in a name such as `GATA3_1_LEFT`.
pub(super) fn is_mostly_bases(cell: &[u8]) -> bool {
    10 * count(cell, is_plain_base) > 6 * count(cell, |byte| *byte != b'-')
        || cell.split(|byte| !is_plain_base(byte)).any(|stretch| stretch.len() >= PRIMER_LEN)
}

/// Whether the cell may be a degenerate primer: nucleotide codes in one case, unlike `Human`.
pub(super) fn is_codes(cell: &[u8]) -> bool {
    let has_one_case =
        count(cell, u8::is_ascii_lowercase) == 0 || count(cell, u8::is_ascii_uppercase) == 0;
    is_bases(cell) && has_one_case && !is_label(cell)
}

pub(super) fn is_primer(cell: &[u8]) -> bool {
    match len(cell) {
        PRIMER_LEN.. => is_mostly_bases(cell) || is_codes(cell),
        _ => is_mostly_bases(cell) && is_bases(cell) && !is_title(cell),
    }
}

/// Whether the cell is bases with at most one ambiguity code in seven, which no word is.
pub(super) fn is_nearly_plain(cell: &[u8]) -> bool {
    is_codes(cell) && 7 * count(cell, is_plain_base) >= 6 * len(cell)
}

/// Whether the cell is nucleotide codes in upper case.
pub(super) fn is_capital_codes(cell: &[u8]) -> bool {
    is_codes(cell) && is_capitals(cell)
}

/// Whether the cell is written as a title is, with a capital and then small letters.
pub(super) fn is_title(cell: &[u8]) -> bool {
    matches!(cell, [b'A'..=b'Z', b'a'..=b'z', ..])
}

/// Whether the cell is a primer, and too long to be a name.
pub(super) fn is_long_primer(cell: &[u8]) -> bool {
    cell.len() >= PRIMER_LEN && len(cell) >= PRIMER_LEN && is_primer(cell)
}

/// Whether the cell says that its row has no such oligo.
pub(super) fn is_absent(cell: &[u8]) -> bool {
    cell.is_empty()
        || is_among(cell, "- -- \u{2013} \u{2014} . / na n/a n.a. #n/a nan none null sybr")
}

/// Whether the cell could be a sequence of any alphabet.
pub(super) fn is_letters(cell: &[u8]) -> bool {
    count(cell, u8::is_ascii_alphabetic) > 0 && count(cell, |&byte| !reading::is_residue(byte)) == 0
}

/// Whether the cell is written as peptides are.
pub(super) fn is_capitals(cell: &[u8]) -> bool {
    is_letters(cell) && !cell.iter().any(u8::is_ascii_lowercase)
}

/// The whole number in a cell. Data frames write 25 as `25.0`.
pub(super) fn number(cell: &[u8]) -> Option<u64> {
    let cell = cell.strip_suffix(b".0").unwrap_or(cell);
    str::from_utf8(cell).ok().filter(|text| !text.starts_with('+'))?.parse().ok()
}
