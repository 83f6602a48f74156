//! How far each rule is clear of excluded symbols, from its two ends.

use super::problem::Problem;
use crate::grammar::{Rules, Symbols};
use crate::runtime::Buffer;
use crate::scan::{BYTE_CODES, Excluded};
use crate::{Pattern, Result, Symbol};
use std::ops::Range;

/// Marks a clearance that is its rule's whole length, so that it goes on into a neighbour.
const WHOLE: u64 = 1 << 63;

pub(super) struct Clearances<'a> {
    rules: &'a Rules,
    pattern: &'a Pattern,
    bound: usize,
    in_bytes: Option<Excluded>,
    /// How many symbols of each rule come before its first excluded one, and how many after its last.
    /// No window reaches past the bound, so a clearance that does may be too long.
    of_rule: Buffer<[u64; 2]>,
}

impl<'a> Clearances<'a> {
    /// `None` if the pattern excludes nothing.
    pub(super) fn new(
        Problem { job, plan, pattern, goal, .. }: Problem<'a>,
    ) -> Result<Option<Self>> {
        if pattern.excluded().is_none() {
            return Ok(None);
        }
        let letters =
            Buffer::collect(job, (0..BYTE_CODES as Symbol).map(|byte| pattern.letter(byte)))?;
        let (in_bytes, mut meter) = (Excluded::new(job, pattern, &letters)?, job.meter());
        let (rules, bound) = (&plan.nodes, usize::try_from(goal.bound).unwrap_or(usize::MAX));
        let of_rule = Buffer::filled(job, rules.len(), [WHOLE; 2])?;
        let mut all = Self { rules, pattern, bound, in_bytes, of_rule };
        for id in plan.strings() {
            let string = rules.string(id as u32);
            all.of_rule[id] = [all.after(string, 0), all.before(string, string.len())]
                .map(|clear| clear.unwrap_or(string.len() as u64 | WHOLE));
            meter.tick(8 + string.len().min(bound) as u64 / 8)?;
        }
        let of_rule = &mut *all.of_rule;
        for (id, node) in plan.pairs().zip(&rules[plan.pairs()]) {
            let (left, right) = (of_rule[node.left as usize], of_rule[node.right as usize]);
            // The last case is not a sum: in the prefilter's excerpt, a blank has a length but empty children.
            let join = |near: u64, far: u64| match (near & WHOLE, far & WHOLE) {
                (0, _) => near,
                (_, 0) => near - WHOLE + far,
                _ => node.len | WHOLE,
            };
            of_rule[id] = [join(left[0], right[0]), join(right[1], left[1])];
            meter.tick(1)?;
        }
        Ok(Some(all))
    }

    /// The clear stretch of a pair around its seam, which is at `split`.
    #[inline(always)]
    pub(super) fn around_seam(&self, id: usize, split: u64) -> Range<u64> {
        let node = self.rules[id];
        split - (self.of_rule[node.left as usize][1] & !WHOLE)
            ..split + (self.of_rule[node.right as usize][0] & !WHOLE)
    }

    /// The clear stretch of a rule around a position before its end, in O(height).
    pub(super) fn around(&self, mut id: u32, position: u64) -> Range<u64> {
        let (mut offset, mut clear) = (0, 0..self.rules[id as usize].len);
        while let node = self.rules[id as usize]
            && node.is_pair()
        {
            let split = offset + self.rules[node.left as usize].len;
            let [before, after] =
                [self.of_rule[node.left as usize][1], self.of_rule[node.right as usize][0]];
            if position < split {
                (id, clear.end) =
                    (node.left, if after < WHOLE { split + after } else { clear.end });
            } else {
                clear.start = if before < WHOLE { split - before } else { clear.start };
                (id, offset) = (node.right, split);
            }
        }
        let (string, at) = (self.rules.string(id), (position - offset) as usize);
        self.before(string, at).map_or(clear.start, |len| position - len)
            ..self.after(string, at).map_or(clear.end, |len| position + len)
    }

    /// How many symbols from `at` on are clear, if an excluded one lies within the bound.
    fn after(&self, string: Symbols<'_>, at: usize) -> Option<u64> {
        let first = match string.slice(at..string.len().min(at.saturating_add(self.bound))) {
            Symbols::Bytes(bytes) => self.in_bytes.as_ref()?.first(bytes),
            Symbols::Wide(symbols) => symbols.iter().position(|&symbol| self.has(symbol)),
        };
        first.map(|first| first as u64)
    }

    /// The same for the symbols before `at`.
    fn before(&self, string: Symbols<'_>, at: usize) -> Option<u64> {
        let near = string.slice(at.saturating_sub(self.bound)..at);
        let last = match near {
            Symbols::Bytes(bytes) => self.in_bytes.as_ref()?.last(bytes),
            Symbols::Wide(symbols) => symbols.iter().rposition(|&symbol| self.has(symbol)),
        };
        last.map(|last| (near.len() - 1 - last) as u64)
    }

    fn has(&self, symbol: Symbol) -> bool {
        self.pattern.is_excluded(self.pattern.letter(symbol))
    }
}
