//! `semilocal`: LCS scores between parts of a document and parts of the pattern.

use crate::Status;
use crate::input::archive::{self, Place};
use crate::input::{files, text};
use crate::reading::Reading;
use crate::search::{self, Options, Search};
use crate::values::Span;
use anyhow::{Context, Result, ensure};
use clap::Args;
use std::ops::Range;
use std::path::PathBuf;

#[derive(Args)]
pub struct Semilocal {
    /// A range of the document and one of the pattern, as in ..100,5.. ; may be repeated
    #[arg(long = "query", value_name = "TEXT_RANGE,PATTERN_RANGE", value_parser = parse_query)]
    #[arg(required_unless_present = "query_file")]
    queries: Vec<Query>,
    /// A file of queries, one a line
    #[arg(long, value_name = "FILE")]
    query_file: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy)]
struct Query {
    text: Span,
    pattern: Span,
}

fn parse_query(query: &str) -> Result<Query> {
    let (text, pattern) =
        query.split_once(',').context("a query is two ranges, as in ..100,5..")?;
    Ok(Query { text: text.parse()?, pattern: pattern.parse()? })
}

impl Semilocal {
    pub fn run(&self) -> Result<Status> {
        let queries = self.all_queries()?;
        let columns = ["start", "end", "pattern_start", "pattern_end", "lcs"];
        search::run(&self.options, self.options.columns(true, &columns), |search| {
            let mut found = false;
            for document in 0..search.texts.len() {
                for strand in 0..search.strands.len() {
                    if found && search.table.is_full() {
                        return Ok(true);
                    }
                    found |= self.answer(search, document, strand, &queries)?;
                }
            }
            Ok(found)
        })
    }

    fn all_queries(&self) -> Result<Vec<Query>> {
        let mut queries = self.queries.clone();
        self.options.check_stdin(self.query_file.as_ref())?;
        if let Some(path) = &self.query_file {
            let read = |stream| {
                text::for_each_token(stream, Reading::Lines, |line| {
                    parse_query(line).map(|query| queries.push(query))
                })
            };
            archive::open(path, Place::default()).and_then(read).context(files::name(path))?;
            ensure!(!queries.is_empty(), "{}: it holds no queries", files::name(path));
        }
        Ok(queries)
    }

    /// Prints a row for each query, and tells whether any score is above 0.
    fn answer(
        &self,
        search: &mut Search<'_>,
        document: usize,
        strand: usize,
        queries: &[Query],
    ) -> Result<bool> {
        let rule = search.texts[document];
        let (text_len, pattern_len) =
            (search.collection.grammar.length(rule)?, search.pattern_len());
        let whole = search.matchers[strand].semilocal(rule)?;
        // The scores of the last part of the document that needed a search of its own.
        let mut part: Option<(Range<u64>, slp_subseq::Semilocal)> = None;
        let mut found = false;
        for query in queries {
            let text = query.text.clamped(text_len);
            let pattern = query.pattern.within(pattern_len)?;
            let lcs = if text == (0..text_len) {
                whole.string_substring(pattern.start, pattern.end)
            } else if text.start == 0 && pattern.end == pattern_len {
                whole.prefix_suffix(text.end, pattern.start)
            } else if text.end == text_len && pattern.start == 0 {
                whole.suffix_prefix(text.start, pattern.end)
            } else {
                let scores = match part.take().filter(|(range, _)| *range == text) {
                    Some((_, scores)) => scores,
                    None => {
                        let slice = search.collection.grammar.add_slice(rule, text.clone())?;
                        let mut matcher = self.options.matcher(&search.collection.grammar);
                        matcher.set_pattern(search.strands[strand].pattern.clone());
                        matcher.semilocal(slice)?
                    }
                };
                part.insert((text.clone(), scores)).1.string_substring(pattern.start, pattern.end)
            }?;
            found |= lcs > 0;
            let row = search.begin_row(document, strand)?.number(text.start).number(text.end);
            row.number(pattern.start).number(pattern.end).number(lcs).end_row()?;
        }
        Ok(found)
    }
}
