//! What the strategies that work on seams share.

use crate::index::{Indexes, Plan};
use crate::matches::MatchLists;
use crate::runtime::Job;
use crate::scan::windows::Goal;
use crate::{Matches, Pattern, Result};

/// The pattern is not empty, and n ≤ `goal.bound` ≤ the longest text.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub(super) job: &'a Job,
    pub(super) plan: &'a Plan,
    pub(super) indexes: &'a Indexes,
    pub(super) pattern: &'a Pattern,
    pub(super) goal: Goal,
}

impl Problem<'_> {
    /// The result, from the windows that cross each seam. A terminal has no seam, but is itself a
    /// window when the pattern has one position.
    pub(super) fn finish(self, crossing: MatchLists) -> Result<Matches> {
        let Self { job, plan, pattern, goal, .. } = self;
        let mut terminals = MatchLists::new(job);
        if pattern.len() == 1 && (!goal.fixed || goal.bound == 1) {
            for id in plan.terminals().filter(|&id| pattern.accepts(0, plan.nodes[id].symbol())) {
                terminals.push(1, 1, 1)?;
                terminals.close(id)?;
            }
        }
        Matches::of_rules(job, plan, MatchLists::concat(job, [terminals, crossing])?)
    }
}
