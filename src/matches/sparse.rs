//! Results that are built from, or read as, only those rules that have matches.

use super::dag::{Dag, NONE};
use super::{MatchLists, MatchStore, Matches};
use crate::Result;
use crate::index::Plan;
use crate::runtime::{Buffer, Job, SparseArray};
use std::ops::Range;

/// A node of a result's dag. Node 0 is empty, and children come before their parents.
#[derive(Clone, Default)]
pub(crate) struct MatchNode {
    pub(crate) children: [u32; 2],
    /// How often it occurs in all the texts.
    pub(crate) weight: u128,
    /// One of those occurrences: a text, and the ranks there of the matches that no child has.
    pub(crate) text: usize,
    pub(crate) ranks: Range<u64>,
}

impl Matches {
    /// Like [`of_rules`](Self::of_rules), at a cost that follows `ancestors`: the rules that own
    /// `lists` and all those above them, ascending.
    pub(crate) fn of_ancestors(
        job: &Job,
        plan: &Plan,
        ancestors: &[u32],
        lists: &MatchLists,
    ) -> Result<Self> {
        let (mut dag, mut links) = (
            Dag::empty(job, plan.roots.len())?,
            SparseArray::new(job, plan.nodes.len(), ancestors.len())?,
        );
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
        for (root, id) in dag.roots.iter_mut().zip(&*plan.roots) {
            *root = links.get(*id);
        }
        Ok(Self(MatchStore::Dag(dag, None)))
    }

    /// The fewest edits of a text's approximate matches, if it has any.
    pub(crate) fn least_edits(&self, text_index: usize) -> Result<Option<u64>> {
        Ok(match (self.count(text_index)?, &self.0) {
            (1.., MatchStore::Dag(dag, Some(found))) => {
                Some(found.least[dag.roots[text_index] as usize].0.edits())
            }
            _ => None,
        })
    }

    /// The nodes of an approximate result, and the node of each text.
    pub(crate) fn parts(&self, job: &Job) -> Result<(Buffer<MatchNode>, &[u32])> {
        let MatchStore::Dag(dag, _) = &self.0 else {
            unreachable!("approximate matches are stored")
        };
        let mut parts = Buffer::filled(job, dag.nodes.len(), MatchNode::default())?;
        // Until a part's turn, its ranks start at the first match under it.
        let reach = |part: &mut MatchNode, weight, text, rank| {
            *part = MatchNode { weight: part.weight + weight, text, ranks: rank..rank, ..*part };
        };
        for (text, &root) in dag.roots.iter().enumerate() {
            reach(&mut parts[root as usize], 1, text, 0);
        }
        let mut meter = job.meter();
        for (link, node) in dag.nodes.iter().enumerate().skip(1).rev() {
            let MatchNode { weight: weight @ 1.., text, ref ranks, .. } = parts[link] else {
                continue;
            };
            let (first, stop) = (ranks.start, ranks.start + node.count);
            let ranks = first + dag.count(node.left)..stop - dag.count(node.right);
            reach(&mut parts[node.left as usize], weight, text, first);
            reach(&mut parts[node.right as usize], weight, text, ranks.end);
            parts[link] = MatchNode { children: [node.left, node.right], weight, text, ranks };
            meter.tick(4)?;
        }
        Ok((parts, &dag.roots))
    }
}
