//! Unicode case folding, by the mappings that keep a letter one character.

use crate::{Class, Symbol};
use std::sync::LazyLock;

/// One character for all the cases of a letter.
fn fold(character: char) -> char {
    fn single(mut mapped: impl ExactSizeIterator<Item = char>) -> Option<char> {
        if mapped.len() == 1 { mapped.next() } else { None }
    }
    // The dotless i shares its capital with i, but is another letter.
    let upper = single(character.to_uppercase()).filter(|_| character != 'ı').unwrap_or(character);
    single(upper.to_lowercase()).unwrap_or(character)
}

/// One spelling for all the cases of a token. Bytes that are not UTF-8 stay as they are.
pub(super) fn fold_token(token: &[u8]) -> Vec<u8> {
    let mut folded = Vec::new();
    for chunk in token.utf8_chunks() {
        folded.extend(String::from_iter(chunk.valid().chars().map(fold)).bytes());
        folded.extend(chunk.invalid());
    }
    folded
}

/// All the cases of a letter.
pub(crate) fn either_case(symbol: &Symbol) -> Class<'_> {
    /// No letter from here on has cases.
    const UNCASED: char = '\u{20000}';
    /// About 3,000 letters have cases. A test checks that the last of them fits.
    const CAPACITY: usize = 4096;
    /// The letters that have cases, in order of their folded form. It is an array because memory
    /// that a static owns would leak when the library is unloaded.
    static LETTERS: LazyLock<[Symbol; CAPACITY]> = LazyLock::new(|| {
        let cased = ('A'..UNCASED).filter(|&letter| fold(letter) != letter);
        let mut letters: Vec<_> = cased.flat_map(|letter| [letter, fold(letter)]).collect();
        letters.sort_unstable_by_key(|&letter| (fold(letter), letter));
        letters.dedup();
        std::array::from_fn(|index| letters.get(index).map_or(UNCASED, |&letter| letter).into())
    });
    let key = |symbol: &Symbol| char::from_u32(*symbol).map(fold);
    let start = LETTERS.partition_point(|letter| key(letter) < key(symbol));
    match LETTERS[start..].partition_point(|letter| key(letter) == key(symbol)) {
        0 => Class::AnyOf(std::slice::from_ref(symbol)),
        len => Class::AnyOf(&LETTERS[start..][..len]),
    }
}
