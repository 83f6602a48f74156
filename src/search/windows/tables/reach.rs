//! Composing two rows of pattern positions: `out[j] = second[first[j]]`.

use crate::simd::Isa;

const VECTOR_BYTES: usize = 32;

/// An integer wide enough for 0..=n.
pub(super) trait Position: Copy + Default + Eq + Send + Sync + 'static {
    fn new(value: usize) -> Self;
    fn get(self) -> usize;
}

macro_rules! position {
    ($($integer:ty),*) => {$(
        impl Position for $integer {
            #[inline(always)]
            fn new(value: usize) -> Self {
                value as Self
            }

            #[inline(always)]
            fn get(self) -> usize {
                self as usize
            }
        }
    )*};
}
position!(u8, u16, u32);

/// Whole vectors for entries 0..=n, and one more so that a vector can be read at any of them.
pub(super) fn row_len<T>(n: usize) -> usize {
    let width = VECTOR_BYTES / size_of::<T>();
    (n + 1).next_multiple_of(width) + width
}

/// All three are rows for the same n. The last vector of `out` is left as it is.
#[inline]
pub(super) fn compose<T: Position>(isa: Isa, first: &[T], second: &[T], out: &mut [T]) {
    let first = &first[..first.len() - VECTOR_BYTES / size_of::<T>()];
    match isa {
        Isa::Portable => portable(first, second, out),
        #[cfg(target_arch = "x86_64")]
        // SAFETY: the token proves AVX2.
        Isa::Avx2(_) => unsafe { avx2(first, second, out) },
    }
}

#[inline(always)]
fn portable<T: Position>(first: &[T], second: &[T], out: &mut [T]) {
    for (out, entry) in out.iter_mut().zip(first) {
        *out = second[entry.get()];
    }
}

/// Rows never fall, so the entries of half a vector usually point within 32 bytes of its first.
/// Then the lookup is a byte shuffle of those bytes.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn avx2<T: Position>(first: &[T], second: &[T], out: &mut [T]) {
    use std::arch::x86_64::*;
    let width = VECTOR_BYTES / size_of::<T>();
    // Within each entry: 0, 1, … and a mask of the bits that must be clear in a small offset.
    let (byte_numbers, too_far) = match size_of::<T>() {
        1 => (_mm256_setzero_si256(), _mm256_set1_epi8(!31)),
        2 => (_mm256_set1_epi16(0x0100), _mm256_set1_epi16(!15)),
        _ => (_mm256_set1_epi32(0x0302_0100), _mm256_set1_epi32(!7)),
    };
    for (entries, out) in first.chunks_exact(width).zip(out.chunks_exact_mut(width)) {
        let low = second[entries[0].get()..][..width].as_ptr().cast::<__m128i>();
        let high = second[entries[width / 2].get()..][..width].as_ptr().cast::<__m128i>();
        // SAFETY: `entries`, `out`, `low` and `high` each span 32 bytes.
        unsafe {
            let vector = _mm256_loadu_si256(entries.as_ptr().cast());
            // No entry is below its half's first, so no borrow crosses from one entry to the next.
            let offsets = _mm256_sub_epi32(vector, _mm256_shuffle_epi8(vector, byte_numbers));
            if _mm256_testz_si256(offsets, too_far) == 0 {
                portable(entries, second, out);
                continue;
            }
            let bytes = match size_of::<T>() {
                1 => offsets,
                2 => _mm256_mullo_epi16(offsets, _mm256_set1_epi16(0x0202)),
                _ => _mm256_mullo_epi32(offsets, _mm256_set1_epi32(0x0404_0404)),
            };
            let bytes = _mm256_or_si256(bytes, byte_numbers);
            let near = _mm256_shuffle_epi8(_mm256_loadu2_m128i(high, low), bytes);
            let far = _mm256_shuffle_epi8(_mm256_loadu2_m128i(high.add(1), low.add(1)), bytes);
            let found = _mm256_blendv_epi8(near, far, _mm256_slli_epi16(bytes, 3));
            _mm256_storeu_si256(out.as_mut_ptr().cast(), found);
        }
    }
}
