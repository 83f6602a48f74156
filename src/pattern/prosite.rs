//! Motifs in PROSITE's syntax, such as `<M-x(2,4)-[ST]-{P}.`

use super::amino_acids::{self, STOP};
use super::constraint::Constraint;
use super::gaps::{Anchor, Motif, MotifStep};
use super::{Builder, Class, Pattern, PatternOptions};
use crate::fallible::TryGrow;
use crate::{Error, Result};
use std::ops::RangeInclusive;

/// An error shows this many characters before its place.
const SHOWN_LEN: usize = 20;

/// The symbols between two hyphens. `x` is the negation of no letters.
struct Element {
    letters: Vec<u8>,
    is_negated: bool,
    count: RangeInclusive<u64>,
}

/// A motif whose letters are not yet symbols.
pub(crate) struct Prosite {
    elements: Vec<Element>,
    anchors: [Anchor; 2],
    /// Whether `*` is a stop, which no element matches, and which is the edge where it ends a text.
    pub(crate) heeds_stops: bool,
}

impl Pattern {
    /// The pattern of a motif in PROSITE's syntax, for [`Matcher::gapped`](crate::Matcher::gapped).
    /// `options` widen each letter. A mistake is an error that gives its place.
    ///
    /// | written | matches |
    /// |---|---|
    /// | `A`, `x` | that letter, any symbol |
    /// | `[ST]`, `{P}` | any of these letters, any symbol but these |
    /// | `A(3)`, `x(2,4)` | so many in a row |
    /// | `<` first, `>` last | the start of the text, its end |
    /// | `[G>]` last, `[<M]` first | that letter, or the edge of the text |
    ///
    /// Hyphens between the elements, spaces and a final `.` are optional. Inside `[]` or `{}`, `x` is a
    /// letter like any other.
    pub fn from_prosite(motif: impl AsRef<[u8]>, options: PatternOptions) -> Result<Self> {
        Prosite::parse(motif.as_ref())?.build(|letters| Self::with_options(letters, options))
    }
}

impl Prosite {
    pub(crate) fn parse(text: &[u8]) -> Result<Self> {
        let mut parser = PrositeParser { text, at: 0, anchors: [Anchor::Free; 2] };
        let mut elements = Vec::new();
        if parser.take(b'<') {
            parser.anchors[0] = Anchor::AtEdge;
            parser.take(b'-');
        }
        loop {
            elements.try_push(parser.element(elements.is_empty())?)?;
            let has_hyphen = parser.take(b'-');
            if parser.anchors[1] == Anchor::Free && parser.take(b'>') {
                parser.anchors[1] = Anchor::AtEdge;
            }
            let is_over = parser.anchors[1] != Anchor::Free;
            if is_over || !has_hyphen && matches!(parser.peek(), None | Some(b'.')) {
                break;
            }
        }
        parser.take(b'.');
        match parser.peek() {
            None => Ok(Self { elements, anchors: parser.anchors, heeds_stops: false }),
            Some(_) => Err(parser.expected("the end of the motif")),
        }
    }

    /// Makes B, Z and J also stand for their two amino acids each.
    pub(crate) fn widen_amino_acid_codes(&mut self) -> Result<()> {
        for Element { letters, .. } in &mut self.elements {
            for code in *b"BZJ" {
                if letters.iter().any(|letter| letter.eq_ignore_ascii_case(&code)) {
                    letters.try_extend(amino_acids::meanings(code))?;
                }
            }
        }
        Ok(())
    }

    /// Makes it the motif that reads from right to left.
    pub(crate) fn reverse(&mut self) {
        self.elements.reverse();
        self.anchors.reverse();
    }

    /// An element accepts the symbols that `compile` names in the pattern of its letters.
    pub(crate) fn build(&self, compile: impl Fn(&[u8]) -> Result<Pattern>) -> Result<Pattern> {
        let (mut builder, mut steps) = (Builder::new(), Vec::new());
        for (position, Element { letters, is_negated, count }) in self.elements.iter().enumerate() {
            let mut symbols = compile(letters)?.named_symbols()?;
            if *is_negated && self.heeds_stops {
                symbols.try_push(STOP.into())?;
            }
            builder.push(if *is_negated {
                Class::NoneOf(&symbols)
            } else {
                Class::AnyOf(&symbols)
            })?;
            let is_free = letters.is_empty() && !self.heeds_stops;
            steps.try_push(MotifStep::new((!is_free).then_some(position), count.clone()))?;
        }
        let stop = self.heeds_stops.then(|| builder.intern(STOP.into())).transpose()?;
        let motif = Motif { stop, ..Motif::new(steps, self.anchors, true)? };
        Ok(Pattern { constraint: Constraint::Gaps(motif.into()), ..builder.finish()? })
    }
}

