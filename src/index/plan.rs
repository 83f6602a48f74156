//! The part of a grammar that some texts use, renumbered for one pass from children to parents.

use crate::grammar::{Node, Rules};
use crate::runtime::{Buffer, Charge, Job, SparseArray};
use crate::{Result, Rule};
use std::ops::Range;
use std::sync::OnceLock;

/// In depth-first order, only about as many pairs as the height wait for their first parent.
const MAX_WAITING_PAIRS: usize = 256;

/// A grammar of its own, with dense ids: 0 is the empty rule, then come the terminals, the leaves,
/// and the pairs in depth-first order, which keeps few rules alive at once.
///
/// The compressor writes its rules in this order. So when all its documents are searched, the plan is
/// the grammar itself, and nothing is copied.
pub(crate) struct Plan {
    pub(crate) nodes: Rules,
    /// The id of each text, in the caller's order.
    pub(crate) roots: Buffer<u32>,
    first_leaf: usize,
    first_pair: usize,
    /// The number of symbols in all the leaves.
    pub(crate) leaf_symbols: u64,
    is_low: OnceLock<bool>,
    /// For the nodes, if they are a copy.
    _charge: Option<Charge>,
}

impl Plan {
    pub(crate) fn terminals(&self) -> Range<usize> {
        1..self.first_leaf
    }

    pub(crate) fn leaves(&self) -> Range<usize> {
        self.first_leaf..self.first_pair
    }

    /// The terminals and the leaves.
    pub(crate) fn strings(&self) -> Range<usize> {
        1..self.first_pair
    }

    pub(crate) fn pairs(&self) -> Range<usize> {
        self.first_pair..self.nodes.len()
    }

    /// Whether every rule is less than 255 pairs high.
    pub(crate) fn is_low(&self, job: &Job) -> Result<bool> {
        if let Some(&is_low) = self.is_low.get() {
            return Ok(is_low);
        }
        let (nodes, mut meter) = (&*self.nodes, job.meter());
        let mut heights = Buffer::filled(job, nodes.len(), 0_u8)?;
        for id in self.pairs() {
            let [left, right] =
                [nodes[id].left, nodes[id].right].map(|child| heights[child as usize]);
            heights[id] = left.max(right).saturating_add(1);
            meter.tick(1)?;
        }
        Ok(*self.is_low.get_or_init(|| !heights.contains(&u8::MAX)))
    }

    /// `texts` must be rules of `rules`.
    pub(crate) fn new(job: &Job, rules: &Rules, texts: &[Rule]) -> Result<Self> {
        Self::within(job, rules, texts, u64::MAX)
            .map(|plan| plan.expect("a plan takes fewer steps"))
    }

    /// A plan of no texts, from `nodes` over the same leaves that are in order already.
    pub(crate) fn excerpt(&self, job: &Job, nodes: Buffer<Node>, first_pair: usize) -> Self {
        let (roots, (nodes, charge)) = (Buffer::new(job), nodes.into_parts());
        let leaf_symbols = nodes[self.first_leaf..first_pair].iter().map(|leaf| leaf.len).sum();
        let (nodes, first_leaf) = (self.nodes.with_nodes(nodes), self.first_leaf);
        Self {
            nodes,
            roots,
            first_leaf,
            first_pair,
            leaf_symbols,
            is_low: OnceLock::new(),
            _charge: Some(charge),
        }
    }

    /// Gives up after `max_steps` steps, of which a rule takes two.
    pub(super) fn within(
        job: &Job,
        rules: &Rules,
        texts: &[Rule],
        max_steps: u64,
    ) -> Result<Option<Self>> {
        let rules = rules.prefix(texts.iter().max().map_or(0, |rule| rule.index()) + 1);
        // A short walk comes first, so that a text of few rules costs no pass over all the others.
        let few_steps = max_steps.min((rules.len() / SparseArray::ENTRIES_PER_HASHED) as u64);
        let mut visited = visit(job, &rules, texts, few_steps)?;
        if visited.is_none() && max_steps > few_steps {
            if rules.len() as u64 / 4 <= max_steps && is_depth_first(job, &rules, texts)? {
                let roots = Buffer::collect(job, texts.iter().map(|text| text.number()))?;
                return Self::sort_by_kind(job, &rules, None, roots).map(Some);
            }
            visited = visit(job, &rules, texts, max_steps)?;
        }
        visited
            .map(|(nodes, roots)| Self::sort_by_kind(job, &rules, Some(&nodes), roots))
            .transpose()
    }

