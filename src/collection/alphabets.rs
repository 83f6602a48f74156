//! Which of a collection's sequences are nucleotides, and which protein.

use super::documents::Collection;
use crate::fallible::{self, TryGrow};
use crate::grammar::Symbols;
use crate::pattern::Complement;
use crate::{Alphabet, Reading, Result, Symbol};

/// The bits for a rule that holds a T, and for one that holds a U.
const HAS_T: u8 = 1;
const HAS_U: u8 = 2;

impl Collection {
    /// What the letters stand for, if it holds sequences. It is protein if any document is.
    pub fn alphabet(&self) -> Result<Option<Alphabet>> {
        let has_protein = self.first_of(Alphabet::Protein)?.is_some();
        let alphabet = if has_protein { Alphabet::Protein } else { Alphabet::Dna };
        Ok((self.reading() == Reading::Fasta).then_some(alphabet))
    }

    /// The collection's runs of documents of one alphabet, in order. Only a collection with both
    /// nucleotide and protein files has more than one run. A search needs no such split, since it reads
    /// its patterns to suit each document.
    pub fn split_by_alphabet(&self) -> Result<Vec<Self>> {
        if !self.is_mixed()? {
            return Ok(vec![self.clone()]);
        }
        let count = self.document_count();
        let mut runs = Vec::new();
        let mut start = 0;
        for end in 1..=count {
            if end == count || self.alphabet_of(end)? != self.alphabet_of(start)? {
                runs.try_push(self.subset(&fallible::collect(start..end)?)?)?;
                start = end;
            }
        }
        Ok(runs)
    }

    pub(crate) fn is_mixed(&self) -> Result<bool> {
        Ok(self.first_of(Alphabet::Protein)?.is_some() && self.first_of(Alphabet::Dna)?.is_some())
    }

    /// The first document that is a sequence of this alphabet.
    pub(crate) fn first_of(&self, alphabet: Alphabet) -> Result<Option<usize>> {
        let slot = &self.members.first_of_alphabets[usize::from(alphabet == Alphabet::Protein)];
        let find = || {
            let sequences =
                if self.reading() == Reading::Fasta { self.document_count() } else { 0 };
            for document in 0..sequences {
                if self.alphabet_of(document)? == alphabet {
                    return Ok(Some(document));
                }
            }
            Ok(None)
        };
        fallible::get_or_build(slot, find).copied()
    }

    /// The alphabet of a document, which must be a sequence.
    pub(crate) fn alphabet_of(&self, document: usize) -> Result<Alphabet> {
        self.contents.alphabet(self.number(document)?)
    }

    /// Whether any rule holds a U, so that some documents may be RNA.
    pub(crate) fn may_hold_rna(&self) -> bool {
        self.contents.holds(b'U') || self.contents.holds(b'u')
    }

    /// How the other strand of a document is spelt. The first call reads every rule.
    pub(crate) fn complement_of(&self, document: usize) -> Result<Complement> {
        let of_rules = fallible::get_or_build(&self.t_and_u, || self.find_t_and_u())?;
        let held = of_rules[self.document(document)?.rule.index()];
        Ok(Complement::of_sequence(held & HAS_T != 0, held & HAS_U != 0))
    }

    fn find_t_and_u(&self) -> Result<Vec<u8>> {
        let rules = self.grammar().rules();
        let holds = |string: Symbols<'_>, [upper, lower]: [u8; 2]| match string {
            Symbols::Bytes(bytes) => memchr::memchr2(upper, lower, bytes).is_some(),
            Symbols::Wide(symbols) => {
                [upper, lower].iter().any(|&base| symbols.contains(&Symbol::from(base)))
            }
        };
        let mut held = fallible::with_capacity::<u8>(rules.len())?;
        for (rule, node) in rules.iter().enumerate() {
            held.push(if node.is_pair() {
                held[node.left as usize] | held[node.right as usize]
            } else {
                let string = rules.string(rule as u32);
                let t = if holds(string, *b"Tt") { HAS_T } else { 0 };
                let u = if holds(string, *b"Uu") { HAS_U } else { 0 };
                t | u
            });
        }
        Ok(held)
    }
}
