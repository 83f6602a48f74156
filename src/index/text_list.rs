//! A list of texts, with every index that has been built of it.

use super::contexts::Contexts;
use super::frequencies::Frequencies;
use super::join_order::JoinOrder;
use super::lanes::Lanes;
use super::plan::Plan;
use super::slot::{MarginSlot, Margins, Slot};
use super::weighted::WeightedContexts;
use crate::grammar::Rules;
use crate::runtime::{Buffer, Job};
use crate::{Result, Rule, fallible};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

/// The number of a list's first searches that avoid an index which they would not repay alone. Two
/// searches may be the strands of a user's only pattern, but a third suggests that more will follow.
const EARLY_SEARCHES: u64 = 2;

/// The lengths of a list's texts.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extent {
    pub(crate) total: u128,
    pub(crate) longest: u64,
}

/// Texts that are searched together, and their indexes. All indexes but the plan refer to rules by
/// their ids in the plan.
#[derive(Default)]
pub(crate) struct TextList {
    /// Rules of the grammar, in the caller's order, perhaps repeated.
    pub(crate) texts: Vec<Rule>,
    extent: OnceLock<Extent>,
    /// Whether a search has asked for an index, even one that it then did without.
    pub(super) was_searched: AtomicBool,
    searches: AtomicU64,
    plan: Slot<Plan>,
    join_order: Slot<JoinOrder>,
    weights: Slot<Buffer<u64>>,
    frequencies: Slot<Frequencies>,
    weighted_contexts: Margins<WeightedContexts>,
    contexts: Margins<Contexts>,
    lanes: Margins<Lanes>,
}

/// Whether contexts that are `kept` can stand in for those of a narrower `margin`.
fn is_wide_enough<T>(kept: &MarginSlot<T>, margin: usize) -> bool {
    (margin..2 * margin).contains(&kept.margin)
}

impl TextList {
    /// Fails unless `texts` are rules of `rules`.
    pub(super) fn new(rules: &Rules, texts: &[Rule]) -> Result<Arc<Self>> {
        texts.iter().try_for_each(|&text| rules.node(text).map(drop))?;
        Ok(Arc::new(Self { texts: fallible::collect(texts.iter().copied())?, ..Self::default() }))
    }

    pub(crate) fn extent(&self, rules: &Rules) -> Extent {
        let add = |extent: Extent, text: &Rule| {
            let len = rules[text.index()].len;
            Extent { total: extent.total + u128::from(len), longest: extent.longest.max(len) }
        };
        *self.extent.get_or_init(|| self.texts.iter().fold(Extent::default(), add))
    }

    pub(crate) fn was_searched(&self) -> bool {
        self.was_searched.load(Relaxed)
    }

    /// Counts a search that could use a costly index, and tells whether it is too early to build one.
    pub(crate) fn count_search(&self) -> bool {
        self.searches.fetch_add(1, Relaxed) < EARLY_SEARCHES
    }

    /// Ends the early searches, so that any later search may build a costly index.
    pub(crate) fn skip_early_searches(&self) {
        self.searches.fetch_add(EARLY_SEARCHES, Relaxed);
    }

    /// The plan, unless building it would take more than `max_steps`.
    pub(crate) fn plan(
        &self,
        job: &Job,
        rules: &Rules,
        max_steps: u64,
    ) -> Result<Option<Arc<Plan>>> {
        self.plan.try_get(job, |job| Plan::within(job, rules, &self.texts, max_steps))
    }

    /// The plan, if it is at hand. No job is charged for it, so the caller must not keep it.
    pub(crate) fn peek_plan(&self) -> Option<Arc<Plan>> {
        self.plan.peek()
    }

    pub(crate) fn join_order(&self, job: &Job, plan: &Plan) -> Result<Arc<JoinOrder>> {
        self.join_order.get(job, |job| JoinOrder::new(job, plan))
    }

    pub(crate) fn frequencies(&self, job: &Job, plan: &Plan) -> Result<Arc<Frequencies>> {
        let weights = self.weights(job, plan)?;
        self.frequencies.get(job, |job| Frequencies::new(job, plan, &weights))
    }

