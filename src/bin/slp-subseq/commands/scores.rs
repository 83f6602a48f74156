//! `contains` and `lcs`: one number for each document.

use crate::Status;
use crate::output::table::Table;
use crate::search::{self, Options};
use anyhow::Result;
use slp_subseq::{Matcher, Rule};

pub fn contains(options: &Options) -> Result<Status> {
    let columns = ["contains", "prefix", "pattern_length"];
    run(options, &columns, Matcher::prefixes, |row, prefix, pattern_len| {
        row.boolean(prefix == pattern_len).number(prefix).number(pattern_len);
        prefix == pattern_len
    })
}

pub fn lcs(options: &Options) -> Result<Status> {
    run(options, &["lcs", "pattern_length"], Matcher::lcs, |row, lcs, pattern_len| {
        row.number(lcs).number(pattern_len);
        lcs > 0
    })
}

/// `fill` gets a row, a score and the pattern's length, and tells whether that counts as found.
fn run(
    options: &Options,
    columns: &[&'static str],
    compute: fn(&Matcher, &[Rule]) -> slp_subseq::Result<Vec<u64>>,
    fill: impl Fn(&mut Table, u64, u64) -> bool,
) -> Result<Status> {
    search::run(options, options.columns(true, columns), |search| {
        let (strands, pattern_len) = (search.on_strands(compute)?, search.pattern_len());
        let mut found = false;
        for document in 0..search.texts.len() {
            for (strand, scores) in strands.iter().enumerate() {
                let row = search.begin_row(document, strand)?;
                found |= fill(row, scores[document], pattern_len);
                row.end_row()?;
            }
        }
        Ok(found)
    })
}
