//! The number of matches in each rule, and reading windows by those numbers.
//!
//! On DNA nearly every seam has windows, and copying them into a dag would take longer than finding
//! them. So a fast strategy keeps them in a form of its own, and a read walks the plan itself.

use super::Match;
use super::lists::{MatchLists, Wanted};
use crate::Result;
use crate::fallible::TryGrow;
use crate::index::Plan;
use crate::runtime::{Buffer, Job};
use std::sync::Arc;

/// The windows that each owner has and its children do not. A call fills `out` with those from
/// number `skipped` on, of which there are enough. Positions count from the owner's start.
pub(crate) trait OwnWindows: Send + Sync {
    fn of_rule(&self, plan: &Plan, id: usize, skipped: usize, out: &mut [Match]);

    /// The text's own windows, which come before all the windows of its rules.
    fn of_text(&self, text: usize, skipped: usize, out: &mut [Match]);
}

pub(super) struct MatchTotals {
    pub(super) of_texts: Buffer<u64>,
    /// The plan, and the total of each of its rules.
    of_rules: Option<(Arc<Plan>, Buffer<u64>)>,
    /// `None` if the search only counted.
    own: Option<Box<dyn OwnWindows>>,
}

/// The matches under each rule, if it has `own` of its own. That is asked in ascending order.
#[inline]
pub(super) fn of_rules(
    job: &Job,
    plan: &Plan,
    mut own: impl FnMut(usize) -> u64,
) -> Result<Buffer<u64>> {
    const RULES_PER_TICK: usize = 4096;
    let (nodes, mut meter) = (&*plan.nodes, job.meter());
    let mut all = Buffer::filled(job, nodes.len(), 0)?;
    let totals = &mut all[..nodes.len()];
    plan.strings().for_each(|id| totals[id] = own(id));
    for ids in crate::runtime::tiles(plan.pairs(), RULES_PER_TICK) {
        for (id, node) in ids.clone().zip(&nodes[ids]) {
            totals[id] = own(id) + totals[node.left as usize] + totals[node.right as usize];
        }
        meter.tick(RULES_PER_TICK as u64)?;
    }
    Ok(all)
}

impl MatchTotals {
    /// Texts that have `heads` of their own, and the matches of their rules.
    pub(super) fn counts(mut heads: Buffer<u64>, of_rules: Option<(&Plan, &[u64])>) -> Self {
        if let Some((plan, totals)) = of_rules {
            heads
                .iter_mut()
                .zip(&*plan.roots)
                .for_each(|(count, &root)| *count += totals[root as usize]);
        }
        Self { of_texts: heads, of_rules: None, own: None }
    }

    /// The same, with the means to read them.
    pub(super) fn windows(
        heads: Buffer<u64>,
        of_rules: Option<(Arc<Plan>, Buffer<u64>)>,
        own: Box<dyn OwnWindows>,
    ) -> Self {
        let counts =
            Self::counts(heads, of_rules.as_ref().map(|(plan, totals)| (&**plan, &**totals)));
        Self { of_rules, own: Some(own), ..counts }
    }

    /// Fills all of `out` with the windows of a text from number `skipped` on.
    pub(super) fn read(&self, text: usize, mut skipped: u64, mut out: &mut [Match]) -> Result<()> {
        let own = self.own.as_ref().expect("a count is not read");
        let Some((plan, totals)) = &self.of_rules else {
            own.of_text(text, skipped as usize, out);
            return Ok(());
        };
        let (nodes, mut id, mut at) = (&*plan.nodes, plan.roots[text] as usize, 0);
        let (first, heads) = take(self.of_texts[text] - totals[id], &mut skipped, &mut out);
        own.of_text(text, first, heads);
        // The pairs whose left child is being read, and where each starts.
        let mut path = Vec::new();
        let mut is_left_read = false;
        while !out.is_empty() {
            let node = nodes[id];
            let [left, right] = [node.left, node.right]
                .map(|child| if node.is_pair() { totals[child as usize] } else { 0 });
            if !is_left_read && skipped < left {
                path.try_push((id, at))?;
                id = node.left as usize;
                continue;
            }
            skipped -= if is_left_read { 0 } else { left };
            if let (first, windows @ [_, ..]) =
                take(totals[id] - left - right, &mut skipped, &mut out)
            {
                own.of_rule(plan, id, first, windows);
                windows.iter_mut().for_each(|window| {
                    (window.start, window.end) = (at + window.start, at + window.end)
                });
            }
            is_left_read = right == 0;
            (id, at) = match right {
                0 => path.pop().unwrap_or_default(),
                _ => (node.right as usize, at + nodes[node.left as usize].len),
            };
        }
        Ok(())
    }
}

/// Of `count` windows, passes as many as are still to be skipped, and gives the rest their part of
/// `out`. Returns how many it passed, and that part.
#[inline]
fn take<'a>(count: u64, skipped: &mut u64, out: &mut &'a mut [Match]) -> (usize, &'a mut [Match]) {
    let passed = count.min(*skipped);
    *skipped -= passed;
    let len = (count - passed).min(out.len() as u64) as usize;
    (passed as usize, out.split_off_mut(..len).unwrap_or_default())
}

/// Lists the windows of `owners`, each given with its count. `write` fills in those of one.
pub(super) fn list(
    job: &Job,
    owners: impl Iterator<Item = (usize, u64)>,
    write: impl Fn(usize, &mut [Match]),
) -> Result<MatchLists> {
    let (mut lists, mut windows, mut meter) =
        (MatchLists::new(job, Wanted::Matches), Buffer::new(job), job.meter());
    for (owner, count) in owners {
        meter.tick(1 + count)?;
        if count > 0 {
            windows.resize(count as usize, Match::default())?;
            write(owner, &mut windows);
            windows
                .iter()
                .try_for_each(|window| lists.push(window.end, 1, window.end - window.start))?;
            lists.close(owner)?;
        }
    }
    Ok(lists)
}
