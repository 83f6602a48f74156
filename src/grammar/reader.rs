//! Expanding part of a text.

use super::{Grammar, Node, Rule, Rules, Symbol};
use crate::Result;
use crate::error::fail;
use crate::runtime::{Buffer, Job, Meter};
use std::ops::Range;

/// Shorter rules are expanded again rather than copied.
const MIN_COPY_LEN: u64 = 8;
const MAX_COPY_SLOTS: usize = 1 << 16;
/// The steps inside shorter rules are few enough for the caller to count as symbols.
const SHALLOW_LEN: u64 = 1 << 12;

/// Reads a text from left to right, in O(height) to start and amortised O(1) a symbol.
pub(crate) struct Reader<'a> {
    nodes: &'a [Node],
    /// The rules that spell the rest of the text, the next one last.
    pending: Buffer<'a, u32>,
    /// Where in the current buffer a rule was written, hashed by its low bits.
    written: Buffer<'a, (u32, u32)>,
    /// A few symbols can take any number of steps in a deep grammar.
    meter: Meter<'a>,
}

impl<'a> Reader<'a> {
    /// A reader at the end of an empty text.
    pub(crate) fn new(job: &'a Job, nodes: &'a [Node]) -> Self {
        Self { nodes, pending: Buffer::new(job), written: Buffer::new(job), meter: job.meter() }
    }

    /// Moves to position `start` of `rule`, or to its end if it is shorter.
    pub(crate) fn seek(&mut self, mut rule: u32, mut start: u64) -> Result<()> {
        self.pending.truncate(0);
        if start >= self.nodes[rule as usize].len {
            return Ok(());
        }
        while start > 0 {
            let node = self.nodes[rule as usize];
            let split = self.nodes[node.left as usize].len;
            self.meter.tick(1)?;
            if start < split {
                self.pending.push(node.right)?;
                rule = node.left;
            } else {
                (rule, start) = (node.right, start - split);
            }
        }
        self.pending.push(rule)
    }

    /// Fills `out` with the next symbols, converted, and returns how many the text had.
    /// A rule met twice is copied, so `convert` is not called for every position.
    pub(crate) fn read<T: Copy>(
        &mut self,
        out: &mut [T],
        mut convert: impl FnMut(Symbol) -> T,
    ) -> Result<usize> {
        let mut total = 0;
        // Positions in `written` have 32 bits.
        for part in out.chunks_mut(1 << 30) {
            total += self.read_part(part, &mut convert)?;
        }
        Ok(total)
    }

    fn read_part<T: Copy>(
        &mut self,
        out: &mut [T],
        mut convert: impl FnMut(Symbol) -> T,
    ) -> Result<usize> {
        let slots = (out.len() / 32).next_power_of_two().min(MAX_COPY_SLOTS);
        self.written.truncate(0);
        self.written.extend(std::iter::repeat_n((0, 0), slots))?;
        let mut at = 0;
        while at < out.len() {
            let Some(mut rule) = self.pending.pop() else { break };
            loop {
                let node = self.nodes[rule as usize];
                if !node.is_pair() {
                    out[at] = convert(node.symbol());
                    at += 1;
                    break;
                }
                if node.len >= MIN_COPY_LEN && node.len <= (out.len() - at) as u64 {
                    // A rule never lies inside itself, so its earlier copy is complete.
                    let slot = &mut self.written[rule as usize & (slots - 1)];
                    if slot.0 == rule {
                        let source = slot.1 as usize;
                        out.copy_within(source..source + node.len as usize, at);
                        at += node.len as usize;
                        break;
                    }
                    *slot = (rule, at as u32);
                }
                self.pending.push(node.right)?;
                rule = node.left;
                if node.len > SHALLOW_LEN {
                    self.meter.tick(1)?;
                }
            }
        }
        Ok(at)
    }
}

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
        let job = Job::new(None);
        let mut reader = Reader::new(&job, self);
        reader.seek(rule.number(), start)?;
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
