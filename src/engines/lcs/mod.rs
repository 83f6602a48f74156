//! LCS scores and semi-local kernels.

use super::Query;
use super::seaweed::{Schedule, Semilocal};
use crate::Result;

pub(crate) fn scores(query: &Query<'_>) -> Result<Vec<u64>> {
    Schedule::of_texts(query.job, query.plan()?, query.pattern)?.scores()
}

pub(crate) fn semilocal(query: &Query<'_>) -> Result<Semilocal> {
    let kernel = Schedule::of_texts(query.job, query.plan()?, query.pattern)?.kernel()?;
    Semilocal::new(kernel, query.rules[query.texts[0].index()].len, query.pattern.len())
}
