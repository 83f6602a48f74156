//! The other strand of a sequence of nucleotides.

use crate::Symbol;

/// The IUPAC codes, inosine and the gaps of an alignment, and what stands opposite each.
const CODES: &[u8] = b"ACGTURYSWKMBDHVNI-.";
const IN_DNA: &[u8] = b"TGCAAYRSWMKVHDBNI-.";
const IN_RNA: &[u8] = b"UGCAAYRSWMKVHDBNI-.";

/// Which base stands opposite an A.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Complement {
    Dna,
    Rna,
}

impl Complement {
    /// A sequence with a U and no T is RNA.
    pub(crate) fn of_sequence(has_t: bool, has_u: bool) -> Self {
        if has_u && !has_t { Self::Rna } else { Self::Dna }
    }

    /// The complement of a base, in the same case. A symbol that is no base has none.
    pub(crate) fn of(self, symbol: Symbol) -> Option<Symbol> {
        let base = u8::try_from(symbol).ok()?;
        let code = CODES.iter().position(|code| code.eq_ignore_ascii_case(&base))?;
        let upper = if self == Self::Rna { IN_RNA[code] } else { IN_DNA[code] };
        Some(if base.is_ascii_lowercase() { upper.to_ascii_lowercase() } else { upper }.into())
    }

    /// The other spelling of the base that stands opposite an A. Any other symbol stays as it is.
    pub(crate) fn swap_t_and_u(symbol: Symbol) -> Symbol {
        match u8::try_from(symbol) {
            Ok(b'T' | b't') => symbol + 1,
            Ok(b'U' | b'u') => symbol - 1,
            _ => symbol,
        }
    }

    /// Turns a sequence into its reverse complement. A symbol that is no base only moves.
    pub(crate) fn reverse(self, sequence: &mut [Symbol]) {
        sequence.reverse();
        for symbol in sequence {
            *symbol = self.of(*symbol).unwrap_or(*symbol);
        }
    }
}