    pub(crate) fn weights(&self, job: &Job, plan: &Plan) -> Result<Arc<Buffer<u64>>> {
        let roots = plan.roots.iter().copied();
        self.weights.get(job, |job| super::weights::of_rules(job, plan, roots))
    }

    /// Contexts that serve any scanner whose matches have at most `longest_match` symbols.
    pub(crate) fn contexts(
        &self,
        job: &Job,
        plan: &Plan,
        longest_match: usize,
    ) -> Result<Arc<Contexts>> {
        let margin = Contexts::margin_for(longest_match);
        let kept = self.contexts.get(margin, |kept| is_wide_enough(kept, margin));
        kept.slot.get(job, |job| Contexts::new(job, plan, kept.margin))
    }

    /// The place of the contexts for a pattern set that reads `reach` symbols at each end. A set repays
    /// an index of its own margin, so a wider one serves only if it was prepared.
    pub(crate) fn weighted_contexts(&self, reach: usize) -> Arc<MarginSlot<WeightedContexts>> {
        let margin = Contexts::margin_for(reach);
        self.weighted_contexts
            .get(margin, |kept| kept.is_prepared.load(Relaxed) && is_wide_enough(kept, margin))
    }

    /// The lanes with exactly this `margin`. Wider lanes are not used, since a scan's time follows the
    /// margin.
    pub(crate) fn lanes(
        &self,
        job: &Job,
        plan: &Plan,
        margin: usize,
    ) -> Result<Option<Arc<Lanes>>> {
        self.lanes.get(margin, |_| false).slot.try_get(job, |job| Lanes::new(job, plan, margin))
    }

    /// Builds contexts for every match of up to `longest_match` symbols.
    pub(crate) fn prepare_contexts(
        &self,
        job: &Job,
        plan: &Plan,
        longest_match: usize,
    ) -> Result<()> {
        for margin in Contexts::margins_up_to(longest_match) {
            let kept = self.contexts.get(margin, |_| false);
            kept.slot.get(job, |job| Contexts::new(job, plan, margin))?;
            kept.is_prepared.store(true, Relaxed);
        }
        Ok(())
    }

    /// Builds contexts for every pattern set that reads up to `reach` symbols at each end.
    pub(crate) fn prepare_weighted_contexts(
        &self,
        job: &Job,
        plan: &Plan,
        reach: usize,
    ) -> Result<()> {
        for margin in Contexts::margins_up_to(reach) {
            let kept = self.weighted_contexts.get(margin, |_| false);
            let index = kept.get(job, plan)?;
            index.ancestry.parents(job, &index.graph(plan, None))?;
            kept.is_prepared.store(true, Relaxed);
        }
        Ok(())
    }

    /// Drops contexts and lanes until the indexes fit in `room` bytes, and returns their size. The
    /// other indexes stay, so the size may be greater.
    pub(super) fn trim(&self, room: u64) -> u64 {
        let mut used = fallible::bytes_of::<Rule>(self.texts.len())
            + self.plan.bytes()
            + self.join_order.bytes()
            + self.weights.bytes()
            + self.frequencies.bytes();
        used +=
            self.weighted_contexts.trim(room.saturating_sub(used), |kept| kept.ancestry.bytes());
        used += self.contexts.trim(room.saturating_sub(used), |_| 0);
        used + self.lanes.trim(room.saturating_sub(used), |_| 0)
    }

    #[cfg(test)]
    pub(crate) fn bytes(&self) -> u64 {
        self.trim(u64::MAX)
    }

    /// Drops every index, as if the texts had never been searched.
    pub(crate) fn clear(&self) {
        self.was_searched.store(false, Relaxed);
        self.searches.store(0, Relaxed);
        self.plan.take();
        self.join_order.take();
        self.weights.take();
        self.frequencies.take();
        self.weighted_contexts.clear();
        self.contexts.clear();
        self.lanes.clear();
    }
}

impl MarginSlot<WeightedContexts> {
    pub(crate) fn get(&self, job: &Job, plan: &Plan) -> Result<Arc<WeightedContexts>> {
        self.slot.get(job, |job| WeightedContexts::new(job, plan, self.margin))
    }
}
