//! Rows saved along a text, from which the next text goes on if it starts the same way.

use super::band::Band;
use super::bits::Chunk;
use super::budget::Flow;
use super::cursor::{Cursor, Direction};
use super::scan::Scan;
use super::scanner::Scanner;
use crate::Rule;
use crate::runtime::Buffer;

/// A row is saved after every so many symbols fed.
const INTERVAL: usize = 1024;
const MAX_BYTES: u64 = 8 << 20;
/// Comparing two texts may take this many steps for each saved row that it could put to use.
const COMPARISONS_PER_ROW: usize = INTERVAL / 8;

pub(super) struct Trail<'a> {
    scan: &'a Scan<'a>,
    text: Rule,
    /// The position and the score of each saved row, and their chunks.
    stops: Buffer<'a, (u64, usize)>,
    chunks: Buffer<'a, Chunk>,
    max_chunks: usize,
}

impl<'a> Trail<'a> {
    /// A trail that saves nothing unless there are `texts` to share it.
    pub(super) fn new(scan: &'a Scan<'a>, texts: usize) -> Self {
        let job = scan.job;
        let bytes = MAX_BYTES.min(job.memory_left() / 16 / job.threads as u64) as usize;
        let max_chunks = if texts > 1 { bytes / size_of::<Chunk>() } else { 0 };
        let (stops, chunks) = (Buffer::new(job), Buffer::new(job));
        Self { scan, text: Rule::EMPTY, stops, chunks, max_chunks }
    }

    /// Leaves the row of all of `text` in `scanner`.
    pub(super) fn follow(&mut self, scanner: &mut Scanner<'_>, text: Rule) -> Flow<()> {
        let (len, stride) = (self.scan.len(text), scanner.row.chunks.len());
        self.turn_to(text, scanner)?;
        self.chunks.truncate(self.stops.len() * stride);
        scanner.open(text, self.stops.last().map_or(0, |stop| stop.0))?;
        if let Some(&(_, score)) = self.stops.last() {
            scanner.row.restore(&self.chunks[self.chunks.len() - stride..], score);
        }
        let mut unsaved = 0;
        while scanner.has_more(len, Band::WHOLE) {
            unsaved += scanner.advance(len, Band::WHOLE, |_, _, _| Ok(()))?;
            if unsaved >= INTERVAL && self.chunks.len() + stride <= self.max_chunks {
                self.stops.push((scanner.position(), scanner.row.score))?;
                self.chunks.extend(scanner.row.chunks.iter().copied())?;
                unsaved = 0;
            }
        }
        Ok(())
    }

    /// Drops the stops that do not lie in a prefix of `text` as well.
    fn turn_to(&mut self, text: Rule, scanner: &mut Scanner<'_>) -> Flow<()> {
        let texts = [std::mem::replace(&mut self.text, text), text];
        if self.stops.is_empty() {
            return Ok(());
        }
        let [mut old, mut new] =
            texts.map(|_| Cursor::new(self.scan.job, self.scan.nodes, Direction::Forward));
        old.open(texts[0], 0, &mut scanner.fuel)?;
        new.open(texts[1], 0, &mut scanner.fuel)?;
        old.pass_common(&mut new, COMPARISONS_PER_ROW * self.stops.len(), &mut scanner.fuel)?;
        let shared = self.stops.partition_point(|stop| stop.0 <= old.position);
        self.stops.truncate(shared);
        Ok(())
    }
}
