//! Counting the windows or the gapped matches of one pattern of a set.

use super::SetSearch;
use crate::search::query::Query;
use crate::{Result, fallible};
use std::sync::Arc;

impl SetSearch {
    /// The number of a pattern's matches in each text.
    pub(super) fn count_without_storing(
        &self,
        query: &Query<'_>,
        pattern: usize,
    ) -> Result<Vec<u64>> {
        let (mut job, mut counts) = (query.job.clone(), fallible::filled(query.texts.len(), 0)?);
        job.only_counts = true;
        for member in self.members(pattern..pattern + 1) {
            let member = Arc::new(self.set.get(member)?);
            let mut query = query.with_pattern(&member);
            query.job = &job;
            let found = self.sought.search(&query)?.into_counts()?;
            counts.iter_mut().zip(found).for_each(|(count, more)| *count += more);
        }
        Ok(counts)
    }
}
