//! Where the symbols of documents go: through the compressor, or straight into leaves.

use crate::compress::Feeder;
use crate::fallible::TryGrow;
use crate::grammar::{MAX_LEAF_LEN, Symbols};
use crate::runtime::tiles;
use crate::{Compressor, Grammar, Progress, Result, Rule};

/// Past this many symbols, the rest of a plain document is compressed after all. So a stream that is
/// longer than memory can still be read if it repeats.
const MAX_PLAIN_LEN: u64 = if cfg!(test) { 1 << 10 } else { 1 << 28 };

/// The length at which a document is first previewed; see [`Store::preview`].
const FIRST_PREVIEW_LEN: u64 = MAX_PLAIN_LEN >> 8;

pub(super) struct Store {
    grammar: Grammar,
    /// In a plain store it holds only the overlong end of the current document.
    compressor: Compressor,
    /// While there is one, it holds the compressor.
    feeder: Option<Feeder>,
    is_plain: bool,
    /// In a plain store, the leaves of the current document.
    leaves: Vec<Rule>,
    document_len: u64,
    next_preview_len: u64,
    /// The number of symbols written.
    pub(super) len: u64,
}

impl Store {
    pub(super) fn new(is_plain: bool) -> Self {
        let (grammar, compressor, leaves) = Default::default();
        Self {
            grammar,
            compressor,
            feeder: None,
            is_plain,
            leaves,
            document_len: 0,
            next_preview_len: FIRST_PREVIEW_LEN,
            len: 0,
        }
    }

    /// A store whose documents follow those of `grammar`, and share its rules.
    pub(super) fn sharing(mut grammar: Grammar, progress: Option<Progress>) -> Result<Self> {
        grammar.set_progress(progress);
        let compressor = Compressor::sharing(&grammar)?;
        grammar.set_progress(None);
        Ok(Self { grammar, compressor, ..Self::new(false) })
    }

    pub(super) fn set_threads(&mut self, threads: usize) {
        self.compressor.set_threads(threads);
    }

    /// Moves the parsing to a second thread. The store must then be finished or dropped within the
    /// same call, and is of no use after a failure.
    pub(super) fn parse_aside(&mut self) {
        if !self.is_plain && self.feeder.is_none() {
            self.feeder = Some(Feeder::new(std::mem::take(&mut self.compressor)));
        }
    }

    /// Makes room for so many plain bytes.
    pub(super) fn reserve(&mut self, bytes: usize) -> Result<()> {
        self.grammar.reserve(0, bytes)
    }

    pub(super) fn write(&mut self, symbols: Symbols<'_>) -> Result<()> {
        let room = if self.is_plain { MAX_PLAIN_LEN.saturating_sub(self.document_len) } else { 0 };
        let plain_len = symbols.len().min(room as usize);
        for leaf in tiles(0..plain_len, MAX_LEAF_LEN) {
            self.leaves.try_push(self.grammar.add_string(symbols.slice(leaf))?)?;
        }
        self.document_len += symbols.len() as u64;
        self.len += symbols.len() as u64;
        match (symbols.slice(plain_len..symbols.len()), &mut self.feeder) {
            (rest, Some(feeder)) => feeder.write(rest),
            (rest, None) if rest.len() > 0 => self.compressor.write_any(rest),
            _ => Ok(()),
        }
    }

    pub(super) fn end_document(&mut self, name: &str) -> Result<()> {
        let len = std::mem::take(&mut self.document_len);
        self.next_preview_len = FIRST_PREVIEW_LEN;
        if let Some(feeder) = &mut self.feeder {
            return feeder.end_document(name);
        } else if !self.is_plain {
            return self.compressor.end_document(name);
        }
        let mut leaves = std::mem::take(&mut self.leaves);
        if len > MAX_PLAIN_LEN {
            leaves.try_push(std::mem::take(&mut self.compressor).into_rule(&mut self.grammar)?)?;
        }
        let text = self.grammar.add_sequence(&leaves)?;
        self.grammar.add_document(name, text)
    }

    /// Whether the current document has become long enough for another preview. Each preview is four
    /// times as long as the one before, so all of them together cost little more than the last.
    #[inline]
    pub(super) fn is_preview_due(&self) -> bool {
        self.document_len >= self.next_preview_len && self.next_preview_len <= MAX_PLAIN_LEN
    }

    /// A grammar whose one document is the plain start of the current document.
    pub(super) fn preview(&mut self, name: &str) -> Result<Grammar> {
        self.next_preview_len *= 4;
        let mut grammar = self.grammar.fork()?;
        let text = grammar.add_sequence(&self.leaves)?;
        grammar.add_document(name, text).map(|()| grammar)
    }

    /// The grammar of the documents that have ended. The store is then empty.
    pub(super) fn finish(&mut self, progress: Option<Progress>) -> Result<Grammar> {
        let Self { mut grammar, compressor, feeder, .. } =
            std::mem::replace(self, Self::new(self.is_plain));
        if !self.is_plain {
            let mut compressor = feeder.map_or(Ok(compressor), Feeder::finish)?;
            compressor.set_progress(progress);
            compressor.finish(&mut grammar)?;
        }
        Ok(grammar)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{SYMBOLS, expand, random_text};

    #[test]
    fn a_plain_store_compresses_only_the_overlong_end_of_a_document() {
        let (mut store, rng) = (Store::new(true), &mut fastrand::Rng::with_seed(1));
        let documents = [0, 1, 1024, 1025, 50_000, 7].map(|len| {
            random_text(rng, &SYMBOLS, 10).into_iter().cycle().take(len).collect::<Vec<_>>()
        });
        for document in &documents {
            document.chunks(700).for_each(|part| store.write(Symbols::Wide(part)).unwrap());
            store.end_document("").unwrap();
        }
        let grammar = store.finish(None).unwrap();
        assert!(grammar.documents().map(|document| expand(&grammar, document.rule)).eq(documents));
        assert!(grammar.rules().pools().1.len() <= 3 * 1024 + 7 && grammar.rule_count() < 100);
    }
}
