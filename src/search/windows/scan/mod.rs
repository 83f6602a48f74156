//! Expanding the texts a buffer at a time and scanning them: the way for text that barely
//! compresses, and the one that needs least memory.

mod buffer;

use super::Goal;
use super::report::Reporter;
use crate::grammar::{Node, Reader};
use crate::matches::Seams;
use crate::runtime::Job;
use crate::search::Query;
use crate::{Matches, Pattern, Result, Rule};
use buffer::{Cell, Scanner};
use std::ops::Range;

pub(super) use buffer::cost_per_symbol;

const MIN_BUFFER_LEN: usize = if cfg!(test) { 64 } else { 1 << 17 };
/// A buffer, or a thread's piece, is this many times as long as the overlap that is read twice.
const LEN_PER_OVERLAP: usize = 8;

/// A text's index and a position in it.
type Place = (usize, u64);

pub(super) fn matches(query: &Query<'_>, goal: Goal) -> Result<Matches> {
    let Query { job, rules, texts, pattern, .. } = *query;
    let scan = Scan { job, nodes: rules, texts, pattern, goal };
    job.expect(query.total_len() as u64);
    let cuts = scan.cuts(query.total_len())?;
    let parts = job.parallel(cuts.windows(2), |cut| match pattern.letter_count() {
        ..=256 => scan.part::<u8>(cut[0]..cut[1]),
        _ => scan.part::<u32>(cut[0]..cut[1]),
    })?;
    Matches::none(job, texts.len())?.with_heads(job, Seams::concat(job, parts)?)
}

struct Scan<'a> {
    job: &'a Job,
    nodes: &'a [Node],
    texts: &'a [Rule],
    pattern: &'a Pattern,
    goal: Goal,
}

impl Scan<'_> {
    fn len(&self, text: usize) -> u64 {
        self.nodes[self.texts[text].index()].len
    }

    /// Where the threads' parts begin and end. A text is cut only if the overlap is small.
    fn cuts(&self, total_len: f64) -> Result<Vec<Place>> {
        let parts = if self.job.threads == 1 { 1 } else { 4 * self.job.threads };
        let share = ((total_len / parts as f64) as u64).max(MIN_BUFFER_LEN as u64);
        let may_cut_texts = share / LEN_PER_OVERLAP as u64 >= self.goal.bound;
        let mut cuts = self.job.filled(1, (0, 0))?;
        let mut room = share;
        for text in 0..self.texts.len() {
            let mut at = 0;
            while self.len(text) - at > room && cuts.len() < parts {
                at = if may_cut_texts { at + room } else { self.len(text) };
                self.job.push(&mut cuts, (text, at))?;
                room = share;
            }
            room = room.saturating_sub(self.len(text) - at);
        }
        self.job.push(&mut cuts, (self.texts.len() - 1, self.len(self.texts.len() - 1)))?;
        Ok(cuts)
    }

    /// The matches that end after `places.start`, up to and including `places.end`.
    fn part<T: Cell>(&self, places: Range<Place>) -> Result<Seams> {
        let mut reporter = Reporter::new(self.job, self.goal);
        let mut scanner = Scanner::new(self.job, self.pattern, self.goal.bound);
        let (mut reader, mut buffer) = (Reader::new(self.job, self.nodes), Vec::<T>::new());
        let mut meter = self.job.meter();
        for text in places.start.0..=places.end.0 {
            let after = if text == places.start.0 { places.start.1 } else { 0 };
            let stop = if text == places.end.0 { places.end.1 } else { self.len(text) };
            // Where the buffer begins.
            let mut base =
                if after == stop { stop } else { (after + 1).saturating_sub(self.goal.bound) };
            reader.seek(self.texts[text].number(), base)?;
            reporter.open(after + 1..stop + 1);
            buffer.clear();
            while base + (buffer.len() as u64) < stop {
                let kept = buffer.len();
                let len = (stop - base).min(self.buffer_len::<T>(kept) as u64) as usize;
                self.job.make_room(&mut buffer, len - kept)?;
                while buffer.len() < len {
                    let filled = buffer.len();
                    buffer.resize(len.min(filled + MIN_BUFFER_LEN), T::default());
                    let read = reader.read(&mut buffer[filled..], |symbol| {
                        T::new(self.pattern.letter(symbol))
                    })?;
                    meter.tick(read as u64)?;
                }
                let spent = scanner.scan(&buffer, |start, end| {
                    match (base + start as u64, base + end as u64) {
                        (start, end) if end > after || self.goal.fixed => {
                            reporter.window(start, end)
                        }
                        _ => Ok(()),
                    }
                })?;
                buffer.drain(..spent);
                base += spent as u64;
            }
            reporter.close(text)?;
            meter.tick(1)?;
        }
        self.job.free(buffer);
        Ok(reporter.finish())
    }

    /// How long the next buffer is, when it begins with `kept` symbols of the last.
    fn buffer_len<T>(&self, kept: usize) -> usize {
        let roomy =
            LEN_PER_OVERLAP.saturating_mul(kept.max(self.pattern.len())).max(MIN_BUFFER_LEN);
        // Each symbol may also be the start and the end of a window.
        let symbol_bytes = size_of::<T>() + 2 * size_of::<usize>();
        let affordable = self.job.memory_left() / (4 * self.job.threads * symbol_bytes) as u64;
        (affordable.min(roomy as u64) as usize).max(2 * kept + 64)
    }
}
