//! Which texts a pattern matches, and with how few edits.

use super::batch::Carried;
use super::documents::BitPass;
use super::pass::SetPass;
use super::{SetSearch, per_text};
use crate::matches::Wanted;
use crate::pattern::Chunk;
use crate::runtime::{Buffer, Job};
use crate::search::query::Query;
use crate::{Result, fallible};
use std::ops::Range;

/// The answers for as many patterns as one pass has bits for. Each distance at which a pattern has
/// rows is a *level*, and takes one bit.
pub(super) struct EditTable {
    first_pattern: usize,
    /// Each pattern's levels, the least distance first, unless the contexts cannot tell its rows.
    levels: Buffer<Option<Range<usize>>>,
    /// The distance of each level.
    edits: Buffer<u64>,
    /// The texts that have rows at any level, ascending.
    texts: Buffer<usize>,
    /// The levels at which each of those texts has rows.
    held: Buffer<Chunk>,
}

impl EditTable {
    fn new(job: &Job, pass: &SetPass<'_>, first_pattern: usize) -> Result<Self> {
        let mut levels = Buffer::new(job);
        let mut edits = Buffer::new(job);
        // The contexts of one level after another, and where each level has its own.
        let mut places = Buffer::new(job);
        let mut ranges = Buffer::new(job);
        // The distance and the context of each of one pattern's rows.
        let mut found = Buffer::new(job);
        for pattern in first_pattern..pass.batch.patterns.end {
            let mut is_whole = true;
            found.clear();
            for member in pass.search.members(pattern..pattern + 1) {
                is_whole = is_whole
                    && pass
                        .for_each_row(member, &mut |rows| found.push((rows.edits, rows.context)))?;
            }
            found.sort_unstable();
            let by_distance = found.chunk_by(|a, b| a.0 == b.0);
            let bits = edits.len()..edits.len() + by_distance.clone().count();
            if is_whole && bits.end > Chunk::BITS && bits.start > 0 {
                break;
            }
            is_whole &= bits.end <= Chunk::BITS;
            for level in by_distance.filter(|_| is_whole) {
                edits.push(level[0].0)?;
                ranges.push(places.len()..places.len() + level.len())?;
                places.extend(level.iter().map(|row| row.1))?;
            }
            levels.push(is_whole.then_some(bits))?;
        }
        let graph = pass.graph();
        let mut texts = Buffer::new(job);
        let mut held = Buffer::new(job);
        let sets = ranges.iter().map(|range| &places[range.clone()]);
        BitPass::new(job, &graph)?.run(job, &graph, sets, |text, bits| {
            if bits != Chunk::ZEROS {
                texts.push(text)?;
                held.push(bits)?;
            }
            Ok(())
        })?;
        Ok(Self { first_pattern, levels, edits, texts, held })
    }

    fn has(&self, pattern: usize) -> bool {
        (self.first_pattern..self.first_pattern + self.levels.len()).contains(&pattern)
    }

    fn of(&self, pattern: usize) -> Result<Option<Vec<(usize, u64)>>> {
        let Some(levels) = &self.levels[pattern - self.first_pattern] else { return Ok(None) };
        let texts = if levels.is_empty() { &[] } else { &self.texts[..] };
        let mut least = fallible::with_capacity(texts.len())?;
        for (&text, held) in texts.iter().zip(self.held.chunks(1)) {
            if let Some(level) = levels.clone().find(|&level| Chunk::bit(held, level)) {
                least.push((text, self.edits[level]));
            }
        }
        Ok(Some(least))
    }
}

impl SetSearch {
    /// Each text in which a pattern has a match, in order, with the fewest edits there. A window has 0.
    pub(crate) fn least_edits(
        &self,
        query: &Query<'_>,
        pattern: usize,
    ) -> Result<Vec<(usize, u64)>> {
        let together = |pass: &SetPass<'_>| {
            let mut table = pass.job.lock(pass.edit_table)?;
            table.take_if(|table| !table.has(pattern));
            let table = match &mut *table {
                Some(table) => table,
                none => {
                    none.insert(Carried::build(pass.job, |job| EditTable::new(job, pass, pattern))?)
                }
            };
            table.of(pattern)
        };
        let wanted = if self.sought.max_edits() == 0 { Wanted::Counts } else { Wanted::Matches };
        let alone = || per_text::least_edits(self.on_strands(&query.wanting(wanted), pattern));
        self.choose(query, pattern, together, alone)
    }
}
