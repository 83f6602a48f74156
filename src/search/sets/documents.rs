//! How many texts hold any of some places.
//!
//! Weights cannot tell, since a text may hold two. Each list of places is a *column*. Frequent columns
//! go 256 at a time through a pass from children to parents, with a bit each. A rare one climbs from its
//! places to their texts.

use super::graph::{Ancestry, Graph};
use crate::Result;
use crate::fallible::bytes_of;
use crate::pattern::Chunk;
use crate::runtime::{Buffer, Job, tiles};
use crate::simd::{PREFETCH_DISTANCE, prefetch};

/// A column is rare if it has less than one match for so many nodes.
const NODES_PER_RARE_MATCH: usize = if cfg!(test) { 4 } else { 1024 };
/// Listing the parents costs as much as passes for so many columns.
const COLUMNS_PER_PARENTS: usize = if cfg!(test) { 3 } else { 4 * Chunk::BITS };
/// Nanoseconds for a node in a pass, and to climb from one match.
const PASS_COST: f64 = 8.0;
const CLIMB_COST: f64 = 100.0;

#[derive(Clone, Copy)]
pub(super) struct Column<'a> {
    pub(super) places: &'a [u32],
    pub(super) matches: u128,
}

/// The number of texts for each column.
pub(super) fn count(
    job: &Job,
    graph: &Graph<'_>,
    ancestry: &mut Ancestry,
    columns: &[Column<'_>],
) -> Result<Buffer<u64>> {
    let mut counts = Buffer::collect(job, columns.iter().map(|one| one.matches.min(1) as u64))?;
    let (mut frequent, mut rare) = (Buffer::new(job), Buffer::new(job));
    let limit = (graph.nodes.len() / NODES_PER_RARE_MATCH) as u128;
    for (&column, count) in columns.iter().zip(&mut *counts).filter(|pair| pair.0.matches > 1) {
        if column.matches < limit { &mut rare } else { &mut frequent }.push((column, count))?;
    }
    ancestry.missed += rare.len();
    if ancestry.parents.is_none() && ancestry.missed <= COLUMNS_PER_PARENTS {
        while let Some(column) = rare.pop() {
            frequent.push(column)?;
        }
    }
    count_in_passes(job, graph, &mut frequent)?;
    if !rare.is_empty() {
        count_by_climbing(job, graph, ancestry, &mut rare)?;
    }
    drop((frequent, rare));
    Ok(counts)
}

/// A column, and where its count goes.
type Task<'a, 'b> = (Column<'a>, &'b mut u64);

fn count_in_passes(job: &Job, graph: &Graph<'_>, tasks: &mut [Task<'_, '_>]) -> Result<()> {
    let passes = tasks.len().div_ceil(Chunk::BITS);
    let cost = PASS_COST * graph.nodes.len() as f64 * passes as f64;
    let affordable =
        job.memory_left() / 2 / bytes_of::<Chunk>(graph.nodes.len() + graph.place_count);
    let threads = job.task_count(cost).min(job.threads).min(affordable.max(1) as usize);
    job.expect(cost as u64);
    let shares = tasks.chunks_mut(passes.div_ceil(threads).max(1) * Chunk::BITS);
    let counted = job.parallel(shares, |share| {
        let mut bits = Bits::new(job, graph)?;
        for block in share.chunks_mut(Chunk::BITS) {
            // Bit i of `planes[j]` is bit j of column i's count, so one addition serves all the columns.
            let mut planes = [Chunk::ZEROS; u64::BITS as usize];
            bits.pass(job, graph, block.iter().map(|task| task.0.places), |mut carry| {
                for plane in &mut planes {
                    if carry == Chunk::ZEROS {
                        break;
                    }
                    (*plane, carry) =
                        (zip(*plane, carry, |a, b| a ^ b), zip(*plane, carry, |a, b| a & b));
                }
                Ok(())
            })?;
            for (column, (_, count)) in block.iter_mut().enumerate() {
                let bit = |plane| u64::from(Chunk::bit(std::slice::from_ref(plane), column));
                **count = planes.iter().rfold(0, |count, plane| count << 1 | bit(plane));
            }
        }
        Ok(())
    });
    counted.map(drop)
}

fn count_by_climbing(
    job: &Job,
    graph: &Graph<'_>,
    ancestry: &mut Ancestry,
    tasks: &mut [Task<'_, '_>],
) -> Result<()> {
    let parents = ancestry.parents(job, graph)?;
    let cost = CLIMB_COST * tasks.iter().map(|task| task.0.matches as f64).sum::<f64>();
    let threads = job.task_count(cost).min(job.threads);
    let counted = job.parallel(tasks.chunks_mut(tasks.len().div_ceil(threads)), |share| {
        let mut is_seen = Buffer::filled(job, parents.vertex_count().div_ceil(64), 0_u64)?;
        let (mut queue, mut meter) = (Buffer::new(job), job.meter());
        for (column, count) in share {
            parents.climb(column.places, &mut is_seen, (&mut queue, &mut meter))?;
            **count = queue.iter().filter(|&&vertex| vertex >= parents.first_text).count() as u64;
            queue.iter().for_each(|&vertex| is_seen[vertex as usize / 64] = 0);
        }
        Ok(())
    });
    counted.map(drop)
}

#[inline(always)]
fn zip(a: Chunk, b: Chunk, join: impl Fn(u64, u64) -> u64) -> Chunk {
    Chunk(std::array::from_fn(|word| join(a.0[word], b.0[word])))
}

/// For each place and each node, the columns that it holds.
pub(super) struct Bits {
    of_place: Buffer<Chunk>,
    of_node: Buffer<Chunk>,
}

impl Bits {
    pub(super) fn new(job: &Job, graph: &Graph<'_>) -> Result<Self> {
        let of_place = Buffer::filled(job, graph.place_count, Chunk::ZEROS)?;
        Ok(Self { of_place, of_node: Buffer::filled(job, graph.nodes.len(), Chunk::ZEROS)? })
    }

    /// Hands `take`, for each text in turn, which of up to 256 `columns` it holds.
    pub(super) fn pass<'a>(
        &mut self,
        job: &Job,
        graph: &Graph<'_>,
        columns: impl Iterator<Item = &'a [u32]> + Clone,
        mut take: impl FnMut(Chunk) -> Result<()>,
    ) -> Result<()> {
        const NODES_PER_TICK: usize = 4096;
        let (of_place, of_node) = (&mut *self.of_place, &mut *self.of_node);
        let (nodes, mut meter) = (graph.nodes, job.meter());
        let or = |a, b| zip(a, b, |a, b| a | b);
        for (column, places) in columns.clone().enumerate() {
            places
                .iter()
                .for_each(|&at| of_place[at as usize].0[column / 64] |= 1 << (column % 64));
            meter.tick(places.len() as u64)?;
        }
        for ids in tiles(0..nodes.len(), NODES_PER_TICK) {
            for id in ids {
                if let Some(later) = nodes.get(id + PREFETCH_DISTANCE) {
                    prefetch(of_node, later.left as usize);
                    prefetch(of_node, later.right as usize);
                    prefetch(of_place, graph.of_node[id + PREFETCH_DISTANCE] as usize);
                }
                let (node, mut held) = (nodes[id], of_place[graph.of_node[id] as usize]);
                if node.is_pair() {
                    held = or(held, or(of_node[node.left as usize], of_node[node.right as usize]));
                }
                of_node[id] = held;
            }
            meter.tick(PASS_COST as u64 * NODES_PER_TICK as u64)?;
        }
        for (&root, &[head, tail]) in graph.roots.iter().zip(graph.of_text) {
            take(or(of_node[root as usize], or(of_place[head as usize], of_place[tail as usize])))?;
            meter.tick(PASS_COST as u64)?;
        }
        columns.flatten().for_each(|&at| of_place[at as usize] = Chunk::ZEROS);
        Ok(())
    }
}
