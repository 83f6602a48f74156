//! Weighted edit distance by diagonal transitions (Ukkonen, 1985; Landau and Vishkin, 1989).
//!
//! Cell (row, column) of the distance matrix lies on diagonal column − row, and distances never
//! fall along a diagonal. So the cells of distance at most c are described by a *wavefront*: the last
//! such row of each diagonal. A wavefront follows from a few earlier ones and from runs of matches.

use super::model::Weights;
use crate::Result;
use crate::runtime::{Buffer, Job, Meter};
use std::ops::{Deref, RangeInclusive};

/// The row of a diagonal that has no cell in the wavefront. It stays negative when 1 is added.
const UNREACHED: i32 = -2;

/// The rows of consecutive diagonals. `R` owns them or borrows them.
#[derive(Clone, Copy, Default)]
pub(super) struct Wavefront<R = Buffer<i32>> {
    first_diagonal: isize,
    rows: R,
}

impl<R: Deref<Target = [i32]>> Wavefront<R> {
    #[inline]
    fn row(&self, diagonal: isize) -> i32 {
        let index = diagonal.wrapping_sub(self.first_diagonal) as usize;
        self.rows.get(index).copied().unwrap_or(UNREACHED)
    }
}

impl Wavefront {
    pub(super) fn new(job: &Job) -> Self {
        Self { first_diagonal: 0, rows: Buffer::new(job) }
    }

    /// Whether the cell in `row` of `diagonal` is within this wavefront's distance.
    #[inline]
    pub(super) fn holds(&self, row: usize, diagonal: isize) -> bool {
        self.row(diagonal) >= row as i32
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    fn view(&self) -> Wavefront<&[i32]> {
        Wavefront { first_diagonal: self.first_diagonal, rows: &self.rows }
    }
}

/// A position of the pattern, one of the text, and the most steps to take from them.
pub(super) type Slide = (usize, usize, usize);

/// How many positions of the pattern in a row accept their symbols of the text.
#[inline]
pub(super) fn matches_in_a_row(
    accepts: impl Fn(usize, usize) -> bool,
    (row, column, most): Slide,
) -> usize {
    (0..most).find(|step| !accepts(row + step, column + step)).unwrap_or(most)
}

/// A distance matrix: a row for each prefix of the pattern, and a column for each of the text.
pub(super) struct DistanceMatrix<F> {
    pub(super) rows: usize,
    pub(super) columns: usize,
    pub(super) weights: Weights,
    /// Counts the [`matches_in_a_row`] from a cell.
    pub(super) slide: F,
}

impl<F: Fn(Slide) -> usize> DistanceMatrix<F> {
    /// Computes the part `diagonals` of the wavefront of `distance`. Wavefront c is kept in `wavefronts` at c
    /// modulo its length, a power of two that is above the heaviest weight or above `distance`.
    ///
    /// An alignment may start in row 0 of any diagonal of wavefront 0.
    #[inline]
    pub(super) fn advance<'w>(
        &self,
        meter: &mut Meter<'_>,
        wavefronts: &'w mut [Wavefront],
        distance: usize,
        diagonals: RangeInclusive<isize>,
    ) -> Result<&'w Wavefront> {
        let slots = wavefronts.len() - 1;
        let first = (*diagonals.start()).max(-(self.rows as isize));
        let diagonals = first..(*diagonals.end()).min(self.columns as isize) + 1;
        let (before, rest) = wavefronts.split_at_mut(distance & slots);
        let (new, after) = rest.split_first_mut().expect("the slot is in the ring");
        new.first_diagonal = first;
        new.rows.clear();
        new.rows.resize(diagonals.len(), UNREACHED)?;

        let Weights { insertion, deletion, substitution, .. } = self.weights;
        let earlier = |by| match distance.checked_sub(by).map(|c: usize| c & slots) {
            Some(slot) => {
                before.get(slot).unwrap_or_else(|| &after[slot - before.len() - 1]).view()
            }
            None => Wavefront::default(),
        };
        let (previous, substituted) = (earlier(1), earlier(substitution));
        let (inserted, deleted) = (earlier(insertion), earlier(deletion));
        for (diagonal, row) in diagonals.zip(&mut *new.rows) {
            let edited = (substituted.row(diagonal).max(inserted.row(diagonal + 1)) + 1)
                .max(deleted.row(diagonal - 1))
                .max(previous.row(diagonal));
            let entry = if distance == 0 && diagonal >= 0 { 0 } else { edited };
            *row = if entry < 0 { UNREACHED } else { self.last_row(entry as usize, diagonal) };
            meter.tick(1 + u64::from(row.abs_diff(entry)))?;
        }
        Ok(new)
    }

    /// The row where the matches from `row` of `diagonal` stop.
    #[inline]
    fn last_row(&self, row: usize, diagonal: isize) -> i32 {
        let last = self.rows.min(self.columns.wrapping_sub_signed(diagonal));
        let row = row.min(last);
        (row + (self.slide)((row, row.wrapping_add_signed(diagonal), last - row))) as i32
    }
}

/// The diagonals that a path from diagonal 0 can reach with weight `spent`.
#[inline]
pub(super) fn reachable(weights: Weights, spent: usize) -> RangeInclusive<isize> {
    -((spent / weights.insertion) as isize)..=(spent / weights.deletion) as isize
}

/// The diagonals from which one of `goals` can be reached with weight `left`.
#[inline]
pub(super) fn leading_to(
    weights: Weights,
    goals: RangeInclusive<isize>,
    left: usize,
) -> RangeInclusive<isize> {
    let shifts = reachable(weights, left);
    goals.start() - shifts.end()..=goals.end() - shifts.start()
}

/// Enough wavefronts to compute each from those before it.
pub(super) fn ring(job: &Job, weights: Weights) -> Result<Buffer<Wavefront>> {
    let len = (weights.heaviest() + 1).next_power_of_two();
    Buffer::collect(job, (0..len).map(|_| Wavefront::new(job)))
}
