//! Composing two rows of pattern positions: `out[j] = second[first[j]]`.

use crate::simd::{Lane, Simd, VECTOR_BYTES, Vectorized};
use std::array::from_fn;

/// Whole vectors for entries 0..=n, and one more so that a vector can be read at any of them.
pub(super) fn row_len<T: Lane>(n: usize) -> usize {
    (n + 1).next_multiple_of(T::COUNT) + T::COUNT
}

pub(super) struct Compose<'a, T> {
    first: &'a [T],
    second: &'a [T],
    out: &'a mut [T],
}

impl<'a, T: Lane> Compose<'a, T> {
    /// For the rows of `len` entries that start at these places. The last vector of `out` is kept.
    #[inline]
    pub(super) fn new(rows: &'a mut [T], len: usize, [first, second, out]: [usize; 3]) -> Self {
        let (before, rest) = rows.split_at_mut(out);
        let (out, after) = rest.split_at_mut(len);
        let (before, after) = (&*before, &*after);
        let row = |start: usize| match start.checked_sub(before.len() + len) {
            Some(start) => &after[start..][..len],
            None => &before[start..][..len],
        };
        Self { first: &row(first)[..len - T::COUNT], second: row(second), out }
    }
}

impl<T: Lane> Vectorized for Compose<'_, T> {
    type Output = ();

    /// Rows never fall, so the entries of half a vector usually point into the 32 bytes of `second`
    /// that start where its first entry points. Then the look-up is a byte shuffle of those bytes.
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let (Self { first, second, out }, size, half) = (self, size_of::<T>(), T::COUNT / 2);
        // For entries of two bytes, these are 0 1 0 1 … and 0 0 2 2 4 4 ….
        let byte_in_entry = simd.load::<u8>(&from_fn::<_, VECTOR_BYTES, _>(|at| (at % size) as u8));
        let low_byte =
            simd.load::<u8>(&from_fn::<_, VECTOR_BYTES, _>(|at| (at % 16 / size * size) as u8));
        let too_far = simd.splat(T::truncating(!(T::COUNT as u64 - 1)));
        for (entries, out) in first.chunks_exact(T::COUNT).zip(out.chunks_exact_mut(T::COUNT)) {
            let vector = simd.load(entries);
            let offsets =
                simd.wrapping_sub::<T>(vector, simd.shuffle_halves(vector, byte_in_entry));
            if !S::HAS_SHUFFLES || !simd.is_zero(simd.and(offsets, too_far)) {
                out.iter_mut().zip(entries).for_each(|(out, entry)| *out = second[entry.index()]);
                continue;
            }
            // Offset i stands for the bytes from i × `size` on. Entries 7 7 9 12 are offsets 0 0 2
            // 5 into `second[7..]`.
            let mut bytes =
                if size == 1 { offsets } else { simd.shuffle_halves(offsets, low_byte) };
            for _ in 0..size.ilog2() {
                bytes = simd.wrapping_add::<u8>(bytes, bytes);
            }
            let bytes = simd.or(bytes, byte_in_entry);
            let [low, high] = [0, half].map(|lane| &second[entries[lane].index()..][..T::COUNT]);
            let in_half = simd.and(bytes, simd.splat(15_u8));
            let near = simd.shuffle_halves(simd.load_halves(low, high), in_half);
            let far = simd.shuffle_halves(simd.load_halves(&low[half..], &high[half..]), in_half);
            simd.store(simd.select(simd.equal::<u8>(bytes, in_half), near, far), out);
        }
    }
}
