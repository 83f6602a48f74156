//! Many of Myers' columns that move on at once, each over its own part of a string.
//!
//! This is plain loops over arrays of lanes, which the compiler turns into vectors. Only the table
//! look-up needs a [`Simd`] method.

use crate::Result;
use crate::runtime::{Buffer, Job};
use crate::scan::Code;
use crate::scan::approximate::myers::Deltas;
use crate::simd::{Isa, Lane, Simd, Vectorized};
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
type LaneWords = [u32; LANES];

/// A column for each lane.
pub(super) struct LaneColumns {
    /// The vertical deltas of each word.
    words: Buffer<Deltas<LaneWords>>,
    /// The distance in the last row.
    bottom: LaneWords,
    /// For each column of a step, the horizontal deltas that one word hands to the next, in bit 0.
    carries: Buffer<Deltas<LaneWords>>,
}

impl LaneColumns {
    pub(super) fn new(job: &Job) -> Self {
        Self { words: Buffer::new(job), bottom: [0; LANES], carries: Buffer::new(job) }
    }

    /// Starts columns of `rows` rows, which are the last bits of their words.
    pub(super) fn reset(&mut self, rows: usize) -> Result<()> {
        let words = rows.div_ceil(ROWS);
        self.words.resize(words, Deltas::default())?;
        self.carries.resize(STEP, Deltas::default())?;
        self.words.fill(Deltas { plus: [u32::MAX; LANES], minus: [0; LANES] });
        self.words[0].plus = [u32::MAX << (words * ROWS - rows); LANES];
        self.bottom = [rows as u32; LANES];
        Ok(())
    }

    /// Moves on over `step` of each lane, and returns the least distance that each met. A lane that
    /// runs out reads zeros.
    pub(super) fn advance<C: Code>(
        &mut self,
        isa: Isa,
        tables: &[WordTable],
        lanes: &[&[C]; LANES],
        step: Range<usize>,
    ) -> LaneWords {
        let packed = &transpose(lanes, step.start);
        isa.run(Advance { columns: self, tables, packed, len: step.len() })
    }
}

struct Advance<'a> {
    columns: &'a mut LaneColumns,
    tables: &'a [WordTable],
    packed: &'a Packed,
    len: usize,
}

impl Vectorized for Advance<'_> {
    type Output = LaneWords;

    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S) -> LaneWords {
        let mut least = [u32::MAX; LANES];
        for index in 0..self.tables.len() {
            match (index == 0, index == self.tables.len() - 1) {
                (true, true) => self.word::<true, true>(simd, index, &mut least),
                (true, false) => self.word::<true, false>(simd, index, &mut least),
                (false, true) => self.word::<false, true>(simd, index, &mut least),
                (false, false) => self.word::<false, false>(simd, index, &mut least),
            }
        }
        least
    }
}

impl Advance<'_> {
    #[inline(always)]
    fn word<const IS_FIRST: bool, const IS_LAST: bool>(
        &mut self,
        simd: impl Simd,
        index: usize,
        least: &mut LaneWords,
    ) {
        let Self { ref mut columns, tables, packed, len } = *self;
        let table = tables[index];
        let (mut word, mut bottom) = (columns.words[index], columns.bottom);
        for (column, carry) in columns.carries[..len].iter_mut().enumerate() {
            let equal = look_up(simd, &table, &packed[column / BYTES], column % BYTES * 8);
            for (lane, equal) in equal.into_iter().enumerate() {
                let of_lane = |all: &Deltas<LaneWords>| Deltas {
                    plus: all.plus[lane],
                    minus: all.minus[lane],
                };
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
        (columns.words[index], columns.bottom) = (word, bottom);
    }
}

/// The low bytes of a step's codes, four columns to a word.
type Packed = [LaneWords; STEP / BYTES];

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
fn look_up(simd: impl Simd, table: &WordTable, packed: &LaneWords, shift: usize) -> LaneWords {
    let mut lanes = *packed;
    for lane in &mut lanes {
        *lane = (*lane >> shift) % 16;
    }
    for vector in lanes.as_chunks_mut::<{ u32::COUNT }>().0 {
        simd.store(simd.look_up(table, 0, simd.load(vector)), vector);
    }
    lanes
}
