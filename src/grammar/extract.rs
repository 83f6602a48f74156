//! Reading part of a text back.

use super::{Direction, Grammar, Reader, Rule, Rules, Symbol};
use crate::Result;
use crate::error::fail;
use crate::runtime::Job;
use std::ops::Range;

impl Rules {
    /// Checks a rule and a range in it that came from the caller.
    pub(crate) fn check_range(&self, rule: Rule, range: &Range<u64>) -> Result<()> {
        let (len, Range { start, end }) = (self.node(rule)?.len, range);
        if start > end {
            fail!(InvalidArgument, "the range [{start}, {end}) is reversed");
        }
        if *end > len {
            fail!(
                InvalidArgument,
                "the range [{start}, {end}) is outside rule {rule}, which has {len} symbols"
            );
        }
        Ok(())
    }

    /// Fills `out` with the converted symbols of `rule` from `start` on.
    pub(crate) fn extract<T: Copy + Default>(
        &self,
        rule: Rule,
        start: u64,
        out: &mut [T],
        convert: impl FnMut(Symbol) -> T,
    ) -> Result<()> {
        self.check_range(rule, &(start..start.saturating_add(out.len() as u64)))?;
        let job = Job::new(None);
        let mut reader = Reader::new(&job, self, Direction::Forward);
        reader.cursor.seek(rule.number(), start)?;
        reader.read(out, convert).map(drop)
    }
}

impl Grammar {
    /// Fills `out` with the symbols of `rule` from `start` on, in O(height + `out.len()`).
    pub fn extract(&self, rule: Rule, start: u64, out: &mut [Symbol]) -> Result<()> {
        self.rules().extract(rule, start, out, |symbol| symbol)
    }

    /// Like [`extract`](Self::extract), for bytes. A symbol over 255 in the range is an error, and
    /// leaves the contents of `out` unspecified.
    pub fn extract_bytes(&self, rule: Rule, start: u64, out: &mut [u8]) -> Result<()> {
        let mut largest = 0;
        self.rules().extract(rule, start, out, |symbol| {
            largest = largest.max(symbol);
            symbol as u8
        })?;
        if largest > 255 {
            fail!(InvalidArgument, "symbol {largest} of rule {rule} does not fit in a byte");
        }
        Ok(())
    }
}
