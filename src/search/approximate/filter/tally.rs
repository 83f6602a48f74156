//! The kernel that looks a window of bytes up in a row of tables, at every position of a string.

use super::Nibbles;
use crate::Result;
use crate::simd::Isa;

/// A value for each low nibble of a byte.
pub(super) type Table = [u8; 16];

/// 0 for the nibbles of `accepted`, and `penalty` for the others.
pub(super) fn table(accepted: Nibbles, penalty: u8) -> Table {
    std::array::from_fn(|nibble| if accepted >> nibble & 1 == 1 { 0 } else { penalty })
}

/// How the values of a window are combined.
pub(super) trait Combine {
    const IS_SUM: bool;
}

/// By adding. The sum must fit in a byte.
pub(super) struct Sum;
/// By joining their bits.
pub(super) struct Union;

impl Combine for Sum {
    const IS_SUM: bool = true;
}

impl Combine for Union {
    const IS_SUM: bool = false;
}

/// Calls `found` with the start and tally of each window of `text` whose tally is at most `limit`.
/// A window has a byte for each of `tables`, and its tally combines their values.
#[inline]
pub(super) fn find<C: Combine>(
    isa: Isa,
    tables: &[Table],
    text: &[u8],
    limit: u8,
    mut found: impl FnMut(usize, u8) -> Result<()>,
) -> Result<()> {
    let done = match isa {
        Isa::Portable => 0,
        // SAFETY: an `Avx2` value proves that the CPU has these features.
        #[cfg(target_arch = "x86_64")]
        Isa::Avx2(_) => unsafe { avx2::find::<C>(tables, text, limit, &mut found)? },
    };
    portable::<C>(tables, &text[done..], limit, |start, tally| found(done + start, tally))
}

/// Shift-Or, or Shift-Add, with eight tables in a word.
fn portable<C: Combine>(
    tables: &[Table],
    text: &[u8],
    limit: u8,
    mut found: impl FnMut(usize, u8) -> Result<()>,
) -> Result<()> {
    const STEP: usize = 1024;
    let combine = |a: u64, b: u64| if C::IS_SUM { a + b } else { a | b };
    let windows = (text.len() + 1).saturating_sub(tables.len());
    for first in (0..windows).step_by(STEP) {
        let tallies = &mut [0u8; STEP][..STEP.min(windows - first)];
        for (group, start) in tables.chunks(8).zip((first..).step_by(8)) {
            let words: [u64; 16] = std::array::from_fn(|nibble| {
                group.iter().fold(0, |word, table| word >> 8 | u64::from(table[nibble]) << 56)
            });
            let step = |state: u64, &byte: &u8| combine(state << 8, words[usize::from(byte % 16)]);
            let (before, rest) = text[start..].split_at(group.len() - 1);
            let mut state = before.iter().fold(0, step);
            for (tally, byte) in tallies.iter_mut().zip(rest) {
                state = step(state, byte);
                *tally = combine(u64::from(*tally), state >> 56) as u8;
            }
        }
        let mut low = (first..).zip(tallies).filter(|window| *window.1 <= limit);
        low.try_for_each(|(start, tally)| found(start, *tally))?;
    }
    Ok(())
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::{Combine, Table};
    use crate::Result;
    use std::arch::x86_64::*;

    const VECTORS: usize = 4;
    const STEP: usize = VECTORS * size_of::<__m256i>();

    /// Returns how many windows it has dealt with: all but fewer than [`STEP`].
    #[target_feature(enable = "avx2,bmi1")]
    pub(super) fn find<C: Combine>(
        tables: &[Table],
        text: &[u8],
        limit: u8,
        found: &mut impl FnMut(usize, u8) -> Result<()>,
    ) -> Result<usize> {
        let limit = _mm256_set1_epi8(limit as i8);
        let low = |tallies| {
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_max_epu8(tallies, limit), limit))
        };
        let mut first = 0;
        while let Some(bytes) = text.get(first..first + STEP + tables.len() - 1) {
            let [a, b, c, d] = tally::<C>(tables, bytes);
            if low(_mm256_min_epu8(_mm256_min_epu8(a, b), _mm256_min_epu8(c, d))) != 0 {
                let push = |starts: u128, tallies| starts << 32 | u128::from(low(tallies) as u32);
                let mut starts = push(push(push(push(0, d), c), b), a);
                // SAFETY: the sizes agree, and any bits are valid bytes.
                let tallies: [u8; STEP] = unsafe { std::mem::transmute([a, b, c, d]) };
                while starts != 0 {
                    let start = starts.trailing_zeros() as usize;
                    found(first + start, tallies[start])?;
                    starts &= starts - 1;
                }
            }
            first += STEP;
        }
        Ok(first)
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn tally<C: Combine>(tables: &[Table], bytes: &[u8]) -> [__m256i; VECTORS] {
        let mut tallies = [_mm256_setzero_si256(); VECTORS];
        for (table, bytes) in tables.iter().zip(bytes.windows(STEP)) {
            // SAFETY: a table has 16 bytes.
            let table =
                _mm256_broadcastsi128_si256(unsafe { _mm_loadu_si128(table.as_ptr().cast()) });
            for (tally, bytes) in tallies.iter_mut().zip(bytes.as_chunks::<32>().0) {
                // SAFETY: a chunk has 32 bytes.
                let bytes = unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) };
                let values =
                    _mm256_shuffle_epi8(table, _mm256_and_si256(bytes, _mm256_set1_epi8(15)));
                *tally = match C::IS_SUM {
                    true => _mm256_add_epi8(*tally, values),
                    false => _mm256_or_si256(*tally, values),
                };
            }
        }
        tallies
    }
}
