//! Many patterns, stored compactly.

use super::{Builder, Constraint, Letter, OTHER, Pattern};
use crate::error::fail;
use crate::fallible::{self, TryGrow};
use crate::{Result, Symbol};
use std::fmt;

/// Patterns to search for together, with [`Matcher::search_set`](crate::Matcher::search_set).
///
/// The patterns may differ in length and have classes, gaps or excluded symbols, and are numbered
/// from 0. A pattern of 24 bases takes about 190 bytes here, where a [`Pattern`] takes over a kilobyte.
#[derive(Clone, Default)]
pub struct PatternSet {
    entries: Vec<PatternHeader>,
    /// For one pattern after another: the symbol of each letter but [`OTHER`], and then the pattern's
    /// `starts`, `named` and `negated`.
    words: Vec<u32>,
}

#[derive(Clone)]
struct PatternHeader {
    first_word: usize,
    len: u32,
    letter_count: u32,
    negated_count: u32,
    is_literal: bool,
    ambiguity_codes: u64,
    constraint: Constraint,
}

impl fmt::Debug for PatternSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PatternSet").field("len", &self.len()).finish_non_exhaustive()
    }
}

impl PatternSet {
    /// An empty set.
    pub fn new() -> Self {
        Self::default()
    }

    /// The set of the patterns that match exactly these strings of bytes.
    pub fn from_bytes(patterns: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Self> {
        let mut set = Self::new();
        for bytes in patterns {
            set.push(&Pattern::from_bytes(bytes.as_ref())?)?;
        }
        Ok(set)
    }

    /// Adds a copy of `pattern`.
    pub fn push(&mut self, pattern: &Pattern) -> Result<()> {
        let Pattern { starts, named, negated, ambiguity_codes, .. } = pattern;
        let (first_word, letter_count) = (self.words.len(), pattern.letter_count());
        self.words.make_room(letter_count + starts.len() + named.len() + negated.len())?;
        self.entries.try_push(PatternHeader {
            first_word,
            len: pattern.len as u32,
            letter_count: letter_count as u32,
            negated_count: negated.len() as u32,
            is_literal: pattern.literal.is_some(),
            ambiguity_codes: *ambiguity_codes,
            constraint: pattern.constraint.clone(),
        })?;
        self.words.resize(first_word + letter_count - 1, 0);
        for (symbol, letter) in pattern.symbols() {
            self.words[first_word + letter as usize - 1] = symbol;
        }
        [starts, named, negated].into_iter().for_each(|words| self.words.extend(words));
        Ok(())
    }

    /// The number of patterns.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there are no patterns.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// A copy of the pattern with this number.
    pub fn get(&self, index: usize) -> Result<Pattern> {
        self.check_index(index)?;
        let PatternHeader { len, is_literal, ambiguity_codes, .. } = self.entries[index];
        let (mut builder, len) = (Builder::new(), len as usize);
        let mut literal = is_literal.then(|| fallible::filled(len, OTHER)).transpose()?;
        for (symbol, positions) in self.mentions(index) {
            let letter: Letter = builder.intern(symbol)?;
            if let Some(literal) = &mut literal {
                positions.iter().for_each(|&position| literal[position as usize] = letter);
            }
        }
        let [_, starts, named, negated] = self.parts(index);
        let copy = |words: &[u32]| fallible::collect(words.iter().copied());
        let (starts, named, negated) = (copy(starts)?, copy(named)?, copy(negated)?);
        let constraint = self.constraint(index).clone();
        Ok(Pattern {
            len,
            starts,
            named,
            negated,
            literal,
            ambiguity_codes,
            constraint,
            ..builder.pattern
        })
    }

    pub(crate) fn check_index(&self, index: usize) -> Result<()> {
        if index >= self.len() {
            fail!(InvalidArgument, "pattern {index} is unknown: there are {}", self.len());
        }
        Ok(())
    }

    pub(crate) fn try_clone(&self) -> Result<Self> {
        let entries = fallible::collect(self.entries.iter().cloned())?;
        Ok(Self { entries, words: fallible::collect(self.words.iter().copied())? })
    }

    pub(crate) fn pattern_len(&self, index: usize) -> usize {
        self.entries[index].len as usize
    }

    pub(crate) fn constraint(&self, index: usize) -> &Constraint {
        &self.entries[index].constraint
    }

    pub(crate) fn reads_ambiguous_text(&self, index: usize) -> bool {
        self.entries[index].ambiguity_codes != 0
    }

    /// Each symbol that a pattern names, and the positions that name it.
    pub(crate) fn mentions(&self, index: usize) -> impl Iterator<Item = (Symbol, &[u32])> {
        let [symbols, starts, named, _] = self.parts(index);
        let positions = starts[1..].windows(2).map(|at| &named[at[0] as usize..at[1] as usize]);
        symbols.iter().copied().zip(positions)
    }

    /// The positions of a pattern that accept what they do not name.
    pub(crate) fn negated(&self, index: usize) -> &[u32] {
        self.parts(index)[3]
    }

    fn parts(&self, index: usize) -> [&[u32]; 4] {
        let PatternHeader { first_word, letter_count, negated_count, .. } = self.entries[index];
        let (symbols, rest) = self.words[first_word..].split_at(letter_count as usize - 1);
        let (starts, rest) = rest.split_at(letter_count as usize + 1);
        let (named, rest) = rest.split_at(starts[letter_count as usize] as usize);
        [symbols, starts, named, &rest[..negated_count as usize]]
    }
}
