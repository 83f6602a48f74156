//! The matches of all texts as a directed acyclic graph that mirrors the grammar, without the rules
//! that add nothing.

use super::Match;
use super::lists::{MatchLists, MatchRun};
use crate::Result;
use crate::error::fail;
use crate::fallible::TryGrow;
use crate::index::Plan;
use crate::runtime::{Buffer, Job};
use crate::scan::approximate::Grade;
use std::hint::select_unpredictable;
use std::ops::Range;

/// Rules between two ticks of the meter.
const BATCH: usize = 4096;
/// The link to no matches: `nodes[0]` is empty.
pub(super) const NONE: u32 = 0;

/// The matches of a rule: those of `left`, then its own runs, then those of `right`.
///
/// A node has runs or two children, so a walk passes O(1) nodes for each match. A rule whose
/// matches all lie in one child borrows that child's node, shifted if need be.
#[derive(Clone, Copy, Default)]
pub(super) struct DagNode {
    pub(super) count: u64,
    /// Where `left` starts. The runs' ends count from here too.
    pub(super) left_at: u64,
    pub(super) right_at: u64,
    pub(super) left: u32,
    pub(super) right: u32,
    first_run: u32,
    run_stop: u32,
}

pub(super) struct Dag {
    pub(super) nodes: Buffer<DagNode>,
    runs: Buffer<MatchRun>,
    /// The node of each text.
    pub(super) roots: Buffer<u32>,
}

impl Dag {
    /// The dag of `text_count` texts that have no match.
    pub(super) fn empty(job: &Job, text_count: usize) -> Result<Self> {
        Ok(Self {
            nodes: Buffer::filled(job, 1, DagNode::default())?,
            runs: Buffer::new(job),
            roots: Buffer::filled(job, text_count, NONE)?,
        })
    }

    /// `lists` is owned by the rules of `plan`.
    pub(super) fn new(job: &Job, plan: &Plan, lists: MatchLists) -> Result<Self> {
        let mut dag = Self::empty(job, plan.roots.len())?;
        let Some(&(first_owner, _)) = lists.owners.first() else { return Ok(dag) };
        dag.adopt(lists.runs)?;
        dag.nodes.reserve(lists.owners.len() * 5 / 4)?;
        let mut links = Buffer::filled(job, plan.nodes.len(), NONE)?;
        let (mut owners, mut run_stop) = (&lists.owners[..], 0);
        while let [(id, stop), rest @ ..] = owners
            && *id < plan.pairs().start
        {
            links[*id] = dag.add(NONE, run_stop..*stop, NONE, 0)?;
            (owners, run_stop) = (rest, *stop);
        }
        let (mut next, mut meter) = (0, job.meter());
        for first in (first_owner.max(plan.pairs().start)..plan.nodes.len()).step_by(BATCH) {
            let pairs = &plan.nodes[first..plan.nodes.len().min(first + BATCH)];
            let owner_at = |index| owners.get(index).copied().unwrap_or((0, 0));
            let (mut owner, mut stop) = owner_at(next);
            for (id, pair) in (first..).zip(pairs) {
                let (left, right) = (links[pair.left as usize], links[pair.right as usize]);
                let is_owner = id == owner;
                if !is_owner & (right == NONE) {
                    links[id] = left;
                    continue;
                }
                let runs = run_stop..select_unpredictable(is_owner, stop, run_stop);
                (run_stop, next) = (runs.end, next + usize::from(is_owner));
                (owner, stop) = owner_at(next);
                links[id] = dag.add(left, runs, right, plan.nodes[pair.left as usize].len)?;
            }
            meter.tick(pairs.len() as u64)?;
        }
        for (root, &id) in dag.roots.iter_mut().zip(&*plan.roots) {
            *root = links[id as usize];
        }
        Ok(dag)
    }

