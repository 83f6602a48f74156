//! Algorithms on plain strings. Nothing here knows of rules.

pub(crate) mod approximate;
mod excluded;
pub(crate) mod gaps;
pub(crate) mod greedy;
pub(crate) mod lanes;
pub(crate) mod lcs;
mod scanner;
pub(crate) mod windows;

pub(crate) use excluded::Excluded;
pub(crate) use scanner::{BYTE_CODES, Code, HitRun, Hits, Scanner};
