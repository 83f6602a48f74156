//! A place in a text, which moves a whole rule at a time, or through part of a leaf.

use super::rules::{Node, Rules, Symbols};
use crate::Result;
use crate::runtime::{Buffer, Job, Meter};

/// Nanoseconds to split one rule and pass one of its children.
const SPLIT_COST: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// The children of a pair, in the order in which they are read.
    #[inline(always)]
    pub(crate) fn children(self, pair: Node) -> (u32, u32) {
        match self {
            Self::Forward => (pair.left, pair.right),
            Self::Backward => (pair.right, pair.left),
        }
    }

    /// The index of the item that is read after `passed` others, among `len`.
    #[inline(always)]
    pub(crate) fn index(self, passed: usize, len: usize) -> usize {
        if self == Self::Forward { passed } else { len - 1 - passed }
    }
}

/// Keeps the rest of the text as a stack of rules. With S = AB and A = CD, a cursor that starts at
/// `[S]` splits to `[A, B]`, splits to `[C, D, B]`, and passes C to reach `[D, B]`.
///
/// Reaching a position takes O(height), and going on from there amortised O(1) for each rule.
pub(crate) struct Cursor<'a> {
    pub(crate) rules: &'a Rules,
    nodes: &'a [Node],
    pub(crate) direction: Direction,
    /// The next rule, which is the empty one at the end of the text.
    next: u32,
    /// How many symbols of the next rule are passed already. Only in a leaf can it be more than 0.
    inside: usize,
    /// The rules after that, the nearest last.
    pending: Buffer<u32>,
    position: u64,
    spent: u64,
    meter: Meter<'a>,
}

impl<'a> Cursor<'a> {
    /// A cursor at the end of an empty text.
    pub(crate) fn new(job: &'a Job, rules: &'a Rules, direction: Direction) -> Self {
        let (pending, meter) = (Buffer::new(job), job.meter());
        Self {
            rules,
            nodes: rules,
            direction,
            next: 0,
            inside: 0,
            pending,
            position: 0,
            spent: 0,
            meter,
        }
    }

    /// The number of symbols passed, from whichever end the cursor starts at.
    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    /// The number of rules that wait behind the next one.
    pub(crate) fn depth(&self) -> usize {
        self.pending.len()
    }

    /// The nanoseconds of work so far, by the cost model.
    pub(crate) fn spent(&self) -> u64 {
        self.spent
    }

    /// Adds to [`spent`](Self::spent), and gives the caller of the library a chance to cancel.
    #[inline]
    pub(crate) fn spend(&mut self, nanoseconds: u64) -> Result<()> {
        self.spent += nanoseconds;
        self.meter.tick(nanoseconds)
    }

    /// Moves to `position` of `text`, or to its end if it is shorter.
    pub(crate) fn seek(&mut self, text: u32, position: u64) -> Result<()> {
        self.pending.clear();
        (self.next, self.inside, self.position) = (text, 0, 0);
        self.skip_to(position)
    }

    /// Moves on to `position` of the same text, or to its end.
    pub(crate) fn skip_to(&mut self, position: u64) -> Result<()> {
        while self.position < position {
            match self.shorten(position - self.position)?.1 {
                Node::EMPTY => break,
                node if node.is_leaf() => _ = self.take(position - self.position),
                _ => self.pass(),
            }
        }
        Ok(())
    }

    /// The next rule. Its length is 0 at the end of the text.
    #[inline]
    pub(crate) fn peek(&self) -> (u32, Node) {
        (self.next, self.nodes[self.next as usize])
    }

    /// How many symbols of the next rule are not yet passed.
    #[inline]
    pub(crate) fn ahead(&self) -> u64 {
        self.peek().1.len - self.inside as u64
    }

    #[inline]
    pub(crate) fn pass(&mut self) {
        self.position += self.ahead();
        (self.next, self.inside) = (self.pending.pop().unwrap_or(0), 0);
    }

    /// Up to `max_len` of the next symbols, in the text's order. The next rule is not a pair.
    #[inline]
    pub(crate) fn peek_symbols(&self, max_len: u64) -> Symbols<'a> {
        let (symbols, len) = (self.rules.string(self.next), self.ahead().min(max_len) as usize);
        let first = match self.direction {
            Direction::Forward => self.inside,
            Direction::Backward => symbols.len() - self.inside - len,
        };
        symbols.slice(first..first + len)
    }

    /// Passes and returns what [`peek_symbols`](Self::peek_symbols) gives.
    #[inline]
    pub(crate) fn take(&mut self, max_len: u64) -> Symbols<'a> {
        let symbols = self.peek_symbols(max_len);
        if self.ahead() <= max_len {
            self.pass();
        } else {
            self.inside += symbols.len();
            self.position += max_len;
        }
        symbols
    }

    /// Replaces the next rule, which is a pair, by its children.
    #[inline]
    pub(crate) fn split(&mut self) -> Result<()> {
        let (first, second) = self.direction.children(self.peek().1);
        self.pending.push(second)?;
        self.next = first;
        self.spend(SPLIT_COST)
    }

    /// Splits the next rule until it has at most `max_len` symbols, or is not a pair.
    #[inline]
    pub(crate) fn shorten(&mut self, max_len: u64) -> Result<(u32, Node)> {
        while self.peek().1.len > max_len && self.peek().1.is_pair() {
            self.split()?;
        }
        Ok(self.peek())
    }
}
