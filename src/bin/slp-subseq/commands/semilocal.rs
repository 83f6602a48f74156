//! `semilocal`: LCS scores between parts of a document and parts of the pattern.

use crate::options::Options;
use crate::{Status, inputs, search, values};
use anyhow::{Result, ensure};
use clap::Args;
use slp_subseq::{Collection, Patterns, SearchOptions};
use std::ops::Range;
use std::path::PathBuf;

#[derive(Args)]
pub struct Semilocal {
    /// A range of the document and one of the pattern, as in ..100,5.. ; may be repeated
    #[arg(long = "query", value_name = "TEXT_RANGE,PATTERN_RANGE", value_parser = values::query)]
    #[arg(required_unless_present = "query_file")]
    queries: Vec<Query>,
    /// A file of queries, one a line
    #[arg(long, value_name = "FILE")]
    query_file: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

/// A range of the document, and one of the pattern.
type Query = (Range<u64>, Range<u64>);

impl Semilocal {
    pub fn run(&self) -> Result<Status> {
        let queries = self.all_queries()?;
        let columns = ["start", "end", "pattern_start", "pattern_end", "lcs"];
        let ask = |collection: &Collection, patterns: &Patterns, options: &SearchOptions| {
            collection.semilocal(patterns, &queries, options)
        };
        search::run(&self.options, self.options.columns(true, &columns), ask, |printer, scores| {
            let mut found = false;
            for score in scores {
                let score = score?;
                let (text, pattern) = (score.text_range, score.pattern_range);
                let row = printer.begin_row(score.document, score.strand)?;
                row.number(text.start).number(text.end).number(pattern.start).number(pattern.end);
                row.number(score.length).end_row()?;
                found |= score.length > 0;
                if found && row.is_full() {
                    break;
                }
            }
            Ok(found)
        })
    }

    fn all_queries(&self) -> Result<Vec<Query>> {
        let mut queries = self.queries.clone();
        self.options.check_stdin(self.query_file.as_ref())?;
        if let Some(file) = self.query_file.as_deref().map(inputs::input) {
            file.for_each_line(&self.options.selection.read_as.options(), |line| {
                queries.push(values::query(line)?);
                Ok(())
            })
            .map_err(inputs::unreadable)?;
            ensure!(!queries.is_empty(), "{}: it holds no queries", file.name());
        }
        Ok(queries)
    }
}
