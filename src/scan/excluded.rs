//! Finding a pattern's excluded symbols in a plain string.

use super::Code;
use crate::pattern::Letter;
use crate::runtime::{Buffer, Job};
use crate::{Pattern, Result};
use std::ops::Range;

pub(crate) struct Excluded {
    /// Whether each code is excluded.
    of_code: Buffer<bool>,
    /// The excluded codes, repeated to make three, if they are few enough for `memchr`.
    bytes: Option<[u8; 3]>,
}

impl Excluded {
    /// `None` unless a code is excluded. `letters` has the letter of each.
    pub(crate) fn new(job: &Job, pattern: &Pattern, letters: &[Letter]) -> Result<Option<Self>> {
        if pattern.excluded().is_none() {
            return Ok(None);
        }
        let of_code =
            Buffer::collect(job, letters.iter().map(|&letter| pattern.is_excluded(letter)))?;
        let mut codes = (0..of_code.len()).filter(|&code| of_code[code]);
        let Some(first) = codes.next() else { return Ok(None) };
        let bytes = [first, codes.next().unwrap_or(first), codes.next().unwrap_or(first)]
            .map(|code| code as u8);
        let are_few = codes.next().is_none();
        Ok(Some(Self { of_code, bytes: are_few.then_some(bytes) }))
    }

    #[inline]
    pub(crate) fn first<C: Code>(&self, text: &[C]) -> Option<usize> {
        match (self.bytes, C::as_bytes(text)) {
            (Some([a, b, c]), Some(text)) => memchr::memchr3(a, b, c, text),
            _ => text.iter().position(|code| self.of_code[code.index()]),
        }
    }

    #[inline]
    pub(crate) fn last<C: Code>(&self, text: &[C]) -> Option<usize> {
        match (self.bytes, C::as_bytes(text)) {
            (Some([a, b, c]), Some(text)) => memchr::memrchr3(a, b, c, text),
            _ => text.iter().rposition(|code| self.of_code[code.index()]),
        }
    }

    /// Moves `clear`, a stretch of `text` with no excluded symbol, to the one around `at`. It then reaches
    /// an excluded symbol or covers `wanted`, on each side. While `at` and `wanted` never move back, each
    /// symbol is read about once.
    #[inline]
    pub(crate) fn advance<C: Code>(
        &self,
        text: &[C],
        clear: &mut Range<usize>,
        at: usize,
        wanted: Range<usize>,
    ) {
        if at > clear.end {
            let from = wanted.start.max(clear.end);
            let known = if from == clear.end { clear.start } else { from };
            *clear = self.last(&text[from..at]).map_or(known, |last| from + last + 1)..at;
        }
        if wanted.end > clear.end {
            let unread = &text[clear.end..wanted.end];
            clear.end += self.first(unread).unwrap_or(unread.len());
        }
    }
}
