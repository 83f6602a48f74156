//! The summaries of the rules in one direction. The comments here speak of the forward one.

use super::reach::{self, Compose};
use crate::Result;
use crate::grammar::Direction;
use crate::runtime::{Buffer, Meter};
use crate::search::windows::problem::Problem;
use crate::search::windows::seam::ParetoPoint;
use crate::simd::Lane;

/// The summary of every rule that holds no symbol of the pattern. It is never released.
const BLANK: usize = 0;
/// Stands for the summary of a leaf that no pair has needed yet.
const UNMADE: u32 = u32::MAX;

struct RuleSummary {
    /// The rule's Pareto points that are within the bound.
    points: Buffer<ParetoPoint>,
    /// Where its row starts. Entry j of the row is how many positions a greedy match has when it
    /// leaves the rule, if it entered with j. A rule has no row if no window passes through it,
    /// because it contains the pattern or is as long as the bound.
    row: Option<usize>,
    /// The number of rules that have this summary and are still to be read.
    users: u32,
}

/// Summaries and rows are used again once released, which keeps them in the cache.
pub(super) struct Summaries<'a, T> {
    problem: Problem<'a>,
    direction: Direction,
    of_rule: Buffer<u32>,
    summaries: Buffer<RuleSummary>,
    rows: Buffer<T>,
    row_len: usize,
    free_summaries: Buffer<usize>,
    free_rows: Buffer<usize>,
    /// The points of the summary that is being made.
    points: Buffer<ParetoPoint>,
    /// The positions that accept one letter.
    positions: Buffer<u32>,
}

impl<'a, T: Lane> Summaries<'a, T> {
    /// Summarises the terminals.
    pub(super) fn new(problem: Problem<'a>, direction: Direction) -> Result<Self> {
        let Problem { job, plan, pattern, .. } = problem;
        let mut all = Self {
            problem,
            direction,
            of_rule: Buffer::filled(job, plan.nodes.len(), BLANK as u32)?,
            summaries: Buffer::new(job),
            rows: Buffer::new(job),
            row_len: reach::row_len::<T>(pattern.len()),
            free_summaries: Buffer::new(job),
            free_rows: Buffer::new(job),
            points: Buffer::filled(job, 1, ParetoPoint::NONE)?,
            positions: Buffer::new(job),
        };
        all.store(None)?;
        all.of_rule[plan.leaves()].fill(UNMADE);
        let (mut of_letter, mut meter) =
            (Buffer::filled(job, pattern.letter_count(), None)?, job.meter());
        for id in plan.terminals() {
            let letter = pattern.letter(plan.nodes[id].symbol());
            let index = match of_letter[letter as usize] {
                Some(index) => all.share(index),
                None => all.summarise_string(id as u32, &mut meter)?,
            };
            (of_letter[letter as usize], all.of_rule[id]) = (Some(index), index as u32);
        }
        Ok(all)
    }

    #[inline]
    pub(super) fn points(&self, rule: u32) -> &[ParetoPoint] {
        &self.summaries[self.of_rule[rule as usize] as usize].points
    }

