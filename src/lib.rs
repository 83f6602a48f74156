//! Search grammar-compressed text without expanding it.

mod compress;
mod costs;
mod engines;
mod error;
mod fallible;
mod ffi;
mod formats;
mod grammar;
mod job;
mod matcher;
mod matches;
mod pattern;
mod plan;
mod simd;

pub use compress::*;
pub use costs::Costs;
pub use engines::Engine;
pub use engines::approximate::Alignment;
pub use engines::seaweed::Semilocal;
pub use error::{Error, Result};
pub use formats::*;
pub use grammar::{Document, Grammar, MAX_TEXT_LEN, Rule, Symbol};
pub use job::Progress;
pub use matcher::{Matcher, UNBOUNDED};
pub use matches::{Match, Matches};
pub use pattern::{Class, Pattern, PatternOptions};
pub use simd::kernel_set;

// The unit tests share their generators and references with the integration tests.
#[cfg(test)]
extern crate self as slp_subseq;
#[cfg(test)]
#[path = "../tests/common/mod.rs"]
mod testing;
