//! The three operations on packed rows, and their portable form.

/// One entry of a row.
pub(super) trait Lane: Copy + Eq + Into<u64> {
    /// The largest value: a match that ends too far away to matter.
    const FAR: Self;

    fn truncating(value: u64) -> Self;

    #[inline(always)]
    fn saturating(value: u64) -> Self {
        Self::truncating(value.min(Self::FAR.into()))
    }

    /// Whether rows of this many lanes can tell every length up to `bound` from [`Self::FAR`].
    fn holds(lanes: usize, bound: u64) -> bool {
        bound < Self::FAR.into() - lanes as u64
    }
}

macro_rules! lane {
    ($integer:ty, $far:expr) => {
        impl Lane for $integer {
            const FAR: Self = $far;

            #[inline(always)]
            fn truncating(value: u64) -> Self {
                value as Self
            }
        }
    };
}
lane!(u8, u8::MAX);
// The vector code does not saturate these, so the sum of two must fit a signed lane.
lane!(u16, u16::MAX / 4);
lane!(u32, u32::MAX / 4);

/// Each operation reads the first N lanes of its arguments, and panics if there are fewer.
pub(super) trait Kernel<T: Lane, const N: usize>: Copy {
    /// The lanes of a rule that is read as `first`, which has `first_len` symbols, then `second`.
    /// A match only moves to higher lanes if `FORWARD`, and only to lower ones if not.
    fn join<const FORWARD: bool>(self, first: &[T], second: &[T], first_len: u32) -> [T; N];

    /// Bit i: both lanes i are lengths, and add up to at most `bound`.
    fn within(self, left: &[T], right: &[T], bound: u64) -> u64;

    /// Bit i: lane i differs from lane i + 1. This reads N + 1 lanes.
    fn changes(self, lanes: &[T]) -> u64;
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

fn bits<const N: usize>(is_set: impl Fn(usize) -> bool) -> u64 {
    (0..N).fold(0, |bits, lane| bits | u64::from(is_set(lane)) << lane)
}

impl<T: Lane, const N: usize> Kernel<T, N> for Portable {
    #[inline(always)]
    fn join<const FORWARD: bool>(self, first: &[T], second: &[T], first_len: u32) -> [T; N] {
        let (first, second) = (&first[..N], &second[..N]);
        std::array::from_fn(|lane| {
            let entry = first[lane].into();
            let exit = second[entry as usize % N].into();
            let moved = T::saturating(exit + u64::from(exit >= N as u64) * u64::from(first_len));
            std::hint::select_unpredictable(entry < N as u64, moved, first[lane])
        })
    }

    #[inline(always)]
    fn within(self, left: &[T], right: &[T], bound: u64) -> u64 {
        let (left, right) = (&left[..N], &right[..N]);
        bits::<N>(|lane| {
            let (left, right) = (left[lane].into(), right[lane].into());
            (left.min(right) >= N as u64) & (left + right <= bound + 2 * N as u64)
        })
    }

    #[inline(always)]
    fn changes(self, lanes: &[T]) -> u64 {
        let lanes = &lanes[..=N];
        bits::<N>(|lane| lanes[lane] != lanes[lane + 1])
    }
}
