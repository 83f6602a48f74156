//! One compute call's inputs, and the choice among the ways to answer it.

use crate::grammar::Rules;
use crate::index::{Known, Plan, PlanCache};
use crate::runtime::Job;
use crate::{Error, Pattern, Result, Rule};
use std::cell::OnceCell;
use std::sync::Arc;

/// How a matcher computes LCS scores and windows. The choice never changes an answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The fastest way for the grammar and the pattern at hand.
    #[default]
    Auto,
    /// From seaweed kernels, as in Tiskin's paper.
    Seaweed,
}

/// A way to answer a query, and the nanoseconds it is expected to take on one core.
pub(crate) type Way<'a, T> = (f64, &'a dyn Fn() -> Result<T>);

/// A leaner way is tried if it is expected to take at most this many nanoseconds…
const PATIENCE: f64 = 10e9;
/// …or at most this many times as long as the fastest. A scan of 2^60 symbols is no way out.
const MAX_SLOWDOWN: f64 = 20.0;
/// Nanoseconds to put one rule into a plan.
const PLAN_COST_PER_RULE: f64 = 25.0;
/// Nanoseconds to expand one symbol of text that does not repeat.
const EXPAND_COST_PER_SYMBOL: f64 = 5.0;
/// Before choosing a way, a plan is tried for one step per this many symbols: a small share of a scan.
const SYMBOLS_PER_TRIAL_STEP: f64 = 32.0;

pub(crate) struct Query<'a> {
    pub(crate) job: &'a Job,
    pub(crate) rules: &'a Rules,
    /// Rules of `rules`, in the caller's order, perhaps repeated.
    pub(crate) texts: &'a [Rule],
    pub(crate) pattern: &'a Arc<Pattern>,
    pub(crate) engine: Engine,
    plans: &'a PlanCache,
    plan: OnceCell<Arc<Plan>>,
    known: OnceCell<Known>,
}

impl<'a> Query<'a> {
    pub(crate) fn new(
        job: &'a Job,
        rules: &'a Rules,
        plans: &'a PlanCache,
        texts: &'a [Rule],
        pattern: &'a Arc<Pattern>,
        engine: Engine,
    ) -> Result<Self> {
        texts.iter().try_for_each(|&text| rules.node(text).map(drop))?;
        Ok(Self {
            job,
            rules,
            texts,
            pattern,
            engine,
            plans,
            plan: OnceCell::new(),
            known: OnceCell::new(),
        })
    }

    /// The plan of the texts, built now unless an earlier call left it.
    pub(crate) fn plan(&self) -> Result<&Arc<Plan>> {
        self.plan_within(u64::MAX)
    }

    fn plan_within(&self, max_steps: u64) -> Result<&Arc<Plan>> {
        if let Some(plan) = self.plan.get() {
            return Ok(plan);
        }
        let plan =
            self.job.attempt(|| self.plans.plan(self.job, self.rules, self.texts, max_steps))?;
        Ok(self.plan.get_or_init(|| plan))
    }

    /// A text may use very few of a large grammar's rules, and only a walk can tell.
    fn known(&self) -> Known {
        *self.known.get_or_init(|| match self.plans.known(self.texts) {
            Known::Nothing => {
                let trial = self.plan_within((self.total_len() / SYMBOLS_PER_TRIAL_STEP) as u64);
                trial.map_or(Known::Nothing, |plan| Known::Planned(plan.nodes.len()))
            }
            known => known,
        })
    }

    /// The lengths of the texts added up, for cost models.
    pub(crate) fn total_len(&self) -> f64 {
        self.texts.iter().map(|text| self.rules[text.index()].len as f64).sum()
    }

    /// The number of rules that the texts use, or an upper bound while there is no plan.
    pub(crate) fn rule_count(&self) -> f64 {
        if let Known::Planned(size) = self.known() {
            return size as f64;
        }
        let highest = self.texts.iter().max().map_or(0, |text| text.number());
        (2.0 * self.total_len()).min(f64::from(highest))
    }

    /// A generous guess at the memory of any search, its result included.
    pub(crate) fn ample_bytes(&self) -> f64 {
        let (n, rules) = (self.pattern.len() as f64, self.rule_count());
        4e6 + 300.0 * (n + rules + self.texts.len() as f64)
            + (3.0 * n * rules).min(20.0 * self.total_len())
    }

    /// Nanoseconds to get the plan. Texts that are searched again will repay it, so then it is free.
    pub(crate) fn plan_cost(&self) -> f64 {
        match self.known() {
            Known::Nothing => PLAN_COST_PER_RULE * self.rule_count(),
            Known::Searched | Known::Planned(_) => 0.0,
        }
    }

    /// Nanoseconds to expand the texts, a buffer at a time.
    pub(crate) fn expand_cost(&self) -> f64 {
        EXPAND_COST_PER_SYMBOL * self.total_len()
    }

    /// The automatic engine: takes the way with the least expected time, and when memory refuses
    /// that, the next. If none fits, the error is the fastest way's.
    pub(crate) fn cheapest<T>(&self, ways: &mut [Way<'_, T>]) -> Result<T> {
        ways.sort_by(|a, b| a.0.total_cmp(&b.0));
        let patience = PATIENCE.max(MAX_SLOWDOWN * ways[0].0);
        let fastest = self.job.attempt(ways[0].1);
        let lacks_memory =
            |result: &Result<T>| matches!(result, Err(Error::Limit(_) | Error::OutOfMemory { .. }));
        if !lacks_memory(&fastest) {
            return fastest;
        }
        let leaner = ways[1..].iter().take_while(|way| way.0 <= patience);
        leaner
            .map(|way| self.job.attempt(way.1))
            .find(|result| !lacks_memory(result))
            .unwrap_or(fastest)
    }
}

#[cfg(test)]
impl Query<'_> {
    /// Runs `check` on this query under every kernel set, on one thread and on several.
    pub(crate) fn each(
        grammar: &crate::Grammar,
        texts: &[Rule],
        pattern: Pattern,
        mut check: impl FnMut(&Query<'_>),
    ) {
        let (plans, pattern) = (PlanCache::default(), Arc::new(pattern));
        for job in Job::all() {
            check(
                &Query::new(&job, grammar.rules(), &plans, texts, &pattern, Engine::Auto).unwrap(),
            );
        }
    }
}
