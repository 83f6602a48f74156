//! Telling which hits are rows, from one context at a time.
//!
//! A site is the first end of a stretch of equal distance, and counts only if the distance rises after
//! that stretch. So it is given to the context that owns the end *after* the stretch, which looks back
//! for its start. The contexts are made a few symbols longer for that. If a stretch reaches back
//! further, its pattern is left to `matches::thinning`, which can carry it up through any number of rules.

use super::pass::SetPass;
use crate::Result;
use crate::index::Codes;
use crate::matches::KeptEnds;
use crate::scan::approximate::Grade;
use crate::scan::{Code, HitRun, Hits, Scanner};
use crate::search::approximate::EditRequest;
use std::ops::Range;

/// Hits lie far apart, so their contexts are fetched for so many runs ahead.
const RUNS_AHEAD: usize = 12;

/// Rows at consecutive ends of the string, which occur wherever a context does.
pub(super) struct ContextRows {
    pub(super) context: u32,
    pub(super) ends: Range<usize>,
    pub(super) edits: u64,
    /// The part of the string that the windows may use, even if they move along their stretch.
    pub(super) near: Range<usize>,
}

/// Hands `take` the rows of a member; see [`SetPass::for_each_row`].
pub(super) fn find<S: Scanner>(
    pass: &SetPass<'_>,
    member: usize,
    scanner: &S,
    take: &mut dyn FnMut(ContextRows) -> Result<()>,
) -> Result<bool> {
    match &pass.index.contexts.codes {
        Codes::Bytes(text) => find_in(pass, member, scanner, text, take),
        Codes::Wide(text) => find_in(pass, member, scanner, text, take),
    }
}

fn find_in<S: Scanner, C: Code>(
    pass: &SetPass<'_>,
    member: usize,
    scanner: &S,
    text: &[C],
    take: &mut dyn FnMut(ContextRows) -> Result<()>,
) -> Result<bool> {
    let SetPass { job, index, request, .. } = *pass;
    let edges = &index.edges;
    let mut work = scanner.workspace();
    let mut meter = job.meter();
    let mut rescanned = Hits::new(job);
    let hits = pass.hits(member, scanner, &mut work, text)?;
    let mut rest = &hits[..];
    let mut context = 0;
    while let Some(next) = rest.first() {
        if let Some(later) = rest.get(2 * RUNS_AHEAD) {
            index.prefetch(rest[RUNS_AHEAD].ends.start, later.ends.start);
        }
        context = index.context_at(next.ends.start).max(context + 1);
        let Some(owned) = index.contexts.owned.get(context).cloned() else { break };
        let start = index.start_of(context);
        let is_head = edges.starts_text(context);
        let known = if is_head { start } else { start + scanner.longest_match() - 1 };
        rest = &rest[rest.iter().take_while(|run| run.ends.end <= known).count()..];
        let mut runs = &rest[..rest.iter().take_while(|run| run.ends.start < owned.end).count()];
        // What stands before a text's start in the string, and the symbol that marks its end, are not
        // part of the text.
        if !runs.is_empty() && (is_head || edges.ends_text(context)) {
            let stop = owned.end - usize::from(edges.ends_text(context));
            rescanned.clear();
            scanner.scan(
                &mut work,
                &text[start..stop],
                known - start..stop - start,
                &mut rescanned,
            )?;
            rescanned.shift(start);
            runs = &rescanned;
        }
        meter.tick(16 + runs.len() as u64)?;
        let known = (!is_head).then_some(known);
        let owner = OwningContext { request, context: context as u32, start, known, owned };
        if !owner.rows(runs, take)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A context, and where it lies in the string.
struct OwningContext {
    request: EditRequest,
    context: u32,
    start: usize,
    /// The first end whose distance is right, unless the context starts a text and all are.
    known: Option<usize>,
    owned: Range<usize>,
}

fn edits(hit: &HitRun) -> u64 {
    Grade(hit.value).edits()
}

fn span(hits: &[HitRun]) -> Range<usize> {
    hits[0].ends.start..hits[hits.len() - 1].ends.end
}

impl OwningContext {
    /// Hands `take` the rows among `hits`. Returns false if the context owns the close of a span whose
    /// start lies before the known ends.
    fn rows(
        &self,
        hits: &[HitRun],
        take: &mut dyn FnMut(ContextRows) -> Result<()>,
    ) -> Result<bool> {
        let rows = self.request.kept_rows();
        let owned = &self.owned;
        let mut keep = |hit: &HitRun, ends: Range<usize>, stop: usize| {
            if ends.is_empty() || Grade(hit.value).codes() > self.request.max_n.unwrap_or(u64::MAX)
            {
                return Ok(());
            }
            take(ContextRows {
                context: self.context,
                ends,
                edits: edits(hit),
                near: self.start..stop,
            })
        };
        let first_end = |hit: &HitRun| hit.ends.start..hit.ends.start + 1;
        for run in hits.chunk_by(|a, b| a.ends.end == b.ends.start) {
            let is_one =
                |a: &HitRun, b: &HitRun| rows == KeptEnds::BestOfRuns || edits(a) == edits(b);
            let mut spans = run.chunk_by(is_one).peekable();
            let mut before = u64::MAX;
            while let Some(hits) = spans.next() {
                let ends = span(hits);
                let own = edits(&hits[0]);
                let after = spans.peek().map_or(u64::MAX, |next| edits(&next[0]));
                if rows == KeptEnds::AllEnds || rows == KeptEnds::Sites && own == 0 {
                    for hit in hits {
                        let ends = hit.ends.start.max(owned.start)..hit.ends.end.min(owned.end);
                        keep(hit, ends.clone(), ends.end)?;
                    }
                } else if after > own && owned.contains(&ends.end) {
                    if self.known.is_some_and(|known| ends.start <= known) {
                        return Ok(false);
                    }
                    if let Some(best) =
                        hits.iter().min_by_key(|hit| edits(hit)).filter(|_| before > own)
                    {
                        keep(best, first_end(best), ends.end)?;
                    }
                }
                before = own;
            }
        }
        Ok(true)
    }
}
