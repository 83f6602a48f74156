//! Anchors. They reach only a longest match into a text, so that much is expanded at its edges.

use crate::matches::MatchLists;
use crate::pattern::{Anchor, Motif};
use crate::runtime::{Buffer, Strategy};
use crate::scan::Scanner;
use crate::scan::gaps::{Edges, GapScanner};
use crate::search::nearby::Nearby;
use crate::search::query::Query;
use crate::{Matches, Result, Rule};

/// Adds to `found` the ends that depend on an edge.
pub(super) fn add(query: &Query<'_>, motif: &Motif, found: Matches) -> Result<Matches> {
    let (&Query { job, rules, pattern, texts, .. }, [start, end]) = (query, motif.anchors);
    if motif.anchors == [Anchor::Free; 2] {
        return Ok(found);
    } else if motif.anchors.contains(&Anchor::AtEdge) {
        job.record(Strategy::Expand);
    }
    let scanner = GapScanner::of_letters(job, pattern, motif)?;
    let (mut work, mut nearby) = (scanner.workspace(), Nearby::new(job, rules, pattern));
    let (mut heads, mut last_ends) = (MatchLists::new(job, query.wanted), Buffer::new(job));
    let (longest, is_anchored) = (motif.longest as u64, start == Anchor::AtEdge);
    for (index, (&text, len)) in texts.iter().zip(query.lens()).enumerate() {
        let len = end_edge(&mut nearby, motif, text, len)?;
        if start != Anchor::Free && end != Anchor::AtEdge {
            let head = nearby.read(text, 0..len.min(longest - u64::from(!is_anchored)))?;
            let edges = Edges { is_anchored, skips: [!is_anchored, false] };
            scanner.for_each_run(&mut work, head, edges, |ends| {
                heads.push(ends.start as u64, ends.len() as u64, 0)
            })?;
            heads.close(index)?;
        }
        if end != Anchor::Free && (len <= longest || !is_anchored) {
            let tail = nearby.read(text, len.saturating_sub(longest)..len)?;
            let mut ends_here = |skips_last| {
                let skips = [start == Anchor::OrEdge && len <= longest, skips_last];
                let mut stop = 0;
                scanner
                    .for_each_run(&mut work, tail, Edges { is_anchored, skips }, |ends| {
                        stop = ends.end;
                        Ok(())
                    })
                    .map(|()| stop > tail.len())
            };
            if ends_here(end == Anchor::OrEdge)? {
                last_ends.push((index, len, end == Anchor::OrEdge && ends_here(false)?))?;
            }
        }
    }
    let mut found = found.with_heads(heads)?;
    for &(text, len, is_known) in &*last_ends {
        found.set_last(text, len, is_known)?;
    }
    Ok(found)
}

/// The edge at the end of a `text` of `len` symbols, which is before a final stop.
pub(super) fn end_edge(
    nearby: &mut Nearby<'_>,
    motif: &Motif,
    text: Rule,
    len: u64,
) -> Result<u64> {
    let (Some(stop), 1..) = (motif.stop, len) else { return Ok(len) };
    Ok(len - u64::from(nearby.read(text, len - 1..len)? == [stop]))
}
