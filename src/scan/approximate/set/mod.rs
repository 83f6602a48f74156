//! The filter of a pattern set: one pass over a string finds where each of many patterns may end.
//!
//! A match with k edits holds one of k + 1 *seeds* of its pattern whole. One table has the seeds of
//! all the patterns, so a place in the string costs one look-up, however many patterns there are.

mod neighbourhood;
mod scan;
mod seeds;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use scan::{CandidateEnds, SetFilter};

use crate::Symbol;

/// The filter reads each symbol as a *digit* of this many bits.
const DIGIT_BITS: usize = 5;
const DIGITS: usize = 1 << DIGIT_BITS;

/// A set of digits, as bits.
type Digits = u32;

/// ASCII letters have a digit each, but for U, which has that of T. Both cases share it. So the usual
/// classes have one digit.
#[inline]
fn digit(symbol: Symbol) -> u8 {
    let high = (symbol >> 7).wrapping_mul(0x9E37_79B1) >> (Symbol::BITS as usize - DIGIT_BITS);
    let digit = (symbol ^ high) as u8 % DIGITS as u8;
    digit - u8::from(digit == b'U' % DIGITS as u8)
}
