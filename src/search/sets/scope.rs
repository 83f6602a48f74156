//! Whether some of a list's texts get indexes of their own, or are searched through those of the list.
//!
//! To index a rule takes as long as dozens of searches of it. So only a small selection repays its own
//! indexes. For a larger one the whole list is searched, and the selection is applied where texts come
//! in: in the weights, and in the results.

use crate::grammar::{EXPAND_COST, Rules};
use crate::index::{SelectedTexts, TextList};
use crate::runtime::Job;
use crate::search::query::{PLAN_COST_PER_RULE, Size};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The fewest nanoseconds that a search with its indexes takes for a rule, for a symbol that it scans,
/// and for a text.
const LEAST_COST_PER_RULE: f64 = 3.0;
const LEAST_COST_PER_SYMBOL: f64 = 0.1;
const LEAST_COST_PER_TEXT: f64 = 2.0;
/// A selection is small if expanding it takes at most this share of the time for the whole list.
const EXPAND_SHARE: f64 = 0.5;
/// A selection is also small if its plan takes at most this share. Its other indexes take a few times as
/// long as its plan, and a plan that is given up is lost time.
const PLAN_SHARE: f64 = 0.06;

/// The texts of a search.
pub(crate) struct Scope {
    /// The texts that the caller asks about.
    own: Arc<TextList>,
    /// A longer list that is searched in their place, and where it has them.
    whole: Option<(Arc<TextList>, SelectedTexts)>,
    /// Whether memory has refused a search of the longer list.
    is_whole_refused: AtomicBool,
}

impl Scope {
    pub(crate) fn of(own: Arc<TextList>) -> Self {
        Self { own, whole: None, is_whole_refused: AtomicBool::new(false) }
    }

    /// The scope for `own`, which are the texts of `whole` that have these `indices`. The work ahead is
    /// about that of so many single `searches`.
    pub(crate) fn within(
        job: &Job,
        rules: &Rules,
        own: Arc<TextList>,
        whole: Arc<TextList>,
        indices: Arc<Vec<usize>>,
        searches: usize,
    ) -> Self {
        let least_cost = least_cost(rules, &whole);
        // The most steps that the selection's plan may take. Building a plan takes two steps for a rule,
        // and at least one for a text.
        let steps = (2.0 * PLAN_SHARE * searches as f64 * least_cost / PLAN_COST_PER_RULE) as u64;
        let is_short =
            || EXPAND_COST as f64 * (own.extent(rules).total as f64) < EXPAND_SHARE * least_cost;
        let has_few_rules = || matches!(own.plan(job, rules, steps), Ok(Some(_)));
        let is_small = Arc::ptr_eq(&own, &whole)
            || own.peek_plan().is_some()
            || steps >= indices.len() as u64 && (is_short() || has_few_rules());
        // While the whole list has no indexes either, the first selections are cheaper by themselves.
        if is_small || !whole.was_searched() && whole.count_search() {
            return Self::of(own);
        }
        let selection = SelectedTexts::new(indices, whole.texts.len());
        Self { whole: Some((whole, selection)), ..Self::of(own) }
    }

    #[cfg(test)]
    pub(super) fn selecting(own: Arc<TextList>, whole: Arc<TextList>, indices: Vec<usize>) -> Self {
        let selection = SelectedTexts::new(indices.into(), whole.texts.len());
        Self { whole: Some((whole, selection)), ..Self::of(own) }
    }

    /// The texts that the caller asks about.
    pub(crate) fn own(&self) -> &Arc<TextList> {
        &self.own
    }

    /// The list to search, and the selection from it if that is not the caller's own.
    pub(crate) fn searched(&self) -> (&Arc<TextList>, Option<&SelectedTexts>) {
        match &self.whole {
            Some((whole, selection)) if !self.is_whole_refused.load(Relaxed) => {
                (whole, Some(selection))
            }
            _ => (&self.own, None),
        }
    }

    pub(super) fn give_up_whole(&self) {
        self.is_whole_refused.store(true, Relaxed);
    }
}

/// Nanoseconds that any search of `list` takes, once it has its indexes.
fn least_cost(rules: &Rules, list: &TextList) -> f64 {
    let size = list.peek_plan().map_or_else(|| Size::at_most(rules, list), |plan| Size::of(&plan));
    let on_rules = LEAST_COST_PER_RULE * size.rules + LEAST_COST_PER_SYMBOL * size.leaf_symbols;
    let on_texts = LEAST_COST_PER_SYMBOL * list.extent(rules).total as f64;
    on_rules.min(on_texts) + LEAST_COST_PER_TEXT * list.texts.len() as f64
}
