//! Which texts a pattern matches, and with how few edits.

use super::SetSearch;
use super::documents::Bits;
use super::pass::Pass;
use super::rows::Row;
use super::state::Kept;
use crate::pattern::Chunk;
use crate::runtime::{Buffer, Job};
use crate::search::query::Query;
use crate::{Result, fallible};
use std::ops::Range;

/// The answers for as many patterns as one pass has bits for. Each distance at which a pattern has
/// rows is a column.
pub(super) struct EditRows {
    first_pattern: usize,
    /// Each pattern's columns, the least distance first, unless the contexts cannot tell its rows.
    columns: Buffer<Option<Range<usize>>>,
    edits: Buffer<u64>,
    /// The columns that each text holds.
    of_text: Buffer<Chunk>,
}

impl EditRows {
    fn new(job: &Job, pass: &Pass<'_>, first_pattern: usize) -> Result<Self> {
        let (mut columns, mut edits) = (Buffer::new(job), Buffer::new(job));
        let (mut rows, mut places, mut ranges) =
            (Buffer::new(job), Buffer::new(job), Buffer::new(job));
        for pattern in first_pattern..pass.batch.patterns.end {
            let mut is_whole = true;
            rows.clear();
            for member in pass.search.members(pattern..pattern + 1) {
                let mut keep = |Row { edits, context, .. }| rows.push((edits, context));
                is_whole = is_whole && pass.for_each_row(member, &mut keep)?;
            }
            rows.sort_unstable();
            let levels = rows.chunk_by(|a, b| a.0 == b.0);
            let wanted = edits.len()..edits.len() + levels.clone().count();
            if is_whole && wanted.end > Chunk::BITS && wanted.start > 0 {
                break;
            }
            is_whole &= wanted.end <= Chunk::BITS;
            for level in levels.filter(|_| is_whole) {
                edits.push(level[0].0)?;
                ranges.push(places.len()..places.len() + level.len())?;
                places.extend(level.iter().map(|row| row.1))?;
            }
            columns.push(is_whole.then_some(wanted))?;
        }
        let (graph, mut of_text) =
            (pass.graph(), Buffer::with_capacity(job, pass.plan.roots.len())?);
        let places = ranges.iter().map(|range| &places[range.clone()]);
        Bits::new(job, &graph)?.pass(job, &graph, places, |held| of_text.push(held))?;
        Ok(Self { first_pattern, columns, edits, of_text })
    }

    fn has(&self, pattern: usize) -> bool {
        (self.first_pattern..self.first_pattern + self.columns.len()).contains(&pattern)
    }

    fn of(&self, pattern: usize) -> Result<Option<Vec<Option<u64>>>> {
        let Some(columns) = &self.columns[pattern - self.first_pattern] else { return Ok(None) };
        let least = |held| {
            let first =
                columns.clone().find(|&column| Chunk::bit(std::slice::from_ref(held), column));
            first.map(|column| self.edits[column])
        };
        fallible::collect(self.of_text.iter().map(least)).map(Some)
    }
}

impl SetSearch {
    /// For each text, the fewest edits of a pattern's matches there, if it has any. A window has 0.
    pub(crate) fn least_edits(
        &self,
        query: &Query<'_>,
        pattern: usize,
    ) -> Result<Vec<Option<u64>>> {
        if !self.sought.is_approximate() {
            let counts = self.counts(query, pattern)?;
            return fallible::collect(counts.into_iter().map(|count| (count > 0).then_some(0)));
        }
        let shared = self.shared(query, pattern, |pass, extras| {
            extras.edit_rows.take_if(|rows| !rows.has(pattern));
            match &mut extras.edit_rows {
                Some(rows) => rows,
                none => {
                    none.insert(Kept::build(pass.job, |job| EditRows::new(job, pass, pattern))?)
                }
            }
            .of(pattern)
        })?;
        if let Some(least) = shared.flatten() {
            return Ok(least);
        }
        let mut least = fallible::filled(query.texts.len(), None)?;
        for member in self.members(pattern..pattern + 1) {
            let matches = self.matches(query, member)?;
            for (text, least) in least.iter_mut().enumerate() {
                *least = least.iter().copied().chain(matches.least_edits(text)?).min();
            }
        }
        Ok(least)
    }
}
