//! `contains` and `lcs`: one number for each document.

use crate::Status;
use crate::options::Options;
use crate::output::table::Table;
use crate::search;
use anyhow::Result;
use clap::Args;
use slp_subseq::{Collection, Patterns, Results, Score, Scores, SearchOptions};

pub fn contains(options: &Options) -> Result<Status> {
    let columns = ["contains", "prefix", "pattern_length"];
    run(options, &columns, Collection::prefixes, |row, score| {
        let (prefix, pattern_len) = (score.length, score.pattern_range.end);
        row.boolean(prefix == pattern_len).number(prefix).number(pattern_len);
        prefix == pattern_len
    })
}

#[derive(Args)]
pub struct Lcs {
    /// Add each document's length, and 2 * LCS / (length + pattern length)
    #[arg(long)]
    similarity: bool,
    #[command(flatten)]
    options: Options,
}

impl Lcs {
    pub fn run(&self) -> Result<Status> {
        let mut columns = vec!["lcs", "pattern_length"];
        if self.similarity {
            columns.extend(["length", "similarity"]);
        }
        run(&self.options, &columns, Collection::lcs, |row, score| {
            row.number(score.length).number(score.pattern_range.end);
            if self.similarity {
                row.number(score.text_range.end).fraction(score.similarity());
            }
            score.length > 0
        })
    }
}

/// `fill` gets a row and a score, and tells whether that counts as found.
fn run(
    options: &Options,
    columns: &[&'static str],
    compute: fn(&Collection, &Patterns, &SearchOptions) -> slp_subseq::Result<Results<Scores>>,
    fill: impl Fn(&mut Table, &Score) -> bool + Sync,
) -> Result<Status> {
    search::run(options, options.columns(true, columns), compute, |printer, scores| {
        let mut found = false;
        for score in scores {
            let score = score?;
            let row = printer.begin_row(score.document, score.strand)?;
            found |= fill(row, &score);
            row.end_row()?;
        }
        Ok(found)
    })
}
