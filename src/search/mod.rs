//! Searches on rules. Each search lists its strategies in one function, and [`Query::choose`] picks
//! one. All strategies agree on every input.

pub(crate) mod approximate;
mod contexts;
mod descent;
mod expand;
pub(crate) mod gaps;
pub(crate) mod lcs;
mod letter_sets;
mod nearby;
mod owners;
pub(crate) mod prefix;
pub(crate) mod prepare;
mod query;
mod seams;
pub(crate) mod seaweed;
pub(crate) mod sets;
mod stretches;
pub(crate) mod windows;

pub(crate) use query::Query;
