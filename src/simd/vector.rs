//! The operations that a backend provides, on vectors of 32 bytes.

pub(crate) const VECTOR_BYTES: usize = 32;

/// An algorithm, with its arguments, that runs on any backend.
///
/// A backend's instructions are enabled only inside `Isa::run`. So mark `run` and everything
/// between it and a [`Simd`] method `#[inline(always)]`, and call no such method from a closure.
/// Otherwise each instruction becomes a function call.
pub(crate) trait Vectorized {
    type Output;

    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

/// An unsigned integer: one lane of a vector, or one entry of a table.
///
/// # Safety
/// The type has no padding, and any bits are a valid value.
pub(crate) unsafe trait Lane:
    Copy + Default + Ord + Into<u64> + Send + Sync + 'static
{
    const MAX: Self;
    /// The number of lanes in a vector.
    const COUNT: usize = VECTOR_BYTES / size_of::<Self>();

    fn truncating(value: u64) -> Self;

    #[inline(always)]
    fn saturating(value: u64) -> Self {
        Self::truncating(value.min(Self::MAX.into()))
    }

    #[inline(always)]
    fn index(self) -> usize {
        self.into() as usize
    }
}

macro_rules! lanes {
    ($($integer:ty),*) => {$(
        // SAFETY: it is a primitive integer.
        unsafe impl Lane for $integer {
            const MAX: Self = <$integer>::MAX;

            #[inline(always)]
            fn truncating(value: u64) -> Self {
                value as Self
            }
        }
    )*};
}
lanes!(u8, u16, u32, u64);

/// A backend. Holding a value of it proves that the CPU has its instructions.
///
/// A vector has no type of its own: each method says how wide its lanes are. A *mask* is a vector
/// in which each lane is all ones or all zeros. A *half* is 16 bytes.
///
/// # Safety
/// `Vector` is [`VECTOR_BYTES`] long, and any bits are a valid value.
pub(crate) unsafe trait Simd: Copy {
    type Vector: Copy;
    /// Whether [`bits`](Self::bits) is a single instruction.
    const HAS_FAST_BITS: bool;
    /// Whether [`shuffle_halves`](Self::shuffle_halves) is faster than a loop. Such a backend is
    /// little-endian.
    const HAS_SHUFFLES: bool = true;

    /// The first `T::COUNT` of `lanes`.
    #[inline(always)]
    fn load<T: Lane>(self, lanes: &[T]) -> Self::Vector {
        // SAFETY: the slice is as long as a vector, and any bits are a vector.
        unsafe { lanes[..T::COUNT].as_ptr().cast::<Self::Vector>().read_unaligned() }
    }

    #[inline(always)]
    fn store<T: Lane>(self, vector: Self::Vector, lanes: &mut [T]) {
        // SAFETY: the slice is as long as a vector, and any bits are lanes.
        unsafe { lanes[..T::COUNT].as_mut_ptr().cast::<Self::Vector>().write_unaligned(vector) }
    }

    /// The first half of a vector from `low`, and the second from `high`.
    #[inline(always)]
    fn load_halves<T: Lane>(self, low: &[T], high: &[T]) -> Self::Vector {
        let (mut lanes, half) = ([T::default(); VECTOR_BYTES], T::COUNT / 2);
        lanes[..half].copy_from_slice(&low[..half]);
        lanes[half..T::COUNT].copy_from_slice(&high[..half]);
        self.load(&lanes)
    }

    /// `value` in every lane.
    #[inline(always)]
    fn splat<T: Lane>(self, value: T) -> Self::Vector {
        self.load(&[value; VECTOR_BYTES])
    }

    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a & !b`.
    fn and_not(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `if mask { a } else { b }` in each lane.
    fn select(self, mask: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    fn wrapping_add<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn wrapping_sub<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// For lanes of at most 32 bits.
    fn saturating_add<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// For lanes of at most 32 bits.
    fn min<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The mask of `a == b`.
    fn equal<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// The mask of `a <= b`, for lanes of at most 32 bits.
    #[inline(always)]
    fn at_most<T: Lane>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.equal::<T>(self.min::<T>(a, b), a)
    }

    /// Bit i is the top bit of lane i.
    fn bits<T: Lane>(self, vector: Self::Vector) -> u32;
    fn is_zero(self, vector: Self::Vector) -> bool;

    /// Looks each byte of `indices` up in its own half of `table`. An index of 16 or more gives any
    /// value.
    fn shuffle_halves(self, table: Self::Vector, indices: Self::Vector) -> Self::Vector;

    /// In each half, the bytes `a0 b0 a1 b1 … a7 b7`, and then `a8 b8 … a15 b15`.
    fn interleave_halves(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];

    /// `table[index]` in each lane, for lanes of at most 32 bits. An index outside
    /// `first..table.len()` gives any value. Both ends of that range are at most 64, and multiples
    /// of 16 for bytes or of 8 for wider lanes. The time follows its length.
    fn look_up<T: Lane>(self, table: &[T], first: usize, indices: Self::Vector) -> Self::Vector;
}