    /// Puts `heads`, owned by texts, before each text's other matches.
    pub(super) fn prepend(&mut self, heads: MatchLists) -> Result<()> {
        let base = self.adopt(heads.runs)?;
        let mut first = base;
        for &(text, stop) in &*heads.owners {
            self.roots[text] = self.add(NONE, first..base + stop, self.roots[text], 0)?;
            first = base + stop;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn runs(&self, node: &DagNode) -> &[MatchRun] {
        &self.runs[node.first_run as usize..node.run_stop as usize]
    }

    #[inline]
    pub(super) fn count(&self, link: u32) -> u64 {
        self.nodes[link as usize].count
    }

    /// Fills all of `buffer`, in order, from the match at rank `skip` under `link`.
    pub(super) fn walk(
        &self,
        mut link: u32,
        mut skip: u64,
        buffer: &mut [Match],
        make: impl Fn(u64, u64) -> Match,
    ) -> Result<()> {
        let mut out = buffer.iter_mut();
        // The nodes whose left side is being read, and where each starts.
        let mut path = Vec::new();
        let mut at = 0;
        loop {
            while link != NONE {
                let node = &self.nodes[link as usize];
                path.try_push((node, at))?;
                if skip >= self.count(node.left) {
                    skip -= self.count(node.left);
                    break;
                }
                (link, at) = (node.left, at + node.left_at);
            }
            let Some((node, start)) = path.pop() else { return Ok(()) };
            let runs = self.runs(node);
            let passed =
                if skip == 0 { 0 } else { runs.partition_point(|run| run.through <= skip) };
            let mut before = runs[..passed].last().map_or(0, |run| run.through);
            skip -= before;
            for run in &runs[passed..] {
                let first_end = start + node.left_at + run.end;
                for step in std::mem::take(&mut skip)..run.through - before {
                    let Some(slot) = out.next() else { return Ok(()) };
                    *slot = make(first_end + step, run.value);
                }
                before = run.through;
            }
            (link, at) = (node.right, start + node.right_at);
        }
    }

    /// For each node, its least grade and the rank of the first match that has it.
    pub(super) fn least_grades(&self, job: &Job) -> Result<Buffer<(Grade, u64)>> {
        let mut least = Buffer::<(Grade, u64)>::with_capacity(job, self.nodes.len())?;
        least.push((Grade(u64::MAX), 0))?;
        let mut meter = job.meter();
        for node in &self.nodes[1..] {
            let mut best = least[node.left as usize];
            let before_runs = self.count(node.left);
            let mut rank = before_runs;
            for run in self.runs(node) {
                best = best.min((Grade(run.value), rank));
                rank = before_runs + run.through;
            }
            let (grade, right_rank) = least[node.right as usize];
            least.push(best.min((grade, rank + right_rank)))?;
            meter.tick(1 + self.runs(node).len() as u64)?;
        }
        Ok(least)
    }

    /// For each node, the first that has the same runs, or itself if it has none. Any later one is a
    /// shifted copy, so a pass over the dag need read a long list of runs only once.
    pub(super) fn originals(&self, job: &Job) -> Result<Buffer<u32>> {
        let mut of_runs = Buffer::filled(job, self.runs.len(), u32::MAX)?;
        let originals = self.nodes.iter().enumerate().map(|(link, node)| {
            if node.first_run == node.run_stop {
                return link as u32;
            }
            let original = &mut of_runs[node.first_run as usize];
            *original = (*original).min(link as u32);
            *original
        });
        Buffer::collect(job, originals)
    }

    /// The link to the matches of `left`, then `own`, then those of `right` from `split` on.
    pub(super) fn join(
        &mut self,
        left: u32,
        own: &[MatchRun],
        right: u32,
        split: u64,
    ) -> Result<u32> {
        match (left, own, right) {
            (_, [], NONE) => return Ok(left),
            (NONE, [], _) if split == 0 => return Ok(right),
            _ => {}
        }
        let first = self.runs.len();
        check_size(first + own.len())?;
        self.runs.extend_from_slice(own)?;
        self.add(left, first..first + own.len(), right, split)
    }

    /// The link to all but the last of the matches under `link`. It copies the nodes above that one.
    pub(super) fn without_last(&mut self, mut link: u32) -> Result<u32> {
        let top = self.nodes.len() as u32;
        while link != NONE {
            let mut node = self.nodes[link as usize];
            (link, node.count) = (node.right, node.count - 1);
            if link == NONE {
                let (first, own) = (self.runs.len(), node.first_run..node.run_stop);
                check_size(first + own.len())?;
                own.into_iter().try_for_each(|run| self.runs.push(self.runs[run as usize]))?;
                let mut last = self.runs.pop().expect("a node with no right child has runs");
                last.through -= 1;
                if last.through > self.runs[first..].last().map_or(0, |run| run.through) {
                    self.runs.push(last)?;
                }
                (node.first_run, node.run_stop) = (first as u32, self.runs.len() as u32);
            }
            check_size(self.nodes.len())?;
            self.nodes.push(node)?;
        }
        // Children come before their parents.
        let copies = &mut self.nodes[top as usize..];
        copies.reverse();
        (top..).zip(&mut copies[1..]).for_each(|(below, node)| node.right = below);
        Ok(self.nodes.len() as u32 - 1)
    }

    /// Appends runs, and returns the index of the first.
    fn adopt(&mut self, runs: Buffer<MatchRun>) -> Result<usize> {
        let base = self.runs.len();
        check_size(base + runs.len())?;
        if base == 0 {
            self.runs = runs;
        } else {
            self.runs.extend_from_slice(&runs)?;
        }
        Ok(base)
    }

    #[inline(always)]
    fn add(&mut self, left: u32, runs: Range<usize>, right: u32, split: u64) -> Result<u32> {
        let node = if (left == NONE) & runs.is_empty() {
            let only = self.nodes[right as usize];
            DagNode { left_at: only.left_at + split, right_at: only.right_at + split, ..only }
        } else {
            let last = self.runs.get(runs.end.saturating_sub(1)).map_or(0, |run| run.through);
            let own = select_unpredictable(runs.is_empty(), 0, last);
            let count = self.count(left) + own + self.count(right);
            DagNode {
                count,
                left_at: 0,
                right_at: split,
                left,
                right,
                first_run: runs.start as u32,
                run_stop: runs.end as u32,
            }
        };
        let link = self.nodes.len();
        check_size(link)?;
        self.nodes.push(node)?;
        Ok(link as u32)
    }
}

#[inline]
fn check_size(entries: usize) -> Result<()> {
    if entries > u32::MAX as usize {
        fail!(Limit, "a result of {entries} stored entries passes the limit of 2^32 - 1");
    }
    Ok(())
}
