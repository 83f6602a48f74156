//! The summaries of the rules in one direction.

use super::reach::{self, Position};
use super::{Deaths, cost_per_rule};
use crate::Result;
use crate::fallible::bytes_of;
use crate::pattern::Letter;
use crate::runtime::Job;
use crate::search::windows::Search;
use crate::search::windows::seam::Front;
use std::ops::Range;

/// The summary of every rule that holds no symbol of the pattern. It is never released.
const BLANK: u32 = 0;

#[derive(Default)]
struct Summary<T> {
    /// Those within the bound.
    fronts: Vec<Front>,
    /// `reach[j]`: how many positions a greedy match has when it leaves, if it entered with j. Empty
    /// if no window passes through the rule, because it contains the pattern or reaches the bound.
    reach: Vec<T>,
    /// The rules that have this summary and are still to be read.
    users: u32,
}

/// Summaries and rows, kept for use again when released.
#[derive(Default)]
pub(super) struct Store<T> {
    summaries: Vec<Summary<T>>,
    free: Vec<u32>,
    free_rows: Vec<Vec<T>>,
    /// The summary of each rule.
    of_rule: Vec<u32>,
}

impl<T: Position> Store<T> {
    pub(super) fn bytes(&self) -> u64 {
        let fronts =
            self.summaries.iter().map(|summary| bytes_of::<Front>(summary.fronts.capacity()));
        let rows = self.free_rows.iter().map(|row| bytes_of::<T>(row.capacity()));
        let lists = bytes_of::<Summary<T>>(self.summaries.capacity())
            + bytes_of::<Vec<T>>(self.free_rows.capacity())
            + bytes_of::<u32>(self.free.capacity() + self.of_rule.capacity());
        lists + fronts.chain(rows).sum::<u64>()
    }

    /// A summary with one user, no row, and stale fronts.
    #[inline]
    fn take_summary(&mut self, job: &Job) -> Result<u32> {
        let index = match self.free.pop() {
            Some(index) => index,
            None => {
                job.push(&mut self.summaries, Summary::default())?;
                // So that releasing cannot fail.
                let count = self.summaries.len();
                job.make_room(&mut self.free, count)?;
                let held = self.free_rows.len();
                job.make_room(&mut self.free_rows, count.saturating_sub(held))?;
                count as u32 - 1
            }
        };
        self.summaries[index as usize].users = 1;
        Ok(index)
    }

    /// A row whose entries from n on are n, and whose others are stale.
    #[inline]
    fn take_row(&mut self, job: &Job, n: usize) -> Result<Vec<T>> {
        self.free_rows.pop().map_or_else(|| job.filled(reach::row_len::<T>(n), T::new(n)), Ok)
    }

    #[inline]
    fn share(&mut self, index: u32) -> u32 {
        self.summaries[index as usize].users += u32::from(index != BLANK);
        index
    }

    #[inline]
    fn release(&mut self, index: u32) {
        let summary = &mut self.summaries[index as usize];
        summary.users -= u32::from(index != BLANK);
        if summary.users == 0 {
            if !summary.reach.is_empty() {
                self.free_rows.push(std::mem::take(&mut summary.reach));
            }
            self.free.push(index);
        }
    }
}

/// Aligned so that two on different threads share no cache line.
#[repr(align(128))]
pub(super) struct Pass<'a, T> {
    search: Search<'a>,
    /// Whether it reads both the text and the pattern from right to left.
    mirrored: bool,
    store: Store<T>,
}

impl<'a, T: Position> Pass<'a, T> {
    /// Summarises the terminals.
    pub(super) fn new(search: Search<'a>, mirrored: bool, mut store: Store<T>) -> Result<Self> {
        let Search { job, plan, pattern, .. } = search;
        let n = pattern.len();
        store
            .free_rows
            .retain(|row| row.len() == reach::row_len::<T>(n) && row.last() == Some(&T::new(n)));
        job.charge(store.bytes())?;
        store.of_rule.clear();
        job.make_room(&mut store.of_rule, plan.nodes.len())?;
        let blank = store.take_summary(job)?;
        debug_assert_eq!(blank, BLANK);
        store.summaries[0].fronts.clear();
        job.push(&mut store.summaries[0].fronts, Front::NONE)?;
        store.of_rule.push(BLANK);

        let mut pass = Self { search, mirrored, store };
        let mut of_letter = job.filled(pattern.letter_count(), None)?;
        let mut meter = job.meter();
        for node in &plan.nodes[plan.terminals()] {
            let letter = pattern.letter(node.symbol());
            let index = match of_letter[letter as usize] {
                Some(index) => pass.store.share(index),
                None => meter.tick(n as u64).and_then(|()| pass.summarise_letter(letter))?,
            };
            of_letter[letter as usize] = Some(index);
            pass.store.of_rule.push(index);
        }
        job.free(of_letter);
        Ok(pass)
    }

    #[inline]
    pub(super) fn fronts(&self, rule: u32) -> &[Front] {
        &self.store.summaries[self.store.of_rule[rule as usize] as usize].fronts
    }