struct PrositeParser<'a> {
    text: &'a [u8],
    at: usize,
    anchors: [Anchor; 2],
}

impl PrositeParser<'_> {
    fn peek(&mut self) -> Option<u8> {
        self.at +=
            self.text[self.at..].iter().take_while(|byte| byte.is_ascii_whitespace()).count();
        self.text.get(self.at).copied()
    }

    fn take_if(&mut self, is_wanted: impl Fn(&u8) -> bool) -> Option<u8> {
        self.peek().filter(is_wanted).inspect(|_| self.at += 1)
    }

    fn take(&mut self, wanted: u8) -> bool {
        self.take_if(|&byte| byte == wanted).is_some()
    }

    /// Everything before a mistake is ASCII, so bytes count as characters.
    fn mistake(&self, what: &str) -> Error {
        let before = self.text[self.at.saturating_sub(SHOWN_LEN)..self.at].escape_ascii();
        let after = if self.at == 0 { String::new() } else { format!(", after '{before}'") };
        Error::InvalidArgument(format!("at character {}{after}: {what}", self.at + 1))
    }

    fn expected(&mut self, what: &str) -> Error {
        self.peek();
        let next = String::from_utf8_lossy(&self.text[self.at..]).chars().next();
        let found = next.map_or("the motif ends".into(), |next| format!("found {next:?}"));
        self.mistake(&format!("expected {what}, but {found}"))
    }

    fn element(&mut self, is_first: bool) -> Result<Element> {
        let before = self.anchors;
        let (letters, is_negated) = match self.take_if(u8::is_ascii_alphabetic) {
            Some(b'x' | b'X') => (Vec::new(), true),
            Some(letter) => (vec![letter], false),
            None if self.take(b'[') => (self.class(b']', is_first)?, false),
            None if self.take(b'{') => (self.class(b'}', is_first)?, true),
            None => return Err(self.expected("a letter, '[' or '{'")),
        };
        // An edge cannot be repeated.
        let has_count = self.anchors == before && self.take(b'(');
        Ok(Element { letters, is_negated, count: if has_count { self.count()? } else { 1..=1 } })
    }

    fn class(&mut self, close: u8, is_first: bool) -> Result<Vec<u8>> {
        let (mut letters, takes_edges) = (Vec::new(), close == b']');
        loop {
            if let Some(letter) = self.take_if(u8::is_ascii_alphabetic) {
                letters.try_push(letter)?;
            } else if takes_edges && is_first && self.anchors[0] == Anchor::Free && self.take(b'<')
            {
                self.anchors[0] = Anchor::OrEdge;
            } else if takes_edges && self.anchors[1] == Anchor::Free && self.take(b'>') {
                self.anchors[1] = Anchor::OrEdge;
            } else if letters.is_empty() {
                return Err(self.expected("a letter"));
            } else if self.take(close) {
                return Ok(letters);
            } else {
                return Err(self.expected(&format!("a letter or '{}'", char::from(close))));
            }
        }
    }

    fn count(&mut self) -> Result<RangeInclusive<u64>> {
        let least = self.number(0)?;
        let most = if self.take(b',') { self.number(least)? } else { least };
        if self.take(b')') { Ok(least..=most) } else { Err(self.expected("')'")) }
    }

    fn number(&mut self, least: u64) -> Result<u64> {
        self.peek();
        let digits = self.text[self.at..].iter().take_while(|byte| byte.is_ascii_digit());
        let add =
            |number: u64, digit| number.saturating_mul(10).saturating_add(u64::from(digit - b'0'));
        let (len, number) = (digits.clone().count(), digits.copied().fold(0, add));
        if len == 0 {
            return Err(self.expected("a number"));
        } else if number < least {
            return Err(self.mistake(&format!("the most, {number}, is below the least, {least}")));
        }
        self.at += len;
        Ok(number)
    }
}
