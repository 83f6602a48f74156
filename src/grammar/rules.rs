//! How rules are stored: a node for each, and two pools that hold the symbols of the leaves.

use super::arena::Arena;
use super::{Direction, Rule, Symbol};
use crate::Result;
use crate::error::fail;
use crate::simd::COPY_STEP;
use std::ops::{Deref, Range};

/// The most symbols in a leaf. A longer plain text is a tree of leaves, so the cost of a search
/// still follows the number of rules, and any one rule is quickly read.
pub(crate) const MAX_LEAF_LEN: usize = 4096;

/// A rule's definition. Terminals and leaves are both called *strings*.
///
/// | kind | `len` | `left` | `right` |
/// |---|---|---|---|
/// | empty | 0 | 0 | 0 |
/// | terminal | 1 | its symbol | 0 |
/// | leaf | 2 to [`MAX_LEAF_LEN`] | its number among the leaves | 0 |
/// | pair | 2 or more | an earlier rule, not empty | the same |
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

    #[inline]
    pub(crate) fn is_pair(self) -> bool {
        self.right != 0
    }

    #[inline]
    pub(crate) fn is_leaf(self) -> bool {
        self.right == 0 && self.len > 1
    }

    /// The symbol of a terminal.
    pub(crate) fn symbol(self) -> Symbol {
        debug_assert_eq!(self.len, 1);
        self.left
    }
}

/// Where a leaf starts in one of the pools. Leaves may overlap: a slice of a leaf copies nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LeafStart(usize);

impl LeafStart {
    pub(crate) fn new(is_wide: bool, index: usize) -> Self {
        Self(2 * index + usize::from(is_wide))
    }

    pub(crate) fn is_wide(self) -> bool {
        self.0 % 2 == 1
    }

    pub(crate) fn index(self) -> usize {
        self.0 / 2
    }

    pub(crate) fn plus(self, symbols: usize) -> Self {
        Self(self.0 + 2 * symbols)
    }
}

/// Some symbols of a string.
#[derive(Clone, Copy)]
pub(crate) enum Symbols<'a> {
    Bytes(&'a [u8]),
    Wide(&'a [Symbol]),
}

impl<'a> Symbols<'a> {
    #[inline]
    pub(crate) fn len(self) -> usize {
        match self {
            Self::Bytes(bytes) => bytes.len(),
            Self::Wide(symbols) => symbols.len(),
        }
    }

    #[inline]
    pub(crate) fn slice(self, range: Range<usize>) -> Self {
        match self {
            Self::Bytes(bytes) => Self::Bytes(&bytes[range]),
            Self::Wide(symbols) => Self::Wide(&symbols[range]),
        }
    }

    #[inline]
    pub(crate) fn get(self, index: usize) -> Symbol {
        match self {
            Self::Bytes(bytes) => bytes[index].into(),
            Self::Wide(symbols) => symbols[index],
        }
    }

    #[inline]
    pub(crate) fn iter(self) -> impl DoubleEndedIterator<Item = Symbol> + use<'a> {
        let (bytes, wide): (&[u8], &[Symbol]) = match self {
            Self::Bytes(bytes) => (bytes, &[]),
            Self::Wide(symbols) => (&[], symbols),
        };
        bytes.iter().map(|&byte| byte.into()).chain(wide.iter().copied())
    }

    /// Faster than a fold of [`iter`](Self::iter), on short strings.
    #[inline(always)]
    pub(crate) fn fold<T>(self, mut state: T, mut step: impl FnMut(T, Symbol) -> T) -> T {
        match self {
            Self::Bytes(bytes) => {
                for &byte in bytes {
                    state = step(state, byte.into());
                }
                state
            }
            Self::Wide(symbols) => symbols.iter().copied().fold(state, step),
        }
    }

    /// Writes the converted symbols at the front of `out`, in the order in which they are read.
    #[inline]
    pub(crate) fn write<T>(
        self,
        direction: Direction,
        out: &mut [T],
        mut convert: impl FnMut(Symbol) -> T,
    ) {
        let out = &mut out[..self.len()];
        match self {
            Self::Bytes(bytes) => {
                for (out, bytes) in out.chunks_mut(COPY_STEP).zip(bytes.chunks(COPY_STEP)) {
                    out.iter_mut().zip(bytes).for_each(|(out, &byte)| *out = convert(byte.into()));
                }
            }
            Self::Wide(symbols) => {
                out.iter_mut().zip(symbols).for_each(|(out, &symbol)| *out = convert(symbol))
            }
        }
        if direction == Direction::Backward {
            out.reverse();
        }
    }
}

/// The rules of a grammar at one moment, as a slice of nodes indexed by rule number. A clone takes
/// O(1), and does not see later rules.
#[derive(Clone)]
pub(crate) struct Rules {
    nodes: Arena<Node>,
    leaves: Arena<LeafStart>,
    bytes: Arena<u8>,
    wide: Arena<Symbol>,
    has_wide_terminal: bool,
}

/// The size of some [`Rules`] at an earlier moment.
pub(super) struct RulesMark {
    pub(super) nodes: usize,
    leaves: usize,
    bytes: usize,
    wide: usize,
    has_wide_terminal: bool,
}