    /// Summarises the next pairs.
    pub(super) fn extend(&mut self, pairs: Range<usize>) -> Result<()> {
        let mut meter = self.search.job.meter();
        let work = cost_per_rule(self.search.pattern.len()) as u64 / 2;
        for id in pairs {
            let index = self.summarise_pair(id)?;
            self.store.of_rule.push(index);
            meter.tick(work)?;
        }
        Ok(())
    }

    /// Lets go of the rules that nothing after `pairs` reads.
    pub(super) fn release(&mut self, pairs: Range<usize>, deaths: &Deaths) {
        for id in pairs {
            for rule in deaths.at(self.search.plan, id) {
                self.store.release(self.store.of_rule[rule as usize]);
            }
        }
    }

    /// Releases everything, so that another search can use the store.
    pub(super) fn finish(self) -> Store<T> {
        let mut store = self.store;
        let rows = store.summaries.iter_mut().map(|summary| std::mem::take(&mut summary.reach));
        store.free_rows.extend(rows.filter(|row| !row.is_empty()));
        store.free.clear();
        store.free.extend((0..store.summaries.len() as u32).rev());
        self.search.job.refund(store.bytes());
        store
    }

    fn summarise_letter(&mut self, letter: Letter) -> Result<u32> {
        let Search { job, pattern, .. } = self.search;
        let n = pattern.len();
        if pattern.positions(letter).next().is_none() {
            return Ok(BLANK);
        }
        let (index, mut row) = (self.store.take_summary(job)?, self.store.take_row(job, n)?);
        row[..n].iter_mut().enumerate().for_each(|(matched, entry)| *entry = T::new(matched));
        for position in pattern.positions(letter) {
            let matched = if self.mirrored { n - 1 - position } else { position };
            row[matched] = T::new(matched + 1);
        }
        let summary = &mut self.store.summaries[index as usize];
        summary.fronts.clear();
        job.push(&mut summary.fronts, Front::NONE)?;
        if row[0] == T::new(1) {
            job.push(&mut summary.fronts, Front { len: 1, matched: 1 })?;
        }
        summary.reach = row;
        Ok(index)
    }

    #[inline]
    fn summarise_pair(&mut self, id: usize) -> Result<u32> {
        let Search { job, plan, pattern, goal } = self.search;
        let (node, n, store) = (plan.nodes[id], pattern.len(), &mut self.store);
        let (first, second) =
            if self.mirrored { (node.right, node.left) } else { (node.left, node.right) };
        let second_len = plan.nodes[second as usize].len;
        let (first, second) = (store.of_rule[first as usize], store.of_rule[second as usize]);
        let hides_first = second != BLANK && store.summaries[second as usize].reach.is_empty();
        if first == BLANK || hides_first || second_len >= goal.bound {
            // A long blank is shared like any other: what lies before it is out of reach.
            return Ok(store.share(second));
        }

        let index = store.take_summary(job)?;
        let mut fronts = std::mem::take(&mut store.summaries[index as usize].fronts);
        let (earlier, later) =
            (&store.summaries[first as usize], &store.summaries[second as usize]);
        fronts.clear();
        job.make_room(&mut fronts, earlier.fronts.len() + later.fronts.len())?;
        fronts.extend_from_slice(&later.fronts);
        let carried = &earlier.fronts[1..];
        match second {
            BLANK => carry(carried, second_len, goal.bound, |matched| matched, &mut fronts),
            _ => carry(
                carried,
                second_len,
                goal.bound,
                |matched| later.reach[matched].get(),
                &mut fronts,
            ),
        }

        let is_passable = node.len < goal.bound
            && fronts[fronts.len() - 1].matched < n
            && !earlier.reach.is_empty();
        let mut row = Vec::new();
        if is_passable {
            row = store.take_row(job, n)?;
            let earlier = &store.summaries[first as usize].reach;
            match second {
                BLANK => row.copy_from_slice(earlier),
                _ => reach::compose(
                    job.isa,
                    earlier,
                    &store.summaries[second as usize].reach,
                    &mut row,
                ),
            }
        }
        store.summaries[index as usize] = Summary { fronts, reach: row, users: 1 };
        Ok(index)
    }
}

/// Moves `carried` over `distance` symbols, and appends those that are still ahead of all shorter ones.
#[inline(always)]
fn carry(
    carried: &[Front],
    distance: u64,
    bound: u64,
    reach: impl Fn(usize) -> usize,
    fronts: &mut Vec<Front>,
) {
    let mut kept = fronts.len();
    let mut ahead = fronts[kept - 1].matched;
    fronts.extend_from_slice(carried);
    // Whether a front survives is a coin toss, so each is written and only the count depends on it.
    for front in carried {
        let moved = Front { len: front.len + distance, matched: reach(front.matched) };
        fronts[kept] = moved;
        kept += usize::from((moved.matched > ahead) & (moved.len <= bound));
        ahead = moved.matched;
    }
    fronts.truncate(kept);
}
