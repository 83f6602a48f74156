//! Canonical Huffman codes for the tokens of the rules, short enough to decode in one look-up.

use crate::Result;
use crate::error::fail;
use crate::formats::bits::{BitReader, BitWriter};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The number of tokens that a code covers.
pub(super) const TOKENS: usize = 330;
pub(super) const MAX_LEN: u8 = 11;
/// The bits in which a length is stored.
const LEN_BITS: u32 = 4;

/// The length of each token's code word, or 0 if it has none. This defines the code.
#[derive(Clone, Copy)]
pub(super) struct CodeLengths(pub(super) [u8; TOKENS]);

impl CodeLengths {
    /// A code for tokens that occur `counts` times.
    pub(super) fn fit(mut counts: [u32; TOKENS]) -> Self {
        loop {
            let lengths = optimal_lengths(&counts);
            if lengths.iter().all(|&len| len <= MAX_LEN) {
                return Self(lengths);
            }
            // Flatter counts give a shallower tree.
            counts = counts.map(|count| count.div_ceil(2));
        }
    }

    pub(super) fn write(&self, bits: &mut BitWriter) -> Result<()> {
        self.0.iter().try_for_each(|&len| match len {
            0 => bits.write(0, 1),
            _ => bits.write(u32::from(len) << 1 | 1, 1 + LEN_BITS),
        })
    }

    /// Reads the lengths of the first `tokens`. The others have no word.
    pub(super) fn read(bits: &mut BitReader, tokens: usize) -> Result<Self> {
        let mut lengths = [0; TOKENS];
        let mut room = 1 << MAX_LEN;
        for len in &mut lengths[..tokens] {
            if bits.read(1) == 1 {
                *len = bits.read(LEN_BITS) as u8;
                if !(1..=MAX_LEN).contains(len) {
                    fail!(Format, "a code word has {len} bits, not 1 to {MAX_LEN}");
                }
                room -= 1 << (MAX_LEN - *len);
            }
        }
        if room < 0 {
            fail!(Format, "a code has more words than their lengths allow");
        }
        Ok(Self(lengths))
    }

    /// Each token's code word, with its first bit lowest. Words count up by length, then by token.
    pub(super) fn words(&self) -> [u16; TOKENS] {
        let (mut words, mut next) = ([0; TOKENS], [0_u16; MAX_LEN as usize + 2]);
        self.0.iter().filter(|&&len| len > 0).for_each(|&len| next[usize::from(len) + 1] += 1);
        for len in 1..=usize::from(MAX_LEN) {
            next[len] = 2 * (next[len - 1] + next[len]);
        }
        for (word, &len) in words.iter_mut().zip(&self.0).filter(|(_, len)| **len > 0) {
            *word = next[usize::from(len)].reverse_bits() >> (16 - len);
            next[usize::from(len)] += 1;
        }
        words
    }

    /// Sets every entry of `table` whose index starts with a token's word to `entry(token, len)`.
    pub(super) fn fill_table<T: Copy>(&self, table: &mut [T], entry: impl Fn(u16, u8) -> T) {
        for (token, (len, word)) in self.0.into_iter().zip(self.words()).enumerate() {
            if len > 0 {
                let entry = entry(token as u16, len);
                table[word.into()..].iter_mut().step_by(1 << len).for_each(|slot| *slot = entry);
            }
        }
    }
}

/// Huffman's algorithm. A lone token still gets one bit, so that every rule takes room in a file.
fn optimal_lengths(counts: &[u32; TOKENS]) -> [u8; TOKENS] {
    let occurring = counts.iter().copied().zip(0..).filter(|&(count, _)| count > 0);
    let mut heap: BinaryHeap<Reverse<(u32, usize)>> = occurring.map(Reverse).collect();
    let mut merges = Vec::new();
    while let (Some(Reverse(a)), Some(Reverse(b))) = (heap.pop(), heap.pop()) {
        heap.push(Reverse((a.0 + b.0, TOKENS + merges.len())));
        merges.push([a.1, b.1]);
    }
    let mut depths = [0; 2 * TOKENS];
    for (merge, children) in merges.into_iter().enumerate().rev() {
        for child in children {
            depths[child] = depths[TOKENS + merge] + 1;
        }
    }
    std::array::from_fn(|token| depths[token].max(u8::from(counts[token] > 0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn skewed_counts_give_a_complete_code_of_bounded_length() {
        let counts = std::array::from_fn(|token| 1 << token.saturating_sub(TOKENS - 20));
        let lengths = CodeLengths::fit(counts);
        assert!(lengths.0.iter().all(|len| (1..=MAX_LEN).contains(len)));
        let mut table = vec![None; 1 << MAX_LEN];
        lengths.fill_table(&mut table, |token, _| Some(usize::from(token)));
        assert!(table.iter().all(Option::is_some));
        for (token, word) in lengths.words().into_iter().enumerate() {
            assert_eq!(table[usize::from(word)], Some(token));
        }
    }
}
