//! Thinning the ends of an approximate search to the rows that are wanted, without listing them.
//!
//! Ends are gathered into *spans*, each of which gives at most one row. The first and last span under
//! a node may go on in its neighbours, or be beaten by them, so they are handed up to its parents.
//! The spans between them are settled, and their rows stay in a node of the new dag.

use super::dag::{Dag, DagNode, NONE};
use super::lists::MatchRun;
use crate::Result;
use crate::runtime::{Buffer, Job};
use crate::scan::approximate::Grade;

/// Which ends give a row. For the distances 2 1 1 2 0 0 at consecutive ends, the sites are the first
/// 1 and both 0s, and the best of the run is the first 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KeptEnds {
    AllEnds,
    Sites,
    BestOfRuns,
}

/// Consecutive ends from `first` to `last`: a whole run, or for sites a stretch of one distance.
#[derive(Clone, Copy, Default)]
struct Span {
    first: u64,
    last: u64,
    /// The first end with the fewest edits, and its grade.
    best: u64,
    grade: Grade,
    /// False if a neighbour has fewer edits, or if all its ends are rows already.
    gives_row: bool,
}

impl Span {
    fn shifted(self, by: u64) -> Self {
        Self { first: self.first + by, last: self.last + by, best: self.best + by, ..self }
    }
}

/// The rows under a node: that of `head`, those of `inner` in the new dag, and that of `tail` if
/// there are two spans or more.
#[derive(Clone, Copy, Default)]
struct ThinnedNode {
    head: Span,
    inner: u32,
    tail: Option<Span>,
}

/// Takes the spans of one node after another, each in order of their ends.
struct Thinner {
    rows: KeptEnds,
    max_codes: u64,
    thinned: Dag,
    /// The node's first span, once another has begun.
    head: Option<Span>,
    /// The node's latest span.
    open: Option<Span>,
    /// The rows that the node has settled.
    own: Buffer<MatchRun>,
}

impl Dag {
    /// The dag of those `rows` whose windows hold at most `max_codes` ambiguity codes.
    pub(super) fn thin(self, job: &Job, rows: KeptEnds, max_codes: u64) -> Result<Self> {
        let (thinned, own) = (Self::empty(job, self.roots.len())?, Buffer::new(job));
        let mut thinner = Thinner { rows, max_codes, thinned, head: None, open: None, own };
        let mut summaries = Buffer::filled(job, self.nodes.len(), ThinnedNode::default())?;
        let (originals, mut meter) = (self.originals(job)?, job.meter());
        for (link, node) in self.nodes.iter().enumerate().skip(1) {
            let summary = match originals[link] as usize {
                original if original < link => summaries[original],
                _ => {
                    meter.tick(self.runs(node).len() as u64)?;
                    thinner.summarise(node, self.runs(node), &summaries)?
                }
            };
            summaries[link] = ThinnedNode {
                head: summary.head.shifted(node.left_at),
                inner: thinner.thinned.join(NONE, &[], summary.inner, node.left_at)?,
                tail: summary.tail.map(|tail| tail.shifted(node.left_at)),
            };
            meter.tick(1)?;
        }
        for (text, &root) in self.roots.iter().enumerate().filter(|root| *root.1 != NONE) {
            let ThinnedNode { head, inner, tail } = summaries[root as usize];
            tail.map_or(Ok(()), |tail| thinner.settle(tail))?;
            let rest = thinner.join(inner, NONE, 0)?;
            thinner.settle(head)?;
            thinner.thinned.roots[text] = thinner.join(NONE, rest, 0)?;
            meter.tick(1)?;
        }
        Ok(thinner.thinned)
    }
}

impl Thinner {
    /// The summary of `node`, with positions that count from where its left child starts.
    fn summarise(
        &mut self,
        node: &DagNode,
        runs: &[MatchRun],
        summaries: &[ThinnedNode],
    ) -> Result<ThinnedNode> {
        let (left, right) = (summaries[node.left as usize], summaries[node.right as usize]);
        let split = node.right_at - node.left_at;
        if node.left != NONE {
            self.push_child(left, 0)?;
        }
        let mut before = 0;
        for run in runs {
            let count = run.through - std::mem::replace(&mut before, run.through);
            let (first, grade) = (run.end, Grade(run.value));
            let keeps_all = self.rows == KeptEnds::AllEnds
                || self.rows == KeptEnds::Sites && grade.edits() == 0;
            let last = first + (count - 1);
            self.push(Span { first, last, best: first, grade, gives_row: !keeps_all })?;
            if keeps_all {
                self.keep(first, count, grade)?;
            }
        }
        if node.right != NONE {
            self.push_child(right, split)?;
        }
        let inner = self.join(left.inner, right.inner, split)?;
        let mut ends = self.head.take().into_iter().chain(self.open.take());
        Ok(ThinnedNode { head: ends.next().expect("a node has a match"), inner, tail: ends.next() })
    }

    fn push_child(&mut self, child: ThinnedNode, at: u64) -> Result<()> {
        self.push(child.head.shifted(at))?;
        child.tail.map_or(Ok(()), |tail| self.push(tail.shifted(at)))
    }

    /// Adds `span` to the open one if it goes on from there, and else closes that one.
    fn push(&mut self, mut span: Span) -> Result<()> {
        if let Some(open) = self.open.as_mut().filter(|open| open.last + 1 == span.first) {
            let (edits, open_edits) = (span.grade.edits(), open.grade.edits());
            if edits == open_edits || self.rows == KeptEnds::BestOfRuns {
                let better = if edits < open_edits { span } else { *open };
                let gives_row = open.gives_row && span.gives_row;
                *open = Span { first: open.first, last: span.last, gives_row, ..better };
                return Ok(());
            }
            open.gives_row &= open_edits < edits;
            span.gives_row &= edits < open_edits;
        }
        match self.open.replace(span) {
            Some(closed) if self.head.is_some() => self.settle(closed)?,
            closed => self.head = closed,
        }
        Ok(())
    }

    fn settle(&mut self, span: Span) -> Result<()> {
        if span.gives_row { self.keep(span.best, 1, span.grade) } else { Ok(()) }
    }

    fn keep(&mut self, end: u64, count: u64, grade: Grade) -> Result<()> {
        if grade.codes() > self.max_codes {
            return Ok(());
        }
        let through = self.own.last().map_or(0, |run| run.through) + count;
        self.own.push(MatchRun { end, value: grade.0, through })
    }

    /// Puts the settled rows between those of `left` and `right`.
    fn join(&mut self, left: u32, right: u32, split: u64) -> Result<u32> {
        self.thinned.join(left, &self.own, right, split).inspect(|_| self.own.clear())
    }
}
