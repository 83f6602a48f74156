//! Global subsequence recognition: how long a prefix of the pattern each text contains, and where.

#[cfg(test)]
mod tests;

use super::descent::{Descent, POSITION_COST, VISIT_COST};
use super::letter_sets::LetterSets;
use super::query::Query;
use crate::Result;
use crate::error::fail;
use crate::grammar::Direction;
use crate::runtime::{Buffer, Strategy};
use crate::scan::{BYTE_CODES, Code};
use std::ops::Range;

/// Nanoseconds that a greedy match takes for each position, when it goes well.
pub(super) const GREEDY_COST: f64 = 25.0;
/// With fewer symbols a rule, reading every symbol is faster than finding the letter sets.
const MIN_SYMBOLS_PER_RULE: f64 = 8.0;

/// Most searches end within the first few symbols, so the plain descent goes first. It gives way to
/// letter sets when it has taken as long as they would, and comes back if they do not fit in memory.
pub(crate) fn prefixes(query: &Query<'_>) -> Result<Vec<u64>> {
    let rules = query.rule_count();
    let visits = (rules + query.size().leaf_symbols / 8.0) * query.pattern.len() as f64;
    let at_worst = query.expand_cost().min((VISIT_COST + POSITION_COST) as f64 * visits);
    let is_repetitive =
        query.total_len() > MIN_SYMBOLS_PER_RULE * rules + 2.0 * query.size().leaf_symbols;
    let trial = if is_repetitive { LetterSets::cost(query) } else { f64::INFINITY };
    let with_sets = || {
        let sets = LetterSets::new(query)?.with_positions(query)?;
        prefixes_within(query, Some(&sets), f64::INFINITY)
    };
    query.choose(&mut [
        (Strategy::Descent, 0.0, &|| prefixes_within(query, None, trial)),
        (Strategy::LetterSets, 0.0, &with_sets),
        (Strategy::Descent, at_worst, &|| prefixes_within(query, None, f64::INFINITY)),
    ])
}

/// The answers, if a descent finds them in about `budget` nanoseconds.
pub(super) fn prefixes_within(
    query: &Query<'_>,
    sets: Option<&LetterSets<'_>>,
    budget: f64,
) -> Result<Option<Vec<u64>>> {
    match query.pattern.letter_count() {
        ..=BYTE_CODES => descend::<u8>(query, sets, budget),
        _ => descend::<u32>(query, sets, budget),
    }
}

fn descend<C: Code>(
    query: &Query<'_>,
    sets: Option<&LetterSets<'_>>,
    budget: f64,
) -> Result<Option<Vec<u64>>> {
    let (job, pattern, n) = (query.job, &**query.pattern, query.pattern.len());
    let (nodes, texts) =
        sets.map_or((query.rules, query.texts), |sets| (sets.nodes(), &sets.texts));
    let mut answers = Buffer::filled(job, texts.len(), 0)?;
    let matched: u64 = query.lens().map(|len| len.min(n as u64)).sum();
    // The texts of a task share its memo, so each thread takes only one task.
    let tasks = job.task_count(budget.min(GREEDY_COST * matched as f64)).min(job.threads);
    let share = texts.len().div_ceil(tasks).max(1);
    let finished =
        job.parallel(texts.chunks(share).zip(answers.chunks_mut(share)), |(texts, answers)| {
            let mut descent = Descent::<C>::new(job, nodes, pattern, sets, Direction::Forward);
            descent.budget = (budget / tasks as f64) as u64;
            for (text, answer) in texts.iter().zip(answers).filter(|_| n > 0) {
                descent.start(text.number(), 0)?;
                if descent.advance(n, u64::MAX)?.is_none() && descent.is_over_budget() {
                    return Ok(false);
                }
                *answer = descent.matched as u64;
            }
            Ok(true)
        })?;
    Ok(finished.iter().all(|&done| done).then(|| answers.into_vec()))
}

/// Where the greedy match puts each position of the pattern, in `window` of the query's one text.
pub(crate) fn leftmost_positions(query: &Query<'_>, window: Range<u64>) -> Result<Vec<u64>> {
    let (Query { job, rules, pattern, .. }, text) = (query, query.texts[0]);
    rules.check_range(text, &window)?;
    let (n, Range { start, end }) = (pattern.len(), window);
    let mut found = Buffer::with_capacity(job, n)?;
    let mut descent = Descent::<u32>::new(job, rules, pattern, None, Direction::Forward);
    descent.start(text.number(), start)?;
    for matched in 0..n {
        let Some(after) = descent.advance(matched + 1, end)? else {
            fail!(
                InvalidArgument,
                "the window [{start}, {end}) of rule {text} does not contain the pattern: it holds \
                 only the first {matched} of its {n} symbols"
            );
        };
        found.push(after - 1)?;
        descent.resume(after)?;
    }
    job.record(Strategy::Descent);
    Ok(found.into_vec())
}
