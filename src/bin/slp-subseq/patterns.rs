//! The flags that give patterns.

use crate::inputs;
use crate::output::console;
use anyhow::Result;
use clap::Args;
use slp_subseq::{Options, Patterns};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// The patterns of `-e`, and the files of `-f`.
#[derive(Args, Clone)]
pub struct PatternFlags {
    /// A pattern; may be repeated
    #[arg(short = 'e', long = "pattern", value_name = "PATTERN", allow_hyphen_values = true)]
    #[arg(help_heading = "Pattern")]
    pub patterns: Vec<OsString>,
    /// A file of patterns: one a line, FASTA, or a table of primers; may be repeated
    #[arg(short = 'f', long = "pattern-file", value_name = "FILE", help_heading = "Pattern")]
    pub pattern_files: Vec<PathBuf>,
}

impl PatternFlags {
    pub fn is_empty(&self) -> bool {
        self.patterns.is_empty() && self.pattern_files.is_empty()
    }

    /// The patterns on the command line, and then those in files.
    pub fn read(&self, options: &Options) -> Result<Patterns> {
        let mut patterns = Patterns::of(self.patterns.iter().map(|text| text.as_encoded_bytes()))?;
        let is_whole = options.is_set("whole-file")?;
        let push = if is_whole { Patterns::push_whole_file } else { Patterns::push_file };
        let read_options = inputs::read_options(options)?;
        for path in &self.pattern_files {
            push(&mut patterns, inputs::input(path), &read_options).map_err(inputs::unreadable)?;
        }
        Ok(patterns)
    }

    /// For a search that found nothing: points out a pattern that is the name of a file.
    pub fn suggest_pattern_file(&self) {
        for path in self.patterns.iter().map(Path::new).filter(|path| path.is_file()) {
            let name = inputs::input(path).name();
            console::print_line(&format!(
                "note: the pattern '{name}' is the name of a file: to read patterns from it, use -f"
            ));
        }
    }
}
