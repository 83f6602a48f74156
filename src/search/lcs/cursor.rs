//! A place in a text, moved a whole rule at a time from either end.

use super::budget::{Flow, Fuel};
use crate::Rule;
use crate::grammar::Node;
use crate::runtime::{Buffer, Job};

/// Nanoseconds to split one rule and pass one of its children.
const SPLIT_COST: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

pub(super) struct Cursor<'a> {
    nodes: &'a [Node],
    pub(super) direction: Direction,
    /// The rules that spell the rest of the text, the next one last.
    pending: Buffer<'a, u32>,
    /// The symbols passed so far.
    pub(super) position: u64,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(job: &'a Job, nodes: &'a [Node], direction: Direction) -> Self {
        Self { nodes, direction, pending: Buffer::new(job), position: 0 }
    }

    /// Moves to `position` of `text`, which is at most its length.
    pub(super) fn open(&mut self, text: Rule, position: u64, fuel: &mut Fuel<'_>) -> Flow<()> {
        self.pending.truncate(0);
        self.pending.push(text.number())?;
        self.position = 0;
        while self.position < position {
            self.shorten(position - self.position, fuel)?;
            self.pass();
        }
        Ok(())
    }

    /// The next rule and its length.
    pub(super) fn peek(&self) -> Option<(u32, u64)> {
        self.pending.last().map(|&rule| (rule, self.nodes[rule as usize].len))
    }

    pub(super) fn pass(&mut self) {
        self.position += self.pending.pop().map_or(0, |rule| self.nodes[rule as usize].len);
    }

    /// Splits the next rule until it has at most `max_len` symbols, which is positive.
    pub(super) fn shorten(&mut self, max_len: u64, fuel: &mut Fuel<'_>) -> Flow<()> {
        while let Some(next) = self.pending.last_mut()
            && let Node { len, left, right } = self.nodes[*next as usize]
            && len > max_len
        {
            let first;
            (first, *next) = match self.direction {
                Direction::Forward => (left, right),
                Direction::Backward => (right, left),
            };
            self.pending.push(first)?;
            fuel.burn(SPLIT_COST)?;
        }
        Ok(())
    }

    /// Passes rules for which `is_idle` holds, up to one of at most `max_len` symbols that is not.
    pub(super) fn skip(
        &mut self,
        max_len: u64,
        is_idle: impl Fn(u32) -> bool,
        fuel: &mut Fuel<'_>,
    ) -> Flow<()> {
        while let Some((rule, len)) = self.peek() {
            if is_idle(rule) {
                self.pass();
            } else if len > max_len {
                self.shorten(len - 1, fuel)?;
            } else {
                break;
            }
        }
        Ok(())
    }

    /// Moves both cursors over what they have in common, as far as `max_steps` can tell.
    pub(super) fn pass_common(
        &mut self,
        other: &mut Self,
        max_steps: usize,
        fuel: &mut Fuel<'_>,
    ) -> Flow<()> {
        for _ in 0..max_steps {
            let (Some(mine), Some(theirs)) = (self.peek(), other.peek()) else { break };
            let (longer, len) =
                if mine.1 < theirs.1 { (&mut *other, theirs.1) } else { (&mut *self, mine.1) };
            if mine == theirs {
                self.pass();
                other.pass();
            } else if len > 1 {
                longer.shorten(len - 1, fuel)?;
            } else {
                break;
            }
        }
        Ok(())
    }
}
