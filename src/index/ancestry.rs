//! Climbing from the places that have matches, through their parents, to the texts that hold them.

use super::selection::{SelectedTexts, selected};
use super::slot::Slot;
use crate::Result;
use crate::error::fail;
use crate::fallible::bytes_of;
use crate::grammar::Node;
use crate::runtime::{Buffer, CountingSort, Job, Meter};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The number of vertices whose bits can be cleared and read in the time of one visit through a heap.
const VERTICES_PER_HEAP_VISIT: usize = if cfg!(test) { 8 } else { 2048 };

/// Rules or nodes, children first, and the *places* at which they own matches. For a plan, a place is
/// a context. Node 0 and place 0 stand for none.
pub(crate) struct Graph<'a> {
    pub(crate) nodes: &'a [Node],
    pub(crate) place_count: usize,
    /// The place of each node.
    pub(crate) of_node: &'a [u32],
    /// The node of each text.
    pub(crate) roots: &'a [u32],
    /// The places that each text owns itself.
    pub(crate) of_text: &'a [[u32; 2]],
    /// The texts that count, if not all do.
    pub(crate) selection: Option<GraphSelection<'a>>,
}

/// Some of a graph's texts.
#[derive(Clone, Copy)]
pub(crate) struct GraphSelection<'a> {
    pub(crate) texts: &'a SelectedTexts,
    /// How often each place occurs in all the texts, selected or not.
    pub(crate) full_weights: &'a [u64],
}

impl Graph<'_> {
    /// The texts that count.
    pub(crate) fn texts(&self) -> impl ExactSizeIterator<Item = usize> {
        selected(self.selection.map(|selection| selection.texts), self.roots.len())
    }
}

/// A graph's parents, which are listed when they are first needed.
#[derive(Default)]
pub(crate) struct Ancestry {
    parents: Slot<Parents>,
    /// How many climbs have been done in a slower way, because the parents were not listed.
    missed: AtomicUsize,
}

impl Ancestry {
    pub(crate) fn parents(&self, job: &Job, graph: &Graph<'_>) -> Result<Arc<Parents>> {
        self.parents.get(job, |job| Parents::new(job, graph))
    }

    /// Whether to use the parents for the next `climbs`. The parents pay if they are listed already, or
    /// once more than `price` climbs have wanted them. `price` is the cost of listing them, in climbs
    /// that do without them.
    pub(crate) fn pays(&self, climbs: usize, price: usize) -> bool {
        self.bytes() > 0 || self.missed.fetch_add(climbs, Relaxed) + climbs > price
    }

    /// Drops the parents, and gives `job` their memory back.
    pub(crate) fn release(&self, job: &Job) {
        self.missed.store(0, Relaxed);
        if let Some(parents) = self.parents.take() {
            job.release_index(parents);
        }
    }

    pub(super) fn bytes(&self) -> u64 {
        self.parents.bytes()
    }
}

/// What lies directly above each *vertex*. The vertices are the places, the nodes and the texts,
/// numbered in that order, so a parent has a greater number than its children.
pub(crate) struct Parents {
    first_node: u32,
    first_text: u32,
    /// `parents[starts[v]..starts[v + 1]]` are the parents of vertex v.
    starts: Buffer<u32>,
    parents: Buffer<u32>,
}

/// The nodes and the texts that lie above some places. Both ascend.
pub(crate) struct Ancestors {
    pub(crate) nodes: Buffer<u32>,
    pub(crate) texts: Buffer<u32>,
}

impl Parents {
    fn new(job: &Job, graph: &Graph<'_>) -> Result<Self> {
        let first_node = graph.place_count;
        let first_text = first_node + graph.nodes.len();
        let count = first_text + graph.roots.len();
        if 3 * count > u32::MAX as usize {
            fail!(Limit, "{count} rules, contexts and texts are too many to list the parents of");
        }
        let mut starts = Buffer::filled(job, count + 1, 0)?;
        let mut sort = CountingSort::<u32>::new(&mut starts);
        for_each_link(job, graph, |child, _| sort.count(child))?;
        let mut places = sort.into_places();
        let mut parents = Buffer::filled(job, places.item_count() as usize, 0)?;
        for_each_link(job, graph, |child, parent| {
            parents[places.take(child) as usize] = parent as u32;
        })?;
        Ok(Self { first_node: first_node as u32, first_text: first_text as u32, starts, parents })
    }

