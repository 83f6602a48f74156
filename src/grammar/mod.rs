//! The grammar: a list of rules, each a symbol, a plain string, or two earlier rules joined.

mod arena;
mod build;
mod cursor;
mod documents;
mod expander;
mod extract;
mod leaves;
mod reader;
mod rules;

pub(crate) use cursor::{Cursor, Direction};
pub use documents::Document;
pub(crate) use expander::Expander;
pub(crate) use reader::{EXPAND_COST, MAX_PIECE_LEN, PIECE_PADDING, Reader};
pub(crate) use rules::{LeafStart, MAX_LEAF_LEN, Node, Rules, Symbols};

use crate::error::fail;
use crate::fallible::{self, Map};
use crate::runtime::{Job, change_or_undo};
use crate::{Progress, Result};
use std::fmt;

/// One symbol of a text. Every value is legal, and a byte is the symbol of the same value.
pub type Symbol = u32;

/// The most symbols that a text can hold: 2^63 − 1.
pub const MAX_TEXT_LEN: u64 = i64::MAX as u64;

/// The number of a rule in its grammar. Any rule can be searched as a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Rule(u32);

impl Rule {
    /// The empty string, which every grammar has.
    pub const EMPTY: Self = Self(0);
    /// The most rules that a grammar can hold.
    pub const MAX_COUNT: usize = u32::MAX as usize;

    /// The rule with this number.
    pub const fn new(number: u32) -> Self {
        Self(number)
    }

    /// This rule's number. Numbers are dense, and a rule's is above its children's.
    pub const fn number(self) -> u32 {
        self.0
    }

    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// How a rule is defined; see [`Grammar::definition`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Definition {
    /// The empty string, which only [`Rule::EMPTY`] is.
    Empty,
    /// One symbol.
    Terminal(Symbol),
    /// A plain string of 2 to 4,096 symbols, which [`Grammar::extract`] gives.
    Leaf,
    /// Two earlier rules joined. Neither is empty.
    Pair(Rule, Rule),
}

/// A straight-line program: a growing set of rules, and names for some of them.
///
/// A call that fails leaves the grammar as it was. A call may hand back an existing rule that
/// expands to the same text.
///
/// ```
/// use slp_subseq::Grammar;
///
/// let mut grammar = Grammar::new();
/// let a = grammar.add_terminal(b'a'.into())?;
/// let b = grammar.add_terminal(b'b'.into())?;
/// let ab = grammar.add_concat(a, b)?;
/// let text = grammar.add_repeat(ab, 1_000_000_000_000)?;
/// assert_eq!(grammar.length(text)?, 2_000_000_000_000);
///
/// let mut bytes = [0; 3];
/// grammar.extract_bytes(text, 1_999_999_999_997, &mut bytes)?;
/// assert_eq!(&bytes, b"bab");
/// # Ok::<(), slp_subseq::Error>(())
/// ```
pub struct Grammar {
    rules: Rules,
    terminals: Map<Symbol, Rule>,
    catalog: documents::Catalog,
    progress: Option<Progress>,
}

impl Default for Grammar {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Grammar")
            .field("rules", &self.rule_count())
            .field("documents", &self.document_count())
            .finish_non_exhaustive()
    }
}

impl Grammar {
    /// A grammar that holds only [`Rule::EMPTY`].
    pub fn new() -> Self {
        Self::with_pools(Vec::new(), Vec::new())
    }

    /// The same, with the symbols that its leaves will have.
    pub(crate) fn with_pools(bytes: Vec<u8>, wide: Vec<Symbol>) -> Self {
        Self {
            rules: Rules::new(bytes, wide),
            terminals: Map::default(),
            catalog: Default::default(),
            progress: None,
        }
    }

    /// A grammar with the same rules and no documents, which grows apart from this one.
    pub(crate) fn fork(&self) -> Result<Self> {
        let mut fork = Self { rules: self.rules.clone(), ..Self::new() };
        for (&symbol, &rule) in &self.terminals {
            fallible::insert(&mut fork.terminals, symbol, rule)?;
        }
        Ok(fork)
    }

    /// A grammar with the same rules, documents and metadata, which grows apart from this one. The two
    /// share their rules until the clone grows.
    pub fn try_clone(&self) -> Result<Self> {
        let mut clone = self.fork()?;
        for document in self.documents() {
            clone.add_document(document.name, document.rule)?;
        }
        for (key, value) in self.metadata_entries() {
            clone.set_metadata(key, value)?;
        }
        Ok(clone)
    }

    /// Sets or removes the callback that watches this grammar's compressions, imports and saves.
    pub fn set_progress(&mut self, progress: Option<Progress>) {
        self.progress = progress;
    }

    /// The number of rules, [`Rule::EMPTY`] included.
    pub fn rule_count(&self) -> usize {
        self.rules().len()
    }

    /// How `rule` is defined.
    pub fn definition(&self, rule: Rule) -> Result<Definition> {
        let node = self.rules().node(rule)?;
        Ok(match node.len {
            0 => Definition::Empty,
            1 => Definition::Terminal(node.symbol()),
            _ if node.is_leaf() => Definition::Leaf,
            _ => Definition::Pair(Rule::new(node.left), Rule::new(node.right)),
        })
    }

