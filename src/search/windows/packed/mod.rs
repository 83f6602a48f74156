//! The strategy `packed`, for n ≤ 64: a rule's whole summary fits a few vectors, and joining two
//! takes no branch.

mod minimal;
mod row;
mod strings;
mod sweep;

use super::problem::Problem;
use super::report::Reporter;
use crate::runtime::Buffer;
use crate::search::query::Size;
use crate::simd::Lane;
use crate::{Matches, Result};
use minimal::{Crossing, Minimal};
use row::{holds, holds_slack};
use std::sync::Arc;
use sweep::{SeamOutput, Sweep};

/// The lanes of the two rows of bytes, which are the fastest.
pub(super) const BYTE_LANES: [usize; 2] = [16, 32];
const MAX_LANES: usize = 64;

/// Nanoseconds for a pair, if the pattern and the bound fit.
pub(super) fn cost_per_join(n: usize, bound: u64) -> Option<f64> {
    match n {
        ..=32 if holds::<u8>(32, bound) => Some(10.0),
        33.. if holds_slack(n, bound) => Some(18.0),
        ..=MAX_LANES if holds::<u16>(MAX_LANES, bound) => Some(10.0 + 0.4 * n as f64),
        ..=MAX_LANES if holds::<u32>(MAX_LANES, bound) => Some(10.0 + 0.9 * n as f64),
        _ => None,
    }
}

/// The same for all the seams. A symbol of a leaf is joined too, but with its row in the cache.
pub(super) fn cost(n: usize, bound: u64, size: Size) -> Option<f64> {
    Some(cost_per_join(n, bound)? * (size.rules + size.near_leaf_ends(bound as f64) / 4.0))
}

pub(super) fn search(problem: Problem<'_>) -> Result<Matches> {
    let (n, bound) = (problem.pattern.len(), problem.goal.bound);
    match n {
        ..=16 if holds::<u8>(16, bound) => search_with::<u8, 16>(problem),
        ..=32 if holds::<u8>(32, bound) => search_with::<u8, 32>(problem),
        9..=16 if holds::<u16>(16, bound) => search_with::<u16, 16>(problem),
        17..=32 if holds::<u16>(32, bound) => search_with::<u16, 32>(problem),
        33.. if holds_slack(n, bound) => search_with::<u8, 64>(problem),
        33.. if holds::<u16>(64, bound) => search_with::<u16, 64>(problem),
        ..=8 => search_with::<u32, 8>(problem),
        9..=16 => search_with::<u32, 16>(problem),
        17..=32 => search_with::<u32, 32>(problem),
        33.. => search_with::<u32, 64>(problem),
    }
}

fn search_with<T: Lane, const N: usize>(problem: Problem<'_>) -> Result<Matches> {
    let Problem { job, plan, pattern, goal, .. } = problem;
    let positions: [usize; N] = std::array::from_fn(|position| position);
    let (positions, shift) = (&positions[..pattern.len()], 0);
    if goal.fixed {
        let mut reporter = Reporter::new(problem)?;
        Sweep::<T> { problem, positions, shift, output: SeamOutput::Fixed(&mut reporter) }
            .run::<N>()?;
        return problem.finish(reporter.lists);
    }
    let mut crossing = Crossing::new(job, plan, problem.wanted)?;
    Sweep::<T> { problem, positions, shift, output: SeamOutput::Minimal(&mut crossing) }
        .run::<N>()?;
    let found = Arc::new(Minimal(crossing, problem.inside_strings()?));
    if let Some(weights) = problem.weights()? {
        let at_seams = found
            .0
            .counts
            .iter()
            .zip(weights.iter())
            .map(|(&count, weight)| u64::from(count) * weight);
        return Matches::of_total(job, at_seams.sum::<u64>() + found.1.weighted_count(&weights));
    }
    let (counts, mut inside, first_pair) =
        (&*found.0.counts, found.1.counter(), plan.pairs().start);
    let count = |id| if id < first_pair { inside(id) } else { counts[id].into() };
    let heads = Buffer::filled(job, plan.roots.len(), 0)?;
    Matches::of_counts(
        job,
        problem.wanted,
        Some(plan.clone()),
        count,
        heads,
        Box::new(found.clone()),
    )
}

/// The pairs whose seam may touch a window within the bound that contains these positions of the
/// pattern. No such pair is missed: lengths are scaled down to fit bytes, and always rounded down.
pub(super) fn seams_near(problem: Problem<'_>, positions: &[usize]) -> Result<Buffer<u32>> {
    let shift = (0..).find(|&shift| holds::<u8>(32, problem.goal.bound >> shift)).unwrap_or(0);
    let mut pairs = Buffer::new(problem.job);
    let sweep = Sweep::<u8> { problem, positions, shift, output: SeamOutput::Pairs(&mut pairs) };
    if positions.len() <= 16 {
        sweep.run::<16>()?
    } else {
        sweep.run::<32>()?
    };
    Ok(pairs)
}