    fn vertex_count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    fn of(&self, vertex: u32) -> &[u32] {
        let vertex = vertex as usize;
        &self.parents[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }

    /// What lies above `places`, in time that follows its size.
    pub(crate) fn above(&self, job: &Job, places: &[u32]) -> Result<Ancestors> {
        if let Some(few) = self.above_if_few(job, places)? {
            return Ok(few);
        }
        let mut climber = Climber::new(job, self)?;
        climber.climb(places)?;
        let mut ancestors = Ancestors { nodes: Buffer::new(job), texts: Buffer::new(job) };
        for (index, mut word) in (0..).zip(climber.is_seen.iter().copied()) {
            while word != 0 {
                self.add_ancestor(&mut ancestors, 64 * index + word.trailing_zeros())?;
                word &= word - 1;
            }
        }
        Ok(ancestors)
    }

    /// Visits the vertices in ascending order, which needs no bit for each vertex of the graph.
    fn above_if_few(&self, job: &Job, places: &[u32]) -> Result<Option<Ancestors>> {
        let mut visits_left = self.vertex_count() / VERTICES_PER_HEAP_VISIT;
        if places.len() > visits_left {
            return Ok(None);
        }
        let _charge = job.charge(bytes_of::<u32>(4 * visits_left))?;
        let mut waiting = BinaryHeap::from_iter(places.iter().copied().map(Reverse));
        let mut ancestors = Ancestors { nodes: Buffer::new(job), texts: Buffer::new(job) };
        let mut latest = None;
        while let Some(Reverse(vertex)) = waiting.pop() {
            if latest.replace(vertex) == Some(vertex) {
                continue;
            }
            let parents = self.of(vertex);
            let Some(left) = visits_left.checked_sub(parents.len()) else { return Ok(None) };
            visits_left = left;
            waiting.extend(parents.iter().copied().map(Reverse));
            if vertex >= self.first_node {
                self.add_ancestor(&mut ancestors, vertex)?;
            }
        }
        Ok(Some(ancestors))
    }

    #[inline]
    fn add_ancestor(&self, ancestors: &mut Ancestors, vertex: u32) -> Result<()> {
        match vertex.checked_sub(self.first_text) {
            Some(text) => ancestors.texts.push(text),
            None => ancestors.nodes.push(vertex - self.first_node),
        }
    }
}

/// One thread's working memory for many climbs.
pub(crate) struct Climber<'a> {
    parents: &'a Parents,
    /// A bit for each vertex above the places of the latest climb.
    is_seen: Buffer<u64>,
    /// The places of the latest climb, and then the vertices above them.
    queue: Buffer<u32>,
    meter: Meter<'a>,
}

impl<'a> Climber<'a> {
    pub(crate) fn new(job: &'a Job, parents: &'a Parents) -> Result<Self> {
        let is_seen = Buffer::filled(job, parents.vertex_count().div_ceil(64), 0)?;
        Ok(Self { parents, is_seen, queue: Buffer::new(job), meter: job.meter() })
    }

    /// The texts that lie above `places`, in no order.
    #[inline]
    pub(crate) fn texts_above(&mut self, places: &[u32]) -> Result<impl Iterator<Item = usize>> {
        self.climb(places)?;
        let first_text = self.parents.first_text;
        let texts = self.queue.iter().filter_map(move |vertex| vertex.checked_sub(first_text));
        Ok(texts.map(|text| text as usize))
    }

    #[inline]
    fn climb(&mut self, places: &[u32]) -> Result<()> {
        let is_seen = &mut *self.is_seen;
        self.queue.iter().for_each(|&vertex| is_seen[vertex as usize / 64] = 0);
        self.queue.clear();
        self.queue.extend_from_slice(places)?;
        // Breadth first, so that the reads of one step do not wait for each other.
        let mut next = 0;
        while let Some(&vertex) = self.queue.get(next) {
            let parents = self.parents.of(vertex);
            for &parent in parents {
                let word = &mut is_seen[parent as usize / 64];
                let bit = 1 << (parent % 64);
                if std::mem::replace(word, *word | bit) & bit == 0 {
                    self.queue.push(parent)?;
                }
            }
            self.meter.tick(8 * (1 + parents.len()) as u64)?;
            next += 1;
        }
        Ok(())
    }
}

/// Calls `link` with each vertex and each of its parents.
#[inline(always)]
fn for_each_link(job: &Job, graph: &Graph<'_>, mut link: impl FnMut(usize, usize)) -> Result<()> {
    let first_node = graph.place_count;
    let mut meter = job.meter();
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
