//! Reading part of a text back.

use super::{Cursor, Direction, Expander, Grammar, Rule, Rules, Symbol};
use crate::Result;
use crate::error::fail;
use crate::runtime::Job;
use std::ops::Range;

/// An extraction remembers one rule for this many symbols.
const SYMBOLS_PER_SLOT: usize = 32;
const MAX_SLOTS: usize = 1 << 22;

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
    pub(crate) fn extract<T: Copy>(
        &self,
        rule: Rule,
        start: u64,
        out: &mut [T],
        convert: impl FnMut(Symbol) -> T,
    ) -> Result<()> {
        self.check_range(rule, &(start..start.saturating_add(out.len() as u64)))?;
        let (rule, start) = self.lowest_cover(rule, start, out.len() as u64);
        // Most matches lie in one string, and need none of an expander's memory.
        if !self[rule.index()].is_pair() {
            let range = start as usize..start as usize + out.len();
            self.string(rule.number()).slice(range).write(Direction::Forward, out, convert);
            return Ok(());
        }
        let job = Job::new(None);
        let mut expander = self.expander_for(&job, out.len())?;
        self.extract_with(&job, &mut expander, (rule, start), (out, 0), convert)
    }

    /// The lowest rule under `rule` that holds the `len` symbols from `start` on, and their start in it.
    fn lowest_cover(&self, mut rule: Rule, mut start: u64, len: u64) -> (Rule, u64) {
        while let node = self[rule.index()]
            && node.is_pair()
        {
            let seam = self[node.left as usize].len;
            if start >= seam {
                rule = Rule::new(node.right);
                start -= seam;
            } else if start + len <= seam {
                rule = Rule::new(node.left);
            } else {
                break;
            }
        }
        (rule, start)
    }

    /// Like [`extract`](Self::extract), for bytes. A symbol over 255 is an error.
    pub(crate) fn extract_bytes<T: Copy>(
        &self,
        rule: Rule,
        start: u64,
        out: &mut [T],
        convert: impl Fn(u8) -> T,
    ) -> Result<()> {
        if !self.is_wide() {
            return self.extract(rule, start, out, |symbol| convert(symbol as u8));
        }
        let mut largest = 0;
        self.extract(rule, start, out, |symbol| {
            largest = largest.max(symbol);
            convert(symbol as u8)
        })?;
        if largest > 255 {
            fail!(InvalidArgument, "symbol {largest} of rule {rule} does not fit in a byte");
        }
        Ok(())
    }

    /// An expander that suits a buffer of `len` symbols.
    pub(crate) fn expander_for(&self, job: &Job, len: usize) -> Result<Expander> {
        Expander::new(job, (len / SYMBOLS_PER_SLOT).min(self.len()).min(MAX_SLOTS))
    }

    /// Fills the expander's `buffer` from `at` to its end, with `rule` from `start` on.
    pub(crate) fn extract_with<T: Copy>(
        &self,
        job: &Job,
        expander: &mut Expander,
        (rule, start): (Rule, u64),
        (buffer, mut at): (&mut [T], usize),
        mut convert: impl FnMut(Symbol) -> T,
    ) -> Result<()> {
        let (mut cursor, forward) =
            (Cursor::new(job, self, Direction::Forward), Direction::Forward);
        cursor.seek(rule.number(), start)?;
        while let room @ 1.. = (buffer.len() - at) as u64 {
            let (rule, node) = cursor.shorten(room)?;
            if node.is_pair() {
                at = expander.write(self, (rule, forward), buffer, at, &mut convert)?;
                cursor.pass();
            } else {
                let symbols = cursor.take(room);
                symbols.write(forward, &mut buffer[at..], &mut convert);
                at += symbols.len();
            }
        }
        Ok(())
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
        self.rules().extract_bytes(rule, start, out, |byte| byte)
    }
}
