//! Minimal and fixed windows (Algorithms 3 and 4 of the paper). `docs/windows.md` teaches the method.
//!
//! A window lies inside a child or crosses the seam between the two, so each way lists the windows
//! of each seam, and [`Matches`] adds them up.

mod filter;
mod packed;
mod report;
mod scan;
mod seam;
mod tables;
#[cfg(test)]
mod tests;

use super::{Engine, Query, seaweed};
use crate::error::fail;
use crate::job::Job;
use crate::matches::Seams;
use crate::plan::Plan;
use crate::{Matches, Pattern, Result};
use report::Reporter;

/// Which windows are wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    /// All those of exactly `bound` symbols, rather than the minimal ones of at most that.
    pub(crate) fixed: bool,
    pub(crate) bound: u64,
}

/// What the ways that work on rules share. The pattern is not empty, and
/// n ≤ `goal.bound` ≤ the longest text.
#[derive(Clone, Copy)]
struct Search<'a> {
    job: &'a Job,
    plan: &'a Plan,
    pattern: &'a Pattern,
    goal: Goal,
}

pub(crate) fn search(query: &Query<'_>, goal: Goal) -> Result<Matches> {
    if query.pattern.is_empty() {
        fail!(InvalidArgument, "the pattern is empty, so it would match everywhere");
    }
    let Some(goal) = tighten(query, goal) else {
        return Matches::none(query.job, query.texts.len());
    };
    match query.engine {
        Engine::Auto => automatic(query, goal),
        Engine::Seaweed => on_rules(query, goal, from_kernels),
    }
}

/// The same goal with a bound no longer than the texts, or `None` if nothing can meet it.
fn tighten(query: &Query<'_>, goal: Goal) -> Option<Goal> {
    let longest = query.texts.iter().map(|text| query.rules[text.index()].len).max()?;
    let bound = goal.bound.min(longest);
    (bound >= query.pattern.len() as u64 && (bound == goal.bound || !goal.fixed))
        .then_some(Goal { bound, ..goal })
}

/// The cost model: a way on rules pays a price that grows with n for each rule, and the scan pays
/// to expand each symbol and to look at it.
fn automatic(query: &Query<'_>, goal: Goal) -> Result<Matches> {
    let n = query.pattern.len();
    let per_rule = |cost: f64| query.plan_cost() + cost * query.rule_count();
    query.cheapest(&mut [
        (per_rule(packed::cost_per_rule(n, goal.bound)), &|| on_rules(query, goal, packed::seams)),
        (per_rule(tables::cost_per_rule(n)), &|| on_rules(query, goal, filtered_tables)),
        (query.expand_cost() + scan::cost_per_symbol(n) * query.total_len(), &|| {
            scan::matches(query, goal)
        }),
    ])
}

fn on_rules(
    query: &Query<'_>,
    goal: Goal,
    find: fn(Search<'_>) -> Result<Seams>,
) -> Result<Matches> {
    let search = Search { job: query.job, plan: query.plan()?, pattern: query.pattern, goal };
    let seams = Seams::concat(search.job, [terminal_windows(search)?, find(search)?])?;
    Matches::from_seams(search.job, search.plan, seams)
}

/// A terminal has no seam, but is itself a window when the pattern has one position.
fn terminal_windows(Search { job, plan, pattern, goal }: Search<'_>) -> Result<Seams> {
    let mut seams = Seams::default();
    if pattern.len() == 1 && (!goal.fixed || goal.bound == 1) {
        for id in plan.terminals().filter(|&id| pattern.accepts(0, plan.nodes[id].symbol())) {
            seams.push(job, 1, 1, 1)?;
            seams.close(job, id)?;
        }
    }
    Ok(seams)
}

fn filtered_tables(search: Search<'_>) -> Result<Seams> {
    match filter::Excerpt::of(search)? {
        Some(excerpt) => excerpt.seams(search),
        None => tables::seams(search, search.plan),
    }
}

/// The paper's way: the fronts are read off seaweed kernels.
fn from_kernels(Search { job, plan, pattern, goal }: Search<'_>) -> Result<Seams> {
    let mut reporter = Reporter::new(job, goal);
    let (mut before, mut after) = (Vec::new(), Vec::new());
    seaweed::for_each_pair(job, plan, pattern, |id, heads, tails| {
        seam::fronts_of_row(job, heads, &mut before)?;
        seam::fronts_of_row(job, tails, &mut after)?;
        seam::report(&mut reporter, plan, id, pattern.len(), &before, &after)
    })?;
    Ok(reporter.finish())
}
