//! Collections: the tool's inputs, options and answers, for C.

// Without the readers, some options have no call that takes them.
#![cfg_attr(not(feature = "readers"), expect(dead_code))]

// The order of these modules is the order of the header.
mod options;

mod documents;

mod builder;

mod search;

#[cfg(feature = "readers")]
mod files;

mod rows;

/// cbindgen:ignore
mod answers;
/// cbindgen:ignore
mod page;
/// cbindgen:ignore
mod run;
/// cbindgen:ignore
mod settings;
/// cbindgen:ignore
mod totals;
/// cbindgen:ignore
mod watch;
