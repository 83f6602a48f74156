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

/// A rule's lanes in each direction.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub(super) struct Row<T, const N: usize> {
    pub(super) backward: [T; N],
    pub(super) forward: [T; N],
}

/// In the masks that come back, the bits from N − 1 up mean nothing.
pub(super) trait Kernel<T: Lane, const N: usize>: Copy {
    /// The row of a pair. `lens` are its right child's length and its left's, which count in units
    /// of 2^`shift`. A match only moves to higher lanes going forward, and to lower ones going back.
    fn join(self, left: &Row<T, N>, right: &Row<T, N>, lens: &[u32; 2], shift: u32) -> Row<T, N>;

    /// Bit i: `before[i]` and `after[i + 1]` are lengths that add up to at most `bound`.
    fn within(self, before: &[T; N], after: &[T; N], bound: u64) -> u64;

    /// Bit i: lane i differs from lane i + 1.
    fn changes(self, lanes: &[T; N]) -> u64;
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

fn bits<const N: usize>(is_set: impl Fn(usize) -> bool) -> u64 {
    (0..N - 1).fold(0, |bits, lane| bits | u64::from(is_set(lane)) << lane)
}

/// The lanes of a rule that is read as `first`, which has `first_len` symbols, then `second`.
#[inline(always)]
fn follow<T: Lane, const N: usize>(first: &[T; N], second: &[T; N], first_len: u32) -> [T; N] {
    std::array::from_fn(|lane| {
        let entry = first[lane].into();
        let exit = second[entry as usize % N].into();
        let moved = T::saturating(exit + u64::from(exit >= N as u64) * u64::from(first_len));
        std::hint::select_unpredictable(entry < N as u64, moved, first[lane])
    })
}

impl<T: Lane, const N: usize> Kernel<T, N> for Portable {
    #[inline(always)]
    fn join(self, left: &Row<T, N>, right: &Row<T, N>, lens: &[u32; 2], shift: u32) -> Row<T, N> {
        Row {
            backward: follow(&right.backward, &left.backward, lens[0] >> shift),
            forward: follow(&left.forward, &right.forward, lens[1] >> shift),
        }
    }

    #[inline(always)]
    fn within(self, before: &[T; N], after: &[T; N], bound: u64) -> u64 {
        bits::<N>(|lane| {
            let (left, right) = (before[lane].into(), after[lane + 1].into());
            (left.min(right) >= N as u64) & (left + right <= bound + 2 * N as u64)
        })
    }

    #[inline(always)]
    fn changes(self, lanes: &[T; N]) -> u64 {
        bits::<N>(|lane| lanes[lane] != lanes[lane + 1])
    }
}
