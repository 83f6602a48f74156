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
use std::ops::Range;

/// Letters below this are the symbols of the same value.
const BYTES: u32 = 256;

/// Bodies are strings of *letters*: first the bytes, then the `wide` symbols, the atoms, and the rules.
/// Every rule is reachable from a root, and no body is empty. Rules are in no particular order.
#[derive(Default)]
pub(super) struct NaryGrammar {
    /// Empty in a part, whose symbols are never looked at.
    pub(super) wide: Vec<Symbol>,
    pub(super) first_atom: u32,
    /// Plain strings of two symbols or more, as ranges of the text's distinct phrases.
    pub(super) atoms: Vec<Range<u32>>,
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
        let (mut alphabet, mut ranges) = (Numbering::default(), Vec::new());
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
                    _ => letter.wrapping_add(BYTES + alphabet.values.len() as u32),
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
        if alphabet.values.len() + ranges.len() + 2 * (letters.len() + more)
            > (u32::MAX - BYTES) as usize
        {
            fail!(Limit, "the text's distinct content needs more than 2^32 letters");
        }
        let mut nary = Self {
            first_atom: BYTES + alphabet.values.len() as u32,
            wide: alphabet.values,
            atoms: ranges,
            ..Self::default()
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

    pub(super) fn first_rule(&self) -> u32 {
        self.first_atom + self.atoms.len() as u32
    }

    pub(super) fn has_atoms(&self) -> bool {
        !self.atoms.is_empty()
    }

    /// The number of symbols in a letter that is not a rule.
    #[inline]
    pub(super) fn plain_len(&self, letter: u32) -> usize {
        letter.checked_sub(self.first_atom).map_or(1, |atom| self.atoms[atom as usize].len())
    }

    /// Appends to `out` the first `len` symbols of `plain`. The atoms are ranges of `text`.
    pub(super) fn write_out<T: Item>(
        &self,
        text: &[T],
        plain: Plain<'_>,
        len: usize,
        out: &mut Vec<T>,
    ) {
        let (mut letters, mut skipped) = (plain.letters.iter(), plain.skipped);
        let end = out.len() + len;
        while let (missing @ 1.., Some(&letter)) = (end - out.len(), letters.next()) {
            let Some(atom) = letter.checked_sub(self.first_atom) else {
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
        let (is_shared, first_atom) = (self.shared_atoms(meter)?, self.first_atom);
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
        self.drop_unused_atoms(meter)
    }

    fn drop_unused_atoms(&mut self, meter: &mut Meter) -> Result<()> {
        let atom = |letter: u32| letter.wrapping_sub(self.first_atom) as usize;
        // First 1 for each atom that is used, and then its new letter.
        let mut renamed = metered::filled(self.atoms.len(), 0, meter)?;
        for &letter in self.letters.iter().chain(&self.roots) {
            renamed.get_mut(atom(letter)).into_iter().for_each(|is_used| *is_used = 1);
            meter.tick(1)?;
        }
        let mut kept = 0;
        for (at, letter) in renamed.iter_mut().enumerate() {
            self.atoms[kept as usize] = self.atoms[at].clone();
            kept += std::mem::replace(letter, self.first_atom + kept);
        }
        let dropped = self.atoms.len() as u32 - kept;
        for letter in self.letters.iter_mut().chain(&mut self.roots) {
            if *letter >= self.first_atom {
                *letter = renamed.get(atom(*letter)).map_or_else(|| *letter - dropped, |&new| new);
            }
            meter.tick(1)?;
        }
        self.atoms.truncate(kept as usize);
        self.atoms.shrink_to_fit();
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
    pub(super) fn rule(&self, letter: u32) -> Option<usize> {
        letter.checked_sub(self.first_rule()).map(|rule| rule as usize)
    }

    #[inline]
    pub(super) fn body_of(&self, rule: usize) -> &[u32] {
        &self.letters[start(&self.ends, rule)..self.ends[rule] as usize]
    }
}

/// Numbers the distinct values that it is given, in order.
#[derive(Default)]
pub(super) struct Numbering {
    pub(super) values: Vec<u32>,
    index: HashTable,
}

impl Numbering {
    #[inline]
    pub(super) fn add(&mut self, value: u32, meter: &mut Meter) -> Result<u32> {
        let Self { values, index } = self;
        let next = values.len() as u32;
        let number =
            index.find_or_insert(index.hash(value), next, meter, |at| values[at] == value)?;
        if number == next {
            values.try_push(value)?;
        }
        Ok(number)
    }

    /// The number of a value that has been added.
    #[inline]
    pub(super) fn number(&self, value: u32) -> u32 {
        self.index.find(self.index.hash(value), |at| self.values[at] == value)
    }

    /// The letter of a symbol, where the values are the wide symbols.
    #[inline]
    fn letter(&mut self, symbol: Symbol, meter: &mut Meter) -> Result<u32> {
        if symbol < BYTES { Ok(symbol) } else { Ok(BYTES + self.add(symbol, meter)?) }
    }
}
