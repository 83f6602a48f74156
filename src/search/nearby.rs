//! The letters around one match after another.

use crate::grammar::{Direction, Reader, Rules};
use crate::pattern::Letter;
use crate::runtime::{Buffer, Job};
use crate::{Pattern, Result, Rule};
use std::ops::Range;

/// One cursor moves through the text, so a page of matches pays for the grammar's height once.
pub(super) struct Nearby<'a> {
    pattern: &'a Pattern,
    reader: Reader<'a, Letter>,
    /// The text that the cursor is in.
    text: Option<Rule>,
    /// The letters just before the cursor.
    letters: Buffer<Letter>,
}

impl<'a> Nearby<'a> {
    pub(super) fn new(job: &'a Job, rules: &'a Rules, pattern: &'a Pattern) -> Self {
        let reader = Reader::new(job, rules, Direction::Forward);
        Self { pattern, reader, text: None, letters: Buffer::new(job) }
    }

    pub(super) fn read(
        &mut self,
        text: Rule,
        Range { start, end }: Range<u64>,
    ) -> Result<&[Letter]> {
        let Self { pattern, reader, letters, .. } = self;
        if self.text.replace(text) != Some(text)
            || start + (letters.len() as u64) < reader.cursor.position()
        {
            reader.cursor.seek(text.number(), start)?;
        }
        let kept = reader.cursor.position().saturating_sub(start) as usize;
        if kept == 0 || letters.len() > 2 * kept + 1024 {
            letters.remove_first(letters.len() - kept);
        }
        reader.cursor.skip_to(start)?;
        let filled = letters.len();
        letters.resize(filled + end.saturating_sub(reader.cursor.position()) as usize, 0)?;
        reader.read(&mut letters[filled..], |symbol| pattern.letter(symbol))?;
        Ok(&letters[filled - kept..][..(end - start) as usize])
    }
}
