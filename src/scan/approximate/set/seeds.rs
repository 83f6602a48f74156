//! Choosing the seeds of one pattern.

use super::{DIGIT_BITS, DIGITS, Digits, digit};
use crate::runtime::Buffer;
use crate::{PatternSet, Result};
use std::ops::Range;

/// The digits of a seed fit in a word.
pub(super) const MAX_SEED_LEN: usize = u64::BITS as usize / DIGIT_BITS;
/// A seed with classes is entered once for each string that it accepts, at most so many times.
const MAX_SPELLINGS: u32 = 64;

/// Sets `accepted` to the digits that each position of a pattern accepts.
pub(super) fn read_digits(
    set: &PatternSet,
    pattern: usize,
    accepted: &mut Buffer<Digits>,
) -> Result<()> {
    accepted.clear();
    accepted.resize(set.pattern_len(pattern), 0)?;
    for (symbol, positions) in set.mentions(pattern) {
        positions.iter().for_each(|&position| accepted[position as usize] |= 1 << digit(symbol));
    }
    set.negated(pattern).iter().for_each(|&position| accepted[position as usize] = Digits::MAX);
    Ok(())
}

pub(super) fn each_digit(mut digits: Digits) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (digits != 0).then(|| digits.trailing_zeros() as usize);
        digits &= digits.wrapping_sub(1);
        lowest
    })
}

/// The share of each digit in the text, which is taken to be like the patterns.
pub(super) struct Shares([f64; DIGITS]);

impl Shares {
    pub(super) fn new(set: &PatternSet, patterns: impl Iterator<Item = usize>) -> Self {
        const SAMPLE: usize = 256;
        let mut counts = [0.01; DIGITS];
        for (symbol, positions) in patterns.take(SAMPLE).flat_map(|pattern| set.mentions(pattern)) {
            counts[usize::from(digit(symbol))] += positions.len() as f64;
        }
        let total: f64 = counts.iter().sum();
        Self(counts.map(|count| count / total))
    }

    fn of(&self, digits: Digits) -> f64 {
        each_digit(digits).map(|digit| self.0[digit]).sum()
    }

    /// The chance that a place in the text matches these positions.
    pub(super) fn rate(&self, positions: &[Digits]) -> f64 {
        positions.iter().map(|&digits| self.of(digits)).product()
    }

    /// The rarest seed within `piece` of a pattern that has few enough spellings.
    pub(super) fn best_seed(&self, accepted: &[Digits], piece: Range<usize>) -> Range<usize> {
        /// A long piece has good seeds everywhere.
        const STARTS_TRIED: usize = 32;
        let mut best = (f64::INFINITY, piece.start..piece.start + 1);
        for start in piece.clone().take(STARTS_TRIED) {
            let (mut spellings, mut rate, mut end) = (1, 1.0, start);
            while end < piece.end.min(start + MAX_SEED_LEN)
                && spellings * accepted[end].count_ones() <= MAX_SPELLINGS
            {
                spellings *= accepted[end].count_ones();
                (rate, end) = (rate * self.of(accepted[end]), end + 1);
            }
            if rate < best.0 {
                best = (rate, start..end);
            }
            if end == piece.end || spellings == 1 {
                break;
            }
        }
        best.1
    }
}

/// Calls `visit` with each string that `positions` accept, as digits with the last one lowest.
pub(super) fn for_each_spelling(
    positions: &[Digits],
    mut visit: impl FnMut(u64) -> Result<()>,
) -> Result<()> {
    if positions.iter().all(|digits| digits.is_power_of_two()) {
        let push = |key, digits: &Digits| key << DIGIT_BITS | u64::from(digits.trailing_zeros());
        return visit(positions.iter().fold(0, push));
    }
    // A spelling's number has a figure for each position, in the base of that position's choices.
    let spellings = positions.iter().map(|digits| digits.count_ones()).product::<u32>();
    for mut number in 0..spellings {
        let mut key = 0;
        for &digits in positions {
            let choice = each_digit(digits).nth((number % digits.count_ones()) as usize);
            number /= digits.count_ones();
            key = key << DIGIT_BITS | choice.unwrap_or(0) as u64;
        }
        visit(key)?;
    }
    Ok(())
}
