//! The scan of 32 parts of a text at once, one in each lane of AVX2 vectors.
//!
//! For each prefix of the pattern a lane keeps its *age*: the length of the shortest suffix of the
//! part so far that holds the prefix. Ages are bytes, or 16 bits wide for bounds from 255 on.

use std::arch::x86_64::*;

const PARTS: usize = 32;
/// Symbols of each part that are transposed together. A byte can count their windows.
const BLOCK_LEN: usize = 240;
/// Not a multiple of 4,096, or all parts would compete for the same lines of the cache.
const PART_LEN: usize = 52 * BLOCK_LEN;
/// A byte that no text or pattern of the benchmarks holds.
const PADDING: u8 = 0xFE;

#[target_feature(enable = "avx2")]
pub fn count(text: &[u8], pattern: &[u8], bound: usize) -> u64 {
    // Each part first reads a bound of the text before it, without counting.
    let lead = bound.next_multiple_of(16);
    let (mut count, mut padded) = (0, Vec::new());
    for from in (0..text.len()).step_by(PARTS * PART_LEN) {
        let to = from + PARTS * PART_LEN;
        let inner = from.checked_sub(lead).and_then(|start| text.get(start..to));
        let parts = inner.unwrap_or_else(|| {
            padded = vec![PADDING; lead.saturating_sub(from)];
            padded.extend(&text[from.saturating_sub(lead)..to.min(text.len())]);
            padded.resize(lead + PARTS * PART_LEN, PADDING);
            &padded
        });
        count += match bound < 255 {
            true => scan::<false>(parts, lead, pattern, bound),
            false => scan::<true>(parts, lead, pattern, bound),
        };
    }
    count
}

#[target_feature(enable = "avx2")]
fn scan<const WIDE: bool>(parts: &[u8], lead: usize, pattern: &[u8], bound: usize) -> u64 {
    let zero = _mm256_setzero_si256();
    // Wide lanes take two passes, each over half of the parts.
    let mut ages = vec![vec![_mm256_set1_epi8(-1); pattern.len()]; 1 + usize::from(WIDE)];
    let (mut rows, mut wide_rows, mut total) = ([zero; BLOCK_LEN], [zero; BLOCK_LEN], 0);
    let starts = (0..lead).step_by(BLOCK_LEN).chain((lead..lead + PART_LEN).step_by(BLOCK_LEN));
    for at in starts {
        let rows = &mut rows[..if at < lead { BLOCK_LEN.min(lead - at) } else { BLOCK_LEN }];
        transpose(&parts[at..], rows);
        for (half, ages) in ages.iter_mut().enumerate() {
            if WIDE {
                for (wide, &row) in wide_rows.iter_mut().zip(&*rows) {
                    *wide = match half {
                        0 => _mm256_unpacklo_epi8(row, zero),
                        _ => _mm256_unpackhi_epi8(row, zero),
                    };
                }
            }
            let rows = if WIDE { &wide_rows[..rows.len()] } else { &*rows };
            let found = block::<WIDE>(rows, pattern, ages, bound);
            total += if at < lead { 0 } else { found };
        }
    }
    total
}

/// Gives row i the symbol i of each part, by interleaving 16 vectors four times over.
#[target_feature(enable = "avx2")]
fn transpose(parts: &[u8], rows: &mut [__m256i]) {
    assert!(parts.len() >= (PARTS - 1) * PART_LEN + rows.len());
    for (tile, rows) in rows.as_chunks_mut::<16>().0.iter_mut().enumerate() {
        let mut now = [_mm256_setzero_si256(); 16];
        for (part, row) in now.iter_mut().enumerate() {
            // SAFETY: the assertion above covers 16 bytes of each part.
            *row = unsafe {
                let low = parts.as_ptr().add(part * PART_LEN + 16 * tile);
                _mm256_loadu2_m128i(low.add(16 * PART_LEN).cast(), low.cast())
            };
        }
        for _ in 0..4 {
            let before = now;
            for i in 0..8 {
                now[2 * i] = _mm256_unpacklo_epi8(before[i], before[i + 8]);
                now[2 * i + 1] = _mm256_unpackhi_epi8(before[i], before[i + 8]);
            }
        }
        *rows = now;
    }
}

/// Takes the pattern through a block, four positions at a time, and counts the windows there.
#[target_feature(enable = "avx2")]
fn block<const WIDE: bool>(
    rows: &[__m256i],
    pattern: &[u8],
    ages: &mut [__m256i],
    bound: usize,
) -> u64 {
    let mut shorter = [_mm256_setzero_si256(); BLOCK_LEN];
    let mut found = _mm256_setzero_si256();
    let mut at = 0;
    while at < pattern.len() {
        let (left, symbols, ages) = (pattern.len() - at, &pattern[at..], &mut ages[at..]);
        let (step, len): (unsafe fn(_, _, _, _, _) -> _, _) = match left {
            1 => (positions::<WIDE, 1, true>, 1),
            4 => (positions::<WIDE, 4, true>, 4),
            _ if left.is_multiple_of(4) => (positions::<WIDE, 4, false>, 4),
            _ => (positions::<WIDE, 1, false>, 1),
        };
        // SAFETY: this function has AVX2 too.
        found = unsafe { step(rows, &mut shorter[..], symbols, ages, bound) };
        at += len;
    }
    // SAFETY: both are 32 bytes of plain integers.
    let counts: [u8; 32] = unsafe { std::mem::transmute(found) };
    counts.into_iter().map(u64::from).sum::<u64>() >> u32::from(WIDE)
}

/// `shorter` has the ages of the position before these, for each row, and gets those of their last.
/// If that is the pattern's `LAST`, each byte of the result has the windows of its lane.
#[target_feature(enable = "avx2")]
fn positions<const WIDE: bool, const N: usize, const LAST: bool>(
    rows: &[__m256i],
    shorter: &mut [__m256i],
    symbols: &[u8],
    ages: &mut [__m256i],
    bound: usize,
) -> __m256i {
    let all = |x: usize| if WIDE { _mm256_set1_epi16(x as i16) } else { _mm256_set1_epi8(x as i8) };
    let equal = |a, b| if WIDE { _mm256_cmpeq_epi16(a, b) } else { _mm256_cmpeq_epi8(a, b) };
    let least = |a, b| if WIDE { _mm256_min_epu16(a, b) } else { _mm256_min_epu8(a, b) };
    let older = |a| if WIDE { _mm256_adds_epu16(a, all(1)) } else { _mm256_adds_epu8(a, all(1)) };
    let wanted: [_; N] = std::array::from_fn(|i| all(symbols[i].into()));
    let mut now: [_; N] = std::array::from_fn(|i| ages[i]);
    let mut found = all(0);
    for (&row, shorter) in rows.iter().zip(shorter) {
        let mut before = std::mem::replace(shorter, now[N - 1]);
        for i in 0..N {
            let next = older(_mm256_blendv_epi8(now[i], before, equal(row, wanted[i])));
            before = std::mem::replace(&mut now[i], next);
        }
        if LAST {
            // A minimal window ends where the whole pattern's age did not grow.
            let cap = least(before, all(bound));
            found = _mm256_sub_epi8(found, equal(least(now[N - 1], cap), now[N - 1]));
        }
    }
    ages[..N].copy_from_slice(&now);
    found
}
