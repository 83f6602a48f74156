//! The strategy `packed`, for n ≤ 64: a rule's whole summary fits a few vectors, and joining two
//! takes no branch.

mod row;
mod strings;
mod sweep;

use super::problem::Problem;
use super::report::Reporter;
use crate::Result;
use crate::matches::MatchLists;
use crate::runtime::Buffer;
use crate::search::query::Size;
use row::holds;
use sweep::{Output, Sweep};

/// The lanes of the two rows of bytes, which are the fastest.
pub(super) const BYTE_LANES: [usize; 2] = [16, 32];
const MAX_LANES: usize = 64;

/// Nanoseconds for a pair, if the pattern and the bound fit.
pub(super) fn cost_per_join(n: usize, bound: u64) -> Option<f64> {
    match n {
        ..=32 if holds::<u8>(32, bound) => Some(10.0),
        ..=MAX_LANES if holds::<u16>(MAX_LANES, bound) => Some(10.0 + 0.4 * n as f64),
        ..=MAX_LANES if holds::<u32>(MAX_LANES, bound) => Some(10.0 + 0.9 * n as f64),
        _ => None,
    }
}

/// The same for all the seams. A symbol of a leaf is joined too, but with its row in the cache.
pub(super) fn cost(n: usize, bound: u64, size: Size) -> Option<f64> {
    Some(cost_per_join(n, bound)? * (size.rules + size.near_leaf_ends(bound as f64) / 4.0))
}

pub(super) fn windows(problem: Problem<'_>) -> Result<MatchLists> {
    let (n, bound) = (problem.pattern.len(), problem.goal.bound);
    let positions: [usize; MAX_LANES] = std::array::from_fn(|position| position);
    let mut reporter = Reporter::new(problem.job, problem.goal);
    let output = Output::Windows(&mut reporter);
    let sweep = Sweep { problem, positions: &positions[..n], shift: 0, output };
    match n {
        ..=16 if holds::<u8>(16, bound) => sweep.run::<u8, 16>(),
        ..=32 if holds::<u8>(32, bound) => sweep.run::<u8, 32>(),
        9..=16 if holds::<u16>(16, bound) => sweep.run::<u16, 16>(),
        17..=32 if holds::<u16>(32, bound) => sweep.run::<u16, 32>(),
        33.. if holds::<u16>(64, bound) => sweep.run::<u16, 64>(),
        ..=8 => sweep.run::<u32, 8>(),
        9..=16 => sweep.run::<u32, 16>(),
        17..=32 => sweep.run::<u32, 32>(),
        33.. => sweep.run::<u32, 64>(),
    }?;
    Ok(reporter.lists)
}

/// The pairs whose seam may touch a window within the bound that contains these positions of the
/// pattern. No such pair is missed: lengths are scaled down to fit bytes, and always rounded down.
pub(super) fn seams_near(problem: Problem<'_>, positions: &[usize]) -> Result<Buffer<u32>> {
    let shift = (0..).find(|&shift| holds::<u8>(32, problem.goal.bound >> shift)).unwrap_or(0);
    let mut pairs = Buffer::new(problem.job);
    let sweep = Sweep { problem, positions, shift, output: Output::Pairs(&mut pairs) };
    if positions.len() <= 16 {
        sweep.run::<u8, 16>()?
    } else {
        sweep.run::<u8, 32>()?
    };
    Ok(pairs)
}
