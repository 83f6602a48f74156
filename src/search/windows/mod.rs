//! Minimal and fixed windows (Algorithms 3 and 4 of the paper). `docs/windows.md` teaches the method.
//!
//! A window lies inside a child or crosses the seam between the two. So most strategies list the
//! windows of each seam, and [`Matches`] adds them up.

mod clearance;
mod descent;
mod lanes;
mod packed;
mod prefilter;
mod problem;
mod report;
mod seam;
mod tables;
#[cfg(test)]
mod tests;

use super::query::{Query, Size};
use super::{expand, seaweed};
use crate::error::fail;
use crate::index::Plan;
use crate::matches::MatchLists;
use crate::runtime::{Buffer, Strategy};
use crate::scan::windows::{self, Goal, WindowScanner};
use crate::{Matches, Result};
use prefilter::Excerpt;
use problem::Problem;
use report::Reporter;
use std::cell::Cell;

/// The prefilter runs only if `RarePositions::selectivity` is at least this, by the strategy that
/// it would replace.
const MIN_SELECTIVITY_FOR_PACKED: f64 = 2.0;
const MIN_SELECTIVITY_FOR_TABLES: f64 = 0.6;

pub(crate) fn search(query: &Query<'_>, goal: Goal) -> Result<Matches> {
    let (job, n) = (query.job, query.pattern.len());
    check_pattern_len(n)?;
    let bound = goal.bound.min(query.longest_len());
    if bound < n as u64 || (goal.fixed && bound < goal.bound) {
        return query.no_matches();
    }
    let goal = Goal { bound, ..goal };
    let (size, per_symbol) = (query.size(), windows::cost_per_symbol(job, n, bound));
    let besides_seams = query.plan_cost() + per_symbol * size.leaf_symbols;
    let packed_seams = packed::cost(n, bound, size);
    let packed_cost = besides_seams + packed_seams.unwrap_or(f64::INFINITY);
    let tables_cost = besides_seams + tables::cost(n, bound, size);
    let tables_on = |plan: &Plan| tables::cost(n, bound, Size::of(plan));

    // The descent's budget is the cost of tables on what the prefilter leaves, so it runs the
    // prefilter. If the descent gives way, `saved_excerpt` passes that excerpt on.
    let saved_excerpt = Cell::new(None);
    let excerpt = |problem: Problem<'_>| {
        let least = match packed_seams {
            // The prefilter is itself a packed search for 16 positions, so it cannot beat `packed`
            // on so short a pattern.
            Some(_) if n <= packed::BYTE_LANES[0] => f64::INFINITY,
            Some(_) => MIN_SELECTIVITY_FOR_PACKED,
            None => MIN_SELECTIVITY_FOR_TABLES,
        };
        saved_excerpt.take().map_or_else(|| Excerpt::if_selective(problem, least), Ok)
    };
    let descent = || {
        solve(query, goal, |problem| {
            let excerpt = excerpt(problem)?;
            let rival_cost = tables_on(excerpt.as_ref().map_or(problem.plan, |left| &left.plan));
            let found = descent::matches(query, problem, rival_cost)?;
            saved_excerpt.set(found.is_none().then_some(excerpt));
            Ok(found)
        })
    };
    let prefiltered = || {
        solve(query, goal, |problem| {
            let rival_cost =
                packed::cost(n, bound, Size::of(problem.plan)).unwrap_or(f64::INFINITY);
            let pays =
                |left: &Excerpt| job.wants(Strategy::Prefilter, tables_on(&left.plan) < rival_cost);
            excerpt(problem)?
                .filter(pays)
                .map(|left| problem.finish(left.windows(problem)?))
                .transpose()
        })
    };
    let at_seams = |find: fn(Problem<'_>) -> Result<MatchLists>| {
        solve(query, goal, |problem| problem.finish(find(problem)?).map(Some))
    };
    let scanner = |letters| WindowScanner::new(job, query.pattern, goal, letters);
    let expand_cost = query.expand_cost() + per_symbol * query.total_len();
    let in_lanes = lanes::choose_margin(query, goal);
    query.choose(&mut [
        (Strategy::Descent, tables_cost, &descent),
        (Strategy::Prefilter, packed_cost.min(tables_cost), &prefiltered),
        (Strategy::Packed, packed_cost, &|| {
            packed_seams.map(|_| solve(query, goal, packed::search)).transpose()
        }),
        (Strategy::Lanes, in_lanes.map_or(f64::INFINITY, |choice| choice.1), &|| {
            in_lanes.map_or(Ok(None), |(margin, _)| lanes::search(query, goal, margin))
        }),
        (Strategy::Tables, tables_cost, &|| at_seams(tables::windows)),
        (Strategy::Expand, expand_cost, &|| expand::search(query, scanner).map(Some)),
        (Strategy::Seaweed, f64::INFINITY, &|| at_seams(from_kernels)),
    ])
}

/// Nanoseconds for a search that joins the summaries of the rules.
pub(super) fn cost_on_rules(query: &Query<'_>, n: usize, bound: u64) -> f64 {
    let size = query.size();
    let seams = packed::cost(n, bound, size).unwrap_or_else(|| tables::cost(n, bound, size));
    seams + windows::cost_per_symbol(query.job, n, bound) * size.leaf_symbols
}

pub(crate) fn check_pattern_len(len: usize) -> Result<()> {
    if len == 0 {
        fail!(InvalidArgument, "the pattern is empty, so it would match everywhere");
    }
    Ok(())
}

fn solve<T>(
    query: &Query<'_>,
    goal: Goal,
    run: impl FnOnce(Problem<'_>) -> Result<T>,
) -> Result<T> {
    let (plan, indexes) = (&query.plan()?, &*query.indexes());
    run(Problem {
        job: query.job,
        plan,
        indexes,
        pattern: query.pattern,
        goal,
        wanted: query.wanted,
        is_early: query.is_early(),
    })
}

/// The paper's strategy: the Pareto points are read off seaweed kernels.
fn from_kernels(problem: Problem<'_>) -> Result<MatchLists> {
    let (Problem { job, plan, pattern, .. }, mut reporter) = (problem, Reporter::new(problem)?);
    let (mut before, mut after) = (Buffer::new(job), Buffer::new(job));
    seaweed::for_each_pair(job, plan, pattern, |id, heads, tails| {
        seam::pareto_points(heads, &mut before)?;
        seam::pareto_points(tails, &mut after)?;
        seam::report(&mut reporter, plan, id, pattern.len(), &before, &after)
    })?;
    Ok(reporter.lists)
}
