//! Where a phrase ends, which depends only on the content.

/// The length of the phrase that starts `window`: from `MIN` up, the one whose last `HASHED` items
/// have the least hash, and the longest of those.
///
/// Two parses of the same content soon pick the same cut, and agree from there on. A short period
/// is always cut at the same phase, so it becomes a run of one phrase.
#[inline(always)]
pub(super) fn cut<const MIN: usize, const HASHED: usize, const MAX: usize>(
    window: &[impl Copy + Into<u32>; MAX],
) -> usize {
    const FACTORS: [u16; 4] = [0x9e37, 0x6a09, 0xbb67, 0x3c6f];
    /// The bits of a key that break ties.
    const SHORTFALL: u16 = 63;
    const { assert!(HASHED <= MIN && MAX - MIN <= SHORTFALL as usize) };
    // A plain loop over keys of 16 bits, which the compiler turns into vector code on any target.
    // In plain form: `(MIN..=MAX).min_by_key(|len| (hash(len) >> 6, MAX - len))`.
    let shortfalls = const { countdown::<MAX>() };
    let mut least = u16::MAX;
    for last in MIN - 1..MAX {
        let mut hash = 0x8000_u16;
        for back in 0..HASHED {
            let item: u32 = window[last - back].into();
            hash = hash.wrapping_add(((item ^ item >> 16) as u16).wrapping_mul(FACTORS[back]));
        }
        least = least.min(hash & !SHORTFALL | shortfalls[last]);
    }
    MAX - usize::from(least & SHORTFALL)
}

/// `N - 1` down to 0.
const fn countdown<const N: usize>() -> [u16; N] {
    let (mut numbers, mut at) = ([0; N], 0);
    while at < N {
        numbers[at] = (N - 1 - at) as u16;
        at += 1;
    }
    numbers
}
