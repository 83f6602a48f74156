//! One compute call's inputs, and the choice among the strategies that can answer it.

use crate::error::fail;
use crate::grammar::{EXPAND_COST, Rules};
use crate::index::{IndexCache, Plan, SelectedTexts, TextList};
use crate::matches::Wanted;
use crate::runtime::{Job, Strategy};
use crate::{Error, Matches, Pattern, Result, Rule};
use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

/// A strategy, the nanoseconds it is expected to take on one core, and the code that runs it. That
/// code returns `None` to give way to the next strategy. With an infinite cost it runs only if forced.
pub(super) type Candidate<'a, T> = (Strategy, f64, &'a dyn Fn() -> Result<Option<T>>);

/// When memory refuses a strategy, a slower one is tried if it should take at most this many
/// nanoseconds, or at most this many times as long. Expanding 2^60 symbols is no way out.
const PATIENCE: f64 = 10e9;
const MAX_SLOWDOWN: f64 = 20.0;
/// Nanoseconds to put one rule into a plan.
pub(super) const PLAN_COST_PER_RULE: f64 = 25.0;
/// Nanoseconds to expand a rule for the first time, and to copy a symbol of a leaf or of a piece
/// that comes again.
const EXPAND_COST_PER_RULE: f64 = 40.0;
const COPY_COST_PER_SYMBOL: f64 = 0.15;
/// To learn how many rules the texts use, a plan is tried first, and given up after one step for
/// this many symbols.
const SYMBOLS_PER_TRIAL_STEP: f64 = 32.0;

/// What is known of the texts before a strategy is chosen.
#[derive(Clone, Copy)]
enum Known {
    Nothing,
    /// The texts were searched before, without a plan.
    Searched,
    /// The plan of the texts is at hand.
    Planned(Size),
}

/// How much of the grammar the texts use, or upper bounds while there is no plan.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub(super) rules: f64,
    pub(super) leaves: f64,
    pub(super) leaf_symbols: f64,
}

impl Size {
    pub(super) fn of(plan: &Plan) -> Self {
        Self {
            rules: plan.nodes.len() as f64,
            leaves: plan.leaves().len() as f64,
            leaf_symbols: plan.leaf_symbols as f64,
        }
    }

    /// Upper bounds that need no plan.
    pub(super) fn at_most(grammar: &Rules, list: &TextList) -> Self {
        let highest = list.texts.iter().max().map_or(0, |text| text.number());
        let len = list.extent(grammar).total as f64;
        let rules = (2.0 * len).min(f64::from(highest));
        let leaves = rules.min(grammar.leaf_count() as f64);
        let (bytes, wide) = grammar.pools();
        Self { rules, leaves, leaf_symbols: len.min((bytes.len() + wide.len()) as f64) }
    }

    /// How many symbols lie within `reach` of an end of their leaf, at most.
    pub(super) fn near_leaf_ends(self, reach: f64) -> f64 {
        self.leaf_symbols.min(2.0 * reach * self.leaves)
    }
}

pub(crate) struct Query<'a> {
    pub(crate) job: &'a Job,
    pub(crate) rules: &'a Rules,
    /// Rules of `rules`, in the caller's order, perhaps repeated.
    pub(crate) texts: &'a [Rule],
    /// The texts that the caller asks about, if not all. A pattern set applies it to its answers.
    pub(super) selection: Option<&'a SelectedTexts>,
    pub(crate) pattern: &'a Arc<Pattern>,
    pub(super) wanted: Wanted,
    list: &'a Arc<TextList>,
    cache: &'a IndexCache,
    plan: RefCell<Option<Arc<Plan>>>,
    known: OnceCell<Known>,
    is_early: OnceCell<bool>,
}

impl<'a> Query<'a> {
    /// A query for all the matches in all the texts of `list`, which comes from `cache`.
    pub(crate) fn new(
        job: &'a Job,
        rules: &'a Rules,
        cache: &'a IndexCache,
        list: &'a Arc<TextList>,
        pattern: &'a Arc<Pattern>,
    ) -> Self {
        Self {
            job,
            rules,
            texts: &list.texts,
            selection: None,
            pattern,
            wanted: Wanted::Matches,
            list,
            cache,
            plan: RefCell::default(),
            known: OnceCell::new(),
            is_early: OnceCell::new(),
        }
    }

