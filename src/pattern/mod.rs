//! The pattern: which symbols each of its positions accepts. Searches read it only through this.

mod amino_acids;
mod classes;
mod complement;
mod constraint;
mod costs;
mod gaps;
mod masks;
mod prosite;
mod set;

pub(crate) use amino_acids::STOP;
pub use classes::{Class, PatternOptions};
pub(crate) use complement::Complement;
pub(crate) use constraint::{Constraint, Honours};
pub use costs::Costs;
pub(crate) use gaps::{Anchor, Motif, MotifStep};
pub(crate) use masks::{Chunk, Masks, WORD};
pub(crate) use prosite::Prosite;
pub use set::PatternSet;

use crate::error::fail;
use crate::fallible::{self, Map, TryGrow};
use crate::runtime::{Buffer, CountingSort};
use crate::{Result, Symbol};
use std::fmt;

/// Stands for text symbols that the pattern cannot tell apart. Each symbol that the pattern names
/// has a letter from 1 up, and [`OTHER`] stands for all the rest.
pub(crate) type Letter = u32;
pub(crate) const OTHER: Letter = 0;

/// A sequence of symbols, or of classes of symbols, to search for.
///
/// ```
/// use slp_subseq::{Class, Pattern, PatternOptions};
///
/// let word = Pattern::from_bytes(b"needle")?;
/// let primer = Pattern::with_options(b"ACNGTR", PatternOptions::new().iupac(true))?;
/// let events = Pattern::from_classes([Class::AnyOf(&[7, 9]), Class::ANY, Class::NoneOf(&[7])])?;
/// assert!(primer.accepts(5, b'G'.into()) && !events.accepts(2, 7));
/// assert_eq!(word.len(), 6);
/// # Ok::<(), slp_subseq::Error>(())
/// ```
pub struct Pattern {
    len: usize,
    byte_letters: Box<[Letter; 256]>,
    wide_letters: Map<Symbol, Letter>,
    /// `named[starts[l]..starts[l + 1]]`: the positions whose class names letter `l`, ascending.
    starts: Vec<u32>,
    named: Vec<u32>,
    /// The positions that accept what they do not name, ascending.
    negated: Vec<u32>,
    literal: Option<Vec<Letter>>,
    /// If the text is read as IUPAC codes, the letters that stand for more than one base, as bits.
    /// Such a pattern names only codes, so its letters are few.
    ambiguity_codes: u64,
    pub(crate) constraint: Constraint,
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pattern").field("len", &self.len).finish_non_exhaustive()
    }
}

impl Pattern {
    /// The most positions in a pattern: 2^28.
    pub const MAX_LEN: usize = 1 << 28;
    /// The most symbols in all of a pattern's classes together: 2^31.
    pub const MAX_CLASS_SYMBOLS: usize = 1 << 31;

    /// The pattern that matches exactly these symbols.
    pub fn from_symbols(symbols: &[Symbol]) -> Result<Self> {
        Self::with_options(symbols, PatternOptions::new())
    }

