//! What is asked: patterns as they are written, and the options of their search.

pub(crate) mod pairs;
pub(crate) mod pattern_notes;
pub(crate) mod patterns;
mod search_options;
pub mod values;

pub use patterns::{ListedPattern, Patterns};
pub use search_options::{Report, SearchOptions};
