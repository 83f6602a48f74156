//! The bit-parallel LCS table of a plain string, a row at a time.

mod band;
mod bits;
mod row;

pub(crate) use band::{Band, widen_until_exact};
pub(crate) use bits::MAX_STEPS;
pub(crate) use row::{BitRow, SPARSE_STEP_COST, step_cost};
