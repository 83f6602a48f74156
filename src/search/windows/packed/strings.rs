//! The packed rows of the terminals and the leaves.

use super::row::{BACKWARD, FORWARD, PackedRow};
use crate::Result;
use crate::grammar::{Direction, Symbols};
use crate::index::JoinOrder;
use crate::pattern::{Letter, OTHER};
use crate::runtime::Buffer;
use crate::search::windows::problem::Problem;
use crate::simd::{Lane, Simd, Vectorized};

/// A leaf is asked whether it contains the pattern yet after every so many symbols.
const SYMBOLS_PER_CHECK: usize = 16;

/// Puts the row of each string of the plan in its slot. The fields are those of a sweep.
pub(super) struct StringRows<'a, T, const N: usize> {
    pub(super) problem: Problem<'a>,
    pub(super) positions: &'a [usize],
    pub(super) shift: u32,
    pub(super) order: Option<&'a JoinOrder>,
    pub(super) rows: &'a mut [PackedRow<T, N>],
}

impl<T: Lane, const N: usize> Vectorized for StringRows<'_, T, N> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Result<()> {
        let Problem { job, plan, pattern, .. } = self.problem;
        let (other, mut meter) = (self.of_letter(OTHER), job.meter());
        let slot = |id: usize| self.order.map_or(id, |order| order.string_slots[id - 1] as usize);
        for id in plan.terminals() {
            let letter = pattern.letter(plan.nodes[id].symbol());
            self.rows[slot(id)] = if letter == OTHER { other } else { self.of_letter(letter) };
            meter.tick(N as u64)?;
        }
        if plan.leaves().is_empty() {
            return Ok(());
        }
        let letters = 0..pattern.letter_count() as Letter;
        let of_letters = Buffer::collect(job, letters.map(|letter| self.of_letter(letter)))?;
        for id in plan.leaves() {
            let leaf = plan.nodes.string(id as u32);
            let (mut row, read) = self.join_symbols(simd, &of_letters, leaf, Direction::Forward);
            if read < leaf.len() {
                let (from_end, _) = self.join_symbols(simd, &of_letters, leaf, Direction::Backward);
                row.0[BACKWARD] = from_end.0[BACKWARD];
            }
            self.rows[slot(id)] = row;
            meter.tick(2 * read as u64)?;
        }
        Ok(())
    }
}

impl<T: Lane, const N: usize> StringRows<'_, T, N> {
    fn of_letter(&self, letter: Letter) -> PackedRow<T, N> {
        // An excluded symbol counts as too long for any window.
        if self.problem.pattern.is_excluded(letter) {
            return PackedRow([[T::MAX; N]; 2]);
        }
        let mut row = [std::array::from_fn::<_, N, _>(|lane| lane); 2];
        let (done, n) = (
            if PackedRow::<T, N>::HAS_SLACK { N } else { N + (1 >> self.shift) },
            self.positions.len(),
        );
        for (lane, &position) in self.positions.iter().enumerate() {
            if self.problem.pattern.accepts_letter(position, letter) {
                row[FORWARD][lane] = if lane + 1 == n { done } else { lane + 1 };
                row[BACKWARD][lane] = if lane == 0 { done } else { lane - 1 };
            }
        }
        PackedRow(row.map(|lanes| lanes.map(|value| T::truncating(value as u64))))
    }

    /// The row of the symbols at one end of a leaf, and their number. It stops where more would not
    /// change the lanes of that `direction`: past the bound, or once every match is complete.
    #[inline(always)]
    fn join_symbols<S: Simd>(
        &self,
        simd: S,
        of_letters: &[PackedRow<T, N>],
        leaf: Symbols<'_>,
        direction: Direction,
    ) -> (PackedRow<T, N>, usize) {
        let Problem { pattern, goal, .. } = self.problem;
        let letter = |read: usize| pattern.letter(leaf.get(direction.index(read, leaf.len())));
        let (mut row, mut read) = (of_letters[letter(0) as usize], 1);
        let one = T::truncating(1 >> self.shift);
        while (read as u64) < goal.bound.min(leaf.len() as u64) {
            let (next, len) =
                (&of_letters[letter(read) as usize], T::saturating(read as u64 >> self.shift));
            row = match direction {
                Direction::Forward => PackedRow::join(simd, &row, next, [len, one]),
                Direction::Backward => PackedRow::join(simd, next, &row, [one, len]),
            };
            read += 1;
            if read % SYMBOLS_PER_CHECK == 0 {
                let slowest = match direction {
                    Direction::Forward => row.0[FORWARD][0],
                    Direction::Backward => row.0[BACKWARD][self.positions.len() - 1],
                };
                if slowest.index() >= N {
                    break;
                }
            }
        }
        (row, read)
    }
}
