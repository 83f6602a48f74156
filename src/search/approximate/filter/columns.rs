//! The kernel that moves many of Myers' columns on at once, each over its own part of a string.
//!
//! It is plain loops over arrays of lanes, which the compiler turns into vectors, once for each
//! kernel set. Only the table look-up needs instructions by name.

use crate::Result;
use crate::runtime::Job;
use crate::search::approximate::matching::Code;
use crate::search::approximate::myers::Deltas;
use crate::simd::Isa;
use std::ops::Range;

pub(super) const LANES: usize = 32;
/// The rows in a word.
pub(super) const ROWS: usize = u32::BITS as usize;
/// The most columns in one call.
pub(super) const STEP: usize = 32;
const BYTES: usize = size_of::<u32>();

/// For each low nibble of a code, the rows of a word that accept it.
pub(super) type WordTable = [u32; 16];
/// A word for each lane.
type Vector = [u32; LANES];

/// A column for each lane.
#[derive(Default)]
pub(super) struct Columns {
    /// The vertical deltas of each word.
    words: Vec<Deltas<Vector>>,
    /// The distance in the last row.
    bottom: Vector,
    /// For each column of a step, the horizontal deltas that one word hands to the next, in bit 0.
    carries: Vec<Deltas<Vector>>,
}

impl Columns {
    /// Starts columns of `rows` rows, which are the last bits of their words.
    pub(super) fn reset(&mut self, job: &Job, rows: usize) -> Result<()> {
        let words = rows.div_ceil(ROWS);
        if self.words.is_empty() {
            self.words = job.filled(words, Deltas::default())?;
            self.carries = job.filled(STEP, Deltas::default())?;
        }
        self.words.fill(Deltas { plus: [u32::MAX; LANES], minus: [0; LANES] });
        self.words[0].plus = [u32::MAX << (words * ROWS - rows); LANES];
        self.bottom = [rows as u32; LANES];
        Ok(())
    }

    pub(super) fn free(self, job: &Job) {
        job.free(self.words);
        job.free(self.carries);
    }

    /// Moves on over `step` of each lane, and returns the least distance that each met. A lane that
    /// runs out reads zeros.
    pub(super) fn advance<C: Code>(
        &mut self,
        isa: Isa,
        tables: &[WordTable],
        lanes: &[&[C]; LANES],
        step: Range<usize>,
    ) -> Vector {
        let packed = transpose(lanes, step.start);
        match isa {
            Isa::Portable => self.advance_words(tables, &packed, step.len(), look_up),
            // SAFETY: an `Avx2` value proves that the CPU has this feature.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2(_) => unsafe { avx2::advance(self, tables, &packed, step.len()) },
        }
    }

    #[inline(always)]
    fn advance_words(
        &mut self,
        tables: &[WordTable],
        packed: &Packed,
        len: usize,
        look_up: impl Fn(&WordTable, &Vector, usize) -> Vector,
    ) -> Vector {
        let mut least = [u32::MAX; LANES];
        for (index, table) in tables.iter().enumerate() {
            let equal = |column: usize| look_up(table, &packed[column / BYTES], column % BYTES * 8);
            match (index == 0, index == tables.len() - 1) {
                (true, true) => self.advance_word::<true, true>(index, len, equal, &mut least),
                (true, false) => self.advance_word::<true, false>(index, len, equal, &mut least),
                (false, true) => self.advance_word::<false, true>(index, len, equal, &mut least),
                (false, false) => self.advance_word::<false, false>(index, len, equal, &mut least),
            }
        }
        least
    }

    #[inline(always)]
    fn advance_word<const IS_FIRST: bool, const IS_LAST: bool>(
        &mut self,
        index: usize,
        len: usize,
        equal: impl Fn(usize) -> Vector,
        least: &mut Vector,
    ) {
        let (mut word, mut bottom) = (self.words[index], self.bottom);
        for (column, carry) in self.carries[..len].iter_mut().enumerate() {
            for (lane, equal) in equal(column).into_iter().enumerate() {
                let of_lane =
                    |all: &Deltas<Vector>| Deltas { plus: all.plus[lane], minus: all.minus[lane] };
                let above = if IS_FIRST { Deltas::default() } else { of_lane(carry) };
                let mut vertical = of_lane(&word);
                let horizontal = vertical.advance(equal, above);
                (word.plus[lane], word.minus[lane]) = (vertical.plus, vertical.minus);
                let (plus, minus) = (horizontal.plus >> (ROWS - 1), horizontal.minus >> (ROWS - 1));
                if IS_LAST {
                    bottom[lane] = bottom[lane].wrapping_add(plus).wrapping_sub(minus);
                    least[lane] = least[lane].min(bottom[lane]);
                } else {
                    (carry.plus[lane], carry.minus[lane]) = (plus, minus);
                }
            }
        }
        (self.words[index], self.bottom) = (word, bottom);
    }
}

/// The low bytes of a step's codes, four columns to a word.
type Packed = [Vector; STEP / BYTES];

#[inline]
fn transpose<C: Code>(lanes: &[&[C]; LANES], start: usize) -> Packed {
    let mut packed = Packed::default();
    for (lane, codes) in lanes.iter().enumerate() {
        let codes = codes.get(start..).unwrap_or_default();
        let mut pack = |codes: &[C; STEP]| {
            for (words, &[a, b, c, d]) in packed.iter_mut().zip(codes.as_chunks().0) {
                let low = |code: C| code.index() as u8;
                words[lane] = u32::from_le_bytes([low(a), low(b), low(c), low(d)]);
            }
        };
        match codes.first_chunk() {
            Some(codes) => pack(codes),
            None => pack(&std::array::from_fn(|at| codes.get(at).copied().unwrap_or_default())),
        }
    }
    packed
}

/// The entries of `table` for the nibbles at bit `shift` of `packed`.
#[inline(always)]
fn look_up(table: &WordTable, packed: &Vector, shift: usize) -> Vector {
    packed.map(|bytes| table[(bytes >> shift) as usize % 16])
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::{Columns, LANES, Packed, Vector, WordTable};
    use std::arch::x86_64::*;
    use std::mem::transmute;

    #[target_feature(enable = "avx2")]
    pub(super) fn advance(
        columns: &mut Columns,
        tables: &[WordTable],
        packed: &Packed,
        len: usize,
    ) -> Vector {
        columns.advance_words(tables, packed, len, |table, packed, shift| {
            look_up(table, packed, shift)
        })
    }

    /// Three bits of a nibble choose in each half of the table, and the fourth between the halves.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn look_up(table: &WordTable, packed: &Vector, shift: usize) -> Vector {
        // SAFETY: the sizes agree, and any bits are valid in each of these types.
        let ([low, high], mut vectors) = unsafe {
            (
                transmute::<WordTable, [__m256; 2]>(*table),
                transmute::<Vector, [__m256i; LANES / 8]>(*packed),
            )
        };
        for vector in &mut vectors {
            let nibbles = _mm256_srl_epi32(*vector, _mm_cvtsi32_si128(shift as i32));
            *vector = _mm256_castps_si256(_mm256_blendv_ps(
                _mm256_permutevar8x32_ps(low, nibbles),
                _mm256_permutevar8x32_ps(high, nibbles),
                _mm256_castsi256_ps(_mm256_slli_epi32::<28>(nibbles)),
            ));
        }
        // SAFETY: as above.
        unsafe { transmute::<[__m256i; LANES / 8], Vector>(vectors) }
    }
}
