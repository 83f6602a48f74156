//! For a search that keeps one row of fixed size for each rule: the slot in which each row lives,
//! and the order in which the rows are joined.
//!
//! A plan puts a rule straight after its child, so each join would wait for the one before. Within a
//! batch the joins therefore go level by level. A slot is used again after the batch of its rule's
//! last parent, which keeps the rows in the processor's cache.

use super::plan::Plan;
use crate::Result;
use crate::grammar::Node;
use crate::runtime::{Buffer, CountingSort, Job};
use std::hint::select_unpredictable;

/// The pairs in a batch: a place in it fits a byte.
pub(crate) const BATCH: usize = 256;
/// The slot to which rows that no parent reads are written.
const UNREAD: u32 = 0;

/// One pair: the slots of its children and its own.
#[derive(Clone, Copy, Default)]
pub(crate) struct Join {
    pub(crate) left: u32,
    pub(crate) right: u32,
    pub(crate) out: u32,
    /// The lengths of its children, up to 2^32 − 1.
    pub(crate) lens: [u32; 2],
}

/// Pairs with consecutive ids. A pair's *place* counts by id, and its *rank* by level.
#[derive(Clone)]
pub(crate) struct JoinBatch {
    /// By rank.
    pub(crate) joins: [Join; BATCH],
    pub(crate) place_of_rank: [u8; BATCH],
    pub(crate) rank_of_place: [u8; BATCH],
}

pub(crate) struct JoinOrder {
    pub(crate) string_slots: Buffer<u32>,
    pub(crate) batches: Buffer<JoinBatch>,
    pub(crate) slot_count: usize,
}

impl JoinOrder {
    /// Works backwards, so that a rule gets its slot at its last use and gives it up where it is made.
    pub(super) fn new(job: &Job, plan: &Plan) -> Result<Self> {
        let mut slots = Buffer::filled(job, plan.nodes.len(), UNREAD)?;
        let mut batches =
            Buffer::filled(job, plan.pairs().len().div_ceil(BATCH), JoinBatch::new())?;
        let (mut free, mut slot_count) = (Buffer::new(job), 1);
        let mut meter = job.meter();
        for (first, batch) in plan.pairs().step_by(BATCH).zip(&mut *batches).rev() {
            let nodes = &plan.nodes[first..plan.nodes.len().min(first + BATCH)];
            batch.sort_by_level(nodes, first);
            // Enough free slots are added first, so that taking one needs no check.
            let fresh = (2 * nodes.len()).saturating_sub(free.len());
            free.extend((slot_count..slot_count + fresh).map(|slot| slot as u32))?;
            slot_count += fresh;
            let mut top = free.len();
            for (place, (node, &rank)) in nodes.iter().zip(&batch.rank_of_place).enumerate().rev() {
                let mut slot_of = |child: u32| {
                    let slot = &mut slots[child as usize];
                    let is_last_use = *slot == UNREAD;
                    *slot = select_unpredictable(is_last_use, free[top - 1], *slot);
                    top -= usize::from(is_last_use);
                    *slot
                };
                let (left, right) = (slot_of(node.left), slot_of(node.right));
                let (out, lens) = (slots[first + place], lens_of(&plan.nodes, node));
                batch.joins[usize::from(rank)] = Join { left, right, out, lens };
            }
            free.truncate(top);
            let mut made_here =
                slots[first..][..nodes.len()].iter().filter(|&&slot| slot != UNREAD);
            made_here.try_for_each(|&slot| free.push(slot))?;
            meter.tick(nodes.len() as u64)?;
        }
        let string_slots = Buffer::collect(job, slots[plan.strings()].iter().copied())?;
        Ok(Self { string_slots, batches, slot_count })
    }
}

#[inline]
fn lens_of(nodes: &[Node], pair: &Node) -> [u32; 2] {
    let split = nodes[pair.left as usize].len;
    [split, pair.len - split].map(|len| len.min(u32::MAX.into()) as u32)
}

impl JoinBatch {
    pub(crate) fn new() -> Self {
        let in_order = std::array::from_fn(|place| place as u8);
        Self { joins: [Join::default(); BATCH], place_of_rank: in_order, rank_of_place: in_order }
    }

    /// Makes a new batch the pairs from `first` on, in the plan's order and with their ids for slots.
    pub(crate) fn list(&mut self, plan: &Plan, first: usize) -> &Self {
        let nodes = &*plan.nodes;
        for ((join, node), out) in self.joins.iter_mut().zip(&nodes[first..]).zip(first as u32..) {
            *join = Join { left: node.left, right: node.right, out, lens: lens_of(nodes, node) };
        }
        self
    }

    /// Ranks `nodes`, whose ids start at `first`, by the longest chain of them under each.
    fn sort_by_level(&mut self, nodes: &[Node], first: usize) {
        // A child in an earlier batch has the last entry, of level 0.
        let mut levels = [0_u16; BATCH + 1];
        let mut starts = [0_u16; BATCH + 2];
        let mut sort = CountingSort::new(&mut starts);
        for (place, node) in nodes.iter().enumerate() {
            let level_of = |child: u32| levels[(child as usize).wrapping_sub(first).min(BATCH)];
            levels[place] = 1 + level_of(node.left).max(level_of(node.right));
            sort.count(levels[place].into());
        }
        let mut ranks = sort.into_places();
        for (place, &level) in levels[..nodes.len()].iter().enumerate() {
            let rank = ranks.take(level.into());
            self.place_of_rank[usize::from(rank)] = place as u8;
            self.rank_of_place[place] = rank as u8;
        }
    }
}
