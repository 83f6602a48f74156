//! The codes of protein that stand for more than one amino acid.

/// A stop codon in a translated sequence.
pub(crate) const STOP: u8 = b'*';

/// The ambiguity codes of protein.
pub(super) const AMBIGUOUS: [u8; 4] = *b"BZJX";

/// The amino acids that an upper-case `letter` stands for, if it is an ambiguity code.
pub(super) fn meanings(letter: u8) -> &'static [u8] {
    match letter {
        b'B' => b"DN",
        b'Z' => b"EQ",
        b'J' => b"IL",
        b'X' => b"ACDEFGHIKLMNOPQRSTUVWY",
        _ => b"",
    }
}

/// The letters of a text that an upper-case `letter` of a pattern matches, beside itself. In
/// `ambiguous_text`, two codes match when they share an amino acid.
pub(super) fn matched_by(letter: u8, ambiguous_text: bool) -> impl Iterator<Item = u8> {
    let covers = move |acid: &u8| *acid == letter || meanings(letter).contains(acid);
    let is_matched = move |&code: &u8| match ambiguous_text {
        true => meanings(code).iter().any(covers),
        false => meanings(code).iter().all(covers),
    };
    meanings(letter).iter().copied().chain(AMBIGUOUS.into_iter().filter(is_matched))
}
