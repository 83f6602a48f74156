//! A text that grows by copies of itself, kept as a row of AVL trees.
//!
//! Rytter (2003) joins each copy to one tree of the whole text, which rebuilds that tree's spine
//! for every phrase. Here, as in Kempa and Langmead (2021), trees are joined only when a later copy
//! covers them, and at the end.

use super::forest::{Forest, Tree};
use crate::fallible::TryGrow;
use crate::runtime::{Job, Meter};
use crate::{Grammar, Result, Rule, Symbol};
use std::ops::Range;

/// The units of progress in one phrase, which takes a few microseconds at worst.
pub(super) const WORK_PER_PHRASE: u64 = 32;

/// A place in the row. A run of trees is joined into the last of its slots, so ends never change.
#[derive(Clone, Copy)]
struct TreeSlot {
    /// The position after this slot's text.
    end: u64,
    /// This slot's own index while it holds a tree, and then a later slot's.
    holder: usize,
    tree: Tree,
}

pub(super) struct GrowingText<'a> {
    forest: Forest<'a>,
    slots: Vec<TreeSlot>,
    /// The trees that expand to the phrase at hand.
    pieces: Vec<Tree>,
    meter: Meter<'a>,
}

impl<'a> GrowingText<'a> {
    pub(super) fn new(job: &'a Job) -> Self {
        Self { forest: Forest::new(job), slots: Vec::new(), pieces: Vec::new(), meter: job.meter() }
    }

    pub(super) fn push_symbol(&mut self, symbol: Symbol) -> Result<()> {
        self.pieces.try_push(self.forest.leaf(symbol)?)?;
        self.push_pieces()
    }

    /// `source` lies inside the text, and the text stays within the limit of its length.
    pub(super) fn push_copy(&mut self, source: u64, len: u64) -> Result<()> {
        let period = self.len() - source;
        self.cut(source..source + len.min(period))?;
        if len > period {
            self.repeat_pieces(len / period, len % period)?;
        }
        self.push_pieces()
    }

    pub(super) fn add_to(mut self, grammar: &mut Grammar) -> Result<Rule> {
        if self.slots.is_empty() {
            return Ok(Rule::EMPTY);
        }
        self.cut(0..self.len())?;
        drop(self.slots);
        self.forest.add_to(grammar, self.pieces[0])
    }

    fn len(&self) -> u64 {
        self.slots.last().map_or(0, |slot| slot.end)
    }

    fn push_pieces(&mut self) -> Result<()> {
        let mut end = self.len();
        for tree in self.pieces.drain(..) {
            end += self.forest.len(tree);
            self.slots.try_push(TreeSlot { end, holder: self.slots.len(), tree })?;
        }
        self.meter.tick(WORK_PER_PHRASE)
    }

    /// Makes the pieces expand to what they did `times` over, and then its first `rest` symbols.
    fn repeat_pieces(&mut self, times: u64, rest: u64) -> Result<()> {
        let once = self.forest.join_all(&self.pieces)?;
        self.pieces.clear();
        let mut power = once;
        for bit in 0..=times.ilog2() {
            if bit > 0 {
                power = self.forest.join(power, power)?;
            }
            if times >> bit & 1 == 1 {
                self.pieces.try_push(power)?;
            }
        }
        self.forest.cut(once, 0..rest, &mut self.pieces)
    }

    /// Adds O(log m) pieces that expand to `range`, which is not empty.
    fn cut(&mut self, range: Range<u64>) -> Result<()> {
        let mut at = range.start;
        let mut index = self.slots.partition_point(|slot| slot.end <= at);
        while at < range.end {
            index = self.holder(index);
            let TreeSlot { end, tree, .. } = self.slots[index];
            let start = end - self.forest.len(tree);
            if start == at && end <= range.end {
                index = self.join_run(index, range.end)?;
                self.pieces.try_push(self.slots[index].tree)?;
            } else {
                self.forest.cut(tree, at - start..end.min(range.end) - start, &mut self.pieces)?;
            }
            at = self.slots[index].end;
            index += 1;
        }
        Ok(())
    }

    /// Joins the trees from slot `first` on that end by position `limit`, and returns their slot.
    fn join_run(&mut self, first: usize, limit: u64) -> Result<usize> {
        let mut last = first;
        self.forest.push_to_run(self.slots[first].tree)?;
        while self.slots[last].end < limit {
            let next = self.holder(last + 1);
            if self.slots[next].end > limit {
                break;
            }
            self.forest.push_to_run(self.slots[next].tree)?;
            self.slots[last].holder = next;
            last = next;
        }
        self.slots[last].tree = self.forest.finish_run()?;
        Ok(last)
    }

    /// The slot whose tree holds the text of slot `index`. Halves the path to it on the way.
    fn holder(&mut self, mut index: usize) -> usize {
        while self.slots[index].holder != index {
            let further = self.slots[self.slots[index].holder].holder;
            self.slots[index].holder = further;
            index = further;
        }
        index
    }
}
