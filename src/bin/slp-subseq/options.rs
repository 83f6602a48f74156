//! The options that searches share.

use crate::inputs::{self, Selection};
use crate::output::table::Layout;
use crate::output::{console, progress};
use crate::values;
use anyhow::{Result, ensure};
use clap::Args;
use clap::builder::NonEmptyStringValueParser;
use slp_subseq::{Costs, Matcher, Patterns, ReadOptions, SearchOptions};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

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
    /// A file of patterns: one a line, FASTA, or a table of primers; may be repeated
    #[arg(short = 'f', long = "pattern-file", value_name = "FILE", help_heading = "Pattern")]
    pattern_files: Vec<PathBuf>,
    /// Take all of each pattern file as one pattern, unless it holds sequence records
    #[arg(long, requires = "pattern_files", help_heading = "Pattern")]
    whole_file: bool,
    /// The columns of a table of primers, by heading or number, as in name=Gene,left=2,right=3
    #[arg(
        long,
        value_name = "ROLE=COLUMN,…",
        requires = "pattern_files",
        help_heading = "Pattern"
    )]
    pattern_columns: Option<String>,
    #[command(flatten)]
    matching: Matching,
    #[command(flatten)]
    pub selection: Selection,
    #[command(flatten)]
    pub layout: Layout,
    /// Add a first column, with the file that each document was read from
    #[arg(long, help_heading = "Output")]
    pub with_file: bool,
    /// Print nothing, and stop at the first match: the exit status tells
    #[arg(short, long, help_heading = "Output")]
    pub quiet: bool,

    /// Threads for each search; 0 means all cores
    #[arg(short = 'j', long, value_name = "N", default_value_t = 0, help_heading = "Resources")]
    threads: usize,
    /// The memory that each search may use beside the grammar, such as 512M [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = values::size, help_heading = "Resources")]
    memory_limit: Option<u64>,
    /// Tell on standard error which strategy and filters each search used, and how much memory
    #[arg(long, help_heading = "Resources")]
    explain: bool,
    /// Force strategies and filters, or switch them off, as in contexts,no-seeds
    #[arg(long, value_name = "LIST", value_parser = values::strategies, help_heading = "Resources")]
    strategies: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Pattern")]
struct Matching {
    /// Match letters of either case
    #[arg(short, long)]
    ignore_case: bool,
    /// Read the pattern as IUPAC nucleotide codes, so that R matches A or G
    #[arg(long)]
    iupac: bool,
    /// Read the text as IUPAC codes too, so that its N matches any base
    #[arg(long)]
    iupac_text: bool,
    /// Also search for the reverse complement; positions stay on the forward strand
    #[arg(short, long)]
    both_strands: bool,
    /// What separates the words, lines or integers of a pattern [default: as in the text]
    #[arg(short, long, value_name = "TEXT", value_parser = NonEmptyStringValueParser::new())]
    separator: Option<String>,
}

// What a site may differ by.
#[derive(Args)]
pub struct Edits {
    /// The most edits in a match, or their total cost [default: 0; with --best, no bound]
    #[arg(short = 'k', long, value_name = "N")]
    max_edits: Option<u64>,
    /// Allow no insertions or deletions (Hamming distance)
    #[arg(long, conflicts_with = "costs")]
    substitutions_only: bool,
    /// The costs of an insertion, a deletion and a substitution [default: 1,1,1]
    #[arg(long, value_name = "I,D,S", value_parser = values::costs)]
    costs: Option<Costs>,
    /// With --iupac-text, keep only the matches that hold at most N ambiguity codes of the text
    #[arg(long, value_name = "N", requires = "iupac_text")]
    max_n: Option<u64>,
}

impl Edits {
    pub fn apply(&self, options: SearchOptions) -> SearchOptions {
        let plain =
            if self.substitutions_only { Costs::SUBSTITUTIONS_ONLY } else { Costs::LEVENSHTEIN };
        options.max_edits(self.max_edits).costs(self.costs.unwrap_or(plain)).max_n(self.max_n)
    }
}

impl Options {
    /// Whether the patterns come from options, so that there may be several.
    fn names_patterns(&self) -> bool {
        !self.patterns.is_empty() || !self.pattern_files.is_empty()
    }

    /// The columns that say what a row is about, followed by `rest`.
    pub fn columns(&self, by_strand: bool, rest: &[&'static str]) -> Vec<&'static str> {
        let mut columns = Vec::from_iter(self.with_file.then_some("file"));
        columns.push("document");
        columns.extend(self.names_patterns().then_some("pattern"));
        columns.extend((by_strand && self.matching.both_strands).then_some("strand"));
        columns.extend(rest);
        columns
    }

    /// The patterns on the command line.
    pub fn lone_patterns(&self) -> Result<Patterns> {
        let first = self.pattern.iter().filter(|_| !self.names_patterns());
        Ok(Patterns::of(first.chain(&self.patterns).map(|text| text.as_encoded_bytes()))?)
    }

    /// The patterns on the command line, then those in files.
    pub fn patterns(&self) -> Result<Patterns> {
        let mut patterns = self.lone_patterns()?;
        let push = if self.whole_file { Patterns::push_whole_file } else { Patterns::push_file };
        let mut options = self.selection.read_as.options();
        if let Some(spec) = &self.pattern_columns {
            options = options.pattern_columns(spec)?;
        }
        for path in &self.pattern_files {
            push(&mut patterns, inputs::input(path), &options).map_err(inputs::unreadable)?;
        }
        Ok(patterns)
    }

    /// For a search that found nothing: points out a pattern that is the name of a file.
    pub fn suggest_pattern_file(&self) {
        let first = self.pattern.iter().filter(|_| !self.names_patterns());
        for path in first.chain(&self.patterns).map(Path::new).filter(|path| path.is_file()) {
            let name = inputs::input(path).name();
            console::print_line(&format!(
                "note: the pattern '{name}' is the name of a file: to read patterns from it, use -f"
            ));
        }
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        let first = self.pattern.iter().filter(|_| self.names_patterns()).map(PathBuf::from);
        first.chain(self.inputs.iter().cloned()).collect()
    }

    /// Fails if more than one of the inputs, the pattern files and `other` is standard input.
    pub fn check_stdin(&self, other: Option<&PathBuf>) -> Result<()> {
        let paths = self.paths();
        let named = paths.iter().chain(&self.pattern_files).chain(other);
        let uses = named.filter(|path| inputs::is_stdin(path)).count();
        ensure!(uses + usize::from(paths.is_empty()) <= 1, "standard input can be read only once");
        Ok(())
    }

    pub fn read_options(&self) -> ReadOptions {
        self.selection.read_as.options().threads(self.threads)
    }

    pub fn search_options(&self) -> SearchOptions {
        SearchOptions::new()
            .ignore_case(self.matching.ignore_case)
            .iupac(self.matching.iupac)
            .iupac_text(self.matching.iupac_text)
            .both_strands(self.matching.both_strands)
            .separator(self.matching.separator.as_deref())
            .threads(self.threads)
            .memory_limit(self.memory_limit.unwrap_or(Matcher::DEFAULT_MEMORY_LIMIT))
            .strategies(self.strategies.as_deref().unwrap_or_default())
            .explain(self.explain)
            .progress(progress::watch("searching"))
            .notes(console::notes())
    }
}
