//! Collections: named documents, how they were read, and subsets of them.

mod advice;
mod alphabets;
mod builder;
pub(crate) mod case;
mod documents;
mod extract_cache;
mod line_index;
mod line_numbers;
mod names;
#[cfg(feature = "readers")]
mod open;
#[cfg(feature = "readers")]
pub(crate) mod stream;
mod subset;
mod tokens;

pub use builder::CollectionBuilder;
pub use documents::Collection;
#[cfg(feature = "readers")]
pub use open::Collections;
#[cfg(feature = "readers")]
pub use stream::Streamed;
