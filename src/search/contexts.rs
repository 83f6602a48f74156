//! The strategy `contexts`: runs a scanner once over the string of contexts.

use super::owners::Scanned;
use super::query::{Query, Size};
use crate::index::{Codes, Contexts, Plan};
use crate::matches::MatchLists;
use crate::pattern::Letter;
use crate::runtime::{Buffer, Job, tiles};
use crate::scan::{Code, HitRun, Hits, Scanner};
use crate::{Matches, Result};

/// Nanoseconds to lay out one rule's context, and one symbol of it.
const LAYOUT_COST_PER_RULE: f64 = 50.0;
const LAYOUT_COST_PER_SYMBOL: f64 = 0.4;

/// Nanoseconds for a scanner that takes `per_symbol`.
pub(super) fn cost(query: &Query<'_>, longest_match: usize, per_symbol: f64) -> f64 {
    let Size { rules, leaf_symbols, .. } = query.size();
    // Short rules and shared contexts leave about one margin for each rule.
    let len = leaf_symbols + (rules * longest_match as f64).min(2.0 * query.total_len());
    let layout = query.share_of_index(LAYOUT_COST_PER_RULE * rules + LAYOUT_COST_PER_SYMBOL * len);
    query.plan_cost() + layout + per_symbol * len
}

/// `new_scanner` gets the letter of each code.
pub(super) fn search<S: Scanner>(
    query: &Query<'_>,
    longest_match: usize,
    new_scanner: impl FnOnce(Buffer<Letter>) -> Result<S>,
) -> Result<Matches> {
    let (job, plan) = (query.job, query.plan()?);
    let contexts = query.indexes().contexts(job, &plan, longest_match)?;
    let letters = contexts.symbols.iter().map(|&symbol| query.pattern.letter(symbol));
    let scanner = new_scanner(Buffer::collect(job, letters)?)?;
    let [of_rules, of_texts] = match &contexts.codes {
        Codes::Bytes(text) => scan(query, &plan, &contexts, &scanner, text)?,
        Codes::Wide(text) => scan(query, &plan, &contexts, &scanner, text)?,
    };
    Matches::of_rules(job, &plan, of_rules)?.with_heads(of_texts)
}

/// The matches that the rules own, and those that the texts own.
fn scan<S: Scanner, C: Code>(
    query: &Query<'_>,
    plan: &Plan,
    contexts: &Contexts,
    scanner: &S,
    text: &[C],
) -> Result<[MatchLists; 2]> {
    let job = query.job;
    job.expect(text.len() as u64);
    let tasks = job.task_count(scanner.cost_per_symbol() * text.len() as f64);
    let parts = job.parallel(tiles(0..text.len(), text.len().div_ceil(tasks).max(1)), |ends| {
        let mut hits = Hits::new(job);
        scanner.scan(&mut scanner.workspace(), text, ends, &mut hits).map(|_| hits)
    })?;
    let hits = Hits::concat(job, parts)?;
    let mut of_rules = MatchLists::new(job, query.wanted);
    let mut of_texts = MatchLists::new(job, query.wanted);
    if !hits.is_empty() {
        let mut scanned = Scanned::new(job, scanner, text, &hits, plan.nodes.len())?;
        let (mut work, mut meter) = (scanner.workspace(), job.meter());
        let has_hit = contexts_with_hits(job, contexts, &hits)?;
        for (id, &context) in contexts.of_rule.iter().enumerate() {
            if has_hit[context as usize] {
                scanned.assign(&mut work, &contexts.of_rule(plan, id), &mut of_rules)?;
            }
            meter.tick(1)?;
        }
        for text in 0..plan.roots.len() {
            scanned.assign(&mut work, &contexts.of_text(plan, text), &mut of_texts)?;
        }
    }
    Ok([of_rules, of_texts])
}

/// For each context, whether it owns a hit.
fn contexts_with_hits(job: &Job, contexts: &Contexts, mut hits: &[HitRun]) -> Result<Buffer<bool>> {
    let (mut has_hit, mut meter) = (Buffer::filled(job, contexts.owned.len(), false)?, job.meter());
    for (owned, has_hit) in contexts.owned.iter().zip(&mut *has_hit) {
        let passed = hits.iter().take_while(|run| run.ends.end <= owned.start).count();
        hits = &hits[passed..];
        *has_hit = hits.first().is_some_and(|run| run.ends.start < owned.end);
        meter.tick(1 + passed as u64)?;
    }
    Ok(has_hit)
}
