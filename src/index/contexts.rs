//! The string of contexts: the text around every seam, laid out for one scan.
//!
//! It is the texts written out, but for one thing. Each rule is written in full in only one place,
//! its *home*. Anywhere else it gives only its first and last `margin` symbols. With a margin of 2,
//! S = A·A and A = `abcdefg`, the string has `abcdefg abfg` for S.
//!
//! So it has O(margin) symbols for each rule, and is never much longer than the texts. And it shows
//! `margin` symbols on both sides of every seam, which is all that a match of `margin` + 1 symbols
//! that crosses the seam can use.

use super::plan::Plan;
use crate::grammar::Node;
use crate::runtime::{Buffer, Job};
use crate::scan::{BYTE_CODES, Code};
use crate::{Result, Symbol};
use std::ops::Range;

const MIN_MARGIN: usize = 16;

/// The ends in a string that one rule or text owns.
///
/// The string has the owner's symbols up to the last of these ends, from the owner's start or from
/// at least a longest match before the first. What stands before that is unrelated.
#[derive(Clone)]
pub(crate) struct Stretch {
    pub(crate) owner: usize,
    pub(crate) ends: Range<usize>,
    /// The owner's position of the symbol at `ends.start`.
    pub(crate) offset: u64,
}

pub(crate) enum Codes {
    Bytes(Buffer<u8>),
    Wide(Buffer<u32>),
}

/// Each end of a text has one owner: the lowest pair that holds it and the `margin` symbols before
/// it, or the text itself if it is among the first `margin`.
pub(crate) struct Contexts {
    margin: usize,
    pub(crate) codes: Codes,
    /// The symbol of each code.
    pub(crate) symbols: Buffer<Symbol>,
    /// For each pair, where its right child starts.
    seams: Buffer<usize>,
    /// Where each text starts.
    heads: Buffer<usize>,
}

impl Contexts {
    /// The margin is rounded up to three significant bits, so that like patterns share contexts.
    pub(super) fn margin_for(longest_match: usize) -> usize {
        let needed = (longest_match - 1).max(MIN_MARGIN);
        needed.next_multiple_of(1 << (needed.ilog2() - 2))
    }

    pub(super) fn new(job: &Job, plan: &Plan, margin: usize) -> Result<Self> {
        let mut homes = Buffer::filled(job, plan.nodes.len(), Home::default())?;
        measure(job, plan, margin, &mut homes)?;
        let len = position(job, plan, margin, &mut homes)?;
        job.expect(len as u64);
        // Bytes are their own codes, since the filters tell the common ones apart by their low bits.
        let terminals = plan.nodes[plan.terminals()].iter().map(|node| node.symbol());
        let are_bytes = terminals.clone().all(|symbol| symbol < BYTE_CODES as Symbol);
        let symbols = match are_bytes {
            true => Buffer::collect(job, 0..BYTE_CODES as Symbol)?,
            false => Buffer::collect(job, terminals.clone())?,
        };
        let codes =
            (0..).zip(terminals).map(|(index, symbol)| if are_bytes { symbol } else { index });
        let mut seams = Buffer::with_capacity(job, plan.pairs().len())?;
        let layout = Layout { job, plan, margin, homes: &homes, len };
        let codes = match symbols.len() {
            ..=BYTE_CODES => Codes::Bytes(layout.write(codes, &mut seams)?),
            _ => Codes::Wide(layout.write(codes, &mut seams)?),
        };
        let heads =
            Buffer::collect(job, plan.roots.iter().map(|&root| homes[root as usize].start))?;
        Ok(Self { margin, codes, symbols, seams, heads })
    }

    /// For each pair, a range that holds all the ends that it owns. It needs no look at the pair.
    pub(crate) fn after_seams(&self) -> impl Iterator<Item = Range<usize>> {
        self.seams.iter().map(|&at| at..at + self.margin)
    }

    /// The ends that a pair owns, unless it is too short to own any.
    #[inline]
    pub(crate) fn of_pair(&self, plan: &Plan, id: usize) -> Option<Stretch> {
        let (pair, at, margin) =
            (plan.nodes[id], self.seams[id - plan.first_pair], self.margin as u64);
        let split = plan.nodes[pair.left as usize].len;
        let (skipped, after) = (margin.saturating_sub(split), margin.min(pair.len - split));
        let ends = at + skipped as usize..at + after as usize;
        (pair.len > margin).then_some(Stretch { owner: id, ends, offset: split + skipped })
    }

