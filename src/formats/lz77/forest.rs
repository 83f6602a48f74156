//! Immutable AVL trees that share their subtrees. Balancing leaves nodes that nothing uses, so the
//! trees are built apart from the grammar, and only the final one is copied into it.

use crate::error::fail;
use crate::fallible::{self, Map, TryGrow, out_of_memory};
use crate::runtime::{Job, Meter};
use crate::{Grammar, Result, Rule, Symbol};
use std::collections::hash_map::Entry;
use std::ops::Range;

/// The index of a tree's root, which is above those of its subtrees.
pub(super) type Tree = u32;

#[derive(Clone, Copy)]
struct AvlNode {
    len: u64,
    /// The two subtrees, whose heights differ by at most one. A leaf has its symbol here.
    children: [Tree; 2],
    height: u8,
}

pub(super) struct Forest<'a> {
    nodes: Vec<AvlNode>,
    /// Trees waiting to be joined into one, the taller ones first.
    run: Vec<Tree>,
    /// Scratch space for `join` and `cut`.
    spine: Vec<Tree>,
    job: &'a Job,
    meter: Meter<'a>,
}

impl<'a> Forest<'a> {
    pub(super) fn new(job: &'a Job) -> Self {
        Self { nodes: Vec::new(), run: Vec::new(), spine: Vec::new(), job, meter: job.meter() }
    }

    pub(super) fn len(&self, tree: Tree) -> u64 {
        self.nodes[tree as usize].len
    }

    fn height(&self, tree: Tree) -> u8 {
        self.nodes[tree as usize].height
    }

    /// The children from left to right, or from right to left if `mirrored`.
    fn children(&self, tree: Tree, mirrored: bool) -> [Tree; 2] {
        mirror(self.nodes[tree as usize].children, mirrored)
    }

    fn push(&mut self, node: AvlNode) -> Result<Tree> {
        if self.nodes.len() == Rule::MAX_COUNT {
            fail!(Overflow, "the parse needs more than {} rules", Rule::MAX_COUNT);
        }
        self.meter.tick(1)?;
        self.nodes.try_push(node)?;
        Ok(self.nodes.len() as Tree - 1)
    }

    pub(super) fn leaf(&mut self, symbol: Symbol) -> Result<Tree> {
        self.push(AvlNode { len: 1, children: [symbol, 0], height: 0 })
    }

    fn pair(&mut self, children: [Tree; 2], mirrored: bool) -> Result<Tree> {
        let [a, b] = children.map(|child| self.nodes[child as usize]);
        debug_assert!(a.height.abs_diff(b.height) <= 1);
        let (len, height) = (a.len + b.len, a.height.max(b.height) + 1);
        self.push(AvlNode { len, children: mirror(children, mirrored), height })
    }

    /// Adds O(1 + the difference in height) nodes.
    pub(super) fn join(&mut self, left: Tree, right: Tree) -> Result<Tree> {
        // Written for a taller left tree, down whose right spine the other one sinks.
        let mirrored = self.height(left) < self.height(right);
        let [mut tall, short] = mirror([left, right], mirrored);
        while self.height(tall) > self.height(short) + 1 {
            let [kept, lower] = self.children(tall, mirrored);
            self.spine.try_push(kept)?;
            tall = lower;
        }
        let mut joined = self.pair([tall, short], mirrored)?;
        while let Some(kept) = self.spine.pop() {
            joined = self.rebalance(kept, joined, mirrored)?;
        }
        Ok(joined)
    }

    /// Pairs `kept` with `grown`, rotating if that is two levels taller.
    fn rebalance(&mut self, kept: Tree, grown: Tree, mirrored: bool) -> Result<Tree> {
        if self.height(grown) <= self.height(kept) + 1 {
            return self.pair([kept, grown], mirrored);
        }
        let [near, far] = self.children(grown, mirrored);
        let halves = if self.height(near) <= self.height(far) {
            [self.pair([kept, near], mirrored)?, far]
        } else {
            let [first, second] = self.children(near, mirrored);
            [self.pair([kept, first], mirrored)?, self.pair([second, far], mirrored)?]
        };
        self.pair(halves, mirrored)
    }

