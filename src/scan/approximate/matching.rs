//! Which codes of a string each position of the pattern accepts.

use super::model::Model;
use crate::grammar::Direction;
use crate::pattern::{Chunk, Letter, Masks};
use crate::runtime::{Buffer, Job};
use crate::scan::Code;
use crate::{Pattern, Result};

/// A pattern and a bound, prepared for strings in one coding.
pub(super) struct CodedPattern<'a> {
    pub(super) job: &'a Job,
    pub(super) pattern: &'a Pattern,
    pub(super) model: &'a Model,
    pub(super) masks: Masks<'a>,
    /// The letter of each code.
    pub(super) letters: Buffer<Letter>,
}

impl<'a> CodedPattern<'a> {
    pub(super) fn new(
        job: &'a Job,
        pattern: &'a Pattern,
        model: &'a Model,
        letters: Buffer<Letter>,
    ) -> Result<Self> {
        let masks = Masks::new(job, pattern, Direction::Forward)?;
        Ok(Self { job, pattern, model, masks, letters })
    }

    #[inline]
    pub(super) fn letter(&self, code: impl Code) -> Letter {
        self.letters[code.index()]
    }

    #[inline]
    pub(super) fn accepts(&self, position: usize, code: impl Code) -> bool {
        let (letter, Masks { table, stride, .. }) = (self.letter(code), &self.masks);
        match self.masks.is_complete() {
            true => Chunk::bit(table, letter as usize * stride * Chunk::BITS + position),
            false => self.pattern.accepts_letter(position, letter),
        }
    }
}
