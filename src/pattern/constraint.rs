//! What a pattern may ask beyond its positions: symbols that windows must not hold, or bounded gaps.

use super::gaps::Motif;
use super::{Builder, Letter, Pattern};
use crate::error::fail;
use crate::fallible::{self, TryGrow};
use crate::{Result, Symbol};
use std::sync::Arc;

#[derive(Clone, Default)]
pub(crate) enum Constraint {
    #[default]
    None,
    /// For each letter, whether it is excluded.
    Excluded(Arc<Vec<bool>>),
    Gaps(Arc<Motif>),
}

/// The constraint that a search can honour.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Honours {
    Nothing,
    Exclusions,
    Gaps,
}

impl Constraint {
    /// A search must refuse what it would otherwise ignore.
    pub(crate) fn check(&self, honours: Honours) -> Result<()> {
        match self {
            Self::Excluded(_) if honours != Honours::Exclusions => {
                fail!(InvalidArgument, "the pattern excludes symbols, which only windows can do")
            }
            Self::Gaps(_) if honours != Honours::Gaps => fail!(
                InvalidArgument,
                "the pattern has gaps or anchors, which only a search for gapped matches takes"
            ),
            _ => Ok(()),
        }
    }
}

impl Pattern {
    /// The same pattern, for the windows that hold none of `symbols`. They replace any that were
    /// excluded before. It is an error if a position accepts nothing else.
    ///
    /// Only [minimal](crate::Matcher::minimal_windows) and [fixed](crate::Matcher::fixed_windows)
    /// windows can be sought for it.
    ///
    /// ```
    /// use slp_subseq::{Grammar, Match, Matcher, Pattern, UNBOUNDED};
    ///
    /// let mut grammar = Grammar::new();
    /// let text = grammar.add_bytes(b"(..!.) (...)")?;
    /// let mut matcher = Matcher::new(&grammar);
    /// matcher.set_pattern(Pattern::from_bytes(b"()")?.without(b"!")?);
    /// let found = matcher.minimal_windows(&[text], UNBOUNDED)?;
    /// assert_eq!((found.count(0)?, found.get(0, 0)?), (1, Some(Match { start: 7, end: 12, edits: 0 })));
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn without<S: Copy + Into<Symbol>>(self, symbols: &[S]) -> Result<Self> {
        self.constraint.check(Honours::Exclusions)?;
        if symbols.len() > Self::MAX_CLASS_SYMBOLS - self.letter_count() {
            fail!(Limit, "{} excluded symbols pass the limit of 2^31 symbols", symbols.len());
        }
        let last_mention = fallible::filled(self.letter_count(), 0)?;
        let mut builder = Builder { pattern: self, last_mention, ..Builder::new() };
        let mut excluded = fallible::filled(builder.last_mention.len(), false)?;
        for &symbol in symbols {
            let letter = builder.intern(symbol.into())? as usize;
            if letter == excluded.len() {
                excluded.try_push(false)?;
                builder.pattern.starts.try_push(builder.pattern.named.len() as u32)?;
            }
            excluded[letter] = true;
        }
        let pattern = builder.pattern;
        pattern.check_needs(&excluded)?;
        let constraint = if symbols.is_empty() {
            Constraint::None
        } else {
            Constraint::Excluded(excluded.into())
        };
        Ok(Self { constraint, ..pattern })
    }

    fn check_needs(&self, excluded: &[bool]) -> Result<()> {
        // For each position, whether it names a letter that is allowed, and one that is excluded.
        let mut names = fallible::filled(self.len, [false; 2])?;
        self.negated.iter().for_each(|&position| names[position as usize][0] = true);
        for (letter, &is_excluded) in (0..).zip(excluded) {
            for &position in self.named(letter) {
                names[position as usize][usize::from(is_excluded)] = true;
            }
        }
        if let Some(position) = names.iter().position(|&names| names == [false, true]) {
            fail!(InvalidArgument, "position {position} of the pattern needs an excluded symbol");
        }
        Ok(())
    }

    /// For each letter, whether it is excluded, if any is.
    #[inline]
    pub(crate) fn excluded(&self) -> Option<&[bool]> {
        match &self.constraint {
            Constraint::Excluded(letters) => Some(letters),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn is_excluded(&self, letter: Letter) -> bool {
        self.excluded().is_some_and(|letters| letters[letter as usize])
    }
}
