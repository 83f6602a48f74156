//! LCS scores and semi-local kernels: from a bit-parallel scan of as little of the text as matters,
//! or from the kernels of the rules when that is less work. `docs/lcs.md` explains both.

mod checkpoints;
mod feeder;
mod scan;
#[cfg(test)]
mod tests;
mod width;

use super::letter_sets::LetterSets;
use super::prefix::{GREEDY_COST, prefixes_within};
use super::query::Query;
use super::seaweed::{self, Kernel, Schedule, Semilocal};
use crate::Result;
use crate::grammar::EXPAND_COST;
use crate::pattern::{Chunk, Masks};
use crate::runtime::{Buffer, Flow, Strategy, finished};
use crate::scan::lcs::{Band, SPARSE_STEP_COST, step_cost};
use scan::Scan;

/// A scan without letter sets first gets `MIN_TRIAL` nanoseconds plus `EARLY_END` times its least
/// cost, since a scan that ends early mostly does so by then.
const MIN_TRIAL: f64 = 100e3;
const EARLY_END: f64 = 16.0;
/// Nanoseconds that a scan gets when the kernels would not fit the memory limit.
const LAST_RESORT: f64 = 1e9;

pub(crate) fn scores(query: &Query<'_>) -> Result<Vec<u64>> {
    let n = query.pattern.len() as u64;
    if n == 0 {
        return Buffer::filled(query.job, query.texts.len(), 0).map(Buffer::into_vec);
    }
    let cost = ScanCost::of_scores(query);
    // A text that contains the pattern scores n, and for a long pattern it is cheap to ask.
    let contained = || {
        let is_cheap = cost.least / 2.0 > GREEDY_COST * n as f64 * query.texts.len() as f64;
        let prefixes =
            if is_cheap { prefixes_within(query, None, cost.least / 2.0)? } else { None };
        Ok(prefixes.filter(|prefixes| prefixes.iter().all(|&prefix| prefix == n)))
    };
    choose(query, cost, &contained, &|scan| scan.scores(), &|schedule| schedule.scores())
}

pub(crate) fn semilocal(query: &Query<'_>) -> Result<Semilocal> {
    let (len, n) = (query.rules[query.texts[0].index()].len, query.pattern.len());
    let finish = |kernel: Kernel<'_>| Semilocal::new(kernel, len, n);
    if n == 0 {
        return finish(Kernel::new(query.job));
    }
    width::require_room(query)?;
    let comb = seaweed::row_cost(n as f64, n as f64 / query.pattern.letter_count() as f64);
    let ScanCost { least, most } = ScanCost::of_scores(query);
    let cost = ScanCost {
        least: least + comb * len.min(n as u64) as f64,
        most: 2.0 * most + comb * len as f64,
    };
    let scanned = |scan: &Scan<'_>| Ok(finish(scan.kernel(query.job, comb)?)?);
    choose(query, cost, &|| Ok(None), &scanned, &|schedule| finish(schedule.kernel()?))
}

/// Nanoseconds for a scan that ends as early as any can, and for one that reads everything.
#[derive(Clone, Copy)]
struct ScanCost {
    least: f64,
    most: f64,
}

impl ScanCost {
    fn of_scores(query: &Query<'_>) -> Self {
        let n = query.pattern.len() as u64;
        let step = |columns: u64| step_cost((columns as usize).div_ceil(Chunk::BITS));
        let is_wide = query.pattern.letter_count() > Masks::room(query.pattern);
        // A row that fills up gets shorter at every step.
        let best_step =
            |len| if is_wide { SPARSE_STEP_COST } else { step(Band::first_width(len, n) / 2) };
        Self {
            least: query.lens().map(|len| (len.min(n) * best_step(len)) as f64).sum(),
            most: query.total_len() * (EXPAND_COST + step(n)) as f64,
        }
    }
}

/// How soon a scan ends cannot be known beforehand. So each stage runs for as long as preparing the
/// next would take, which keeps the total within a small factor of the best.
fn choose<T>(
    query: &Query<'_>,
    cost: ScanCost,
    contained: &dyn Fn() -> Result<Option<T>>,
    scanned: &dyn Fn(&Scan<'_>) -> Flow<T>,
    multiplied: &dyn Fn(&Schedule<'_>) -> Result<T>,
) -> Result<T> {
    let scan = |sets: Option<&LetterSets<'_>>, spent: f64, budget: f64| {
        let budget = if cost.most <= 2.0 * budget { f64::INFINITY } else { budget };
        if budget < cost.least {
            return Ok(None);
        }
        finished(scanned(&Scan::new(query, sets, cost.least.max(spent), budget)))
    };
    let sets_cost = LetterSets::cost(query);
    let trial = sets_cost.min(MIN_TRIAL + EARLY_END * cost.least);
    let with_sets = || {
        let (sets, switches) = (LetterSets::new(query)?, query.job.switches);
        if switches.is_forced(Strategy::LetterSets) || switches.is_off(Strategy::Seaweed) {
            return scan(Some(&sets), trial, f64::INFINITY);
        }
        let schedule_cost =
            query.plan_cost() + Schedule::COST * query.rule_count() + query.size().leaf_symbols;
        if let Some(answer) = scan(Some(&sets), trial, schedule_cost)? {
            return Ok(Some(answer));
        }
        let plan = query.plan()?;
        let schedule = Schedule::of_texts(query.job, &plan, query.pattern)?;
        let fits = query.job.require(schedule.min_bytes()).is_ok();
        scan(Some(&sets), schedule_cost, if fits { schedule.cost() } else { LAST_RESORT })
    };
    let with_kernels =
        || multiplied(&Schedule::of_texts(query.job, &*query.plan()?, query.pattern)?);
    let in_stages = 2.0 * sets_cost + cost.least;
    query.choose(&mut [
        (Strategy::Descent, 0.0, contained),
        // The first is a full scan, for short texts. The second is the trial that starts the
        // stages.
        (Strategy::Expand, cost.most, &|| scan(None, 0.0, f64::INFINITY)),
        (Strategy::Expand, in_stages, &|| scan(None, 0.0, trial)),
        (Strategy::LetterSets, in_stages, &with_sets),
        (Strategy::Seaweed, in_stages, &|| with_kernels().map(Some)),
    ])
}