    /// Summarises the leaves among a pair's children. Doing so no sooner keeps few rows alive.
    #[inline]
    pub(super) fn add_leaves_of(&mut self, id: usize, meter: &mut Meter<'_>) -> Result<()> {
        let node = self.problem.plan.nodes[id];
        for child in [node.left, node.right] {
            if self.of_rule[child as usize] == UNMADE {
                self.of_rule[child as usize] = self.summarise_string(child, meter)? as u32;
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn add_pair(&mut self, id: usize) -> Result<()> {
        self.of_rule[id] = self.summarise_pair(id)? as u32;
        Ok(())
    }

    /// Lets go of a rule that nothing will read again.
    #[inline]
    pub(super) fn release(&mut self, rule: u32) -> Result<()> {
        let index = self.of_rule[rule as usize] as usize;
        let summary = &mut self.summaries[index];
        summary.users -= u32::from(index != BLANK);
        if summary.users == 0 {
            summary.row.map_or(Ok(()), |row| self.free_rows.push(row))?;
            self.free_summaries.push(index)?;
        }
        Ok(())
    }

    #[inline]
    fn share(&mut self, index: usize) -> usize {
        self.summaries[index].users += u32::from(index != BLANK);
        index
    }

    /// Makes a summary of `self.points` and `row`, with one user.
    #[inline]
    fn store(&mut self, row: Option<usize>) -> Result<usize> {
        let index = self.free_summaries.pop().unwrap_or(self.summaries.len());
        if index == self.summaries.len() {
            self.summaries.push(RuleSummary {
                points: Buffer::new(self.problem.job),
                row,
                users: 1,
            })?;
        }
        let summary = &mut self.summaries[index];
        std::mem::swap(&mut summary.points, &mut self.points);
        (summary.row, summary.users) = (row, 1);
        Ok(index)
    }

    /// The start of a row whose entries from n on are n, and whose others are stale.
    #[inline]
    fn take_row(&mut self) -> Result<usize> {
        let start = self.free_rows.pop().unwrap_or(self.rows.len());
        if start == self.rows.len() {
            self.rows
                .resize(start + self.row_len, T::truncating(self.problem.pattern.len() as u64))?;
        }
        Ok(start)
    }

    /// Goes through a terminal or a leaf from its end, keeping the row of the symbols passed. A
    /// symbol put in front takes a match that wants it one position on: `row[j] = row[j + 1]`.
    fn summarise_string(&mut self, id: u32, meter: &mut Meter<'_>) -> Result<usize> {
        let Problem { plan, pattern, goal, .. } = self.problem;
        let (string, n, start) = (plan.nodes.string(id), pattern.len(), self.take_row()?);
        let Self { rows, points, positions, direction, .. } = self;
        let row = &mut rows[start..][..=n];
        (0..).zip(&mut *row).for_each(|(matched, entry)| *entry = T::truncating(matched));
        meter.tick(n as u64)?;
        points.clear();
        points.push(ParetoPoint::NONE)?;
        let mut is_blank = true;
        for len in 1..=goal.bound.min(string.len() as u64) {
            let symbol = string.get(direction.index(string.len() - len as usize, string.len()));
            let accepting = pattern.listed_positions(pattern.letter(symbol), positions)?;
            let advance = |&position: &u32| {
                let matched = direction.index(position as usize, n);
                row[matched] = row[matched + 1];
            };
            match direction {
                Direction::Forward => accepting.iter().for_each(advance),
                Direction::Backward => accepting.iter().rev().for_each(advance),
            }
            is_blank &= accepting.is_empty();
            meter.tick(1 + accepting.len() as u64)?;
            if row[0].index() > points[points.len() - 1].matched {
                points.push(ParetoPoint { len, matched: row[0].index() })?;
                if row[0].index() == n {
                    break;
                }
            }
        }
        let is_passable = (string.len() as u64) < goal.bound && row[0].index() < n;
        if is_passable && !is_blank {
            return self.store(Some(start));
        }
        self.free_rows.push(start)?;
        if is_blank { Ok(BLANK) } else { self.store(None) }
    }

    #[inline]
    fn summarise_pair(&mut self, id: usize) -> Result<usize> {
        let Problem { job, plan, pattern, goal, .. } = self.problem;
        let (first, second) = self.direction.children(plan.nodes[id]);
        let distance = plan.nodes[second as usize].len;
        let [first, second] = [first, second].map(|rule| self.of_rule[rule as usize] as usize);
        let (earlier, later) = (&self.summaries[first], &self.summaries[second]);
        if first == BLANK || distance >= goal.bound || (second != BLANK && later.row.is_none()) {
            // No window that reaches the pair's end has a symbol of the pattern in the first child.
            return Ok(self.share(second));
        }

        let (carried, points) = (&earlier.points[1..], &mut self.points);
        points.clear();
        points.reserve(carried.len() + later.points.len())?;
        points.extend_from_slice(&later.points)?;
        match later.row.map(|start| &self.rows[start..]) {
            Some(row) => {
                carry(carried, distance, goal.bound, |matched| row[matched].index(), points)?
            }
            None => carry(carried, distance, goal.bound, |matched| matched, points)?,
        }

        let is_passable =
            plan.nodes[id].len < goal.bound && points[points.len() - 1].matched < pattern.len();
        let (Some(first), second, true) = (earlier.row, later.row, is_passable) else {
            return self.store(None);
        };
        let out = self.take_row()?;
        match second {
            Some(second) => {
                job.isa.run(Compose::new(&mut self.rows, self.row_len, [first, second, out]))
            }
            None => self.rows.copy_within(first..first + self.row_len, out),
        }
        self.store(Some(out))
    }
}

/// Moves the points `carried` through a rule of `distance` symbols whose row is `reach`. Appends
/// those that still match more than all shorter ones.
#[inline(always)]
fn carry(
    carried: &[ParetoPoint],
    distance: u64,
    bound: u64,
    reach: impl Fn(usize) -> usize,
    points: &mut Buffer<ParetoPoint>,
) -> Result<()> {
    let mut kept = points.len();
    let mut ahead = points[kept - 1].matched;
    points.extend_from_slice(carried)?;
    let slots = &mut **points;
    // A branch on whether a point survives would be mispredicted. So each is written, and the next
    // overwrites it unless it counts.
    for point in carried {
        let moved = ParetoPoint { len: point.len + distance, matched: reach(point.matched) };
        slots[kept] = moved;
        kept += usize::from((moved.matched > ahead) & (moved.len <= bound));
        ahead = moved.matched;
    }
    points.truncate(kept);
    Ok(())
}
