//! Writing rules out, by copying from where they were written before.

use super::{Direction, Rules, Symbol};
use crate::Result;
use crate::runtime::{Buffer, Job, tiles};
use crate::simd::{COPY_STEP, prefetch};

/// Shorter rules are faster to expand again than to remember.
const MIN_COPY_LEN: usize = 4;
/// A copy of up to this many items is faster as a copy of exactly this many.
const SHORT_COPY_LEN: usize = 32;

/// Fills one buffer from front to back, in amortised O(1) a symbol and often far less.
///
/// The expander remembers where in the buffer it put each rule. So every call must pass the same buffer,
/// the same direction and the same `convert`, until [`forget`](Self::forget).
pub(crate) struct Expander {
    /// A rule and its start in the buffer, at the rule's low bits. A new rule evicts an old one.
    slots: Buffer<(u32, u32)>,
    pending: Buffer<u32>,
}

impl Expander {
    /// An expander that remembers up to about `capacity` rules.
    pub(crate) fn new(job: &Job, capacity: usize) -> Result<Self> {
        let slots = Buffer::filled(job, capacity.next_power_of_two(), (0, 0))?;
        Ok(Self { slots, pending: Buffer::new(job) })
    }

    pub(crate) fn forget(&mut self) {
        self.slots.fill((0, 0));
    }

    /// Where the buffer has `rule`, if that is remembered.
    #[inline]
    pub(crate) fn find(&self, rule: u32) -> Option<usize> {
        let (known, start) = self.slots[rule as usize & (self.slots.len() - 1)];
        (known == rule).then_some(start as usize)
    }

    #[inline]
    pub(crate) fn remember(&mut self, rule: u32, start: usize) {
        let mask = self.slots.len() - 1;
        // Small slots miss the cache less, and so long a buffer has met most rules already.
        if let Ok(start) = start.try_into() {
            self.slots[rule as usize & mask] = (rule, start);
        }
    }

    /// Writes `rule`, which is not empty, from `at` on, and returns where it ends. What follows in
    /// the buffer may be overwritten.
    #[inline]
    pub(crate) fn write<T: Copy>(
        &mut self,
        rules: &Rules,
        (mut rule, direction): (u32, Direction),
        buffer: &mut [T],
        mut at: usize,
        mut convert: impl FnMut(Symbol) -> T,
    ) -> Result<usize> {
        let nodes = &**rules;
        self.pending.clear();
        loop {
            let node = nodes[rule as usize];
            let len = node.len as usize;
            if len == 1 {
                buffer[at] = convert(node.symbol());
            } else if !node.is_pair() {
                rules.string(rule).write(direction, &mut buffer[at..], &mut convert);
            } else if len >= MIN_COPY_LEN
                && let Some(start) = self.find(rule)
            {
                // A rule never lies inside itself, so its earlier copy is complete.
                if len <= SHORT_COPY_LEN && at + SHORT_COPY_LEN <= buffer.len() {
                    buffer.copy_within(start..start + SHORT_COPY_LEN, at);
                } else {
                    for step in tiles(start..start + len, COPY_STEP) {
                        buffer.copy_within(step.clone(), at + step.start - start);
                    }
                }
            } else {
                if len >= MIN_COPY_LEN {
                    self.remember(rule, at);
                }
                let (first, second) = direction.children(node);
                prefetch(nodes, second as usize);
                prefetch(&self.slots, second as usize & (self.slots.len() - 1));
                self.pending.push(second)?;
                rule = first;
                continue;
            }
            at += len;
            let Some(next) = self.pending.pop() else { return Ok(at) };
            rule = next;
        }
    }
}
