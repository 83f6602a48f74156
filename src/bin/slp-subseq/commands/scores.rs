//! `contains` and `lcs`: one number for each document.

use crate::Status;
use crate::options::Options;
use crate::output::table::Table;
use crate::search;
use anyhow::Result;
use slp_subseq::{Collection, Patterns, Results, Scores, SearchOptions};

pub fn contains(options: &Options) -> Result<Status> {
    let columns = ["contains", "prefix", "pattern_length"];
    run(options, &columns, Collection::prefixes, |row, prefix, pattern_len| {
        row.boolean(prefix == pattern_len).number(prefix).number(pattern_len);
        prefix == pattern_len
    })
}

pub fn lcs(options: &Options) -> Result<Status> {
    run(options, &["lcs", "pattern_length"], Collection::lcs, |row, lcs, pattern_len| {
        row.number(lcs).number(pattern_len);
        lcs > 0
    })
}

/// `fill` gets a row, a score and the pattern's length, and tells whether that counts as found.
fn run(
    options: &Options,
    columns: &[&'static str],
    compute: fn(&Collection, &Patterns, &SearchOptions) -> slp_subseq::Result<Results<Scores>>,
    fill: impl Fn(&mut Table, u64, u64) -> bool,
) -> Result<Status> {
    search::run(options, options.columns(true, columns), compute, |printer, scores| {
        let mut found = false;
        for score in scores {
            let score = score?;
            let row = printer.begin_row(score.document, score.strand)?;
            found |= fill(row, score.length, score.pattern_range.end);
            row.end_row()?;
        }
        Ok(found)
    })
}
