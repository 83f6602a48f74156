//! An append-only array of rules whose prefixes can be shared, in O(1), with other threads.
//!
//! The arena writes only at or past `len`, and a snapshot reads only below the `len` it was taken
//! at. A full block is left to its snapshots and replaced by one of twice the size, so all the
//! blocks alive together hold less than twice the newest.

use super::{Rule, Symbol};
use crate::Result;
use crate::error::fail;
use crate::fallible::{self, TryGrow};
use std::cell::UnsafeCell;
use std::mem::MaybeUninit;
use std::ops::Deref;
use std::sync::Arc;

/// A rule's definition. Length 0 is the empty rule, length 1 a terminal whose symbol is `left`, and
/// any other a pair of earlier, non-empty rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Node {
    pub(crate) len: u64,
    pub(crate) left: u32,
    pub(crate) right: u32,
}

impl Node {
    pub(crate) const EMPTY: Self = Self { len: 0, left: 0, right: 0 };

    pub(crate) fn terminal(symbol: Symbol) -> Self {
        Self { len: 1, left: symbol, right: 0 }
    }

    pub(crate) fn is_pair(self) -> bool {
        self.len > 1
    }

    /// The symbol of a terminal.
    pub(crate) fn symbol(self) -> Symbol {
        debug_assert_eq!(self.len, 1);
        self.left
    }
}

struct Block(Vec<UnsafeCell<MaybeUninit<Node>>>);

// SAFETY: a slot is written only while no snapshot covers it; see the module's comment.
unsafe impl Sync for Block {}

impl Block {
    fn new(mut slots: Vec<UnsafeCell<MaybeUninit<Node>>>) -> Self {
        // SAFETY: the slots are `MaybeUninit`, so they need no initialisation.
        unsafe { slots.set_len(slots.capacity()) };
        Self(slots)
    }
}

/// The rules of a grammar at one moment, as a slice of nodes indexed by rule number.
#[derive(Clone)]
pub(crate) struct Rules {
    block: Arc<Block>,
    len: usize,
}

impl Deref for Rules {
    type Target = [Node];

    #[inline]
    fn deref(&self) -> &[Node] {
        // SAFETY: the first `len` slots are initialised and not written while this borrow lasts,
        // and both wrappers have the layout of `Node`.
        unsafe { std::slice::from_raw_parts(self.block.0.as_ptr().cast(), self.len) }
    }
}

impl Rules {
    /// The node of a rule that came from the caller.
    pub(crate) fn node(&self, rule: Rule) -> Result<Node> {
        match self.get(rule.index()) {
            Some(&node) => Ok(node),
            None => {
                fail!(InvalidArgument, "rule {rule} is unknown: the last rule is {}", self.len - 1)
            }
        }
    }
}

/// The one writer of a block.
pub(super) struct Arena(Rules);

impl Arena {
    pub(super) fn new() -> Self {
        let slots = vec![UnsafeCell::new(MaybeUninit::new(Node::EMPTY))];
        Self(Rules { block: Arc::new(Block::new(slots)), len: 1 })
    }

    pub(super) fn rules(&self) -> &Rules {
        &self.0
    }

    #[inline]
    pub(super) fn push(&mut self, node: Node) -> Result<Rule> {
        let number = self.0.len;
        if number == Rule::MAX_COUNT {
            fail!(Overflow, "a grammar holds at most {} rules", Rule::MAX_COUNT);
        }
        self.reserve(1)?;
        // SAFETY: no snapshot covers this slot, and `&mut self` makes this the only writer.
        unsafe { self.0.block.0[number].get().write(MaybeUninit::new(node)) };
        self.0.len += 1;
        Ok(Rule::new(number as u32))
    }

    #[inline]
    pub(super) fn reserve(&mut self, additional: usize) -> Result<()> {
        if self.0.block.0.len() - self.0.len >= additional { Ok(()) } else { self.grow(additional) }
    }

    /// Forgets the rules from `len` on.
    ///
    /// # Safety
    /// No snapshot taken since the arena had `len` rules may be alive.
    pub(super) unsafe fn truncate(&mut self, len: usize) {
        self.0.len = self.0.len.min(len);
    }

    #[cold]
    fn grow(&mut self, additional: usize) -> Result<()> {
        let len = self.0.len;
        if let Some(block) = Arc::get_mut(&mut self.0.block) {
            block.0.make_room(additional - (block.0.len() - len))?;
            *block = Block::new(std::mem::take(&mut block.0));
        } else {
            let mut slots = fallible::with_capacity(len.saturating_add(additional.max(len)))?;
            slots.extend(self.0.iter().map(|&node| UnsafeCell::new(MaybeUninit::new(node))));
            self.0.block = Arc::new(Block::new(slots));
        }
        Ok(())
    }
}
