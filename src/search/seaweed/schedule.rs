//! Which rules get a kernel, and how long each is kept.
//!
//! A product costs as much as combing hundreds of symbols, so most rules get none and are expanded
//! inside their ancestors. A rule gets one if the caller wants it, or if it is shared and costly.

use super::Kernel;
use super::comb::row_cost;
use super::kernel::product_cost;
use crate::index::Plan;
use crate::runtime::{Buffer, Job};
use crate::{Pattern, Result};

/// Nanoseconds to pass through one rule on the way to its symbols.
const WALK_COST: f32 = 4.0;
/// A rule this many products costly gets a kernel even if it is not shared, for threads to share.
const MAX_PRODUCTS: f32 = 64.0;

/// What the schedule says of one rule.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    /// Nanoseconds to build its kernel, or 0 if none of its symbols matches.
    cost: f32,
    /// Its kernel has at least this many columns.
    min_width: u32,
    /// The longest chain of kernels that ends in it. Rules of one level do not need each other.
    pub(super) level: u32,
    /// The first of the kernels last needed by this one, and the next in this one's list, or 0.
    first_expiring: u32,
    next_expiring: u32,
    parents: u8,
    pub(super) has_kernel: bool,
    /// Whether its ancestors multiply by its kernel rather than expand it.
    pub(super) is_factor: bool,
}

impl Entry {
    pub(super) fn matches_nothing(&self) -> bool {
        self.cost == 0.0
    }

    pub(super) fn cost(&self) -> f64 {
        self.cost.into()
    }
}

pub(crate) struct Schedule<'a> {
    pub(super) job: &'a Job,
    pub(super) plan: &'a Plan,
    pub(super) pattern: &'a Pattern,
    pub(super) entries: Buffer<Entry>,
    /// No kernel has more columns.
    pub(super) max_width: usize,
}

impl<'a> Schedule<'a> {
    /// Nanoseconds to schedule one rule.
    pub(crate) const COST: f64 = 15.0;

    /// A schedule that gives a kernel to each of the plan's texts.
    pub(crate) fn of_texts(job: &'a Job, plan: &'a Plan, pattern: &'a Pattern) -> Result<Self> {
        Self::new(job, plan, pattern, plan.roots.iter().copied())
    }

    /// A schedule that gives a kernel to each rule of `wanted` but the empty one.
    pub(super) fn new(
        job: &'a Job,
        plan: &'a Plan,
        pattern: &'a Pattern,
        wanted: impl Iterator<Item = u32>,
    ) -> Result<Self> {
        let mut entries = Buffer::filled(job, plan.nodes.len(), Entry::default())?;
        let mut meter = job.meter();
        for id in wanted {
            entries[id as usize].has_kernel = id != 0;
            meter.tick(1)?;
        }
        for node in &plan.nodes[plan.pairs()] {
            for child in [node.left, node.right] {
                let parents = &mut entries[child as usize].parents;
                *parents = parents.saturating_add(1);
            }
            meter.tick(1)?;
        }
        let mut schedule = Self { job, plan, pattern, entries, max_width: 0 };
        schedule.price_terminals()?;
        schedule.choose_kernels()?;
        schedule.list_expiries()?;
        Ok(schedule)
    }

    /// Nanoseconds to build all the kernels, at most.
    pub(crate) fn cost(&self) -> f64 {
        self.entries.iter().filter(|entry| entry.has_kernel).map(Entry::cost).sum()
    }

    /// The rules whose kernels are done with once rule `id` has been visited.
    pub(super) fn expiring(&self, id: usize) -> impl Iterator<Item = u32> {
        let listed = |id: u32| (id != 0).then_some(id);
        std::iter::successors(listed(self.entries[id].first_expiring), move |&id| {
            listed(self.entries[id as usize].next_expiring)
        })
    }

    /// A lower bound on the bytes of the kernels that are alive at once.
    pub(crate) fn min_bytes(&self) -> u64 {
        let width = |id: usize| u64::from(self.entries[id].min_width);
        let (mut alive, mut peak) = (0, 0);
        for id in (0..self.entries.len()).filter(|&id| self.entries[id].has_kernel) {
            alive += width(id);
            peak = peak.max(alive);
            alive -= self.expiring(id).map(|id| width(id as usize)).sum::<u64>();
        }
        peak * Kernel::BYTES_PER_COLUMN
    }

    fn price_terminals(&mut self) -> Result<()> {
        let mut meter = self.job.meter();
        for id in self.plan.terminals() {
            let letter = self.pattern.letter(self.plan.nodes[id].symbol());
            let matches = self.pattern.position_count(letter);
            self.entries[id].min_width = matches as u32;
            self.max_width = self.pattern.len().min(self.max_width + matches);
            meter.tick(1 + self.pattern.exceptions(letter).count() as u64)?;
        }
        for entry in &mut self.entries[self.plan.terminals()] {
            entry.cost = row_cost(self.max_width as f64, entry.min_width.into()) as f32;
        }
        Ok(())
    }

    fn choose_kernels(&mut self) -> Result<()> {
        let mut meter = self.job.meter();
        let product = product_cost(self.max_width as f64) as f32;
        let cost_in_parent = |entry: Entry| if entry.is_factor { product } else { entry.cost };
        for id in self.plan.pairs() {
            let node = self.plan.nodes[id];
            let (left, right) =
                (self.entries[node.left as usize], self.entries[node.right as usize]);
            let entry = &mut self.entries[id];
            entry.min_width = left.min_width.max(right.min_width);
            if entry.min_width > 0 {
                entry.cost = cost_in_parent(left) + cost_in_parent(right) + WALK_COST;
            }
            let uses = f32::from(entry.parents);
            entry.has_kernel |= uses * entry.cost > entry.cost + uses * product
                || entry.cost > MAX_PRODUCTS * product;
            entry.is_factor = entry.has_kernel && entry.cost > product;
            entry.level = left.level.max(right.level) + u32::from(entry.is_factor);
            meter.tick(1)?;
        }
        Ok(())
    }

    /// A kernel is last needed by the last kernel that reaches it without passing through another.
    fn list_expiries(&mut self) -> Result<()> {
        let mut meter = self.job.meter();
        let mut last_needed = Buffer::filled(self.job, self.entries.len(), 0)?;
        for id in (1..self.entries.len()).rev() {
            let mut needed_by = last_needed[id];
            if self.entries[id].has_kernel {
                let first = &mut self.entries[id.max(needed_by as usize)].first_expiring;
                self.entries[id].next_expiring = std::mem::replace(first, id as u32);
                needed_by = id as u32;
            }
            let node = self.plan.nodes[id];
            if node.is_pair() {
                for child in [node.left as usize, node.right as usize] {
                    last_needed[child] = last_needed[child].max(needed_by);
                }
            }
            meter.tick(1)?;
        }
        Ok(())
    }
}
