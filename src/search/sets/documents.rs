//! How many texts hold any of some places.
//!
//! Weights cannot tell, since a text may hold two of the places. Frequent sets of places go 256 at a
//! time through a pass from children to parents, with a bit each. A rare set climbs from its places to
//! their texts.

use crate::Result;
use crate::fallible::bytes_of;
use crate::index::{Ancestry, Climber, Graph};
use crate::pattern::Chunk;
use crate::runtime::{Buffer, Job, tiles};
use crate::simd::{PREFETCH_DISTANCE, prefetch};

/// The ratio of nodes to matches above which a set of places is rare.
const NODES_PER_RARE_MATCH: usize = if cfg!(test) { 4 } else { 1024 };
/// The cost of listing the parents, as the number of sets that passes count in the same time.
const SETS_PER_PARENTS: usize = if cfg!(test) { 3 } else { 4 * Chunk::BITS };
/// Nanoseconds for a node in a pass, and to climb from one match.
const PASS_COST: f64 = 8.0;
const CLIMB_COST: f64 = 100.0;

/// The places of one pattern or variant, and the number of its matches in the selected texts.
#[derive(Clone, Copy)]
pub(super) struct PlaceSet<'a> {
    pub(super) places: &'a [u32],
    pub(super) matches: u128,
}

impl PlaceSet<'_> {
    /// How many matches a climb would follow. It also passes through the texts that are not selected.
    fn climbed(&self, graph: &Graph<'_>) -> u128 {
        let Some(selection) = graph.selection else { return self.matches };
        self.places.iter().map(|&place| u128::from(selection.full_weights[place as usize])).sum()
    }
}

/// A set of places, and where its number of texts goes.
struct Counting<'a, 'b> {
    set: PlaceSet<'a>,
    texts: &'b mut u64,
}