    /// The pattern that matches exactly these bytes.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::with_options(bytes, PatternOptions::new())
    }

    /// The pattern of these bytes or symbols, each widened to a class as `options` say.
    pub fn with_options<S: Copy + Into<Symbol>>(
        symbols: &[S],
        options: PatternOptions,
    ) -> Result<Self> {
        Self::check_len(symbols.len())?;
        let mut builder = Builder::new();
        let mut class = Vec::new();
        for (position, &symbol) in symbols.iter().enumerate() {
            options.widen(position, symbol.into(), &mut class)?;
            builder.push(Class::AnyOf(&class))?;
        }
        // Each code gets a letter even if no position accepts it, so that a search can count them all.
        for code in options.ambiguity_codes() {
            builder.pattern.ambiguity_codes |= 1 << builder.intern(code)?;
        }
        builder.finish()
    }

    /// The pattern with one class for each position.
    pub fn from_classes<'a>(classes: impl IntoIterator<Item = Class<'a>>) -> Result<Self> {
        let mut builder = Builder::new();
        classes.into_iter().try_for_each(|class| builder.push(class))?;
        builder.finish()
    }

    /// The number of positions.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no positions.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether `position` exists and accepts `symbol`.
    pub fn accepts(&self, position: usize, symbol: Symbol) -> bool {
        position < self.len && self.accepts_letter(position, self.letter(symbol))
    }

    pub(crate) fn check_len(len: usize) -> Result<()> {
        if len > Self::MAX_LEN {
            fail!(Limit, "a pattern of {len} positions passes the limit of {}", Self::MAX_LEN);
        }
        Ok(())
    }

    pub(crate) fn try_clone(&self) -> Result<Self> {
        let mut set = PatternSet::new();
        set.push(self).and_then(|()| set.get(0))
    }

    /// The symbols that have a letter, each with it, in no order.
    fn symbols(&self) -> impl Iterator<Item = (Symbol, Letter)> {
        let wide = self.wide_letters.iter().map(|(&symbol, &letter)| (symbol, letter));
        (0..).zip(self.byte_letters.iter().copied()).filter(|pair| pair.1 != OTHER).chain(wide)
    }

    /// The symbols that any position names.
    pub(crate) fn named_symbols(&self) -> Result<Vec<Symbol>> {
        let mut symbols = fallible::with_capacity(self.letter_count())?;
        symbols.extend(
            self.symbols().filter(|pair| !self.named(pair.1).is_empty()).map(|pair| pair.0),
        );
        Ok(symbols)
    }

    /// The number of letters, [`OTHER`] included.
    pub(crate) fn letter_count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn letter(&self, symbol: Symbol) -> Letter {
        match self.byte_letters.get(symbol as usize) {
            Some(&letter) => letter,
            None => self.wide_letters.get(&symbol).copied().unwrap_or(OTHER),
        }
    }

    /// Whether it was made for [ambiguous text](PatternOptions::ambiguous_text).
    pub(crate) fn reads_ambiguous_text(&self) -> bool {
        self.ambiguity_codes != 0
    }

    #[inline]
    pub(crate) fn is_ambiguity_code(&self, letter: Letter) -> bool {
        self.ambiguity_codes.unbounded_shr(letter) & 1 == 1
    }

    /// The letter of each position, when every position accepts exactly one symbol.
    pub(crate) fn literal(&self) -> Option<&[Letter]> {
        self.literal.as_deref()
    }

    #[inline]
    pub(crate) fn accepts_letter(&self, position: usize, letter: Letter) -> bool {
        let holds = |positions: &[u32]| positions.binary_search(&(position as u32)).is_ok();
        match self.literal() {
            Some(letters) => letters[position] == letter,
            None => holds(self.named(letter)) != holds(&self.negated),
        }
    }

    /// The positions that accept `letter`, ascending.
    pub(crate) fn positions(&self, letter: Letter) -> impl Iterator<Item = usize> {
        let (mut named, mut negated) = (self.named(letter), self.negated.as_slice());
        std::iter::from_fn(move || {
            while !named.is_empty() && named.first() == negated.first() {
                (named, negated) = (&named[1..], &negated[1..]);
            }
            let named_first = negated.first().is_none_or(|b| named.first().is_some_and(|a| a < b));
            let source = if named_first { &mut named } else { &mut negated };
            source.split_off_first().map(|&position| position as usize)
        })
    }

    /// [`positions`](Self::positions) as a slice, which is in `scratch` if it had to be worked out.
    #[inline]
    pub(crate) fn listed_positions<'a>(
        &'a self,
        letter: Letter,
        scratch: &'a mut Buffer<u32>,
    ) -> Result<&'a [u32]> {
        if self.negated.is_empty() {
            return Ok(self.named(letter));
        }
        scratch.clear();
        self.positions(letter).try_for_each(|position| scratch.push(position as u32))?;
        Ok(scratch)
    }

    /// How many positions accept `letter`, at a cost that follows those that name it.
    pub(crate) fn position_count(&self, letter: Letter) -> usize {
        let refusing = self.exceptions(letter).filter(|&(_, accepts)| !accepts).count();
        self.negated.len() + self.named(letter).len() - 2 * refusing
    }

    /// The positions that treat `letter` unlike [`OTHER`], and whether they accept it. Going through
    /// these for every letter is linear in the pattern, which going through `positions` is not.
    pub(crate) fn exceptions(&self, letter: Letter) -> impl Iterator<Item = (usize, bool)> {
        let named = self.named(letter).iter();
        named.map(|&position| (position as usize, self.negated.binary_search(&position).is_err()))
    }

    fn named(&self, letter: Letter) -> &[u32] {
        let letter = letter as usize;
        &self.named[self.starts[letter] as usize..self.starts[letter + 1] as usize]
    }
}

