//! What searches know about some texts that no pattern changes. A matcher and its clones build each
//! index once, and share it.

mod alphabet;
mod ancestry;
mod cache;
mod contexts;
mod frequencies;
mod join_order;
mod lanes;
mod plan;
mod selection;
mod slot;
mod text_list;
mod weighted;
mod weights;

pub(crate) use ancestry::{Ancestry, Climber, Graph};
pub(crate) use cache::IndexCache;
pub(crate) use contexts::{Codes, Contexts, Stretch};
pub(crate) use join_order::{BATCH, JoinBatch, JoinOrder};
pub(crate) use lanes::Lanes;
pub(crate) use plan::Plan;
pub(crate) use selection::{SelectedTexts, selected};
pub(crate) use slot::MarginSlot;
pub(crate) use text_list::TextList;
pub(crate) use weighted::WeightedContexts;
