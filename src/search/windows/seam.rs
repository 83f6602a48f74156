//! The minimal windows at one seam, from the fronts on its two sides.

use super::report::Reporter;
use crate::Result;
use crate::index::Plan;
use crate::runtime::Job;

/// The last `len` symbols of a rule contain the first `matched` of the pattern, and no fewer do.
/// On the far side of a seam it is the mirror image: the rule's first, and the pattern's last.
///
/// A list of fronts starts with [`Front::NONE`], and rises strictly in both fields.
#[derive(Clone, Copy, Debug)]
pub(super) struct Front {
    pub(super) len: u64,
    pub(super) matched: usize,
}

impl Front {
    pub(super) const NONE: Self = Self { len: 0, matched: 0 };
}

/// Sets `fronts` from `row[j]`, the fewest symbols that contain j of the pattern's.
pub(super) fn fronts_of_row(job: &Job, row: &[u64], fronts: &mut Vec<Front>) -> Result<()> {
    fronts.clear();
    job.make_room(fronts, row.len())?;
    let all = row.iter().enumerate().map(|(matched, &len)| Front { len, matched });
    fronts.extend(all.filter(|front| row.get(front.matched + 1) != Some(&front.len)));
    Ok(())
}

/// Reports the seam of pair `id`, whose left child has the fronts `before` and right child `after`.
#[inline]
pub(super) fn report(
    reporter: &mut Reporter<'_>,
    plan: &Plan,
    id: usize,
    n: usize,
    before: &[Front],
    after: &[Front],
) -> Result<()> {
    // Most seams fail this.
    if before[before.len() - 1].matched + after[after.len() - 1].matched < n {
        return Ok(());
    }
    let (split, goal) = (reporter.open_seam(plan, id), reporter.goal);
    // A longer right side gives a new minimal window only if it lets the left side shrink.
    let mut left = before.len();
    for right in after {
        let previous = left;
        while left > 0 && before[left - 1].matched + right.matched >= n {
            left -= 1;
        }
        if left < previous {
            let len = before[left].len;
            // One that only touches the seam is a child's, but fixed windows can cross and cover it.
            if len + right.len <= goal.bound && (goal.fixed || (len > 0 && right.len > 0)) {
                reporter.window(split - len, split + right.len)?;
            }
        }
    }
    reporter.close(id)
}