struct Builder {
    pattern: Pattern,
    /// Each letter that a position names, once, in order of position.
    mentions: Vec<(Letter, u32)>,
    /// For each letter, one more than the last position that named it.
    last_mention: Vec<u32>,
    is_literal: bool,
}

impl Builder {
    fn new() -> Self {
        let pattern = Pattern {
            len: 0,
            byte_letters: Box::new([OTHER; 256]),
            wide_letters: Map::default(),
            starts: Vec::new(),
            named: Vec::new(),
            negated: Vec::new(),
            literal: None,
            ambiguity_codes: 0,
            constraint: Constraint::None,
        };
        Self { pattern, mentions: Vec::new(), last_mention: vec![0], is_literal: true }
    }

    fn push(&mut self, class: Class<'_>) -> Result<()> {
        Pattern::check_len(self.pattern.len + 1)?;
        let (position, mentions_before) = (self.pattern.len as u32, self.mentions.len());
        let (Class::AnyOf(symbols) | Class::NoneOf(symbols)) = class;
        if symbols.len() > Pattern::MAX_CLASS_SYMBOLS - mentions_before {
            fail!(Limit, "the classes up to position {position} pass the limit of 2^31 symbols");
        }
        for &symbol in symbols {
            let letter = self.intern(symbol)?;
            if std::mem::replace(&mut self.last_mention[letter as usize], position + 1) <= position
            {
                self.mentions.try_push((letter, position))?;
            }
        }
        if let Class::NoneOf(_) = class {
            self.pattern.negated.try_push(position)?;
        }
        self.is_literal &=
            self.mentions.len() == mentions_before + 1 && self.pattern.negated.is_empty();
        self.pattern.len += 1;
        Ok(())
    }

    fn intern(&mut self, symbol: Symbol) -> Result<Letter> {
        let known = self.pattern.letter(symbol);
        if known != OTHER {
            return Ok(known);
        }
        let letter = self.last_mention.len() as Letter;
        self.last_mention.try_push(0)?;
        match self.pattern.byte_letters.get_mut(symbol as usize) {
            Some(entry) => *entry = letter,
            None => fallible::insert(&mut self.pattern.wide_letters, symbol, letter)?,
        }
        Ok(letter)
    }

    /// Sorts the mentions by letter.
    fn finish(self) -> Result<Pattern> {
        let mut starts = fallible::filled(self.last_mention.len() + 1, 0_u32)?;
        let mut sort = CountingSort::new(&mut starts);
        self.mentions.iter().for_each(|&(letter, _)| sort.count(letter as usize));
        let mut places = sort.into_places();
        let mut named = fallible::filled(self.mentions.len(), 0)?;
        for &(letter, position) in &self.mentions {
            named[places.take(letter as usize) as usize] = position;
        }
        let letters = self.mentions.iter().map(|&(letter, _)| letter);
        let literal = self.is_literal.then(|| fallible::collect(letters)).transpose()?;
        Ok(Pattern { starts, named, literal, ..self.pattern })
    }
}
