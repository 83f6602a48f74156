//! What the strategies that work on seams share.

use crate::index::{Plan, TextList};
use crate::matches::{MatchLists, Wanted};
use crate::runtime::{Buffer, Job};
use crate::scan::windows::{Goal, WindowScanner};
use crate::search::expand::Texts;
use crate::{Matches, Pattern, Result};
use std::sync::Arc;

/// The pattern is not empty, and n ≤ `goal.bound` ≤ the longest text.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub(super) job: &'a Job,
    pub(super) plan: &'a Arc<Plan>,
    pub(super) indexes: &'a TextList,
    pub(super) pattern: &'a Pattern,
    pub(super) goal: Goal,
    pub(super) wanted: Wanted,
    /// Whether the texts have had too few searches to repay an index.
    pub(super) is_early: bool,
}

impl Problem<'_> {
    /// The result, from the windows that cross each seam.
    pub(super) fn finish(self, crossing: MatchLists) -> Result<Matches> {
        let lists = MatchLists::concat(self.job, [self.inside_strings()?, crossing])?;
        match self.weights()? {
            Some(weights) => Matches::of_total(self.job, lists.weighted_count(&weights)),
            None => Matches::of_rules(self.job, self.plan, lists),
        }
    }

    /// How often each rule occurs, if only the count of one text is wanted. That is then a weighted sum.
    pub(super) fn weights(self) -> Result<Option<Arc<Buffer<u64>>>> {
        let is_one_count = self.wanted == Wanted::Counts && self.plan.roots.len() == 1;
        is_one_count.then(|| self.indexes.weights(self.job, self.plan)).transpose()
    }

    /// The windows inside a leaf come from a scan, and a terminal is itself a window when the pattern has
    /// one position.
    pub(super) fn inside_strings(self) -> Result<MatchLists> {
        let Self { job, plan, pattern, goal, wanted, .. } = self;
        let mut terminals = MatchLists::new(job, wanted);
        if pattern.len() == 1 && (!goal.fixed || goal.bound == 1) {
            let matches =
                |letter| pattern.accepts_letter(0, letter) && !pattern.is_excluded(letter);
            for id in
                plan.terminals().filter(|&id| matches(pattern.letter(plan.nodes[id].symbol())))
            {
                terminals.push(1, 1, 1)?;
                terminals.close(id)?;
            }
        }
        let shortest = if goal.fixed { goal.bound } else { pattern.len() as u64 };
        let texts = plan
            .leaves()
            .filter(|&id| plan.nodes[id].len >= shortest)
            .map(|id| (id, id as u32, 0..plan.nodes[id].len));
        let leaves = match texts.clone().next() {
            None => MatchLists::new(job, wanted),
            Some(_) => Texts { job, rules: &plan.nodes, pattern, wanted, texts }
                .scan(0.0, |letters| WindowScanner::new(job, pattern, goal, letters))?,
        };
        MatchLists::concat(job, [terminals, leaves])
    }
}
