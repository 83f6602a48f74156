//! Values of options that clap does not parse by itself.

use anyhow::Result;
pub use slp_subseq::values::{costs, query, range, size};
use slp_subseq::{Grammar, Matcher};

/// Names of strategies and filters, checked before any input is read.
pub fn strategies(list: &str) -> Result<String> {
    Matcher::new(&Grammar::new()).set_strategies(list)?;
    Ok(list.into())
}
