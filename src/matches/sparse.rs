//! Results that are built from, or read as, only those rules that have matches.

use super::dag::{Dag, NONE};
use super::{Match, MatchLists, MatchStore, Matches, Placed, StartFinder, Wanted};
use crate::Result;
use crate::index::Plan;
use crate::runtime::{Buffer, Job, SparseArray};
use std::ops::Range;

/// A node of a result's dag. Node 0 is empty, and children come before their parents.
#[derive(Clone, Default)]
pub(crate) struct DagPart {
    pub(crate) children: [u32; 2],
    /// How often it occurs in all the texts.
    pub(crate) weight: u128,
    /// One of those occurrences: a text, and the ranks there of the matches that no child has.
    pub(crate) text: usize,
    pub(crate) ranks: Range<u64>,
}

/// The start of the one match of each text.
struct KnownStarts(Buffer<u64>);

impl StartFinder for KnownStarts {
    fn only_len(&self, _: u64) -> Option<u64> {
        None
    }

    fn find_starts(&self, _: &Job, text_index: usize, matches: &mut [Match]) -> Result<()> {
        matches.iter_mut().for_each(|found| found.start = self.0[text_index]);
        Ok(())
    }
}

impl Matches {
    /// One approximate match in each of some of `text_count` texts, which `sites` give by index.
    pub(crate) fn of_sites(job: &Job, text_count: usize, sites: &[(usize, Match)]) -> Result<Self> {
        let mut lists = MatchLists::new(job, Wanted::Matches);
        let mut entries = Buffer::with_capacity(job, sites.len())?;
        for (stored, &(text, site)) in sites.iter().enumerate() {
            lists.push(site.end, 1, site.edits)?;
            lists.close(stored)?;
            entries.push(Placed { text, stored })?;
        }
        let starts = KnownStarts(Buffer::collect(job, sites.iter().map(|(_, site)| site.start))?);
        Self::none(job, Wanted::Matches, sites.len())?
            .with_heads(lists)?
            .into_approximate(job, Box::new(starts))?
            .placed(job, text_count, entries)
    }

    /// Like [`of_rules`](Self::of_rules), at a cost that follows `ancestors`: the rules that own
    /// `lists` and all those above them, ascending. The result is for the texts with these `roots`.
    pub(crate) fn of_ancestors(
        job: &Job,
        plan: &Plan,
        ancestors: &[u32],
        lists: &MatchLists,
        roots: impl ExactSizeIterator<Item = u32>,
    ) -> Result<Self> {
        let mut dag = Dag::empty(job, roots.len())?;
        let mut links = SparseArray::new(job, plan.nodes.len(), ancestors.len())?;
        let (mut owners, mut first_run) = (lists.owners.iter().peekable(), 0);
        let mut meter = job.meter();
        for &id in ancestors {
            let stop = owners.next_if(|owner| owner.0 == id as usize).map_or(first_run, |o| o.1);
            let own = &lists.runs[std::mem::replace(&mut first_run, stop)..stop];
            let (node, link) = (plan.nodes[id as usize], |id| links.get(id));
            let joined = if node.is_pair() {
                let split = plan.nodes[node.left as usize].len;
                dag.join(link(node.left), own, link(node.right), split)?
            } else {
                dag.join(NONE, own, NONE, 0)?
            };
            links.set(job, id, joined)?;
            meter.tick(16 + own.len() as u64)?;
        }
        for (root, id) in dag.roots.iter_mut().zip(roots) {
            *root = links.get(id);
        }
        Ok(Self::of(MatchStore::Dag(dag, None)))
    }

    /// The fewest edits of a text's matches, if it has any. A window has 0.
    pub(crate) fn least_edits(&self, text_index: usize) -> Result<Option<u64>> {
        Ok(self.stored_with_match(text_index)?.map(|stored| match &self.store {
            MatchStore::Dag(dag, Some(found)) => found.least[dag.roots[stored] as usize].0.edits(),
            _ => 0,
        }))
    }

    /// The nodes of an approximate result, and the node of each text.
    pub(crate) fn parts(&self, job: &Job) -> Result<(Buffer<DagPart>, Buffer<u32>)> {
        let MatchStore::Dag(dag, _) = &self.store else {
            unreachable!("approximate matches are stored")
        };
        let root = |text| self.placement.stored(text).map_or(NONE, |stored| dag.roots[stored]);
        let roots = Buffer::collect(job, (0..self.text_count()).map(root))?;
        let mut parts = Buffer::filled(job, dag.nodes.len(), DagPart::default())?;
        // Until a part's turn, its ranks start at the first match under it.
        let reach = |part: &mut DagPart, weight, text, rank| {
            *part = DagPart { weight: part.weight + weight, text, ranks: rank..rank, ..*part };
        };
        for (text, &root) in roots.iter().enumerate() {
            reach(&mut parts[root as usize], 1, text, 0);
        }
        let mut meter = job.meter();
        for (link, node) in dag.nodes.iter().enumerate().skip(1).rev() {
            let DagPart { weight: weight @ 1.., text, ref ranks, .. } = parts[link] else {
                continue;
            };
            let (first, stop) = (ranks.start, ranks.start + node.count);
            let ranks = first + dag.count(node.left)..stop - dag.count(node.right);
            reach(&mut parts[node.left as usize], weight, text, first);
            reach(&mut parts[node.right as usize], weight, text, ranks.end);
            parts[link] = DagPart { children: [node.left, node.right], weight, text, ranks };
            meter.tick(4)?;
        }
        Ok((parts, roots))
    }
}
