//! Rows saved along a text, from which the next text goes on if it starts the same way.

use super::feeder::RowFeeder;
use crate::grammar::{Cursor, Direction, Rules};
use crate::pattern::Chunk;
use crate::runtime::{Buffer, Flow, Job, Strategy};
use crate::scan::lcs::Band;
use crate::{Result, Rule};

/// A row is saved after every so many symbols fed.
const INTERVAL: usize = 1024;
const MAX_BYTES: u64 = 8 << 20;
/// Comparing two texts may take this many steps for each saved row that it could put to use.
const COMPARISONS_PER_ROW: usize = INTERVAL / 8;

pub(super) struct Checkpoints<'a> {
    job: &'a Job,
    nodes: &'a Rules,
    text: Rule,
    /// The position and the score of each saved row, and their chunks.
    saved: Buffer<(u64, usize)>,
    chunks: Buffer<Chunk>,
    max_chunks: usize,
}

impl<'a> Checkpoints<'a> {
    /// Saves nothing unless there are several `texts` to share the rows.
    pub(super) fn new(job: &'a Job, nodes: &'a Rules, texts: usize) -> Self {
        let bytes = MAX_BYTES.min(job.memory_left() / 16 / job.threads as u64) as usize;
        let max_chunks = if job.wants(Strategy::Checkpoints, texts > 1) {
            bytes / size_of::<Chunk>()
        } else {
            0
        };
        let (saved, chunks) = (Buffer::new(job), Buffer::new(job));
        Self { job, nodes, text: Rule::EMPTY, saved, chunks, max_chunks }
    }

    /// Leaves the row of all of `text` in `feeder`.
    pub(super) fn feed_text(&mut self, feeder: &mut RowFeeder<'_>, text: Rule) -> Flow<()> {
        let (len, stride) = (self.nodes[text.index()].len, feeder.row.chunks.len());
        self.keep_common_prefix(text, feeder)?;
        self.chunks.truncate(self.saved.len() * stride);
        feeder.open(text, self.saved.last().map_or(0, |stop| stop.0))?;
        if let Some(&(_, score)) = self.saved.last() {
            self.job.record(Strategy::Checkpoints);
            feeder.row.restore(&self.chunks[self.chunks.len() - stride..], score);
        }
        let mut unsaved = 0;
        while feeder.has_more(len, Band::WHOLE) {
            unsaved += feeder.advance(len, Band::WHOLE, |_, _, _| Ok(()))?;
            if unsaved >= INTERVAL && self.chunks.len() + stride <= self.max_chunks {
                self.saved.push((feeder.position(), feeder.row.score))?;
                self.chunks.extend(feeder.row.chunks.iter().copied())?;
                unsaved = 0;
            }
        }
        Ok(())
    }

    /// Drops the saved rows that do not lie in a prefix of `text` as well.
    fn keep_common_prefix(&mut self, text: Rule, feeder: &mut RowFeeder<'_>) -> Flow<()> {
        let texts = [std::mem::replace(&mut self.text, text), text];
        if self.saved.is_empty() {
            return Ok(());
        }
        let mut cursors = texts.map(|_| Cursor::new(self.job, self.nodes, Direction::Forward));
        cursors[0].seek(texts[0].number(), 0)?;
        cursors[1].seek(texts[1].number(), 0)?;
        pass_common_prefix(&mut cursors, COMPARISONS_PER_ROW * self.saved.len())?;
        self.saved.truncate(self.saved.partition_point(|stop| stop.0 <= cursors[0].position()));
        feeder.fuel.burn(cursors[0].spent() + cursors[1].spent())
    }
}

/// Moves both cursors over the rules that they have in common, for at most `max_steps`.
fn pass_common_prefix([a, b]: &mut [Cursor<'_>; 2], max_steps: usize) -> Result<()> {
    for _ in 0..max_steps {
        match (a.peek(), b.peek()) {
            ((0, _), _) | (_, (0, _)) => break,
            (of_a, of_b) if of_a == of_b => _ = (a.pass(), b.pass()),
            ((_, of_a), (_, of_b)) if of_a.len < of_b.len && of_b.is_pair() => b.split()?,
            ((_, of_a), _) if of_a.is_pair() => a.split()?,
            _ => break,
        }
    }
    Ok(())
}
