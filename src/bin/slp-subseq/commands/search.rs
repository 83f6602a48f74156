//! The six searches, which differ only in the library's options and columns.

use super::Arguments;
use crate::output::report::{self, Printer};
use crate::output::table::{OutputFlags, OutputFormat};
use crate::output::{console, progress};
use crate::patterns::PatternFlags;
use crate::{Status, inputs};
use anyhow::{Result, ensure};
use clap::{Arg, Args, Command};
use slp_subseq::{Call, Field, Options, Request};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct SearchCommand {
    /// What to look for; with -e or -f, this is the first input instead
    #[arg(required_unless_present_any = ["patterns", "pattern_files"])]
    pattern: Option<OsString>,
    /// Files, folders, .slp, .Z or Re-Pair files [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    pattern_flags: PatternFlags,
    #[command(flatten)]
    layout: OutputFlags,
    /// Print nothing, and stop at the first match: the exit status tells
    #[arg(short, long, help_heading = "Output")]
    quiet: bool,
}

impl Arguments for SearchCommand {
    fn adapt(command: Command) -> Command {
        let is_amplicons = command.get_name() == Call::Amplicons.name();
        command.mut_args(|arg| match arg.get_id().as_str() {
            _ if is_amplicons => adapt_to_amplicons(arg),
            "whole-file" | "pattern-columns" => arg.requires("pattern_files"),
            _ => arg,
        })
    }

    fn run(&self, calls: &[Call], mut options: Options) -> Result<Status> {
        let (pattern_flags, paths) = self.patterns_and_paths();
        check_stdin(&paths, &pattern_flags, &options)?;
        if self.quiet {
            options.set_numbers("limit", &[0])?;
        }
        let request = Request::for_files(calls[0], &options, console::notes());
        let request = request.map_err(inputs::unreadable)?.progress(progress::watch("searching"));
        let mut printer = self.printer(calls[0], &options, &request)?;
        let patterns = pattern_flags.read(&options)?;

        let outcome = report::print(&request, &paths, &options, &patterns, &mut printer);
        let has_found = outcome.as_ref().map_or(printer.table.has_rows(), |end| end.has_found);
        if !has_found {
            pattern_flags.suggest_pattern_file();
        }
        if outcome?.has_failed && !(has_found && self.quiet) {
            return Ok(Status::Failure);
        }
        if !self.quiet {
            printer.table.finish()?;
        }
        Ok(if has_found { Status::Success } else { Status::NothingFound })
    }
}

fn adapt_to_amplicons(arg: Arg) -> Arg {
    match arg.get_id().as_str() {
        "pattern_files" => arg.required(true).help(
            "A file of primers named NAME_LEFT and NAME_RIGHT, or a table of name, forward and reverse",
        ),
        "max-edits" => arg.help("The most edits in each primer's site, or their total cost [default: 0]"),
        "max-text" => arg.help("Add each product's text, cut after N bases"),
        "pattern" | "patterns" | "whole-file" | "iupac" | "both-strands" | "separator" | "line-numbers" => arg.hide(true),
        _ => arg,
    }
}

impl SearchCommand {
    /// The first argument is the pattern, unless flags give the patterns. Then it is the first input.
    fn patterns_and_paths(&self) -> (PatternFlags, Vec<PathBuf>) {
        let mut flags = self.pattern_flags.clone();
        let mut paths = self.inputs.clone();
        match self.pattern.clone() {
            Some(first) if flags.is_empty() => flags.patterns.push(first),
            Some(first) => paths.insert(0, first.into()),
            None => {}
        }
        (flags, paths)
    }

    fn printer(&self, call: Call, options: &Options, request: &Request<'_>) -> Result<Printer> {
        let mut fields = report::with_raw_names(request.fields());
        if self.pattern_flags.is_empty() && fields.contains(&Field::RawDocument) {
            fields.retain(|&field| field != Field::Pattern);
        }
        if !options.is_set("both-strands")? && call != Call::Amplicons {
            fields.retain(|&field| field != Field::Strand);
        }
        let lists_matches = fields.contains(&Field::Start) && call != Call::Semilocal;
        match self.layout.format {
            OutputFormat::Bed if lists_matches => Printer::of_bed(&self.layout, &fields),
            OutputFormat::Pretty if lists_matches => {
                Printer::of_drawn_matches(&self.layout, call, &fields, request.max_text())
            }
            OutputFormat::Pretty if options.is_set("variants")? => {
                Printer::of_drawn_variants(&self.layout)
            }
            _ => Printer::of_cells(&self.layout, fields),
        }
    }
}

/// Fails if more than one of the inputs, the pattern files and the file of queries is standard input.
fn check_stdin(paths: &[PathBuf], pattern_flags: &PatternFlags, options: &Options) -> Result<()> {
    let files = paths.iter().chain(&pattern_flags.pattern_files).map(PathBuf::as_path);
    let query_files = options.text_values("query-file")?.iter().map(Path::new);
    let uses = files.chain(query_files).filter(|path| inputs::is_stdin(path)).count();
    ensure!(uses + usize::from(paths.is_empty()) <= 1, "standard input can be read only once");
    Ok(())
}
