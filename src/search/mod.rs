//! The search algorithms. Each answers a [`Query`] in several ways that agree on every input.

pub(crate) mod approximate;
pub(crate) mod lcs;
pub(crate) mod prefix;
mod query;
pub(crate) mod seaweed;
pub(crate) mod windows;

pub use query::Engine;
pub(crate) use query::Query;
