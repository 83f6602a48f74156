//! The operations on packed rows in AVX2. A lookup in a row is a shuffle of each of its pieces,
//! blended by the index's high bits. `self` proves in every method that the CPU has the instructions.
//!
//! The instructions are enabled only in the sweep that all this is inlined into. A closure on the
//! way might not be inlined, and each intrinsic in it would become a call.

use super::kernel::{Kernel, Lane, Row};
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

    /// The same vector, one lane further on. The row's last lane has no successor, and gets any value.
    #[inline(always)]
    fn next_lanes<T: Lane, const N: usize>(self, lanes: &[T; N], index: usize) -> __m256i {
        let width = 32 / size_of::<T>();
        if (index + 1) * width < N {
            return self.vector::<T, N>(&lanes[1..], index);
        }
        let last = self.vector::<T, N>(lanes, index);
        // SAFETY: `self` proves AVX2.
        unsafe {
            let upper = if N < width { last } else { _mm256_permute2x128_si256(last, last, 1) };
            match size_of::<T>() {
                1 => _mm256_alignr_epi8(upper, last, 1),
                2 => _mm256_alignr_epi8(upper, last, 2),
                _ => _mm256_alignr_epi8(upper, last, 4),
            }
        }
    }

    /// A whole row as vectors: it is aligned, and a whole number of them.
    #[inline(always)]
    fn vectors<T: Lane, const N: usize>(self, row: &mut Row<T, N>) -> &mut [__m256i] {
        // SAFETY: a row has no padding, and any bits are valid for both types.
        unsafe { std::slice::from_raw_parts_mut((&raw mut *row).cast(), size_of_val(row) / 32) }
    }

    /// Finishes a join of bytes: `exit` is what the second rule makes of each `entry`.
    #[inline(always)]
    fn pass_bytes(self, lanes: usize, entry: __m256i, exit: __m256i, passed: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let last_lane = _mm256_set1_epi8(lanes as i8 - 1);
            let passes_first = _mm256_cmpeq_epi8(_mm256_min_epu8(entry, last_lane), entry);
            let passes_second = _mm256_cmpeq_epi8(_mm256_min_epu8(exit, last_lane), exit);
            let moved = _mm256_adds_epu8(exit, _mm256_andnot_si256(passes_second, passed));
            _mm256_blendv_epi8(entry, moved, passes_first)
        }
    }
}

/// For N of 16 or 32.
impl<const N: usize> Kernel<u8, N> for Avx2 {
    #[inline(always)]
    fn join(
        self,
        left: &Row<u8, N>,
        right: &Row<u8, N>,
        lens: &[u32; 2],
        shift: u32,
    ) -> Row<u8, N> {
        let (mut left, mut right) = (*left, *right);
        let mut joined = left;
        // SAFETY: `lens` has 8 bytes, and `self` proves AVX2.
        unsafe {
            let lens = _mm256_set1_epi64x(lens.as_ptr().cast::<i64>().read_unaligned());
            let lens = _mm256_srlv_epi32(lens, _mm256_set1_epi32(shift as i32));
            let lens = _mm256_min_epu32(lens, _mm256_set1_epi32(u8::FAR.into()));
            if N == 16 {
                // Each half of the vector takes one direction.
                let (left, right) = (self.vectors(&mut left)[0], self.vectors(&mut right)[0]);
                let entry = _mm256_blend_epi32(right, left, 0xf0);
                let exit = _mm256_shuffle_epi8(_mm256_blend_epi32(left, right, 0xf0), entry);
                let of_half = _mm256_set_m128i(_mm_set1_epi8(4), _mm_setzero_si128());
                let passed = _mm256_shuffle_epi8(lens, of_half);
                self.vectors(&mut joined)[0] = self.pass_bytes(N, entry, exit, passed);
                return joined;
            }
            let directions = [(&right.backward, &left.backward), (&left.forward, &right.forward)];
            for (direction, (first, second)) in directions.into_iter().enumerate() {
                let entry = self.vector::<u8, N>(first, 0);
                let lower = _mm256_shuffle_epi8(self.load_twice(second), entry);
                let upper = _mm256_shuffle_epi8(self.load_twice(&second[16..]), entry);
                let exit = _mm256_blendv_epi8(lower, upper, _mm256_slli_epi16(entry, 3));
                let passed = _mm256_shuffle_epi8(lens, _mm256_set1_epi8(4 * direction as i8));
                self.vectors(&mut joined)[direction] = self.pass_bytes(N, entry, exit, passed);
            }
        }
        joined
    }

