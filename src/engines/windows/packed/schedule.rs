//! Where each rule's row lives. A slot is used again once its rule's last parent is done, which
//! keeps the rows in the processor's cache.

use crate::Result;
use crate::job::Job;
use crate::plan::Plan;

/// Takes the rows that no parent reads.
const UNREAD: u32 = 0;

/// One pair: the slots of its children and its own, and the children's lengths up to 2^32 − 1.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    pub(super) left: u32,
    pub(super) right: u32,
    pub(super) out: u32,
    pub(super) left_len: u32,
    pub(super) right_len: u32,
}

pub(super) struct Schedule {
    pub(super) terminal_slots: Vec<u32>,
    pub(super) steps: Vec<Step>,
    pub(super) slot_count: usize,
}

impl Schedule {
    /// Works backwards, so that a rule gets its slot at its last use and gives it up where it is made.
    pub(super) fn new(job: &Job, plan: &Plan) -> Result<Self> {
        let mut slots = job.filled(plan.nodes.len(), UNREAD)?;
        let mut steps = job.filled(plan.pairs().len(), Step::default())?;
        let (mut free, mut slot_count) = (Vec::new(), 1);
        let mut meter = job.meter();
        for (id, step) in plan.pairs().zip(&mut steps).rev() {
            let (node, out) = (plan.nodes[id], slots[id]);
            if out != UNREAD {
                job.push(&mut free, out)?;
            }
            let [left, right] = [node.left, node.right].map(|child| {
                let slot = &mut slots[child as usize];
                if *slot == UNREAD {
                    *slot = free.pop().unwrap_or(slot_count);
                    slot_count = slot_count.max(*slot + 1);
                }
                *slot
            });
            let split = plan.nodes[node.left as usize].len;
            let [left_len, right_len] =
                [split, node.len - split].map(|len| len.min(u32::MAX.into()) as u32);
            *step = Step { left, right, out, left_len, right_len };
            meter.tick(1)?;
        }
        let mut terminal_slots = job.with_capacity(plan.terminals().len())?;
        terminal_slots.extend_from_slice(&slots[plan.terminals()]);
        job.free(slots);
        job.free(free);
        Ok(Self { terminal_slots, steps, slot_count: slot_count as usize })
    }
}
