//! Reading any bytes as a script.

use crate::common::SYMBOLS;
use slp_subseq::Symbol;

/// Past its end, a tape reads as zeros.
pub struct Tape<'a>(pub &'a [u8]);

impl Tape<'_> {
    pub fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        let bytes = (bound - 1).checked_ilog2().map_or(0, |bits| bits / 8 + 1);
        (0..bytes).fold(0, |value, _| value << 8 | usize::from(self.byte())) % bound
    }

    /// Mostly up to `typical`, and otherwise beside a power of two.
    pub fn number(&mut self, typical: u64) -> u64 {
        match self.byte() {
            0..224 => self.below(typical as usize + 1) as u64,
            near => 1_u64.unbounded_shl(self.below(65) as u32).wrapping_sub(u64::from(near % 2)),
        }
    }

    /// Up to `max_len` symbols: of a few that lie at the edges of integer widths, or of many.
    pub fn symbols(&mut self, max_len: usize) -> Vec<Symbol> {
        let (len, kinds) = (self.below(max_len + 1), self.below(SYMBOLS.len() + 1));
        let mut rng = fastrand::Rng::with_seed(self.byte().into());
        let symbol = |_| if kinds == 0 { rng.u32(..400) } else { SYMBOLS[rng.usize(..kinds)] };
        (0..len).map(symbol).collect()
    }
}
