//! Building the indexes that later searches are likely to choose.

use super::approximate::{self, EditRequest};
use super::contexts;
use super::query::Query;
use crate::Result;
use crate::index::Lanes;
use crate::scan::approximate::Model;

/// Builds the indexes for windows, and for matches of up to `max_len` positions under `request`. Lanes
/// are built only for whole texts, since other lanes depend on a bound on windows that is not known yet.
pub(crate) fn all(query: &Query<'_>, max_len: usize, request: EditRequest) -> Result<()> {
    let job = query.job;
    let model = Model::new(max_len, request.costs, request.max_edits)?;
    let list = query.indexes();
    list.skip_early_searches();
    let plan = query.plan()?;
    plan.is_low(job)?;
    list.join_order(job, &plan)?;
    list.frequencies(job, &plan)?;
    if query.longest_len() <= Lanes::WHOLE as u64 {
        list.lanes(job, &plan, Lanes::WHOLE)?;
    }
    let scan_cost = contexts::cost(query, model.longest_match(), approximate::SCAN_COST);
    if scan_cost < approximate::expand_cost(query) {
        list.prepare_contexts(job, &plan, model.longest_match())?;
    }
    list.prepare_weighted_contexts(job, &plan, request.reach(&model))
}
