//! Content-defined parsing, in levels: the text is cut into phrases, the phrases' numbers into
//! phrases of phrases, and so on up to one phrase for each document.

use super::level::{Item, Level};
use crate::fallible::TryGrow;
use crate::runtime::{Meter, change_or_undo};
use crate::{Result, Symbol};

/// The lengths of a phrase of symbols. Each edit in a repetitive text costs about one long phrase
/// of memory at each level, and each phrase costs one look-up of time.
pub(super) const TEXT_MIN: usize = 4;
pub(super) const TEXT_MAX: usize = 51;
/// The text goes up through the levels in parts that stay in the cache.
const PART_LEN: usize = 1 << 15;

type TextLevel<T> = Level<T, TEXT_MIN, TEXT_MIN, TEXT_MAX>;
type UpperLevel = Level<u32, 2, 1, 13>;

/// The lowest level holds bytes until the first symbol over 255 comes.
pub(super) enum LowestLevel {
    Bytes(TextLevel<u8>),
    Wide(TextLevel<Symbol>),
}

/// Runs the same code on either kind of [`LowestLevel`].
macro_rules! either {
    ($text:expr, $level:ident => $code:expr) => {
        match $text {
            LowestLevel::Bytes($level) => $code,
            LowestLevel::Wide($level) => $code,
        }
    };
}

/// A phrase of a level, where 0 is the level of the text.
#[derive(Clone, Copy)]
pub(super) struct Root {
    pub(super) level: usize,
    pub(super) phrase: u32,
}

pub(super) struct Parser {
    pub(super) text: LowestLevel,
    /// The items of each level are phrases of the one before.
    pub(super) upper: Vec<UpperLevel>,
    /// The number of symbols written, in all documents.
    pub(super) written: u64,
}

impl Default for Parser {
    fn default() -> Self {
        Self { text: LowestLevel::Bytes(Level::default()), upper: Vec::new(), written: 0 }
    }
}

impl Parser {
    /// Runs `change`, and takes it back if it fails or panics. What has to be saved for that is
    /// logarithmic in the longest document's length.
    pub(super) fn transaction<T>(
        &mut self,
        change: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let text = either!(&self.text, level => level.mark());
        let upper: Vec<_> = self.upper.iter().map(Level::mark).collect();
        let written = self.written;
        change_or_undo(self, change, |parser| {
            either!(&mut parser.text, level => level.go_back(text));
            parser.upper.truncate(upper.len());
            parser.upper.iter_mut().zip(upper).for_each(|(level, mark)| level.go_back(mark));
            parser.written = written;
        })
    }

    /// Takes `text` if it is too short to complete a phrase, and needs no wider level. That cannot
    /// fail, so it needs no transaction.
    pub(super) fn hold(&mut self, text: &[impl Item]) -> bool {
        let is_short = either!(&self.text, level => level.waiting.len()) + text.len() < TEXT_MAX;
        is_short && self.fits(text) && self.append(text).is_ok()
    }

    /// Appends to the current document. Run it in a transaction.
    pub(super) fn write(&mut self, text: &[impl Item], meter: &mut Meter) -> Result<()> {
        for part in text.chunks(PART_LEN) {
            if let (LowestLevel::Bytes(level), false) = (&self.text, self.fits(part)) {
                self.text = LowestLevel::Wide(level.widened()?);
            }
            self.append(part)?;
            let out = waiting_at(&mut self.upper, 0)?;
            either!(&mut self.text, level => level.parse(out, meter))?;
            for index in 0.. {
                if self.upper[index].waiting.len() < UpperLevel::MAX_LEN {
                    break;
                }
                let (level, out) = with_next(&mut self.upper, index)?;
                level.parse(out, meter)?;
            }
            meter.tick(part.len() as u64)?;
        }
        Ok(())
    }

    /// Ends the current document, and returns its phrase unless it is empty. Equal documents get
    /// the same phrase. Run it in a transaction.
    pub(super) fn end_document(&mut self, meter: &mut Meter) -> Result<Option<Root>> {
        let out = waiting_at(&mut self.upper, 0)?;
        either!(&mut self.text, level => level.end(out, meter))?;
        let mut index = 0;
        loop {
            let is_top = self.upper[index + 1..].iter().all(|level| level.waiting.is_empty());
            if is_top && self.upper[index].waiting.len() <= 1 {
                return Ok(self.upper[index]
                    .waiting
                    .pop()
                    .map(|phrase| Root { level: index, phrase }));
            }
            let (level, out) = with_next(&mut self.upper, index)?;
            level.parse(out, meter)?;
            level.end(out, meter)?;
            index += 1;
        }
    }

    /// Frees what only later writes would need.
    pub(super) fn drop_indexes(&mut self) {
        either!(&mut self.text, level => level.drop_index());
        self.upper.iter_mut().for_each(Level::drop_index);
    }

    fn fits<T: Item>(&self, text: &[T]) -> bool {
        size_of::<T>() == 1
            || matches!(self.text, LowestLevel::Wide(_))
            || text.iter().fold(0, |bits, &symbol| bits | symbol.into()) <= 255
    }

    fn append(&mut self, text: &[impl Item]) -> Result<()> {
        either!(&mut self.text, level => level.append(text))?;
        self.written += text.len() as u64;
        Ok(())
    }
}

/// The waiting items of a level, which is added if it is the first that is missing.
fn waiting_at(levels: &mut Vec<UpperLevel>, index: usize) -> Result<&mut Vec<u32>> {
    if index == levels.len() {
        levels.try_push(Level::default())?;
    }
    Ok(&mut levels[index].waiting)
}

/// A level, and the waiting items of the next.
fn with_next(
    levels: &mut Vec<UpperLevel>,
    index: usize,
) -> Result<(&mut UpperLevel, &mut Vec<u32>)> {
    waiting_at(levels, index + 1)?;
    let (lower, higher) = levels.split_at_mut(index + 1);
    Ok((&mut lower[index], &mut higher[0].waiting))
}