    /// Moves the terminals and leaves to the front of `visited`, or else of all the rules.
    fn sort_by_kind(
        job: &Job,
        rules: &Rules,
        visited: Option<&[Node]>,
        mut roots: Buffer<u32>,
    ) -> Result<Self> {
        let kind = |node: &Node| usize::from(node.len > 1) + usize::from(node.is_pair());
        let (unsorted, mut meter) = (visited.unwrap_or(rules), job.meter());
        let (mut terminals, mut strings, mut leaf_symbols) = (0, 0, 0);
        let mut is_sorted = visited.is_none();
        for (id, node) in unsorted.iter().enumerate().filter(|(_, node)| !node.is_pair()) {
            is_sorted &= id == if node.is_leaf() { strings } else { terminals };
            (terminals, strings) = (terminals + usize::from(!node.is_leaf()), strings + 1);
            leaf_symbols += if node.is_leaf() { node.len } else { 0 };
        }
        meter.tick(unsorted.len() as u64)?;
        let (first_leaf, first_pair) = (terminals, strings);
        if is_sorted {
            let nodes = rules.clone();
            return Ok(Self {
                nodes,
                roots,
                first_leaf,
                first_pair,
                leaf_symbols,
                is_low: OnceLock::new(),
                _charge: None,
            });
        }
        let mut ids = Buffer::<u32>::with_capacity(job, unsorted.len())?;
        let mut nodes = Buffer::filled(job, unsorted.len(), Node::EMPTY)?;
        let mut next = [0, first_leaf, first_pair];
        for &(mut node) in unsorted {
            if node.is_pair() {
                (node.left, node.right) = (ids[node.left as usize], ids[node.right as usize]);
            }
            let id = &mut next[kind(&node)];
            nodes[*id] = node;
            ids.push(*id as u32)?;
            *id += 1;
            meter.tick(1)?;
        }
        roots.iter_mut().for_each(|root| *root = ids[*root as usize]);
        let (nodes, charge) = nodes.into_parts();
        let nodes = rules.with_nodes(nodes);
        Ok(Self {
            nodes,
            roots,
            first_leaf,
            first_pair,
            leaf_symbols,
            is_low: OnceLock::new(),
            _charge: Some(charge),
        })
    }
}

/// Whether `texts` use all of `rules`, and the pairs stand in depth-first order or close to it.
fn is_depth_first(job: &Job, rules: &[Node], texts: &[Rule]) -> Result<bool> {
    const STRING: u8 = 2;
    // 0 for a rule that is a text or has a parent. Until then, 1 for a pair.
    let mut unused = Buffer::filled(job, rules.len(), STRING)?;
    texts.iter().chain([&Rule::EMPTY]).for_each(|text| unused[text.index()] = 0);
    let (mut waiting, mut meter) = (0, job.meter());
    for (id, node) in rules.iter().enumerate().filter(|(_, node)| node.is_pair()) {
        unused[id] /= STRING;
        waiting += usize::from(unused[id]);
        for child in [node.left, node.right] {
            waiting -= usize::from(std::mem::take(&mut unused[child as usize]) % STRING);
        }
        if waiting > MAX_WAITING_PAIRS {
            return Ok(false);
        }
        meter.tick(1)?;
    }
    Ok(unused.iter().fold(0, |any, flag| any | flag) == 0)
}

/// The rules that `texts` reach, children first and named by their place in that list, and the
/// place of each text. The longer child is visited first, which suits a tree of any shape.
fn visit(
    job: &Job,
    rules: &[Node],
    texts: &[Rule],
    mut steps_left: u64,
) -> Result<Option<(Buffer<Node>, Buffer<u32>)>> {
    // The place of each rule in the order of visits.
    let mut places = SparseArray::new(job, rules.len(), 0)?;
    let mut visited = Buffer::filled(job, 1, Node::EMPTY)?;
    let mut roots = Buffer::with_capacity(job, texts.len())?;
    let mut path = Buffer::new(job);
    let mut meter = job.meter();
    for &text in texts {
        if text != Rule::EMPTY && places.get(text.number()) == 0 {
            path.push(text.number())?;
        }
        while let Some(&rule) = path.last() {
            meter.tick(1)?;
            if steps_left == 0 {
                return Ok(None);
            }
            steps_left -= 1;
            let mut node = rules[rule as usize];
            if node.is_pair() {
                let (left, right) = (places.get(node.left), places.get(node.right));
                if left == 0 || right == 0 {
                    let left_first =
                        left == 0 && (right != 0 || 2 * rules[node.left as usize].len >= node.len);
                    path.push(if left_first { node.left } else { node.right })?;
                    continue;
                }
                node = Node { left, right, ..node };
            }
            places.set(job, rule, visited.len() as u32)?;
            visited.push(node)?;
            path.pop();
        }
        roots.push(places.get(text.number()))?;
        meter.tick(1)?;
    }
    Ok(Some((visited, roots)))
}
