//! Which of a collection's sequences are nucleotides, and which protein.

use super::documents::Collection;
use crate::fallible::{self, TryGrow};
use crate::{Alphabet, Reading, Result};

impl Collection {
    /// What the letters stand for, if it holds sequences. It is protein if any document is.
    pub fn alphabet(&self) -> Result<Option<Alphabet>> {
        let has_protein = self.first_of(Alphabet::Protein)?.is_some();
        let alphabet = if has_protein { Alphabet::Protein } else { Alphabet::Dna };
        Ok((self.reading() == Reading::Fasta).then_some(alphabet))
    }

    /// Its runs of documents of one alphabet, in order, so that each can be searched by its own
    /// rules. Only a collection of files of both kinds has more than one.
    pub fn split_by_alphabet(&self) -> Result<Vec<Self>> {
        if !self.is_mixed()? {
            return Ok(vec![self.clone()]);
        }
        let (count, mut runs, mut start) = (self.document_count(), Vec::new(), 0);
        for end in 1..=count {
            if end == count || self.alphabet_of(end)? != self.alphabet_of(start)? {
                let mut numbers = fallible::with_capacity(end - start)?;
                for document in std::mem::replace(&mut start, end)..end {
                    numbers.push(self.number(document)?);
                }
                runs.try_push(self.with_documents(numbers))?;
            }
        }
        Ok(runs)
    }

    pub(super) fn is_mixed(&self) -> Result<bool> {
        Ok(self.first_of(Alphabet::Protein)?.is_some() && self.first_of(Alphabet::Dna)?.is_some())
    }

    /// The first document that is a sequence of this alphabet.
    pub(super) fn first_of(&self, alphabet: Alphabet) -> Result<Option<usize>> {
        if self.reading() == Reading::Fasta {
            for document in 0..self.document_count() {
                if self.alphabet_of(document)? == alphabet {
                    return Ok(Some(document));
                }
            }
        }
        Ok(None)
    }

    fn alphabet_of(&self, document: usize) -> Result<Alphabet> {
        self.contents.alphabet(self.number(document)?)
    }
}
