//! Collections: named documents, how they were read, and their searches for written patterns.

mod advice;
mod alphabets;
mod amplicons;
mod builder;
mod case;
mod compile;
mod constraints;
mod cursor;
mod documents;
mod event_names;
mod finder;
mod found;
mod line_numbers;
#[cfg(feature = "readers")]
mod open;
mod products;
mod results;
mod scores;
mod search;
#[cfg(feature = "readers")]
pub(crate) mod stream;
mod summary;
mod tokens;
mod totals;
mod window;

pub use builder::CollectionBuilder;
pub use documents::Collection;
pub use found::{Found, Hit};
#[cfg(feature = "readers")]
pub use open::Collections;
pub use results::{Explained, Results, Strand};
pub use scores::{Score, Scores};
#[cfg(feature = "readers")]
pub use stream::Streamed;
pub use summary::{PatternSummary, Summary};
