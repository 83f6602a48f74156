//! `patterns`: the patterns and the pairs of primers, as they were read.

use super::Arguments;
use crate::Status;
use crate::output::console;
use crate::output::table::{OutputFlags, OutputTable};
use crate::patterns::PatternFlags;
use anyhow::Result;
use clap::{Args, Command};
use slp_subseq::{Call, Column, Options, Rows};
use std::path::PathBuf;

const PAGE_LEN: usize = 1024;

#[derive(Args)]
pub struct ListPatterns {
    /// Files of patterns, as for -f
    #[arg(value_name = "FILE", required_unless_present_any = ["patterns", "pattern_files"])]
    files: Vec<PathBuf>,
    #[command(flatten)]
    pattern_flags: PatternFlags,
    #[command(flatten)]
    layout: OutputFlags,
}

impl Arguments for ListPatterns {
    fn adapt(command: Command) -> Command {
        command.mut_arg("as", |arg| {
            arg.help("The reading of the text to be searched [default: fasta]")
        })
    }

    fn run(&self, _: &[Call], options: Options) -> Result<Status> {
        let mut flags = self.pattern_flags.clone();
        flags.pattern_files.extend(self.files.iter().cloned());
        let mut rows = Rows::of_patterns(&flags.read(&options)?, &options, console::notes())?;
        let headings = rows.page().columns().iter().map(Column::name).collect();
        let mut table = OutputTable::new(&self.layout, headings)?;
        while let page = rows.next_page(PAGE_LEN)?
            && !page.is_empty()
        {
            (0..page.len()).try_for_each(|row| table.row_of(page, row))?;
        }
        table.finish().map(|()| Status::Success)
    }
}
