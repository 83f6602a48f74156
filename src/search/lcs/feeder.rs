//! Feeding a text to a row, and passing over the stretches that cannot change it.

use crate::grammar::{MAX_PIECE_LEN, Reader, Rules};
use crate::pattern::{Letter, Masks};
use crate::runtime::{Budget, Buffer, Flow, Fuel, Job};
use crate::scan::lcs::{Band, BitRow, MAX_STEPS, step_cost};
use crate::search::letter_sets::{LetterSets, only};
use crate::{Result, Rule};

/// After this many steps that leave the row unchanged, plus one for each letter, the feeder works
/// out which letters could change it. That costs a step for each letter.
const MIN_IDLE_STEPS: usize = 256;
/// Shorter pieces of text are gathered into one block.
const MIN_BLOCK_LEN: usize = 48;

/// One thread's pass over texts, from one end.
pub(super) struct RowFeeder<'a> {
    pub(super) row: BitRow<'a>,
    pub(super) fuel: Fuel<'a>,
    reader: Reader<'a, Letter>,
    /// How much of the reader's cost has been taken from the fuel.
    burnt: u64,
    block: Buffer<Letter>,
    sets: Option<&'a LetterSets<'a>>,
    /// The steps since the row last changed.
    idle: usize,
}

impl<'a> RowFeeder<'a> {
    pub(super) fn new(
        job: &'a Job,
        rules: &'a Rules,
        masks: &'a Masks<'a>,
        sets: Option<&'a LetterSets<'a>>,
        budget: &'a Budget,
    ) -> Result<Self> {
        Ok(Self {
            row: BitRow::new(job, masks)?,
            fuel: budget.fuel(job),
            reader: Reader::new(job, rules, masks.direction),
            burnt: 0,
            block: Buffer::new(job),
            sets,
            idle: 0,
        })
    }

    /// Goes to `position` of `text`, with the row of the empty text.
    pub(super) fn open(&mut self, text: Rule, position: u64) -> Flow<()> {
        self.row.reset();
        self.idle = 0;
        self.fuel.burn(step_cost(1))?;
        Ok(self.reader.cursor.seek(text.number(), position)?)
    }

    pub(super) fn position(&self) -> u64 {
        self.reader.cursor.position()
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
        let spent = self.reader.cursor.spent();
        self.fuel.burn(spent - std::mem::replace(&mut self.burnt, spent))?;
        if let Some(sets) = self.sets
            && self.idle > MIN_IDLE_STEPS + sets.present.len()
        {
            return self.skip(sets).map(|()| 0);
        }
        let mut start = self.position();
        let pattern = self.row.masks.pattern;
        self.block.clear();
        while self.block.len() < MIN_BLOCK_LEN && self.position() < end {
            let (most, filled) = (MAX_PIECE_LEN.min(end - self.position()), self.block.len());
            let (rule, node) = self.reader.cursor.shorten(most)?;
            let letter = |symbol| pattern.letter(symbol);
            if node.is_pair() {
                self.block
                    .extend_from_slice(&self.reader.piece(rule, letter)?[..node.len as usize])?;
                self.reader.cursor.pass();
            } else {
                self.block.resize(filled + most.min(self.reader.cursor.ahead()) as usize, 0)?;
                self.reader.read(&mut self.block[filled..], letter)?;
            }
        }
        for letters in self.block.chunks(MAX_STEPS) {
            let rows = start..start + letters.len() as u64;
            let window = band.window(rows.clone(), self.row.masks.stride);
            let changed = self.row.feed(letters, window, &mut self.fuel)?;
            self.idle = if changed == 0 { self.idle + letters.len() } else { 0 };
            observe(start, letters, changed)?;
            start = rows.end;
        }
        Ok(self.block.len())
    }

    /// Goes on to the next piece that holds a letter that would change the row.
    fn skip(&mut self, sets: &LetterSets<'_>) -> Flow<()> {
        let mut live = 0;
        for &letter in sets.present.iter() {
            if live & only(letter) == 0 && self.row.is_changed_by(letter, &mut self.fuel)? {
                live |= only(letter);
            }
        }
        self.idle = 0;
        let cursor = &mut self.reader.cursor;
        while let (rule @ 1.., node) = cursor.peek() {
            if sets.of_rule[rule as usize] & live == 0 {
                cursor.pass();
            } else if node.len > MAX_PIECE_LEN && node.is_pair() {
                cursor.split()?;
            } else {
                break;
            }
        }
        Ok(())
    }
}
