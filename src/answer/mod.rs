//! Answering a request on a collection.
//!
//! Every call compiles its patterns into one [`Search`](search::Search), and gives [`Results`] that run
//! it as they are read.

mod amplicons;
mod best;
mod compile;
mod constraints;
mod cursor;
mod dropouts;
mod find;
mod found;
mod group;
mod hit;
mod prepare;
mod products;
mod results;
mod scores;
mod search;
mod summary;
mod totals;
mod variants;

pub use found::Found;
pub use hit::{Hit, Strand};
pub use results::Results;
pub use scores::{Score, Scores};
pub use search::Explained;
pub use summary::{PatternSummary, Summary};