    /// The number of symbols that `rule` expands to.
    pub fn length(&self, rule: Rule) -> Result<u64> {
        Ok(self.rules().node(rule)?.len)
    }

    /// The rule that expands to one symbol.
    pub fn add_terminal(&mut self, symbol: Symbol) -> Result<Rule> {
        if let Some(&rule) = self.terminals.get(&symbol) {
            return Ok(rule);
        }
        self.transaction(|grammar| {
            let rule = grammar.rules.push(Node::terminal(symbol))?;
            fallible::insert(&mut grammar.terminals, symbol, rule)?;
            Ok(rule)
        })
    }

    /// A rule that expands to `left` followed by `right`.
    #[inline]
    pub fn add_concat(&mut self, left: Rule, right: Rule) -> Result<Rule> {
        match (self.rules.get(left.index()), self.rules.get(right.index())) {
            (Some(a), Some(b)) if a.len.min(b.len) > 0 && a.len + b.len <= MAX_TEXT_LEN => {
                self.rules.push(Node { len: a.len + b.len, left: left.0, right: right.0 })
            }
            _ => self.concat_without_pair(left, right),
        }
    }

    /// Like [`add_concat`](Self::add_concat), for a caller that knows the pair to be right.
    #[inline]
    pub(crate) fn add_pair(&mut self, pair: Node) -> Result<Rule> {
        let len = |child: u32| self.rules[child as usize].len;
        debug_assert_eq!(pair.len, len(pair.left) + len(pair.right));
        self.rules.push(pair)
    }

    #[cold]
    fn concat_without_pair(&self, left: Rule, right: Rule) -> Result<Rule> {
        match (self.length(left)?, self.length(right)?) {
            (0, _) => Ok(right),
            (_, 0) => Ok(left),
            (a, b) => {
                fail!(
                    Overflow,
                    "joining {a} and {b} symbols passes the limit of 2^63 - 1 for a text"
                )
            }
        }
    }

    /// Whether a terminal or a leaf of bytes holds `byte`.
    pub(crate) fn holds_byte(&self, byte: u8) -> bool {
        self.terminals.contains_key(&byte.into())
            || memchr::memchr(byte, self.rules.pools().0).is_some()
    }

    /// The rules as they are now. A clone is a snapshot, and takes O(1).
    pub(crate) fn rules(&self) -> &Rules {
        &self.rules
    }

    /// Makes room for more rules, and for more bytes in leaves.
    pub(crate) fn reserve(&mut self, rules: usize, bytes: usize) -> Result<()> {
        self.rules.reserve(rules, bytes)
    }

    /// A job that reports to this grammar's progress callback.
    pub(crate) fn job(&self) -> Job {
        Job::new(self.progress.clone())
    }

    /// Runs `change`, and takes back the rules and documents that it added if it fails or panics.
    /// A snapshot that `change` took keeps those rules.
    pub(crate) fn transaction<T>(
        &mut self,
        change: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mark = self.rules.mark();
        let document_count = self.document_count();
        change_or_undo(self, change, |grammar| {
            grammar.forget_terminals_from(mark.nodes);
            grammar.rules.go_back(mark);
            grammar.catalog.truncate(document_count);
        })
    }

    fn forget_terminals_from(&mut self, first_rule: usize) {
        let added = &self.rules[first_rule..];
        // One sweep of the map is much faster than a cache miss for each of many terminals.
        if added.len() > self.terminals.len() / 16 {
            self.terminals.retain(|_, rule| rule.index() < first_rule);
        } else {
            for node in added.iter().filter(|node| node.len == 1) {
                self.terminals.remove(&node.symbol());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;
    use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

    #[test]
    fn a_transaction_that_panics_is_taken_back() {
        let mut grammar = Grammar::new();
        let kept = grammar.add_terminal(1).unwrap();
        let change = |grammar: &mut Grammar| -> Result<()> {
            let wide = grammar.add_terminal(1000)?;
            grammar.add_document("dropped", wide)?;
            resume_unwind(Box::new(()))
        };
        assert!(catch_unwind(AssertUnwindSafe(|| grammar.transaction(change))).is_err());
        assert_eq!(grammar.rule_count(), 2);
        assert_eq!(grammar.document_count(), 0);
        assert!(!grammar.rules().is_wide());
        assert_eq!(grammar.terminals.iter().collect::<Vec<_>>(), [(&1, &kept)]);
    }

    #[test]
    fn a_snapshot_from_a_failed_transaction_keeps_its_rules() {
        let mut grammar = Grammar::new();
        grammar.reserve(10, 0).unwrap();
        let mut snapshot = None;
        let outcome: Result<()> = grammar.transaction(|grammar| {
            grammar.add_terminal(1)?;
            snapshot = Some(grammar.rules().clone());
            Err(Error::Cancelled)
        });
        assert!(outcome.is_err());
        grammar.add_terminal(2).unwrap();
        assert_eq!(grammar.rules()[..], [Node::EMPTY, Node::terminal(2)]);
        assert_eq!(snapshot.unwrap()[..], [Node::EMPTY, Node::terminal(1)]);
    }
}
