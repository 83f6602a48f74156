//! The operations on packed rows in AVX2. A lookup in a row is a shuffle of each of its pieces,
//! blended by the index's high bits. `self` proves in every method that the CPU has the instructions.

use super::kernel::{Kernel, Lane};
use crate::simd::Avx2;
use std::arch::x86_64::*;

impl Avx2 {
    /// The first 16 bytes of `lanes`, in both halves.
    #[inline(always)]
    fn load_twice<T: Lane>(self, lanes: &[T]) -> __m256i {
        let lanes = &lanes[..16 / size_of::<T>()];
        // SAFETY: the slice has 16 bytes, and `self` proves AVX2.
        unsafe { _mm256_broadcastsi128_si256(_mm_loadu_si128(lanes.as_ptr().cast())) }
    }

    /// Vector number `index` of a row of N lanes. A row of 16 bytes fills both halves.
    #[inline(always)]
    fn vector<T: Lane, const N: usize>(self, lanes: &[T], index: usize) -> __m256i {
        let width = 32 / size_of::<T>();
        if N < width {
            return self.load_twice(lanes);
        }
        let lanes = &lanes[index * width..][..width];
        // SAFETY: the slice has 32 bytes, and `self` proves AVX2.
        unsafe { _mm256_loadu_si256(lanes.as_ptr().cast()) }
    }

    #[inline(always)]
    fn set_vector<T: Lane, const N: usize>(self, lanes: &mut [T; N], index: usize, value: __m256i) {
        let width = 32 / size_of::<T>();
        let lanes = &mut lanes[index * width..][..width.min(N)];
        // SAFETY: the slice has as many bytes as the store that is taken, and `self` proves AVX2.
        unsafe {
            if N < width {
                _mm_storeu_si128(lanes.as_mut_ptr().cast(), _mm256_castsi256_si128(value));
            } else {
                _mm256_storeu_si256(lanes.as_mut_ptr().cast(), value);
            }
        }
    }
}

/// For N of 16 or 32.
impl<const N: usize> Kernel<u8, N> for Avx2 {
    #[inline(always)]
    fn join<const FORWARD: bool>(self, first: &[u8], second: &[u8], first_len: u32) -> [u8; N] {
        let mut joined = [0; N];
        // SAFETY: `self` proves AVX2.
        unsafe {
            let (lanes, entry) = (_mm256_set1_epi8(N as i8), self.vector::<u8, N>(first, 0));
            let mut exit = _mm256_shuffle_epi8(self.load_twice(second), entry);
            if N == 32 {
                let upper = _mm256_shuffle_epi8(self.load_twice(&second[16..]), entry);
                exit = _mm256_blendv_epi8(exit, upper, _mm256_slli_epi16(entry, 3));
            }
            let ends_in_first = _mm256_cmpeq_epi8(_mm256_max_epu8(entry, lanes), entry);
            let ends_in_second = _mm256_cmpeq_epi8(_mm256_max_epu8(exit, lanes), exit);
            let passed = _mm256_set1_epi8(u8::saturating(first_len.into()) as i8);
            let moved = _mm256_adds_epu8(exit, _mm256_and_si256(passed, ends_in_second));
            self.set_vector(&mut joined, 0, _mm256_blendv_epi8(moved, entry, ends_in_first));
        }
        joined
    }

    #[inline(always)]
    fn within(self, left: &[u8], right: &[u8], bound: u64) -> u64 {
        // SAFETY: `self` proves AVX2.
        unsafe {
            // A position wraps round to more than any bound.
            let lanes = _mm256_set1_epi8(N as i8);
            let left = _mm256_sub_epi8(self.vector::<u8, N>(left, 0), lanes);
            let right = _mm256_sub_epi8(self.vector::<u8, N>(right, 0), lanes);
            let sum = _mm256_adds_epu8(left, right);
            let fits = _mm256_cmpeq_epi8(_mm256_min_epu8(sum, _mm256_set1_epi8(bound as i8)), sum);
            u64::from(_mm256_movemask_epi8(fits) as u32) & ((1 << N) - 1)
        }
    }

    #[inline(always)]
    fn changes(self, lanes: &[u8]) -> u64 {
        let (this, next) = (self.vector::<u8, N>(lanes, 0), self.vector::<u8, N>(&lanes[1..], 0));
        // SAFETY: `self` proves AVX2.
        let same = unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(this, next)) };
        u64::from(!same as u32) & ((1 << N) - 1)
    }
}

/// Signed arithmetic on lanes of 16 or 32 bits.
trait Wide: Lane {
    /// Lanes in a vector.
    const WIDTH: usize = 32 / size_of::<Self>();

    fn splat(cpu: Avx2, value: u64) -> __m256i;
    fn add(cpu: Avx2, a: __m256i, b: __m256i) -> __m256i;
    fn sub(cpu: Avx2, a: __m256i, b: __m256i) -> __m256i;
    fn min(cpu: Avx2, a: __m256i, b: __m256i) -> __m256i;
    fn above(cpu: Avx2, a: __m256i, b: __m256i) -> __m256i;
    /// Bit i: lane i is negative.
    fn signs(cpu: Avx2, lanes: __m256i) -> u64;
    /// Looks up the low three bits of each entry among the first eight lanes of `piece`.
    fn look_up(cpu: Avx2, piece: &[Self], entries: __m256i) -> __m256i;
}

