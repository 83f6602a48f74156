//! Counting the windows of many patterns.

use super::SetSearch;
use crate::Result;
use crate::runtime::Buffer;
use crate::scan::windows::Goal;
use crate::search::query::Query;
use crate::search::windows;
use std::ops::Range;
use std::sync::Arc;

/// Hands `take`, for each of `patterns` in turn, its number of windows in each text.
pub(super) fn count(
    query: &Query<'_>,
    search: &SetSearch,
    patterns: Range<usize>,
    goal: Goal,
    take: &mut dyn FnMut(&[u64]) -> Result<()>,
) -> Result<()> {
    let (mut job, mut counts) =
        (query.job.clone(), Buffer::filled(query.job, query.texts.len(), 0)?);
    job.only_counts = true;
    for pattern in patterns {
        counts.fill(0);
        for member in search.members(pattern..pattern + 1) {
            let member = Arc::new(search.set.get(member)?);
            let mut query = query.with_pattern(&member);
            query.job = &job;
            let found = windows::search(&query, goal)?.into_counts()?;
            counts.iter_mut().zip(found).for_each(|(count, more)| *count += more);
        }
        take(&counts)?;
        job.poll()?;
    }
    Ok(())
}
