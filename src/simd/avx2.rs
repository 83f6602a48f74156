//! The backend for x86-64 with AVX2.

use super::vector::{Lane, Simd, Vectorized};
use std::arch::x86_64::*;

/// Only [`Avx2::detect`] makes one, so it proves every feature that [`Avx2::run`] enables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        let has_all = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        has_all.then_some(Self(()))
    }

    #[inline]
    pub(super) fn run<V: Vectorized>(self, algorithm: V) -> V::Output {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn enabled<V: Vectorized>(avx2: Avx2, algorithm: V) -> V::Output {
            algorithm.run(avx2)
        }
        // SAFETY: `self` proves these features.
        unsafe { enabled(self, algorithm) }
    }
}

/// Defines a method as one expression for each width of lane, in bytes.
macro_rules! by_width {
    (fn $name:ident($simd:ident, $($input:ident: $kind:ty),*) -> $output:ty {
        $($bytes:pat => $body:expr,)*
    }) => {
        #[inline(always)]
        fn $name<T: Lane>($simd, $($input: $kind),*) -> $output {
            // SAFETY: `self` proves AVX2, and no body uses a pointer.
            unsafe {
                match size_of::<T>() {
                    $($bytes => $body,)*
                    _ => unreachable!("no such operation for lanes of this width"),
                }
            }
        }
    };
}

// SAFETY: the vector is 32 bytes of plain integers.
unsafe impl Simd for Avx2 {
    type Vector = __m256i;
    const HAS_FAST_BITS: bool = true;

    #[inline(always)]
    fn load_halves<T: Lane>(self, low: &[T], high: &[T]) -> __m256i {
        let (low, high) = (&low[..T::COUNT / 2], &high[..T::COUNT / 2]);
        // SAFETY: `self` proves AVX2, and each slice has 16 bytes.
        unsafe { _mm256_loadu2_m128i(high.as_ptr().cast(), low.as_ptr().cast()) }
    }

    by_width!(fn splat(self, value: T) -> __m256i {
        1 => _mm256_set1_epi8(value.into() as i8),
        2 => _mm256_set1_epi16(value.into() as i16),
        4 => _mm256_set1_epi32(value.into() as i32),
        8 => _mm256_set1_epi64x(value.into() as i64),
    });

    #[inline(always)]
    fn and(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_and_si256(a, b) }
    }

    #[inline(always)]
    fn or(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_or_si256(a, b) }
    }

    #[inline(always)]
    fn and_not(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_andnot_si256(b, a) }
    }

    #[inline(always)]
    fn select(self, mask: __m256i, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_blendv_epi8(b, a, mask) }
    }

    by_width!(fn wrapping_add(self, a: __m256i, b: __m256i) -> __m256i {
        1 => _mm256_add_epi8(a, b),
        2 => _mm256_add_epi16(a, b),
        4 => _mm256_add_epi32(a, b),
        8 => _mm256_add_epi64(a, b),
    });

    by_width!(fn wrapping_sub(self, a: __m256i, b: __m256i) -> __m256i {
        1 => _mm256_sub_epi8(a, b),
        2 => _mm256_sub_epi16(a, b),
        4 => _mm256_sub_epi32(a, b),
        8 => _mm256_sub_epi64(a, b),
    });

    by_width!(fn saturating_add(self, a: __m256i, b: __m256i) -> __m256i {
        1 => _mm256_adds_epu8(a, b),
        2 => _mm256_adds_epu16(a, b),
        // `!b` is the most that can be added to `b`.
        4 => _mm256_add_epi32(_mm256_min_epu32(a, self.and_not(self.splat(u32::MAX), b)), b),
    });

    by_width!(fn min(self, a: __m256i, b: __m256i) -> __m256i {
        1 => _mm256_min_epu8(a, b),
        2 => _mm256_min_epu16(a, b),
        4 => _mm256_min_epu32(a, b),
    });

    by_width!(fn equal(self, a: __m256i, b: __m256i) -> __m256i {
        1 => _mm256_cmpeq_epi8(a, b),
        2 => _mm256_cmpeq_epi16(a, b),
        4 => _mm256_cmpeq_epi32(a, b),
        8 => _mm256_cmpeq_epi64(a, b),
    });

    by_width!(fn bits(self, vector: __m256i) -> u32 {
        1 => _mm256_movemask_epi8(vector) as u32,
        2 => {
            let (low, high) = (_mm256_castsi256_si128(vector), _mm256_extracti128_si256(vector, 1));
            _mm_movemask_epi8(_mm_packs_epi16(low, high)) as u32
        },
        4 => _mm256_movemask_ps(_mm256_castsi256_ps(vector)) as u32,
        8 => _mm256_movemask_pd(_mm256_castsi256_pd(vector)) as u32,
    });

    #[inline(always)]
    fn is_zero(self, vector: __m256i) -> bool {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_testz_si256(vector, vector) == 1 }
    }

    #[inline(always)]
    fn shuffle_halves(self, table: __m256i, indices: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_shuffle_epi8(table, indices) }
    }

    #[inline(always)]
    fn interleave_halves(self, a: __m256i, b: __m256i) -> [__m256i; 2] {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)] }
    }

    /// A shuffle reads only the low bits of an index. So every part of the table is shuffled, and
    /// each lane keeps the result from the last part that starts at or before its index.
    #[inline(always)]
    fn look_up<T: Lane>(self, table: &[T], first: usize, indices: __m256i) -> __m256i {
        let part_len = if size_of::<T>() == 1 { 16 } else { 8 };
        let mut found = self.look_up_in_part(&table[first..], indices);
        for part in first / part_len + 1..table.len() / part_len {
            let before = self.splat(T::truncating((part * part_len - 1) as u64));
            let in_part = self.look_up_in_part(&table[part * part_len..], indices);
            found = self.select(self.greater_signed::<T>(indices, before), in_part, found);
        }
        found
    }
}

impl Avx2 {
    by_width!(fn look_up_in_part(self, part: &[T], indices: __m256i) -> __m256i {
        1 => self.shuffle_halves(self.load_halves(part, part), indices),
        2 => {
            // Entry i is the bytes 2i and 2i + 1.
            let doubled = _mm256_mullo_epi16(indices, self.splat(0x0202_u16));
            let bytes = self.or(doubled, self.splat(0x0100_u16));
            self.shuffle_halves(self.load_halves(part, part), bytes)
        },
        4 => _mm256_permutevar8x32_epi32(self.load(part), indices),
    });

    by_width!(fn greater_signed(self, a: __m256i, b: __m256i) -> __m256i {
        1 => _mm256_cmpgt_epi8(a, b),
        2 => _mm256_cmpgt_epi16(a, b),
        4 => _mm256_cmpgt_epi32(a, b),
    });
}
