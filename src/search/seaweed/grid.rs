//! Combing a grid of seaweeds, sixteen cells at a time.
//!
//! Each lane owns a stripe of neighbouring columns and runs one row behind the stripe to its left,
//! so the cells of a vector never depend on each other.

use crate::Result;
use crate::runtime::{Buffer, Job, Meter};
use crate::simd::{Isa, Simd, Vectorized};
use std::array::from_fn;

const LANES: usize = 16;
/// The stripes of a tile fit the first-level cache with room to spare.
const MAX_STRIPE_LEN: usize = 256;
/// Lanes that have not started or have finished comb rows of padding.
const PADDING: usize = LANES - 1;

/// Which cells match: those whose row and column have the same code. A row's code is not 0.
pub(super) struct Grid {
    pub(super) rows: Buffer<u16>,
    pub(super) columns: Buffer<u16>,
    /// Whether a row's code is a single bit instead, and matches the columns that have that bit.
    pub(super) has_classes: bool,
}

/// One column of each stripe. The leftmost stripe is in the last lane.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct StripeColumns {
    labels: [u16; LANES],
    codes: [u16; LANES],
}

impl StripeColumns {
    /// Columns that match nothing and are crossed by everything.
    const PADDING: Self = Self { labels: [u16::MAX; LANES], codes: [0; LANES] };
}

/// The rows, with PADDING rows before and after that match nothing, so that the staggered lanes
/// need no special case. A row matches a column when the column's code, masked, equals the row's.
struct StaggeredRows {
    labels: Buffer<u16>,
    masks: Buffer<u16>,
    codes: Buffer<u16>,
}

impl Grid {
    /// The labels of a tile must fit a lane, and its time must fit between two ticks.
    pub(super) const MAX_ROWS: usize = 1 << 14;

    /// Combs the seaweeds that enter each row and each column. Their labels are below `labels`.
    pub(super) fn comb(
        &self,
        job: &Job,
        across: &mut [u32],
        down: &mut [u32],
        labels: usize,
        meter: &mut Meter<'_>,
    ) -> Result<()> {
        let tiles = down.len().div_ceil(MAX_STRIPE_LEN * LANES);
        let stripe_len = down.len().div_ceil(tiles * LANES);
        let (mut rows, mut tile) = (self.padded_rows(job)?, Buffer::new(job));
        let width = stripe_len * LANES;
        for (down, codes) in down.chunks_mut(width).zip(self.columns.chunks(width)) {
            let names =
                (labels > 1 << 16).then(|| rank(job, [across, down], labels)).transpose()?;
            tile.clear();
            tile.extend(std::iter::repeat_n(StripeColumns::PADDING, stripe_len))?;
            rows.comb(job.isa, &mut tile, across, down, codes);
            if let Some(names) = names {
                across.iter_mut().chain(down).for_each(|label| *label = names[*label as usize]);
            }
            meter.tick((stripe_len * rows.labels.len()) as u64)?;
        }
        Ok(())
    }

    fn padded_rows(&self, job: &Job) -> Result<StaggeredRows> {
        let padded = |value| Buffer::filled(job, self.rows.len() + 2 * PADDING, value);
        let mut rows = StaggeredRows { labels: padded(0)?, masks: padded(0)?, codes: padded(1)? };
        for (at, &code) in (PADDING..).zip(&*self.rows) {
            (rows.masks[at], rows.codes[at]) = (if self.has_classes { code } else { !0 }, code);
        }
        Ok(rows)
    }
}

/// Replaces distinct labels below `bound` by their ranks, and returns the label of each rank.
fn rank(job: &Job, lists: [&mut [u32]; 2], bound: usize) -> Result<Buffer<u32>> {
    let mut words = Buffer::filled(job, bound.div_ceil(32), (0u32, 0))?;
    for &label in lists.iter().flat_map(|list| list.iter()) {
        words[label as usize / 32].0 |= 1 << (label % 32);
    }
    let mut count = 0;
    for (bits, before) in words.iter_mut().filter(|word| word.0 != 0) {
        (*before, count) = (count, count + bits.count_ones());
    }
    let mut names = Buffer::filled(job, count as usize, 0)?;
    for label in lists.into_iter().flatten() {
        let (bits, before) = words[*label as usize / 32];
        let rank = before + (bits & !(u32::MAX << (*label % 32))).count_ones();
        names[rank as usize] = std::mem::replace(label, rank);
    }
    Ok(names)
}

impl StaggeredRows {
    /// Moves the labels into lanes, combs them, and moves them back.
    fn comb(
        &mut self,
        isa: Isa,
        tile: &mut [StripeColumns],
        across: &mut [u32],
        down: &mut [u32],
        codes: &[u16],
    ) {
        self.labels[PADDING..].iter_mut().zip(&*across).for_each(|(to, &from)| *to = from as u16);
        let stripes = down.chunks(tile.len()).zip(codes.chunks(tile.len()));
        for ((labels, codes), lane) in stripes.zip((0..LANES).rev()) {
            for ((columns, &label), &code) in tile.iter_mut().zip(labels).zip(codes) {
                (columns.labels[lane], columns.codes[lane]) = (label as u16, code);
            }
        }
        isa.run(CombTile { rows: self, tile });
        for (labels, lane) in down.chunks_mut(tile.len()).zip((0..LANES).rev()) {
            labels.iter_mut().zip(&*tile).for_each(|(to, from)| *to = from.labels[lane].into());
        }
        across.iter_mut().zip(&self.labels[PADDING..]).for_each(|(to, &from)| *to = from.into());
    }
}

struct CombTile<'a> {
    rows: &'a mut StaggeredRows,
    tile: &'a mut [StripeColumns],
}

impl Vectorized for CombTile<'_> {
    type Output = ();

    /// The compiler turns the loop over lanes into vectors.
    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        comb_lanes(self.rows, self.tile);
    }
}

/// Separate references tell the compiler that the rows and the tile do not overlap.
#[inline(always)]
fn comb_lanes(rows: &mut StaggeredRows, tile: &mut [StripeColumns]) {
    for at in 0..=rows.labels.len() - LANES {
        let load = |items: &[u16]| -> [u16; LANES] { from_fn(|lane| items[at..][..LANES][lane]) };
        let (masks, codes, mut across) = (load(&rows.masks), load(&rows.codes), load(&rows.labels));
        for columns in tile.iter_mut() {
            for lane in 0..LANES {
                // At a match the seaweeds turn. Otherwise they cross, unless they have before.
                // In plain form: `if is_match || across > down { swap(across, down) }`.
                let turn = if columns.codes[lane] & masks[lane] == codes[lane] { !0 } else { 0 };
                let down = columns.labels[lane];
                columns.labels[lane] = across[lane].max(down & !turn);
                across[lane] = down.min(across[lane] | turn);
            }
        }
        rows.labels[at..][..LANES].copy_from_slice(&across);
    }
}
