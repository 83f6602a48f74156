//! A rule's summary for a short pattern, and the vector operations on it.
//!
//! A row has N lanes for each direction. Forward lane j says what becomes of a greedy match that
//! enters the rule wanting position j. A value below N is the position that it wants when it leaves.
//! A value of N + i says that it completes after i symbols, and `T::MAX` that it takes too many to
//! matter. The backward lanes say the same of a match that enters from the right and works down.
//!
//! For the pattern `abc` and the rule `bxc`, the forward lanes are `[0, N + 3, N + 3]`: a match that
//! wants `a` leaves still wanting it, and one that wants `b` or `c` completes at the third symbol.
//!
//! With 64 lanes of bytes there would be no room for a useful bound. So those rows hold *slack* in place
//! of i: the symbols that the match passed over. Above, the lanes would be `[0, N + 1, N + 2]`.

use crate::simd::{Lane, Simd, VECTOR_BYTES};

/// N lanes fill half a vector or whole ones, and N is at most 64.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub(super) struct PackedRow<T, const N: usize>(pub(super) [[T; N]; 2]);

/// The forward lanes come first, so that they can be loaded from lane 1 without leaving the row.
pub(super) const FORWARD: usize = 0;
pub(super) const BACKWARD: usize = 1;

/// Whether rows of `lanes` can tell every length up to `bound` from `T::MAX`.
pub(super) fn holds<T: Lane>(lanes: usize, bound: u64) -> bool {
    bound < T::MAX.into() - lanes as u64
}

/// Whether 64 lanes of bytes can hold the slack of a window. [`PackedRow::changes`] needs one position and one
/// value to spare.
pub(super) fn holds_slack(n: usize, bound: u64) -> bool {
    n < 64 && holds::<u8>(64 + 1, bound.saturating_sub(n as u64))
}

impl<T: Lane, const N: usize> PackedRow<T, N> {
    pub(super) const HAS_SLACK: bool = N == 64 && size_of::<T>() == 1;
    /// Whether one vector holds both directions.
    const IS_ONE_VECTOR: bool = N < T::COUNT;

    /// Lanes of the row from `first` on, counting through both directions. In a row of one vector,
    /// only half of them are meant.
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, first: usize) -> S::Vector {
        let lanes = &self.0.as_flattened()[first..];
        if Self::IS_ONE_VECTOR { simd.load_halves(lanes, lanes) } else { simd.load(lanes) }
    }

    /// The row of a pair. `lens` are the lengths of its children.
    #[inline(always)]
    pub(super) fn join<S: Simd>(simd: S, left: &Self, right: &Self, lens: [T; 2]) -> Self {
        let mut joined = *left;
        if Self::IS_ONE_VECTOR {
            let entries = simd.load_halves(&left.0[FORWARD], &right.0[BACKWARD]);
            let tables = simd.load_halves(&right.0[FORWARD], &left.0[BACKWARD]);
            // `passed` is the left length in the forward half, and the right length in the backward
            // half.
            let both_lens = u16::from_ne_bytes([lens[0].index() as u8, lens[1].index() as u8]);
            let passed =
                simd.shuffle_halves(simd.splat(both_lens), simd.load_halves(&[0_u8; 16], &[1; 16]));
            let exits = simd.shuffle_halves(tables, entries);
            simd.store(Self::follow(simd, entries, exits, passed), joined.0.as_flattened_mut());
            return joined;
        }
        // A match only moves to higher lanes going forward, and to lower ones going backward.
        for vector in 0..N / T::COUNT {
            let (first, stop) = (vector * T::COUNT, (vector + 1) * T::COUNT);
            let entries = left.load(simd, first);
            let exits = simd.look_up(&right.0[FORWARD], first, entries);
            let own = simd.load::<u8>(&std::array::from_fn::<_, VECTOR_BYTES, _>(|lane| {
                (first + lane) as u8
            }));
            let passed = Self::passed(simd, lens[0], simd.wrapping_sub::<T>(entries, own));
            let lanes = Self::follow(simd, entries, exits, passed);
            simd.store(lanes, &mut joined.0[FORWARD][first..]);

            let entries = right.load(simd, N + first);
            let exits = simd.look_up(&left.0[BACKWARD][..stop], 0, entries);
            let passed = Self::passed(simd, lens[1], simd.wrapping_sub::<T>(own, entries));
            let lanes = Self::follow(simd, entries, exits, passed);
            simd.store(lanes, &mut joined.0[BACKWARD][first..]);
        }
        joined
    }

    /// What a rule of `len` symbols adds to a match that gains `matched` positions in it.
    #[inline(always)]
    fn passed<S: Simd>(simd: S, len: T, matched: S::Vector) -> S::Vector {
        if Self::HAS_SLACK {
            simd.wrapping_sub::<T>(simd.splat(len), matched)
        } else {
            simd.splat(len)
        }
    }

    /// Follows matches through two rules. `entries` are the first rule's lanes, `exits` the second
    /// rule's lanes at those positions, and `passed` what the first rule adds: its length, less the
    /// positions that it matched if the rows hold slack. In each lane:
    ///
    /// ```text
    /// if entry >= N { entry } else if exit >= N { exit + passed } else { exit }
    /// ```
    #[inline(always)]
    fn follow<S: Simd>(
        simd: S,
        entries: S::Vector,
        exits: S::Vector,
        passed: S::Vector,
    ) -> S::Vector {
        let last_lane = simd.splat(T::truncating(N as u64 - 1));
        let added = simd.and_not(passed, simd.at_most::<T>(exits, last_lane));
        simd.select(
            simd.at_most::<T>(entries, last_lane),
            simd.saturating_add::<T>(exits, added),
            entries,
        )
    }

    /// Bit k − 1 says that a window within `bound` has k positions in `left` and the rest in `right`.
    /// The bits from n − 1 up mean nothing.
    #[inline(always)]
    pub(super) fn crossing<S: Simd>(simd: S, left: &Self, right: &Self, bound: T) -> u64 {
        let (lanes, mut bits) = (simd.splat(T::truncating(N as u64)), 0);
        for vector in 0..N.div_ceil(T::COUNT) {
            // Subtracting N turns a length into itself, and a position into more than any bound.
            let before = simd.wrapping_sub::<T>(left.load(simd, N + vector * T::COUNT), lanes);
            let after = simd.wrapping_sub::<T>(right.load(simd, 1 + vector * T::COUNT), lanes);
            let fits =
                simd.at_most::<T>(simd.saturating_add::<T>(before, after), simd.splat(bound));
            bits |= u64::from(simd.bits::<T>(fits)) << (vector * T::COUNT);
        }
        bits
    }

    /// Bit i says that lane `first` + i stands for another length than the next, counting through both
    /// directions.
    #[inline(always)]
    pub(super) fn changes<S: Simd>(&self, simd: S, first: usize) -> u64 {
        let mut same = 0;
        for vector in 0..N.div_ceil(T::COUNT) {
            let at = first + vector * T::COUNT;
            let mut lanes = self.load(simd, at);
            if Self::HAS_SLACK {
                // In the same length, the next lane matches one position fewer going forward, and one more
                // going backward.
                lanes = simd
                    .wrapping_add::<u8>(lanes, simd.splat(if first == 0 { 1 } else { u8::MAX }));
            }
            let equal = simd.equal::<T>(lanes, self.load(simd, at + 1));
            same |= u64::from(simd.bits::<T>(equal)) << (vector * T::COUNT);
        }
        !same
    }
}
