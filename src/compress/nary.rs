//! An n-ary grammar: one whose rules have bodies of any length.

use super::atoms::Atoms;
use super::hash_table::HashTable;
use super::level::{Item, Phrases, start};
use super::metered;
use super::parser::Root;
use crate::error::fail;
use crate::fallible::{self, TryGrow};
use crate::runtime::Meter;
use crate::{Result, Symbol};
use std::num::NonZeroU32;
use std::ops::Range;

/// Letters below this are the symbols of the same value.
const BYTES: u32 = 256;
/// What being a root counts for, so that roots are never inlined.
const ROOT_USES: u32 = u32::MAX;

/// Bodies are strings of *letters*: first the bytes, then the `wide` symbols, the atoms, and the rules.
/// Every rule is reachable from a root, and no body is empty. Rules are in no particular order.
pub(super) struct NaryGrammar {
    wide: Vec<Symbol>,
    /// Plain strings of two symbols or more, as ranges of the text's distinct phrases.
    atoms: Vec<Range<u32>>,
    /// The bodies, end to end.
    pub(super) letters: Vec<u32>,
    pub(super) ends: Vec<u32>,
    /// The letters that expand to the documents.
    pub(super) roots: Vec<u32>,
}

/// The symbols of some letters that are not rules, less the first `skipped`.
#[derive(Clone, Copy)]
pub(super) struct Plain<'a> {
    pub(super) letters: &'a [u32],
    pub(super) skipped: usize,
}