/// For each of `sets`, the number of selected texts that hold any of its places.
pub(super) fn count(
    job: &Job,
    graph: &Graph<'_>,
    ancestry: &Ancestry,
    sets: &[PlaceSet<'_>],
) -> Result<Buffer<u64>> {
    let mut counts = Buffer::collect(job, sets.iter().map(|set| set.matches.min(1) as u64))?;
    let mut frequent = Buffer::new(job);
    let mut rare = Buffer::new(job);
    let rare_limit = (graph.nodes.len() / NODES_PER_RARE_MATCH) as u128;
    for (&set, texts) in sets.iter().zip(&mut *counts).filter(|(set, _)| set.matches > 1) {
        let list = if set.climbed(graph) < rare_limit { &mut rare } else { &mut frequent };
        list.push(Counting { set, texts })?;
    }
    if !ancestry.pays(rare.len(), SETS_PER_PARENTS) {
        while let Some(task) = rare.pop() {
            frequent.push(task)?;
        }
    }
    count_in_passes(job, graph, &mut frequent)?;
    if !rare.is_empty() {
        count_by_climbing(job, graph, ancestry, &mut rare)?;
    }
    drop(frequent);
    drop(rare);
    Ok(counts)
}

fn count_in_passes(job: &Job, graph: &Graph<'_>, tasks: &mut [Counting<'_, '_>]) -> Result<()> {
    let passes = tasks.len().div_ceil(Chunk::BITS);
    let cost = PASS_COST * graph.nodes.len() as f64 * passes as f64;
    let affordable =
        job.memory_left() / 2 / bytes_of::<Chunk>(graph.nodes.len() + graph.place_count);
    let threads = job.task_count(cost).min(job.threads).min(affordable.max(1) as usize);
    job.expect(cost as u64);
    let shares = tasks.chunks_mut(passes.div_ceil(threads).max(1) * Chunk::BITS);
    let counted = job.parallel(shares, |share| {
        let mut pass = BitPass::new(job, graph)?;
        for block in share.chunks_mut(Chunk::BITS) {
            // Bit i of `planes[j]` is bit j of the count of set i, so one addition serves all the sets.
            let mut planes = [Chunk::ZEROS; u64::BITS as usize];
            pass.run(job, graph, block.iter().map(|task| task.set.places), |_, mut carry| {
                for plane in &mut planes {
                    if carry == Chunk::ZEROS {
                        break;
                    }
                    let sum = zip(*plane, carry, |a, b| a ^ b);
                    carry = zip(*plane, carry, |a, b| a & b);
                    *plane = sum;
                }
                Ok(())
            })?;
            for (index, task) in block.iter_mut().enumerate() {
                let bit = |plane| u64::from(Chunk::bit(std::slice::from_ref(plane), index));
                *task.texts = planes.iter().rfold(0, |count, plane| count << 1 | bit(plane));
            }
        }
        Ok(())
    });
    counted.map(drop)
}

fn count_by_climbing(
    job: &Job,
    graph: &Graph<'_>,
    ancestry: &Ancestry,
    tasks: &mut [Counting<'_, '_>],
) -> Result<()> {
    let parents = ancestry.parents(job, graph)?;
    let positions = graph.selection.map(|selection| selection.texts.positions()).transpose()?;
    let times_selected = |text| positions.map_or(1, |positions| positions.of(text).count() as u64);
    let cost = CLIMB_COST * tasks.iter().map(|task| task.set.matches as f64).sum::<f64>();
    let threads = job.task_count(cost).min(job.threads);
    let counted = job.parallel(tasks.chunks_mut(tasks.len().div_ceil(threads)), |share| {
        let mut climber = Climber::new(job, &parents)?;
        for task in share {
            *task.texts = climber.texts_above(task.set.places)?.map(times_selected).sum();
        }
        Ok(())
    });
    counted.map(drop)
}

#[inline(always)]
fn zip(a: Chunk, b: Chunk, join: impl Fn(u64, u64) -> u64) -> Chunk {
    Chunk(std::array::from_fn(|word| join(a.0[word], b.0[word])))
}

/// The working memory of a pass: for each place and each node, a bit for each set that it holds.
pub(super) struct BitPass {
    of_place: Buffer<Chunk>,
    of_node: Buffer<Chunk>,
}

impl BitPass {
    pub(super) fn new(job: &Job, graph: &Graph<'_>) -> Result<Self> {
        let of_place = Buffer::filled(job, graph.place_count, Chunk::ZEROS)?;
        Ok(Self { of_place, of_node: Buffer::filled(job, graph.nodes.len(), Chunk::ZEROS)? })
    }

    /// Hands `take` the position of each selected text in turn, and which of up to 256 `sets` it holds.
    pub(super) fn run<'a>(
        &mut self,
        job: &Job,
        graph: &Graph<'_>,
        sets: impl Iterator<Item = &'a [u32]> + Clone,
        mut take: impl FnMut(usize, Chunk) -> Result<()>,
    ) -> Result<()> {
        const NODES_PER_TICK: usize = 4096;
        let of_place = &mut *self.of_place;
        let of_node = &mut *self.of_node;
        let nodes = graph.nodes;
        let mut meter = job.meter();
        let or = |a, b| zip(a, b, |a, b| a | b);
        for (bit, places) in sets.clone().enumerate() {
            places.iter().for_each(|&at| of_place[at as usize].0[bit / 64] |= 1 << (bit % 64));
            meter.tick(places.len() as u64)?;
        }
        for ids in tiles(0..nodes.len(), NODES_PER_TICK) {
            for id in ids {
                if let Some(later) = nodes.get(id + PREFETCH_DISTANCE) {
                    prefetch(of_node, later.left as usize);
                    prefetch(of_node, later.right as usize);
                    prefetch(of_place, graph.of_node[id + PREFETCH_DISTANCE] as usize);
                }
                let node = nodes[id];
                let mut held = of_place[graph.of_node[id] as usize];
                if node.is_pair() {
                    held = or(held, or(of_node[node.left as usize], of_node[node.right as usize]));
                }
                of_node[id] = held;
            }
            meter.tick(PASS_COST as u64 * NODES_PER_TICK as u64)?;
        }
        for (position, text) in graph.texts().enumerate() {
            let [head, tail] = graph.of_text[text];
            let at_edges = or(of_place[head as usize], of_place[tail as usize]);
            take(position, or(of_node[graph.roots[text] as usize], at_edges))?;
            meter.tick(PASS_COST as u64)?;
        }
        sets.flatten().for_each(|&at| of_place[at as usize] = Chunk::ZEROS);
        Ok(())
    }
}
