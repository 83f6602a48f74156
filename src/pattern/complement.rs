//! The other strand of a sequence of nucleotides.

use crate::Symbol;

/// The IUPAC codes, inosine and the gaps of an alignment, and what stands opposite each.
const CODES: &[u8] = b"ACGTURYSWKMBDHVNI-.";
const IN_DNA: &[u8] = b"TGCAAYRSWMKVHDBNI-.";
const IN_RNA: &[u8] = b"UGCAAYRSWMKVHDBNI-.";

static DNA_OPPOSITES: [u8; 128] = opposites(IN_DNA);
static RNA_OPPOSITES: [u8; 128] = opposites(IN_RNA);

/// For each ASCII character, the code that stands opposite it in the same case, or 0 if it is no code.
const fn opposites(of_codes: &[u8]) -> [u8; 128] {
    let mut table = [0; 128];
    let mut code = 0;
    while code < CODES.len() {
        table[CODES[code] as usize] = of_codes[code];
        table[CODES[code].to_ascii_lowercase() as usize] = of_codes[code].to_ascii_lowercase();
        code += 1;
    }
    table
}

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
        let opposites = if self == Self::Rna { &RNA_OPPOSITES } else { &DNA_OPPOSITES };
        let opposite = *opposites.get(symbol as usize)?;
        (opposite != 0).then_some(opposite.into())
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