macro_rules! wide {
    ($lane:ty, $set:ident, $($name:ident: $intrinsic:ident),*) => {
        #[inline(always)]
        fn splat(_: Avx2, value: u64) -> __m256i {
            // SAFETY: the token proves AVX2.
            unsafe { $set(value as $lane) }
        }
        $(
            #[inline(always)]
            fn $name(_: Avx2, a: __m256i, b: __m256i) -> __m256i {
                // SAFETY: the token proves AVX2.
                unsafe { $intrinsic(a, b) }
            }
        )*
    };
}

impl Wide for u16 {
    wide!(i16, _mm256_set1_epi16, add: _mm256_add_epi16, sub: _mm256_sub_epi16,
        min: _mm256_min_epi16, above: _mm256_cmpgt_epi16);

    #[inline(always)]
    fn signs(_: Avx2, lanes: __m256i) -> u64 {
        // SAFETY: the token proves AVX2.
        unsafe {
            let bytes =
                _mm_packs_epi16(_mm256_castsi256_si128(lanes), _mm256_extracti128_si256(lanes, 1));
            _mm_movemask_epi8(bytes) as u64
        }
    }

    #[inline(always)]
    fn look_up(cpu: Avx2, piece: &[Self], entries: __m256i) -> __m256i {
        // SAFETY: the token proves AVX2.
        unsafe {
            let doubled = _mm256_mullo_epi16(entries, _mm256_set1_epi16(0x0202));
            _mm256_shuffle_epi8(
                cpu.load_twice(piece),
                _mm256_or_si256(doubled, _mm256_set1_epi16(0x0100)),
            )
        }
    }
}

impl Wide for u32 {
    wide!(i32, _mm256_set1_epi32, add: _mm256_add_epi32, sub: _mm256_sub_epi32,
        min: _mm256_min_epi32, above: _mm256_cmpgt_epi32);

    #[inline(always)]
    fn signs(_: Avx2, lanes: __m256i) -> u64 {
        // SAFETY: the token proves AVX2.
        unsafe { _mm256_movemask_ps(_mm256_castsi256_ps(lanes)) as u64 }
    }

    #[inline(always)]
    fn look_up(cpu: Avx2, piece: &[Self], entries: __m256i) -> __m256i {
        // SAFETY: the token proves AVX2.
        unsafe { _mm256_permutevar8x32_epi32(cpu.vector::<Self, 8>(piece, 0), entries) }
    }
}

/// For N a whole number of vectors, up to 64.
impl<T: Wide, const N: usize> Kernel<T, N> for Avx2 {
    #[inline(always)]
    fn join<const FORWARD: bool>(self, first: &[T], second: &[T], first_len: u32) -> [T; N] {
        let mut joined = [T::FAR; N];
        let (last_lane, far) = (T::splat(self, N as u64 - 1), T::splat(self, T::FAR.into()));
        let passed = T::splat(self, T::saturating(first_len.into()).into());
        for index in 0..N / T::WIDTH {
            let entry = self.vector::<T, N>(first, index);
            let lanes = if FORWARD { index * T::WIDTH..N } else { 0..(index + 1) * T::WIDTH };
            let mut exit = T::look_up(self, &second[lanes.start..], entry);
            // SAFETY: `self` proves AVX2.
            unsafe {
                for piece in lanes.start / 8 + 1..lanes.end / 8 {
                    let reaches = T::above(self, entry, T::splat(self, 8 * piece as u64 - 1));
                    exit = _mm256_blendv_epi8(
                        exit,
                        T::look_up(self, &second[8 * piece..], entry),
                        reaches,
                    );
                }
                let ends_in_second = T::above(self, exit, last_lane);
                let moved =
                    T::min(self, T::add(self, exit, _mm256_and_si256(passed, ends_in_second)), far);
                let ends_in_first = T::above(self, entry, last_lane);
                self.set_vector(
                    &mut joined,
                    index,
                    _mm256_blendv_epi8(moved, entry, ends_in_first),
                );
            }
        }
        joined
    }

    #[inline(always)]
    fn within(self, left: &[T], right: &[T], bound: u64) -> u64 {
        let mut failures = 0;
        for index in 0..N / T::WIDTH {
            let left = T::sub(self, self.vector::<T, N>(left, index), T::splat(self, N as u64));
            let right = T::sub(self, self.vector::<T, N>(right, index), T::splat(self, N as u64));
            let spare = T::sub(self, T::sub(self, T::splat(self, bound), left), right);
            // Negative if either is a position, or if the lengths pass the bound.
            let least = T::min(self, T::min(self, left, right), spare);
            failures |= T::signs(self, least) << (index * T::WIDTH);
        }
        !failures & u64::MAX >> (64 - N)
    }

    #[inline(always)]
    fn changes(self, lanes: &[T]) -> u64 {
        let mut bits = 0;
        for index in 0..N / T::WIDTH {
            let (this, next) =
                (self.vector::<T, N>(lanes, index), self.vector::<T, N>(&lanes[1..], index));
            let lesser_difference =
                T::min(self, T::sub(self, this, next), T::sub(self, next, this));
            bits |= T::signs(self, lesser_difference) << (index * T::WIDTH);
        }
        bits
    }
}
