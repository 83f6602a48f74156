//! What searches know about some texts that no pattern changes. A matcher and its clones build each
//! index once, and share it.

mod alphabet;
mod cache;
mod contexts;
mod frequencies;
mod join_order;
mod lanes;
mod plan;
mod weighted;
mod weights;

pub(crate) use cache::{IndexCache, Indexes};
pub(crate) use contexts::{Codes, Contexts, Stretch};
pub(crate) use join_order::{BATCH, Batch, JoinOrder};
pub(crate) use lanes::Lanes;
pub(crate) use plan::Plan;
pub(crate) use weighted::WeightedContexts;
