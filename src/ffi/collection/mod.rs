//! Collections: the tool's inputs, options and reports, for C.

// The order of these modules is the order of the header.
#[cfg(feature = "readers")]
mod files;

mod search;

mod rows;

mod options;

mod documents;

mod builder;

/// cbindgen:ignore
mod notes;
