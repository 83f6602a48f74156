//! Rules that are plain strings.

use super::rules::{LeafStart, MAX_LEAF_LEN, Symbols};
use super::{Grammar, Rule, Symbol};
use crate::{Result, fallible};
use std::ops::Range;

impl Grammar {
    /// A rule for `text` as it is, at the speed of a copy. It takes a byte for each symbol, and a
    /// search reads all of it. Use it for text that does not repeat, or is searched only once.
    ///
    /// ```
    /// let mut grammar = slp_subseq::Grammar::new();
    /// let unit = grammar.add_plain_bytes(b"GATTACA")?;
    /// let text = grammar.add_repeat(unit, 1 << 50)?;
    /// assert_eq!(grammar.length(text)?, 7 << 50);
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn add_plain_bytes(&mut self, text: &[u8]) -> Result<Rule> {
        self.rules.reserve(0, text.len())?;
        self.add_plain(Symbols::Bytes(text))
    }

    /// Like [`add_plain_bytes`](Self::add_plain_bytes), for symbols of any value. Where some pass
    /// 255, each takes four bytes.
    pub fn add_plain_symbols(&mut self, text: &[Symbol]) -> Result<Rule> {
        self.add_plain(Symbols::Wide(text))
    }

    fn add_plain(&mut self, text: Symbols<'_>) -> Result<Rule> {
        let job = self.job();
        job.expect(text.len() as u64);
        job.poll()?;
        let (mut meter, mut leaves) =
            (job.meter(), fallible::with_capacity(text.len().div_ceil(MAX_LEAF_LEN))?);
        self.transaction(|grammar| {
            for part in crate::runtime::tiles(0..text.len(), MAX_LEAF_LEN) {
                meter.tick(part.len() as u64)?;
                leaves.push(grammar.add_string(text.slice(part))?);
            }
            grammar.add_sequence(&leaves)
        })
    }

    /// A terminal or a leaf, for 1 to [`MAX_LEAF_LEN`] symbols. Run it in a transaction.
    pub(crate) fn add_string(&mut self, symbols: Symbols<'_>) -> Result<Rule> {
        let start = match symbols {
            _ if symbols.len() == 1 => return self.add_terminal(symbols.get(0)),
            Symbols::Wide(wide) if wide.iter().fold(0, |bits, symbol| bits | symbol) <= 255 => {
                let bytes = fallible::collect(wide.iter().map(|&symbol| symbol as u8))?;
                self.rules.store(Symbols::Bytes(&bytes))?
            }
            _ => self.rules.store(symbols)?,
        };
        self.add_leaf(start, symbols.len())
    }

    /// A leaf of 2 to [`MAX_LEAF_LEN`] symbols that a pool holds. Run it in a transaction.
    #[inline]
    pub(crate) fn add_leaf(&mut self, start: LeafStart, len: usize) -> Result<Rule> {
        self.rules.push_leaf(start, len)
    }

    /// A part of a leaf that is not empty. It shares the leaf's symbols.
    pub(super) fn add_part_of_leaf(&mut self, leaf: Rule, range: Range<u64>) -> Result<Rule> {
        let (offset, len) = (range.start as usize, (range.end - range.start) as usize);
        if len == 1 {
            return self.add_terminal(self.rules.string(leaf.0).get(offset));
        }
        let start = self.rules.leaf_start(self.rules[leaf.index()]).plus(offset);
        self.transaction(|grammar| grammar.add_leaf(start, len))
    }
}
