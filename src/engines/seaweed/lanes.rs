//! Combing a grid of seaweeds, a vector of cells at a time.
//!
//! Each lane owns a stripe of neighbouring columns and runs one row behind the lane to its left, so
//! the cells of a vector never depend on each other.

use super::Buffer;
use crate::Result;
use crate::job::{Job, Meter};
use crate::simd::Isa;
use std::array::from_fn;
use std::ops::{BitAnd, BitOr, Not};

/// The stripes of a tile fit the first-level cache with room to spare.
const MAX_STRIPE_LEN: usize = 256;

/// What a lane holds: a label, or what tells whether a row and a column match.
pub(super) trait Lane:
    Copy + Ord + Into<u32> + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self>
{
    const BITS: u32;
    const ZERO: Self;

    /// The low bits of `value`.
    fn of(value: u32) -> Self;
}

impl Lane for u16 {
    const BITS: u32 = 16;
    const ZERO: Self = 0;

    fn of(value: u32) -> Self {
        value as u16
    }
}

impl Lane for u32 {
    const BITS: u32 = 32;
    const ZERO: Self = 0;

    fn of(value: u32) -> Self {
        value
    }
}

/// The rows of a grid that is combed `N` lanes at a time. A row matches a column when the column's
/// code, masked, equals the row's, which is not 0.
///
/// `N − 1` rows at either end are padding: they match nothing and cross everything.
pub(super) struct Rows<'a, L, const N: usize> {
    labels: Buffer<'a, L>,
    masks: Buffer<'a, L>,
    codes: Buffer<'a, L>,
}

/// One column of each stripe. The leftmost stripe is in the last lane.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Columns<L, const N: usize> {
    labels: [L; N],
    codes: [L; N],
}

impl<'a, L: Lane, const N: usize> Rows<'a, L, N> {
    /// Rows with these masks and codes, labelled from the last one up.
    pub(super) fn new(job: &'a Job, rows: impl ExactSizeIterator<Item = (L, L)>) -> Result<Self> {
        let len = rows.len();
        let padded = |value| Buffer::filled(job, len + 2 * (N - 1), value);
        let (mut labels, mut masks, mut codes) =
            (padded(L::ZERO)?, padded(L::ZERO)?, padded(!L::ZERO)?);
        for (row, (mask, code)) in rows.enumerate() {
            let at = N - 1 + row;
            (labels[at], masks[at], codes[at]) = (L::of((len - 1 - row) as u32), mask, code);
        }
        Ok(Self { labels, masks, codes })
    }

    /// The label of the seaweed in each row.
    pub(super) fn labels(&self) -> impl Iterator<Item = u32> {
        self.labels[N - 1..self.labels.len() - (N - 1)].iter().map(|&label| label.into())
    }

    /// Combs the rows across the columns with these `codes`, whose seaweeds have these `labels`.
    pub(super) fn comb(
        &mut self,
        labels: &mut [u32],
        codes: &[L],
        meter: &mut Meter<'_>,
    ) -> Result<()> {
        let job = self.labels.job();
        let padding = Columns { labels: [!L::ZERO; N], codes: [L::ZERO; N] };
        let tiles = labels.len().div_ceil(MAX_STRIPE_LEN * N).max(1);
        let stripe_len = labels.len().div_ceil(tiles * N).max(1);
        let mut tile = Buffer::filled(job, stripe_len, padding)?;
        for (labels, codes) in labels.chunks_mut(stripe_len * N).zip(codes.chunks(stripe_len * N)) {
            tile.fill(padding);
            let stripes = labels.chunks(stripe_len).zip(codes.chunks(stripe_len));
            for ((labels, codes), lane) in stripes.zip((0..N).rev()) {
                for ((columns, &label), &code) in tile.iter_mut().zip(labels).zip(codes) {
                    (columns.labels[lane], columns.codes[lane]) = (L::of(label), code);
                }
            }
            match job.isa {
                Isa::Portable => self.comb_tile(&mut tile),
                // SAFETY: the token proves that the CPU has AVX2.
                #[cfg(target_arch = "x86_64")]
                Isa::Avx2(_) => unsafe { self.comb_tile_avx2(&mut tile) },
            }
            for (labels, lane) in labels.chunks_mut(stripe_len).zip((0..N).rev()) {
                for (label, columns) in labels.iter_mut().zip(&*tile) {
                    *label = columns.labels[lane].into();
                }
            }
            meter.tick((stripe_len * self.labels.len()) as u64)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn comb_tile(&mut self, tile: &mut [Columns<L, N>]) {
        let load = |items: &[L], at: usize| -> [L; N] { from_fn(|lane| items[at..at + N][lane]) };
        for at in 0..=self.labels.len() - N {
            let (masks, codes) = (load(&self.masks, at), load(&self.codes, at));
            let mut across = load(&self.labels, at);
            for columns in tile.iter_mut() {
                for lane in 0..N {
                    // At a match the seaweeds turn. Otherwise they cross, unless they have before.
                    let is_match = columns.codes[lane] & masks[lane] == codes[lane];
                    let turn = if is_match { !L::ZERO } else { L::ZERO };
                    let down = columns.labels[lane];
                    columns.labels[lane] = across[lane].max(down & !turn);
                    across[lane] = down.min(across[lane] | turn);
                }
            }
            self.labels[at..at + N].copy_from_slice(&across);
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn comb_tile_avx2(&mut self, tile: &mut [Columns<L, N>]) {
        self.comb_tile(tile);
    }
}
