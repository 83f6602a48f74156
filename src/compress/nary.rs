//! An n-ary grammar: one whose rules have bodies of any length.

use super::index::Index;
use super::metered;
use super::phrases::{Kind, Phrases, start};
use crate::fallible::{self, TryGrow};
use crate::runtime::Meter;
use crate::{Result, Symbol};
use std::num::NonZeroU32;

/// Letters below this are the symbols of the same value.
const BYTES: u32 = 256;
/// What being a root counts for, so that roots are never inlined.
const ROOT_USES: u32 = u32::MAX;

/// Bodies are strings of *letters*: first the bytes, then the `wide` symbols, then the rules.
/// Every rule is reachable from a root, and no body is empty. Rules are in no particular order.
pub(super) struct NaryGrammar {
    wide: Vec<Symbol>,
    /// The bodies, end to end.
    pub(super) letters: Vec<u32>,
    pub(super) ends: Vec<u32>,
    /// The letters that spell the documents.
    pub(super) roots: Vec<u32>,
}

impl NaryGrammar {
    /// One rule for each phrase.
    pub(super) fn new(phrases: &Phrases, mut roots: Vec<u32>, meter: &mut Meter) -> Result<Self> {
        let (mut alphabet, mut len) = (Alphabet::default(), 0);
        for (kind, items) in (0..phrases.len()).map(|number| phrases.get(number)) {
            meter.tick(items.len() as u64)?;
            len += items.len();
            if kind == Kind::Symbols {
                for symbol in items {
                    alphabet.letter(symbol, meter)?;
                }
            }
        }
        let first_rule = BYTES + alphabet.wide.len() as u32;
        let mut letters = fallible::with_capacity(len)?;
        let mut ends = fallible::with_capacity(phrases.len())?;
        for (kind, items) in (0..phrases.len()).map(|number| phrases.get(number)) {
            meter.tick(items.len() as u64)?;
            match kind {
                Kind::Bytes => letters.extend(items),
                Kind::Phrases => letters.extend(items.map(|phrase| first_rule + phrase)),
                Kind::Symbols => {
                    for symbol in items {
                        letters.push(alphabet.letter(symbol, meter)?);
                    }
                }
            }
            ends.push(letters.len() as u32);
        }
        roots.iter_mut().for_each(|root| *root += first_rule);
        Ok(Self { wide: alphabet.wide, letters, ends, roots })
    }

    fn first_rule(&self) -> u32 {
        BYTES + self.wide.len() as u32
    }

    /// The number of different letters, which is also the next rule's letter.
    pub(super) fn alphabet_len(&self) -> usize {
        self.first_rule() as usize + self.ends.len()
    }

    /// The number of pairs that it takes to spell every body.
    pub(super) fn size(&self) -> usize {
        self.letters.len() - self.ends.len()
    }

    /// No fewer than the number of different symbols in the bodies and roots.
    pub(super) fn terminal_bound(&self) -> usize {
        (self.first_rule() as usize).min(self.letters.len() + self.roots.len())
    }

    /// The symbol of a letter that is not a rule.
    pub(super) fn symbol(&self, letter: u32) -> Symbol {
        letter.checked_sub(BYTES).map_or(letter, |wide| self.wide[wide as usize])
    }

    /// The body of a letter that is a rule.
    #[inline]
    pub(super) fn body(&self, letter: u32) -> Option<&[u32]> {
        self.rule(letter).map(|rule| self.body_of(rule))
    }

    #[inline]
    fn rule(&self, letter: u32) -> Option<usize> {
        letter.checked_sub(self.first_rule()).map(|rule| rule as usize)
    }

    #[inline]
    fn body_of(&self, rule: usize) -> &[u32] {
        &self.letters[start(&self.ends, rule)..self.ends[rule] as usize]
    }

    /// Inlines the rules that save nothing: those used once, and those of one letter. That takes
    /// away the cuts around them, so pairs can form across. Returns how many there were.
    pub(super) fn inline_unshared(&mut self, meter: &mut Meter) -> Result<usize> {
        let uses = self.count_uses(meter)?;
        self.inline(|rule| uses[rule] <= 1, self.size(), meter)
    }

