//! The matches of all texts as a graph that mirrors the grammar, without the rules that add nothing.

use super::Seams;
use super::seams::Run;
use crate::Result;
use crate::error::fail;
use crate::index::Plan;
use crate::runtime::Job;
use std::hint::select_unpredictable;
use std::ops::Range;

/// Rules between two ticks of the meter.
const BATCH: usize = 4096;
/// The link to no matches: `forks[0]` is empty.
pub(super) const NONE: u32 = 0;

/// The matches of a rule: those of `left`, then its own runs, then those of `right`.
///
/// A fork has runs or two children, so a walk passes O(1) forks for each match. A rule whose
/// matches all lie in one child borrows that child's fork, shifted if need be.
#[derive(Clone, Copy, Default)]
pub(super) struct Fork {
    pub(super) count: u64,
    /// Where `left` starts. The runs' ends count from here too.
    pub(super) left_at: u64,
    pub(super) right_at: u64,
    pub(super) left: u32,
    pub(super) right: u32,
    first_run: u32,
    run_stop: u32,
}

pub(super) struct Tree {
    pub(super) forks: Vec<Fork>,
    runs: Vec<Run>,
    /// The fork of each text.
    pub(super) roots: Vec<u32>,
}

impl Tree {
    /// The tree of `text_count` texts that have no match.
    pub(super) fn empty(job: &Job, text_count: usize) -> Result<Self> {
        Ok(Self {
            forks: job.filled(1, Fork::default())?,
            runs: Vec::new(),
            roots: job.filled(text_count, NONE)?,
        })
    }

    /// `seams` is owned by the rules of `plan`.
    pub(super) fn new(job: &Job, plan: &Plan, seams: Seams) -> Result<Self> {
        let mut tree = Self::empty(job, plan.roots.len())?;
        let Some(&(first_owner, _)) = seams.owners.first() else { return Ok(tree) };
        tree.adopt(job, seams.runs)?;
        job.make_room(&mut tree.forks, seams.owners.len() * 5 / 4)?;
        let mut links = job.filled(plan.nodes.len(), NONE)?;
        let (mut owners, mut run_stop) = (seams.owners.as_slice(), 0);
        while let [(id, stop), rest @ ..] = owners
            && *id < plan.pairs().start
        {
            links[*id] = tree.add(job, NONE, run_stop..*stop, NONE, 0)?;
            (owners, run_stop) = (rest, *stop);
        }
        let (mut next, mut meter) = (0, job.meter());
        for first in (first_owner.max(plan.pairs().start)..plan.nodes.len()).step_by(BATCH) {
            let nodes = &plan.nodes[first..plan.nodes.len().min(first + BATCH)];
            let owner_at = |index| owners.get(index).copied().unwrap_or((0, 0));
            let (mut owner, mut stop) = owner_at(next);
            for (id, node) in (first..).zip(nodes) {
                let (left, right) = (links[node.left as usize], links[node.right as usize]);
                let is_owner = id == owner;
                if !is_owner & (right == NONE) {
                    links[id] = left;
                    continue;
                }
                let runs = run_stop..select_unpredictable(is_owner, stop, run_stop);
                (run_stop, next) = (runs.end, next + usize::from(is_owner));
                (owner, stop) = owner_at(next);
                links[id] = tree.add(job, left, runs, right, plan.nodes[node.left as usize].len)?;
            }
            meter.tick(nodes.len() as u64)?;
        }
        for (root, &id) in tree.roots.iter_mut().zip(&plan.roots) {
            *root = links[id as usize];
        }
        job.free(links);
        job.free(seams.owners);
        Ok(tree)
    }

    /// Puts `heads`, owned by texts, before each text's other matches.
    pub(super) fn prepend(&mut self, job: &Job, heads: Seams) -> Result<()> {
        let base = self.adopt(job, heads.runs)?;
        let mut first = base;
        for (text, stop) in heads.owners {
            self.roots[text] = self.add(job, NONE, first..base + stop, self.roots[text], 0)?;
            first = base + stop;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn runs(&self, fork: &Fork) -> &[Run] {
        &self.runs[fork.first_run as usize..fork.run_stop as usize]
    }

    #[inline]
    pub(super) fn count(&self, link: u32) -> u64 {
        self.forks[link as usize].count
    }

    /// For each fork, its least value and the rank of the first match that has it.
    pub(super) fn least_values(&self, job: &Job) -> Result<Vec<(u64, u64)>> {
        let mut least: Vec<(u64, u64)> = job.with_capacity(self.forks.len())?;
        least.push((u64::MAX, 0));
        let mut meter = job.meter();
        for fork in &self.forks[1..] {
            let mut best = least[fork.left as usize];
            let before_runs = self.count(fork.left);
            let mut rank = before_runs;
            for run in self.runs(fork) {
                best = best.min((run.value, rank));
                rank = before_runs + run.through;
            }
            let (value, right_rank) = least[fork.right as usize];
            least.push(best.min((value, rank + right_rank)));
            meter.tick(1 + self.runs(fork).len() as u64)?;
        }
        Ok(least)
    }

    pub(super) fn free(self, job: &Job) {
        job.free(self.forks);
        job.free(self.runs);
        job.free(self.roots);
    }

    /// Appends runs, and returns the index of the first.
    pub(super) fn adopt(&mut self, job: &Job, runs: Vec<Run>) -> Result<usize> {
        let base = self.runs.len();
        check_size(base + runs.len())?;
        if base == 0 {
            self.runs = runs;
        } else {
            job.make_room(&mut self.runs, runs.len())?;
            self.runs.extend_from_slice(&runs);
            job.free(runs);
        }
        Ok(base)
    }

    #[inline(always)]
    pub(super) fn add(
        &mut self,
        job: &Job,
        left: u32,
        runs: Range<usize>,
        right: u32,
        split: u64,
    ) -> Result<u32> {
        let fork = if (left == NONE) & runs.is_empty() {
            let only = self.forks[right as usize];
            Fork { left_at: only.left_at + split, right_at: only.right_at + split, ..only }
        } else {
            let last = self.runs.get(runs.end.saturating_sub(1)).map_or(0, |run| run.through);
            let own = select_unpredictable(runs.is_empty(), 0, last);
            let count = self.count(left) + own + self.count(right);
            Fork {
                count,
                left_at: 0,
                right_at: split,
                left,
                right,
                first_run: runs.start as u32,
                run_stop: runs.end as u32,
            }
        };
        let link = self.forks.len();
        check_size(link)?;
        job.push(&mut self.forks, fork)?;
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