impl NaryGrammar {
    /// One rule for each phrase of each level. Those of the `text` are made of `atoms` if there are
    /// any, and otherwise of symbols.
    pub(super) fn new<'a, T: Item>(
        text: &Phrases<T>,
        atoms: Option<Atoms>,
        upper: impl Iterator<Item = &'a Phrases<u32>> + Clone,
        roots: &[Root],
        meter: &mut Meter,
    ) -> Result<Self> {
        let (mut alphabet, mut ranges) = (Alphabet::default(), Vec::new());
        let (mut letters, mut ends);
        if let Some(atoms) = atoms {
            let symbol = |atom: &Range<u32>| text.items[atom.start as usize].into();
            for atom in atoms.ranges.iter().filter(|atom| atom.len() == 1) {
                alphabet.letter(symbol(atom), meter)?;
            }
            (letters, ends, ranges) = (atoms.numbers, atoms.ends, atoms.ranges);
            for letter in &mut letters {
                meter.tick(1)?;
                *letter = match &ranges[*letter as usize] {
                    atom if atom.len() == 1 => alphabet.letter(symbol(atom), meter)?,
                    _ => letter.wrapping_add(BYTES + alphabet.wide.len() as u32),
                };
            }
        } else {
            (letters, ends) = (
                fallible::with_capacity(text.items.len())?,
                fallible::collect(text.ends.iter().copied())?,
            );
            for &symbol in &text.items {
                meter.tick(1)?;
                letters.push(alphabet.letter(symbol.into(), meter)?);
            }
        }
        let more: usize = upper.clone().map(|level| level.items.len()).sum();
        // Each new rule takes two letters out of the bodies, so the letters never run out.
        if alphabet.wide.len() + ranges.len() + 2 * (letters.len() + more)
            > (u32::MAX - BYTES) as usize
        {
            fail!(Limit, "the text's distinct content needs more than 2^32 letters");
        }
        let mut nary = Self {
            wide: alphabet.wide,
            atoms: ranges,
            letters: Vec::new(),
            ends: Vec::new(),
            roots: Vec::new(),
        };
        let mut firsts = vec![nary.first_rule()];
        let all = letters.len() + more;
        fallible::reserve_exact(&mut letters, all)?;
        for level in upper {
            let (base, below) = (letters.len() as u32, firsts[firsts.len() - 1]);
            firsts.push(firsts[0] + ends.len() as u32);
            letters.extend(level.items.iter().map(|phrase| below + phrase));
            ends.make_room(level.ends.len())?;
            ends.extend(level.ends.iter().map(|end| base + end));
            meter.tick(level.items.len() as u64)?;
        }
        nary.roots = fallible::collect(roots.iter().map(|root| firsts[root.level] + root.phrase))?;
        Ok(Self { letters, ends, ..nary })
    }

    fn first_atom(&self) -> u32 {
        BYTES + self.wide.len() as u32
    }

    pub(super) fn first_rule(&self) -> u32 {
        self.first_atom() + self.atoms.len() as u32
    }

    pub(super) fn has_atoms(&self) -> bool {
        !self.atoms.is_empty()
    }

    /// The number of symbols in a letter that is not a rule.
    #[inline]
    pub(super) fn plain_len(&self, letter: u32) -> usize {
        letter.checked_sub(self.first_atom()).map_or(1, |atom| self.atoms[atom as usize].len())
    }

    /// Sets `out` to the first `len` symbols of `plain`. The atoms are ranges of `text`.
    pub(super) fn write_out<T: Item>(
        &self,
        text: &[T],
        plain: Plain<'_>,
        len: usize,
        out: &mut Vec<T>,
    ) {
        let (mut letters, mut skipped) = (plain.letters.iter(), plain.skipped);
        out.clear();
        while let (missing @ 1.., Some(&letter)) = (len - out.len(), letters.next()) {
            let Some(atom) = letter.checked_sub(self.first_atom()) else {
                out.push(T::narrow(self.symbol(letter)));
                continue;
            };
            let Range { start, end } = self.atoms[atom as usize];
            let symbols = &text[start as usize + std::mem::take(&mut skipped)..end as usize];
            out.extend_from_slice(&symbols[..missing.min(symbols.len())]);
        }
    }

    /// For each letter that is not a rule, whether it is used more than once, or is a root.
    pub(super) fn shared_atoms(&self, meter: &mut Meter) -> Result<Vec<bool>> {
        let mut is_used = metered::filled(self.first_rule() as usize, false, meter)?;
        let mut is_shared = metered::filled(is_used.len(), false, meter)?;
        for &letter in self.letters.iter().chain(&self.roots).chain(&self.roots) {
            meter.tick(1)?;
            if let Some(is_used) = is_used.get_mut(letter as usize) {
                is_shared[letter as usize] = std::mem::replace(is_used, true);
            }
        }
        Ok(is_shared)
    }

    /// Joins neighbouring atoms that are used once, where they are neighbours in the text too. So
    /// content that does not repeat becomes one letter, which costs Re-Pair nothing.
    pub(super) fn join_unshared_atoms(&mut self, meter: &mut Meter) -> Result<()> {
        let (is_shared, first_atom) = (self.shared_atoms(meter)?, self.first_atom());
        let (mut kept, mut start) = (0, 0);
        for end in &mut self.ends {
            let mut open: Option<usize> = None;
            for at in std::mem::replace(&mut start, *end as usize)..*end as usize {
                meter.tick(1)?;
                let letter = self.letters[at];
                let is_single =
                    letter >= first_atom && is_shared.get(letter as usize) == Some(&false);
                let atom = is_single.then(|| (letter - first_atom) as usize);
                if let (Some(open), Some(atom)) = (open, atom)
                    && self.atoms[open].end == self.atoms[atom].start
                {
                    self.atoms[open].end = self.atoms[atom].end;
                } else {
                    (self.letters[kept], open) = (letter, atom);
                    kept += 1;
                }
            }
            *end = kept as u32;
        }
        self.letters.truncate(kept);
        self.letters.shrink_to_fit();
        Ok(())
    }

    /// The number of different letters, which is also the next rule's letter.
    pub(super) fn alphabet_len(&self) -> usize {
        self.first_rule() as usize + self.ends.len()
    }

    /// The number of pairs that it takes to join every body.
    pub(super) fn size(&self) -> usize {
        self.letters.len() - self.ends.len()
    }

    /// No fewer than the number of different symbols and atoms in the bodies and roots.
    pub(super) fn terminal_bound(&self) -> usize {
        (self.first_rule() as usize).min(self.letters.len() + self.roots.len())
    }

    /// The symbol of a letter that is neither a rule nor an atom.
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
        let mut count = |letter: u32, times: u32| {
            if let Some(rule) = self.rule(letter) {
                uses[rule] = uses[rule].saturating_add(times);
            }
            meter.tick(1)
        };
        self.roots.iter().try_for_each(|&root| count(root, ROOT_USES))?;
        for body in
            (0..self.ends.len()).map(|rule| self.body_of(rule)).filter(|body| body.len() > 1)
        {
            body.iter().try_for_each(|&letter| count(letter, 1))?;
        }
        for rule in 0..self.ends.len() {
            meter.tick(1)?;
            if let &[only] = self.body_of(rule) {
                let times = std::mem::take(&mut uses[rule]);
                if let Some(target) = self.rule(self.resolve(only)) {
                    uses[target] = uses[target].saturating_add(times);
                }
            }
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
    index: HashTable,
}

impl Alphabet {
    #[inline]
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
