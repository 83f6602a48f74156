//! The lane scan for bounded windows: 32 segments of text at once, one in each lane of a vector.
//!
//! For each position j of the pattern, a lane keeps the latest start of a stretch that holds the
//! pattern up to j. One symbol then costs a comparison and a selection for each position:
//!
//! ```text
//! for j in (0..n).rev() {
//!     if pattern[j] == symbol { start[j] = if j == 0 { now } else { start[j - 1] } }
//! }
//! ```
//!
//! A minimal window ends wherever `start[n - 1]` changes.

mod kernel;
mod scanner;
mod short;
#[cfg(test)]
mod tests;
mod transposed;

pub(crate) use scanner::{Counts, LaneScanner, LaneWorkspace, WindowLengths};
pub(crate) use transposed::{LANES, Segment, Transposed};
