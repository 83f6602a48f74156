//! Building a plan, at a cost that follows the rules reached and not the whole grammar.

use super::Plan;
use crate::error::fail;
use crate::fallible::{self, Map};
use crate::grammar::Node;
use crate::runtime::Job;
use crate::{Result, Rule};

/// A hashed entry costs about as much as clearing this many entries of a table.
const TABLE_ENTRIES_PER_HASHED: usize = 64;
/// What a hashed entry may take, with the map's spare room.
const HASHED_ENTRY_BYTES: u64 = 24;

/// Rule number → place in the order of visits, or 0. Hashed while few rules have been reached.
struct Places {
    hashed: Map<u32, u32>,
    table: Vec<u32>,
    rule_count: usize,
}

impl Places {
    #[inline]
    fn get(&self, rule: u32) -> u32 {
        match self.table.get(rule as usize) {
            Some(&place) => place,
            None => self.hashed.get(&rule).copied().unwrap_or(0),
        }
    }

    #[inline]
    fn set(&mut self, job: &Job, rule: u32, place: u32) -> Result<()> {
        match self.table.get_mut(rule as usize) {
            Some(entry) => *entry = place,
            None => self.set_hashed(job, rule, place)?,
        }
        Ok(())
    }

    fn set_hashed(&mut self, job: &Job, rule: u32, place: u32) -> Result<()> {
        job.charge(HASHED_ENTRY_BYTES)?;
        fallible::insert(&mut self.hashed, rule, place)?;
        if self.hashed.len() * TABLE_ENTRIES_PER_HASHED >= self.rule_count {
            self.table = job.filled(self.rule_count, 0)?;
            job.refund(HASHED_ENTRY_BYTES * self.hashed.len() as u64);
            for (rule, place) in std::mem::take(&mut self.hashed) {
                self.table[rule as usize] = place;
            }
        }
        Ok(())
    }

    fn free(self, job: &Job) {
        job.refund(HASHED_ENTRY_BYTES * self.hashed.len() as u64);
        job.free(self.table);
    }
}

impl Plan {
    /// `texts` must be rules of `rules`. Gives up with a limit error after `max_steps` steps, of
    /// which a rule takes two.
    pub(super) fn new(job: &Job, rules: &[Node], texts: &[Rule], max_steps: u64) -> Result<Self> {
        let (visited, mut roots) = visit(job, rules, texts, max_steps)?;
        let first_pair = visited.iter().filter(|node| !node.is_pair()).count();

        // Move the terminals to the front, keeping the order otherwise.
        let mut ids: Vec<u32> = job.with_capacity(visited.len())?;
        let mut nodes = job.filled(visited.len(), Node::EMPTY)?;
        let (mut next_terminal, mut next_pair) = (0, first_pair);
        let mut meter = job.meter();
        for &node in &visited {
            let (next, node) = if node.is_pair() {
                let (left, right) = (ids[node.left as usize], ids[node.right as usize]);
                (&mut next_pair, Node { left, right, ..node })
            } else {
                (&mut next_terminal, node)
            };
            nodes[*next] = node;
            ids.push(*next as u32);
            *next += 1;
            meter.tick(1)?;
        }
        roots.iter_mut().for_each(|root| *root = ids[*root as usize]);
        job.free(visited);
        job.free(ids);
        Ok(Self { nodes, roots, first_pair, indexes: Default::default() })
    }
}

/// The rules that `texts` reach, children first and named by their place in that list, and the
/// place of each text.
fn visit(
    job: &Job,
    rules: &[Node],
    texts: &[Rule],
    mut steps_left: u64,
) -> Result<(Vec<Node>, Vec<u32>)> {
    let rule_count = texts.iter().max().map_or(0, |rule| rule.index()) + 1;
    let mut places = Places { hashed: Map::default(), table: Vec::new(), rule_count };
    let mut visited = job.filled(1, Node::EMPTY)?;
    let mut roots = job.with_capacity(texts.len())?;
    let mut path = Vec::new();
    let mut meter = job.meter();
    for &text in texts {
        if text != Rule::EMPTY && places.get(text.number()) == 0 {
            job.push(&mut path, text.number())?;
        }
        while let Some(&rule) = path.last() {
            meter.tick(1)?;
            if steps_left == 0 {
                fail!(Limit, "the texts use more than {} rules", visited.len());
            }
            steps_left -= 1;
            let mut node = rules[rule as usize];
            if node.is_pair() {
                let (left, right) = (places.get(node.left), places.get(node.right));
                if left == 0 || right == 0 {
                    let left_first =
                        left == 0 && (right != 0 || 2 * rules[node.left as usize].len >= node.len);
                    job.push(&mut path, if left_first { node.left } else { node.right })?;
                    continue;
                }
                node = Node { left, right, ..node };
            }
            places.set(job, rule, visited.len() as u32)?;
            job.push(&mut visited, node)?;
            path.pop();
        }
        roots.push(places.get(text.number()));
        meter.tick(1)?;
    }
    places.free(job);
    job.free(path);
    Ok((visited, roots))
}
