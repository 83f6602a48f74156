//! The options that every search takes.

use super::compile::Matching;
use super::patterns::Written;
use crate::input::{Selection, archive};
use crate::output::progress;
use crate::output::table::Layout;
use crate::values;
use anyhow::{Result, ensure};
use clap::Args;
use slp_subseq::{Grammar, Matcher};
use std::ffi::OsString;
use std::path::PathBuf;

#[derive(Args)]
pub struct Options {
    /// What to look for; with -e or -f, this is the first input instead
    #[arg(required_unless_present_any = ["patterns", "pattern_files"], help_heading = None)]
    pattern: Option<OsString>,
    /// Files, folders, .slp, .Z or Re-Pair files [default: standard input]
    #[arg(value_name = "INPUT", help_heading = None)]
    inputs: Vec<PathBuf>,

    /// A pattern; may be repeated
    #[arg(short = 'e', long = "pattern", value_name = "PATTERN", allow_hyphen_values = true)]
    #[arg(help_heading = "Pattern")]
    patterns: Vec<OsString>,
    /// A file of patterns, one a line or as FASTA or FASTQ; may be repeated
    #[arg(short = 'f', long = "pattern-file", value_name = "FILE", help_heading = "Pattern")]
    pub(super) pattern_files: Vec<PathBuf>,
    /// Take all of each pattern file as one pattern, unless it holds sequence records
    #[arg(long, requires = "pattern_files", help_heading = "Pattern")]
    pub(super) whole_file: bool,
    #[command(flatten)]
    pub(super) matching: Matching,
    #[command(flatten)]
    pub(super) selection: Selection,
    #[command(flatten)]
    pub layout: Layout,
    /// Print nothing, and stop at the first match: the exit status tells
    #[arg(short, long, help_heading = "Output")]
    pub(super) quiet: bool,

    /// Threads for each search; 0 means all cores
    #[arg(short = 'j', long, value_name = "N", default_value_t = 0, help_heading = "Resources")]
    threads: usize,
    /// The memory that each search may use beside the grammar, such as 512M [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = values::size, help_heading = "Resources")]
    memory_limit: Option<u64>,
}

impl Options {
    /// Whether the patterns come from options, so that there may be several.
    fn names_patterns(&self) -> bool {
        !self.patterns.is_empty() || !self.pattern_files.is_empty()
    }

    /// The columns that say what a row is about, followed by `rest`.
    pub fn columns(&self, by_strand: bool, rest: &[&'static str]) -> Vec<&'static str> {
        let mut columns = vec!["document"];
        columns.extend(self.names_patterns().then_some("pattern"));
        columns.extend((by_strand && self.matching.both_strands).then_some("strand"));
        columns.extend(rest);
        columns
    }

    /// The patterns on the command line.
    pub(super) fn arguments(&self) -> impl Iterator<Item = Written> {
        let first = self.pattern.iter().filter(|_| !self.names_patterns());
        first.chain(&self.patterns).map(|text| Written::argument(text))
    }

    pub(super) fn paths(&self) -> Vec<PathBuf> {
        let first = self.pattern.iter().filter(|_| self.names_patterns()).map(PathBuf::from);
        first.chain(self.inputs.iter().cloned()).collect()
    }

    /// Fails if more than one of the inputs, the pattern files and `other` is standard input.
    pub fn check_stdin(&self, other: Option<&PathBuf>) -> Result<()> {
        let paths = self.paths();
        let named = paths.iter().chain(&self.pattern_files).chain(other);
        let uses = named.filter(|path| archive::is_stdin(path)).count();
        ensure!(uses + usize::from(paths.is_empty()) <= 1, "standard input can be read only once");
        Ok(())
    }

    pub fn matcher(&self, grammar: &Grammar) -> Matcher {
        let mut matcher = Matcher::new(grammar);
        matcher.set_threads(self.threads);
        matcher.set_memory_limit(self.memory_limit.unwrap_or(Matcher::DEFAULT_MEMORY_LIMIT));
        matcher.set_progress(progress::watch("searching"));
        matcher
    }
}