    /// Inlines rules that save up to `max_saving` pairs each, but never both a rule and its
    /// child, so that their letters can be paired another way. Does nothing, and says so, if the
    /// size would then pass `max_size`.
    pub(super) fn inline_shared(
        &mut self,
        max_saving: usize,
        max_size: usize,
        meter: &mut Meter,
    ) -> Result<bool> {
        #[derive(Clone, Copy, PartialEq)]
        enum Fate {
            Open,
            Stays,
            Goes,
        }
        let mut size = self.size();
        if size >= max_size {
            return Ok(false);
        }
        let uses = self.count_uses(meter)?;
        let mut fates = metered::filled(uses.len(), Fate::Open, meter)?;
        for (rule, &count) in uses.iter().enumerate() {
            let body = self.body_of(rule);
            meter.tick(body.len() as u64)?;
            let children = body.iter().filter_map(|&letter| self.rule(letter));
            let saving = (count.saturating_sub(1) as usize).saturating_mul(body.len() - 1);
            if count != ROOT_USES
                && saving <= max_saving
                && fates[rule] == Fate::Open
                && children.clone().all(|child| fates[child] != Fate::Goes)
            {
                children.for_each(|child| fates[child] = Fate::Stays);
                fates[rule] = Fate::Goes;
                size = size.saturating_add(saving);
            }
        }
        let goes = |rule| fates[rule] == Fate::Goes || uses[rule] == 0;
        Ok(size <= max_size && self.inline(goes, size, meter)? > 0)
    }

    /// Writes out the rules that `goes` picks wherever they are used, which makes the size `size`.
    /// Returns how many there were.
    fn inline(
        &mut self,
        goes: impl Fn(usize) -> bool,
        size: usize,
        meter: &mut Meter,
    ) -> Result<usize> {
        // The new letter of each rule that stays.
        let mut renamed = fallible::with_capacity(self.ends.len())?;
        let mut kept = 0;
        for rule in 0..self.ends.len() {
            meter.tick(1)?;
            renamed.push(NonZeroU32::new(self.first_rule() + kept as u32).filter(|_| !goes(rule)));
            kept += usize::from(!goes(rule));
        }
        if kept == renamed.len() {
            return Ok(0);
        }
        let mut letters = fallible::with_capacity(size + kept)?;
        let (mut ends, mut suspended) = (fallible::with_capacity(kept)?, Vec::new());
        for rule in (0..renamed.len()).filter(|&rule| !goes(rule)) {
            suspended.try_push(self.body_of(rule).iter())?;
            while let Some(mut rest) = suspended.pop() {
                while let Some(&letter) = rest.next() {
                    meter.tick(1)?;
                    match self.rule(letter).map(|rule| (rule, renamed[rule])) {
                        None => letters.push(letter),
                        Some((_, Some(renamed))) => letters.push(renamed.get()),
                        Some((rule, None)) => suspended
                            .try_push(std::mem::replace(&mut rest, self.body_of(rule).iter()))?,
                    }
                }
            }
            ends.push(letters.len() as u32);
        }
        debug_assert_eq!(letters.len(), size + kept);
        for at in 0..self.roots.len() {
            meter.tick(1)?;
            let root = self.resolve(self.roots[at]);
            self.roots[at] = self.rule(root).and_then(|rule| renamed[rule]).map_or(root, u32::from);
        }
        (self.letters, self.ends) = (letters, ends);
        Ok(renamed.len() - kept)
    }

    /// How often each rule is used. A use of a rule of one letter counts for that letter instead.
    fn count_uses(&self, meter: &mut Meter) -> Result<Vec<u32>> {
        let mut uses = metered::filled(self.ends.len(), 0u32, meter)?;
        let mut count = |letters: &[u32], times| {
            for &letter in letters {
                meter.tick(1)?;
                if let Some(rule) = self.rule(self.resolve(letter)) {
                    uses[rule] = uses[rule].saturating_add(times);
                }
            }
            Ok::<_, crate::Error>(())
        };
        count(&self.roots, ROOT_USES)?;
        for body in (0..self.ends.len()).map(|rule| self.body_of(rule)) {
            count(body, u32::from(body.len() > 1))?;
        }
        Ok(uses)
    }

    /// What `letter` comes to, through any rules of one letter.
    #[inline]
    fn resolve(&self, mut letter: u32) -> u32 {
        while let Some(&[only]) = self.body(letter) {
            letter = only;
        }
        letter
    }
}

/// Gives wide symbols consecutive letters.
#[derive(Default)]
struct Alphabet {
    wide: Vec<Symbol>,
    index: Index,
}

impl Alphabet {
    fn letter(&mut self, symbol: Symbol, meter: &mut Meter) -> Result<u32> {
        if symbol < BYTES {
            return Ok(symbol);
        }
        let Self { wide, index } = self;
        let next = wide.len() as u32;
        let number =
            index.find_or_insert(index.hash(symbol), next, meter, |at| wide[at] == symbol)?;
        if number == next {
            wide.try_push(symbol)?;
        }
        Ok(BYTES + number)
    }
}
