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

/// For N a multiple of 8.
impl<const N: usize> Kernel<u32, N> for Avx2 {
    #[inline(always)]
    fn join<const FORWARD: bool>(self, first: &[u32], second: &[u32], first_len: u32) -> [u32; N] {
        let mut joined = [0; N];
        // SAFETY: `self` proves AVX2.
        unsafe {
            let (last_lane, far) =
                (_mm256_set1_epi32(N as i32 - 1), _mm256_set1_epi32(u32::FAR as i32));
            let passed = _mm256_set1_epi32(u32::saturating(first_len.into()) as i32);
            for index in 0..N / 8 {
                let entry = self.vector::<u32, N>(first, index);
                let pieces = if FORWARD { index..N / 8 } else { 0..index + 1 };
                let mut exit =
                    _mm256_permutevar8x32_epi32(self.vector::<u32, N>(second, pieces.start), entry);
                for piece in pieces.start + 1..pieces.end {
                    let found =
                        _mm256_permutevar8x32_epi32(self.vector::<u32, N>(second, piece), entry);
                    let reaches =
                        _mm256_cmpgt_epi32(entry, _mm256_set1_epi32(8 * piece as i32 - 1));
                    exit = _mm256_blendv_epi8(exit, found, reaches);
                }
                let ends_in_second = _mm256_cmpgt_epi32(exit, last_lane);
                let moved = _mm256_add_epi32(exit, _mm256_and_si256(passed, ends_in_second));
                let ends_in_first = _mm256_cmpgt_epi32(entry, last_lane);
                let value = _mm256_blendv_epi8(_mm256_min_epu32(moved, far), entry, ends_in_first);
                self.set_vector(&mut joined, index, value);
            }
        }
        joined
    }

    #[inline(always)]
    fn within(self, left: &[u32], right: &[u32], bound: u64) -> u64 {
        let mut bits = 0;
        // SAFETY: `self` proves AVX2.
        unsafe {
            let (lanes, bound) = (_mm256_set1_epi32(N as i32), _mm256_set1_epi32(bound as i32));
            for index in 0..N / 8 {
                let left = _mm256_sub_epi32(self.vector::<u32, N>(left, index), lanes);
                let right = _mm256_sub_epi32(self.vector::<u32, N>(right, index), lanes);
                // Negative if either is a position, or if the lengths pass the bound.
                let spare = _mm256_sub_epi32(_mm256_sub_epi32(bound, left), right);
                let fails = _mm256_or_si256(_mm256_or_si256(left, right), spare);
                bits |=
                    u64::from(!_mm256_movemask_ps(_mm256_castsi256_ps(fails)) as u8) << (8 * index);
            }
        }
        bits
    }

    #[inline(always)]
    fn changes(self, lanes: &[u32]) -> u64 {
        let mut bits = 0;
        for index in 0..N / 8 {
            let (this, next) =
                (self.vector::<u32, N>(lanes, index), self.vector::<u32, N>(&lanes[1..], index));
            // SAFETY: `self` proves AVX2.
            let same =
                unsafe { _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(this, next))) };
            bits |= u64::from(!same as u8) << (8 * index);
        }
        bits
    }
}
