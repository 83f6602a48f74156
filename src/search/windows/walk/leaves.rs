//! Short rules spelt out, so that a greedy step inside one is a vector comparison, not a descent.

use crate::grammar::Node;
use crate::pattern::Letter;
use crate::runtime::{Buffer, Job};
use crate::simd::Isa;
use crate::{Pattern, Result};

/// The longest leaf: one bit of a word for each symbol.
pub(super) const MAX_LEN: usize = 64;
type Cells = [u8; MAX_LEN];

pub(super) struct Leaves<'a> {
    isa: Isa,
    letters: &'a [Letter],
    /// Where each leaf starts in `cells`, which goes on for [`MAX_LEN`] after the last.
    starts: Buffer<'a, u32>,
    cells: Buffer<'a, u8>,
}

impl<'a> Leaves<'a> {
    /// Nanoseconds for each rule.
    pub(super) const COST: f64 = 10.0;

    /// `None` unless the pattern is literal, its letters fit bytes, and memory is to spare.
    pub(super) fn new(job: &'a Job, nodes: &[Node], pattern: &'a Pattern) -> Result<Option<Self>> {
        let Some(letters) = pattern.literal().filter(|_| pattern.letter_count() <= 256) else {
            return Ok(None);
        };
        let is_leaf = |node: &Node| (1..=MAX_LEN as u64).contains(&node.len);
        let total: u64 = nodes.iter().filter(|node| is_leaf(node)).map(|node| node.len).sum();
        if total + 4 * nodes.len() as u64 > (job.memory_left() / 2).min(u32::MAX.into()) {
            return Ok(None);
        }
        let mut starts = Buffer::filled(job, nodes.len(), 0)?;
        let mut cells = Buffer::filled(job, total as usize + MAX_LEN, 0)?;
        let (mut end, mut meter) = (0, job.meter());
        for (id, node) in nodes.iter().enumerate().filter(|(_, node)| is_leaf(node)) {
            starts[id] = end as u32;
            if node.is_pair() {
                // Copies of one length are the fastest. What they spill is overwritten next.
                for child in [node.left as usize, node.right as usize] {
                    let start = starts[child] as usize;
                    cells.copy_within(start..start + MAX_LEN, end);
                    end += nodes[child].len as usize;
                }
            } else {
                cells[end] = pattern.letter(node.symbol()) as u8;
                end += 1;
            }
            meter.tick(Self::COST as u64)?;
        }
        Ok(Some(Self { isa: job.isa, letters, starts, cells }))
    }

    /// Matches on through a leaf of `len` symbols, from its end if `MIRRORED`. Returns how much of
    /// the pattern is then matched, and the symbols read: all of them, unless the match is complete.
    #[inline]
    pub(super) fn advance<const MIRRORED: bool>(
        &self,
        rule: u32,
        len: u64,
        matched: u32,
    ) -> (u32, u64) {
        let start = self.starts[rule as usize] as usize;
        let cells = self.cells[start..].first_chunk().expect("the cells are padded");
        match self.isa {
            Isa::Portable => self.advance_with::<MIRRORED>(len, matched, |letter| {
                cells.iter().rfold(0, |bits, &cell| bits << 1 | u64::from(cell == letter))
            }),
            #[cfg(target_arch = "x86_64")]
            // SAFETY: the token proves these features.
            Isa::Avx2(_) => unsafe { self.advance_with_avx2::<MIRRORED>(cells, len, matched) },
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt")]
    fn advance_with_avx2<const MIRRORED: bool>(
        &self,
        cells: &Cells,
        len: u64,
        matched: u32,
    ) -> (u32, u64) {
        use std::arch::x86_64::*;
        // SAFETY: both are 64 bytes of plain integers.
        let [low, high] = unsafe { std::mem::transmute::<Cells, [__m256i; 2]>(*cells) };
        self.advance_with::<MIRRORED>(len, matched, |letter| {
            let wanted = _mm256_set1_epi8(letter as i8);
            let bits =
                |half| u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(half, wanted)) as u32);
            bits(low) | bits(high) << 32
        })
    }

    /// Bit i of `places(letter)` says whether cell i holds the letter.
    #[inline(always)]
    fn advance_with<const MIRRORED: bool>(
        &self,
        len: u64,
        mut matched: u32,
        places: impl Fn(u8) -> u64,
    ) -> (u32, u64) {
        let (n, mut unread) = (self.letters.len(), u64::MAX >> (64 - len));
        loop {
            let position = if MIRRORED { n - 1 - matched as usize } else { matched as usize };
            let hits = places(self.letters[position] as u8) & unread;
            if hits == 0 {
                return (matched, len);
            }
            unread &= if MIRRORED { (1 << hits.ilog2()) - 1 } else { hits ^ hits.wrapping_neg() };
            matched += 1;
            if matched as usize == n {
                return (matched, len - u64::from(unread.count_ones()));
            }
        }
    }
}
