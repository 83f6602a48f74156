//! From an n-ary grammar to leaves and pairs: distinct, in depth-first order, and of logarithmic height.

use super::hash_table::HashTable;
use super::metered;
use super::nary::{NaryGrammar, Plain};
use crate::error::fail;
use crate::fallible::{self, TryGrow};
use crate::grammar::{MAX_LEAF_LEN, Node};
use crate::runtime::{Job, Meter};
use crate::simd::prefetch;
use crate::{Result, Rule};

/// An n-ary grammar's rule of `len` symbols comes out at most `2 log2(len) + SLACK` high.
const SLACK: u32 = 8;
/// A shared atom of at most this many symbols is copied into its neighbours' leaf. A pair costs a
/// file and a search more than that.
const MAX_COPIED_LEN: usize = 12;

/// Nodes as in a grammar, no two pairs equal.
pub(super) struct Binary<'a> {
    pub(super) nodes: Vec<Node>,
    pub(super) leaves: Vec<Plain<'a>>,
    pub(super) roots: Vec<u32>,
    /// Whether some pairs may be out of use.
    pub(super) was_lowered: bool,
}

impl<'a> Binary<'a> {
    pub(super) fn new(nary: &'a NaryGrammar, job: &Job) -> Result<Self> {
        let (mut binarizer, is_shared) = match nary.has_atoms() {
            true => job.both(
                || Binarizer::new(nary, &mut job.meter()),
                || nary.shared_atoms(&mut job.meter()),
            )?,
            false => (Binarizer::new(nary, &mut job.meter())?, Vec::new()),
        };
        let roots = binarizer.add_roots(nary, &is_shared, &mut job.meter())?;
        let Binarizer { nodes, leaves, was_lowered, .. } = binarizer;
        Ok(Self { nodes, leaves, roots, was_lowered })
    }
}

struct Binarizer<'a> {
    nodes: Vec<Node>,
    leaves: Vec<Plain<'a>>,
    heights: Vec<u8>,
    /// Finds a pair by its children. A pair whose number is one more than its later child's is
    /// found there directly, and is not stored.
    index: HashTable,
    /// Parts that wait to be joined. Those of one sequence fall in height.
    stack: Vec<u32>,
    was_lowered: bool,
}

impl<'a> Binarizer<'a> {
    fn new(nary: &NaryGrammar, meter: &mut Meter) -> Result<Self> {
        // With room to spare for lowering, so that the arrays seldom double.
        let expected = nary.size() + nary.size() / 64 + nary.terminal_bound() + 2;
        let mut binarizer = Self {
            nodes: fallible::with_capacity(expected)?,
            leaves: Vec::new(),
            heights: fallible::with_capacity(expected)?,
            index: HashTable::default(),
            stack: Vec::new(),
            was_lowered: false,
        };
        binarizer.index.reset(nary.size() / 2, meter)?;
        binarizer.push(Node::EMPTY, 0)?;
        Ok(binarizer)
    }

    /// The node of each root.
    fn add_roots(
        &mut self,
        nary: &'a NaryGrammar,
        is_shared: &[bool],
        meter: &mut Meter,
    ) -> Result<Vec<u32>> {
        // The node of each letter, or 0 until it has one.
        let mut node_of = metered::filled(nary.alphabet_len(), 0, meter)?;
        let mut roots = fallible::with_capacity(nary.roots.len())?;
        // The rules being built, each with the rest of its parent's body and its base in the stack.
        let mut open: Vec<(u32, &[u32], usize)> = Vec::new();
        let mut rest = &nary.roots[..];
        let joins_a_leaf = |&&letter: &&u32| {
            let is_short = || nary.plain_len(letter) <= MAX_COPIED_LEN;
            is_shared.get(letter as usize).is_some_and(|&is_shared| !is_shared || is_short())
        };
        loop {
            meter.tick(1)?;
            rest.get(8).inspect(|&&ahead| prefetch(&node_of, ahead as usize));
            if let Some(&(.., base)) = open.last()
                && let count @ 2.. = rest.iter().take_while(joins_a_leaf).count()
            {
                let node = self.add_plain(nary, &rest[..count], meter)?;
                self.append(base, node, meter)?;
                rest = &rest[count..];
                continue;
            }
            let (letter, node) = match rest.split_off_first() {
                Some(&letter) if node_of[letter as usize] != 0 => {
                    (letter, node_of[letter as usize])
                }
                Some(first @ &letter) => match nary.body(letter) {
                    None if nary.plain_len(letter) == 1 => {
                        (letter, self.push(Node::terminal(nary.symbol(letter)), 0)?)
                    }
                    None => (letter, self.add_plain(nary, std::slice::from_ref(first), meter)?),
                    Some(body) => {
                        open.try_push((letter, rest, self.stack.len()))?;
                        // The first letters are needed at once. Asking for them together saves misses.
                        body.iter().take(8).for_each(|&letter| prefetch(&node_of, letter as usize));
                        rest = body;
                        continue;
                    }
                },
                None => {
                    let Some((letter, outer, base)) = open.pop() else { return Ok(roots) };
                    rest = outer;
                    let node = self.collapse(base, meter)?;
                    (letter, self.lower(node, meter)?)
                }
            };
            node_of[letter as usize] = node;
            match open.last() {
                Some(&(.., base)) => self.append(base, node, meter)?,
                None => roots.push(node),
            }
        }
    }

