//! What is asked: patterns as they are written, options, and the request that checks them.

mod options;
pub(crate) mod pairs;
pub(crate) mod pattern_notes;
pub(crate) mod patterns;
mod question;
#[cfg(feature = "stream")]
mod regex_notes;
mod search_options;
mod value;
pub mod values;

pub use options::Options;
pub use patterns::{ListedPattern, Patterns};
pub use question::Request;
pub(crate) use question::{DEFAULT_MAX_AMPLICON_LEN, MatchQuestion, MatchReport, Question, Totals};
pub use search_options::{Report, SearchOptions};