    #[inline(always)]
    fn within(self, before: &[u8; N], after: &[u8; N], bound: u64) -> u64 {
        // SAFETY: `self` proves AVX2.
        unsafe {
            // A position wraps round to more than any bound.
            if N == 16 {
                let lanes = _mm_set1_epi8(N as i8);
                let left = _mm_sub_epi8(_mm256_castsi256_si128(self.load_twice(before)), lanes);
                let right = _mm_sub_epi8(_mm256_castsi256_si128(self.load_twice(after)), lanes);
                let sum = _mm_adds_epu8(left, _mm_bsrli_si128(right, 1));
                let fits = _mm_cmpeq_epi8(_mm_min_epu8(sum, _mm_set1_epi8(bound as i8)), sum);
                return _mm_movemask_epi8(fits) as u64;
            }
            let lanes = _mm256_set1_epi8(N as i8);
            let left = _mm256_sub_epi8(self.vector::<u8, N>(before, 0), lanes);
            let right = _mm256_sub_epi8(self.next_lanes(after, 0), lanes);
            let sum = _mm256_adds_epu8(left, right);
            let fits = _mm256_cmpeq_epi8(_mm256_min_epu8(sum, _mm256_set1_epi8(bound as i8)), sum);
            u64::from(_mm256_movemask_epi8(fits) as u32)
        }
    }

    #[inline(always)]
    fn changes(self, lanes: &[u8; N]) -> u64 {
        let (this, next) = (self.vector::<u8, N>(lanes, 0), self.next_lanes(lanes, 0));
        // SAFETY: `self` proves AVX2.
        let same = unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(this, next)) };
        u64::from(!same as u32)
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

/// Sets `out` to the lanes of a rule that is read as `first`, of `first_len` symbols, then `second`.
#[inline(always)]
fn follow<T: Wide, const N: usize, const FORWARD: bool>(
    cpu: Avx2,
    [first, second]: [&[T; N]; 2],
    first_len: u32,
    out: &mut [__m256i],
) {
    let (last_lane, far) = (T::splat(cpu, N as u64 - 1), T::splat(cpu, T::FAR.into()));
    let passed = T::splat(cpu, T::saturating(first_len.into()).into());
    for (index, out) in out.iter_mut().enumerate() {
        let entry = cpu.vector::<T, N>(first, index);
        let lanes = if FORWARD { index * T::WIDTH..N } else { 0..(index + 1) * T::WIDTH };
        let mut exit = T::look_up(cpu, &second[lanes.start..], entry);
        // SAFETY: `cpu` proves AVX2.
        unsafe {
            for piece in lanes.start / 8 + 1..lanes.end / 8 {
                let reaches = T::above(cpu, entry, T::splat(cpu, 8 * piece as u64 - 1));
                let found = T::look_up(cpu, &second[8 * piece..], entry);
                exit = _mm256_blendv_epi8(exit, found, reaches);
            }
            let added = _mm256_and_si256(passed, T::above(cpu, exit, last_lane));
            let moved = T::min(cpu, T::add(cpu, exit, added), far);
            *out = _mm256_blendv_epi8(moved, entry, T::above(cpu, entry, last_lane));
        }
    }
}

/// For N a whole number of vectors, up to 64.
impl<T: Wide, const N: usize> Kernel<T, N> for Avx2 {
    #[inline(always)]
    fn join(self, left: &Row<T, N>, right: &Row<T, N>, lens: &[u32; 2], shift: u32) -> Row<T, N> {
        let mut joined = *left;
        let (backward, forward) = self.vectors(&mut joined).split_at_mut(N / T::WIDTH);
        follow::<T, N, false>(self, [&right.backward, &left.backward], lens[0] >> shift, backward);
        follow::<T, N, true>(self, [&left.forward, &right.forward], lens[1] >> shift, forward);
        joined
    }

    #[inline(always)]
    fn within(self, before: &[T; N], after: &[T; N], bound: u64) -> u64 {
        let mut failures = 0;
        for index in 0..N / T::WIDTH {
            let left = T::sub(self, self.vector::<T, N>(before, index), T::splat(self, N as u64));
            let right = T::sub(self, self.next_lanes(after, index), T::splat(self, N as u64));
            let spare = T::sub(self, T::sub(self, T::splat(self, bound), left), right);
            // Negative if either is a position, or if the lengths pass the bound.
            let least = T::min(self, T::min(self, left, right), spare);
            failures |= T::signs(self, least) << (index * T::WIDTH);
        }
        !failures
    }

    #[inline(always)]
    fn changes(self, lanes: &[T; N]) -> u64 {
        let mut bits = 0;
        for index in 0..N / T::WIDTH {
            let (this, next) = (self.vector::<T, N>(lanes, index), self.next_lanes(lanes, index));
            let lesser_difference =
                T::min(self, T::sub(self, this, next), T::sub(self, next, this));
            bits |= T::signs(self, lesser_difference) << (index * T::WIDTH);
        }
        bits
    }
}
