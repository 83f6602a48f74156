//! The strategy `descent`, for long patterns whose minimal windows are few: one greedy match forward
//! finds the next end, and one backward from there finds its start.
//!
//! The descent's time grows with the number of windows, which cannot be known beforehand. So the descent
//! gives way as soon as it falls behind the pace of a rival strategy.

use super::problem::Problem;
use super::report::Reporter;
use crate::grammar::Direction;
use crate::runtime::Strategy;
use crate::scan::{BYTE_CODES, Code};
use crate::search::descent::Descent;
use crate::search::letter_sets::LetterSets;
use crate::search::query::Query;
use crate::{Matches, Result};

/// Nanoseconds for each rule and position before the first window is found.
const PREPARATION_COST: f64 = 15.0;
/// The least ratio of the rival's time to the descent's preparation at which the descent is tried.
const MIN_RIVAL_RATIO: f64 = 20.0;
/// Before it has covered any text, the descent may take this share of its rival's time.
const HEAD_START_SHARE: f64 = 0.05;
/// But at most this many nanoseconds, so that a search that is refused memory fails soon.
const MAX_HEAD_START: f64 = 5e8;

/// The matches, unless a rival that takes `rival_cost` nanoseconds would be faster.
pub(super) fn matches(
    query: &Query<'_>,
    problem: Problem<'_>,
    rival_cost: f64,
) -> Result<Option<Matches>> {
    let preparation = PREPARATION_COST * (query.rule_count() + query.pattern.len() as f64)
        + query.size().leaf_symbols;
    let is_forced = query.job.switches.is_forced(Strategy::Descent);
    let rival_cost = if is_forced { f64::MAX } else { rival_cost };
    match query.pattern.letter_count() {
        _ if rival_cost < MIN_RIVAL_RATIO * preparation => Ok(None),
        ..=BYTE_CODES => find::<u8>(query, problem, rival_cost),
        _ => find::<u32>(query, problem, rival_cost),
    }
}

fn find<C: Code>(
    query: &Query<'_>,
    problem: Problem<'_>,
    rival_cost: f64,
) -> Result<Option<Matches>> {
    let (job, n, goal) = (query.job, query.pattern.len(), problem.goal);
    let sets = LetterSets::new(query)?.with_positions(query)?;
    let [mut forward, mut backward] = [Direction::Forward, Direction::Backward].map(|direction| {
        Descent::<C>::new(job, sets.nodes(), query.pattern, Some(&sets), direction)
    });
    // The budget grows with the text covered: `pace` is the rival's time for a symbol, and `earned`
    // what the earlier texts and the head start allow.
    let pace = rival_cost / query.total_len();
    let mut earned = (HEAD_START_SHARE * rival_cost).min(MAX_HEAD_START.max(pace));
    let mut reporter = Reporter::new(problem)?;
    for (owner, (text, len)) in sets.texts.iter().zip(query.lens()).enumerate() {
        let mut from = 0;
        reporter.open(0..len + 1);
        while !backward.is_over_budget() {
            let budget = (earned + pace * from as f64) as u64;
            forward.budget = budget.saturating_sub(backward.spent());
            forward.start(text.number(), from)?;
            let Some(end) = forward.advance(n, len)? else { break };
            let earliest = from.max(end.saturating_sub(goal.bound));
            backward.budget = budget.saturating_sub(forward.spent());
            backward.start(text.number(), len - end)?;
            let start = backward.advance(n, len - earliest)?.map(|from_end| len - from_end);
            start.map_or(Ok(()), |start| {
                reporter.window_of_text(problem.plan.roots[owner], start, end)
            })?;
            from = start.unwrap_or(earliest) + 1;
        }
        if forward.is_over_budget() || backward.is_over_budget() {
            return Ok(None);
        }
        reporter.close(owner)?;
        earned += pace * len as f64;
    }
    query.no_matches()?.with_heads(reporter.lists).map(Some)
}
