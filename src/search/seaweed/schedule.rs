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
/// A rule that costs more than this many products gets a kernel even if it has one parent, so that
/// threads have separate tasks.
const MAX_PRODUCTS: f32 = 64.0;
const UNSEEN: u32 = u32::MAX;

/// What the schedule says of one rule.
#[derive(Clone, Copy, Default)]
pub(super) struct ScheduledRule {
    /// Nanoseconds to build its kernel, or 0 if none of its symbols matches.
    cost: f32,
    /// A lower bound on the columns of the rule's kernel.
    min_width: u32,
    /// The longest chain of kernels that ends in it. Rules of one level do not need each other.
    pub(super) level: u32,
    /// A linked list of the kernels to free after this rule: its head, and this rule's link in
    /// another rule's list. 0 ends a list.
    first_expiring: u32,
    next_expiring: u32,
    parents: u8,
    pub(super) has_kernel: bool,
    /// Whether its ancestors multiply by its kernel rather than expand it.
    pub(super) is_factor: bool,
}

impl ScheduledRule {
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
    pub(super) entries: Buffer<ScheduledRule>,
    /// For each letter that the texts hold, the number of positions that accept it.
    pub(super) matches: Buffer<u32>,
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
        let mut entries = Buffer::filled(job, plan.nodes.len(), ScheduledRule::default())?;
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
        let matches = Buffer::filled(job, pattern.letter_count(), UNSEEN)?;
        let mut schedule = Self { job, plan, pattern, entries, matches, max_width: 0 };
        schedule.price_strings()?;
        schedule.choose_kernels()?;
        schedule.list_expiries()?;
        Ok(schedule)
    }

    /// Nanoseconds to build all the kernels, at most.
    pub(crate) fn cost(&self) -> f64 {
        self.entries.iter().filter(|entry| entry.has_kernel).map(ScheduledRule::cost).sum()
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

    fn price_strings(&mut self) -> Result<()> {
        let (plan, pattern, mut meter) = (self.plan, self.pattern, self.job.meter());
        let letters = |id: usize| plan.nodes.string(id as u32).iter().map(|s| pattern.letter(s));
        for letter in plan.strings().flat_map(letters) {
            let matches = &mut self.matches[letter as usize];
            if *matches == UNSEEN {
                *matches = pattern.position_count(letter) as u32;
                self.max_width = pattern.len().min(self.max_width + *matches as usize);
                meter.tick(pattern.exceptions(letter).count() as u64)?;
            }
            meter.tick(1)?;
        }
        for id in plan.strings() {
            let entry = &mut self.entries[id];
            for matches in letters(id).map(|letter| self.matches[letter as usize]) {
                entry.min_width = entry.min_width.max(matches);
                entry.cost += row_cost(self.max_width as f64, matches.into()) as f32;
            }
            meter.tick(plan.nodes[id].len)?;
        }
        Ok(())
    }

    fn choose_kernels(&mut self) -> Result<()> {
        let mut meter = self.job.meter();
        let product = product_cost(self.max_width as f64) as f32;
        let cost_in_parent =
            |entry: ScheduledRule| if entry.is_factor { product } else { entry.cost };
        for id in self.plan.leaves().start..self.entries.len() {
            let node = self.plan.nodes[id];
            if node.is_pair() {
                let [left, right] = [node.left, node.right].map(|id| self.entries[id as usize]);
                let entry = &mut self.entries[id];
                entry.min_width = left.min_width.max(right.min_width);
                entry.level = left.level.max(right.level);
                if entry.min_width > 0 {
                    entry.cost = cost_in_parent(left) + cost_in_parent(right) + WALK_COST;
                }
            }
            let entry = &mut self.entries[id];
            let uses = f32::from(entry.parents);
            // Expanding the rule in each parent costs more than building it once and multiplying in
            // each.
            entry.has_kernel |= uses * entry.cost > entry.cost + uses * product
                || entry.cost > MAX_PRODUCTS * product;
            entry.is_factor = entry.has_kernel && entry.cost > product;
            entry.level += u32::from(entry.is_factor);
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
