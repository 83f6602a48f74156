//! What all searches share: running every pattern on every collection.

mod compile;
pub mod listing;
mod options;
mod patterns;

pub use options::Options;

use crate::Status;
use crate::collection::Collection;
use crate::output::console;
use crate::output::table::Table;
use crate::reading::Reading;
use anyhow::{Context, Result};
use compile::{Compiler, Strand};
use patterns::PatternFile;
use slp_subseq::{Matcher, Rule};
use std::collections::BTreeMap;
use std::ops::ControlFlow;

/// One pattern and one collection.
pub struct Search<'a> {
    pub collection: &'a mut Collection,
    /// The rules of the collection's documents.
    pub texts: &'a [Rule],
    pub pattern_name: &'a [u8],
    pub strands: &'a [Strand],
    /// For each strand, a matcher that has its pattern.
    pub matchers: Vec<Matcher>,
    pub table: &'a mut Table,
}

impl Search<'_> {
    /// Starts a row with the columns of [`Options::columns`].
    pub fn begin_row(&mut self, document: usize, strand: usize) -> Result<&mut Table> {
        self.table.text(self.collection.document(document)?.name);
        if self.table.has_column("pattern") {
            self.table.text(self.pattern_name);
        }
        if self.table.has_column("strand") {
            self.table.text(self.strands[strand].sign);
        }
        Ok(self.table)
    }

    pub fn pattern_len(&self) -> u64 {
        self.strands[0].pattern.len() as u64
    }

    /// Runs `compute` on the matcher of each strand.
    pub fn on_strands<T>(
        &self,
        compute: impl Fn(&Matcher, &[Rule]) -> slp_subseq::Result<T>,
    ) -> Result<Vec<T>> {
        self.matchers.iter().map(|matcher| Ok(compute(matcher, self.texts)?)).collect()
    }
}

/// Calls `search`, which prints rows and tells whether it found anything.
pub fn run(
    options: &Options,
    columns: Vec<&'static str>,
    mut search: impl FnMut(&mut Search<'_>) -> Result<bool>,
) -> Result<Status> {
    options.check_stdin(None)?;
    let mut table = Table::new(&options.layout, columns)?;
    if options.quiet {
        table.silence();
    }
    let files = options.pattern_files.iter().map(|path| PatternFile::load(path));
    let files = files.collect::<Result<Vec<_>>>()?;
    let (mut found, mut tokens) = (false, Tokens::default());
    let status = options.selection.for_each(&options.paths(), |mut collection| {
        let mut patterns: Vec<_> = options.arguments().collect();
        for file in &files {
            patterns.extend(file.patterns(collection.reading, options.whole_file)?);
        }
        let compiler = Compiler::new(&options.matching, &collection)?;
        let (matcher, texts) = (options.matcher(&collection.grammar), collection.texts()?);
        tokens.are_lines |= collection.reading == Reading::Lines;
        for pattern in patterns {
            let strands = compiler
                .compile(&pattern.text, |token, occurs| tokens.record(token, occurs))
                .with_context(|| pattern.origin.clone())?;
            let mut matchers = vec![matcher.clone(); strands.len()];
            for (matcher, strand) in matchers.iter_mut().zip(&strands) {
                matcher.set_pattern(strand.pattern.clone());
            }
            found |= search(&mut Search {
                collection: &mut collection,
                texts: &texts,
                pattern_name: &pattern.name,
                strands: &strands,
                matchers,
                table: &mut table,
            })
            .map_err(|error| {
                console::blame(error, format!("{}: {}", collection.source, pattern.origin))
            })?;
            table.flush()?;
            if found && table.is_full() {
                // Unread inputs may hold the tokens that are missing so far.
                tokens = Tokens::default();
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    })?;
    tokens.note_missing();
    if status == Status::Failure && !(found && options.quiet) {
        return Ok(status);
    }
    table.finish()?;
    Ok(if found { Status::Success } else { Status::NothingFound })
}

/// Whether each token of the patterns occurs in any input. One that does not may be misspelt.
#[derive(Default)]
struct Tokens {
    occurs: BTreeMap<String, bool>,
    are_lines: bool,
}

impl Tokens {
    fn record(&mut self, token: &str, occurs: bool) {
        *self.occurs.entry(token.to_owned()).or_default() |= occurs;
    }

    fn note_missing(&self) {
        let mut missing = self.occurs.iter().filter(|entry| !entry.1).map(|entry| entry.0);
        let Some(first) = missing.next() else { return };
        let subject = match missing.count() {
            0 => format!("{first:?} never occurs"),
            more => format!("{first:?} and {more} more of the pattern tokens never occur"),
        };
        let looks_joined = first.contains(',') || self.are_lines && first.contains(' ');
        let hint = if looks_joined { "; to split a pattern, use --separator" } else { "" };
        console::note(&format!("{subject} in the input{hint}"));
    }
}
