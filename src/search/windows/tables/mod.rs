//! Any pattern and any bound, in O(n) for each rule (Yamamoto, Bannai, Inenaga and Takeda, 2011).
//!
//! One pass finds each rule's fronts, and its mirror image finds them from the other end. The two
//! are independent, so two threads can run them. They meet at the seams, a batch of rules at a time.

mod pass;
mod reach;

use super::report::Reporter;
use super::{Search, seam};
use crate::Result;
use crate::index::Plan;
use crate::matches::Seams;
use crate::runtime::{Job, MAX_THREADS};
use pass::{Pass, Store};
use reach::Position;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// Table entries in a batch. Few keep it in the cache; threads need more to pay for their start.
const BATCH_ENTRIES: usize = 1 << 15;
const THREADED_BATCH_ENTRIES: usize = 1 << 20;
/// A plan keeps working memory up to this size for the next search.
const MAX_SPARE_BYTES: u64 = 128 << 20;

/// Nanoseconds for a rule. Up to some thousands of positions, the lists of fronts cost most.
pub(super) fn cost_per_rule(n: usize) -> f64 {
    let per_entry = if n <= 0xffff { 0.3 } else { 2.0 };
    100.0 + n.min(2000) as f64 + per_entry * n as f64
}

pub(super) fn cost(n: usize, plan: &Plan) -> f64 {
    cost_per_rule(n) * plan.pairs().len() as f64
}

/// `home` is the plan that keeps the working memory.
pub(super) fn seams(search: Search<'_>, home: &Plan) -> Result<Seams> {
    match search.pattern.len() {
        ..=0xff => run::<u8>(search, home),
        0x100..=0xffff => run::<u16>(search, home),
        _ => run::<u32>(search, home),
    }
}

/// Working memory between searches. Fresh pages would cost more than the search itself.
#[derive(Default)]
struct Spare<T>(Mutex<Vec<Store<T>>>);

fn run<T: Position>(search: Search<'_>, home: &Plan) -> Result<Seams> {
    let Search { job, plan, pattern, .. } = search;
    let deaths = plan.index(job, || Deaths::new(job, plan))?;
    require_rows::<T>(search, &deaths)?;
    let spare = home.index(job, || Ok(Spare::<T>::default()))?;
    let spare = || spare.0.lock().unwrap_or_else(PoisonError::into_inner);
    let store =
        || spare().pop().filter(|store| store.bytes() <= job.memory_left() / 4).unwrap_or_default();
    let mut passes = [Pass::new(search, false, store())?, Pass::new(search, true, store())?];

    let n = pattern.len();
    let work = cost(n, plan);
    let threads =
        if work > THREADED_BATCH_ENTRIES as f64 / 2.0 || cfg!(test) { job.threads } else { 1 };
    let batch_len =
        (if threads > 1 { THREADED_BATCH_ENTRIES } else { BATCH_ENTRIES } / (n + 128)).max(1);
    job.expect(work as u64);
    let mut reporter = Reporter::new(job, search.goal);
    let mut done = 0..0;
    for start in plan.pairs().step_by(batch_len) {
        let batch = start..plan.pairs().end.min(start + batch_len);
        let advance = |pass: &mut Pass<'_, T>| {
            pass.release(done.clone(), &deaths);
            pass.extend(batch.clone())
        };
        if threads == 1 {
            passes.iter_mut().try_for_each(advance)?;
            report(search, &passes, batch.clone(), &mut reporter)?;
        } else {
            job.parallel(passes.iter_mut(), advance)?;
            let share = batch.len().div_ceil(4 * threads);
            let found = job.parallel(batch.clone().step_by(share), |start| {
                let mut reporter = Reporter::new(job, search.goal);
                report(search, &passes, start..batch.end.min(start + share), &mut reporter)?;
                Ok(reporter.finish())
            })?;
            let earlier = std::mem::take(&mut reporter.seams);
            reporter.seams = Seams::concat(job, [earlier].into_iter().chain(found))?;
        }
        done = batch;
    }
    for store in passes.map(Pass::finish) {
        let mut spare = spare();
        if store.bytes() <= MAX_SPARE_BYTES && spare.len() < 2 * MAX_THREADS {
            spare.push(store);
        }
    }
    Ok(reporter.finish())
}

fn report<T: Position>(
    search: Search<'_>,
    passes: &[Pass<'_, T>; 2],
    pairs: Range<usize>,
    reporter: &mut Reporter<'_>,
) -> Result<()> {
    let mut meter = search.job.meter();
    for id in pairs {
        let node = search.plan.nodes[id];
        let (before, after) = (passes[0].fronts(node.left), passes[1].fronts(node.right));
        seam::report(reporter, search.plan, id, search.pattern.len(), before, after)?;
        meter.tick((before.len() + after.len()) as u64)?;
    }
    Ok(())
}

/// Refuses at once if the rules too short to contain the pattern, which all need rows, do not fit.
fn require_rows<T>(Search { job, plan, pattern, .. }: Search<'_>, deaths: &Deaths) -> Result<()> {
    let row_bytes = 2 * (size_of::<T>() * pattern.len()) as u64;
    if row_bytes.saturating_mul(plan.nodes.len() as u64) <= job.memory_left() {
        return Ok(());
    }
    let is_short = |id: u32| (2..pattern.len() as u64).contains(&plan.nodes[id as usize].len);
    let letters = plan.terminals().len().min(pattern.letter_count() - 1) as u64;
    let (mut live, mut peak) = (letters, letters);
    for id in plan.pairs() {
        live += u64::from(is_short(id as u32));
        peak = peak.max(live);
        live -= deaths.at(plan, id).filter(|&rule| is_short(rule)).count() as u64;
    }
    job.require(peak.saturating_mul(row_bytes))
}

/// For each pair, which of its left child, its right child and itself no later pair reads.
struct Deaths(Vec<u8>);

impl Deaths {
    fn new(job: &Job, plan: &Plan) -> Result<Self> {
        let mut is_read = job.filled(plan.nodes.len(), false)?;
        let mut flags = job.filled(plan.nodes.len(), 0)?;
        let mut meter = job.meter();
        for id in plan.pairs().rev() {
            for (bit, rule) in Self::rules(plan, id).into_iter().enumerate() {
                flags[id] |= u8::from(!std::mem::replace(&mut is_read[rule as usize], true)) << bit;
            }
            meter.tick(1)?;
        }
        job.free(is_read);
        Ok(Self(flags))
    }

    fn rules(plan: &Plan, id: usize) -> [u32; 3] {
        [plan.nodes[id].left, plan.nodes[id].right, id as u32]
    }

    #[inline]
    fn at(&self, plan: &Plan, id: usize) -> impl Iterator<Item = u32> {
        let (rules, mut flags) = (Self::rules(plan, id), self.0[id]);
        std::iter::from_fn(move || {
            let rule = *rules.get(flags.trailing_zeros() as usize)?;
            flags &= flags - 1;
            Some(rule)
        })
    }
}
