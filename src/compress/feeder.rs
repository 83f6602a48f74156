//! Parsing on a second thread, while the caller reads on.

use super::Compressor;
use super::hash_table::Hasher;
use super::hints::Hints;
use super::parser::LowestLevel;
use crate::fallible::TryGrow;
use crate::grammar::Symbols;
use crate::runtime::{BatchConsumer, Pipeline, tiles};
use crate::{Grammar, Result, Symbol};

/// A batch is sent once it holds about this many bytes.
const BATCH_LEN: usize = if cfg!(test) { 1 << 10 } else { 1 << 18 };

/// Writes to a compressor in batches. It is a [`Pipeline`]: it must not outlive the call that made
/// it, and is of no use after a failure.
pub(crate) struct Feeder {
    pipeline: Pipeline<Compressor>,
    batch: TextBatch,
    /// The parser's, if it can use hints.
    hasher: Option<Hasher>,
}

#[derive(Default)]
pub(crate) struct TextBatch {
    /// One of these two is empty.
    bytes: Vec<u8>,
    wide: Vec<Symbol>,
    /// For each document that ends here, where it does in the symbols, and where its name does.
    ends: Vec<[usize; 2]>,
    names: Vec<u8>,
    hints: Hints,
}

impl TextBatch {
    fn symbols(&self) -> Symbols<'_> {
        if self.wide.is_empty() { Symbols::Bytes(&self.bytes) } else { Symbols::Wide(&self.wide) }
    }

    fn is_full(&self) -> bool {
        let lists = size_of_val(&self.wide[..]) + size_of_val(&self.ends[..]);
        self.bytes.len() + self.names.len() + lists >= BATCH_LEN
    }
}

impl Feeder {
    pub(crate) fn new(compressor: Compressor) -> Self {
        let hasher = match (&compressor.parser.text, &compressor.sharing) {
            (LowestLevel::Bytes(level), None) => Some(level.hasher.clone()),
            _ => None,
        };
        Self { pipeline: Pipeline::new(compressor), batch: TextBatch::default(), hasher }
    }

    pub(crate) fn write(&mut self, symbols: Symbols<'_>) -> Result<()> {
        for part in tiles(0..symbols.len(), BATCH_LEN / 4).map(|part| symbols.slice(part)) {
            let has_other_width = match part {
                Symbols::Bytes(_) => !self.batch.wide.is_empty(),
                Symbols::Wide(_) => !self.batch.bytes.is_empty(),
            };
            if has_other_width || self.batch.is_full() {
                self.send()?;
            }
            match part {
                Symbols::Bytes(bytes) => {
                    let mut steps = bytes.chunks(crate::simd::COPY_STEP);
                    steps.try_for_each(|step| self.batch.bytes.try_extend(step))?
                }
                Symbols::Wide(wide) => self.batch.wide.try_extend(wide)?,
            }
        }
        Ok(())
    }

    pub(crate) fn end_document(&mut self, name: &str) -> Result<()> {
        Grammar::check_name(name)?;
        if self.batch.is_full() {
            self.send()?;
        }
        self.batch.names.try_extend(name.as_bytes())?;
        self.batch.ends.try_push([self.batch.symbols().len(), self.batch.names.len()])
    }

    /// The compressor, once it has been given everything.
    pub(crate) fn finish(self) -> Result<Compressor> {
        self.pipeline.finish(self.batch)
    }

    fn send(&mut self) -> Result<()> {
        // Time that would go to waiting takes some work off the parser.
        if let Some(hasher) = &self.hasher
            && (cfg!(test) || self.pipeline.is_behind())
        {
            self.batch.hints.fill(&self.batch.bytes, hasher)?;
        }
        self.pipeline.send(&mut self.batch)
    }
}

impl BatchConsumer for Compressor {
    type Batch = TextBatch;

    fn consume(&mut self, batch: &mut TextBatch) -> Result<()> {
        if let LowestLevel::Bytes(level) = &mut self.parser.text {
            level.swap_hints(&mut batch.hints);
        }
        let (symbols, mut starts) = (batch.symbols(), [0, 0]);
        for &ends in &batch.ends {
            self.write_any(symbols.slice(starts[0]..ends[0]))?;
            self.end_document(&String::from_utf8_lossy(&batch.names[starts[1]..ends[1]]))?;
            starts = ends;
        }
        self.write_any(symbols.slice(starts[0]..symbols.len()))?;
        batch.bytes.clear();
        batch.wide.clear();
        batch.ends.clear();
        batch.names.clear();
        batch.hints.clear();
        Ok(())
    }
}
