//! Approximate matching in a plain string. `docs/approximate.md` teaches the method.

mod alignment;
mod ambiguity;
mod filter;
mod matching;
mod model;
mod myers;
mod periods;
mod scanner;
mod seed_summary;
mod set;
mod start;
mod wavefront;

pub use alignment::Alignment;
pub(crate) use alignment::{align, align_within};
pub(crate) use ambiguity::{AmbiguityScanner, Grade};
pub(crate) use model::Model;
pub(crate) use scanner::EditScanner;
pub(crate) use seed_summary::{SeedSummariser, SeedSummary};
pub(crate) use set::{CandidateEnds, SetFilter};
pub(crate) use start::StartSearch;