    /// One leaf for `letters`, which are not rules and hold two symbols or more, or a tree of leaves.
    fn add_plain(
        &mut self,
        nary: &NaryGrammar,
        letters: &'a [u32],
        meter: &mut Meter,
    ) -> Result<u32> {
        let mut left: usize = letters.iter().map(|&letter| nary.plain_len(letter)).sum();
        let (base, mut plain) = (self.stack.len(), Plain { letters, skipped: 0 });
        while left > 0 {
            // Equal shares, so that none is a single symbol.
            let len =
                if left > MAX_LEAF_LEN { left.div_ceil(left.div_ceil(MAX_LEAF_LEN)) } else { left };
            let leaf =
                self.push(Node { len: len as u64, left: self.leaves.len() as u32, right: 0 }, 0)?;
            self.leaves.try_push(plain)?;
            self.append(base, leaf, meter)?;
            (left, plain.skipped) = (left - len, plain.skipped + len);
            while left > 0 && plain.skipped >= nary.plain_len(plain.letters[0]) {
                plain.skipped -= nary.plain_len(plain.letters[0]);
                plain.letters = &plain.letters[1..];
            }
        }
        self.collapse(base, meter)
    }

    /// Appends to the sequence that starts at `base` in the stack, joining the lowest neighbours
    /// first. The whole then comes out less than `log2(sum of 2^height) + 2` high.
    #[inline]
    fn append(&mut self, base: usize, mut node: u32, meter: &mut Meter) -> Result<()> {
        loop {
            let fits = |part| self.height(part) <= self.height(node);
            match self.stack[base..] {
                [.., left, right] if fits(left) => {
                    self.stack.truncate(self.stack.len() - 2);
                    let joined = self.join(left, right, meter)?;
                    self.carry(base, joined, meter)?;
                }
                [.., left] if fits(left) => {
                    self.stack.pop();
                    node = self.join(left, node, meter)?;
                }
                _ => return self.stack.try_push(node),
            }
        }
    }

    /// Like `append`, for a node that is no higher than the last part.
    fn carry(&mut self, base: usize, mut node: u32, meter: &mut Meter) -> Result<()> {
        while let [.., left] = self.stack[base..]
            && self.height(left) <= self.height(node)
        {
            self.stack.pop();
            node = self.join(left, node, meter)?;
        }
        self.stack.try_push(node)
    }

    /// Takes the sequence that starts at `base` off the stack, as one node.
    fn collapse(&mut self, base: usize, meter: &mut Meter) -> Result<u32> {
        let mut node = self.stack[self.stack.len() - 1];
        for at in (base..self.stack.len() - 1).rev() {
            node = self.join(self.stack[at], node, meter)?;
        }
        self.stack.truncate(base);
        Ok(node)
    }

    /// Rebalances `node` if it is too high: cuts it into subtrees of at most 1/8 of its length, and
    /// joins those again. Each is within the bound for its own length, so the sum of their 2^height
    /// is at most 1/8 of what `node` may have.
    fn lower(&mut self, node: u32, meter: &mut Meter) -> Result<u32> {
        let len = self.nodes[node as usize].len;
        if u32::from(self.height(node)) <= u128::from(len).pow(2).ilog2() + SLACK {
            return Ok(node);
        }
        self.was_lowered = true;
        let (base, mut pending) = (self.stack.len(), vec![node]);
        while let Some(piece) = pending.pop() {
            meter.tick(1)?;
            match self.nodes[piece as usize] {
                large if large.len > len / 8 && large.is_pair() => {
                    pending.extend([large.right, large.left])
                }
                _ => self.append(base, piece, meter)?,
            }
        }
        self.collapse(base, meter)
    }

    #[inline]
    fn join(&mut self, left: u32, right: u32, meter: &mut Meter) -> Result<u32> {
        let Self { nodes, index, .. } = self;
        let node = Node { len: nodes[left as usize].len + nodes[right as usize].len, left, right };
        let (after_children, next) = (left.max(right) + 1, nodes.len() as u32);
        // The length is left out, so that nothing waits for the children's to come from memory.
        let is_equal = |at: usize| (nodes[at].left, nodes[at].right) == (left, right);
        let number = if after_children == next || is_equal(after_children as usize) {
            after_children
        } else {
            index.find_or_insert(index.hash((left, right)), next, meter, is_equal)?
        };
        if number == next {
            self.push(node, 1 + self.height(left).max(self.height(right)))?;
        }
        Ok(number)
    }

    #[inline]
    fn push(&mut self, node: Node, height: u8) -> Result<u32> {
        if self.nodes.len() == Rule::MAX_COUNT {
            fail!(Overflow, "the text needs more than {} rules", Rule::MAX_COUNT);
        }
        self.nodes.try_push(node)?;
        self.heights.try_push(height)?;
        Ok(self.nodes.len() as u32 - 1)
    }

    #[inline]
    fn height(&self, node: u32) -> u8 {
        self.heights[node as usize]
    }
}
