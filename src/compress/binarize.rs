//! From an n-ary grammar to binary rules: distinct, in depth-first order, and of logarithmic height.

use super::index::Index;
use super::metered;
use super::nary::NaryGrammar;
use crate::error::fail;
use crate::fallible::{self, TryGrow};
use crate::grammar::Node;
use crate::runtime::Meter;
use crate::{Grammar, Result, Rule};

/// An n-ary grammar's rule of `len` symbols comes out at most `2 log2(len) + SLACK` high.
const SLACK: u32 = 8;

/// Adds the rules of `nary` to `grammar`, and returns those of its roots.
pub(super) fn add(
    grammar: &mut Grammar,
    nary: NaryGrammar,
    meter: &mut Meter,
) -> Result<Vec<Rule>> {
    let mut tree = Binarizer::new(&nary, meter)?;
    let roots = tree.add_roots(&nary, meter)?;
    let nodes = tree.into_nodes();
    drop(nary);
    copy_reachable(grammar, &nodes, &roots, meter)
}

/// Nodes as in a grammar, no two of them equal.
struct Binarizer {
    nodes: Vec<Node>,
    heights: Vec<u8>,
    /// The pairs, but for those that come straight after a child.
    index: Index,
    /// Parts that wait to be joined. Those of one sequence fall in height.
    stack: Vec<u32>,
}

impl Binarizer {
    fn new(nary: &NaryGrammar, meter: &mut Meter) -> Result<Self> {
        // With room to spare for lowering, so that the arrays seldom double.
        let expected = nary.size() + nary.size() / 64 + nary.terminal_bound() + 2;
        let mut tree = Self {
            nodes: fallible::with_capacity(expected)?,
            heights: fallible::with_capacity(expected)?,
            index: Index::default(),
            stack: Vec::new(),
        };
        tree.index.reset(nary.size() / 2, meter)?;
        tree.push(Node::EMPTY, 0)?;
        Ok(tree)
    }

    fn into_nodes(self) -> Vec<Node> {
        self.nodes
    }

    /// The node of each root.
    fn add_roots(&mut self, nary: &NaryGrammar, meter: &mut Meter) -> Result<Vec<u32>> {
        // The node of each letter, or 0 until it has one.
        let mut node_of = metered::filled(nary.alphabet_len(), 0, meter)?;
        let mut roots = fallible::with_capacity(nary.roots.len())?;
        // The rules being built, each with the rest of its parent's body and its base in the stack.
        let mut open = Vec::new();
        let mut rest = nary.roots.iter();
        loop {
            meter.tick(1)?;
            let (letter, node) = match rest.next() {
                Some(&letter) if node_of[letter as usize] != 0 => {
                    (letter, node_of[letter as usize])
                }
                Some(&letter) => match nary.body(letter) {
                    None => (letter, self.push(Node::terminal(nary.symbol(letter)), 0)?),
                    Some(body) => {
                        open.try_push((letter, rest, self.stack.len()))?;
                        rest = body.iter();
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

    /// `node`, or if it is too high, the same text joined anew from its pieces of at most an eighth
    /// of its length. Their `2^height` sum to an eighth of what the bound allows, so the bound holds.
    fn lower(&mut self, node: u32, meter: &mut Meter) -> Result<u32> {
        let len = self.nodes[node as usize].len;
        if u32::from(self.height(node)) <= u128::from(len).pow(2).ilog2() + SLACK {
            return Ok(node);
        }
        let (base, mut pending) = (self.stack.len(), vec![node]);
        while let Some(piece) = pending.pop() {
            meter.tick(1)?;
            match self.nodes[piece as usize] {
                large if large.len > len / 8 => pending.extend([large.right, large.left]),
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
        let number = if nodes.get(after_children as usize).is_none_or(|&known| known == node) {
            after_children
        } else {
            index.find_or_insert(index.hash((left, right)), next, meter, |at| nodes[at] == node)?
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

/// Lowering leaves nodes behind, and they stay out of the grammar.
fn copy_reachable(
    grammar: &mut Grammar,
    nodes: &[Node],
    roots: &[u32],
    meter: &mut Meter,
) -> Result<Vec<Rule>> {
    const REACHED: Rule = Rule::new(u32::MAX);
    let mut rules = metered::filled(nodes.len(), Rule::EMPTY, meter)?;
    roots.iter().for_each(|&root| rules[root as usize] = REACHED);
    for (at, node) in nodes.iter().enumerate().rev() {
        meter.tick(1)?;
        if rules[at] == REACHED && node.is_pair() {
            (rules[node.left as usize], rules[node.right as usize]) = (REACHED, REACHED);
        }
    }
    grammar.reserve_rules(nodes.len())?;
    for (at, node) in nodes.iter().enumerate() {
        meter.tick(1)?;
        rules[at] = match rules[at] {
            Rule::EMPTY => continue,
            _ if !node.is_pair() => grammar.add_terminal(node.symbol())?,
            _ => grammar.add_concat(rules[node.left as usize], rules[node.right as usize])?,
        };
    }
    fallible::collect(roots.iter().map(|&root| rules[root as usize]))
}
