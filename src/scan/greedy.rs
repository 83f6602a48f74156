//! The greedy subsequence match through a short string: each position of the pattern takes the
//! next symbol that it accepts.

use super::Code;
use crate::Pattern;
use crate::grammar::Direction;
use crate::pattern::Letter;
use crate::simd::{Simd, Vectorized};

/// The longest string: one bit of a word for each symbol.
pub(crate) const MAX_LEN: usize = 64;

/// Yields the new value of `matched`, and how many letters were read: all of them, unless the goal
/// was reached.
pub(crate) struct Greedy<'a, C> {
    pub(crate) pattern: &'a Pattern,
    /// Going backward, the pattern is matched from its last position.
    pub(crate) direction: Direction,
    /// The string is the first `len` of these, at least one.
    pub(crate) letters: &'a [C; MAX_LEN],
    pub(crate) len: usize,
    /// How many positions are matched already, and at how many to stop, which is more.
    pub(crate) matched: usize,
    pub(crate) goal: usize,
}

impl<C: Code> Vectorized for Greedy<'_, C> {
    type Output = (usize, usize);

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> (usize, usize) {
        let Self { pattern, direction, letters, len, mut matched, goal } = self;
        let position = |matched| direction.index(matched, pattern.len());
        let Some(literal) = pattern.literal() else {
            let completes = |letter: &C| {
                let letter = letter.index() as Letter;
                matched += usize::from(pattern.accepts_letter(position(matched), letter));
                matched == goal
            };
            let read = letters[..len].iter().position(completes).map_or(len, |at| at + 1);
            return (matched, read);
        };
        let mut unread = u64::MAX >> (MAX_LEN - len);
        while matched < goal {
            let wanted = simd.splat(C::truncating(literal[position(matched)].into()));
            let mut places = 0;
            for first in (0..MAX_LEN / C::COUNT).map(|vector| vector * C::COUNT) {
                let is_wanted = simd.equal::<C>(simd.load(&letters[first..]), wanted);
                places |= u64::from(simd.bits::<C>(is_wanted)) << first;
            }
            places &= unread;
            if places == 0 {
                return (matched, len);
            }
            // `x ^ -x` is the bits above the lowest one of x: 0b0110 gives …1100.
            unread &= places ^ places.wrapping_neg();
            matched += 1;
        }
        (matched, len - unread.count_ones() as usize)
    }
}
