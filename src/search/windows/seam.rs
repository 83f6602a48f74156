//! The minimal windows at one seam, from the Pareto points on its two sides.

use super::report::Reporter;
use crate::Result;
use crate::index::Plan;
use crate::runtime::Buffer;

/// The last `len` symbols of a rule contain the first `matched` of the pattern, and no fewer do.
/// On the far side of a seam it is the mirror image: the rule's first, and the pattern's last.
///
/// For the pattern `abc`, the rule `xabxa` has the points (0, 0), (1, 1) and (4, 2).
/// A list of points starts with [`ParetoPoint::NONE`], and rises strictly in both fields.
#[derive(Clone, Copy, Debug)]
pub(super) struct ParetoPoint {
    pub(super) len: u64,
    pub(super) matched: usize,
}

impl ParetoPoint {
    pub(super) const NONE: Self = Self { len: 0, matched: 0 };
}

/// Sets `points` from `row[j]`, the fewest symbols that contain j of the pattern's.
pub(super) fn pareto_points(row: &[u64], points: &mut Buffer<ParetoPoint>) -> Result<()> {
    points.clear();
    let all = row.iter().enumerate().map(|(matched, &len)| ParetoPoint { len, matched });
    all.filter(|point| row.get(point.matched + 1) != Some(&point.len))
        .try_for_each(|point| points.push(point))
}

/// Reports the seam of pair `id`, whose left child has the points `before` and right child `after`.
#[inline]
pub(super) fn report(
    reporter: &mut Reporter<'_>,
    plan: &Plan,
    id: usize,
    n: usize,
    before: &[ParetoPoint],
    after: &[ParetoPoint],
) -> Result<()> {
    // Most seams stop here: the two sides together do not hold the pattern.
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
            // A window that only touches the seam belongs to a child. It is still reported for
            // fixed windows, since one of those can cover it and cross the seam.
            if len + right.len <= goal.bound && (goal.fixed || (len > 0 && right.len > 0)) {
                reporter.window(split - len, split + right.len)?;
            }
        }
    }
    reporter.close(id)
}
