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
mod walk;

use super::{Engine, Query, seaweed};
use crate::error::fail;
use crate::index::Plan;
use crate::matches::Seams;
use crate::runtime::Job;
use crate::{Error, Matches, Pattern, Result};
use filter::{Excerpt, Sketch};
use report::Reporter;

/// Below these, a sketch rules out too little to pay for its own pass over the rules.
const MIN_SELECTIVITY_FOR_PACKED: f64 = 2.0;
const MIN_SELECTIVITY_FOR_TABLES: f64 = 0.6;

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

impl<'a> Search<'a> {
    fn new(query: &'a Query<'_>, goal: Goal) -> Result<Self> {
        Ok(Self { job: query.job, plan: query.plan()?, pattern: query.pattern, goal })
    }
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
        (per_rule(packed::cost_per_rule(n, goal.bound)), &|| filtered_packed(query, goal)),
        (per_rule(tables::cost_per_rule(n)), &|| filtered_tables(query, goal)),
        (query.expand_cost() + scan::cost_per_symbol(n) * query.total_len(), &|| {
            scan::matches(query, goal)
        }),
    ])
}

fn on_rules(
    query: &Query<'_>,
    goal: Goal,
    find: impl FnOnce(Search<'_>) -> Result<Seams>,
) -> Result<Matches> {
    let search = Search::new(query, goal)?;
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

/// Packed rows, unless a sketch, whose rows are narrower, leaves so little that tables are cheaper.
fn filtered_packed(query: &Query<'_>, goal: Goal) -> Result<Matches> {
    let n = query.pattern.len();
    on_rules(query, goal, |search| {
        if n > packed::SKETCH_LENS[0] {
            let budget = packed::cost_per_rule(n, goal.bound) * search.plan.pairs().len() as f64;
            let is_cheaper = |excerpt: &Excerpt| tables::cost(n, &excerpt.plan) < budget;
            if let Some(excerpt) = excerpt(search, MIN_SELECTIVITY_FOR_PACKED)?.filter(is_cheaper) {
                return excerpt.seams(search);
            }
        }
        packed::seams(search)
    })
}

/// Tables for the rules that the filter leaves. When even those are dear, a walk may be much
/// cheaper, and only trying tells: it gets a share of their time.
fn filtered_tables(query: &Query<'_>, goal: Goal) -> Result<Matches> {
    let search = Search::new(query, goal)?;
    let excerpt = excerpt(search, MIN_SELECTIVITY_FOR_TABLES)?;
    let plan = excerpt.as_ref().map_or(search.plan, |excerpt| &excerpt.plan);
    let cost = tables::cost(search.pattern.len(), plan);
    match search.job.attempt(|| walk::matches(query, goal, cost)) {
        Ok(Some(found)) => return Ok(found),
        Ok(None) | Err(Error::Limit(_)) => {}
        Err(error) => return Err(error),
    }
    on_rules(query, goal, |search| match excerpt {
        Some(excerpt) => excerpt.seams(search),
        None => tables::seams(search, search.plan),
    })
}

fn excerpt(search: Search<'_>, min_selectivity: f64) -> Result<Option<Excerpt>> {
    let sketch = Sketch::of(search)?;
    let pays =
        sketch.selectivity >= min_selectivity && sketch.positions.len() < search.pattern.len();
    pays.then(|| Excerpt::of(search, &sketch)).transpose()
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
