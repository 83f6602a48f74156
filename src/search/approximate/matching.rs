//! How strings store their symbols, and which of those the pattern accepts.

use super::masks::Masks;
use super::model::Model;
use crate::pattern::Letter;
use crate::runtime::Job;
use crate::{Pattern, Result};

/// The number of codes that fit in a byte.
pub(super) const BYTE_CODES: usize = 256;

/// How a symbol is stored in a string to be scanned: as an index into a list of letters.
pub(super) trait Code: Copy + Eq + Default + Send + Sync + 'static {
    fn new(index: u32) -> Self;
    fn index(self) -> usize;
    /// The low byte of each code, in `buffer` if need be.
    fn low_bytes<'a>(job: &Job, codes: &'a [Self], buffer: &'a mut Vec<u8>) -> Result<&'a [u8]>;
}

impl Code for u8 {
    #[inline]
    fn new(index: u32) -> Self {
        index as u8
    }

    #[inline]
    fn index(self) -> usize {
        self.into()
    }

    fn low_bytes<'a>(_: &Job, codes: &'a [u8], _: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        Ok(codes)
    }
}

impl Code for u32 {
    #[inline]
    fn new(index: u32) -> Self {
        index
    }

    #[inline]
    fn index(self) -> usize {
        self as usize
    }

    fn low_bytes<'a>(job: &Job, codes: &'a [u32], buffer: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        buffer.clear();
        job.make_room(buffer, codes.len())?;
        buffer.extend(codes.iter().map(|&code| code as u8));
        Ok(buffer)
    }
}

/// A search, prepared for strings in one coding.
pub(super) struct Matching<'a> {
    pub(super) job: &'a Job,
    pub(super) pattern: &'a Pattern,
    pub(super) model: &'a Model,
    pub(super) masks: Masks<'a>,
    letters: Vec<Letter>,
}

impl<'a> Matching<'a> {
    pub(super) fn new(
        job: &'a Job,
        pattern: &'a Pattern,
        model: &'a Model,
        letter_of_codes: impl ExactSizeIterator<Item = Letter>,
    ) -> Result<Self> {
        let mut letters = job.with_capacity(letter_of_codes.len())?;
        let mut meter = job.meter();
        for letter in letter_of_codes {
            letters.push(letter);
            meter.tick(1)?;
        }
        Ok(Self { job, pattern, model, masks: Masks::new(job, pattern)?, letters })
    }

    pub(super) fn free(self) {
        self.masks.free(self.job);
        self.job.free(self.letters);
    }

    /// The letter of each code.
    pub(super) fn letters(&self) -> &[Letter] {
        &self.letters
    }

    #[inline]
    pub(super) fn letter(&self, code: impl Code) -> Letter {
        self.letters[code.index()]
    }

    #[inline]
    pub(super) fn accepts(&self, position: usize, code: impl Code) -> bool {
        self.masks.accepts(position, self.letter(code))
    }
}
