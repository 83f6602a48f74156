//! Feeding a text to a row, and passing over the stretches that cannot change it.

use super::band::Band;
use super::bits::MAX_STEPS;
use super::budget::{Flow, Fuel};
use super::masks::Masks;
use super::row::{BitRow, step_cost};
use super::scan::Scan;
use super::speller::{MAX_PIECE_LEN, Speller};
use crate::pattern::Letter;
use crate::search::prefix::{LetterSets, only};
use crate::{Result, Rule};

/// Finding the letters that can change the row costs up to a step for each letter, so it waits for
/// this many idle steps, and one more for each letter.
const MIN_IDLE_STEPS: usize = 256;

/// One thread's pass over texts, from one end.
pub(super) struct Scanner<'a> {
    pub(super) row: BitRow<'a>,
    pub(super) fuel: Fuel<'a>,
    speller: Speller<'a>,
    sets: Option<&'a LetterSets<'a>>,
    /// The steps since the row last changed.
    idle: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(scan: &'a Scan<'a>, masks: &'a Masks<'a>) -> Result<Self> {
        Ok(Self {
            row: BitRow::new(masks)?,
            fuel: scan.budget.fuel(scan.job),
            speller: Speller::new(scan.job, scan.nodes, scan.pattern, masks.direction)?,
            sets: scan.sets,
            idle: 0,
        })
    }

    /// Goes to `position` of `text`, with the row of the empty text.
    pub(super) fn open(&mut self, text: Rule, position: u64) -> Flow<()> {
        self.row.reset();
        self.idle = 0;
        self.fuel.burn(step_cost(1))?;
        self.speller.cursor.open(text, position, &mut self.fuel)
    }

    pub(super) fn position(&self) -> u64 {
        self.speller.cursor.position
    }

    /// Whether more of the text before `end` can matter.
    pub(super) fn has_more(&self, end: u64, band: Band) -> bool {
        self.position() < end
            && !self.row.is_full()
            && !band.is_too_narrow(self.position(), self.row.score)
    }

    /// Feeds the first `end` symbols of `text` to an empty row.
    pub(super) fn run(&mut self, text: Rule, end: u64, band: Band) -> Flow<()> {
        self.open(text, 0)?;
        while self.has_more(end, band) {
            self.advance(end, band, |_, _, _| Ok(()))?;
        }
        Ok(())
    }

    /// Feeds or skips some of the text before `end`, and returns how many symbols it fed.
    ///
    /// `observe` gets a position, the letters from there, and a bit for each that changed the row.
    pub(super) fn advance(
        &mut self,
        end: u64,
        band: Band,
        mut observe: impl FnMut(u64, &[Letter], u64) -> Result<()>,
    ) -> Flow<usize> {
        if let Some(sets) = self.sets
            && self.idle > MIN_IDLE_STEPS + sets.present.len()
        {
            return self.skip(sets).map(|()| 0);
        }
        let mut start = self.position();
        let block = self.speller.read(end, &mut self.fuel)?;
        for letters in block.chunks(MAX_STEPS) {
            let rows = start..start + letters.len() as u64;
            let window = band.window(rows.clone(), self.row.masks.stride);
            let changed = self.row.feed(letters, window, &mut self.fuel)?;
            self.idle = if changed == 0 { self.idle + letters.len() } else { 0 };
            observe(start, letters, changed)?;
            start = rows.end;
        }
        Ok(block.len())
    }

    /// Goes on to the next piece that holds a letter that would change the row.
    fn skip(&mut self, sets: &LetterSets<'_>) -> Flow<()> {
        let (masks, mut live) = (self.row.masks, 0);
        for &letter in sets.present.iter() {
            if live & only(letter) == 0 && masks.meets(letter, &self.row.chunks) {
                live |= only(letter);
            }
            self.fuel.burn(step_cost(masks.slot(letter).map_or(0, |_| masks.stride / 2)))?;
        }
        self.idle = 0;
        let is_idle = |rule: u32| sets.of_rule[rule as usize] & live == 0;
        self.speller.cursor.skip(MAX_PIECE_LEN, is_idle, &mut self.fuel)
    }
}
