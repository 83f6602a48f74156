//! The part of a grammar that some texts use, renumbered for one pass from children to parents.

use crate::grammar::Node;
use crate::runtime::{Buffer, Job, Table};
use crate::{Result, Rule};
use std::ops::Range;

/// A hashed entry costs about as much as clearing this many entries of an array.
const ARRAY_ENTRIES_PER_HASHED: usize = 64;

/// A grammar of its own, with dense ids: 0 is the empty rule, then come the terminals, then the
/// pairs in depth-first order. The longer child is visited first, which keeps few rules alive at
/// once in a tree of any shape.
pub(crate) struct Plan {
    pub(crate) nodes: Buffer<Node>,
    /// The id of each text, in the caller's order.
    pub(crate) roots: Buffer<u32>,
    pub(crate) first_pair: usize,
}

/// The place of each rule in the order of visits, or 0. They are hashed while few rules have been
/// reached, so that the cost follows those and not the whole grammar.
struct Places {
    hashed: Table<u32, u32>,
    array: Buffer<u32>,
    rule_count: usize,
}

impl Places {
    #[inline]
    fn get(&self, rule: u32) -> u32 {
        match self.array.get(rule as usize) {
            Some(&place) => place,
            None => self.hashed.get(&rule).copied().unwrap_or(0),
        }
    }

    #[inline]
    fn set(&mut self, job: &Job, rule: u32, place: u32) -> Result<()> {
        match self.array.get_mut(rule as usize) {
            Some(entry) => *entry = place,
            None => self.set_hashed(job, rule, place)?,
        }
        Ok(())
    }

    fn set_hashed(&mut self, job: &Job, rule: u32, place: u32) -> Result<()> {
        self.hashed.insert(rule, place)?;
        if self.hashed.len() * ARRAY_ENTRIES_PER_HASHED >= self.rule_count {
            self.array = Buffer::filled(job, self.rule_count, 0)?;
            for (&rule, &place) in &*std::mem::replace(&mut self.hashed, Table::new(job)) {
                self.array[rule as usize] = place;
            }
        }
        Ok(())
    }
}

impl Plan {
    pub(crate) fn terminals(&self) -> Range<usize> {
        1..self.first_pair
    }

    pub(crate) fn pairs(&self) -> Range<usize> {
        self.first_pair..self.nodes.len()
    }

    /// `texts` must be rules of `rules`.
    pub(crate) fn new(job: &Job, rules: &[Node], texts: &[Rule]) -> Result<Self> {
        Self::within(job, rules, texts, u64::MAX)
            .map(|plan| plan.expect("a plan takes fewer steps"))
    }

    /// Gives up after `max_steps` steps, of which a rule takes two.
    pub(super) fn within(
        job: &Job,
        rules: &[Node],
        texts: &[Rule],
        max_steps: u64,
    ) -> Result<Option<Self>> {
        let Some((visited, mut roots)) = visit(job, rules, texts, max_steps)? else {
            return Ok(None);
        };
        let first_pair = visited.iter().filter(|node| !node.is_pair()).count();

        // Move the terminals to the front, keeping the order otherwise.
        let mut ids = Buffer::<u32>::with_capacity(job, visited.len())?;
        let mut nodes = Buffer::filled(job, visited.len(), Node::EMPTY)?;
        let (mut next_terminal, mut next_pair) = (0, first_pair);
        let mut meter = job.meter();
        for &node in &*visited {
            let (next, node) = if node.is_pair() {
                let (left, right) = (ids[node.left as usize], ids[node.right as usize]);
                (&mut next_pair, Node { left, right, ..node })
            } else {
                (&mut next_terminal, node)
            };
            nodes[*next] = node;
            ids.push(*next as u32)?;
            *next += 1;
            meter.tick(1)?;
        }
        roots.iter_mut().for_each(|root| *root = ids[*root as usize]);
        Ok(Some(Self { nodes, roots, first_pair }))
    }
}

/// The rules that `texts` reach, children first and named by their place in that list, and the
/// place of each text.
fn visit(
    job: &Job,
    rules: &[Node],
    texts: &[Rule],
    mut steps_left: u64,
) -> Result<Option<(Buffer<Node>, Buffer<u32>)>> {
    let rule_count = texts.iter().max().map_or(0, |rule| rule.index()) + 1;
    let mut places = Places { hashed: Table::new(job), array: Buffer::new(job), rule_count };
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
