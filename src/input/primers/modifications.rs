//! The marks that papers and suppliers write around and between the bases of an oligo.

use crate::input::alphabet::is_nucleotide;
use crate::input::oligos::{is_among, split_trailing};
use crate::input::reading::{self, Reading};
use std::borrow::Cow;

/// The words of dyes, quenchers and other groups that are bound to an oligo, without their numbers.
const LABELS: &str = "fam hex vic tet joe rox ned aby jun pet max sun cy tamra tam tex texas red \
                      texasred txred txr yak yy yakima yellow atto alexa af cal fluor orange gold \
                      quasar lc fitc fluorescein bhq bbq mgb nfq mgbnfq mgbeq qsy dabcyl eclipse \
                      iabkfq iabrqsp ibfq ibrq iowa black fq rq biotin bio btn dig phos phosphate";
/// The quenchers that stand between two bases.
const INNER_LABELS: &str = "zen tao izen itao nova";
/// The fewest bases of an oligo whose labels are dropped. With fewer, a name such as `GATA-FAM` is as
/// likely as an oligo with a label.
const FEWEST_BASES: usize = 6;
/// The longest of the blocks in which sequences are written.
const BLOCK_LEN: usize = 10;
/// The most bytes of a cell in which labels are sought. No labelled oligo is written longer.
const LONGEST_OLIGO: usize = 1000;

/// The sequence of a cell, without the marks of its ends in `5'-GATTACA-3'`. If it is an oligo, its
/// labels are dropped too, and the marks of its locked bases and of its backbone.
pub(in crate::input) fn bare_sequence(cell: &[u8]) -> Cow<'_, [u8]> {
    if cell.iter().all(u8::is_ascii_alphabetic) {
        return cell.into();
    }
    let unprimed = without_primes(cell);
    // A sequence that is written in short blocks of letters stays whole, even if a block spells a label
    // such as `MGB` or `PET`.
    let is_block =
        |word: &[u8]| word.len() <= BLOCK_LEN && word.iter().all(u8::is_ascii_alphabetic);
    if Reading::Words.tokens(unprimed).all(is_block) {
        return unprimed.into();
    }
    let text = str::from_utf8(unprimed).ok().filter(|text| text.len() <= LONGEST_OLIGO);
    let bases = text.map(|text| without_inner_marks(without_end_labels(text)).into_bytes());
    bases.filter(|bases| is_oligo(bases)).map_or(unprimed.into(), Cow::Owned)
}

/// Whether `word` is the name of a label, such as `TAMRA` or `BHQ1`.
pub(super) fn is_label(word: &[u8]) -> bool {
    let is_number = |byte: &u8| byte.is_ascii_digit() || *byte == b'_';
    let start = word.iter().take_while(|byte| is_number(byte)).count();
    is_among(split_trailing(&word[start..], is_number).0, LABELS)
}

fn is_oligo(text: &[u8]) -> bool {
    let letters = || text.iter().filter(|byte| **byte != b' ');
    letters().all(is_nucleotide) && letters().count() >= FEWEST_BASES
}

fn is_joint(character: char) -> bool {
    character.is_whitespace() || matches!(character, '-' | '\u{2010}'..='\u{2015}' | '\u{2212}')
}

fn without_primes(cell: &[u8]) -> &[u8] {
    const PRIMES: [char; 7] = ['\'', '\u{2018}', '\u{2019}', '\u{2032}', '\u{2B9}', '\u{B4}', '`'];
    let Ok(mut text) = str::from_utf8(reading::trim(cell)) else { return reading::trim(cell) };
    if let Some(inside) = text.strip_prefix("5-").and_then(|rest| rest.strip_suffix("-3")) {
        return inside.as_bytes();
    }
    if let Some(rest) = text.strip_prefix('5').and_then(|rest| rest.strip_prefix(PRIMES)) {
        text = rest.trim_start_matches(is_joint);
    }
    if let Some(rest) = text.strip_suffix(PRIMES).and_then(|rest| rest.strip_suffix('3')) {
        text = rest.trim_end_matches(is_joint);
    }
    text.as_bytes()
}

/// `text` without `/56-FAM/`, `[HEX]`, `6-FAM-`, `-BHQ-1` and the like at its ends.
fn without_end_labels(mut text: &str) -> &str {
    // Between slashes stands a supplier's code, of which there are hundreds.
    while let Some((_, rest)) = text.strip_prefix('/').and_then(|rest| rest.split_once('/')) {
        text = rest.trim_start_matches(is_joint);
    }
    while let Some((rest, _)) = text.strip_suffix('/').and_then(|rest| rest.rsplit_once('/')) {
        text = rest.trim_end_matches(is_joint);
    }
    let is_separator = |character| is_joint(character) || "/:[]()".contains(character);
    let start = labels_len(text.split_inclusive(is_separator), is_separator);
    text = &text[start..];
    let mut cuts = text.rmatch_indices(is_separator).map(|(at, _)| at);
    let mut end = text.len();
    let last_parts = std::iter::from_fn(|| {
        let cut = cuts.next()?;
        Some(&text[cut..std::mem::replace(&mut end, cut)])
    });
    &text[..text.len() - labels_len(last_parts, is_separator)]
}

/// The length of the first `parts` that are labels or their numbers, if any is a label. Each part is
/// a word with one separator.
fn labels_len<'a>(
    parts: impl Iterator<Item = &'a str>,
    is_separator: impl Fn(char) -> bool,
) -> usize {
    let mut len = 0;
    let mut has_label = false;
    for part in parts {
        let word = part.trim_matches(&is_separator).as_bytes();
        if is_label(word) {
            has_label = true;
        } else if !word.iter().all(u8::is_ascii_digit) {
            break;
        }
        len += part.len();
    }
    if has_label { len } else { 0 }
}

/// `text` without `/ZEN/`, the `+` before a locked base, and the `*` of a phosphorothioate bond.
fn without_inner_marks(text: &str) -> String {
    let mut kept = String::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        rest = &rest[first.len_utf8()..];
        let is_before_letter =
            rest.starts_with(|next: char| next.is_ascii_alphabetic() || next == '+');
        match (first, rest.split_once(['/', '-', ']', ')'])) {
            ('/' | '-' | '[' | '(', Some((word, after)))
                if is_among(word.as_bytes(), INNER_LABELS) =>
            {
                rest = after;
            }
            ('+', _) if is_before_letter => {}
            ('*', _) if is_before_letter && is_mostly_plain(text) && !kept.is_empty() => {}
            _ => kept.push(first),
        }
    }
    kept
}

/// Whether nearly all the letters of `text` are A, C, G, T or U. In a peptide, `*` is a stop.
fn is_mostly_plain(text: &str) -> bool {
    let plain = text.bytes().filter(|byte| b"ACGTU".contains(&byte.to_ascii_uppercase())).count();
    4 * plain > 3 * text.bytes().filter(u8::is_ascii_alphabetic).count()
}
