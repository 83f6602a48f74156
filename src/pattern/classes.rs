//! Classes of symbols, and the ready-made ones: ASCII case folding and IUPAC nucleotide codes.

use super::amino_acids;
use crate::error::fail;
use crate::{Result, Symbol};

/// The symbols that one position of a pattern accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Class<'a> {
    /// Any of these. With none, the position matches nothing.
    AnyOf(&'a [Symbol]),
    /// Any symbol but these.
    NoneOf(&'a [Symbol]),
}

impl Class<'_> {
    /// Any symbol at all.
    pub const ANY: Self = Self::NoneOf(&[]);
}

/// How [`Pattern::with_options`](crate::Pattern::with_options) widens each symbol to a class.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PatternOptions {
    ignore_case: bool,
    iupac: bool,
    ambiguous_text: bool,
    protein: bool,
}

/// Each code with its bases, as bits in the order A, C, G, T.
const IUPAC: [(u8, u8); 16] = [
    (b'A', 0b0001),
    (b'C', 0b0010),
    (b'G', 0b0100),
    (b'T', 0b1000),
    (b'U', 0b1000),
    (b'R', 0b0101),
    (b'Y', 0b1010),
    (b'S', 0b0110),
    (b'W', 0b1001),
    (b'K', 0b1100),
    (b'M', 0b0011),
    (b'B', 0b1110),
    (b'D', 0b1101),
    (b'H', 0b1011),
    (b'V', 0b0111),
    (b'N', 0b1111),
];

impl PatternOptions {
    /// Every symbol matches only itself.
    pub const fn new() -> Self {
        Self { ignore_case: false, iupac: false, ambiguous_text: false, protein: false }
    }

    /// An ASCII letter also matches its other case.
    #[must_use]
    pub const fn ignore_case(self, ignore_case: bool) -> Self {
        Self { ignore_case, ..self }
    }

    /// The pattern is made of IUPAC nucleotide codes, and any other symbol in it is an error.
    ///
    /// A code matches itself and the bases it stands for, T and U being one base, in the case it is
    /// written in. A code in the *text* is an ordinary symbol: `N` there is matched by `N` alone.
    /// Inosine, `I`, matches any base.
    #[must_use]
    pub const fn iupac(self, iupac: bool) -> Self {
        Self { iupac, ..self }
    }

    /// Implies [`iupac`](Self::iupac), and reads the text's symbols as codes too: two codes match
    /// when they share a base, so `N` in the text matches every code.
    #[must_use]
    pub const fn ambiguous_text(self, ambiguous_text: bool) -> Self {
        Self { ambiguous_text, ..self }
    }

    /// The codes are those of amino acids, and any other symbol matches only itself. Pattern and text
    /// must be in upper case, as sequences are read.
    pub(crate) const fn protein(self, protein: bool) -> Self {
        Self { protein, ..self }
    }

    /// The symbols of the text that stand for more than one base or amino acid, in both cases.
    pub(super) fn ambiguity_codes(self) -> impl Iterator<Item = Symbol> {
        let is_code = move |letter: &u8| match self.protein {
            true => amino_acids::AMBIGUOUS.contains(letter),
            false => IUPAC.iter().any(|code| code.0 == *letter && code.1.count_ones() > 1),
        };
        let codes = (b'A'..=b'Z').filter(move |letter| self.ambiguous_text && is_code(letter));
        codes.flat_map(|code| [0, CASE_BIT].map(|case| Symbol::from(code) | case))
    }

    /// Sets `class` to the symbols that `symbol` accepts.
    pub(super) fn widen(
        self,
        position: usize,
        symbol: Symbol,
        class: &mut Vec<Symbol>,
    ) -> Result<()> {
        class.clear();
        class.push(symbol);
        let letter = u8::try_from(symbol).ok().filter(u8::is_ascii_alphabetic);
        let has_codes = self.iupac || self.ambiguous_text;
        if has_codes && self.protein {
            let matched = |letter| amino_acids::matched_by(letter, self.ambiguous_text);
            class.extend(letter.into_iter().flat_map(matched).map(Symbol::from));
            return Ok(());
        } else if has_codes {
            // Inosine pairs with every base.
            let as_code =
                |letter: u8| if letter.eq_ignore_ascii_case(&b'I') { b'N' } else { letter };
            let code = letter
                .map(as_code)
                .and_then(|letter| IUPAC.iter().find(|code| code.0.eq_ignore_ascii_case(&letter)));
            let Some(&(_, bases)) = code else {
                let shown = char::from_u32(symbol).unwrap_or(char::REPLACEMENT_CHARACTER);
                fail!(
                    InvalidArgument,
                    "symbol {symbol} ({shown:?}) at position {position} of the pattern is not an IUPAC code"
                );
            };
            let accepted =
                |other: u8| other & bases != 0 && (self.ambiguous_text || other.is_power_of_two());
            let codes = IUPAC.iter().filter(|code| accepted(code.1));
            class.extend(codes.map(|code| Symbol::from(code.0) | (symbol & CASE_BIT)));
        }
        if self.ignore_case && letter.is_some() {
            for index in 0..class.len() {
                class.push(class[index] ^ CASE_BIT);
            }
        }
        Ok(())
    }
}

const CASE_BIT: Symbol = 0x20;