    pub(crate) fn selecting(self, selection: Option<&'a SelectedTexts>) -> Self {
        Self { selection, ..self }
    }

    /// Another search of the same texts, for another pattern.
    pub(super) fn with_pattern<'b>(&'b self, pattern: &'b Arc<Pattern>) -> Query<'b> {
        // This query drops its plan, so that the new query can free the plan if memory is refused.
        self.plan.take();
        let query = Query::new(self.job, self.rules, self.cache, self.list, pattern);
        Query { selection: self.selection, wanted: self.wanted, ..query }
    }

    /// Another search of the same texts, which must tell more or less about the matches.
    pub(crate) fn wanting(&self, wanted: Wanted) -> Query<'_> {
        Query { wanted, ..self.with_pattern(self.pattern) }
    }

    /// The number of texts that the caller asks about.
    pub(super) fn selected_count(&self) -> usize {
        self.selection.map_or(self.texts.len(), |selection| selection.indices.len())
    }

    pub(super) fn no_matches(&self) -> Result<Matches> {
        Matches::none(self.job, self.wanted, self.texts.len())
    }

    /// Lets the indexes of the texts really go, so that another strategy gets the whole limit.
    pub(super) fn forget_indexes(&self) {
        self.plan.take();
        self.indexes().clear();
        self.list.clear();
        self.job.release_indexes();
    }

    /// The list of the texts, which the cache keeps from now on.
    pub(super) fn indexes(&self) -> Arc<TextList> {
        self.cache.keep(self.list)
    }

    /// The plan of the texts, built now unless an earlier call left it. It is charged once, until
    /// the search ends or memory refuses the strategy.
    pub(super) fn plan(&self) -> Result<Arc<Plan>> {
        self.plan_within(u64::MAX).map(|plan| plan.expect("a plan takes fewer steps"))
    }

    fn plan_within(&self, max_steps: u64) -> Result<Option<Arc<Plan>>> {
        let mut plan = self.plan.borrow_mut();
        if plan.is_none() {
            *plan = self.indexes().plan(self.job, self.rules, max_steps)?;
        }
        Ok(plan.clone())
    }

    /// Finds out whether the texts have a plan. If they are new, tries to build one cheaply, since
    /// they may use few of the grammar's rules.
    fn known(&self) -> Known {
        *self.known.get_or_init(|| {
            if self.list.was_searched() {
                let plan = self.indexes().peek_plan();
                return plan.map_or(Known::Searched, |plan| Known::Planned(Size::of(&plan)));
            }
            match self.plan_within((self.total_len() / SYMBOLS_PER_TRIAL_STEP) as u64) {
                Ok(Some(plan)) => Known::Planned(Size::of(&plan)),
                _ => Known::Nothing,
            }
        })
    }

    pub(super) fn lens(&self) -> impl ExactSizeIterator<Item = u64> + Sync + Clone + use<'a> {
        let rules = self.rules;
        self.texts.iter().map(|text| rules[text.index()].len)
    }

    /// The lengths of the texts added up, for cost models.
    pub(super) fn total_len(&self) -> f64 {
        self.list.extent(self.rules).total as f64
    }

    pub(super) fn longest_len(&self) -> u64 {
        self.list.extent(self.rules).longest
    }

    pub(super) fn size(&self) -> Size {
        match self.known() {
            Known::Planned(size) => size,
            Known::Nothing | Known::Searched => Size::at_most(self.rules, self.list),
        }
    }

    pub(super) fn rule_count(&self) -> f64 {
        self.size().rules
    }

    /// Nanoseconds to get the plan. It counts as free for texts that were searched before, since
    /// more searches are likely to follow.
    pub(super) fn plan_cost(&self) -> f64 {
        match self.known() {
            Known::Nothing => PLAN_COST_PER_RULE * self.rule_count(),
            Known::Searched | Known::Planned(_) => 0.0,
        }
    }

    /// Whether the texts have had too few searches for more to be likely.
    pub(super) fn is_early(&self) -> bool {
        self.known();
        *self.is_early.get_or_init(|| self.indexes().count_search())
    }

    /// What this search bears of an index that takes `cost` to build.
    pub(super) fn share_of_index(&self, cost: f64) -> f64 {
        if self.is_early() { cost } else { 0.0 }
    }

    /// Nanoseconds to expand the texts, a buffer at a time.
    pub(super) fn expand_cost(&self) -> f64 {
        let len = self.total_len();
        COPY_COST_PER_SYMBOL * len
            + (EXPAND_COST as f64 * len).min(EXPAND_COST_PER_RULE * self.rule_count())
    }

    /// Runs the cheapest candidate that the caller's switches allow, and the next whenever one gives
    /// way or memory refuses it. Candidates of equal cost run in the order of the list.
    pub(super) fn choose<T>(&self, candidates: &mut [Candidate<'_, T>]) -> Result<T> {
        let switches = self.job.switches;
        let is_forcing = candidates.iter().any(|candidate| switches.is_forced(candidate.0));
        let is_free = |candidate: &Candidate<'_, T>| !switches.is_forced(candidate.0);
        candidates.sort_by(|a, b| is_free(a).cmp(&is_free(b)).then(a.1.total_cmp(&b.1)));
        let mut refusal: Option<(Error, f64)> = None;
        for &(strategy, cost, run) in &*candidates {
            let is_allowed = self.job.wants(strategy, !is_forcing && cost.is_finite());
            let is_too_slow = refusal.as_ref().is_some_and(|(_, patience)| cost > *patience);
            // The searches of `Each` heed the switches, and weigh their own costs.
            if strategy != Strategy::Each && (!is_allowed || is_too_slow) {
                continue;
            }
            match run() {
                Ok(None) => {}
                Ok(Some(answer)) => {
                    self.job.record(strategy);
                    return Ok(answer);
                }
                Err(error) if error.is_refusal() => {
                    self.forget_indexes();
                    refusal.get_or_insert((error, PATIENCE.max(MAX_SLOWDOWN * cost)));
                }
                Err(error) => return Err(error),
            }
        }
        if let Some((error, _)) = refusal {
            return Err(error);
        }
        let names: Vec<_> = candidates.iter().map(|candidate| candidate.0.name()).collect();
        fail!(InvalidArgument, "no strategy that is allowed can do this search: it has {names:?}")
    }

    /// Runs `work`. If memory refuses it while the job holds the indexes of earlier work, `work` runs
    /// again without those indexes. So indexes that only just fit do not fail a search that would do
    /// without them.
    pub(super) fn with_whole_limit<T>(&self, work: impl Fn() -> Result<T>) -> Result<T> {
        let held_indexes = self.job.holds_indexes();
        match work() {
            Err(error) if error.is_refusal() && held_indexes => {
                self.forget_indexes();
                work()
            }
            outcome => outcome,
        }
    }

    /// A refusal knows only the bytes needed so far. This adds a limit that is likely to be enough.
    pub(crate) fn advise(&self, error: Error) -> Error {
        let (Error::Limit(message), refused @ 1..) = (&error, self.job.memory_refused()) else {
            return error;
        };
        let n = self.pattern.len() as f64;
        let Size { rules, leaf_symbols, .. } = self.size();
        // A generous guess: 4 MB, 300 bytes for each position, rule and text, and then the smaller
        // of a row for each rule and a match at each symbol.
        let ample = 4e6
            + 300.0 * (n + rules + self.texts.len() as f64)
            + (3.0 * n * rules + 2.0 * leaf_symbols).min(20.0 * self.total_len());
        Error::Limit(format!("{message}; try {}", ample.max(2.0 * refused as f64) as u64))
    }
}

#[cfg(test)]
impl Query<'_> {
    /// Runs `check` under each of `switches`, with every instruction set, on one thread and on three.
    pub(super) fn each(
        grammar: &crate::Grammar,
        texts: &[Rule],
        pattern: Pattern,
        switches: &[&str],
        mut check: impl FnMut(&Query<'_>),
    ) {
        let cache = IndexCache::default();
        let list = cache.list(grammar.rules(), texts).unwrap();
        let pattern = Arc::new(pattern);
        for switches in switches {
            for mut job in Job::all() {
                job.switches = crate::runtime::Switches::parse(switches).unwrap();
                check(&Query::new(&job, grammar.rules(), &cache, &list, &pattern));
                job.release_indexes();
                assert_eq!(job.memory_left(), u64::MAX, "everything is refunded");
            }
        }
    }
}
