//! The two fastest known scans of plain text for minimal windows of bounded length. Both only count.

#[cfg(target_arch = "x86_64")]
mod lanes;

use crate::common::Bench;
use memchr::{memchr, memrchr};

/// The faster scan's name and time for all the patterns. Each must find `count` windows in all.
pub fn best_scan(
    bench: &mut Bench,
    name: &str,
    plain: &[u8],
    patterns: &[Vec<u8>],
    bound: usize,
    count: u64,
) -> (&'static str, f64) {
    let mut time = |label, scan: &dyn Fn(&[u8]) -> u64| {
        let run = || assert_eq!(patterns.iter().map(|it| scan(it)).sum::<u64>(), count);
        (label, bench.time(&format!("{name}/{label}"), run))
    };
    let by_greedy = time("greedy", &|pattern| greedy(plain, pattern, bound));
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && bound < usize::from(u16::MAX) {
        // SAFETY: AVX2 was detected above.
        let by_lanes = time("lanes", &|pattern| unsafe { lanes::count(plain, pattern, bound) });
        return if by_greedy.1 < by_lanes.1 { by_greedy } else { by_lanes };
    }
    by_greedy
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
