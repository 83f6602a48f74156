//! The two fastest known scans of plain text for minimal windows of bounded length. Both only count.

use crate::common::Bench;
use memchr::{memchr, memrchr};

/// The faster scan's name and time. Each must find `count` windows.
pub fn best_scan(
    bench: &mut Bench,
    name: &str,
    plain: &[u8],
    pattern: &[u8],
    count: u64,
) -> (&'static str, f64) {
    let bound = 4 * pattern.len();
    let by_greedy =
        bench.time(&format!("{name}/greedy"), || assert_eq!(greedy(plain, pattern, bound), count));
    if vector(&[], pattern, bound).is_none() {
        return ("greedy", by_greedy);
    }
    let by_vector = bench
        .time(&format!("{name}/vector"), || assert_eq!(vector(plain, pattern, bound), Some(count)));
    if by_greedy < by_vector { ("greedy", by_greedy) } else { ("vector", by_vector) }
}

/// Matches forwards to the earliest end, then backwards to the latest start, skipping with memchr.
/// The backward run stops at the bound, and the next try starts no earlier than the bound allows.
pub fn greedy(text: &[u8], pattern: &[u8], bound: usize) -> u64 {
    let (mut from, mut count) = (0, 0);
    let forward = |at: usize, &symbol: &u8| Some(at + memchr(symbol, &text[at..])? + 1);
    while let Some(end) = pattern.iter().try_fold(from, forward) {
        let floor = from.max(end.saturating_sub(bound));
        let start = pattern
            .iter()
            .try_rfold(end - floor, |len, &symbol| memrchr(symbol, &text[floor..floor + len]));
        count += u64::from(start.is_some());
        from = floor + start.unwrap_or(0) + 1;
    }
    count
}

/// Keeps, for each prefix of the pattern, how long ago its latest occurrence started, in 16-bit
/// AVX2 lanes that stay in registers where they fit. `None` if it does not apply.
fn vector(text: &[u8], pattern: &[u8], bound: usize) -> Option<u64> {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && bound < usize::from(u16::MAX) {
        let scan = match pattern.len() {
            ..=16 => ages::<1>,
            17..=32 => ages::<2>,
            33..=64 => ages::<4>,
            65..=256 => ages::<16>,
            257..=1024 => ages::<64>,
            _ => return None,
        };
        // SAFETY: AVX2 was detected above.
        return Some(unsafe { scan(text, pattern, bound) });
    }
    None
}

/// Slot s is lane s / V of vector s % V, so only one vector is shifted for each symbol. The pattern
/// fills the last slots, and those before it stay at age 0.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn ages<const V: usize>(text: &[u8], pattern: &[u8], bound: usize) -> u64 {
    use std::arch::x86_64::*;
    let padding = 16 * V - pattern.len();
    let vectors = |value: &dyn Fn(Option<u8>) -> u16| -> [__m256i; V] {
        std::array::from_fn(|vector| {
            let slot = |lane: usize| {
                (lane * V + vector).checked_sub(padding).map(|position| pattern[position])
            };
            let lanes: [u16; 16] = std::array::from_fn(|lane| value(slot(lane)));
            // SAFETY: both are 32 bytes of plain integers.
            unsafe { std::mem::transmute(lanes) }
        })
    };
    let far_unless = |near: bool| if near { 0 } else { u16::MAX };
    let mismatches: Vec<_> =
        (0..=255).map(|symbol| vectors(&|wanted| far_unless(wanted == Some(symbol)))).collect();
    let steps = vectors(&|wanted| u16::from(wanted.is_some()));
    // Not from `vectors`, whose result the compiler may leave in memory.
    let mut ages = [_mm256_setzero_si256(); V];
    for (age, step) in ages.iter_mut().zip(steps) {
        *age = _mm256_sub_epi16(_mm256_setzero_si256(), step);
    }
    let (limit, mut count) = (_mm256_set1_epi16(bound as i16), 0);
    for &symbol in text {
        let last = ages[V - 1];
        let mut shorter = _mm256_alignr_epi8(last, _mm256_permute2x128_si256(last, last, 0x08), 14);
        for ((age, mismatch), step) in
            ages.iter_mut().zip(&mismatches[usize::from(symbol)]).zip(&steps)
        {
            let extended = _mm256_or_si256(std::mem::replace(&mut shorter, *age), *mismatch);
            *age = _mm256_adds_epu16(_mm256_min_epu16(*age, extended), *step);
        }
        // A minimal window ends here if the whole pattern's age did not grow, and is in the bound.
        let cap = _mm256_min_epu16(last, limit);
        let is_new = _mm256_cmpeq_epi16(_mm256_min_epu16(ages[V - 1], cap), ages[V - 1]);
        count += u64::from(_mm256_movemask_epi8(is_new) < 0);
    }
    count
}
