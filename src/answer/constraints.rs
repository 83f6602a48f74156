//! Written exclusions, gaps and motifs, as the collection's text was read.

use super::compile::Compiler;
use crate::error::{About, fail};
use crate::fallible::copy;
use crate::fallible::{TryGrow, gather};
use crate::options::Key;
use crate::pattern::{Prosite, STOP};
use crate::request::patterns::Text;
use crate::{Pattern, Reading, Result, Symbol};

impl Compiler<'_> {
    pub(super) fn excluded_symbols(&self) -> Result<[Vec<Symbol>; 2]> {
        let mut excluded = <[Vec<Symbol>; 2]>::default();
        for text in &self.options.without {
            // To exclude N is no mistake, so bases get no notes. A word that the text lacks still does.
            let strands =
                self.strands(text, |_| Ok(())).about(self.options.spelling().of(Key::Without))?;
            for (symbols, pattern) in excluded.iter_mut().zip(strands) {
                symbols.try_extend(&pattern.named_symbols()?)?;
            }
        }
        Ok(excluded)
    }

    /// Gives the `strands` of `text` the gaps or the exclusions of the options.
    pub(super) fn constrain(&self, text: &Text, strands: Vec<Pattern>) -> Result<Vec<Pattern>> {
        self.check_tokens(text)?;
        gather(strands.into_iter().zip(&self.excluded).map(|(pattern, excluded)| {
            let pattern = if excluded.is_empty() { pattern } else { pattern.without(excluded)? };
            match self.options.max_gap {
                Some(max_gap) => pattern.with_max_gap(max_gap),
                None => Ok(pattern),
            }
        }))
    }

    /// A token that the text lacks has no symbol, but to need and exclude it is a mistake all the same.
    fn check_tokens(&self, text: &Text) -> Result<()> {
        let has_tokens = !self.collection.reading().separator().is_empty();
        for without in self.options.without.iter().filter(|_| has_tokens) {
            let excluded = self.split(without)?;
            if let Some(token) =
                self.split(text)?.into_iter().find(|token| excluded.contains(token))
            {
                let token = String::from_utf8_lossy(token);
                let without = self.options.spelling().of(Key::Without);
                fail!(InvalidArgument, "the pattern needs {token:?}, which {without} excludes");
            }
        }
        Ok(())
    }

    /// A PROSITE motif on each strand.
    pub(super) fn motifs(&self, text: &[u8]) -> Result<Vec<Pattern>> {
        let mut motif = Prosite::parse(text)?;
        if self.is_protein {
            motif.widen_amino_acid_codes()?;
        }
        motif.heeds_stops =
            self.collection.reading() == Reading::Fasta && self.collection.contents.holds(STOP);
        gather((0..=usize::from(self.options.both_strands)).map(|strand| {
            let pattern = motif.build(|letters| {
                let text = Text::unsplit(copy(letters)?);
                Ok(self.strands(&text, |bases| self.give_notes(bases))?.swap_remove(strand))
            })?;
            motif.reverse();
            if self.excluded[strand].is_empty() {
                Ok(pattern)
            } else {
                pattern.without(&self.excluded[strand])
            }
        }))
    }
}
