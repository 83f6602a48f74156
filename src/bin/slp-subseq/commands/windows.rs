//! `windows`: where the pattern occurs as a subsequence.

use crate::Status;
use crate::listing::{Details, ListOptions};
use crate::options::Options;
use anyhow::Result;
use clap::Args;
use slp_subseq::{SearchOptions, UNBOUNDED};
use std::ffi::OsString;

#[derive(Args)]
pub struct Windows {
    /// Keep the minimal windows of at most N symbols [default: of any length]
    #[arg(long, value_name = "N")]
    within: Option<u64>,
    /// Print every window of exactly N symbols that holds the pattern, minimal or not
    #[arg(long, value_name = "N", conflicts_with = "within")]
    width: Option<u64>,
    /// Keep only the windows that hold none of these symbols, written as a pattern is; may be repeated
    #[arg(long, value_name = "SYMBOLS")]
    without: Vec<OsString>,
    /// Add the leftmost positions of the pattern's symbols in each window
    #[arg(long, conflicts_with = "totals")]
    positions: bool,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    list: ListOptions,
}

impl Windows {
    pub fn run(&self) -> Result<Status> {
        let details = Details { positions: self.positions, ..Details::default() };
        let max_len = self.within.unwrap_or(UNBOUNDED);
        self.list.run(&self.options, details, |collection, patterns, options| {
            let excluded = self.without.iter().map(|symbols| symbols.as_encoded_bytes());
            let options = excluded.fold(options, SearchOptions::without);
            match self.width {
                Some(width) => collection.fixed_windows(patterns, width, &options),
                None => collection.minimal_windows(patterns, max_len, &options),
            }
        })
    }
}