impl Deref for Rules {
    type Target = [Node];

    #[inline]
    fn deref(&self) -> &[Node] {
        &self.nodes
    }
}

impl Rules {
    /// The empty rule, and pools that no leaf uses yet.
    pub(super) fn new(bytes: Vec<u8>, wide: Vec<Symbol>) -> Self {
        let (nodes, leaves) = (vec![Node::EMPTY].into(), Vec::new().into());
        Self { nodes, leaves, bytes: bytes.into(), wide: wide.into(), has_wide_terminal: false }
    }

    /// The first `count` rules.
    pub(crate) fn prefix(&self, count: usize) -> Self {
        Self { nodes: self.nodes.prefix(count), ..self.clone() }
    }

    /// Other rules over the same leaves.
    pub(crate) fn with_nodes(&self, nodes: Vec<Node>) -> Self {
        Self { nodes: nodes.into(), ..self.clone() }
    }

    /// The node of a rule that came from the caller.
    #[inline]
    pub(crate) fn node(&self, rule: Rule) -> Result<Node> {
        match self.get(rule.index()) {
            Some(&node) => Ok(node),
            None => {
                fail!(
                    InvalidArgument,
                    "rule {rule} is unknown: the last rule is {}",
                    self.len() - 1
                )
            }
        }
    }

    /// The text of a rule that is not a pair.
    #[inline]
    pub(crate) fn string(&self, rule: u32) -> Symbols<'_> {
        let node = &self[rule as usize];
        if node.len <= 1 {
            return Symbols::Wide(&std::slice::from_ref(&node.left)[..node.len as usize]);
        }
        let start = self.leaf_start(*node);
        self.pool(start.is_wide()).slice(start.index()..start.index() + node.len as usize)
    }

    #[inline]
    pub(crate) fn leaf_start(&self, leaf: Node) -> LeafStart {
        self.leaves[leaf.left as usize]
    }

    #[inline]
    pub(crate) fn pool(&self, is_wide: bool) -> Symbols<'_> {
        if is_wide { Symbols::Wide(&self.wide) } else { Symbols::Bytes(&self.bytes) }
    }

    pub(crate) fn pools(&self) -> (&[u8], &[Symbol]) {
        (&self.bytes, &self.wide)
    }

    pub(crate) fn leaf_count(&self) -> usize {
        self.leaves.len()
    }

    /// Whether any symbol may pass 255.
    pub(crate) fn is_wide(&self) -> bool {
        self.has_wide_terminal || !self.wide.is_empty()
    }

    /// Whether these rules are `earlier` and perhaps more.
    pub(crate) fn extends(&self, earlier: &Self) -> bool {
        self.nodes.starts_with(&earlier.nodes)
            && self.leaves.starts_with(&earlier.leaves)
            && self.bytes.starts_with(&earlier.bytes)
            && self.wide.starts_with(&earlier.wide)
    }

    #[inline]
    pub(super) fn push(&mut self, node: Node) -> Result<Rule> {
        let number = self.len();
        if number == Rule::MAX_COUNT {
            fail!(Overflow, "a grammar holds at most {} rules", Rule::MAX_COUNT);
        }
        self.nodes.extend(&[node])?;
        self.has_wide_terminal |= node.len == 1 && node.left > 255;
        Ok(Rule::new(number as u32))
    }

    /// Adds a leaf whose symbols are in a pool already. Run it in a transaction.
    #[inline]
    pub(super) fn push_leaf(&mut self, start: LeafStart, len: usize) -> Result<Rule> {
        debug_assert!((2..=MAX_LEAF_LEN).contains(&len));
        debug_assert!(start.index() + len <= self.pool(start.is_wide()).len());
        self.leaves.extend(&[start])?;
        self.push(Node { len: len as u64, left: self.leaves.len() as u32 - 1, right: 0 })
    }

    /// Appends to the pool of the same width.
    pub(super) fn store(&mut self, symbols: Symbols<'_>) -> Result<LeafStart> {
        let is_wide = matches!(symbols, Symbols::Wide(_));
        let start = LeafStart::new(is_wide, self.pool(is_wide).len());
        match symbols {
            Symbols::Bytes(bytes) => {
                bytes.chunks(COPY_STEP).try_for_each(|step| self.bytes.extend(step))
            }
            Symbols::Wide(symbols) => self.wide.extend(symbols),
        }
        .map(|()| start)
    }

    pub(super) fn reserve(&mut self, rules: usize, bytes: usize) -> Result<()> {
        self.nodes.reserve(rules).and_then(|()| self.bytes.reserve(bytes))
    }

    pub(super) fn mark(&self) -> RulesMark {
        RulesMark {
            nodes: self.nodes.len(),
            leaves: self.leaves.len(),
            bytes: self.bytes.len(),
            wide: self.wide.len(),
            has_wide_terminal: self.has_wide_terminal,
        }
    }

    /// Forgets what was added since `mark`.
    pub(super) fn go_back(&mut self, mark: RulesMark) {
        self.nodes.truncate(mark.nodes);
        self.leaves.truncate(mark.leaves);
        self.bytes.truncate(mark.bytes);
        self.wide.truncate(mark.wide);
        self.has_wide_terminal = mark.has_wide_terminal;
    }
}