    /// The ends that a text owns.
    pub(crate) fn of_text(&self, plan: &Plan, owner: usize) -> Stretch {
        let len = plan.nodes[plan.roots[owner] as usize].len.min(self.margin as u64) as usize;
        Stretch { owner, ends: self.heads[owner]..self.heads[owner] + len, offset: 0 }
    }
}

struct Layout<'a> {
    job: &'a Job,
    plan: &'a Plan,
    margin: usize,
    homes: &'a [Home],
    len: usize,
}

impl Layout<'_> {
    /// Writes the terminals at the front, and then each pair's children that live elsewhere.
    fn write<C: Code>(
        &self,
        terminals: impl Iterator<Item = u32>,
        seams: &mut Buffer<usize>,
    ) -> Result<Buffer<C>> {
        let Self { job, plan, margin, homes, len } = *self;
        let (mut text, mut meter) = (Buffer::filled(job, len, C::default())?, job.meter());
        text.iter_mut().zip(terminals).for_each(|(slot, code)| *slot = C::truncating(code.into()));
        for (&Node { left, right, .. }, home) in plan.nodes.iter().zip(homes).skip(plan.first_pair)
        {
            let (left, right) = (homes[left as usize], homes[right as usize]);
            let seam = home.start + left.size_in(home.houses[0], margin);
            seams.push(seam)?;
            let mut copy = |child: Home, is_housed: bool, to: usize| {
                let (size, end) = (child.size_in(false, margin), child.start + child.size);
                if is_housed {
                    return 0;
                } else if size == child.size {
                    text.copy_within(child.start..end, to);
                } else {
                    text.copy_within(child.start..child.start + margin, to);
                    text.copy_within(end - margin..end, to + margin);
                }
                size as u64
            };
            meter.tick(
                1 + copy(left, home.houses[0], home.start) + copy(right, home.houses[1], seam),
            )?;
        }
        Ok(text)
    }
}

/// The part of the string where a rule lives: inside its first parent's, if it is a pair with one.
#[derive(Clone, Copy, Default)]
struct Home {
    start: usize,
    /// The rule's length, or at least twice the margin.
    size: usize,
    /// Whether it is a terminal or lies inside a parent's home.
    is_housed: bool,
    /// Whether the homes of its left child and its right child are inside this one.
    houses: [bool; 2],
}

impl Home {
    /// The room that the rule takes in a parent.
    #[inline]
    fn size_in(self, is_home: bool, margin: usize) -> usize {
        self.size.min(if is_home { usize::MAX } else { 2 * margin })
    }
}

/// Sets all but the starts of the pairs, from children to parents. The terminals live at the front.
fn measure(job: &Job, plan: &Plan, margin: usize, homes: &mut [Home]) -> Result<()> {
    let mut meter = job.meter();
    for (start, home) in homes[plan.terminals()].iter_mut().enumerate() {
        *home = Home { start, size: 1, is_housed: true, houses: [false; 2] };
    }
    for id in plan.pairs() {
        let (node, mut home) = (plan.nodes[id], Home::default());
        for (child, houses) in [node.left, node.right].into_iter().zip(&mut home.houses) {
            let child = &mut homes[child as usize];
            *houses = !std::mem::replace(&mut child.is_housed, true);
            home.size = home.size.saturating_add(child.size_in(*houses, margin));
        }
        homes[id] = home;
        meter.tick(1)?;
    }
    Ok(())
}

/// Sets the starts of the pairs, from parents to children, and returns the string's length.
fn position(job: &Job, plan: &Plan, margin: usize, homes: &mut [Home]) -> Result<usize> {
    let (mut len, mut meter) = (plan.terminals().len(), job.meter());
    for id in plan.pairs().rev() {
        if !homes[id].is_housed {
            homes[id].start = len;
            len = len.saturating_add(homes[id].size);
        }
        let (node, Home { mut start, houses, .. }) = (plan.nodes[id], homes[id]);
        for (child, is_housed) in [node.left, node.right].into_iter().zip(houses) {
            let child = &mut homes[child as usize];
            child.start = std::hint::select_unpredictable(is_housed, start, child.start);
            start = start.saturating_add(child.size_in(is_housed, margin));
        }
        meter.tick(1)?;
    }
    Ok(len)
}
