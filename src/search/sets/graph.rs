//! The way from the places that have matches up to the texts.

use super::state::Kept;
use crate::Result;
use crate::error::fail;
use crate::grammar::Node;
use crate::runtime::{Buffer, Job, Meter};

/// Rules or nodes, children first, and the *places* at which they own matches. For a plan, a place is
/// a context. Node 0 and place 0 stand for none.
pub(super) struct Graph<'a> {
    pub(super) nodes: &'a [Node],
    pub(super) place_count: usize,
    pub(super) of_node: &'a [u32],
    pub(super) roots: &'a [u32],
    /// The places that each text owns itself.
    pub(super) of_text: &'a [[u32; 2]],
}

/// A graph's parents, which are listed when they are first needed.
#[derive(Default)]
pub(super) struct Ancestry {
    pub(super) parents: Option<Kept<Parents>>,
    /// How many columns have gone through passes for want of them.
    pub(super) missed: usize,
}

impl Ancestry {
    pub(super) fn parents(&mut self, job: &Job, graph: &Graph<'_>) -> Result<&Parents> {
        Ok(match &mut self.parents {
            Some(parents) => parents,
            none => none.insert(Kept::build(job, |job| Parents::new(job, graph))?),
        })
    }
}

/// What lies directly above each *vertex*. The vertices are the places, the nodes and the texts,
/// numbered in that order.
pub(super) struct Parents {
    first_node: u32,
    pub(super) first_text: u32,
    /// `parents[starts[v]..starts[v + 1]]` are those of vertex v.
    starts: Buffer<u32>,
    parents: Buffer<u32>,
}

impl Parents {
    fn new(job: &Job, graph: &Graph<'_>) -> Result<Self> {
        let (first_node, first_text) = (graph.place_count, graph.place_count + graph.nodes.len());
        let count = first_text + graph.roots.len();
        if 3 * count > u32::MAX as usize {
            fail!(Limit, "{count} rules, contexts and texts are too many to list the parents of");
        }
        let mut starts = Buffer::filled(job, count + 1, 0)?;
        for_each_link(job, graph, |child, _| starts[child] += 1)?;
        (1..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        let mut parents = Buffer::filled(job, starts[count] as usize, 0)?;
        for_each_link(job, graph, |child, parent| {
            starts[child] -= 1;
            parents[starts[child] as usize] = parent as u32;
        })?;
        Ok(Self { first_node: first_node as u32, first_text: first_text as u32, starts, parents })
    }

    pub(super) fn vertex_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Sets the bit in `is_seen` of each vertex above `places`. `queue` gets the places, and then those.
    #[inline]
    pub(super) fn climb(
        &self,
        places: &[u32],
        is_seen: &mut [u64],
        (queue, meter): (&mut Buffer<u32>, &mut Meter<'_>),
    ) -> Result<()> {
        // Breadth first, so that the reads of one step do not wait for each other.
        queue.clear();
        queue.extend_from_slice(places)?;
        let mut next = 0;
        while let Some(&vertex) = queue.get(next) {
            let [start, end] = [vertex, vertex + 1].map(|at| self.starts[at as usize] as usize);
            for &parent in &self.parents[start..end] {
                let (word, bit) = (&mut is_seen[parent as usize / 64], 1 << (parent % 64));
                if std::mem::replace(word, *word | bit) & bit == 0 {
                    queue.push(parent)?;
                }
            }
            meter.tick(8 * (1 + end - start) as u64)?;
            next += 1;
        }
        Ok(())
    }

    /// The nodes and the texts that lie above `places`, ascending.
    pub(super) fn above(&self, job: &Job, places: &[u32]) -> Result<[Buffer<u32>; 2]> {
        let mut is_seen = Buffer::filled(job, self.vertex_count().div_ceil(64), 0)?;
        self.climb(places, &mut is_seen, (&mut Buffer::new(job), &mut job.meter()))?;
        let mut above = [Buffer::new(job), Buffer::new(job)];
        for (index, mut word) in (0..).zip(is_seen.iter().copied()) {
            while word != 0 {
                match 64 * index + word.trailing_zeros() {
                    text if text >= self.first_text => above[1].push(text - self.first_text)?,
                    node => above[0].push(node - self.first_node)?,
                }
                word &= word - 1;
            }
        }
        Ok(above)
    }
}

/// Calls `link` with each vertex and each of its parents.
#[inline(always)]
fn for_each_link(job: &Job, graph: &Graph<'_>, mut link: impl FnMut(usize, usize)) -> Result<()> {
    let (first_node, mut meter) = (graph.place_count, job.meter());
    for ((node, &place), vertex) in graph.nodes.iter().zip(graph.of_node).zip(first_node..) {
        link(place as usize, vertex);
        if node.is_pair() {
            link(first_node + node.left as usize, vertex);
            link(first_node + node.right as usize, vertex);
        }
        meter.tick(8)?;
    }
    let texts = graph.roots.iter().zip(graph.of_text);
    for ((&root, places), vertex) in texts.zip(first_node + graph.nodes.len()..) {
        link(first_node + root as usize, vertex);
        places.iter().for_each(|&place| link(place as usize, vertex));
        meter.tick(8)?;
    }
    Ok(())
}