    /// Appends `tree` to the run. A tree that is no taller than its neighbours is joined to the
    /// shorter of them, since joins of like heights are the cheap ones.
    pub(super) fn push_to_run(&mut self, mut tree: Tree) -> Result<()> {
        while let Some(last) = self.pop_up_to(self.height(tree)) {
            match self.pop_up_to(self.height(tree)) {
                Some(before) => {
                    let joined = self.join(before, last)?;
                    self.run.push(joined);
                }
                None => tree = self.join(last, tree)?,
            }
        }
        self.run.try_push(tree)
    }

    fn pop_up_to(&mut self, height: u8) -> Option<Tree> {
        self.run.pop_if(|last| self.nodes[*last as usize].height <= height)
    }

    /// Empties the run into one tree.
    pub(super) fn finish_run(&mut self) -> Result<Tree> {
        let mut joined = self.run.pop().expect("a run has a tree");
        while let Some(before) = self.run.pop() {
            joined = self.join(before, joined)?;
        }
        Ok(joined)
    }

    pub(super) fn join_all(&mut self, trees: &[Tree]) -> Result<Tree> {
        trees.iter().try_for_each(|&tree| self.push_to_run(tree))?;
        self.finish_run()
    }

    /// Appends to `pieces` the largest subtrees that expand to `range` of `tree`: O(height) of them.
    pub(super) fn cut(
        &mut self,
        tree: Tree,
        range: Range<u64>,
        pieces: &mut Vec<Tree>,
    ) -> Result<()> {
        // The spine expands to the text from `at` on, its next tree last.
        let mut at = 0;
        self.spine.try_push(tree)?;
        while at < range.end
            && let Some(tree) = self.spine.pop()
        {
            let end = at + self.len(tree);
            if end <= range.start {
                at = end;
            } else if range.start <= at && end <= range.end {
                pieces.try_push(tree)?;
                at = end;
            } else {
                self.spine.try_extend(&self.children(tree, true))?;
            }
        }
        self.spine.clear();
        Ok(())
    }

    /// Adds the nodes that `root` uses to `grammar`, equal ones only once.
    pub(super) fn add_to(mut self, grammar: &mut Grammar, root: Tree) -> Result<Rule> {
        self.nodes.truncate(root as usize + 1);
        self.job.expect(3 * self.nodes.len() as u64);
        let (used, pairs) = self.mark_used()?;
        // Sized at once, since growing a large map takes too long to go without a poll.
        let mut known: Map<[Rule; 2], Rule> = Map::default();
        known.try_reserve(pairs).map_err(|_| out_of_memory::<[Rule; 3]>(pairs))?;
        let mut rules: Vec<Rule> = fallible::with_capacity(self.nodes.len())?;
        for (node, used) in self.nodes.iter().zip(used) {
            rules.push(match (used, node.height) {
                (false, _) => Rule::EMPTY,
                (true, 0) => grammar.add_terminal(node.children[0])?,
                (true, _) => {
                    let [left, right] = node.children.map(|child| rules[child as usize]);
                    match known.entry([left, right]) {
                        Entry::Occupied(entry) => *entry.get(),
                        Entry::Vacant(entry) => *entry.insert(grammar.add_concat(left, right)?),
                    }
                }
            });
            self.meter.tick(1)?;
        }
        Ok(rules[root as usize])
    }

    /// Which nodes the last one uses, and how many of those are pairs.
    fn mark_used(&mut self) -> Result<(Vec<bool>, usize)> {
        let (mut used, mut pairs) = (fallible::filled(self.nodes.len(), false)?, 0);
        used[self.nodes.len() - 1] = true;
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if used[index] && node.height > 0 {
                node.children.iter().for_each(|&child| used[child as usize] = true);
                pairs += 1;
            }
            self.meter.tick(1)?;
        }
        Ok((used, pairs))
    }
}

fn mirror([a, b]: [Tree; 2], mirrored: bool) -> [Tree; 2] {
    if mirrored { [b, a] } else { [a, b] }
}
